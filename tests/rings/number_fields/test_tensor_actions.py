"""A product of weights acts by its factors as it does by its matrices."""

import numpy as np
import pytest

from welltempered.arithmetic.prime_fields import split_primes
from welltempered.coefficients.modules import block_action
from welltempered.complexes.store import retract_of
from welltempered.rings.number_fields.weights import FACTORED, tensor_weight
from welltempered.rings.table import lattice_of


@pytest.mark.parametrize(
    ("ring", "weight"),
    [("Q(i)", (4, 0)), ("Q(sqrt(-5)) lattice=2.1", (3, 0)), ("Q(sqrt(-7))", (3, 1, 4, 0)), ("Q(sqrt(5))", (4, 0))],
)
def test_the_factors_act_as_the_matrices_do(ring, weight):
    lattice, generator = lattice_of(ring, 2), np.random.default_rng(0)
    module, stack = tensor_weight(lattice, weight), retract_of(lattice).boundaries.matrices[:9] * 3
    p, which = next(filter(module.suits, split_primes(1))), generator.integers(0, len(stack), 20)
    vectors = generator.integers(0, p, (20, module.size, 3), np.uint32)
    assert module.size >= FACTORED
    expected = block_action(module.modulo(stack, p), p)(which, vectors)
    assert np.array_equal(module.action(stack, p)(which, vectors), expected)
