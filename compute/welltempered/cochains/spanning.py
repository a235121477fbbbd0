"""Whole Hecke matrices one degree below the top, from short cycles that span. No complex is needed.

The cocycles of the solver are long, so each is replaced by a sum of short ones in the same class.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from welltempered.arithmetic.prime_fields import Residue
from welltempered.cochains.cochains import AppliedOperator, Bases, Cochains
from welltempered.cochains.scalar.scalar import ScalarCochains
from welltempered.cochains.short_cycles import cycles_on, spanning_support
from welltempered.cochains.vector.places import VectorPlaces
from welltempered.cochains.vector.vector import VectorCochains
from welltempered.cochains.voronoi import Places, ScalarPlaces
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.sparse import Sparse
from welltempered.runtime import report, spans

TALLIES = 2**24  # entries, that are multiplied by the cycles at a time
SPARSE_RATIO = 8  # an entry of a sparse product costs as much as so many of a dense one


def places_of(cochains: Cochains) -> Places:
    """The places of scalar cochains, or of those with a highest weight."""
    if isinstance(cochains, ScalarCochains):
        return ScalarPlaces(cochains)
    assert isinstance(cochains, VectorCochains)
    return VectorPlaces(cochains)


class ShortBasis:
    """The short cocycles of some scalar cochains, which all operators share."""

    def __init__(self, places: ScalarPlaces) -> None:
        self.places = places
        self._support = np.zeros(0, np.int64)
        self._combinations: dict[Residue, np.ndarray] = {}

    def _boundary(self, residue: Residue) -> Sparse:
        return self.places.cochains.coboundary(self.places.degree, residue).transposed()

    def _dual(self, bases: Bases) -> np.ndarray | None:
        """The values on the support of cocycles that are dual to the cycles, as rows. None if it has too few."""
        if not len(self._support):
            return None
        p, cocycles = bases.residue.p, cycles_on(self._boundary(bases.residue), self._support).T
        pairing = modular.product(cocycles, bases.cycles.rows(self._support), p)
        kept = modular.echelon(pairing, p).rows
        if len(kept) < bases.dimension:
            return None
        return modular.product(modular.inverse(pairing[kept], p), cocycles[kept], p)

    def cocycles(self, bases: Bases) -> tuple[np.ndarray, np.ndarray]:
        """Some coordinates, and the values there of cocycles in the classes of the bases' own, as rows."""
        if (values := self._combinations.get(bases.residue)) is None and (values := self._dual(bases)) is None:
            report("short cycles", 0)
            self._support = spanning_support(self.places, self._boundary(bases.residue), bases.cycles)
            self._combinations.clear()
            if (values := self._dual(bases)) is None:
                return bases.cocycles.cells, np.ascontiguousarray(bases.cocycles.values.T)
        self._combinations[bases.residue] = values
        return self._support, values


class ReducedOperator(AppliedOperator):
    """T(l,k) at a good prime, by the reduction of n + 1 vectors."""

    def __init__(self, basis: ShortBasis, l: int, k: int) -> None:
        self._basis, self._places, self._l, self._k = basis, basis.places, l, k

    @cached_property
    def norm(self) -> int:
        return self._places.operator_norm(self._l, self._k)

    def pair(self, bases: Sequence[Bases]) -> list[np.ndarray]:
        cocycles, size = list(map(self._basis.cocycles, bases)), len(self._places.owners)
        used = np.unique(np.concatenate([support[values.any(axis=0)] for support, values in cocycles]))
        images = [np.zeros((len(used) + 1, each.dimension), np.uint32) for each in bases]
        for span in spans(len(used), TALLIES // (size * len(bases)) + 1):
            report(f"short cycles at {self._l}", span.start, len(used))
            parts = [self._places.image(number, self._l, self._k, bases) for number in used[span].tolist()]
            for i, (each, out) in enumerate(zip(bases, images, strict=True)):
                rows = Sparse.stacked([part[i] for part in parts])
                out[span] = _times(rows, each)
        # A coordinate that is not used has the value 0, so any row serves for it.
        return [
            modular.product(values, image[np.searchsorted(used, support)], each.residue.p)
            for (support, values), image, each in zip(cocycles, images, bases, strict=True)
        ]


def _times(rows: Sparse, bases: Bases) -> np.ndarray:
    """Some rows times the cycles."""
    if SPARSE_RATIO * rows.entries < len(rows) * rows.width:
        return bases.cycles.times(rows)
    dense, kept = np.zeros((len(rows), rows.width), np.uint32), rows.columns >= 0
    dense[np.repeat(np.arange(len(rows)), np.diff(rows.starts))[kept], rows.columns[kept]] = rows.values[kept]
    return modular.product(dense, bases.cycles.values, rows.p)
