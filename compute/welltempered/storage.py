"""Files in the cache folder: arrays in a zip file with checksums, written atomically and read without pickle."""

import hashlib
import os
import sys
import tempfile
import time
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

Arrays = dict[str, np.ndarray]

INTERVAL = 30.0  # seconds between checkpoints, at least
SHARE = 0.05  # of the time that goes to writing them, at most
STALE = 30 * 86400  # seconds, after which one that nobody has resumed is deleted

_DAMAGE = (OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)


@dataclass
class _Work:
    start: float = field(default_factory=time.monotonic)
    finished: list[Path] = field(default_factory=list)


_work: ContextVar[_Work | None] = ContextVar("work", default=None)


def folder() -> Path:
    """$WELLTEMPERED_CACHE, or else the user's cache folder."""
    if chosen := os.environ.get("WELLTEMPERED_CACHE"):
        return Path(chosen).expanduser()
    usual = "Library/Caches" if sys.platform == "darwin" else ".cache"
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / usual) / "welltempered"


def read(path: Path, key: str) -> Arrays | None:
    """None where the file is missing or damaged."""
    try:
        with zipfile.ZipFile(path) as archive:
            if archive.read("key").decode() != key or archive.testzip() is not None:
                return None
            names = [name for name in archive.namelist() if name != "key"]
            return {name: np.lib.format.read_array(archive.open(name), allow_pickle=False) for name in names}
    except _DAMAGE:
        return None


def write(path: Path, key: str, arrays: Arrays, compressed: bool = True) -> None:
    """Puts the arrays with their key into a file, which appears whole or not at all."""
    handle, temporary = tempfile.mkstemp(".part", path.stem, path.parent)
    method = zipfile.ZIP_DEFLATED if compressed else zipfile.ZIP_STORED
    try:
        with os.fdopen(handle, "wb") as file, zipfile.ZipFile(file, "w", method, compresslevel=1) as archive:
            archive.writestr("key", key)
            for name, array in arrays.items():
                with archive.open(name, "w", force_zip64=True) as member:
                    np.lib.format.write_array(member, array, allow_pickle=False)
        os.chmod(temporary, 0o644)
        os.replace(temporary, path)
    finally:
        Path(temporary).unlink(missing_ok=True)


class Checkpoint:
    """The state of one long piece of work. The key must determine the work, so that resuming changes no result."""

    def __init__(self, key: str) -> None:
        self._key, self._due = key, time.monotonic() + INTERVAL
        self._path = folder() / f"checkpoint-{key.split()[0]}-{hashlib.sha256(key.encode()).hexdigest()[:24]}.npz"

    def load(self) -> Arrays | None:
        """The state that was saved last, or None."""
        return read(self._path, self._key)

    def offer(self, state: Callable[[], Arrays]) -> None:
        """Saves the state if that is due."""
        if time.monotonic() >= self._due:
            self._save(state)

    def _save(self, state: Callable[[], Arrays]) -> None:
        start = time.monotonic()
        with suppress(OSError):
            self._path.parent.mkdir(parents=True, exist_ok=True)
            write(self._path, self._key, state(), compressed=False)
            for other in self._path.parent.glob("checkpoint-*"):
                if other.stat().st_mtime < time.time() - STALE:
                    other.unlink()
        self._due = time.monotonic() + max(INTERVAL, (time.monotonic() - start) / SHARE)

    def finish(self, state: Callable[[], Arrays]) -> None:
        """Within `resumable` work that has grown long, the last state is kept until that ends."""
        if (work := _work.get()) is None:
            _remove(self._path)
        elif self._path.exists() or time.monotonic() >= work.start + INTERVAL:
            self._save(state)
            work.finished.append(self._path)


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


@contextmanager
def resumable() -> Iterator[None]:
    """Work with several long parts. If it is stopped, the parts that it has finished are not done again."""
    if _work.get() is not None:
        yield
        return
    token = _work.set(work := _Work())
    try:
        yield
    finally:
        _work.reset(token)
    for path in work.finished:
        _remove(path)
