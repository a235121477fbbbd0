"""The integers of a number field modulo an ideal, and the characters of its units. Arrays of residues need no PARI."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from welltempered.arithmetic.numbers import prime_factors
from welltempered.errors import RequestError, TooLargeError
from welltempered.lattices.orders import Element
from welltempered.rings.number_fields.fields import NumberField
from welltempered.rings.number_fields.ideals import Ideal, PrimeIdeal, generated_by, ideal_labelled

MAX_RESIDUES = 2**30
SMALL_RING = 2**11  # residues


class Quotient:
    """O modulo an ideal. A residue's number has its least coordinates from 0 as digits, that of 1 being the lowest.

    >>> from welltempered.rings.number_fields.fields import field_named
    >>> ring = Quotient(ideal_labelled(field_named("Q(i)"), "9.1"))
    >>> ring.number((-1, 4)), ring.element(5), int(ring.times(np.array(3), np.array(3)))
    (5, (2, 1), 2)
    """

    def __init__(self, ideal: Ideal) -> None:
        check_modulus(ideal)
        self.size = ideal.norm
        self._basis = np.array(ideal.basis, np.int64)
        self._rows = list(enumerate(ideal.basis))
        self.radices = self._basis.diagonal()
        self.characteristic = int(self.radices[0])
        self._strides = np.cumprod(self.radices) // self.radices
        self._table = ideal.field.order.table % self.characteristic
        self.digits = np.flatnonzero(self.radices > 1).tolist()  # the coordinates that are not always 0

    @cached_property
    def presentation(self) -> tuple[np.ndarray, np.ndarray]:
        """On the digits alone: the relations, and the multiplication table."""
        table = self.coordinates(self.numbers(self._table))
        return self._basis[np.ix_(self.digits, self.digits)], table[np.ix_(self.digits, self.digits, self.digits)]

    def numbers(self, coordinates: np.ndarray) -> np.ndarray:
        """The residues of the elements along the last axis."""
        rest = (coordinates % self.characteristic).astype(np.int64)
        for i in range(len(self.radices) - 1, 0, -1):
            rest = (rest - (rest[..., i, None] // self.radices[i]) * self._basis[i]) % self.characteristic
        return rest @ self._strides

    def number(self, a: Sequence[int]) -> int:
        """The number of an element's residue."""
        rest, number = [int(c) for c in a], 0
        for i, row in reversed(self._rows):
            carry, digit = divmod(rest[i], row[i])
            rest, number = [c - carry * r for c, r in zip(rest, row, strict=True)], number * row[i] + digit
        return number

    def coordinates(self, numbers: np.ndarray) -> np.ndarray:
        """The coordinates of the residues with these numbers, along a new last axis."""
        return numbers[..., None] // self._strides % self.radices

    def element(self, number: int) -> Element:
        """The element that stands for the residue with this number."""
        return tuple(self.coordinates(np.array(number)).tolist())

    def times(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """The products of residues, all given by their numbers."""
        q = self.characteristic
        if q == self.size:
            return a.astype(np.int64) * b % q
        x, y = self.coordinates(a), self.coordinates(b)
        terms = (
            (x[..., i] * y[..., j] % q)[..., None] * self._table[i, j] % q for i in self.digits for j in self.digits
        )
        return self.numbers(sum(terms, np.zeros(1, np.int64)))

    def power(self, a: np.ndarray, exponent: int) -> np.ndarray:
        """A power of each residue, all given by their numbers."""
        result = np.full_like(a, 1 % self.size)
        for bit in bin(exponent)[2:]:
            result = self.times(result, result)
            result = self.times(result, a) if bit == "1" else result
        return result


def check_modulus(ideal: Ideal) -> None:
    """Refuses an ideal whose residues are too many to number."""
    if ideal.norm >= MAX_RESIDUES:
        raise TooLargeError(f"the ideal {ideal.label} is too large to compute modulo: the limit is norm 2^30")


class LocalRing(Quotient):
    """O modulo a power of a prime, with a chain of generators of its units.

    The first generator is the least residue that is a primitive root modulo the prime. Each further one is the least
    unit outside the group of those before.
    """

    def __init__(self, field: NumberField, prime: PrimeIdeal, exponent: int) -> None:
        super().__init__(Ideal(field, ((prime, exponent),)))
        self.field, self.prime = field, prime
        self.residue_field = Quotient(Ideal(field, ((prime, 1),)))
        self.unit_count = self.size // prime.norm * (prime.norm - 1)

    def _modulo_prime(self, numbers: np.ndarray) -> np.ndarray:
        if self.size == self.prime.norm:
            return numbers
        return self.residue_field.numbers(self.coordinates(numbers))

    @cached_property
    def is_unit(self) -> np.ndarray:
        """For each residue, whether it is a unit."""
        return self._modulo_prime(np.arange(self.size)) != 0

    @cached_property
    def anti_uniformiser(self) -> Element:
        """p times an element with the valuation -1 at the prime, and none below 0 elsewhere."""
        p = self.prime.p
        cofactor = generated_by(self.field, [self.field.element(p)]) // Ideal(self.field, ((self.prime, 1),))
        return next(tuple(row) for row in cofactor.basis if any(c % p for c in row))

    def _primitive_root(self) -> int:
        order = self.prime.norm - 1
        for start in range(0, self.size, 1024):
            images = self._modulo_prime(np.arange(start, min(start + 1024, self.size)))
            fits = images != 0
            for q in prime_factors(order):
                fits &= self.residue_field.power(images, order // q) != 1
            if fits.any():
                return start + int(fits.argmax())
        raise AssertionError

    @cached_property
    def chain(self) -> tuple[np.ndarray, list[tuple[int, int, int]]]:
        """The units, with the exponents of the generators as the digits of their places, the first being the lowest.

        For each generator: itself, its order modulo those before, and the place of its power to that order.
        """
        units = np.ones(1, np.int64)
        links: list[tuple[int, int, int]] = []
        places = np.full(self.size, -1)
        places[1] = 0
        while len(units) < self.unit_count:
            first = not links and self.prime.norm > 2
            generator = self._primitive_root() if first else int((self.is_unit & (places < 0)).argmax())
            powers = np.array([generator])
            while (places[powers] < 0).all():
                powers = np.concatenate([powers, self.times(powers, powers[-1:])])
            order = int((places[powers] >= 0).argmax()) + 1
            links.append((generator, order, int(places[powers[order - 1]])))
            units = np.concatenate([units, self.times(powers[: order - 1, None], units[None]).ravel()])
            places[units] = np.arange(len(units))
        return units, links

    @cached_property
    def places(self) -> np.ndarray:
        """The place of each residue in the chain's list of units, or -1 for one that is no unit."""
        places = np.full(self.size, -1)
        places[self.chain[0]] = np.arange(self.unit_count)
        return places

    @cached_property
    def inverses(self) -> np.ndarray:
        """0 at the residues that are not units."""
        units, links = self.chain
        inverted = np.ones(1, np.int64)
        for generator, order, _ in links:
            step, powers = self.power(np.array([generator]), self.unit_count - 1), np.ones(1, np.int64)
            while len(powers) < order:
                powers, step = np.concatenate([powers, self.times(powers, step)]), self.times(step, step)
            inverted = self.times(powers[:order, None], inverted[None]).ravel()
        table = np.zeros(self.size, np.int64)
        table[units] = inverted
        return table

    def angle_at(self, places: np.ndarray, angles: Sequence["np.ndarray | int"]) -> np.ndarray:
        """A character at the units in these places, from its angles at the first generators."""
        total = np.zeros_like(places)
        for (_, order, _), angle in zip(self.chain[1], angles, strict=False):
            places, digits = np.divmod(places, order)
            total = (total + digits * angle) % self.unit_count
        return total

    def angles(self, number: np.ndarray) -> list[np.ndarray]:
        """The character with this number, at each generator, in turns of 1 / `unit_count`.

        Each digit of the number chooses among the values that a generator can take, by increasing angle.
        """
        angles: list[np.ndarray] = []
        for _, order, place in self.chain[1]:
            number, digit = np.divmod(number, order)
            angles.append((self.angle_at(np.array(place), angles) + digit * self.unit_count) // order)
        return angles

    def angles_of(self, number: int) -> list[int]:
        """The `angles` of one character."""
        angles: list[int] = []
        for _, order, place in self.chain[1]:
            number, digit = divmod(number, order)
            angles.append((self.angle_of(place, angles) + digit * self.unit_count) // order)
        return angles

    def angle_of(self, place: int, angles: Sequence[int]) -> int:
        """`angle_at` for one unit and one character."""
        total = 0
        for (_, order, _), angle in zip(self.chain[1], angles, strict=False):
            place, digit = divmod(place, order)
            total += digit * angle
        return total % self.unit_count

    def character_number(self, angles: Sequence["np.ndarray | int"]) -> "np.ndarray | int":
        """The number of the character with these angles on the chain's generators. A turn is `unit_count`."""
        number: np.ndarray | int = 0
        for (_, order, _), angle in reversed(list(zip(self.chain[1], angles, strict=True))):
            number = number * order + angle * order // self.unit_count
        return number


_small_ring, _large_ring = lru_cache(1024)(LocalRing), lru_cache(64)(LocalRing)


def local_ring(field: NumberField, prime: PrimeIdeal, exponent: int) -> LocalRing:
    """The ring of residues modulo a power of a prime. The latest are kept, and many of the small ones."""
    return (_small_ring if prime.norm**exponent <= SMALL_RING else _large_ring)(field, prime, exponent)


def local_rings(ideal: Ideal) -> list[LocalRing]:
    """The factors of the ring of residues modulo an ideal, one for each of its primes."""
    return [local_ring(ideal.field, prime, e) for prime, e in ideal.factors]


@lru_cache(256)
def _local_primitive(ring: LocalRing, angles: tuple[int, ...]) -> tuple[int, int]:
    """The exponent of the conductor of a character other than 1, and its number modulo that power of the prime."""
    units, exponent = ring.chain[0], 1
    if ring.size == ring.prime.norm:
        return exponent, int(ring.character_number(angles))
    turns = ring.angle_at(np.arange(ring.unit_count), angles)
    while True:
        smaller = local_ring(ring.field, ring.prime, exponent)
        images = smaller.numbers(ring.coordinates(units))
        if not turns[images == 1].any():
            break
        exponent += 1
    values = np.zeros(smaller.size, np.int64)
    values[images] = turns // (ring.unit_count // smaller.unit_count)
    return exponent, int(smaller.character_number([values[link[0]] for link in smaller.chain[1]]))


def unit_count(ideal: Ideal) -> int:
    """The number of units modulo an ideal."""
    return math.prod(prime.norm ** (e - 1) * (prime.norm - 1) for prime, e in ideal.factors)


@dataclass(frozen=True)
class IdealCharacter:
    """A character of the units modulo an ideal. Its values are powers of z = exp(2 pi i / order).

    The digits of `index - 1` are its numbers modulo each prime power, the first prime's being the lowest. Modulo a
    prime of norm q, it takes the least primitive root to exp(2 pi i (index - 1) / (q - 1)).

    >>> from welltempered.rings.number_fields.fields import field_named
    >>> eta = IdealCharacter.from_label(field_named("Q(i)"), "13.1.5")
    >>> eta.order, eta.exponent((2, 0)), eta.exponent((0, 1)), eta.exponent((13, 0))
    (3, 1, 0, None)
    """

    modulus: Ideal
    index: int = 1

    @classmethod
    @lru_cache(16)
    def from_label(cls, field: NumberField, label: str) -> "IdealCharacter":
        """The character with this label. A label that names none is refused."""
        level, _, index = label.rpartition(".")
        modulus = ideal_labelled(field, level)
        if not (index.isdecimal() and len(index) < 30 and 1 <= int(index) <= unit_count(modulus)):
            raise RequestError(
                f"there is no character {label[:60]}: "
                f"those of modulus {level} run from {level}.1 to {level}.{unit_count(modulus)}"
            )
        return cls(modulus, int(index))

    @property
    def label(self) -> str:
        """The label of its modulus, a dot, and its index."""
        return f"{self.modulus.label}.{self.index}"

    @cached_property
    def local_angles(self) -> list[tuple[LocalRing, list[int]]]:
        """Modulo each prime power, its angles at the generators; none where it is trivial."""
        found, rest = [], self.index - 1
        for ring in local_rings(self.modulus):
            rest, number = divmod(rest, ring.unit_count)
            found.append((ring, ring.angles_of(number) if number else []))
        return found

    @cached_property
    def order(self) -> int:
        """The order of its group of values."""
        if self.index == 1:
            return 1
        return math.lcm(*(ring.unit_count // math.gcd(ring.unit_count, *angles) for ring, angles in self.local_angles))

    @cached_property
    def local_exponents(self) -> list[np.ndarray]:
        """Modulo each prime power: the exponent of z at every residue, with 0 at the non-units."""
        tables = [np.zeros(ring.size, np.int32) for ring, _ in self.local_angles]
        for table, (ring, angles) in zip(tables, self.local_angles, strict=True):
            if angles:
                table[ring.chain[0]] = ring.angle_at(np.arange(ring.unit_count), angles) * self.order // ring.unit_count
        return tables

    def exponent(self, a: Sequence[int]) -> int | None:
        """The e with eta(a) = z^e, or None where a is not a unit."""
        total = 0
        for ring, angles in self.local_angles:
            if (place := int(ring.places[ring.number(a)])) < 0:
                return None
            total += ring.angle_of(place, angles) * self.order // ring.unit_count
        return total % self.order

    def carried(self, field: NumberField) -> "IdealCharacter":
        """The same character of the same field in another generator, on which its index depends."""
        modulus, index, stride = ideal_labelled(field, self.modulus.label), 1, 1
        if self.index > 1:
            for (own, angles), ring in zip(self.local_angles, local_rings(modulus), strict=True):
                if angles:
                    generators = (self.modulus.field.carried(ring.element(g), field) for g, _, _ in ring.chain[1])
                    values = [own.angle_at(np.array(own.places[own.number(g)]), angles) for g in generators]
                    index += stride * int(ring.character_number(values))
                stride *= ring.unit_count
        return IdealCharacter(modulus, index)

    def induced(self, modulus: Ideal) -> "IdealCharacter":
        """The same character, modulo any multiple of its conductor."""
        if self.index == 1:
            return IdealCharacter(modulus)
        own, index, stride = {ring.prime: (ring, angles) for ring, angles in self.primitive.local_angles}, 1, 1
        for ring in local_rings(modulus):
            if ring.prime in own:
                smaller, angles = own[ring.prime]
                places = smaller.places[[smaller.number(ring.element(link[0])) for link in ring.chain[1]]]
                values = smaller.angle_at(places, angles) * (ring.unit_count // smaller.unit_count)
                index += stride * int(ring.character_number(values.tolist()))
            stride *= ring.unit_count
        return IdealCharacter(modulus, index)

    def conjugates(self) -> np.ndarray:
        """The indices in its Galois orbit."""
        powers = np.flatnonzero(np.gcd(np.arange(self.order), self.order) == 1)
        indices = np.zeros(len(powers), np.int64)
        for ring, angles in reversed(self.local_angles):
            number = ring.character_number([powers * angle % ring.unit_count for angle in angles]) if angles else 0
            indices = indices * ring.unit_count + number
        return indices + 1

    @cached_property
    def primitive(self) -> "IdealCharacter":
        """The character modulo its conductor that induces it."""
        field, factors, index, stride = self.modulus.field, [], 1, 1
        if self.index == 1:
            return IdealCharacter(Ideal(field))
        for ring, angles in self.local_angles:
            if angles:
                exponent, number = _local_primitive(ring, tuple(angles))
                index += stride * number
                stride *= local_ring(field, ring.prime, exponent).unit_count
                factors.append((ring.prime, exponent))
        return IdealCharacter(Ideal.of(field, factors), index)

    @property
    def text(self) -> str:
        """Its values at generators of the units modulo each prime power."""
        field, parts = self.modulus.field, []
        for (ring, angles), table, factor in zip(
            self.local_angles, self.local_exponents, self.modulus.factors, strict=True
        ):
            if angles:
                values = ", ".join(f"{field.text(ring.element(g))} -> z^{table[g]}" for g, _, _ in ring.chain[1])
                parts.append(f"mod {Ideal(field, (factor,)).text}: {values}")
        return "; ".join(parts) or "1"


def orbit_representatives(modulus: Ideal) -> Iterator[IdealCharacter]:
    """The character of least index in each Galois orbit."""
    seen = np.zeros(unit_count(modulus) + 1, bool)
    for index in range(1, len(seen)):
        if not seen[index]:
            character = IdealCharacter(modulus, index)
            seen[character.conjugates()] = True
            yield character
