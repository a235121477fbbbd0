"""Threads and progress: what long work shares with whoever started it. The library itself never prints."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from threading import current_thread
from typing import TypeVar

from welltempered.errors import RequestError

Listener = Callable[[str, int, int | None], None]
Item = TypeVar("Item")
Result = TypeVar("Result")

_POOL = "welltempered"  # starts the names of its threads
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_remarks: ContextVar[list[str] | None] = ContextVar("remarks", default=None)


def threads() -> int:
    """How many cores one computation may use: $WELLTEMPERED_THREADS, else all that this process may run on."""
    wanted = os.environ.get("WELLTEMPERED_THREADS", "").strip()
    if not wanted:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not wanted.isdecimal() or int(wanted) < 1:
        raise RequestError(f"WELLTEMPERED_THREADS is {wanted!r}: give a whole number from 1")
    return int(wanted)


@cache
def _pool(count: int, process: int) -> ThreadPoolExecutor:
    """It is kept, as starting threads takes longer than many a piece. A forked process has none of them."""
    return ThreadPoolExecutor(count, _POOL)


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """`map` on threads, in order. Few pieces are in flight, so Ctrl-C waits only for those."""
    pieces = list(items)
    count = min(threads(), len(pieces))
    # A piece that waited for others in the same pool could wait for ever.
    if count <= 1 or current_thread().name.startswith(_POOL):
        yield from map(work, pieces)
        return
    pool = _pool(threads(), os.getpid())
    pending: deque[Future[Result]] = deque()
    try:
        for piece in pieces:
            pending.append(pool.submit(work, piece))
            if len(pending) > 2 * count:
                yield _first(pending)
        while pending:
            yield _first(pending)
    finally:
        wait([future for future in pending if not future.cancel()])


def _first(pending: "deque[Future[Result]]") -> Result:
    result = pending[0].result()
    pending.popleft()
    return result


def spans(count: int, length: int) -> list[slice]:
    """Cuts `range(count)` into pieces of at most this length.

    >>> spans(5, 3)
    [slice(0, 3, None), slice(3, 5, None)]
    """
    return [slice(start, min(start + length, count)) for start in range(0, count, length)]


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Call `listener(stage, done, total)` as work advances. The total is None where it is not known ahead."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def reporting_on(subject: str) -> Iterator[None]:
    """Puts a subject, such as a label, before each stage that is reported."""
    outer = _listener.get()

    def listener(stage: str, done: int, total: int | None) -> None:
        if outer is not None:
            outer(f"{subject}, {stage}", done, total)

    with listening(listener):
        yield


@contextmanager
def collecting_remarks() -> Iterator[list[str]]:
    """The list fills with sentences on how a request was read, where it could have meant something else."""
    remarks: list[str] = []
    token = _remarks.set(remarks)
    try:
        yield remarks
    finally:
        _remarks.reset(token)


def remark(text: str) -> None:
    """Adds a sentence to the remarks, if anyone is collecting them."""
    if (remarks := _remarks.get()) is not None and text not in remarks:
        remarks.append(text)


def report(stage: str, done: int, total: int | None = None) -> None:
    """Tells the listener, if there is one, how far a stage has come."""
    listener = _listener.get()
    if listener is not None:
        listener(stage, done, total)
