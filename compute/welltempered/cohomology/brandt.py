"""Brandt matrices: rank 1 over a definite quaternion order whose left ideals are not all principal.

The retract of each ideal is a point, and an operator leads from one class to others. So the complex is one point for
each class, and a formula is read off the neighbours. The ideals are prime to the level, so they share the order's
points, and a matrix matters only modulo the level.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from welltempered.arithmetic.arrays import starts_of
from welltempered.arithmetic.base_fields import BaseField
from welltempered.cochains.vector.vector import cochains_on
from welltempered.coefficients.modules import TrivialModule
from welltempered.cohomology.solutions import Terms
from welltempered.cohomology.sums import DirectSum
from welltempered.complexes.cells import Complex
from welltempered.complexes.chains import Chain, Chains, Stabilisers
from welltempered.complexes.formulas import Formula
from welltempered.complexes.store import Formulas
from welltempered.errors import ComputationError, RequestError
from welltempered.family import Family, Operator
from welltempered.hecke_module import HeckeModule
from welltempered.linalg.matrices import ExactMatrix
from welltempered.results import SpaceResult
from welltempered.rings.algebras.ideal_classes import Quotient, ideal_classes
from welltempered.rings.algebras.lattices import AlgebraLattice
from welltempered.rings.algebras.points import algebra_points
from welltempered.runtime import report


class _Neighbours(Formula):
    """A sum over all the neighbours needs no averaging."""

    @cached_property
    def images(self) -> list[Chain]:
        return list(self.outputs)


class BrandtCohomology(HeckeModule):
    """The functions on the ideal classes of the Eichler order. They have no relations, so those over Q serve over Z.

    >>> BrandtCohomology(Family(1, group="GL", ring="(-1,-11)")).space(0, [Operator("2", 1)]).operators[0].matrix.size
    2
    """

    lattice: AlgebraLattice

    def __init__(self, family: Family) -> None:
        super().__init__(family)
        points, p = algebra_points(family, self.lattice), family.characteristic
        self._classes, self._order = ideal_classes(self.lattice.algebra, family.level_norm), self.lattice.order
        self._retract = self._one_point_for_each_class()
        self._divides = bool(p and (self._retract.stabilisers.orders % p == 0).any())
        self._by_reduction = self._divides or family.is_integral
        if self._by_reduction and points.order > 1:
            raise RequestError(f"{family.label} is not supported: with a nebentype, give Q or a prime above 3")
        field = BaseField() if self._by_reduction else self.field
        self._sum = DirectSum([cochains_on(self._retract, points, TrivialModule(), field)], field)

    def _matrices(self, quotients: Sequence[Quotient]) -> np.ndarray:
        level = self.family.level_norm
        if level == 1:
            return np.tile(np.eye(4, dtype=np.int64), (len(quotients), 1, 1))
        return np.array([self._order.right(b) * pow(d, -1, level) % level for b, d in quotients], np.int64)

    def _one_point_for_each_class(self) -> Complex:
        count, identity = len(self._classes), np.eye(4, dtype=np.int64)
        halves = (self._matrices(self._classes.units(i)) for i in range(count))
        groups = [np.concatenate([half, -half]) for half in halves]
        starts, zeros = starts_of(list(map(len, groups))), np.zeros(count, np.int64)
        nothing = Chains.of([Chain.of(0, identity)[:0]] * count, 4)
        return Complex(
            dimensions=zeros,
            stabilisers=Stabilisers(starts, np.concatenate(groups), np.ones(starts[-1], np.int8)),
            boundaries=nothing,
            vector_starts=starts_of(zeros),
            vectors=identity[:0],
            colours=zeros[:0],
            sublattices=np.tile(identity, (count, 1, 1)),
            temperament_texts=np.array(["1"]),
            lowest=zeros,
            highest=zeros,
            in_retract=nothing,
        )

    def _terms(self, operator: Operator) -> Terms:
        outputs, l = [], operator.norm
        for i in range(count := len(self._classes)):
            report("neighbours", i, count)
            is_scalar = operator.kind == "diamond" or operator.k == 2
            found = [(i, ((l, 0, 0, 0), 1))] if is_scalar else self._classes.neighbours(i, l, operator.k)
            cells, matrices = np.array([j for j, _ in found], np.int32), self._matrices([b for _, b in found])
            outputs.append(Chain(cells, matrices, np.ones(len(cells), np.int64)))
        formula = _Neighbours(self._retract.stabilisers, Chains.of([], 4), Chains.of(outputs, 4))
        return [Formulas(formula, formula)]

    def _reduced(self, matrix: ExactMatrix) -> ExactMatrix:
        if matrix.denominator != 1:
            raise ComputationError("a Brandt matrix is not integral")
        p = self.field.characteristic
        return ExactMatrix(self.field, matrix.numerators % p if p else matrix.numerators)

    def _space(self, degree: int, operators: Sequence[Operator]) -> SpaceResult:
        family = self.family
        if degree and (self._divides or (family.is_integral and not family.is_fast)):
            raise RequestError(
                f"{family.space_label(degree)} is not supported: with several ideal classes, give degree 0"
            )
        dimension, proved, choices, matrices = self._sum.solve(degree, operators, self._terms)
        if self._by_reduction:
            matrices = [(operator, self._reduced(matrix)) for operator, matrix in matrices]
        classes = len(self._classes)
        notes = [f"summed over the {classes} classes of left ideals of the order"] if classes > 1 else []
        notes += self.ring.notes(family)
        return self._result(degree, dimension, proved, choices, matrices, notes, () if family.is_integral else None)
