"""Pieces of SQL with their parameters."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Sql:
    """A piece of a query, with the values for its question marks."""

    text: str
    parameters: tuple[object, ...] = ()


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
