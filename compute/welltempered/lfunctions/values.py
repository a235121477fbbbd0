"""The L-function of a system of eigenvalues, by PARI. It is the product of 1 / P_l(q^-s) over the Hecke polynomials.

These are floating-point values. Each is computed twice: with 1 as the Euler factor at the primes that are not known,
and then more precisely with eigenvalues there as large as they can be. Only the digits that agree are given.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from math import copysign, floor, log10
from typing import NamedTuple

from welltempered.arithmetic.pari import Gen
from welltempered.errors import ComputationError
from welltempered.lfunctions.equations import HEIGHT, ORDERS, FunctionalEquation, closure
from welltempered.lfunctions.series import EulerFactors, euler_factors_under, guessed_series, rough_root
from welltempered.results import ComplexNumber, LFunction
from welltempered.runtime import report
from welltempered.systems.embeddings import Embedding
from welltempered.systems.systems import HeckeSystem

SAMPLES = 200  # intervals in the plot of Z(t)
COMPARED_STEP = 10  # one in so many of those values is computed twice
LEAST_DIGITS, MOST_DIGITS, PLOT_DIGITS, FLOAT_DIGITS = 2, 13, 4, 17
BITS, SECOND_BITS, CHECK_BITS = 64, 80, 128  # for the values, for their second computation, and for the equation
SERIES_BITS = 192
LEAST_ERROR = 1e-38  # the least that `CHECK_BITS` can show
ROUNDING = 1e-20  # an error that needs no explanation
SLOPE_STEP = 1e-6  # over which the slope at a zero is taken

_ROOT_NUMBER = "(a, V, N, b) -> localbitprec(b); lfunrootres(lfuncreate([a, 1, V, 1, N, 0]))[3]"
_ERROR = "(a, V, N, e, b) -> localbitprec(b); lfuncheckfeq(lfuncreate([a, 1, V, 1, N, e / abs(e)]))"
# At the point where lfuncheckfeq compares the theta function, and at its inverse.
_DOUBT = """(a, c, V, N, b) -> localbitprec(b);
    my(theta = (s, t) -> lfuntheta(lfuncreate([s, 1, V, 1, N, 1]), t), t = 355/339 + I/7);
    vecmax([abs(theta(c, u) / theta(a, u) - 1) | u <- [t, 1 / t]])"""
_INIT = "(a, V, N, e, h, r, b) -> localbitprec(b); lfuninit(lfuncreate([a, 1, V, 1, N, e / abs(e)]), [1/2, 0, h], r)"
_GAMMAS = "(V, T) -> localbitprec(64); [vecprod([Pi^-s * gamma(s) | s <- [(1/2 + I * t + a) / 2 | a <- V]]) | t <- T]"
_WITH_CONDUCTOR = "(G, N, T) -> localbitprec(64); my(l = log(N)); vector(#T, j, G[j] * exp(l * (1/4 + I * T[j] / 2)))"
_VALUES = "(L, T, G, b) -> localbitprec(b); vector(#T, j, lfunlambda(L, 1/2 + I * T[j]) / G[j])"
_HARDY = "(L, t, b) -> localbitprec(b); lfunhardy(L, t)"
_TAYLOR = "(L, j, b) -> localbitprec(b); lfun(L, 1/2, j) / j!"
_ZEROS = "(L, h, b) -> localbitprec(b); lfunzeros(L, [-h, h], 32)"


def _heights(height: int) -> tuple[float, ...]:
    return tuple(height * (2 * j / SAMPLES - 1) for j in range(SAMPLES + 1))


class _Guess(NamedTuple):
    """The Dirichlet coefficients under one guess at the unknown primes, with the root number that they give."""

    coefficients: Gen
    root_number: Gen


class _Line(NamedTuple):
    """What the plain guess gives on the critical line."""

    plain: _Guess
    values: list[complex]  # at equal steps of the height
    hardy: list[float]
    zeros: list[float]  # as PARI lists them, which is unreliable near a multiple zero at the centre
    slopes: list[float]  # the size of the derivative at each of them
    taylor: list[complex]  # at the centre, up to the first coefficient that is clearly not 0

    def conjugate(self) -> "_Line":
        """The line of the complex conjugate series, which is the mirror image of this one."""
        plain = _Guess(self.plain.coefficients.conj(), self.plain.root_number.conj())
        # Z(t) is normalised by a square root of the root number, and that of -1 is not conjugated with it.
        sign = -1 if plain.root_number.imag() == 0 and plain.root_number.real() < 0 else 1
        return _Line(
            plain,
            values=[value.conjugate() for value in reversed(self.values)],
            hardy=[sign * value for value in reversed(self.hardy)],
            zeros=[-t for t in self.zeros],
            slopes=self.slopes,
            taylor=[c.conjugate() for c in self.taylor],
        )


def _guesses(
    equation: FunctionalEquation, terms: int, factors: EulerFactors, plain: _Guess | None = None
) -> tuple[_Guess, _Guess]:
    """The series with the Euler factor 1 at the unknown primes, unless it is given, and with the largest values."""
    # Past its own estimate PARI would warn, so it gets more than that.
    length = 2 * equation.terms_needed(CHECK_BITS) + 50

    def guess(root: Gen) -> _Guess:
        series = guessed_series(equation, terms, factors, root, length, SERIES_BITS)
        return _Guess(series, closure(_ROOT_NUMBER)(series, equation.analytic_shifts, equation.conductor, CHECK_BITS))

    return plain or guess(0), guess(rough_root())


def _error(equation: FunctionalEquation, plain: _Guess) -> float:
    """How far the series is from satisfying the equation, with a root number of size 1."""
    data = equation.analytic_shifts, equation.conductor
    bits = int(closure(_ERROR)(plain.coefficients, *data, plain.root_number, CHECK_BITS))
    return max(2.0**bits, abs(float(abs(plain.root_number) - 1)), LEAST_ERROR)


def _is_explained(error: float, equation: FunctionalEquation, plain: _Guess, rough: _Guess) -> bool:
    """Whether the unknown primes can account for this error in the equation."""
    # PARI checks at another point than it solves at, where the unknown primes weigh more.
    if error <= max(float(abs(plain.root_number - rough.root_number)) ** 0.75, ROUNDING):
        return True
    if plain.root_number != rough.root_number:
        return False
    # It also rounds a root number near 1 or -1, which then hides what the unknown primes change.
    data = equation.analytic_shifts, equation.conductor
    return error <= 16 * float(closure(_DOUBT)(plain.coefficients, rough.coefficients, *data, CHECK_BITS))


def _prepared(equation: FunctionalEquation, guess: _Guess, height: int, bits: int) -> Gen:
    """PARI's L-function, ready for the critical line."""
    data = equation.analytic_shifts, equation.conductor
    return closure(_INIT)(guess.coefficients, *data, guess.root_number, height + 1, ORDERS, bits)


