"""Caches whose entries outlive their eviction as small notes, and pass from one worker to the others.

A range asks for its lower levels again and again. With these, each is solved once, whichever worker came to it.
"""

import pickle
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable
from functools import update_wrapper
from typing import Any, Generic, TypeVar

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")
Note = tuple[tuple[str, Hashable], bytes]  # a function's name with its argument, and what is kept of the value

MOST_BYTES = 2**25  # of the notes in one process

_notes: OrderedDict[tuple[str, Hashable], bytes] = OrderedDict()
_caches: "list[Remembered[Any, Any]]" = []
_size = 0


def learn(notes: Iterable[Note]) -> None:
    """Keeps some notes, and drops those that have been unused for longest where there are too many."""
    global _size
    for name, data in notes:
        _size += len(data) - len(_notes.pop(name, b""))
        _notes[name] = data
    while _size > MOST_BYTES:
        _size -= len(_notes.popitem(last=False)[1])


def news() -> list[Note]:
    """The notes of the values that this process has computed since it was last asked, and still holds."""
    return [note for cache in _caches for note in cache.news()]


def _itself(value: Any) -> Any:
    return value


class Remembered(Generic[Key, Value]):
    """A function of one argument that keeps its latest `size` values.

    `summary` gives the plain values from which `revive(key, summary)` makes a value again, or None for no note.

    >>> square = Remembered(lambda x: print("computing") or x * x, size=1)
    >>> square(2), square(3), square(2)
    computing
    computing
    (4, 9, 4)
    """

    def __init__(
        self,
        compute: Callable[[Key], Value],
        size: int,
        summary: Callable[[Value], object] = _itself,
        revive: Callable[[Key, Any], Value] | None = None,
    ) -> None:
        update_wrapper(self, compute)
        self._compute, self._size, self._summary, self._revive = compute, size, summary, revive
        self._name = f"{compute.__module__}.{compute.__qualname__}"
        self._values: OrderedDict[Key, Value] = OrderedDict()
        self._unnoted: set[Key] = set()
        _caches.append(self)

    def __call__(self, key: Key) -> Value:
        if key in self._values:
            self._values.move_to_end(key)
            return self._values[key]
        if (data := _notes.get((self._name, key))) is not None:
            _notes.move_to_end((self._name, key))
            value: Value = self._revive(key, pickle.loads(data)) if self._revive else pickle.loads(data)
        else:
            value = self._compute(key)
            self._unnoted.add(key)
        self._values[key] = value
        if len(self._values) > self._size:
            self._note(oldest := next(iter(self._values)))
            del self._values[oldest]
        return value

    def _note(self, key: Key) -> list[Note]:
        """Keeps and returns the note of a value that was computed here, unless that has been done."""
        summary = self._summary(self._values[key]) if key in self._unnoted else None
        self._unnoted.discard(key)
        notes: list[Note] = [] if summary is None else [((self._name, key), pickle.dumps(summary))]
        learn(notes)
        return notes

    def news(self) -> list[Note]:
        """The notes that have not been made yet."""
        return [note for key in list(self._unnoted) for note in self._note(key)]

    def cache_clear(self) -> None:
        """Forgets its values and their notes."""
        global _size
        self._values.clear()
        self._unnoted.clear()
        for name in [name for name in _notes if name[0] == self._name]:
            _size -= len(_notes.pop(name))


def remembered(
    size: int, summary: Callable[[Any], object] = _itself, revive: Callable[[Any, Any], Any] | None = None
) -> Callable[[Callable[[Key], Value]], Remembered[Key, Value]]:
    """The decorator that makes a function `Remembered`."""
    return lambda compute: Remembered(compute, size, summary, revive)
