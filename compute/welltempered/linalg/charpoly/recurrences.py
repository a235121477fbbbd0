"""The characteristic polynomial of a large matrix of small integers, modulo many primes at once.

This is Wiedemann's method. The numbers v A^k u satisfy a recurrence that divides the characteristic polynomial. With
one row of v for each prime, a step is a single product of doubles, in which every sum is exact. If the recurrence is
short by a few degrees, the traces of the first powers of A give the missing factor.
"""

from collections.abc import Sequence

import numpy as np
from flint import nmod_poly

from welltempered.arithmetic.pari import pari
from welltempered.linalg.matrices import integer_product
from welltempered.runtime import report

# The most degrees that traces supply, the most that one step advances, and the largest column sum of a step.
SHORTFALL, STRIDE, GROWTH = 12, 8, 2**24


def growth(matrix: np.ndarray) -> int:
    """The most by which the matrix multiplies the largest entry of a row."""
    return max(int(abs(matrix).sum(axis=0).max()), 1)


class Recurrences:
    """Finds characteristic polynomials by recurrences, for a square int64 matrix of `growth` at most GROWTH."""

    def __init__(self, matrix: np.ndarray) -> None:
        self._matrix, self._size, source = matrix, len(matrix), np.random.default_rng(0)
        self._start = source.integers(-(2**20), 2**20, self._size)
        self._step, probes = matrix, [source.integers(1, 9, (self._size, 1))]
        while len(probes) < STRIDE and growth(self._step) * growth(matrix) <= GROWTH:
            probe = integer_product(matrix, probes[-1])
            if growth(probe) > GROWTH << 10:
                break
            self._step = integer_product(self._step, matrix)
            probes.append(probe)
        self._probes = np.hstack(probes)
        self.prime_limit = min(2**52 // growth(self._step), 2**62 // growth(self._probes))
        self._powers = [np.eye(self._size, dtype=np.int64)]

    def _sequences(self, primes: Sequence[int]) -> np.ndarray:
        moduli, step, terms = np.array(primes, float)[:, None], self._step.astype(float), []
        rows, steps = np.tile(self._start.astype(float), (len(primes), 1)), 2 * self._size // self._probes.shape[1] + 1
        for done in range(steps):
            rows -= np.rint(rows / moduli) * moduli
            terms.append(rows.astype(np.int64) @ self._probes)
            rows = rows @ step
            report("characteristic polynomial", done + 1, steps)
        return np.hstack(terms)[:, : 2 * self._size]

    def _trace(self, k: int) -> int:
        while len(self._powers) <= (k + 1) // 2:
            self._powers.append(integer_product(self._powers[-1], self._matrix))
        a, b = self._powers[k // 2], self._powers[(k + 1) // 2]
        return int(integer_product(a.reshape(1, -1), b.T.reshape(-1, 1))[0, 0])

    def charpolys(self, primes: Sequence[int]) -> list[nmod_poly | None]:
        """The characteristic polynomial modulo each prime below `prime_limit`; None for too short a recurrence."""
        gp, n, found = pari(), self._size, list[nmod_poly | None]()
        leading = [1]  # the top coefficients, by Newton's identities
        traces: list[int] = []
        for p, terms in zip(primes, self._sequences(primes).tolist(), strict=True):
            one = gp.Mod(1, p)
            cofactor = gp.halfgcd(gp("x") ** (2 * n) * one, gp.Pol(terms) * one)[0][1, 1]
            minimal = nmod_poly([int(c) for c in (cofactor / cofactor.pollead()).lift().Vecrev()], p)
            missing = n - minimal.degree()
            if missing > SHORTFALL:
                found.append(None)
                continue
            for k in range(len(leading), missing + 1):
                traces.append(self._trace(k))
                leading.append(-sum(leading[k - i] * traces[i - 1] for i in range(1, k + 1)) // k)
            inverse = minimal.reverse().inverse_series_trunc(missing + 1)
            rest = nmod_poly([c % p for c in leading], p).mul_low(inverse, missing + 1)
            found.append(minimal * nmod_poly([rest[i] for i in reversed(range(missing + 1))], p))
        return found
