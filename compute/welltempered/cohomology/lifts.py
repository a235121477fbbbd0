"""Hecke matrices over Q(z), lifted from their images modulo primes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice
from math import lcm, prod

import flint
import numpy as np

from welltempered.arithmetic.arrays import widened
from welltempered.cohomology.pairings import Pairings, Terms
from welltempered.cohomology.primes import Outcome, Primes, SplitPrime
from welltempered.cohomology.proofs import Proof
from welltempered.linalg.matrices import from_flint, to_flint
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.lifting import Lift, coordinates, lift, lift_over
from welltempered.linalg.modular.short_bases import residues_of

PRIME_BITS = 31
# With no proof, a lift is accepted when it has this much room to spare: that of one further prime.
SPARE = 2**PRIME_BITS


@dataclass(eq=False)
class _Matrix:
    """A Hecke matrix on its way to characteristic 0. With a proof, `denominator` times it is at most `bound`."""

    terms: Terms
    denominator: int = 0
    bound: int = 0
    primes: list[int] = field(default_factory=list)
    arrays: list[np.ndarray] = field(default_factory=list)

    def lifted(self, field_degree: int) -> Lift | None:
        """The matrix, if the primes so far are enough."""
        if not self.primes:
            return None
        if self.denominator:
            found = lift_over(self.primes, self.arrays, self.denominator)
            size = self.bound + self.denominator // found.denominator * field_degree * found.height
            return found if size < found.modulus else None
        guess = lift(self.primes, self.arrays, SPARE)
        return guess if guess and guess.height * guess.denominator * SPARE < guess.modulus else None


class Lifting:
    """The matrices of some operators in one degree. Their images are kept, so a later proof adds only what it needs."""

    def __init__(self, supply: Primes, degree: int, outcome: Outcome, terms: Sequence[Terms], commute: bool) -> None:
        self._supply, self._degree, self._outcome, self._commute = supply, degree, outcome, commute
        self._matrices = [_Matrix(each) for each in terms]
        self._changes: tuple[np.ndarray, np.ndarray] | None = None  # what is lifted is then <T z, w> on short bases

    @property
    def primes_used(self) -> int:
        """The most primes that one of the matrices has taken."""
        return max(len(matrix.primes) for matrix in self._matrices)

    def bound_by(self, proof: Proof) -> None:
        """Bounds the denominators and the entries by the heights of the bases. From then on a lift is proved."""
        cochains, degree, z, w = self._supply.cochains, self._degree, proof.cocycles, proof.cycles
        self._changes = proof.changes
        pairing = cochains.size(degree) * z.height * w.height * self._supply.field_degree**2
        for matrix in self._matrices:
            denominator = lcm(*(cochains.operator_denominator(degree, formulas) for formulas in matrix.terms))
            norm = sum(cochains.operator_norm(degree, formulas) for formulas in matrix.terms)
            matrix.bound = denominator * norm * pairing
            matrix.denominator = denominator * z.denominator * w.denominator

    def _exact(self, found: Lift) -> tuple[np.ndarray, int]:
        if self._changes is None:
            return found.numerators(), found.denominator
        left, middle, right = (
            flint.fmpq_mat(to_flint(each)) for each in (self._changes[0].T, found.numerators()[0], self._changes[1])
        )
        matrix = left.inv() * middle * right.inv() / found.denominator
        numerators, denominator = matrix.numer_denom()
        return widened(from_flint(numerators), 1)[None], int(denominator)

    def lifts(self) -> list[tuple[np.ndarray, int]]:
        """The numerators of each matrix by power of z, with their denominator.

        Primes come in batches, whose bases share the work of moving the points.
        """
        supply, degree = self._supply, self._degree
        seen = {p for matrix in self._matrices for p in matrix.primes}
        fresh = (prime for prime in supply if prime.p not in seen and prime.outcome(degree) == self._outcome)
        room = supply.room_for_bases(degree, self._outcome.dimension)
        kept, used = max(room, supply.room_for_pieces(degree), 1), len(seen)
        found = {matrix: matrix.lifted(supply.field_degree) for matrix in self._matrices}
        while wanted := {matrix: self._primes_wanted(matrix) for matrix in found if found[matrix] is None}:
            batch = list(islice(fresh, min(max(wanted.values()), max(room, 1))))
            pairings = Pairings(supply.cochains, degree, self._commute)
            if room:
                self._hold_vectors(batch)
            for matrix, count in wanted.items():
                self._add_images(matrix, batch[:count], pairings)
                found[matrix] = matrix.lifted(supply.field_degree)
            for prime in batch:
                del supply.held[prime.p]
                used += 1
                if used > kept:
                    prime.forget()
        return [self._exact(each) for each in found.values() if each]

    def _primes_wanted(self, matrix: _Matrix) -> int:
        """As many as its bound asks for. With none it is a third more, and at least those whose bases are at hand."""
        if matrix.bound:
            missing = (4 * self._supply.field_degree * matrix.bound // prod(matrix.primes)).bit_length()
            return max(-(-missing // PRIME_BITS), 1)
        return max(1 + len(matrix.primes) // 3, len(self._supply.held))

    def _hold_vectors(self, primes: list[SplitPrime]) -> None:
        for prime in primes:
            for bases in self._supply.held_bases(prime, self._degree):
                bases.cocycles.hold()
                bases.cycles.hold()

    def _add_images(self, matrix: _Matrix, primes: list[SplitPrime], pairings: Pairings) -> None:
        bases = [each for prime in primes for each in self._supply.held_bases(prime, self._degree)]
        images = iter(pairings.matrices(matrix.terms, bases))
        for prime in primes:
            layers = coordinates(prime.residues, list(islice(images, self._supply.field_degree)))
            if self._changes is not None:
                left, right = (residues_of(change, prime.p) for change in self._changes)
                layers = modular.product(left.T, modular.product(layers[0], right, prime.p), prime.p)[None]
            matrix.primes.append(prime.p)
            matrix.arrays.append(layers)
