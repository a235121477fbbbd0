"""What the name of a congruence subgroup says, over any ring."""

import math
from collections.abc import Sequence

from welltempered.family import Family


def block_sizes(family: Family) -> tuple[int, ...] | None:
    """The sizes of the blocks of a block triangular subgroup, from the top; None for any other subgroup."""
    name, rank = family.subgroup, family.rank
    if name.startswith("parabolic("):
        return tuple(map(int, name.removeprefix("parabolic(").removesuffix(")").split(",")))
    return {"gamma0": (1,) if rank == 1 else (rank - 1, 1), "iwahori": (1,) * rank}.get(name)


def takes_nebentype(family: Family) -> bool:
    """Whether the bottom right entry is a character of the subgroup that is not bound to be trivial."""
    blocks = block_sizes(family)
    return blocks is not None and blocks[-1] == 1


def has_relations_at_level(family: Family) -> bool:
    """Whether every integer matrix acts on the points, so that the Hecke algebra of GL_n acts at any prime."""
    return family.subgroup == "gamma1" or block_sizes(family) == (family.rank - 1, 1)


def _density(sizes: tuple[int, ...], primes: Sequence[int]) -> float:
    """The logarithm of the share of the invertible matrices among the block diagonal ones."""
    return sum(math.log1p(-(float(p) ** -i)) for p in primes for size in sizes for i in range(1, size + 1))


def log_index_at(family: Family, norm: int, primes: Sequence[int]) -> float:
    """The logarithm of the number of points, from the norms of the level and its primes. Generators count as none."""
    rank, blocks = family.rank, block_sizes(family)
    if blocks:
        exponent, inner = (rank**2 - sum(size**2 for size in blocks)) // 2, _density(blocks, primes)
    elif family.subgroup == "gamma1":
        exponent, inner = rank, _density((rank - 1,), primes)
    else:
        exponent, inner = rank**2 - 1, _density((1,), primes)
    return exponent * math.log(norm) + _density((rank,), primes) - inner
