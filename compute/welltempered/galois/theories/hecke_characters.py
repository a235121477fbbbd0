"""The algebraic Hecke characters of a number field. They make up the Eisenstein systems.

One without a `number` is known on the principal ideals, and stands for all its twists by the class group.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from operator import mul

import numpy as np

from welltempered.arithmetic.pari import Gen, pari
from welltempered.galois.search.outcomes import OutOfReachError
from welltempered.lattices.orders import Element
from welltempered.rings.number_fields.fields import NumberField
from welltempered.rings.number_fields.hecke_characters import FiniteCharacter
from welltempered.rings.number_fields.ideals import Ideal
from welltempered.rings.number_fields.residues import IdealCharacter, LocalRing, local_ring
from welltempered.systems.places import Place

MOST_SPLITTINGS = 20_000
MOST_CYCLOTOMIC = 120  # the largest conductor of a CM field above degree 2 whose embeddings are told apart


@cache
def cyclotomic_embeddings(field: NumberField) -> tuple[int, list[Gen]] | None:
    """A conductor m of an abelian CM field, and the images of w as polynomials in x = exp(2 pi i / m).

    It is None for other fields. The images come in conjugate pairs, by increasing real part, with the one above
    the real axis first.
    """
    gp, d = pari(), field.discriminant
    if field.signature[0] or field.order.involution is None:
        return None
    if field.degree == 2:
        gauss = gp.Polrev([gp.kronecker(d, j) for j in range(-d)], "x")
        root = gauss * math.isqrt(int(field.polynomial.numer().discriminant()) // d)
        return -d, [(sign * root - int(field.polynomial[1])) / 2 for sign in (1, -1)]
    for m in (m for m in range(3, MOST_CYCLOTOMIC + 1) if d % m == 0):
        if images := gp.nfisincl(gp.subst(field.nf.nf_get_pol(), "w", "x"), gp.polcyclo(m, "x")):
            values = {image: _complex(image, m) for image in images}
            return m, sorted(
                values, key=lambda a: (round(values[a].real, 6), round(abs(values[a].imag), 6), -values[a].imag)
            )
    return None


def _complex(image: Gen, m: int) -> complex:
    return complex(sum(float(c) * np.exp(2j * np.pi * j / m) for j, c in enumerate(image.Vecrev())))


@lru_cache(maxsize=256)
def _embeddings_at(field: NumberField, place: Place) -> list[Gen]:
    """The images of w at a place, one for each embedding. There are none in a finite field that lacks them."""
    found = cyclotomic_embeddings(field)
    if found is None or (field.polynomial.numer().discriminant() // field.discriminant) % place.prime == 0:
        return []
    m, images = found
    if place.order % m == 0 and 2 * m % place.prime:
        return [pari().subst(image, "x", place.root_of_unity(m)) for image in images]
    if field.degree > 2 or not place.is_finite_field:
        return []
    return (list(pari().polrootsmod(pari().subst(field.nf.nf_get_pol(), "w", "x") * place.one)) * 2)[:2]


@dataclass(frozen=True)
class HeckeCharacter(FiniteCharacter):
    """An algebraic Hecke character.

    It takes (a) to finite(a), times the signs of a at some real places, times |Norm a|^twist, times the images of a
    under the embeddings to the powers `powers`. The least of those is 0, and there are none if all are.
    """

    twist: int = 0
    powers: tuple[int, ...] = ()

    @property
    def order(self) -> int:
        """The order of the roots of unity that its values need."""
        found = cyclotomic_embeddings(self.field) if self.powers else None
        return math.lcm(self.finite_order, found[0] if found else 1)

    @property
    def _parts(self) -> str:
        """The label leaves out the twist."""
        return super()._parts + (".t" + ".".join(map(str, self.powers)) if self.powers else "")

    @property
    def on_units(self) -> tuple[Fraction, ...]:
        """Its angles at generators of the units, where its values are roots of unity. Over GL_n they must all be 0."""
        units = _unit_arguments(self.field)
        return tuple((self.angle(unit) + sum(map(Fraction.__mul__, row, self.powers))) % 1 for unit, row in units)

    def _untwisted(self, angle: Fraction, a: Element, place: Place) -> Gen | None:
        """Its value at (a) without the norm, where its finite part has this angle. None if the place lacks it."""
        sign = 1
        if place.order % angle.denominator:
            sign, angle = -1, (angle + Fraction(1, 2)) % 1
        images = _embeddings_at(self.field, place) if self.powers else []
        if place.order % angle.denominator or len(images) < len(self.powers):
            return None
        value = sign * place.root_of_unity(angle.denominator, angle.numerator)
        for image, power in zip(images, self.powers, strict=True):
            value *= pari().subst(self.field.to_pari(a).lift(), "w", image) ** power
        return value

    def _extended(self, ideal: Ideal, known: list[Gen], place: Place) -> Gen | None:
        """Its value at any ideal without the norm, from those at the first primes of its chain."""
        a, exponents = (ideal.generator, ()) if ideal.is_principal else self.chain.completed(ideal)
        value = self._untwisted(self.angle(a), a, place)
        divisor = math.prod(map(pow, known, exponents), start=place.one)
        return None if value is None or divisor == 0 else value / divisor

    def _extensions(self, place: Place) -> list[list[Gen]]:
        """The values at the primes of its chain, for each of its extensions to all ideals that the place holds."""
        choices = [list[Gen]()]
        for prime, m in zip(self.chain.primes, self.chain.orders, strict=True):
            powers = ((known, self._extended(prime**m, known, place)) for known in choices)
            choices = [[*known, root] for known, c in powers if c is not None for root in _roots(c, m, place)]
        return choices

    def values(self, ideals: Sequence[Ideal], place: Place) -> list[list[Gen]]:
        """Its values at these ideals: a row for each of its extensions to them that the place holds."""
        rows: list[list[Gen | None]]
        if not self.powers:
            rows = [[self._untwisted(self.angle_at(ideal), (), place) for ideal in ideals]]
        else:
            extensions = [[]] if all(ideal.is_principal for ideal in ideals) else self._extensions(place)
            rows = [[self._extended(ideal, known, place) for ideal in ideals] for known in extensions]
        norms = [(ideal.norm * place.one) ** self.twist for ideal in ideals]
        return [list(map(mul, row, norms)) for row in rows if all(value is not None for value in row)]


def _roots(c: Gen, m: int, place: Place) -> list[Gen]:
    """The m-th roots of c at a place. Modulo a power of a large prime, Newton's method lifts them."""
    f = pari().Polrev([0, 1]) ** m - c
    if place.is_finite_field:
        return list(pari().polrootsmod(f * place.one))
    roots = [root.lift() * place.one for root in pari().polrootsmod(f.lift(), place.prime)]
    while any(root**m != c for root in roots):
        roots = [root - (root**m - c) / (m * root ** (m - 1)) for root in roots]
    return roots


