"""A catalogue as one of Datasette's databases. Each of its pages reads one state of the file that is at the path."""

import asyncio
import re
import sqlite3
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from datasette import Response
from datasette.database import Database, QueryInterrupted, Results
from datasette.tracer import trace
from datasette.views.base import DatasetteError

from welltempered_catalogue.site.serving.guards import App, Message, Send
from welltempered_catalogue.site.serving.whole_files import MOST_ROWS, must_be_whole
from welltempered_db.files import CatalogueError, open_for_reading
from welltempered_db.following import Follower
from welltempered_db.guests import ChangedError
from welltempered_db.visitors import Answer, Visitor

MOST_PAGES = 32  # that hold a process at once; others wait
MOST_IDLE = 4
UNAVAILABLE = "The catalogue is being changed, or its file cannot be read. Try again in a moment."
_OUR_HOOKS = ("datasette.sql_functions", "welltempered_catalogue.site")


@dataclass
class _Lease:
    """What one request holds of one database."""

    turn: asyncio.Lock = field(default_factory=asyncio.Lock)
    visitor: Visitor | None = None
    file: tuple[int, int] | None = None
    is_over: bool = False
    fault: Exception | None = None


_leases: ContextVar[dict["CatalogueFile", _Lease] | None] = ContextVar("leases", default=None)


class CatalogueFile(Database):
    """A database whose queries run in processes that can be ended, and follow the path to a new file."""

    def __init__(self, datasette: Any, path: str | Path, is_mutable: bool = True) -> None:
        super().__init__(datasette, str(Path(path).absolute()), is_mutable)
        self._local, self._places = threading.local(), asyncio.Semaphore(MOST_PAGES)
        self._idle: list[Visitor] = []

    def connect(self, write: bool = False) -> Any:
        """A connection. One for reading opens a catalogue of any format."""
        return super().connect(write) if write else open_for_reading(self.path)

    def close(self) -> None:
        """Ends the idle processes, and closes the connections."""
        while self._idle:
            self._idle.pop().end()
        super().close()

    async def _on_thread(self, work: Callable[[], Any]) -> Any:
        if self.ds.executor is None:
            return work()
        return await asyncio.get_running_loop().run_in_executor(self.ds.executor, work)

    async def execute_fn(self, fn: Callable[[sqlite3.Connection], Any]) -> Any:
        """Returns `fn(connection)`, on one of Datasette's threads. It reads the schema this way."""

        def work() -> Any:
            if not hasattr(self._local, "follower"):
                self._local.follower = Follower(self.path, lambda new: self.ds._prepare_connection(new, self.name))
            try:
                return fn(self._local.follower.connection())
            except ChangedError:
                return fn(self._local.follower.connection())

        return await self._on_thread(work)

    def _is_extended(self) -> bool:
        """Whether other plugins add to the connections, which no other process would then match."""
        from datasette.plugins import pm  # importing it registers this plugin, which must be whole by then

        hooks = pm.hook.prepare_connection.get_hookimpls()
        return bool(self.ds.sqlite_extensions) or any(hook.function.__module__ not in _OUR_HOOKS for hook in hooks)

    async def execute(
        self,
        sql: str,
        params: Any = None,
        truncate: bool = False,
        custom_time_limit: float | None = None,
        page_size: int | None = None,
        log_sql_errors: bool = True,
    ) -> Any:
        """Runs a query in a visitor's process. With `truncate` it is a visitor's own, and has a limit of rows."""
        is_file = truncate and must_be_whole.get()
        most = self._most_rows(page_size) if truncate else None
        try:
            if self._is_extended():
                results = await super().execute(sql, params, truncate, custom_time_limit, page_size, log_sql_errors)
            else:
                results = await self._results(sql, params, most, custom_time_limit, log_sql_errors)
        except QueryInterrupted:
            if is_file:
                raise DatasetteError("The query took too long.", title="SQL Interrupted", status=400) from None
            raise
        except sqlite3.DatabaseError as error:
            if is_file:
                raise DatasetteError(str(error), title="Invalid SQL", status=400) from None
            raise
        if is_file and results.truncated:
            advice = f"The result has more than {len(results.rows):,} rows: ask for it in parts, with LIMIT and OFFSET."
            raise DatasetteError(advice, title="Too many rows", status=400)
        return results

    def _most_rows(self, page_size: int | None) -> int | None:
        """The limit of a file, or Datasette's. A page of that size has a row more, to show that another follows."""
        if must_be_whole.get():
            return MOST_ROWS
        most: int = self.ds.max_returned_rows
        return most + 1 if most == (page_size or self.ds.page_size) else most or None

    async def _results(self, sql: str, params: Any, most: int | None, time_limit: float | None, logs: bool) -> Results:
        limit = self.ds.sql_time_limit_ms
        seconds = min(time_limit or limit, limit) / 1000
        try:
            with trace("sql", database=self.name, sql=sql.strip(), params=params):
                answer = await self._ask(sql, _plain(sql, params), most and most + 1, seconds)
        except sqlite3.DatabaseError as error:
            if error.args == ("interrupted",):
                raise QueryInterrupted(error, sql, params) from None
            if logs:
                print(f"ERROR: sql = {sql!r}, params = {params}: {error}", file=sys.stderr, flush=True)
            raise
        return Results(answer.rows[:most], most is not None and len(answer.rows) > most, answer.description)

    async def _ask(self, *query: Any) -> Answer:
        leases = _leases.get()
        lease = _Lease() if leases is None else leases.setdefault(self, _Lease())
        try:
            # The process must give its answer before anyone else asks it, even if this request is cancelled.
            return await asyncio.shield(self._ask_within(lease, query))
        finally:
            if leases is None:
                await self.give_back(lease)

    async def _ask_within(self, lease: _Lease, query: tuple[Any, ...]) -> Answer:
        async with lease.turn:
            if lease.is_over:
                raise asyncio.CancelledError
            if lease.visitor is None:
                await self._places.acquire()
                lease.visitor = self._idle.pop() if self._idle else None
            try:
                if lease.visitor is None or not lease.visitor.is_alive:
                    lease.visitor = Visitor(Path(self.path))
            except OSError:
                lease.visitor = None
                self._places.release()
                raise
            visitor = lease.visitor
            try:
                answer: Answer = await self._on_thread(lambda: visitor.ask(*query))
                if lease.file not in (None, answer.file):
                    raise ChangedError("the catalogue was replaced while it was read: try again")
            except (ChangedError, CatalogueError) as error:
                lease.fault = error
                raise
            lease.file = answer.file
            return answer

    async def give_back(self, lease: _Lease) -> None:
        """Ends a request's transaction, and frees its process for the next."""
        async with lease.turn:
            lease.is_over = True
            if visitor := lease.visitor:
                lease.visitor = None
                self._places.release()
                if visitor.is_alive and len(self._idle) < MOST_IDLE:
                    visitor.release()
                    self._idle.append(visitor)
                else:
                    visitor.end()


