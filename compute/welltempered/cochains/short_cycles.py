"""Finds cocycles with few places on which given cycles are not zero. Dually, they are short cycles of Voronoi cells.

The search runs modulo one prime, and gives only the places. The coefficients are then solved for under each residue.
"""

from collections.abc import Iterator

import numpy as np

from welltempered.cochains.voronoi import Places
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.lifted import times
from welltempered.linalg.modular.sparse import Block, Sparse, places_of
from welltempered.runtime import spans

WIDTH = 1.2  # the faces whose costs are within this ratio of the least are filled in one round
MOST_COORDINATES = 2**11  # of a dense elimination


def cycles_on(boundary: Sparse, coordinates: np.ndarray) -> np.ndarray:
    """A basis of the cycles that have only these coordinates, as columns. `boundary` has a row for each coordinate."""
    rows = boundary.take(coordinates)
    faces = np.unique(rows.columns)
    dense = rows.select(np.arange(len(rows)), places_of(faces, rows.width), len(faces)).dense()
    form = modular.echelon(np.ascontiguousarray(dense.T), boundary.p)
    return form.kernel(slice(0, len(form.free)), boundary.p)


def _seen(boundary: Sparse, coordinates: np.ndarray, probes: np.ndarray) -> np.ndarray:
    """Whether each probe is non-zero on some cycle with these coordinates."""
    return np.asarray(modular.product(cycles_on(boundary, coordinates).T, probes[coordinates], boundary.p).any(axis=0))


def _single_places(places: Places, boundary: Sparse, probes: np.ndarray) -> Iterator[np.ndarray]:
    """The coordinates of the places that may hold a cycle by themselves, cheapest first."""
    owners, costs = places.owners, places.costs
    if places.cochains.module.size == 1:
        closed = np.flatnonzero((np.diff(boundary.starts) == 0) & probes.any(axis=1))
        yield from closed[np.lexsort((-np.count_nonzero(probes[closed], axis=1), costs[closed])), None]
        return
    starts = np.searchsorted(owners, np.arange(len(costs) + 1))
    special = np.flatnonzero((np.diff(starts) > 0) & (np.diff(starts) < places.cochains.module.size))
    for place in special[np.argsort(costs[special], kind="stable")]:
        yield np.arange(starts[place], starts[place + 1])


class _Fillings:
    """Dijkstra's search, for scalar cochains. A cell with one open face fills it, at its own cost and its other faces'.

    A cell whose faces were all filled by others closes a cycle. Each face carries the probes' values on its filling.
    """

    def __init__(self, boundary: Sparse, costs: np.ndarray, probes: np.ndarray) -> None:
        self._boundary, self._costs, self._probes = boundary, costs.astype(np.float32), probes
        lengths = np.diff(boundary.starts)
        is_entry = np.arange(lengths.max()) < lengths[:, None]
        self._faces = np.full(is_entry.shape, boundary.width, np.int32)  # one more face, which is free, pads the rows
        self._faces[is_entry] = boundary.columns
        self._prices = np.append(np.full(boundary.width, np.inf, np.float32), np.float32(0))
        self._fillers = np.full(boundary.width + 1, -1)
        self._values = np.zeros((boundary.width, probes.shape[1]), np.uint32)

    def _left_over(self, cells: np.ndarray) -> np.ndarray:
        """The probes on each cell less the fillings of its faces."""
        p = self._boundary.p
        return np.asarray((self._probes[cells] + (p - self._boundary.take(cells).apply(self._values))) % p)

    def _fill(self, cells: np.ndarray, totals: np.ndarray) -> None:
        """Each of these cells fills its one open face, unless a cheaper one does."""
        order = np.argsort(totals, kind="stable")
        cells, totals, p = cells[order], totals[order], self._boundary.p
        entries = self._boundary.starts[cells] + np.isinf(self._prices[self._faces[cells]]).argmax(axis=1)
        faces, firsts = np.unique(self._boundary.columns[entries], return_index=True)
        distinct, which = np.unique(self._boundary.values[entries[firsts]], return_inverse=True)
        inverses = np.array([pow(x, -1, p) for x in distinct.tolist()])[which]
        self._values[faces] = times(self._left_over(cells[firsts]), inverses[:, None], p)
        self._prices[faces], self._fillers[faces] = totals[firsts], cells[firsts]

    def _support(self, cell: int) -> np.ndarray:
        found = np.array([cell])
        while len(more := np.setdiff1d(self._fillers[self._faces[found]], [-1, *found])):
            found = np.union1d(found, more)
        return found

    def _rounds(self) -> Iterator[tuple[np.ndarray, np.ndarray, float]]:
        """For each round, the cells that close cycles with their costs, and a bound on the cost of all later ones."""
        cells, least = np.arange(len(self._faces)), 0.0
        while least < np.inf:
            prices = self._prices[self._faces[cells]]
            opened = np.count_nonzero(is_open := np.isinf(prices), axis=1)
            totals = self._costs[cells] + np.where(is_open, 0, prices).sum(axis=1)
            least, closed = float(totals[opened == 1].min(initial=np.inf)), np.flatnonzero(opened == 0)
            closed = closed[np.argsort(totals[closed], kind="stable")]
            yield cells[closed], totals[closed], least
            if (ready := (opened == 1) & (totals <= WIDTH * least)).any():
                self._fill(cells[ready], totals[ready])
            cells = cells[opened > 0]

    def cheapest(self) -> Iterator[np.ndarray]:
        """For each probe that some cycle is found for, the coordinates of the cheapest."""
        best, closers = np.full(self._probes.shape[1], np.inf), np.full(self._probes.shape[1], -1)
        for closed, totals, least in self._rounds():
            if len(closed):
                offers = np.where(self._left_over(closed) != 0, totals[:, None], np.inf)
                closers = np.where(offers.min(axis=0) < best, closed[offers.argmin(axis=0)], closers)
                best = np.minimum(best, offers.min(axis=0))
            if least >= best.max():
                break
        return (self._support(cell) for cell in closers[np.argsort(-best)] if cell >= 0)

    def spanning(self) -> Iterator[np.ndarray]:
        """The coordinates of cheap cycles on which the probes are independent, for as many as are found."""
        p, unseen = self._boundary.p, np.eye(self._probes.shape[1], dtype=np.uint32)
        for closed, _, _ in self._rounds():
            values = self._left_over(closed) if len(closed) else unseen[:0]
            closed, values = closed[(kept := values.any(axis=1))], values[kept]
            for span in spans(len(closed), MOST_COORDINATES):
                form = modular.echelon(modular.product(values[span], unseen, p), p)
                yield from map(self._support, closed[span][form.rows])
                if not len(form.free):
                    return
                unseen = modular.product(unseen, form.kernel(slice(0, len(form.free)), p), p)


