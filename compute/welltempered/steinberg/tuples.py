"""Sums of ordered tuples of vectors in Z^n. Those that span form a free resolution of the Steinberg module."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from welltempered import _native
from welltempered.arithmetic.arrays import determinants, product


def faces_of(vectors: np.ndarray) -> np.ndarray:
    """For a stack of tuples, each one without each of its vectors in turn: by tuple, face, vector and coordinate."""
    places = np.arange(vectors.shape[1])
    return np.asarray(vectors[:, [np.delete(places, i) for i in places]])


def relations_of(vectors: np.ndarray) -> np.ndarray:
    """For a stack of tuples of n + 1 vectors, the minors of the faces, signed so that they are a linear relation.

    >>> relations_of(np.array([[[1, 0], [0, 1], [2, 3]]])).tolist()
    [[-2, -3, 1]]
    """
    count, length, rank = vectors.shape
    minors = determinants(faces_of(vectors).reshape(-1, rank, rank)).reshape(count, length)
    return np.asarray(minors * (-1) ** np.arange(length))


def permutation_signs(orders: np.ndarray) -> np.ndarray:
    """The sign of each row, as a permutation."""
    earlier, later = np.triu_indices(orders.shape[1], 1)
    return np.asarray((-1) ** np.count_nonzero(orders[:, earlier] > orders[:, later], axis=1))


@dataclass(frozen=True, eq=False)
class Sums:
    """Several sums of tuples of one length. Each term has an owner, the number of the sum that holds it."""

    owners: np.ndarray
    vectors: np.ndarray  # by term, vector and coordinate
    coefficients: np.ndarray

    @staticmethod
    def each(vectors: np.ndarray) -> "Sums":
        """Each tuple of a stack as a sum of its own."""
        return Sums(np.arange(len(vectors)), vectors, np.ones(len(vectors), np.int64))

    @staticmethod
    def joined(parts: Sequence["Sums"]) -> "Sums":
        """The terms of all the parts, with the owners that they have."""
        return Sums(*map(np.concatenate, zip(*((p.owners, p.vectors, p.coefficients) for p in parts), strict=True)))

    def __neg__(self) -> "Sums":
        return Sums(self.owners, self.vectors, -self.coefficients)

    def only(self, chosen: np.ndarray) -> "Sums":
        """The terms that a mask or some places choose."""
        return Sums(self.owners[chosen], self.vectors[chosen], self.coefficients[chosen])

    def times(self, matrices: np.ndarray) -> "Sums":
        """Each sum times each matrix. Sum i times matrix j has the number i * len(matrices) + j."""
        count = len(matrices)
        owners = (self.owners[:, None] * count + np.arange(count)).ravel()
        vectors = product(self.vectors[:, None], matrices).reshape(-1, *self.vectors.shape[1:])
        return Sums(owners, vectors, np.repeat(self.coefficients, count))

    def boundary(self) -> "Sums":
        """The alternating sums of the faces. Of n vectors, those that do not span are left out."""
        _, length, rank = self.vectors.shape
        coefficients = np.outer(self.coefficients, (-1) ** np.arange(length)).ravel()
        faces = Sums(np.repeat(self.owners, length), faces_of(self.vectors).reshape(-1, length - 1, rank), coefficients)
        return faces.only(determinants(faces.vectors) != 0) if length == rank + 1 else faces

    def reduced(self) -> "Sums":
        """Tuples of n vectors as sums of bases of Z^n, or tuples of n + 1 as sums of Voronoi cells.

        The first commutes with GL_n(Z). The second commutes with the boundary, up to the order and signs of vectors.
        """
        terms, vectors, coefficients = _native.reduce_ordered(np.ascontiguousarray(self.vectors))
        return Sums(self.owners[terms], vectors, self.coefficients[terms] * coefficients)
