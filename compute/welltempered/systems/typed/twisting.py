"""Whether a stored system fits some evidence, up to conjugation, a Tate twist and a character.

Complex numbers only propose the embedding and the character. `are_equal` then decides.
"""

import cmath
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from math import lcm, log, pi

import flint
import numpy as np

from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.errors import TooLargeError
from welltempered.systems.comparing import System, are_equal
from welltempered.systems.typed.evidence import Evidence, Key, norm_of
from welltempered.systems.written import ValueField, X, Z, embedded, quotient

LEAST_PRIMES = 3  # with a trace other than 0, for a twist to be claimed
UNNAMED_PRIMES = 8  # the same, where no character is found
MOST_CONDUCTOR, MOST_ORDER = 1000, 24
_CLOSE = 1e-9


@dataclass(frozen=True)
class Twisting:
    """The evidence is the system under the embedding (z, y), times eps^`tate_twist` and a character of this `order`."""

    primes: tuple[str, ...]  # those that were compared
    z: complex
    y: complex
    tate_twist: int = 0
    order: int = 1
    character: str | None = None  # None for the trivial one, or where none up to `MOST_CONDUCTOR` fits


@cache
def _characters(order: int) -> list[DirichletCharacter]:
    """The primitive ones of exactly this order, by conductor."""
    found = []
    for modulus in range(3, MOST_CONDUCTOR + 1):
        indices, powers = np.arange(modulus), np.ones(modulus, np.int64)
        for _ in range(order):
            powers = powers * indices % modulus
        roots = (DirichletCharacter(modulus, int(index)) for index in indices[powers == 1][1:])
        found += [chi for chi in roots if chi.order == order and chi.conductor == modulus]
    return found


def _logarithms(values: Sequence[flint.acb]) -> list[complex]:
    """They stay within the range of floats."""
    return [complex(float(abs(a).log()), cmath.phase(complex(a / abs(a)))) for a in values]


def _proposals(
    field: ValueField, stored: Mapping[Key, str], evidence: Evidence, keys: Sequence[Key]
) -> Iterator[tuple[complex, complex, int, list[Fraction]]]:
    """For each embedding that may fit: z, y, the Tate twist, and the angle that is left at each key."""
    with flint.ctx.workprec(field.bits):
        typed = _logarithms([evidence.numbers.complex(evidence.values[key]) for key in keys])
        pairs = [quotient(stored[key]) for key in keys]
        points = [(z, y, [embedded(a, z, y) / embedded(b, z, y) for a, b in pairs]) for z, y in field.embeddings()]
        listed = [(complex(z), complex(y), _logarithms(values)) for z, y, values in points]
    for z, y, own in listed:
        ratios = [a - b for a, b in zip(typed, own, strict=True)]
        twists = [ratio.real / (k * log(norm_of(prime))) for ratio, (prime, k) in zip(ratios, keys, strict=True)]
        turns = [ratio.imag / (2 * pi) for ratio in ratios]
        angles = [Fraction(turn).limit_denominator(MOST_ORDER) for turn in turns]
        twist = round(twists[0]) if twists else 0
        if all(abs(a - b) < _CLOSE for a, b in zip(twists + turns, [twist] * len(keys) + angles, strict=True)):
            yield z, y, twist, [angle % 1 for angle in angles]


def _is_exact(system: System, keys: Sequence[Key], evidence: Evidence, twist: int, angles: Sequence[Fraction]) -> bool:
    """With one angle for each key."""
    numbers, values = evidence.numbers, [evidence.values[key] for key in keys]
    if (order := lcm(*(angle.denominator for angle in angles))) > 1:
        try:
            numbers, old, zeta = numbers.with_root_of_unity(order)
        except TooLargeError:
            return False
        moved = (a.compose(X, old, Z) for a in values)
        values = [
            numbers.times(a, numbers.power(zeta, int(-t * order % order))) for a, t in zip(moved, angles, strict=True)
        ]
    scaled = (a / flint.fmpq(norm_of(prime)) ** (k * twist) for a, (prime, k) in zip(values, keys, strict=True))
    return are_equal(system, System(1, str(numbers.polynomial), tuple(map(str, scaled))))


def twisting(field: ValueField, stored: Mapping[Key, str], evidence: Evidence, twists: bool = True) -> Twisting | None:
    """The simplest that fits at the primes that both have. `stored` has the values at good primes."""
    shared = [key for key in evidence.values if key in stored]
    is_zero = {key: evidence.values[key] == 0 for key in shared}
    # Where a twist is ramified, its Euler factor is 1.
    blank = {l for l, k in shared if k == 1 and is_zero[l, k] and all(is_zero.get((l, j), True) for j in range(2, 13))}
    ramified = {l for l, k in shared if l in blank and (stored[l, k] != "0" or evidence.rank)}
    keys = [key for key in shared if key[0] not in ramified]
    if not keys or any(is_zero[key] != (stored[key] == "0") for key in keys):
        return None
    if evidence.rank and any((l, evidence.rank) not in evidence.values for l, _ in keys):
        return None
    visible = [key for key in keys if not is_zero[key]]
    traces = [place for place, (_, k) in enumerate(visible) if k == 1]
    system = System(field.base.order, field.text, tuple(stored[key] for key in keys))
    found = []
    for z, y, twist, angles in _proposals(field, stored, evidence, visible):
        plain = Twisting(tuple(dict.fromkeys(prime for prime, _ in keys)), z, y, twist)
        order = lcm(*(angle.denominator for angle in angles))
        if (twist or order > 1 or ramified) and (not twists or len(traces) < LEAST_PRIMES or order > MOST_ORDER):
            continue
        if order > 1 or ramified:
            named = _named(dict(zip(visible, angles, strict=True)), ramified, order)
            if named is None and (order == 1 or len(traces) < UNNAMED_PRIMES or not _are_powers(visible, angles)):
                continue
            plain = replace(plain, order=named.order if named else order, character=named.label if named else None)
        found.append((plain, dict(zip(visible, angles, strict=True))))
    found.sort(key=lambda each: _simplicity(each[0]))
    for each, known in found:
        if _is_exact(system, keys, evidence, each.tate_twist, [known.get(key, Fraction(0)) for key in keys]):
            return each
    return None


def _are_powers(keys: Sequence[Key], angles: Sequence[Fraction]) -> bool:
    """Whether a(l,k) is turned k times as far as a(l,1)."""
    known = dict(zip(keys, angles, strict=True))
    return all(angle == k * known[l, 1] % 1 for (l, k), angle in known.items() if (l, 1) in known)


def _named(angles: Mapping[Key, Fraction], ramified: set[str], order: int) -> DirichletCharacter | None:
    """The one of least conductor. Over a number field, it is taken at the norm."""
    wanted = [(norm_of(prime), k, angle) for (prime, k), angle in angles.items()]
    norms, order = list(map(norm_of, ramified)), max(order, 2)
    for chi in _characters(order):
        exponents = ((chi.exponent(q), k, angle) for q, k, angle in wanted)
        if all(chi.exponent(q) is None for q in norms) and all(
            e is not None and e * k % order == angle * order for e, k, angle in exponents
        ):
            return chi
    return None


def _simplicity(found: Twisting) -> tuple[bool, int, int]:
    conductor = int(found.character.partition(".")[0]) if found.character else 1
    return found.order > 1 and not found.character, conductor, abs(found.tate_twist)
