"""The matrix <T z, w> for scalar cochains. Three routes give it, and the sizes decide which is cheapest.

Forwards, the formula is run on the cocycles: step by step at all points, or flat and only where some cycle is not
zero. Backwards, the flat formula is run from the points where some cocycle is not zero, which in the top degree are
as few as the dimension.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from welltempered.arithmetic.arrays import starts_of
from welltempered.arithmetic.prime_fields import powers_of_zeta
from welltempered.cochains.cochains import Bases
from welltempered.cochains.scalar.backwards import Backwards
from welltempered.cochains.scalar.forwards import Forwards
from welltempered.complexes.formulas import Formula
from welltempered.complexes.store import Formulas
from welltempered.linalg.modular.sparse import Block

if TYPE_CHECKING:
    from welltempered.cochains.scalar.scalar import ScalarCochains


class Pairing:
    """The scalar cocycles z and cycles w of one degree, modulo some primes, laid out to compute <T z, w>."""

    def __init__(self, cochains: ScalarCochains, degree: int, bases: Sequence[Bases]) -> None:
        self.cochains, self.points, self.bases = cochains, cochains.points, bases
        self.layouts = cochains.layouts(degree)
        self.offsets = starts_of([len(layout) for layout in self.layouts]).astype(np.int32)
        self.count, self.dimension = bases[0].cocycles.count, bases[0].cycles.count
        self.zetas = [powers_of_zeta(each.residue, cochains.order) for each in bases]

    def _by_cell(self, blocks: list[Block]) -> list[np.ndarray]:
        support = np.logical_or.reduce([block.support for block in blocks])
        return [np.flatnonzero(part) for part in np.split(support, self.offsets[1:-1])]

    @cached_property
    def cycle_rows(self) -> list[np.ndarray]:
        """For each cell, its coordinates at which some cycle is not zero."""
        return self._by_cell([each.cycles for each in self.bases])

    @cached_property
    def cocycle_rows(self) -> list[np.ndarray]:
        """For each cell, its coordinates at which some cocycle is not zero."""
        return self._by_cell([each.cocycles for each in self.bases])

    def cells_of(self, rows: list[np.ndarray]) -> np.ndarray:
        """The coordinates of some rows of each cell."""
        return np.concatenate([own + offset for own, offset in zip(rows, self.offsets, strict=False)])

    def zeros(self, rows: int, lanes: int) -> list[np.ndarray]:
        """A zero matrix of this shape for each prime."""
        return [np.zeros((rows, lanes), np.uint32) for _ in self.bases]

    def forwards(self, formula: Formula) -> list[np.ndarray]:
        """The matrix <T z, w> modulo each prime, from running this formula for T on the cocycles."""
        return Forwards(self, formula).matrices()

    def backwards(self, formula: Formula) -> list[np.ndarray] | None:
        """None where the points cannot be pushed."""
        return Backwards(self, formula).matrices()

    def by_cheapest_route(self, formulas: Formulas) -> list[np.ndarray]:
        """Costs are counted in entries: a moved point, with its row of values."""
        flat, first = formulas.flattest, self.bases[0]
        backwards = Backwards(self, flat) if not len(flat.steps) and first.cocycles.is_held else None
        # Finding where the cycles are not zero costs about two entries for each of their cells.
        if backwards and backwards.cost() < 2 * len(first.cycles.cells) and (found := backwards.matrices()):
            return found
        forwards = min((Forwards(self, formula) for formula in (flat, formulas.stepwise)), key=Forwards.cost)
        if backwards and backwards.cost() < forwards.cost() and (found := backwards.matrices()):
            return found
        return forwards.matrices()
