"""A table with the type of its rows, and the groups of columns that several tables share."""

import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Generic, TypedDict, TypeVar, cast

Row = TypeVar("Row")
Rows = dict[str, list[Any]]  # rows that are stored together, by the name of their table

LABELS_AT_ONCE = 1000


@dataclass(frozen=True)
class Table(Generic[Row]):
    """One table of a catalogue. Its rows are dictionaries of the type `row_type`."""

    name: str
    row_type: type[Row]

    def of(self, rows: Rows) -> list[Row]:
        """This table's list among some rows. Appending to it adds to them."""
        return rows.setdefault(self.name, [])

    def select(self, connection: sqlite3.Connection, clauses: str, *parameters: object) -> Iterator[Row]:
        """The rows that the clauses after FROM choose, such as "WHERE level = ? ORDER BY label"."""
        cursor = connection.execute(f"SELECT {self.name}.* FROM {self.name} {clauses}", parameters)
        names = [column[0] for column in cursor.description]
        return (cast(Row, dict(zip(names, row, strict=True))) for row in cursor)

    def find(self, connection: sqlite3.Connection, label: str) -> Row | None:
        """The row with this label, or None."""
        found = list(self.select(connection, "WHERE label = ?", label))
        return found[0] if found else None

    def one(self, connection: sqlite3.Connection, label: str) -> Row:
        """The row with this label. An unknown label is a KeyError."""
        row = self.find(connection, label)
        if row is None:
            raise KeyError(label)
        return row

    def has(self, connection: sqlite3.Connection, value: str, column: str = "label") -> bool:
        """Whether some row has this value in the column."""
        query = f"SELECT 1 FROM {self.name} WHERE {column} = ? LIMIT 1"
        return connection.execute(query, [value]).fetchone() is not None

    def children(self, connection: sqlite3.Connection, parent: str, label: str) -> list[Row]:
        """The rows that have this label in the column `parent`, by their position."""
        return list(self.select(connection, f"WHERE {parent} = ? ORDER BY position", label))

    def count(self, connection: sqlite3.Connection) -> int:
        """The number of rows."""
        return int(connection.execute(f"SELECT count(*) FROM {self.name}").fetchone()[0])

    def labels(self, connection: sqlite3.Connection) -> Iterator[str]:
        """Every label, in order. No read stays open between them, so a running fill can fold its log in."""
        query = f"SELECT label FROM {self.name} WHERE label > ? ORDER BY label LIMIT {LABELS_AT_ONCE}"
        last = ""
        while labels := [row[0] for row in connection.execute(query, [last])]:
            yield from labels
            last = labels[-1]


class Seal(TypedDict, total=False):
    """The checksum and origin of a complex, space or newspace. They are added once all its other rows are made."""

    digest: str
    program_version: str
    computed_at: str


class OperatorColumns(TypedDict):
    """The columns that name a Hecke operator."""

    operator: str
    kind: str
    prime: str
    prime_norm: int | None
    k: int


class ValueColumns(TypedDict):
    """An exact eigenvalue, with the keys by which a search finds it."""

    is_integer: int
    small_value: int | None
    value: str
    minimal_polynomial: str | None


class OccurrenceColumns(TypedDict):
    """The columns that say how often a form occurs in a space or a newspace."""

    position: int
    form: str
    level_label: str
    dimension: int
    multiplicity: int


class FamilyColumns(TypedDict):
    """The columns that name a family of spaces."""

    family: str
    series: str
    ring: str
    rank: int
    linear_group: str
    subgroup: str
    level: int
    level_label: str
    level_index: int
    character: str
    character_index: int
    highest_weight: str
    coefficient_ring: str
    characteristic: int | None
    marks: str | None
