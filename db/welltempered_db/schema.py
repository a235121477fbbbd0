"""The formats of the catalogue, and the description of every table and column.

Format n is made from format n - 1 by the statements in `format_n.sql`. A released format's file never changes.
"""

import re
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files

FORMAT = 3  # kept in the file as PRAGMA user_version
APPLICATION_ID = int.from_bytes(b"WTMP")

# These tell the history of a file. Every other row depends only on what was asked for.
HISTORY_TABLES = ("jobs", "former_labels", "search_texts", "eigenvectors", "twists", "twist_keys")
HISTORY_COLUMNS = ("program_version", "computed_at")


@dataclass
class Description:
    """What a table or view holds, and what each of its columns means."""

    description: str
    is_view: bool
    columns: dict[str, str] = field(default_factory=dict)


def _script(number: int) -> str:
    return (files(__package__) / f"format_{number}.sql").read_text(encoding="utf-8")


@cache
def tables() -> dict[str, Description]:
    """Every table and view with its description and those of its columns. Parents come before their children."""
    found: dict[str, Description] = {}
    for number in range(1, FORMAT + 1):
        table = None
        for line in _script(number).splitlines():
            if opening := re.fullmatch(r"CREATE (TABLE|VIEW) (\w+) \( -- (.+)", line):
                table = found[opening[2]] = Description(opening[3], opening[1] == "VIEW")
            elif added := re.fullmatch(r"ALTER TABLE (\w+) ADD COLUMN (\w+) .*; -- (.+)", line):
                found[added[1]].columns[added[2]] = added[3]
            elif line.startswith(")"):
                table = None
            elif table and (column := re.fullmatch(r"    ([a-z_]+)\b.* -- (.+)", line)):
                table.columns[column[1]] = column[2]
    return found


def statements(number: int) -> Iterator[str]:
    """The statements that make a format from the one before. Run as one script, they would commit on the way."""
    statement = ""
    for line in _script(number).splitlines(keepends=True):
        statement += line
        if sqlite3.complete_statement(statement):
            yield statement
            statement = ""
