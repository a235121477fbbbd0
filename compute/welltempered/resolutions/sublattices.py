"""The sublattices of one double coset, and how the group permutes them."""

import flint
import numpy as np

from welltempered import _native
from welltempered.arithmetic.arrays import product


class Sublattices:
    """The i-th is spanned by the rows of `bases[i]`, which is a times an element of the group with these generators.

    >>> len(Sublattices(np.diag([1, 5]), np.array([[[0, 1], [-1, 0]], [[1, 1], [0, 1]]])))
    6
    """

    def __init__(self, a: np.ndarray, generators: np.ndarray) -> None:
        self._numbers, bases = {self._name(a.tolist()): 0}, [a]
        for basis in bases:
            for moved in product(basis, generators):
                if self._numbers.setdefault(self._name(moved.tolist()), len(bases)) == len(bases):
                    bases.append(moved)
        self.bases = np.array(bases)
        self._adjugates, self._determinants = _native.adjugates(self.bases)
        self._exponent = int(flint.fmpz_mat(a.tolist()).snf()[len(a) - 1, len(a) - 1])
        self._permutations: dict[bytes, np.ndarray] = {}

    def __len__(self) -> int:
        return len(self.bases)

    @staticmethod
    def _name(basis: list[list[int]]) -> str:
        return str(flint.fmpz_mat(basis).hnf().entries())

    def numbers(self, bases: np.ndarray) -> np.ndarray:
        """For each of these bases, the number of the sublattice that it spans."""
        return np.array([self._numbers[self._name(basis)] for basis in bases.tolist()], np.int64)

    def preimages(self, g: np.ndarray) -> np.ndarray:
        """For each sublattice, the one that g takes to it."""
        key = (g % self._exponent).tobytes()
        if key not in self._permutations:
            self._permutations[key] = np.argsort(self.numbers(product(self.bases, g)))
        return self._permutations[key]

    def relative(self, matrices: np.ndarray, numbers: np.ndarray | int) -> np.ndarray:
        """Other bases of these sublattices, each as a unimodular matrix times the chosen one."""
        return product(matrices, self._adjugates[numbers]) // self._determinants[numbers][..., None, None]
