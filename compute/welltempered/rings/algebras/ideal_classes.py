"""The classes of left ideals of an order in a definite quaternion algebra over Q, and the neighbours of each.

A class is named without any test of pairs: dividing an ideal by each of its shortest vectors gives the same few
lattices throughout its class, and the least of those is the name.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import flint
import numpy as np

from welltempered import _native
from welltempered.arithmetic.numbers import prime_factors
from welltempered.arithmetic.pari import pari
from welltempered.lattices.orders import Element, hermite_basis
from welltempered.rings.algebras.algebra import Algebra, trace_of_squares
from welltempered.rings.algebras.lattices import ideals_of_norm
from welltempered.runtime import report

Quotient = tuple[Element, int]  # an element of the order over a denominator, in lowest terms


@dataclass(frozen=True, eq=False)
class LeftIdeal:
    """A left ideal of the order, which stands for its class."""

    basis: np.ndarray
    norm: int
    name: str  # of its class
    divisors: list[Element]  # one of each pair x, -x that divides the ideal to give that name


class IdealClasses:
    """One ideal in each class, found from the order through neighbours at these primes.

    >>> from welltempered.rings.algebras.quaternions import quaternion_algebra
    >>> classes = ideal_classes(quaternion_algebra(11), 1)
    >>> [2 * len(classes.units(i)) for i in range(len(classes))], [j for j, _ in classes.neighbours(1, 2, 1)]
    ([4, 6], [0, 0, 0])
    """

    def __init__(self, algebra: Algebra, primes: tuple[int, ...]) -> None:
        self.algebra, self._gram = algebra, trace_of_squares(algebra.order)
        self._ideals = [self._ideal(np.eye(4, dtype=object), 1)]
        self._numbers = {self._ideals[0].name: 0}
        self._of_norm: dict[tuple[int, int], list[np.ndarray]] = {}
        for ideal in self._ideals:
            report("ideal classes", len(self))
            for found in (found for p in primes for found in self._within(ideal, p, 1)):
                if self._numbers.setdefault(found.name, len(self)) == len(self):
                    self._ideals.append(found)

    def __len__(self) -> int:
        return len(self._ideals)

    def _norms(self, vectors: np.ndarray) -> np.ndarray:
        return np.asarray((vectors @ self._gram * vectors).sum(axis=1) // 4)

    def _ideal(self, basis: np.ndarray, norm: int) -> LeftIdeal:
        gram, order = self._gram.ravel().tolist(), self.algebra.order
        short = _native.reduced_basis(gram, basis.astype(np.int64))
        basis = short.astype(object)
        vectors = np.array(_native.short_vectors(gram, short, 4 * min(self._norms(basis)), 2**40), object)
        norms = self._norms(vectors)
        shortest = sorted(tuple(max(x.tolist(), (-x).tolist())) for x in vectors[norms == min(norms)])
        names = {x: hermite_basis(basis @ order.right(self.algebra.conjugate(x)) // norm) for x in shortest}
        name = min(names.values())
        return LeftIdeal(basis, norm, str(name), [x for x in shortest if names[x] == name])

    def _within(self, ideal: LeftIdeal, l: int, k: int) -> Iterator[LeftIdeal]:
        """At l the ideal has a generator, which carries the ideals in the order to those in this one."""
        if (l, k) not in self._of_norm:
            self._of_norm[l, k] = ideals_of_norm(self.algebra, l, k)
        basis = np.array(hermite_basis(ideal.basis), object)
        options = np.array([*basis, *(x + y for x, y in itertools.combinations(basis, 2))])
        generator = self.algebra.order.right(options[self._norms(options) // ideal.norm % l != 0][0])
        for inner in self._of_norm[l, k]:
            rows = hermite_basis(np.vstack([inner @ generator, l * basis]))
            yield self._ideal(np.array(rows, object), ideal.norm * l**k)

    def _quotient(self, i: int, x: Element) -> Quotient:
        """The b for which the i-th ideal times b is the ideal that has x among its divisors."""
        first = self._ideals[i].divisors[0]
        conjugate = self.algebra.conjugate(first)
        numerator, norm = self.algebra.order.times(conjugate, x), self.algebra.order.times(conjugate, first)[0]
        common = math.gcd(norm, *numerator)
        return tuple(c // common for c in numerator), norm // common

    def units(self, i: int) -> list[Quotient]:
        """The units of the right order of the i-th ideal, up to sign, with 1 first."""
        return [self._quotient(i, x) for x in self._ideals[i].divisors]

    def neighbours(self, i: int, l: int, k: int) -> list[tuple[int, Quotient]]:
        """The ideals between l times the i-th and that one, of relative norm l^k: each as the j-th ideal times b."""
        found = ((self._numbers[each.name], each.divisors[0]) for each in self._within(self._ideals[i], l, k))
        return [(j, self._quotient(j, x)) for j, x in found]


def _connecting_primes(algebra: Algebra, level: int) -> tuple[int, ...]:
    """One prime reaches every class, unless the norms of the local units miss a class of squares."""
    squares = [q for q in prime_factors(algebra.discriminant) if algebra.discriminant % q**2 == 0]
    characters = [d for q in squares for d in ((-4, 8) if q == 2 else (q if q % 4 == 1 else -q,))]
    primes, reached = list[int](), {0}
    for p in (p for p in itertools.count(2) if flint.fmpz(p).is_prime() and algebra.discriminant * level % p):
        signs = sum(1 << i for i, d in enumerate(characters) if pari().kronecker(d, p) < 0)
        if not primes or signs not in reached:
            primes.append(p)
            reached |= {signs ^ each for each in reached}
        if len(reached) == 2 ** len(characters):
            break
    return tuple(primes)


@lru_cache(8)
def _classes(algebra: Algebra, primes: tuple[int, ...]) -> IdealClasses:
    return IdealClasses(algebra, primes)


def ideal_classes(algebra: Algebra, level: int) -> IdealClasses:
    """The ideal classes of the algebra's order, represented by ideals that are prime to the level."""
    return _classes(algebra, _connecting_primes(algebra, level))


def has_several_classes(algebra: Algebra, rank: int) -> bool:
    """Whether the lattices over a quaternion order are not all free. Eichler's mass decides for a maximal order."""
    if rank > 1 or not (algebra.is_rational_quaternion and algebra.is_definite):
        return False
    if algebra.ramified:
        return math.prod(p - 1 for p in algebra.ramified) * len(algebra.order.torsion_units) != 24
    # The mass grows with the discriminant, and Brandt matrices are right for one class too.
    return algebra.discriminant > 1000 or len(ideal_classes(algebra, 1)) > 1
