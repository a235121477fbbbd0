"""The Smith form, as the structure of an abelian group with some relations."""

from dataclasses import dataclass

import numpy as np

from welltempered.arithmetic.arrays import widened
from welltempered.arithmetic.pari import pari
from welltempered.linalg.integral.hermite import hermite_form
from welltempered.linalg.integral.squares import solve
from welltempered.linalg.matrices import integer_product


@dataclass(frozen=True, eq=False)
class Quotient:
    """Z^n modulo some relations. Order 0 stands for Z and is first; then each order divides the next."""

    orders: tuple[int, ...]
    generators: np.ndarray  # as rows
    coordinates: np.ndarray  # a row times this is its class


def quotient(relations: np.ndarray) -> Quotient:
    """The abelian group Z^m modulo these rows, as a sum of cyclic groups. A free one has the order 0.

    >>> quotient(np.array([[2, 0, 0], [0, 0, 3]])).orders
    (0, 6)
    """
    size, is_involved = relations.shape[1], (relations != 0).any(axis=0)
    involved, free = np.flatnonzero(is_involved), np.flatnonzero(~is_involved)
    orders, generators, coordinates = [0] * size, np.zeros((size, size), object), np.zeros((size, size), object)
    generators[np.arange(len(free)), free] = coordinates[free, np.arange(len(free))] = 1
    if count := len(involved):
        square, hermite = np.zeros((count, count), object), hermite_form(relations[:, involved])
        square[: len(hermite)] = hermite
        left, right, diagonal = pari().matrix(count, count, square.T.ravel().tolist()).matsnf(1)
        change, back = (np.array([list(map(int, column)) for column in each], object) for each in (left, right))
        orders[len(free) :] = [int(diagonal[i, i]) for i in range(count)]
        coordinates[involved, len(free) :] = change
        if len(hermite) == count:
            # The change has long entries, and this spares inverting it.
            inverse = integer_product(back, square) // np.array(orders[len(free) :], object)[:, None]
        else:
            inverse = solve(change, np.eye(count, dtype=np.int64))[0]
        generators[len(free) :, involved] = inverse
    kept = sorted((i for i in range(size) if orders[i] != 1), key=lambda i: orders[i])
    for i in kept:
        if orders[i]:
            coordinates[:, i] %= orders[i]
            if all(orders):
                generators[i] %= orders[kept[-1]]
    return Quotient(tuple(orders[i] for i in kept), widened(generators[kept], 1), widened(coordinates[:, kept], 1))
