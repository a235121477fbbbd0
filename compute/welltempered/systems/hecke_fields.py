"""The field of an orbit of systems: its polynomial, its elements as text, and factoring over it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice
from math import gcd

from welltempered.arithmetic.pari import Gen, pari
from welltempered.systems.finite import FiniteTower
from welltempered.systems.places import Place, absolute_field, finite_place, in_absolute_field, large_places
from welltempered.systems.systems import SystemOrbit, base_one, base_root

# Up to this degree over Q the polynomial is reduced, and eigenvalues are written in powers of its root.
REDUCED_DEGREE = 24
# PARI's canonical polynomial needs the discriminant factored, which is quick up to this size, small primes apart.
CANONICAL_DEGREE, CANONICAL_BITS = 12, 128
# Past this degree over the base field, no complex roots are found for pictures.
PICTURE_DEGREE = 200
IRREDUCIBILITY_PLACES = 24

Factors = list[tuple[list[Gen], int]]  # each factor by its coefficients as they are shown, with constant term 1


class HeckeField:
    """Elements come in as the orbit's numerators, and go out as expressions in y and z, for PARI to print."""

    def __init__(self, orbit: SystemOrbit) -> None:
        self.orbit, self._one = orbit, base_one(orbit.field)
        self._is_large = not orbit.field.characteristic and orbit.absolute_degree > REDUCED_DEGREE
        self._places: list[tuple[Place, Gen]] = []
        self._more_places = large_places(orbit, 2)

    @cached_property
    def _reduction(self) -> tuple[Gen, Gen]:
        """The polynomial that is shown, and the orbit's y in terms of its root."""
        gp, orbit, f = pari(), self.orbit, self.orbit.polynomial
        if orbit.degree == 1:
            return gp("y"), -gp.polcoef(f, 0, "y") * self._one
        if orbit.field.characteristic or self._is_large:
            return f, gp.Mod(gp("y") * self._one, f * self._one)
        if orbit.field.degree > 1:
            best, root = gp.rnfpolredbest(gp.Polrev(orbit.field.modulus, "z").nfinit(), f * self._one, 1)
            return best.liftall(), gp.Mod(root.liftall() * self._one, best * self._one)
        best, root = gp.polredbest(f, 1)
        if orbit.degree <= CANONICAL_DEGREE and max(gp.factor(abs(best.poldisc()), 2**12)[0]) < 2**CANONICAL_BITS:
            best, step = gp.polredabs(best, 1)
            root = gp.subst(root.lift(), "y", step)
        return best, root

    @property
    def polynomial(self) -> Gen:
        return self._reduction[0]

    @cached_property
    def _inverse(self) -> Gen:
        return 1 / pari().subst(self.orbit.denominator * self._one, "y", self._reduction[1])

    def shown(self, numerator: Gen) -> Gen | str:
        """A polynomial in y, or in a large field the text of a quotient of two, which is far shorter."""
        orbit, gp = self.orbit, pari()
        if (constant := orbit.as_constant(numerator)) is not None:
            return constant
        if not self._is_large:
            return (gp.subst(numerator * self._one, "y", self._reduction[1]) * self._inverse).liftall().simplify()
        # If the value is a y + b, its numerator is a (y f' - degree f) + b f', and the trace is linear in a and b.
        moved, pair = orbit.reduced(gp("y") * orbit.denominator), []
        for g in (numerator, moved):
            pair.append(orbit.reduced(g - orbit.denominator * gp.polcoef(g, orbit.degree - 1, "y") / orbit.degree))
        top = pair[1].poldegree("y")
        a = (gp.polcoef(pair[0], top, "y") * self._one / gp.polcoef(pair[1], top, "y")).liftall()
        if (b := orbit.as_constant(orbit.reduced(numerator - a * moved))) is not None:
            return (a * gp("y") + b).simplify()
        return f"({numerator})/({orbit.denominator})"

    def factors(self, coefficients: Sequence[Gen], likely_roots: Sequence[Gen]) -> Factors:
        """The irreducible factors of a polynomial with constant term 1.

        `likely_roots` are rational numbers r such that a factor 1 - r u X, for u a root of unity, would be no surprise.
        """
        if self.orbit.field.characteristic:
            found = self._finite_factors(coefficients)
        else:
            linear, rest = self._without_likely_roots(list(coefficients), likely_roots)
            found = [[pari()(1), -root] for root in linear]
            if len(rest) == 2 or (len(rest) > 2 and self._is_irreducible(rest)):
                found.append(list(map(self.shown, rest)))
            elif len(rest) > 2:
                found += self._number_field_factors(rest)
        counts = Counter(tuple(map(str, factor)) for factor in found)
        return [(list(factor), count) for factor, count in counts.items()]

    def _place(self, index: int) -> tuple[Place, Gen]:
        self._places += islice(self._more_places, max(0, index + 1 - len(self._places)))
        return self._places[index]

    def _image(self, coefficients: Sequence[Gen], index: int) -> Gen:
        """The reversed polynomial, which is monic, at a large prime."""
        place, root = self._place(index)
        return pari().Pol(place.system(self.orbit, root, coefficients))

    def _without_likely_roots(self, rest: list[Gen], likely_roots: Sequence[Gen]) -> tuple[list[Gen], list[Gen]]:
        orbit, order, place, roots = self.orbit, self.orbit.field.order, self._place(0)[0], []
        z, image = place.root_of_unity(order), self._image(rest, 0)
        signs = (1, -1) if order % 2 else (1,)
        for size, exponent in ((sign * r, j) for r in likely_roots for sign in signs for j in range(order)):
            while len(rest) > 1 and image(size * z**exponent) == 0:
                root, quotient = orbit.reduced(size * base_root(orbit.field, exponent)), [rest[0]]
                for coefficient in rest[1:]:
                    quotient.append(orbit.reduced(coefficient + root * quotient[-1]))
                if quotient.pop() != 0:
                    break
                rest = quotient
                roots.append(root)
        return roots, rest

    def _is_irreducible(self, coefficients: Sequence[Gen]) -> bool:
        """True where a prime proves it. In a small field it is quicker to factor than to keep trying."""
        tries = IRREDUCIBILITY_PLACES if self._is_large else 3 * (self.orbit.absolute_degree > 2)
        return any(self._image(coefficients, index).polisirreducible() for index in range(tries))

    @cached_property
    def _absolute(self) -> tuple[Gen, Gen, Gen, Gen]:
        """`absolute_field` of the polynomial that is shown, and its root in terms of y and z."""
        gp, field = pari(), self.orbit.field
        if self.orbit.degree == 1 and field.degree > 1:
            polynomial = gp.Polrev(field.modulus, "y")
            return polynomial, gp.Mod("y", polynomial), gp.Mod(0, polynomial), gp("z") * self._one
        polynomial, z, y = absolute_field(SystemOrbit(field, self.polynomial, ()))
        shift = ((gp.Mod("y", polynomial) - y) / z).lift().simplify()
        root = (gp("y") + shift * base_root(field)) * self._one
        return polynomial, z, y, gp.Mod(root, self.polynomial * self._one)

    def _number_field_factors(self, coefficients: Sequence[Gen]) -> list[list[Gen]]:
        gp, (polynomial, z, y, back) = pari(), self._absolute
        values = gp.subst(gp(list(coefficients)) * self._one, "y", self._reduction[1]).liftall()
        values = in_absolute_field(values, z, y)
        table = gp.nffactor(polynomial, gp.Pol(values / values[0]))
        factors = (f for f, e in zip(table[0], table[1], strict=True) for _ in range(int(e)))
        shown = (gp.subst((f / f.pollead()).Vec().liftall(), "y", back).liftall().simplify() for f in factors)
        return sorted(map(list, shown), key=lambda factor: (len(factor), str(factor)))

    @cached_property
    def _finite(self) -> tuple[Place, Gen, Gen, FiniteTower]:
        orbit = self.orbit
        place = finite_place(orbit.field, orbit.absolute_degree)
        z = place.root_of_unity(orbit.field.order)
        y = place.roots(orbit)[0]
        return place, z, y, FiniteTower(orbit.field, z, y, orbit.degree)

    def _finite_factors(self, coefficients: Sequence[Gen]) -> list[list[Gen]]:
        place, z, y, tower = self._finite
        values = place.at(pari()(list(coefficients)), z, y)
        table = pari().factormod(pari().Pol(values / values[0]))
        # A root 0 of the reversed polynomial is a missing top coefficient.
        factors = (f for f, e in zip(table[0], table[1], strict=True) for _ in range(int(e)) if f.polcoef(0) != 0)
        shown = ([tower.expressed(c * place.one) for c in f.Vec()] for f in factors)
        return sorted(shown, key=lambda factor: (len(factor), str(factor)))

    @cached_property
    def _bits(self) -> int:
        size = max(abs(c).exponent() for c in pari().subst(self.orbit.polynomial, "z", 1).Vec() if c != 0)
        return 256 + 2 * int(size) + 4 * self.orbit.degree

    def embeddings(self) -> Iterator[tuple[Gen, Gen, Gen]]:
        """The complex values of z, of the orbit's y, and of the y that is shown. The first has the largest y."""
        gp, order, bits = pari(), self.orbit.field.order, self._bits
        for j in (j for j in range(1, order + 1) if gcd(j, order) == 1):
            z = gp.exp(2 * j * gp.Pi(precision=bits) * gp("I") / order, precision=bits)
            own = gp.subst(self._reduction[1].liftall(), "z", z)
            roots = [(gp.subst(own, "y", r), r) for r in gp.polroots(gp.subst(self.polynomial, "z", z), precision=bits)]
            roots.sort(key=lambda pair: (int((pair[0].real() * 2**30).round()), pair[0].imag()), reverse=True)
            yield from ((z, y, shown) for y, shown in roots)

    def embedded(self, numerators: Sequence[Gen], z: Gen, y: Gen) -> list[Gen]:
        gp = pari()
        denominator, *values = gp.subst(gp.subst(gp([self.orbit.denominator, *numerators]), "z", z), "y", y)
        return [value / denominator for value in values]

    @cached_property
    def _complex_point(self) -> tuple[Gen, Gen, Gen]:
        return next(self.embeddings())

    def complex_roots(self, coefficients: Sequence[Gen], radius: Gen) -> Iterator[tuple[float, float]]:
        """The reciprocal roots under one embedding, divided by the square root of `radius`."""
        if self.orbit.field.characteristic or self.orbit.degree > PICTURE_DEGREE:
            return
        gp, (z, y, _) = pari(), self._complex_point
        values = gp.subst(gp.subst(gp(list(coefficients)), "z", z), "y", y)
        roots = gp.polroots(gp.Pol(values / values[0]), precision=256) / gp.sqrt(radius)
        yield from sorted((round(float(r.real()), 9) + 0.0, round(float(r.imag()), 9) + 0.0) for r in roots)
