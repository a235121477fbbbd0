"""The classes of left ideals of a totally definite order, and the neighbours of each.

An ideal's norm is a fixed ideal of its narrow class times a totally positive number, by which its norm form is scaled.
Dividing the ideal by a shortest vector gives a lattice that names its class. Each class lists all its names.
An ideal's units permute its neighbours, so only one neighbour in each orbit is named.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import flint
import numpy as np

from welltempered import _native
from welltempered.arithmetic.arrays import product
from welltempered.arithmetic.pari import Gen, pari
from welltempered.errors import ComputationError
from welltempered.lattices.orders import Element
from welltempered.linalg.matrices import from_flint, to_flint
from welltempered.rings.field_quaternions.orders import Quaternions
from welltempered.rings.number_fields.fields import NumberField
from welltempered.rings.number_fields.ideals import Ideal, prime_ideals
from welltempered.runtime import report

Quotient = flint.fmpq_mat  # the matrix of right multiplication by an element of the algebra

KEPT_LISTS = 2**14  # of neighbours, which do not depend on the level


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

    @cached_property
    def inverse(self) -> flint.fmpq_mat:
        """The matrix from the order's coordinates to those in its basis."""
        return flint.fmpq_mat(to_flint(self.basis)).inv()

    @cached_property
    def unit_matrices(self) -> np.ndarray:
        """The units as integer matrices, in its basis."""
        basis = to_flint(self.basis)
        return np.array([_integers(basis * unit * self.inverse) for unit in self.units], np.int64)


class Orbit(NamedTuple):
    """Some sublattices of an ideal: the ideal of the class `target`, times the quotient, times each of some units."""

    target: int
    quotient: Quotient
    units: list[int]  # their places among those of the ideal


def _integers(matrix: flint.fmpq_mat) -> np.ndarray:
    numerators, denominator = matrix.numer_denom()
    if denominator != 1:
        raise ComputationError("a map between ideals is not integral")
    return from_flint(numerators)


