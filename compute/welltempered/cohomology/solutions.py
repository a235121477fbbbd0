"""Dimensions and Hecke matrices for one complex of cochains, over a prime field or over Q(z).

Over Q(z) everything is computed modulo primes and lifted. The lifts are verified by their heights: an element of Z[z]
that is zero under every embedding modulo the primes, and less than their product in absolute value, is zero. Exact
dual cocycles and cycles bound the dimension from below, and a single prime bounds it from above.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from math import lcm, prod

import numpy as np
from flint import fmpz

from welltempered.arithmetic.prime_fields import Residue, embeddings, period_of, root_of_unity, split_primes
from welltempered.cochains.cochains import Bases, Cochains
from welltempered.cochains.cuspidal import CuspidalCochains
from welltempered.cohomology.cuspidal import CuspidalReduction
from welltempered.cohomology.pairings import Pairings, Terms
from welltempered.cohomology.reduction import Reduction, Templates
from welltempered.cohomology.units import UnitQuotient
from welltempered.errors import ComputationError
from welltempered.linalg.modular.lifting import Lift, coordinates, lift, lift_in_pieces, lift_over
from welltempered.runtime import report, spans
from welltempered.storage import resumable

# A proof holds a few of the vectors modulo all its primes. Past this many entries a space is only checked.
PROOF_ENTRIES = 2**30
HELD_ENTRIES = 2**29  # of whole bases, modulo several primes
FEW = 8  # vectors
# A lift is checked when it has this much room to spare: that of one further prime.
SPARE = 2**31
MOST_PRIMES = 20_000
QUICK = 2**13  # coordinates, from which on a small prime is tried first

Operators = Sequence[Callable[[], Terms]]  # called only for a space that is not zero, which spares one-time work


@dataclass(frozen=True, eq=False)
class Solution:
    dimension: int
    proved: bool
    signature: str  # determines the basis
    matrices: list[tuple[np.ndarray, int]]  # numerators by power of z, and the denominator


def reduction_of(cochains: Cochains, residue: Residue, templates: Templates | None = None) -> Reduction:
    if isinstance(cochains, CuspidalCochains):
        return CuspidalReduction(cochains, residue, templates)
    return (UnitQuotient if cochains.unit_classes else Reduction)(cochains, residue, templates)


def _zero(field_degree: int, count: int) -> Solution:
    return Solution(0, True, "", [(np.zeros((field_degree, 0, 0), np.int64), 1)] * count)


class ModularSolver:
    """In a prime field the reduction is the answer."""

    def __init__(self, cochains: Cochains, residue: Residue) -> None:
        self._reduction = reduction_of(cochains, residue)

    def bound(self, degree: int) -> Solution:
        return self.solve(degree, [])

    @resumable()
    def solve(self, degree: int, operators: Operators, commute: bool = False) -> Solution:
        reduction = self._reduction
        if not reduction.dimension(degree):
            return _zero(1, len(operators))
        bases = [reduction.bases(degree)] if operators else []
        pairings = Pairings(reduction.cochains, degree, commute)
        matrices = [(pairings.matrices(terms(), bases)[0][None].astype(np.int64), 1) for terms in operators]
        return Solution(reduction.dimension(degree), True, reduction.signature(degree), matrices)


class _Prime:
    """The reductions under all the embeddings modulo one prime."""

    def __init__(self, cochains: Cochains, p: int, templates: Templates) -> None:
        self.cochains, self.p, self.residues, self._templates = cochains, p, embeddings(p, cochains.order), templates
        self._outcomes: dict[int, tuple[int, str] | None] = {}
        self.forget()

    def forget(self) -> None:
        self.reductions = [reduction_of(self.cochains, residue, self._templates) for residue in self.residues]

    def outcome(self, degree: int) -> tuple[int, str] | None:
        """The dimension and the signature, or None where the embeddings disagree."""
        if degree not in self._outcomes:
            found = set()
            for reduction in self.reductions:
                if not reduction.dimension(degree):
                    found = {(0, "")}
                    break
                found.add((reduction.dimension(degree), reduction.signature(degree)))
            self._outcomes[degree] = found.pop() if len(found) == 1 else None
        return self._outcomes[degree]

    def bases(self, degree: int) -> list[Bases]:
        return [reduction.bases(degree) for reduction in self.reductions]


@dataclass(eq=False)
class _Matrix:
    """A Hecke matrix on its way to characteristic 0. With a proof, `denominator` times it is at most `bound`."""

    terms: Terms
    denominator: int = 0
    bound: int = 0
    primes: list[int] = field(default_factory=list)
    arrays: list[np.ndarray] = field(default_factory=list)

    def lifted(self, field_degree: int) -> Lift | None:
        if self.denominator:
            found = lift_over(self.primes, self.arrays, self.denominator)
            size = self.bound + self.denominator // found.denominator * field_degree * found.height
            return found if size < found.modulus else None
        guess = lift(self.primes, self.arrays, SPARE)
        return guess if guess and guess.height * guess.denominator * SPARE < guess.modulus else None


class ExactSolver:
    """A prime that divides torsion gives too large a dimension. It is outvoted, or fails the proof."""

    def __init__(self, cochains: Cochains, primes: Iterable[int] = ()) -> None:
        self.cochains = cochains
        self._supply = chain(primes, filter(cochains.suits, split_primes(cochains.order)))
        self._templates: Templates = {}
        self._primes = [_Prime(cochains, next(self._supply), self._templates)]
        self._field_degree = len(self._primes[0].residues)
        self._held: dict[int, list[Bases]] = {}
        self._tested: dict[int, bool] = {}

    def _all_primes(self) -> Iterator[_Prime]:
        for i in range(MOST_PRIMES):
            if i == len(self._primes):
                self._primes.append(_Prime(self.cochains, next(self._supply), self._templates))
            report("primes", i)
            yield self._primes[i]
        raise ComputationError(f"no lift to characteristic 0 was found with {MOST_PRIMES} primes")

    def _agreeing(self, degree: int, count: int) -> tuple[int, str, list[_Prime]]:
        """The dimension and signature that this many primes are the first to share, with no smaller dimension seen."""
        groups: dict[tuple[int, str], list[_Prime]] = defaultdict(list)
        for prime in self._all_primes():
            if outcome := prime.outcome(degree):
                groups[outcome].append(prime)
                if outcome[0] == 0 or (outcome[0] == min(groups)[0] and len(groups[outcome]) >= count):
                    return *outcome, groups[outcome]
        raise AssertionError

    def _bases(self, prime: _Prime, degree: int) -> list[Bases]:
        if prime.p not in self._held:
            self._held[prime.p] = prime.bases(degree)
        return self._held[prime.p]

    def _capacity(self, entries: int, degree: int, lanes: int) -> int:
        """For how many primes the solved systems fit in these entries, with so many vectors each."""
        systems = 8 if self._templates else 40
        return entries // (self.cochains.size(degree) * (lanes + systems) * self._field_degree)

    def _exact(self, degree: int, primes: list[_Prime], cycles: bool) -> Lift | None:
        """The height of the cycles or the cocycles, if these primes prove them."""
        if not self.cochains.size(degree - 1 if cycles else degree + 1) and not self.cochains.unit_classes:
            return Lift([], [], 1, 1)  # unit vectors, with no equation to satisfy
        blocks = [[each.cycles if cycles else each.cocycles for each in self._bases(prime, degree)] for prime in primes]
        count = blocks[0][0].count
        is_whole = len(primes) <= self._capacity(HELD_ENTRIES, degree, count)
        # Too few primes mostly show in the first vector.
        pieces = [slice(0, 1), *([slice(0, count)] if is_whole else spans(count, FEW))][count <= FEW :]

        def arrays(lanes: slice) -> list[np.ndarray]:
            report("the proof", lanes.start, count)
            keep = is_whole and lanes.stop == count
            parts = ([block.values if keep else block.part(lanes, keep=False) for block in own] for own in blocks)
            return [coordinates(prime.residues, own) for prime, own in zip(primes, parts, strict=True)]

        room = 2 * self._field_degree * self.cochains.coboundary_norm(degree - cycles)
        found = lift_in_pieces([prime.p for prime in primes], map(arrays, pieces), room)
        if found and cycles:
            height = max(self._field_degree * found.height, found.denominator)
            return found if primes[0].reductions[0].further_bound(degree, height) < found.modulus else None
        return found

    def _vanishes(self, degree: int) -> bool:
        """A quick test, as one small prime bounds the dimension as well as a large one does."""
        cochains = self.cochains
        if not cochains.is_mostly_zero or degree in self._tested or cochains.size(degree) < QUICK:
            return self._tested.get(degree, False)
        period = period_of(cochains.order)
        p = next((p for p in range(2**13 // period * period + 1, 2**15, period) if p > 2**12 and fmpz(p).is_prime()), 0)
        residue = Residue(p, root_of_unity(p, cochains.order)) if p and cochains.suits(p) else None
        self._tested[degree] = residue is not None and not reduction_of(cochains, residue).dimension(degree)
        return self._tested[degree]

    def _settle(self, degree: int, count: int = 1, most: int = 0) -> tuple[int, str, tuple[Lift, Lift] | None]:
        """The dimension and the signature, with the heights of exact cocycles and cycles if these are proved.

        It takes at least `count` primes. Unless `most` are given, it stops when the bases no longer fit in memory.
        """
        cycles: dict[str, Lift | None] = {}
        while True:
            dimension, signature, primes = self._agreeing(degree, count)
            if not dimension:
                return 0, "", None
            capacity = most or self._capacity(min(PROOF_ENTRIES, HELD_ENTRIES), degree, dimension)
            if count <= capacity:
                w = cycles[signature] = cycles.get(signature) or self._exact(degree, primes, True)
                if w and (z := self._exact(degree, primes, False)):
                    return dimension, signature, (z, w)
            if count >= max(capacity, 2):
                return dimension, signature, None
            count = max(min(count + 1 + count // 4, capacity), 2)

    def _late_proof(self, degree: int, dimension: int, signature: str, used: int) -> tuple[Lift, Lift] | None:
        """Bases too large to hold are proved in pieces, if that takes not many more primes than the matrices used."""
        most = min(2 * used + 2, self._capacity(PROOF_ENTRIES, degree, FEW))
        if self.cochains.unit_classes or most <= self._capacity(HELD_ENTRIES, degree, dimension):
            return None
        _, own, proof = self._settle(degree, min(used, most), most)
        return proof if own == signature else None

    def _bound_by(self, degree: int, matrix: _Matrix, z: Lift, w: Lift) -> None:
        cochains = self.cochains
        denominator = lcm(*(cochains.operator_denominator(degree, formulas) for formulas in matrix.terms))
        norm = sum(cochains.operator_norm(degree, formulas) for formulas in matrix.terms)
        matrix.bound = denominator * norm * cochains.size(degree) * z.height * w.height * self._field_degree**2
        matrix.denominator = denominator * z.denominator * w.denominator

    def _lift_all(self, degree: int, outcome: tuple[int, str], matrices: list[_Matrix], commute: bool) -> list[Lift]:
        """Primes come in batches, whose bases share the work of moving the points."""
        fits, seen = self._capacity(HELD_ENTRIES, degree, outcome[0]), {p for each in matrices for p in each.primes}
        supply = (prime for prime in self._all_primes() if prime.p not in seen and prime.outcome(degree) == outcome)
        kept, used = max(fits, self._capacity(PROOF_ENTRIES, degree, FEW), 1), len(seen)
        lifts = {each: found for each in matrices if each.primes and (found := each.lifted(self._field_degree))}

        def wanted(matrix: _Matrix) -> int:
            if matrix.bound:
                missing = (4 * self._field_degree * matrix.bound // prod(matrix.primes)).bit_length()
                return max(-(-missing // 31), 1)
            return max(1 + len(matrix.primes) // 3, len(self._held))

        while pending := {matrix: wanted(matrix) for matrix in matrices if matrix not in lifts}:
            batch = list(islice(supply, min(max(pending.values()), max(fits, 1))))
            pairings = Pairings(self.cochains, degree, commute)
            for each in (each for prime in batch if fits for each in self._bases(prime, degree)):
                each.cocycles.hold()
                each.cycles.hold()
            for matrix, count in pending.items():
                bases = [each for prime in batch[:count] for each in self._bases(prime, degree)]
                images = iter(pairings.matrices(matrix.terms, bases))
                for prime in batch[:count]:
                    matrix.primes.append(prime.p)
                    matrix.arrays.append(coordinates(prime.residues, list(islice(images, self._field_degree))))
                if found := matrix.lifted(self._field_degree):
                    lifts[matrix] = found
            for prime in batch:
                del self._held[prime.p]
                if (used := used + 1) > kept:
                    prime.forget()
        return [lifts[matrix] for matrix in matrices]

    def bound(self, degree: int) -> Solution:
        """From one prime: the dimension is at most this."""
        dimension, signature, _ = self._agreeing(degree, 1)
        return Solution(dimension, not dimension, signature, [])

    def reductions(self, degree: int, solution: Solution) -> Iterator[list[Bases]]:
        """The bases of a solution, under all the embeddings modulo one prime after another."""
        outcome = solution.dimension, solution.signature
        return (prime.bases(degree) for prime in self._all_primes() if prime.outcome(degree) == outcome)

    @resumable()
    def solve(self, degree: int, operators: Operators, commute: bool = False) -> Solution:
        if self._vanishes(degree):
            return _zero(self._field_degree, len(operators))
        try:
            dimension, signature, proof = self._settle(degree)
            if not dimension:
                return _zero(self._field_degree, len(operators))
            matrices = [_Matrix(terms()) for terms in operators]
            lifts = []
            if matrices and not proof:
                lifts = self._lift_all(degree, (dimension, signature), matrices, commute)
                proof = self._late_proof(degree, dimension, signature, max(len(matrix.primes) for matrix in matrices))
            if proof:
                for matrix in matrices:
                    self._bound_by(degree, matrix, *proof)
                lifts = self._lift_all(degree, (dimension, signature), matrices, commute)
            # Cycles are known to vanish on cup products with units only modulo the primes.
            proved = proof is not None and not (self.cochains.unit_classes and degree)
            return Solution(dimension, proved, signature, [(each.numerators(), each.denominator) for each in lifts])
        finally:
            self._held.clear()
