"""The stored systems in characteristic p that divide the given Euler factors modulo p, up to a twist."""

import sqlite3
from collections.abc import Callable, Iterator, Mapping

from welltempered.arithmetic.labels import Prime
from welltempered.arithmetic.numbers import prime_factors
from welltempered.arithmetic.pari import Gen, pari
from welltempered.systems.hecke_fields import HeckeField
from welltempered.systems.polynomials import rising_text
from welltempered.systems.typed.division import EulerFactors
from welltempered.systems.typed.finite_division import FiniteDivision, FiniteFactors
from welltempered.systems.typed.permutations import FieldReading
from welltempered.systems.typed.readings import Reading, is_small_prime
from welltempered_db.matching.entries import EIGENSPACES
from welltempered_db.matching.fits import Fit
from welltempered_db.matching.given import Given

MOST_FIELD_DEGREE = 12  # over the base field

_CANDIDATES = """
    SELECT label FROM eigenspaces WHERE characteristic = ? AND ring = 'Z' AND rank BETWEEN ? AND ? AND field_degree <= ?
    ORDER BY rank DESC, level, length(label), label"""
_POLYNOMIALS = "SELECT prime, polynomial FROM hecke_polynomials WHERE eigenspace = ? ORDER BY position"


def may_have_finite_parts(reading: Reading) -> bool:
    """Whether a reading has Euler factors over Q at some prime numbers, and a prime modulus."""
    is_over_q = reading.numbers.degree == 1 and not any(prime.is_ideal for prime in reading.primes)
    return bool(reading.rank) and is_small_prime(reading.modulus) and is_over_q


def _texts(quotients: Mapping[Prime, Gen]) -> dict[str, str]:
    """The quotients as polynomials in X. They are left out unless their coefficients all lie in F_p."""
    rows = {prime: list(each.Vecrev()) for prime, each in quotients.items()}
    if any(c.minpoly().poldegree() > 1 for row in rows.values() for c in row):
        return {}
    return {prime.label: rising_text([(-c.minpoly().polcoef(0)).lift() for c in row]) for prime, row in rows.items()}


def _left_name(quotients: Mapping[Prime, Gen]) -> str:
    degree = max(int(each.poldegree()) for each in quotients.values())
    if all(each == (1 - pari()("x")) ** degree for each in quotients.values()):
        return " + ".join(["1"] * degree) or "nothing"
    return f"a part of degree {degree}"


class FiniteParts:
    """Finds the parts modulo p of one reading. The labels of those that fit only by chance go into `by_chance`."""

    def __init__(self, given: Given, reading: Reading, allows_twists: bool, by_chance: set[str]) -> None:
        self._reading, self._p, self._by_chance = reading, reading.modulus or 0, by_chance
        self._factors = FiniteFactors(EulerFactors.of(reading), self._p, allows_twists)
        self._ramified = {Prime(label).characteristic for label in given.bad_primes or ()}
        if isinstance(reading, FieldReading):
            self._ramified.update(reading.ramified)

    def _fit(self, label: str, division: FiniteDivision) -> Fit:
        chi = division.character
        return Fit(
            label,
            "eigenspace",
            tuple(prime.label for prime in division.quotients),
            self._reading.description,
            division.tate_twist,
            chi.order,
            chi.label if chi.order > 1 else None,
            modulus=self._p,
            chance=division.chance,
            conjugates=1,
            left_name=_left_name(division.quotients),
            left_over=_texts(division.quotients),
        )

    def fits(self, connection: sqlite3.Connection, rank: int | None, pause: Callable[[], None]) -> Iterator[Fit]:
        """The eigenspaces that divide, by decreasing rank and increasing level. Any character is a twist of 1."""
        degree = self._reading.rank or 0
        ranks = max(rank or 2, 2), min(rank or degree, degree)
        for (label,) in connection.execute(_CANDIDATES, [self._p, *ranks, MOST_FIELD_DEGREE]).fetchall():
            pause()
            entry, polynomials = EIGENSPACES.entry(connection, label), connection.execute(_POLYNOMIALS, [label])
            field = HeckeField.from_text(entry.root_order, entry.field_polynomial, self._p)
            ramified = {*self._ramified, *prime_factors(entry.level or 1)}
            division = self._factors.divided_by(field, dict(map(tuple, polynomials)), ramified)
            if division is None:
                continue
            is_twisted = division.character.order > 1 or division.tate_twist > 0
            if division.is_by_chance:
                self._by_chance.add(label)
            elif is_twisted or entry.rank < degree:  # else it is a plain congruence
                yield self._fit(label, division)
