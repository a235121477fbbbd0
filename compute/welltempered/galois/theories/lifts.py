"""Whether a system modulo p is the reduction of one in characteristic 0, at the same level and in any degree."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import combinations
from math import prod

from welltempered.errors import RequestError
from welltempered.family import Task
from welltempered.galois.search.fits import Target
from welltempered.galois.theory import SpaceSource, Theory
from welltempered.rings.table import ring_of
from welltempered.systems.spectrum import Spectrum, spectrum

# People work over F_p to reach what is too large over Q. The size is N^(n-1) times the dimension of the coefficients.
SIZE_LIMIT = 130_000
# The reduction of a larger space takes longer than computing it.
DIMENSION_LIMIT = 400


class Lifts:
    def __init__(self, theory: Theory, lower: SpaceSource) -> None:
        self._theory, self._lower, self._family = theory, lower, replace(theory.space.family, over="Q")
        self._spectra: dict[int, Spectrum] = {}

    @cached_property
    def _dimensions(self) -> dict[int, int] | None:
        """In characteristic 0: the space's own degree first, and if that has the same dimension, alone."""
        theory, space = self._theory, self._theory.space
        n, pairs = len(theory.hodge_tate), list(combinations(enumerate(theory.hodge_tate), 2))
        module = prod(b - a for (_, a), (_, b) in pairs) // prod(j - i for (i, _), (j, _) in pairs)
        if self._family.level_norm ** (n - 1) * module > SIZE_LIMIT:
            return None
        degrees = range(ring_of(self._family.ring).vcd(self._family.rank) + 1)
        found = self._of_degrees([i for i in degrees if i == space.degree])
        return found if self._all_lift(found) else found | self._of_degrees([i for i in degrees if i != space.degree])

    def _of_degrees(self, degrees: list[int]) -> dict[int, int]:
        spaces = self._lower(Task(self._family, tuple(degrees), galois=False)) if degrees else ()
        return {space.degree: space.dimension for space in spaces}

    def _all_lift(self, dimensions: dict[int, int]) -> bool:
        """By universal coefficients, equal dimensions mean that the space is the reduction of a free module."""
        space = self._theory.space
        return not space.family.is_integral and dimensions.get(space.degree) == space.dimension

    def _in_characteristic_0(self, degrees: list[int]) -> Iterator[Spectrum]:
        for degree in degrees:
            if degree not in self._spectra:
                (space,) = self._lower(Task(self._family, (degree,), self._theory.spectrum.operators, galois=False))
                self._spectra[degree] = spectrum(space)
            yield self._spectra[degree]

    def is_torsion(self, target: Target) -> bool | None:
        """None where the spaces in characteristic 0 are out of reach."""
        try:
            return self._is_torsion(target)
        except RequestError:
            return None

    def _is_torsion(self, target: Target) -> bool | None:
        if (dimensions := self._dimensions) is None:
            return None
        if self._all_lift(dimensions):
            return False
        place, operators = target.place, self._theory.spectrum.operators
        ours = place.system(target.orbit, target.root, target.orbit.numerators)
        reachable = [degree for degree, size in dimensions.items() if 0 < size <= DIMENSION_LIMIT]
        decided = max(dimensions.values()) <= DIMENSION_LIMIT
        for lifted in self._in_characteristic_0(reachable):
            if lifted.operators != operators:
                decided = False
            elif any(ours in place.systems(orbit) for orbit in lifted.orbits):
                return False
        return True if decided else None
