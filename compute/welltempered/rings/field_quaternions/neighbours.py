"""The ideal classes of a totally definite order as a complex of points, with its operators as formulas.

The ideals are prime to the level, so they share the order's points, and a matrix matters only modulo the level.
"""

from functools import cached_property

import numpy as np

from welltempered.arithmetic.arrays import product, starts_of
from welltempered.complexes.cells import Complex
from welltempered.complexes.chains import Chain, Chains, Stabilisers
from welltempered.complexes.formulas import Formula
from welltempered.complexes.store import Formulas
from welltempered.family import Operator
from welltempered.rings.field_quaternions.elements import Elements, leaving, units_of
from welltempered.rings.field_quaternions.ideal_classes import ideal_classes
from welltempered.rings.field_quaternions.orders import Quaternions
from welltempered.rings.number_fields.ideals import Ideal
from welltempered.runtime import report


class _WholeSum(Formula):
    """A sum over all the neighbours needs no averaging."""

    @cached_property
    def images(self) -> list[Chain]:
        return list(self.outputs)


class Neighbours:
    """The Hecke operators on the ideal classes of a definite order, found from each ideal's neighbours."""

    def __init__(self, quaternions: Quaternions, level: Ideal) -> None:
        self._algebra, self._modulus, self.classes = quaternions, level.basis[0][0], ideal_classes(quaternions, level)
        count, identity = len(self.classes), np.eye(quaternions.size, dtype=np.int64)
        groups = [
            np.concatenate([half, -half]) for half in (self.matrices(units_of(self.classes, i)) for i in range(count))
        ]
        starts, zeros = starts_of(list(map(len, groups))), np.zeros(count, np.int64)
        nothing = Chains.of([Chain.of(0, identity)[:0]] * count, len(identity))
        self.retract = Complex(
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

    def matrices(self, elements: Elements) -> np.ndarray:
        """The matrices of right multiplication by some elements, modulo the level."""
        if (q := self._modulus) == 1:
            return np.tile(np.eye(self._algebra.size, dtype=np.int64), (len(elements.classes), 1, 1))
        residues = (elements.numerators % q).astype(np.int64) * pow(self.classes.denominator, -1, q) % q
        return np.ascontiguousarray(product(residues, self._algebra.order.table).transpose(1, 0, 2) % q)

    def formulas(self, operator: Operator) -> Formulas:
        """The operator in degree 0: each class goes to the sum of the classes of its neighbours."""
        outputs, size = [], self._algebra.size
        for i in range(len(self.classes)):
            report("neighbours", i, len(self.classes))
            elements = leaving(self.classes, i, operator)
            outputs.append(Chain(elements.classes, self.matrices(elements), elements.counts))
        formula = _WholeSum(self.retract.stabilisers, Chains.of([], size), Chains.of(outputs, size))
        return Formulas(formula, formula)
