"""Eigenvalues in rank 4 over Z, by reducing the image of one short cycle.

An eigenvalue is <T c, w> / <c, w>, for any cocycle c of the retract that the form's cycle w is not zero on.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
from flint import nmod_poly

from welltempered.arithmetic.arrays import starts_of
from welltempered.arithmetic.prime_fields import Residue
from welltempered.cochains.cochains import Bases
from welltempered.cochains.short_cycles import cycles_on, short_supports
from welltempered.cochains.spanning import places_of
from welltempered.cochains.voronoi import Places, ShortCycle
from welltempered.errors import ComputationError
from welltempered.estimates import HUGE, Estimate, power
from welltempered.family import Family, Operator
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.sparse import Sparse
from welltempered.newforms.costs import ambient_sizes
from welltempered.newforms.methods.method import EigenvalueMethod, Eigenvectors
from welltempered.newforms.solving import cochains_of
from welltempered.rates import Sharblies
from welltempered.runtime import report
from welltempered.systems.factoring import reduced_factor

MOST_INDEX = 2**29  # of a lattice, whose minors the kernel keeps in machine words
HEXAGON = 12  # the symmetries of the cheapest cell
MIXTURES = 4  # random sums of the cycles on a support, which are tried after those of a basis


class _Form:
    """One form among the lanes of some eigenvectors, under one residue. Its values lie in F_p[y] / (f)."""

    def __init__(self, vectors: Eigenvectors, number: int) -> None:
        self._cycles, self.p = vectors.cycles, vectors.residue.p
        self._f = reduced_factor(vectors.polynomials[number], self.p, vectors.residue.root)
        self.lanes = slice(*starts_of([len(f) - 1 for f in vectors.polynomials])[number : number + 2].tolist())

    def scale(self, coordinates: np.ndarray, values: np.ndarray) -> nmod_poly | None:
        """f'(y) / <c, w> for the cocycle c with these values, or None where that is no unit."""
        pairing = modular.product(values[None], self._cycles.rows(coordinates)[:, self.lanes], self.p)[0]
        common, inverse, _ = nmod_poly(pairing.tolist(), self.p).xgcd(self._f)
        return inverse * self._f.derivative() if common == 1 else None

    def scaled(self, row: np.ndarray, scale: nmod_poly) -> list[int]:
        """The form's lanes of a row, times an element."""
        image = nmod_poly(row[self.lanes].tolist(), self.p) * scale % self._f
        return [int(image[j]) for j in range(self._f.degree())]


