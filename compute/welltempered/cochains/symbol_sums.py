"""The pairings <T z, w> for many operators that act on top cells as on modular symbols.

A top cochain is a sum of symbols, each a cell at a point. The cocycle z has only a few, so an operator is applied to
those alone: the point is pushed along each term of the cell's image, and the cycles are read where it lands.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from welltempered import _native
from welltempered.arithmetic.arrays import starts_of
from welltempered.arithmetic.prime_fields import powers_of_zeta
from welltempered.cochains.classes import ClassCochains
from welltempered.cochains.cochains import Bases, Cochains
from welltempered.cochains.scalar.scalar import ScalarCochains
from welltempered.cochains.vector.vector import VectorCochains
from welltempered.cochains.vector.vector_steps import Run
from welltempered.coefficients.modules import Module
from welltempered.coefficients.points import Points
from welltempered.complexes.chains import Chain
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.lifted import times
from welltempered.linalg.modular.sparse import Block, Sparse
from welltempered.runtime import report, spans

TERMS = 2**13  # at a time, which stay in the processor's cache


class SymbolMap(Protocol):
    """An operator on the symbols of one class of lattices."""

    target: int  # the class of their images

    def image(self, cell: int) -> Iterable[Chain]:
        """The image of a top cell, in pieces, with integer coefficients."""


def _part(block: Block, start: int, stop: int) -> Block:
    kept = np.flatnonzero((block.cells >= start) & (block.cells < stop))
    return Block(stop - start, block.cells[kept] - start, block.values[kept])


def _batches(maps: Sequence[SymbolMap], cell: int) -> Iterator[list[tuple[int, Chain]]]:
    """The pieces of a cell's images, each with the place of its map. Short ones come together."""
    batch, length = [], 0
    for place, each in enumerate(maps):
        report("modular symbols", place, len(maps))
        for piece in each.image(cell):
            batch.append((place, piece))
            if (length := length + len(piece)) >= TERMS:
                yield batch
                batch, length = [], 0
    if batch:
        yield batch


class _Scalars:
    """Pairs cocycles of the `source` with cycles of the `target`. The `points` serve the maps between the two."""

    def __init__(self, source: ScalarCochains, target: ScalarCochains, points: Points, bases: Sequence[Bases]) -> None:
        top = len(source.retract.orbits) - 1
        self._points, self._bases, self._sources, layouts = points, bases, source.layouts(top), target.layouts(top)
        self._slots = np.concatenate([layout.slots for layout in layouts])
        self._offsets = starts_of(list(map(len, layouts))).astype(np.int32)
        fixers = np.concatenate([layout.fixers for layout in layouts]).astype(np.uint32)
        self._cycles = [times(b.cycles.values, fixers[b.cycles.cells, None], b.residue.p) for b in bases]
        self._inverses = [np.roll(powers_of_zeta(each.residue, target.order)[::-1], 1) for each in bases]

    def _read(self, pieces: Sequence[Chain], points: np.ndarray) -> list[np.ndarray]:
        """For each residue, the cycles on the pieces at these points: by point, and then by piece and lane."""
        chain, starts = Chain.sum(pieces), starts_of(np.tile(list(map(len, pieces)), len(points)))
        move = self._points.push(chain.matrices)
        assert move is not None
        targets, twists = move(points)
        rows = np.where(targets < 0, targets, targets + chain.cells * np.int32(self._points.size))
        _native.locate(rows, twists, self._slots, self._points.period)
        coordinates, sums = (rows + self._offsets[chain.cells]).ravel(), []
        for each, cycles, inverses in zip(self._bases, self._cycles, self._inverses, strict=True):
            p = each.residue.p
            columns = np.where(rows.ravel() < 0, rows.ravel(), each.cycles.places[coordinates])
            entries = _native.twisted((chain.numerators % p).astype(np.uint32), twists, inverses, p).ravel()
            sums.append(Sparse(starts, columns, entries, len(cycles), p).apply(cycles).reshape(len(points), -1))
        return sums

    def _of_cell(self, maps: Sequence[SymbolMap], cell: int, rows: np.ndarray, first: int) -> list[np.ndarray]:
        """The share of some rows of one cell, whose coordinates start at `first`."""
        layout, weights = self._sources[cell], []
        for each in self._bases:
            shares = np.array([pow(count, -1, each.residue.p) for count in layout.fixers[rows].tolist()], np.uint32)
            weights.append(times(each.cocycles.rows(first + rows).T, shares, each.residue.p))

        def read(batch: list[tuple[int, Chain]]) -> tuple[list[int], list[np.ndarray]]:
            places, pieces = zip(*batch, strict=True)
            return list(places), self._read(pieces, layout.firsts[rows])

        totals = [np.zeros((len(maps), each.dimension), np.int64) for each in self._bases]
        for places, sums in map(read, _batches(maps, cell)):
            for each, weight, values, total in zip(self._bases, weights, sums, totals, strict=True):
                np.add.at(total, places, modular.product(weight, values, each.residue.p).reshape(len(places), -1))
        return totals

    def pairings(self, maps: Sequence[SymbolMap]) -> list[np.ndarray]:
        support = np.unique(np.concatenate([each.cocycles.cells for each in self._bases]))
        starts = starts_of(list(map(len, self._sources)))
        cells = np.searchsorted(starts, support, "right") - 1
        shares = [
            self._of_cell(maps, cell, support[cells == cell] - starts[cell], starts[cell])
            for cell in np.unique(cells).tolist()
        ]
        return [np.sum(parts, axis=0) for parts in zip(*shares, strict=True)]


