"""A well-tempered complex as plain values."""

from bisect import bisect_left, bisect_right

import numpy as np

from welltempered.arithmetic.real_roots import Real
from welltempered.complexes.cells import Complex
from welltempered.results import CellResult, TemperamentResult


def _rows(matrix: list[list[int]]) -> tuple[tuple[int, ...], ...]:
    return tuple(map(tuple, matrix))


def cell_results(complex_: Complex, offset: int = 0) -> list[CellResult]:
    """The orbits, which are numbered from `offset` on."""
    texts, results = complex_.temperament_texts.tolist(), []
    for cell, boundary in enumerate(complex_.boundaries):
        vectors, colours = complex_.minimal_vectors(cell)
        faces = (boundary.cells + offset).tolist()
        results.append(
            CellResult(
                int(complex_.dimensions[cell]),
                _rows(vectors.tolist()),
                tuple((colours == 1).tolist()),
                _rows(complex_.sublattices[cell].tolist()),
                int(complex_.stabilisers.orders[cell]),
                texts[complex_.lowest[cell]],
                texts[complex_.highest[cell]],
                tuple(zip(boundary.numerators.tolist(), faces, map(_rows, boundary.matrices.tolist()), strict=True)),
            )
        )
    return results


def fibre_orbits(complex_: Complex, place: float) -> np.ndarray:
    """The orbits by dimension over the critical temperament at this place, or between two for a half-integer."""
    crossing = (complex_.lowest < place) & (place < complex_.highest)
    constant = (complex_.lowest == place) & (place == complex_.highest)
    dimensions = np.append(complex_.dimensions[crossing] - 1, complex_.dimensions[constant])
    return np.bincount(dimensions, minlength=len(complex_.orbits))


def temperament_results(complexes: list[Complex]) -> list[TemperamentResult]:
    """The critical temperaments of the disjoint union of the complexes of an operator's double cosets."""
    values = [complex_.critical_temperaments for complex_ in complexes]
    texts = {
        u: text
        for c in complexes
        for u, text in zip(c.critical_temperaments, c.temperament_texts.tolist(), strict=True)
    }

    def fibre(u: Real, above: bool) -> tuple[int, ...]:
        places = [(bisect_right(own, u) + (bisect_right if above else bisect_left)(own, u) - 1) / 2 for own in values]
        return tuple(np.trim_zeros(sum(map(fibre_orbits, complexes, places), np.zeros(1, np.int64)), "b").tolist())

    return [TemperamentResult(texts[u], float(u), fibre(u, False), fibre(u, True)) for u in sorted(texts)]


def sublattice_count(complex_: Complex, retract: Complex) -> int:
    """The degree of the correspondence: how many times the first fibre covers a vertex of the retract."""
    first = (complex_.lowest == len(complex_.temperament_texts) - 1) & (complex_.dimensions == 0)
    over = [cell for cell in np.flatnonzero(first).tolist() if complex_.in_retract[cell].cells[0] == 0]
    return int((retract.stabilisers.orders[0] // complex_.stabilisers.orders[over]).sum())
