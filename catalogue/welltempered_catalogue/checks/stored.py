"""Checking a catalogue: the file, then each entry against its checksum and against the mathematics."""

import sqlite3
from collections.abc import Iterator, Mapping
from typing import Any

from welltempered_catalogue.checks.forms import newspace_faults, twist_faults
from welltempered_catalogue.checks.invariants import complex_faults, space_faults
from welltempered_catalogue.checks.representations import representation_faults
from welltempered_catalogue.checks.spaces import value_faults
from welltempered_db import forms, reading, schema
from welltempered_db.guests import ChangedError
from welltempered_db.rows import complex_rows, space_rows
from welltempered_db.tables.complexes import COMPLEXES
from welltempered_db.tables.forms import NEWSPACES
from welltempered_db.tables.history import SEARCH_TEXTS
from welltempered_db.tables.spaces import SPACES
from welltempered_db.tables.table import Rows, Table
from welltempered_db.transactions import transaction
from welltempered_db.twists import TwistSearch

ENTRY_TABLES: tuple[Table, ...] = (COMPLEXES, SPACES, NEWSPACES)
# Rows that entries share were written by whichever came first, and compressed bytes depend on zlib's version.
_NOT_COMPARED = ("rings", "ideals", "galois_representations", "packed_matrices", *schema.HISTORY_TABLES)

_LOST = """
    SELECT j.family || '-H' || d.value FROM jobs j, json_each(j.degrees) d WHERE j.state = 'done'
        AND NOT EXISTS (SELECT 1 FROM spaces s WHERE s.family = j.family AND s.degree = d.value)
    UNION SELECT family FROM jobs WHERE kind = 'forms' AND state = 'done'
        AND family NOT IN (SELECT label FROM newspaces)"""
_UNINDEXED = "SELECT label FROM search_texts WHERE id NOT IN (SELECT id FROM search_texts_fts_docsize)"
_STRAY_TWISTS = "SELECT DISTINCT form FROM twists WHERE form NOT IN (SELECT label FROM forms)"


def _structure_faults(connection: sqlite3.Connection) -> Iterator[str]:
    yield from (fault for (fault,) in connection.execute("PRAGMA integrity_check(20)") if fault != "ok")
    present = {name for (name,) in connection.execute("SELECT name FROM sqlite_master")}
    yield from (f"the table {name} is missing" for name in schema.tables() if name not in present)
    orphans = {(child, parent) for child, _, parent, _ in connection.execute("PRAGMA foreign_key_check")}
    yield from (f"rows of {child} refer to {parent} that are missing" for child, parent in sorted(orphans))


def file_faults(connection: sqlite3.Connection) -> Iterator[str]:
    """The faults of the file as a whole: of its structure, its jobs, its indexes and its representations."""
    try:
        with transaction(connection, "DEFERRED"):
            yield from _structure_faults(connection)
            for (label,) in connection.execute(_LOST):
                yield f"{label} was computed and is missing: fill it again"
            for (label,) in connection.execute(_UNINDEXED):
                yield f"the words of {label} are missing from the index search_texts_fts"
            for (label,) in connection.execute(_STRAY_TWISTS):
                yield f"{label} has twists, and is not stored"
            yield from representation_faults(connection)
    except sqlite3.DatabaseError as error:
        yield str(error)


def entries(connection: sqlite3.Connection) -> Iterator[tuple[Table, str]]:
    """The table and label of each entry."""
    return ((table, label) for table in ENTRY_TABLES for label in table.labels(connection))


def entry_faults(connection: sqlite3.Connection, table: Table, label: str, search: TwistSearch) -> list[str]:
    """The faults of one complex, space or newspace. One `search` serves all the entries of a catalogue."""
    faults: list[str] = []
    try:
        if table is NEWSPACES:
            faults.extend(_newspace(connection, label, search))
        else:
            faults.extend(_space(connection, label) if table is SPACES else _complex(connection, label))
    except ChangedError:
        raise
    except Exception as error:  # damaged rows can break a reader in any way
        faults.append(f"its rows cannot be read ({type(error).__name__}: {str(error)[:200]})")
    return faults


def _complex(connection: sqlite3.Connection, label: str) -> Iterator[str]:
    result = reading.read_complex(connection, label)
    yield from _differences(connection, complex_rows(result))
    yield from complex_faults(result)


def _space(connection: sqlite3.Connection, label: str) -> Iterator[str]:
    with transaction(connection, "DEFERRED"):
        space = reading.read_space(connection, label, as_stored=True)
        differences = list(_differences(connection, space_rows(space, reading.complexes_of(connection, label))))
    yield from differences
    if space.label != label:
        yield f"its columns are those of {space.label}"
    yield from space_faults(space)
    yield from value_faults(space)


def _newspace(connection: sqlite3.Connection, label: str, search: TwistSearch) -> Iterator[str]:
    with transaction(connection, "DEFERRED"):
        space, eigenvectors = forms.read_newspace(connection, label), forms.read_eigenvectors(connection, label)
        yield from list(_differences(connection, forms.newspace_rows(space)))
        yield from list(twist_faults(connection, search, label))
    yield from newspace_faults(space, eigenvectors)


def _first_difference(connection: sqlite3.Connection, table: str, rows: list[Mapping[str, Any]]) -> str | None:
    key = [row["name"] for row in connection.execute(f"PRAGMA table_info({table})") if row["pk"]]
    query = f"SELECT * FROM {table} WHERE " + " AND ".join(f"{name} = :{name}" for name in key)
    for row in rows:
        stored = connection.execute(query, row).fetchone()
        place = f"{table} ({', '.join(str(row[name]) for name in key)})"
        if stored is None:
            return f"the row {place} is missing"
        changed = [name for name in row if name not in schema.HISTORY_COLUMNS and stored[name] != row[name]]
        if changed:
            return f"{place} does not fit its {', '.join(changed)}".replace("digest", "checksum")
    return None


def _differences(connection: sqlite3.Connection, rows: Rows) -> Iterator[str]:
    """An entry that is read and turned into rows again must give the stored rows, and so the stored checksums."""
    for table, listed in rows.items():
        if listed and table not in _NOT_COMPARED and (difference := _first_difference(connection, table, listed)):
            yield difference
    # Its words may be those of an earlier version, so they need only be there.
    for row in SEARCH_TEXTS.of(rows):
        if not SEARCH_TEXTS.has(connection, row["label"]):
            yield f"the row {SEARCH_TEXTS.name} ({row['label']}) is missing"
