"""Measures of the work that forms take, as exact integers.

They decide what a result holds beyond what was asked for, and so what is stored. The estimates of time may be fitted
again, and the methods may get faster, but a change here changes results. The unit is arbitrary.
"""

from collections.abc import Sequence
from itertools import combinations
from math import prod

from welltempered.arithmetic.labels import Prime
from welltempered.family import Family
from welltempered.newforms.ambient import is_definite
from welltempered.newforms.scope import ground_of, has_cusp_forms

_SYMBOL_RANK = 3  # up to this rank over Z, an operator is a sum of symbols
_BRANDT_NEIGHBOUR = 1000  # one neighbour of a quaternion ideal, against one term of a symbol
_COMPLEX_SUBLATTICE = 500  # one sublattice of a well-tempered complex in rank 2, likewise
_COMPLEX_RANK_STEP, _COMPLEX_DEGREE_STEP = 6, 50  # its growth with the rank, and with the field's degree past 2
_LARGE_RANK, _LARGE_RANK_STEP = 4, 10**6  # past this rank the retract itself is the main work


def module_dimension(highest_weight: Sequence[int]) -> int:
    """The dimension of the representation of GL_n with this highest weight, by Weyl's formula.

    >>> module_dimension((10, 0)), module_dimension((2, 1, 0))
    (11, 8)
    """
    pairs = list(combinations(enumerate(highest_weight), 2))
    return prod(a - b + j - i for (i, a), (j, b) in pairs) // prod(j - i for (i, _), (j, _) in pairs)


def _index(family: Family) -> int:
    """The index of Gamma_0 of the level."""
    n, factors = family.rank, ground_of(family).factors(family.level)
    powers = [(Prime(prime).norm, exponent) for prime, exponent in factors.items()]
    return prod(q ** ((n - 1) * (e - 1)) * (q**n - 1) // (q - 1) for q, e in powers)


def newspace_work(family: Family) -> int:
    """The work of finding the new forms of a family that `homes.home` gives.

    >>> newspace_work(Family(3, "53", "53.1", "GL")), newspace_work(Family(2, "389", "389.1", "GL"))
    (2863, 50700)
    """
    if not has_cusp_forms(family):
        return 0
    ground, n = ground_of(family), family.rank
    discriminant, has_complex_place = abs(ground.discriminant), ground.signature[1] > 0
    values = prod(map(module_dimension, family.weights)) ** (ground.degree // len(family.weights))
    values *= ground.base_field(family).degree
    if n == 2 and not has_complex_place:
        # Cusp forms fill a fixed share of the space, so the work is that of dense matrices.
        return (_index(family) * values * (1 + discriminant // 16)) ** 2 // 3
    cells = 1 if ground.is_rational else 4 * discriminant ** (n - 1)
    return int(_index(family) * values**2 * cells * _LARGE_RANK_STEP ** max(n - _LARGE_RANK, 0))


def prime_work(family: Family, prime: str) -> int:
    """The work of the Hecke operators at one more prime, for new forms that have been found.

    >>> prime_work(Family(3, "53", "53.1", "GL"), "29"), prime_work(Family(4, "61", "61.1", "GL"), "3")
    (841, 1458000)
    """
    ground, n, q = ground_of(family), family.rank, Prime(prime).norm
    sublattices = q ** (n * n // 4)
    values = module_dimension(max(family.weights))
    if ground.is_rational and n <= _SYMBOL_RANK:
        return int(sublattices * values * ground.base_field(family).degree)
    if is_definite(family):
        return int(sublattices * _BRANDT_NEIGHBOUR)
    growth = _COMPLEX_RANK_STEP ** (n - 2) * _COMPLEX_DEGREE_STEP ** max(ground.degree - 2, 0)
    return int(sublattices * values * abs(ground.discriminant) ** (n - 1) * _COMPLEX_SUBLATTICE * growth)
