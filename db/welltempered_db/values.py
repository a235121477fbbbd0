"""Pieces of SQL with their parameters, and the keys that are stored beside values."""

import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import flint

_IN_X = flint.fmpq_mpoly_ctx.get(("x",))


@dataclass(frozen=True)
class Sql:
    """A piece of a query, with the values for its question marks."""

    text: str
    parameters: tuple[object, ...] = ()


EVERY_ROW = Sql("1")


def joined(parts: Iterable[Sql], word: str) -> Sql:
    """The pieces joined by a word such as AND or UNION. No pieces give a condition that always holds."""
    listed = list(parts)
    brackets = "{}" if word.startswith("UNION") else "({})"
    text = f" {word} ".join(brackets.format(part.text) for part in listed) or "1"
    return Sql(text, tuple(parameter for part in listed for parameter in part.parameters))


def any_of(tests: Iterable[Sql]) -> Sql:
    """An expression that is 1 if a test holds, and else 0. Outside a CASE, SQLite would work out every test."""
    either = joined(tests, "OR")
    return Sql(f"CASE WHEN {either.text} THEN 1 ELSE 0 END", either.parameters)


@lru_cache(maxsize=1 << 18)
def key_polynomial(key: str) -> flint.fmpz_poly:
    """The polynomial of a stored key: a minimal polynomial in x, or an integer, which stands for its own.

    >>> key_polynomial("x^2 - 3"), key_polynomial("-2")
    (x^2 + (-3), x + 2)
    """
    if "x" not in key:
        return flint.fmpz_poly([-flint.fmpz(key), 1])
    terms = flint.fmpq_mpoly(key, _IN_X).to_dict()
    (degree,) = max(terms)
    return flint.fmpq_poly([terms.get((power,), 0) for power in range(degree + 1)]).numer()


def value_keys(connection: sqlite3.Connection, form: str, most_norm: int) -> Iterable[tuple[str, int, str | None]]:
    """The l, k and key of a form's a(l,k) up to a norm, in order. Past the small primes and fields, a key is None."""
    query = """SELECT prime, k, CASE WHEN is_integer THEN value ELSE minimal_polynomial END FROM form_eigenvalues
               WHERE form = ? AND prime_norm <= ? ORDER BY position"""
    return connection.execute(query, (form, most_norm))


def key_trace(key: str, degree: int) -> flint.fmpq:
    """The trace to Q of a value with this key, from a field of this degree."""
    polynomial = key_polynomial(key)
    top = polynomial.degree()
    return flint.fmpq(-polynomial[top - 1] * degree, polynomial[top] * top)