@cache
def _unit_arguments(field: NumberField) -> list[tuple[Element, list[Fraction]]]:
    """Generators of the units, each with its argument in every embedding, in turns.

    A unit of a CM field over its conjugate is a root of unity, so rounding finds these exactly.
    """
    found, turns = cyclotomic_embeddings(field), 2 * len(field.order.torsion_units)
    roots = [_complex(image, found[0]) for image in found[1]] if found else []
    arguments = []
    for unit in (*field.order.torsion_units[1:], *field.fundamental_units):
        values = np.polyval([float(c) for c in reversed(field.in_w(unit).coeffs())], np.array(roots))
        arguments.append((unit, [Fraction(round(turns * angle / (2 * np.pi)), turns) for angle in np.angle(values)]))
    return arguments


def infinity_types(field: NumberField, weights: Sequence[int]) -> Iterator[tuple[int, tuple[int, ...]]]:
    """Each (twist, powers) that gives every embedding one of these weights, and every conjugate pair the same sum."""
    yield from ((weight, ()) for weight in weights)
    if cyclotomic_embeddings(field):
        for pairs in itertools.product(itertools.product(weights, repeat=2), repeat=field.degree // 2):
            powers = [*itertools.chain(*pairs)]
            if len(set(map(sum, pairs))) == 1 and len(set(powers)) > 1:
                yield min(powers), tuple(power - min(powers) for power in powers)


def _small_characters(ring: LocalRing, most_exponent: int) -> dict[tuple[int, ...], int]:
    """The characters of the ring's units up to a conductor exponent, by their angles, each with its exponent."""
    generators = ring.coordinates(np.array([link[0] for link in ring.chain[1]], np.int64))
    small = {(0,) * len(generators): 0}
    for e in range(1, most_exponent + 1):
        quotient = local_ring(ring.field, ring.prime, e)
        places = quotient.places[quotient.numbers(generators)]
        for number in range(quotient.unit_count):
            angles = quotient.angle_at(places, quotient.angles(np.array(number)))
            small.setdefault(tuple((angles * (ring.unit_count // quotient.unit_count)).tolist()), e)
    return small


def _local_splittings(ring: LocalRing, exponent: int, eta: list[int], count: int) -> list[list[tuple[int, int]]]:
    """The (number, conductor exponent) of characters whose product is eta, and whose conductor exponents fit.

    At most one of them has a conductor exponent above half of the ring's, and then that is eta's own.
    """
    small = _small_characters(ring, exponent // 2)
    if len(small) ** (count - 1) > MOST_SPLITTINGS:
        raise OutOfReachError("the characters of this level")
    power = Ideal(ring.field, ((ring.prime, exponent),))
    large = sum(e for _, e in IdealCharacter(power, 1 + int(ring.character_number(eta))).primitive.modulus.factors)
    found: set[tuple[tuple[int, int], ...]] = set()
    for others in itertools.product(small, repeat=count - 1):
        last = tuple((angle - sum(other[i] for other in others)) % ring.unit_count for i, angle in enumerate(eta))
        parts = [(int(ring.character_number(angles)), small.get(angles, large)) for angles in (*others, last)]
        if sum(e for _, e in parts) <= exponent:
            found.update(itertools.permutations(parts))
    return [list(parts) for parts in sorted(found)]


def splittings(eta: IdealCharacter, count: int) -> list[list[IdealCharacter]]:
    """The ways to write eta as a product of this many characters, with conductors whose product divides its modulus."""
    choices, strides = [], [1]
    for (ring, angles), (_, exponent) in zip(eta.local_angles, eta.modulus.factors, strict=True):
        choices.append(_local_splittings(ring, exponent, angles or [0] * len(ring.chain[1]), count))
        strides.append(strides[-1] * ring.unit_count)
    if math.prod(map(len, choices)) > MOST_SPLITTINGS:
        raise OutOfReachError("the characters of this level")

    def combined(choice: Sequence[list[tuple[int, int]]], place: int) -> IdealCharacter:
        """The character in this place of the product, from one splitting at each prime."""
        numbers = (splitting[place][0] for splitting in choice)
        return IdealCharacter(eta.modulus, 1 + sum(map(mul, numbers, strides)))

    return [[combined(choice, place) for place in range(count)] for choice in itertools.product(*choices)]
