"""Chains on a complex with a group action: sums of terms x * (representative of an orbit) * (matrix)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import gcd, lcm

import numpy as np

from welltempered import _native
from welltempered.arithmetic.arrays import height, product, runs, starts_of, widened

NARROW = 2**22  # entries


@dataclass(frozen=True, eq=False)
class Stabilisers:
    """The stabilisers of some cells, end to end, with the sign by which each matrix acts on its cell's orientation."""

    starts: np.ndarray
    matrices: np.ndarray
    signs: np.ndarray

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, cell: int) -> tuple[np.ndarray, np.ndarray]:
        span = slice(self.starts[cell], self.starts[cell + 1])
        return self.matrices[span], self.signs[span]

    def __add__(self, other: "Stabilisers") -> "Stabilisers":
        starts = np.concatenate([self.starts[:-1], other.starts + self.starts[-1]])
        return Stabilisers(starts, np.concatenate([self.matrices, other.matrices]), np.append(self.signs, other.signs))

    @cached_property
    def orders(self) -> np.ndarray:
        """The order of each cell's stabiliser."""
        return np.diff(self.starts)

    @cached_property
    def halved(self) -> "Stabilisers":
        """One of each pair g, -g."""
        rows = self.matrices[:, 0]
        kept = rows[np.arange(len(rows)), (rows != 0).argmax(axis=1)] > 0
        return Stabilisers(self.starts // 2, self.matrices[kept], self.signs[kept])

    def take(self, cells: "np.ndarray | Sequence[int]") -> "Stabilisers":
        """The stabilisers of these cells, in this order."""
        chosen = np.asarray(cells, np.int64)
        places, _ = runs(self.starts, chosen)
        return Stabilisers(starts_of(self.orders[chosen]), self.matrices[places], self.signs[places])

    @cached_property
    def _cosets(self) -> _native.Cosets:
        return _native.Cosets(self.starts, self.matrices, self.signs)

    def __reduce__(self) -> tuple[type, tuple[np.ndarray, ...]]:
        # The kernel's object does not travel between processes.
        return Stabilisers, (self.starts, self.matrices, self.signs)

    def least(self, cells: np.ndarray, matrices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each cell times a matrix, the one matrix that names it, and the sign that this costs."""
        return self._cosets.least(cells, matrices)


def narrowed(array: np.ndarray, total: int = 0) -> np.ndarray:
    """A large table, or a part of one with so many entries in all, in the narrowest type. Readers widen it again."""
    is_large = max(array.size, total) >= NARROW
    return array.astype(np.min_scalar_type(-height(array) - 1)) if is_large else array


def distinct_terms(matrices: np.ndarray, *labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first place of each distinct matrix with its labels, and each one's number among those."""
    entries = matrices.reshape(len(matrices), matrices.shape[1] ** 2)
    return _native.distinct_rows(np.column_stack([*labels, entries]))


@dataclass(frozen=True, eq=False)
class Chain:
    """A sum of terms, each with a cell, a matrix and a numerator, over one denominator."""

    cells: np.ndarray
    matrices: np.ndarray
    numerators: np.ndarray
    denominator: int = 1

    def __len__(self) -> int:
        return len(self.cells)

    def __getitem__(self, chosen: "np.ndarray | slice") -> "Chain":
        return Chain(self.cells[chosen], self.matrices[chosen], self.numerators[chosen], self.denominator)

    @staticmethod
    def of(cell: int, matrix: np.ndarray, coefficient: int = 1) -> "Chain":
        """The chain of one term."""
        return Chain(np.array([cell], np.int32), matrix[None], np.array([coefficient]))

    @staticmethod
    def sum(chains: Sequence["Chain"]) -> "Chain":
        """The terms of some chains together, over a common denominator. They are not collected."""
        if len(chains) == 1:
            return chains[0]
        common = lcm(*(chain.denominator for chain in chains))
        return Chain(
            np.concatenate([chain.cells for chain in chains]),
            np.concatenate([chain.matrices for chain in chains]),
            np.concatenate([chain.scaled(common // chain.denominator).numerators for chain in chains]),
            common,
        )

    def scaled(self, numerator: int, denominator: int = 1) -> "Chain":
        """The chain times a fraction."""
        numerators = self.numerators if numerator == 1 else widened(self.numerators, abs(numerator)) * numerator
        return Chain(self.cells, self.matrices, numerators, self.denominator * denominator)

    def times(self, matrices: np.ndarray, numerators: np.ndarray, denominator: int = 1) -> "Chain":
        """The sum of this chain's translates by the matrices, with these coefficients."""
        moved = product(self.matrices[:, None], matrices[None]).reshape(-1, *matrices.shape[1:])
        products = np.multiply.outer(widened(self.numerators, height(numerators)), numerators).ravel()
        return Chain(np.repeat(self.cells, len(matrices)), moved, products, self.denominator * denominator)

    def substituted(self, images: "Sequence[Chain] | Mapping[int, Chain]") -> "Chain":
        """The image under the equivariant map that takes each representative to its chain in `images`."""
        parts = [images[cell].times(part.matrices, part.numerators, part.denominator) for cell, part in self.by_cell]
        return Chain.sum(parts) if parts else self

    def averaged(self, group: tuple[np.ndarray, np.ndarray]) -> "Chain":
        """The part on which a cell's stabiliser acts as it does on the cell."""
        return self.times(*group, len(group[1]))

    def collected(self, stabilisers: Stabilisers) -> "Chain":
        """The same chain with one term for each cell, in lowest terms."""
        matrices, signs = stabilisers.least(self.cells, self.matrices)
        firsts, classes = distinct_terms(matrices, self.cells)
        terms = widened(self.numerators, len(self)) * signs
        sums = np.zeros(len(firsts), terms.dtype)
        np.add.at(sums, classes, terms)
        kept = np.flatnonzero(sums)
        common = gcd(int(np.gcd.reduce(sums)), self.denominator) if self.denominator > 1 else 1
        numerators = widened(widened(sums[kept], common) // common, 1)
        return Chain(self.cells[firsts[kept]], matrices[firsts[kept]], numerators, self.denominator // common)

    @cached_property
    def by_cell(self) -> list[tuple[int, "Chain"]]:
        """The terms of each orbit."""
        if not len(self):
            return []
        ordered = self[np.argsort(self.cells, kind="stable")]
        ends = [0, *(np.flatnonzero(np.diff(ordered.cells)) + 1).tolist(), len(self)]
        return [(int(ordered.cells[start]), ordered[start:end]) for start, end in pairwise(ends)]

    def residues(self, p: int) -> np.ndarray:
        """The coefficients modulo a prime below 2^31."""
        return ((self.numerators % p).astype(np.int64) * pow(self.denominator, -1, p) % p).astype(np.uint32)


@dataclass(frozen=True, eq=False)
class Chains(Sequence[Chain]):
    """Many chains, end to end. The matrices may be `narrowed`."""

    starts: np.ndarray
    cells: np.ndarray
    matrices: np.ndarray
    numerators: np.ndarray
    denominators: np.ndarray

    @staticmethod
    def of(chains: Sequence[Chain], size: int) -> "Chains":
        """These chains in one table. `size` is that of their matrices."""
        return Chains(
            starts_of([len(chain) for chain in chains]),
            np.concatenate([np.zeros(0, np.int32), *(chain.cells for chain in chains)]),
            np.concatenate([np.zeros((0, size, size), np.int64), *(chain.matrices for chain in chains)]),
            np.concatenate([np.zeros(0, np.int64), *(chain.numerators for chain in chains)]),
            np.array([chain.denominator for chain in chains], object),
        )

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, row: int) -> Chain:  # type: ignore[override]
        span = slice(self.starts[row], self.starts[row + 1])
        matrices = self.matrices[span].astype(np.int64, copy=False)
        return Chain(self.cells[span], matrices, self.numerators[span], int(self.denominators[row]))

    def part(self, rows: range) -> "Chains":
        """The chains in a range of places."""
        starts = self.starts[rows.start : rows.stop + 1]
        span, denominators = slice(starts[0], starts[-1]), self.denominators[rows.start : rows.stop]
        return Chains(starts - starts[0], self.cells[span], self.matrices[span], self.numerators[span], denominators)

    def __add__(self, other: "Chains") -> "Chains":
        return Chains(
            np.append(self.starts[:-1], other.starts + self.starts[-1]),
            np.append(self.cells, other.cells),
            np.concatenate([self.matrices, other.matrices]),
            np.append(self.numerators, other.numerators),
            np.append(self.denominators, other.denominators),
        )

    def __iter__(self) -> Iterator[Chain]:
        return map(self.__getitem__, range(len(self)))

    @cached_property
    def owners(self) -> np.ndarray:
        """The chain that each term belongs to."""
        return np.repeat(np.arange(len(self)), np.diff(self.starts))
