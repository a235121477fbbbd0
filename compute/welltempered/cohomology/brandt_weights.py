"""Brandt matrices with a weight. The elements that join the ideal classes have denominators, so the work is over Q(z).

A function has a value at each orbit of points under a class's units: a vector that the point's fixer leaves alone.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from welltempered.arithmetic.arrays import starts_of
from welltempered.arithmetic.pari import Gen, pari
from welltempered.family import Family, Operator
from welltempered.hecke_module import HeckeModule
from welltempered.linalg.matrices import ExactMatrix
from welltempered.results import SpaceResult
from welltempered.rings.algebras.ideal_classes import Quotient, ideal_classes
from welltempered.rings.algebras.lattices import AlgebraLattice
from welltempered.rings.algebras.points import algebra_points
from welltempered.runtime import report

Layers = tuple[np.ndarray, int]  # numerators by power of z, and their denominator


@dataclass(frozen=True, eq=False)
class _Class:
    """f(point) = zeta^twist x rho(unit), where x is the value at the first point of its orbit."""

    units: Layers  # rho of each
    firsts: np.ndarray
    orbit_of: np.ndarray
    twists: np.ndarray
    unit_of: np.ndarray
    bases: dict[int, tuple[Layers, Layers]]  # where a fixer is not trivial: the invariants, and the map to coordinates


def _product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The product of two polynomials in z with matrices as coefficients."""
    layers = np.zeros((len(a) + len(b) - 1, a.shape[1], b.shape[2]), object)
    for i, j in np.ndindex(len(a), len(b)):
        if a[i].any() and b[j].any():
            layers[i + j] += a[i] @ b[j]
    return layers