class IdealClasses:
    """One ideal in each class, found from the order through neighbours at primes that reach every narrow class.

    >>> from welltempered.rings.table import ring_of
    >>> algebra = ring_of("Q(sqrt(3)) disc=1").quaternions
    >>> classes = ideal_classes(algebra, Ideal(algebra.field))
    >>> sorted(len(ideal.units) for ideal in classes.ideals)
    [24, 24]
    """

    def __init__(self, quaternions: Quaternions, primes: tuple[Ideal, ...]) -> None:
        self._algebra, self.field = quaternions, quaternions.field
        self._firsts: dict[tuple[int, ...], Ideal] = {}  # the first norm in each narrow class
        self._names: dict[tuple[object, ...], tuple[int, Quotient]] = {}  # a class, and the inverse of the divisor
        self.ideals: list[LeftIdeal] = []
        self._scaled_form = lru_cache(256)(self._form_at)
        self.neighbours = lru_cache(KEPT_LISTS)(self._neighbours)
        self.multiple = lru_cache(KEPT_LISTS)(self._multiple)
        self._add(np.eye(quaternions.size, dtype=np.int64), Ideal(self.field))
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
    def denominator(self) -> int:
        """An integer that takes into the order every element that maps one of the ideals into another."""
        return math.lcm(*(ideal.norm.basis[0][0] for ideal in self.ideals))

    @cached_property
    def _positive_units(self) -> list[Element]:
        """The totally positive ones, modulo squares."""
        field, units = self.field, [self.field.order.one]
        for unit in (field.order.torsion_units[1], *field.fundamental_units):
            units += [field.order.times(unit, each) for each in units]
        return list(filter(field.is_totally_positive, units))

    def _scale(self, norm: Ideal) -> Element:
        """A totally positive multiple of the inverse of the number by which the norm differs from its class's first."""
        field, gp = self.field, pari()
        first = self._firsts.setdefault(_narrow_class(norm), norm)
        inverse = gp.idealmul(field.nf, gp.idealdiv(field.nf, first.gen, norm.gen), norm.norm)
        return field.simplest_associate(field.from_pari(gp.bnfisprincipal(field.bnf, inverse, 3)[1]))

    def _form_at(self, norm: Ideal) -> list[int]:
        """The scaled form on the ideals of this norm. The square of a unit in the scale changes no name."""
        field = self.field
        if not norm.is_principal or not field.is_totally_positive(norm.generator):
            return self._gram(self._scale(norm))
        return self._gram(field.from_pari(norm.norm / field.to_pari(norm.generator)))

    def _gram(self, scale: Element) -> list[int]:
        return list(
            (self._algebra.norm_form @ (self.field.order.trace_form.astype(object) @ np.array(scale, object))).flat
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
            for x in self._shortest(self._gram(self.field.order.times(scale, unit)), basis):
                name, right = self._named(basis, x)
                found.setdefault(name, []).append(right)
        self._names |= {name: (len(self), rights[0].inv()) for name, rights in found.items()}
        first, *others = next(iter(found.values()))
        self.ideals.append(LeftIdeal(basis, norm, [first.inv() * each for each in (first, *others)]))

    def _generator(self, ideal: LeftIdeal, prime: Ideal) -> np.ndarray:
        """The matrix of an element that generates the ideal at the prime. It carries the order's ideals into this."""
        algebra, basis = self._algebra, ideal.basis.astype(object)
        if not ideal.norm.factors:
            return np.eye(algebra.size, dtype=np.int64)
        options = itertools.chain(basis, (x + y for x, y in itertools.combinations(basis, 2)))
        members = flint.fmpq_mat((ideal.norm * prime).basis).inv()
        generator = next(x for x in options if (flint.fmpq_mat([algebra.norm(x)]) * members).numer_denom()[1] != 1)
        return algebra.order.right(generator).astype(np.int64)

    def _within(self, ideal: LeftIdeal, prime: Ideal) -> Iterator[np.ndarray]:
        """The Hermite basis of each neighbour, in the order that numbers the classes."""
        algebra, basis = self._algebra, ideal.basis.astype(object)
        multiples = to_flint(algebra.times_ideal(prime, basis)).hnf().tolist()[: algebra.size]
        for rows in product(algebra.left_ideals(prime), self._generator(ideal, prime)).tolist():
            entries = flint.fmpz_mat(multiples + rows).hnf().entries()[: algebra.size**2]
            yield np.array(list(map(int, entries)), np.int64).reshape(algebra.size, -1)

    def _orbit(self, basis: np.ndarray, shortest: np.ndarray, units: list[int]) -> Orbit:
        name, right = self._named(basis, shortest)
        target, inverse = self._names[name]
        return Orbit(target, inverse * right, units)

    def _neighbours(self, i: int, prime: Ideal) -> list[Orbit]:
        """The left ideals of relative norm `prime` in the i-th, by the orbits of its units."""
        algebra, ideal, p = self._algebra, self.ideals[i], prime.factors[0][0].p
        basis, size = to_flint(ideal.basis), algebra.size
        gram = basis * flint.fmpz_mat(size, size, self._scaled_form(ideal.norm * prime)) * basis.transpose()
        multiples, carry = (
            (_integers(to_flint(rows) * ideal.inverse) % p).astype(np.int64)
            for rows in (algebra.times_ideal(prime, ideal.basis), self._generator(ideal, prime))
        )
        orbits = _native.neighbour_orbits(
            list(map(int, gram.entries())), multiples, algebra.left_ideals(prime), carry, ideal.unit_matrices, p
        )
        return [
            self._orbit(product(np.reshape(rows, (size, size)), ideal.basis), product(np.array(x), ideal.basis), units)
            for rows, x, units in orbits
        ]

    def _multiple(self, i: int, prime: Ideal) -> Orbit:
        """The i-th ideal times an ideal of the centre."""
        algebra, ideal = self._algebra, self.ideals[i]
        if prime.is_principal:
            scalar = algebra.left(np.array(prime.generator, object) @ algebra.centre)
            return Orbit(i, flint.fmpq_mat(to_flint(scalar)), [0])
        basis = from_flint(to_flint(algebra.times_ideal(prime, ideal.basis)).hnf())[: algebra.size].astype(np.int64)
        return self._orbit(basis, self._shortest(self._scaled_form(ideal.norm * prime**2), basis, 1)[0], [0])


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


_principal: dict[Quaternions, IdealClasses] = {}  # where the order is the only class, it serves every level


@lru_cache(8)
def _classes(quaternions: Quaternions, primes: tuple[Ideal, ...]) -> IdealClasses:
    return IdealClasses(quaternions, primes)


def ideal_classes(quaternions: Quaternions, level: Ideal) -> IdealClasses:
    """The classes, with ideals that are prime to the level's norm."""
    if quaternions in _principal:
        return _principal[quaternions]
    classes = _classes(quaternions, _connecting_primes(quaternions, level.norm))
    if len(classes) == 1:
        _principal[quaternions] = classes
    return classes
