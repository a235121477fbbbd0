"""T(l,k) on the cells one degree below the top of the retract over Z, which are tuples of n + 1 vectors.

A lattice above Z^n turns such a cell into a tuple with large minors, and the kernel writes that as a sum of cells.
"""

import threading
from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from welltempered import _native
from welltempered.arithmetic.arrays import determinants, inverses, product
from welltempered.complexes.cells import Complex
from welltempered.errors import ComputationError
from welltempered.runtime import spans

WHOLE = _native.Sharblies.WHOLE  # the weight that stands for 1
MOST_FLAT, MOST_KEPT = 6, 32  # up to these minors, an orbit of tuples keeps its flat formula, or its step
SUBSPACES = 2**12  # in one piece
LATTICES = 2**6  # of index l at a time, whose cells stay in the processor's cache


class Leaves(NamedTuple):
    """A sum of cells, each with some rows written in its own basis."""

    cells: np.ndarray  # their kinds: a cell of kind t has t + 3 dependent vectors
    rows: np.ndarray  # by row, coordinate and cell
    weights: np.ndarray  # in parts of WHOLE

    @property
    def matrices(self) -> np.ndarray:
        """The matrix of each cell, where the rows were those of the identity."""
        return np.ascontiguousarray(self.rows.transpose(2, 0, 1), np.int64)

    def part(self, chosen: slice | np.ndarray) -> "Leaves":
        """The sum of some of its cells."""
        return Leaves(self.cells[chosen], self.rows[:, :, chosen], self.weights[chosen])


class Piece(NamedTuple):
    """Some of the lattices of T(l,k): a range of the subspaces modulo l whose echelon forms have these pivots."""

    l: int
    pivots: tuple[int, ...]
    span: slice

    def lattices(self, symmetries: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For those that are first in their orbits, the matrices of the standard basis, and the orbits' sizes."""
        return _native.superlattices(self.l, np.array(self.pivots), symmetries, self.span.start, self.span.stop)


def pieces_of(rank: int, l: int, k: int) -> list[Piece]:
    """All the lattices of T(l,k).

    >>> sum(piece.span.stop - piece.span.start for piece in pieces_of(4, 2, 2))
    35
    """
    pieces = []
    for pivots in combinations(range(rank), k):
        free = sum(rank - k + row - pivot for row, pivot in enumerate(pivots))
        pieces += [Piece(l, pivots, span) for span in spans(l**free, SUBSPACES)]
    return pieces


def _faces(vectors: np.ndarray) -> np.ndarray:
    return np.array([np.delete(vectors, i, axis=0) for i in range(len(vectors))])


def _sorted(vectors: np.ndarray) -> tuple[int, np.ndarray]:
    """A cell's kind, and its vectors with the dependent ones first and summing to zero."""
    relation = determinants(_faces(vectors)) * (-1) ** np.arange(len(vectors))
    signed = np.where(relation[:, None] < 0, -vectors, vectors)
    return int(np.count_nonzero(relation)) - 3, signed[np.argsort(relation == 0, kind="stable")]


def _incidence(vectors: np.ndarray, face: np.ndarray) -> int:
    """The sign with which a basis occurs in the boundary of a tuple."""
    entries = abs(product(vectors, inverses(face[None])[0]))
    extra = int(entries.sum(axis=1).argmax())
    return int((-1) ** extra * determinants(np.delete(entries, extra, axis=0)[None])[0])


class VoronoiCells:
    """The retract's cells one degree below the top, as oriented tuples, with the kernel that reduces to them.

    Its cochains are to have the sign of the determinant to the power `s`.
    """

    def __init__(self, retract: Complex, s: int) -> None:
        self.rank, self.degree = retract.vectors.shape[1], len(retract.orbits) - 2
        cells = retract.cells(self.degree)
        self.kinds, tuples = zip(*(_sorted(retract.minimal_vectors(cell)[0]) for cell in cells), strict=True)
        self.by_kind = np.argsort(self.kinds)  # the place of each kind among the retract's cells
        orientations = self._orientations(retract, np.array(tuples))
        # The retract orients a cell by its normals, which in even rank brings in the sign of the determinant.
        self._is_twisted = (self.rank + s) % 2 == 0
        self._frames = np.array(tuples)[self.by_kind, 1:].copy()
        self._signs = orientations[self.by_kind] * (determinants(self._frames) if self._is_twisted else 1)
        exchange = [1, 0, *range(2, self.rank + 1)]
        self.tuples = [own if sign > 0 else own[exchange] for own, sign in zip(tuples, orientations, strict=True)]
        self._local = threading.local()

    def _orientations(self, retract: Complex, tuples: np.ndarray) -> np.ndarray:
        """The signs that make the boundary of a tuple the retract's coboundary."""
        (top,), first = retract.cells(self.degree + 1), retract.cells(self.degree).start
        chain, face = retract.boundaries[top], retract.minimal_vectors(top)[0]
        signs = chain.numerators * (determinants(chain.matrices) if self.rank % 2 == 0 else 1)
        terms = zip(chain.cells - first, chain.matrices, signs, strict=True)
        found = {(cell, sign * _incidence(product(tuples[cell], matrix), face)) for cell, matrix, sign in terms}
        if len(found) != len(tuples):
            raise ComputationError("the retract's cells are not oriented as their tuples are")
        return np.array([sign for _, sign in sorted(found)], np.int64)

    def reduce(
        self, vectors: np.ndarray, rows: np.ndarray, matrices: np.ndarray, weights: np.ndarray, level: int = 0
    ) -> Leaves:
        """The weighted sum of a tuple times each matrix, as cells. With a level, the rows are right only modulo it."""
        if not hasattr(self._local, "kernel"):
            self._local.kernel = _native.Sharblies(self._frames, self._signs, self._is_twisted, MOST_FLAT, MOST_KEPT)
        return Leaves(*self._local.kernel.reduce(vectors, rows, matrices, weights, level))

    def image(
        self, cell: int, rows: np.ndarray, symmetries: np.ndarray, piece: Piece, level: int = 0
    ) -> Iterator[Leaves]:
        """The part of a cell's image that comes from one piece. The symmetries must fix all that it is given."""
        matrices, sizes = piece.lattices(symmetries)
        for span in spans(len(sizes), LATTICES // len(piece.pivots) ** 2):
            yield self.reduce(self.tuples[cell], rows, matrices[span], sizes[span], level)

    def whole_image(self, cell: int, l: int, k: int) -> Iterator[Leaves]:
        """A cell's image under T(l,k), with the matrix of each cell in it, a few lattices at a time."""
        identity = np.eye(self.rank, dtype=np.int64)
        for piece in pieces_of(self.rank, l, k):
            for leaves in self.image(cell, identity, identity[None], piece):
                if len(kept := np.flatnonzero(leaves.weights)):
                    yield leaves.part(kept)


@lru_cache(4)
def voronoi_cells(retract: Complex, s: int) -> VoronoiCells:
    """The cells of a retract. They are kept, as their formulas serve every level and prime."""
    return VoronoiCells(retract, s)
