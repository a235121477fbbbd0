"""Generators of a cohomology group over Z, from the two dense cores that elimination leaves around its degree.

Write the coboundaries, and then a basis of the rational cohomology, as the columns of a matrix M. If H is the Hermite
form of the rows of M, then M = U H, and the columns of U are a basis of all integral cocycles. The first ones span
those that are torsion, with the upper rows of H as relations. The last ones generate the free part.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from welltempered.arithmetic.arrays import widened
from welltempered.arithmetic.prime_fields import split_primes
from welltempered.errors import ComputationError
from welltempered.linalg.integral.hermite import echelon_modulo, hermite_form, pivots_of
from welltempered.linalg.integral.integer_rows import IntegerRows
from welltempered.linalg.integral.smith import Quotient, quotient
from welltempered.linalg.integral.squares import solve
from welltempered.linalg.matrices import integer_product
from welltempered.linalg.modular.peeling import kernel_of
from welltempered.linalg.modular.sparse import places_of

TRIES = 20  # primes; one fails only by dividing a certain minor


@dataclass(frozen=True, eq=False)
class Generators:
    """Cocycles, and functionals that give a cocycle's class, as columns on some cells. The free ones are first."""

    cells: np.ndarray
    cocycles: np.ndarray
    functionals: np.ndarray
    denominator: int = 1  # of the functionals. On an integral cocycle their values are whole


class Torsion:
    """The torsion of the cokernel of a matrix."""

    def __init__(self, coboundaries: np.ndarray) -> None:
        self.hermite = hermite_form(coboundaries)
        self._tall = np.flatnonzero(self.hermite[np.arange(len(self.hermite)), pivots_of(self.hermite)] != 1)

    @cached_property
    def group(self) -> Quotient:
        """The finite abelian group that the Hermite form presents."""
        return quotient(self.hermite[self._tall].T)

    def generators(self, cells: np.ndarray, coboundaries: np.ndarray, free: np.ndarray) -> Generators:
        """On coordinates that determine a cocycle. The columns of `free` are a basis of the rational cohomology."""
        rank, count = len(self.hermite), free.shape[1]
        matrix = np.hstack([coboundaries, free])
        hermite = hermite_form(matrix) if count else self.hermite
        if len(hermite) != rank + count or not np.array_equal(hermite[:rank, : self.hermite.shape[1]], self.hermite):
            raise ComputationError("the cocycles do not fit the coboundaries")
        pivots = pivots_of(hermite)
        matrix, hermite = matrix[:, pivots], hermite[:, pivots]
        chosen, dual = np.zeros((2, rank + count, count + len(self.group.orders)), object)
        chosen[rank:, :count] = dual[rank:, :count] = np.eye(count, dtype=np.int64)
        chosen[self._tall, count:], dual[self._tall, count:] = self.group.generators.T, self.group.coordinates
        numerators, denominator = solve(hermite, chosen)
        cocycles = widened(integer_product(matrix, numerators), denominator) // denominator
        samples = (echelon_modulo(matrix, p).rows for p in split_primes(1))
        rows = next(rows for rows in samples if len(rows) == len(pivots))
        functionals = np.zeros(cocycles.shape, object)
        functionals[rows], denominator = solve(matrix[rows].T, integer_product(hermite.T, dual))
        return Generators(cells, widened(cocycles, 1), widened(functionals, 1), denominator)


def rational_cocycles(cells: np.ndarray, coboundaries: np.ndarray, core: IntegerRows, count: int) -> np.ndarray:
    """So many solutions of the core, as columns, that are independent modulo the coboundaries.

    A prime chooses a square system. Its exact solutions are tested on all the equations.
    """
    if not count:
        return np.zeros((len(cells), 0), np.int64)
    for p, _ in zip(split_primes(1), range(TRIES), strict=False):
        kept = np.delete(np.arange(len(cells)), echelon_modulo(coboundaries, p).rows)
        width = int(cells[-1]) + 1
        equations = core.modulo(width, p).select(np.arange(len(core)), places_of(cells[kept], width), len(kept))
        kernel = kernel_of(equations)
        if kernel.dimension != count:
            continue
        free, rows = np.sort(kept[kernel.free]), np.sort(np.append(kernel.order.used, kernel.pivot_equations))
        bound, system = np.setdiff1d(kept, free), core.dense(core.targets[rows], cells)
        found = np.zeros((len(cells), count), object)
        found[bound], found[free, np.arange(count)] = solve(system[:, bound], -system[:, free])
        found = widened(found // np.gcd.reduce(found, axis=0), 1)
        if not integer_product(core.dense(core.targets, cells), found).any():
            return found
    raise ComputationError("the free rank over Z is not the dimension over Q")
