"""Brandt matrices over a totally real field: the functions on the ideal classes, modulo the units of the centre."""

from collections.abc import Sequence
from dataclasses import replace

from welltempered.arithmetic.base_fields import BaseField
from welltempered.cohomology.brandt import BrandtCohomology
from welltempered.cohomology.solutions import Terms
from welltempered.cohomology.sums import DirectSum
from welltempered.family import Family, Operator
from welltempered.hecke_module import HeckeModule
from welltempered.results import SpaceResult
from welltempered.rings.field_quaternions.ring import QuaternionRing


class FieldBrandt(BrandtCohomology):
    """The Hecke module of a definite quaternion order over a totally real field."""

    ring: QuaternionRing

    def __init__(self, family: Family) -> None:
        HeckeModule.__init__(self, family)
        neighbours, p = self.ring.neighbours(family), family.characteristic
        self._classes = neighbours.classes  # type: ignore[assignment]
        self._divides = bool(p and (neighbours.retract.stabilisers.orders % p == 0).any())
        self._by_reduction = self._divides or family.is_integral
        cochains = self.ring.cochains(replace(family, over="Q") if self._by_reduction else family)
        self._sum = DirectSum(cochains, BaseField() if self._by_reduction else self.field)

    def _terms(self, operator: Operator) -> Terms:
        return self.ring.terms(self.family, operator, 0)

    def _space(self, degree: int, operators: Sequence[Operator]) -> SpaceResult:
        """The basis depends on the order that PARI chose."""
        space = super()._space(degree, operators)
        return replace(space, basis=space.basis[:8] + self.ring.quaternions.fingerprint[:8])
