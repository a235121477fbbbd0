"""A maximal order of a quaternion algebra over a totally real field. Levels and primes are ideals of that field."""

import math
from collections.abc import Container, Iterable
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from welltempered import _native
from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.labels import Character
from welltempered.arithmetic.prime_fields import period_of
from welltempered.cochains.cochains import Cochains
from welltempered.cochains.scalar.scalar import ScalarCochains
from welltempered.cochains.vector.vector import cochains_on
from welltempered.coefficients.local_points import LocalPoints
from welltempered.coefficients.modules import TrivialModule
from welltempered.complexes.store import Formulas, retract_of
from welltempered.errors import RequestError
from welltempered.estimates import Shape, Sizes, power
from welltempered.family import Family, Operator, Task
from welltempered.rates import QuaternionRetract, Retract
from welltempered.reading.limits import Limits
from welltempered.reading.readers import Choice, RingReader
from welltempered.reading.typed import shown
from welltempered.results import Notation
from welltempered.rings.field_quaternions.ideal_classes import narrow_class_number
from welltempered.rings.field_quaternions.lattices import QuaternionLattice, quaternion_lattice
from welltempered.rings.field_quaternions.names import centre_name, ramification_named
from welltempered.rings.field_quaternions.neighbours import Neighbours
from welltempered.rings.field_quaternions.orders import Quaternions, quaternions
from welltempered.rings.number_fields.classes import ClassesRing, ClassReader
from welltempered.rings.number_fields.fields import Spelling
from welltempered.rings.number_fields.ideals import Ideal, ideal_labelled, ideals_of_norm
from welltempered.rings.number_fields.reader import FieldReader
from welltempered.rings.number_fields.residues import local_rings
from welltempered.rings.ring import Ring

_neighbours = lru_cache(8)(Neighbours)


class QuaternionReader(ClassReader):
    """Reads ideals as over the centre, but keeps the levels prime to the algebra's discriminant."""

    def __init__(self, discriminant: Ideal, spelling: Spelling | None = None) -> None:
        super().__init__(discriminant.field, False, spelling)
        self._discriminant = discriminant

    def levels(self, typed: str, limits: Limits) -> list[str]:
        """One that was named stays, to be refused with its reason."""
        named, ranged = self._ideals(typed, "--level", limits)
        if found := {*named, *filter(self._discriminant.is_coprime, ranged)}:
            return [ideal.label for ideal in sorted(found, key=lambda ideal: (ideal.norm, ideal.index))]
        raise RequestError(f"--level {shown(typed)} holds no ideal prime to the discriminant: give one")

    def elements(self, typed: str, name: str, limits: Limits) -> list[Choice]:
        raise RequestError(f"{name} is not supported over quaternions: give --primes and --k")

    def elementary_divisors(self, typed: str, name: str, rank: int, group: str) -> list[str]:
        raise RequestError(f"{name} is not supported over quaternions: give --primes and --k")


class _Vanishing(ScalarCochains):
    """Where a unit of the centre acts on the coefficients."""

    def size(self, degree: int) -> int:
        return 0


