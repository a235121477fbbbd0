"""A formula at all points, written out as one triangular system on the cocycles' values, and compiled.

That leaves out the values that are zero or that nothing needs, which is more than half of them. The program then serves
every cocycle and every prime.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from welltempered.arithmetic.arrays import starts_of
from welltempered.cochains.layouts import Layout
from welltempered.cochains.scalar.tables import residues_of, table_of
from welltempered.complexes.chains import Chains
from welltempered.complexes.formulas import Formula
from welltempered.linalg.modular.sparse import Sparse, places_of
from welltempered.linalg.modular.systems import Compiled, compiled
from welltempered.runtime import in_parallel, report, spans

if TYPE_CHECKING:
    from welltempered.cochains.scalar.pairing import Pairing

VALUES = 2**24  # held by a thread
MOST_CODES = 2**22
LABELS = 2**31  # stands for the prime, so that the label of -1 is one less


def can_be_written(pairing: Pairing, formula: Formula) -> bool:
    """Whether the formula is short enough to write out, and all its matrices permute the points."""
    terms = len(formula.steps.cells) + sum(map(len, formula.images))
    return terms * pairing.points.period <= MOST_CODES and pairing.points.permutes(formula.matrices)


class Written:
    """The unknowns are the inputs, where some cocycle is not zero, and then the rows of all the nodes."""

    def __init__(self, pairing: Pairing, formula: Formula, layouts: Sequence[Layout]) -> None:
        self._pairing, self._inputs, period = pairing, pairing.cells_of(pairing.cocycle_rows), pairing.points.period
        offsets = len(self._inputs) + starts_of(list(map(len, layouts)))
        chains = formula.steps + Chains.of(formula.images, formula.stabilisers.matrices.shape[1])
        places = [layout.firsts for layout in layouts[len(formula.outputs) :]]
        places += [layout.firsts[rows] for layout, rows in zip(layouts, pairing.cycle_rows, strict=False)]
        table = table_of(pairing.points, chains, places, layouts, offsets)
        # A label is a code plus 2, unless it stands for a sign.
        labels = np.arange(2, 2 + len(table.coefficients) * period, dtype=np.uint32).reshape(-1, period)
        for own, (numerator, denominator) in zip(labels, table.coefficients, strict=True):
            if abs(numerator) == denominator:
                own[:: period // 2] = (1, LABELS - 1) if numerator > 0 else (LABELS - 1, 1)
        width, steps = int(offsets[-1]), int(offsets[-1] - offsets[len(formula.outputs)])
        rows = Sparse(table.starts, table.columns, labels.ravel()[table.codes], width, LABELS)
        spread = places_of(self._inputs, pairing.offsets[-1])[:, None]
        triangle = [Sparse.of_table(spread, np.ones(len(spread), np.uint32), width, LABELS), rows.part(0, steps)]
        self._compiled = compiled(len(self._inputs), triangle, rows.part(steps, len(rows)))
        self._outputs, self._residues = len(rows) - steps, partial(residues_of, table.coefficients)

    def _modulo(self, p: int, zeta: np.ndarray) -> Compiled:
        return replace(self._compiled, coefficients=self._residues(self._compiled.coefficients - 2, zeta, p), p=p)

    def matrices(self) -> list[np.ndarray]:
        """The matrix <T z, w> modulo each prime, from running the compiled system on the cocycles."""
        pairing, cells = self._pairing, self._pairing.cells_of(self._pairing.cycle_rows)
        matrices, first = pairing.zeros(pairing.count, pairing.dimension), pairing.bases[0]
        programs = [self._modulo(each.residue.p, zeta) for each, zeta in zip(pairing.bases, pairing.zetas, strict=True)]
        rows = max(self._outputs, len(first.cocycles.cells), 1)

        def run(job: tuple[slice, int]) -> None:
            (lanes, i), each = job, pairing.bases[job[1]]
            places = each.cocycles.places[self._inputs]
            values = each.cocycles.part(lanes).take(places, axis=0)
            values[places < 0] = 0
            programs[i].run(values, images := np.empty((self._outputs, values.shape[1]), np.uint32))
            each.cycles.add_paired(matrices[i][lanes], cells, images, each.residue.p)

        jobs = list(product(spans(pairing.count, min(max(VALUES // rows // 32, 1), 4) * 32), range(len(matrices))))
        for done, _ in enumerate(in_parallel(run, jobs)):
            report("Hecke operator", done, len(jobs))
        return matrices
