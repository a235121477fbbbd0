"""Equations on a few parameters, through many unknowns that follow from them.

Their matrix is dense, but it is never stored: applying it is one pass through the triangle, and applying its transpose
is one pass backwards.
"""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from welltempered import _native
from welltempered.arithmetic.arrays import runs
from welltempered.linalg.modular.fractions import fraction, residues
from welltempered.linalg.modular.sparse import Sparse, places_of
from welltempered.runtime import in_parallel, spans, threads

SHARED = 2**22  # entries of a block, from which on threads pay


def line_of(p: int) -> int:
    """How many residues a compiled program holds in one cache line."""
    return 32 if p < 2**15 else 16


@dataclass(frozen=True, eq=False)
class Compiled:
    """The map from a system's parameters to the values of its equations. Other coefficients may replace its own."""

    program: _native.Program
    coefficients: np.ndarray  # the distinct ones, besides 1 and -1
    p: int

    def modulo(self, p: int) -> "Compiled":
        """The same system modulo another prime. Its coefficients must be small fractions."""
        return Compiled(self.program, residues([fraction(int(c), self.p) for c in self.coefficients], p), p)

    def run(self, parameters: np.ndarray, out: np.ndarray) -> None:
        """Writes the values of the equations at these parameters to `out`."""
        self.program.run(self.coefficients, self.p, parameters, out)

    def mark(self, parameters: np.ndarray, broken: np.ndarray) -> None:
        """Marks in `broken` the equations that these parameters do not satisfy."""
        self.program.mark(self.coefficients, self.p, parameters, broken)


def compiled(parameters: int, triangle: list[Sparse], equations: Sparse) -> Compiled:
    """The program that goes from the parameters through the triangle to the equations."""
    rows, p = Sparse.stacked([*triangle, equations]), equations.p
    outputs = np.arange(parameters + len(rows) - len(equations), parameters + len(rows), dtype=np.int32)
    program = _native.Program(parameters, rows.starts, rows.columns, rows.values, p - 1, outputs)
    return Compiled(program, program.labels(), p)


@dataclass(frozen=True, eq=False)
class System:
    """The unknowns are the parameters, and then one for each row of the triangle, which gives it from earlier ones."""

    triangle: Sparse
    equations: Sparse
    # Where the entries are small fractions: the programs for all primes, and this system's name among them.
    programs: dict[bytes, Compiled] | None = None
    name: bytes = b""

    def __len__(self) -> int:
        return len(self.equations)

    @property
    def p(self) -> int:
        """The prime."""
        return self.triangle.p

    @property
    def parameters(self) -> int:
        """The number of unknowns that do not follow from others."""
        return self.triangle.width - len(self.triangle)

    @property
    def entries(self) -> int:
        """The number of entries in the triangle and the equations."""
        return self.triangle.entries + self.equations.entries

    def digest(self) -> "hashlib._Hash":
        """A hash of the system's entries, to which a caller may add."""
        digest = hashlib.sha256()
        for part in (self.triangle, self.equations):
            for array in (part.starts, part.columns, part.values):
                digest.update(np.ascontiguousarray(array).data)
        digest.update(b"%d" % self.triangle.width)
        return digest

    def without_equations(self) -> "System":
        """The system with its triangle alone."""
        return System(self.triangle, Sparse.zero(0, self.triangle.width, self.p))

    def sample(self, chosen: np.ndarray, shared: bool = False) -> "System":
        """Some equations, with only the rows of the triangle that they depend on. Other primes may take the same."""
        needed = np.arange(self.triangle.width) < self.parameters
        needed[self.equations.columns[runs(self.equations.starts, chosen)[0]]] = True
        _native.mark_sources(self.triangle.starts, self.triangle.columns, needed)
        places, width = places_of(np.flatnonzero(needed), len(needed)), int(needed.sum())
        triangle = self.triangle.select(np.flatnonzero(needed[self.parameters :]), places, width)
        equations = self.equations.select(chosen, places, width)
        return System(triangle, equations, self.programs if shared else None, self.name + b"/" + chosen.tobytes())

    def transposed(self) -> "System":
        """A parameter for each equation, and an equation for each parameter."""
        count, solved = self.parameters, np.arange(len(self.triangle))[::-1]
        users = Sparse.stacked([self.equations, self.triangle.take(solved)]).transposed()
        return System(users.take(count + solved), users.take(np.arange(count)))

    def solved(self, parameters: np.ndarray) -> np.ndarray:
        """All the unknowns, for each column of values of the parameters."""
        values, count = np.empty((self.triangle.width, parameters.shape[1]), np.uint32), self.parameters
        values[:count] = parameters
        share = -(-values.shape[1] // (16 * threads())) * 16 if values.size > SHARED else values.shape[1]
        pieces = spans(values.shape[1], max(share, 1))
        list(in_parallel(lambda lanes: self.triangle.apply(values[:, lanes], values[count:, lanes]), pieces))
        return values

    def compiled(self) -> Compiled:
        """The system as a program, which is shared between primes where it can be."""
        if self.programs is None:
            return compiled(self.parameters, [self.triangle], self.equations)
        if self.name not in self.programs:
            self.programs[self.name] = compiled(self.parameters, [self.triangle], self.equations)
        return self.programs[self.name].modulo(self.p)

    def evaluator(self, lanes: int) -> Callable[[np.ndarray, np.ndarray], object]:
        """It writes the values of the equations for some of the parameters, and is to serve so many lanes in all."""
        if self.pays_to_compile(lanes):
            return self.compiled().run
        return lambda parameters, out: self.equations.apply(self.solved(parameters), out)

    def pays_to_compile(self, lanes: int) -> bool:
        """Whether running so many vectors saves more time than compiling takes."""
        return lanes > (8 * line_of(self.p) if self.programs is None else 8)
