"""A family's cohomology over Z, over Z with the stabilisers' primes inverted, or in one of those characteristics."""

import hashlib
from collections.abc import Callable, Sequence
from functools import cache, partial
from math import lcm

import numpy as np

from welltempered.coefficients.cochains import Cochains
from welltempered.coefficients.field_points import SpecialPoints
from welltempered.coefficients.free_cochains import FreeCochains
from welltempered.coefficients.integer_cochains import CochainMap, IntegerCochains, InvariantCochains
from welltempered.coefficients.modules import TrivialModule
from welltempered.coefficients.registry import cochains_of, field_of, parity_note
from welltempered.coefficients.scalar import ScalarCochains
from welltempered.coefficients.subgroups import why_undefined
from welltempered.coefficients.user_modules import UserFamily
from welltempered.coefficients.vector import VectorCochains
from welltempered.cohomology.extensions import over_extension
from welltempered.cohomology.integral.groups import Group
from welltempered.cohomology.integral.solvers import IntegralSolver, Maps, UnitSolver
from welltempered.cohomology.solutions import ExactSolver, Solution
from welltempered.cohomology.spaces import Cohomology
from welltempered.complexes.cache import VERSION
from welltempered.complexes.double_cosets import double_cosets
from welltempered.complexes.store import retract_of
from welltempered.errors import RequestError
from welltempered.family import Family, Operator
from welltempered.resolutions import store
from welltempered.results import OperatorResult, SpaceResult
from welltempered.rings.abelian import factored
from welltempered.rings.fields import BaseField, prime_factors
from welltempered.rings.matrices import ExactMatrix
from welltempered.rings.notation import character_note, notation_of
from welltempered.rings.registry import lattice_of


def _stabiliser_multiple(family: Family) -> int:
    return lcm(*retract_of(lattice_of(family.ring, family.rank)).stabilisers.orders.tolist())


def is_integral(family: Family) -> bool:
    """Whether invariant cochains over a field do not serve."""
    p = family.characteristic
    return family.over.startswith("Z") or (p > 0 and _stabiliser_multiple(family) % p == 0)


class IntegralCohomology(Cohomology):
    """Over Z a matrix is as `rings.abelian` describes it.

    >>> space = IntegralCohomology(Family(2, over="Z")).space(2, [Operator("5", 1)])
    >>> space.dimension, space.torsion, space.operators[0].matrix.entries()
    (0, (12,), [['6']])
    """

    def __init__(self, family: Family) -> None:
        self.family, self._values = family, field_of(family)
        self.lattice, blocks = lattice_of(family.ring, family.rank), cochains_of(family)
        self._expanded = self._values.degree > 1 and not family.characteristic
        self.field = BaseField() if self._expanded else self._values
        self._inverted = _stabiliser_multiple(family) if family.over == "ZS" else 1
        self._rational = [] if family.characteristic else [cache(self._dimensions(each)) for each in blocks]
        self._signed = len(blocks) > 1
        self._free: FreeCochains | None = None
        scalar = [each for each in blocks if isinstance(each, ScalarCochains) and not each.unit_classes]
        if family.over == "ZS" and scalar and not self._expanded:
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
        if not isinstance(cochains, ScalarCochains | VectorCochains) or (self._signed and self.family.ring != "Z"):
            raise RequestError(f"{self.family.label} is not supported: give Q, or a prime that divides no stabiliser")
        module = cochains.module if isinstance(cochains, VectorCochains) else TrivialModule()
        self._free = FreeCochains(store.Resolved(self.lattice, self._signed), cochains.points, module, self._values)
        rank, units = partial(self._rank, self._rational), len(cochains.unit_classes)
        if units and isinstance(points := cochains.points, SpecialPoints):
            return UnitSolver(self._free, rank, self._inverted, [partial(points.carries, i) for i in range(units)])
        return IntegralSolver(self._free, rank, self._inverted)

    def _maps(self, operator: Operator, degree: int, cochains: IntegerCochains) -> list[CochainMap]:
        cosets = double_cosets(self.lattice, operator.unsigned)
        if isinstance(self.family, UserFamily) and operator.kind != "diamond":
            for a in cosets:
                self.family.module.check(a)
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

    def _matrices(self, group: Group) -> list[ExactMatrix]:
        field = self.field
        if field.degree == 1 or not group.matrices:
            return [ExactMatrix(field, numerators[None], denominator) for numerators, denominator in group.matrices]
        *matrices, z = (numerators.astype(np.uint32) for numerators, _ in group.matrices)
        if not len(z):
            return [ExactMatrix(field, np.zeros((field.degree, 0, 0), np.int64))] * len(matrices)
        return [ExactMatrix(field, each) for each in over_extension(z, matrices, field.degree, field.characteristic)]

    def _note(self, largest: int) -> str:
        parity = parity_note(self.family)
        notes = [character_note(self.family)]
        if parity and self.family.over == "Z":
            notes.append(parity.replace("zero by parity", "killed by 2 by parity"))
        else:
            notes.append(parity)
        if self._inverted > 1:
            primes = ", ".join(map(str, prime_factors(self._inverted)))
            notes.append(f"fast mode: torsion at the stabilisers' primes ({primes}) is not found")
        if self._expanded:
            notes.append(f"the coefficients are Z[zeta_{self._values.order}], taken as an abelian group")
        if (rest := factored(largest)[1]) > 1:
            notes.append(f"the torsion has a composite factor of {rest.bit_length()} bits, whose primes are not known")
        return "; ".join(filter(None, notes))

    def space(self, degree: int, operators: Sequence[Operator] = ()) -> SpaceResult:
        for operator in operators:
            if reason := why_undefined(self.family, operator):
                raise RequestError(reason)
        group, p = self._group(degree, operators), self.field.characteristic
        choices = [part.reduction.signature(degree) for part in self._parts] if group.orders else []
        return SpaceResult(
            self.family,
            degree,
            len(group.orders) // self.field.degree if p else group.orders.count(0),
            "proved" if all(block(degree).proved for block in self._rational) else "checked",
            self.field,
            hashlib.sha256(f"{VERSION} {store.VERSION} {choices}".encode()).hexdigest()[:16],
            operators=tuple(map(OperatorResult, operators, self._matrices(group), [""] * len(operators))),
            torsion=None if p else tuple(filter(None, group.orders)),
            note=self._note(max(group.orders, default=0) or 1),
            notation=notation_of(self.family.ring, operators, self.family),
        )
