"""Typed Euler factors over Q, divided modulo p by the Hecke polynomials of a stored system, after a twist.

At each prime some scalars c make P(cX) a divisor of the typed factor. A twist must take one of those values at every
prime. It is a power of eps times a Dirichlet character, and in logarithms the power solves some linear congruences.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from itertools import chain, islice
from math import gcd, prod

from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.labels import Prime
from welltempered.arithmetic.pari import Gen, pari
from welltempered.systems.hecke_fields import HeckeField
from welltempered.systems.places import Place, finite_factors
from welltempered.systems.typed.characters import characters_ramified_at
from welltempered.systems.typed.division import EulerFactors

TWIST_ORDERS = 720  # the order of a twist's character divides this, or the order of the system's nebentype
MOST_CHARACTERS = 2000
LEAST_FINITE_PRIMES = 2
MOST_CHANCE = Fraction(1, 2)  # that a twist by a character fits a random system with the same determinant


@dataclass(frozen=True)
class FiniteDivision:
    """The typed factors are those of a system times eps^`tate_twist` and a character, times the `quotients`."""

    tate_twist: int
    character: DirichletCharacter
    quotients: Mapping[Prime, Gen]  # polynomials in x over the Hecke field
    chance: float  # that unrelated factors like the typed ones would fit, with some character up to this one
    is_by_chance: bool  # whether it needs a character, and some twist up to it would fit a random system too


def _scalars(own: Gen, typed: Gen) -> list[Gen]:
    """The c in the finite field for which own(cX) divides typed(X)."""
    gp, x = pari(), pari()("x")
    # The remainder of typed(uX) has polynomials in u = 1/c as its coefficients.
    remainders = [c * x**k % own for k, c in enumerate(typed.Vecrev())]
    equations = (gp.Polrev([gp.polcoef(each, j, "x") for each in remainders]) for j in range(int(own.poldegree())))
    common = reduce(gp.gcd, (each for each in equations if each != 0))
    return [1 / u for u in gp.polrootsmod(common)] if common.poldegree() > 0 else []


def _least_solution(congruences: list[tuple[int, set[int]]], modulus: int) -> int | None:
    """The least j such that, for each step and set, j times the step lies in the set modulo this modulus.

    >>> _least_solution([(2, {4, 6}), (3, {9})], 12), _least_solution([(2, {1})], 12)
    (3, None)
    """
    solutions, period = {0}, 1
    for step, targets in congruences:
        common = gcd(period * step, modulus)
        count = modulus // common
        inverse = pow(period * step // common, -1, count)
        gaps = ((j, target - j * step) for j in solutions for target in targets)
        solutions = {j + period * (gap // common * inverse % count) for j, gap in gaps if gap % common == 0}
        period *= count
    return min(solutions, default=None)


class FiniteFactors:
    """Euler factors over Q, as they are divided by systems in characteristic p."""

    def __init__(self, factors: EulerFactors, p: int, allows_twists: bool) -> None:
        self._p, self._allows_twists = p, allows_twists
        self._typed = {prime: each for prime, each in factors.polynomials.items() if each.content().denominator() % p}
        self._counts = Counter(self._typed.values())
        self._known: dict[tuple[HeckeField, str, str], tuple[Place, Gen, list[Gen]]] = {}

    def _at(self, field: HeckeField, prime: str, text: str) -> tuple[Place, Gen, list[Gen]]:
        """The field as a place, a Hecke polynomial there, and its scalars. Many systems share a polynomial."""
        if (key := (field, prime, text)) not in self._known:
            place, polynomials = finite_factors(field, {prime: text}, TWIST_ORDERS)
            own = polynomials[prime]
            self._known[key] = place, own, _scalars(own, self._typed[Prime(prime)] * place.one)
        return self._known[key]

    def _twists(
        self, place: Place, size: int, scalars: Mapping[int, list[Gen]], ramified: Collection[int]
    ) -> Iterator[tuple[int, DirichletCharacter, int]]:
        """The twists with these values in a field of this size, and how many characters have been tried by then."""
        trivial = DirichletCharacter(1)
        if all(1 in allowed for allowed in scalars.values()):
            yield 0, trivial, 1
        if not self._allows_twists:
            return
        generator, order = place.one.ffprimroot(), gcd(place.order, size - 1)
        logarithms = {l: {int(c.fflog(generator)) for c in allowed} for l, allowed in scalars.items()}
        steps = {l: int((l * place.one).fflog(generator)) for l in scalars}
        unit = int(place.root_of_unity(order).fflog(generator))
        others = characters_ramified_at([l for l in ramified if l != self._p and l not in scalars], order)
        for count, chi in enumerate(chain([trivial], islice(others, MOST_CHARACTERS)), 1):
            shifts = {l: unit * (order // chi.order) * (chi.exponent(l) or 0) for l in scalars}
            congruences = [(steps[l], {log - shifts[l] for log in logarithms[l]}) for l in scalars]
            if (power := _least_solution(congruences, size - 1)) is not None:
                yield power, chi, count

    def _share_divided_by(self, divisor: Gen, size: int) -> float:
        """How likely a divisor at one prime is to divide the factor at another, over a field of this size.

        A number field has few different factors, so that is far likelier than for a random polynomial.
        """
        one, others = divisor.polcoef(0), len(self._typed) - 1
        divided = sum(count for factor, count in self._counts.items() if factor * one % divisor == 0)
        return max((divided - 1) / others, 1 / int(size ** (divisor.poldegree() - 1)))

    def divided_by(
        self, field: HeckeField, polynomials: Mapping[str, str], ramified: Collection[int]
    ) -> FiniteDivision | None:
        """The simplest twist of a system that divides at all the primes that both have, if there is one.

        The Hecke polynomials are stored texts by prime. The character ramifies only at some given primes.
        """
        own, scalars = {}, {}
        for prime in (Prime(label) for label in polynomials if label in self._typed):
            place, own[prime], scalars[prime.norm] = self._at(field, prime, polynomials[prime])
            if not scalars[prime.norm]:
                return None
        if len(own) < LEAST_FINITE_PRIMES:
            return None
        size = self._p**field.absolute_degree
        if (twist := next(self._twists(place, size, scalars, ramified), None)) is None:
            return None
        (power, chi, tried), quotients, shares = twist, {}, []
        for prime, polynomial in own.items():
            c = place.root_of_unity(chi.order, chi.exponent(prime.norm) or 0) * (prime.norm * place.one) ** power
            twisted = polynomial.subst("x", c * pari()("x"))
            quotients[prime] = self._typed[prime] * place.one / twisted
            shares.append(self._share_divided_by(twisted, size))
        outcomes = prod(size ** (int(each.poldegree()) - 1) for each in own.values())
        is_by_chance = chi.order > 1 and tried * (self._p - 1) > outcomes * MOST_CHANCE
        return FiniteDivision(power, chi, quotients, min(tried * prod(shares), 1.0), is_by_chance)
