"""The Hecke matrices in the top cuspidal degree, with their systems, and eigenvectors modulo primes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from itertools import islice
from math import gcd

import numpy as np

from welltempered.cochains.classes import ClassCochains
from welltempered.cochains.cochains import Bases, Cochains
from welltempered.cochains.scalar.scalar import ScalarCochains
from welltempered.cochains.spanning import ReducedOperator, ShortBasis
from welltempered.cochains.vector.places import VectorPlaces
from welltempered.cochains.vector.spanning import WeightedBasis, WeightedOperator
from welltempered.cochains.vector.vector import VectorCochains
from welltempered.cochains.voronoi import ScalarPlaces
from welltempered.cohomology.solutions import ExactSolver, Terms
from welltempered.family import Family, Operator
from welltempered.linalg.matrices import ExactMatrix, from_flint, integer_product, to_flint
from welltempered.linalg.modular.sparse import Block
from welltempered.newforms.ambient import ambient, ambient_cochains, class_operators, has_quick_test, top_degree
from welltempered.newforms.eigenvectors import Eigencolumns, by_prime
from welltempered.newforms.scope import ground_of
from welltempered.rings.table import ring_of
from welltempered.systems.cyclotomic import combination, cyclotomic_systems
from welltempered.systems.factoring import Factor
from welltempered.systems.systems import HeckeSystem

MOST_PRIMES = 100  # to tell the forms apart
LEAST_REDUCED_PRIME, LARGE_LEVEL = 5, 60  # from this level on, the prime 3 is reduced too


@lru_cache(4)
def cochains_of(family: Family) -> Cochains:
    """The family's `ambient_cochains`, of which the latest few are kept."""
    return ambient_cochains(family)


def prime_counts(rank: int) -> Iterator[int]:
    """How many primes to try, one attempt after another."""
    count = 1
    while count <= MOST_PRIMES:
        yield count
        # A further prime is cheap only in rank 2, where each split costs more than its matrix.
        count += 1 + count // 2 if rank == 2 else 1


def separating_operators(family: Family, count: int) -> tuple[Operator, ...]:
    """The operators that are to tell the family's forms apart: those of its first `count` good primes."""
    primes = islice(ground_of(family).good_primes(family.level), count)
    return (*(Operator(prime, k) for prime in primes for k in range(1, family.rank)), *class_operators(family))


def terms_of(family: Family, operator: Operator, support: np.ndarray | None = None) -> Terms:
    """The formulas of an operator on the family's cochains.

    They need only be right on the cochains with this support, which may spare some classes' complexes.
    """
    whole, cochains, degree = ambient(family), cochains_of(family), top_degree(family)
    sources = None
    if support is not None and isinstance(cochains, ClassCochains):
        sources = set((np.searchsorted(cochains.starts(degree), support, "right") - 1).tolist())
    return ring_of(whole.ring).terms(whole, operator, degree, sources)


def has_dear_complex(family: Family, operator: Operator) -> bool:
    """Whether the operator's complex costs too much even as a check of the reduction."""
    return family.is_over_z and family.rank == 4 and operator.norm >= LEAST_REDUCED_PRIME


def is_reduced(family: Family, operator: Operator) -> bool:
    """Whether the operator's whole matrix comes from the reduction of cells, as that is cheaper than its complex."""
    if not family.is_over_z or family.rank != 4:
        return False
    is_large = family.level_norm >= LARGE_LEVEL and operator.norm > 2
    return bool(family.highest_weight) or is_large or has_dear_complex(family, operator)


@dataclass(frozen=True, eq=False)
class Splitting:
    """The joint eigensystems of some operators, and the combination of their matrices that is y on each."""

    generator: ExactMatrix
    systems: list[HeckeSystem]


class _Part:
    """The cycles that some rows kill. They are dual to the cocycles at the `free` places."""

    def __init__(self, conditions: np.ndarray) -> None:
        echelon, denominator, rank = to_flint(conditions).rref()
        rows = from_flint(echelon)[:rank]
        pivots, common = (rows != 0).argmax(axis=1), gcd(int(denominator), *rows.flat)
        self._free, self._denominator = np.setdiff1d(np.arange(rows.shape[1]), pivots), abs(int(denominator)) // common
        self._columns = np.zeros((rows.shape[1], len(self._free)), object)
        self._columns[self._free, np.arange(len(self._free))] = self._denominator
        self._columns[pivots] = -rows[:, self._free] // (int(denominator) // self._denominator)

    def of(self, matrix: ExactMatrix) -> ExactMatrix:
        """The matrix of an operator on this part."""
        rows = matrix.numerators[0][self._free]
        layer = integer_product(rows, self._columns) if len(rows) else np.zeros((0, 0), np.int64)
        return ExactMatrix.from_layers(matrix.field, layer[None], matrix.denominator * self._denominator)

    def bases(self, whole: Bases) -> Bases:
        """The dual bases of this part. Raises ZeroDivisionError where the prime divides the denominator."""
        z, w, p = whole.cocycles, whole.cycles, whole.residue.p
        if self._denominator % p == 0:
            raise ZeroDivisionError
        columns = (self._columns * pow(self._denominator, -1, p) % p).astype(np.uint32)
        cocycles = Block(z.size, z.cells, z.values.take(self._free, axis=1))
        return Bases(whole.residue, cocycles, Block(w.size, w.cells, w.combined(columns, p)))


