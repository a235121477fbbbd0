"""Rings in which systems from different fields can be compared: Z/P^k for a large prime P, or a finite field.

A place fixes the image of one root of unity, and so of every Dirichlet character that the comparison needs.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from math import gcd, lcm

import numpy as np
from flint import nmod_poly

from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.numbers import primitive_root
from welltempered.arithmetic.pari import Gen, pari
from welltempered.arithmetic.prime_fields import split_places
from welltempered.errors import ComputationError
from welltempered.family import Family, Operator
from welltempered.linalg.matrices import ExactMatrix
from welltempered.systems.finite import finite_systems
from welltempered.systems.hecke_fields import HeckeField
from welltempered.systems.systems import HeckeSystem
from welltempered.systems.written import X, by_power, quotient

# Of the primes, at least one in `degree` has a root of a polynomial, and typically two in three do.
PRIMES_PER_DEGREE = 60
_ROOT_OF_UNITY = Operator("z", 0, "diamond")  # multiplication by z, where it is split like an operator


@dataclass(frozen=True, eq=False)
class Place:
    """`zeta` is the image of exp(2 pi i / order): in a finite field, or modulo `prime ** precision`."""

    prime: int
    zeta: Gen
    order: int
    precision: int = 1

    @property
    def one(self) -> Gen:
        """The 1 of its ring."""
        return self.zeta**0

    @property
    def is_finite_field(self) -> bool:
        """Whether it has the characteristic of the systems, and is not a large prime."""
        return bool(self.zeta.type() == "t_FFELT")

    def root_of_unity(self, order: int, exponent: int = 1) -> Gen:
        """The image of exp(2 pi i exponent / order), for an order that divides its own."""
        return self.zeta ** (self.order // order * exponent)

    def refined(self, order: int, bits: int) -> "Place":
        """The same place for a divisor of its order, modulo a power of the prime that exceeds 2^bits."""
        gp, precision = pari(), bits // (self.prime.bit_length() - 1) + 1
        zeta = _newton(gp("y") ** order - 1, self.root_of_unity(order).lift(), self.prime, precision)
        return Place(self.prime, zeta, order, precision)

    def at(self, expression: Gen, z: Gen, y: Gen) -> Gen:
        """The value here of a polynomial in y and z."""
        return pari().subst(pari().subst(expression, "z", z), "y", y) * self.one

    def roots(self, orbit: HeckeSystem) -> list[Gen]:
        """The roots here of the orbit's polynomial, in a fixed order. At a large prime, none if one is repeated."""
        polynomial = pari().subst(orbit.polynomial, "z", self.root_of_unity(orbit.field.order))
        if self.is_finite_field:
            return list(pari().polrootsmod(polynomial * self.one))
        found = nmod_poly([int(c) for c in polynomial.lift().Vecrev() % self.prime], self.prime).roots()
        return [pari().Mod(r, self.prime) for r in sorted(int(r) for r, _ in found) if all(e == 1 for _, e in found)]

    def system(self, orbit: HeckeSystem, root: Gen, numerators: Sequence[Gen]) -> list[Gen]:
        """The images of some numbers of the Hecke field, with its y at one of the `roots`."""
        gp, z = pari(), self.root_of_unity(orbit.field.order)
        if self.precision > 1:
            root = _newton(gp.subst(orbit.polynomial, "z", z).lift(), root.lift(), self.prime, self.precision)
        denominator, *values = self.at(gp([orbit.denominator, *numerators]), z, root)
        inverse = 1 / denominator
        return [value * inverse for value in values]

    def systems(
        self, orbit: HeckeSystem, conjugate: int = 1, inside: int | None = None, power: int = 1
    ) -> list[list[Gen]]:
        """The systems of an orbit whose first `inside` eigenvalues lie here, with its z sent to z^conjugate.

        The other eigenvalues may lie in an extension, and are then residue classes of polynomials in y. With a
        `power`, all of this is said of the powers of the eigenvalues.
        """
        gp, z = pari(), self.root_of_unity(orbit.field.order, conjugate)
        inside = len(orbit.numerators) if inside is None else inside
        f = gp.subst(orbit.polynomial, "z", z) * self.one
        low = self.one if self.precision == 1 else gp.Mod(1, self.prime)
        factors, multiplicities = gp.factormod(f * low)
        if max(multiplicities) > 1:
            if not self.is_finite_field:
                raise ComputationError(f"the prime {self.prime} divides the discriminant of a Hecke field")
            reductions = _reductions(orbit, self.prime, power)
            return [row[1:] for part in reductions for row in self.systems(part, 1, inside + 1) if row[0] == z]
        quotients, rows = gp.subst(gp([orbit.denominator, *orbit.numerators]), "z", z) * self.one, []
        quotients = gp([g**power for g in quotients])
        for factor in factors:
            row = _modulo(quotients * low, factor, inside)
            if row is not None and self.precision > 1:
                row = _modulo(quotients, self._lifted(f, factor), inside)
            if row is not None and row not in rows:
                rows.append(row)
        return rows

    def _lifted(self, f: Gen, factor: Gen) -> Gen:
        gp, whole = pari(), f.lift()
        if factor.poldegree() == 1:
            return gp("y") - _newton(whole, (-factor.polcoef(0)).lift(), self.prime, self.precision)
        if factor.poldegree() == f.poldegree():
            return f
        pair = [factor.lift(), (whole * gp.Mod(1, self.prime) / factor).lift()]
        return gp.polhensellift(whole, pair, self.prime, self.precision)[0] * self.one


