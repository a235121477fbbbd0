"""The sum of the cochains of several classes of lattices. An operator is a matrix of blocks between them."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from welltempered.arithmetic.arrays import starts_of
from welltempered.arithmetic.prime_fields import Residue
from welltempered.cochains.cochains import Bases, Cochains, Diamond
from welltempered.cochains.scalar.forwards import VALUES
from welltempered.cochains.scalar.scalar import ScalarCochains
from welltempered.cochains.vector.vector import VectorCochains
from welltempered.cochains.vector.vector_steps import Run
from welltempered.coefficients.modules import Module
from welltempered.coefficients.points import Points
from welltempered.complexes.formulas import central_formula
from welltempered.complexes.store import Formulas
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.sparse import Block, Sparse
from welltempered.runtime import spans


@dataclass(frozen=True, eq=False)
class Between(Formulas):
    """The formulas of a `Correspondence`, which take cochains of the class `source` to the class `target`."""

    target: int
    source: int
    is_diamond: bool = False

    @property
    def plain(self) -> Formulas:
        """The same formulas, without their source and target classes."""
        return (Diamond if self.is_diamond else Formulas)(self.stepwise, self.flattest)


def _within(blocks: Sequence[Block], start: int, stop: int) -> tuple[np.ndarray, list[Block]]:
    """The vectors that are not zero on these coordinates, and their parts there."""
    kept = [np.flatnonzero((block.cells >= start) & (block.cells < stop)) for block in blocks]
    values = [block.values[rows] for block, rows in zip(blocks, kept, strict=True)]
    lanes = np.flatnonzero(np.logical_or.reduce([each.any(axis=0) for each in values]))
    parts = zip(blocks, kept, values, strict=True)
    return lanes, [
        Block(stop - start, block.cells[rows] - start, each.take(lanes, axis=1)) for block, rows, each in parts
    ]


def _widened(block: Block, width: int) -> Block:
    return Block(block.size, block.cells, np.pad(block.values, ((0, 0), (0, width - block.count))))


class _RunAcross(Run):
    """The cocycles are those of another run, and lie on the nodes that follow the target's cells."""

    source: Run

    def spread(self, cocycles: list[np.ndarray], values: list[np.ndarray]) -> None:
        self.source.spread(cocycles, [each[len(self.orbits.orbit_of) :] for each in values])