class BySharblies(EigenvalueMethod):
    """Serves rank 4 over Z, whose forms lie one degree below the top."""

    is_checked_by_complex = True

    def __init__(self, family: Family) -> None:
        super().__init__(family)
        self._supports: dict[str, np.ndarray | None] = {}  # by the form's polynomial
        self._cycles: dict[tuple[bytes, Residue], np.ndarray] = {}  # a basis of those on a support

    @staticmethod
    def applies(family: Family) -> bool:
        return family.is_over_z and family.rank == 4

    @staticmethod
    def estimate(family: Family, operator: Operator) -> Estimate:
        """It is that of a cycle of one cell. Which forms need a longer one shows only once they are solved."""
        q, k, sizes = power(operator.norm, 1), operator.k, ambient_sizes(family)
        if power(q, k) >= MOST_INDEX:
            return Estimate(HUGE, 0)
        cells = power(q, k * (family.rank - k)) * Sharblies.CELLS * math.log(2 * q**k) ** Sharblies.CELL_GROWTH
        each = Sharblies.CELL_SECONDS * (1 + sizes.points / Sharblies.CACHED_POINTS) ** Sharblies.CACHE_GROWTH
        if sizes.values > 1:
            each = Sharblies.MATRIX_SECONDS + Sharblies.VALUE_SECONDS * sizes.values * sizes.roots
        fixed = Sharblies.POINT_SECONDS * sizes.points * sizes.values * sizes.roots
        return Estimate(fixed + cells * each, Sharblies.POINT_BYTES * sizes.points * sizes.values * sizes.roots)

    @cached_property
    def places(self) -> Places:
        """Those of the family's cochains."""
        return places_of(cochains_of(self.family))

    def _boundary(self, residue: Residue) -> Sparse:
        return self.places.cochains.coboundary(self.places.degree, residue).transposed()

    def supports(self, vectors: Eigenvectors) -> list[np.ndarray | None]:
        """For each form, the coordinates of a short cocycle that it is not zero on, or None where none is found."""
        keys, p, w = list(map(str, vectors.polynomials)), vectors.residue.p, vectors.cycles
        if any(key not in self._supports for key in keys):
            # One random sum of a form's lanes is zero on a cocycle only where the form is.
            mixtures, source = np.zeros((w.count, len(keys)), np.uint32), np.random.default_rng(0)
            for i, (start, stop) in enumerate(pairwise(starts_of([len(f) - 1 for f in vectors.polynomials]))):
                mixtures[start:stop, i] = source.integers(1, p, stop - start)
            probes = np.zeros((w.size, len(keys)), np.uint32)
            probes[w.cells] = w.combined(mixtures, p)
            report("short cycles", 0)
            found = short_supports(self.places, self._boundary(vectors.residue), probes)
            self._supports = dict(zip(keys, found, strict=True)) | self._supports
        return [self._supports[key] for key in keys]

    def long_cycles(self, eigenvectors: Eigenvectors) -> list[int | None]:
        places, found = self.places, list[int | None]()
        for support in self.supports(eigenvectors):
            used = np.unique(places.owners[eigenvectors.cocycles.cells if support is None else support])
            found.append(round(HEXAGON * float(places.costs[used].sum())) if len(used) > 1 else None)
        return found

    def _cocycle(self, support: np.ndarray, forms: Sequence[_Form], residue: Residue) -> np.ndarray | None:
        """The values of a cocycle on the support that is a unit on these forms. Sparse ones are tried first."""
        if (key := (support.tobytes(), residue)) not in self._cycles:
            self._cycles[key] = cycles_on(self._boundary(residue), support)
        basis, p = self._cycles[key], residue.p
        weights = np.random.default_rng(0).integers(0, p, (basis.shape[1], MIXTURES), np.uint32)
        tried = [*sorted(basis.T, key=np.count_nonzero), *modular.product(basis, weights, p).T]
        return next((own for own in tried if all(form.scale(support, own) is not None for form in forms)), None)

    def _cycle(self, support: np.ndarray | None, forms: Sequence[list[_Form]], bases: Sequence[Bases]) -> ShortCycle:
        """A cocycle on the support for these forms under each residue, or else the eigenvectors' own, which is long."""
        if support is not None:
            values = [self._cocycle(support, own, each.residue) for own, each in zip(forms, bases, strict=True)]
            if len(found := [own for own in values if own is not None]) == len(values):
                return ShortCycle(support, found)
        owners = self.places.owners
        used = owners[np.concatenate([each.cocycles.cells for each in bases])]
        coordinates = np.flatnonzero(np.isin(owners, used))
        return ShortCycle(coordinates, [each.cocycles.rows(coordinates)[:, 0] for each in bases])

    def all_images(self, operators: Sequence[Operator], eigenvectors: Sequence[Bases]) -> list[np.ndarray]:
        vectors = [each for each in eigenvectors if isinstance(each, Eigenvectors)]
        images = [np.zeros((len(operators), each.dimension), np.uint32) for each in vectors]
        supports = self.supports(vectors[0])
        for support in {id(each): each for each in supports}.values():
            forms = [[_Form(each, i) for i, own in enumerate(supports) if own is support] for each in vectors]
            cycle = self._cycle(support, forms, vectors)
            for done, operator in enumerate(operators):
                report("eigenvalues", done, len(operators))
                rows = self.places.paired(cycle, operator.norm, operator.k, vectors)
                for own, values, row, image in zip(forms, cycle.values, rows, images, strict=True):
                    for form in own:
                        if (scale := form.scale(cycle.coordinates, values)) is None:
                            raise ComputationError(f"no cocycle sees the forms of {self.family.label}")
                        image[done, form.lanes] = form.scaled(row, scale)
        return images

    def images(self, operator: Operator, eigenvectors: Sequence[Bases]) -> list[np.ndarray]:
        return [rows[0] for rows in self.all_images([operator], eigenvectors)]
