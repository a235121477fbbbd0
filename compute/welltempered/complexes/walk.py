"""Voronoi's walk over contiguous forms, on the polyhedron of one sublattice.

A cell is its set of tight constraints, and its cofaces are the facets of the cone on their normals. Only vertices
need a convex hull: further up, facets are intersections of those found below. A cell is oriented by the span of its
normals, and `Lattice.orientation` turns that into an orientation of the cell itself.
"""

from collections import deque
from dataclasses import dataclass, field

import numpy as np

from welltempered import _native
from welltempered.complexes import cones
from welltempered.complexes.polyhedron import BETWEEN, Polyhedron, Tight
from welltempered.runtime import report


@dataclass(eq=False)
class Cell:
    """The representative of an orbit: some of the constraints of a vertex."""

    vertex: Tight
    mask: int
    dimension: int
    siblings: list[int]  # the bounded cofaces of the cell from which this one was reached
    constraints: list[int] = field(init=False)
    frame: cones.Frame = field(init=False)
    stabiliser: np.ndarray = field(init=False)
    normal_signs: list[int] = field(init=False)

    def __post_init__(self) -> None:
        self.constraints = cones.members(self.mask)
        normals = [self.vertex.normals[i] for i in self.constraints]
        self.frame = cones.Frame(normals, len(normals[0]) - 1 - self.dimension)

    @property
    def end(self) -> int:
        return self.vertex.end if self.mask >> len(self.vertex.vectors) else BETWEEN

    @property
    def vector_places(self) -> list[int]:
        return self.constraints[:-1] if self.end != BETWEEN else self.constraints


class Walk:
    """Finds every orbit of cells, and every orbit of pairs of a cell and one of its faces."""

    def __init__(self, polyhedron: Polyhedron, sublattice: np.ndarray, stage: str) -> None:
        self.polyhedron = polyhedron
        self.registry = _native.CellOrbits(polyhedron.lattice.units, polyhedron.lattice.order_basis)
        self.cells: list[Cell] = []
        self.incidences: list[tuple[int, int, int, list[int]]] = []  # (cell, face, sign on normals, the face's matrix)
        self._waiting: deque[int] = deque()
        self._meet_vertex(polyhedron.first_vertex(sublattice))
        while self._waiting:
            report(stage, len(self.cells) - len(self._waiting))
            self._visit(self._waiting.popleft())

    def _identify(self, vertex: Tight, mask: int) -> tuple[int, list[int], list[int]] | None:
        """The orbit, the matrix that carries the cell to its representative, and where that one's constraints sit."""
        constraints = cones.members(mask)
        end = vertex.end if mask >> len(vertex.vectors) else BETWEEN
        subset = constraints[:-1] if end != BETWEEN else constraints
        found = self.registry.identify(vertex.vectors, vertex.colours, subset, vertex.sublattice, end, True)
        if found is None:
            return None
        return found[0], found[1], [subset[place] for place in found[2]] + constraints[len(subset) :]

    def _add(self, cell: Cell) -> None:
        self._waiting.append(len(self.cells))
        self.cells.append(cell)

    def _meet_vertex(self, vertex: Tight) -> None:
        vertex = self.polyhedron.reduced(vertex)
        everything = (1 << len(vertex.normals)) - 1
        self._identify(vertex, everything)
        if len(self.registry) > len(self.cells):
            cell = Cell(vertex, everything, 0, [])
            basis = [vertex.normals[i] for i in cell.frame.basis]
            cell.frame.sign = cones.sign_of_determinant([*basis, self.polyhedron.denominator])
            self._add(cell)

    def _symmetries(self, orbit: int) -> np.ndarray:
        """Finds the stabiliser and its signs. Returns its distinct permutations of the cell's constraints."""
        cell = self.cells[orbit]
        cell.stabiliser, permutations = self.registry.stabiliser(orbit)
        fixed = list(range(permutations.shape[1], len(cell.constraints)))
        moves = [(*row, *fixed) for row in permutations.tolist()]
        signs = {move: cell.frame.sign * cell.frame.compare([move[i] for i in cell.frame.basis]) for move in set(moves)}
        cell.normal_signs = [signs[move] for move in moves]
        return np.array(list(signs))

    def _facets(self, cell: Cell) -> list[int]:
        if cell.dimension == 0:
            return cones.facets(cell.vertex.normals)
        least = len(cell.frame.basis) - 1
        meets = {cell.mask & sibling for sibling in cell.siblings} - {cell.mask}
        return cones.maximal({mask for mask in meets if mask.bit_count() >= least})

    def _visit(self, orbit: int) -> None:
        cell = self.cells[orbit]
        permutations = self._symmetries(orbit)
        place = {constraint: i for i, constraint in enumerate(cell.constraints)}
        bits = np.array([1 << i for i in cell.constraints], np.int64 if cell.mask < 2**62 else object)[permutations]
        bounded: list[int] = []
        seen: set[int] = set()
        for mask in self._facets(cell):
            if mask in seen:
                continue
            images = [mask]
            if len(permutations) > 1:
                images = sorted(set(bits[:, [place[i] for i in cones.members(mask)]].sum(axis=1).tolist()))
                seen.update(images)
            found = self._identify(cell.vertex, mask)
            if found is None:
                continue
            bounded += images
            coface, matrix, constraints = found
            if coface == len(self.cells):
                self._add(Cell(cell.vertex, mask, cell.dimension + 1, bounded))
                if cell.dimension == 0:
                    self._meet_vertex(self.polyhedron.neighbour(cell.vertex, mask))
            inward = (cell.mask ^ mask).bit_length() - 1
            basis = [place[constraints[i]] for i in self.cells[coface].frame.basis]
            self.incidences.append((coface, orbit, cell.frame.compare([*basis, place[inward]]), matrix))
        cell.siblings = []
