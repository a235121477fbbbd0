"""Matrices on a finitely generated abelian group.

The generators have some `orders`, in which 0 stands for Z; the free ones are first. Row i is the image of generator i,
so column j is meant modulo the j-th order. A denominator is prime to all the finite orders.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import prod

import flint
import numpy as np

from welltempered.arithmetic.arrays import widened
from welltempered.arithmetic.base_fields import BaseField
from welltempered.linalg.matrices import ExactMatrix

FACTOR_BITS = 160  # a larger number is searched only for primes of about SMOOTH_BITS
SMOOTH_BITS = 40


@lru_cache(256)
def factored(order: int) -> tuple[frozenset[int], int]:
    """The primes that are found in an order, and the composite factor that is left, or 1."""
    parts = [flint.fmpz(order)]
    if order.bit_length() > FACTOR_BITS:
        parts = [part for part, _ in parts[0].factor_smooth(SMOOTH_BITS)]
    parts = [p for part in parts for p, _ in (part.factor() if part.bit_length() <= FACTOR_BITS else [(part, 1)])]
    primes = frozenset(int(part) for part in parts if part.is_probable_prime())
    return primes, prod(int(part) for part in parts if int(part) not in primes)


def torsion_primes(torsion: Sequence[int]) -> dict[int, int]:
    """The primes that are found in some orders, increasing, each with the number of orders that it divides.

    >>> torsion_primes([2, 2, 156])
    {2: 3, 3: 1, 13: 1}
    """
    primes = {p for order in set(torsion) for p in factored(int(order))[0]}
    return {p: sum(order % p == 0 for order in torsion) for p in sorted(primes)}


def is_zero(numerators: np.ndarray, orders: Sequence[int]) -> bool:
    """Whether each row is zero in the group."""
    rank = list(orders).count(0)
    return not numerators[:, :rank].any() and not (numerators[:, rank:] % np.array(orders[rank:], object)).any()


def respects_orders(numerators: np.ndarray, orders: Sequence[int]) -> bool:
    """Whether the rows define a homomorphism: a generator's order must kill its image.

    >>> [respects_orders(np.array([[1, entry], [0, 1]]), (2, 4)) for entry in (1, 2)]
    [False, True]
    """
    rank = list(orders).count(0)
    return is_zero(numerators[rank:] * np.array(orders[rank:], object)[:, None], orders)


def on_free_part(matrix: ExactMatrix, rank: int) -> ExactMatrix:
    """The matrix of an endomorphism on the group modulo its torsion, which has this rank."""
    if rank == matrix.size:
        return matrix
    return ExactMatrix.from_layers(matrix.field, matrix.numerators[:, :rank, :rank], matrix.denominator)


def on_torsion(matrix: ExactMatrix, torsion: Sequence[int], p: int) -> ExactMatrix:
    """On T/pT, for T the torsion, whose generators are the last and have these orders."""
    places = [i for i, order in enumerate(torsion, matrix.size - len(torsion)) if order % p == 0]
    numerators = widened(matrix.numerators[:, places][:, :, places], p) % p
    return ExactMatrix.from_layers(BaseField(p, matrix.field.order), numerators, matrix.denominator)
