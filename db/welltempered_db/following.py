"""A server's connection, which follows its path to a new file, such as the next snapshot."""

import sqlite3
from collections.abc import Callable
from pathlib import Path

from welltempered_db.files import open_for_reading
from welltempered_db.guests import GuestConnection


class Follower:
    """Keeps one thread connected to whatever file is at a path. `prepare` is called for each new connection."""

    def __init__(self, path: str | Path, prepare: Callable[[sqlite3.Connection], None]) -> None:
        self._path, self._prepare = Path(path).absolute(), prepare
        self._connection: sqlite3.Connection | None = None
        self.file: tuple[int, int] | None = None  # its device and inode

    def _file_now(self) -> tuple[int, int] | None:
        try:
            found = self._path.stat()
        except OSError:
            return None
        return found.st_dev, found.st_ino

    def connection(self) -> sqlite3.Connection:
        """A connection to the file that is at the path now."""
        held = self._connection
        if held is not None:
            if self.file == self._file_now() and not getattr(held, "is_stale", False):
                return held
            self._connection = None
            held.close()
        while True:
            self.file = self._file_now()
            opened = open_for_reading(self._path)
            if self.file == self._file_now():
                break
            opened.close()
        if isinstance(opened, GuestConnection):
            # A change is to bring a new connection, with nothing remembered from this one.
            opened.follows = False
        self._prepare(opened)
        self._connection = opened
        return opened
