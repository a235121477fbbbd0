"""Visitors' SQL, run in processes that can be ended: SQLite looks at a time limit only between calls of functions."""

import signal
import sqlite3
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from welltempered.child import ONE_THREAD, Child, ChildDiedError
from welltempered_db.files import CatalogueError
from welltempered_db.following import Follower
from welltempered_db.guests import ChangedError

VALUE_BYTES = 17 << 20  # a part of a packed matrix must fit
RESULT_BYTES = 128 << 20
PATTERN_BYTES = 200
GRACE_SECONDS = 0.25  # for SQLite to stop by itself, which spares the process
_STEPS = 1000


def limit_sizes(connection: sqlite3.Connection, row: Callable[[sqlite3.Cursor, Any], object] = sqlite3.Row) -> None:
    """A quick query can still ask for gigabytes."""
    connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, VALUE_BYTES)
    connection.setlimit(sqlite3.SQLITE_LIMIT_LIKE_PATTERN_LENGTH, PATTERN_BYTES)
    sizes: WeakKeyDictionary[sqlite3.Cursor, int] = WeakKeyDictionary()

    def counted_row(cursor: sqlite3.Cursor, values: tuple[Any, ...]) -> object:
        size = sizes[cursor] = sizes.get(cursor, 0) + sum(len(v) for v in values if isinstance(v, str | bytes))
        if size > RESULT_BYTES:
            raise sqlite3.OperationalError(f"the result is larger than {RESULT_BYTES >> 20} MB: ask for fewer rows")
        return row(cursor, values)

    connection.row_factory = counted_row


@dataclass(frozen=True)
class Answer:
    """The rows of one query, with the description of its columns."""

    rows: list[Any]
    description: Any
    file: tuple[int, int] | None  # that was read


class Visitor:
    """A process that runs queries. Those from one `release` to the next are one transaction."""

    def __init__(self, path: Path) -> None:
        self._child = Child.spawn(_serve, str(path), environment=ONE_THREAD)

    @property
    def is_alive(self) -> bool:
        """Whether it can take another query."""
        return self._child.is_alive

    def ask(self, sql: str, parameters: object, most: int | None, seconds: float) -> Answer:
        """Up to `most` rows of a query. Past the time it raises SQLite's own error for an interrupted one."""
        self._child.send((sql, parameters, most, seconds))
        try:
            reply = self._child.receive()
        except ChildDiedError:
            is_late = self._child.status == -signal.SIGALRM
            raise sqlite3.OperationalError("interrupted" if is_late else "the query's process has died") from None
        if isinstance(reply, Exception):
            raise reply
        rows, description, file = reply
        # A Row takes its names from a cursor.
        names = ", ".join('0 AS "{}"'.format(column[0].replace('"', '""')) for column in description or [("",)])
        with closing(sqlite3.connect(":memory:")) as blank:
            cursor = blank.execute(f"SELECT {names}")
            return Answer([sqlite3.Row(cursor, row) for row in rows], description, file)

    def release(self) -> None:
        """Ends the transaction, so that the next query sees the file as it is then."""
        self._child.send(None)

    def end(self) -> None:
        """Kills the process."""
        self._child.end()


def _escape_fts(text: str) -> Any:
    from datasette.utils import escape_fts

    return escape_fts(text)


def _prepare(connection: sqlite3.Connection) -> None:
    limit_sizes(connection, lambda cursor, values: values)
    connection.text_factory = lambda data: data.decode(errors="replace")
    connection.create_function("escape_fts", 1, _escape_fts)


def _rows(connection: sqlite3.Connection, sql: str, parameters: Any, most: int | None, seconds: float) -> Any:
    if "escape_fts" in sql:
        _escape_fts("")  # its import is not the query's time
    deadline = time.monotonic() + seconds
    connection.set_progress_handler(lambda: time.monotonic() > deadline, _STEPS)
    signal.setitimer(signal.ITIMER_REAL, seconds + GRACE_SECONDS)
    try:
        with closing(connection.execute(sql, parameters)) as cursor:
            return cursor.fetchall() if most is None else cursor.fetchmany(most), cursor.description
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        connection.set_progress_handler(None, 0)


def _serve(pipe: Connection, path: str) -> None:
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    follower = Follower(path, _prepare)
    connection: sqlite3.Connection | None = None
    while True:
        if (query := pipe.recv()) is None:
            if connection:
                connection.rollback()
            connection = None
            continue
        try:
            if connection is None:
                connection = follower.connection()
                connection.execute("BEGIN")
            reply = (*_rows(connection, *query), follower.file)
        except (sqlite3.Error, CatalogueError, ChangedError, ValueError, OverflowError, MemoryError) as error:
            pipe.send(error)
        else:
            pipe.send(reply)
