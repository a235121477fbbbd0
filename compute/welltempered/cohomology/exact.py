"""The basis of a space of Gamma_0(N) over Z as exact cocycles, with the cycles that read a class's coordinates."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property

import flint
import numpy as np

from welltempered.arithmetic.arrays import inverses
from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.base_matrices import base_z, layered_matrix
from welltempered.arithmetic.pari import Gen, pari
from welltempered.cochains.cochains import Bases, Cochains
from welltempered.cochains.exact import coordinates_of, inverse_of
from welltempered.errors import ComputationError
from welltempered.linalg.modular import lifting
from welltempered.symbols.unimodular import unimodular_symbols

Reductions = Callable[[], Iterator[list[Bases]]]  # the bases under all the embeddings, modulo one prime after another


class _Vectors:
    """The cocycles or the cycles, lifted. As in `proofs`, their heights show that they are exact."""

    def __init__(self, reductions: Iterator[list[Bases]], side: str, field: BaseField, norm: int) -> None:
        primes, arrays, self._z = [], [], base_z(field)
        for bases in reductions:
            blocks = [getattr(each, side) for each in bases]
            primes.append(bases[0].residue.p)
            whole = [block.rows(np.arange(block.size)) for block in blocks]
            arrays.append(lifting.coordinates([each.residue for each in bases], whole))
            if field.characteristic:
                self._layers, self._denominator = arrays[0], 1
                return
            if found := lifting.lift(primes, arrays, 2 * field.degree * max(norm, 1)):
                self._layers, self._denominator = found.numerators(), found.denominator
                return
        raise ComputationError("the basis of a space was not lifted")

    def support(self, starts: np.ndarray) -> np.ndarray:
        """For each run of coordinates, whether some vector is not zero there."""
        counts = np.append(0, np.cumsum((self._layers != 0).any(axis=(0, 2))))
        return np.asarray(np.diff(counts[starts]) > 0)

    def rows(self, start: int, end: int) -> Gen:
        """A row for each of these coordinates, and a column for each vector."""
        return layered_matrix(self._layers[:, start:end], self._z, self._denominator)


class ExactClasses:
    """The classes of one sign of the determinant, where there are some. A class is a row of coordinates."""

    def __init__(
        self, cochains: Cochains, degree: int, field: BaseField, dimension: int, reductions: Reductions
    ) -> None:
        self.cochains, self.degree, self.dimension = cochains, degree, dimension
        self.coordinates, self._field, self._reductions = coordinates_of(cochains, degree, field), field, reductions
        self.values, self.classes = cache(self._values), cache(self._classes)

    @cached_property
    def _cocycles(self) -> _Vectors:
        norm = self.cochains.coboundary_norm(self.degree) if self.cochains.size(self.degree + 1) else 1
        return _Vectors(self._reductions(), "cocycles", self._field, norm)

    @cached_property
    def _cycles(self) -> _Vectors:
        norm = self.cochains.coboundary_norm(self.degree - 1) if self.degree else 1
        return _Vectors(self._reductions(), "cycles", self._field, norm)

    @cached_property
    def has_values(self) -> np.ndarray:
        """By orbit, whether a cocycle of the basis is not zero there. A last entry, False, serves the orbit -1."""
        return np.append(self._cocycles.support(self.coordinates.starts), False)

    @cached_property
    def is_read(self) -> np.ndarray:
        """By orbit, whether a cocycle's class depends on its value there. A last entry serves the orbit -1."""
        return np.append(self._cycles.support(self.coordinates.starts), False)

    def _values(self, orbit: int) -> Gen:
        """A row for each cocycle of the basis, with the orbit's value before any twist or matrix."""
        start, end = self.coordinates.starts[orbit : orbit + 2]
        return self._cocycles.rows(start, end).mattranspose() * self.coordinates.values(orbit).basis

    def _classes(self, orbit: int) -> Gen:
        """A row for each coordinate of an orbit, with what it adds to the class."""
        return self._cycles.rows(*self.coordinates.starts[orbit : orbit + 2])

    def at(self, cell: int, vector: Sequence[int], matrix: np.ndarray) -> Gen:
        """The values f(cell * matrix, vector) of the basis, as rows. The vector is primitive modulo the level."""
        own = self.coordinates
        points, twists = own.points_of(np.array([vector], object) @ inverse_of(matrix.tolist()))
        (orbit,), (twist,), (g,) = own.located(np.array([cell]), points)
        if not self.has_values[orbit]:
            return pari().matrix(self.dimension, own.module.size) * own.one
        twist += twists[0] + own.flips(np.array(int(flint.fmpz_mat(matrix.tolist()).det())))
        return self.values(orbit) * own.rho(g) * own.rho(matrix) * own.zeta(twist)

    def of_orbit(self, orbit: int) -> Gen:
        """In the top degree, the classes of an orbit's unimodular symbol, with a row for each vector of the module."""
        return self.coordinates.values(orbit).summing * self.classes(orbit)

    def of_symbol(self, vectors: Sequence[Sequence[int]]) -> Gen:
        """In the top degree of rank 2 or 3, the classes of a modular symbol, with a row for each vector of the module.

        A unimodular symbol is the cochain that lives on the translates of one top cell, at the point (0, ..., 0, 1).
        """
        own, retract = self.coordinates, self.cochains.retract
        frame = retract.minimal_vectors(retract.cells(self.degree)[0])[0].astype(object)
        total = pari().matrix(own.module.size, self.dimension) * own.one
        if not (backwards := [inverse_of(rows) @ frame for rows in unimodular_symbols(vectors)]):
            return total
        points, twists = own.points_of(np.array([each[-1] for each in backwards], object))
        signs = np.array([int(flint.fmpz_mat(each.tolist()).det()) for each in backwards])
        found = own.located(np.zeros(len(points), np.int64), points)
        twists = own.flips(signs) - twists - found.twists
        for i in np.flatnonzero(self.is_read[found.orbits]).tolist():
            # In even rank the top cell's orientation changes with the determinant, and a symbol's does not.
            term = self.of_orbit(found.orbits[i]) * own.zeta(twists[i]) * int(signs[i]) ** (own.rank + 1)
            if not own.is_scalar:
                term = own.rho(backwards[i].astype(np.int64)) * own.rho(inverses(found.matrices[i : i + 1])[0]) * term
            total += term
        return total
