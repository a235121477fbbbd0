"""Storing results. An entry and all its rows go in one transaction, so a reader sees all of it or none."""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from operator import itemgetter

from welltempered_db import schema
from welltempered_db.conductors import take_conductors_from_forms
from welltempered_db.representations import DESCRIBED_COLUMNS
from welltempered_db.tables.complexes import COMPLEXES
from welltempered_db.tables.history import FORMER_LABELS, FormerLabelRow
from welltempered_db.tables.representations import REPRESENTATIONS
from welltempered_db.tables.spaces import EIGENSPACES, MATCHES, SPACES, MatchRow
from welltempered_db.tables.table import Rows
from welltempered_db.transactions import transaction

Parts = Mapping[str, Sequence[str]]  # for each eigenspace that a space had, the new ones that lie in it

_DESCRIBING = ", ".join(f"{name} = excluded.{name}" for name in DESCRIBED_COLUMNS)
# What happens to a row that several entries share, when it is there already.
_SHARED = {
    "rings": "ON CONFLICT (label) DO UPDATE SET polynomial = coalesce(polynomial, excluded.polynomial)",
    "galois_representations": f"ON CONFLICT (label) DO UPDATE SET {_DESCRIBING} WHERE traces IS NULL",
    **dict.fromkeys(
        ("ideals", "summands", "euler_factors", "representation_eigenvalues", "former_labels", "twists"),
        "ON CONFLICT DO NOTHING",
    ),
}
_OF_SPACE = "JOIN eigenspaces e ON e.label = eigenspace WHERE e.space = ?"


@cache
def _insertion(table: str, names: tuple[str, ...]) -> str:
    return f"INSERT INTO {table} ({', '.join(names)}) VALUES ({', '.join('?' * len(names))}) {_SHARED.get(table, '')}"


def insert_rows(connection: sqlite3.Connection, rows: Rows) -> None:
    """Insert the rows of entries that are not stored yet."""
    with transaction(connection):
        for table in schema.tables():
            if listed := rows.get(table):
                names = tuple(listed[0])  # binding by place is faster than binding by name
                connection.executemany(_insertion(table, names), map(itemgetter(*names), listed))
        named = rows.get(REPRESENTATIONS.name, [])
        take_conductors_from_forms(connection, (row["label"] for row in named if row["conductor"] is None))


def forget_representations(connection: sqlite3.Connection, labels: Iterable[str]) -> None:
    """Delete those of these representations that belong to no eigenspace and no form any more."""
    connection.executemany(
        "DELETE FROM galois_representations WHERE label = ?1"
        " AND NOT EXISTS (SELECT 1 FROM matches WHERE representation = ?1)"
        " AND NOT EXISTS (SELECT 1 FROM forms WHERE representation = ?1)",
        {(label,) for label in labels},
    )


def write_complex(connection: sqlite3.Connection, rows: Rows) -> bool:
    """Store the `complex_rows` of a complex unless it is there, and say whether it was new."""
    with transaction(connection):
        if COMPLEXES.has(connection, COMPLEXES.of(rows)[0]["label"]):
            return False
        insert_rows(connection, rows)
        return True


def former_labels_of(connection: sqlite3.Connection, space: str) -> list[FormerLabelRow]:
    """The earlier meanings of labels that lead to the eigenspaces of a space."""
    return list(FORMER_LABELS.select(connection, _OF_SPACE, space))


def carried_labels(
    operators: str, earlier: Iterable[FormerLabelRow], matches: Iterable[MatchRow], parts: Parts, rows: Rows
) -> Iterator[FormerLabelRow]:
    """Every label that a space's eigenspaces and their representations have had, led on to its new `rows`.

    The space had these `operators`, former labels and `matches`, and `parts` says where its eigenspaces went.
    """
    links = list(earlier)
    for old, new in parts.items():
        if list(new) != [old]:
            links.append(FormerLabelRow(label=old, operators=operators, eigenspace=old))
    for match in matches:
        links.append(FormerLabelRow(label=match["representation"], operators=operators, eigenspace=match["eigenspace"]))
    present = {row["label"] for row in EIGENSPACES.of(rows)}
    still_matching = {(row["eigenspace"], row["representation"]) for row in MATCHES.of(rows)}
    for link in links:
        for part in parts.get(link["eigenspace"], [link["eigenspace"]]):
            if part in present and (part, link["label"]) not in still_matching:
                yield {**link, "eigenspace": part}


def write_space(connection: sqlite3.Connection, rows: Rows, parts: Parts | None = None) -> None:
    """Store the `space_rows` of a space in place of what it had. `parts` says where its old eigenspaces went."""
    label = SPACES.of(rows)[0]["label"]
    with transaction(connection):
        if not SPACES.has(connection, label):
            insert_rows(connection, rows)
            return
        query = "SELECT operator FROM hecke_matrices WHERE space = ? ORDER BY position"
        operators = " ".join(operator for (operator,) in connection.execute(query, [label]))
        matches = list(MATCHES.select(connection, _OF_SPACE, label))
        former = list(carried_labels(operators, former_labels_of(connection, label), matches, parts or {}, rows))
        connection.execute("DELETE FROM spaces WHERE label = ?", [label])
        insert_rows(connection, rows)
        insert_rows(connection, {FORMER_LABELS.name: former})
        forget_representations(connection, (match["representation"] for match in matches))
