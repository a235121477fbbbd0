"""The cohomology that holds the classical forms of a family, written down as Manin symbols modulo a prime.

In rank 2 over Z the retract is a tree, and its top cochains are the symbols [X^i Y^(g-i), (c : d)] for g = k - 2. The
operators act by Heilbronn's matrices, which are the same for every level, character and weight.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from welltempered import _native
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.prime_fields import Residue, powers_of_zeta
from welltempered.coefficients.points import ProjectivePoints
from welltempered.family import Family
from welltempered.linalg.modular import modular
from welltempered.newforms.weights import highest_weight

# The exchange, the reflection, the rotation of order 3 and its square.
_RELATIONS = np.array([[[0, -1], [1, 0]], [[-1, 0], [0, 1]], [[0, -1], [1, -1]], [[-1, 1], [-1, 0]]], np.int64)
_IS_ODD = True  # the reflection reverses the top cell, so the cohomology of GL_2 has this sign


class Lattices(NamedTuple):
    """Some of the l + 1 lattices of T(l), whose sum goes into one row of a result."""

    l: int
    first: int
    last: int
    row: int = 0
    weight: int = 1


class Terms(NamedTuple):
    """Heilbronn's matrices for some `Lattices`, with the row and the weight of each."""

    matrices: np.ndarray
    places: np.ndarray


@lru_cache(64)
def heilbronn_terms(lattices: tuple[Lattices, ...]) -> Terms:
    """The terms of these lattices. The levels of a run ask for the same ones.

    >>> heilbronn_terms((Lattices(2, 0, 3),)).matrices.reshape(-1, 4).tolist()
    [[2, 0, 0, 1], [2, -1, 0, 1], [-1, 0, 1, -2], [1, 0, 0, 2]]
    """
    parts = [_native.heilbronn(each.l, each.first, each.last) for each in lattices]
    places = np.array([(each.row, each.weight) for each in lattices], np.int64)
    return Terms(np.concatenate(parts), places.repeat(list(map(len, parts)), axis=0))


@lru_cache(8)
def _points(character: str) -> ProjectivePoints:
    return ProjectivePoints(2, DirichletCharacter.from_label(character), 0)


class ManinSpace:
    """The symbols of a family. Those that the relations of two terms leave are its `size` generators."""

    def __init__(self, family: Family) -> None:
        self._points, degree = _points(family.character), highest_weight(family)[0]
        moves = self._points.space.act(np.arange(self._points.size, dtype=np.int32), _RELATIONS)
        self._symbols = _native.ManinSymbols(*moves, degree, self._points.period, _IS_ODD)
        points, self._powers = np.divmod(self._symbols.generators(), degree + 1)
        self._own_points, self.size = points.astype(np.int32), len(points)

    def quotient(self, residue: Residue) -> tuple[np.ndarray, np.ndarray]:
        """The generators that are a basis of the cohomology, and a row for each generator in that basis."""
        return self._symbols.quotient(powers_of_zeta(residue, self._points.order), residue.p)

    def images(
        self, generators: np.ndarray, places: np.ndarray, terms: Terms, rows: int, residues: Sequence[Residue]
    ) -> list[np.ndarray]:
        """For each residue, so many rows of sums of generators. `places` give each generator a row and a weight."""
        sources = np.column_stack([places, self._powers[generators]])
        moves = self._points.space.act(self._own_points[generators], terms.matrices)
        images: dict[Residue, np.ndarray] = {}
        for p in {residue.p for residue in residues}:
            own = [residue for residue in residues if residue.p == p]
            zetas = np.column_stack([powers_of_zeta(residue, self._points.order) for residue in own])
            self._symbols.add_images(
                sources, *moves, *terms, zetas, p, out := np.zeros((rows, self.size, len(own)), np.uint32)
            )
            images |= {residue: out[:, :, lane] for lane, residue in enumerate(own)}
        return [images[residue] for residue in residues]


class ManinReduction:
    """The cohomology under one residue. No prime above the weight and prime to the level changes its dimension."""

    def __init__(self, space: ManinSpace, residue: Residue) -> None:
        self._space, self.residue = space, residue
        self._basis, self.table = space.quotient(residue)
        self.dimension = len(self._basis)
        self._places = np.column_stack([np.arange(self.dimension), np.ones(self.dimension, np.int64)])

    def _images(self, primes: Sequence[int], weights: Sequence[int]) -> np.ndarray:
        lattices = (Lattices(l, 0, l + 1, 0, weight) for l, weight in zip(primes, weights, strict=True) if weight)
        terms = heilbronn_terms(tuple(lattices))
        return self._space.images(self._basis, self._places, terms, self.dimension, [self.residue])[0]

    def matrix(self, primes: Sequence[int], weights: Sequence[int]) -> np.ndarray:
        """The sum of the T(l) at these primes with these weights, as it acts on rows."""
        return modular.product(self._images(primes, weights), self.table, self.residue.p)

    def applied(self, l: int, column: np.ndarray) -> np.ndarray:
        """The matrix of T(l) times a column, as a row. The matrix is not written down."""
        p = self.residue.p
        return modular.product(modular.product(column[None], self.table.T, p), self._images([l], [1]).T, p)


@lru_cache(4)
def manin_space(family: Family) -> ManinSpace:
    """The family's symbols, of which the latest few are kept."""
    return ManinSpace(family)
