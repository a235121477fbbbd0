"""The residue fields F_p in which all linear algebra is done."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import count
from math import gcd, lcm

import flint
import numpy as np

from welltempered.rings.fields import prime_factors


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
    """
    >>> powers_of_zeta(Residue(7, 2), 3).tolist()
    [1, 3, 2, 6, 4, 5]
    """
    p = residue.p
    zeta = residue.root if order % 2 == 0 else -pow(residue.root, (order + 1) // 2, p) % p
    return np.array([pow(zeta, e, p) for e in range(period_of(order))], np.uint32)


def split_primes(order: int) -> Iterator[int]:
    """The primes below 2^31 that are 1 modulo the order, from the largest down."""
    period = period_of(order)
    return (p for p in range((2**31 - 2) // period * period + 1, 2**20, -period) if flint.fmpz(p).is_prime())


def embeddings(p: int, order: int) -> list[Residue]:
    """All the maps from Z[z] to F_p, for a prime that is 1 modulo the order of z.

    >>> [residue.root for residue in embeddings(7, 3)]
    [4, 2]
    """
    roots = (pow(g, (p - 1) // order, p) for g in count(2))
    root = next(root for root in roots if all(pow(root, order // q, p) != 1 for q in prime_factors(order)))
    return [Residue(p, pow(root, e, p)) for e in range(1, order + 1) if gcd(e, order) == 1]
