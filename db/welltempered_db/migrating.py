"""Bringing a catalogue up to the present format, whole and in one transaction."""

import sqlite3
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from welltempered_db import schema

if TYPE_CHECKING:
    from sqlite_utils import Database


def _step_to(number: int) -> Callable[["Database"], None]:
    def step(db: "Database") -> None:
        for statement in schema.statements(number):
            db.execute(statement)
        db.execute(f"PRAGMA application_id = {schema.APPLICATION_ID}")
        db.execute(f"PRAGMA user_version = {number}")

    return step


def import_without_pandas() -> None:
    """Spares a command half a second: sqlite-utils loads pandas only to know the column type of its timestamps."""
    if "pandas" not in sys.modules:
        sys.modules["pandas"] = None  # type: ignore[assignment]
        try:
            import sqlite_utils  # noqa: F401
        finally:
            del sys.modules["pandas"]


def migrate(connection: sqlite3.Connection) -> None:
    """Bring an empty file, or a catalogue of an older format, up to `schema.FORMAT`. It may need PARI."""
    from sqlite_utils import Database, Migrations  # it imports pandas

    migrations = Migrations("welltempered")
    for number in range(1, schema.FORMAT + 1):
        migrations(name=f"format_{number}")(_step_to(number))
    db = Database(connection, execute_plugins=False)
    connection.execute("PRAGMA foreign_keys = ON")  # an entry that is replaced takes its rows with it
    with db.atomic():
        (found,) = connection.execute("PRAGMA user_version").fetchone()
        migrations.apply(db)
        if 0 < found < schema.FORMAT:
            from welltempered_db.corrections import correct

            correct(connection, found)


def migrate_copy(path: Path) -> None:
    """Migrate a private copy. A server's thread leaves that to a process, as PARI serves one at a time."""
    if threading.current_thread() is threading.main_thread():
        with closing(sqlite3.connect(path)) as connection:
            connection.execute("PRAGMA journal_mode = MEMORY")
            migrate(connection)
        return
    command = [sys.executable, "-P", "-m", "welltempered_db.migrating", str(path)]
    ended = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False)
    if ended.returncode:
        cause = ended.stderr.strip().rpartition("\n")[2] or f"its process ended with the status {ended.returncode}"
        raise sqlite3.DatabaseError(f"the migration failed: {cause}")


if __name__ == "__main__":
    sys.set_int_max_str_digits(0)
    migrate_copy(Path(sys.argv[1]))
