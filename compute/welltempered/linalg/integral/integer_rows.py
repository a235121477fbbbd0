"""Sparse matrices over Z, or over F_p with any small p, and their elimination by unit pivots."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from welltempered import _native
from welltempered.arithmetic.arrays import WORD, height, starts_of, widened
from welltempered.linalg.modular.sparse import Sparse

FILL = 2**25  # entries that an elimination over Z may add, before it leaves the rest to the dense core


@dataclass(frozen=True, eq=False)
class IntegerRows:
    """Compressed rows, each with the number of the coordinate that it gives. A place may occur twice."""

    starts: np.ndarray
    columns: np.ndarray
    values: np.ndarray  # machine integers or Python's
    targets: np.ndarray

    def __len__(self) -> int:
        return len(self.targets)

    @staticmethod
    def empty() -> "IntegerRows":
        """The matrix with no rows."""
        return IntegerRows(np.zeros(1, np.int64), np.zeros(0, np.int32), np.zeros(0, np.int64), np.zeros(0, np.int32))

    @staticmethod
    def of(starts: np.ndarray, columns: np.ndarray, values: np.ndarray, kept: np.ndarray) -> "IntegerRows":
        """The sparse rows that hold the `kept` entries alone, with the targets 0, 1, 2, ..."""
        places = np.flatnonzero(kept)
        targets = np.arange(len(starts) - 1, dtype=np.int32)
        return IntegerRows(np.searchsorted(places, starts), columns[places], values[places], targets)

    @staticmethod
    def stacked(parts: Sequence["IntegerRows"]) -> "IntegerRows":
        """The rows of all the parts, end to end, with the targets 0, 1, 2, ..."""
        parts = [IntegerRows.empty(), *parts]
        starts = starts_of(np.concatenate([np.diff(part.starts) for part in parts]))
        columns, values = np.concatenate([part.columns for part in parts]), np.concatenate([p.values for p in parts])
        return IntegerRows(starts, columns, values, np.arange(len(starts) - 1, dtype=np.int32))

    def modulo(self, width: int, p: int) -> Sparse:
        """The reduction modulo a prime, as a matrix with this many columns."""
        return Sparse(self.starts, self.columns, (self.values % p).astype(np.uint32), width, p)

    def dense(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """The part with these targets and columns. Both are increasing."""
        owners = np.repeat(self.targets, np.diff(self.starts))
        kept = np.isin(owners, rows) & np.isin(self.columns, columns)
        matrix = np.zeros((len(rows), len(columns)), self.values.dtype)
        places = np.searchsorted(rows, owners[kept]), np.searchsorted(columns, self.columns[kept])
        np.add.at(matrix, places, self.values[kept])
        return matrix

    def tried(self, block: np.ndarray, p: int = 0) -> np.ndarray | None:
        """`substituted` in machine integers, or None where they overflow."""
        out, values = block.astype(np.int64, order="C"), self.values % p if p else self.values
        return out if _native.substitute(self.starts, self.columns, values, self.targets, out, out, p) else None

    def substituted(self, block: np.ndarray, p: int = 0) -> np.ndarray:
        """The block, with each target's row set to that combination of its rows: the last target first."""
        if block.dtype != object and (out := self.tried(block, p)) is not None:
            return out
        out, values = block.astype(object), self.values.astype(object)
        for row in reversed(range(len(self))):
            span = slice(self.starts[row], self.starts[row + 1])
            out[self.targets[row]] = values[span] @ out[self.columns[span]]
        return out

    def substituted_sizes(self, sizes: np.ndarray) -> np.ndarray:
        """From bounds on the absolute values in each row of a block, the same after `substituted`."""
        return replace(self, values=abs(self.values)).substituted(widened(sizes, 1)[:, None])[:, 0]


@dataclass(frozen=True, eq=False)
class Elimination:
    """Each pivot is one unknown and one equation. The matrix is equivalent to an identity on those, beside the core."""

    unknowns: IntegerRows  # completes values of the other unknowns to a solution of the pivots' equations
    equations: IntegerRows  # completes a combination of the other equations to one with no pivot's unknown
    core: IntegerRows  # the other equations in the other unknowns, but for those that became zero


def eliminate(matrix: IntegerRows, width: int, p: int) -> Elimination:
    """The targets of the matrix are 0, 1, 2, ... Over F_p the core is empty.

    >>> matrix = IntegerRows(np.array([0, 2, 4]), np.int32([0, 1, 0, 1]), np.array([1, 2, 3, 2]), np.int32([0, 1]))
    >>> eliminate(matrix, 2, 0).core.values.tolist(), len(eliminate(matrix, 2, 2).unknowns)
    ([-4], 1)
    """
    if height(matrix.values) * int(np.diff(matrix.starts).max(initial=0)) >= WORD:
        return Elimination(
            IntegerRows.empty(), IntegerRows.empty(), replace(matrix, values=matrix.values.astype(object))
        )
    values = matrix.values.astype(np.int64, copy=False)
    parts = _native.unit_pivots(matrix.starts, matrix.columns, values, width, p, WORD if p else FILL)
    return Elimination(*(IntegerRows(*part) for part in parts))
