"""Modular symbols against the well-tempered complex, which shares nothing with them but the coefficients."""

import numpy as np
import pytest

from welltempered.arithmetic.prime_fields import embeddings, split_primes
from welltempered.cochains.pushing import pusher
from welltempered.cohomology.reduction import Reduction
from welltempered.complexes.store import formulas_of
from welltempered.family import Family, Operator
from welltempered.linalg.modular import modular
from welltempered.rings.table import ring_of
from welltempered.symbols import reduction


@pytest.mark.parametrize(
    ("family", "primes"),
    [
        (Family(3, "53", "53.1"), (2, 3, 5, 7, 13)),
        (Family(3, "22", "22.3"), (2, 3, 11)),
        (Family(3, "29", "29.4"), (2, 5)),
        (Family(3, "7", "7.3", highest_weight=(2, 1, 0)), (2, 3, 7)),
        (Family(3, "5", "5.1", highest_weight=(4, 2, 0)), (2, 5)),
    ],
    ids=lambda value: getattr(value, "label", ""),
)
def test_symbols_give_the_operators_of_the_complex(family, primes):
    ring, compared = ring_of("Z"), 0
    lattice = ring.lattice(family.rank)
    for cochains in ring.cochains(family):
        residue = embeddings(next(split_primes(cochains.order)), cochains.order)[-1]
        solved = Reduction(cochains, residue)
        if not solved.dimension(lattice.vcd):
            continue
        bases = solved.bases(lattice.vcd)
        frame = reduction.frame(cochains.retract, lattice.order_basis)
        pushing = pusher(cochains, frame, {int(bases.cocycles.cells[-1]): 3})
        for l, k in ((l, k) for l in primes for k in range(1, family.rank)):
            (a,) = lattice.sublattices(Operator(str(l), k))
            (matrix,) = cochains.pair(lattice.vcd, formulas_of(lattice, a, lattice.vcd), [bases])
            (image,) = pushing.images(reduction.in_rank_3(l, k), [residue])
            row = modular.product(image[bases.cycles.cells][None], bases.cycles.values, residue.p)[0]
            assert row.tolist() == (3 * matrix[-1].astype(np.int64) % residue.p).tolist(), (l, k)
            compared += bool(row.any())
    assert compared


@pytest.mark.parametrize("k", [1, 2])
@pytest.mark.parametrize("l", [2, 3, 7, 101, 307])
def test_every_matrix_has_the_determinant_of_the_operator(k, l):
    for piece in reduction.in_rank_3(l, k):
        assert (np.rint(np.linalg.det(piece().matrices)) == l**k).all()


def test_a_prime_past_the_kernels_range_is_an_error():
    with pytest.raises(ValueError, match="out of range"):
        reduction.in_rank_3(32771, 2)[0]()
