"""An L-function to any number of digits, each of them justified.

Every number is computed three times: with 0 for all that is not known of the Euler factors, and with two guesses that
make it as large as it can be, one of them at a higher precision. While they differ in a digit that is wanted, more
primes and more bits are taken.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from math import ceil, e, floor, log, log2, log10
from typing import Generic, NamedTuple, Protocol, TypeVar

from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.pari import Gen, pari
from welltempered.errors import ComputationError, RequestError
from welltempered.family import Family
from welltempered.lfunctions.equations import FunctionalEquation, closure
from welltempered.lfunctions.series import euler_factors_under, guessed_series, rough_root
from welltempered.newforms.labels import newspace_label
from welltempered.runtime import report
from welltempered.systems.embeddings import embeddings_of
from welltempered.systems.systems import HeckeSystem

Result = TypeVar("Result")

BITS_PER_DIGIT = log2(10)
SPARE_BITS, SECOND_BITS = 16, 32  # past the digits that are wanted, in the first computation and in the second
LEAST_STEP_BITS, MOST_ATTEMPTS = 6, 12
FIRST_SHARE = 0.75  # of PARI's bound on the terms, which is generous
# Where the gamma shifts are further apart than this, PARI's inverse Mellin transform fails at a low precision.
HARMLESS_SPREAD, LEAST_SAFE_BITS, BITS_PER_SPREAD = 6, 128, 5
GRID = 16  # the sizes of a region are multiples of one over this
SUMMED_TERMS = 50  # where so many terms of the series give a value, the functional equation is not used
SIGN_ERROR = 0.01  # within which the root number of a real series is taken for 1 or -1
SECONDS_PER_TERM = 2e-5  # of the three computations, times the degree and the number of words to the power 2.5

_COST = """(V, N, D, r, b) -> localbitprec(b);
    my(L = lfuncreate([[1], 1, V, 1, N, 0]), c = lfuncost(L, D, r)); [max(c[1], lfunthetacost(L, 4/5)), c[1], c[2]]"""
# theta(1/t) is the root number times t times the conjugate of theta(t). The second t checks the first.
_ROOT_NUMBERS = """(a, V, N, b) -> localbitprec(b);
    my(T = lfunthetainit(lfuncreate([a, 1, V, 1, N, 1]), 4/5));
    [lfuntheta(T, 1 / t) / (t * conj(lfuntheta(T, t))) | t <- [33/32, 8/7]]"""
_INIT = "(a, V, N, e, D, r, b) -> localbitprec(b); lfuninit(lfuncreate([a, imag(a) != 0, V, 1, N, e / abs(e)]), D, r)"
_SUM = "(a, s, j, b) -> localbitprec(b); a[1] * !j + sum(n = 2, #a, a[n] * (-log(n))^j * exp(-s * log(n)))"
_VALUE = "(L, s, j, b) -> localbitprec(b); lfun(L, s, j)"


class Eigenvalues(Protocol):
    """Gives a system with the eigenvalues that some terms of its series need, or refuses work past the limits."""

    def __call__(self, terms: int, seconds: float) -> tuple[HeckeSystem, int]:
        """The system, and how many of the terms it gives. `seconds` estimates the numerical work that will follow."""


class Region(NamedTuple):
    """The s within `width` of the critical line and within `height` of the real axis, and the last derivative."""

    width: Fraction = Fraction(0)
    height: Fraction = Fraction(0)
    derivative: int = 0

    @property
    def domain(self) -> list[Gen]:
        """The same as PARI takes it. That keeps floats, so the sizes are rounded up to what a float holds."""
        return [pari()(1) / 2, *(pari()(ceil(size * GRID)) / GRID for size in (self.width, self.height))]


def exact(value: Fraction) -> Gen:
    """A rational number as PARI's."""
    return pari()(value.numerator) / value.denominator


@dataclass(frozen=True)
class Approximation:
    """The L-function under one guess, ready for a region. Its functional equation takes s to 1 - s."""

    function: Gen
    root_number: Gen
    bits: int

    def value(self, s: Gen, derivative: int = 0) -> Gen:
        """L or one of its derivatives at a point of the region."""
        return closure(_VALUE)(self.function, s, derivative, self.bits)


class Justified(NamedTuple, Generic[Result]):
    """A result, with the decimal places that it has and the number of terms that it took."""

    result: Result
    digits: int
    terms: int


# From the plain approximation and the rough ones to a result and its error.
Measure = Callable[[Approximation, Sequence[Approximation]], tuple[Result, Gen]]


def _places(error: Gen, most: int) -> int:
    """The decimal places that an error leaves, with one kept in hand."""
    if error == 0:
        return most
    return min(most, floor(-float(pari().log(error)) / log(10)) - 1)


