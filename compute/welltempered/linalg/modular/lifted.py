"""Arrays of bounded integers that are cheap to compute modulo a prime, and wanted modulo many."""

from collections.abc import Callable, Mapping
from math import prod

import numpy as np

from welltempered.arithmetic.arrays import WORD
from welltempered.arithmetic.prime_fields import split_primes


def times(a: np.ndarray, b: "np.ndarray | int", p: int) -> np.ndarray:
    """The entrywise product of residues."""
    products = a * np.asarray(b, np.uint64)
    products -= products // np.uint64(p) * np.uint64(p)  # numpy vectorises this division, but not the remainder
    return products.astype(np.uint32)


def centred(residues: Mapping[int, np.ndarray]) -> np.ndarray:
    """The integers of least size with these residues modulo each prime: machine words where they fit, else Python's.

    >>> centred({11: np.array([4, 7], np.uint32), 13: np.array([12, 7], np.uint32)}).tolist()
    [-40, 7]
    """
    array = LiftedArray(residues.__getitem__, (prod(residues) - 1) // 2)
    for p in residues:
        array.modulo(p)
    return array.exact()


class LiftedArray:
    """Once the primes seen determine the integers, further ones cost only a reduction.

    >>> array = LiftedArray(lambda p: np.array([-(3**50) % p], np.uint32), 3**50)
    >>> array.exact().tolist() == [-(3**50)], array.modulo(7).tolist()
    (True, [5])
    """

    def __init__(self, compute: Callable[[int], np.ndarray], bound: int) -> None:
        self._compute, self.bound = compute, bound
        self._digits: dict[int, np.ndarray] = {}  # of the entries plus the bound, in the mixed radix of the primes
        self._last = 0, np.zeros(0, np.uint32)

    def _from_digits(self, p: int) -> np.ndarray:
        total, radix, modulus = np.uint64(-self.bound % p), 1, np.uint64(p)
        for count, (prime, digits) in enumerate(self._digits.items(), 1):
            total, radix = total + digits * np.uint64(radix), radix * prime % p
            if count % 3 == 0 or count == len(self._digits):  # three products fit a word
                total -= total // modulus * modulus
        return np.asarray(total, np.uint32)

    def modulo(self, p: int) -> np.ndarray:
        """The residues of the integers modulo a prime."""
        if self._last[0] != p:
            modulus, values = prod(self._digits), self._from_digits(p)
            if modulus <= 2 * self.bound and p not in self._digits:
                known, values = values, self._compute(p)
                self._digits[p] = times(values + (np.uint32(p) - known), pow(modulus, -1, p), p)
            self._last = p, values
        return self._last[1]

    def exact(self) -> np.ndarray:
        """The integers themselves, from as many primes as their bound asks for."""
        primes = split_primes(1)
        while prod(self._digits) <= 2 * self.bound:
            self.modulo(next(primes))
        total = np.zeros((), np.int64 if 2 * self.bound < WORD else object)
        for prime, digits in reversed(self._digits.items()):
            total = total * prime + digits.astype(total.dtype)
        return np.asarray(total - self.bound)
