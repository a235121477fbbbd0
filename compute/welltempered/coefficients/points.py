"""Finite sets on which the group acts, with roots of unity: a level, a subgroup and a nebentype, by Shapiro's lemma."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import flint
import numpy as np

from welltempered import _native
from welltempered.arithmetic import arrays
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.prime_fields import period_of
from welltempered.errors import RequestError
from welltempered.linalg.modular.sparse import places_of
from welltempered.runtime import spans

# Takes some points to (targets, twists): int32 tables by point and matrix. A target of -1 stands for the value zero.
Move = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]


class Points(ABC):
    """A cochain is a function f(cell, point). Twists are exponents of zeta, from 0 up to the period."""

    size: int
    order: int  # of z

    @property
    def period(self) -> int:
        """The order of zeta, which generates the group of -1 and the nebentype's values."""
        return period_of(self.order)

    @abstractmethod
    def pull(self, matrices: np.ndarray) -> Move:
        """f(cell * b, point) = zeta^twist f(cell, target), for each matrix b."""

    def push(self, matrices: np.ndarray) -> Move | None:
        """f(cell * b, target) is the sum of zeta^-twist f(cell, point), over the points that b takes to the target.

        For a matrix that is singular modulo the level, this is the definition. None where it is not offered.
        """
        return None

    def permutes(self, matrices: np.ndarray) -> bool:
        """Whether `pull` serves for these matrices. Otherwise a value is a sum, which only `terms` gives."""
        return True

    def terms(self, matrices: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Arrays (i, j, target, twist), by increasing i: f(cell * b_j, points_i) sums zeta^twist f(cell, target)."""
        if self.permutes(matrices):
            targets, twists = self.pull(matrices)(points.astype(np.int32))
            i, j = np.nonzero(targets >= 0)
            return i, j, targets[i, j], twists[i, j]
        move, places, parts = self.push(matrices), places_of(points, self.size + 1), []
        assert move is not None
        for span in spans(self.size, 2**20 // len(matrices) + 1):
            images, twists = move(np.arange(span.start, span.stop, dtype=np.int32))
            targets, j = np.nonzero(places[images] >= 0)
            parts.append((places[images[targets, j]], j, targets + span.start, -twists[targets, j] % self.period))
        i, j, targets, twists = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(i, kind="stable")
        return i[order].astype(np.int64), j[order], targets[order].astype(np.int32), twists[order]

    def twist_of_minus_one(self, size: int, tried: int | None = None) -> int | None:
        """The one twist by which the scalar matrix -1 acts, or None. Only so many points are `tried`, if given."""
        move, found = self.pull(-np.eye(size, dtype=np.int64)[None]), set()
        for span in spans(tried or self.size, 2**20):
            chunk = np.arange(span.start, span.stop, dtype=np.int32)
            targets, twists = move(chunk)
            found |= {int(twists.min()), int(twists.max())} if (targets.ravel() == chunk).all() else {0, 1}
        return found.pop() if len(found) == 1 else None

    def most_terms(self, matrices: np.ndarray) -> int:
        """A bound on the number of terms in one value."""
        return 1 if self.permutes(matrices) else self.size

    def carries(self, unit: int, matrices: np.ndarray, points: np.ndarray) -> np.ndarray:
        """By point and matrix, a cocycle for the homomorphism on the stabiliser that gives the power of one scalar.

        Only where the stabiliser holds scalar units of infinite order, which are to be divided out.
        """
        raise NotImplementedError


class ProjectivePoints(Points):
    """P^(n-1)(Z/N), for Gamma_0(N): f(cell, c v) = f(cell, v) / eta(c), and f(cell g, v g) = sign(det g)^s f(cell, v).

    >>> points = ProjectivePoints(2, DirichletCharacter(5, 2), 0)
    >>> points.size, [table.tolist() for table in points.pull(np.array([[[2, 0], [0, 2]]]))(np.array([3], np.int32))]
    (6, [[[3]], [[1]]])
    """

    def __init__(self, rank: int, character: DirichletCharacter, s: int) -> None:
        self.character, self.level, self.order, self.s = character, character.modulus, character.order, s
        # f(cell, c v) = zeta^twists[c] f(cell, v)
        self.twists = twists = -character.exponents().astype(np.int64) * (self.period // self.order) % self.period
        primes, tables = [], []
        for prime, exponent in flint.fmpz(self.level).factor():
            q = int(prime**exponent)
            # The residue that is c modulo q and 1 modulo the rest of the level.
            idempotent = self.level // q * pow(self.level // q, -1, q)
            tables.append(twists[(1 + (np.arange(q) - 1) * idempotent) % self.level].astype(np.int32))
            primes.append(int(prime))
        self.space = _native.ProjectiveSpace(rank, primes, tables, self.period)
        self.size = self.space.size

    def _move(self, matrices: np.ndarray, determinants: np.ndarray) -> Move:
        signs = np.where(determinants < 0, self.period // 2, 0).astype(np.int32)

        def move(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            targets, twists = self.space.act(points, matrices)
            if self.s:
                twists += signs
                twists -= (twists >= self.period) * np.int32(self.period)
            return targets, twists

        return move

    def twist_of_minus_one(self, size: int, tried: int | None = None) -> int | None:
        return super().twist_of_minus_one(size, 1)

    def pull(self, matrices: np.ndarray) -> Move:
        adjugates, determinants = _native.adjugates(np.ascontiguousarray(matrices))
        distinct, places = np.unique(determinants, return_inverse=True)
        if (np.gcd(distinct, self.level) > 1).any():
            raise RequestError("an operator that is not prime to the level needs the method flow and a field")
        inverses = np.array([pow(d, -1, self.level) for d in distinct.tolist()], np.int64)[places]
        return self._move(adjugates % self.level * inverses[:, None, None] % self.level, determinants)

    def push(self, matrices: np.ndarray) -> Move | None:
        return self._move(np.ascontiguousarray(matrices), arrays.determinants(matrices) if self.s else np.ones(1))

    def permutes(self, matrices: np.ndarray) -> bool:
        return bool((np.gcd(arrays.determinants(matrices), self.level) == 1).all())
