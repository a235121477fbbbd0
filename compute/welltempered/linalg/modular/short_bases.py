"""A basis of small integer vectors for a space over Q that is known modulo some primes.

A basis in echelon form has one huge denominator, the index of its pivots' lattice, though its entries are small as real
numbers. A reduced basis of the same space has none, so one prime often lifts it where the echelon form takes twenty.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import prod

import numpy as np

from welltempered.arithmetic.arrays import height
from welltempered.linalg.matrices import from_flint, to_flint
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.lazy import LANES, LazyBlock
from welltempered.linalg.modular.lifted import centred
from welltempered.linalg.modular.lifting import lift
from welltempered.linalg.modular.sparse import Block, Sparse
from welltempered.runtime import report, spans

SPARE_ROWS, LLL_DELTA = 12, 0.75
CHUNK = 2**22  # entries that are reduced modulo a prime at a time


def residues_of(integers: np.ndarray, p: int) -> np.ndarray:
    """An array of integers of any size, modulo a prime."""
    if integers.dtype == object or p <= height(integers):
        return np.asarray(integers.astype(object if integers.dtype == object else np.int64) % p, np.uint32)
    entries = integers.astype(np.int32)
    entries += entries >> 31 & p
    return entries.view(np.uint32)


class _Reduced(LazyBlock):
    """The product of an integer matrix and a square one, modulo a prime."""

    def __init__(self, short: "ShortBlock", square: np.ndarray, p: int) -> None:
        def times(factor: np.ndarray) -> np.ndarray:
            out = np.zeros((len(short.cells), factor.shape[1]), np.uint32)
            for span in spans(len(out), CHUNK // len(square)):
                modular.add_product(out[span], residues_of(short.vectors[span], p), factor, p)
            return out

        super().__init__(short.size, short.cells, len(square), lambda lanes: times(square[:, lanes]))
        self._times, self._square = times, square

    def combined(self, weights: np.ndarray, p: int) -> np.ndarray:
        return self._times(modular.product(self._square, weights, p))


@dataclass(frozen=True, eq=False)
class ShortBlock:
    """A block over Q, as small integer `vectors`: they are the block's own times the integer matrix `change`."""

    size: int
    cells: np.ndarray
    vectors: np.ndarray
    change: np.ndarray
    determinant: int  # of the change

    @property
    def height(self) -> int:
        """The largest absolute value in the vectors."""
        return height(self.vectors)

    def modulo(self, p: int) -> Block:
        """The block modulo a prime that does not divide the `determinant`."""
        return _Reduced(self, modular.inverse(residues_of(self.change, p), p), p)


def _sampled_rows(primes: Sequence[int], blocks: Sequence[Block]) -> np.ndarray:
    """Some random rows that are not zero, as integers with the right residues."""
    source, first = np.random.default_rng(0), blocks[0]
    mixed = first.combined(source.integers(1, primes[0], (first.count, 1), np.uint32), primes[0])
    rows = source.permutation(np.flatnonzero(mixed))[: first.count // (2 * len(primes)) + SPARE_ROWS].astype(np.int32)
    chosen = (Sparse.of_table(rows[:, None], np.ones(len(rows), np.uint32), len(mixed), p) for p in primes)
    return centred({units.p: block.times(units) for units, block in zip(chosen, blocks, strict=True)})


def _changes(primes: Sequence[int], blocks: Sequence[Block]) -> Iterator[np.ndarray]:
    """The identity, and then the combinations that LLL finds to be small at some rows. They are only guesses."""
    count = blocks[0].count
    yield np.eye(count, dtype=object)
    rows = _sampled_rows(primes, blocks).astype(object)
    multiples = np.hstack([np.zeros(rows.shape, object), prod(primes) * np.eye(len(rows), dtype=object)])
    lattice = np.vstack([multiples, np.hstack([np.eye(count, dtype=object), rows.T])])
    report("a short basis", 0)
    yield from_flint(to_flint(lattice).lll(False, LLL_DELTA))[:count, :count].T.copy()


def _lifted(primes: Sequence[int], blocks: Sequence[Block], change: np.ndarray, room: int) -> ShortBlock | None:
    """The block times the change, with each run of columns cleared of its denominator. None where that is not small."""
    count, pieces = len(change), list[np.ndarray]()
    # The last vector is the longest, so it goes first and alone.
    for lanes in (slice(count - 1, count), *reversed(spans(count - 1, LANES))):
        report("the proof", count - lanes.stop, count)
        arrays = [block.combined(residues_of(change[:, lanes], p), p) for p, block in zip(primes, blocks, strict=True)]
        if not (found := lift(primes, arrays, room)) or found.height >= 2**31:
            return None
        change[:, lanes] *= found.denominator
        pieces.insert(0, found.numerators().astype(np.int16 if found.height < 2**15 else np.int32))
    # Being small, the change is what the vectors are at the pivots, and not just modulo the primes.
    determinant = int(to_flint(change).det())
    if 2 * height(change) >= prod(primes) or any(determinant % p == 0 for p in primes):
        return None
    return ShortBlock(blocks[0].size, blocks[0].cells, np.hstack(pieces), change, determinant)


def short_block(primes: Sequence[int], blocks: Sequence[Block], room: int) -> ShortBlock | None:
    """A lift of a block in echelon form whose height, times `room`, is below the product of the primes, or None.

    >>> p, vectors = 2**31 - 1, np.array([[701, 2], [3, 907], [811, 5], [-6, 997], [333, -444]])
    >>> echelon = modular.product(residues_of(vectors, p), modular.inverse(residues_of(vectors[:2], p), p), p)
    >>> found = short_block([p], [Block(5, np.arange(5), echelon)], 2**16)
    >>> found.height, abs(found.determinant), np.array_equal(found.modulo(p).values, echelon)
    (997, 635801, True)
    """
    return next(filter(None, (_lifted(primes, blocks, change, room) for change in _changes(primes, blocks))), None)