def _modulo(quotients: Gen, factor: Gen, inside: int) -> list[Gen] | None:
    """The quotients of the entries by the first, modulo a factor, if the first `inside` of them are constants."""
    gp, one = pari(), factor.pollead()
    if factor.poldegree() == 1:
        denominator, *numerators = gp.subst(quotients, "y", -factor.polcoef(0)) * one
        inverse = 1 / denominator
        return [g * inverse for g in numerators]
    denominator, row = gp.Pol(quotients[0], "y") % factor, list[Gen]()
    top = next(i for i, c in enumerate(denominator.Vecrev()) if c * one != 0 and _is_unit(c * one))
    for entry in list(quotients)[1:]:
        g = gp.Pol(entry, "y") % factor
        ratio = g.polcoef(top, "y") * one / denominator.polcoef(top, "y")
        if g != denominator * ratio and len(row) < inside:
            return None
        row.append(ratio if len(row) < inside else gp.Mod(g, factor) / denominator)
    return row


def _is_unit(a: Gen) -> bool:
    return bool(a.type() == "t_FFELT" or a.lift().gcd(a.mod()) == 1)


def _newton(polynomial: Gen, root: Gen, p: int, precision: int) -> Gen:
    """The root modulo p^precision above a simple root modulo p."""
    gp = pari()
    if precision == 1:
        return gp.Mod(root, p)
    y = gp.Mod(_newton(polynomial, root, p, (precision + 1) // 2).lift(), gp(p) ** precision)
    return y - gp.subst(polynomial, "y", y) / gp.subst(polynomial.deriv("y"), "y", y)


@lru_cache(maxsize=1024)
def _reductions(orbit: HeckeSystem, p: int, power: int) -> list[HeckeSystem]:
    """The systems over F_p of z and the eigenvalues' powers, read from an order of the field that is maximal at p.

    This is for the primes at which two roots of the orbit's polynomial meet, so that its denominator vanishes.
    """
    gp, field, size = pari(), orbit.hecke_field, orbit.absolute_degree
    polynomial, z, _ = field.absolute
    basis, columns = gp("nfbasis")([polynomial, [p]]), gp("(v, n) -> Mat([Colrev(lift(a), n) | a <- v])")
    change = columns(basis, size) ** -1

    def multiplication(value: Gen) -> ExactMatrix:
        matrix = (change * columns(basis * value, size) * gp.Mod(1, p)).lift()
        return ExactMatrix(BaseField(p), np.array([[list(map(int, column)) for column in matrix]]))

    values = zip(orbit.operators, field.in_absolute(orbit.numerators), strict=True)
    powers = {operator: multiplication(value**power) for operator, value in values}
    return finite_systems(orbit.family, {_ROOT_OF_UNITY: multiplication(z), **powers})


@lru_cache(maxsize=4096)
def _large_place(p: int, zeta: int, order: int) -> Place:
    # Orbits that share the object share what has been computed at it.
    return Place(p, pari().Mod(zeta, p), order)


def large_places(orbit: HeckeSystem, order: int) -> Iterator[tuple[Place, Gen]]:
    """The large primes that hold the roots of unity of this order and a root of the orbit's polynomial, with one."""
    order = lcm(order, orbit.field.order)
    for p, zeta in islice(split_places(order), PRIMES_PER_DEGREE * (orbit.degree + 20)):
        place = _large_place(p, zeta, order)
        if roots := place.roots(orbit):
            yield place, roots[0]
    raise ComputationError("no large prime has degree 1 in a Hecke field")


@lru_cache(maxsize=256)
def finite_place(field: BaseField, degree: int, order: int = 1) -> Place:
    """The field with p^degree elements, with as many of the roots of unity of this order as it holds.

    Its z is the base field's. Where that leaves a choice, the roots of unity in F_p follow the same rule as z does.
    """
    gp, p = pari(), field.characteristic
    order = lcm(order, field.order)
    wild = gcd(order, p ** order.bit_length())
    tame = gcd(order // wild, p**degree - 1)
    generator = gp.ffinit(p, degree, "y").ffgen()
    start = gp.polrootsmod(gp.polcyclo(tame, "y").factormod(p)[0][0].lift() * generator**0)[0]
    modulus, rational = gp.Polrev(field.modulus, "z"), gcd(tame, p - 1)
    standard = pow(primitive_root(p), (p - 1) // rational, p)
    powers = (start**j for j in range(1, tame + 1) if gcd(j, tame) == 1)
    allowed = [zeta for zeta in powers if gp.subst(modulus, "z", zeta ** (wild * tame // field.order)) == 0]
    preferred = (zeta for zeta in allowed if zeta ** (wild * tame // rational) == standard)
    return Place(p, next(preferred, allowed[0]), wild * tame)


def finite_factors(field: HeckeField, factors: Mapping[str, str], order: int = 1) -> tuple[Place, dict[str, Gen]]:
    """A finite Hecke field as a place with the roots of unity of this order that it holds, and Euler factors there.

    The factors are given as results write them, by prime.
    """
    place, system = finite_place(field.base, field.absolute_degree, order), HeckeSystem(Family(1), field, {})
    root, polynomials = place.roots(system)[0], {}
    for prime, text in factors.items():
        numbers = [field.number(str(c)) for c in by_power(quotient(text)[0], X)]
        polynomials[prime] = pari().Polrev(place.system(system, root, numbers))
    return place, polynomials
