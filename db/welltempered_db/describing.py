"""Finding the Euler factors of the stored representations that have none yet."""

import sqlite3
from collections.abc import Callable

from welltempered_db.reading import read_representation
from welltempered_db.representations import described_rows
from welltempered_db.writing import insert_rows

_PENDING = "SELECT label FROM galois_representations WHERE traces IS NULL ORDER BY conductor IS NULL, conductor, label"


def describe_pending(connection: sqlite3.Connection, has_time: Callable[[], bool] = lambda: True) -> None:
    """Describe them by increasing conductor, each in its own transaction, for as long as there is time."""
    for (label,) in connection.execute(_PENDING).fetchall():
        if not has_time():
            return
        insert_rows(connection, described_rows(read_representation(connection, label)))
