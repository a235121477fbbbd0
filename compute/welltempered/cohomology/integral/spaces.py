"""A family's cohomology over Z, over Z with the stabilisers' primes inverted, or in one of those characteristics."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from math import lcm

import numpy as np

from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.numbers import prime_factors
from welltempered.cochains.cochains import Cochains
from welltempered.cochains.integral.free_cochains import FreeCochains
from welltempered.cochains.integral.integer_cochains import CochainMap, IntegerCochains, InvariantCochains
from welltempered.cochains.scalar.scalar import ScalarCochains
from welltempered.cohomology.extensions import over_extension
from welltempered.cohomology.integral.groups import Group
from welltempered.cohomology.integral.solvers import IntegralSolver, Maps, UnitSolver
from welltempered.cohomology.solutions import ExactSolver, Solution
from welltempered.complexes.cache import VERSION
from welltempered.complexes.double_cosets import double_cosets
from welltempered.family import Family, Operator
from welltempered.hecke_module import HeckeModule
from welltempered.linalg.integral.abelian import factored
from welltempered.linalg.matrices import ExactMatrix
from welltempered.resolutions import store
from welltempered.results import SpaceResult


def exact_matrices(group: Group, field: BaseField) -> list[ExactMatrix]:
    """The group's matrices over a field. Past F_p, the last one must multiply by z, and is used up."""
    if field.degree == 1 or not group.matrices:
        return [ExactMatrix(field, numerators[None], denominator) for numerators, denominator in group.matrices]
    *matrices, z = (numerators.astype(np.uint32, order="C") for numerators, _ in group.matrices)
    if not len(z):
        return [ExactMatrix(field, np.zeros((field.degree, 0, 0), np.int64))] * len(matrices)
    return [ExactMatrix(field, each) for each in over_extension(z, matrices, field.degree, field.characteristic)]


def group_notes(group: Group, values: BaseField) -> list[str]:
    """What must be said of a group whose nebentype has its values in this field."""
    notes = []
    if values.degree > 1 and not values.characteristic:
        notes.append(f"the coefficients are Z[zeta_{values.order}], taken as an abelian group")
    if (rest := factored(max(group.orders, default=0) or 1)[1]) > 1:
        notes.append(f"the torsion has a composite factor of {rest.bit_length()} bits, whose primes are not known")
    return notes


class IntegralCohomology(HeckeModule):
    """The cohomology of one family by the integral route. Over Z a matrix is as in `linalg.integral.abelian`.

    >>> space = IntegralCohomology(Family(2, over="Z")).space(2, [Operator("5", 1)])
    >>> space.dimension, space.torsion, space.operators[0].matrix.entries()
    (0, (12,), [['6']])
    """

    def __init__(self, family: Family) -> None:
        super().__init__(family)
        self._values, blocks = self.field, self.ring.cochains(family)
        self._expanded = self._values.degree > 1 and not family.characteristic
        self.field = BaseField() if self._expanded else self._values
        self._inverted = lcm(*blocks[0].retract.stabilisers.orders.tolist()) if family.is_fast else 1
        self._rational = [] if family.characteristic else [cache(self._dimensions(each)) for each in blocks]
        self._signed = len(blocks) > 1
        self._free: FreeCochains | None = None
        scalar = [each for each in blocks if isinstance(each, ScalarCochains) and not each.unit_classes]
        if family.is_fast and scalar and not self._expanded:
            self._parts = [
                IntegralSolver(InvariantCochains(each, self.lattice), partial(self._rank, [rational]), self._inverted)
                for each, rational in zip(scalar, self._rational, strict=True)
            ]
        else:
            self._parts = [self._resolved(blocks[0])]

    @staticmethod
    def _dimensions(cochains: Cochains) -> Callable[[int], Solution]:
        return partial(ExactSolver(cochains).solve, operators=())

    def _rank(self, blocks: Sequence[Callable[[int], Solution]], degree: int) -> int:
        return self._values.degree * sum(block(degree).dimension for block in blocks)

    def _resolved(self, cochains: Cochains) -> IntegralSolver:
        """Two complexes for GL_n(Z) that differ by the sign are one complex for SL_n(Z)."""
        self._free = FreeCochains(
            store.Resolved(self.lattice, self._signed), cochains.points, cochains.module, self._values
        )
        rank, units = partial(self._rank, self._rational), len(cochains.unit_classes)
        if units:
            carries = [partial(cochains.points.carries, i) for i in range(units)]
            return UnitSolver(self._free, rank, self._inverted, list(carries))
        return IntegralSolver(self._free, rank, self._inverted)

    def _maps(self, operator: Operator, degree: int, cochains: IntegerCochains) -> list[CochainMap]:
        cosets = self._checked(operator, double_cosets(self.lattice, operator.unsigned))
        if operator != operator.unsigned and self._signed and self._free:
            cosets = [a * np.array([-1] + [1] * (len(a) - 1)) for a in cosets]
        return [cochains.operator(degree, a, operator.kind == "diamond") for a in cosets]

    def _group(self, degree: int, operators: Sequence[Operator]) -> Group:
        maps: list[Maps] = [partial(self._maps, operator, degree) for operator in operators]
        if (free := self._free) and maps and self.field.degree > 1:
            maps.append(lambda _: [free.multiplication_by_z()])
        parts = [part.solve(degree, maps) for part in self._parts]
        for i, operator in enumerate(operators):
            if operator != operator.unsigned and len(parts) > 1:
                parts[1].matrices[i] = -parts[1].matrices[i][0], parts[1].matrices[i][1]
        return parts[0] if self.field.characteristic else Group.sum(parts).reduced()

    def _notes(self, group: Group) -> list[str]:
        notes = self.ring.notes(self.family)
        if self._inverted > 1:
            primes = ", ".join(map(str, prime_factors(self._inverted)))
            notes.append(f"fast mode: torsion at the stabilisers' primes ({primes}) is not found")
        return notes + group_notes(group, self._values)

    def _space(self, degree: int, operators: Sequence[Operator]) -> SpaceResult:
        group, p = self._group(degree, operators), self.field.characteristic
        choices = [part.reduction.signature(degree) for part in self._parts] if group.orders else []
        return self._result(
            degree,
            len(group.orders) // self.field.degree if p else group.orders.count(0),
            all(block(degree).proved for block in self._rational),
            f"{VERSION} {store.VERSION} {choices}",
            zip(operators, exact_matrices(group, self.field), strict=True),
            self._notes(group),
            None if p else tuple(filter(None, group.orders)),
        )
