"""The catalogue as pages read it: one consistent view a page, with a time limit, beside a running fill."""

import json
import sqlite3
import time
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from math import inf
from pathlib import Path
from typing import Any, TypeVar

from welltempered.family import is_z
from welltempered_db.files import transaction
from welltempered_db.following import Follower
from welltempered_db.guests import GuestConnection
from welltempered_db.matching.narrowing import add_functions

Value = TypeVar("Value")

PAGE_SECONDS = 10.0
_STEPS = 2000  # of SQLite's virtual machine, between two looks at the limits
_MOST_REMEMBERED = 256
_FITTING_STEPS = 1000  # what one comparison in a number field counts as
MAXIMAL_DEGREE = 48  # past this, making an order maximal at a prime would hold up other visitors


def as_list(values: Iterable[object]) -> str:
    """A parameter for `IN (SELECT value FROM json_each(?))`, which takes a list of any length."""
    return json.dumps(list(values))


def is_cut_off(error: sqlite3.OperationalError) -> bool:
    """Whether a query ended because its time or effort was spent."""
    return error.args == ("interrupted",)


class Catalogue:
    """A read-only connection, for one thread."""

    def __init__(self, path: str | Path) -> None:
        self._follower = Follower(path, self._prepare)
        self._deadline = self._steps_left = inf
        self._version = None
        self._remembered: dict[Hashable, Any] = {}
        self._deciders: list[Callable[[str], bool | None]] = []
        self.undecided: dict[str, str] = {}  # why `fits` could not tell, by entry
        self.connection = self._follower.connection()

    def _prepare(self, connection: sqlite3.Connection) -> None:
        self._version = None
        # A mapped file that shrinks under a reader who holds no lock would end the process.
        if not (isinstance(connection, GuestConnection) and connection.frozen_at):
            connection.execute("PRAGMA mmap_size = 2147418112")
        add_functions(connection)
        connection.create_function("fits", 2, self._fits)
        connection.set_progress_handler(self._is_spent, _STEPS)

    def _is_spent(self) -> bool:
        self._steps_left -= _STEPS
        return self._steps_left < 0 or time.monotonic() > self._deadline

    def check_time(self) -> None:
        """Ends long work between queries once its time is up, with the error of a query that is cut off."""
        if time.monotonic() > self._deadline:
            raise sqlite3.OperationalError("interrupted")

    def decider(self, decide: Callable[[str], bool | None]) -> int:
        """The number n for which the SQL function `fits(n, label)` calls this, until the next view."""
        self._deciders.append(decide)
        return len(self._deciders) - 1

    def _fits(self, number: int, label: str) -> bool | None:
        """Its own queries are never cut off, since SQLite would report that as a fault of the function."""
        steps_left, deadline = self._steps_left, self._deadline
        if time.monotonic() > deadline:
            self.connection.interrupt()
            return False
        self._steps_left = self._deadline = inf
        try:
            return self._deciders[number](label)
        finally:
            self._steps_left, self._deadline = steps_left - _FITTING_STEPS, deadline

    @contextmanager
    def view(self, seconds: float = PAGE_SECONDS) -> Iterator[None]:
        """Queries inside see one state of the file that is at the path now, and are cut off after this time."""
        self.connection = self._follower.connection()
        with transaction(self.connection, "DEFERRED"):
            version = self.value("PRAGMA data_version")
            if version != self._version or len(self._remembered) > _MOST_REMEMBERED:
                self._version, self._remembered = version, {}
            self._deadline, self.undecided, self._deciders = time.monotonic() + seconds, {}, []
            try:
                yield
            finally:
                self._deadline = inf

    @contextmanager
    def effort(self, steps: int) -> Iterator[None]:
        """Queries inside are cut off after this much work, which does not depend on the machine's load."""
        self._steps_left = steps
        try:
            yield
        finally:
            self._steps_left = inf

    def remember(self, key: Hashable, work: Callable[[], Value]) -> Value:
        """The result of `work`, kept until the file changes."""
        if key not in self._remembered:
            self._remembered[key] = work()
        value: Value = self._remembered[key]
        return value

    def rows(self, query: str, *parameters: object) -> list[Any]:
        """All the rows of a query."""
        return self.connection.execute(query, parameters).fetchall()

    def row(self, query: str, *parameters: object) -> Any:
        """The first row, or None."""
        return self.connection.execute(query, parameters).fetchone()

    def column(self, query: str, *parameters: object) -> list[Any]:
        """The first column of all the rows of a query."""
        return [row[0] for row in self.connection.execute(query, parameters)]

    def value(self, query: str, *parameters: object) -> Any:
        """The first column of the first row of a query, or None if it has no row."""
        row = self.row(query, *parameters)
        return row[0] if row else None

    def entry(self, table: str, label: str) -> Any:
        """The row with this label, or None."""
        return self.row(f"SELECT * FROM {table} WHERE label = ?", label)

    def distinct(self, table: str, column: str, condition: str = "1", *parameters: object) -> list[Any]:
        """The values of a column, each by one step in its index."""
        query = f"SELECT min({column}) FROM {table} WHERE {condition}"
        found = [self.value(query, *parameters)]
        while found[-1] is not None:
            found.append(self.value(f"{query} AND {column} > ?", *parameters, found[-1]))
        return found[:-1]

    def kinds_of_forms(self) -> list[Any]:
        """Each ring, rank and weight, with one of its newspaces. Its `series` tells it from the others."""

        def listed() -> Iterator[Any]:
            query = """
                SELECT *, ring || ' ' || rank || ' ' || highest_weight AS series FROM newspaces
                WHERE ring = ? AND rank = ? AND highest_weight = ? LIMIT 1"""
            for ring in sorted(self.distinct("newspaces", "ring"), key=lambda ring: not is_z(ring)):
                for rank in self.distinct("newspaces", "rank", "ring = ?", ring):
                    weights = self.distinct("newspaces", "highest_weight", "ring = ? AND rank = ?", ring, rank)
                    yield from (self.row(query, ring, rank, weight) for weight in sorted(weights, key=len))

        return self.remember("kinds of forms", lambda: list(listed()))

    def series(self) -> dict[str, Any]:
        """Each series, with one of its spaces: that has the rank, ring, group and coefficients of them all."""
        query = """
            WITH RECURSIVE found (series) AS (
                SELECT min(series) FROM spaces
                UNION ALL
                SELECT (SELECT min(series) FROM spaces WHERE series > found.series) FROM found WHERE series NOT NULL
            )
            SELECT s.* FROM found CROSS JOIN spaces s
                ON s.rowid = (SELECT rowid FROM spaces WHERE series = found.series LIMIT 1)
            ORDER BY s.ring != 'Z', s.ring, s.rank, length(s.series), s.series"""
        return self.remember("series", lambda: {row["series"]: row for row in self.rows(query)})
