"""Equivariant cochains on a fibre or a slab, and their cohomology.

A cochain gives each representative cell a value in the module, which the cell's stabiliser fixes up to the sign of
its orientation. Several cochains at once are the columns of a matrix.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

from welltempered.errors import ComputationError
from welltempered.zigzag.elimination import Echelon
from welltempered.zigzag.fibres import Fibre
from welltempered.zigzag.lattices import Matrix
from welltempered.zigzag.modules import Action, CoinducedModule
from welltempered.zigzag.orbits import Cell, Chain, stabiliser_generators
from welltempered.zigzag.refined import Slab
from welltempered.zigzag.scalars import Rows, transposed


@dataclass(frozen=True)
class Invariants:
    """The values that a cochain may have on one cell."""

    free: list[int]  # the entries of a value that are its coordinates
    basis: Rows  # every entry, in terms of those


class Cochains:
    """The equivariant cochains with values in one module, on any fibre or slab."""

    def __init__(self, module: CoinducedModule) -> None:
        self.module, self.scalars = module, module.scalars
        self._invariants: dict[tuple[tuple[int, Matrix], ...], Invariants] = {}

    def invariants(self, cell: Cell) -> Invariants:
        """The values that a cochain can take on this cell: those that its stabiliser fixes, up to orientation."""
        generators, size = stabiliser_generators(cell), self.module.size
        if generators not in self._invariants:
            equations = []
            for sign, g in generators:
                for i, row in enumerate(self.module.rho(g, range(size))):
                    self.scalars.add(row, self.scalars.one * -sign, {i: self.scalars.one})
                    equations.append(row)
            echelon = Echelon(self.scalars, equations, size)
            free = [i for i in range(size) if i not in echelon.solved]
            self._invariants[generators] = Invariants(free, echelon.solutions(free, size))
        return self._invariants[generators]

    def size(self, fibre: Fibre, degree: int) -> int:
        """The dimension of the cochains of this degree on a fibre."""
        return sum(len(self.invariants(cell).free) for cell in fibre.layer(degree))

    def evaluation(
        self, cells: Iterable[Cell], chain_of: Callable[[Cell], Chain], source: list[Cell], rho: Action | None = None
    ) -> Rows:
        """The matrix that takes a cochain f on `source` to the cochain cell -> f(chain_of(cell))."""
        rho = rho or self.module.rho
        offsets, size = {}, 0
        for cell in source:
            offsets[cell] = size
            size += len(self.invariants(cell).free)
        matrix: Rows = []
        for cell in cells:
            free = self.invariants(cell).free
            rows: Rows = [{} for _ in free]
            for sign, other, b in chain_of(cell) if free else ():
                basis, offset = self.invariants(other).basis, offsets[other]
                for row, factors in zip(rows, rho(b, free), strict=True):
                    for j, factor in factors.items():
                        self.scalars.add(row, factor if sign > 0 else -factor, basis[j], offset)
            matrix += rows
        return matrix

    def coboundary(self, fibre: Fibre, degree: int) -> Rows:
        """The matrix of the coboundary on a fibre, from this degree to the next."""
        return self.evaluation(fibre.layer(degree + 1), fibre.boundaries.__getitem__, fibre.layer(degree))

    def slab_coboundary(self, slab: Slab, degree: int) -> Rows:
        """The coordinates are those of the low fibre, then of the high fibre, then of the prisms.

        The boundary of the prism on a cell is its high lid, less its low lid, less the prisms on the cell's boundary.
        """
        low, high, bases = slab.low_fibre, slab.high_fibre, slab.between.layer(degree)
        one, high_start = self.scalars.one, self.size(low, degree)
        prism_start = high_start + self.size(high, degree)
        prisms: Rows = [{} for _ in range(self.size(slab.between, degree))]
        for sign, start, part in (
            (-one, 0, self.evaluation(bases, slab.lids[0].__getitem__, low.layer(degree))),
            (one, high_start, self.evaluation(bases, slab.lids[1].__getitem__, high.layer(degree))),
            (-one, prism_start, self.coboundary(slab.between, degree - 1)),
        ):
            for row, other in zip(prisms, part, strict=True):
                self.scalars.add(row, sign, other, start)
        shifted = [{high_start + j: x for j, x in row.items()} for row in self.coboundary(high, degree)]
        return self.coboundary(low, degree) + shifted + prisms

    def slab_size(self, slab: Slab, degree: int) -> int:
        """The dimension of the cochains of this degree on a slab: on its two ends, and on the cells between."""
        ends = self.size(slab.low_fibre, degree) + self.size(slab.high_fibre, degree)
        return ends + self.size(slab.between, degree - 1)


class Classes:
    """One degree of the cohomology of a fibre or a slab, from the coboundaries into that degree and out of it."""

    def __init__(self, cochains: Cochains, piece: Fibre | Slab, degree: int) -> None:
        self.scalars = scalars = cochains.scalars
        if isinstance(piece, Slab):
            into, self._out = (cochains.slab_coboundary(piece, d) for d in (degree - 1, degree))
            below = cochains.slab_size(piece, degree - 1)
        else:
            into, self._out = (cochains.coboundary(piece, d) for d in (degree - 1, degree))
            below = cochains.size(piece, degree - 1)
        self._size = len(into)
        self._coboundaries = Echelon(scalars, transposed(into, below), self._size)
        # Each class has just one cocycle that vanishes at the pivots of the coboundaries.
        cleared = self._coboundaries.solved
        equations = ({j: x for j, x in row.items() if j not in cleared} for row in self._out)
        self._equations = Echelon(scalars, equations, self._size)
        self._free = [j for j in range(self._size) if j not in cleared and j not in self._equations.solved]
        self.dimension = len(self._free)

    @cached_property
    def cocycles(self) -> Rows:
        """A column for each class of the basis."""
        return self._equations.solutions(self._free, self._size)

    def coordinates(self, cocycles: Rows) -> Rows:
        """The classes of some cocycles, in that basis."""
        if any(self.scalars.product(self._out, cocycles)):
            raise ComputationError("a map of the zig-zag has taken a cocycle to a cochain that is not one")
        reduced = self._coboundaries.reduced(cocycles)
        return [reduced[j] for j in self._free]
