"""The complex embeddings of a Hecke field, in the one order that numbers them. It needs only FLINT."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from math import gcd

import flint

from welltempered.systems.written import WrittenField, Y, by_power, embedded, in_one_variable, quotient, root_place

ROUGH_BITS = 64  # enough to put the roots in order


@dataclass(frozen=True, eq=False)
class Embedding:
    """A complex embedding, by the values of z and of the y in which the field's numbers are written.

    Embeddings are numbered from 1: by z = exp(2 pi i j / order) for increasing j, and then by y from the largest
    real part down, and from the largest imaginary part down.
    """

    number: int
    z: flint.acb
    y: flint.acb
    bits: int  # the precision at which to compute with them

    def of_text(self, text: str) -> flint.acb:
        """The value of a number as it is written."""
        top, bottom = quotient(text)
        with flint.ctx.workprec(self.bits):
            return embedded(top, self.z, self.y) / embedded(bottom, self.z, self.y)


def simple_roots(f: flint.acb_poly, bits: int, most_precision: int) -> list[flint.acb]:
    """The roots of a polynomial without repeated ones, each to 2^-bits. Raises ValueError where they are not found.

    FLINT's iteration can stall from its fixed starting points. It is then started again, for a shifted variable.

    >>> len(simple_roots(flint.acb_poly([-1, -8j, 4, -2j, 1]), 40, 2688))
    4
    """
    tolerance = flint.arb(2) ** -bits
    for shift in (0, 0.375 + 0.125j, -0.625 + 0.875j):
        with suppress(ValueError):
            moved = f(flint.acb_poly([shift, 1])) if shift else f
            return [root + shift for root in moved.roots(tol=tolerance, maxprec=most_precision)]
    raise ValueError("the roots of a polynomial cannot be told apart")


def _complex_roots(f: flint.fmpq_poly) -> list[flint.acb]:
    """The distinct roots. FLINT gives each with its multiplicity, which its type stubs leave out."""
    return [root for root, _ in f.complex_roots()]  # type: ignore[misc, has-type]


def _roots(field: WrittenField, z: flint.acb, bits: int) -> list[flint.acb]:
    """The roots of the field's polynomial at one value of z."""
    if field.polynomial.degrees()[2] <= 0:
        return _complex_roots(in_one_variable(field.polynomial))
    own = flint.acb_poly([embedded(c, z, z) for c in by_power(field.polynomial, Y)])
    return simple_roots(own, bits // 2, 8 * bits)


def _largest_root(f: flint.arb_poly) -> flint.arb:
    """A guess at the largest root, where all are real. Laguerre's method falls to it from above."""
    degree, slope = f.degree(), f.derivative()
    bend, squares = slope.derivative(), f[degree - 1] ** 2 - 2 * f[degree - 2]
    y, step = (squares.sqrt() + 1).mid(), flint.arb(1)
    while step > flint.arb(2) ** -ROUGH_BITS and (value := f(y)) > 0:
        ratio = slope(y) / value
        spread = (degree - 1) * ((degree - 1) * ratio**2 - degree * bend(y) / value)
        step = (degree / (ratio + abs(spread.mid()).sqrt())).mid()
        y = (y - step).mid()
    return y


def _first_root(field: WrittenField, z: flint.acb, is_totally_real: bool) -> tuple[flint.acb_poly, flint.acb]:
    """The field's polynomial at one value of z, and a guess at its first root."""
    if field.polynomial.degrees()[2] > 0:
        f = flint.acb_poly([embedded(c, z, z) for c in by_power(field.polynomial, Y)])
        return f, max(simple_roots(f, ROUGH_BITS, 8 * field.bits), key=root_place)
    rational = in_one_variable(field.polynomial)
    if is_totally_real and rational.degree() > 1:
        return flint.acb_poly(rational), flint.acb(_largest_root(flint.arb_poly(rational)))
    with flint.ctx.workprec(ROUGH_BITS):
        roots = _complex_roots(rational)
    return flint.acb_poly(rational), max(roots, key=root_place)


@lru_cache(256)
def first_embedding(field: WrittenField, is_totally_real: bool = False) -> Embedding:
    """The embedding with the number 1. Only its own root is found to the full precision, by Newton's method."""
    with flint.ctx.workprec(field.bits):
        z = flint.acb(flint.fmpq(2, field.base.order)).exp_pi_i()
        f, guess = _first_root(field, z, is_totally_real)
        y, slope = guess.mid(), f.derivative()
        for _ in range((field.bits // ROUGH_BITS).bit_length() + 1):
            y = (y - f(y) / slope(y)).mid()
        # Some root is within the degree times Newton's step.
        error = flint.arb(0, (f.degree() * abs(f(y) / slope(y))).upper())
        return Embedding(1, z, y + flint.acb(error, error if y.imag != 0 else 0), field.bits)


def embeddings_of(field: WrittenField, bits: int) -> Iterator[Embedding]:
    """All the embeddings in their order. Those of one value of z are found only when the first of them is asked for."""
    order, number = field.base.order, 0
    for j in range(1, order + 1):
        if gcd(j, order) > 1:
            continue
        with flint.ctx.workprec(bits):
            z = flint.acb(flint.fmpq(2 * j, order)).exp_pi_i()
            roots = sorted(_roots(field, z, bits), key=root_place, reverse=True)
        for y in roots:
            number += 1
            yield Embedding(number, z, y, bits)
