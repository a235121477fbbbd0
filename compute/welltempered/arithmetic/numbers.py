"""Whole numbers."""

from collections.abc import Iterator
from functools import cache
from itertools import count
from math import gcd

import flint


def prime_factors(n: int) -> list[int]:
    """The distinct primes that divide n."""
    return [int(p) for p, _ in flint.fmpz(n).factor()]


@cache
def primitive_root(p: int) -> int:
    """The least primitive root modulo the prime p."""
    factors = prime_factors(p - 1)
    return next(g for g in range(1, p) if all(pow(g, (p - 1) // q, p) != 1 for q in factors))


def prime_powers(n: int) -> list[tuple[int, int]]:
    """The primes that divide n, each with its exponent."""
    return [(int(p), int(e)) for p, e in flint.fmpz(n).factor()]


def primes() -> Iterator[int]:
    """All the prime numbers, increasing."""
    return (n for n in count(2) if flint.fmpz(n).is_prime())


def prime_to(number: int, other: int) -> int:
    """The largest divisor that is prime to the other number; zero stays.

    >>> prime_to(360, 6), prime_to(0, 6)
    (5, 0)
    """
    while number and (other := gcd(number, other)) > 1:
        number //= other
    return number


def is_squarefree(n: int) -> bool:
    """Whether no square above 1 divides n."""
    return n != 0 and all(e == 1 for _, e in prime_powers(n))


def totient(n: int) -> int:
    """The number of units modulo n."""
    return int(flint.fmpz(n).euler_phi())
