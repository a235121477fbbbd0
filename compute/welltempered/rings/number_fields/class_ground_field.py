"""The arithmetic of a number field with ideals that are not principal.

A form's character is its central character: a nebentype, with `.c` and the number of its extension to all ideals. The
trivial one has no suffix.
"""

from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import islice
from math import gcd

from welltempered.arithmetic.labels import Character, Prime
from welltempered.errors import RequestError
from welltempered.family import Family
from welltempered.reading.readers import RingReader
from welltempered.rings.number_fields.classes import ClassReader
from welltempered.rings.number_fields.fields import NumberField
from welltempered.rings.number_fields.ground_field import NumberGroundField
from welltempered.rings.number_fields.hecke_characters import FiniteCharacter, class_chain
from welltempered.rings.number_fields.reader import FieldReader
from welltempered.rings.number_fields.residues import IdealCharacter, orbit_representatives


def _extended(nebentype: str, number: int) -> Character:
    eta = Character(nebentype)
    return eta if eta.is_trivial and number == 0 else eta.extended(number)


@lru_cache(64)
def _central_character(field: NumberField, label: str) -> FiniteCharacter:
    character, signs = Character(label), (False,) * field.signature[0]
    return FiniteCharacter(
        IdealCharacter.from_label(field, character.nebentype), signs, number=character.extension or 0
    )


class ClassGroundField(NumberGroundField):
    """A number field of class number above 1. Orbits are ordered by their nebentypes, and then by the extension."""

    def _central(self, character: str) -> FiniteCharacter:
        return _central_character(self.field, character)

    def may_be_central(self, character: str) -> bool:
        return self._is_trivial_on_units(self._central(character))

    def restricted(self, character: str, level: str) -> tuple[Character, int] | None:
        psi = self._central(character)
        if (found := super().restricted(psi.finite.label, level)) is None:
            return None
        nebentype, nebentype_power = found
        if not self._is_trivial_on_units(psi):
            return _extended(nebentype, 0), nebentype_power
        order, period = psi.finite_order, psi.finite.order
        powers = (j for j in range(1, order + 1) if gcd(j, order) == 1 and (j - nebentype_power) % period == 0)
        number, power = min((psi.power_number(pow(j, -1, order) or 1), j) for j in powers)
        return _extended(nebentype, number), power

    def _extension_orbits(self, nebentype: str) -> list[Character]:
        """The representatives of the Galois orbits of the nebentype's extensions."""
        homes = (self.restricted(each, Character(nebentype).modulus) for each in self.extensions(nebentype))
        return sorted({home[0] for home in homes if home}, key=lambda character: character.extension or 0)

    def _orbits(self, level: str) -> Iterator[Character]:
        for eta in orbit_representatives(self.ideal(level)):
            yield from self._extension_orbits(eta.label)

    def orbit_number(self, character: str) -> int:
        psi = Character(character)
        if psi.extension is None:
            return 0
        return next(i for i, representative in enumerate(self._orbits(psi.modulus)) if representative == psi)

    def orbit_representative(self, level: str, number: int) -> Character | None:
        return next(islice(self._orbits(level), number, None), None)

    def characters(self, character: str, is_all: bool) -> list[str]:
        if Character(character).is_trivial and not is_all:
            return [character]
        return [*self._extension_orbits(character)]

    def extensions(self, character: str) -> list[str]:
        return [_extended(character, number) for number in range(self.class_number)]

    def extension(self, character: str, number: int) -> Character:
        if number >= self.class_number:
            raise RequestError(f"the central characters of {character} run from .c0 to .c{self.class_number - 1}")
        return _extended(character, number)

    def reader(self, own: RingReader) -> RingReader:
        assert isinstance(own, FieldReader)
        return ClassReader(self.field, False, own.spelling)

    def central_value(self, family: Family, prime: str) -> tuple[int, int]:
        psi, ideal = self._central(family.character), self.ideal(prime)
        return ideal.norm ** sum(max(family.weights)), int(psi.angle_at(ideal) * psi.finite_order)

    def class_primes(self, level: str) -> tuple[Prime, ...]:
        return tuple(Prime(prime.label) for prime in class_chain(self.ideal(level)).primes)


@cache
def ground_field_of(field: NumberField) -> NumberGroundField:
    """The arithmetic of the field, of the class that suits its class number."""
    return NumberGroundField(field) if field.class_number == 1 else ClassGroundField(field)