@lru_cache(maxsize=32)
def _gammas(equation: FunctionalEquation, heights: tuple[float, ...]) -> Gen:
    """Lambda over L at these heights. It is most of the cost of a value, and all levels share its gamma factors."""
    if equation.conductor == 1:
        return closure(_GAMMAS)(equation.analytic_shifts, list(heights))
    return closure(_WITH_CONDUCTOR)(_gammas(replace(equation, conductor=1), heights), equation.conductor, list(heights))


def _values(equation: FunctionalEquation, function: Gen, heights: Sequence[float], bits: int) -> list[complex]:
    return list(map(complex, closure(_VALUES)(function, list(heights), _gammas(equation, tuple(heights)), bits)))


def _digits(error: float) -> int:
    """The decimal places that an error leaves, with one kept in hand."""
    return min(MOST_DIGITS, floor(-log10(max(error, ROUNDING))) - 1)


def _hardy(
    equation: FunctionalEquation, function: Gen, heights: tuple[float, ...], values: Sequence[complex]
) -> list[float]:
    """Z(t) at the heights. Lambda has one direction on the line, and PARI's sign at its largest value orients it."""
    completed = [
        value * complex(gamma / abs(gamma)) for value, gamma in zip(values, _gammas(equation, heights), strict=True)
    ]
    largest, height = max(zip(completed, heights, strict=True), key=lambda pair: abs(pair[0]))
    direction = largest * int(closure(_HARDY)(function, height, BITS).sign())
    return [copysign(abs(value), (value / direction).real) for value in completed]


