"""The value <T c, w> for a cocycle c that has only a few places, one degree below the top over Z.

A place is a cell with a point, up to the cell's stabiliser. Dually, c is a short cycle of Voronoi cells, and w is a
function on those cells. Each place is moved by one lattice from each orbit of the matrices that fix it.
"""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from welltempered import _native
from welltempered.arithmetic.arrays import starts_of
from welltempered.arithmetic.prime_fields import powers_of_zeta
from welltempered.cochains.cochains import Bases, Cochains
from welltempered.cochains.scalar.scalar import ScalarCochains
from welltempered.coefficients.points import ProjectivePoints
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.lifted import times
from welltempered.linalg.modular.sparse import Sparse
from welltempered.runtime import in_parallel, report
from welltempered.symbols.sharblies import WHOLE, Piece, pieces_of, voronoi_cells

KIND_COSTS = (1, 1.6, 2.4, 3.4)  # the cells that a lattice makes of each kind of cell, against the first kind


class ShortCycle(NamedTuple):
    """A cocycle of the retract with few coordinates, under each of some residues."""

    coordinates: np.ndarray
    values: Sequence[np.ndarray]  # by residue


class Place(NamedTuple):
    """A cell of the degree, the vector of a point, and the matrices of the cell's stabiliser that fix the point."""

    cell: int
    vector: np.ndarray
    symmetries: np.ndarray


class Places(ABC):
    """The places of some cochains for Gamma_0. Each has a run of coordinates."""

    owners: np.ndarray  # the place of each coordinate
    _cells: np.ndarray  # by place, as are the next two
    _firsts: np.ndarray
    _fixers: np.ndarray  # the number of its symmetries, up to sign

    def __init__(self, cochains: Cochains) -> None:
        assert isinstance(cochains.points, ProjectivePoints)
        self.cochains, self._points = cochains, cochains.points
        self._voronoi = voronoi_cells(cochains.retract, cochains.points.s)
        self.degree = self._voronoi.degree

    @property
    def costs(self) -> np.ndarray:
        """The work of an operator at each place, against that at a triangle with no symmetry."""
        return np.asarray(np.take(KIND_COSTS, self._voronoi.kinds)[self._cells] / self._fixers)

    def _place(self, number: int) -> Place:
        cell, point, retract = int(self._cells[number]), self._firsts[[number]].astype(np.int32), self.cochains.retract
        matrices = retract.stabilisers.halved[retract.cells(self.degree)[cell]][0].astype(np.int64)
        targets, _ = self._points.pull(matrices)(point)
        return Place(cell, self._points.space.vectors(point), matrices[targets[0] == point])

    def _totals(self, l: int, k: int, add: Callable[[Piece, np.ndarray], None], shape: tuple[int, ...]) -> np.ndarray:
        """The sum of what `add` counts for each piece of T(l,k). Each thread counts in an array of its own."""
        counts, pieces = dict[int, np.ndarray](), pieces_of(self._voronoi.rank, l, k)

        def count(piece: Piece) -> None:
            if (thread := threading.get_ident()) not in counts:
                counts[thread] = np.zeros(shape, np.int64)
            add(piece, counts[thread])

        for done, _ in enumerate(in_parallel(count, pieces)):
            report(f"lattices at {l}", done, len(pieces))
        total, *others = counts.values()
        for other in others:
            if max(total.max(), -total.min(), other.max(), -other.min()) >= 2**62:
                raise OverflowError("a tally does not fit in 64 bits")
            total += other
        return total

    @abstractmethod
    def _paired(
        self, number: int, values: Sequence[np.ndarray], l: int, k: int, bases: Sequence[Bases]
    ) -> list[np.ndarray]:
        """WHOLE times the pairings for the chain of one place, which has these coordinates under each residue."""

    def paired(self, cycle: ShortCycle, l: int, k: int, bases: Sequence[Bases]) -> list[np.ndarray]:
        """Under each residue, <T c, w> for T(l,k) or U(l,k), and for each of the cycles w of the bases."""
        totals, owners = [np.zeros(each.dimension, np.int64) for each in bases], self.owners[cycle.coordinates]
        for number in np.unique(owners).tolist():
            rows = self._paired(number, [own[owners == number] for own in cycle.values], l, k, bases)
            for total, row, each in zip(totals, rows, bases, strict=True):
                total += times(row, pow(WHOLE * int(self._fixers[number]), -1, each.residue.p), each.residue.p)
        return [(total % each.residue.p).astype(np.uint32) for total, each in zip(totals, bases, strict=True)]