class ClassCochains(Cochains):
    """`across(target, source)` gives points and a module that serve the target's group and the maps from the source."""

    def __init__(self, parts: Sequence[Cochains], across: Callable[[int, int], tuple[Points, Module]]) -> None:
        self.parts, self.across = parts, across
        self.retract, self.points, self.module = parts[0].retract, parts[0].points, parts[0].module
        self.order = parts[0].order

    def suits(self, p: int) -> bool:
        return self.parts[0].suits(p)

    def starts(self, degree: int) -> list[int]:
        """The first coordinate of each class in this degree, and then the number of all the coordinates."""
        return list(map(int, starts_of([part.size(degree) for part in self.parts])))

    def size(self, degree: int) -> int:
        return self.starts(degree)[-1]

    def coboundary(self, degree: int, residue: Residue) -> Sparse:
        blocks, starts = (part.coboundary(degree, residue) for part in self.parts), self.starts(degree)
        moved = (
            replace(block, columns=np.where(block.columns < 0, block.columns, block.columns + start), width=starts[-1])
            for block, start in zip(blocks, starts, strict=False)
        )
        return Sparse.stacked(list(moved))

    def pivots(self, degree: int) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
        found = [own for part in self.parts if (own := part.pivots(degree))]
        if len(found) < len(self.parts):
            return None
        others, rows, columns = (
            np.concatenate([own[i] + start for own, start in zip(found, self.starts(degree - i // 2), strict=False)])
            for i in range(3)
        )
        return others, rows, columns

    def coboundary_norm(self, degree: int) -> int:
        return max(part.coboundary_norm(degree) for part in self.parts)

    def _receiver(self, formulas: Between) -> Cochains:
        """The target's cochains, on which the maps from the source act too."""
        receiver = copy(self.parts[formulas.target])
        if formulas.source != formulas.target:
            receiver.points, receiver.module = self.across(formulas.target, formulas.source)
        return receiver

    def _scalar_across(self, degree: int, formulas: Between, bases: Sequence[Bases]) -> list[np.ndarray]:
        both, source = self._receiver(formulas), self.parts[formulas.source]
        assert isinstance(both, ScalarCochains) and isinstance(source, ScalarCochains)
        start, size = both.size(degree), both.size(degree) + source.size(degree)
        both._by_degree = {degree: both.layouts(degree) + source.layouts(degree)}
        pairs = ((each.residue, each.cocycles, each.cycles) for each in bases)
        joined = [Bases(r, Block(size, z.cells + start, z.values), Block(size, w.cells, w.values)) for r, z, w in pairs]
        return both.pair(degree, formulas.plain, joined)

    def _vector_across(self, degree: int, formulas: Between, bases: Sequence[Bases]) -> list[np.ndarray]:
        target, source = self._receiver(formulas), self.parts[formulas.source]
        assert isinstance(target, VectorCochains) and isinstance(source, VectorCochains)
        formula = min(formulas.flattest, formulas.stepwise, key=lambda f: len(f.steps.cells) + len(f.outputs.cells))
        orbits, matrices = replace(target.orbits(degree), points=target.points), []
        held = (len(formula.stabilisers) + len(formula.outputs)) * target.points.size * target.module.size
        for each in bases:
            fields, z, w, rows = [target.roots(each.residue)], each.cocycles, each.cycles, []
            for lanes in spans(z.count, VALUES // 2 // held // fields[0].degree + 1):
                run = _RunAcross(target.module, orbits, fields, lanes.stop - lanes.start)
                run.source = Run(source.module, source.orbits(degree), fields, run.lanes)
                (image,) = run.images(formula, [z.rows(np.arange(z.size))[:, lanes]])
                rows.append(modular.product(image[w.cells].T, w.values, each.residue.p))
            matrices.append(np.vstack(rows))
        return matrices

    def pair(self, degree: int, formulas: Formulas, bases: Sequence[Bases]) -> list[np.ndarray]:
        assert isinstance(formulas, Between)
        starts, source, target = self.starts(degree), formulas.source, formulas.target
        rows, cocycles = _within([each.cocycles for each in bases], *starts[source : source + 2])
        columns, cycles = _within([each.cycles for each in bases], *starts[target : target + 2])
        matrices = [np.zeros((each.cocycles.count, each.cycles.count), np.uint32) for each in bases]
        if not len(rows) or not len(columns):
            return matrices
        own = [Bases(each.residue, z, w) for each, z, w in zip(bases, cocycles, cycles, strict=True)]
        if source == target:
            width = max(len(rows), len(columns))
            square = [Bases(b.residue, _widened(b.cocycles, width), _widened(b.cycles, width)) for b in own]
            blocks = self.parts[target].pair(degree, formulas.plain, square)
        else:
            is_scalar = isinstance(self.parts[target], ScalarCochains)
            blocks = (self._scalar_across if is_scalar else self._vector_across)(degree, formulas, own)
        for matrix, block in zip(matrices, blocks, strict=True):
            matrix[np.ix_(rows, columns)] = block[: len(rows), : len(columns)]
        return matrices

    def operator_norm(self, degree: int, formulas: Formulas) -> int:
        assert isinstance(formulas, Between)
        source = self.parts[formulas.source]
        if not source.size(degree) or not self.parts[formulas.target].size(degree):
            return 0
        # The identity bounds what it takes to go from the source's coordinates to values.
        identity = central_formula(source.retract, np.eye(source.retract.vectors.shape[1], dtype=np.int64), degree)
        first = 1 if formulas.source == formulas.target else source.operator_norm(degree, Formulas(identity, identity))
        return first * self._receiver(formulas).operator_norm(degree, formulas.plain)

    def operator_denominator(self, degree: int, formulas: Formulas) -> int:
        assert isinstance(formulas, Between)
        return self._receiver(formulas).operator_denominator(degree, formulas.plain)