class WeightedBrandt(HeckeModule):
    """The Hecke module of the functions on the ideal classes with values in a module of highest weight."""

    lattice: AlgebraLattice

    def __init__(self, family: Family) -> None:
        super().__init__(family)
        self._points, self._module = algebra_points(family, self.lattice), self.ring.module(family)
        self._ideals = ideal_classes(self.lattice.algebra, family.level_norm)
        gp, order = pari(), self.field.order
        self._z = gp.Mod(gp("z"), gp.polcyclo(order, "z"))
        zeta = self._z if order % 2 == 0 else -(self._z ** ((order + 1) // 2))
        self._zetas = [zeta**t for t in range(self._points.period)]
        self._powers = np.array(
            [list(map(int, gp.Vecrev(each.lift(), self.field.degree))) for each in self._zetas], object
        )

    def _values(self, quotients: Sequence[Quotient]) -> Layers:
        stack, degree = (
            np.array([self.lattice.order.right(b) for b, _ in quotients], np.int64),
            sum(self.family.highest_weight),
        )
        # A scalar d acts as its power, which may be negative.
        above, below = ([d ** max(sign * degree, 0) for _, d in quotients] for sign in (-1, 1))
        common = math.lcm(*below)
        scales = np.array([a * (common // b) for a, b in zip(above, below, strict=True)], object)
        return self._module.exact(stack).astype(object) * scales[:, None, None], common * self._module.denominator(
            stack
        )

    def _moved(self, quotients: Sequence[Quotient], points: np.ndarray) -> tuple[np.ndarray, ...]:
        level, order = self.family.level_norm, self.lattice.order
        matrices = np.array([order.right(b) * pow(d, -1, level) % level for b, d in quotients], np.int64)
        return self._points.terms(matrices, points)

    def _layers(self, matrix: Gen) -> Layers:
        rows, columns = map(int, matrix.matsize())
        entries = [pari().Vecrev(matrix[i, j].lift(), self.field.degree) for i in range(rows) for j in range(columns)]
        common = math.lcm(*(int(c.denominator()) for entry in entries for c in entry))
        numerators = np.array([[int(c * common) for c in entry] for entry in entries], object)
        return numerators.T.reshape(self.field.degree, rows, columns), common

    def _invariants(self, matrices: np.ndarray, twists: np.ndarray) -> tuple[Layers, Layers]:
        gp, size = pari(), self._module.size
        total = sum(
            gp.matrix(size, size, m.ravel().tolist()) * self._zetas[t] for m, t in zip(matrices, twists, strict=True)
        )
        rows, columns = (gp.Vec(each) for each in gp.matindexrank(total))
        if not len(rows):
            return (np.zeros((1, 0, size), object), 1), (np.zeros((1, size, 0), object), 1)
        everything = list(range(1, size + 1))
        basis = gp.vecextract(total, rows, everything)
        basis = gp.vecextract(total, rows, columns) ** -1 * basis
        return self._layers(basis), self._layers(gp.vecextract(gp.matid(size), everything, columns))

    def _class(self, i: int) -> _Class:
        units, points = self._ideals.units(i), np.arange(self._points.size)
        values, (targets, twists) = (
            self._values(units),
            (each.reshape(len(points), -1) for each in self._moved(units, points)[2:]),
        )
        unit_of = targets.argmin(axis=1)
        firsts, orbit_of = np.unique(targets.min(axis=1), return_inverse=True)
        fixers = {o: own for o, first in enumerate(firsts) if len(own := np.flatnonzero(targets[first] == first)) > 1}
        bases = {o: self._invariants(values[0][own], twists[firsts[o], own]) for o, own in fixers.items()}
        return _Class(values, firsts, orbit_of, twists[points, unit_of], unit_of, bases)

    @cached_property
    def _classes(self) -> list[_Class]:
        """There are none where -1 does not act as 1."""
        flip = (self._points.twist_of_minus_one(4) or 0) * 2 // self._points.period
        return [] if (flip + sum(self.family.highest_weight)) % 2 else list(map(self._class, range(len(self._ideals))))

    def _on_all_values(self, operator: Operator) -> Layers:
        """By the source's orbit and coordinate, and then the target's."""
        classes, size, l = self._classes, self._module.size, operator.norm
        starts, parts = starts_of([len(each.firsts) for each in classes]), []
        for i, own in enumerate(classes):
            report("neighbours", i, len(classes))
            is_scalar = operator.kind == "diamond" or operator.k == 2
            found = [(i, ((l, 0, 0, 0), 1))] if is_scalar else self._ideals.neighbours(i, l, operator.k)
            values, denominator = self._values(
                [b if operator.kind != "diamond" else ((1, 0, 0, 0), 1) for _, b in found]
            )
            orbits, chosen, targets, twists = self._moved([b for _, b in found], own.firsts)
            for t, (j, _) in enumerate(found):
                source, at = classes[j], chosen == t
                used, which = np.unique(source.unit_of[targets[at]], return_inverse=True)
                blocks, turns = (source.units[0][used] @ values[t])[which], twists[at] + source.twists[targets[at]]
                places = starts[j] + source.orbit_of[targets[at]], starts[i] + orbits[at]
                parts.append((places, turns % self._points.period, blocks, denominator * source.units[1]))
        common = math.lcm(*(part[-1] for part in parts))
        whole = np.zeros((starts[-1], starts[-1], self.field.degree, size, size), object)
        for places, turns, blocks, denominator in parts:
            np.add.at(
                whole, places, (self._powers[turns] * (common // denominator))[:, :, None, None] * blocks[:, None]
            )
        return whole.transpose(2, 0, 3, 1, 4).reshape(self.field.degree, starts[-1] * size, -1), common

    @cached_property
    def _bases(self) -> list[tuple[Layers, Layers] | None]:
        return [each.bases.get(o) for each in self._classes for o in range(len(each.firsts))]

    def _matrix(self, operator: Operator) -> ExactMatrix:
        layers, denominator = self._on_all_values(operator)
        for side in range(2):
            maps = [both and both[side] for both in self._bases]
            common, parts = math.lcm(*(each[1] for each in maps if each)), []
            for each, rows in zip(maps, np.split(layers, len(maps), axis=1), strict=True):
                own = each and (each[0].transpose(0, 2, 1) if side else each[0]) * (common // each[1])
                parts.append(rows * common if own is None else _product(own, rows))
            longest = max(map(len, parts))
            padded = [
                np.concatenate([part, np.zeros((longest - len(part), *part.shape[1:]), object)]) for part in parts
            ]
            layers, denominator = np.concatenate(padded, axis=1).transpose(0, 2, 1), denominator * common
        return ExactMatrix.from_layers(self.field, np.ascontiguousarray(layers), denominator)

    def _space(self, degree: int, operators: Sequence[Operator]) -> SpaceResult:
        dimension = 0 if degree else sum(both[0][0].shape[1] if both else self._module.size for both in self._bases)
        empty = ExactMatrix(self.field, np.zeros((self.field.degree, 0, 0), np.int64))
        matrices = [(operator, self._matrix(operator) if dimension else empty) for operator in operators]
        notes = [
            f"summed over the {len(self._ideals)} classes of left ideals of the order",
            *self.ring.notes(self.family),
        ]
        return self._result(degree, dimension, True, "weighted Brandt matrices 1", matrices, notes)
