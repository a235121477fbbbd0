"""Whether a system modulo p is the reduction of one in characteristic 0, at the same level and in any degree."""

from collections.abc import Sequence
from functools import cached_property

from welltempered.errors import RequestError
from welltempered.family import Task
from welltempered.galois.search.fits import Target
from welltempered.galois.theory import SpaceSource, Theory
from welltempered.newforms.work import module_dimension
from welltempered.results import SpaceResult
from welltempered.rings.table import ring_of
from welltempered.systems.spectrum import Spectrum, spectrum

# People work over F_p to reach what is too large over Q. The size is N^(n-1) times the dimension of the coefficients.
SIZE_LIMIT = 130_000
# The reduction of a larger space takes longer than computing it.
DIMENSION_LIMIT = 400
# The Steinberg homology in rank 4 is far cheaper than the other degrees, and than the complexes past this prime.
STEINBERG_PRIME_LIMIT = 7


class Lifts:
    """The systems in characteristic 0 that those of one space modulo p may come from."""

    def __init__(self, theory: Theory, space: SpaceResult, lower: SpaceSource) -> None:
        self._theory, self._space, self._lower = theory, space, lower
        self._family = space.family.in_characteristic_zero
        self._spectra: dict[int, Spectrum] = {}

    @property
    def _keeps_to_its_degree(self) -> bool:
        return self._space.family.steinberg and self._family.rank > 3

    @cached_property
    def _dimensions(self) -> dict[int, int] | None:
        """The dimensions in characteristic 0 by degree, or None if the family is too large.

        The space's own degree comes first, and alone if all its systems lift to that.
        """
        weight, own = self._theory.highest_weight, self._space.degree
        if self._family.level_norm ** (len(weight) - 1) * module_dimension(weight) > SIZE_LIMIT:
            return None
        degrees = range(ring_of(self._family.ring).vcd(self._family.rank) + 1)
        found = self._dimensions_in([own]) if own in degrees else {}
        if self._all_lift(found) or self._keeps_to_its_degree:
            return found
        return found | self._dimensions_in([i for i in degrees if i != own])

    def _dimensions_in(self, degrees: Sequence[int]) -> dict[int, int]:
        spaces = self._lower(Task(self._family, tuple(degrees), galois=False)) if degrees else ()
        return {space.degree: space.dimension for space in spaces}

    def _all_lift(self, dimensions: dict[int, int]) -> bool:
        """By universal coefficients, equal dimensions mean that the space is the reduction of a free module."""
        family = self._space.family
        if family.is_integral or dimensions.get(self._space.degree) != self._space.dimension:
            return False
        # An irreducible module is the reduction of a free one where it is the whole dual Weyl module.
        whole = module_dimension(self._theory.highest_weight)
        return not family.irreducible or ring_of(family.ring).module(family).size == whole

    def _spectrum(self, degree: int) -> Spectrum:
        if degree not in self._spectra:
            (space,) = self._lower(Task(self._family, (degree,), self._theory.spectrum.operators, galois=False))
            self._spectra[degree] = spectrum(space)
        return self._spectra[degree]

    def is_torsion(self, target: Target) -> bool | None:
        """Whether the system has no lift. None where the spaces in characteristic 0 are out of reach."""
        try:
            return self._is_torsion(target)
        except RequestError:
            return None

    def _is_torsion(self, target: Target) -> bool | None:
        if (dimensions := self._dimensions) is None:
            return None
        if self._all_lift(dimensions):
            return False
        place, system = target.place, target.system
        ours = place.system(system, target.root, list(system.values.values()))
        reachable = [degree for degree, size in dimensions.items() if 0 < size <= DIMENSION_LIMIT]
        is_decided = max(dimensions.values()) <= DIMENSION_LIMIT and not self._keeps_to_its_degree
        if self._keeps_to_its_degree and any(each.norm > STEINBERG_PRIME_LIMIT for each in system.operators):
            return None
        for lifted in map(self._spectrum, reachable):
            if lifted.operators != system.operators:
                is_decided = False
            elif any(ours in place.systems(other) for other in lifted.orbits):
                return False
        return True if is_decided else None
