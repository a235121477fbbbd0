"""The Chinese remainder theorem, for integers of any size whose residues come one prime at a time.

Large arrays modulo primes below 2^31 are lifted in machine words, by `modular.lifting` and `modular.lifted`.
"""

from collections.abc import Sequence

import numpy as np


class Remainders:
    """An array of integers, known modulo the product of the primes added so far.

    >>> known = Remainders()
    >>> for p in (11, 13):
    ...     known.add([-40 % p, 7], p)
    >>> known.modulus, known.centred().tolist()
    (143, [-40, 7])
    """

    def __init__(self) -> None:
        self.modulus = 1
        self._values = np.zeros(1, object)

    def add(self, residues: np.ndarray | Sequence[int], p: int) -> None:
        """Takes in the residues modulo a new prime. They have the same shape each time."""
        digits = (np.asarray(residues, object) - self._values % p) * pow(self.modulus, -1, p) % p
        self._values = self._values + digits * self.modulus
        self.modulus *= p

    def centred(self) -> np.ndarray:
        """The Python integers of least absolute value with these residues. They are right below half the modulus."""
        half = self.modulus // 2
        return (self._values + half) % self.modulus - half
