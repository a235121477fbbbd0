"""Comparing two descriptions of a representation. One version of the program may reach more primes than another."""

import json
import sqlite3

from welltempered_db.merging.report import require_equal
from welltempered_db.tables.representations import RepresentationRow


def trace_count(row: RepresentationRow) -> int:
    """How many traces a representation has, or -1 where they have not been looked for."""
    return -1 if row["traces"] is None else len(json.loads(row["traces"]))


def check_traces(stored: RepresentationRow, offered: RepresentationRow) -> None:
    """Raise a `DisagreementError` unless the traces are equal where both have one, in the same generators."""
    if (stored["root_order"], stored["field_polynomial"]) == (offered["root_order"], offered["field_polynomial"]):
        others = json.loads(offered["traces"] or "{}")
        for prime, trace in json.loads(stored["traces"] or "{}").items():
            require_equal(f"the trace at {prime}", trace, others.get(prime, trace))


def forget_description(connection: sqlite3.Connection, label: str) -> None:
    """Leave a representation with what its name gives, so that another description can be stored."""
    for table in ("euler_factors", "representation_eigenvalues"):
        connection.execute(f"DELETE FROM {table} WHERE representation = ?", [label])
    connection.execute("UPDATE galois_representations SET traces = NULL WHERE label = ?", [label])
