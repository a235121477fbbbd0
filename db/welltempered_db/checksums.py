"""The checksum and the provenance of an entry: a complex, a space or a newspace with all its rows."""

import hashlib
import json
import zlib
from dataclasses import dataclass

import welltempered
from welltempered_db.keys import now
from welltempered_db.tables.table import Rows, Seal

# Left out are the tables that entries share, what has a checksum of its own, and keys that follow from the values.
_OMITTED_TABLES = ("rings", "ideals", "search_texts", "packed_matrices", "galois_representations")
_OMITTED_COLUMNS = frozenset(("entries", "minimal_polynomial", "twist_key", "hecke_field"))

# What reading a damaged entry, or turning it into rows, may raise.
UNREADABLE = (ValueError, LookupError, TypeError, ArithmeticError, RuntimeError, zlib.error)


@dataclass(frozen=True, order=True)
class Provenance:
    """Which version of the program last extended an entry, and when, in UTC."""

    program_version: str
    computed_at: str

    @classmethod
    def current(cls) -> "Provenance":
        """The provenance of what this program computes now."""
        return cls(welltempered.__version__, now())


def checksum(rows: Rows) -> str:
    """The checksum of an entry's rows. Empty values are left out, so a later format can add a column and keep it."""
    content = {
        table: [
            {name: value for name, value in row.items() if value is not None and name not in _OMITTED_COLUMNS}
            for row in listed
        ]
        for table, listed in rows.items()
        if listed and table not in _OMITTED_TABLES
    }
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=int).encode()).hexdigest()[:32]


def seal(head: Seal, rows: Rows, provenance: Provenance | None) -> None:
    """Give the first row of an entry the checksum of all its rows, and its provenance: by default, here and now."""
    provenance = provenance or Provenance.current()
    head["digest"] = checksum(rows)
    head["program_version"], head["computed_at"] = provenance.program_version, provenance.computed_at
