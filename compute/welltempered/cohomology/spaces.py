"""The cohomology of a family in any degree, with its Hecke matrices in one basis."""

import hashlib
from collections.abc import Iterable, Sequence
from functools import partial
from math import lcm

import numpy as np

from welltempered.coefficients.cochains import Cochains, Diamond
from welltempered.coefficients.registry import cochains_of, field_of, parity_note
from welltempered.coefficients.subgroups import why_undefined
from welltempered.coefficients.user_modules import UserFamily
from welltempered.coefficients.vector import VectorCochains
from welltempered.cohomology.extensions import ExtensionSolver
from welltempered.cohomology.solutions import ExactSolver, ModularSolver, Solution, Terms
from welltempered.complexes import cache
from welltempered.complexes.double_cosets import double_cosets
from welltempered.complexes.store import formulas_of
from welltempered.errors import RequestError
from welltempered.family import Family, Operator
from welltempered.results import OperatorResult, SpaceResult
from welltempered.rings.fields import BaseField
from welltempered.rings.integers import widened
from welltempered.rings.matrices import ExactMatrix
from welltempered.rings.notation import character_note, notation_of
from welltempered.rings.prime_fields import Residue
from welltempered.rings.registry import lattice_of


def _direct_sum(field: BaseField, parts: Sequence[tuple[np.ndarray, int]]) -> ExactMatrix:
    common = lcm(*(denominator for _, denominator in parts))
    scaled = [widened(part, common // d) * (common // d) if d < common else part for part, d in parts]
    sizes = tuple(part.shape[1] for part in scaled)
    numerators = np.zeros((field.degree, sum(sizes), sum(sizes)), np.result_type(np.int64, *scaled))
    start = 0
    for size, part in zip(sizes, scaled, strict=True):
        numerators[:, start : start + size, start : start + size] = part
        start += size
    return ExactMatrix(field, numerators, common, sizes)


class Cohomology:
    """Keeps its eliminations, so further degrees and operators cost only their own work.

    >>> cohomology = Cohomology(Family(2, "11", "11.1"))
    >>> [cohomology.dimension(degree) for degree in (0, 1)]
    [1, 3]
    >>> cohomology.space(0, [Operator("2", 1)]).operators[0].matrix.entries()
    [['3']]

    Over Q(z), any `primes` are tried before the usual ones.
    """

    def __init__(self, family: Family, primes: Sequence[int] = ()) -> None:
        self.family, self.field = family, field_of(family)
        self.lattice = lattice_of(family.ring, family.rank)
        self._solvers = [self._solver(cochains, primes) for cochains in self._cochains()]

    def _cochains(self) -> list[Cochains]:
        return cochains_of(self.family)

    def _solver(self, cochains: Cochains, primes: Sequence[int]) -> ExactSolver | ModularSolver:
        p = self.field.characteristic
        if self.family.over.startswith("Z") or (p and (cochains.retract.stabilisers.orders % p == 0).any()):
            raise RequestError(f"{self.family.label} is not supported: give Q, or a prime that divides no stabiliser")
        if not p:
            return ExactSolver(cochains, primes)
        if self.field.degree > 1:
            if not isinstance(cochains, VectorCochains):
                raise RequestError(f"the character {self.family.character} has values outside F{p}: give another prime")
            return ExtensionSolver(cochains, self.field)
        return ModularSolver(cochains, Residue(p, -self.field.modulus[0] % p))

    def _terms(self, operator: Operator, degree: int) -> Terms:
        cosets = double_cosets(self.lattice, operator.unsigned)
        terms = [formulas_of(self.lattice, a, degree) for a in cosets]
        if operator.kind == "diamond":
            return [Diamond(each.stepwise, each.flattest) for each in terms]
        if isinstance(self.family, UserFamily):
            for a in cosets:
                self.family.module.check(a)
        return terms

    def _matrix(self, operator: Operator, parts: list[tuple[np.ndarray, int]]) -> ExactMatrix:
        if operator != operator.unsigned and len(parts) > 1:
            # A negative determinant changes the sign on the classes that are odd under GL_n / SL_n.
            p, (odd, denominator) = self.field.characteristic, parts[1]
            parts[1] = -widened(odd, 1) % p if p else -widened(odd, 1), denominator
        return _direct_sum(self.field, parts)

    def _solutions(self, degree: int, operators: Sequence[Operator]) -> list[Solution]:
        for operator in operators:
            if reason := why_undefined(self.family, operator):
                raise RequestError(reason)
        terms = [partial(self._terms, operator, degree) for operator in operators]
        return [solver.solve(degree, terms) for solver in self._solvers]

    def dimension(self, degree: int) -> int:
        return self.space(degree).dimension

    def space(self, degree: int, operators: Sequence[Operator] = ()) -> SpaceResult:
        """With the matrices, but without their characteristic polynomials."""
        solutions = self._solutions(degree, operators)
        signatures = f"{cache.VERSION} " + "/".join(solution.signature for solution in solutions)
        return SpaceResult(
            self.family,
            degree,
            sum(solution.dimension for solution in solutions),
            "proved" if all(solution.proved for solution in solutions) else "checked",
            self.field,
            hashlib.sha256(signatures.encode()).hexdigest()[:16],
            operators=tuple(
                OperatorResult(operator, self._matrix(operator, [each.matrices[i] for each in solutions]), "")
                for i, operator in enumerate(operators)
            ),
            note=character_note(self.family) or parity_note(self.family),
            notation=notation_of(self.family.ring, operators, self.family),
        )

    def spaces(self, degrees: Iterable[int], operators: Sequence[Operator] = ()) -> list[SpaceResult]:
        return [self.space(degree, operators) for degree in degrees]