class ScalarPlaces(Places):
    """One tally of the cells serves every form, modulus and embedding."""

    def __init__(self, cochains: ScalarCochains) -> None:
        super().__init__(cochains)
        layouts = cochains.layouts(self.degree)
        self._cells = np.repeat(np.arange(len(layouts)), list(map(len, layouts)))
        self._firsts = np.concatenate([layout.firsts for layout in layouts])
        self._fixers = np.concatenate([layout.fixers for layout in layouts])
        self.owners = np.arange(len(self._cells))
        self._layouts = [layouts[cell] for cell in self._voronoi.by_kind]
        self._starts = np.append(starts_of(list(map(len, layouts)))[self._voronoi.by_kind], 0)

    def _rows(self, number: int, l: int, k: int, bases: Sequence[Bases]) -> list[Sparse]:
        """WHOLE times the image of the chain of one place, under each residue, as a row on the cells of the cycles."""
        (cell, vector, symmetries), points = self._place(number), self._points
        slots, half = [layout.slots for layout in self._layouts], points.period // 2

        def add(piece: Piece, out: np.ndarray) -> None:
            for cells, rows, weights in self._voronoi.image(cell, vector, symmetries, piece, points.level):
                _native.tally_cells(cells, *points.space.numbers(rows[0]), weights, slots, self._starts, out)

        tally, found = self._totals(l, k, add, (len(self.owners), half)), []
        met = np.flatnonzero(tally.any(axis=1) if half > 1 else tally != 0)
        tally, fixers = tally[met], self._fixers[met]
        for each in bases:
            p, zeta = each.residue.p, powers_of_zeta(each.residue, points.order)[:half, None]
            counts = (tally - tally // p * p).astype(np.uint32)
            sums = times(modular.product(counts, zeta, p)[:, 0] if half > 1 else counts[:, 0], fixers, p)
            found.append(Sparse.of_table(each.cycles.places[met][None], sums[None], len(each.cycles.cells), p))
        return found

    def _paired(
        self, number: int, values: Sequence[np.ndarray], l: int, k: int, bases: Sequence[Bases]
    ) -> list[np.ndarray]:
        rows = zip(self._rows(number, l, k, bases), values, bases, strict=True)
        return [times(each.cycles.times(row)[0], int(value[0]), row.p) for row, value, each in rows]

    def image(self, number: int, l: int, k: int, bases: Sequence[Bases]) -> list[Sparse]:
        """The image of one coordinate under each residue, as a row on the cells of the cycles."""
        scale, rows = WHOLE * int(self._fixers[number]), self._rows(number, l, k, bases)
        return [replace(row, values=times(row.values, pow(scale, -1, row.p), row.p)) for row in rows]

    def operator_norm(self, l: int, k: int) -> int:
        """A bound on the sum of the absolute values in the image of any coordinate."""
        identity, lengths = np.eye(self._voronoi.rank, dtype=np.int64), []
        for cell in range(len(self._layouts)):
            pieces = pieces_of(self._voronoi.rank, l, k)
            parts = (
                each for piece in pieces for each in self._voronoi.image(cell, identity[:0], identity[None], piece)
            )
            lengths.append(sum(sum(abs(leaves.weights).tolist()) for leaves in parts))
        return -(-max(lengths) // WHOLE) * int(self._fixers.max())
