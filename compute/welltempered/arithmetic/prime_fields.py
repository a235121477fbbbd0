"""The residue fields F_p in which all linear algebra is done."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import count, takewhile
from math import gcd, lcm

import flint
import numpy as np

from welltempered.arithmetic.numbers import prime_factors

LARGE_PRIMES = 2**61  # FLINT's matrices take primes up to here


@dataclass(frozen=True)
class Residue:
    """The map from Z[z] to F_p that takes z to `root`. The prime is below 2^31."""

    p: int
    root: int = 1


def period_of(order: int) -> int:
    """Signs and powers of z are powers of one root of unity, zeta, of this order. So z = zeta^(period/order)."""
    return lcm(2, order)


@cache
def powers_of_zeta(residue: Residue, order: int) -> np.ndarray:
    """The powers of zeta in the residue field. Here zeta generates the group of -1 and z, and z has this order.

    >>> powers_of_zeta(Residue(7, 2), 3).tolist()
    [1, 3, 2, 6, 4, 5]
    """
    p = residue.p
    zeta = residue.root if order % 2 == 0 else -pow(residue.root, (order + 1) // 2, p) % p
    return np.array([pow(zeta, e, p) for e in range(period_of(order))], np.uint32)


@cache
def _place_below(limit: int, order: int) -> tuple[int, int]:
    period = period_of(order)
    p = next(p for p in range((limit - 2) // period * period + 1, 0, -period) if flint.fmpz(p).is_prime())
    return p, root_of_unity(p, order)


def split_places(order: int, below: int = LARGE_PRIMES) -> Iterator[tuple[int, int]]:
    """The primes that are 1 modulo the order, downwards, each with a root of unity of that order."""
    while True:
        below, root = _place_below(below, order)
        yield below, root


def split_primes(order: int) -> Iterator[int]:
    """The primes from 2^31 down to 2^20 that hold the roots of unity of this order. The kernels take no larger."""
    return takewhile((2**20).__lt__, (p for p, _ in split_places(order, 2**31)))


def root_of_unity(p: int, order: int) -> int:
    """A root of unity of exactly this order modulo p. The order divides p - 1."""
    roots = (pow(g, (p - 1) // order, p) for g in count(2))
    return next(root for root in roots if all(pow(root, order // q, p) != 1 for q in prime_factors(order)))


def conjugates(root: int, order: int, p: int) -> list[int]:
    """All roots of unity of this order modulo p, from one of them."""
    return [pow(root, j, p) for j in range(1, order + 1) if gcd(j, order) == 1]


def embeddings(p: int, order: int) -> list[Residue]:
    """All the maps from Z[z] to F_p, for a prime that is 1 modulo the order of z.

    >>> [residue.root for residue in embeddings(7, 3)]
    [4, 2]
    """
    return [Residue(p, root) for root in conjugates(root_of_unity(p, order), order, p)]
