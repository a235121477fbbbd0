"""Elements of a base field, and polynomials in y over it, between PARI's objects and their coordinates."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache

from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.base_matrices import base_one as base_one
from welltempered.arithmetic.base_matrices import base_z
from welltempered.arithmetic.pari import Gen, pari

Trace = tuple[Fraction, ...]  # an element of the base field, by its coordinates in 1, z, z^2, ...


@cache
def gp_function(code: str) -> Gen:
    """A function that is written in GP. It is compiled once."""
    return pari()(code)


def base_root(field: BaseField, exponent: int = 1) -> Gen:
    """z^exponent, as a reduced polynomial in z."""
    return (base_z(field) ** (exponent % field.order)).liftall()


def from_coordinates(coefficients: Iterable[Sequence[int | Fraction]]) -> Gen:
    """A polynomial in y from its coefficients, constant first, each by its coordinates."""
    rows = [[a if isinstance(a, int) else pari()(a.numerator) / a.denominator for a in c] for c in coefficients]
    if all(len(row) == 1 for row in rows):
        return gp_function("v -> simplify(Polrev(v, 'y))")([row[0] for row in rows])
    return gp_function("v -> simplify(Polrev([Polrev(c, 'z) | c <- v], 'y))")(rows)


def coordinates(element: Gen, field: BaseField) -> Trace:
    """The coordinates of a reduced polynomial in z."""
    numbers = (pari().polcoef(element, j, "z").simplify() for j in range(field.degree))
    return tuple(Fraction(int(a.numerator()), int(a.denominator())) for a in numbers)
