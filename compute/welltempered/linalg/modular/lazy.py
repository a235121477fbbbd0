"""Blocks of vectors that are cheaper to make again than to keep."""

import threading
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from welltempered.linalg.modular import modular
from welltempered.linalg.modular.modular import Echelon
from welltempered.linalg.modular.sparse import Block, Sparse
from welltempered.linalg.modular.systems import Compiled, System
from welltempered.runtime import in_parallel, spans

HELD = 2**25  # entries of a block, up to which it is made in one piece and kept
LANES = 32


class LazyBlock(Block):
    """`make` gives the values of a run of the vectors."""

    def __init__(self, size: int, cells: np.ndarray, count: int, make: Callable[[slice], np.ndarray]) -> None:
        super().__init__(size, cells)
        self._count, self._make = count, make

    @property
    def count(self) -> int:
        return self._count

    @property
    def are_units(self) -> bool:
        return False

    @property
    def is_held(self) -> bool:
        return "values" in vars(self) or len(self.cells) * self._count <= HELD

    @cached_property
    def values(self) -> np.ndarray:
        return self._make(slice(0, self._count))

    def hold(self) -> None:
        vars(self)["values"] = self.values

    def part(self, lanes: slice, keep: bool = True) -> np.ndarray:
        return super().part(lanes) if "values" in vars(self) or (keep and self.is_held) else self._make(lanes)

    def _runs(self) -> Iterator[slice]:
        return iter(spans(self._count, max(HELD // 2 // len(self.cells) // LANES, 1) * LANES))

    @cached_property
    def support(self) -> np.ndarray:
        found = np.zeros(self.size, bool)
        for lanes in [slice(None)] if self.is_held else self._runs():
            found[self.cells[self.part(lanes).any(axis=1)]] = True
        return found

    def times(self, matrix: Sparse) -> np.ndarray:
        if self.is_held:
            return super().times(matrix)
        return np.hstack([matrix.apply(self._make(lanes)) for lanes in self._runs()])

    def add_paired(self, out: np.ndarray, cells: np.ndarray, others: np.ndarray, p: int) -> None:
        if self.is_held:
            return super().add_paired(out, cells, others, p)
        for lanes in self._runs():
            Block(self.size, self.cells, self._make(lanes)).add_paired(out[:, lanes], cells, others, p)


class SolvedBlock(LazyBlock):
    """The basis of a kernel. Its products go through the triangle, forwards or backwards, and never write it out."""

    def __init__(self, size: int, cells: np.ndarray, form: Echelon, system: System) -> None:
        super().__init__(size, cells, len(form.free), lambda lanes: system.solved(form.kernel(lanes, system.p)))
        self._form, self._triangle, self._solved = form, system.triangle, system.solved
        self._adjoint: tuple[np.ndarray, Compiled] | None = None
        self._lock = threading.Lock()

    def combined(self, weights: np.ndarray, p: int) -> np.ndarray:
        return self._solved(self._form.combined(weights, p))

    def times(self, matrix: Sparse) -> np.ndarray:
        if self.is_held:
            return super().times(matrix)
        run, out = System(self._triangle, matrix).compiled().run, np.empty((len(matrix), self.count), np.uint32)
        list(
            in_parallel(lambda lanes: run(self._form.kernel(lanes, matrix.p), out[:, lanes]), spans(self.count, LANES))
        )
        return out

    def add_paired(self, out: np.ndarray, cells: np.ndarray, others: np.ndarray, p: int) -> None:
        if self.is_held:
            return super().add_paired(out, cells, others, p)
        with self._lock:
            if self._adjoint is None or not np.array_equal(self._adjoint[0], cells):
                units = Sparse.of_table(self.places[cells, None], np.ones(len(cells), np.uint32), len(self.cells), p)
                self._adjoint = cells, System(self._triangle, units).transposed().compiled()
            form, run = self._form, self._adjoint[1].run
        sums = np.empty((len(form.pivots) + len(form.free), others.shape[1]), np.uint32)
        others = others if others.strides[1] == others.itemsize else np.ascontiguousarray(others)
        list(in_parallel(lambda lanes: run(others[:, lanes], sums[:, lanes]), spans(others.shape[1], LANES)))
        out[:] = (out + sums[form.free].T) % np.uint32(p)
        modular.add_product(out, sums[form.pivots].T, form.rest, p, -1)
