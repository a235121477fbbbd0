"""One complex of cochains over Z or F_p, reduced from degree 0 up.

A cocycle is cohomologous to exactly one that is zero on the pivot equations of the coboundary into its degree, so those
coordinates are dropped before the next elimination. Over F_p nothing is left but the cohomology.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from welltempered.arithmetic.arrays import WORD, height, widened
from welltempered.cochains.integral.integer_cochains import IntegerCochains
from welltempered.cohomology.integral.cores import Generators, Torsion, rational_cocycles
from welltempered.linalg.integral.integer_rows import Elimination, IntegerRows, eliminate
from welltempered.linalg.modular.sparse import Block, places_of
from welltempered.runtime import report


@dataclass(frozen=True, eq=False)
class Classes:
    """Generators, with what completes their cocycles and functionals to all `size` coordinates."""

    generators: Generators
    size: int
    unknowns: IntegerRows
    equations: IntegerRows

    def only(self, lanes: Sequence[int]) -> "Classes":
        """The classes at these places."""
        found, chosen = self.generators, list(lanes)
        return replace(
            self,
            generators=replace(found, cocycles=found.cocycles[:, chosen], functionals=found.functionals[:, chosen]),
        )

    def _spread(self, values: np.ndarray) -> np.ndarray:
        block = np.zeros((self.size, *values.shape[1:]), values.dtype)
        block[self.generators.cells] = values
        return block

    def _block(self, program: IntegerRows, values: np.ndarray, p: int) -> Block:
        whole = program.substituted(self._spread((values % p).astype(np.int64)), p)
        cells = np.flatnonzero(whole.any(axis=1))
        return Block(self.size, cells, whole[cells].astype(np.uint32))

    def cocycles(self, p: int) -> Block:
        """The generating cocycles, modulo a prime."""
        return self._block(self.unknowns, self.generators.cocycles, p)

    def functionals(self, p: int) -> Block:
        """The functionals that give the coordinates of a cocycle, modulo a prime."""
        found = self.generators
        return self._block(self.equations, (found.functionals % p).astype(np.int64) * pow(found.denominator, -1, p), p)

    def _sizes(self, program: IntegerRows, values: np.ndarray) -> np.ndarray:
        """A bound on each coordinate: sharp where machine integers are likely to do."""
        if height(values) ** 2 < WORD and (whole := program.tried(self._spread(values))) is not None:
            return np.asarray(abs(whole).max(axis=1))
        return program.substituted_sizes(self._spread(abs(values).max(axis=1)))

    @cached_property
    def cocycle_height(self) -> int:
        """A bound on the entries of the generating cocycles."""
        return height(self._sizes(self.unknowns, self.generators.cocycles))

    @cached_property
    def functional_norm(self) -> int:
        """A bound on the sum of the absolute values of a functional's entries."""
        found = self.generators
        return sum(self._sizes(self.equations, found.functionals).tolist()) // found.denominator + 1


class IntegerReduction:
    """The eliminations of one complex of cochains, each made when its degree is first needed."""

    def __init__(self, cochains: IntegerCochains) -> None:
        self.cochains, self.p = cochains, cochains.p
        self._stages = [Elimination(*[IntegerRows.empty()] * 3)]
        self._torsion, self.classes = cache(self._find_torsion), cache(self._find_classes)

    def stage(self, degree: int) -> Elimination:
        """The elimination of the coboundary from this degree, which may be -1."""
        while len(self._stages) <= degree + 1:
            reached = len(self._stages) - 1
            report(f"cocycles in degree {reached}", 0)
            kept = np.ones(self.cochains.size(reached), bool)
            kept[self._stages[-1].equations.targets] = False
            self._stages.append(eliminate(self.cochains.coboundary(reached, kept), len(kept), self.p))
        return self._stages[degree + 1]

    def parameters(self, degree: int) -> np.ndarray:
        """The coordinates that determine a cocycle once it is zero on the dropped ones."""
        pivots = np.append(self.stage(degree - 1).equations.targets, self.stage(degree).unknowns.targets)
        return np.flatnonzero(places_of(pivots, self.cochains.size(degree)) < 0)

    def _coboundaries(self, degree: int, cells: np.ndarray) -> np.ndarray:
        core = self.stage(degree - 1).core
        return core.dense(cells, np.unique(core.columns))

    def _find_torsion(self, degree: int) -> Torsion:
        cells = self.stage(degree - 1).core.targets
        report(f"torsion in degree {degree}", 0)
        return Torsion(self._coboundaries(degree, cells))

    def torsion(self, degree: int) -> tuple[int, ...]:
        """The orders of the cyclic factors of the torsion in this degree, over Z. It needs no higher degree."""
        return self._torsion(degree).group.orders

    def dimension(self, degree: int) -> int:
        """The dimension of the cohomology in this degree, over F_p."""
        return len(self.parameters(degree))

    def signature(self, degree: int) -> str:
        """Changes with the choices behind the generators."""
        below = self.stage(degree - 1)
        chosen = self.parameters(degree) if self.p else self._torsion(degree).group.generators
        parts = below.unknowns.targets, below.equations.targets
        data = [*(part.astype("<i4").tobytes() for part in parts), *(hex(x).encode() for x in chosen.ravel().tolist())]
        return hashlib.sha256(b"/".join(data)).hexdigest()

    def _with_free_part(self, degree: int, rank: int) -> Generators:
        """Coordinates that neither core touches are free generators as they stand, and are first."""
        cells, core = self.parameters(degree), self.stage(degree).core
        touched = np.isin(cells, self.stage(degree - 1).core.targets) | np.isin(cells, core.columns)
        plain, cells = cells[~touched], cells[touched]
        coboundaries = self._coboundaries(degree, cells)
        free = rational_cocycles(cells, coboundaries, core, rank - len(plain))
        found = self._torsion(degree).generators(cells, coboundaries, free)

        def extended(values: np.ndarray, one: int) -> np.ndarray:
            block = np.zeros(np.add(values.shape, len(plain)), widened(values, one).dtype)
            block[len(plain) :, len(plain) :] = values
            block[np.diag_indices(len(plain))] = one
            return block

        parts = extended(found.cocycles, 1), extended(found.functionals, found.denominator)
        return Generators(np.append(plain, cells), *parts, found.denominator)

    def _find_classes(self, degree: int, rank: int) -> Classes:
        """Over Z, `rank` is the free rank."""
        below, size = self.stage(degree - 1), self.cochains.size(degree)
        if self.p:
            identity = np.eye(self.dimension(degree), dtype=np.int64)
            found = Generators(self.parameters(degree), identity, identity)
        elif rank:
            found = self._with_free_part(degree, rank)
        else:
            coboundaries = self._coboundaries(degree, below.core.targets)
            found = self._torsion(degree).generators(below.core.targets, coboundaries, coboundaries[:, :0])
            return Classes(found, size, IntegerRows.empty(), below.equations)
        return Classes(found, size, self.stage(degree).unknowns, below.equations)
