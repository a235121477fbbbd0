"""Keeps one-time work on disk: arrays in a zip file with checksums, written atomically and read without pickle."""

import fcntl
import hashlib
import os
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any, TypeVar, get_type_hints

import numpy as np

# Change this with any change to what is stored or to the choice of representatives: entries refer to one another.
VERSION = 1

Entry = TypeVar("Entry")
_DAMAGE = (OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)


def folder() -> Path:
    """$WELLTEMPERED_CACHE, or else the user's cache folder."""
    if chosen := os.environ.get("WELLTEMPERED_CACHE"):
        return Path(chosen).expanduser()
    usual = "Library/Caches" if sys.platform == "darwin" else ".cache"
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / usual) / "welltempered"


def path_of(key: str) -> Path:
    return folder() / f"v{VERSION}-{key.split()[0]}-{hashlib.sha256(key.encode()).hexdigest()[:24]}.npz"


def _arrays(value: Any, name: str) -> Iterator[tuple[str, np.ndarray]]:
    if is_dataclass(value):
        for field in fields(value):
            yield from _arrays(getattr(value, field.name), f"{name}.{field.name}")
    elif value.dtype == object:
        yield name + ":long", np.array([hex(x).encode() for x in value.ravel()], "S").reshape(value.shape)
    else:
        yield name, value


def _rebuilt(kind: Any, name: str, arrays: dict[str, np.ndarray]) -> Any:
    if is_dataclass(kind) and isinstance(kind, type):
        hints = get_type_hints(kind)
        return kind(**{f.name: _rebuilt(hints[f.name], f"{name}.{f.name}", arrays) for f in fields(kind)})
    if name in arrays:
        return arrays[name]
    texts = arrays[name + ":long"]
    return np.array([int(x, 16) for x in texts.ravel().tolist()], object).reshape(texts.shape)


def load(kind: type[Entry], key: str) -> Entry | None:
    """None where the entry is missing or damaged."""
    try:
        with zipfile.ZipFile(path_of(key)) as archive:
            if archive.read("key").decode() != key or archive.testzip() is not None:
                return None
            names = [name for name in archive.namelist() if name != "key"]
            arrays = {name: np.lib.format.read_array(archive.open(name), allow_pickle=False) for name in names}
        return _rebuilt(kind, "entry", arrays)
    except _DAMAGE:
        return None


def _store(entry: object, key: str) -> None:
    path = path_of(key)
    handle, temporary = tempfile.mkstemp(".part", path.stem, path.parent)
    try:
        with (
            os.fdopen(handle, "wb") as file,
            zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        ):
            archive.writestr("key", key)
            for name, array in _arrays(entry, "entry"):
                with archive.open(name, "w", force_zip64=True) as member:
                    np.lib.format.write_array(member, array, allow_pickle=False)
        os.chmod(temporary, 0o644)
        os.replace(temporary, path)
    finally:
        Path(temporary).unlink(missing_ok=True)


@contextmanager
def _locked(key: str) -> Iterator[None]:
    with ExitStack() as stack:
        with suppress(OSError):
            folder().mkdir(parents=True, exist_ok=True)
            fcntl.flock(stack.enter_context(path_of(key).with_suffix(".lock").open("a")), fcntl.LOCK_EX)
        yield


def cached(kind: type[Entry], key: str, build: Callable[[], Entry]) -> Entry:
    """The entry, a dataclass of arrays. Only one process builds it; a cache that cannot be written only costs time."""
    entry = load(kind, key)
    if entry is None:
        with _locked(key):
            entry = load(kind, key)
            if entry is None:
                entry = build()
                with suppress(OSError):
                    _store(entry, key)
    return entry
