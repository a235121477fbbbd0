"""What the highest weight says of a cusp form. The weights of forms end in 0, and the others are their twists."""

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


def motivic_weight(family: Family) -> int:
    """The w for which the Frobenius roots at a prime of norm q should have the size q^(w/2)."""
    return hodge_tate(family)[0] + hodge_tate(family)[-1]


def eigenvalue_bound(family: Family, operator: Operator) -> int:
    """A bound on the size of an eigenvalue in every embedding, at the primes of the level too.

    By Jacquet and Shalika, each Frobenius root is below q^((w+1)/2).
    """
    k = operator.k
    return comb(family.rank, k) * (isqrt(operator.norm ** (k * (motivic_weight(family) + 2 - k))) + 1)
