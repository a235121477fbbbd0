"""Moves a few vectors of a module with a highest weight by very many matrices, modulo a prime.

The image of the highest vector is linear in some monomials in the minors of the matrix's first rows. Any other vector
is a sum of translates of the highest one.
"""

from itertools import combinations, combinations_with_replacement, pairwise, permutations, product
from math import comb

import numpy as np

from welltempered.arithmetic import arrays
from welltempered.coefficients.highest_weights import HighestWeight
from welltempered.errors import ComputationError
from welltempered.linalg.modular import modular

SPARE_SAMPLES, SAMPLE_HEIGHT, TRANSLATE_HEIGHT = 8, 1000, 9


def _minors(stack: np.ndarray, most: int, p: int) -> list[np.ndarray]:
    """For each k up to `most`, the minors of the first k rows, by set of columns and matrix."""
    rows, rank = stack.transpose(1, 2, 0) % p, stack.shape[1]
    known: dict[tuple[int, ...], np.ndarray] = {(j,): rows[0, j] for j in range(rank)}
    for k in range(2, most + 1):
        for own in combinations(range(rank), k):
            terms = (rows[k - 1, j] * known[own[:i] + own[i + 1 :]] for i, j in enumerate(own))
            total = np.zeros(len(stack), np.int64)
            for term in terms:
                total = (term - total) % p
            known[own] = total
    return [np.array([known[own] for own in combinations(range(rank), k)]) for k in range(1, most + 1)]


class Flags:
    """The highest vector times rho(g) is `monomials(g)` times `matrix`. The weight must end in 0."""

    def __init__(self, module: HighestWeight, p: int) -> None:
        self.p, rank, source = p, len(module.weight), np.random.default_rng(0)
        steps = [a - b for a, b in pairwise(module.weight)]
        factors = [[(k, j) for j in range(comb(rank, k + 1))] for k in range(rank - 1)]
        choices = (combinations_with_replacement(own, step) for own, step in zip(factors, steps, strict=True))
        self._monomials = [sum(parts, ()) for parts in product(*choices)]
        self._depth = max(k + 1 for k, step in enumerate(steps) if step)
        samples = source.integers(-SAMPLE_HEIGHT, SAMPLE_HEIGHT, (module.size + SPARE_SAMPLES, rank, rank))
        highest = np.zeros((len(samples), module.size, 1), np.uint32)
        highest[:, module.highest] = 1
        images = module.action(samples, p)(np.arange(len(samples)), highest)[:, :, 0]
        form = modular.echelon(np.hstack([self.monomials(samples), images]), p)
        if len(form.pivots) != module.size or form.pivots.max() >= len(self._monomials):
            raise ComputationError(f"the minors of a matrix do not give its action modulo {p}")
        self._monomials, self.matrix = [self._monomials[i] for i in form.pivots], form.rest[:, -module.size :]
        # The permutations come first, so that a vector of an extreme weight is one translate.
        shuffles = np.eye(rank, dtype=np.int64)[list(permutations(range(rank)))]
        others = source.integers(-TRANSLATE_HEIGHT, TRANSLATE_HEIGHT + 1, (2 * len(samples), rank, rank))
        moves = np.concatenate([shuffles, others])
        translates = modular.product(self.monomials(moves), self.matrix, p)
        kept = modular.echelon(translates, p).rows
        self._moves, self._to_translates = moves[kept], modular.inverse(translates[kept], p)

    def monomials(self, stack: np.ndarray) -> np.ndarray:
        """A row of residues for each matrix."""
        minors, columns = _minors(stack, self._depth, self.p), []
        for (first_k, first_j), *others in self._monomials:
            column = minors[first_k][first_j]
            for k, j in others:
                column = column * minors[k][j] % self.p
            columns.append(column.astype(np.uint32))
        return np.stack(columns, axis=1)

    def translates(self, vector: np.ndarray) -> list[tuple[np.ndarray, int]]:
        """Matrices h and residues c, such that the vector is the sum of c times the highest vector times rho(h)."""
        coefficients = modular.product(vector[None], self._to_translates, self.p)[0]
        return [(self._moves[i], int(coefficients[i])) for i in np.flatnonzero(coefficients)]

    def moved(self, move: np.ndarray, stack: np.ndarray) -> np.ndarray:
        """The `monomials` of one matrix times each of a stack."""
        return self.monomials(arrays.product(move[None], stack))
