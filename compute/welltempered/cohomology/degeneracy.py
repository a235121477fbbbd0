"""The degeneracy maps between the levels M and N of Gamma_0 over Z, on cochains.

For N = M l there is one of each type k from 0 to n - 1. Type 0 is restriction, and serves any multiple N. Going up,
type k takes from the formula of T(l,k) the sublattices L b that hold the point v modulo l:

    (D f)(cell, v) = sum of x f(cell' b, v), with v / b read modulo M.

Going down, it takes from that of T(l,n-k) all points v' modulo N for which v' b / l is the point modulo M. Type 0 is
then the trace. Each sum is a map of cochains, because the formula is one for each sublattice by itself.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from welltempered import _native
from welltempered.arithmetic.arrays import determinants, inverses, product
from welltempered.arithmetic.pari import Gen, pari
from welltempered.cohomology.exact import ExactClasses
from welltempered.complexes.chains import Chain, distinct_terms
from welltempered.complexes.store import formulas_of
from welltempered.errors import TooLargeError
from welltempered.family import Operator
from welltempered.rings.table import lattice_of
from welltempered.runtime import report, spans

PAIRS = 2**18  # of a point and a term, at a time


class _Terms(NamedTuple):
    """The target's value at each of `points` has zeta^twist times the source's at `sources`, moved by a term."""

    points: np.ndarray
    sources: np.ndarray
    twists: np.ndarray
    terms: np.ndarray  # places in the chain


def _chains(classes: ExactClasses, prime: int, k: int) -> list[Chain]:
    """The image of each cell under T(prime, k). For k = 0 it is the cell itself."""
    rank, degree = classes.coordinates.rank, classes.degree
    if not k:
        return [Chain.of(cell, np.eye(rank, dtype=np.int64)) for cell in range(classes.cochains.retract.orbits[degree])]
    lattice, operator = lattice_of("Z", rank), Operator(str(prime), k)
    formula = formulas_of(lattice, lattice.sublattices(operator)[0], degree).flattest
    if len(formula.steps):
        raise TooLargeError(f"the formula of {operator.label} in degree {degree} is too long for a degeneracy map")
    return formula.images


def _upwards(source: ExactClasses, target: ExactClasses, cell: int, chain: Chain) -> Iterator[_Terms]:
    adjugates, sizes = _native.adjugates(np.ascontiguousarray(chain.matrices, np.int64))
    own = target.coordinates
    points = own.first_points[(own.first_cells == cell) & target.is_read[:-1]]
    for span in spans(len(points), PAIRS // len(chain) + 1):
        moved = product(own.vectors(points[span])[None], adjugates)  # by term and point
        terms, places = np.nonzero((moved % sizes[:, None, None] == 0).all(axis=2))
        sources, twists = source.coordinates.points_of(moved[terms, places] // sizes[terms, None])
        yield _Terms(points[span][places], sources, twists, terms)


def _downwards(source: ExactClasses, target: ExactClasses, chain: Chain, scale: int) -> Iterator[_Terms]:
    own = source.coordinates
    for cell in np.unique(chain.cells).tolist():
        chosen, every = np.flatnonzero(chain.cells == cell), np.arange(own.points.size)
        points = every[source.has_values[own.located(np.full(len(every), cell), every).orbits]]
        for span in spans(len(points), PAIRS // len(chosen) + 1):
            moved = product(own.vectors(points[span])[None], chain.matrices[chosen].astype(np.int64))
            terms, places = np.nonzero((moved % scale == 0).all(axis=2))
            images, twists = target.coordinates.points_of(moved[terms, places] // scale)
            yield _Terms(images, points[span][places], -twists, chosen[terms])


class _Sum:
    """Adds up the classes of the images of the source's basis, by the source's orbit."""

    def __init__(self, source: ExactClasses, target: ExactClasses) -> None:
        self._source, self._target = source, target
        self._by_orbit: dict[int, Gen] = defaultdict(
            lambda: pari().matrix(source.coordinates.module.size, target.dimension)
        )

    def add(self, cell: int, chain: Chain, found: _Terms) -> None:
        """Adds the terms that one cell of the target has. A class is read at one place of each orbit."""
        source, own = self._source, self._target.coordinates
        rows = own.located(np.full(len(found.points), cell), found.points)
        columns = source.coordinates.located(chain.cells[found.terms], found.sources)
        is_first = own.first_points[rows.orbits] == found.points
        kept = is_first & self._target.is_read[rows.orbits] & source.has_values[columns.orbits]
        if not kept.any():
            return
        moving = chain.matrices[found.terms[kept]].astype(np.int64)
        twists = (
            (found.twists + columns.twists - rows.twists)[kept] + own.flips(determinants(moving))
        ) % own.points.period
        matrices = product(product(columns.matrices[kept], moving), inverses(rows.matrices[kept]))
        labels = rows.orbits[kept], columns.orbits[kept], twists
        firsts, numbers = distinct_terms(matrices * 0 if own.is_scalar else matrices, *labels)
        totals = np.zeros(len(firsts), object)
        np.add.at(totals, numbers, chain.numerators[found.terms[kept]].astype(object))
        for i, total in zip(firsts.tolist(), totals.tolist(), strict=True):
            row, column, twist = (int(label[i]) for label in labels)
            block = own.rho(matrices[i]) * own.values(row).reading * (own.zeta(twist) * total / chain.denominator)
            self._by_orbit[column] += block * self._target.classes(row)

    def matrix(self) -> Gen:
        """A row for each class of the source's basis."""
        zero = pari().matrix(self._source.dimension, self._target.dimension) * self._source.coordinates.one
        return sum((self._source.values(orbit) * part for orbit, part in self._by_orbit.items()), zero)


def degeneracy_matrix(source: ExactClasses, target: ExactClasses, prime: int, k: int) -> Gen:
    """The map of type k on row vectors, between two levels whose ratio is this prime. With k = 0 any ratio will do."""
    is_up = target.coordinates.points.level > source.coordinates.points.level
    chains = _chains(source, prime, k if is_up or not k else source.coordinates.rank - k)
    total = _Sum(source, target)
    for cell, chain in enumerate(chains):
        report("a degeneracy map", cell, len(chains))
        if len(chain):
            up, down = _upwards(source, target, cell, chain), _downwards(source, target, chain, prime if k else 1)
            for found in up if is_up else down:
                total.add(cell, chain, found)
    return total.matrix()
