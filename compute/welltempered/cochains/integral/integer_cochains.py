"""Complexes of free abelian groups, or of vector spaces over any F_p: what the integral route knows of a family."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from math import lcm

import numpy as np

from welltempered.arithmetic.prime_fields import Residue, split_primes
from welltempered.cochains.cochains import Bases
from welltempered.cochains.scalar.scalar import ScalarCochains
from welltempered.complexes.formulas import Formula
from welltempered.complexes.store import formulas_of
from welltempered.lattices.lattice import Lattice
from welltempered.linalg.integral.integer_rows import IntegerRows


@dataclass(frozen=True)
class CochainMap:
    """A map of integer cochains, known by its pairings with cycles modulo primes and by a bound on its size."""

    pair: Callable[[Sequence[Bases]], list[np.ndarray]]  # the matrix <T z_a, w_b> modulo the prime of each
    norm: int  # bounds the sum of the absolute values in a row
    denominator: int = 1


class IntegerCochains(ABC):
    """A cochain complex that is free over Z, or over F_p where `p` is not 0."""

    p: int = 0

    @abstractmethod
    def size(self, degree: int) -> int:
        """The number of coordinates."""

    @abstractmethod
    def coboundary(self, degree: int, kept: np.ndarray) -> IntegerRows:
        """A row for each coordinate one degree up. It holds only the columns that are marked as kept."""

    @abstractmethod
    def operator(self, degree: int, a: np.ndarray, diamond: bool) -> CochainMap:
        """The double coset of a. A diamond moves the points, but does not act on the values."""


def _denominator(formula: Formula) -> int:
    denominators = [1] * len(formula.outputs)
    for chain in (*formula.steps, *formula.outputs):
        denominators.append(chain.denominator * lcm(*(denominators[node] for node, _ in chain.by_cell)))
    return lcm(*denominators) * lcm(*formula.stabilisers.orders[: len(formula.outputs)].tolist())


class InvariantCochains(IntegerCochains):
    """The invariant cochains on the retract, for a nebentype of order 1 or 2.

    They give the cohomology once the primes of the stabilisers are inverted.
    """

    def __init__(self, cochains: ScalarCochains, lattice: Lattice) -> None:
        self.cochains, self.lattice = cochains, lattice

    def size(self, degree: int) -> int:
        return self.cochains.size(degree)

    def coboundary(self, degree: int, kept: np.ndarray) -> IntegerRows:
        p = next(split_primes(1))
        matrix = self.cochains.coboundary(degree, Residue(p, 1 if self.cochains.order == 1 else p - 1))
        signs = np.where(matrix.values > p // 2, matrix.values.astype(np.int64) - p, matrix.values)
        return IntegerRows.of(matrix.starts, matrix.columns, signs, np.append(kept, False)[matrix.columns])

    def _pair(self, pair: Callable[[Sequence[Bases]], list[np.ndarray]], bases: Sequence[Bases]) -> list[np.ndarray]:
        root = 1 if self.cochains.order == 1 else -1
        return pair([Bases(Residue(b.residue.p, root % b.residue.p), b.cocycles, b.cycles) for b in bases])

    def operator(self, degree: int, a: np.ndarray, diamond: bool) -> CochainMap:
        formulas = formulas_of(self.lattice, a, degree)
        pair = partial(self._pair, partial(self.cochains.pair, degree, formulas))
        return CochainMap(pair, self.cochains.operator_norm(degree, formulas), _denominator(formulas.flattest))
