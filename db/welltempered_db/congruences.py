"""The stored forms that are congruent to one form. They are found when asked for, so a fill or a merge pays nothing.

The stored minimal polynomials rule out nearly every form at its first few primes. Only the rest are read.
"""

import sqlite3
from collections.abc import Callable
from math import gcd

from welltempered.arithmetic.labels import Prime
from welltempered.arithmetic.numbers import totient
from welltempered.errors import RequestError
from welltempered.family import Operator
from welltempered.properties.congruent_forms import LEAST_PRIMES, MOST_DEGREE, Congruences, Sieve
from welltempered.results import FormResult
from welltempered_db.forms import read_values
from welltempered_db.values import EVERY_ROW, Sql, key_polynomial, value_keys


class _Search:
    def __init__(self, connection: sqlite3.Connection, form: FormResult) -> None:
        self._connection, self.sieve = connection, Sieve(form)
        self._operators = {(operator.prime, operator.k): operator for operator in self.sieve.system.operators}
        self._most_norm = max(Prime(prime).norm for prime in self.sieve.system.primes)
        self._least_primes = min(LEAST_PRIMES, len(self.sieve.system.primes))
        self._terms: dict[tuple[Operator, str], int] = {}

    def _term(self, operator: Operator, key: str) -> int:
        if (term := self._terms.get((operator, key))) is None:
            term = self._terms[operator, key] = self.sieve.term(operator, key_polynomial(key))
        return term

    def compare(self, label: str) -> None:
        """Adds the congruences with one stored form to what the sieve has found."""
        multiple, shared = 0, set()
        for prime, k, key in value_keys(self._connection, label, self._most_norm):
            if operator := self._operators.get((prime, k)):
                shared.add(prime)
                multiple = gcd(multiple, self._term(operator, key)) if key else multiple
                if multiple == 1:
                    self.sieve.found.compared += 1
                    return
        if len(shared) < self._least_primes:
            self.sieve.found.leave_out(label, f"fewer than {self._least_primes} good primes are shared")
        else:
            self.sieve.compare(read_values(self._connection, label, self._most_norm), multiple)


def congruences_among(
    connection: sqlite3.Connection,
    form: FormResult,
    most_degree: float = MOST_DEGREE,
    among: Sql = EVERY_ROW,
    pause: Callable[[], None] = lambda: None,
) -> Congruences:
    """The congruences of a form with the stored forms of its ring and rank, by increasing level.

    `among` is a condition on their rows. `pause` is called before each.
    """
    if not form.eigenvalues:
        raise RequestError(f"{form.label} has no good prime to compare: give more primes")
    search = _Search(connection, form)
    query = f"""SELECT label, dimension, character_order FROM forms WHERE ring = ? AND rank = ? AND label != ?
                AND {among.text} ORDER BY level, level_index, motivic_weight, newspace, position"""
    parameters = (form.family.ring, form.family.rank, form.label, *among.parameters)
    for label, dimension, order in connection.execute(query, parameters).fetchall():
        pause()
        if dimension * totient(order) > most_degree:
            search.sieve.found.leave_out(label, f"the Hecke field has a degree above {most_degree}")
        else:
            search.compare(label)
    return search.sieve.found
