"""A catalogue of an older format is read through a migrated copy in the cache, and itself stays as it is."""

import hashlib
import os
import sqlite3
import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path

import welltempered
from welltempered import storage
from welltempered_db import migrating, schema

KEPT_SECONDS = 86400

State = list[tuple[int, ...]]


def _fingerprint(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def _state(path: Path) -> State:
    """What changes whenever the catalogue does. An empty log does not count: it comes and goes with its readers."""
    found: State = []
    for each in (path, Path(f"{path}-wal")):
        with suppress(FileNotFoundError):
            if (stat := each.stat()).st_size:
                found.append((stat.st_dev, stat.st_ino, stat.st_size, stat.st_mtime_ns))
    return found


class MigratedConnection(sqlite3.Connection):
    """A connection to a migrated copy. Its `user_version` is still that of the catalogue."""

    source: Path
    state: State

    @property
    def is_stale(self) -> bool:
        """Whether the catalogue has changed since it was copied."""
        return _state(self.source) != self.state


def _copy(source: sqlite3.Connection, draft: Path) -> None:
    """Write a migrated copy, which keeps the number of the format that the source has."""
    with closing(sqlite3.connect(draft)) as copy:
        source.backup(copy)
        source.execute("SELECT 1")  # a guest learns here whether the file changed meanwhile
        (found,) = copy.execute("PRAGMA user_version").fetchone()
    migrating.migrate_copy(draft)
    with closing(sqlite3.connect(draft)) as copy:
        copy.execute(f"PRAGMA user_version = {found}")


def _opened(copy: Path) -> MigratedConnection:
    uri = f"{copy.as_uri()}?immutable=1"
    return sqlite3.connect(uri, uri=True, isolation_level=None, factory=MigratedConnection)


def forget_copies(path: Path) -> None:
    """Delete the copies of this catalogue, and all that are old. Whoever has one open keeps it."""
    with suppress(OSError):
        for each in storage.folder().glob("catalogue-*.db"):
            if _fingerprint(path.resolve()) in each.name or time.time() - each.stat().st_mtime > KEPT_SECONDS:
                each.unlink()


def _kept_copy(source: sqlite3.Connection, path: Path, state: State) -> MigratedConnection:
    contents = _fingerprint((state, welltempered.__version__, schema.tables()))
    target = storage.folder().absolute() / f"catalogue-{_fingerprint(path)}-{contents}.db"
    if not target.exists():
        forget_copies(path)
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(".part", dir=target.parent) as folder:
            _copy(source, Path(folder) / "draft")
            os.replace(Path(folder) / "draft", target)
    return _opened(target)


def _passing_copy(source: sqlite3.Connection) -> MigratedConnection:
    """A copy for one connection alone. Its file has no name once it is open."""
    with tempfile.TemporaryDirectory() as folder:
        _copy(source, Path(folder) / "draft")
        return _opened(Path(folder) / "draft")


def migrated(source: sqlite3.Connection, path: Path) -> MigratedConnection:
    """A connection to a migrated copy of the catalogue at the path, which `source` reads."""
    path, state = path.resolve(), _state(path.resolve())
    try:
        found = _kept_copy(source, path, state)
    except (OSError, sqlite3.OperationalError):  # the cache cannot be written
        found = _passing_copy(source)
    found.source, found.state = path, state
    return found
