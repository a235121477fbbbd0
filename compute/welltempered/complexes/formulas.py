"""A Hecke operator on the chains of the retract in one degree: the same formula for every level and coefficient."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from math import lcm

import numpy as np

from welltempered.arithmetic.arrays import inverses, widened
from welltempered.complexes.cells import Complex
from welltempered.complexes.chains import Chain, Chains, Stabilisers
from welltempered.complexes.contraction import Contraction
from welltempered.runtime import report


def _transposed(matrices: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(matrices.transpose(0, 2, 1))


@dataclass(frozen=True, eq=False)
class Formula:
    """A straight-line program. Its nodes are the retract's cells of one degree, and then one node for each step.

    A step is a chain on earlier nodes. The image of the i-th cell is the i-th output, averaged over that cell's
    stabiliser. A formula without steps is flat.
    """

    stabilisers: Stabilisers
    steps: Chains
    outputs: Chains

    @cached_property
    def images(self) -> list[Chain]:
        """The outputs, averaged."""
        group = self.stabilisers
        return [output.averaged(group.halved[cell]).collected(group) for cell, output in enumerate(self.outputs)]

    @cached_property
    def _folded(self) -> dict[tuple[int, int], Chain]:
        return {}

    def folded(self, cell: int, source: int) -> Chain:
        """In a flat formula, the terms of a cell's output on one source, summed over the ways that half of the
        source's stabiliser writes them. They are collected up to the cell's own stabiliser, which the average absorbs.
        """
        if (cell, source) not in self._folded:
            group, terms = self.stabilisers, dict(self.outputs[cell].by_cell)[source]
            matrices, signs = group.halved[source]
            ways = Chain(np.zeros(len(signs), np.int32), matrices, signs.astype(np.int64))
            whole = ways.times(terms.matrices, terms.numerators, terms.denominator)
            own = group.take([cell])
            flipped = replace(whole, matrices=_transposed(whole.matrices))
            flipped = flipped.collected(replace(own, matrices=_transposed(own.matrices)))
            self._folded[cell, source] = replace(flipped, matrices=_transposed(flipped.matrices))
        return self._folded[cell, source]

    @property
    def matrices(self) -> np.ndarray:
        """The matrices of all the terms, in the steps and then in the outputs."""
        return np.concatenate([self.steps.matrices, self.outputs.matrices])

    @cached_property
    def norm(self) -> int:
        """A bound on the sum of the absolute values of the coefficients in the image of a cell."""
        norms = np.ones(len(self.stabilisers), object)

        def of(chain: Chain) -> int:
            sums = (norms[node] * int(abs(widened(part.numerators, len(part))).sum()) for node, part in chain.by_cell)
            return -(-sum(sums) // chain.denominator)

        for node, step in enumerate(self.steps, len(self.outputs)):
            norms[node] = of(step)
        return max(map(of, self.outputs))

    @cached_property
    def denominator(self) -> int:
        """The formula holds in every characteristic that divides neither this nor the order of a stabiliser."""
        return lcm(*map(int, self.steps.denominators), *map(int, self.outputs.denominators))

    def flattened(self, budget: float = np.inf) -> "Formula | None":
        """The same map without steps, or None where finding it takes more terms than the budget."""
        inputs, size = len(self.outputs), self.stabilisers.matrices.shape[1]
        # Collecting a term tries its whole stabiliser, so large groups and matrices count for more.
        costs = np.maximum(self.stabilisers.orders * size**2 / 1000, size**2 / 16)
        outputs = []
        for output in self.outputs:
            pending: dict[int, list[Chain]] = defaultdict(list)
            for node, part in output.by_cell:
                pending[node].append(part)
            for node in reversed(range(inputs, len(self.stabilisers))):
                if node in pending:
                    chain, step = Chain.sum(pending.pop(node)).collected(self.stabilisers), self.steps[node - inputs]
                    if (budget := budget - len(chain) * costs[step.cells].sum()) < 0:
                        return None
                    for child, part in step.times(chain.matrices, chain.numerators, chain.denominator).by_cell:
                        pending[child].append(part)
            parts = [Chain.sum(pending[node]).collected(self.stabilisers) for node in sorted(pending)]
            outputs.append(Chain.sum(parts) if parts else output[:0])
        return Formula(self.stabilisers.take(range(inputs)), Chains.of([], size), Chains.of(outputs, size))


def central_formula(retract: Complex, a: np.ndarray, degree: int) -> Formula:
    """The operator of a matrix that moves no cell."""
    cells = retract.cells(degree)
    outputs = Chains.of([Chain.of(i, a) for i in range(len(cells))], len(a))
    return Formula(retract.stabilisers.take(cells), Chains.of([], len(a)), outputs)


class _Images:
    """The images of a complex's cells of one degree at its last temperament, as chains on the nodes of a formula.

    Until the nodes are numbered, a cell of the retract keeps its number, and one of the complex follows those `known`.
    The cells of the last retract are numbered from `offset`.
    """

    def __init__(self, contraction: Contraction, degree: int, known: Stabilisers, offset: int) -> None:
        self._contraction, self._degree, self._offset = contraction, degree, offset
        cells, own = contraction.complex, contraction.complex.cells(degree)
        self.stabilisers, self._shift = known + cells.stabilisers.take(own), len(known) - own.start
        self.identity = np.eye(cells.vectors.shape[1], dtype=np.int64)
        self.steps: dict[int, Chain] = {}  # by node, each after those that it refers to
        self._images: dict[int, Chain] = {}

    def of(self, start: int) -> Chain:
        """The image of a cell, after those of all the cells that its step reaches."""
        cells, stack, waiting = self._contraction.complex, [start], dict[int, Chain]()
        while stack:
            cell = stack[-1]
            if cell in self._images:
                stack.pop()
            elif cells.highest[cell] == 0:
                end = cells.in_retract[cell]
                self._images[cell] = replace(end, cells=end.cells + self._offset) if self._offset else end
            elif cell not in waiting:
                waiting[cell] = self._contraction.step(cell)
                stack += [child for child, _ in waiting[cell].by_cell]
                report(f"steps in degree {self._degree}", len(self._images))
            else:
                self._record(cell, waiting.pop(cell).substituted(self._images).collected(self.stabilisers))
        return self._images[start]

    def _record(self, cell: int, image: Chain) -> None:
        """An image of several terms becomes a node, so that later ones refer to it by one term."""
        if len(image) > 1:
            self.steps[self._shift + cell] = image
            image = Chain.of(self._shift + cell, self.identity)
        self._images[cell] = image


def _transfers(retract: Complex, cells: Complex, degree: int, images: _Images) -> dict[int, list[Chain]]:
    """For each cell of the retract, its image with each sublattice: those are the cells of the first temperament."""
    transfers: dict[int, list[Chain]] = defaultdict(list)
    for cell in cells.cells(degree):
        if cells.lowest[cell] == len(cells.temperament_texts) - 1:
            below = cells.in_retract[cell]
            count = retract.stabilisers.orders[below.cells] // cells.stabilisers.orders[cell]
            moved = images.of(cell).times(inverses(below.matrices), below.numerators * count)
            transfers[int(below.cells[0])].append(moved)
    return transfers


def _used_steps(steps: dict[int, Chain], outputs: list[Chain]) -> list[int]:
    """The steps that the outputs depend on, in order. Terms may cancel, and leave one unused."""
    used = {int(node) for output in outputs for node in output.cells}
    for node in reversed(steps):
        if node in used:
            used.update(steps[node].cells.tolist())
    return [node for node in steps if node in used]


def build_formula(retract: Complex, contraction: Contraction, degree: int, source: Complex | None = None) -> Formula:
    """The formula that follows the steps from the first temperament to the last, through the cells that they reach.

    Where the last is another retract, the `source`, its cells follow the retract's as nodes, with empty outputs.
    """
    inputs, known, offset = list(retract.cells(degree)), retract.stabilisers, 0
    if source is not None:
        offset = len(retract)
        inputs, known = inputs + [offset + cell for cell in source.cells(degree)], known + source.stabilisers
    images = _Images(contraction, degree, known, offset)
    transfers = _transfers(retract, contraction.complex, degree, images)
    nothing, size = Chain.of(0, images.identity)[:0], len(images.identity)
    outputs = [Chain.sum(transfers[cell] or [nothing]).collected(images.stabilisers) for cell in inputs]

    steps = _used_steps(images.steps, outputs)
    nodes = [*inputs, *steps]
    numbers = np.full(len(images.stabilisers), -1, np.int32)
    numbers[nodes] = np.arange(len(nodes))
    parts = Chains.of([images.steps[node] for node in steps], size), Chains.of(outputs, size)
    return Formula(images.stabilisers.take(nodes), *(replace(part, cells=numbers[part.cells]) for part in parts))
