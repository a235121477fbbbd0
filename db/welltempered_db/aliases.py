"""A catalogue may hold a field under another polynomial than the standard one. Any name leads to those spaces."""

import re
import sqlite3
from collections.abc import Iterator

from welltempered.errors import RequestError
from welltempered.family import slug
from welltempered.rings.table import kind_of, ring_of
from welltempered_db.tables.complexes import COMPLEXES
from welltempered_db.tables.spaces import EIGENSPACES, SPACES


def stored_names(connection: sqlite3.Connection, ring: str) -> list[str]:
    """The names under which the catalogue has this ring, however it is written."""
    stored = [row[0] for row in connection.execute("SELECT label FROM rings WHERE polynomial NOT NULL")]
    if not stored or not kind_of(ring).levels_are_ideals:
        return []
    return [name for name in stored if kind_of(name).are_same(name, ring)]


def _is_stored(connection: sqlite3.Connection, label: str) -> bool:
    if any(table.has(connection, label) for table in (SPACES, EIGENSPACES, COMPLEXES)):
        return True
    return SPACES.has(connection, label, "family") or SPACES.has(connection, label, "series")


def _other_labels(connection: sqlite3.Connection, head: str, ring: str, rest: list[str]) -> Iterator[str]:
    """The label with these parts, under each name that the catalogue has for its ring."""
    for name in stored_names(connection, ring):
        parts = list(rest)
        has_character = bool(parts) and not head.startswith("W") and parts[0].count(".") == 2
        if has_character:
            parts[0] = ring_of(name).same_character(parts[0], ring_of(ring))
        # For SL_n the operators depend on generators, and with them the letters of an eigenspace.
        if head[0] == "S" and ring_of(ring).name != name and len(parts) > 2 and re.fullmatch("[a-z]+", parts[-1]):
            parts.pop()
        yield "-".join([head, slug(name), *parts])


def stored_label(connection: sqlite3.Connection, label: str) -> str:
    """The label that an entry has in this catalogue. One that names nothing here comes back as it is."""
    if not re.match(r"(?:[SG]L|W)[0-9]+-[A-Za-z]", label) or _is_stored(connection, label):
        return label
    head, ring, *rest = label.split("-")
    try:
        return next(
            (each for each in _other_labels(connection, head, ring, rest) if _is_stored(connection, each)), label
        )
    except RequestError:
        return label
