"""Carries chains of a well-tempered complex to the last temperament, over Z.

Each K_F is contracted as in `complexes.contraction`, but with no average. The contraction then depends on a choice of
frame at F and is not equivariant, which does no harm: it is only applied to the images of free generators.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from welltempered.arithmetic.arrays import height, inverses, product, runs, starts_of, widened
from welltempered.complexes.cells import Complex
from welltempered.complexes.chains import Chain, Chains, Stabilisers, distinct_terms
from welltempered.complexes.contraction import Contraction, Remainder
from welltempered.errors import ComputationError


@dataclass(frozen=True, eq=False)
class Batch:
    """Many chains with whole coefficients, their terms in any order."""

    owners: np.ndarray
    terms: Chain

    def __len__(self) -> int:
        return len(self.owners)

    def __getitem__(self, chosen: "np.ndarray | slice") -> "Batch":
        return Batch(self.owners[chosen], self.terms[chosen])

    @staticmethod
    def sum(parts: Sequence["Batch"]) -> "Batch":
        """The batch of the terms of all the parts, so that chains of the same number are added."""
        return Batch(np.concatenate([part.owners for part in parts]), Chain.sum([part.terms for part in parts]))

    def collected(self, stabilisers: Stabilisers) -> "Batch":
        """The same chains, with equal terms added up and those that cancel left out."""
        terms = self.terms
        matrices, signs = stabilisers.least(terms.cells, terms.matrices)
        firsts, classes = distinct_terms(matrices, terms.cells, self.owners)
        values = widened(terms.numerators, len(self)) * signs
        sums = np.zeros(len(firsts), values.dtype)
        np.add.at(sums, classes, values)
        kept = firsts[sums != 0]
        return Batch(self.owners[kept], Chain(terms.cells[kept], matrices[kept], sums[sums != 0].astype(np.int64)))

    def substituted(self, images: Chains) -> "Batch":
        """Each term's cell, which may be any row of `images`, is replaced by that row."""
        places, sources = runs(images.starts, self.terms.cells.astype(np.int64))
        factors = widened(self.terms.numerators, height(images.numerators))[sources]
        matrices = product(images.matrices[places], self.terms.matrices[sources])
        numerators = (factors * images.numerators[places]).astype(np.int64)
        return Batch(self.owners[sources], Chain(images.cells[places], matrices, numerators))

    def chains(self, count: int) -> Chains:
        """The chains numbered from 0 up to `count`, each with its terms side by side."""
        terms = self.terms[np.argsort(self.owners, kind="stable")]
        starts = starts_of(np.bincount(self.owners, minlength=count))
        return Chains(starts, terms.cells, terms.matrices, terms.numerators, np.ones(count, np.int64))


class Descent:
    """What carries the chains of one well-tempered complex to its last temperament, with whole coefficients."""

    def __init__(self, complex_: Complex) -> None:
        self.complex, self._contraction = complex_, Contraction(complex_, paired=False)
        peaks, faces = self._contraction.peaks, complex_.boundaries
        heights = complex_.highest[peaks] * len(complex_.orbits) + complex_.dimensions[peaks]
        self._heights = np.where(complex_.highest > 0, heights, 0)
        outer = Batch(faces.owners, Chain(faces.cells, faces.matrices, faces.numerators))[~self._contraction.local]
        self._outer_faces = outer.chains(len(complex_))
        self._remainders: dict[int, Remainder] = {}

    def _table(self, peak: int, dimension: int) -> tuple[np.ndarray, np.ndarray, Chains]:
        """The cells of one K_F in a dimension, and minus their contractions."""
        if peak not in self._remainders:
            self._remainders[peak] = Remainder(self._contraction, peak)
        below = self._remainders[peak]
        h, cells = below.contraction(dimension), np.flatnonzero(below.dimensions == dimension)
        rows = [h.get(cell, {}) for cell in cells.tolist()]
        if any(value.denominator != 1 for row in rows for value in row.values()):
            raise ComputationError("the cells below a face have no contraction with pivots 1 and -1")
        cofaces = np.array([coface for row in rows for coface in row], np.int64)
        values = np.array([-int(value) for row in rows for value in row.values()], np.int64)
        starts = starts_of(list(map(len, rows)))
        images = Chains(starts, below.cells[cofaces], below.matrices[cofaces], values, np.ones(len(rows), np.int64))
        return below.cells[cells], below.matrices[cells], images

    def _cofaces(self, cycles: Batch, peak: int) -> Batch:
        """Minus a filling of some cycles, each in a translate of one K_F."""
        stabilisers, terms = self.complex.stabilisers, cycles.terms
        cells, matrices, images = self._table(peak, int(self.complex.dimensions[terms.cells[0]]))
        to_peaks = product(self._contraction.from_peaks[terms.cells], terms.matrices)
        frames, _ = stabilisers.least(np.full(len(terms), peak, np.int32), to_peaks)
        local, signs = stabilisers.least(terms.cells, product(terms.matrices, inverses(frames)))
        _, places = distinct_terms(np.concatenate([matrices, local]), np.append(cells, terms.cells))
        return Batch(cycles.owners, Chain(places[len(cells) :], frames, terms.numerators * signs)).substituted(images)

    def descend(self, chains: Batch) -> tuple[Batch, Batch]:
        """(r, k) with r = c + dk at the last temperament, for chains c whose boundaries lie there."""
        stabilisers, homotopy = self.complex.stabilisers, [chains[:0]]
        waiting: dict[int, list[Batch]] = defaultdict(list, {0: [chains[:0]]})

        def file(batch: Batch) -> None:
            heights = self._heights[batch.terms.cells]
            for level in np.unique(heights).tolist():
                waiting[level].append(batch[heights == level])

        file(chains)
        while level := max(waiting):
            cycles = Batch.sum(waiting.pop(level)).collected(stabilisers)
            peaks = self._contraction.peaks[cycles.terms.cells]
            if parts := [self._cofaces(cycles[peaks == peak], peak) for peak in np.unique(peaks).tolist()]:
                homotopy.append(Batch.sum(parts).collected(stabilisers))
                file(homotopy[-1].substituted(self._outer_faces))
        return Batch.sum(waiting[0]).collected(stabilisers), Batch.sum(homotopy)
