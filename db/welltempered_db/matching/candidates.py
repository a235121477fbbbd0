"""The entries that `identify` compares: they pass at one of the first typed primes, and fail at none of those.

Unlike a search, it compares an entry at the primes that both sides have, so any one of them may be missing.
"""

import sqlite3
from collections.abc import Iterator
from itertools import takewhile

from welltempered.arithmetic.labels import Prime
from welltempered.arithmetic.numbers import primes as rational_primes
from welltempered.family import Operator
from welltempered.systems.typed.readings import Reading
from welltempered.systems.typed.twisting import LEAST_PRIMES
from welltempered.systems.written import KEY_NORM, twist_key
from welltempered_db.matching.entries import Tables
from welltempered_db.matching.narrowing import Narrowing
from welltempered_db.values import Sql, any_of, joined

ANCHORS = 7  # an entry is looked for at each of so many first primes
_MOST_ALL_BAD = 4  # up to so many typed primes, an entry is also found where all that it has of them are bad


def _last_position(operator: Operator, absent: list[Operator], rank: int) -> int | None:
    """How far down its rows an entry without these operators can have this one. The index tests it with no look-up."""
    if Prime(operator.prime).is_ideal or operator.norm > KEY_NORM:
        return None
    lower = takewhile(lambda prime: prime < operator.norm, rational_primes())
    return rank * sum(1 for prime in lower if Operator(str(prime), 1) not in absent) + operator.k - 1


def _labels(connection: sqlite3.Connection, source: Sql, conditions: list[Sql]) -> list[str]:
    where = joined(conditions, "AND")
    query = f"SELECT a.label FROM ({source.text}) a WHERE {where.text}"
    return [row[0] for row in connection.execute(query, source.parameters + where.parameters)]


def _is(check: Sql, state: str) -> Sql:
    return Sql(f"{check.text} IS {state}", check.parameters)


def _anchored(
    connection: sqlite3.Connection, narrowing: Narrowing, tests: dict[Operator, list[Sql]], checks: list[Sql]
) -> Iterator[str]:
    """The entries that pass a test at the first operator whose check they can answer, and fail no later check."""
    tables, rank = narrowing.tables, None
    if not tables.has_operators:
        rank = connection.execute(f"SELECT max({tables.rank}) FROM {tables.entries}").fetchone()[0]
    operators = list(tests)
    for place, operator in enumerate(operators):
        own = tests[operator]
        if rank and operator.kind == "T" and (last := _last_position(operator, operators[:place], rank)) is not None:
            own = [Sql(f"{test.text} AND v.position <= ?", (*test.parameters, last)) for test in own]
        earlier, later = checks[:place], checks[place + 1 :]
        conditions = [*(_is(check, "NULL") for check in earlier), *(_is(check, "NOT 0") for check in later)]
        yield from _labels(connection, narrowing.owners(operator, own), conditions)


def _first_operators(reading: Reading) -> list[Operator]:
    """One operator for each of the first primes, and then the others."""
    first: dict[tuple[str, str], Operator] = {}
    for operator in reading.values:
        first.setdefault((operator.kind, operator.prime), operator)
    return list(first.values())[:ANCHORS]


def with_the_values(connection: sqlite3.Connection, tables: Tables, reading: Reading) -> set[str]:
    """The labels of the entries that may have the typed values themselves, or values congruent to them."""
    narrowing, operators = Narrowing(connection, tables, reading), _first_operators(reading)
    if all(operator.kind == "Tm" for operator in operators):  # these follow from Euler factors, and have no index
        return {row[0] for row in connection.execute(f"SELECT label FROM {tables.entries} WHERE {tables.with_values}")}
    tests = {operator: narrowing.tests(operator) for operator in operators}
    checks = [narrowing.of("a.label", operator, any_of(own)) for operator, own in tests.items()]
    found = set(_anchored(connection, narrowing, tests, checks))
    for operator in operators:
        if operator.kind == "U" or (operator.kind == "T" and len(reading.primes) <= _MOST_ALL_BAD):
            found.update(_labels(connection, narrowing.bad_owners(operator), [_is(check, "NULL") for check in checks]))
    return found


def with_the_sizes(connection: sqlite3.Connection, tables: Tables, reading: Reading) -> set[str]:
    """The labels of the entries that may have the typed traces after a twist. No eigenspace has keys for that."""
    traces = [operator for operator, a in reading.exact.items() if operator == Operator(operator.prime, 1) and a != 0]
    if len(traces) < LEAST_PRIMES or tables.has_operators:
        return set()
    tests = {}
    for operator in traces[:ANCHORS]:
        size = reading.numbers.mean_square(reading.exact[operator], reading.minimal_polynomial(operator))
        if size is None:
            return set()  # the mean square of a Hecke eigenvalue is rational
        tests[operator] = [Sql("v.twist_key = ?", (twist_key(size, operator.norm),))]
    narrowing = Narrowing(connection, tables, reading)
    # A value without a key for twists gives NULL, and decides nothing.
    checks = [narrowing.of("a.label", operator, test) for operator, (test,) in tests.items()]
    return set(_anchored(connection, narrowing, tests, checks))
