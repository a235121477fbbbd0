"""What each format changes in the rows of the formats before it. They get the values that a new fill would give.

This runs once the file has all the tables and columns of the present format. An entry that was damaged keeps its old
checksum, so `verify` still says so.
"""

import sqlite3

from welltempered_db.describing import describe_pending
from welltempered_db.keys import LARGEST, value_columns
from welltempered_db.reading import complexes_of, read_representation, read_space
from welltempered_db.representations import invariant_columns
from welltempered_db.rows import space_rows
from welltempered_db.tables.representations import REPRESENTATIONS
from welltempered_db.tables.spaces import SPACES


def _add_minimal_polynomials(connection: sqlite3.Connection) -> None:
    def minimal(value: str, norm: int | None, order: int, polynomial: str) -> str | None:
        return value_columns(value, LARGEST if norm is None else norm, order, polynomial)["minimal_polynomial"]

    connection.create_function("minimal", 4, minimal)
    connection.execute(
        """UPDATE eigenvalues SET minimal_polynomial = (
               SELECT minimal(value, prime_norm, s.root_order, e.field_polynomial)
               FROM eigenspaces e JOIN spaces s ON s.label = e.space WHERE e.label = eigenspace
           ) WHERE is_integer = 0 AND characteristic = 0"""
    )


def _drop_polynomials_at_the_characteristic(connection: sqlite3.Connection) -> None:
    """Delete the Hecke polynomials that format 1 had at the characteristic, where there is no Frobenius."""

    def digest(space: str) -> str:
        stored = read_space(connection, space, as_stored=True)
        return SPACES.of(space_rows(stored, complexes_of(connection, space)))[0]["digest"]

    source = """FROM eigenspaces e JOIN hecke_polynomials p ON p.eigenspace = e.label
                WHERE e.characteristic > 0 AND p.prime_norm % e.characteristic = 0"""
    for (space,) in connection.execute(f"SELECT DISTINCT e.space {source}").fetchall():
        before = digest(space)
        wrong = connection.execute(f"SELECT e.label, p.position {source} AND e.space = ? ORDER BY 2 DESC", [space])
        for label, place in wrong.fetchall():
            own = "WHERE eigenspace = ? AND position"
            connection.execute(f"DELETE FROM hecke_polynomials {own} = ?", [label, place])
            connection.execute(f"UPDATE hecke_polynomials SET position = position - 1 {own} > ?", [label, place])
        connection.execute(
            "UPDATE spaces SET digest = ? WHERE label = ? AND digest = ?", [digest(space), space, before]
        )


def _set_invariants(connection: sqlite3.Connection) -> None:
    """Give each representation what its name decides, and keep what only its Euler factors have told."""
    for label in REPRESENTATIONS.labels(connection):
        columns = invariant_columns(read_representation(connection, label))
        settings = ", ".join(f"{name} = coalesce(:{name}, {name})" for name in columns)
        connection.execute(
            f"UPDATE galois_representations SET {settings} WHERE label = :label", {**columns, "label": label}
        )


def correct(connection: sqlite3.Connection, found: int) -> None:
    """Bring the rows of a catalogue that had the format `found` up to date, however long that takes."""
    if found < 2:
        _drop_polynomials_at_the_characteristic(connection)
        _add_minimal_polynomials(connection)
    if found < 3:
        _set_invariants(connection)
        describe_pending(connection)
