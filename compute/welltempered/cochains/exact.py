"""What the coordinates of cochains on Gamma_0(N) mean, exactly: the value that they give at each cell and point.

The places (cell, point) fall into orbits, and each orbit has some coordinates x. Its value at a place is
zeta^twist x B rho(g), where the rows of B are a basis of the values that the orbit allows.
"""

from abc import ABC, abstractmethod
from functools import cache
from typing import NamedTuple

import flint
import numpy as np

from welltempered.arithmetic.arrays import starts_of
from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.base_matrices import base_one, base_z, integer_matrix
from welltempered.arithmetic.pari import Gen, pari
from welltempered.cochains.cochains import Cochains
from welltempered.cochains.scalar.scalar import ScalarCochains
from welltempered.cochains.vector.invariants import Invariants
from welltempered.cochains.vector.vector import VectorCochains
from welltempered.coefficients.points import ProjectivePoints


class Located(NamedTuple):
    """For some places: the orbit, which is -1 where every cochain is zero, the twist, and the matrix g."""

    orbits: np.ndarray
    twists: np.ndarray
    matrices: np.ndarray


class OrbitValues(NamedTuple):
    """The values that one orbit allows, as matrices that act on rows."""

    basis: Gen  # B, from coordinates to a value
    reading: Gen  # from an allowed value to its coordinates
    summing: Gen  # from any value to the coordinates of its sum over the group that fixes the place, modulo -1


