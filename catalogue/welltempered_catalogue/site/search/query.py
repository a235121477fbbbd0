"""A search, once its form is read. What a visitor typed reaches SQLite only as a parameter."""

from dataclasses import dataclass, field
from typing import Any

from welltempered.reading.ranges import Ranges
from welltempered_catalogue.site.search.completeness import Need
from welltempered_catalogue.site.search.numbers import EVERYTHING
from welltempered_db.values import Sql as Sql


@dataclass(frozen=True)
class Condition:
    """`check` tests a row: the alias is the first letter of its tab, or `{row}` for whichever is searched.

    `source` lists, through an index, the labels of all rows that pass, and maybe more. A search starts from it where
    they are few.
    """

    check: Sql
    source: Sql | None = None
    table: str | None = None  # None where it fits both
    is_costly: bool = False


@dataclass
class Query:
    table: str = "eigenspaces"  # the tab
    series: list[Any] = field(default_factory=list)  # a space of each series that fits, or a newspace of each kind
    ranks: Ranges = EVERYTHING
    levels: Ranges = EVERYTHING
    degrees: Ranges = EVERYTHING
    conditions: list[Condition] = field(default_factory=list)
    need: Need = field(default_factory=Need)
    remarks: list[str] = field(default_factory=list)  # on how a box was understood
    absent: str = ""  # says what the boxes ask for that no series has


def on_eigenspaces(check: str, *parameters: object) -> Condition:
    """A condition on columns of `eigenspaces` that have an index."""
    source = Sql(f"SELECT label FROM eigenspaces e WHERE {check}", parameters)
    return Condition(Sql(check, parameters), source, "eigenspaces")
