"""The equivariant cochains on the retract: all that the cohomology knows of a subgroup and its coefficients."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from welltempered.arithmetic.prime_fields import Residue
from welltempered.coefficients.modules import Module, TrivialModule
from welltempered.coefficients.points import Points
from welltempered.complexes.cells import Complex
from welltempered.complexes.store import Formulas
from welltempered.linalg.modular.sparse import Block, Sparse


@dataclass(frozen=True, eq=False)
class Bases:
    """Dual bases of cocycles z and cycles w in one degree, modulo a prime."""

    residue: Residue
    cocycles: Block
    cycles: Block

    @property
    def dimension(self) -> int:
        """The number of cycles in the basis."""
        return self.cycles.count


class Diamond(Formulas):
    """The formulas of a scalar matrix that moves the points, but does not act on the values."""


class AppliedOperator(Formulas, ABC):
    """An operator that has no formula, and gives its pairings by itself."""

    @property
    @abstractmethod
    def norm(self) -> int:
        """A bound on the sum of the absolute values in each row, or in each column, of a matrix of it on cochains."""

    @abstractmethod
    def pair(self, bases: Sequence[Bases]) -> list[np.ndarray]:
        """For each pair of bases, the matrix <T z_a, w_b>."""


class Cochains(ABC):
    """Free modules over Z[z], with coordinates that do not depend on the prime.

    The bounds below make results in characteristic 0 proofs. A norm bounds, under every complex embedding, the sum of
    the absolute values in a row of a matrix.
    """

    retract: Complex
    points: Points
    module: Module = TrivialModule()
    order: int  # of z
    # Where scalars of infinite order are to be divided out: cochains whose coboundaries are cup products with them.
    unit_classes: "Sequence[Cochains]" = ()
    is_mostly_zero = False  # whether the cohomology that is asked for seldom exists, so that a quick test pays
    pairs_any_counts = False  # else `pair` takes as many cocycles as cycles
    has_integer_coboundary = False  # the same one under every embedding

    def suits(self, p: int) -> bool:
        """Whether this is a good prime to use for characteristic 0."""
        return True

    @abstractmethod
    def size(self, degree: int) -> int:
        """The number of coordinates: zero outside the degrees of the retract."""

    @abstractmethod
    def coboundary(self, degree: int, residue: Residue) -> Sparse:
        """A row for each coordinate one degree up, and a column for each in this degree."""

    def pivots(self, degree: int) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
        """A triangle in the coboundary into this degree, where one is known that peeling would not find.

        It is given as the other rows, the rows in their order, and the column that solves each.
        """
        return None

    def known_cycles(self, degree: int, residue: Residue, cells: np.ndarray) -> np.ndarray | None:
        """Some cycles in closed form, as columns of their values at some cells. They only spare the solver work."""
        return None

    @abstractmethod
    def coboundary_norm(self, degree: int) -> int:
        """The norm of the coboundary and of its transpose, once scaled to have entries in Z[z]."""

    @abstractmethod
    def pair(self, degree: int, formulas: Formulas, bases: Sequence[Bases]) -> list[np.ndarray]:
        """For each pair of bases, the matrix <T z_a, w_b>."""

    def cost_of_a_cocycle(self, degree: int, formulas: Formulas, dimension: int) -> int:
        """The entries that `pair` moves for each. Where it is not 0, `pair` also takes fewer cocycles than cycles."""
        return 0

    @abstractmethod
    def operator_norm(self, degree: int, formulas: Formulas) -> int:
        """The norm of the operator on cochains."""

    @abstractmethod
    def operator_denominator(self, degree: int, formulas: Formulas) -> int:
        """A multiple of the denominator of <T z, w>, for any cocycle z and cycle w with coordinates in Z[z]."""
