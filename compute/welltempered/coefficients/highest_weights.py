"""The algebraic representation of GL_n with a highest weight. Over Z and modulo p it is the dual Weyl module.

Modulo a prime, a matrix is a product of shears and a diagonal matrix, and every shear in one direction is conjugate
to a single one by a diagonal matrix. So a few fixed sparse matrices and some scalings act for a whole stack at once.
"""

from abc import abstractmethod
from functools import lru_cache
from itertools import combinations, pairwise, permutations
from math import lcm

import flint
import numpy as np

from welltempered import _native
from welltempered.arithmetic.arrays import determinants, starts_of, widened
from welltempered.coefficients.modules import Action, Module
from welltempered.coefficients.tableaux import Tableaux
from welltempered.errors import RequestError
from welltempered.linalg.modular.sparse import Sparse

DENSE = 24  # up to this size, writing the matrices down is the faster way to apply them
REDUCED = 2**22  # entries of shears that are kept modulo primes

Shear = tuple[int, int, np.ndarray]  # e_i -> e_i + t e_j, with a t for each matrix


def compounds(stack: np.ndarray, k: int) -> np.ndarray:
    """The k-th exterior power of each matrix.

    >>> compounds(np.diag([2, 3, 5])[None], 2)[0].diagonal().tolist()
    [6, 10, 15]
    """
    if k == 1:
        return stack
    subsets = np.array(list(combinations(range(stack.shape[1]), k)))
    blocks = stack[:, subsets[:, None, :, None], subsets[None, :, None, :]]
    return determinants(blocks.reshape(-1, k, k)).reshape(blocks.shape[:3])


def _inverses(residues: np.ndarray, p: int) -> np.ndarray:
    return np.array([x and pow(x, -1, p) for x in residues.tolist()], np.int64)


def _factored(stack: np.ndarray, p: int) -> tuple[list[Shear], np.ndarray, list[Shear]]:
    """Each matrix as the product of some shears, a diagonal matrix and more shears. It may be singular."""
    a, size = stack % p, stack.shape[1]
    left: list[Shear] = []
    right: list[Shear] = []

    def add_row(i: int, j: int, t: np.ndarray) -> None:
        if t.any():
            a[:, i] = (a[:, i] + t[:, None] * a[:, j]) % p
            left.append((i, j, -t % p))

    def add_column(i: int, j: int, t: np.ndarray) -> None:
        if t.any():
            a[:, :, j] = (a[:, :, j] + t[:, None] * a[:, :, i]) % p
            right.insert(0, (i, j, -t % p))

    for j in range(size - 1):
        for k in range(j + 1, size):
            add_column(k, j, (~a[:, j:, j].any(axis=1)).astype(np.int64))
        for k in range(j + 1, size):
            add_row(j, k, ((a[:, j, j] == 0) & (a[:, k, j] != 0)).astype(np.int64))
        inverse = _inverses(a[:, j, j], p)
        for k in range(j + 1, size):
            add_row(k, j, -a[:, k, j] * inverse % p)
            add_column(j, k, -a[:, j, k] * inverse % p)
    return left, a.diagonal(axis1=1, axis2=2), right


class ShearModule(Module):
    """A module with a basis of weight vectors, on which the shears e_i -> e_i + e_j are known modulo a prime."""

    def __init__(self, weights: np.ndarray, twist: int) -> None:
        """The basis vectors have these weights, once the power `twist` of the determinant is taken out."""
        self.size, self._weights, self._twist = len(weights), weights.T.copy(), twist

    @abstractmethod
    def _shear(self, i: int, j: int, transposed: bool, p: int) -> Sparse:
        """The matrix of the shear e_i -> e_i + e_j, or of its transpose, as it acts on columns."""

    def _twists(self, diagonals: np.ndarray, p: int) -> np.ndarray:
        """The power of the determinant."""
        determinant = np.ones(len(diagonals), np.int64)
        for entries in diagonals.T:
            determinant = determinant * entries % p
        if self._twist < 0 and not determinant.all():
            raise RequestError(f"with a negative weight an operator must be prime to the characteristic {p}")
        return np.array([pow(d, self._twist, p) for d in determinant.tolist()], np.uint32)

    def _factored_action(self, stack: np.ndarray, p: int, transposed: bool) -> Action:
        left, diagonals, right = _factored(stack, p)
        before, after = (right[::-1], left[::-1]) if transposed else (left, right)
        torus = [
            *zip(self._weights, diagonals.T, strict=True),
            (np.ones(self.size, np.int64), self._twists(diagonals, p)),
        ]

        def prepared(i: int, j: int, t: np.ndarray) -> tuple[Sparse, np.ndarray, np.ndarray, np.ndarray]:
            first, second = (t, _inverses(t, p)) if transposed else (_inverses(t, p), t)
            return self._shear(i, j, transposed, p), self._weights[j], first, second

        stages = [[prepared(*shear) for shear in shears] for shears in (before, after)]

        def scale(x: np.ndarray, weights: np.ndarray, bases: np.ndarray) -> None:
            if (bases != 1).any():
                _native.scale_by_powers(
                    x.reshape(self.size, -1), weights, bases.astype(np.uint32).repeat(x.shape[2]), p
                )

        def shear(stage: int, which: np.ndarray, x: np.ndarray) -> np.ndarray:
            for matrix, weights, first, second in stages[stage]:
                if len(moved := np.flatnonzero(first[which])):
                    part = x if len(moved) == len(which) else x.take(moved, axis=1)
                    scale(part, weights, first[which[moved]])
                    part = matrix.apply(part.reshape(self.size, -1)).reshape(part.shape)
                    scale(part, weights, second[which[moved]])
                    if len(moved) == len(which):
                        x = part
                    else:
                        x[:, moved] = part
            return x

        def act(which: np.ndarray, vectors: np.ndarray) -> np.ndarray:
            x = shear(0, which, vectors.transpose(1, 0, 2).copy())
            for weights, bases in torus:
                scale(x, weights, bases[which])
            return np.ascontiguousarray(shear(1, which, x).transpose(1, 0, 2))

        return act

    def action(self, stack: np.ndarray, p: int, transposed: bool = False) -> Action:
        return (super().action if self.size <= DENSE else self._factored_action)(stack, p, transposed)

    def modulo(self, stack: np.ndarray, p: int) -> np.ndarray:
        identities = np.broadcast_to(np.eye(self.size, dtype=np.uint32), (len(stack), self.size, self.size))
        return self._factored_action(stack, p, True)(np.arange(len(stack)), identities)


