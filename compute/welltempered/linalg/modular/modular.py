"""Dense matrices modulo a prime below 2^31, as arrays of uint32."""

from dataclasses import dataclass

import numpy as np

from welltempered import _native
from welltempered.errors import ComputationError
from welltempered.runtime import in_parallel, report, spans, threads

SHARED = 2**24  # multiplications, from which on threads pay
PIECE = 2**32  # and how many make one piece, which bounds the wait for Ctrl-C
FEW_ROWS = 32


def add_product(out: np.ndarray, a: np.ndarray, b: np.ndarray, p: int, factor: int = 1) -> None:
    """out += factor * a @ b. The factors may have any strides."""
    (rows, inner), columns, factor = a.shape, b.shape[1], factor % p
    if (work := rows * inner * columns) < SHARED:
        return _native.add_product(out, a, b, factor, p) if work else None
    longest = max(rows, inner // 4, columns)
    length = longest if longest in (rows, columns) else inner
    pieces = spans(length, -(-length // (16 * threads() * (work // PIECE + 1))) * 16)

    def add(span: slice) -> np.ndarray | None:
        if longest == rows:
            _native.add_product(out[span], a[span], b, factor, p)
        elif longest == columns:
            _native.add_product(out[:, span], a, b[:, span], factor, p)
        else:
            _native.add_product(part := np.zeros(out.shape, np.uint32), a[:, span], b[span], factor, p)
            return part
        return None

    for done, part in enumerate(in_parallel(add, pieces)):
        if work > PIECE:
            report("dense product", done, len(pieces))
        if part is not None:
            part += out
            np.minimum(part, part - np.uint32(p), out=out)


def product(a: np.ndarray, b: np.ndarray, p: int) -> np.ndarray:
    """The product of two matrices modulo p."""
    out = np.zeros((len(a), b.shape[1]), np.uint32)
    add_product(out, a, b, p)
    return out


@dataclass(frozen=True, eq=False)
class Echelon:
    """The reduced row echelon form of a matrix. It is the identity on the pivot columns and `rest` on the free ones."""

    rows: np.ndarray  # the rows that do not depend on earlier ones
    pivots: np.ndarray
    free: np.ndarray
    rest: np.ndarray

    @staticmethod
    def empty(width: int) -> "Echelon":
        """The form of a matrix with no rows."""
        return Echelon(np.zeros(0, np.int64), np.zeros(0, np.int64), np.arange(width), np.zeros((0, width), np.uint32))

    @staticmethod
    def of_kernel(vectors: np.ndarray, p: int) -> "Echelon":
        """The echelon form of any matrix whose kernel these columns span. It names no rows.

        >>> form = Echelon.of_kernel(np.array([[6], [5], [1]], np.uint32), 7)
        >>> form.pivots.tolist(), form.rest.tolist()
        ([0, 1], [[1], [2]])
        """
        # The pivots come as early as they can, so the free columns come as late.
        last, dual = len(vectors) - 1, echelon(np.ascontiguousarray(vectors[::-1].T), p)
        order = np.argsort(-dual.pivots)
        rest = np.ascontiguousarray(dual.rest[order].T[::-1])
        return Echelon(dual.rows[:0], last - dual.free[::-1], last - dual.pivots[order], np.where(rest, p - rest, 0))

    def kernel(self, lanes: slice, p: int) -> np.ndarray:
        """Some of the basis of the kernel, as columns."""
        out = np.zeros((len(self.pivots) + len(self.free), lanes.stop - lanes.start), np.uint32)
        out[self.free[lanes], np.arange(out.shape[1])] = 1
        rest = self.rest[:, lanes]
        out[self.pivots] = np.where(rest, p - rest, 0)
        return out

    def combined(self, weights: np.ndarray, p: int) -> np.ndarray:
        """The basis of the kernel times a matrix."""
        out = np.empty((len(self.pivots) + len(self.free), weights.shape[1]), np.uint32)
        add_product(pivots := np.zeros((len(self.pivots), weights.shape[1]), np.uint32), self.rest, weights, p, -1)
        out[self.free], out[self.pivots] = weights, pivots
        return out

    def extended(self, more: "Echelon", rows: np.ndarray, p: int) -> "Echelon":
        """With further rows, which have these names and were reduced to the free columns."""
        rest = np.empty((len(self.pivots) + len(more.pivots), len(more.free)), np.uint32)
        upper = rest[: len(self.pivots)]
        np.take(self.rest, more.free, axis=1, out=upper, mode="clip")
        add_product(upper, self.rest.take(more.pivots, axis=1), more.rest, p, -1)
        rest[len(self.pivots) :] = more.rest
        pivots = np.append(self.pivots, self.free[more.pivots])
        return Echelon(np.append(self.rows, rows[more.rows]), pivots, self.free[more.free], rest)


def echelon(matrix: np.ndarray, p: int) -> Echelon:
    """The echelon form of a matrix modulo p. It is found by halves, so that nearly all the work is in products.

    >>> form = echelon(np.array([[0, 2, 4], [0, 1, 2], [3, 0, 3]], np.uint32), 7)
    >>> form.rows.tolist(), form.pivots.tolist(), form.rest.tolist()
    ([0, 2], [1, 0], [[2], [1]])
    """
    count, width = matrix.shape
    if count <= FEW_ROWS or count * width * min(count, width) <= 2**20:
        block = matrix.copy()
        found = _native.reduce_rows(block, p)
        rows = np.flatnonzero(found >= 0)
        free = np.ones(width, bool)
        free[found[rows]] = False
        return Echelon(rows, found[rows].astype(np.int64), np.flatnonzero(free), block[rows].compress(free, axis=1))
    half = count // 2
    upper = echelon(matrix[:half], p)
    lower = matrix[half:].take(upper.free, axis=1)
    add_product(lower, matrix[half:].take(upper.pivots, axis=1), upper.rest, p, -1)
    return upper.extended(echelon(lower, p), np.arange(half, count), p)


def inverse(matrix: np.ndarray, p: int) -> np.ndarray:
    """The inverse of a square matrix modulo p. A singular one raises a `ComputationError`.

    >>> inverse(np.array([[0, 2], [1, 1]], np.uint32), 5).tolist()
    [[2, 1], [3, 0]]
    """
    form = echelon(np.hstack([matrix, np.eye(len(matrix), dtype=np.uint32)]), p)
    if (form.pivots >= len(matrix)).any():
        raise ComputationError(f"a change of basis is singular modulo {p}")
    return np.asarray(form.rest[np.argsort(form.pivots)])


def generalised_kernel(coefficients: list[int], matrix: np.ndarray, p: int) -> Echelon:
    """Its kernel is that of a high power of a polynomial in the matrix. The constant term comes first.

    >>> generalised_kernel([5, 1], np.array([[2, 1, 0], [0, 2, 0], [0, 0, 3]], np.uint32), 7).free.tolist()
    [0, 1]
    """
    # Paterson and Stockmeyer's rule: the products are about twice the square root of the degree.
    powers = [np.eye(len(matrix), dtype=np.uint32), matrix]
    while len(powers) ** 2 <= len(coefficients) or len(powers) == 2 < len(coefficients):
        powers.append(product(powers[-1], matrix, p))
    step, small, value = powers.pop(), np.stack(powers).reshape(len(powers), -1), None
    for span in reversed(spans(len(coefficients), len(small))):
        part = product(np.array([coefficients[span]], np.uint32), small[: span.stop - span.start], p)
        part = part.reshape(matrix.shape)
        if value is not None:
            add_product(part, value, step, p)
        value = part
    assert value is not None
    form = echelon(value, p)
    while len((square := echelon(value := product(value, value, p), p)).free) > len(form.free):
        form = square
    return form
