"""The refined well-tempered complex: the fibres over the critical temperaments, and the slabs between them."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import pairwise

from welltempered.errors import ComputationError
from welltempered.runtime import report
from welltempered.zigzag.fibres import Fibre
from welltempered.zigzag.hecketope import fibre_at
from welltempered.zigzag.lattices import Matrix, last_temperament, times, up_to_sign
from welltempered.zigzag.orbits import Cell, Chain, locate
from welltempered.zigzag.pencils import interval_around, pencil_of


@dataclass(frozen=True)
class Slab:
    """The part over [low, high], for two consecutive critical temperaments.

    Its cells are those of the two fibres at its ends, and a prism (M, [low, high]) for each cell M of `between`.
    """

    low: Fraction
    high: Fraction
    low_fibre: Fibre
    between: Fibre
    high_fibre: Fibre

    @cached_property
    def lids(self) -> tuple[dict[Cell, Chain], dict[Cell, Chain]]:
        """The face of each prism at the low end and at the high end. It is empty where the cell collapses."""
        return self._lids(self.low, self.low_fibre), self._lids(self.high, self.high_fibre)

    def _limits(self, u: Fraction) -> dict[Cell, Matrix]:
        """The minimal vectors of each cell's limit at an end: those that the limits of all its faces share."""
        limits: dict[Cell, Matrix] = {}
        for layer in self.between.cells:
            for cell in layer:
                if faces := self.between.boundaries[cell]:
                    shared = set.intersection(*(set(up_to_sign(times(limits[face], g))) for _, face, g in faces))
                    limits[cell] = up_to_sign(shared)
                elif pencil := pencil_of(cell):
                    limits[cell] = pencil.minimal_vectors(u)
        return limits

    def _lids(self, u: Fraction, end: Fibre) -> dict[Cell, Chain]:
        lids = {}
        for cell, vectors in self._limits(u).items():
            limit = Cell(vectors, cell.sublattice)
            if locate(limit).cell not in end.faces:
                raise ComputationError(f"a cell of a slab has its limit outside the fibre over u = {u}")
            lids[cell] = [locate(limit)] if limit.dimension == cell.dimension else []
        return lids


@dataclass(frozen=True)
class RefinedComplex:
    """The fibres of one well-tempered complex over its critical temperaments, and the slabs that join them."""

    fibres: dict[Fraction, Fibre]  # over the critical temperaments, by increasing u
    slabs: list[Slab]  # from the last temperament to the first

    @property
    def critical_temperaments(self) -> list[Fraction]:
        """The values of u at the critical temperaments, in increasing order."""
        return list(self.fibres)


def _simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """Small numbers keep the hull quick."""
    denominator = 1
    while (u := Fraction(low * denominator // 1 + 1, denominator)) >= high:
        denominator += 1
    return u


@lru_cache(32)
def refined_complex(a: Matrix) -> RefinedComplex:
    """That of M_0 = L_0 a. Each fibre gives the interval around it, until these cover all the temperaments.

    >>> [str(u) for u in refined_complex(((1, 0), (0, 2))).critical_temperaments]
    ['1/4', '1/2', '1']
    """
    last, first = last_temperament(a), Fraction(1)
    fibres: dict[Fraction, Fibre] = {}
    between: dict[Fraction, Fibre] = {}
    gaps = [(last, first)]
    while gaps:
        start, end = gaps.pop()
        if start < end:
            report("Hecketopes", len(fibres) + len(between))
            u = _simplest_between(start, end)
            fibre = fibre_at(a, u)
            low, high = interval_around(fibre, u, start, end)
            (between if low < high else fibres)[low] = fibre
            gaps += [(start, low), (high, end)]
    temperaments = sorted({*between, first})
    for u in temperaments:
        if u not in fibres:
            report("Hecketopes", len(fibres) + len(between), 2 * len(between) + 1)
            fibres[u] = fibre_at(a, u)
    slabs = [Slab(low, high, fibres[low], between[low], fibres[high]) for low, high in pairwise(temperaments)]
    return RefinedComplex({u: fibres[u] for u in temperaments}, slabs)
