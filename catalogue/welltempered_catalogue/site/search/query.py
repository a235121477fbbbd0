"""A search, once its form is read. What a visitor typed reaches SQLite only as a parameter."""

from dataclasses import dataclass, field
from typing import Any, Literal

from welltempered.reading.ranges import Ranges
from welltempered_catalogue.site.search.numbers import EVERYTHING
from welltempered_catalogue.site.search.weights import Weights
from welltempered_db.account import Need
from welltempered_db.values import Sql as Sql

Tab = Literal["forms", "representations", "eigenspaces", "spaces"]

LISTED = "IN (SELECT value FROM json_each(?))"  # with `as_list` as its parameter


@dataclass(frozen=True)
class Condition:
    """What one box asks of an entry.

    `check` is 1 for a row that fits, 0 for one that does not, and NULL where what is stored does not decide. The row's
    alias is the first letter of its tab, or `{row}` for whichever is searched.

    `source` lists, through an index, the labels of all rows that fit, and maybe more. A search starts from it where
    they are few.
    """

    check: Sql
    source: Sql | None = None
    table: str | None = None  # the tab whose rows it tests; None for the one that is searched
    is_costly: bool = False  # it computes in a number field, so it is tested last
    doubt: str = ""  # why an entry may not decide it, as a clause; empty where every entry does
    doubtful: Sql | None = None  # lists the labels of all entries that do not decide it, whatever value is asked for


@dataclass
class Query:
    """The range that a search covers, and the conditions on the entries in it."""

    table: Tab = "eigenspaces"
    series: list[Any] = field(default_factory=list)  # a space or a newspace of each stored series that fits
    ranks: Ranges = EVERYTHING
    levels: Ranges = EVERYTHING  # over a number field, norms
    degrees: Ranges = EVERYTHING
    weights: Weights | None = None  # None where the box is empty
    conditions: list[Condition] = field(default_factory=list)
    need: Need = field(default_factory=Need)
    remarks: list[str] = field(default_factory=list)  # on how a box was understood
    has_words: bool = False  # whether it matches free text


def on_eigenspaces(check: str, *parameters: object, doubt: str = "") -> Condition:
    """A condition on columns of `eigenspaces` that have an index."""
    source = Sql(f"SELECT label FROM eigenspaces e WHERE {check}", parameters)
    return Condition(Sql(check, parameters), source, "eigenspaces", doubt=doubt)


def or_undecided(fits: Sql, is_undecided: Sql) -> Sql:
    """A check that is 1 where the first test holds, else NULL where the second does, and else 0."""
    text = f"CASE WHEN {fits.text} THEN 1 WHEN {is_undecided.text} THEN NULL ELSE 0 END"
    return Sql(text, fits.parameters + is_undecided.parameters)
