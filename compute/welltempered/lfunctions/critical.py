"""Deligne's critical points, and the ratios of the values there, which he conjectures to be algebraic."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product
from math import log10

from welltempered.arithmetic.pari import Gen, pari
from welltempered.lfunctions.equations import FunctionalEquation, closure
from welltempered.lfunctions.results import Ratio
from welltempered.systems.embeddings import Embedding
from welltempered.systems.hecke_fields import HeckeField

MOST_DEGREE = 8  # of a Hecke field over Q in which ratios are looked for
SPARE_DIGITS = 6  # that a relation must explain beyond those that its own coefficients spend

_COMPLETED = """(v, s, V, N, b) -> localbitprec(b);
    v * N^(s/2) * vecprod([Pi^(-(s + a)/2) * gamma((s + a)/2) | a <- V])"""
_OVER_PI = "(v, e, b) -> localbitprec(b); v / Pi^e"


def has_pole(equation: FunctionalEquation, s: Fraction) -> bool:
    """Whether the gamma factor has a pole at a real point."""
    return any(s + shift <= 0 and (s + shift) % 2 == 0 for shift in equation.gamma_shifts)


def critical_points(equation: FunctionalEquation) -> tuple[int, ...]:
    """The integers at which neither side of the functional equation has a pole of its gamma factor.

    >>> critical_points(FunctionalEquation(53, (0, 0, 1), 2)), critical_points(FunctionalEquation(7744, (-1, 0, 1), 2))
    ((1, 2), ())
    """
    k = equation.weight + 1
    return tuple(m for m in range(1, k) if not any(has_pole(equation, Fraction(s)) for s in (m, k - m)))


def _bases(field: HeckeField, embedding: Embedding) -> Iterator[tuple[list[Gen], list[Gen]]]:
    """A basis of Q, and then one of the Hecke field: as polynomials in y and z, and as complex numbers."""
    gp = pari()
    yield [gp(1)], [gp(1)]
    if 1 < field.absolute_degree <= MOST_DEGREE:
        exponents = product(range(field.degree), range(field.base.degree))
        monomials = [gp("y") ** j * gp("z") ** i for j, i in exponents]
        yield monomials, field.embedded(list(map(field.element, monomials)), embedding)


def _recognised(ratio: Gen, digits: int, field: HeckeField, embedding: Embedding) -> str | None:
    """The number of the Hecke field that has these leading digits, if it is far too simple for a coincidence."""
    gp = pari()
    for monomials, values in _bases(field, embedding) if digits > SPARE_DIGITS else ():
        size = max(abs(ratio), 1)
        scaled = [(value * 10**digits / size).round() for value in (ratio, *values)]
        rows = [*gp.matid(len(scaled)), gp([c.real() for c in scaled]), gp([c.imag() for c in scaled])]
        lattice = gp.matconcat(gp([row.Vec() for row in rows]).Col())
        *relation, real, imaginary = map(int, lattice * lattice.qflll()[0])
        height = max(map(abs, relation))
        is_simple = sum(log10(2 * abs(c) + 1) for c in relation) + log10(height) + SPARE_DIGITS <= digits
        if relation[0] and any(relation[1:]) and is_simple and abs(real) + abs(imaginary) <= 4 * len(relation) * height:
            total: Gen = sum(c * m for c, m in zip(relation[1:], monomials, strict=True))
            return str((-total / relation[0]).simplify())
    return None


def ratios(
    equation: FunctionalEquation, values: Mapping[int, Gen], digits: int, field: HeckeField, embedding: Embedding
) -> Sequence[Ratio]:
    """Lambda(m) / Lambda(n) for each critical m and the next n of its parity, of those where L does not vanish.

    In an odd degree, the period that is left over is a power of pi.
    """
    gp, found, centre = pari(), [], Fraction(equation.weight + 1, 2)
    points = [m for m, value in values.items() if abs(value) > gp(10) ** -digits]
    data = list(equation.gamma_shifts), equation.conductor, embedding.bits
    for m in points:
        if (n := next((n for n in points if n > m and (n - m) % 2 == 0), None)) is None:
            continue
        power = int(abs(m - centre) - abs(n - centre)) // 2 if equation.degree % 2 else 0
        ratio = closure(_COMPLETED)(values[m], m, *data) / closure(_COMPLETED)(values[n], n, *data)
        known = digits + min(0, int(min(abs(values[m]), abs(values[n])).log().floor()) * 4 // 9)
        ratio = closure(_OVER_PI)(ratio, power, embedding.bits)
        found.append(Ratio(m, n, _recognised(ratio, known, field, embedding), power))
    return found
