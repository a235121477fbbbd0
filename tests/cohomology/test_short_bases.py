"""Short bases spare primes, and change no matrix."""

from functools import partial
from itertools import islice

import numpy as np
import pytest

from welltempered.cohomology import proofs, reduction
from welltempered.cohomology.primes import Primes
from welltempered.cohomology.solutions import ExactSolver
from welltempered.family import Family, Operator
from welltempered.linalg.modular import modular, short_bases
from welltempered.linalg.modular.short_bases import residues_of, short_block
from welltempered.linalg.modular.sparse import Block
from welltempered.newforms.solving import cochains_of
from welltempered.rings.table import ring_of

P = 2**31 - 1


def echelon_of(vectors, p):
    residues, count = residues_of(vectors, p), vectors.shape[1]
    return Block(
        len(vectors), np.arange(len(vectors)), modular.product(residues, modular.inverse(residues[:count], p), p)
    )


def test_one_prime_lifts_a_basis_whose_denominator_has_many_more_bits():
    vectors = np.random.default_rng(0).integers(-50, 50, (500, 40))
    found = short_block([P], [echelon_of(vectors, P)], 2**10)
    assert found.determinant.bit_length() > 200 and found.height < 2**10
    assert np.array_equal(found.modulo(1000003).values, echelon_of(vectors, 1000003).values)


def test_residues_of_nothing_small_are_not_lifted():
    assert short_block([P], [echelon_of(np.random.default_rng(0).integers(0, P, (500, 10)), P)], 2**10) is None


@pytest.mark.parametrize(
    ("family", "degree", "prime"),
    [
        (Family(4, "101", "101.1", "GL"), 5, "2"),
        (Family(3, "223", "223.1", "GL"), 2, "2"),
        (Family(3, "11", "11.1", "GL", highest_weight=(4, 2, 0)), 3, "2"),
        (Family(2, "37", "37.1", "GL", highest_weight=(6, 0)), 1, "2"),
    ],
)
def test_the_matrices_are_those_of_the_echelon_bases(family, degree, prime, monkeypatch):
    ring, changes = ring_of(family.ring), short_bases._changes
    monkeypatch.setattr(short_bases, "_changes", lambda *given: islice(changes(*given), 1, None))  # not the identity

    def solved(least):
        monkeypatch.setattr(proofs, "LEAST_SHORTENED", least)
        solver = ExactSolver(ring.cochains(family)[-1])
        found = solver.solve(degree, [partial(ring.terms, family, Operator(prime, 1), degree)])
        ((numerators, denominator),) = found.matrices
        return degree in solver._supply.short, (found.proved, found.signature, numerators.tolist(), denominator)

    (is_short, short), (is_also_short, plain) = solved(0), solved(2**40)
    assert is_short and not is_also_short and short == plain and short[0]


def test_a_weight_with_many_stabilisers_is_peeled_by_entries(monkeypatch):
    cochains = cochains_of(Family(4, "11", "11.1", "GL", highest_weight=(2, 2, 0, 0)))

    def stage():
        return next(iter(Primes(cochains))).reductions[0]._stage(5).kernel

    by_entries = stage()
    monkeypatch.setattr(reduction, "FEW_PARAMETERS", 2**40)
    by_blocks = stage()
    assert 10 * len(by_entries.order.parameters) < len(by_blocks.order.parameters)
    assert by_entries.dimension == by_blocks.dimension > 0
