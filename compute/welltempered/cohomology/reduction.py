"""The cohomology of one complex of cochains modulo one prime, from the top degree down.

The coordinates that serve as pivot equations for the boundary from the degree above are dropped: a cycle is
homologous to exactly one that is zero there. What is left of the kernel is the homology.
"""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from welltempered.arithmetic.prime_fields import Residue
from welltempered.cochains.cochains import Bases, Cochains
from welltempered.errors import ComputationError
from welltempered.linalg.modular.fractions import fits
from welltempered.linalg.modular.lanczos import Known
from welltempered.linalg.modular.peeling import Kernel, Peeled, Template, Triangle, peel
from welltempered.linalg.modular.sparse import Block, Sparse, places_of
from welltempered.runtime import report

KEPT = 2**21  # entries of a boundary, up to which it is not made again for the cocycles
FEW_PARAMETERS, SMALLER = 500, 4  # a core that costs little, and the factor by which another must be smaller

Templates = dict[str, Template]  # what the reductions modulo several primes share


@dataclass(frozen=True, eq=False)
class _Stage:
    """The cycles in one degree."""

    kept: np.ndarray  # the coordinates that were not dropped
    kernel: Kernel

    @cached_property
    def pivots_below(self) -> np.ndarray:
        return np.append(self.kernel.pivot_equations, self.kernel.order.used[::-1])


def digest_of(*parts: np.ndarray) -> str:
    """A checksum of some arrays of integers, the same on every machine."""
    return hashlib.sha256(b"/".join(part.astype("<i4").tobytes() for part in parts)).hexdigest()


def _restricted(pivots: tuple[np.ndarray, np.ndarray, np.ndarray], places: np.ndarray) -> Triangle:
    """The order on the coordinates that have a place."""
    parameters, solved = places[pivots[0]], places[pivots[1]]
    return Triangle(parameters[parameters >= 0], solved[solved >= 0], pivots[2][solved >= 0].astype(np.int32))


class Reduction:
    """The cohomology in one residue field. Each degree is solved when it is first needed."""

    def __init__(self, cochains: Cochains, residue: Residue, templates: Templates | None = None) -> None:
        self.cochains, self.residue, self._templates = cochains, residue, templates
        self._top = len(cochains.retract.orbits) - 1
        self._stages: dict[int, _Stage] = {}
        self._boundaries: dict[int, Sparse] = {}

    def _boundary(self, degree: int, kept: np.ndarray) -> Sparse:
        if degree in self._boundaries:
            return self._boundaries[degree]
        boundary = self.cochains.coboundary(degree - 1, self.residue)
        boundary = (boundary.take(kept) if len(kept) < len(boundary) else boundary).merged()
        if boundary.entries <= KEPT:
            self._boundaries[degree] = boundary
        return boundary

    def _kernel(
        self, degree: int, choices: tuple[np.ndarray, ...], make: Callable[[], Peeled], known: bool = False
    ) -> Kernel:
        """Equations from the boundary out of this degree, which the `choices` determine."""
        p, templates, template = self.residue.p, self._templates, None
        is_shared = self.cochains.has_integer_coboundary and fits(self.cochains.coboundary_norm(degree - 1), p)
        if templates is None or not is_shared:
            peeled = make()
        elif template := templates.get(key := f"{degree} {len(choices)} {digest_of(*choices)}"):
            peeled = template.modulo(p)
        else:
            template = templates[key] = Template(peeled := make())
        return Kernel(peeled, self._known(degree, peeled.order.parameters) if known else None, template)

    def _known(self, degree: int, cells: np.ndarray) -> Known:
        return partial(self.cochains.known_cycles, degree, self.residue, cells)

    def _order(self, degree: int, kept: np.ndarray, by_entries: Callable[[], Triangle]) -> Triangle:
        """The cochains' own pivots, which keep the heights low, unless peeling by entries leaves a far smaller core."""
        if (known := self.cochains.pivots(degree)) is None:
            return by_entries()
        own = _restricted(known, places_of(kept, self.cochains.size(degree)))
        if len(own.parameters) <= FEW_PARAMETERS:
            return own
        other = by_entries()
        return other if SMALLER * len(other.parameters) < len(own.parameters) else own

    def _peeled(self, degree: int, kept: np.ndarray) -> Peeled:
        boundary = self._boundary(degree, kept)
        equations = boundary.transposed()
        order = self._order(degree, kept, partial(peel, boundary, equations))
        del boundary
        left_over = np.diff(equations.starts) > 0
        left_over[order.used] = False
        return Peeled.of(equations, order, np.flatnonzero(left_over))

    def _stage(self, degree: int) -> _Stage:
        if degree not in self._stages:
            dropped = self._dropped(degree)
            kept = np.flatnonzero(places_of(dropped, self.cochains.size(degree)) < 0).astype(np.int32)
            report(f"cycles in degree {degree}", 0)
            kernel = self._kernel(degree, (dropped,), partial(self._peeled, degree, kept), known=not len(dropped))
            self._stages[degree] = _Stage(kept, kernel)
        return self._stages[degree]

    def _dropped(self, degree: int) -> np.ndarray:
        return self._stage(degree + 1).pivots_below if degree < self._top else np.zeros(0, np.int64)

    def dimension(self, degree: int) -> int:
        """The dimension of the cohomology in this degree."""
        return self._stage(degree).kernel.dimension if degree <= self._top and self.cochains.size(degree) else 0

    def most_cuspidal(self, degree: int) -> int:
        """The dimension of the cohomology, less that of any cycles which are known to be Eisenstein."""
        return self.dimension(degree)

    def signature(self, degree: int) -> str:
        """Reductions with the same signature are those of the same bases in characteristic 0, in the same order."""
        if not self.dimension(degree):
            return ""
        stage = self._stage(degree)
        return digest_of(self._dropped(degree), stage.kept[stage.kernel.free], stage.kept[stage.kernel.unknowns])

    def _cocycles(self, degree: int, free: np.ndarray) -> Block:
        """The same triangle as for the cycles one degree up, transposed and run backwards."""
        size = self.cochains.size(degree)
        if degree == self._top:
            return Block(size, free)
        above = self._stage(degree + 1)
        parameters, left_over = np.append(above.kernel.pivot_equations, free), above.kernel.pivot_parameters

        def peeled() -> Peeled:
            solved, used = above.kernel.order.used[::-1].copy(), above.kernel.order.solved[::-1].copy()
            return Peeled.of(self._boundary(degree + 1, above.kept), Triangle(parameters, solved, used), left_over)

        kernel = self._kernel(degree + 1, (self._dropped(degree + 1), parameters, left_over), peeled)
        if not np.array_equal(kernel.free, free):
            raise ComputationError("the cocycles are not dual to the cycles")
        return kernel.block(size, kernel.unknowns)

    def bases(self, degree: int) -> Bases:
        """Both are the identity on the free coordinates, and their supports meet nowhere else."""
        stage = self._stage(degree)
        kernel, size = stage.kernel, self.cochains.size(degree)
        cycles = kernel.block(size, stage.kept[kernel.unknowns])
        return Bases(self.residue, self._cocycles(degree, stage.kept[kernel.free]), cycles)

    def further_bound(self, degree: int, height: int) -> int:
        """Where the cycles solve more than the boundary's equations: a bound on those, for lifts of this height."""
        return 0
