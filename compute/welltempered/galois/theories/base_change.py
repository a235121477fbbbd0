"""The summands of a representation over a number field: Hecke characters, and base changes of classical newforms."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from welltempered.arithmetic.character_orbits import characters_modulo
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.numbers import prime_powers
from welltempered.arithmetic.pari import Gen, pari
from welltempered.galois.powers import trace_of_power
from welltempered.galois.search.parts import Part
from welltempered.galois.search.shapes import Block
from welltempered.galois.theories.hecke_characters import HeckeCharacter
from welltempered.results import Summand
from welltempered.rings.number_fields.ideals import Ideal, primes_above
from welltempered.systems.places import Place

MOST_LEVEL = 5000  # of a classical newform


@dataclass(frozen=True, eq=False, kw_only=True)
class FieldPart(Part):
    """A Hecke character, alone or times the base change of `classical`. It is evaluated at its own prime ideals."""

    hecke: HeckeCharacter
    compared: tuple[Ideal, ...]
    further: tuple[Ideal, ...]
    classical: Part | None = None
    angle: Callable[[Ideal], Fraction] | None = None  # of the nebentype of the base change

    @property
    def order(self) -> int:
        return math.lcm(self.hecke.order, self.classical.order if self.classical else 1)

    @property
    def degree(self) -> int:
        return self.classical.degree if self.classical else 1

    @property
    def intricacy(self) -> tuple[int, int]:
        psi = self.hecke
        return psi.finite.primitive.modulus.norm, psi.signs.count(True) + sum(psi.powers) + (psi.number or 0)

    def summand(self, conjugate: int = 1) -> Summand:
        form = self.classical.summand().form if self.classical else None
        return Summand(self.kind, self.size, self.hecke.label, self.twist, form)

    def frobenius(self, place: Place, at: tuple[int, ...], further: tuple[int, ...] = ()) -> list[list[Gen]]:
        """The polynomials at its own `compared` primes, and at as many of its own further ones as are asked for."""
        primes = self.compared + self.further[: len(further)]
        values = self.hecke.values(primes, place)
        if self.classical is None or not values:
            return [[pari().Polrev([place.one, -scale]) for scale in scales] for scales in values]
        (scales,), below = values, tuple(dict.fromkeys(map(prime_below, primes)))
        found = []
        # A coefficient at an inert prime may lie outside the field of the base change, so none is asked to lie inside.
        for row in self.classical.frobenius(place, (), below):
            over_q, pairs = dict(zip(below, row, strict=True)), zip(primes, scales, strict=True)
            found.append([self._restricted(over_q[prime_below(l)], l, scale, place) for l, scale in pairs])
        return found

    def _restricted(self, below: Gen, ideal: Ideal, scale: Gen, place: Place) -> Gen:
        """det(1 - x scale Frob) at a prime ideal, from the newform's det(1 - x Frob) at the prime below."""
        ((prime, _),), trace, determinant = ideal.factors, -below.polcoef(1), below.polcoef(2)
        if self.level % prime.p or self.angle is None:
            trace, determinant = trace_of_power(trace, determinant, prime.degree), determinant**prime.degree
        else:
            # Only one of the form's two characters ramifies here, a_p is the other, and the field takes up the first.
            turn, root = self.angle(ideal), trace**prime.degree
            determinant = determinant**prime.degree * place.root_of_unity(turn.denominator, turn.numerator)
            trace = root + determinant / root
        return pari().Polrev([place.one, -scale * trace, scale**2 * determinant])


def prime_below(prime: Ideal) -> int:
    """The prime number that a prime ideal lies over."""
    return prime.factors[0][0].p


def is_seen_at(level: int, nebentype: DirichletCharacter, p: int) -> bool:
    """Whether a newform's coefficient at p gives the Frobenius of a base change that is unramified above p."""
    return level // nebentype.modulus % p != 0


def _exponent_bound(level: Ideal, p: int) -> int:
    """Bounds the power of p in the level of a newform whose base change has a level that divides this one.

    Restriction to a completion keeps the conductor where that is unramified. Elsewhere Herbrand's function bounds the
    breaks of the form by those of the base change and of the completion.
    """
    field, bounds = level.field, []
    for prime in primes_above(field, p):
        v, e = dict(level.factors).get(prime, 0), prime.ramification
        wild = int(pari().idealval(field.nf, field.nf.nf_get_diff(), prime.gen)) - e + 1
        depth = max(Fraction(max(v - 1, 0) + wild, e), Fraction(wild * p, e * (p - 1)))
        bounds.append(v if e == 1 else 2 + int(2 * depth))
    return min(bounds)


def classical_levels(level: Ideal) -> list[int]:
    """The levels of the newforms whose base change may have a level that divides this one.

    The bound holds because the form lies in the representation induced from its base change.

    >>> from welltempered.rings.number_fields.ring import field_of
    >>> from welltempered.rings.number_fields.ideals import ideal_written
    >>> classical_levels(ideal_written(field_of("Q(i)"), "11"))
    [1, 2, 4, 8, 11, 16, 22, 44]
    """
    field, levels, induced = level.field, [1], 1
    for p, e in prime_powers(level.norm * field.discriminant**2):
        bound = min(_exponent_bound(level, p), e)
        levels = [n * p**j for n in levels for j in range(bound + 1)]
        induced *= p ** (e if field.discriminant % p == 0 else field.degree * bound)
    # Over a quadratic field a form and its twist have the same base change, and their levels multiply to `induced`.
    return sorted(n for n in levels if field.degree > 2 or n * n <= induced)


def classical_blocks(
    level: Ideal, weights: tuple[int, ...], primes: Sequence[Ideal], angle: Callable[[Ideal], Fraction]
) -> Iterator[Block]:
    """The blocks for newforms whose nebentype, composed with the norm, has this angle at these primes.

    A block whose level is past MOST_LEVEL ends the list, and stands for all the rest.
    """
    wanted = [(prime.norm, angle(prime)) for prime in primes]
    # Any other form whose base change to a quadratic field is unramified there is a twist by a character of genus.
    field = level.field
    seen = [p for p, _ in prime_powers(abs(field.discriminant)) if level.norm % p and field.degree == 2]
    for n in classical_levels(level):
        if n > MOST_LEVEL:
            yield Block(weights, DirichletCharacter(1), n)
            return
        for psi in (psi for psi in characters_modulo(n) if all(is_seen_at(n, psi, p) for p in seen)):
            if all(Fraction(psi.exponent(q) or 0, psi.order) == turn for q, turn in wanted):
                yield Block(weights, psi, n)
