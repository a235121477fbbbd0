"""The zeros of an L-function on the critical line, and the number of all its zeros by the argument principle."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import pi

from welltempered.arithmetic.pari import Gen, pari
from welltempered.errors import RequestError
from welltempered.lfunctions.approximations import Approximation, Approximations, Justified, Region, exact
from welltempered.lfunctions.equations import closure

DIVISIONS = (8, 32, 128, 512)  # of the mean gap between zeros, in one search after another
COUNTING_DIGITS = 4
FIRST_STEPS, LEAST_STEP = 16, Fraction(1, 2**40)  # along an edge of the rectangle
MOST_TURN = pi / 6  # of the argument in one step
SLOPE_BITS = 20  # the slope at a zero is taken over 2 to minus this

_ZEROS = "(L, u, v, d, b) -> localbitprec(b); lfunzeros(L, [u, v], d)"
_GAMMA_ANGLE = "(V, N, t) -> t * (log(N) - #V * log(Pi)) / 2 + vecsum([imag(lngamma((1/2 + I * t + a) / 2)) | a <- V])"


@dataclass(frozen=True)
class Zeros:
    """The heights of the zeros that were found on the line, and the number of all zeros up to that height."""

    heights: list[Gen]
    count: int | None  # None where a zero is too near the edge, or the primes are too few


def _right_edge(degree: int) -> Fraction:
    """A real part at which |log L| is below pi, as it is at most the degree times log zeta."""
    return Fraction(2 if degree <= 6 else 4)


def _argument(function: Approximation, edge: Fraction, height: Fraction) -> float | None:
    """The argument of L on the critical line, continued from the right edge. None if a zero is in the way."""
    half, t = Fraction(1, 2), exact(height) * pari()("I")
    longest = step = (edge - half) / FIRST_STEPS
    place, value = edge, function.value(exact(edge) + t)
    angle = float(value.arg())
    while place > half:
        further = max(place - step, half)
        there = function.value(exact(further) + t)
        if there != 0 and abs(turn := float((there / value).arg())) < MOST_TURN:
            place, value, angle, step = further, there, angle + turn, min(2 * step, longest)
        elif (step := step / 2) < LEAST_STEP:
            return None
    return angle


def zero_count(function: Approximations, height: Fraction) -> int | None:
    """The number of zeros of Lambda with imaginary parts from -height to height, on the line or off it.

    By the functional equation, the left half of a rectangle turns Lambda as far as the right half does.
    """
    equation, edge = function.equation, _right_edge(function.equation.degree)
    gamma_angle = float(closure(_GAMMA_ANGLE)(equation.analytic_shifts, equation.conductor, exact(height)))

    def turns(own: Approximation) -> float | None:
        top, bottom = _argument(own, edge, height), _argument(own, edge, -height)
        return None if top is None or bottom is None else (2 * gamma_angle + top - bottom) / pi

    def measure(plain: Approximation, rough: Sequence[Approximation]) -> tuple[int | None, Gen]:
        found = [turns(each) for each in (plain, *rough)]
        counts = {round(each) if each is not None and abs(each - round(each)) < 0.1 else None for each in found}
        corners = [exact(Fraction(1, 2)) + sign * exact(height) * pari()("I") for sign in (1, -1)]
        error = max(abs(each.value(s) - plain.value(s)) for each in rough for s in corners)
        return counts.pop() if len(counts) == 1 else None, error

    try:
        return function.justified(Region(edge - Fraction(1, 2), height), COUNTING_DIGITS, measure, "the count").result
    except RequestError as error:
        if type(error) is not RequestError:  # a limit, and not the primes
            raise
        return None


def zeros(function: Approximations, height: Fraction, digits: int, order: Justified[int]) -> Justified[Zeros]:
    """The zeros up to a height. The search gets finer until it has as many as there are. `order` is the central one."""
    gp, count = pari(), zero_count(function, height)
    half, i, step = gp(1) / 2, gp("I"), gp(2) ** -SLOPE_BITS

    def measure(plain: Approximation, rough: Sequence[Approximation]) -> tuple[Zeros, Gen]:
        top = exact(height)
        # Near a central zero PARI's list is unreliable, so the search leaves it out.
        blur = gp(10) ** -(gp(min(order.digits, digits)) / order.result) if order.result else 0
        spans = [(-top, -blur), (blur, top)] if order.result else [(-top, top)]
        for divisions in DIVISIONS if count is not None else DIVISIONS[1:2]:
            found = [t for a, b in spans if a < b for t in closure(_ZEROS)(plain.function, a, b, divisions, plain.bits)]
            if count is None or len(found) + order.result >= count:
                break
        errors = [gp(0)]
        for t in found:
            slope = abs(plain.value(half + i * (t - step if t > 0 else t + step))) / step
            errors += [abs(each.value(half + i * t)) / slope for each in rough]
        # With no zeros, the list is as sure as the values are.
        errors += [abs(each.value(half + i * exact(height)) - plain.value(half + i * exact(height))) for each in rough]
        return Zeros(sorted([*found, *[gp(0)] * order.result]), count), max(errors)

    return function.justified(Region(height=height + 1), digits, measure, f"the zeros up to {height}")
