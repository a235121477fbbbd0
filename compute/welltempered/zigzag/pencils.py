"""The pencil Z(u) of a vertex, and the interval of u on which the vertex keeps its minimal vectors."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

import sympy
from sympy.polys.matrices import DomainMatrix

from welltempered.errors import ComputationError
from welltempered.zigzag.fibres import Fibre
from welltempered.zigzag.forms import Form, minimal_vectors, psi, short_vectors, slack, symmetric
from welltempered.zigzag.lattices import Matrix, contains
from welltempered.zigzag.orbits import REMEMBERED, Cell

U = sympy.Symbol("u")


def _fraction(x: sympy.Rational) -> Fraction:
    return Fraction(int(x.numerator), int(x.denominator))


@dataclass(frozen=True)
class Pencil:
    """Z(u) = constant + u * slope, which solves the equations of a vertex at every u."""

    vertex: Cell
    constant: Form
    slope: Form

    def at(self, u: Fraction) -> Form:
        """The form Z(u) at this value of u."""
        return [a + u * b for a, b in zip(self.constant, self.slope, strict=True)]

    @property
    def matrix(self) -> sympy.Matrix:
        """Z(u) as a symmetric matrix in the symbol u."""
        return sympy.Matrix(symmetric(self.constant)) + U * sympy.Matrix(symmetric(self.slope))

    @cached_property
    def determinant(self) -> sympy.Poly:
        """det Z(u), without repeated factors."""
        ring = sympy.QQ[U]
        entries = [ring.ring.from_list([b, a]) for a, b in zip(self.constant, self.slope, strict=True)]
        rows = [list(row) for row in symmetric(entries)]
        whole = DomainMatrix(rows, (len(rows), len(rows)), ring).det()
        return sympy.Poly(whole.to_dense(), U, domain=sympy.QQ).sqf_part()

    def minimal_vectors(self, u: Fraction) -> Matrix:
        """The minimal vectors of Z(u). At an end of the vertex's interval, they may be more than the vertex has."""
        found = minimal_vectors(self.at(u), self.vertex.sublattice, u)
        if found is None:
            raise ComputationError(f"the pencil of a vertex has left the well-tempered complex at u = {u}")
        return found

    def _probes(self, u: Fraction, end: Fraction) -> Iterator[Fraction]:
        """Values at which Z is positive definite. They tend from u to the nearest root of det Z, or reach the end."""
        width, probe = abs(end - u), u
        while True:
            roots = self.determinant.intervals(inf=min(u, end), sup=max(u, end), eps=width / 2, sqf=True)
            if not roots:
                yield end
                return
            inner = [_fraction(low if end > u else high) for low, high in roots]
            probe = (probe + (max(min(inner), probe) if end > u else min(max(inner), probe))) / 2
            yield probe
            width /= 2

    def reach(self, u: Fraction, end: Fraction) -> Fraction:
        """The first value on the way from u to `end` at which a new minimal vector appears, or else `end`."""
        sublattice = self.vertex.sublattice
        for probe in self._probes(u, end) if u != end else ():
            crossings = []
            for x in short_vectors(self.at(probe), sublattice, probe):
                if before := slack(self.at(u), x, sublattice, u):
                    crossings.append(before / (before - slack(self.at(probe), x, sublattice, probe)))
            if crossings:
                return u + min(crossings) * (probe - u)
        return end


@lru_cache(REMEMBERED)
def pencil_of(vertex: Cell) -> Pencil | None:
    """None where the equations have a solution at only one u, which is then a critical temperament.

    >>> pencil_of(Cell(((0, 1), (1, 0), (1, 1)), ((1, 0), (0, 2)))).matrix
    Matrix([
    [   1, -1/2],
    [-1/2,    u]])
    """
    rows = [[*psi(x), *((1, 0) if contains(vertex.sublattice, x) else (0, 1))] for x in vertex.vectors]
    reduced, pivots = DomainMatrix.from_list(rows, sympy.QQ).rref()
    unknowns = len(rows[0]) - 2
    if len(pivots) > unknowns:
        return None
    solution = reduced.to_list()[:unknowns]
    return Pencil(vertex, [_fraction(row[-2]) for row in solution], [_fraction(row[-1]) for row in solution])


def interval_around(fibre: Fibre, u: Fraction, low: Fraction, high: Fraction) -> tuple[Fraction, Fraction]:
    """The consecutive critical temperaments around the fibre over u, within [low, high]: (u, u) if u is critical."""
    for vertex in fibre.cells[0]:
        pencil = pencil_of(vertex)
        if pencil is None:
            return u, u
        low, high = pencil.reach(u, low), pencil.reach(u, high)
    return low, high
