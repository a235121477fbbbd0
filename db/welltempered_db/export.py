"""Copies of a catalogue: tables as CSV, JSON or Parquet, and snapshots. A file appears whole or not at all."""

import csv
import json
import re
import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from welltempered_db import jobs, matrices, reading, schema

Columns = dict[str, str]  # the SQL type of each
Records = Iterator[list[Any]]

BATCH_CHARACTERS = 1 << 25

_INTERNAL = ("packed_matrices", "search_texts", "eigenvectors", "twist_keys")
_FORMULA = re.compile(r"\s*[-+=@]|[\t\r]")
_POLYNOMIAL = re.compile(r"-(?:[-+*/^(),. 0-9]|[xXyzw](?![A-Za-z0-9(]))*")


def exportable_tables() -> list[str]:
    """The tables and views that mean something outside a catalogue."""
    return [name for name in schema.tables() if name not in _INTERNAL]


def default_tables() -> list[str]:
    """The tables that an export writes where none is named: all that can be exported, without the views."""
    return [name for name in exportable_tables() if not schema.tables()[name].is_view]


@contextmanager
def _replacing(path: Path) -> Iterator[Path]:
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(".part", ".", path.parent) as folder:
        yield Path(folder) / "draft"
        (Path(folder) / "draft").replace(path)


def write_snapshot(connection: sqlite3.Connection, path: Path) -> None:
    """One compact file with no log beside it, so that it can be copied, or served as immutable."""
    with _replacing(path) as draft, closing(sqlite3.connect(draft, isolation_level=None)) as copy:
        connection.backup(copy)
        connection.execute("SELECT 1")  # a guest learns here whether the file changed meanwhile
        copy.execute("PRAGMA journal_mode = DELETE")
        copy.execute(f"PRAGMA user_version = {schema.FORMAT}")  # an older catalogue is read through a migrated copy
        jobs.release(copy)
        copy.execute("INSERT INTO search_texts_fts (search_texts_fts) VALUES ('optimize')")
        copy.execute("ANALYZE")
        copy.execute("VACUUM")


def write_table(connection: sqlite3.Connection, table: str, kind: str, path: Path) -> None:
    """Write a table or view in the order of its key. Large matrices are unpacked into `entries`."""
    described = connection.execute(f"PRAGMA table_info({table})").fetchall()
    columns = {row["name"]: row["type"] for row in described}
    key = [row["name"] for row in sorted(described, key=lambda row: row["pk"]) if row["pk"]] or list(columns)
    for name in [name for name, declared in columns.items() if declared not in ("TEXT", "INTEGER", "REAL")]:
        # A view declares no type for what it computes.
        found = connection.execute(f"SELECT upper(typeof({name})) FROM {table} WHERE {name} NOT NULL").fetchone()
        columns[name] = found[0] if found else "TEXT"
    rows = connection.execute(f"SELECT * FROM {table} ORDER BY {', '.join(key)}")
    records = (_unpacked(connection, row) if table == "hecke_matrices" else list(row) for row in rows)
    with _replacing(path) as draft:
        WRITERS[kind](columns, records, draft)


def _unpacked(connection: sqlite3.Connection, row: sqlite3.Row) -> list[Any]:
    entries = row["entries"] or matrices.to_text(reading.read_matrix(connection, row["space"], row["operator"]))
    return list((dict(row) | {"entries": entries}).values())


def _inert(value: object) -> object:
    """An apostrophe keeps a spreadsheet from running text as a formula. Polynomials can run nothing, and stay exact."""
    is_formula = isinstance(value, str) and _FORMULA.match(value) and not _POLYNOMIAL.fullmatch(value)
    return f"'{value}" if is_formula else value


def _write_csv(columns: Columns, records: Records, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        writer.writerows(map(_inert, record) for record in records)


def _write_json(columns: Columns, records: Records, path: Path) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.write("[")
        for number, record in enumerate(records):
            file.write((",\n" if number else "\n") + json.dumps(dict(zip(columns, record, strict=True))))
        file.write("\n]\n")


def _batches(records: Records) -> Iterator[list[list[Any]]]:
    batch, size = [], 0
    for record in records:
        batch.append(record)
        size += sum(len(value) + 50 if isinstance(value, str) else 50 for value in record)
        if size > BATCH_CHARACTERS:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _write_parquet(columns: Columns, records: Records, path: Path) -> None:
    import pyarrow
    import pyarrow.parquet

    types = {"TEXT": pyarrow.string(), "INTEGER": pyarrow.int64(), "REAL": pyarrow.float64()}
    layout = pyarrow.schema([(name, types[declared]) for name, declared in columns.items()])
    with pyarrow.parquet.ParquetWriter(path, layout, compression="zstd") as writer:
        for batch in _batches(records):
            writer.write_table(pyarrow.table(list(map(list, zip(*batch, strict=True))), schema=layout))


WRITERS: dict[str, Callable[[Columns, Records, Path], None]] = {
    "csv": _write_csv,
    "json": _write_json,
    "parquet": _write_parquet,
}
