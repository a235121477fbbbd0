"""The questions that an L-function answers. Here s is in the arithmetic normalisation, where it goes to w + 1 - s."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import islice
from math import ceil, factorial

from welltempered.arithmetic.pari import Gen, pari
from welltempered.errors import RequestError
from welltempered.lfunctions import critical
from welltempered.lfunctions.approximations import (
    BITS_PER_DIGIT,
    Approximation,
    Approximations,
    Justified,
    Region,
    exact,
)
from welltempered.lfunctions.results import Centre, Decimals, Point, Ratio, Value, ZeroList
from welltempered.lfunctions.zeros import zeros
from welltempered.systems.embeddings import embeddings_of
from welltempered.systems.hecke_fields import HeckeField

ORDERS = (1, 4, 12)  # the last derivative at the centre, in one attempt after another
ORDER_DIGITS = 8  # a coefficient must vanish to so many places, where the primes allow, to count towards the order


def _decimal(value: Gen, digits: int) -> str:
    scaled = int((value * 10**digits + pari()(1) / 2).floor())
    if not scaled:
        return "0"
    text = str(pari()(abs(scaled))).zfill(digits + 1)  # PARI writes an integer of any length
    return f"{'-' if scaled < 0 else ''}{text[:-digits]}.{text[-digits:]}"


def _decimals(value: Gen, digits: int) -> Decimals:
    return Decimals(_decimal(value.real(), digits), _decimal(value.imag(), digits))


def _analytic(function: Approximations, s: Point) -> Gen:
    """The same point in the analytic normalisation."""
    return exact(s.real - Fraction(function.equation.weight, 2)) + exact(s.imaginary) * pari()("I")


def _values(function: Approximations, points: Sequence[Point], derivative: int, digits: int) -> Justified[list[Gen]]:
    equation = function.equation
    shifted = [_analytic(function, s) for s in points]
    # At a pole of the gamma factor, PARI divides two series.
    poles = equation.degree if any(not s.imaginary and critical.has_pole(equation, s.real) for s in points) else 0
    width = max(abs(s.real - Fraction(equation.weight + 1, 2)) for s in points)
    region = Region(width, max(abs(s.imaginary) for s in points), derivative + poles)

    def measure(plain: Approximation, rough: Sequence[Approximation]) -> tuple[list[Gen], Gen]:
        found = [plain.value(s, derivative) for s in shifted]
        pairs = list(zip(shifted, found, strict=True))
        return found, max(abs(each.value(s, derivative) - value) for each in rough for s, value in pairs)

    return function.justified(region, digits, measure, f"L at {points[0]}" if len(points) == 1 else "these values")


def values(function: Approximations, points: Sequence[Point], derivative: int, digits: int) -> list[Value]:
    """A derivative of L at some points."""
    found = {s: function.summed(_analytic(function, s), derivative, digits) for s in points}
    if rest := [s for s, value in found.items() if value is None]:
        numbers, places, terms = _values(function, rest, derivative, digits)
        found.update((s, Justified(number, places, terms)) for s, number in zip(rest, numbers, strict=True))
    listed = ((s, each) for s in points if (each := found[s]))
    return [Value(s, derivative, _decimals(each.result, each.digits), each.digits, each.terms) for s, each in listed]


def centre(function: Approximations, digits: int) -> Centre:
    """The root number, the order of vanishing at the centre and the leading coefficient."""
    half = pari()(1) / 2
    for last in ORDERS:

        def measure(plain: Approximation, rough: Sequence[Approximation], last: int = last) -> tuple[list[Gen], Gen]:
            found = [plain.value(half, j) for j in range(last + 1)]
            error = max(abs(each.value(half, j) - c) / factorial(j) for each in rough for j, c in enumerate(found))
            return [plain.root_number, *(c / factorial(j) for j, c in enumerate(found))], error

        wanted = max(digits, ORDER_DIGITS)
        (root, *taylor), known, terms = function.justified(Region(derivative=last), wanted, measure, "L at the centre")
        order = next((j for j, c in enumerate(taylor) if abs(c) > pari()(10) ** -known), None)
        if order is not None:
            places = min(known, digits)
            return Centre(_decimals(root, places), order, _decimals(taylor[order], places), places, terms)
    raise RequestError(f"to {known} digits, L vanishes at the centre past the order {last}: give more primes or digits")


def zero_list(function: Approximations, height: Fraction, digits: int) -> ZeroList:
    """The zeros on the critical line up to a height, and the number of all the zeros there."""
    middle = centre(function, max(digits, ORDER_DIGITS))
    found, places, terms = zeros(function, height, digits, Justified(middle.order, middle.digits, middle.terms))
    return ZeroList(height, tuple(_decimal(t, places) for t in found.heights), found.count, places, terms)


def critical_ratios(function: Approximations, field: HeckeField, digits: int) -> list[Ratio]:
    """The ratios of the critical values, as far as so many digits let them be recognised."""
    points = critical.critical_points(function.equation)
    if not any(m + 2 in points for m in points):
        return []
    found, places, _ = _values(function, [Point(Fraction(m)) for m in points], 0, digits)
    bits = 2 * (ceil(BITS_PER_DIGIT * places) + field.written.bits)
    embedding = next(islice(embeddings_of(field.written, bits), function.embedding - 1, None))
    return list(critical.ratios(function.equation, dict(zip(points, found, strict=True)), places, field, embedding))
