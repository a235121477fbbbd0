"""The cohomology of one family with its Hecke operators: what every route opens."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence

import numpy as np

from welltempered.errors import RequestError
from welltempered.family import Family, Operator
from welltempered.linalg.matrices import ExactMatrix
from welltempered.results import OperatorResult, SpaceResult
from welltempered.rings.table import ring_of


class HeckeModule(ABC):
    """It keeps its eliminations, so further degrees and operators cost only their own work."""

    method = "flow"

    def __init__(self, family: Family) -> None:
        self.family, self.ring = family, ring_of(family.ring)
        self.ring.check(family)
        self.lattice, self.field = self.ring.lattice(family.rank), self.ring.base_field(family)

    @abstractmethod
    def _space(self, degree: int, operators: Sequence[Operator]) -> SpaceResult: ...

    def space(self, degree: int, operators: Sequence[Operator] = ()) -> SpaceResult:
        """With the matrices, all in one basis, but without their characteristic polynomials."""
        for operator in operators:
            if reason := self.ring.why_undefined(self.family, operator):
                raise RequestError(reason)
        return self._space(degree, operators)

    def spaces(self, degrees: Iterable[int], operators: Sequence[Operator] = ()) -> list[SpaceResult]:
        """The cohomology in each of these degrees, with these operators on it."""
        return [self.space(degree, operators) for degree in degrees]

    def dimension(self, degree: int) -> int:
        """The dimension of the cohomology in this degree."""
        return self.space(degree).dimension

    def _checked(self, operator: Operator, cosets: list[np.ndarray]) -> list[np.ndarray]:
        """The double cosets of an operator, once the coefficients are known to be a representation of them."""
        for a in cosets if operator.kind != "diamond" else ():
            self.ring.module(self.family).check(a)
        return cosets

    def _result(
        self,
        degree: int,
        dimension: int,
        proved: bool,
        choices: str,
        matrices: Iterable[tuple[Operator, ExactMatrix]],
        notes: Iterable[str],
        torsion: tuple[int, ...] | None = None,
    ) -> SpaceResult:
        """The `choices` determine the basis."""
        results = tuple(OperatorResult(operator, matrix, "") for operator, matrix in matrices)
        return SpaceResult(
            self.family,
            degree,
            dimension,
            "proved" if proved else "checked",
            self.field,
            hashlib.sha256(choices.encode()).hexdigest()[:16],
            self.method,
            results,
            torsion=torsion,
            note="; ".join(notes),
            notation=self.ring.notation([each.operator for each in results], self.family),
        )
