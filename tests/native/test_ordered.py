from collections import Counter

import numpy as np
import pytest

from welltempered import _native
from welltempered.arithmetic.arrays import determinants
from welltempered.steinberg.permutations import SignedPermutations
from welltempered.steinberg.tuples import Sums, permutation_signs, relations_of


def random_tuples(rank, length):
    tuples = np.random.default_rng(rank).integers(-3, 4, (25, length, rank))
    return tuples[tuples.any(axis=2).all(axis=1)]


def alternating(bases):
    """Sums of bases, with the order and the signs of their vectors taken out."""
    sorters, forms = SignedPermutations(bases.vectors.shape[1]).sorting(bases.vectors)
    signs, total = permutation_signs(abs(sorters).argmax(axis=2)), Counter()
    for owner, form, coefficient in zip(bases.owners, forms, bases.coefficients * signs, strict=True):
        total[owner, form.tobytes()] += coefficient
    return {key: value for key, value in total.items() if value}


@pytest.mark.parametrize("rank", [2, 3, 4])
def test_the_reductions_commute_with_the_boundary(rank):
    sums = Sums.each(random_tuples(rank, rank + 1))
    cells, bases = sums.reduced(), sums.boundary().reduced()
    assert abs(relations_of(cells.vectors)).max() == 1
    assert (abs(determinants(bases.vectors)) == 1).all()
    assert alternating(cells.boundary()) == alternating(bases) != {}


@pytest.mark.parametrize("rank", [2, 3, 4])
def test_the_reduction_of_a_basis_commutes_with_the_group(rank):
    sums, g = Sums.each(random_tuples(rank, rank)), np.triu(np.ones((rank, rank), np.int64))[None, ::-1]

    def terms(sums):
        return sorted(zip(sums.owners.tolist(), sums.vectors.tolist(), sums.coefficients.tolist(), strict=True))

    assert terms(sums.times(g).reduced()) == terms(sums.reduced().times(g))


def test_wrong_tuples_are_errors():
    assert not len(_native.reduce_ordered(np.zeros((0, 3, 2), np.int64))[0])
    with pytest.raises(ValueError, match="is zero"):
        _native.reduce_ordered(np.zeros((1, 2, 2), np.int64))
    with pytest.raises(ValueError, match="n or n"):
        _native.reduce_ordered(np.ones((1, 4, 2), np.int64))
    with pytest.raises(OverflowError):
        _native.reduce_ordered(np.array([[[2**40, 1], [1, 2**40]]]))
