"""Systems whose entries are small fractions. What is built modulo one prime then serves every other."""

from dataclasses import replace
from math import isqrt

import numpy as np

from welltempered.errors import ComputationError
from welltempered.linalg.modular.sparse import Sparse


def fits(height: int, p: int) -> bool:
    """Whether residues tell apart the fractions with numerators and denominators up to this height."""
    return 2 * height**2 < p


def fraction(residue: int, p: int) -> tuple[int, int]:
    """The numerator and denominator, at most sqrt(p/2) in size, of the fraction with this residue modulo p.

    >>> fraction(-2 * pow(3, -1, 101) % 101, 101)
    (2, -3)
    """
    most, (r0, r1, t0, t1) = isqrt(p // 2), (p, residue, 0, 1)
    while r1 > most:
        r0, r1, t0, t1 = r1, r0 % r1, t1, t0 - r0 // r1 * t1
    if abs(t1) > most:
        raise ComputationError(f"{residue} is no small fraction modulo {p}")
    return r1, t1


def residues(fractions: list[tuple[int, int]], p: int) -> np.ndarray:
    """Some fractions, given as numerators and denominators, modulo a prime."""
    return np.array([a * pow(b, -1, p) % p for a, b in fractions], np.uint32)


class SmallFractions:
    """A matrix whose entries all `fit` its prime.

    >>> halves = Sparse.of_table(np.array([[0, 1]], np.int32), np.array([[100, 51]], np.uint32), 2, 101)
    >>> SmallFractions(halves).modulo(7).values.tolist()
    [6, 4]
    """

    def __init__(self, matrix: Sparse) -> None:
        values, p = matrix.values, matrix.p
        rare = np.flatnonzero((values != 1) & (values != p - 1))
        distinct, numbers = np.unique(values[rare], return_inverse=True)
        self._codes = (values != 1).astype(np.min_scalar_type(len(distinct) + 2))
        self._codes[rare] = numbers + 2
        self._fractions = [(1, 1), (-1, 1), *(fraction(int(value), p) for value in distinct)]
        self._pattern = replace(matrix, values=values[:0].copy())

    def modulo(self, p: int) -> Sparse:
        """The same matrix of fractions modulo another prime."""
        return replace(self._pattern, values=residues(self._fractions, p)[self._codes], p=p)
