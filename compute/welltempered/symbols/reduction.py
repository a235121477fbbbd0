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
from welltempered.lattices.orders import OrderLattice
from welltempered.runtime import spans

Piece = Callable[[], Chain]

LATTICES = 2**11  # in one piece
KEPT_INDEX = 200  # up to here the symbols are made once for all levels, and take about 30 MB


def _chain(matrices: np.ndarray, weights: np.ndarray) -> Chain:
    return Chain(np.zeros(len(weights), np.int32), matrices, weights)


def frame(retract: Complex, scalars: np.ndarray) -> np.ndarray:
    """The element of the group that takes the standard symbol to the top cell. `scalars` are a basis of the order."""
    (cell,) = retract.cells(len(retract.orbits) - 1)
    vectors, _ = retract.minimal_vectors(cell)
    matrix = product(vectors[None], scalars).transpose(1, 0, 2).reshape(-1, vectors.shape[1])
    inverses(matrix[None])  # it must be unimodular
    return matrix


def _in_rank_3(l: int, k: int, first: int, last: int) -> Chain:
    entries, weights = _native.symbols_in_rank_3(l, k, first, last)
    return _chain(entries.reshape(-1, 3, 3), weights)


_kept_in_rank_3 = cache(_in_rank_3)


def over_z(rank: int, l: int, k: int) -> list[Piece]:
    """The pieces of the formula for T(l,k) on modular symbols over Z, in rank 2 or 3.

    >>> [piece().matrices.tolist() for piece in over_z(2, 2, 1)]
    [[[[1, 0], [0, 2]], [[1, 0], [-1, 2]], [[2, -1], [0, 1]]]]
    """

    def in_rank_2(span: slice) -> Chain:
        # The sign of a residue does not matter. Nor does exchanging the two vectors, which takes 0 to infinity.
        firsts = np.arange(span.start, span.stop)
        weights = np.where((firsts == 1) & (l == 2), 1, 2)
        entries, weights = _native.symbols_in_rank_2(np.outer(firsts, [1, 0]), weights, np.array([l, 0]), 0, 1)
        return _chain(np.ascontiguousarray(entries[:, ::2]).reshape(-1, 2, 2), weights)

    if rank == 2:
        return [partial(in_rank_2, span) for span in spans(l // 2 + 1, 4 * LATTICES)]
    piece = _kept_in_rank_3 if l**k <= KEPT_INDEX else _in_rank_3
    return [partial(piece, l, k, span.start, span.stop) for span in spans(l // 2 + 1, 4 * LATTICES // l + 1)]


def over_euclidean(lattice: OrderLattice, prime: tuple[int, ...], residues: np.ndarray) -> list[Piece]:
    """In rank 2 over an imaginary quadratic order. `residues` has one of each class under the units, 0 being first."""
    table = lattice.order.table
    # The units that are 1 modulo the prime fix every residue. The lattice of 0 stands for that of infinity too.
    weights = np.full(len(residues), (lattice.order.norm(prime) - 1) // (len(residues) - 1))
    weights[0] = 2

    def piece(span: slice) -> Chain:
        ring = np.array(prime), int(table[1, 1, 1]), -int(table[1, 1, 0])
        entries, counts = _native.symbols_in_rank_2(residues[span], weights[span], *ring)
        blocks = product(entries.reshape(-1, 2), table.reshape(2, 4)).reshape(-1, 2, 2, 2, 2)
        return _chain(blocks.transpose(0, 1, 3, 2, 4).reshape(-1, 4, 4), counts)

    return [partial(piece, span) for span in spans(len(residues), LATTICES)]
