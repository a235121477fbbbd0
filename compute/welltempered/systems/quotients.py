"""Numbers of a Hecke field by integer coordinates, which is how many of them are written and reduced at once.

A polynomial in y and z is flat: the coefficient of y^j z^i stands at j e + i, for e the degree of the base field.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import lcm
from typing import NamedTuple

import flint
from flint import fmpq, fmpz, fmpz_mat, nmod_mat, nmod_poly

from welltempered.arithmetic.base_fields import BaseField
from welltempered.systems.factoring import Factor
from welltempered.systems.written import Element, WrittenField, quotient

Flat = Sequence[int | fmpz]  # long integers that come from FLINT stay there
UNIT = (1,)


class Quotient(NamedTuple):
    """The number top / bottom. The bottom ends in no zero, so that equal ones can share their inverse."""

    top: Flat
    bottom: tuple[int, ...] = UNIT


def trimmed(flat: Sequence[int]) -> tuple[int, ...]:
    """The same polynomial without zeros at its end."""
    length = len(flat)
    while length and not flat[length - 1]:
        length -= 1
    return tuple(flat[:length])


def flattened(f: Factor) -> list[int]:
    """The coordinates of all the coefficients, end to end."""
    return [a for coefficient in f for a in coefficient]


def nested(flat: Flat, base_degree: int) -> Factor:
    """The coefficients of the powers of y, each by its coordinates."""
    return [list(map(int, flat[start : start + base_degree])) for start in range(0, len(flat), base_degree)]


@lru_cache(4096)
def power_of_z(base: BaseField, exponent: int) -> tuple[int, ...]:
    """The coordinates of z^exponent in characteristic 0."""
    power = flint.fmpz_poly([0, 1]) ** (exponent % base.order) % flint.fmpz_poly(list(base.modulus))
    return tuple(int(power[i]) for i in range(base.degree))


def cleared(a: Element, base_degree: int) -> tuple[list[int], int]:
    """The coordinates of a polynomial times its denominator, and that denominator."""
    terms = {int(j) * base_degree + int(i): c for (_, j, i), c in a.terms()}
    denominator = lcm(*(int(c.q) for c in terms.values()))
    flat = [0] * ((max(terms, default=0) // base_degree + 1) * base_degree)
    for place, c in terms.items():
        flat[place] = int(c * denominator)
    return flat, denominator


def read_quotient(field: WrittenField, text: str) -> Quotient:
    """The number that has this text."""
    if text.removeprefix("-").isdecimal():
        return Quotient([int(fmpz(text))])
    (top, below), (bottom, above) = (cleared(field.reduced(each), field.base.degree) for each in quotient(text))
    return Quotient([a * above for a in top], trimmed([a * below for a in bottom]))


def _times(coefficient: str, monomial: str) -> str:
    if not monomial:
        return coefficient
    return coefficient[:-1] + monomial if coefficient in ("1", "-1") else f"{coefficient}*{monomial}"


def _sum_text(coefficients: Sequence[str], variable: str) -> str:
    """The polynomial with these coefficients, constant first."""
    terms = [
        _times(coefficient, f"{variable}^{power}" if power > 1 else variable * power)
        for power, coefficient in enumerate(coefficients)
        if coefficient != "0"
    ]
    return " + ".join(reversed(terms)).replace("+ -", "- ") or "0"


def flat_text(flat: Flat, base_degree: int, denominator: int = 1) -> str:
    """A polynomial over a whole number, as PARI prints it.

    >>> flat_text([1, 2, 0, -2, 0, 0, 4, 0], 2, 2), flat_text([-1, 1, 0, 0], 2)
    ('2*y^3 - z*y + (z + 1/2)', 'z - 1')
    """
    # FLINT writes the numbers, because Python refuses to write very long ones.
    numbers = [str(fmpz(a)) for a in flat] if denominator == 1 else [str(fmpq(a, denominator)) for a in flat]
    if len(numbers) == 1:
        return numbers[0]
    if base_degree == 1:
        return _sum_text(numbers, "y")
    parts = [_sum_text(numbers[start : start + base_degree], "z") for start in range(0, len(numbers), base_degree)]
    if not any(flat[base_degree:]):
        return parts[0]
    return _sum_text([f"({part})" if " " in part else part for part in parts], "y")


def inverse_modulo(a: nmod_poly, f: nmod_poly) -> nmod_poly:
    """The inverse of a modulo f. Raises ZeroDivisionError where there is none."""
    common, inverse, _ = a.xgcd(f)
    if common != 1:
        raise ZeroDivisionError
    return inverse


class QuotientTable:
    """Some numbers of the field of a polynomial f, to be taken modulo primes or into the complex numbers."""

    def __init__(self, f: Factor, numbers: Sequence[Quotient]) -> None:
        places: dict[tuple[int, ...], int] = {}
        self._bottom_of = [places.setdefault(number.bottom, len(places)) for number in numbers]
        self._flats: list[Flat] = [flattened(f), *(number.top for number in numbers), *places]
        self._count, self._length, self._base_degree = len(numbers), len(f), len(f[0])
        self._reduced: nmod_mat | None = None

    def _matrix(self, width: int) -> fmpz_mat:
        """All the coordinates, in rows of this width."""
        size, entries = self._length * self._base_degree, list[int | fmpz]()
        for flat in self._flats:
            entries += flat
            entries += [0] * (size - len(flat))
        return fmpz_mat(len(entries) // width, width, entries)

    def _polynomials(self, p: int, root: int) -> list[nmod_poly]:
        if self._base_degree == 1:
            return [nmod_poly(list(flat), p) for flat in self._flats]
        if self._reduced is None or self._reduced.modulus() != p:
            self._reduced = nmod_mat(self._matrix(self._base_degree), p)
        powers = nmod_mat(self._base_degree, 1, [pow(root, i, p) for i in range(self._base_degree)], p)
        entries = (self._reduced * powers).entries()
        return [nmod_poly(entries[start : start + self._length], p) for start in range(0, len(entries), self._length)]

    def modulo(self, p: int, root: int) -> tuple[nmod_poly, list[nmod_poly]]:
        """f and the numbers, with z at this root. Raises ZeroDivisionError where a bottom has no inverse."""
        f, *others = self._polynomials(p, root)
        inverses = [inverse_modulo(bottom % f, f) for bottom in others[self._count :]]
        return f, [top * inverses[place] % f for top, place in zip(others, self._bottom_of, strict=False)]

    def at(self, z: flint.acb, y: flint.acb) -> list[flint.acb]:
        """The complex values, at the precision that is set."""
        roots = [z**i for i in range(self._base_degree)]
        monomials = [[power * root] for power in (y**j for j in range(self._length)) for root in roots]
        _, *values = (flint.acb_mat(self._matrix(len(monomials))) * flint.acb_mat(monomials)).entries()
        return [top / values[self._count + place] for top, place in zip(values, self._bottom_of, strict=False)]
