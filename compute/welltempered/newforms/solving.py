"""The Hecke matrices in the top cuspidal degree, with their systems, and eigenvectors modulo primes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from math import gcd, prod

import numpy as np
from flint import nmod_poly

from welltempered.arithmetic.prime_fields import Residue
from welltempered.cochains.classes import ClassCochains
from welltempered.cochains.cochains import Bases, Cochains
from welltempered.cohomology.solutions import ExactSolver, Terms
from welltempered.errors import ComputationError
from welltempered.family import Family, Operator
from welltempered.linalg.matrices import ExactMatrix, from_flint, integer_product, to_flint
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.sparse import Block
from welltempered.newforms.grounds.table import ground_of
from welltempered.rings.table import ring_of
from welltempered.systems.certificate import krylov, reduced_matrix
from welltempered.systems.cyclotomic import cyclotomic_systems
from welltempered.systems.factoring import Factor, integer_coefficients, reduced_factor
from welltempered.systems.residues import inverse_modulo, multiplication
from welltempered.systems.systems import SystemOrbit

TRIES = 20  # primes in a row; one fails only by dividing a certain number


@lru_cache(4)
def cochains_of(family: Family) -> Cochains:
    return ground_of(family).cochains(family)


def top_degree(family: Family) -> int:
    return ground_of(family).top_degree(family)


def terms_of(family: Family, operator: Operator, support: np.ndarray | None = None) -> Terms:
    """They need only be right on the cochains with this support, which may spare some classes' complexes."""
    ambient, cochains, degree, sources = (
        ground_of(family).ambient(family),
        cochains_of(family),
        top_degree(family),
        None,
    )
    if support is not None and isinstance(cochains, ClassCochains):
        sources = set((np.searchsorted(cochains.starts(degree), support, "right") - 1).tolist())
    return ring_of(ambient.ring).terms(ambient, operator, degree, sources)


@dataclass(frozen=True, eq=False)
class Systems:
    """Those of some operators. `generator` takes the value y on each."""

    generator: ExactMatrix
    orbits: list[SystemOrbit]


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
        rows = matrix.numerators[0][self._free]
        layer = integer_product(rows, self._columns) if len(rows) else np.zeros((0, 0), np.int64)
        return ExactMatrix.from_layers(matrix.field, layer[None], matrix.denominator * self._denominator)

    def bases(self, whole: Bases) -> Bases:
        """Raises ZeroDivisionError where the prime divides the denominator."""
        z, w, p = whole.cocycles, whole.cycles, whole.residue.p
        if self._denominator % p == 0:
            raise ZeroDivisionError
        columns = (self._columns * pow(self._denominator, -1, p) % p).astype(np.uint32)
        cocycles = Block(z.size, z.cells, z.values.take(self._free, axis=1))
        return Bases(whole.residue, cocycles, Block(w.size, w.cells, w.combined(columns, p)))


