"""What an L-function answers, as plain values. A number that may have more digits than a float is text."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple


class Point(NamedTuple):
    """An exact complex number."""

    real: Fraction
    imaginary: Fraction = Fraction(0)

    def __str__(self) -> str:
        if not self.imaginary:
            return str(self.real)
        return f"{self.real} {'-' if self.imaginary < 0 else '+'} {abs(self.imaginary)}*i"


class Decimals(NamedTuple):
    """A complex number in decimals, all of them justified. A part that vanishes to those places is "0"."""

    real: str
    imaginary: str

    def __str__(self) -> str:
        if self.imaginary == "0":
            return self.real
        return f"{self.real} + {self.imaginary}i".replace("+ -", "- ").removeprefix("0 + ")

    def __complex__(self) -> complex:
        return complex(float(self.real), float(self.imaginary))


@dataclass(frozen=True)
class Value:
    """A derivative of L at a point, to so many decimal places, from so many terms of the series."""

    s: Point
    derivative: int
    value: Decimals
    digits: int
    terms: int


@dataclass(frozen=True)
class Centre:
    """The root number, and the first Taylor coefficient at the centre that does not vanish to these places."""

    root_number: Decimals
    order: int
    leading_coefficient: Decimals
    digits: int
    terms: int


@dataclass(frozen=True)
class ZeroList:
    """The heights of the zeros on the critical line from -`height` to `height`, with multiplicity."""

    height: Fraction
    heights: tuple[str, ...]
    count: int | None  # of all the zeros up to that height, by the argument principle; None where that failed
    digits: int
    terms: int

    @property
    def is_complete(self) -> bool:
        """Whether the list has as many zeros as the argument principle counts."""
        return self.count == len(self.heights)


@dataclass(frozen=True)
class Ratio:
    """Lambda(numerator) / Lambda(denominator) seems to be `value` times pi to the `pi_power`."""

    numerator: int
    denominator: int
    value: str | None  # in the Hecke field; None where no number fits the digits
    pi_power: int = 0

    @property
    def status(self) -> Literal["recognised", "not recognised"]:
        """A ratio is only ever recognised from its digits, and is not proved."""
        return "not recognised" if self.value is None else "recognised"
