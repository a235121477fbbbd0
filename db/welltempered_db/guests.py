"""Reading a catalogue that belongs to someone else, without writing anything beside it.

SQLite reads a file in WAL mode through its -wal and -shm files, and makes them where they are missing. Those of a guest
would lock the owner out. While they are missing the file is whole, so a guest reads it as immutable, and checks with
every row that it has not changed.
"""

import os
import sqlite3
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, Self

State = tuple[int, ...]


class ChangedError(OSError):
    """The file changed under a read, whose rows are therefore not returned."""


def is_guest(path: Path) -> bool:
    """Whether this process could not make a log that the owner can use. That of root is given to the owner."""
    can_write = all(os.access(each, os.W_OK, effective_ids=True) for each in (path, path.parent))
    return not can_write or os.geteuid() not in (0, path.stat().st_uid)


def _state(path: Path) -> State:
    found = path.stat()
    return found.st_dev, found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns


def _has_log(path: Path) -> bool:
    try:
        return os.path.getsize(f"{path}-wal") > 0 or os.path.exists(f"{path}-shm")
    except FileNotFoundError:
        return False


def _needs_log(path: Path) -> bool:
    """Without locks SQLite refuses WAL mode. Reading the header here would drop the locks of other connections."""
    with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro&nolock=1", uri=True)) as probe:
        try:
            probe.execute("PRAGMA user_version")
        except sqlite3.OperationalError as error:
            return error.sqlite_errorcode == sqlite3.SQLITE_CANTOPEN
    return False


def _remove_own_log(path: Path) -> None:
    """SQLite makes an empty one if the owner's goes just as the file is opened."""
    with suppress(OSError):
        log = os.stat(f"{path}-wal")
        if not log.st_size and log.st_uid == os.geteuid() != path.stat().st_uid and not _has_log(path):
            os.unlink(f"{path}-wal")


class _Cursor(sqlite3.Cursor):
    connection: "GuestConnection"
    _state: State | None = None

    def _checked(self, step: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return step(*arguments)
        finally:
            if self._state and self._state != _state(self.connection.path):
                raise ChangedError(f"{self.connection.path} was changed by its owner while it was read: try again")

    def execute(self, sql: str, parameters: Any = (), /) -> Self:
        self._state = None if sql == "ROLLBACK" else self.connection.frozen_at
        self._checked(super().execute, sql, parameters)
        return self

    def fetchone(self) -> Any:
        return self._checked(super().fetchone)

    def fetchmany(self, size: int | None = None) -> Any:
        return self._checked(super().fetchmany, size or self.arraysize)

    def fetchall(self) -> Any:
        return self._checked(super().fetchall)

    def __next__(self) -> Any:
        return self._checked(super().__next__)


class GuestConnection(sqlite3.Connection):
    """A connection to someone else's catalogue.

    Between transactions it follows the owner's changes: it opens the file again, and calls `prepare`.
    """

    follows = True

    def __init__(self, path: Path, prepare: Callable[[sqlite3.Connection], None], **options: Any) -> None:
        self.path, self._prepare, self._options = path, prepare, options
        self.frozen_at: State | None = None  # where it is read as immutable
        self._open()

    def _open(self, tries: int = 3) -> None:
        self._at_rest = None if _has_log(self.path) else _state(self.path)
        self.frozen_at = self._at_rest if self._at_rest and _needs_log(self.path) else None
        mode = "immutable=1" if self.frozen_at else "mode=ro&readonly_shm=1"
        kept = dict(vars(self))  # a connection that is opened again loses its attributes
        try:
            super().__init__(f"{self.path.as_uri()}?{mode}", uri=True, **self._options)
        finally:
            vars(self).update(kept)
        try:
            # From its first read on, a connection's lock keeps the owner's log in place.
            sqlite3.Cursor(self).execute("PRAGMA user_version").fetchall()
        except sqlite3.DatabaseError:
            self.close()
            _remove_own_log(self.path)
            if tries == 1:
                raise
            return self._open(tries - 1)
        self._prepare(self)

    @property
    def is_stale(self) -> bool:
        """Whether the owner has begun to write since the file was opened at rest."""
        return self._at_rest is not None and (_has_log(self.path) or self._at_rest != _state(self.path))

    def cursor(self, factory: Any = _Cursor) -> Any:
        """A new cursor. Between transactions, a connection that follows the owner first reopens a changed file."""
        if self.follows and not self.in_transaction and self.is_stale:
            rows = self.row_factory
            self._open()
            self.row_factory = rows
        return super().cursor(factory)

    def execute(self, sql: str, parameters: Any = (), /) -> Any:
        """Runs one statement on a new `cursor`, and returns that cursor."""
        return self.cursor().execute(sql, parameters)
