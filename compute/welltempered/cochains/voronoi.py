"""The value <T c, w> for a cocycle c that has only a few places, one degree below the top over Z.

A place is a cell with a point, up to the cell's stabiliser. Dually, c is a short cycle of Voronoi cells, and w is a
function on those cells. Each place is moved by one lattice from each orbit of the matrices that fix it.
"""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from welltempered import _native
from welltempered.arithmetic.arrays import inverses, product, starts_of
from welltempered.arithmetic.prime_fields import powers_of_zeta
from welltempered.cochains.cochains import Bases, Cochains
from welltempered.cochains.scalar.scalar import ScalarCochains
from welltempered.cochains.vector.vector import VectorCochains
from welltempered.coefficients.flags import Flags
from welltempered.coefficients.highest_weights import HighestWeight
from welltempered.coefficients.points import ProjectivePoints
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.lifted import times
from welltempered.linalg.modular.sparse import Sparse
from welltempered.runtime import in_parallel, report
from welltempered.symbols.sharblies import WHOLE, Leaves, Piece, pieces_of, voronoi_cells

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


class _VectorPlaces(Places):
    """Each cell brings a matrix, which moves the place's vector. The images are added up by orbit."""

    def __init__(self, cochains: VectorCochains) -> None:
        super().__init__(cochains)
        assert isinstance(cochains.module, HighestWeight)
        self._roots, self._orbits = cochains.roots, cochains.orbits(self.degree)
        self._flags = cache(partial(Flags, cochains.module))
        self._cells, self._firsts = np.divmod(self._orbits.firsts, self._points.size)
        self._fixers = np.array([kind.group_order for kind in self._orbits.kinds])[self._orbits.kind_of]
        self.owners = np.repeat(np.arange(len(self._orbits)), self._orbits.ranks)
        self._inverses = inverses(self._orbits.matrices)

    def _vector(self, number: int, coordinates: np.ndarray, bases: Bases) -> np.ndarray:
        """The value at a place's first point of the cochain with these coordinates there."""
        orbits, roots = self._orbits, self._roots(bases.residue)
        if not (kind := orbits.kinds[orbits.kind_of[number]]).is_whole:
            return modular.product(coordinates[None], kind.basis_over(roots), roots.p)[0]
        frame = self.cochains.module.modulo(orbits.frames[[number]], roots.p)[0]
        scalar = int(roots.scalars(orbits.frame_twists[[number]]).item())
        return times(modular.product(coordinates[None], frame, roots.p)[0], scalar, roots.p)

    def _located(self, leaves: Leaves, vector: np.ndarray) -> Iterator[np.ndarray]:
        """The orbits that some cells lie in, in order, with their twists, matrices and weights."""
        points, orbits = self._points, self._orbits
        images = np.tensordot(vector[0], leaves.rows, 1) % points.level
        targets, twists = points.space.numbers(images.astype(np.int32))
        kept = np.flatnonzero((targets >= 0) & (leaves.weights != 0))
        places = self._voronoi.by_kind[leaves.cells[kept]] * points.size + targets[kept]
        order = np.argsort(orbits.orbit_of[places])
        kept, places = kept[order], places[order]
        yield (own := orbits.orbit_of[places])
        yield -(twists[kept] + orbits.twists[places] + orbits.frame_twists[own])
        matrices = product(
            leaves.rows.transpose(2, 0, 1)[kept].astype(np.int64), self._inverses[orbits.elements[places]]
        )
        yield product(matrices, orbits.unframes[own])
        yield leaves.weights[kept]

    def _coordinates(self, sums: np.ndarray, bases: Bases) -> np.ndarray:
        """Those of the cochain that has, on each orbit, the sum of the given vector's images under the fixer."""
        orbits, roots = self._orbits, self._roots(bases.residue)
        found = np.zeros(len(self.owners), np.uint32)
        for number, kind in enumerate(orbits.kinds):
            if kind.rank and len(members := np.flatnonzero((orbits.kind_of == number) & sums.any(axis=1))):
                found[orbits.coordinates(members, kind.rank, 1)] = kind.summed(sums[members], roots)
        return found

    def _paired(
        self, number: int, values: Sequence[np.ndarray], l: int, k: int, bases: Sequence[Bases]
    ) -> list[np.ndarray]:
        (cell, vector, symmetries), flags = self._place(number), [self._flags(each.residue.p) for each in bases]
        vectors = (self._vector(number, value, each) for value, each in zip(values, bases, strict=True))
        terms = [own.translates(each) for own, each in zip(flags, vectors, strict=True)]
        identity, count = np.eye(vector.shape[1], dtype=np.int64), len(self._orbits)

        def add(piece: Piece, out: np.ndarray) -> None:
            for leaves in self._voronoi.image(cell, identity, symmetries, piece):
                orbits, twists, matrices, weights = self._located(leaves, vector)
                starts, columns = (
                    starts_of(np.bincount(orbits, minlength=count)),
                    np.arange(len(orbits), dtype=np.int32),
                )
                for own, translates, each, total in zip(flags, terms, bases, out, strict=True):
                    scalars = self._roots(each.residue).scalars(twists, weights % own.p).ravel()
                    for move, coefficient in translates:
                        sums = Sparse(starts, columns, times(scalars, coefficient, own.p), len(columns), own.p)
                        total += sums.apply(own.moved(move, matrices))

        totals, found = self._totals(l, k, add, (len(bases), count, self.cochains.module.size)), []
        for own, total, each in zip(flags, totals, bases, strict=True):
            image = self._coordinates(modular.product((total % own.p).astype(np.uint32), own.matrix, own.p), each)
            found.append(modular.product(image[each.cycles.cells][None], each.cycles.values, own.p)[0])
        return found


def places_of(cochains: Cochains) -> Places:
    """The places of scalar cochains, or of those with a highest weight."""
    if isinstance(cochains, ScalarCochains):
        return ScalarPlaces(cochains)
    assert isinstance(cochains, VectorCochains)
    return _VectorPlaces(cochains)
