"""The kernel of a large sparse matrix modulo a prime, with no fill-in.

Peeling orders the system so that all but a few unknowns, the parameters, follow from earlier ones. The equations left
over are the core.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from welltempered import _native
from welltempered.linalg.modular.cores import Core, DenseCore, core_of
from welltempered.linalg.modular.fractions import SmallFractions
from welltempered.linalg.modular.lanczos import Known
from welltempered.linalg.modular.lazy import SolvedBlock
from welltempered.linalg.modular.sparse import Block, Sparse, places_of
from welltempered.linalg.modular.systems import Compiled, System
from welltempered.runtime import in_parallel

SHARED = 2**18  # entries, from which on threads pay


@dataclass(frozen=True, eq=False)
class Triangle:
    """Equation `used[i]` gives unknown `solved[i]` from the parameters and the unknowns before it."""

    parameters: np.ndarray
    solved: np.ndarray
    used: np.ndarray


def peel(by_unknown: Sparse, by_equation: Sparse) -> Triangle:
    """An order in which most equations each give one new unknown, from a matrix and its transpose."""
    return Triangle(*_native.peel(by_unknown.starts, by_unknown.columns, by_equation.starts, by_equation.columns))


@dataclass(frozen=True, eq=False)
class Peeled:
    """The used equations and those left over. Unknowns that are not in the order are zero."""

    order: Triangle
    unknowns: np.ndarray  # the parameters, and then the solved ones
    left_over: np.ndarray
    system: System

    @staticmethod
    def of(equations: Sparse, order: Triangle, left_over: np.ndarray) -> "Peeled":
        """The equations arranged in a peeling's order, with those that are left over."""
        unknowns = np.append(order.parameters, order.solved)
        places, parts = places_of(unknowns, equations.width), ((order.used, order.solved), (left_over, None))
        run = in_parallel if equations.entries > SHARED else map
        triangle, rest = run(lambda part: equations.select(part[0], places, len(unknowns), part[1]), parts)
        return Peeled(order, unknowns, left_over.astype(np.int32), System(triangle, rest))


class Template:
    """Equations over Z with small coefficients, peeled modulo one prime for all the others."""

    def __init__(self, peeled: Peeled) -> None:
        self._parts = peeled.order, peeled.unknowns, peeled.left_over
        self._matrices = SmallFractions(peeled.system.triangle), SmallFractions(peeled.system.equations)
        self._programs: dict[bytes, Compiled] = {}
        self.likely: np.ndarray | None = None  # equations that were independent, and enough, modulo the first prime

    def modulo(self, p: int) -> Peeled:
        """The peeled system modulo another prime."""
        triangle, equations = (matrix.modulo(p) for matrix in self._matrices)
        return Peeled(*self._parts, System(triangle, equations, self._programs))


class Kernel:
    """It is solved on first use, by when the caller may have let the equations go."""

    def __init__(self, peeled: Peeled, known: Known | None = None, template: Template | None = None) -> None:
        self.order, self.unknowns, self._left_over = peeled.order, peeled.unknowns, peeled.left_over
        self._system, self._known, self._template = peeled.system, known, template

    @cached_property
    def _core(self) -> Core:
        core = core_of(self._system, self._known, self._template.likely if self._template else None)
        if self._template and self._template.likely is None and isinstance(core, DenseCore):
            self._template.likely = core.independent
        self._system = self._system.without_equations()
        return core

    @property
    def dimension(self) -> int:
        """The number of independent solutions."""
        return len(self._core.form.free)

    @property
    def pivot_parameters(self) -> np.ndarray:
        """The unknowns that peeling leaves open, and that the core then determines."""
        return self.order.parameters[self._core.form.pivots]

    @cached_property
    def pivot_equations(self) -> np.ndarray:
        """Equations left over that are independent, and imply the others."""
        return self._left_over[self._core.independent]

    @cached_property
    def free(self) -> np.ndarray:
        """The unknowns on which the basis is the identity."""
        return self.order.parameters[self._core.form.free]

    def block(self, size: int, cells: np.ndarray) -> Block:
        """The basis, with its `unknowns` at these cells of longer vectors."""
        return SolvedBlock(size, cells, self._core.form, self._system)

    def basis(self) -> np.ndarray:
        """A row for each of `unknowns`, and a column for each vector."""
        return self.block(len(self.unknowns), self.unknowns).values


def kernel_of(equations: Sparse) -> Kernel:
    """The solutions of a sparse homogeneous system modulo its prime.

    >>> kernel_of(Sparse.of_table(np.array([[0, 1]], np.int32), np.array([[1, 2]], np.uint32), 2, 7)).dimension
    1
    """
    equations = equations.merged()
    order = peel(equations.transposed(), equations)
    return Kernel(Peeled.of(equations, order, np.flatnonzero(places_of(order.used, len(equations)) < 0)))
