"""Block Lanczos: the kernel of a system, in memory that is linear in its size.

With A the system's matrix and D random and diagonal, B = A^T D A is symmetric. Each round finds some vectors that are
orthogonal under B to all before, and on which B is not degenerate. Their number bounds the rank from below, exactly.
The kernel lies in their orthogonal complement, which is what is returned. It is nearly always the kernel itself;
bad luck only makes it larger.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations

import numpy as np

from welltempered import _native
from welltempered.errors import ComputationError
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.lifted import times
from welltempered.linalg.modular.modular import Echelon
from welltempered.linalg.modular.sparse import Sparse
from welltempered.linalg.modular.systems import System, line_of
from welltempered.runtime import in_parallel, report, spans, threads
from welltempered.storage import Arrays, Checkpoint

VERSION = 1  # of the checkpoints: change it with any change to a round or to the random choices
LINES = 2  # in a block. Each runs on a thread, where there is one
SPARE = 32  # random vectors beyond the dimension that they are to span
SPREAD = 8  # entries of those, for each parameter

Probes = Callable[[np.ndarray], np.ndarray]  # gives the products of the random vectors with others
Known = Callable[[], np.ndarray | None]  # gives solutions that the caller has in closed form, as columns


@dataclass(frozen=True, eq=False)
class _State:
    """A column of `block` was born as B times that column of an earlier block, which is kept until it is used."""

    block: np.ndarray
    births: np.ndarray  # by column, the place of that block among those kept; -1 at the start
    earlier: tuple[np.ndarray, ...]
    inverses: tuple[np.ndarray, ...]  # of B on the columns that each used, and zero elsewhere
    projected: np.ndarray  # random vectors, less their parts in the span so far
    rank: int

    def saved(self) -> Arrays:
        parts = {"block": self.block, "births": self.births, "projected": self.projected, "rank": np.array(self.rank)}
        return parts | {"earlier": np.array(self.earlier), "inverses": np.array(self.inverses)}

    @staticmethod
    def of(saved: Arrays) -> "_State":
        earlier = tuple(saved["earlier"]), tuple(saved["inverses"])
        return _State(saved["block"], saved["births"], *earlier, saved["projected"], int(saved["rank"]))


def _inverse(gram: np.ndarray, births: np.ndarray, p: int) -> tuple[np.ndarray, np.ndarray]:
    """Columns on which a symmetric matrix has its full rank, the oldest first, and its inverse there."""
    order, size = np.argsort(births, kind="stable"), len(gram)
    used, inverse = np.zeros(size, bool), np.zeros_like(gram)
    rows = np.hstack([gram[order], np.eye(size, dtype=np.uint32)[order]])
    if (pivots := _native.reduce_rows(rows, p)).max() < size:
        return ~used, rows[np.argsort(pivots), size:]
    used[order[modular.echelon(gram[order], p).rows]] = True
    inverse[np.ix_(used, used)] = modular.inverse(gram[np.ix_(used, used)], p)
    return used, inverse


def _products(vectors: np.ndarray, p: int, others: np.ndarray) -> np.ndarray:
    _native.add_product(out := np.zeros((vectors.shape[1], others.shape[1]), np.uint32), vectors.T, others, 1, p)
    return out


class Lanczos:
    """The runs of block Lanczos on one system, from seeded random vectors."""

    def __init__(self, system: System) -> None:
        self.p, self.size = system.p, system.parameters
        self._generator = np.random.default_rng(0)
        equations, self._least = system.equations, max(self.size - len(system), 0)
        weights = np.repeat(self._generator.integers(1, self.p, len(system), np.uint32), np.diff(equations.starts))
        weighted = System(system.triangle, replace(equations, values=times(equations.values, weights, self.p)))
        self._forwards, self._backwards = in_parallel(System.compiled, [weighted, system.transposed()])
        self._system_digest = weighted.digest()
        self._middle = np.empty((LINES, len(system), line_of(self.p)), np.uint32)

    def _image(self, block: np.ndarray, probes: Probes) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """B times a block, and its products with the block, with itself, and with the random vectors."""
        p, image, width = self.p, np.empty_like(block), block.shape[1]
        gram, square = np.zeros((2, width, width), np.uint32)
        lines = spans(width, line_of(p))

        def run(lanes: slice) -> np.ndarray:
            own, middle = image[:, lanes], self._middle[lanes.start // line_of(p)]
            self._forwards.run(block[:, lanes], middle)
            self._backwards.run(middle, own)
            _native.add_product(gram[:, lanes], block.T, own, 1, p)
            _native.add_product(square[lanes, lanes], own.T, own, 1, p)
            return probes(own)

        probed = np.hstack(list(in_parallel(run, lines)))
        for first, second in combinations(lines, 2):
            modular.add_product(square[first, second], image[:, first].T, image[:, second], p)
            square[second, first] = square[first, second].T
        return image, gram, square, probed

    def _advanced(self, state: _State, probes: Probes) -> _State | None:
        p, block = self.p, state.block
        image, gram, square, probed = self._image(block, probes)
        used, inverse = _inverse(gram, state.births, p)
        if not used.any():
            return None
        image[:, ~used] = block[:, ~used]
        # The part of a vector along this block is the same before and after its earlier parts are taken away.
        parts = [(state.projected, block, inverse, probed.T), (image, block, inverse, np.where(used, square, gram))]
        for i, (earlier, own) in enumerate(zip(state.earlier, state.inverses, strict=True)):
            parts.append((image, earlier, own, gram * np.outer(state.births == i, used)))
        terms = [(out, vectors, modular.product(a, b, p)) for out, vectors, a, b in parts if b.any()]

        def subtract(rows: slice) -> None:
            for out, vectors, coefficients in terms:
                _native.add_product(out[rows], vectors[rows], coefficients, p - 1, p)

        list(in_parallel(subtract, spans(self.size, -(-self.size // threads()))))
        kept, births = np.unique(np.where(used, len(state.earlier), state.births), return_inverse=True)
        blocks, inverses = (*state.earlier, block), (*state.inverses, inverse)
        earlier_blocks, earlier_inverses = (tuple(each[i] for i in kept if i >= 0) for each in (blocks, inverses))
        rank = state.rank + int(used.sum())
        births_left = births - 1 if kept[0] < 0 else births
        return _State(image, births_left, earlier_blocks, earlier_inverses, state.projected, rank)

    def _run(self, count: int) -> _State:
        """With so many random vectors. Where they are many they are sparse, so that their products cost little."""
        generator, p, width, shape = self._generator, self.p, LINES * line_of(self.p), (self.size, SPREAD)
        if count <= 2 * width:
            projected = generator.integers(0, p, (self.size, count), np.uint32)
            probes: Probes = partial(_products, projected.copy(), p)
        else:
            signs = generator.choice(np.array([1, p - 1], np.uint32), shape)
            vectors = Sparse.of_table(generator.integers(0, count, shape, np.int32), signs, count, p)
            projected, probes = vectors.dense(), vectors.transposed().apply
        block = generator.integers(0, p, (self.size, width), np.uint32)
        checkpoint = Checkpoint(f"lanczos {VERSION} {p} {count} {self._digest(block)}")
        saved = checkpoint.load()
        state = _State.of(saved) if saved else _State(block, np.full(width, -1), (), (), projected, 0)
        while advanced := self._advanced(state, probes):
            state = advanced
            checkpoint.offer(state.saved)
            report("block Lanczos", state.rank, self.size)
        checkpoint.finish(state.saved)
        return state

    def _digest(self, start: np.ndarray) -> str:
        digest = self._system_digest.copy()
        digest.update(start.data)
        return digest.hexdigest()

    def _spanned(self, vectors: np.ndarray, dimension: int) -> Echelon | None:
        form = Echelon.of_kernel(vectors, self.p) if vectors.shape[1] >= dimension else None
        if form and len(form.free) > dimension:
            raise ComputationError("block Lanczos has lost its orthogonality")
        return form if form and len(form.free) == dimension else None

    def complement(self, known: Known | None = None) -> Echelon:
        """The first run finds its dimension. One that is large takes a second run, with enough vectors to span it."""
        dimension = self._least
        while True:
            state = self._run(-(-(dimension + SPARE) // 16) * 16)
            dimension = self.size - state.rank
            if form := self._spanned(state.projected, dimension):
                return form
            if known and (vectors := known()) is not None:
                broken, known = np.zeros(self._middle.shape[1], bool), None
                self._forwards.mark(vectors, broken)
                if not broken.any() and (form := self._spanned(np.hstack([vectors, state.projected]), dimension)):
                    return form