class _Vectors:
    """The same with a module, which serves the maps too."""

    def __init__(
        self, source: VectorCochains, target: VectorCochains, across: tuple[Points, Module], bases: Sequence[Bases]
    ) -> None:
        top, fields = len(source.retract.orbits) - 1, [target.roots(each.residue) for each in bases]
        self._bases, (self._points, module), orbits = bases, across, source.orbits(top)
        self._groups = target.retract.stabilisers.take(target.retract.cells(top))
        self._adding, self._gathering = (Run(each, target.orbits(top), fields, 1) for each in (module, target.module))
        spreading = Run(source.module, orbits, fields, 1)
        self._values = spreading.zeros(len(orbits.orbit_of))
        spreading.spread([each.cocycles.rows(np.arange(each.cocycles.size)) for each in bases], self._values)
        is_met = np.logical_or.reduce([each[orbits.firsts].any(axis=(1, 2)) for each in self._values])
        self._places = orbits.firsts[is_met]
        orders = source.retract.stabilisers.orders[orbits.first_cell + self._places // self._points.size]
        self._fixers = orders // np.bincount(orbits.orbit_of)[is_met]

    def _add(self, sums: list[np.ndarray], chain: Chain, place: int, fixers: int) -> None:
        move, size = self._points.push(chain.matrices), self._points.size
        assert move is not None
        (targets,), (twists,) = move(np.array([place % size], np.int32))
        terms = np.flatnonzero(targets >= 0)
        # Gathering takes the average over a stabiliser, where a symbol stands for the sum.
        scaled = replace(chain, numerators=chain.numerators * self._groups.orders[chain.cells], denominator=fixers)
        places = chain.cells[terms] * np.int64(size) + targets[terms], np.full(len(terms), place)
        self._adding.add(sums, self._values, places, -twists[terms], scaled, terms)

    def _pairing(self, operator: SymbolMap) -> list[np.ndarray]:
        sums = self._adding.zeros(len(self._groups) * self._points.size)
        for place, fixers in zip(self._places.tolist(), self._fixers.tolist(), strict=True):
            for piece in operator.image(place // self._points.size):
                for span in spans(len(piece), TERMS):
                    self._add(sums, piece[span], place, fixers)
        images = self._gathering.gather([self._groups.halved[cell] for cell in range(len(self._groups))], 0, sums)
        pairs = zip(images, self._bases, strict=True)
        return [modular.product(image[b.cycles.cells].T, b.cycles.values, b.residue.p)[0] for image, b in pairs]

    def pairings(self, maps: Sequence[SymbolMap]) -> list[np.ndarray]:
        rows = []
        for done, operator in enumerate(maps):
            report("modular symbols", done, len(maps))
            rows.append(self._pairing(operator))
        return [np.array(by_operator) for by_operator in zip(*rows, strict=True)]


class SymbolSums:
    """Applies operators to one cocycle modulo each prime, in the top degree of some cochains."""

    def __init__(self, cochains: Cochains, bases: Sequence[Bases]) -> None:
        self._cochains, self._bases, top = cochains, bases, len(cochains.retract.orbits) - 1
        self._parts = cochains.parts if isinstance(cochains, ClassCochains) else [cochains]
        self._starts = starts_of([part.size(top) for part in self._parts]).tolist()
        support = np.concatenate([each.cocycles.cells for each in bases])
        self.sources: list[int] = np.unique(np.searchsorted(self._starts, support, "right") - 1).tolist()

    def _between(self, source: int, target: int) -> _Scalars | _Vectors:
        cochains, first, last = self._cochains, self._parts[source], self._parts[target]
        across = (last.points, last.module)
        if isinstance(cochains, ClassCochains) and source != target:
            across = cochains.across(target, source)
        before, after = self._starts[source : source + 2], self._starts[target : target + 2]
        bases = [Bases(b.residue, _part(b.cocycles, *before), _part(b.cycles, *after)) for b in self._bases]
        if isinstance(first, ScalarCochains) and isinstance(last, ScalarCochains):
            return _Scalars(first, last, across[0], bases)
        assert isinstance(first, VectorCochains) and isinstance(last, VectorCochains)
        return _Vectors(first, last, across, bases)

    def pairings(self, maps: dict[int, Sequence[SymbolMap]]) -> list[np.ndarray]:
        """For each residue, <T z, w> by operator and cycle. `maps` has the operators on each class in `sources`."""
        totals = [np.zeros((len(maps[self.sources[0]]), each.dimension), np.int64) for each in self._bases]
        for source, own in maps.items():
            targets = np.array([each.target for each in own])
            for target in np.unique(targets).tolist():
                if self._starts[target] == self._starts[target + 1]:
                    continue
                places = np.flatnonzero(targets == target)
                shares = self._between(source, target).pairings([own[place] for place in places.tolist()])
                for total, share in zip(totals, shares, strict=True):
                    total[places] += share
        return [(total % each.residue.p).astype(np.uint32) for total, each in zip(totals, self._bases, strict=True)]
