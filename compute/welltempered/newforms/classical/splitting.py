"""The new forms of a classical family, found modulo primes. No lower level is needed for that.

An old form occurs at least twice. So the simple eigenvalues of a sum A of operators that are not Eisenstein belong to
new forms. Once they are as many as the dimension formula gives, they are all of those. Their polynomial is lifted
against Deligne's bound, and factored. A is the sum that `systems.cyclotomic` takes, so both routes have the same y.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import count, islice
from math import isqrt

import numpy as np
from flint import nmod_poly

from welltempered import _native
from welltempered.arithmetic.prime_fields import Residue, embeddings, split_primes
from welltempered.cochains.cochains import Bases
from welltempered.errors import ComputationError
from welltempered.family import Family, Operator
from welltempered.linalg.charpoly.multimodular import lift
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.sparse import Block
from welltempered.newforms.classical.manin import ManinReduction, manin_space
from welltempered.newforms.eigenvectors import Eigencolumns, by_prime
from welltempered.newforms.scope import ground_of, most_forms
from welltempered.newforms.solving import prime_counts, separating_operators
from welltempered.newforms.weights import motivic_weight
from welltempered.remembering import remembered
from welltempered.runtime import report
from welltempered.systems.factoring import Factor, factors, reduced_factor

KERNEL_PRIMES = 2**31
SEARCHES = 3  # a search fails only at a prime that divides a certain number
KEPT_ENTRIES = 2**25  # of the solved residues of one family
SCALE = 16  # radii are whole multiples of its reciprocal


@lru_cache(256)
def _start(size: int, p: int) -> np.ndarray:
    """A seeded random vector. One that misses an eigenvalue only makes its prime fail."""
    return np.random.default_rng(p).integers(0, p, size, np.uint32)


class _Spun:
    """The functionals v, A v, A^2 v, ... for one matrix A, and the eigenvalues of other operators in terms of A's."""

    def __init__(self, matrix: np.ndarray, images: np.ndarray, p: int, is_whole: bool = False) -> None:
        """`images` are those of v under the other operators."""
        turned = np.ascontiguousarray(matrix.T)
        self.powers, minimal, self.values, self.undetermined, rest = _native.spin(
            turned, _start(len(matrix), p), images, p, is_whole
        )
        self.minimal, self._rest = nmod_poly(minimal.tolist(), p), nmod_poly(rest.tolist(), p)

    def simple_part(self) -> nmod_poly:
        """The polynomial of the eigenvalues that occur once, if it was spun whole."""
        repeated = self.minimal.gcd(self.minimal.derivative() * self._rest)
        distinct = self.minimal // repeated
        return distinct // distinct.gcd(repeated)


def _eisenstein_test(trace: nmod_poly, determinant: int, order: int, f: nmod_poly) -> nmod_poly:
    """(1 - a^order)(1 - b^order) modulo f, for the roots a and b that have this trace and determinant.

    An Eisenstein series has a root that is the value of a character, and no root of a cusp form has the size 1.
    """
    p, low, high, power = f.modulus(), 2 * f**0, trace, 1  # the sums of the m-th and next powers, and the m-th of ab
    for bit in f"{order:b}":
        between = (low * high - trace * power) % f
        if bit == "1":
            low, high, power = between, (high * high - 2 * power * determinant) % f, power * power * determinant % p
        else:
            low, high, power = (low * low - 2 * power) % f, between, power * power % p
    return 1 - low + power


@dataclass(frozen=True)
class NewFactors:
    """The polynomials of the new forms, whose y is the sum of the operators with these weights."""

    operators: tuple[Operator, ...]
    weights: tuple[int, ...] = ()
    polynomials: tuple[Factor, ...] = ()


