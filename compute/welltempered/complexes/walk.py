"""Voronoi's walk over contiguous forms, on the polyhedron of one sublattice.

A cell is its set of tight constraints. The kernel finds cofaces and names orbits, and asks here for all that needs the
numbers of the forms. A cell is oriented by the span of its normals, and `Lattice.orientation` turns that into an
orientation of the cell itself.
"""

import numpy as np

from welltempered import _native
from welltempered.arithmetic.arrays import starts_of
from welltempered.complexes import cache, cones
from welltempered.complexes.polyhedron import Polyhedron, Tight
from welltempered.lattices.lattice import frame_key
from welltempered.runtime import report
from welltempered.storage import Arrays, Checkpoint

CELLS = 256  # visited between reports
# Past so many vertices a cheaper order of work is taken, which changes the representatives. Those of a retract are the
# coordinates of results, so they keep the first order.
EAGER = 1000


def _combinatorial(vertex: Tight) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
    return vertex.vectors, vertex.colours, vertex.sublattice, vertex.end


class Walk:
    """Finds every orbit of cells, and every orbit of pairs of a cell and one of its faces."""

    def __init__(self, polyhedron: Polyhedron, sublattice: np.ndarray, stage: str) -> None:
        self.polyhedron, lattice = polyhedron, polyhedron.lattice
        self.vertices: list[Tight] = []  # one of each orbit
        eager = EAGER if polyhedron.tempered else 2**32
        self.cells = _native.Walk(lattice.units, lattice.order_basis, len(polyhedron.denominator) - 1, eager)
        checkpoint = Checkpoint(f"walk {cache.VERSION} {lattice.key} {eager} {sublattice.tolist()}")
        if saved := checkpoint.load():
            self._restore(saved)
        else:
            self._meet(polyhedron.first_vertex(sublattice))
        while self.cells.advance(self, CELLS):
            checkpoint.offer(self._state)
            report(stage, self.cells.visited)
        checkpoint.finish(self._state)

    def _meet(self, vertex: Tight) -> None:
        parts = *self.polyhedron.reduced(vertex), vertex.end
        self.cells.meet(self, *parts, lambda: self.vertices.append(self.polyhedron.vertex(*parts)))

    def follow(self, vertex: int, edge: list[int]) -> None:
        """Meets the other end of an edge."""
        self._meet(self.polyhedron.neighbour(self.vertices[vertex], edge))

    def facets(self, vertex: int) -> np.ndarray:
        """The facets of the cone on a vertex's normals."""
        return cones.facets(self.vertices[vertex].normals)

    def frame(self, vertex: int, constraints: list[int]) -> cones.Frame:
        """The frame of some of a vertex's normals."""
        normals = self.vertices[vertex].normals
        return cones.frame([normals[i] for i in constraints])

    def vertex_signs(self) -> np.ndarray:
        """A vertex is oriented as a point, which differs by this sign from the orientation of its first normals."""
        bases = ([each.normals[i] for i in cones.frame(each.normals).basis] for each in self.vertices)
        return np.array([cones.sign_of_determinant([*basis, self.polyhedron.denominator]) for basis in bases], np.int8)

    def _state(self) -> Arrays:
        vectors, colours, sublattices, ends = zip(*map(_combinatorial, self.vertices), strict=True)
        return self.cells.state() | {
            "starts": starts_of(list(map(len, colours))),
            "vectors": np.concatenate(vectors),
            "colours": np.concatenate(colours),
            "sublattices": np.array(sublattices),
            "ends": np.array(ends),
            "frames": np.array(list(self.polyhedron.frames.values()), np.int64),
        }

    def _restore(self, saved: Arrays) -> None:
        parts = (np.split(saved[name], saved["starts"][1:-1]) for name in ("vectors", "colours"))
        self.vertices = list(map(self.polyhedron.vertex, *parts, saved["sublattices"], saved["ends"].tolist()))
        self.polyhedron.frames.update((frame_key(rows), rows) for rows in saved["frames"].tolist())
        self.cells.restore(list(map(_combinatorial, self.vertices)), saved)
