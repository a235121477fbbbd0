import numpy as np
import pytest

from welltempered.coefficients.highest_weights import HighestWeight
from welltempered.coefficients.tableaux import weyl_dimension

WEIGHTS = [(3,), (7, 0), (40, 2), (1, -2), (4, 0, 0), (1, 1, 0), (4, 2, 0), (3, 1, -1), (2, 1, 1, 0), (3, 2, 0, 0)]


def random_matrices(rank, count, seed):
    stack = np.random.default_rng(seed).integers(-3, 4, (4 * count, rank, rank))
    return stack[np.rint(np.linalg.det(stack)) != 0][:count]


@pytest.mark.parametrize("weight", WEIGHTS)
def test_a_highest_weight_is_a_representation_within_its_norm(weight):
    module = HighestWeight(weight)
    assert module.size == weyl_dimension(weight)
    for a, b in zip(*(random_matrices(len(weight), 3, seed) for seed in (1, 2)), strict=True):
        x, y, product = (module.exact(g[None])[0].astype(object) for g in (a, b, a @ b))
        assert (x @ y == product).all()
        assert abs(x).sum(axis=1).max() <= module.norm(a[None]) * module.denominator(a[None])


@pytest.mark.parametrize("weight", [weight for weight in WEIGHTS if weight[-1] >= 0])
@pytest.mark.parametrize("p", [2, 3, 2**31 - 1])
def test_the_action_modulo_a_prime_reduces_the_exact_one_even_where_it_is_singular(weight, p):
    module, stack = HighestWeight(weight), random_matrices(len(weight), 12, p % 100)
    exact = module.exact(stack).astype(object)
    which = np.array([3, 3, *range(12)])
    vectors = np.random.default_rng(0).integers(0, p, (len(which), module.size, 2), np.uint32)
    for transposed in (False, True):
        matrices = exact if transposed else exact.transpose(0, 2, 1)
        assert (module.action(stack, p, transposed)(which, vectors) == matrices[which] @ vectors % p).all()


@pytest.mark.parametrize("weight", WEIGHTS)
def test_traces_and_the_highest_vector(weight):
    module, rank = HighestWeight(weight), len(weight)
    rotation = np.roll(np.diag([-1] + [1] * (rank - 1)), 1, axis=0)
    stack = np.array([np.linalg.matrix_power(rotation, e) for e in range(2 * rank)])
    assert module.traces(stack) == [matrix.trace() for matrix in module.exact(stack)]
    torus = np.diag([2, 3, 5, 7][:rank])[None]
    shifted = [w - min(weight[-1], 0) for w in weight]
    assert module.exact(torus)[0, 0, 0] == np.prod(torus[0].diagonal().astype(object) ** shifted)