class Solved:
    def __init__(self, family: Family) -> None:
        self.family, self.field = family, ground_of(family).base_field(family)
        self._solver, self._degree = ExactSolver(cochains_of(family)), top_degree(family)
        self._part: _Part | None = None
        self._matrices: dict[Operator, ExactMatrix] = {}
        self._systems: dict[tuple[Operator, ...], Systems | None] = {}

    def systems(self, operators: tuple[Operator, ...]) -> Systems | None:
        """None where the space is zero."""
        if operators not in self._systems:
            missing = [operator for operator in operators if operator not in self._matrices]
            terms = [partial(terms_of, self.family, operator) for operator in missing]
            self.solution = self._solver.solve(self._degree, terms)
            found = {op: ExactMatrix(self.field, *m) for op, m in zip(missing, self.solution.matrices, strict=True)}
            self._part = self._part if self._matrices else self._with_character(found)
            self._matrices |= {op: self._part.of(m) if self._part else m for op, m in found.items()}
            self._systems[operators] = self._split(operators)
        return self._systems[operators]

    def _with_character(self, matrices: dict[Operator, ExactMatrix]) -> _Part | None:
        """Over Q, the other central characters are cut away before anything is factored."""
        conditions = []
        for operator in (op for op in matrices if op.k == self.family.rank and self.field.degree == 1):
            integer, exponent = ground_of(self.family).central_value(self.family, operator.prime)
            value = ExactMatrix.scalar(self.field, self.solution.dimension) * (integer * (-1) ** exponent)
            conditions.append((matrices[operator] + -value).numerators[0])
        return _Part(np.vstack(conditions)) if conditions and self.solution.dimension else None

    def _split(self, operators: Sequence[Operator]) -> Systems | None:
        matrices = [self._matrices[operator] for operator in operators]
        if not matrices[0].size:
            return None
        orbits = cyclotomic_systems(self.family, dict(zip(operators, matrices, strict=True)))
        first, *others = (matrix * c for matrix, c in zip(matrices, orbits[0].weights, strict=True) if c)
        return Systems(sum(others, first), orbits)

    def eigenvectors(self, operators: tuple[Operator, ...], polynomials: Sequence[Factor]) -> Iterator[list[Bases]]:
        """Modulo one prime after another: one cocycle z, and for each simple factor f a cycle w over F_p[y] / (f), on
        which the generator acts as y. Its lanes are the coefficients of 1, y, ..., and <z, w> = f'(y)."""
        systems = self.systems(operators)
        assert systems is not None
        whole = [(integer_coefficients(orbit.polynomial, self.field), orbit.multiplicity) for orbit in systems.orbits]
        chosen, failures = None, 0
        for by_embedding in self._solver.reductions(self._degree, self.solution):
            try:
                by_embedding = list(map(self._part.bases, by_embedding)) if self._part else by_embedding
                found = [_Columns(systems.generator, whole, polynomials, bases.residue) for bases in by_embedding]
                chosen = found[0].choice() if chosen is None else chosen
                vectors = [each.paired(bases, chosen) for each, bases in zip(found, by_embedding, strict=True)]
            except ZeroDivisionError:
                if (failures := failures + 1) > TRIES:
                    raise ComputationError(f"no prime gives the eigenvectors of {self.family.label}") from None
            else:
                failures = 0
                yield vectors


class _Columns:
    """The eigenvectors in the basis of the cycles. Each is F(A) / (A - y) on one column, for F the charpoly of A."""

    def __init__(
        self, generator: ExactMatrix, whole: Sequence[tuple[Factor, int]], wanted: Sequence[Factor], residue: Residue
    ) -> None:
        self.p, p, size = residue.p, residue.p, generator.size
        start = np.random.default_rng(0).integers(0, p, (1, size), np.uint32)
        powers = krylov(start, reduced_matrix(generator, residue).T, size, p).T
        charpoly = prod(reduced_factor(f, p, residue.root) ** e for f, e in whole)
        self.moduli, self.vectors = [reduced_factor(f, p, residue.root) for f in wanted], []
        for f in self.moduli:
            rest, coefficients = charpoly // f, np.zeros((size, f.degree()), np.uint32)
            inverse_modulo(rest * f.derivative(), f)
            for j in range(f.degree()):
                coefficients[: size - j, j] = list(map(int, (rest * f.right_shift(j + 1)).coeffs()))
            self.vectors.append(modular.product(powers, coefficients, p))

    def choice(self) -> np.ndarray:
        """Small weights of few basic cocycles, whose sum is not zero on any of the eigenvectors."""
        weights, seen = np.zeros((1, len(self.vectors[0])), np.uint32), np.zeros(len(self.vectors), bool)
        support = np.array([vector.any(axis=1) for vector in self.vectors])
        if not support.any(axis=1).all():
            raise ZeroDivisionError
        while not seen.all():
            weights[0, support[~seen].sum(axis=0).argmax()] += 1
            seen = np.array([modular.product(weights, vector, self.p).any() for vector in self.vectors])
        return weights

    def paired(self, bases: Bases, weights: np.ndarray) -> Bases:
        p, columns, z, w = self.p, [], bases.cocycles, bases.cycles
        for f, vector in zip(self.moduli, self.vectors, strict=True):
            value = nmod_poly(modular.product(weights, vector, p)[0].tolist(), p)
            scale = multiplication(f.derivative() * inverse_modulo(value, f) % f, f)
            columns.append(modular.product(vector, np.array(scale, np.uint32), p))
        cocycle = z.combined(weights.T, p)
        kept = np.flatnonzero(cocycle)
        cycles = Block(w.size, w.cells, w.combined(np.hstack(columns), p))
        return Bases(bases.residue, Block(z.size, z.cells[kept], cocycle[kept]), cycles)


@lru_cache(1)
def solved(family: Family) -> Solved:
    """Only the latest is kept, as it holds the eliminations."""
    return Solved(family)
