"""The stored forms that have some traces to Q, as the LMFDB lists them, or traces that are known only by norm."""

import sqlite3
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import groupby, permutations

from welltempered.arithmetic.labels import Prime, in_order
from welltempered.family import Family, Operator
from welltempered.newforms.scope import ground_of
from welltempered.systems.systems import HeckeSystem
from welltempered.systems.typed.comparison import Comparison
from welltempered.systems.typed.numbers import MOST_DEGREE
from welltempered.systems.typed.readings import Reading, Value
from welltempered_db.matching.entries import FORMS, FormRow
from welltempered_db.matching.fits import Fit
from welltempered_db.values import key_polynomial, key_trace, value_keys

_LEAST_TRACES = 2  # besides that of a_1
MOST_NORM = 10**4  # further values by norm are not compared


def fit_of_traces(connection: sqlite3.Connection, form: FormRow, reading: Reading) -> Fit | None:
    """The fit of a form whose a_n have the typed traces to Q, at all the n for which it knows them."""
    if form.degree != reading.traced_degree:
        return None
    for prime, k, key in value_keys(connection, form.label, reading.most_norm):
        typed = reading.exact.get(Operator(prime, 1)) if k == 1 and key else None
        if key and typed is not None and typed != key_trace(key, form.degree):
            return None
    stored = FORMS.system(connection, FORMS.entry(connection, form.label), reading.most_norm)
    comparison = Comparison(stored, reading)
    texts, written = comparison.system(comparison.shared).texts, stored.hecke_field.written
    if len(texts) < _LEAST_TRACES or any(reading.exact[op] != form.degree * written.mean(a) for op, a in texts.items()):
        return None
    primes = in_order(operator.prime for operator in texts if operator.kind == "T")
    return Fit(form.label, "form", tuple(prime.label for prime in primes), reading.description, is_trace=True)


@lru_cache(maxsize=64)
def _primes_by_norm(ring: str, most_norm: int) -> dict[int, list[Prime]]:
    primes = ground_of(Family(2, ring=ring)).primes_up_to(most_norm)
    return {norm: list(own) for norm, own in groupby(primes, lambda prime: prime.norm)}


class ByNorm:
    """A reading whose primes are known only by their norms. Among those of one norm, any order may be meant."""

    def __init__(self, reading: Reading, bad_primes: list[str] | None) -> None:
        self._reading, self._bad = reading, set(bad_primes or ())
        near = (operator for operator in reading.values if operator.norm <= MOST_NORM)
        self._typed = {norm: list(own) for norm, own in groupby(near, lambda operator: operator.norm)}
        self._most_norm = max(self._typed, default=1)

    def may_fit(self, connection: sqlite3.Connection, form: FormRow) -> bool:
        """Whether the form's field has enough primes of each norm, and its keys allow the typed values."""
        primes = _primes_by_norm(form.ring, self._most_norm)
        if any(len(own) > len(primes.get(norm, ())) for norm, own in self._typed.items()):
            return False
        keys = (row for row in value_keys(connection, form.label, self._most_norm) if row[1] == 1)
        for norm, rows in groupby(keys, lambda row: Prime(row[0]).norm) if not self._reading.modulus else ():
            stored = Counter(str(key_polynomial(key)) for prime, _, key in rows if key and prime not in self._bad)
            exact = (operator for operator in self._typed.get(norm, ()) if operator in self._reading.exact)
            typed = Counter(str(self._reading.minimal_polynomial(operator).numer()) for operator in exact)
            if (typed - stored).total() > len(primes[norm]) - stored.total():
                return False
        return True

    def _holds(self, stored: HeckeSystem, values: dict[Operator, Value]) -> bool:
        good = {operator: a for operator, a in values.items() if operator in stored}
        return not good or bool(Comparison(stored, replace(self._reading, values=good)).holds(list(good)))

    def _placings(self, stored: HeckeSystem, norm: int) -> list[dict[Operator, Value]]:
        """The ways to put the values of one norm at its primes that fit by themselves, the fullest first."""
        values, found = [self._reading.values[operator] for operator in self._typed[norm]], {}
        for primes in permutations(_primes_by_norm(stored.family.ring, self._most_norm)[norm], len(values)):
            placed = {Operator(prime, 1): a for prime, a in zip(primes, values, strict=True) if prime not in self._bad}
            key = frozenset((operator, str(a)) for operator, a in placed.items() if operator in stored)
            if key not in found and self._holds(stored, placed):
                found[key] = placed
        fullest = [found[key] for key in sorted(found, key=len, reverse=True)]
        # Where all values are integers and equal to the stored ones, no choice bears on another norm.
        return fullest[:1] if self._reading.are_integers and not self._reading.modulus else fullest

    def placed(self, stored: HeckeSystem) -> Iterator[Reading]:
        """The readings with each value at a prime, that fit under one embedding."""
        ways: list[dict[Operator, Value]] = [{}]
        for norm in self._typed:
            placings = self._placings(stored, norm)
            ways = [way | placed for way in ways for placed in placings]
            if len(ways) > 1:
                ways = [way for way in ways if self._holds(stored, way)][:MOST_DEGREE]
        for way in ways:
            yield replace(self._reading, values=way, is_by_norm=False)