class Solver:
    """The cohomology that holds a family's forms. It keeps its eliminations, so a further operator is cheap."""

    def __init__(self, family: Family) -> None:
        self.family, self.field = family, ground_of(family).base_field(family)
        self._degree = top_degree(family)
        self._part: _Part | None = None
        self._matrices: dict[Operator, ExactMatrix] = {}
        self._splittings: dict[tuple[Operator, ...], Splitting | None] = {}

    @cached_property
    def _solver(self) -> ExactSolver:
        return ExactSolver(cochains_of(self.family))

    @cached_property
    def _short_basis(self) -> ShortBasis:
        cochains = cochains_of(self.family)
        assert isinstance(cochains, ScalarCochains)
        return ShortBasis(ScalarPlaces(cochains))

    @cached_property
    def _weighted_basis(self) -> WeightedBasis:
        cochains = cochains_of(self.family)
        assert isinstance(cochains, VectorCochains)
        return WeightedBasis(VectorPlaces(cochains), separating_operators(self.family, 1)[0].norm)

    def _terms(self, operator: Operator) -> Terms:
        """The operator, from short cycles or from symbols where those spare its complex."""
        if is_reduced(self.family, operator) and self.family.highest_weight:
            return [WeightedOperator(self._weighted_basis, operator.norm, operator.k)]
        if is_reduced(self.family, operator):
            return [ReducedOperator(self._short_basis, operator.norm, operator.k)]
        return ground_of(self.family).symbol_terms(self.family, operator) or terms_of(self.family, operator)

    def most_cusp_forms(self) -> int | None:
        """A bound on the dimension of the cusp forms that takes one elimination and no operator, where there is one."""
        if has_quick_test(self.family) and cochains_of(self.family).is_mostly_zero:
            return self._solver.most_cuspidal(self._degree)
        return ground_of(self.family).most_cusp_forms(self.family, lambda: self._solver.bound(self._degree).dimension)

    def splitting(self, operators: tuple[Operator, ...]) -> Splitting | None:
        """The joint eigensystems of these operators, or None where the space is zero."""
        if operators not in self._splittings:
            missing = [operator for operator in operators if operator not in self._matrices]
            terms = [partial(self._terms, operator) for operator in missing]
            self.solution = self._solver.solve(self._degree, terms)
            found = {op: ExactMatrix(self.field, *m) for op, m in zip(missing, self.solution.matrices, strict=True)}
            self._part = self._part if self._matrices else self._with_character(found)
            self._matrices |= {op: self._part.of(m) if self._part else m for op, m in found.items()}
            self._splittings[operators] = self._split(operators)
        return self._splittings[operators]

    def _with_character(self, matrices: dict[Operator, ExactMatrix]) -> _Part | None:
        """Over Q, the other central characters are cut away before anything is factored."""
        conditions = []
        for operator in (op for op in matrices if op.k == self.family.rank and self.field.degree == 1):
            integer, exponent = ground_of(self.family).central_value(self.family, operator.prime)
            value = ExactMatrix.scalar(self.field, self.solution.dimension) * (integer * (-1) ** exponent)
            conditions.append((matrices[operator] + -value).numerators[0])
        return _Part(np.vstack(conditions)) if conditions and self.solution.dimension else None

    def _split(self, operators: Sequence[Operator]) -> Splitting | None:
        matrices = [self._matrices[operator] for operator in operators]
        if not matrices[0].size:
            return None
        systems = cyclotomic_systems(self.family, dict(zip(operators, matrices, strict=True)))
        return Splitting(combination(matrices, systems[0].weights), systems)

    def eigenvectors(self, operators: tuple[Operator, ...], polynomials: Sequence[Factor]) -> Iterator[list[Bases]]:
        """The eigenvectors for some simple factors f, modulo one prime after another, under each embedding.

        They are one cocycle z, and for each f a cycle w over F_p[y] / (f), on which the generator acts as y. The lanes
        of w are the coefficients of 1, y, ..., and <z, w> = f'(y).
        """
        splitting = self.splitting(operators)
        assert splitting is not None
        whole = [(each.hecke_field.coefficients, each.multiplicity) for each in splitting.systems]

        def columns(bases: Bases) -> tuple[Eigencolumns, Bases]:
            found = Eigencolumns.of_matrix(splitting.generator, whole, polynomials, bases.residue)
            return found, self._part.bases(bases) if self._part else bases

        return by_prime(self.family, self._solver.reductions(self._degree, self.solution), columns)