class Coordinates(ABC):
    """The coordinates in one degree. Cells are counted from 0 within that degree."""

    first_cells: np.ndarray  # by orbit, the cell and the point of one of its places
    first_points: np.ndarray
    starts: np.ndarray  # by orbit, its first coordinate
    is_scalar = False  # whether the module is trivial

    def __init__(self, cochains: Cochains, field: BaseField) -> None:
        assert isinstance(cochains.points, ProjectivePoints)
        self.points, self.module, self.rank = cochains.points, cochains.module, cochains.retract.vectors.shape[1]
        self.one, z, order = base_one(field), base_z(field), cochains.order
        self._zeta = z if order % 2 == 0 else -(z ** ((order + 1) // 2))
        self._rho: dict[bytes, Gen] = {}

    def zeta(self, twist: int) -> Gen:
        """A power of the root of unity that the twists count."""
        return self._zeta ** (int(twist) % self.points.period)

    def rho(self, matrix: np.ndarray) -> Gen:
        """The module's matrix for an integer matrix."""
        if (key := matrix.tobytes()) not in self._rho:
            stack = matrix[None]
            self._rho[key] = integer_matrix(self.module.exact(stack)[0]) * self.one / self.module.denominator(stack)
        return self._rho[key]

    def vectors(self, points: np.ndarray) -> np.ndarray:
        """The vectors modulo the level that stand for some points."""
        return np.asarray(self.points.space.vectors(points.astype(np.int32)), np.int64)

    def points_of(self, vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Points and twists with f(cell, vector) = zeta^twist f(cell, point). A vector that is not primitive has -1."""
        level, origin = self.points.level, np.zeros(1, np.int32)
        # A matrix of rank 1 takes the vector of the first point to any other.
        dual = pari().matsolvemod(pari().Mat(self.vectors(origin)[0].tolist()), level, pari().Col([1]))
        column = np.array([int(entry) % level for entry in dual], np.int64)
        matrices = column[None, :, None] * (vectors % level).astype(np.int64)[:, None, :] % level
        targets, twists = self.points.space.act(origin, np.ascontiguousarray(matrices))
        return targets[0], twists[0].astype(np.int64)

    def flips(self, determinants: np.ndarray) -> np.ndarray:
        """The twists for sign(det)^s."""
        return np.where(determinants < 0, self.points.s * self.points.period // 2, 0)

    @abstractmethod
    def located(self, cells: np.ndarray, points: np.ndarray) -> Located:
        """The orbits, twists and matrices of some places."""

    @abstractmethod
    def values(self, orbit: int) -> OrbitValues:
        """The values that an orbit allows."""


class _OfScalars(Coordinates):
    is_scalar = True

    def __init__(self, cochains: ScalarCochains, degree: int, field: BaseField) -> None:
        super().__init__(cochains, field)
        self._layouts = cochains.layouts(degree)
        self._offsets = starts_of(list(map(len, self._layouts)))
        self.first_cells = np.repeat(np.arange(len(self._layouts)), np.diff(self._offsets))
        self.first_points = np.concatenate([layout.firsts for layout in self._layouts])
        self.starts = np.arange(len(self.first_points) + 1)
        self._fixers, self._unit = np.concatenate([each.fixers for each in self._layouts]), pari().Mat(self.one)

    def located(self, cells: np.ndarray, points: np.ndarray) -> Located:
        orbits, twists = np.empty(len(cells), np.int64), np.empty(len(cells), np.int64)
        for cell in np.unique(cells).tolist():
            rows = points[cells == cell].astype(np.int32)[None].copy()
            self._layouts[cell].locate(rows, own := np.zeros_like(rows))
            orbits[cells == cell], twists[cells == cell] = np.where(rows < 0, -1, rows + self._offsets[cell])[0], own[0]
        return Located(orbits, twists, np.tile(np.eye(self.rank, dtype=np.int64), (len(cells), 1, 1)))

    def values(self, orbit: int) -> OrbitValues:
        return OrbitValues(self._unit, self._unit, self._unit * int(self._fixers[orbit]))

    def rho(self, matrix: np.ndarray) -> Gen:
        return self._unit


class _OfVectors(Coordinates):
    def __init__(self, cochains: VectorCochains, degree: int, field: BaseField) -> None:
        super().__init__(cochains, field)
        self._orbits = cochains.orbits(degree)
        self.first_cells, self.first_points = np.divmod(self._orbits.firsts, self.points.size)
        self.starts, self._of_kind = self._orbits.starts, cache(self._values_of)

    def located(self, cells: np.ndarray, points: np.ndarray) -> Located:
        orbits, twists, matrices = self._orbits.located(cells.astype(np.int64) * self.points.size + points)
        return Located(np.where(self._orbits.ranks[orbits] > 0, orbits, -1), twists, matrices)

    def _total(self, kind: Invariants, layers: np.ndarray) -> Gen:
        first, *others = (integer_matrix(layer) * self.zeta(t) for layer, t in zip(layers, kind.twists, strict=True))
        return sum(others, first)

    def _values_of(self, kind: Invariants) -> OrbitValues:
        identity = pari().matid(self.module.size) * self.one
        if kind.is_whole:
            return OrbitValues(identity, identity, identity * kind.group_order)
        basis = self._total(kind, kind.basis.exact())
        chosen = integer_matrix(np.eye(self.module.size, dtype=np.int64)[:, kind.columns])
        reading = chosen * (basis * chosen) ** -1
        return OrbitValues(basis, reading, self._total(kind, kind.exact_sums()) * reading)

    def values(self, orbit: int) -> OrbitValues:
        return self._of_kind(self._orbits.kinds[self._orbits.kind_of[orbit]])


def coordinates_of(cochains: Cochains, degree: int, field: BaseField) -> Coordinates:
    """The coordinates of some cochains of Gamma_0(N) over Z, in a degree where they are not zero."""
    if isinstance(cochains, ScalarCochains):
        return _OfScalars(cochains, degree, field)
    assert isinstance(cochains, VectorCochains)
    return _OfVectors(cochains, degree, field)


def inverse_of(rows: list[list[int]]) -> np.ndarray:
    """The inverse of a unimodular matrix, with entries of any size."""
    # fmpz_mat.inv(integer=True) has the wrong sign for determinant -1.
    inverse, _ = flint.fmpq_mat(flint.fmpz_mat(rows)).inv().numer_denom()
    return np.array([list(map(int, row)) for row in inverse.tolist()], object)