class HighestWeight(ShearModule):
    """The weight (g, 0, ..., 0) is Sym^g: the forms of degree g in e_1, ..., e_n, with e_i -> (row i of the matrix).

    >>> HighestWeight((2, 0)).exact(np.array([[[1, 2], [0, 3]]]))[0].tolist()
    [[1, 4, 4], [0, 3, 6], [0, 0, 9]]
    """

    def __init__(self, weight: tuple[int, ...]) -> None:
        self.weight, self._shape = weight, tuple(w - weight[-1] for w in weight)
        tableaux = Tableaux(self._shape)
        super().__init__(np.array(tableaux.weights()), weight[-1])
        self.highest = list(map(tuple, self._weights.T.tolist())).index(self._shape)  # the place of the highest vector
        self._straightening = tableaux.straightening_norm()
        self._shears = {}
        for i, j in permutations(range(len(weight)), 2):
            rows = tableaux.shear(i, j)
            columns = np.array([column for row in rows for column in row], np.int32)
            entries = widened(np.array([x for row in rows for x in row.values()], object), 1)
            starts, order = starts_of(list(map(len, rows))), np.argsort(columns, kind="stable")
            owners = np.repeat(np.arange(self.size, dtype=np.int32), np.diff(starts))
            self._shears[i, j, True] = starts, columns, entries
            self._shears[i, j, False] = starts_of(np.bincount(columns)), owners[order], entries[order]
        self._reduced: dict[tuple[int, int, bool, int], Sparse] = {}

    def _shear(self, i: int, j: int, transposed: bool, p: int) -> Sparse:
        if (found := self._reduced.get(key := (i, j, transposed, p))) is None:
            starts, columns, entries = self._shears[i, j, transposed]
            if len(self._reduced) > max(4 * len(self._shears), REDUCED // len(entries)):
                self._reduced.clear()
            self._reduced[key] = found = Sparse(starts, columns, (entries % p).astype(np.uint32), self.size, p)
        return found

    def norm(self, stack: np.ndarray) -> int:
        norm = self._straightening
        for k, (a, b) in enumerate(pairwise((*self._shape, -max(self._twist, 0))), 1):
            if a > b:
                norm *= int(abs(widened(compounds(stack, k), 2**10)).sum(axis=2).max(initial=1)) ** (a - b)
        return norm

    def denominator(self, stack: np.ndarray) -> int:
        return int(lcm(*np.unique(determinants(stack)).tolist()) ** -self._twist) if self._twist < 0 else 1

    def traces(self, stack: np.ndarray) -> list[int]:
        """The trace of each matrix on the module, by the identity of Jacobi and Trudi."""
        traces, rank = [], len(self.weight)
        for matrix in map(flint.fmpz_mat, stack.tolist()):
            recurrence, complete = matrix.charpoly().coeffs()[:-1], [0] * (rank - 1) + [1]
            for _ in range(self._shape[0] + rank):
                complete.append(-sum(int(c) * h for c, h in zip(recurrence, complete[-rank:], strict=True)))
            rows = [[complete[rank - 1 + part - i + j] for j in range(rank)] for i, part in enumerate(self._shape)]
            traces.append(int(flint.fmpz_mat(rows).det() * matrix.det() ** (self._twist % 2)))
        return traces


@lru_cache(8)
def highest_weight(weight: tuple[int, ...]) -> HighestWeight:
    """The representation of GL_n with this highest weight."""
    return HighestWeight(weight)
