"""A bound on the Bianchi cusp forms of a level that takes no Hecke operator: the cohomology less what its cusps give.

The boundary of a modular symbol is a difference of two cusps, and every sum of cusps of degree 0 is a boundary. So the
top cohomology of one lattice has the dimension of its cusp forms, plus the number of its cusps, less 1.
"""

from collections.abc import Callable
from math import gcd, prod

from welltempered.rings.number_fields.ideals import Ideal
from welltempered.rings.number_fields.residues import Quotient, unit_count

KEPT = 2**16  # levels

_bounds: dict[frozenset[Ideal], int] = {}  # conjugate levels have the same


def cusp_count(level: Ideal) -> int:
    """The number of cusps of Gamma_0 of the level in GL_2, for any one lattice over an imaginary quadratic field.

    >>> from welltempered.rings.number_fields.fields import field_named
    >>> from welltempered.rings.number_fields.ideals import ideal_labelled
    >>> [cusp_count(ideal_labelled(field_named("Q(i)"), label)) for label in ("1.1", "65.2", "81.1")]
    [1, 4, 4]
    """
    field, count = level.field, 0
    for divisor in level.divisors():
        common = divisor // (divisor // (level // divisor))  # the greatest that divides it and its cofactor
        units = set(map(Quotient(common).number, field.order.torsion_units)) if common.factors else {1}
        count += unit_count(common) // len(units)
    return field.class_number * count


def most_cusp_forms(level: Ideal, dimension: Callable[[], int]) -> int:
    """A bound on the dimension of the cusp forms of weight 2 and trivial central character, old and new.

    `dimension` gives a bound on that of the top cohomology of all the classes, such as its dimension modulo a prime.
    """
    field, key = level.field, frozenset((level, level.conjugate))
    if key not in _bounds:
        if len(_bounds) >= KEPT:
            _bounds.clear()
        # Twisting by the class group gives as many forms with each central character that is a square.
        squares = prod(order // gcd(order, 2) for order in map(int, field.bnf.bnf_get_cyc()))
        _bounds[key] = (dimension() - field.class_number * (cusp_count(level) - 1)) // squares
    return _bounds[key]
