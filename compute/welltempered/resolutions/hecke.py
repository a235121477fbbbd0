"""A Hecke operator on the free resolution, from the well-tempered complex W.

For each generator e and sublattice M it finds, degree by degree, a chain phi(e, M) of the resolution at the last
temperament, and a chain K(e, M) of W that joins the two:

    d phi(e) = phi(d e),        (the cells under phi(e)) - (the cell under e) = d K(e) + K(d e).

The chain (cell under e) + K(d e) has its boundary at the last temperament. Its descent gives K(e) and the cells under
phi(e), and the resolution lifts those. The stabilisers in W are never resolved. The operator is the sum over M.
"""

import weakref

import numpy as np

from welltempered.arithmetic.arrays import inverses, product, starts_of
from welltempered.complexes.cells import Complex
from welltempered.complexes.chains import Chain, Chains
from welltempered.resolutions.descent import Batch, Descent
from welltempered.resolutions.sublattices import Sublattices
from welltempered.resolutions.wall import Resolution
from welltempered.resolutions.words import Words
from welltempered.runtime import report

TERMS = 2**19  # translated and collected at a time


class _Flow:
    """The cells under phi, one degree after another. The pair (e, M) has the number e * (the number of M) + M."""

    def __init__(self, resolution: Resolution, complex_: Complex, sublattices: Sublattices) -> None:
        self.resolution, self.complex, self.sublattices = resolution, complex_, sublattices
        self._descent, self._homotopy = Descent(complex_), Chains.of([], sublattices.bases.shape[1])

    def _cells_under(self, degree: int) -> list[Batch]:
        """The generators that map to cells, with each sublattice, at the first temperament."""
        cells, orbits, count = self.complex, self.resolution.orbits, len(self.sublattices)
        offsets, parts = self.resolution.offsets(degree), []
        for cell in cells.cells(degree):
            if cells.lowest[cell] == len(cells.temperament_texts) - 1:
                below = cells.in_retract[cell]
                members, signs = orbits.retract.stabilisers[int(below.cells[0])]
                for orbit in np.flatnonzero(orbits.parents == below.cells[0]):
                    matrices = product(product(inverses(below.matrices), members), orbits.shifts[orbit])
                    numbers = self.sublattices.numbers(product(cells.sublattices[cell], matrices))
                    numbers, firsts = np.unique(numbers, return_index=True)
                    terms = np.full(len(firsts), cell, np.int32), matrices[firsts], below.numerators * signs[firsts]
                    parts.append(Batch(offsets[orbit] * count + numbers, Chain(*terms)))
        return parts

    def _translated_homotopies(self, boundary: Words, preimages: np.ndarray) -> list[Batch]:
        """K(d e) for all pairs."""
        count, owners, parts = len(self.sublattices), boundary.owners, []
        lengths = np.diff(self._homotopy.starts)
        for number in range(count):
            rows = boundary.generators * count + preimages[boundary.elements, number]
            letters = np.flatnonzero(lengths[rows])
            pieces = starts_of(np.bincount(np.cumsum(lengths[rows[letters]]) // TERMS))
            for piece in np.split(letters, np.unique(pieces)[1:-1]):
                terms = Chain(rows[piece], boundary.matrices[boundary.elements[piece]], boundary.coefficients[piece])
                translates = Batch(owners[piece] * count + number, terms).substituted(self._homotopy)
                parts.append(translates.collected(self.complex.stabilisers))
        return parts

    def advance(self, degree: int, boundary: Words, preimages: np.ndarray) -> Batch:
        """The cells of the retract under each phi(e, M), with matrices that span M."""
        parts = self._cells_under(degree) + (self._translated_homotopies(boundary, preimages) if degree else [])
        last, homotopy = self._descent.descend(Batch.sum(parts))
        self._homotopy = homotopy.chains(len(boundary) * len(self.sublattices))
        return last.substituted(self.complex.in_retract)


class HeckeMap:
    """There is no complex where M is a multiple of the whole lattice: then no cell moves."""

    def __init__(self, resolution: Resolution, complex_: Complex | None, a: np.ndarray) -> None:
        self.resolution, self.sublattices = resolution, Sublattices(a, resolution.boundary(1).matrices)
        self._flow = None if complex_ is None else _Flow(resolution, complex_, self.sublattices)
        self._lifts: list[np.ndarray] = []
        weakref.finalize(self, resolution.release, self._lifts)

    def _cells(self, degree: int, boundary: Words, preimages: np.ndarray) -> Chains:
        """The chain of cells under each phi(e, M), relative to the basis of M."""
        orbits, count = self.resolution.orbits, len(self.sublattices)
        own = np.flatnonzero(orbits.dimensions == degree)
        if self._flow and len(own):
            last = self._flow.advance(degree, boundary, preimages)
        else:
            matrices = orbits.shifts[own] * abs(self.sublattices.bases[0, 0, 0])
            cells = Chain(orbits.parents[own], matrices, np.ones(len(own), np.int64))
            last = Batch(self.resolution.offsets(degree)[own], cells)
        matrices = self.sublattices.relative(last.terms.matrices, last.owners % count)
        below = orbits.rewritten(Chain(last.terms.cells, matrices, last.terms.numerators))
        return Batch(last.owners, below).chains(len(boundary) * count)

    def _extend(self) -> None:
        degree, sublattices = len(self._lifts), self.sublattices
        boundary, count = self.resolution.boundary(degree), len(sublattices)
        preimages = np.array(list(map(sublattices.preimages, boundary.matrices)), np.int64).reshape(-1, count)
        below = self._cells(degree, boundary, preimages)
        earlier = self._lifts[-1] if degree else np.zeros((0, count), np.int64)
        lifts = np.empty((len(boundary), count), np.int64)
        for number in range(count):
            report(f"Hecke operator on the resolution in degree {degree}", number, count)
            sources = preimages[:, number]
            moves = sublattices.relative(product(sublattices.bases[sources], boundary.matrices), number)
            handles = earlier[boundary.generators, sources[boundary.elements]]
            for e in range(len(boundary)):
                span = slice(*boundary.starts[e : e + 2])
                faces = handles[span], moves[boundary.elements[span]], boundary.coefficients[span]
                lifts[e, number] = self.resolution.lift(degree, below[e * count + number], *faces)
        self._lifts.append(lifts)

    def words(self, degree: int) -> Words:
        """The operator on the generators of this degree. Lower degrees are lifted first, where they are missing."""
        while len(self._lifts) <= degree:
            self._extend()
        return self.resolution.words(degree, self._lifts[degree], self.sublattices.bases)
