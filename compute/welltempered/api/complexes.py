"""A well-tempered complex to explore: its cells, its refined cells, and the fibre over any temperament."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING

from welltempered.api.documents import Document, complex_document
from welltempered.api.stopping import stoppably
from welltempered.arithmetic.real_roots import Real, RealRoot, real_number
from welltempered.errors import RequestError
from welltempered.reading.typed import plain, shown
from welltempered.request import parse_complex
from welltempered.request.parse import bounds_of
from welltempered.results import CellResult, ComplexResult
from welltempered.routes.flow import estimate_complex

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class RefinedCell:
    """The paper's (M, [u, u']): the part of `cell` from `u_low` to `u_high`, with M its minimal vectors.

    The ends are equal for a cell of a fibre.
    """

    dimension: int
    u_low: Real
    u_high: Real
    cell: CellResult


def count_by_dimension(cells: Iterable[RefinedCell]) -> tuple[int, ...]:
    """How many of these cells there are in each dimension, from 0."""
    counts = Counter(cell.dimension for cell in cells)
    return tuple(counts[dimension] for dimension in range(max(counts, default=-1) + 1))


class WellTemperedComplex:
    """The orbits of cells under the stabiliser of the sublattice M_0. A temperament is given by u = 1/tau^2."""

    def __init__(self, result: ComplexResult) -> None:
        self.result = result
        self.label, self.operator, self.orbits, self.cells = result.label, result.operator, result.orbits, result.cells

    def __repr__(self) -> str:
        return f"<well-tempered complex {self.label} of {self.operator.label}: orbits {self.orbits}>"

    @property
    def critical_temperaments(self) -> list[Real]:
        """The critical values of u, increasing to 1. One that is irrational is a `RealRoot`."""
        return [real_number(temperament.u) for temperament in self.result.temperaments]

    def refined_cells(self) -> list[RefinedCell]:
        """The cells cut at every critical temperament, by increasing dimension."""
        critical = self.critical_temperaments
        refined = []
        for cell in self.cells:
            low, high = real_number(cell.u_low), real_number(cell.u_high)
            cuts = [u for u in critical if low <= u <= high]
            refined += [RefinedCell(cell.dimension, u, v, cell) for u, v in list(pairwise(cuts)) or [(low, high)]]
            refined += [RefinedCell(cell.dimension - 1, u, u, cell) for u in cuts[1:-1]]
        return sorted(refined, key=lambda piece: piece.dimension)

    def fibre(self, u: Real | int | str) -> list[RefinedCell]:
        """The cells of the well-rounded retract at any temperament, critical or not, by increasing dimension."""
        at, critical = parse_temperament(u), self.critical_temperaments
        if not critical[0] <= at <= critical[-1]:
            raise RequestError(f"the temperament {shown(u)} is out of range: give u from {critical[0]} to 1")
        found = []
        for cell in self.cells:
            low, high = real_number(cell.u_low), real_number(cell.u_high)
            if low == at == high:
                found.append(RefinedCell(cell.dimension, at, at, cell))
            elif low < at < high:
                found.append(RefinedCell(cell.dimension - 1, at, at, cell))
        return sorted(found, key=lambda piece: piece.dimension)

    def fibre_orbits(self, u: Real | int | str) -> tuple[int, ...]:
        """How many orbits the fibre has in each dimension."""
        return count_by_dimension(self.fibre(u))

    def frame(self) -> "pandas.DataFrame":
        """One row for each orbit of cells."""
        import pandas

        columns = ["dimension", "u_low", "u_high", "stabiliser_order", "minimal_vectors", "in_sublattice"]
        return pandas.DataFrame([[getattr(cell, name) for name in columns] for cell in self.cells], columns=columns)

    def as_dict(self, cells: bool = False) -> Document:
        """The dictionary that `welltempered complex --json` prints."""
        return complex_document(self.result, cells)


def parse_temperament(u: object) -> Real:
    """The exact value of u that a user means by a number or a text, such as `1/2` or `0.4`."""
    if isinstance(u, RealRoot):
        return u
    text = plain(str(u)).replace(" ", "").replace("⁄", "/")
    try:
        # An exponent could ask for a number of any length.
        if "e" not in text.lower():
            return Fraction(text)
    except (ValueError, ZeroDivisionError):
        pass
    raise RequestError(f"the temperament {shown(u)} cannot be read: give u as a fraction, such as 1/2")


def well_tempered_complex(
    rank: int, prime: object = None, k: int | None = None, **flags: object
) -> WellTemperedComplex:
    """The complex of T(prime, k), or of `matrix=`. The keywords are the flags of `welltempered complex`."""
    from welltempered.engine import describe_complex

    key = parse_complex(rank=rank, prime=prime, k=k, **flags)
    seconds, bounds = estimate_complex(key).seconds, bounds_of(flags)
    return WellTemperedComplex(stoppably(seconds, lambda: describe_complex(key), bounds=bounds))
