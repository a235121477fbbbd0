"""Opening, creating and locking catalogue files. A file that is not ours, or is newer than we are, is never changed."""

import fcntl
import os
import pwd
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Literal

from welltempered.errors import RequestError
from welltempered_db import migrating, older, schema
from welltempered_db.guests import GuestConnection, is_guest
from welltempered_db.transactions import transaction as transaction

BUSY_SECONDS = 60
_WRITERS_PRAGMAS = (
    "journal_mode = WAL",  # readers never wait
    "synchronous = NORMAL",  # a power cut may lose the last commits, but never part of one
    "foreign_keys = ON",
    "journal_size_limit = 67108864",
    # Each form adds to the indexes of eigenvalues in a hundred places, and the next form to the same pages.
    "cache_size = -24576",
)
OLDEST_SQLITE = (3, 33)

Mode = Literal["ro", "rw", "guest"]


class CatalogueError(RequestError):
    """The file cannot be used as a catalogue."""


def _prepare(connection: sqlite3.Connection) -> None:
    connection.row_factory = sqlite3.Row


def _connect(path: Path, mode: Mode) -> sqlite3.Connection:
    if sqlite3.sqlite_version_info < OLDEST_SQLITE:
        raise CatalogueError(
            f"this Python has SQLite {sqlite3.sqlite_version}, and a catalogue needs "
            f"{'.'.join(map(str, OLDEST_SQLITE))} or later: use a Python with a newer one"
        )
    if mode == "guest":
        return GuestConnection(path.resolve(), _prepare, timeout=BUSY_SECONDS, isolation_level=None)
    uri = f"{path.resolve().as_uri()}?mode={mode}"
    connection = sqlite3.connect(uri, uri=True, timeout=BUSY_SECONDS, isolation_level=None)
    _prepare(connection)
    return connection


def format_of(connection: sqlite3.Connection) -> int | None:
    """The format of a catalogue, or None for any other database."""
    if connection.execute("PRAGMA application_id").fetchone()[0] != schema.APPLICATION_ID:
        return None
    return int(connection.execute("PRAGMA user_version").fetchone()[0])


def _open_existing(path: Path, to_write: bool = False) -> sqlite3.Connection:
    if not to_write and path.is_file() and is_guest(path.resolve()):
        return _open_checked(path, "guest")
    # Closing a writable connection folds a leftover log into the file, so first look without one.
    if Path(f"{path.resolve()}-wal").exists():
        _open_checked(path, "ro").close()
    return _open_checked(path, "rw")


def _not_ours(path: Path) -> CatalogueError:
    return CatalogueError(f"{path} is not a welltempered catalogue: give one made by `welltempered fill`")


def _check_format(connection: sqlite3.Connection, path: Path) -> None:
    found = format_of(connection)
    if found is None:
        raise _not_ours(path)
    if found > schema.FORMAT:
        raise CatalogueError(
            f"{path} has format {found}, from a newer welltempered; this one reads up to format {schema.FORMAT}:"
            " upgrade welltempered"
        )


def _explained(error: sqlite3.DatabaseError, path: Path, mode: Mode) -> CatalogueError:
    """SQLite's refusal to open a file, with its cause and what to do."""
    if error.sqlite_errorcode == sqlite3.SQLITE_NOTADB:
        return _not_ours(path)
    if not os.access(path, os.R_OK):
        return CatalogueError(f"{path} cannot be read: ask its owner for the right to read it")
    message = f"cannot open {path} as a catalogue: {error}"
    if mode == "guest" and Path(f"{path.resolve()}-wal").exists():
        message += ". Its owner can mend its log with `welltempered status`, or export a snapshot"
    return CatalogueError(message)


def _open_checked(path: Path, mode: Mode) -> sqlite3.Connection:
    if not path.is_file():
        cause = "is not a file" if path.exists() else "does not exist"
        raise CatalogueError(f"{path} {cause}: give a catalogue made by `welltempered fill`")
    try:
        with ExitStack() as on_failure:
            connection = on_failure.enter_context(closing(_connect(path, mode)))
            _check_format(connection, path)
            on_failure.pop_all()
    except sqlite3.DatabaseError as error:
        raise _explained(error, path, mode) from None
    return connection


