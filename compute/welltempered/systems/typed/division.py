"""Typed Euler factors, divided by those of a stored system: the parts of a motive, and what is left of it.

Over the typed field, the Hecke field's polynomial falls into factors. Each gives a relative norm of the Hecke
polynomials: they themselves under an embedding if it is linear, and their norm to Q if the typed field is Q.
In PARI, X is x, the Hecke field's generator is y, and the typed field's is z.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count, takewhile

import flint

from welltempered.arithmetic.labels import Prime
from welltempered.arithmetic.pari import Gen, pari
from welltempered.family import Family, Operator
from welltempered.systems.hecke_fields import HeckeField
from welltempered.systems.polynomials import rising_text
from welltempered.systems.systems import HeckeSystem, hecke_scale
from welltempered.systems.typed.numbers import Numbers
from welltempered.systems.typed.readings import Reading
from welltempered.systems.typed.twisting import twisting
from welltempered.systems.written import ONE, RING, Element

MOST_NORM_DEGREE = 96  # of the typed factors' norms to Q, which are factored
_MOST_PRODUCTS = 5000  # of the factors of one norm, up to which their traces are listed

_Product = tuple[int, int, flint.fmpq]  # its degree, the valuation of its top coefficient, and its trace


def _in_pari(a: Element) -> Gen:
    return pari()(str(a).replace("y", "z"))


def _as_element(a: Gen) -> Element:
    return Element(str(a.liftall()).replace("z", "y"), RING)


def _power_name(power: int, character: str | None = None) -> str:
    """
    >>> _power_name(0), _power_name(2), _power_name(1, "4.3")
    ('1', 'eps^2', 'chi_4.3 eps')
    """
    parts = [f"chi_{character}"] if character else []
    if power:
        parts.append("eps" if power == 1 else f"eps^{power}")
    return " ".join(parts) or "1"


class Divisors:
    """The products of the irreducible factors over Q of one Euler factor's norm. A form's norm must be one of them."""

    def __init__(self, norm: Gen, prime: Prime) -> None:
        self._prime, factors = prime, list[_Product]()
        for factor, times in zip(*norm.factor(), strict=True):
            factor = factor / factor.polcoef(0)
            valuation = int(factor.pollead().valuation(prime.characteristic))
            if abs(factor.pollead()) == pari()(prime.characteristic) ** valuation:
                trace = flint.fmpq(str(-factor.polcoef(1)))
                factors += [(int(factor.poldegree()), valuation, trace)] * int(times)
        products = self._products(factors)
        self._has_traces = len(products) <= _MOST_PRODUCTS
        if not self._has_traces:
            products = self._products([(degree, valuation, flint.fmpq(0)) for degree, valuation, _ in factors], None)
        self._traces: dict[int, dict[int, set[flint.fmpq]]] = {}
        for degree, valuation, trace in products:
            self._traces.setdefault(degree, {}).setdefault(valuation, set()).add(trace)

    @staticmethod
    def _products(factors: list[_Product], most: int | None = _MOST_PRODUCTS) -> set[_Product]:
        products = {(0, 0, flint.fmpq(0))}
        for degree, valuation, trace in factors:
            products |= {(degree + d, valuation + v, trace + t) for d, v, t in products}
            if most and len(products) > most:
                break
        return products

    def tate_twists(self, degree: int, weight: int, trace: flint.fmpq | None) -> set[int]:
        """The twists after which a norm of this degree, motivic weight and trace, if that is known, may divide."""
        found, step = set(), self._prime.residue_degree * degree
        for valuation, traces in self._traces.get(degree, {}).items():
            twist, rest = divmod(2 * valuation - step * weight, 2 * step)
            if rest:
                continue
            if trace is None or not self._has_traces or trace * flint.fmpq(self._prime.norm) ** twist in traces:
                found.add(twist)
        return found


@dataclass(frozen=True, eq=False)
class EulerFactors:
    """Euler factors of one degree at some primes, over a typed field."""

    numbers: Numbers
    polynomials: Mapping[Prime, Gen]
    degree: int

    @staticmethod
    def of(reading: Reading) -> EulerFactors:
        """Those of a reading that has them. The primes with a factor of lower degree are left out."""
        rank, polynomials = reading.rank or 0, {}
        one = pari().Mod(1, _in_pari(reading.numbers.polynomial)) if reading.numbers.degree > 1 else pari()(1)
        for prime in reading.primes:
            if Operator(prime, rank) in reading.exact:
                values = (reading.exact[Operator(prime, k)] * hecke_scale(prime.norm, k) for k in range(1, rank + 1))
                polynomials[prime] = pari().Polrev([1, *map(_in_pari, values)], "x") * one
        return EulerFactors(reading.numbers, polynomials, rank)

    @cached_property
    def _modulus(self) -> Gen:
        return _in_pari(self.numbers.polynomial)

    @cached_property
    def _divisors(self) -> dict[Prime, Divisors]:
        return {}

    def divisors(self, prime: Prime) -> Divisors:
        """What may divide the factor at one prime."""
        if prime not in self._divisors:
            norm = pari().polresultant(self._modulus, self.polynomials[prime].liftall(), "z")
            self._divisors[prime] = Divisors(norm, prime)
        return self._divisors[prime]

    def over(self, divisors: Mapping[Prime, Gen]) -> EulerFactors | None:
        """The quotients at the primes of these divisors, or None unless each division is exact."""
        quotients = {}
        for prime, divisor in divisors.items():
            quotients[prime], rest = pari().divrem(self.polynomials[prime], divisor, "x")
            if rest != 0:
                return None
        return replace(self, polynomials=quotients, degree=int(pari().poldegree(quotients[prime], "x")))

    def _norms(self, stored: HeckeSystem, primes: list[Prime]) -> Iterator[tuple[Gen, dict[Prime, Gen]]]:
        """Each factor of the Hecke field's polynomial over the typed field, with its norms of the Hecke polynomials."""
        gp, field, size = pari(), stored.hecke_field, stored.family.rank + 1
        polynomial = field.absolute[0]
        values = field.in_absolute([c for prime in primes for c in stored.euler_factor(prime)])
        lifted = [gp.Polrev(values[i : i + size], "x").liftall() for i in range(0, len(values), size)]
        for part in gp.nffactor(self._modulus, polynomial)[0] if self.numbers.degree > 1 else [polynomial]:
            if stored.family.rank * int(gp.poldegree(part, "y")) <= self.degree:
                norms = (gp.polresultant(part, each, "y") for each in lifted)
                yield part, {prime: norm / norm.polcoef(0) for prime, norm in zip(primes, norms, strict=True)}

    def divided_by(self, stored: HeckeSystem, tate_twists: Collection[int]) -> Iterator[Division]:
        """A division for each of these twists that divides, at the primes that both have. It takes out all it can."""
        every_k = range(1, stored.family.rank + 1)
        primes = [prime for prime in self.polynomials if all(Operator(prime, k) in stored for k in every_k)]
        parts = list(self._norms(stored, primes)) if primes else []
        gp = pari()
        for twist in sorted(tate_twists, key=abs):
            left, taken = self, []
            for part, norms in parts:
                moved = {l: gp.subst(norm, "x", gp("x") * gp(l.norm) ** twist) for l, norm in norms.items()}
                while quotient := left.over(moved):
                    left = quotient
                    taken.append(part)
            if taken:
                conjugates = sum(int(gp.poldegree(part, "y")) for part in taken)
                yield Division(twist, conjugates, left, self._place(stored.hecke_field, taken))

    def _place(self, field: HeckeField, parts: list[Gen]) -> tuple[complex, complex] | None:
        """The values of z and y, where the parts are those of one embedding."""
        gp = pari()
        if gp.poldegree(parts[0], "y") > 1 or any(part != parts[0] for part in parts):
            return None
        root = -gp.polcoef(parts[0], 0, "y")
        z, y = (self.numbers.complex(_as_element(gp.subst(a.liftall(), "y", root))) for a in field.absolute[1:])
        return complex(z), complex(y)

    @property
    def texts(self) -> dict[str, str]:
        """The factors as polynomials in X. Their letter a is the typed field's generator."""
        coefficients = {prime: pari().Vecrev(each.liftall()) for prime, each in self.polynomials.items()}
        return {prime.label: rising_text(list(row)).replace("z", "a") for prime, row in coefficients.items()}

    def _character_name(self) -> str | None:
        """For factors of degree 1: the character times a power of eps that has them, if one is convincing."""
        values = {Operator(prime, 1): -_as_element(each.polcoef(1)) for prime, each in self.polynomials.items()}
        trivial = HeckeSystem.from_texts(Family(1), HeckeField.from_text(1, "y"), dict.fromkeys(values, "1"))
        found = twisting(trivial, Reading("", self.numbers, {op: a * ONE for op, a in values.items()}))
        return _power_name(found.tate_twist, found.character) if found and not found.is_by_chance else None

    @property
    def name(self) -> str:
        """What they are in words, as far as they are made of characters: such as "1 + eps + a part of degree 2"."""
        names, left, (prime, first) = [], self, next(iter(self.polynomials.items()))
        size = abs(pari().norm(first.pollead()))
        for power in takewhile(lambda power: prime.norm**power <= size, count()):
            linear = {l: 1 - l.norm**power * pari()("x") for l in self.polynomials}
            while quotient := left.over(linear):
                left = quotient
                names.append(_power_name(power))
        if left.degree:
            names.append((left.degree == 1 and left._character_name()) or f"a part of degree {left.degree}")
        return "the trivial character" if names == ["1"] else " + ".join(names) or "nothing"


@dataclass(frozen=True)
class Division:
    """The typed factors are those that are `left`, times those of so many `conjugates` of a system, twisted."""

    tate_twist: int
    conjugates: int  # each counts as often as it divides
    left: EulerFactors
    place: tuple[complex, complex] | None  # the values of z and y, where all those conjugates are one
