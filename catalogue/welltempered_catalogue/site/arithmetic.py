"""What there is to compute over a ring: its ideals of each norm, their characters, and the degrees."""

import threading
from contextlib import suppress
from functools import lru_cache
from math import gcd, lcm, prod

import flint

from welltempered.errors import ComputationError
from welltempered.family import ring_kind
from welltempered.rings import ideals, quotients, registry
from welltempered.rings.characters import DirichletCharacter
from welltempered.rings.field_rings import field_ring
from welltempered.rings.pari import pari

_PARI = threading.Lock()


def start() -> None:
    """PARI can start only on the main thread. Where it has not, questions over a number field raise an error."""
    with suppress(ComputationError):
        pari()


def _phi(n: int) -> int:
    return int(flint.fmpz(n).euler_phi())


@lru_cache(maxsize=1 << 16)
def orbit_count(modulus: int) -> int:
    """The number of Galois orbits of Dirichlet characters: that of the cyclic subgroups of the units.

    >>> [orbit_count(n) for n in (1, 7, 8, 12, 13)]
    [1, 4, 4, 4, 6]
    """
    cycles: list[int] = []
    for p, e in flint.fmpz(modulus).factor():
        cycles += [2, 2 ** (int(e) - 2)] if p == 2 and e > 1 else [_phi(int(p**e))]
    count = 1
    for q, e in flint.fmpz(lcm(*cycles)).factor():
        powers: list[int] = [int(q) ** j for j in range(int(e) + 1)]
        killed = [prod(gcd(cycle, power) for cycle in cycles) for power in powers]
        count *= 1 + sum((killed[j] - killed[j - 1]) // _phi(powers[j]) for j in range(1, len(powers)))
    return count


@lru_cache(maxsize=1 << 12)
def conjugates(modulus: int, index: int) -> frozenset[int]:
    """The Conrey indices in the Galois orbit of a character."""
    order = DirichletCharacter(modulus, index).order
    return frozenset(pow(index, j, modulus) or 1 for j in range(1, order + 1) if gcd(j, order) == 1)


@lru_cache(maxsize=1 << 16)
def least_conjugate(modulus: int, index: int) -> int:
    return min(conjugates(modulus, index))


@lru_cache(maxsize=256)
def vcd(ring: str, rank: int) -> int:
    with _PARI:
        return registry.vcd(ring, rank)


@lru_cache(maxsize=256)
def scalar_k(ring: str, rank: int) -> int:
    with _PARI:
        return registry.scalar_k(ring, rank)


@lru_cache(maxsize=256)
def discriminant(ring: str) -> int:
    """That of a quaternion algebra, which has only the levels prime to it. For other rings, 1."""
    with _PARI:
        return registry.algebra_of(ring).discriminant if ring_kind(ring) == "algebra" else 1


@lru_cache(maxsize=1 << 18)
def ideal_count(ring: str, norm: int) -> int:
    """How many ideals of a number field have this norm."""
    with _PARI:
        return ideals.count_of_norm(field_ring(ring).field, norm)


@lru_cache(maxsize=1 << 12)
def character_indices(ring: str, level: str) -> frozenset[int]:
    """Over a number field, the indices of the characters that `--character all` gives."""
    with _PARI:
        modulus = ideals.ideal_labelled(field_ring(ring).field, level)
        return frozenset(int(eta.label.rpartition(".")[2]) for eta in quotients.orbit_representatives(modulus))
