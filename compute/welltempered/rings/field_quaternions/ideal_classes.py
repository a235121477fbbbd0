"""The classes of left ideals of a totally definite order, and the neighbours of each.

An ideal's norm is a fixed ideal of its narrow class times a totally positive number, by which its norm form is scaled.
Dividing the ideal by a shortest vector gives a lattice that names its class. Each class lists all its names.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import flint
import numpy as np

from welltempered import _native
from welltempered.arithmetic.arrays import product
from welltempered.arithmetic.pari import Gen, pari
from welltempered.lattices.orders import Element
from welltempered.linalg.matrices import from_flint, to_flint
from welltempered.rings.field_quaternions.orders import Quaternions
from welltempered.rings.number_fields.fields import NumberField
from welltempered.rings.number_fields.ideals import Ideal, prime_ideals
from welltempered.runtime import report

Quotient = flint.fmpq_mat  # the matrix of right multiplication by an element of the algebra


@cache
def narrow_group(field: NumberField) -> Gen:
    """The narrow class group of a totally real field, as PARI's ray class group."""
    return pari().bnrinit(field.bnf, [1, [1] * field.degree])


def narrow_class_number(field: NumberField) -> int:
    """The number of ideal classes modulo the ideals with a totally positive generator."""
    return int(pari()("b -> b.no")(narrow_group(field)))


def _narrow_class(ideal: Ideal) -> tuple[int, ...]:
    return tuple(map(int, pari().bnrisprincipal(narrow_group(ideal.field), ideal.gen, 0)))


@dataclass(frozen=True, eq=False)
class LeftIdeal:
    """A left ideal of the maximal order, which stands for its class."""

    basis: np.ndarray
    norm: Ideal
    units: list[Quotient]  # of its right order, modulo those of the centre


