"""Quadratic forms Z, and the inequalities Z[x] >= 1 in the sublattice and Z[x] >= u outside it.

A form is the list of its entries on and above the diagonal, row after row.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement
from math import isqrt, lcm
from operator import mul
from typing import TypeVar

from welltempered.zigzag.lattices import Matrix, Vector, contains, negative, times, transpose, up_to_sign

Form = Sequence[Fraction]
Entry = TypeVar("Entry")


def psi(x: Vector) -> Vector:
    """The functional Z -> Z[x].

    >>> psi((1, 3))
    (1, 6, 9)
    """
    return tuple(x[i] * x[j] * (2 if i < j else 1) for i, j in combinations_with_replacement(range(len(x)), 2))


def symmetric(form: Sequence[Entry]) -> tuple[tuple[Entry, ...], ...]:
    """The symmetric matrix that has these entries on and above its diagonal."""
    rank = isqrt(2 * len(form))
    entries = dict(zip(combinations_with_replacement(range(rank), 2), form, strict=True))
    return tuple(tuple(entries[min(i, j), max(i, j)] for j in range(rank)) for i in range(rank))


def bound(x: Vector, sublattice: Matrix, u: Fraction) -> Fraction:
    """1 / phi_tau(x): the least that Z[x] may be."""
    return Fraction(1) if contains(sublattice, x) else u


def slack(form: Form, x: Vector, sublattice: Matrix, u: Fraction) -> Fraction:
    """Zero for a minimal vector, and negative for one that is too short."""
    return sum(map(mul, form, psi(x)), -bound(x, sublattice, u))


def _completed(gram: Matrix) -> Matrix:
    """The form Q' with a Q(t, y) = (a t + b.y)^2 + Q'(y), where (a, b) is the first row of Q."""
    a, *b = gram[0]
    return tuple(tuple(a * c - row[0] * d for c, d in zip(row[1:], b, strict=True)) for row in gram[1:])


def _is_definite(gram: Matrix) -> bool:
    return not gram or (gram[0][0] > 0 and _is_definite(_completed(gram)))


def _within(gram: Matrix, limit: int) -> Iterator[tuple[Vector, int]]:
    """Every x with Q(x) at most the limit, with that value."""
    if not gram:
        yield (), 0
        return
    a, *b = gram[0]
    for y, value in _within(_completed(gram), a * limit):
        centre, radius = sum(map(mul, b, y)), isqrt(a * limit - value)
        for t in range(-((radius + centre) // a), (radius - centre) // a + 1):
            yield (t, *y), ((a * t + centre) ** 2 + value) // a


def _integral(form: Form) -> tuple[Matrix, int]:
    scale = lcm(*(entry.denominator for entry in form))
    return symmetric([entry.numerator * (scale // entry.denominator) for entry in form]), scale


def _short(gram: Matrix, sublattice: Matrix, outside: Fraction, inside: int) -> Iterator[tuple[Vector, bool]]:
    """The vectors within one limit outside the sublattice and another inside it, and whether each reaches its limit."""
    for x, value in _within(gram, int(outside)):
        if x > negative(x) and not contains(sublattice, x):
            yield x, value == outside
    for y, value in _within(times(times(sublattice, gram), transpose(sublattice)), inside):
        if y > negative(y):
            yield times([y], sublattice)[0], value == inside


def short_vectors(form: Form, sublattice: Matrix, u: Fraction, radius: int = 1) -> list[Vector]:
    """The x with phi_tau(x) Z[x] at most the radius, up to sign, for a positive definite Z."""
    gram, scale = _integral(form)
    return [x for x, _ in _short(gram, sublattice, radius * scale * u, radius * scale)]


def minimal_vectors(form: Form, sublattice: Matrix, u: Fraction) -> Matrix | None:
    """M_tau(Z), or None unless Z is positive definite and no vector is too short.

    >>> minimal_vectors([Fraction(1), Fraction(0), Fraction(1, 2)], ((1, 0), (0, 2)), Fraction(1, 2))
    ((0, 1), (1, 0))
    """
    gram, scale = _integral(form)
    if not _is_definite(gram):
        return None
    found = []
    for x, is_tight in _short(gram, sublattice, scale * u, scale):
        if not is_tight:
            return None
        found.append(x)
    return up_to_sign(found)
