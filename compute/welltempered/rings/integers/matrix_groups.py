"""Subgroups of GL_n(Z/N) from their generators, by the stabiliser chain of Schreier and Sims on row vectors."""

from collections.abc import Iterable
from functools import cached_property, lru_cache

import numpy as np

from welltempered import _native
from welltempered.errors import TooLargeError
from welltempered.runtime import spans

MOST_VECTORS = 2**20


def codes(rows: np.ndarray, level: int) -> np.ndarray:
    """Each row of residues as the digits of a number."""
    return np.asarray(rows @ level ** np.arange(rows.shape[-1] - 1, -1, -1))


def decoded(numbers: np.ndarray, level: int, length: int) -> np.ndarray:
    """The digits of each number in the base `level`, the highest first."""
    return np.asarray(numbers[:, None] // level ** np.arange(length - 1, -1, -1) % level)


def unit_inverses(units: np.ndarray, level: int) -> np.ndarray:
    """The inverse of each unit modulo the level."""
    distinct, places = np.unique(units % level, return_inverse=True)
    return np.array([pow(unit, -1, level) for unit in distinct.tolist()], np.int64)[places]


def inverses_modulo(stack: np.ndarray, level: int) -> np.ndarray:
    """The inverse of each matrix of a stack, modulo the level."""
    adjugates, determinants = _native.adjugates(np.ascontiguousarray(stack))
    return np.asarray(adjugates % level * unit_inverses(determinants, level)[:, None, None] % level)


def generated_units(generators: Iterable[int], level: int) -> set[int]:
    """The group of units modulo the level that these generate."""
    units = {1 % level}
    for generator in generators:
        coset = list(units)
        while (coset := [unit * generator % level for unit in coset])[0] not in units:
            units.update(coset)
    return units


@lru_cache(2)
def _shuffled(count: int) -> tuple[np.ndarray, np.ndarray]:
    """A fixed order of the vectors that is blind to their structure, and the place of each in it."""
    keys = np.arange(1, count + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    order = np.argsort((keys ^ keys >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9))
    return order, np.argsort(order)


class MatrixGroup:
    """The generators must have the rows of the identity above `row`.

    >>> MatrixGroup(np.array([[[1, 1], [0, 1]], [[1, 0], [1, 1]]]), 12).order
    1152
    """

    def __init__(self, generators: np.ndarray, level: int, row: int = 0) -> None:
        self.generators, self.level, self.row, self.rank = generators % level, level, row, generators.shape[1]
        if level**self.rank > MOST_VECTORS:
            raise TooLargeError(f"the level {level} is too large for generators: N^n must be at most 2^20")
        # For each image of the row: its place in the transversal, whose matrices have these images as that row.
        self._places = np.full(level**self.rank, -1, np.int32)
        front, parts, count = np.eye(self.rank, dtype=np.int64)[None] % level, [], 0
        while len(front):
            self._places[codes(front[:, row], level)] = np.arange(count, count + len(front))
            parts.append(front)
            count += len(front)
            images = codes(front[:, row] @ self.generators % level, level)
            found, places = np.unique(images, return_index=True)
            generator, source = np.divmod(places[self._places[found] < 0], len(front))
            front = front[source] @ self.generators[generator] % level
        self._transversal = np.concatenate(parts)
        self._inverses = inverses_modulo(self._transversal, level)
        self._stabiliser = self._find_stabiliser() if row + 1 < self.rank and len(generators) else None

    def _find_stabiliser(self) -> "MatrixGroup":
        """The stabiliser of this group's row, from those of Schreier's generators that enlarge it."""
        group = MatrixGroup(self.generators[:0], self.level, self.row + 1)
        for generator in self.generators:
            for span in spans(len(self._transversal), 2**15):
                missing = self._stripped(self._transversal[span] @ generator % self.level)[0]
                while len(missing := missing[~group.contains(missing)]):
                    more = np.concatenate([group.generators, missing[len(missing) // 2][None]])
                    group = MatrixGroup(more, self.level, self.row + 1)
        return group

    def _stripped(self, stack: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        places = self._places[codes(stack[:, self.row], self.level)]
        return stack @ self._inverses[places] % self.level, places >= 0

    def contains(self, stack: np.ndarray) -> np.ndarray:
        """Whether each matrix of a stack is in the group."""
        rest, found = self._stripped(stack % self.level)
        if self._stabiliser is None:
            return np.asarray(found & (rest == np.eye(self.rank, dtype=np.int64) % self.level).all(axis=(1, 2)))
        return np.asarray(found & self._stabiliser.contains(rest))

    @cached_property
    def order(self) -> int:
        """The number of its elements."""
        return len(self._transversal) * (self._stabiliser.order if self._stabiliser else 1)

    @cached_property
    def search_length(self) -> int:
        """About how many vectors `least` tries for each matrix."""
        own = min(len(self._transversal), 2 * len(self._places) // len(self._transversal))
        return own + (self._stabiliser.search_length if self._stabiliser else 0)

    def _least_places(self, stack: np.ndarray) -> np.ndarray:
        order, ranks = _shuffled(len(self._places))
        level, step = self.level, len(order) // len(self._transversal)
        if len(self._transversal) <= 2 * step:
            return np.asarray(ranks[codes(self._transversal[:, self.row] @ stack % level, level)].argmin(axis=1))
        # A large orbit is soon hit by trying all vectors in order.
        inverses, best = inverses_modulo(stack, level), np.full(len(stack), -1)
        for start in range(0, len(order), step + 1):
            if not len(pending := np.flatnonzero(best < 0)):
                break
            tried = decoded(order[start : start + step + 1], level, self.rank)
            places = self._places[codes(tried @ inverses[pending] % level, level)]
            best[pending] = places[np.arange(len(pending)), (places >= 0).argmax(axis=1)]
        return best

    def least(self, stack: np.ndarray) -> np.ndarray:
        """For each invertible x, the one matrix that names the coset Hx."""
        if len(self._transversal) > 1 and len(stack):
            parts = [self._least_places(stack[span]) for span in spans(len(stack), 2**19 // self.search_length + 1)]
            stack = self._transversal[np.concatenate(parts)] @ stack % self.level
        return self._stabiliser.least(stack) if self._stabiliser else stack
