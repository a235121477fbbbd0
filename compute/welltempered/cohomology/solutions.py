"""Dimensions and Hecke matrices for one complex of cochains, over a prime field or over Q(z).

Over Q(z) everything is computed modulo `primes`. Then `proofs` settles the dimension, and `lifts` finds the matrices.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpz

from welltempered.arithmetic.prime_fields import Residue, period_of, root_of_unity
from welltempered.cochains.cochains import Bases, Cochains
from welltempered.cohomology.lifts import Lifting
from welltempered.cohomology.pairings import Pairings, Terms
from welltempered.cohomology.primes import ZERO, Outcome, Primes, reduction_of
from welltempered.cohomology.proofs import late_proof, settle
from welltempered.storage import resumable

QUICK = 2**13  # coordinates, from which on a small prime is tried first

Operators = Sequence[Callable[[], Terms]]  # called only for a space that is not zero, which spares one-time work


@dataclass(frozen=True, eq=False)
class Solution:
    """The cohomology in one degree, with the matrices of the operators that were asked for."""

    dimension: int
    proved: bool
    signature: str  # determines the basis
    matrices: list[tuple[np.ndarray, int]]  # numerators by power of z, and the denominator


def _zero(field_degree: int, count: int) -> Solution:
    return Solution(0, True, "", [(np.zeros((field_degree, 0, 0), np.int64), 1)] * count)


class ModularSolver:
    """Solves over a prime field, where the reduction is the answer."""

    def __init__(self, cochains: Cochains, residue: Residue) -> None:
        self._reduction = reduction_of(cochains, residue)

    def bound(self, degree: int) -> Solution:
        """The dimension itself, as no bound on it is quicker."""
        return self.solve(degree, [])

    def reductions(self, degree: int, solution: Solution) -> Iterator[list[Bases]]:
        """The bases of a solution, modulo the one prime."""
        yield [self._reduction.bases(degree)]

    @resumable()
    def solve(self, degree: int, operators: Operators, commute: bool = False) -> Solution:
        """The dimension and the matrices in one degree. Operators that `commute` may be found from one another."""
        reduction = self._reduction
        if not reduction.dimension(degree):
            return _zero(1, len(operators))
        bases = [reduction.bases(degree)] if operators else []
        pairings = Pairings(reduction.cochains, degree, commute)
        matrices = [(pairings.matrices(terms(), bases)[0][None].astype(np.int64), 1) for terms in operators]
        return Solution(reduction.dimension(degree), True, reduction.signature(degree), matrices)


def _small_residue(cochains: Cochains) -> Residue | None:
    """A residue field that is small enough for the kernels with twice as many lanes, if one suits."""
    period = period_of(cochains.order)
    p = next((p for p in range(2**13 // period * period + 1, 2**15, period) if p > 2**12 and fmpz(p).is_prime()), 0)
    return Residue(p, root_of_unity(p, cochains.order)) if p and cochains.suits(p) else None


class ExactSolver:
    """Solves over Q(z). A prime that divides torsion gives too many classes: it is outvoted, or fails the proof."""

    def __init__(self, cochains: Cochains, primes: Iterable[int] = ()) -> None:
        self.cochains = cochains
        self._supply = Primes(cochains, primes)
        self._most_cuspidal: dict[int, int] = {}

    @resumable()
    def most_cuspidal(self, degree: int) -> int:
        """A bound on the dimension of the cusp forms, from one elimination. A small prime serves as well as a large."""
        if degree not in self._most_cuspidal:
            cochains = self.cochains
            if cochains.size(degree) >= QUICK and (residue := _small_residue(cochains)):
                reduction = reduction_of(cochains, residue)
            else:
                reduction = next(iter(self._supply)).reductions[0]
            self._most_cuspidal[degree] = reduction.most_cuspidal(degree)
        return self._most_cuspidal[degree]

    def bound(self, degree: int) -> Solution:
        """What one prime finds. The true dimension is at most this."""
        outcome, _ = self._supply.agreeing(degree, 1)
        return Solution(outcome.dimension, outcome == ZERO, outcome.signature, [])

    def reductions(self, degree: int, solution: Solution) -> Iterator[list[Bases]]:
        """The bases of a solution, under all the embeddings modulo one prime after another."""
        outcome = Outcome(solution.dimension, solution.signature)
        return (prime.bases(degree) for prime in self._supply if prime.outcome(degree) == outcome)

    @resumable()
    def solve(self, degree: int, operators: Operators, commute: bool = False) -> Solution:
        """The dimension and the matrices in one degree. Operators that `commute` may be found from one another."""
        supply = self._supply
        if self.cochains.is_mostly_zero and not self.most_cuspidal(degree):
            return _zero(supply.field_degree, len(operators))
        try:
            outcome, proof = settle(supply, degree)
            if outcome == ZERO:
                return _zero(supply.field_degree, len(operators))
            lifting, lifts = Lifting(supply, degree, outcome, [terms() for terms in operators], commute), []
            if operators and not proof:
                lifts = lifting.lifts()
                proof = late_proof(supply, degree, outcome, lifting.primes_used)
            if proof:
                lifting.bound_by(proof)
                lifts = lifting.lifts()
            # Cycles are known to vanish on cup products with units only modulo the primes.
            proved = proof is not None and not (self.cochains.unit_classes and degree)
            return Solution(outcome.dimension, proved, outcome.signature, lifts)
        finally:
            supply.held.clear()
