"""Work on a long stream of entries with all cores, while only a few of them are in memory."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from welltempered.processes import in_processes

Item = TypeVar("Item")
Result = TypeVar("Result")

CHUNK_SIZE = 40_000  # in rows, roughly
ENTRY_ROWS, ROW_BYTES = 10, 500  # what any entry counts for, and the memory that counts as a row
LEAST_ITEMS = 32  # fewer do not pay for a process
ITEMS_PER_MESSAGE = 16


def _chunks(items: Iterable[Item], size: Callable[[Item], int]) -> Iterator[list[Item]]:
    chunk, total = [], 0
    for item in items:
        chunk.append(item)
        total += size(item)
        if total >= CHUNK_SIZE:
            yield chunk
            chunk, total = [], 0
    yield chunk


def side_by_side(
    work: Callable[[Item], Result], items: Iterable[Item], size: Callable[[Item], int]
) -> Iterator[tuple[Item, Result]]:
    """Each item with its result, in order. `work` may run in a forked process, and so must not use a catalogue."""
    for chunk in _chunks(items, size):
        if len(chunk) < LEAST_ITEMS:
            yield from ((item, work(item)) for item in chunk)
            continue
        groups = [chunk[start : start + ITEMS_PER_MESSAGE] for start in range(0, len(chunk), ITEMS_PER_MESSAGE)]
        for group, results in zip(groups, in_processes(lambda group: list(map(work, group)), groups), strict=True):
            yield from zip(group, results, strict=True)