def open_for_reading(path: str | Path) -> sqlite3.Connection:
    """A connection that cannot write. It works while a fill is running, and on an older format."""
    connection = _open_existing(Path(path))
    if format_of(connection) != schema.FORMAT:
        try:
            with closing(connection) as source:
                connection = older.migrated(source, Path(path))
            _prepare(connection)
        except sqlite3.DatabaseError as error:
            raise CatalogueError(f"cannot open {path}, which has an older format: {error}") from None
    connection.execute("PRAGMA query_only = ON")
    return connection


def is_new(path: Path) -> bool:
    """Whether a fill would create this catalogue. An empty file, such as mktemp makes, counts as none."""
    return not path.exists() or (path.is_file() and path.stat().st_size == 0)


def check_writable(path: Path) -> None:
    """Refuse, without writing anything, a path where no catalogue can be created or extended."""
    folder = path.resolve().parent
    if not folder.is_dir():
        raise CatalogueError(f"the folder of {path} does not exist: create it, or give another path")
    if not is_new(path):
        _open_existing(path).close()
    if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
        raise CatalogueError(f"{path} cannot be written: it and its folder must be writable")
    for beside in (Path(f"{path.resolve()}{end}") for end in ("-wal", "-shm", ".lock")):
        with suppress(FileNotFoundError):
            owner = beside.stat().st_uid
            if not os.access(beside, os.W_OK) and beside.exists():
                raise CatalogueError(_locked_out(path, beside, owner))


def _locked_out(path: Path, beside: Path, owner: int) -> str:
    user = f"user {owner}"
    with suppress(KeyError):
        user = pwd.getpwuid(owner).pw_name
    log = Path(f"{path.resolve()}-wal")
    # A log that holds commits must never be deleted.
    if beside.suffix == ".lock" or (log.exists() and log.stat().st_size):
        remedy = "have them make it writable for you"
    else:
        remedy = f"once they have closed the catalogue, delete {log.name} and {log.name[:-3]}shm, which hold no rows"
    return f"{path} cannot be written, as {beside.name} is not writable and was left by {user}: {remedy}"


def _create(path: Path) -> None:
    # Built aside and renamed, so that a kill leaves either no catalogue or a whole one.
    draft = path.with_name(f"{path.name}.new")
    for stale in (draft, *(Path(f"{name}-{end}") for name in (path, draft) for end in ("wal", "shm", "journal"))):
        stale.unlink(missing_ok=True)
    try:
        with closing(sqlite3.connect(draft)) as connection:
            migrating.migrate(connection)
            connection.execute("PRAGMA journal_mode = WAL")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def upgrade(path: Path) -> None:
    """Bring a catalogue of an older format up to date, in one transaction."""
    if not is_new(path):
        with closing(_open_existing(path)) as connection:
            is_current = format_of(connection) == schema.FORMAT
        if not is_current:
            with closing(sqlite3.connect(path, timeout=BUSY_SECONDS)) as connection:
                migrating.migrate(connection)
            older.forget_copies(path)


def open_for_writing(path: str | Path) -> sqlite3.Connection:
    """Create or migrate the catalogue, and connect to it. Hold `writer_lock` where another writer may exist."""
    path = Path(path)
    check_writable(path)
    if is_new(path):
        _create(path.resolve())
    upgrade(path)
    connection = _open_existing(path, to_write=True)
    for pragma in _WRITERS_PRAGMAS:
        connection.execute(f"PRAGMA {pragma}")
    return connection


def _lock_path(path: Path) -> Path:
    return Path(f"{path.resolve()}.lock")


@contextmanager
def writer_lock(path: Path) -> Iterator[bool]:
    """Try to become the one writer, and say whether that worked. The system frees the lock if its holder dies."""
    name = _lock_path(path)
    with name.open("a") as file:
        held = False
        with suppress(BlockingIOError, FileNotFoundError):
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            # The last holder may have removed this file since it was opened.
            held = os.path.samestat(os.fstat(file.fileno()), name.stat())
        try:
            yield held
        finally:
            if held:
                name.unlink(missing_ok=True)


def has_writer(path: Path) -> bool:
    """Whether a fill is running on this catalogue now."""
    try:
        with _lock_path(path).open() as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False
