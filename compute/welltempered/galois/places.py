"""Rings in which systems from different fields can be compared: Z/P^k for a large prime P, or a finite field.

A place fixes the image of one root of unity, and so of every Dirichlet character that the comparison needs.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from math import gcd, lcm

import numpy as np
from flint import nmod_poly

from welltempered.errors import ComputationError
from welltempered.galois.finite import finite_systems
from welltempered.galois.systems import SystemOrbit, base_one, base_root
from welltempered.rings.fields import BaseField, primitive_root
from welltempered.rings.matrices import ExactMatrix
from welltempered.rings.multimodular import split_primes
from welltempered.rings.pari import Gen, pari

# Of the primes, at least one in `degree` has a root of a polynomial, and typically two in three do.
PRIMES_PER_DEGREE = 60


@dataclass(frozen=True, eq=False)
class Place:
    """`zeta` is the image of exp(2 pi i / order): in a finite field, or modulo `prime ** precision`."""

    prime: int
    zeta: Gen
    order: int
    precision: int = 1

    @property
    def one(self) -> Gen:
        return self.zeta**0

    @property
    def is_finite_field(self) -> bool:
        return bool(self.zeta.type() == "t_FFELT")

    def root_of_unity(self, order: int, exponent: int = 1) -> Gen:
        return self.zeta ** (self.order // order * exponent)

    def refined(self, bits: int) -> "Place":
        """The same place modulo a power of the prime that exceeds 2^bits."""
        gp, precision = pari(), bits // (self.prime.bit_length() - 1) + 1
        zeta = _newton(gp.polcyclo(self.order, "y"), self.zeta.lift(), self.prime, precision)
        return Place(self.prime, zeta, self.order, precision)

    def at(self, expression: Gen, z: Gen, y: Gen) -> Gen:
        return pari().subst(pari().subst(expression, "z", z), "y", y) * self.one

    def roots(self, polynomial: Gen) -> list[Gen]:
        """The distinct roots of a polynomial in y with coefficients here, in a fixed order."""
        gp = pari()
        if self.is_finite_field:
            return list(gp.polrootsmod(polynomial * self.one))
        lifted = polynomial.lift()
        found = nmod_poly([int(c % self.prime) for c in lifted.Vecrev()], self.prime).roots()
        if any(multiplicity > 1 for _, multiplicity in found):
            raise ZeroDivisionError
        return [_newton(lifted, root, self.prime, self.precision) for root in sorted(int(r) for r, _ in found)]

    def values(
        self, orbit: SystemOrbit, numerators: Sequence[Gen], conjugate: int = 1, limit: int | None = None
    ) -> list[list[Gen]]:
        """Some eigenvalues, for each system of the orbit that lies here, with its z sent to z^conjugate."""
        gp, z = pari(), self.root_of_unity(orbit.field.order, conjugate)
        quotients = gp.subst(gp([orbit.denominator, *numerators]), "z", z)
        rows = [list(self.at(quotients, z, y)) for y in self.roots(gp.subst(orbit.polynomial, "z", z))[:limit]]
        if any(row[0] == 0 for row in rows):
            return self._values_at_index_divisor(orbit, numerators, z)
        return [[value / row[0] for value in row[1:]] for row in rows]

    def _values_at_index_divisor(self, orbit: SystemOrbit, numerators: Sequence[Gen], z: Gen) -> list[list[Gen]]:
        """Where two roots meet modulo p, the systems are read from an order of the field that is maximal at p."""
        gp, prime_field = pari(), BaseField(self.prime)
        polynomial, own_z, own_y = absolute_field(orbit)
        elements = gp.subst(gp.subst(gp([orbit.denominator, *numerators]), "z", own_z), "y", own_y) * own_y**0
        inverse, size = 1 / elements[0], orbit.absolute_degree
        basis = gp.nfbasis([polynomial, [self.prime]])
        columns = gp("(v, n) -> Mat([Colrev(lift(a), n) | a <- v])")
        change, matrices = columns(basis, size) ** -1, []
        for value in [own_z, *(element * inverse for element in list(elements)[1:])]:
            matrix = (change * columns(basis * value, size) * gp.Mod(1, self.prime)).lift()
            matrices.append(ExactMatrix(prime_field, np.array([[list(map(int, column)) for column in matrix]])))
        rows = (row for reduced in finite_systems(matrices) for row in self.values(reduced, reduced.numerators))
        return [row[1:] for row in rows if row[0] == z]


def _newton(polynomial: Gen, root: Gen, p: int, precision: int) -> Gen:
    """The root modulo p^precision above a simple root modulo p."""
    gp = pari()
    if precision == 1:
        return gp.Mod(root, p)
    y = gp.Mod(_newton(polynomial, root, p, (precision + 1) // 2).lift(), gp(p) ** precision)
    return y - gp.subst(polynomial, "y", y) / gp.subst(polynomial.deriv("y"), "y", y)


def absolute_field(orbit: SystemOrbit) -> tuple[Gen, Gen, Gen]:
    """A polynomial over Q for the field of an orbit, with z and y as elements modulo it."""
    gp, field = pari(), orbit.field
    if field.degree == 1:
        return orbit.polynomial, gp.Mod(base_root(field), orbit.polynomial), gp.Mod("y", orbit.polynomial)
    polynomial, z, shift = gp.rnfequation(gp.Polrev(field.modulus, "z"), orbit.polynomial * base_one(field), 1)
    return polynomial, z, gp.Mod("y", polynomial) - shift * z


def large_places(orbit: SystemOrbit, order: int) -> Iterator[Place]:
    """The large primes at which an orbit in characteristic 0 has a system, and the roots of unity of this order lie."""
    gp, order = pari(), lcm(order, orbit.field.order)
    for p, zeta in islice(split_primes(order), PRIMES_PER_DEGREE * (orbit.degree + 20)):
        place = Place(p, gp.Mod(zeta, p), order)
        try:
            if place.roots(gp.subst(orbit.polynomial, "z", place.root_of_unity(orbit.field.order))):
                yield place
        except ZeroDivisionError:
            continue
    raise ComputationError("no large prime has degree 1 in a Hecke field")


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
