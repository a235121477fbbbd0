"""Runs plain Python side by side, which threads would not speed up: the walks of several complexes, or the slabs."""

import multiprocessing
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from functools import partial
from multiprocessing.connection import Connection, wait
from typing import TypeVar

from welltempered.child import Child
from welltempered.errors import reporting_memory
from welltempered.runtime import threads

Item = TypeVar("Item")
Result = TypeVar("Result")

_has_share: ContextVar[bool] = ContextVar("has_share", default=False)


def _serve(work: Callable[[Item], Result], share: Sequence[Item], pipe: Connection) -> None:
    _has_share.set(True)
    for item in share:
        try:
            with reporting_memory():
                outcome: Result | Exception = work(item)
        except Exception as error:
            outcome = error
        pipe.send(outcome)


def in_processes(work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
    """`map`, with a run of neighbouring items for each core. The processes are forked, so only results are copied."""
    count = min(threads(), len(items))
    # A process that is one of several already, here or in a user's pool, has only its own core.
    if count <= 1 or _has_share.get() or multiprocessing.current_process().daemon:
        yield from map(work, items)
        return
    owed: dict[Child, list[int]] = {}  # the places of the results that each child has yet to send
    try:
        for i in range(count):
            places = list(range(len(items) * i // count, len(items) * (i + 1) // count))
            owed[Child.fork(partial(_serve, work, [items[place] for place in places]))] = places
        results: dict[int, Result] = {}
        for wanted in range(len(items)):
            while wanted not in results:
                _receive(owed, results)
            yield results.pop(wanted)
    finally:
        for child in owed:
            child.end()


def _receive(owed: dict[Child, list[int]], results: dict[int, Result]) -> None:
    """Waits for at least one more result. The first error or death of any child is raised at once."""
    ready = wait([child.connection for child, places in owed.items() if places])
    for child, places in owed.items():
        if child.connection in ready:
            outcome = child.receive()
            if isinstance(outcome, Exception):
                raise outcome
            results[places.pop(0)] = outcome
