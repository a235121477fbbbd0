"""Hecke characters of finite order. One is given on the principal ideals, and a number picks its extension to all."""

import dataclasses
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import compress, count
from math import lcm
from operator import mul

from welltempered.arithmetic.pari import pari
from welltempered.lattices.orders import Element
from welltempered.rings.number_fields.fields import NumberField
from welltempered.rings.number_fields.ideals import Ideal, prime_ideals
from welltempered.rings.number_fields.residues import IdealCharacter


@lru_cache(maxsize=4096)
def negative_places(field: NumberField, a: Element) -> tuple[bool, ...]:
    """At each real place, by increasing w, whether the element is negative."""
    return tuple(sign < 0 for sign in pari().nfeltsign(field.nf, field.to_pari(a))) if field.signature[0] else ()


class ClassChain:
    """Primes that generate the class group and avoid an ideal. Each is the first outside the group of those before."""

    def __init__(self, avoided: Ideal) -> None:
        field, self.primes, self.orders = avoided.field, list[Ideal](), list[int]()
        self._products = {Ideal(field).ideal_class: (Ideal(field), tuple[int, ...]())}
        for prime in (prime for prime in prime_ideals(field) if prime.is_coprime(avoided)):
            if len(self._products) == field.class_number:
                break
            if (order := next(m for m in count(1) if (prime**m).ideal_class in self._products)) > 1:
                products = [(own * prime**e, (*rest, e)) for own, rest in self._products.values() for e in range(order)]
                self._products = {own.ideal_class: (own, exponents) for own, exponents in products}
                self.primes.append(prime)
                self.orders.append(order)
        self._cycles = list(map(int, field.bnf.bnf_get_cyc()))

    def completed(self, ideal: Ideal) -> tuple[Element, tuple[int, ...]]:
        """A generator of the ideal times some powers of the primes, and their exponents."""
        opposite = tuple(-e % m for e, m in zip(ideal.ideal_class, self._cycles, strict=True))
        own, exponents = self._products[opposite]
        return (ideal * own).generator, exponents


class_chain = lru_cache(256)(ClassChain)


@dataclass(frozen=True)
class FiniteCharacter:
    """It takes (a) to finite(a), times the signs of a at some real places.

    The digits of `number` choose its value at each prime in the chain of its conductor, by increasing angle.
    """

    finite: IdealCharacter
    signs: tuple[bool, ...]
    number: int | None = dataclasses.field(default=None, kw_only=True)  # None where only principal ideals matter

    @property
    def field(self) -> NumberField:
        """The number field whose ideals it is defined on."""
        return self.finite.modulus.field

    @property
    def label(self) -> str:
        """The trivial character is `1.1`, as over Z."""
        return "1.1" if self._parts == "1.1.1" else self._parts

    @property
    def _parts(self) -> str:
        signs = ".s" + "".join(str(int(sign)) for sign in self.signs) if any(self.signs) else ""
        return self.finite.primitive.label + signs + (f".c{self.number}" if self.number else "")

    def angle(self, a: Element) -> Fraction:
        """The angle, in turns, of the character's part of finite order at this element."""
        order = self.finite.order
        # The conductor is dear to find, and matters only where the element shares a prime with the modulus.
        if (exponent := self.finite.exponent(a) if order > 1 else 0) is None:
            exponent = self.finite.primitive.exponent(a) or 0
        halves = 2 * exponent  # in turns of 1 / (2 order)
        if any(self.signs):
            halves += order * list(compress(negative_places(self.field, a), self.signs)).count(True)
        return Fraction(halves % (2 * order), 2 * order)

    @property
    def chain(self) -> ClassChain:
        """Primes that generate the class group and do not divide its conductor."""
        return class_chain(self.finite.primitive.modulus)

    def _angle_from(self, ideal: Ideal, angles: list[Fraction]) -> Fraction:
        generator, exponents = self.chain.completed(ideal)
        return (self.angle(generator) - sum(map(mul, angles, exponents))) % 1

    @cached_property
    def chain_angles(self) -> list[Fraction]:
        """Its value at each prime of the chain, in turns."""
        angles, number = list[Fraction](), self.number or 0
        for prime, order in zip(self.chain.primes, self.chain.orders, strict=True) if self.number is not None else ():
            number, digit = divmod(number, order)
            angles.append((self._angle_from(prime**order, angles) + digit) / order)
        return angles

    def angle_at(self, ideal: Ideal) -> Fraction:
        """The angle of the character, in turns, at an ideal that is prime to the conductor."""
        if self.finite.index == 1 and not any(self.signs) and not self.number:
            return Fraction(0)
        return self.angle(ideal.generator) if ideal.is_principal else self._angle_from(ideal, self.chain_angles)

    @cached_property
    def finite_order(self) -> int:
        """The order of the character's values, leaving out the signs."""
        return lcm(self.finite.order, *(angle.denominator for angle in self.chain_angles))

    def power_number(self, exponent: int) -> int:
        """The `number` of its power, for an exponent that is prime to its order."""
        number = 0
        for angle, order in zip(self.chain_angles[::-1], self.chain.orders[::-1], strict=True):
            number = number * order + int(angle * exponent % 1 * order)
        return number
