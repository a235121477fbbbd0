"""Whether a bare list holds the coefficients a_1, a_2, a_3, ... of a form, and not its traces at the primes."""

from collections.abc import Sequence
from math import gcd
from typing import Literal

from welltempered.systems.typed.numbers import Numbers
from welltempered.systems.written import Element, in_one_variable

_MOST_TESTED = 60  # the last coefficient that is tested
_LEAST_RELATIONS = 2  # a_6 = a_2 a_3 and a_10 = a_2 a_5
_LEAST_ODDS = 10**4  # against all the relations holding by chance, modulo a number


def _vanishes(numbers: Numbers, a: Element, modulus: int | None) -> bool:
    """Whether a number is 0, or may be so modulo a prime above the modulus."""
    if a == 0 or modulus is None:
        return bool(a == 0)
    norm = in_one_variable(numbers.polynomial).resultant(in_one_variable(a)) if numbers.degree > 1 else a[0, 0, 0]
    return bool(norm.p % modulus == 0)


def is_series(
    numbers: Numbers, coefficients: Sequence[Element | None], modulus: int | None
) -> Literal["yes", "perhaps", "no"]:
    """It is "no" unless the list is multiplicative, and "yes" where that is too much for a coincidence."""
    a = {n: value for n, value in enumerate(coefficients[:_MOST_TESTED], 1) if value is not None}
    if len(coefficients) < 2 or 1 not in a or not _vanishes(numbers, a[1] - 1, modulus):
        return "no"
    pairs = [(m, n) for m in (2, 3, 4, 5) for n in a if m < n and gcd(m, n) == 1 and m in a and m * n in a]
    if not all(_vanishes(numbers, (a[m] * a[n] - a[m * n]) % numbers.polynomial, modulus) for m, n in pairs):
        return "no"
    is_convincing = len(pairs) >= _LEAST_RELATIONS and (not modulus or modulus ** len(pairs) >= _LEAST_ODDS)
    # A list with many zeros, or with only zeros and ones, is multiplicative for no reason.
    is_telling = 2 in a and not _vanishes(numbers, a[2], modulus) and any(value not in (0, 1) for value in a.values())
    return "yes" if is_convincing and is_telling else "perhaps"
