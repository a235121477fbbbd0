"""T(l,k) on the one top cell of the retract, whose minimal vectors are a unimodular symbol.

The result is the output of a flat `Formula`: the image of the cell is its average over the cell's stabiliser. It is
far too long to hold at a large prime, so it comes in pieces. At a prime of the level the same chain gives U(l,k).
"""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from welltempered import _native
from welltempered.arithmetic.arrays import inverses, product
from welltempered.complexes.cells import Complex
from welltempered.complexes.chains import Chain
from welltempered.runtime import spans

Piece = Callable[[], Chain]

LATTICES = 2**13  # in one piece
KEPT_INDEX = 200  # up to here the symbols are made once for all levels


def frame(retract: Complex, scalars: np.ndarray) -> np.ndarray:
    """The element of the group that takes the standard symbol to the top cell. `scalars` are a basis of the order."""
    (cell,) = retract.cells(len(retract.orbits) - 1)
    vectors, _ = retract.minimal_vectors(cell)
    matrix = product(vectors[None], scalars).transpose(1, 0, 2).reshape(-1, vectors.shape[1])
    inverses(matrix[None])  # it must be unimodular
    return matrix


def _piece(l: int, k: int, first: int, last: int) -> Chain:
    entries, weights = _native.symbols_in_rank_3(l, k, first, last)
    return Chain(np.zeros(len(weights), np.int32), entries.reshape(-1, 3, 3), weights)


_kept_piece = cache(_piece)


def in_rank_3(l: int, k: int) -> list[Piece]:
    """The image of the standard symbol of rank 3 over Z, as a sum of unimodular ones.

    >>> [len(piece()) > 0 for piece in in_rank_3(2, 1)]
    [True]
    """
    piece = _kept_piece if l**k <= KEPT_INDEX else _piece
    return [partial(piece, l, k, span.start, span.stop) for span in spans(l // 2 + 1, LATTICES // l + 1)]
