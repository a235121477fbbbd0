"""Keeps one-time work on disk, as dataclasses of arrays."""

import fcntl
import hashlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any, TypeVar, get_type_hints

import numpy as np

from welltempered import storage
from welltempered.storage import folder as folder

# Change this with any change to what is stored or to the choice of representatives: entries refer to one another.
VERSION = 1

Entry = TypeVar("Entry")


def path_of(key: str) -> Path:
    """The file in which the cache keeps the entry with this key."""
    return folder() / f"v{VERSION}-{key.split()[0]}-{hashlib.sha256(key.encode()).hexdigest()[:24]}.npz"


def _arrays(value: Any, name: str) -> Iterator[tuple[str, np.ndarray]]:
    if is_dataclass(value):
        for field in fields(value):
            yield from _arrays(getattr(value, field.name), f"{name}.{field.name}")
    elif value.dtype == object:
        yield name + ":long", np.array([hex(x).encode() for x in value.ravel()], "S").reshape(value.shape)
    else:
        # An earlier release would let narrow matrices wrap, so it must not find them.
        is_narrow = value.ndim > 1 and value.dtype.kind == "i" and value.itemsize < 8
        yield f"{name}:narrow" if is_narrow else name, value


def _rebuilt(kind: Any, name: str, arrays: dict[str, np.ndarray]) -> Any:
    if is_dataclass(kind) and isinstance(kind, type):
        hints = get_type_hints(kind)
        return kind(**{f.name: _rebuilt(hints[f.name], f"{name}.{f.name}", arrays) for f in fields(kind)})
    if (found := arrays.get(name, arrays.get(name + ":narrow"))) is not None:
        return found
    texts = arrays[name + ":long"]
    return np.array([int(x, 16) for x in texts.ravel().tolist()], object).reshape(texts.shape)


def load(kind: type[Entry], key: str) -> Entry | None:
    """None where the entry is missing or damaged."""
    arrays = storage.read(path_of(key), key)
    try:
        return None if arrays is None else _rebuilt(kind, "entry", arrays)
    except (KeyError, ValueError):
        return None


def _store(entry: object, key: str) -> None:
    storage.write(path_of(key), key, dict(_arrays(entry, "entry")))


@contextmanager
def _locked(key: str) -> Iterator[None]:
    with ExitStack() as stack:
        with suppress(OSError):
            folder().mkdir(parents=True, exist_ok=True)
            lock = stack.enter_context(path_of(key).with_suffix(".lock").open("a"))
            fcntl.flock(lock, fcntl.LOCK_EX)
            # Closing alone would leave it held by any process that the user's program has forked meanwhile.
            stack.callback(fcntl.flock, lock, fcntl.LOCK_UN)
        yield


def cached(kind: type[Entry], key: str, build: Callable[[], Entry]) -> Entry:
    """The entry, a dataclass of arrays. Only one process builds it; a cache that cannot be written only costs time."""
    entry = load(kind, key)
    if entry is None:
        with _locked(key), storage.resumable():
            entry = load(kind, key)
            if entry is None:
                entry = build()
                with suppress(OSError):
                    _store(entry, key)
    return entry
