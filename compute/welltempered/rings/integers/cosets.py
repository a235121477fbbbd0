"""The points of the other congruence subgroups over Z: cosets, each named by one integer.

For a subgroup H of GL_n(Z/N) the points are the cosets Hx that GL_n(Z) reaches from H.
"""

from abc import abstractmethod
from collections.abc import Sequence
from copy import copy
from math import comb, prod
from typing import Self

import numpy as np

from welltempered.arithmetic.arrays import determinants
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.numbers import prime_factors
from welltempered.coefficients.highest_weights import compounds
from welltempered.coefficients.points import Move, Points, ProjectivePoints
from welltempered.errors import RequestError, TooLargeError
from welltempered.rings.integers.matrix_groups import MatrixGroup, codes, decoded, inverses_modulo, unit_inverses
from welltempered.runtime import report, spans

Images = tuple[np.ndarray, np.ndarray]  # names (or -1) and twists, by point and matrix


def projective_size(length: int, level: int) -> int:
    """The number of points of P^(length-1)(Z/level)."""
    primes = prime_factors(level)
    return int((level // prod(primes)) ** (length - 1) * prod((p**length - 1) // (p - 1) for p in primes))


def check_flags(rank: int, dimensions: Sequence[int], level: int) -> None:
    """Refuses flags with these dimensions, modulo this level, where they are too many to number."""
    if any(comb(rank, j) > 16 or level ** (comb(rank, j) - 1) >= 2**30 for j in dimensions):
        raise TooLargeError("the subgroup is too small: a Grassmannian must lie in a space of under 2^30 points")
    if prod(projective_size(comb(rank, j), level) for j in dimensions) >= 2**63:
        raise TooLargeError("the subgroup is too small: its flags cannot be numbered in 63 bits")


def check_matrices(rank: int, level: int) -> None:
    """Refuses a level modulo which the matrices are too many to number."""
    if level ** (rank**2) >= 2**63:
        raise TooLargeError(f"the level {level} is too large for this subgroup: N^(n^2) must be below 2^63")


class CosetPoints(Points):
    """The cosets of a congruence subgroup, found as an orbit under generators of GL_n(Z)."""

    s = 0  # f(cell g, point g) = sign(det g)^s f(cell, point)

    def __init__(self, rank: int, level: int, start: int, order: int = 1) -> None:
        self.rank, self.level, self.order = rank, level, order
        identity = np.eye(rank, dtype=np.int64)
        generators = [np.diag([-1] + [1] * (rank - 1)), np.roll(identity, 1, axis=0)]
        # A longer stride shortens the walk along the orbit of a shear.
        generators += [identity + t * np.outer(identity[0], identity[1]) for t in (1, 7) if rank > 1]
        self.names = front = np.array([start], np.int64)
        while len(front):
            report("cosets", len(self.names))
            found = np.unique(self._near(front, generators))
            front = found[self.names[np.searchsorted(self.names, found) % len(self.names)] != found]
            self.names = np.sort(np.append(self.names, front), kind="stable")
        self.size = len(self.names)

    def _near(self, front: np.ndarray, generators: list[np.ndarray]) -> np.ndarray:
        parts = [self._images(front[span], np.array(generators))[0] for span in spans(len(front), 2**16)]
        return np.concatenate(parts).ravel()

    @abstractmethod
    def _images(self, names: np.ndarray, matrices: np.ndarray) -> Images:
        """Each point times each matrix."""

    def with_sign(self, s: int) -> Self:
        """The same cosets, on which a matrix of determinant -1 acts with the further sign (-1)^s."""
        points = copy(self)
        points.s = s
        return points

    def _move(self, matrices: np.ndarray, signs: np.ndarray) -> Move:
        flips = np.where(signs < 0, self.s * (self.period // 2), 0)

        def move(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            names, twists = self._images(self.names[points], matrices)
            targets = np.searchsorted(self.names, names) % self.size
            if ((self.names[targets] != names) & (names >= 0)).any():
                raise RequestError("the operator is not defined for this subgroup: no element has its determinant")
            return np.where(names < 0, -1, targets).astype(np.int32), ((twists + flips) % self.period).astype(np.int32)

        return move

    def permutes(self, matrices: np.ndarray) -> bool:
        return bool((np.gcd(determinants(matrices), self.level) == 1).all())

    def pull(self, matrices: np.ndarray) -> Move:
        return self._move(inverses_modulo(matrices % self.level, self.level), determinants(matrices))

    def push(self, matrices: np.ndarray) -> Move | None:
        return self._move(matrices, determinants(matrices))


class FlagPoints(CosetPoints):
    """For a block triangular group: the spans of the bottom j rows, for some j, by their Pluecker coordinates.

    A matrix that is singular modulo the level acts on those by its minors over their common divisor, and kills a flag
    unless they all stay primitive. The nebentype is that of the bottom row.

    >>> FlagPoints(3, [1, 2], DirichletCharacter(2)).size
    21
    """

    def __init__(self, rank: int, dimensions: Sequence[int], character: DirichletCharacter) -> None:
        self.level = level = character.modulus
        trivial = DirichletCharacter(level)
        check_flags(rank, dimensions, level)
        self._spaces = {
            j: ProjectivePoints(comb(rank, j), trivial if j > 1 else character, 0).space for j in dimensions
        }
        # The first point of each space is that of the top rows.
        start = self._images(np.zeros(1, np.int64), np.eye(rank, dtype=np.int64)[None, ::-1].copy())[0]
        super().__init__(rank, level, int(start[0, 0]), character.order)

    def _images(self, names: np.ndarray, matrices: np.ndarray) -> Images:
        images, twists, stride = np.zeros((len(names), len(matrices)), np.int64), 0, 1
        dead = np.gcd(np.gcd.reduce(matrices, axis=(1, 2)), self.level) > 1
        for j, space in self._spaces.items():
            minors = compounds(matrices, j)
            if j > 1:
                minors = minors // np.maximum(np.gcd.reduce(minors, axis=(1, 2), keepdims=True), 1)
            targets, more = space.act((names // stride % space.size).astype(np.int32), np.ascontiguousarray(minors))
            images += targets * np.int64(stride)
            dead, twists, stride = dead | (targets < 0), twists + more, stride * space.size
        return np.where(dead, -1, images), np.asarray(twists)


class VectorPoints(CosetPoints):
    """For Gamma_1: the primitive rows modulo N.

    >>> VectorPoints(2, 5).size
    24
    """

    def __init__(self, rank: int, level: int) -> None:
        super().__init__(rank, level, 1 % level)

    def _images(self, names: np.ndarray, matrices: np.ndarray) -> Images:
        rows = (decoded(names, self.level, self.rank) @ (matrices % self.level) % self.level).transpose(1, 0, 2)
        images = codes(rows, self.level)
        if not self.permutes(matrices):
            images[np.gcd(np.gcd.reduce(rows, axis=2), self.level) > 1] = -1
        return images, np.zeros(images.shape, np.int32)


class MatrixPoints(CosetPoints):
    """The cosets of a group with generators, or without them of the matrices diag(*, 1, ..., 1).

    The latter meet SL_n in Gamma(N), and give it the classical Hecke operators.

    >>> MatrixPoints(2, 5).size
    120
    """

    def __init__(self, rank: int, level: int, group: MatrixGroup | None = None) -> None:
        check_matrices(rank, level)
        self._group, self.level = group, level
        super().__init__(rank, level, int(self._names(np.eye(rank, dtype=np.int64)[None] % level)[0]))

    def _names(self, stack: np.ndarray) -> np.ndarray:
        if self._group is None:
            stack[:, 0] = stack[:, 0] * unit_inverses(determinants(stack), self.level)[:, None] % self.level
        else:
            stack = self._group.least(stack)
        return codes(stack.reshape(len(stack), stack.shape[1] ** 2), self.level)

    def _images(self, names: np.ndarray, matrices: np.ndarray) -> Images:
        if not self.permutes(matrices):
            raise RequestError("for this subgroup an operator must be prime to the level")
        n, level = self.rank, self.level
        stack = decoded(names, level, n * n).reshape(-1, 1, n, n) @ (matrices % level) % level
        images = self._names(stack.reshape(-1, n, n)).reshape(len(names), len(matrices))
        return images, np.zeros(images.shape, np.int32)
