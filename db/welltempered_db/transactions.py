"""Transactions on a connection that SQLite's module leaves in autocommit mode."""

import sqlite3
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

Item = TypeVar("Item")

BATCH_SECONDS = 0.5


@contextmanager
def transaction(connection: sqlite3.Connection, mode: str = "IMMEDIATE") -> Iterator[None]:
    """All or nothing. With mode DEFERRED, one consistent view for several reads. An inner use joins the outer one."""
    if connection.in_transaction:
        yield
        return
    connection.execute(f"BEGIN {mode}")
    try:
        yield
        connection.execute("COMMIT")
    finally:
        # On a full disk SQLite has rolled back already.
        if connection.in_transaction:
            connection.execute("ROLLBACK")


def in_batches(
    connection: sqlite3.Connection,
    items: Iterable[Item],
    store: Callable[[Item], None],
    has_time: Callable[[], bool] = lambda: True,
) -> None:
    """Store many small things while there is time, with a commit every `BATCH_SECONDS`. Each is whole or absent."""
    remaining, has_more = iter(items), True
    while has_more and has_time():
        has_more, commit_at = False, time.monotonic() + BATCH_SECONDS
        with transaction(connection):
            for item in remaining:
                store(item)
                if time.monotonic() > commit_at or not has_time():
                    has_more = True
                    break