def _plain(sql: str, parameters: Any) -> Any:
    """Datasette's mappings make some of their values only when they are asked for."""
    if not isinstance(parameters, dict):
        return parameters or ()
    values = {}
    for name in {*parameters, *re.findall(r":(_\w+)", sql)}:
        with suppress(KeyError):
            values[name] = parameters[name]
    return values


def one_state_a_request(app: App) -> App:
    """A request whose file has changed under it gets status 503, or is broken off if its reply has begun."""

    async def leasing(scope: Message, receive: Any, send: Send) -> None:
        if scope["type"] != "http":
            return await app(scope, receive, send)
        leases: dict[CatalogueFile, _Lease] = {}
        has_begun = False

        def fault() -> Exception | None:
            return next((lease.fault for lease in leases.values() if lease.fault), None)

        async def send_unless_spoilt(message: Message) -> None:
            nonlocal has_begun
            if not fault():
                has_begun = True
                await send(message)

        token = _leases.set(leases)
        try:
            await app(scope, receive, send_unless_spoilt)
        finally:
            _leases.reset(token)
            for database, lease in leases.items():
                await asyncio.shield(database.give_back(lease))
        if fault() and not has_begun:
            await Response.text(f"{UNAVAILABLE}\n", 503, {"Retry-After": "1"}).asgi_send(send)

    return leasing
