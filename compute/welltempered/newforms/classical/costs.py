"""Time and memory for classical forms, from the request alone."""

from functools import lru_cache
from math import log2
from typing import NamedTuple

from welltempered.arithmetic.numbers import prime_powers
from welltempered.estimates import Estimate, power
from welltempered.family import Family
from welltempered.newforms.scope import ground_of
from welltempered.newforms.weights import classical_weight, motivic_weight
from welltempered.rates import Classical

PRIME_BITS = 31
POINTS_PER_DIMENSION = 12
FACTORED = 2**40  # past this level the index is not worked out, since the level alone is out of reach


class _Sizes(NamedTuple):
    dimension: float  # of the whole space, over the base field
    new: float  # about that of its new part
    roots: float  # the degree of the base field
    weight: float  # the motivic one, which is also the number of monomials
    moduli: float  # that the polynomial of the new forms needs


@lru_cache(64)
def _sizes(family: Family) -> _Sizes:
    level, weight = power(family.level_norm, 1), power(motivic_weight(family), 1)
    whole = new = level * weight / POINTS_PER_DIMENSION
    if level > FACTORED:
        return _Sizes(whole, new, 1, weight, 1)
    if ground_of(family).is_odd(family) != (classical_weight(family) % 2 == 1):
        return _Sizes(0, 0, 1, weight, 0)
    roots = ground_of(family).base_field(family).degree
    for p, _ in prime_powers(family.level_norm):
        whole, new = whole * (1 + 1 / p), new * (1 - 1 / p if roots == 1 else 1)
    return _Sizes(whole + 1, new + 1, roots, weight, 1 + new * (1 + weight / 2) / PRIME_BITS)


def solving_estimate(family: Family) -> Estimate:
    """The cost of finding the forms of a classical family, with their eigenvectors and the texts of their fields."""
    n, new, roots, _, moduli = _sizes(family)
    if not new:
        return Estimate(Classical.SPACE_SECONDS, 0)
    spins = roots * moduli + Classical.SEARCH_SPINS * (n / new - 1)
    seconds = spins * (Classical.RESIDUE_SECONDS + Classical.SPIN_SECONDS * power(n, 3))
    seconds += Classical.FORM_SECONDS * new * roots + Classical.SMALL_FIELD_SECONDS * min(
        new * roots, Classical.SMALL_FIELDS
    )
    return Estimate(Classical.SPACE_SECONDS + seconds, Classical.BYTES * power(n, 2) * (roots * moduli + 1))


def prime_seconds(family: Family, l: int) -> float:
    """The time of the eigenvalues of all the family's forms at one prime."""
    _, new, roots, weight, moduli = _sizes(family)
    if not new:
        return 0
    bits = log2(l)
    moduli += weight * bits / 2 / PRIME_BITS
    each_term = Classical.TERM_SECONDS + moduli * weight * (weight + roots) * Classical.MONOMIAL_SECONDS
    return Classical.PRIME_SECONDS + l * bits * each_term + new * roots * moduli * Classical.COORDINATE_SECONDS
