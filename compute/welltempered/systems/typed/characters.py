"""The Dirichlet character with given values at some primes, and how likely it is that one has them by chance.

Some character has any values at a few primes. Characters are tried by increasing conductor, and each has one chance in
order^n to fit n random values. So the chance of a fit is the number of those tried, over order^n.
"""

from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from heapq import heappop, heappush
from itertools import product
from math import gcd

import flint

from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.numbers import prime_powers
from welltempered.family import Operator

MOST_CHANCE = Fraction(1, 100)  # a fit that is likelier than this is not reported
MOST_CONDUCTOR = 1000
_MOST_CONDUCTOR_OF_GIVEN_PRIMES, _MOST_TRIED = 10**12, 5000
_CHANCE_OF_ZERO = Fraction(1, 4)  # that a trace vanishes by chance: about that of a_2 for an elliptic curve


@lru_cache(maxsize=1 << 12)
def _local_indices(p: int, exponent: int, order: int) -> list[int]:
    """The Conrey indices of the primitive characters modulo a prime power whose orders divide `order`."""
    modulus = p**exponent
    if p == 2:
        roots = {index for index in range(1, modulus, 2) if pow(index, order, modulus) == 1}
    else:
        size = modulus - modulus // p
        count, roots, base = gcd(size, order), {1}, 1
        while len(roots) < count:
            base += 1
            if base % p:
                roots |= {pow(base, j * size // count, modulus) for j in range(count)}
    return [index for index in sorted(roots) if DirichletCharacter(modulus, index).conductor == modulus]


@lru_cache(maxsize=1 << 14)
def _primitive(conductor: int, order: int) -> list[DirichletCharacter]:
    """The characters with exactly this conductor and this order, by index."""
    parts = []
    for p, exponent in prime_powers(conductor):
        rest = conductor // p**exponent
        unit = rest * pow(rest, -1, p**exponent)  # is 1 modulo this prime power, and 0 modulo the others
        parts.append([index * unit for index in _local_indices(p, exponent, order)])
    characters = (DirichletCharacter(conductor, sum(choice) % conductor) for choice in product(*parts))
    return sorted(chi for chi in characters if chi.order == order)


def _conductors(primes: Collection[int], order: int) -> Iterator[int]:
    """In increasing order, the products of these primes that a character of this order may have as its conductor."""
    queue, seen = [1], {1}
    while queue and len(seen) < _MOST_TRIED:
        conductor = heappop(queue)
        if conductor > 1:
            yield conductor
        for p in primes:
            most = (4 if p == 2 else p) * gcd(order, p**order)
            larger = conductor * p
            if larger not in seen and larger % (most * p) and larger <= _MOST_CONDUCTOR_OF_GIVEN_PRIMES:
                seen.add(larger)
                heappush(queue, larger)


def characters_ramified_at(primes: Collection[int], order: int) -> Iterator[DirichletCharacter]:
    """The nontrivial primitive characters that ramify only at these primes and whose orders divide this one.

    >>> [chi.label for chi in characters_ramified_at([2, 3], 2)]
    ['3.2', '4.3', '8.3', '8.5', '12.11', '24.5', '24.11']
    """
    divisors = [d for d in range(2, order + 1) if order % d == 0]
    return (chi for conductor in _conductors(primes, order) for d in divisors for chi in _primitive(conductor, d))


def _has_angles(chi: DirichletCharacter, angles: Mapping[Operator, Fraction]) -> bool:
    return all(
        (chi.exponent(operator.norm) or 0) * operator.k % chi.order == angle * chi.order
        for operator, angle in angles.items()
    )


def convincing_character(
    angles: Mapping[Operator, Fraction], order: int, ramified: Collection[int], allowed: Collection[int] | None
) -> tuple[DirichletCharacter, Fraction] | None:
    """The character of least conductor that turns each a(l,k) by its angle, and the chance of such a fit.

    It ramifies at the norms in `ramified`, and if `allowed` is given, only at those primes. Over a number field it is
    taken at the norm. The result is None where no character fits with a chance up to `MOST_CHANCE`.

    >>> signs = {Operator(str(p), 1): Fraction(p % 4 // 2, 2) for p in (3, 5, 7, 11, 13, 17, 19, 23)}
    >>> convincing_character(signs, 2, [], None)
    (DirichletCharacter(modulus=4, index=3), Fraction(1, 256))
    """
    traces = {operator.norm for operator in angles if operator.k == 1}
    step = _CHANCE_OF_ZERO ** len(ramified) / order ** len(traces)
    unramified, chance = flint.fmpz(1), Fraction(0)
    for norm in {operator.norm for operator in angles}:
        unramified *= norm
    for conductor in range(3, MOST_CONDUCTOR + 1) if allowed is None else _conductors(allowed, order):
        if unramified.gcd(conductor) > 1 or any(gcd(conductor, norm) == 1 for norm in ramified):
            continue
        for chi in _primitive(conductor, order):
            chance += step
            if chance > MOST_CHANCE:
                return None
            if _has_angles(chi, angles):
                return chi, chance
    return None
