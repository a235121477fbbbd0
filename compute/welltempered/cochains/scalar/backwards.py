"""Runs a flat formula from the points where some scalar cocycle is not zero, and adds up the cycles that it meets."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from welltempered import _native
from welltempered.complexes.chains import Chain
from welltempered.complexes.formulas import Formula
from welltempered.linalg.modular.sparse import Sparse
from welltempered.runtime import in_parallel, report, spans

if TYPE_CHECKING:
    from welltempered.cochains.scalar.pairing import Pairing

ENTRIES = 2**17  # of a sparse matrix, built and used at a time
SUMS = 2**24  # held at a time
OVERHEAD = 5000  # the calls from Python for two cells, counted in entries
MOST_FOLDED = 2**18  # terms


class Backwards:
    """The route to <T z, w> that starts from the support of the cocycles z."""

    def __init__(self, pairing: Pairing, formula: Formula) -> None:
        self._pairing, self._formula, self._points = pairing, formula, pairing.points
        self._inverses = [np.append(zeta[:1], zeta[:0:-1]) for zeta in pairing.zetas]
        self._by_source: list[dict[int, Chain]] = [{} for _ in pairing.layouts]
        for cell, output in enumerate(formula.outputs):
            for source, terms in output.by_cell:
                self._by_source[source][cell] = terms
        self._waiting: list[tuple[slice, list[Sparse]]] = []

    def _is_folded(self, source: int, cell: int) -> bool:
        """Collecting a term tries the cell's whole stabiliser, which takes about as long as moving so many points."""
        orders, terms = self._formula.stabilisers.halved.orders, self._by_source[source][cell]
        return len(self._pairing.cocycle_rows[source]) > 4 * orders[cell] and len(terms) * orders[source] <= MOST_FOLDED

    def _length(self, source: int, cell: int) -> int:
        if self._is_folded(source, cell):
            return len(self._formula.folded(cell, source))
        return len(self._by_source[source][cell]) * int(self._formula.stabilisers.halved.orders[source])

    def cost(self) -> float:
        """An estimate of this route's work, to compare with that of the other routes."""
        pairs = enumerate(zip(self._by_source, self._pairing.cocycle_rows, strict=True))
        return sum(
            (len(rows) + 10) * self._length(i, cell) + OVERHEAD
            for i, (cells, rows) in pairs
            for cell in cells
            if len(rows)
        )

    def _terms(self, source: int, cell: int) -> tuple[Iterator[Chain], int]:
        """Each is written in all the ways that half of the source's stabiliser allows. The denominator stays apart,
        as the kernels are fastest on coefficients of 1 and -1."""
        if self._is_folded(source, cell):
            whole = self._formula.folded(cell, source)
            pieces = (replace(whole[run], denominator=1) for run in spans(len(whole), ENTRIES // 64))
            return pieces, whole.denominator
        terms, (matrices, signs) = self._by_source[source][cell], self._formula.stabilisers.halved[source]
        ways = Chain(np.zeros(len(signs), np.int32), matrices, signs.astype(np.int64))
        runs = spans(len(terms), ENTRIES // 64 // len(signs) + 1)
        return (ways.times(terms.matrices[run], terms.numerators[run]) for run in runs), terms.denominator

    def _flush(self, sums: list[np.ndarray]) -> None:
        """Cycles that are not held are made once for many sparse matrices."""
        for i, (each, out) in enumerate(zip(self._pairing.bases, sums, strict=True)) if self._waiting else ():
            images, start = each.cycles.times(Sparse.stacked([parts[i] for _, parts in self._waiting])), 0
            for span, parts in self._waiting:
                out[span] = (out[span] + images[start : (start := start + len(parts[i]))]) % np.uint32(each.residue.p)
        self._waiting.clear()

    def _gather(self, cell: int, terms: Chain, points: np.ndarray, sums: list[np.ndarray], tally: bool) -> bool:
        """Adds up the cycles at the images of some points, each times the order of the group that fixes it.

        With `tally` it only counts how often each coordinate is met, which pays where they are met many times.
        """
        pairing, move = self._pairing, self._points.push(terms.matrices)
        if move is None:
            return False
        layout, is_held = pairing.layouts[cell], all(each.cycles.is_held for each in pairing.bases)
        residues = {each.residue.p: terms.residues(each.residue.p) for each in pairing.bases}

        def add(span: slice) -> tuple[slice, list[Sparse]]:
            targets, twists = move(points[span])
            layout.locate(targets, twists)
            if tally:
                for each, zeta, out in zip(pairing.bases, self._inverses, sums, strict=True):
                    _native.scatter(targets, twists, residues[each.residue.p], zeta, out[span], each.residue.p)
                return span, []
            special, left = np.nonzero((layout.fixers[targets] > 1) & (targets >= 0)), []
            weights = layout.fixers[targets[special]].astype(np.int64)
            targets = np.where(targets < 0, targets, targets + pairing.offsets[cell])
            for i, (each, zeta) in enumerate(zip(pairing.bases, self._inverses, strict=True)):
                p, cycles = each.residue.p, each.cycles
                entries = _native.twisted(residues[p], twists, zeta, p)
                entries[special] = entries[special] * weights % p
                images = Sparse.of_table(cycles.places[targets], entries, len(cycles.cells), p)
                if held:
                    images.apply(held[i], sums[i][span], add=True)
                else:
                    left.append(images)
            return span, left

        # The threads share these values, so they are made first.
        held = [each.cycles.values for each in pairing.bases] if is_held and not tally else None
        entries = ENTRIES if not held else min(ENTRIES, 2**25 // pairing.dimension)
        self._waiting += (part for part in in_parallel(add, spans(len(points), entries // len(terms) + 1)) if part[1])
        if sum(len(parts[0]) * pairing.dimension + 4 * parts[0].entries for _, parts in self._waiting) > SUMS:
            self._flush(sums)
        return True

    def _sums(self, cell: int, pieces: Iterator[Chain], count: int, points: np.ndarray) -> list[np.ndarray] | None:
        """Gathers the `count` terms, in pieces, that the image of one cell has on another."""
        pairing, layout = self._pairing, self._pairing.layouts[cell]
        sums, tally = pairing.zeros(len(points), pairing.dimension), 4 * count >= len(layout)
        tallies = pairing.zeros(len(points), len(layout)) if tally else sums
        if not all(self._gather(cell, terms, points, tallies, tally) for terms in pieces):
            return None
        self._flush(sums)
        special = np.flatnonzero(layout.fixers > 1)
        for each, counts, out in zip(pairing.bases, tallies, sums, strict=True) if tally else ():
            p, support = each.residue.p, pairing.cycle_rows[cell]
            counts[:, special] = counts[:, special] * layout.fixers[special].astype(np.int64) % p
            each.cycles.add_paired(out, support + pairing.offsets[cell], counts.take(support, axis=1).T, p)
        return sums

    def matrices(self) -> list[np.ndarray] | None:
        """None where the points cannot be pushed."""
        pairing, orders = self._pairing, self._formula.stabilisers.halved.orders
        matrices = pairing.zeros(pairing.count, pairing.dimension)
        for source, (layout, support) in enumerate(zip(pairing.layouts, pairing.cocycle_rows, strict=True)):
            for cell in self._by_source[source] if len(support) else ():
                target, count = pairing.layouts[cell], self._length(source, cell)
                widest = max(pairing.dimension, len(target) if 4 * count >= len(target) else 0)
                for span in spans(len(support), 2 * SUMS // widest // len(matrices) + 1) if len(target) else ():
                    report("Hecke operator", span.start, len(support))
                    rows, (pieces, denominator) = support[span], self._terms(source, cell)
                    if (sums := self._sums(cell, pieces, count, layout.firsts[rows])) is None:
                        return None
                    orbits = (layout.group_order // layout.fixers[rows]).astype(np.int64)
                    divisor = denominator * target.group_order * int(orders[source])
                    for each, values, matrix in zip(pairing.bases, sums, matrices, strict=True):
                        p, cells = each.residue.p, rows + pairing.offsets[source]
                        each.cocycles.transposed(cells, orbits * pow(divisor, -1, p), p).apply(values, matrix, add=True)
        return matrices
