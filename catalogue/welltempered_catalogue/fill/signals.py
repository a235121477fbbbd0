"""How Ctrl-C, a hang-up or a scheduler's SIGTERM ends a fill: cleanly if it can, and within two seconds in any case."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from welltempered import _native

GRACE_MILLISECONDS = 1600  # for a clean end. Then the process exits as if killed, which loses nothing that is committed
_STOPS = (signal.SIGHUP, signal.SIGINT, signal.SIGTERM)
_FAREWELL = "welltempered: stopped by a signal. What was stored is intact: the same command continues.\n"


class _Interrupt(BaseException):
    """Unwinds the fill from wherever a signal has found it."""


class Signals:
    """Catches the signals that stop a fill, unless they are ignored. `number` is the first that came."""

    def __init__(self) -> None:
        self.number: int | None = None
        self._interrupts = False

    def _note(self, number: int, frame: object) -> None:
        if self.number is None:
            self.number = number
            if self._interrupts:
                raise _Interrupt

    @contextmanager
    def watching(self) -> Iterator[None]:
        """A signal ends the block at once, with no error. Only the main thread hears of signals."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return
        numbers = [number for number in _STOPS if signal.getsignal(number) != signal.SIG_IGN]
        signal.pthread_sigmask(signal.SIG_UNBLOCK, numbers)  # a process inherits what its parent has blocked
        with _watchdog(numbers), ExitStack() as handlers:
            try:
                for number in numbers:
                    handlers.callback(signal.signal, number, signal.signal(number, self._note) or signal.SIG_DFL)
                self._interrupts = True
                yield
            except (_Interrupt, Exception):
                # From within a function that SQLite has called, the interrupt comes out as an error of SQLite.
                if self.number is None or not self._interrupts:
                    raise
            finally:
                self._interrupts = False

    @contextmanager
    def deferred(self) -> Iterator[None]:
        """Within the block a signal only sets `number`, so that it can end between two commits."""
        self._interrupts = False
        yield
        self._interrupts = True
        if self.number is not None:
            raise _Interrupt


@contextmanager
def _watchdog(numbers: list[signal.Signals]) -> Iterator[None]:
    """Python runs no handler during a long call of PARI, FLINT or SQLite, so a thread in C++ keeps the time."""
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    arguments = reading, list(map(int, numbers)), GRACE_MILLISECONDS, _FAREWELL
    thread = threading.Thread(target=_native.exit_after_signal, args=arguments, daemon=True)
    thread.start()
    before = signal.set_wakeup_fd(writing)
    try:
        yield
    finally:
        signal.set_wakeup_fd(before)
        os.close(writing)
        thread.join()
        os.close(reading)
