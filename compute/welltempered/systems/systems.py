"""A Galois orbit of systems of eigenvalues.

The orbit is a monic irreducible polynomial f(y) over the base field, and each eigenvalue is kept as g(y) / f'(y).
The numerator g is about as short as f, whereas the same number written in powers of y is longer by a factor of the
degree. The trace of the eigenvalue is the top coefficient of g.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property

from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.pari import Gen, pari

Trace = tuple[Fraction, ...]


@cache
def base_one(field: BaseField) -> Gen:
    """The 1 of the base field. Multiplying by it turns a polynomial in z into an element."""
    gp = pari()
    one = gp.Mod(1, field.characteristic) if field.characteristic else gp(1)
    return one if field.degree == 1 else gp.Mod(one, gp.Polrev(field.modulus, "z") * one)


def base_root(field: BaseField, exponent: int = 1) -> Gen:
    """z^exponent, as a polynomial in z."""
    z = -field.modulus[0] if field.degree == 1 else pari()("z")
    return ((z * base_one(field)) ** (exponent % field.order)).liftall()


def from_coordinates(coefficients: Iterable[Sequence[int | Fraction]]) -> Gen:
    """A polynomial in y from its coefficients, constant first, each by its coordinates."""
    gp = pari()
    elements = [gp.Polrev([gp(a.numerator) / a.denominator for a in c], "z") for c in coefficients]
    return gp.Polrev(elements, "y").simplify()


def coordinates(element: Gen, field: BaseField) -> Trace:
    """The coordinates of a polynomial in z that is reduced."""
    numbers = (pari().polcoef(element, j, "z").simplify() for j in range(field.degree))
    return tuple(Fraction(int(a.numerator()), int(a.denominator())) for a in numbers)


@dataclass(frozen=True, eq=False)
class SystemOrbit:
    """The polynomials are PARI's, in y and z, with rational coefficients (integers, in characteristic p)."""

    field: BaseField
    polynomial: Gen
    numerators: tuple[Gen, ...]
    multiplicity: int = 1
    semisimple: bool = True
    # In characteristic 0: some integer below 2^bits makes any one eigenvalue integral with conjugates below 2^bits.
    bits: int = 0
    weights: tuple[int, ...] = ()  # where they are known, y is the sum of the eigenvalues with these weights

    @cached_property
    def degree(self) -> int:
        return int(self.polynomial.poldegree("y"))

    @property
    def absolute_degree(self) -> int:
        return self.degree * self.field.degree

    @cached_property
    def denominator(self) -> Gen:
        return self.reduced(self.polynomial.deriv("y"))

    def reduced(self, numerator: Gen) -> Gen:
        """A polynomial in y and z, modulo the polynomials of both."""
        one = base_one(self.field)
        return pari().Mod(pari().Pol(numerator * one, "y"), self.polynomial * one).liftall().simplify()

    def constant(self, value: Gen) -> Gen:
        """The numerator of an element of the base field."""
        return self.reduced(self.denominator * value)

    def as_constant(self, numerator: Gen) -> Gen | None:
        """The value, if it lies in the base field."""
        gp, one = pari(), base_one(self.field)
        top = self.denominator.poldegree("y")
        ratio = (gp.polcoef(numerator, top, "y") * one / (gp.polcoef(self.denominator, top, "y") * one)).liftall()
        return ratio.simplify() if self.constant(ratio) == numerator else None

    def trace(self, numerator: Gen) -> Trace:
        """The trace to the base field."""
        return coordinates(pari().polcoef(numerator, self.degree - 1, "y"), self.field)

    @cached_property
    def traces(self) -> tuple[Trace, ...]:
        return tuple(map(self.trace, self.numerators))

    @cached_property
    def sort_key(self) -> tuple[int, tuple[Trace, ...], str]:
        """Depends only on the eigenvalues, and tells apart the orbits of one space."""
        return self.degree, self.traces, str([self.polynomial, *self.numerators])
