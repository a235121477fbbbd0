"""What there is to compute over a ring: its levels of each norm, their characters, and the degrees."""

import threading
from collections.abc import Callable
from functools import lru_cache
from math import gcd, lcm, prod
from typing import TypeVar

import flint

from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.numbers import totient
from welltempered.family import Family
from welltempered.newforms.scope import ground_of
from welltempered.rings.table import kind_of, ring_of

Value = TypeVar("Value")

PARI_LOCK = threading.RLock()  # PARI serves one thread at a time, and a site has several


def with_pari(work: Callable[..., Value], *arguments: object) -> Value:
    """The result of work that may use PARI, done while no other thread does."""
    with PARI_LOCK:
        return work(*arguments)


@lru_cache(maxsize=256)
def has_ideals(ring: str) -> bool:
    """Whether the ring's levels are ideals with labels such as 65.2, and not whole numbers."""
    return kind_of(ring).levels_are_ideals


@lru_cache(maxsize=256)
def vcd(ring: str, rank: int) -> int:
    """The virtual cohomological dimension, above which there is only torsion."""
    with PARI_LOCK:
        return ring_of(ring).vcd(rank)


@lru_cache(maxsize=256)
def degree_over_q(ring: str, rank: int) -> int:
    """The rank over Z of the lattice on which the group acts."""
    with PARI_LOCK:
        return ring_of(ring).lattice(rank).size


@lru_cache(maxsize=256)
def discriminant(ring: str) -> int:
    """The discriminant of a quaternion algebra, which has only the levels prime to it. For other rings, 1."""
    with PARI_LOCK:
        return ring_of(ring).discriminant


@lru_cache(maxsize=1 << 18)
def _ideal_count(ring: str, norm: int) -> int:
    with PARI_LOCK:
        return ring_of(ring).level_count(norm)


def levels_of_norm(ring: str, norm: int) -> list[str]:
    """The labels of the ring's levels that have this norm.

    >>> levels_of_norm("Z", 5), levels_of_norm("Q(sqrt(-1))", 5), levels_of_norm("Q(sqrt(-1))", 3)
    (['5'], ['5.1', '5.2'], [])
    """
    if gcd(norm, discriminant(ring)) > 1:
        return []
    if not has_ideals(ring):
        return [str(norm)]
    return [f"{norm}.{index}" for index in range(1, _ideal_count(ring, norm) + 1)]


@lru_cache(maxsize=1 << 16)
def orbit_count(modulus: int) -> int:
    """The number of Galois orbits of Dirichlet characters: that of the cyclic subgroups of the units.

    >>> [orbit_count(n) for n in (1, 7, 8, 12, 13)]
    [1, 4, 4, 4, 6]
    """
    cycles: list[int] = []
    for p, e in flint.fmpz(modulus).factor():
        cycles += [2, 2 ** (int(e) - 2)] if p == 2 and e > 1 else [totient(int(p**e))]
    total = 1
    for q, e in flint.fmpz(lcm(*cycles)).factor():
        powers: list[int] = [int(q) ** j for j in range(int(e) + 1)]
        killed = [prod(gcd(cycle, power) for cycle in cycles) for power in powers]
        total *= 1 + sum((killed[j] - killed[j - 1]) // totient(powers[j]) for j in range(1, len(powers)))
    return total


@lru_cache(maxsize=1 << 12)
def conjugates(label: str, characteristic: int = 0) -> frozenset[str]:
    """The Conrey labels of the characters whose spaces are conjugate to this one's.

    In characteristic p they are only its images under Frobenius.

    >>> sorted(conjugates("7.3")), sorted(conjugates("7.3", 13))
    (['7.3', '7.5'], ['7.3'])
    """
    eta = DirichletCharacter.from_label(label)
    if characteristic:
        exponents = {pow(characteristic, j, eta.order) for j in range(eta.order)}
    else:
        exponents = {j for j in range(eta.order) if gcd(j, eta.order) == 1}
    return frozenset(f"{eta.modulus}.{pow(eta.index, j, eta.modulus) or 1}" for j in exponents)


@lru_cache(maxsize=1 << 12)
def ideal_characters(ring: str, level: str) -> frozenset[str]:
    """Over a number field, the labels of the characters that `--character all` gives."""
    with PARI_LOCK:
        return frozenset(ring_of(ring).reader().characters("all", [level])(level))


@lru_cache(maxsize=1 << 12)
def has_more_orbits(ring: str, level: str, count: int) -> bool:
    """Whether the forms of a level have more orbits of characters than this."""
    with PARI_LOCK:
        return ground_of(Family(2, ring=ring)).orbit_representative(level, count) is not None