def _line(equation: FunctionalEquation, plain: _Guess, height: int) -> _Line:
    function, heights = _prepared(equation, plain, height, BITS), _heights(height)
    values = _values(equation, function, heights, BITS)
    zeros = list(map(float, closure(_ZEROS)(function, height, BITS)))
    beside = _values(equation, function, [t + SLOPE_STEP for t in zeros], BITS)
    taylor = [values[SAMPLES // 2]]
    while abs(taylor[-1]) <= 10.0**-LEAST_DIGITS and len(taylor) <= ORDERS:
        taylor.append(complex(closure(_TAYLOR)(function, len(taylor), BITS)))
    slopes = [abs(value) / SLOPE_STEP for value in beside]
    return _Line(plain, values, _hardy(equation, function, heights, values), zeros, slopes, taylor)


def _zeros(equation: FunctionalEquation, line: _Line, second: Gen, order: int, digits: int) -> tuple[list[float], int]:
    """The zeros, with the central one `order` times, and the places to which they are known."""
    blur = 10.0 ** (-digits / order) if order else -1
    slopes = {t: slope for t, slope in zip(line.zeros, line.slopes, strict=True) if abs(t) > blur}
    zeros = [t for t in line.zeros if t in slopes]
    values = _values(equation, second, zeros, SECOND_BITS)
    errors = (abs(value) / slopes[t] for t, value in zip(zeros, values, strict=True))
    return sorted(zeros + [0.0] * order), min(digits, _digits(max(errors, default=0)) + 1)


def _own_places(equation: FunctionalEquation, line: _Line, second: Gen, zero: float, most: int) -> float:
    """A zero, to the places that the second computation confirms for it alone."""
    if not zero:
        return zero
    (value,) = _values(equation, second, [zero], SECOND_BITS)
    return round(zero, min(most, _digits(abs(value) / line.slopes[line.zeros.index(zero)]) + 1)) + 0.0


def _leading(line: _Line, second: Gen, order: int) -> ComplexNumber | None:
    """The Taylor coefficient of this order at the centre, to the places that the second computation confirms."""
    if order > ORDERS:
        return None
    if not order:
        return _pair(line.taylor[0], FLOAT_DIGITS)
    error = abs(line.taylor[order] - complex(closure(_TAYLOR)(second, order, SECOND_BITS)))
    return _pair(line.taylor[order], FLOAT_DIGITS if _digits(error) == MOST_DIGITS else _digits(error))


def _pair(value: complex, places: int) -> ComplexNumber:
    """Adding 0.0 takes the sign from a zero."""
    return round(value.real, places) + 0.0, round(value.imag, places) + 0.0


def _embedded(
    equation: FunctionalEquation,
    terms: int,
    height: int,
    factors: EulerFactors,
    embedding: Embedding,
    name: str,
    line: _Line | None,
) -> tuple[LFunction, int, _Line] | None:
    """The L-function of these Euler factors with its digits and its `line`, which may be known. None if too few."""
    plain, rough = _guesses(equation, terms, factors, line.plain if line else None)
    if (digits := _digits(float(abs(plain.root_number - rough.root_number)))) < LEAST_DIGITS:
        return None
    error = _error(equation, plain)
    if not _is_explained(error, equation, plain, rough):
        raise ComputationError(f"an L-function of {name} breaks its functional equation, by {error:.0e}")
    line, second = line or _line(equation, plain, height), _prepared(equation, rough, height, SECOND_BITS)
    others = _values(equation, second, _heights(height)[::COMPARED_STEP], SECOND_BITS)
    digits = min(digits, _digits(max(abs(a - b) for a, b in zip(line.values[::COMPARED_STEP], others, strict=True))))
    if digits < LEAST_DIGITS:
        return None
    order = next((j for j, c in enumerate(line.taylor) if abs(c) > 10.0**-digits), ORDERS + 1)
    zeros, digits = _zeros(equation, line, second, order, digits)
    found = LFunction(
        z=_pair(complex(embedding.z), MOST_DIGITS),
        y=_pair(complex(embedding.y), MOST_DIGITS),
        root_number=_pair(complex(plain.root_number), FLOAT_DIGITS),
        central_value=_pair(line.taylor[0], FLOAT_DIGITS),
        zeros=tuple(zeros),
        error=float(f"{error:.0e}"),
        hardy=tuple(line.hardy),
        embedding=embedding.number,
        central_order=order,
        leading_coefficient=_leading(line, second, order),
    )
    if height < HEIGHT:
        # The digits fall so fast with the height that the centre and each zero keep all that they have.
        centre = min(_digits(abs(line.taylor[0] - others[len(others) // 2])), _digits(error))
        rounded = tuple(_own_places(equation, line, second, t, max(centre, digits)) for t in zeros)
        found = replace(_rounded(found, max(centre, digits)), zeros=rounded, hardy=_rounded(found, digits).hardy)
    return (found, digits, line) if digits >= LEAST_DIGITS else None


def _rounded(found: LFunction, digits: int) -> LFunction:
    """A zero that rounds to the centre counts towards the order there, which then has no leading coefficient."""
    zeros = tuple(round(t, digits) + 0.0 for t in found.zeros)
    leading = found.leading_coefficient if zeros.count(0) == found.central_order else None
    return replace(
        found,
        central_order=zeros.count(0),
        leading_coefficient=leading and _pair(complex(*leading), digits),
        root_number=_pair(complex(*found.root_number), digits),
        central_value=_pair(complex(*found.central_value), digits),
        zeros=zeros,
        hardy=tuple(round(value, min(digits, PLOT_DIGITS)) + 0.0 for value in found.hardy),
    )


def fitting_root_number(system: HeckeSystem, equation: FunctionalEquation, terms: int) -> complex | None:
    """The root number under embedding 1, or None where the Euler factors up to `terms` break the equation."""
    (first,) = system.hecke_field.embeddings(1)
    plain, rough = _guesses(equation, terms, euler_factors_under(system, first, terms))
    return complex(plain.root_number) if _is_explained(_error(equation, plain), equation, plain, rough) else None


def lfunctions_of(
    system: HeckeSystem, equation: FunctionalEquation, terms: int, height: int = HEIGHT
) -> tuple[tuple[LFunction, ...], int]:
    """The L-function under each embedding in the order of their numbers, and the decimal places that they all have.

    The system must have every prime of norm up to `terms`, if only in part. Where those justify too few digits
    under one embedding, there are no L-functions and no digits.
    """
    field, found = system.hecke_field, []
    lines: dict[tuple[ComplexNumber, ComplexNumber], _Line] = {}  # by z and y
    for done, embedding in enumerate(field.embeddings()):
        report("L-functions", done, field.absolute_degree)
        z, y = (_pair(complex(value).conjugate(), MOST_DIGITS) for value in (embedding.z, embedding.y))
        mirror = lines.pop((z, y), None) if z[1] or y[1] else None
        factors = euler_factors_under(system, embedding, terms)
        result = _embedded(
            equation, terms, height, factors, embedding, system.family.label, mirror and mirror.conjugate()
        )
        if result is None:
            return (), 0
        function, digits, line = result
        lines[function.z, function.y] = line
        found.append((function, digits))
    digits = min(digits for _, digits in found)
    return tuple(each if height < HEIGHT else _rounded(each, digits) for each, _ in found), digits
