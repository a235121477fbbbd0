"""Eigenvalues of Hilbert forms from one row of a Brandt matrix, over totally definite quaternions.

The cocycle is the function of an orbit of points on one ideal class, or of a few. An operator moves those points by
the elements that arrive at the class, and the eigencycles are added up where they land. As the whole orbit is moved,
one element serves for all its multiples by the class's units.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from welltempered.arithmetic.arrays import starts_of
from welltempered.arithmetic.prime_fields import powers_of_zeta
from welltempered.cochains.cochains import Bases
from welltempered.cochains.layouts import Layout
from welltempered.cochains.scalar.scalar import ScalarCochains
from welltempered.estimates import Estimate, power
from welltempered.family import Family, Operator
from welltempered.linalg.modular.sparse import Sparse
from welltempered.newforms.ambient import ambient, is_definite
from welltempered.newforms.costs import ambient_sizes
from welltempered.newforms.methods.method import EigenvalueMethod
from welltempered.newforms.solving import cochains_of
from welltempered.rates import BrandtRow
from welltempered.rings.field_quaternions.elements import Elements, arriving
from welltempered.rings.field_quaternions.neighbours import Neighbours
from welltempered.rings.field_quaternions.ring import QuaternionRing
from welltempered.rings.table import ring_of
from welltempered.runtime import report

MOVED_POINTS = 2**20  # at a time


def _batches(operators: Sequence[Operator], rows: int) -> Iterator[slice]:
    """Runs of the operators that move about `MOVED_POINTS` points, for a cocycle on so many orbits."""
    start, moved = 0, 0
    for end, operator in enumerate(operators, 1):
        moved += rows * (operator.norm + 1)
        if moved >= MOVED_POINTS or end == len(operators):
            yield slice(start, end)
            start, moved = end, 0


class ByBrandtMatrices(EigenvalueMethod):
    """Serves the Hilbert forms that a totally definite quaternion algebra has."""

    @staticmethod
    def applies(family: Family) -> bool:
        return is_definite(family)

    @staticmethod
    def estimate(family: Family, operator: Operator) -> Estimate:
        sizes, neighbours = ambient_sizes(family), power(operator.norm, 1) + 1
        # The mass is about the number of classes, or below 1 the inverse of the number of units.
        named = neighbours * min(sizes.shape.cells, 1)
        listing = BrandtRow.PRIME_SECONDS + BrandtRow.NEIGHBOUR_SECONDS * neighbours + BrandtRow.ORBIT_SECONDS * named
        return Estimate(listing + BrandtRow.MOVE_SECONDS * sizes.roots * neighbours, BrandtRow.BYTES * neighbours)

    @cached_property
    def _cochains(self) -> ScalarCochains:
        cochains = cochains_of(self.family)
        assert isinstance(cochains, ScalarCochains)
        return cochains

    @cached_property
    def _neighbours(self) -> Neighbours:
        ring = ring_of((whole := ambient(self.family)).ring)
        assert isinstance(ring, QuaternionRing)
        return ring.neighbours(whole)

    @cached_property
    def _layouts(self) -> list[Layout]:
        return self._cochains.layouts(0)

    @cached_property
    def _offsets(self) -> np.ndarray:
        """The first coordinate of each ideal class."""
        return starts_of([len(layout) for layout in self._layouts])

    def _support(self, source: int, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The points of one class that lie in some coordinates, each with its coordinate and its twist."""
        size = self._cochains.points.size
        rows, twists = np.arange(size, dtype=np.int32)[None], np.zeros((1, size), np.int32)
        self._layouts[source].locate(rows, twists)
        coordinates = rows[0] + self._offsets[source]
        points = np.flatnonzero((rows[0] >= 0) & np.isin(coordinates, cells))
        return points.astype(np.int32), coordinates[points], twists[0, points]

    def _landings(self, points: np.ndarray, elements: Elements) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """By element and point: the coordinate that it lands on or -1, the twist, and how many terms that counts."""
        move = self._cochains.points.push(self._neighbours.matrices(elements))
        assert move is not None
        cells, twists = (np.ascontiguousarray(table.T) for table in move(points))
        counts = np.zeros(cells.shape, np.int64)
        for target in np.unique(elements.classes).tolist():
            layout, own = self._layouts[target], elements.classes == target
            rows, turns = cells[own], twists[own]
            layout.locate(rows, turns)
            cells[own], twists[own] = np.where(rows < 0, rows, rows + self._offsets[target]), turns
            counts[own] = np.append(layout.fixers, 0)[rows] * elements.counts[own, None]
        return cells, twists, counts

    def _add_class(
        self, source: int, operators: Sequence[Operator], eigenvectors: Sequence[Bases], sums: Sequence[np.ndarray]
    ) -> None:
        """Adds the pairings of the part of the cocycle that lies on one ideal class."""
        support = np.concatenate([each.cocycles.cells for each in eigenvectors])
        points, coordinates, own_twists = self._support(source, support)
        for batch in _batches(operators, len(np.unique(coordinates))):
            lists = []
            for done, operator in enumerate(operators[batch], batch.start):
                report("eigenvalues", done, len(operators))
                lists.append(arriving(self._neighbours.classes, source, operator))
            cells, twists, counts = self._landings(points, Elements.joined(lists))
            starts = starts_of([len(each.classes) * len(points) for each in lists])
            exponents = (own_twists - twists) % self._cochains.points.period
            for each, out in zip(eigenvectors, sums, strict=True):
                p, cycles = each.residue.p, each.cycles
                averaging = pow(self._layouts[source].group_order, -1, p)
                values = each.cocycles.rows(coordinates)[:, 0].astype(np.int64) * averaging % p
                entries = counts % p * values % p * powers_of_zeta(each.residue, self._cochains.order)[exponents] % p
                row = Sparse(
                    starts, cycles.places[cells.ravel()], entries.astype(np.uint32).ravel(), len(cycles.cells), p
                )
                row.apply(cycles.values, out[batch], add=True)

    def all_images(self, operators: Sequence[Operator], eigenvectors: Sequence[Bases]) -> list[np.ndarray]:
        sums = [np.zeros((len(operators), each.dimension), np.uint32) for each in eigenvectors]
        support = np.concatenate([each.cocycles.cells for each in eigenvectors])
        for source in np.unique(np.searchsorted(self._offsets, support, "right") - 1).tolist():
            self._add_class(source, operators, eigenvectors, sums)
        return sums

    def images(self, operator: Operator, eigenvectors: Sequence[Bases]) -> list[np.ndarray]:
        return [rows[0] for rows in self.all_images([operator], eigenvectors)]
