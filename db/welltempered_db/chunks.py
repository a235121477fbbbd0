"""Work on a long stream of entries with all cores, while only a few of them are in memory."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from welltempered import processes

Item = TypeVar("Item")
Result = TypeVar("Result")

CHUNK_SIZE = 2_000  # in rows, roughly: what a worker is given at once
CHUNKS_AHEAD = 4  # for each core. Storing is slower than the workers, so a longer queue would only fill up
ENTRY_ROWS, ROW_BYTES = 10, 500  # what any entry counts for, and the memory that counts as a row


def _chunks(items: Iterable[Item], size: Callable[[Item], int]) -> Iterator[list[Item]]:
    chunk, total = [], 0
    for item in items:
        chunk.append(item)
        total += size(item)
        if total >= CHUNK_SIZE:
            yield chunk
            chunk, total = [], 0
    if chunk:
        yield chunk


def side_by_side(
    work: Callable[[Item], Result], items: Iterable[Item], size: Callable[[Item], int]
) -> Iterator[tuple[Item, Result]]:
    """Each item with its result, in order. `work` may run in a forked process, and so must not use a catalogue.

    The workers keep their caches from one chunk to the next, and go on while the caller stores the results.
    """
    waiting: deque[list[Item]] = deque()

    def jobs() -> Iterator[processes.Job[list[Item]]]:
        for chunk in _chunks(items, size):
            waiting.append(chunk)
            yield processes.Job(chunk)

    for results in processes.side_by_side(lambda chunk: list(map(work, chunk)), jobs(), ahead=CHUNKS_AHEAD):
        yield from zip(waiting.popleft(), results, strict=True)
