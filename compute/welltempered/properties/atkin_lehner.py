"""The Atkin-Lehner signs of a form of rank 2 with the trivial character, from its stored values. It needs no PARI.

Where a prime divides the level once, its sign is the opposite of that of a_l. Any other sign of a classical form is
read from f | W_Q = w f at one point. The unknown a_n are bounded by Deligne's theorem, and a sign is given only where
the equation refutes the other one.
"""

from functools import lru_cache
from math import log, pi, prod, sqrt
from typing import NamedTuple

import numpy as np

from welltempered.arithmetic.labels import Character, Prime
from welltempered.arithmetic.numbers import prime_powers
from welltempered.errors import ComputationError
from welltempered.family import Family
from welltempered.newforms.scope import ground_of, is_classical
from welltempered.newforms.weights import classical_weight
from welltempered.properties.sato_tate import TRACE_DIGITS
from welltempered.results import FormResult, Signs

STRETCHES = (1.0, 1.1, 0.8, 1.4)  # of the heights of the two points; the first makes them equal
LEAST_TERMS, TERMS_PER_PRIME, MOST_TERMS = 64, 3, 1 << 13  # the a_n go to a multiple of the last prime


def has_signs(family: Family) -> bool:
    """Whether the family's forms are eigenvectors of the Atkin-Lehner involutions."""
    return family.rank == 2 and Character(family.character).is_trivial


class _Series(NamedTuple):
    """a_n / n^((k-1)/2) for n from 1, with 0 where it is not known, and a bound on the error of each."""

    values: np.ndarray
    errors: np.ndarray


@lru_cache(maxsize=16)
def _sieve(length: int) -> tuple[list[tuple[int, int]], np.ndarray]:
    """Each n from 2 as its least prime and the cofactor, and the number of divisors of each n from 1."""
    factors = [prime_powers(n) for n in range(2, length + 1)]
    split = [(own[0][0], n // own[0][0]) for n, own in enumerate(factors, 2)]
    return split, np.array([1, *(prod(e + 1 for _, e in own) for own in factors)], float)


def _series(form: FormResult, signs: dict[str, int | None]) -> _Series:
    """The coefficients under embedding 1, from the normalised traces."""
    assert form.sato_tate is not None
    level = form.family.level_norm
    good = (operator.norm for operator, _ in form.eigenvalues if operator.k == 1)
    traces = {p: real for p, (real, _) in zip(good, form.sato_tate.traces, strict=True)}
    length = min(max(TERMS_PER_PRIME * max(traces), LEAST_TERMS), MOST_TERMS)
    for prime, sign in signs.items():
        if level % (p := int(prime)) ** 2 == 0:
            traces[p] = 0.0
        elif sign:
            traces[p] = -sign / sqrt(p)
    (split, divisors), a = _sieve(length), [0.0, 1.0]
    for p, m in split:
        before = a[m // p] if m % p == 0 and level % p else 0.0
        a.append(traces.get(p, np.nan) * a[m] - before)
    values = np.array(a[1:])
    # The slope of a_n in the traces is below d(n)^3, by Markov's inequality.
    return _Series(np.nan_to_num(values), np.where(np.isnan(values), divisors, divisors**3 * 10.0**-TRACE_DIGITS))


def _value(series: _Series, weight: int, x: float, y: float) -> tuple[complex, float]:
    """y^(k/2) f(x + iy) times a constant of the weight, with a bound on its error."""
    n, half, rate = np.arange(1, len(series.values) + 2), weight / 2, 2 * pi * y
    sizes = np.exp(half * (np.log(rate * n / half) + 1) - rate * n)
    # Past the last term, d(n) is below 2 sqrt(n) and the sizes fall at least geometrically.
    log_ratio = half * log(1 + 1 / n[-1]) - rate
    tail = 2 * sizes[-1] / -np.expm1(log_ratio) if log_ratio < 0 else np.inf
    n, sizes = n[:-1], sizes[:-1] / np.sqrt(n[:-1])
    return complex((series.values * sizes) @ np.exp(2j * pi * x * n)), float(series.errors @ sizes + tail)


def _eigenvalue(form: FormResult, series: _Series, q: int) -> int | None:
    """The eigenvalue of W_Q = (Qa, b; N, Q), which takes (-Q + i t sqrt(Q)) / N to (Qa + i sqrt(Q) / t) / N."""
    level, weight = form.family.level_norm, classical_weight(form.family)
    a, height = pow(q, -1, level // q), sqrt(q) / level
    for t in STRETCHES:
        image, image_error = _value(series, weight, q * a / level, height / t)
        value, error = _value(series, weight, -q / level, height * t)
        fitting = [w for w in (1, -1) if abs(image - w * 1j**weight * value) <= image_error + error]
        if not fitting:
            raise ComputationError(f"{form.label} is no eigenvector of the Atkin-Lehner involution W_{q}")
        if len(fitting) == 1:
            return fitting[0]
    return None


def _from_the_series(form: FormResult, signs: dict[str, int | None]) -> dict[str, int | None]:
    """Adds the signs that the involutions W_N and W_(N/q) tell, whose points lie highest."""
    level, series = form.family.level_norm, _series(form, signs)
    powers = {str(p): p**e for p, e in prime_powers(level)}
    if (whole := _eigenvalue(form, series, level)) is None:
        return signs
    *others, last = sorted((prime for prime, sign in signs.items() if sign is None), key=powers.__getitem__)
    found = dict(signs)
    for prime in others:
        rest = _eigenvalue(form, series, level // powers[prime])
        found[prime] = rest and rest * whole
    rest_of_last = [sign for prime, sign in found.items() if prime != last]
    if None not in rest_of_last:
        found[last] = whole * prod(filter(None, rest_of_last))
    return found


def atkin_lehner(form: FormResult) -> Signs | None:
    """The sign at each prime of the level, which is None where the form's primes do not tell it.

    The form must have its Sato-Tate data. The answer is None for a form without primes, or without such signs.
    """
    if not has_signs(form.family) or not form.primes:
        return None
    factors, signs = dict(form.bad_factors), dict[str, int | None]()
    for prime, exponent in ground_of(form.family).factors(form.family.level).items():
        signs[Prime(prime).label] = None
        if exponent == 1 and prime in factors:
            signs[prime] = 1 if factors[prime].startswith("1 + ") else -1
    if None in signs.values() and is_classical(form.family) and form.sato_tate:
        signs = _from_the_series(form, signs)
    return tuple(signs.items())