def spanning_support(places: Places, boundary: Sparse, cycles: Block) -> np.ndarray:
    """For scalar cochains, the coordinates of short cocycles that span the classes, or as many as are found."""
    singles, p = np.flatnonzero(np.diff(boundary.starts) == 0), boundary.p
    singles = singles[np.argsort(places.costs[singles], kind="stable")]
    form = modular.echelon(cycles.rows(singles), p) if len(singles) else modular.Echelon.empty(cycles.count)
    if not len(form.free):
        return np.sort(singles[form.rows])
    probes = np.zeros((cycles.size, len(form.free)), np.uint32)
    probes[cycles.cells] = cycles.combined(form.kernel(slice(0, len(form.free)), p), p)
    return np.unique(np.concatenate([singles[form.rows], *_Fillings(boundary, places.costs, probes).spanning()]))


def _by_elimination(places: Places, boundary: Sparse, probes: np.ndarray) -> Iterator[np.ndarray]:
    """Among the cheapest places, those of the first cycle that each probe is not zero on."""
    coordinates = np.argsort(places.costs[places.owners], kind="stable")[:MOST_COORDINATES]
    cycles = cycles_on(boundary, coordinates)
    for values in modular.product(cycles.T, probes[coordinates], boundary.p).T:
        if values.any():
            used = places.owners[coordinates[cycles[:, np.flatnonzero(values)[0]] != 0]]
            yield np.flatnonzero(np.isin(places.owners, used))


def short_supports(places: Places, boundary: Sparse, probes: np.ndarray) -> list[np.ndarray | None]:
    """For each probe, a column of values by coordinate, the coordinates of a cheap cycle that it is not zero on.

    It is None where none was found.
    """
    found: list[np.ndarray | None] = [None] * probes.shape[1]

    def of_several_places(own: np.ndarray) -> Iterator[np.ndarray]:
        if places.cochains.module.size == 1:
            yield from _Fillings(boundary, places.costs, own).cheapest()
        yield from _by_elimination(places, boundary, own)

    for search in (lambda own: _single_places(places, boundary, own), of_several_places):
        if not (left := [i for i, support in enumerate(found) if support is None]):
            break
        for support in search(probes[:, left]):
            for i in np.flatnonzero(_seen(boundary, support, probes)):
                found[i] = support if found[i] is None else found[i]
            if all(each is not None for each in found):
                break
    return found
