"""Where in cohomology the cusp forms of a family lie: in which space, in which degrees, and how often.

The family is one that `homes.home` gives, but for `copies`.
"""

from dataclasses import replace
from functools import lru_cache
from math import comb

from welltempered.cochains.cochains import Cochains
from welltempered.cochains.cuspidal import cuspidal_part
from welltempered.family import Family, Operator
from welltempered.newforms.scope import ground_of
from welltempered.rings.table import ring_of


def cuspidal_degrees(family: Family) -> range:
    """The degrees in which cusp forms occur for GL_n. In the i-th, each does so `comb(len - 1, i)` times."""
    n, (real, complex_pairs) = family.rank, ground_of(family).signature
    first = real * (n**2 // 4) + complex_pairs * comb(n, 2)
    count = real * ((n + 1) // 2) + complex_pairs * n
    return range(first, first + count)


def copies(family: Family, degree: int) -> int | None:
    """How often a new form occurs in a space that is not zero by parity, or None where that is not known."""
    ground, degrees = ground_of(family), cuspidal_degrees(family)
    if family.group == "SL" and not ground.is_rational:
        return None  # it also holds the twists by characters of the units
    if ground.class_number > 1 and not ring_of(family.ring).sums_classes:
        return None  # one lattice holds a form and its twists by the class group as one
    if degree not in degrees:
        return 0
    signs = 2 if family.group == "SL" and family.rank % 2 == 0 else 1  # those under the determinant
    return signs * comb(len(degrees) - 1, degrees.index(degree))


@lru_cache(64)
def is_definite(family: Family) -> bool:
    """Whether the forms are found over totally definite quaternions, where the operators are Brandt matrices."""
    return ground_of(family).definite_family(family) is not None


def is_bianchi(family: Family) -> bool:
    """Whether the forms are of rank 2 over an imaginary quadratic field."""
    return ground_of(family).is_bianchi(family.rank)


def ambient(family: Family) -> Family:
    """The family in whose `top_degree` every new form of this one occurs once."""
    ground = ground_of(family)
    if definite := ground.definite_family(family):
        return definite
    return family if ground.class_number == 1 else replace(family, ring=ground.summed_ring.name)


def top_degree(family: Family) -> int:
    """The degree of the `ambient` family's cohomology in which the forms are found."""
    return 0 if is_definite(family) else cuspidal_degrees(family)[-1]


def ambient_cochains(family: Family) -> Cochains:
    """The cochains whose cohomology in the `top_degree` holds every new form once."""
    ground = ground_of(family)
    if not ground.is_rational:
        whole = ambient(family)
        return ring_of(whole.ring).cochains(whole)[0]
    # In odd rank, -1 fixes the sign under the determinant. The odd sign is the last summand for SL_n.
    has_odd_weight = sum(family.highest_weight) % 2 == 1
    if family.rank % 2 and ground.is_odd(family) != has_odd_weight:
        family = replace(family, group="SL")
    return cuspidal_part(ground.ring.cochains(family)[-1], family.level_norm)


def class_operators(family: Family) -> tuple[Operator, ...]:
    """The T(l,n) that tell the family's central character from the others in its ambient space."""
    return tuple(Operator(prime, family.rank) for prime in ground_of(family).class_primes(family.level))


def has_quick_test(family: Family) -> bool:
    """Whether the `ambient_cochains` leave out the Eisenstein part, so that one prime can show there is no form."""
    return family.is_over_z and family.rank == 3 and not family.highest_weight
