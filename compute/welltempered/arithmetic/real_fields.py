"""Exact arithmetic in a number field that lies in the real numbers.

Zero is recognised by its coordinates. The sign of any other number comes from an interval, narrowed until it decides.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import total_ordering
from operator import mul

import flint

from welltempered.arithmetic.real_roots import Real, RealRoot, real_intervals


class RealField:
    """Q(t), for t a real root of a monic polynomial.

    >>> t = RealField(RealRoot((-2, 0, 1), 1)).element([0, 1])
    >>> (t - 1) * (t + 1) == 1, (t - 1) * 10**30 > 414213562373095048801688724209, str((1 / t).named())
    (True, True, 'polrootsreal(2*x^2 - 1)[2]')
    """

    def __init__(self, generator: RealRoot) -> None:
        self.generator, self.modulus = generator, flint.fmpq_poly(list(generator.coefficients))
        self.degree = self.modulus.degree()
        self._powers: dict[int, list[int]] = {}

    def element(self, coordinates: Sequence[int]) -> "Algebraic":
        """The number with these coefficients at the powers of the generator."""
        return Algebraic(self, flint.fmpq_poly(list(coordinates)))

    def dot(self, a: Sequence["Algebraic | int"], b: Sequence["Algebraic | int"]) -> "Algebraic":
        """It reduces only once."""
        total = sum(map(mul, map(_polynomial, a), map(_polynomial, b)), flint.fmpq_poly())
        return Algebraic(self, total % self.modulus)

    def powers(self, bits: int) -> list[int]:
        """Integers within 1 of 2^bits times 1, t, t^2, ..."""
        extra = 32
        while bits not in self._powers:
            ends = [[end**i * 2**bits for i in range(self.degree)] for end in self.generator.interval(bits + extra)]
            if all(2 * abs(a - b) < 1 for a, b in zip(*ends, strict=True)):
                self._powers[bits] = [round(a) for a in ends[0]]
            extra *= 2
        return self._powers[bits]


def _polynomial(x: "Algebraic | Fraction | int") -> "flint.fmpq_poly | flint.fmpq | int":
    if isinstance(x, Algebraic):
        return x.polynomial
    return x if isinstance(x, int) else flint.fmpq(x.numerator, x.denominator)


@total_ordering
class Algebraic:
    """A number of a `RealField`, with exact arithmetic and comparisons."""

    __slots__ = ("field", "polynomial")

    def __init__(self, field: RealField, polynomial: flint.fmpq_poly) -> None:
        self.field, self.polynomial = field, polynomial

    def __add__(self, other: "Algebraic | Fraction | int") -> "Algebraic":
        return Algebraic(self.field, self.polynomial + _polynomial(other))

    def __sub__(self, other: "Algebraic | Fraction | int") -> "Algebraic":
        return Algebraic(self.field, self.polynomial - _polynomial(other))

    def __mul__(self, other: "Algebraic | Fraction | int") -> "Algebraic":
        return Algebraic(self.field, self.polynomial * _polynomial(other) % self.field.modulus)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Algebraic":
        return Algebraic(self.field, -self.polynomial)

    def __abs__(self) -> "Algebraic":
        return -self if self.sign() < 0 else self

    def inverse(self) -> "Algebraic":
        """The reciprocal."""
        if not self:
            raise ZeroDivisionError
        return Algebraic(self.field, self.polynomial.xgcd(self.field.modulus)[1])

    def __truediv__(self, other: "Algebraic | Fraction | int") -> "Algebraic":
        return self * (other.inverse() if isinstance(other, Algebraic) else 1 / Fraction(other))

    def __rtruediv__(self, other: Fraction | int) -> "Algebraic":
        return self.inverse() * other

    def __bool__(self) -> bool:
        return not self.polynomial.is_zero()

    def __eq__(self, other: object) -> bool:
        return not self - other if isinstance(other, Algebraic | Fraction | int) else NotImplemented

    def __lt__(self, other: "Algebraic | Fraction | int") -> bool:
        return (self - other).sign() < 0

    def _scaled(self, bits: int) -> tuple[int, int]:
        """The numerator times 2^bits, and a bound on the error."""
        coefficients = list(map(int, self.polynomial.numer().coeffs()))
        return sum(map(mul, coefficients, self.field.powers(bits))), sum(map(abs, coefficients))

    def sign(self) -> int:
        """Its sign, as -1, 0 or 1. The precision is doubled until that is certain."""
        bits = 128
        while self:
            value, error = self._scaled(bits)
            if abs(value) > error:
                return 1 if value > 0 else -1
            bits *= 2
        return 0

    def bounds(self, bits: int) -> tuple[int, int]:
        """Integers at most 3 apart, on either side of 2^bits times the number."""
        working = 128
        while True:
            value, error = self._scaled(working)
            scale = int(self.polynomial.denom()) << working
            if 2 * error << bits <= scale:
                return (value - error << bits) // scale, -(-(value + error << bits) // scale)
            working *= 2

    def named(self) -> Real:
        """The same number, with no reference to its field."""
        if self.polynomial.degree() < 1:
            return Fraction(int(self.polynomial[0].p), int(self.polynomial[0].q))
        degree, modulus = self.field.degree, self.field.modulus
        rows = (self.polynomial.left_shift(i) % modulus for i in range(degree))
        minimal = flint.fmpq_mat([[row[j] for j in range(degree)] for row in rows]).minpoly().numer()
        coefficients = tuple(int(c) for c in minimal.coeffs())
        return RealRoot(coefficients, sum(high < self for _, high in real_intervals(coefficients, 64)))
