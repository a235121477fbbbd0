"""Long calls of the library run in a forked process, since Python sees no Ctrl-C while FLINT, cddlib or PARI works."""

import sys
import threading
import time
import weakref
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from multiprocessing.connection import Connection
from typing import Any, Generic, NamedTuple, TypeVar

from welltempered.arithmetic.pari import pari
from welltempered.child import Child
from welltempered.errors import TooLargeError, reporting_memory
from welltempered.processes import Kind, failure, packed, result_of, unpacked
from welltempered.reading.limits import UNBOUNDED, Bounds
from welltempered.runtime import listening, report

State = TypeVar("State")
Result = TypeVar("Result")

LONG_SECONDS = 0.5  # work estimated to take less is done in this process, where it shares what is remembered
WATCH_SECONDS = 0.05
KEPT = 2  # processes that wait for their next call

_waiting: list[weakref.finalize] = []


def _serve(state: object, shared: Sequence[object], pipe: Connection) -> None:
    def send(kind: Kind, value: object) -> None:
        pipe.send(packed((kind, value), shared))

    while True:
        work, arguments = unpacked(pipe.recv(), shared)
        try:
            with listening(lambda *progress: send("progress", progress)), reporting_memory():
                send("result", work(state, *arguments))
        except Exception as error:
            send("error", failure(error))
        sys.stdout.flush()


class _Kept(NamedTuple):
    child: Child
    end: weakref.finalize  # it also runs when the `Stoppable` is dropped


class Stoppable(Generic[State]):
    """Holds a state that only saves time, such as an open Hecke module. The first long call moves it to a process.

    What the state has gained there is lost when a call is stopped, or when newer processes take its place.
    With `bounds`, every call is made there and is stopped when it passes them, or with `in_all` when the calls do.
    """

    def __init__(self, state: State, *shared: object, bounds: Bounds = UNBOUNDED, in_all: bool = False) -> None:
        self._state, self._shared, self._bounds = state, shared, bounds
        self._since = time.monotonic() if in_all else None
        self._kept: _Kept | None = None

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_kept": None}

    def call(self, seconds: float, work: Callable[..., Result], *arguments: object) -> Result:
        """Returns `work(state, *arguments)`, estimated to take this long. Its name and arguments are pickled."""
        if self._kept and not self._kept.child.is_alive:
            self._kept = None
        is_short = seconds < LONG_SECONDS and not self._kept and not self._bounds
        # Signals reach only the main thread.
        if is_short or threading.current_thread() is not threading.main_thread():
            with reporting_memory():
                return work(self._state, *arguments)
        child, end = self._kept = self._kept or self._start()
        try:
            kind, value = self._exchange(child, work, arguments)
        except BaseException:
            end()
            raise
        _keep_waiting(end)
        result: Result = result_of(kind, value)
        return result

    def _start(self) -> _Kept:
        pari()
        child = Child.fork(partial(_serve, self._state, self._shared))
        return _Kept(child, weakref.finalize(self, child.end))

    def _watch(self, child: Child, since: float) -> None:
        """Returns when the child has something to say."""
        from welltempered.reading.usage import held_bytes

        while not (reason := self._bounds.why_stopped(time.monotonic() - since, lambda: held_bytes(child.pid))):
            if child.connection.poll(WATCH_SECONDS):
                return
        raise TooLargeError(f"the work was {reason}")

    def _exchange(self, child: Child, work: object, arguments: object) -> tuple[Kind, Any]:
        since = self._since or time.monotonic()
        child.send(packed((work, arguments), self._shared))
        while True:
            if self._bounds:
                self._watch(child, since)
            kind, value = unpacked(child.receive(), self._shared)
            if kind != "progress":
                return kind, value
            report(*value)


class InPlace(Stoppable[State]):
    """Makes every call in this process, which is a worker that its parent can end."""

    def call(self, seconds: float, work: Callable[..., Result], *arguments: object) -> Result:
        return work(self._state, *arguments)


def _keep_waiting(end: weakref.finalize) -> None:
    """Notes the process that has answered last, and ends those that have waited longest."""
    _waiting[:] = [*(each for each in _waiting if each.alive and each is not end), end]
    while len(_waiting) > KEPT:
        _waiting.pop(0)()


def _run(work: Callable[..., Result], *arguments: object) -> Result:
    return work(*arguments)


def stoppably(seconds: float, work: Callable[[], Result], *shared: object, bounds: Bounds = UNBOUNDED) -> Result:
    """Returns `work()`, which Ctrl-C can stop. The `shared` objects may occur in its result without being pickled."""
    return Stoppable(work, *shared, bounds=bounds).call(seconds, _run)


def bounded(work: Callable[..., Result], bounds: Bounds) -> Callable[..., Result]:
    """The same function, whose calls together keep to the bounds. Without any, they are made in this process."""
    return partial(Stoppable(work, bounds=bounds, in_all=True).call, 0, _run)


def _next(items: Iterator[Result]) -> list[Result]:
    return list(islice(items, 1))


def bounded_items(items: Iterator[Result], bounds: Bounds) -> Iterator[Result]:
    """The same items, whose making keeps to the bounds in all. Without any, they are made in this process."""
    source = Stoppable(items, bounds=bounds, in_all=True)
    while found := source.call(0, _next):
        yield from found