class ManinSolver:
    """Finds the new forms of a family that has some, and their eigenvectors. It keeps the residues that it solves."""

    def __init__(self, family: Family) -> None:
        self.family, self._space, ground = family, manin_space(family), ground_of(family)
        self._field, self._new = ground.base_field(family), int(most_forms(family))
        self._first, level = next(ground.good_primes(family.level)), family.level_norm
        self._central = ground.central_value(family, self._first)
        self._order = next(m for m in count(1) if pow(self._first.norm, m, level) == 1 % level)
        self._solved: dict[tuple[Residue, tuple[int, ...]], tuple[ManinReduction, _Spun]] = {}

    def _new_part(self, spun: _Spun, residue: Residue) -> nmod_poly:
        """The polynomial of the new forms. Raises ZeroDivisionError unless each is a simple eigenvalue."""
        (integer, exponent), p, simple = self._central, residue.p, spun.simple_part()
        if simple.degree() < self._new or len(spun.undetermined):
            raise ZeroDivisionError
        determinant = self._first.norm * integer * pow(residue.root, exponent, p) % p
        trace = nmod_poly(spun.values[0].tolist(), p) % simple
        new = simple // simple.gcd(_eisenstein_test(trace, determinant, self._order, simple))
        if new.degree() > self._new:
            raise ComputationError(f"{self.family.label} has more new forms than the dimension formula gives")
        if new.degree() < self._new:
            raise ZeroDivisionError
        return new

    def _separating(self, residue: Residue) -> tuple[tuple[Operator, ...], tuple[int, ...]] | None:
        """The first operators that tell the new forms from all other systems, with the weights of their sum."""
        reduction, p, weights = ManinReduction(self._space, residue), residue.p, [1]
        start, matrix = _start(reduction.dimension, p), reduction.matrix([self._first.norm], [1])
        images, singles = np.zeros((0, reduction.dimension), np.uint32), dict[int, np.ndarray]()
        for wanted in prime_counts(2):
            operators = separating_operators(self.family, wanted)
            weights += [0] * (wanted - len(weights))
            images = np.vstack([images, *(reduction.applied(op.norm, start) for op in operators[len(images) :])])
            spun = first = _Spun(matrix, images, p)
            while len(spun.undetermined):
                place, distinct = spun.undetermined[0], len(spun.powers)
                if place not in singles:
                    singles[place] = reduction.matrix([operators[place].norm], [1])
                for _ in range(reduction.dimension**2):
                    weights[place], matrix = weights[place] + 1, (matrix + singles[place]) % np.uint32(p)
                    if len((spun := _Spun(matrix, images, p)).powers) > distinct:
                        break
                else:
                    return None
            if spun is first and wanted > 1:
                continue  # the further primes tell nothing new
            if len(spun.powers) < reduction.dimension:
                spun = _Spun(matrix, images, p, is_whole=True)
            try:
                self._new_part(spun, residue)
            except ZeroDivisionError:
                continue
            self._solved[residue, tuple(weights)] = reduction, spun
            return operators, tuple(weights)
        return None

    def _solve(self, residue: Residue, primes: Sequence[int], weights: tuple[int, ...]) -> tuple[ManinReduction, _Spun]:
        if self.family.level_norm % residue.p == 0:
            raise ZeroDivisionError
        if (found := self._solved.get((residue, weights))) is None:
            reduction = ManinReduction(self._space, residue)
            matrix = reduction.matrix(primes, weights)
            first = reduction.applied(primes[0], _start(reduction.dimension, residue.p))
            found = reduction, _Spun(matrix, first, residue.p, is_whole=True)
            if len(self._solved) * (reduction.table.size + matrix.size) < KEPT_ENTRIES:
                self._solved[residue, weights] = found
        return found

    def _bound(self, primes: Sequence[int], weights: tuple[int, ...], first: nmod_poly) -> int:
        """A bound on the coefficients of the new polynomial, of which `first` is one image."""
        w, d, p = motivic_weight(self.family), self._new, first.modulus()
        radius = sum(c * (isqrt(4 * SCALE**2 * l**w) + 1) for l, c in zip(primes, weights, strict=True))
        if self._field.order == 1 and d > 1 and d * radius**2 < p * SCALE**2:
            # The roots are real, so the two top coefficients give their mean square, which bounds their mean size.
            radius = isqrt(SCALE**2 * int(first[d - 1] ** 2 - 2 * first[d - 2]) // d) + 1
        return int((SCALE + radius) ** d // SCALE**d + 1)

    def new_factors(self) -> NewFactors:
        """The operators that tell the new forms apart, and the irreducible polynomial of each."""
        order = self._field.order
        for residue in (embeddings(p, order)[0] for p in islice(split_primes(order), SEARCHES)):
            if found := self._separating(residue):
                break
        else:
            raise ComputationError(f"the first primes do not tell the forms of {self.family.label} apart")
        operators, weights = found
        primes, known = [operator.norm for operator in operators], dict[Residue, nmod_poly]()

        def new_part(own: Residue) -> nmod_poly:
            if own not in known:
                report("primes", len(known))
                known[own] = self._new_part(self._solve(own, primes, weights)[1], own)
            return known[own]

        def image(p: int, root: int) -> list[int]:
            return list(map(int, new_part(Residue(p, root)).coeffs()))

        bound = self._bound(primes, weights, new_part(residue))
        whole = lift(self._field, bound, image, "characteristic polynomial", below=KERNEL_PRIMES)
        if whole is None:
            raise ComputationError(f"the new polynomial of {self.family.label} is larger than its bound")
        return NewFactors(operators, weights, tuple(sorted((f for f, _ in factors(whole, self._field)), key=len)))

    def eigenvectors(self, found: NewFactors) -> Iterator[list[Bases]]:
        """What `Solver.eigenvectors` gives, in the coordinates of the generators."""
        primes, size = [operator.norm for operator in found.operators], self._space.size

        def columns(residue: Residue) -> tuple[Eigencolumns, Bases]:
            (reduction, spun), p = self._solve(residue, primes, found.weights), residue.p
            moduli = [reduced_factor(f, p, residue.root) for f in found.polynomials]
            powers = modular.product(reduction.table, spun.powers.T, p)
            units = Block(size, np.arange(size))
            return Eigencolumns(powers, spun.minimal, spun.simple_part(), moduli), Bases(residue, units, units)

        order = self._field.order
        return by_prime(self.family, (embeddings(p, order) for p in split_primes(order)), columns)


@lru_cache(2)
def manin_solver(family: Family) -> ManinSolver:
    """The family's solver, of which the latest are kept."""
    return ManinSolver(family)


@remembered(2048)
def new_factors(family: Family) -> NewFactors:
    """The family's new forms. Those of many levels are kept, as they return as old forms."""
    return manin_solver(family).new_factors() if most_forms(family) else NewFactors(separating_operators(family, 1))


def new_degrees(family: Family) -> list[int]:
    """The degrees of the family's new forms, in the order of their labels."""
    if (dimension := int(most_forms(family))) <= 1:
        return [1] * dimension
    return [len(f) - 1 for f in new_factors(family).polynomials]