@dataclass(frozen=True, eq=False)
class Approximations:
    """The L-function of a form under one embedding, twisted by a primitive character that is prime to its conductor."""

    family: Family
    embedding: int
    twist: DirichletCharacter
    eigenvalues: Eigenvalues

    @property
    def equation(self) -> FunctionalEquation:
        """Its functional equation."""
        return FunctionalEquation.of(self.family, self.twist)

    def _cost(self, region: Region, bits: int) -> list[int]:
        """By PARI: the terms that it will ask for, those that the region takes, and its working precision."""
        equation = self.equation
        data = equation.analytic_shifts, equation.conductor, region.domain, region.derivative
        return list(map(int, closure(_COST)(*data, bits)))

    def _safe(self, bits: int) -> int:
        spread = max(self.equation.gamma_shifts) - min(self.equation.gamma_shifts)
        return max(bits, LEAST_SAFE_BITS, 48 + BITS_PER_SPREAD * spread) if spread > HARMLESS_SPREAD else bits

    def _series(self, system: HeckeSystem, terms: int, length: int, bits: int) -> list[Gen]:
        """The twisted coefficients under the three guesses."""
        gp, field, chi = pari(), system.hecke_field.written, self.twist
        embedding = next(islice(embeddings_of(field, 2 * (bits + field.bits)), self.embedding - 1, None))
        factors = euler_factors_under(system, embedding, terms)
        roots = 0, rough_root(), rough_root() * gp("I")
        guesses = [guessed_series(self.equation, terms, factors, root, length, bits) for root in roots]
        if chi.order == 1:
            return guesses
        powers = gp.rootsof1(chi.order, precision=bits) if chi.order > 2 else [1, -1]
        values = [0 if (j := chi.exponent(n)) is None else powers[j] for n in range(1, length + 1)]
        return [gp([a * value for a, value in zip(series, values, strict=True)]) for series in guesses]

    def _root_numbers(self, guesses: Sequence[Gen], bits: int) -> list[Gen]:
        """The root number under each guess. A failure of the equation that the guesses do not explain is an error."""
        gp, data = pari(), (self.equation.analytic_shifts, self.equation.conductor)
        is_real = guesses[0].imag() == 0
        bits = self._safe(min(bits, 64) if is_real else bits)
        plain, *rough = found = [closure(_ROOT_NUMBERS)(series, *data, bits) for series in guesses]
        doubt = sum(gp.norml2(each - plain).sqrt() for each in rough) + gp(2) ** (-bits // 2)
        if (error := abs(plain[0] - plain[1]) + abs(abs(plain[0]) - 1)) > 100 * doubt:
            name = newspace_label(self.family)
            raise ComputationError(f"an L-function of {name} breaks its functional equation, by {float(error):.0e}")
        sign = gp(1 if plain[0].real() > 0 else -1)
        if is_real and all(abs(each[0] - sign) < SIGN_ERROR for each in found):
            return [sign] * len(found)
        return [each[0] for each in found]

    def _prepared(self, region: Region, wanted: int, bits: int) -> tuple[list[Approximation], int]:
        """The three approximations from about so many terms, and the number of terms that they have."""
        equation, precisions = self.equation, (bits, bits + SECOND_BITS, bits)
        length, _, working = self._cost(region, max(precisions))
        seconds = SECONDS_PER_TERM * length * equation.degree * (working / 64) ** 2.5
        system, terms = self.eigenvalues(wanted, seconds)
        report("L-function", 0, None)
        # Past its own estimate PARI would warn, so it gets more than that.
        guesses = self._series(system, terms, length + length // 2 + 50, working + 64)
        data, found = (equation.analytic_shifts, equation.conductor), []
        for series, root, own in zip(guesses, self._root_numbers(guesses, bits), precisions, strict=True):
            function = closure(_INIT)(series, *data, root, region.domain, region.derivative, own)
            found.append(Approximation(function, root, own))
        return found, terms

    def summed(self, s: Gen, derivative: int, digits: int) -> Justified[Gen] | None:
        """A value far to the right, from the first terms of the series. None where those are not enough.

        With the degree d, a term is at most n to the power log_2(d) + derivative / e - Re(s).
        """
        decay = float(s.real()) - 1 - log2(self.equation.degree) - derivative / e
        if decay < max(1, (digits + 1) / log10(SUMMED_TERMS)):
            return None
        wanted, bits = ceil(10 ** ((digits + 1) / decay)) + 1, ceil(BITS_PER_DIGIT * digits) + 64
        system, terms = self.eigenvalues(wanted, 0)
        if terms < wanted:
            return None
        plain, *_ = self._series(system, terms, terms, bits)
        return Justified(closure(_SUM)(plain, s, derivative, bits), digits, terms)

    def justified(self, region: Region, digits: int, measure: Measure[Result], name: str) -> Justified[Result]:
        """A measurement to so many places. It has fewer only where the primes are fixed, and too few."""
        target = ceil(BITS_PER_DIGIT * (digits + 1))
        last: Justified[Result] | None = None
        for _ in range(MOST_ATTEMPTS):
            wanted = max(ceil(FIRST_SHARE * self._cost(region, target)[1]), 2)
            (plain, *rough), terms = self._prepared(region, wanted, self._safe(target + SPARE_BITS))
            result, error = measure(plain, rough)
            places = _places(max(error, *(abs(each.root_number - plain.root_number) for each in rough)), digits)
            if places == digits:
                return Justified(result, places, terms)
            if last and terms == last.terms < wanted and places <= last.digits:  # only more primes would help
                if last.digits > 0:
                    return last
                needed = self._cost(region, ceil(BITS_PER_DIGIT * (digits + 1)))[1]
                raise RequestError(
                    f"the primes up to {terms} justify no digits of {name}: {digits} take those up to about {needed}"
                )
            last = Justified(result, places, terms)
            missing = digits - (max(places, 0) if terms < wanted else places)
            target += max(LEAST_STEP_BITS, ceil(BITS_PER_DIGIT * missing))
        raise ComputationError(f"{name} does not settle to {digits} digits as the precision grows")
