"""The arithmetic of Q."""

from collections.abc import Iterator, Mapping
from functools import lru_cache, partial
from math import prod

from welltempered.arithmetic.character_orbits import character_orbits, conjugate_exponent, induced, orbit_of, primitive
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.labels import Character, Level, Prime
from welltempered.arithmetic.numbers import prime_powers, primes
from welltempered.family import Family
from welltempered.rings.ground_field import GroundField, Twist

_KEPT_VALUES = 32  # of each character, since the forms of many levels ask for it at the same primes


def _exponent(chi: DirichletCharacter, prime: str) -> int:
    return chi.exponent(int(prime)) or 0


@lru_cache(4096)
def _twist(chi: DirichletCharacter) -> Twist:
    return Twist(
        Character(chi.label),
        Level(chi.modulus),
        chi.order,
        lru_cache(_KEPT_VALUES)(partial(_exponent, chi)),
        chi.is_odd,
    )


@lru_cache(256)
def _twists(modulus: int, order: int) -> tuple[Twist, ...]:
    indices = (i for i in range(1, max(modulus, 2)) if pow(i, order, modulus) == 1 % modulus)
    return tuple(map(_twist, sorted(primitive(DirichletCharacter(modulus, i)) for i in indices)))


class Rationals(GroundField):
    """The field Q. Its characters are Dirichlet's, and their orbits are in the LMFDB's order."""

    is_rational = True
    name, ring_name = "Q", "Z"
    signature, discriminant, class_number = (1, 0), 1, 1

    def primes(self) -> Iterator[Prime]:
        return map(Prime, primes())

    def factors(self, level: str) -> dict[str, int]:
        return {Prime(p): e for p, e in prime_powers(int(level))}

    def level(self, factors: Mapping[str, int]) -> Level:
        return Level(prod(int(prime) ** e for prime, e in factors.items()))

    def restricted(self, character: str, level: str) -> tuple[Character, int] | None:
        eta, modulus = primitive(DirichletCharacter.from_label(character)), int(level)
        if modulus % eta.modulus:
            return None
        return Character(orbit_of(induced(eta, modulus)).representative.label), conjugate_exponent(eta, modulus)

    def orbit_number(self, character: str) -> int:
        return orbit_of(DirichletCharacter.from_label(character)).number

    def orbit_representative(self, level: str, number: int) -> Character | None:
        if number == 0:  # without listing the orbits
            return Character.of(level)
        orbits = character_orbits(int(level))
        return Character(orbits[number].representative.label) if number < len(orbits) else None

    def central_value(self, family: Family, prime: str) -> tuple[int, int]:
        eta = DirichletCharacter.from_label(family.character)
        return int(prime) ** sum(family.highest_weight), _exponent(eta, prime)

    def twists(self, level: str, order: int) -> Iterator[Twist]:
        return iter(_twists(int(level), order))

    def character(self, label: str) -> Twist:
        return _twist(DirichletCharacter.from_label(label))

    def is_odd(self, family: Family) -> bool:
        return DirichletCharacter.from_label(family.character).is_odd
