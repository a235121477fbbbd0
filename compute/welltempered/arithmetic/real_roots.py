"""Real algebraic numbers by name: `3/7`, or `polrootsreal(f)[i]` for the i-th real root of f, as PARI/GP reads it."""

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, total_ordering
from typing import Any

import flint

from welltempered.arithmetic.base_fields import polynomial_text

_ROOT = re.compile(r"polrootsreal\((.*)\)\[([0-9]+)\]")
_TERM = re.compile(r"(-?)([0-9]*)\*?(x?)\^?([0-9]*)")


def _fraction(exact: flint.arb) -> Fraction:
    mantissa, exponent = exact.man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


@cache
def real_intervals(coefficients: tuple[int, ...], bits: int) -> list[tuple[Fraction, Fraction]]:
    """Disjoint intervals, proved to hold the real roots in increasing order, each to about this many bits."""
    with flint.ctx.workprec(bits):
        roots: list[Any] = flint.fmpz_poly(list(coefficients)).complex_roots()
        balls = [root.real for root, _ in roots if root.imag.is_zero()]
    ends = [(_fraction(ball.mid()), _fraction(ball.rad())) for ball in balls]
    return sorted((middle - radius, middle + radius) for middle, radius in ends)


@total_ordering
@dataclass(frozen=True)
class RealRoot:
    """An irrational root of an irreducible primitive polynomial. It compares exactly with others and with fractions.

    >>> root = real_number("polrootsreal(x^2 - 2)[2]")
    >>> Fraction(7, 5) < root < Fraction(3, 2), round(float(root), 6), str(root)
    (True, 1.414214, 'polrootsreal(x^2 - 2)[2]')
    """

    coefficients: tuple[int, ...]  # constant first, and the last positive
    place: int  # among the real roots, from 0

    @property
    def polynomial(self) -> str:
        """The polynomial that it is a root of, as text in x."""
        return polynomial_text(self.coefficients, "x")

    def __str__(self) -> str:
        return f"polrootsreal({self.polynomial})[{self.place + 1}]"

    def interval(self, bits: int) -> tuple[Fraction, Fraction]:
        """An interval that holds the root, at this precision."""
        return real_intervals(self.coefficients, bits)[self.place]

    def __float__(self) -> float:
        return float(self.interval(64)[0])

    def __lt__(self, other: "RealRoot | Fraction | int") -> bool:
        bits = 64
        while self != other:
            low, high = self.interval(bits)
            other_low, other_high = other.interval(bits) if isinstance(other, RealRoot) else (other, other)
            if high < other_low or other_high < low:
                return high < other_low
            bits *= 2
        return False


Real = Fraction | RealRoot


def real_number(text: str) -> Real:
    """Reads what `str` writes."""
    if not (found := _ROOT.fullmatch(text)):
        return Fraction(text)
    terms = {}
    for term in found[1].replace(" - ", " + -").split(" + "):
        if not (parts := _TERM.fullmatch(term)):
            raise ValueError(f"{text[:60]!r} is not a real algebraic number")
        terms[int(parts[4] or bool(parts[3]))] = int(parts[1] + (parts[2] or "1"))
    return RealRoot(tuple(terms.get(i, 0) for i in range(max(terms) + 1)), int(found[2]) - 1)
