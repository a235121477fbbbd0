"""Hermite and Smith forms of dense integer matrices, as arrays of machine integers or Python's."""

from dataclasses import dataclass

import flint
import numpy as np

from welltempered.rings import modular
from welltempered.rings.integers import widened
from welltempered.rings.matrices import integer_product, to_flint
from welltempered.rings.pari import pari
from welltempered.rings.prime_fields import split_primes

SPARE_ROWS = 24


def from_flint(matrix: flint.fmpz_mat) -> np.ndarray:
    entries = np.array(list(map(int, matrix.entries())), object)
    return widened(entries.reshape(matrix.nrows(), matrix.ncols()), 1)


def solve(square: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, int]:
    """The x with square @ x = right, as numerators and their denominator."""
    if not right.size:
        return np.zeros(right.shape, np.int64), 1
    numerators, denominator = to_flint(square).solve(to_flint(right)).numer_denom()
    return from_flint(numerators), int(denominator)


def echelon_modulo(matrix: np.ndarray, p: int) -> modular.Echelon:
    return modular.echelon((matrix % p).astype(np.uint32, order="C"), p)


def pivots_of(hermite: np.ndarray) -> np.ndarray:
    return (hermite != 0).argmax(axis=1) if hermite.size else np.zeros(0, np.int64)


def _outside(rows: np.ndarray, hermite: np.ndarray) -> np.ndarray:
    """The places of the rows that are not in a lattice. Nearly all pivots are 1, and one product clears those."""
    pivots = pivots_of(hermite)
    is_unit = hermite[np.arange(len(hermite)), pivots] == 1
    others = np.setdiff1d(np.arange(rows.shape[1]), pivots[is_unit])
    rest = rows[:, others].astype(object) - integer_product(rows[:, pivots[is_unit]], hermite[is_unit][:, others])
    for row, pivot in zip(hermite[~is_unit][:, others], np.searchsorted(others, pivots[~is_unit]), strict=True):
        block = np.flatnonzero(rest[:, pivot]), np.flatnonzero(row)
        rest[np.ix_(*block)] -= np.outer(rest[block[0], pivot] // int(row[pivot]), row[block[1]].astype(object))
    return np.flatnonzero((rest != 0).any(axis=1))


def hermite_form(rows: np.ndarray) -> np.ndarray:
    """The Hermite basis of the lattice that some rows span. Of many rows it takes a sample, and then those it misses.

    >>> hermite_form(np.array([[4, 2, 0], [6, 0, 0], [2, 4, 0]])).tolist()
    [[2, 4, 0], [0, 6, 0]]
    """
    hermite, generator = rows[:0], np.random.default_rng(0)
    if not rows.size:
        return hermite
    chosen = echelon_modulo(rows, next(split_primes(1))).rows
    while len(rows):
        chosen = np.append(chosen, generator.permutation(len(rows))[: SPARE_ROWS + len(hermite) // 4])
        hermite = from_flint(to_flint(np.vstack([hermite, rows[chosen]])).hnf())
        hermite = hermite[(hermite != 0).any(axis=1)]
        rows = np.delete(rows, chosen, axis=0)
        rows, chosen = rows[_outside(rows, hermite)], chosen[:0]
    return hermite


@dataclass(frozen=True, eq=False)
class Quotient:
    """Z^n modulo some relations. Order 0 stands for Z and is first; then each order divides the next."""

    orders: tuple[int, ...]
    generators: np.ndarray  # as rows
    coordinates: np.ndarray  # a row times this is its class


def quotient(relations: np.ndarray) -> Quotient:
    """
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
        left, _, diagonal = pari().matrix(count, count, square.T.ravel().tolist()).matsnf(1)
        change = np.array([[int(x) for x in column] for column in left], object)
        orders[len(free) :] = [int(diagonal[i, i]) for i in range(count)]
        coordinates[involved, len(free) :] = change
        generators[len(free) :, involved] = solve(change, np.eye(count, dtype=np.int64))[0]
    kept = sorted((i for i in range(size) if orders[i] != 1), key=lambda i: orders[i])
    for i in kept:
        if orders[i]:
            coordinates[:, i] %= orders[i]
            if all(orders):
                generators[i] %= orders[kept[-1]]
    return Quotient(tuple(orders[i] for i in kept), widened(generators[kept], 1), widened(coordinates[:, kept], 1))
