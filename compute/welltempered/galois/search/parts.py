"""The summands that a search tries, and their Frobenius polynomials at a place."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import lcm

from welltempered.arithmetic.character_orbits import conjugate_exponent, power
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.pari import Gen, pari
from welltempered.family import Operator
from welltempered.galois.search.names import SummandKey, summand_key
from welltempered.galois.search.newforms import Newform
from welltempered.galois.search.shapes import TRIVIAL
from welltempered.results import Summand, SummandKind
from welltempered.systems.places import Place
from welltempered.systems.systems import HeckeSystem, hecke_scale

Coefficients = list[Gen]  # of a polynomial det(1 - x Frob) at a place, constant first


@dataclass(frozen=True)
class CuspForm:
    """A cusp form of lower rank that has no other name, with its system at the primes that are compared."""

    label: str
    system: HeckeSystem

    @property
    def degree(self) -> int:
        """The degree of its Hecke field over the field of its character."""
        return self.system.degree


def character_value(chi: DirichletCharacter, l: int, place: Place) -> Gen:
    """The image of chi(l) at a place. It is 1 where l divides the modulus."""
    return place.root_of_unity(chi.order, chi.exponent(l) or 0)


# The eigenspaces of a space mostly share their place.
_systems_at = lru_cache(maxsize=1 << 12)(Place.systems)


@dataclass(frozen=True, eq=False)
class Part:
    """A summand to try: `character` times eps^`twist`, times a form of this level and nebentype or its square."""

    kind: SummandKind
    size: int
    twist: int
    character: DirichletCharacter = TRIVIAL
    form: Newform | CuspForm | None = None
    nebentype: DirichletCharacter = TRIVIAL
    level: int = 1

    @property
    def order(self) -> int:
        """The order of the roots of unity that its values need."""
        return lcm(self.character.order, self.nebentype.order)

    @property
    def degree(self) -> int:
        """The degree of its field over those roots of unity."""
        return 1 if self.form is None else self.form.degree

    @property
    def intricacy(self) -> tuple[int, int]:
        """The conductor of its character, and how much that does at the infinite places."""
        return self.character.modulus, 0

    def summand(self, conjugate: int = 1) -> Summand:
        """The summand as a result names it, with its character raised to the power `conjugate`."""
        label = self.form.label if self.form else None
        return Summand(self.kind, self.size, power(self.character, conjugate).label, self.twist, label)

    def frobenius(self, place: Place, at: tuple[int, ...], further: tuple[int, ...] = ()) -> list[list[Gen]]:
        """For each of its conjugates whose values at the primes `at` lie in the place, the polynomials det(1 - x Frob).

        Those at the `further` primes follow, and may lie in an extension. A form of lower rank has none of them.
        """
        if place.order % self.order:
            return []
        primes = at if isinstance(self.form, CuspForm) else at + further
        scales = [character_value(self.character, l, place) * (l * place.one) ** self.twist for l in primes]
        return [list(map(_scaled, row, scales)) for row in self._untwisted(place, primes, len(at))]

    def _untwisted(self, place: Place, primes: tuple[int, ...], inside: int) -> Iterable[list[Coefficients]]:
        """The polynomials before the twist, by conjugate and by prime. The first `inside` must lie in the place."""
        if self.form is None:
            return [[[place.one, -place.one] for _ in primes]]
        if isinstance(self.form, CuspForm):
            return self._of_cusp_form(self.form.system, place, primes)
        return self._of_newform(self.form, place, primes, inside)

    def _of_cusp_form(self, system: HeckeSystem, place: Place, primes: tuple[int, ...]) -> Iterator[list[Coefficients]]:
        for row in place.systems(system, conjugate_exponent(self.nebentype, self.level)):
            values, ks = dict(zip(system.operators, row, strict=True)), range(1, self.size + 1)
            yield [[place.one, *(values[Operator(str(l), k)] * hecke_scale(l, k) for k in ks)] for l in primes]

    def _of_newform(
        self, form: Newform, place: Place, primes: tuple[int, ...], inside: int
    ) -> Iterator[list[Coefficients]]:
        one, system, conjugate = place.one, form.coefficients(primes), conjugate_exponent(self.nebentype, self.level)
        determinants = [character_value(self.nebentype, l, place) * l ** (form.space.weight - 1) for l in primes]
        if self.kind == "sym2":
            # A symmetric square needs only the squares of the a_l, and those may lie in a smaller field.
            for squares in _systems_at(place, system, conjugate, inside, 2):
                yield [[one, d - s, d * (s - d), -(d**3)] for s, d in zip(squares, determinants, strict=True)]
        else:
            for traces in _systems_at(place, system, conjugate, inside, 1):
                yield [[one, -a, d] for a, d in zip(traces, determinants, strict=True)]


def _scaled(coefficients: Coefficients, scale: Gen) -> Gen:
    """The polynomial whose reciprocal roots are those of this one times the scale."""
    constant, *others = coefficients
    return pari().Polrev([constant, *(c * scale**k for k, c in enumerate(others, 1))])


def dimension_of(summands: Iterable[Part]) -> int:
    """The dimension of a sum."""
    return sum(part.size for part in summands)


def simplicity(summands: Sequence[Part], conjugate: int = 1) -> tuple[int, list[int], list[SummandKey]]:
    """The key that orders the names of one representation: most summands first, then least levels and conductors."""
    totals = [sum(column) for column in zip(*((part.level, *part.intricacy) for part in summands), strict=True)]
    return -len(summands), totals, sorted(summand_key(part.summand(conjugate)) for part in summands)
