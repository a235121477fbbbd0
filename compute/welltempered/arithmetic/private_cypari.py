"""Loads a second copy of cypari, which shares nothing with the one that a user imports.

PARI keeps its variables, functions, defaults, known primes and random state in globals, and nearly every function
reads some of them. cypari's one binary file holds all of PARI, so a copy of that file has globals of its own.
"""

import ctypes
import importlib.util
import os
import signal
import struct
import sys
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from importlib.machinery import ExtensionFileLoader, PathFinder
from types import ModuleType
from typing import BinaryIO

from welltempered.errors import ComputationError

_OWN_NAME = "welltempered.arithmetic._pari"
_PUBLIC_NAME = "cypari._pari"
_ACTION_BYTES = 256  # holds a struct sigaction on any system
_FROM_OUTSIDE = (signal.SIGHUP, signal.SIGINT, signal.SIGQUIT, signal.SIGALRM)
_FAULTS = (signal.SIGILL, signal.SIGBUS, signal.SIGFPE, signal.SIGSEGV, signal.SIGABRT)
_ELF_64_LITTLE_ENDIAN = b"\x7fELF\x02\x01"
_CHUNK_BYTES = 1 << 18


def load() -> ModuleType:
    """A new instance of cypari's extension module. Signal handlers stay as they are, but perhaps that of SIGABRT."""
    with ExitStack() as temporary:
        path = _private_file(temporary)
        with _keeping_signals(_FROM_OUTSIDE):
            module = _imported(path)
        # After each error cypari blocks what was blocked as it started. That is harmless only for ignored signals.
        with _keeping_signals([number for number in _FROM_OUTSIDE if signal.getsignal(number) == signal.SIG_IGN]):
            module.init_cysignals()
            _recover_without_a_signal(ctypes.CDLL(path))
            on_abort = _action(signal.SIGABRT)
    # cypari raises that signal in one more case that a bug of ours could reach: `int` of a polynomial.
    if _PUBLIC_NAME not in sys.modules:
        ctypes.CDLL(None).sigaction(signal.SIGABRT, on_abort, None)
    return module


def _installed_file() -> str:
    package = importlib.util.find_spec("cypari")
    found = package and PathFinder.find_spec("_pari", package.submodule_search_locations)
    if not found or not found.origin:
        raise ModuleNotFoundError("No module named 'cypari'", name="cypari")
    return found.origin


def _private_file(temporary: ExitStack) -> str:
    """The path of a binary file of cypari that nothing else will load."""
    installed = _installed_file()
    try:
        with open(installed, "rb") as source:
            if hasattr(os, "memfd_create") and os.path.isdir("/proc/self/fd"):
                # It stays open, as the loader would take a later file of the same path for this one.
                descriptor = os.memfd_create("pari")
                path = f"/proc/self/fd/{descriptor}"
            else:
                path = os.path.join(temporary.enter_context(tempfile.TemporaryDirectory()), "_pari.so")
            with open(path, "wb") as copy:
                _copy_code(source, copy)
        return path
    except OSError as error:
        if "cypari" in sys.modules:
            raise ComputationError(f"PARI cannot be kept apart from the program's own: {error}") from error
        # No file may be written, as under `ulimit -f`. Then there is one PARI, and an import of it must fail.
        sys.modules["cypari"] = None  # type: ignore[assignment]
        return installed


def _copy_code(source: BinaryIO, copy: BinaryIO) -> None:
    """Copies a binary file up to the end of its last segment. The rest, two thirds of it, is for debuggers."""
    start, size = source.read(_CHUNK_BYTES), os.fstat(source.fileno()).st_size
    if start.startswith(_ELF_64_LITTLE_ENDIAN):
        table, entry_size, count = struct.unpack_from("<32xQ14xHH", start)
        segments = (struct.unpack_from("<8xQ16xQ", start, table + i * entry_size) for i in range(count))
        size = max(offset + length for offset, length in segments)
    source.seek(0)
    for _ in range(0, size, _CHUNK_BYTES):
        copy.write(source.read(_CHUNK_BYTES))


def _imported(path: str) -> ModuleType:
    spec = importlib.util.spec_from_loader(_OWN_NAME, ExtensionFileLoader(_OWN_NAME, path))
    assert spec and spec.loader
    has_public = _PUBLIC_NAME in sys.modules
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    if not has_public:
        sys.modules.pop(_PUBLIC_NAME, None)  # where it enters itself, and where the user's import would find it
    return module


def _recover_without_a_signal(library: ctypes.CDLL) -> None:
    """Has PARI call cypari's handler after an error, where cypari would raise SIGABRT to reach it.

    A process has one handler for that signal, and the user's cypari needs it.
    """
    handler = ctypes.c_void_p.from_buffer(_action(signal.SIGABRT))  # the first field of a struct sigaction
    ctypes.c_void_p.in_dll(library, "cb_pari_err_recover").value = handler.value


def _action(number: int) -> "ctypes.Array[ctypes.c_char]":
    """What the system does at a signal. Python's record does not show a handler that C code has installed."""
    action = ctypes.create_string_buffer(_ACTION_BYTES)
    ctypes.CDLL(None).sigaction(number, None, action)
    return action


@contextmanager
def _keeping_signals(held: Iterable[int]) -> Iterator[None]:
    """Puts back the handlers that cypari takes, and only then lets the `held` signals in."""
    actions = {number: _action(number) for number in _FROM_OUTSIDE + _FAULTS}
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, held)
    install, loading = signal.signal, threading.current_thread()
    # cypari also sets a handler through Python, which only the main thread may do. That call is dropped.
    signal.signal = lambda *given: None if threading.current_thread() is loading else install(*given)  # type: ignore[assignment]
    try:
        yield
    finally:
        signal.signal = install
        for number, action in actions.items():
            ctypes.CDLL(None).sigaction(number, action, None)
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