class IdealClasses:
    """One ideal in each class, found from the order through neighbours at primes that reach every narrow class.

    >>> from welltempered.rings.table import ring_of
    >>> algebra = ring_of("Q(sqrt(3)) disc=1").quaternions
    >>> classes = ideal_classes(algebra, Ideal(algebra.field))
    >>> sorted(len(ideal.units) for ideal in classes.ideals)
    [24, 24]
    """

    def __init__(self, quaternions: Quaternions, primes: tuple[Ideal, ...]) -> None:
        self._algebra, self._field = quaternions, quaternions.field
        self._firsts: dict[tuple[int, ...], Ideal] = {}  # the first norm in each narrow class
        self._names: dict[tuple[object, ...], tuple[int, Quotient]] = {}  # a class, and the inverse of the divisor
        self.ideals: list[LeftIdeal] = []
        self.neighbours = lru_cache(4096)(self._neighbours)
        self._add(np.eye(quaternions.size, dtype=np.int64), Ideal(self._field))
        for done, ideal in enumerate(self.ideals):
            report("ideal classes", done)
            for prime in primes:
                gram = self._gram(self._scale(norm := ideal.norm * prime))
                for basis in self._within(ideal, prime):
                    if self._named(basis, self._shortest(gram, basis, 1)[0])[0] not in self._names:
                        self._add(_native.reduced_basis(gram, basis), norm)

    def __len__(self) -> int:
        return len(self.ideals)

    @cached_property
    def _positive_units(self) -> list[Element]:
        """The totally positive ones, modulo squares."""
        field, units = self._field, [self._field.order.one]
        for unit in (field.order.torsion_units[1], *field.fundamental_units):
            units += [field.order.times(unit, each) for each in units]
        return list(filter(field.is_totally_positive, units))

    def _scale(self, norm: Ideal) -> Element:
        """A totally positive multiple of the inverse of the number by which the norm differs from its class's first."""
        field, gp = self._field, pari()
        first = self._firsts.setdefault(_narrow_class(norm), norm)
        inverse = gp.idealmul(field.nf, gp.idealdiv(field.nf, first.gen, norm.gen), norm.norm)
        return field.simplest_associate(field.from_pari(gp.bnfisprincipal(field.bnf, inverse, 3)[1]))

    def _gram(self, scale: Element) -> list[int]:
        return list(
            (self._algebra.norm_form @ (self._field.order.trace_form.astype(object) @ np.array(scale, object))).flat
        )

    def _shortest(self, gram: list[int], basis: np.ndarray, most: int = 2**40) -> list[np.ndarray]:
        short, form = _native.reduced_basis(gram, basis), np.array(gram, object).reshape(len(basis), -1)
        lengths = (short.astype(object) @ form * short).sum(axis=1)
        found, bound = [short[lengths.argmin()].tolist()], min(lengths)
        while shorter := _native.short_vectors(gram, short, bound - 1, 1):
            found, bound = shorter, np.array(shorter[0], object) @ form @ shorter[0]
        return list(np.array(found if most == 1 else sorted(_native.short_vectors(gram, short, bound, most) or [])))

    def _named(self, basis: np.ndarray, x: np.ndarray) -> tuple[tuple[object, ...], Quotient]:
        right = flint.fmpq_mat(product(x[None], self._algebra.order.table).reshape(len(x), -1).tolist())
        numerators, denominator = (to_flint(basis) * right.inv()).numer_denom()
        return (denominator, *numerators.hnf().entries()), right

    def _add(self, basis: np.ndarray, norm: Ideal) -> None:
        scale, found = self._scale(norm), dict[tuple[object, ...], list[Quotient]]()
        for unit in self._positive_units:
            for x in self._shortest(self._gram(self._field.order.times(scale, unit)), basis):
                name, right = self._named(basis, x)
                found.setdefault(name, []).append(right)
        self._names |= {name: (len(self), rights[0].inv()) for name, rights in found.items()}
        first, *others = next(iter(found.values()))
        self.ideals.append(LeftIdeal(basis, norm, [first.inv() * each for each in (first, *others)]))

    def _within(self, ideal: LeftIdeal, prime: Ideal) -> Iterator[np.ndarray]:
        """At the prime the ideal has a generator, which carries the ideals in the order to those in this one."""
        algebra, basis, smaller = self._algebra, ideal.basis.astype(object), ideal.norm * prime
        options = (*basis, *(x + y for x, y in itertools.combinations(basis, 2)))
        members = flint.fmpq_mat(smaller.basis).inv()
        generator = next(x for x in options if (flint.fmpq_mat([algebra.norm(x)]) * members).numer_denom()[1] != 1)
        multiples = to_flint(algebra.times_ideal(prime, basis)).hnf().tolist()[: algebra.size]
        for rows in product(algebra.left_ideals(prime), algebra.order.right(generator).astype(np.int64)).tolist():
            entries = flint.fmpz_mat(multiples + rows).hnf().entries()[: algebra.size**2]
            yield np.array(list(map(int, entries)), np.int64).reshape(algebra.size, -1)

    def _neighbours(self, i: int, prime: Ideal, k: int) -> list[tuple[int, Quotient]]:
        """The ideals of relative norm prime^k between the i-th and its multiple, each as the j-th times b."""
        ideal, found = self.ideals[i], []
        gram = self._gram(self._scale(ideal.norm * prime**k))
        multiple = from_flint(to_flint(self._algebra.times_ideal(prime, ideal.basis.astype(object))).hnf())
        for basis in self._within(ideal, prime) if k == 1 else [multiple[: self._algebra.size].astype(np.int64)]:
            name, right = self._named(basis, self._shortest(gram, basis, 1)[0])
            j, inverse = self._names[name]
            found.append((j, inverse * right))
        return found


@lru_cache(4096)
def _connecting_primes(quaternions: Quaternions, avoided: int) -> tuple[Ideal, ...]:
    field, primes = quaternions.field, list[Ideal]()
    reached, bad = {_narrow_class(Ideal(field)): Ideal(field)}, avoided * quaternions.ramification.discriminant.norm
    count = narrow_class_number(field)
    for prime in (prime for prime in prime_ideals(field) if math.gcd(prime.norm, bad) == 1):
        if not primes or _narrow_class(prime) not in reached:
            primes.append(prime)
            products = [each * prime**e for each in reached.values() for e in range(count)]
            reached = {_narrow_class(each): each for each in reversed(products)}
        if len(reached) == count:
            return tuple(primes)
    raise AssertionError


@lru_cache(8)
def _classes(quaternions: Quaternions, primes: tuple[Ideal, ...]) -> IdealClasses:
    return IdealClasses(quaternions, primes)


def ideal_classes(quaternions: Quaternions, level: Ideal) -> IdealClasses:
    """With ideals that are prime to the level's norm."""
    return _classes(quaternions, _connecting_primes(quaternions, level.norm))
