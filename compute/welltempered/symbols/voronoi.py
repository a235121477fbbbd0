"""Voronoi's tessellation in rank 2 over an imaginary quadratic field, read from the retract, which is its dual.

A vertex of the retract is the cone of a perfect form, an edge is a facet, and a top cell is an edge between two cusps:
a modular symbol. Any other symbol is a path of these, which the kernel finds by descending through the cones.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from math import gcd

import flint
import numpy as np

from welltempered import _native
from welltempered.arithmetic.arrays import inverses, product
from welltempered.complexes.cells import Complex
from welltempered.complexes.chains import Chain
from welltempered.lattices.lattice import Lattice

TOP = 2  # the dimension of the retract

Cusp = tuple[int, ...]  # the values of a basis of the Hermitian forms on a shortest vector of its line


def _cusps(lattice: Lattice, vectors: np.ndarray) -> list[Cusp]:
    return list(map(tuple, lattice.psi(vectors).tolist()))


def _lines(lattice: Lattice, vectors: np.ndarray) -> np.ndarray:
    """The first of a cell's vectors in each line. With a class number above 1, they may differ by more than units."""
    cusps = _cusps(lattice, vectors)
    return vectors[list(map(cusps.index, dict.fromkeys(cusps)))]


def _perfect_form(cusps: list[Cusp]) -> flint.fmpq_mat:
    """The column of the coordinates of the form that is 1 on these cusps."""
    rows = flint.fmpq_mat(cusps)
    return (rows.transpose() * rows).solve(rows.transpose() * flint.fmpq_mat([[1]] * len(cusps)))


def _distances(lattice: Lattice, rays: np.ndarray, cusps: list[Cusp]) -> np.ndarray:
    """For each ray of a cone, the norm of a vector's determinant with it, as a functional on that vector's cusp."""
    planes = np.einsum("ri,kij->rkj", rays, lattice.order_basis).astype(float)
    pairs = np.concatenate(np.broadcast_arrays(planes[:, None], planes[None]), axis=2)
    return np.ascontiguousarray(np.linalg.lstsq(np.array(cusps, float), abs(np.linalg.det(pairs)))[0].T)


@dataclass(frozen=True, eq=False)
class Tessellation:
    """The top cells of a retract, numbered from 0, as symbols. A cell is oriented by the order of its vectors."""

    retract: Complex
    ends: list[np.ndarray]  # two vectors for each cell
    kernel: _native.Tessellation

    def paths(self, ends: np.ndarray, maps: np.ndarray) -> Chain:
        """The sum of a symbol's images under some maps into this lattice, as a chain of top cells.

        The matrix of a term is its map, followed by the element of the group that takes the edge to its cell.
        """
        return Chain(*self.kernel.paths(ends, maps))

    @property
    def orders(self) -> np.ndarray:
        """The orders of the top cells' stabilisers."""
        return self.retract.stabilisers.orders[self.retract.cells(TOP).start :]


class _Builder:
    """Turns the boundaries of the retract round, to list what meets each cone."""

    def __init__(self, lattice: Lattice, retract: Complex) -> None:
        self.lattice, self.retract, self.kernel = lattice, retract, _native.Tessellation(lattice.forms)
        self.lines = [_lines(lattice, retract.minimal_vectors(cell)[0]) for cell in range(len(retract))]
        # By cone: each cell that meets it, with the move from the coordinates of the cone to those of the cell.
        self._edges: dict[int, list[tuple[int, np.ndarray]]] = defaultdict(list)
        self._neighbours: dict[int, list[tuple[int, np.ndarray]]] = defaultdict(list)
        for facet in retract.cells(1):
            sides = retract.boundaries[facet]
            for own, other in ((0, 1), (1, 0)):
                move = product(sides.matrices[own], inverses(sides.matrices[other][None])[0])
                self._neighbours[int(sides.cells[own])].append((int(sides.cells[other]), move))
        for edge in retract.cells(TOP):
            facets = retract.boundaries[edge]
            for facet, g in zip(facets.cells.tolist(), facets.matrices, strict=True):
                sides = retract.boundaries[facet]
                for cone, move in zip(sides.cells.tolist(), product(sides.matrices, g), strict=True):
                    self._edges[cone].append((edge, move))

    def _orbit(self, cone: int, cell: int, move: np.ndarray) -> list[tuple[np.ndarray, list[Cusp]]]:
        """A move from a cone to a cell after each symmetry of the cone, with the cusps of that cell in the cone."""
        moves = product(self.retract.stabilisers.halved[cone][0], move)
        vectors = product(self.lines[cell], inverses(moves))
        cusps, count = _cusps(self.lattice, vectors.reshape(-1, self.lattice.size)), vectors.shape[1]
        return [(each, cusps[i * count : (i + 1) * count]) for i, each in enumerate(moves)]

    def add(self, cone: int) -> None:
        """Gives the kernel the next cone, with its edges and facets."""
        rays = _cusps(self.lattice, self.lines[cone])
        edges: dict[frozenset[Cusp], tuple[list[int], int, np.ndarray]] = {}
        for cell, first_move in self._edges[cone]:
            for move, ends in self._orbit(cone, cell, first_move):
                edges[frozenset(ends)] = list(map(rays.index, ends)), cell - self.retract.cells(TOP).start, move
        places, cells, moves = zip(*edges.values(), strict=True)
        distances = _distances(self.lattice, self.lines[cone], rays)
        self.kernel.add_cone(np.array(rays), distances, np.array(places), np.array(cells, np.int32), np.array(moves))
        self._add_facets(cone, rays)

    def _add_facets(self, cone: int, rays: list[Cusp]) -> None:
        form, neighbours = _perfect_form(rays), {}
        for neighbour, first_move in self._neighbours[cone]:
            for move, cusps in self._orbit(cone, neighbour, first_move):
                neighbours[frozenset(cusps)] = neighbour, move, cusps
        for neighbour, move, cusps in neighbours.values():
            numerators, denominator = (_perfect_form(cusps) - form).numer_denom()
            common = gcd(*map(int, numerators.entries()))
            normal = np.array([int(x) // common for x in numerators.entries()], np.int64)
            across = np.array([cusps.index(ray) if ray in cusps else -1 for ray in rays])
            self.kernel.add_facet(normal, common / int(denominator), neighbour, move, across)


@lru_cache(64)
def tessellation_of(lattice: Lattice, retract: Complex) -> Tessellation:
    """The tessellation that is dual to the lattice's retract.

    >>> from welltempered.complexes.store import retract_of
    >>> from welltempered.rings.table import lattice_of
    >>> lattice = lattice_of("Q(sqrt(-5))", 2)
    >>> tessellation = tessellation_of(lattice, retract_of(lattice))
    >>> [len(tessellation.paths(ends, np.eye(4, dtype=np.int64)[None])) for ends in tessellation.ends]
    [1, 1, 1, 1]
    """
    builder = _Builder(lattice, retract)
    for cone in retract.cells(0):
        builder.add(cone)
    return Tessellation(retract, [builder.lines[cell] for cell in retract.cells(TOP)], builder.kernel)
