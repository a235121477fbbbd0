"""Sparse matrices modulo a prime below 2^31, and blocks of vectors with few non-zero rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from welltempered import _native
from welltempered.arithmetic.arrays import starts_of
from welltempered.linalg.modular import modular
from welltempered.runtime import spans


@dataclass(frozen=True, eq=False)
class Sparse:
    """Compressed rows. A place may occur twice, and an entry in a negative column is skipped."""

    starts: np.ndarray  # int64
    columns: np.ndarray  # int32
    values: np.ndarray  # uint32
    width: int
    p: int

    def __len__(self) -> int:
        return len(self.starts) - 1

    @staticmethod
    def of_table(columns: np.ndarray, values: np.ndarray, width: int, p: int) -> "Sparse":
        """The sparse matrix with equally many entries in each row, given by tables of their columns and values."""
        starts = np.arange(len(columns) + 1) * columns.shape[1]
        return Sparse(starts, columns.ravel(), values.ravel(), width, p)

    @staticmethod
    def stacked(parts: "Sequence[Sparse]") -> "Sparse":
        """The matrix of the rows of all the parts, end to end."""
        entries = [slice(part.starts[0], part.starts[-1]) for part in parts]
        return Sparse(
            starts_of(np.concatenate([np.diff(part.starts) for part in parts])),
            np.concatenate([part.columns[span] for part, span in zip(parts, entries, strict=True)]),
            np.concatenate([part.values[span] for part, span in zip(parts, entries, strict=True)]),
            max(part.width for part in parts),
            parts[0].p,
        )

    @staticmethod
    def zero(rows: int, width: int, p: int) -> "Sparse":
        """The zero matrix of this shape."""
        return Sparse(np.zeros(rows + 1, np.int64), np.zeros(0, np.int32), np.zeros(0, np.uint32), width, p)

    @property
    def entries(self) -> int:
        """The number of stored entries."""
        return int(self.starts[-1] - self.starts[0])

    def transposed(self) -> "Sparse":
        """The result has no place twice, and no zero."""
        starts, columns, values = _native.transpose(self.starts, self.columns, self.values, self.width, self.p)
        return Sparse(starts, columns, values, len(self), self.p)

    def merged(self) -> "Sparse":
        """The same matrix with sorted rows, no place twice, and no zero."""
        return Sparse(*_native.merge(self.starts, self.columns, self.values, self.width, self.p), self.width, self.p)

    def dense(self) -> np.ndarray:
        """The matrix as an array."""
        merged, out = self.transposed(), np.zeros((len(self), self.width), np.uint32)
        out[merged.columns, np.repeat(np.arange(self.width), np.diff(merged.starts))] = merged.values
        return out

    def take(self, rows: np.ndarray) -> "Sparse":
        """The matrix of these rows."""
        return self.select(rows, np.arange(self.width, dtype=np.int32), self.width)

    def select(self, rows: np.ndarray, places: np.ndarray, width: int, pivots: np.ndarray | None = None) -> "Sparse":
        """Some rows, with each column moved to its place. With pivots, each row is an equation solved for its pivot."""
        parts = _native.select_rows(
            self.starts, self.columns, self.values, rows.astype(np.int32), places, pivots, self.p
        )
        return Sparse(*parts, width, self.p)

    def part(self, start: int, stop: int) -> "Sparse":
        """The matrix of a run of rows, which shares this one's entries."""
        return Sparse(self.starts[start : stop + 1], self.columns, self.values, self.width, self.p)

    def apply(self, source: np.ndarray, out: np.ndarray | None = None, add: bool = False) -> np.ndarray:
        """`self @ source`. Rows are done in order, so `out` may be a later part of `source`."""
        if out is None:
            out = np.empty((len(self), source.shape[1]), np.uint32)
        if source.strides[1] != source.itemsize:
            source = np.ascontiguousarray(source)
        _native.multiply(self.starts, self.columns, self.values, source, out, self.p, add)
        return out


def places_of(chosen: np.ndarray, size: int) -> np.ndarray:
    """The position of each number below `size` among the chosen ones, or -1."""
    places = np.full(size, -1, np.int32)
    places[chosen] = np.arange(len(chosen), dtype=np.int32)
    return places


def scaled(array: np.ndarray, factor: int, p: int) -> np.ndarray:
    """Residues times a number."""
    if factor % p == 1:
        return array
    scalar = Sparse.of_table(np.zeros((1, 1), np.int32), np.array([factor % p], np.uint32), 1, p)
    return scalar.apply(array.reshape(1, -1)).reshape(array.shape)


class Block:
    """Vectors of length `size`, side by side. The rows of `values` are their entries at `cells`; the rest are zero.

    Without values they are unit vectors.
    """

    def __init__(self, size: int, cells: np.ndarray, values: np.ndarray | None = None) -> None:
        self.size, self.cells, self._values = size, cells, values

    @cached_property
    def values(self) -> np.ndarray:
        """The rows at the block's cells, with a column for each vector."""
        return np.eye(len(self.cells), dtype=np.uint32) if self._values is None else self._values

    @property
    def count(self) -> int:
        """How many vectors there are."""
        return len(self.cells) if self._values is None else int(self._values.shape[1])

    @property
    def are_units(self) -> bool:
        """Whether the vectors are the unit vectors at its cells."""
        return self._values is None

    @property
    def is_held(self) -> bool:
        """Whether `values` is small enough to ask for."""
        return True

    def hold(self) -> None:
        """From now on it `is_held`, whatever its size."""

    def part(self, lanes: slice, keep: bool = True) -> np.ndarray:
        """The values of some of the vectors. Without `keep`, nothing more is held afterwards."""
        return self.values[:, lanes]

    def combined(self, weights: np.ndarray, p: int) -> np.ndarray:
        """`values @ weights`."""
        return modular.product(self.values, weights, p)

    def times(self, matrix: Sparse) -> np.ndarray:
        """`matrix @ values`."""
        return matrix.apply(self.values)

    def add_paired(self, out: np.ndarray, cells: np.ndarray, others: np.ndarray, p: int) -> None:
        """Adds the products with other vectors, which have a row for each of these cells: `others.T @ rows(cells)`."""
        for span in spans(len(cells), 2**22 // self.count + 1):
            modular.add_product(out, others[span].T, self.rows(cells[span]), p)

    @cached_property
    def places(self) -> np.ndarray:
        """The row of `values` for each cell, or -1. One more -1 stands last, so that -1 leads to itself."""
        return places_of(self.cells, self.size + 1)

    @cached_property
    def support(self) -> np.ndarray:
        """Whether each entry is non-zero in some vector."""
        found = np.zeros(self.size, bool)
        found[self.cells] = self.are_units or self.values.any(axis=1)
        return found

    def rows(self, cells: np.ndarray) -> np.ndarray:
        """The rows at any cells, with zeros outside the block's own."""
        places = self.places[cells]
        values = self.values.take(places, axis=0)
        values[places < 0] = 0
        return values

    def transposed(self, cells: np.ndarray, weights: np.ndarray, p: int) -> Sparse:
        """A row for each vector, with its entries at these cells times their weights."""
        if self.are_units:
            entries, columns = (weights % p).astype(np.uint32), self.places[cells]
            return Sparse.of_table(columns[:, None], entries, len(self.cells), p).transposed()
        values = self.rows(cells)
        vectors, places = np.nonzero(values.T)
        entries = (values[places, vectors] * (weights[places].astype(np.int64) % p) % p).astype(np.uint32)
        starts = starts_of(np.bincount(vectors, minlength=values.shape[1]))
        return Sparse(starts, places.astype(np.int32), entries, len(cells), p)
