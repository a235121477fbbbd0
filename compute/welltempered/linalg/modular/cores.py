"""Two ways to solve the equations that peeling leaves over, and the choice between them.

Most of those equations are redundant, so only a sample is solved. Those that the solution breaks are added, until the
whole basis breaks none. Either way the kernel has the same basis.
"""

from functools import cached_property
from typing import Protocol

import numpy as np

from welltempered import _native
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.lanczos import LINES, Known, Lanczos
from welltempered.linalg.modular.modular import Echelon
from welltempered.linalg.modular.systems import System, line_of
from welltempered.runtime import in_parallel, report, spans
from welltempered.storage import Checkpoint

SMALL_CORE = 2**15  # entries, up to which every equation is taken at once
LEAST_LANCZOS = 2000  # parameters
MOST_DENSE = 2**26  # entries
CHECKPOINTED = 2**20  # entries
VERSION = 1  # of the checkpoints: change it with any change to the samples
PROBES = 8
LANES = 64
ROWS = 2**21  # values of equations at a time


class Core(Protocol):
    """A solved system."""

    form: Echelon  # its kernel is that of the system

    @property
    def independent(self) -> np.ndarray:
        """As many independent equations as the rank. They depend on the prime only through what is zero modulo it."""


def _probe(system: System, form: Echelon, generator: np.random.Generator) -> np.ndarray:
    """Equations that random solutions break, without those that seem to be multiples of others."""
    # In a small field it takes more probes to tell the equations apart.
    p, lanes = system.p, PROBES if system.p > 100 else 4 * PROBES
    values = system.solved(form.combined(generator.integers(0, p, (len(form.free), lanes), np.uint32), p))

    def hashed(span: slice) -> np.ndarray:
        return _native.line_hashes(system.equations.part(span.start, span.stop).apply(values), p)

    hashes = np.concatenate(list(in_parallel(hashed, spans(len(system), ROWS // lanes))))
    broken = np.flatnonzero(hashes)
    return broken[_native.distinct_rows(hashes[broken, None])[0]]


def broken_by(system: System, form: Echelon) -> np.ndarray:
    """The equations that the basis of a kernel breaks."""
    broken, dimension = np.zeros(len(system), bool), len(form.free)
    program = system.compiled() if system.pays_to_compile(dimension) else None

    def test(lanes: slice) -> None:
        if program is not None:
            return program.mark(form.kernel(lanes, system.p), broken)
        values = system.solved(form.kernel(lanes, system.p))
        for span in spans(len(system), ROWS // values.shape[1]):
            errors = system.equations.part(span.start, span.stop).apply(values)
            broken[span.start + np.flatnonzero(errors.any(axis=1))] = True

    width = LANES if program is not None or system.triangle.width < ROWS // 8 else 16
    list(in_parallel(test, spans(dimension, width)))
    return np.flatnonzero(broken)


class DenseCore:
    """Writes each sample out, on the kernel of those before, and brings it to echelon form."""

    def __init__(self, system: System, start: Echelon | None = None, likely: np.ndarray | None = None) -> None:
        """The kernel of `start` must hold the system's. Only the equations that narrow it count as independent.

        The `likely` equations are taken first, and will mostly be enough.
        """
        self.form = start or Echelon.empty(system.parameters)
        if 0 < len(system) * len(self.form.free) <= SMALL_CORE:
            self._take(system, np.arange(len(system)))
            return
        if likely is not None and len(likely):
            self._take(system, likely, shared=True)
            if not len(broken_by(system, self.form)):
                return
        probes, turn = np.random.default_rng(0), 0
        while len(system) and len(self.form.free):
            broken = _probe(system, self.form, probes)
            if not len(broken) and not len(broken := broken_by(system, self.form)):
                return
            # The sample must not depend on the prime, or neither would the basis.
            count, turn = len(self.form.free) + 16, turn + 1
            self._take(system, np.sort(np.random.default_rng(turn).permutation(broken)[:count]))

    @staticmethod
    def of(form: Echelon) -> "DenseCore":
        """The core whose echelon form is known already."""
        core = DenseCore.__new__(DenseCore)
        core.form = form
        return core

    @property
    def independent(self) -> np.ndarray:
        """As many independent equations as the rank: those that gave the pivots of the echelon form."""
        return self.form.rows

    def _take(self, system: System, chosen: np.ndarray, shared: bool = False) -> None:
        sample, dimension = system.sample(chosen, shared), len(self.form.free)
        dense = np.empty((len(chosen), dimension), np.uint32)
        pieces = spans(dimension, max(LANES, 2**19 // sample.triangle.width // LANES * LANES))
        evaluate = sample.evaluator(dimension)

        def fill(lanes: slice) -> None:
            evaluate(self.form.kernel(lanes, system.p), dense[:, lanes])

        for done, _ in enumerate(in_parallel(fill, pieces)):
            report("dense core", done, len(pieces))
        self.form = self.form.extended(modular.echelon(dense, system.p), chosen, system.p)


class LanczosCore:
    """Block Lanczos on one sample leaves few dimensions, and a dense core settles those."""

    def __init__(self, system: System, known: Known | None = None) -> None:
        self._system, count = system, system.parameters
        self._preferred = np.arange(len(system))
        if len(system) > 2 * count:
            broken = _probe(system, Echelon.empty(count), np.random.default_rng(0))
            # Equations that close early in the triangle span little, so they come last.
            rows = system.equations.take(broken)
            ends = np.maximum.reduceat(rows.columns, rows.starts[:-1]) if len(broken) else broken
            early, late = np.array_split(broken[np.argsort(ends, kind="stable")], 2)
            self._preferred = np.concatenate([np.random.default_rng(1).permutation(part) for part in (late, early)])
        self.form = DenseCore(system, Lanczos(self._sample(system, count * 5 // 4)).complement(known)).form

    def _sample(self, system: System, count: int) -> System:
        return system.sample(np.sort(self._preferred[:count]))

    @cached_property
    def independent(self) -> np.ndarray:
        """They are the pivots of the transpose. Its kernel is small if the sample is hardly larger than the rank."""
        system, rank = self._system, len(self.form.pivots)
        chosen = np.sort(self._preferred[: rank + 16])
        dual = system.sample(chosen).transposed()
        rows = chosen[np.sort(core_of(dual.sample(self.form.pivots)).form.pivots)]
        if len(rows) < rank:
            start = core_of(system.sample(rows)).form
            nameless = Echelon(rows[:0], start.pivots, start.free, start.rest)
            rows = np.append(rows, DenseCore(system, nameless).independent)
        return rows


def _is_dense_cheaper(system: System) -> bool:
    count, rows = system.parameters, min(system.parameters, len(system))
    if rows < LEAST_LANCZOS or count * rows > MOST_DENSE:
        return rows < LEAST_LANCZOS
    # In multiplications of a dense product. One entry of the triangle costs about six of them in each lane.
    dense, one_pass = count * rows**2 / 2, 6 * rows * system.triangle.entries
    return dense + one_pass < 3 * (one_pass + 4 * LINES * line_of(system.p) * count * rows)


def core_of(system: System, known: Known | None = None, likely: np.ndarray | None = None) -> Core:
    """The solved system: by dense elimination where that is cheaper, and else by block Lanczos."""
    if not _is_dense_cheaper(system):
        return LanczosCore(system, known)
    if system.entries < CHECKPOINTED:
        return DenseCore(system, likely=likely)
    # Short as it may be, it is one of many where there are many primes.
    checkpoint = Checkpoint(f"core {VERSION} {system.p} {system.digest().hexdigest()}")
    core = DenseCore.of(Echelon(**saved)) if (saved := checkpoint.load()) else DenseCore(system, likely=likely)
    checkpoint.finish(lambda: vars(core.form))
    return core