class QuaternionRing(Ring[QuaternionLattice]):
    """A maximal order of a quaternion algebra over a number field."""

    levels_are_ideals = True
    theory_address = "welltempered.galois.theories.algebras:TransferredOverField"

    def __init__(self, name: str) -> None:
        self.ramification = ramification_named(name)
        self.field, self.is_definite = self.ramification.field, not any(self.ramification.split)
        super().__init__(self.ramification.name)
        self.centre = ClassesRing(f"{self.field.name} lattice=all")

    @cached_property
    def quaternions(self) -> Quaternions:
        """The quaternion algebra that has this ring's ramification."""
        return quaternions(self.ramification)

    @classmethod
    def are_same(cls, name: str, other: str) -> bool:
        try:
            return super().are_same(name, other)
        except RequestError:  # the other is a field
            return False

    def reader(self) -> RingReader:
        return QuaternionReader(self.ramification.discriminant)

    def reader_for(self, name: str) -> RingReader:
        own: FieldReader = self.centre.reader_for(centre_name(name))
        return QuaternionReader(self.ramification.discriminant, own.spelling)

    def new_lattice(self, rank: int) -> QuaternionLattice:
        return quaternion_lattice(self.name, self.quaternions)

    def vcd(self, rank: int) -> int:
        """The Brandt module leaves out the units of the centre."""
        return 0 if self.is_definite else self.field.degree + 2 * sum(self.ramification.split) - 1

    def scalar_k(self, rank: int) -> int:
        return 2 * rank

    def weight_length(self, rank: int) -> int:
        return 2 * rank

    def has_ideal_classes(self, rank: int) -> bool:
        return self.is_definite

    def has_unit_of_order(self, p: int) -> bool:
        """It may have one."""
        return p == 2 or 2 * self.field.degree % (p - 1) == 0

    def level_count(self, norm: int) -> int:
        return (
            self.centre.level_count(norm)
            if math.gcd(norm, self.ramification.discriminant.norm) == 1
            else sum(ideal.is_coprime(self.ramification.discriminant) for ideal in ideals_of_norm(self.field, norm))
        )

    def base_field(self, family: Family) -> BaseField:
        return self.centre.base_field(family)

    def check(self, family: Family) -> None:
        start = f"{self.name} is supported only"
        if family.rank != 1 or family.group != "GL" or family.subgroup != "gamma0" or family.highest_weight:
            raise RequestError(f"{start} in rank 1, for GL and gamma0, with the trivial weight")
        if not self.is_definite and narrow_class_number(self.field) > 1:
            raise RequestError(f"{self.field.name} has a narrow class number above 1: give a totally definite algebra")
        if not self.centre.level(family).is_coprime(self.ramification.discriminant):
            raise RequestError(
                f"the level {family.level} shares a prime with the discriminant of {self.name}: "
                "give a level prime to it, or a range (which leaves it out)"
            )

    def check_size(self, family: Family) -> None:
        self.centre.check_size(replace(family, rank=2))

    def why_undefined(self, family: Family, operator: Operator) -> str:
        is_prime = operator.kind == "diamond" or ideal_labelled(self.field, operator.prime).is_prime
        return "" if is_prime else f"{operator.label} is not defined over {self.name}: give a prime ideal"

    def transfer(self, family: Family) -> Family:
        level = self.centre.level(family) * self.ramification.discriminant
        nebentype = Character(self.centre.character(family).induced(level).label)
        character = nebentype.extended(Character(family.character).extension)
        return replace(family, ring=self.centre.name, rank=2, level=level.label, character=character)

    def transferred_copies(self, family: Family, degree: int) -> int:
        first = sum(self.ramification.split)
        return (
            int(not degree)
            if self.is_definite
            else math.comb(self.field.degree - 1, degree - first)
            if degree >= first
            else 0
        )

    def neighbours(self, family: Family) -> Neighbours:
        """The `Neighbours` of this algebra at the family's level."""
        return _neighbours(self.quaternions, self.centre.level(family))

    def _points(self, family: Family) -> LocalPoints:
        """The lines in the first row of O/NO."""
        eta, order, spaces, stride = self.centre.character(family), self.base_field(family).order, [], 1
        for ring, exponents in zip(local_rings(eta.modulus), eta.local_exponents, strict=True):
            splitting, period = self.quaternions.splitting(ring), period_of(order)
            twists = (-exponents.astype(np.int64) * (period // eta.order) % period).astype(np.int32)
            projection = ring.coordinates(ring.numbers(splitting.first_row))[..., ring.digits]
            maps = splitting.units.astype(np.int64), np.ascontiguousarray(projection).reshape(len(projection), -1)
            spaces.append(_native.LocalSpace(*ring.presentation, ring.inverses, twists, period, *maps, stride))
            stride *= spaces[-1].size
        return LocalPoints(spaces, order)

    def cochains(self, family: Family) -> list[Cochains]:
        retract = self.neighbours(family).retract if self.is_definite else retract_of(self.lattice(1))
        if self.is_definite and any(map(self.centre.character(family).exponent, self.field.fundamental_units)):
            return [_Vanishing(retract, self._points(family))]
        return [cochains_on(retract, self._points(family), TrivialModule(), self.base_field(family))]

    def terms(
        self, family: Family, operator: Operator, degree: int, sources: Container[int] | None = None
    ) -> list[Formulas]:
        return (
            [self.neighbours(family).formulas(operator)]
            if self.is_definite
            else super().terms(family, operator, degree)
        )

    def sizes(self, task: Task) -> Sizes:
        """The estimated sizes of a task, from Eichler's mass with the zeta function at 2 taken as 1."""
        field, split, primes = self.field, sum(self.ramification.split), self.ramification.discriminant.factors
        mass = 2 * field.class_number * field.discriminant**1.5 / (2 * math.pi) ** (2 * field.degree)
        mass *= math.prod(prime.norm - 1 for prime, _ in primes)
        rates = QuaternionRetract
        if self.is_definite:
            # Brandt matrices have about the mass times the index as their size.
            shape = Shape(rates.START_SECONDS + rates.CLASS_SECONDS * (1 + mass), mass, 0, 1 + mass, 1)
        else:
            cells = rates.CELLS * (1 + mass) * power(rates.SPLIT_BASE, split) * field.regulator
            seconds = rates.START_SECONDS + rates.CELL_SECONDS * cells
            shape = Shape(seconds, cells, Retract.CORE_SHARE, rates.CELL_ORBITS * cells, rates.CLASSES)
        plain = self.centre.sizes(replace(task, family=replace(task.family, rank=2)))
        return replace(plain, shape=shape)

    def notation(self, operators: Iterable[Operator], family: Family | None = None) -> Notation:
        return self.centre.notation(operators, family)

    def notes(self, family: Family) -> list[str]:
        return self.centre.notes(family)
