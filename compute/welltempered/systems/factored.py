"""Factoring a Hecke polynomial over its Hecke field."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import islice, product

from welltempered.arithmetic.pari import Gen, pari
from welltempered.systems.elements import base_one, base_root
from welltempered.systems.finite import FiniteTower
from welltempered.systems.hecke_fields import HeckeField, Number, substituted
from welltempered.systems.places import Place, finite_place, large_places
from welltempered.systems.systems import HeckeSystem

# How many primes are asked to prove a polynomial irreducible. In a small field it is soon quicker to factor it.
PLACES_IN_A_LARGE_FIELD, PLACES_IN_A_SMALL_FIELD = 24, 3

Written = tuple[str, ...]  # a factor, by the texts of its coefficients from the constant 1 up


def _in_order(factors: list[list[Gen]]) -> list[Written]:
    return [tuple(map(str, factor)) for factor in sorted(factors, key=lambda factor: (len(factor), str(factor)))]


class Factoriser:
    """Factors polynomials with constant term 1 over the field of one system, and keeps what they all need."""

    def __init__(self, system: HeckeSystem) -> None:
        self.system, self.field = system, system.hecke_field
        self._places: list[tuple[Place, Gen]] = []
        self._more_places = large_places(system, 2)

    def factors(self, coefficients: Sequence[Number], likely_roots: Sequence[Gen]) -> list[tuple[Written, int]]:
        """The irreducible factors, each with its multiplicity.

        `likely_roots` are rational numbers r such that a factor 1 - r u X, for u a root of unity, would be no surprise.
        """
        if self.field.base.characteristic:
            return list(Counter(self._finite_factors(coefficients)).items())
        roots, rest = self._without_likely_roots(list(coefficients), likely_roots)
        found: list[Written] = [("1", str(-root)) for root in roots]
        if len(rest) == 2 or (len(rest) > 2 and self._is_irreducible(rest)):
            found.append(tuple(map(self.field.text, rest)))
        elif len(rest) > 2:
            found += self._number_field_factors(rest)
        return list(Counter(found).items())

    def _place(self, index: int) -> tuple[Place, Gen]:
        self._places += islice(self._more_places, max(0, index + 1 - len(self._places)))
        return self._places[index]

    def _image(self, coefficients: Sequence[Number], index: int) -> Gen:
        """The reversed polynomial, which is monic, at a large prime."""
        place, root = self._place(index)
        return pari().Pol(place.system(self.system, root, coefficients))

    def _without_likely_roots(self, rest: list[Number], sizes: Sequence[Gen]) -> tuple[list[Gen], list[Number]]:
        """The reciprocal roots of these sizes that lie in the base field, and what they leave of the polynomial."""
        base, roots = self.field.base, []
        z, image = self._place(0)[0].root_of_unity(base.order), self._image(rest, 0)
        signs = (1, -1) if base.order % 2 else (1,)
        for size, sign, exponent in product(sizes, signs, range(base.order)):
            while len(rest) > 1 and image(sign * size * z**exponent) == 0:
                root, quotient = self.field.reduced(sign * size * base_root(base, exponent)), [rest[0]]
                for coefficient in rest[1:]:
                    quotient.append(self.field.reduced(coefficient + quotient[-1] * root))
                if quotient.pop() != 0:
                    break
                rest = quotient
                roots.append(root)
        return roots, rest

    def _is_irreducible(self, coefficients: Sequence[Number]) -> bool:
        """Whether a prime proves it."""
        if self.field.absolute_degree <= 2:
            return False
        tries = PLACES_IN_A_LARGE_FIELD if self.field.is_large else PLACES_IN_A_SMALL_FIELD
        return any(self._image(coefficients, index).polisirreducible() for index in range(tries))

    @cached_property
    def _absolute(self) -> tuple[Gen, Gen, Gen, Gen]:
        """A polynomial over Q for the field, z and the written y modulo it, and its root in terms of those two."""
        gp, base, simplest = pari(), self.field.base, self.field.simplest[0]
        if self.field.degree == 1 and base.degree > 1:
            polynomial = gp.Polrev(base.modulus, "y")
            return polynomial, gp.Mod("y", polynomial), gp.Mod(0, polynomial), gp("z") * base_one(base)
        polynomial, z, y = HeckeField(base, simplest).absolute
        shift = ((gp.Mod("y", polynomial) - y) / z).lift().simplify()
        root = (gp("y") + shift * base_root(base)) * base_one(base)
        return polynomial, z, y, gp.Mod(root, simplest * base_one(base))

    def _number_field_factors(self, coefficients: Sequence[Number]) -> list[Written]:
        gp, (polynomial, z, y, back) = pari(), self._absolute
        values = gp.subst(gp(list(coefficients)) * base_one(self.field.base), "y", self.field.simplest[1]).liftall()
        values = substituted(values, z, y)
        table = gp.nffactor(polynomial, gp.Pol(values / values[0]))
        factors = (f for f, e in zip(table[0], table[1], strict=True) for _ in range(int(e)))
        written = (gp.subst((f / f.pollead()).Vec().liftall(), "y", back).liftall().simplify() for f in factors)
        return _in_order(list(map(list, written)))

    @cached_property
    def _finite(self) -> tuple[Place, Gen, Gen, FiniteTower]:
        base = self.field.base
        place = finite_place(base, self.field.absolute_degree)
        z, y = place.root_of_unity(base.order), place.roots(self.system)[0]
        return place, z, y, FiniteTower(base, z, y, self.field.degree)

    def _finite_factors(self, coefficients: Sequence[Number]) -> list[Written]:
        place, z, y, tower = self._finite
        values = place.at(pari()(list(coefficients)), z, y)
        table = pari().factormod(pari().Pol(values / values[0]))
        # A root 0 of the reversed polynomial is a missing top coefficient.
        factors = (f for f, e in zip(table[0], table[1], strict=True) for _ in range(int(e)) if f.polcoef(0) != 0)
        return _in_order([[tower.expressed(c * place.one) for c in f.Vec()] for f in factors])
