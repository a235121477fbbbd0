"""Runs a formula on scalar cocycles: its steps at all points, and its outputs where some cycle is not zero."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from welltempered import _native
from welltempered.arithmetic.arrays import starts_of
from welltempered.cochains.layouts import Layout
from welltempered.cochains.scalar.written import Written, can_be_written
from welltempered.complexes.chains import Chain
from welltempered.complexes.formulas import Formula
from welltempered.linalg.modular.sparse import Sparse
from welltempered.runtime import in_parallel, report, spans

if TYPE_CHECKING:
    from welltempered.cochains.scalar.pairing import Pairing

ENTRIES = 2**16  # of a sparse matrix, built and used at a time
NEAR = 2**16  # sums at a time, which stay in the processor's cache
VALUES = 2**27  # held at a time by the steps
WRITTEN = 2**25  # entries, up to which the whole is written out
LEAST_LANES = 128  # modulo all primes together, from which on that pays
OVERHEAD = 3000  # a call from Python, counted in entries

Values = list[np.ndarray]  # modulo each prime of a pass


def _padded(width: int) -> int:
    """A whole vector register costs no more than one lane."""
    return width if width <= 2 else -(-width // 8) * 8


class Forwards:
    """The route to <T z, w> that computes the cochains T z, and then pairs them with the cycles w."""

    def __init__(self, pairing: Pairing, formula: Formula) -> None:
        self._pairing, self._formula, self._points = pairing, formula, pairing.points
        self._layouts = list(pairing.layouts)  # of the nodes

    @cached_property
    def _sizes(self) -> tuple[float, float]:
        """The entries, and what the calls from Python add to them where the formula is not written out."""
        formula, rows = self._formula, np.array(list(map(len, self._pairing.cycle_rows)))
        orders, inputs = formula.stabilisers.halved.orders, len(formula.outputs)
        lengths = np.diff(formula.outputs.starts) * orders[:inputs]
        steps = np.diff(formula.steps.starts) @ (self._points.size / orders[inputs:])
        return float(steps + lengths @ (rows + 20.0)), OVERHEAD * (len(formula.steps.cells) + inputs)

    def _pays_to_write(self) -> bool:
        (entries, calls), pairing = self._sizes, self._pairing
        return entries <= WRITTEN and (
            _padded(pairing.count) * len(pairing.bases) >= LEAST_LANES or calls > 4 * entries
        )

    def cost(self) -> float:
        """An estimate of this route's work, to compare with that of the other routes."""
        orders, (entries, calls) = self._formula.stabilisers.halved.orders[len(self._formula.outputs) :], self._sizes
        sieves = self._points.size * int((orders > 2).sum()) / len(self._pairing.bases)
        return (0.3 * entries + 0.01 * calls if self._pays_to_write() else entries + calls) + sieves

    def _add_singular_terms(
        self, terms: Chain, layout: Layout, sources: Values, points: np.ndarray, sums: Values
    ) -> None:
        rows, chosen, targets, twists = self._points.terms(terms.matrices, points)
        layout.locate(targets[None], twists[None])
        starts = starts_of(np.bincount(rows, minlength=len(points)))
        for (p, zeta), source, out in zip(self._fields, sources, sums, strict=True):
            entries = _native.twisted(terms.residues(p)[chosen], twists[None], zeta, p)
            Sparse(starts, targets, entries.ravel(), len(source), p).apply(source, out, add=True)

    def _adder(self, terms: Chain, layout: Layout, sources: Values) -> Callable[[np.ndarray, Values], None]:
        """It adds some terms on one node, at some points."""
        move, residues = self._points.pull(terms.matrices), {p: terms.residues(p) for p, _ in self._fields}

        def add(points: np.ndarray, sums: Values) -> None:
            targets, twists = move(points)
            layout.locate(targets, twists)
            for (p, zeta), source, out in zip(self._fields, sources, sums, strict=True):
                entries = _native.twisted(residues[p], twists, zeta, p)
                Sparse.of_table(targets, entries, len(source), p).apply(source, out, add=True)

        return add

    def _evaluate(self, chain: Chain, points: np.ndarray, nodes: dict[int, Values], sums: Values) -> None:
        """Adds the values of the cocycles on a chain, at some points."""
        adders, longest = [], 1
        for node, terms in chain.by_cell:
            for run in spans(len(terms), ENTRIES // 16):
                if self._points.permutes(terms.matrices[run]):
                    adders.append(self._adder(terms[run], self._layouts[node], nodes[node]))
                    longest = max(longest, run.stop - run.start)
                else:
                    self._add_singular_terms(terms[run], self._layouts[node], nodes[node], points, sums)

        def add(span: slice) -> None:
            for adder in adders:
                adder(points[span], [out[span] for out in sums])

        pieces = spans(len(points), max(min(ENTRIES // longest, max(NEAR // self._width, 2**12)), 16))
        list((in_parallel if len(points) * len(chain) > ENTRIES else map)(add, pieces))

    def _schedule(self) -> tuple[list[list[int]], int]:
        """The nodes that each step uses for the last time, and the most rows that are held at once."""
        formula, inputs = self._formula, len(self._formula.outputs)
        children = [np.unique(step.cells).tolist() for step in formula.steps]
        uses = Counter(child for some in (*children, np.unique(formula.outputs.cells).tolist()) for child in some)
        held = most = int(self._pairing.offsets[-1]) + sum(map(len, self._pairing.cycle_rows))
        ends = []
        for node, some in enumerate(children, inputs):
            uses.subtract(some)
            ends.append([child for child in some if not uses[child] and child >= inputs])
            most = max(most, held := held + len(self._layouts[node]))
            held -= sum(len(self._layouts[child]) for child in ends[-1])
        return ends, most

    def _pass(self, some: slice, lanes: slice, ends: list[list[int]], matrices: list[np.ndarray]) -> None:
        """Runs the formula on some lanes of the cocycles modulo some primes, and adds the pairings to `matrices`."""
        pairing, count, bases = self._pairing, lanes.stop - lanes.start, self._pairing.bases[some]
        self._fields = [(each.residue.p, zeta) for each, zeta in zip(bases, pairing.zetas[some], strict=True)]

        def zeros(rows: int) -> Values:
            return [np.zeros((rows, _padded(count)), np.uint32) for _ in bases]

        offsets, dense = pairing.offsets, zeros(pairing.offsets[-1])
        for each, values in zip(bases, dense, strict=True):
            values[each.cocycles.cells, :count] = each.cocycles.part(lanes)
        nodes = {i: [values[offsets[i] : offsets[i + 1]] for values in dense] for i in range(len(offsets) - 1)}
        for done, (step, dropped) in enumerate(zip(self._steps, ends, strict=True)):
            report("Hecke operator", done, len(ends))
            layout = self._layouts[node := len(pairing.layouts) + done]
            nodes[node] = zeros(len(layout))
            self._evaluate(step, layout.firsts, nodes, nodes[node])
            for child in dropped:
                del nodes[child]
        starts = starts_of(list(map(len, pairing.cycle_rows)))
        images = zeros(starts[-1])
        for cell, (image, rows) in enumerate(zip(self._formula.images, pairing.cycle_rows, strict=True)):
            report("Hecke operator", cell, len(pairing.layouts))
            sums = [each[starts[cell] : starts[cell + 1]] for each in images]
            self._evaluate(image, pairing.layouts[cell].firsts[rows], nodes, sums)
        cells = pairing.cells_of(pairing.cycle_rows)
        for each, values, matrix in zip(bases, images, matrices[some], strict=True):
            each.cycles.add_paired(matrix[lanes], cells, values[:, :count], each.residue.p)

    def matrices(self) -> list[np.ndarray]:
        """A pass takes as many cocycles as fit, and then as many primes, which share the moved points."""
        pairing, formula = self._pairing, self._formula
        groups, inputs = pairing.cochains.acting(formula.stabilisers), len(formula.outputs)
        self._layouts[inputs:] = pairing.cochains.layouts_of([groups[node] for node in range(inputs, len(groups))])
        if self._pays_to_write() and can_be_written(pairing, formula):
            return Written(pairing, formula, self._layouts).matrices()
        ends, held = self._schedule()
        room, matrices = VALUES // max(held, 1), pairing.zeros(pairing.count, pairing.dimension)
        runs = -(-pairing.count // max(room // 8 * 8, 8))
        self._width, self._steps = _padded(-(-pairing.count // runs)), list(self._formula.steps)
        for some in spans(len(pairing.bases), max(room // self._width, 1)):
            for lanes in spans(pairing.count, self._width):
                self._pass(some, lanes, ends, matrices)
        return matrices
