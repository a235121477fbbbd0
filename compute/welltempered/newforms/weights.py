"""What the highest weight says of a cusp form. The weights of forms end in 0, and the others are their twists."""

from collections.abc import Iterable
from functools import lru_cache
from math import comb, isqrt

from welltempered.family import Family, Operator


def highest_weight(family: Family) -> tuple[int, ...]:
    """The family's highest weight. Where the embeddings have different ones, it is the most spread."""
    return max(family.weights)


def classical_weight(family: Family) -> int:
    """The weight k of the forms of a family of rank 2."""
    return highest_weight(family)[0] + 2


def is_pure(family: Family) -> bool:
    """Whether the weight is symmetric. Only such a weight has cusp forms (Borel and Wallach)."""
    return len({a + b for weight in family.weights for a, b in zip(weight, reversed(weight), strict=True)}) == 1


def hodge_tate(family: Family) -> tuple[int, ...]:
    """The Hodge-Tate weights of the family's forms, increasing.

    >>> hodge_tate(Family(3, highest_weight=(20, 10, 0)))
    (0, 11, 22)
    """
    return tuple(w + i for i, w in enumerate(reversed(highest_weight(family))))


@lru_cache(64)
def motivic_weight(family: Family) -> int:
    """The w for which the Frobenius roots at a prime of norm q should have the size q^(w/2)."""
    return hodge_tate(family)[0] + hodge_tate(family)[-1]


def eigenvalue_bound(family: Family, operator: Operator) -> int:
    """A bound on the size of an eigenvalue in every embedding, at the primes of the level too.

    By Jacquet and Shalika, each Frobenius root is below q^((w+1)/2).
    """
    return _bound(family.rank, motivic_weight(family), operator.norm, operator.k)


@lru_cache(4096)
def _bound(rank: int, weight: int, norm: int, k: int) -> int:
    return comb(rank, k) * (isqrt(norm ** (k * (weight + 2 - k))) + 1)


def eigenvalue_bounds(family: Family, operators: Iterable[Operator]) -> list[int]:
    """The `eigenvalue_bound` of each of these operators."""
    weight = motivic_weight(family)
    return [_bound(family.rank, weight, operator.norm, operator.k) for operator in operators]


def bound_bits(family: Family, operators: Iterable[Operator]) -> int:
    """The length of the largest `eigenvalue_bound` of these operators."""
    return max(eigenvalue_bounds(family, operators), default=0).bit_length()
