"""The arithmetic of a number field. `class_ground_field` adds what a class number above 1 needs."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache, lru_cache, partial
from math import gcd, lcm

import numpy as np

from welltempered.arithmetic.labels import Character, Level, Prime
from welltempered.complexes.store import Formulas
from welltempered.family import Family, Operator
from welltempered.rings.field_quaternions.names import MAX_DEGREE
from welltempered.rings.ground_field import GroundField, Twist
from welltempered.rings.number_fields.cusps import most_cusp_forms
from welltempered.rings.number_fields.fields import NumberField
from welltempered.rings.number_fields.hecke_characters import FiniteCharacter
from welltempered.rings.number_fields.ideals import Ideal, ideal_labelled, prime_ideals
from welltempered.rings.number_fields.residues import IdealCharacter, local_rings, orbit_representatives, unit_count
from welltempered.rings.number_fields.symbols import symbol_terms

MOST_RAMIFIED = 10**4  # the norm of a prime at which an algebra is made to ramify
_CLASS_ORDERS = lcm(*range(1, 11))  # a multiple of the exponent of a small class group


@lru_cache(16)
def _indices_of_order(modulus: Ideal, order: int) -> list[int]:
    """The indices of the characters of the units modulo the ideal whose order divides this one."""
    indices, stride = np.ones(1, np.int64), 1
    for ring in local_rings(modulus):
        numbers, fits = np.arange(ring.unit_count), np.ones(ring.unit_count, bool)
        for angle in ring.angles(numbers):
            fits &= angle * order % ring.unit_count == 0
        indices = (stride * numbers[fits, None] + indices).ravel()
        stride *= ring.unit_count
    return indices.tolist()


class NumberGroundField(GroundField):
    """A number field of class number 1. The orbits of its characters are ordered by their least indices."""

    def __init__(self, field: NumberField) -> None:
        self.field, self.name, self.ring_name = field, field.name, field.name
        self.signature, self.discriminant, self.class_number = field.signature, field.discriminant, field.class_number
        self._twists_of = lru_cache(256)(self._find_twists)

    def ideal(self, label: str) -> Ideal:
        """The ideal with this label."""
        return ideal_labelled(self.field, label)

    def _nebentype(self, character: str) -> IdealCharacter:
        return IdealCharacter.from_label(self.field, Character(character).nebentype)

    def _is_trivial_on_units(self, psi: FiniteCharacter) -> bool:
        return not any(map(psi.angle, (*self.field.order.torsion_units[1:], *self.field.fundamental_units)))

    def primes(self) -> Iterator[Prime]:
        return (Prime(prime.label) for prime in prime_ideals(self.field))

    def factors(self, level: str) -> dict[str, int]:
        return {Prime(Ideal(self.field, ((prime, 1),)).label): e for prime, e in self.ideal(level).factors}

    def level(self, factors: Mapping[str, int]) -> Level:
        powers = ((self.ideal(prime).factors[0][0], e) for prime, e in factors.items())
        return Level(Ideal.of(self.field, powers).label)

    def restricted(self, character: str, level: str) -> tuple[Character, int] | None:
        eta, modulus = IdealCharacter.from_label(self.field, character), self.ideal(level)
        if eta.index == 1:
            return Character.of(level), 1
        if not eta.primitive.modulus.divides(modulus):
            return None
        indices = eta.induced(modulus).conjugates()
        powers = [j for j in range(eta.order) if gcd(j, eta.order) == 1]
        return Character.of(level, indices.min()), pow(powers[indices.argmin()], -1, eta.order)

    def orbit_number(self, character: str) -> int:
        eta = IdealCharacter.from_label(self.field, character)
        return 0 if eta.index == 1 else list(orbit_representatives(eta.modulus)).index(eta)

    def orbit_representative(self, level: str, number: int) -> Character | None:
        found = itertools.islice(orbit_representatives(self.ideal(level)), number, None)
        return next((Character(eta.label) for eta in found), None)

    def central_value(self, family: Family, prime: str) -> tuple[int, int]:
        ideal, degree = self.ideal(prime), sum(max(family.weights))
        scalar = (self.field.order.norm(ideal.generator) if degree % 2 else ideal.norm) ** degree
        if Character(family.character).is_trivial:
            return scalar, 0
        return scalar, self._nebentype(family.character).exponent(ideal.generator) or 0

    def twists(self, level: str, order: int) -> Iterator[Twist]:
        for index in _indices_of_order(self.ideal(level), order):
            yield from self._twists_of(level, index, order)

    def _find_twists(self, level: str, index: int, order: int) -> list[Twist]:
        """Those with one finite part. They remember their values, as every form of the level asks for the same."""
        finite = IdealCharacter(self.ideal(level), index)
        all_signs = itertools.product((False, True) if order % 2 == 0 else (False,), repeat=self.signature[0])
        signed = (FiniteCharacter(finite, signs) for signs in all_signs)
        return [chi for psi in signed if self._is_trivial_on_units(psi) for chi in self._extended_twists(psi, order)]

    def _extended_twists(self, principal: FiniteCharacter, order: int) -> Iterator[Twist]:
        """The extensions to all ideals of a character of the principal ones, whose order divides this."""
        signs = principal.signs
        is_odd = bool(signs) and all(signs)
        for number in range(self.class_number):
            psi = replace(principal, number=number)
            own_order = lcm(psi.finite_order, 2 if any(signs) else 1)
            if order % own_order == 0:
                conductor, exponent = psi.finite.primitive.modulus, cache(partial(self._exponent, psi, own_order))
                yield Twist(Character(psi.label), Level(conductor.label), own_order, exponent, is_odd)

    def _exponent(self, psi: FiniteCharacter, order: int, prime: str) -> int:
        return int(psi.angle_at(self.ideal(prime)) * order)

    def character(self, label: str) -> Twist | None:
        if label == "1.1":
            return Twist(Character(label), Level.of_ideal(1, 1), 1, lambda prime: 0)
        modulus = Character(label).modulus
        every_order = 2 * unit_count(self.ideal(modulus)) * _CLASS_ORDERS
        return next((chi for chi in self.twists(modulus, every_order) if chi.label == label), None)

    def symbol_terms(self, family: Family, operator: Operator) -> list[Formulas] | None:
        return symbol_terms(self.field, operator) if self.is_bianchi(family.rank) else None

    def most_cusp_forms(self, family: Family, dimension: Callable[[], int]) -> int | None:
        if not self.is_bianchi(family.rank) or family.highest_weight or not Character(family.character).is_trivial:
            return None
        return most_cusp_forms(self.ideal(family.level), dimension)

    def conjugate(self, prime: str) -> Prime | None:
        return Prime(self.ideal(prime).conjugate.label) if self.degree == 2 else None

    def definite_family(self, family: Family) -> Family | None:
        if (discriminant := self._definite_discriminant(family)) is None:
            return None
        level = self.ideal(family.level) // discriminant
        nebentype = Character(self._nebentype(family.character).induced(level).label)
        character = nebentype.extended(Character(family.character).extension)
        return Family(1, level.label, character, "GL", ring=f"{self.name} disc={discriminant.label}")

    def _definite_discriminant(self, family: Family) -> Ideal | None:
        """The discriminant of a totally definite quaternion algebra that has all the new forms, if there is one.

        In odd degree it must ramify at a prime, where the forms must be special.
        """
        if self.signature[1] or self.degree > MAX_DEGREE or family.rank != 2 or family.highest_weight:
            return None
        if self.degree % 2 == 0:
            return Ideal(self.field)
        conductor = self._nebentype(family.character).primitive.modulus
        simple = (Ideal(self.field, ((prime, 1),)) for prime, e in self.ideal(family.level).factors if e == 1)
        special = (prime for prime in simple if prime.is_coprime(conductor) and prime.norm <= MOST_RAMIFIED)
        return min(special, key=lambda prime: prime.norm, default=None)
