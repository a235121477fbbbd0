"""Equivariant maps between free modules over the group ring."""

from dataclasses import dataclass

import numpy as np

from welltempered.arithmetic.arrays import starts_of, widened
from welltempered.complexes.chains import distinct_terms


@dataclass(frozen=True, eq=False)
class Words:
    """The image of each generator: a sum of letters coefficient * generator * matrices[element]."""

    starts: np.ndarray
    generators: np.ndarray
    elements: np.ndarray
    coefficients: np.ndarray
    matrices: np.ndarray

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, owner: int) -> "Words":
        """One word, with its own matrices alone."""
        return self.part(slice(self.starts[owner], self.starts[owner + 1]))

    def part(self, span: slice) -> "Words":
        """Some letters, as one word."""
        used, elements = np.unique(self.elements[span], return_inverse=True)
        starts = np.array([0, len(elements)])
        return Words(starts, self.generators[span], elements, self.coefficients[span], self.matrices[used])

    @property
    def owners(self) -> np.ndarray:
        """For each letter, the number of the generator whose image holds it."""
        return np.repeat(np.arange(len(self)), np.diff(self.starts))

    @staticmethod
    def of(count: int, letters: np.ndarray, matrices: np.ndarray) -> "Words":
        """From rows (owner, generator, element, coefficient), with like letters added up."""
        firsts, names = distinct_terms(matrices)
        owners, generators, elements = letters[:, 0], letters[:, 1], names[letters[:, 2]]
        order = np.lexsort((elements, generators, owners))
        owners, generators, elements = owners[order], generators[order], elements[order]
        fresh = np.ones(len(order), bool)
        fresh[1:] = (np.diff(owners) != 0) | (np.diff(generators) != 0) | (np.diff(elements) != 0)
        heads = np.flatnonzero(fresh)
        sums = np.add.reduceat(widened(letters[order, 3], len(order)), heads).astype(np.int64)
        heads, sums = heads[sums != 0], sums[sums != 0]
        used, elements = np.unique(elements[heads], return_inverse=True)
        starts = starts_of(np.bincount(owners[heads], minlength=count))
        return Words(
            starts, generators[heads].astype(np.int32), elements.astype(np.int32), sums, matrices[firsts[used]]
        )

    @staticmethod
    def scalar(count: int, a: np.ndarray) -> "Words":
        """Each generator times one matrix."""
        places = np.arange(count, dtype=np.int32)
        return Words(np.arange(count + 1), places, 0 * places, np.ones(count, np.int64), a[None])
