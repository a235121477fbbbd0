"""The L-function of a form under one embedding, by PARI. It is the product of 1 / P_l(q^-s) over the Hecke polynomials.

These are floating-point values. Each is computed twice: with 1 as the Euler factor at the primes that are not known,
and then more precisely with eigenvalues there as large as they can be. Only the digits that agree are given.
PARI gets the analytic normalisation, as it loses digits unnoticed in a high weight.
"""

from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import takewhile
from math import copysign, floor, log10

from welltempered.arithmetic.numbers import prime_powers
from welltempered.arithmetic.pari import Gen, pari
from welltempered.errors import ComputationError
from welltempered.family import Family
from welltempered.newforms.grounds.table import ground_of
from welltempered.newforms.weights import hodge_tate, motivic_weight
from welltempered.results import LFunction, LFunctionShape
from welltempered.systems.typed.evidence import norm_of

HEIGHT = 10
SAMPLES = 200  # intervals in the plot of Z(t)
LEAST_DIGITS, MOST_DIGITS = 2, 13
USUAL_BITS, BITS, CHECK_BITS = 34, 64, 128  # the first is for 8 digits
ORDERS = 4  # the derivatives that are looked at for a central zero

_COST = "(V, N, h, r, b) -> localbitprec(b); lfuncost(lfuncreate([[1], 1, V, 1, N, 0]), [1/2, 0, h], r)[1]"
_SERIES = """(F, G, w, B) -> localbitprec(192);
    my(a = direuler(p = 2, B, 1 / subst(if(primepi(p) > #F, subst(G, 'x, 'x * p^(w/2)), F[primepi(p)]), 'x, 'X), B));
    vector(B, n, a[n] / n^(w/2))"""
_ROOT_NUMBER = "(a, V, N, b) -> localbitprec(b); lfunrootres(lfuncreate([a, 1, V, 1, N, 0]))[3]"
_ERROR = "(a, V, N, e, b) -> localbitprec(b); lfuncheckfeq(lfuncreate([a, 1, V, 1, N, e / abs(e)]))"
# At the point where lfuncheckfeq compares the theta function, and at its inverse.
_DOUBT = """(a, c, V, N, b) -> localbitprec(b);
    my(theta = (s, t) -> lfuntheta(lfuncreate([s, 1, V, 1, N, 1]), t), t = 355/339 + I/7);
    vecmax([abs(theta(c, u) / theta(a, u) - 1) | u <- [t, 1 / t]])"""
_INIT = "(a, V, N, e, h, r, b) -> localbitprec(b); lfuninit(lfuncreate([a, 1, V, 1, N, e / abs(e)]), [1/2, 0, h], r)"
_VALUES = "(L, T, b) -> localbitprec(b); [lfun(L, 1/2 + I * t) | t <- T]"
_SIGNS = "(L, T, b) -> localbitprec(b); [sign(lfunhardy(L, t)) | t <- T]"
_TAYLOR = "(L, r, b) -> localbitprec(b); [abs(lfun(L, 1/2, j)) / j! | j <- [0..r]]"
_ZEROS = "(L, h, b) -> localbitprec(b); lfunzeros(L, [-h, h], 32)"


@lru_cache
def _gp(code: str) -> Gen:
    return pari()(" ".join(code.split()))


def conductor(family: Family) -> int:
    return family.level_norm * abs(ground_of(family).discriminant) ** family.rank


