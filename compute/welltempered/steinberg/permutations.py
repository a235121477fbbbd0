"""The signed permutations: the stabiliser of the one Voronoi cell with n vectors, as a Coxeter group.

They act on the left of a basis, and so change the order and signs of its rows. The cell's orientation changes by the
sign of the permutation alone.
"""

from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np

from welltempered.arithmetic.arrays import runs, starts_of
from welltempered.steinberg.tuples import permutation_signs


def _codes(matrices: np.ndarray) -> np.ndarray:
    """A number below (2n + 1)^n for each signed permutation matrix."""
    rank = matrices.shape[-1]
    return np.asarray((matrices @ np.arange(1, rank + 1) + rank) @ (2 * rank + 1) ** np.arange(rank))


class SignedPermutations:
    """Generator i exchanges the vectors i and i + 1, and the last one negates the last vector.

    >>> group = SignedPermutations(4)
    >>> len(group.elements), len(group.loops())
    (384, 10)
    """

    def __init__(self, rank: int) -> None:
        identity = np.eye(rank, dtype=np.int64)
        self.rank, self.generators = rank, np.array([identity] * rank)
        for i in range(rank - 1):
            self.generators[i, [i, i + 1]] = identity[[i + 1, i]]
        self.generators[-1, -1, -1] = -1
        self._numbers = np.full((2 * rank + 1) ** rank, -1)
        self._numbers[_codes(identity)] = 0
        elements, words = [identity], [list[int]()]
        for element, word in zip(elements, words, strict=True):  # both grow, so the words are shortest ones
            for letter, moved in enumerate(self.generators @ element):
                if self._numbers[code := _codes(moved)] < 0:
                    self._numbers[code] = len(elements)
                    elements.append(moved)
                    words.append([*word, letter])
        self.elements = np.array(elements)
        self.signs = permutation_signs(abs(self.elements).argmax(axis=2))
        self._starts = starts_of(list(map(len, words)))
        self._steps = np.concatenate([self._walk(word) for word in words])

    def _walk(self, word: Sequence[int]) -> np.ndarray:
        """The steps from 1 along a word, as rows: the letter, and the numbers of the elements before and after it."""
        element, steps = self.elements[0], []
        for letter in word:
            before, element = element, self.generators[letter] @ element
            steps.append([letter, *self._numbers[_codes(np.array([before, element]))]])
        return np.array(steps, np.int64).reshape(-1, 3)

    def paths(self, matrices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The steps of a shortest path from 1 to each of these elements, and the place of the element of each step."""
        places, owners = runs(self._starts, self._numbers[_codes(matrices)])
        return self._steps[places], owners

    def loops(self) -> list[np.ndarray]:
        """The steps along each of Coxeter's relations. The elements that a loop passes form a group."""
        loops = []
        for i, j in combinations_with_replacement(range(self.rank), 2):
            order = {0: 1, 1: 4 if j == self.rank - 1 else 3}.get(j - i, 2)
            loops.append(self._walk([i, j] * order))
        return loops

    def sorting(self, bases: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each basis, the element that takes it to a form that depends on its lines alone, and that form."""
        firsts = np.take_along_axis(bases, (bases != 0).argmax(axis=2)[:, :, None], axis=2)
        positive = bases * np.sign(firsts)
        orders = np.lexsort(positive.transpose(2, 0, 1))
        elements = (self.elements[0] * np.sign(firsts))[np.arange(len(bases))[:, None], orders]
        return elements, elements @ bases
