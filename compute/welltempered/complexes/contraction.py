"""The steps that carry each cell of a well-tempered complex towards the last temperament.

Every cell has a highest face F, on which u is constant. The cells with the same F form a complex K_F, which is acyclic
off the last temperament. A contraction h of K_F gives the step c -> -(the faces of h c outside K_F).

Most of K_F is contracted by pairing a cell with a coface that has the same stabiliser, which needs no averaging. What
remains is written out cell by cell, contracted by elimination, and averaged over the stabiliser of F.
"""

from collections import Counter, defaultdict, deque
from math import lcm

import numpy as np

from welltempered.arithmetic.arrays import inverses, product, runs, widened
from welltempered.complexes.cells import Complex
from welltempered.complexes.chains import Chain, distinct_terms
from welltempered.complexes.elimination import Row, pivot_inverse
from welltempered.errors import ComputationError


class Contraction:
    """The steps of all the cells of one well-tempered complex."""

    def __init__(self, complex_: Complex, paired: bool = True) -> None:
        self.complex = complex_
        self._find_highest_faces()
        self.remaining, self.inner = complex_.highest > 0, self.local
        self._partners: dict[int, int] = {}
        if paired:
            self._pair()
        self._remainders: dict[int, Remainder] = {}

    def _find_highest_faces(self) -> None:
        """The highest face of each cell is the representative of the orbit `peaks` times `from_peaks`."""
        cells, boundaries = self.complex, self.complex.boundaries
        size = cells.vectors.shape[1]
        constant = cells.lowest == cells.highest
        heights = np.where(constant, cells.highest * len(cells.orbits) + cells.dimensions, -1)
        self.peaks = np.arange(len(cells))
        self.from_peaks = np.tile(np.eye(size, dtype=np.int64), (len(cells), 1, 1))
        owners, faces = boundaries.owners, boundaries.cells
        for dimension in range(1, len(cells.orbits)):
            terms = np.flatnonzero((cells.dimensions[owners] == dimension) & ~constant[owners])
            np.maximum.at(heights, owners[terms], heights[faces[terms]])
            terms = terms[heights[faces[terms]] == heights[owners[terms]]]
            found, firsts = np.unique(owners[terms], return_index=True)
            terms = terms[firsts]
            self.peaks[found] = self.peaks[faces[terms]]
            self.from_peaks[found] = product(self.from_peaks[faces[terms]], boundaries.matrices[terms])
        self.local = (heights[faces] == heights[owners]) & (cells.highest[owners] > 0)

    def _pair(self) -> None:
        """Removes pairs in which one cell is all that the other has left on that side: that causes no fill-in."""
        boundaries, orders = self.complex.boundaries, self.complex.stabilisers.orders.tolist()
        faces: dict[int, Counter[int]] = defaultdict(Counter)
        cofaces: dict[int, set[int]] = defaultdict(set)
        for cell, face in zip(
            boundaries.owners[self.local].tolist(), boundaries.cells[self.local].tolist(), strict=True
        ):
            faces[cell][face] += 1
            cofaces[face].add(cell)
        waiting = deque(np.flatnonzero(self.remaining).tolist())
        while waiting:
            cell = waiting.popleft()
            pairs = [(face, cell) for face in faces[cell]] if len(faces[cell]) == 1 else []
            pairs += [(cell, coface) for coface in cofaces[cell]] if len(cofaces[cell]) == 1 else []
            for face, coface in pairs:
                if faces[coface][face] == 1 and orders[face] == orders[coface]:
                    self._partners[face] = coface
                    for removed in (face, coface):
                        self.remaining[removed] = False
                        waiting.extend([*faces[removed], *sorted(cofaces[removed])])
                        for other in faces.pop(removed):
                            cofaces[other].discard(removed)
                        for other in cofaces.pop(removed):
                            del faces[other][removed]
        self.inner = self.local & self.remaining[boundaries.cells] & self.remaining[boundaries.owners]

    def step(self, cell: int) -> Chain:
        """A chain with the same image as the cell at the last temperament. Repeated steps end there."""
        boundaries = self.complex.boundaries
        if cell in self._partners:
            boundary = boundaries[self._partners[cell]]
            own = (boundary.cells == cell) & self._of(self.local, self._partners[cell])
            term = boundary[own]
            return boundary[~own].times(inverses(term.matrices), -term.numerators)
        if not self.remaining[cell]:
            return boundaries[cell][:0]
        peak = int(self.peaks[cell])
        if peak not in self._remainders:
            self._remainders[peak] = Remainder(self, peak)
        cofaces = self._remainders[peak].contracted(cell)
        outer = {coface: boundaries[coface][~self._of(self.inner, coface)] for coface, _ in cofaces.by_cell}
        return cofaces.substituted(outer).scaled(-1).collected(self.complex.stabilisers)

    def _of(self, terms: np.ndarray, cell: int) -> np.ndarray:
        starts = self.complex.boundaries.starts
        return terms[starts[cell] : starts[cell + 1]]


