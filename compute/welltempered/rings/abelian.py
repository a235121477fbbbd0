"""Matrices on a finitely generated abelian group.

The generators have some `orders`, in which 0 stands for Z; the free ones are first. Row i is the image of generator i,
so column j is meant modulo the j-th order. A denominator is prime to all the finite orders.
"""

from collections.abc import Sequence

import flint
import numpy as np

from welltempered.rings.fields import BaseField
from welltempered.rings.integers import widened
from welltempered.rings.matrices import ExactMatrix

FACTOR_BITS = 160  # a larger order is searched only for its small primes and a prime cofactor


def torsion_primes(torsion: Sequence[int]) -> dict[int, int]:
    """The primes that are found in some orders, increasing, each with the number of orders that it divides.

    >>> torsion_primes([2, 2, 156])
    {2: 3, 3: 1, 13: 1}
    """
    primes = set()
    for number in map(flint.fmpz, set(torsion)):
        factors = number.factor() if number.bit_length() <= FACTOR_BITS else number.factor_smooth(40)
        primes |= {int(p) for p, _ in factors if p.is_probable_prime()}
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
    """On the group modulo its torsion."""
    if rank == matrix.size:
        return matrix
    return ExactMatrix.from_layers(matrix.field, matrix.numerators[:, :rank, :rank], matrix.denominator)


def on_torsion(matrix: ExactMatrix, torsion: Sequence[int], p: int) -> ExactMatrix:
    """On T/pT, for T the torsion, whose generators are the last and have these orders."""
    places = [i for i, order in enumerate(torsion, matrix.size - len(torsion)) if order % p == 0]
    numerators = widened(matrix.numerators[:, places][:, :, places], p) % p
    return ExactMatrix.from_layers(BaseField(p, matrix.field.order), numerators, matrix.denominator)
