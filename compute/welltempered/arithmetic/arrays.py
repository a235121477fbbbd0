"""Arrays of integers that never wrap: machine words while a bound allows, else an error or Python's integers."""

import numpy as np

from welltempered import _native

WORD = 2**62


def height(array: np.ndarray) -> int:
    """The largest absolute value."""
    if array.size < 4096 and array.dtype == np.int64 and array.flags.forc:
        return _native.height(array)
    return max(int(array.max()), -int(array.min())) if array.size else 0


def product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """`a @ b` in int64, for integer matrices or stacks of them."""
    if height(a) * height(b) * a.shape[-1] >= WORD:
        raise OverflowError("a product of integer matrices may not fit in 64 bits")
    return np.matmul(a, b, dtype=np.result_type(a, b, np.int64))


def widened(array: np.ndarray, factor: int) -> np.ndarray:
    """The array in a type that has room for its entries times `factor`."""
    return array.astype(np.int64 if max(height(array), 1) * factor < WORD else object, copy=False)


def determinants(matrices: np.ndarray) -> np.ndarray:
    """The determinant of each matrix in a stack of square integer matrices."""
    return _native.adjugates(np.ascontiguousarray(matrices))[1]


def inverses(matrices: np.ndarray) -> np.ndarray:
    """The inverses of a stack of unimodular matrices."""
    adjugates, signs = _native.adjugates(np.ascontiguousarray(matrices))
    if (abs(signs) != 1).any():
        raise ValueError("a matrix is not unimodular")
    return adjugates * signs[:, None, None]


def distinct(values: np.ndarray) -> np.ndarray:
    """The values of a vector in increasing order, each once. `np.unique` hashes them, and takes seven times as long.

    >>> distinct(np.array([3, 1, 3])).tolist()
    [1, 3]
    """
    values, is_first = np.sort(values), np.ones(len(values), bool)
    is_first[1:] = values[1:] != values[:-1]
    return np.asarray(values[is_first])


def starts_of(lengths: "np.ndarray | list[int]") -> np.ndarray:
    """Where each of some runs starts when they are laid end to end, and where the last one ends.

    >>> starts_of([2, 0, 3]).tolist()
    [0, 2, 2, 5]
    """
    starts = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=starts[1:])
    return starts


def runs(starts: np.ndarray, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The places in the chosen runs, and for each place the position of its run in `chosen`.

    >>> [part.tolist() for part in runs(np.array([0, 2, 2, 5]), np.array([2, 0]))]
    [[2, 3, 4, 0, 1], [0, 0, 0, 1, 1]]
    """
    lengths = starts[chosen + 1] - starts[chosen]
    owners = np.repeat(np.arange(len(chosen)), lengths)
    return np.arange(len(owners)) + (starts[chosen] - starts_of(lengths)[:-1])[owners], owners