class Remainder:
    """The unpaired cells of one K_F, each as the representative of an orbit times a matrix."""

    def __init__(self, contraction: Contraction, peak: int) -> None:
        self.complex = contraction.complex
        stabilisers, boundaries = self.complex.stabilisers, self.complex.boundaries
        orbits = np.flatnonzero(contraction.remaining & (contraction.peaks == peak)).astype(np.int32)
        group, _ = stabilisers.halved[peak]
        moved = product(inverses(contraction.from_peaks[orbits])[:, None], group[None]).reshape(-1, *group.shape[1:])
        cells = np.repeat(orbits, len(group))
        matrices, _ = stabilisers.least(cells, moved)
        firsts, _ = distinct_terms(matrices, cells)
        self.cells, self.matrices = cells[firsts], matrices[firsts]
        self.dimensions = self.complex.dimensions[self.cells]

        terms, owners = runs(boundaries.starts, self.cells.astype(np.int64))
        terms, owners = terms[contraction.inner[terms]], owners[contraction.inner[terms]]
        faces = boundaries.cells[terms]
        matrices, signs = stabilisers.least(faces, product(boundaries.matrices[terms], self.matrices[owners]))
        firsts, places = distinct_terms(np.concatenate([self.matrices, matrices]), np.append(self.cells, faces))
        if len(firsts) != len(self.cells):
            raise ComputationError("the cells below a face do not form a complex")
        self._boundaries: list[Row] = [{} for _ in self.cells]
        entries = owners.tolist(), places[len(self.cells) :].tolist(), (signs * boundaries.numerators[terms]).tolist()
        for owner, place, sign in zip(*entries, strict=True):
            self._boundaries[owner][place] = sign
        self._contractions: dict[int, dict[int, Row]] = {}

    def contraction(self, dimension: int) -> dict[int, Row]:
        """h on the cells of a dimension. It is zero on those that are needed to contract the dimension below."""
        if dimension >= self.dimensions.max():
            return {}
        if dimension not in self._contractions:
            used = self.contraction(dimension + 1)
            cofaces = np.flatnonzero(self.dimensions == dimension + 1).tolist()
            self._contractions[dimension] = pivot_inverse({i: self._boundaries[i] for i in cofaces if i not in used})
        return self._contractions[dimension]

    def contracted(self, orbit: int) -> Chain:
        """The average of h over the stabiliser of F, on the representative of an orbit."""
        h = self.contraction(int(self.complex.dimensions[orbit]))
        copies = np.flatnonzero(self.cells == orbit)
        terms = [(i, *term) for i, copy in enumerate(copies.tolist()) for term in h.get(copy, {}).items()]
        if not terms:
            return self.complex.boundaries[orbit][:0]
        sources, cofaces, values = map(list, zip(*terms, strict=True))
        common = lcm(*(value.denominator for value in values))
        numerators = widened(np.array([int(value * common) for value in values], object), 1)
        matrices = product(self.matrices[cofaces], inverses(self.matrices[copies])[sources])
        stabilisers = self.complex.stabilisers
        chain = Chain(self.cells[cofaces], matrices, numerators, common * len(copies)).collected(stabilisers)
        return chain.averaged(stabilisers.halved[orbit]).collected(stabilisers)