def gamma_shifts(family: Family) -> tuple[int, ...]:
    """The a of the factors Gamma_R(s + a), from the Hodge-Tate weights.

    >>> gamma_shifts(Family(3, "53", "53.1")), gamma_shifts(Family(2, "1", "1.1", highest_weight=(10, 0)))
    ((0, 0, 1), (0, 1))
    """
    ground, w, shifts = ground_of(family), motivic_weight(family), []
    for weight in family.weights * (ground.signature[0] // len(family.weights)):
        lower = [h for h in hodge_tate(replace(family, highest_weight=weight)) if 2 * h < w]
        shifts += [shift for h in lower for shift in (-h, 1 - h)]
        if family.rank % 2:
            # The signs of the factors multiply to that of the nebentype.
            shifts.append(-w // 2 + (ground.is_odd(family) + sum(w - 2 * h + 1 for h in lower)) % 2)
    complex_ = [shift - min(h, w - h) for h in hodge_tate(family) for shift in (0, 1)]
    return tuple(sorted(shifts + complex_ * ground.signature[1]))


def _data(family: Family) -> tuple[list[Gen], int]:
    return [shift + pari()(motivic_weight(family)) / 2 for shift in gamma_shifts(family)], conductor(family)


def terms_needed(family: Family, bits: int = USUAL_BITS) -> int:
    """PARI's bound on the norms of the primes that this precision takes. Fewer often do."""
    return int(_gp(_COST)(*_data(family), HEIGHT + 1, ORDERS, bits))


def primes_needed(family: Family) -> tuple[str, ...]:
    bound = terms_needed(family)
    return tuple(takewhile(lambda prime: norm_of(prime) <= bound, ground_of(family).primes()))


def shape(family: Family, known: Container[str]) -> LFunctionShape:
    """With no digits yet."""
    terms = norm_of(next(prime for prime in ground_of(family).primes() if prime not in known)) - 1
    return LFunctionShape(
        conductor(family), gamma_shifts(family), motivic_weight(family), terms, 0, terms_needed(family)
    )


def is_worth_trying(known: LFunctionShape) -> bool:
    return 6 * known.terms >= known.terms_needed


def _pair(value: "Gen | complex", places: int) -> tuple[float, float]:
    return round(complex(value).real, places) + 0.0, round(complex(value).imag, places) + 0.0


def _series(family: Family, terms: int, factors: Mapping[str, Sequence[Gen]]) -> list[Gen]:
    """The Dirichlet coefficients, with each of the two guesses at the unknown primes."""
    gp, x, local = pari(), pari()("x"), dict[int, Gen]()
    # Past its own estimate PARI would warn, so it gets more than that.
    length, degree = 2 * terms_needed(family, CHECK_BITS) + 50, len(gamma_shifts(family))
    for prime, coefficients in factors.items():
        ((p, f),) = prime_powers(norm_of(prime))
        local[p] = local.get(p, 1) * gp.Polrev(list(coefficients), "x").subst("x", x**f)
    known = [local.get(int(p), x**0) for p in gp.primes([2, min(length, terms)])]
    worst = (1 - gp("(3 + 4*I) / 5") * x) ** degree
    rough = list(known)
    # Over a number field, a prime ideal of higher degree may be unknown above a prime that is known.
    for i, p in enumerate(map(int, gp.primes(len(known))) if family.ring != "Z" else ()):
        f = next(f for f in range(1, 64) if p**f > terms)
        rough[i] *= worst.subst("x", x**f * gp.sqrt(p ** (f * motivic_weight(family))))
    return [_gp(_SERIES)(own, guess, motivic_weight(family), length) for own, guess in ((known, x**0), (rough, worst))]


def _values(function: Gen, heights: Sequence[float], bits: int) -> list[complex]:
    return list(map(complex, _gp(_VALUES)(function, list(heights), bits)))


def _digits(error: float) -> int:
    """One is kept in hand."""
    return min(MOST_DIGITS, floor(-log10(max(error, 1e-20))) - 1)


def _zeros(first: Gen, second: Gen, digits: int) -> tuple[list[float], int]:
    """With the places to which they are known. A central zero counts as often as derivatives vanish to those digits."""
    order = next((j for j, c in enumerate(_gp(_TAYLOR)(first, ORDERS, BITS)) if c > 10.0**-digits), ORDERS + 1)
    blur = 10.0 ** (-digits / order) if order else -1
    zeros = [t for t in map(float, _gp(_ZEROS)(first, HEIGHT, BITS)) if abs(t) > blur]
    slopes = (abs(value) / 1e-6 for value in _values(first, [t + 1e-6 for t in zeros], BITS))
    errors = (abs(value) / slope for value, slope in zip(_values(second, zeros, BITS + 16), slopes, strict=True))
    return sorted(zeros + [0.0] * order), min(digits, _digits(max(errors, default=0)) + 1)


def lfunction(
    family: Family, terms: int, z: Gen, y: Gen, factors: Mapping[str, Sequence[Gen]]
) -> tuple[LFunction, int] | None:
    """With its digits, or None where it has too few. `factors` are the coefficients of the Hecke polynomials under the
    embedding (z, y), at all the primes of norm up to `terms`."""
    data, series = _data(family), _series(family, terms, factors)
    roots = [_gp(_ROOT_NUMBER)(a, *data, CHECK_BITS) for a in series]
    if (digits := _digits(float(abs(roots[0] - roots[1])))) < LEAST_DIGITS:
        return None
    error = max(2.0 ** int(_gp(_ERROR)(series[0], *data, roots[0], CHECK_BITS)), abs(float(abs(roots[0]) - 1)), 1e-38)
    # PARI checks at another point than it solves at, where the unknown primes weigh more.
    explained = max(float(abs(roots[0] - roots[1])) ** 0.75, 1e-20)
    # It also rounds a root number near 1 or -1, which then hides what the unknown primes change.
    if error > explained and roots[0] == roots[1]:
        explained = 16 * float(_gp(_DOUBT)(*series, *data, CHECK_BITS))
    if error > explained:
        raise ComputationError(f"an L-function of {family.label} breaks its functional equation, by {error:.0e}")
    precisions = zip(series, roots, (BITS, BITS + 16), strict=True)
    first, second = (_gp(_INIT)(a, *data, root, HEIGHT + 1, ORDERS, bits) for a, root, bits in precisions)
    heights = [HEIGHT * (2 * j / SAMPLES - 1) for j in range(SAMPLES + 1)]
    values, others = _values(first, heights, BITS), _values(second, heights[::10], BITS + 16)
    digits = min(digits, _digits(max(abs(a - b) for a, b in zip(values[::10], others, strict=True))))
    if digits < LEAST_DIGITS:
        return None
    zeros, digits = _zeros(first, second, digits)
    hardy = (
        copysign(abs(value), int(sign)) for value, sign in zip(values, _gp(_SIGNS)(first, heights, BITS), strict=True)
    )
    found = LFunction(
        _pair(z, MOST_DIGITS),
        _pair(y, MOST_DIGITS),
        _pair(roots[0], 17),
        _pair(values[SAMPLES // 2], 17),
        tuple(zeros),
        float(f"{error:.0e}"),
        tuple(hardy),
    )
    return (found, digits) if digits >= LEAST_DIGITS else None


def rounded(found: LFunction, digits: int) -> LFunction:
    return replace(
        found,
        root_number=_pair(complex(*found.root_number), digits),
        central_value=_pair(complex(*found.central_value), digits),
        zeros=tuple(round(t, digits) + 0.0 for t in found.zeros),
        hardy=tuple(round(value, min(digits, 4)) + 0.0 for value in found.hardy),
    )
