"""What a long computation in this process owes the terminal: progress on standard error, and a prompt Ctrl-C."""

import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import click

from welltempered.errors import TooLargeError
from welltempered.runtime import collecting_remarks, listening

MOST_REMARKS = 10
# Seconds before the first line of progress, and between later ones.
TERMINAL_WAIT, TERMINAL_PERIOD = 0.5, 0.1
LOG_WAIT, LOG_PERIOD = 2, 10


class Progress:
    """On a terminal, one line that is redrawn. In a log, a new line now and then. Quick work shows nothing."""

    def __init__(self) -> None:
        self.redraws = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self.start = time.monotonic()
        self.due = self.start + (TERMINAL_WAIT if self.redraws else LOG_WAIT)
        self.drawn = False

    def __call__(self, stage: str, done: int, total: int | None) -> None:
        now = time.monotonic()
        if now < self.due:
            return
        self.due = now + (TERMINAL_PERIOD if self.redraws else LOG_PERIOD)
        minutes, seconds = divmod(int(now - self.start), 60)
        line = f"[{minutes}:{seconds:02}] {stage}: {done:,}" + ("" if total is None else f" of {total:,}")
        if self.redraws:
            with suppress(OSError):
                width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
                self._write(f"\r{line[: width - 1]}\x1b[K")
            self.drawn = True
        else:
            self._write(line + "\n")

    def clear(self) -> None:
        """Wipes the line from a terminal, so that results can be printed."""
        if self.drawn:
            self._write("\r\x1b[K")

    @staticmethod
    def _write(text: str) -> None:
        # A job that ignores a hang-up outlives its terminal.
        with suppress(OSError):
            os.write(sys.stderr.fileno(), text.encode())


@contextmanager
def showing_progress() -> Iterator[Progress]:
    """Shows on standard error the progress that the work inside reports."""
    progress = Progress()
    try:
        with listening(progress):
            yield progress
    finally:
        progress.clear()


@contextmanager
def showing_remarks() -> Iterator[None]:
    """Around the reading of a request: says how it was read. A refusal stays one line."""
    with collecting_remarks() as remarks:
        try:
            yield
        except TooLargeError as error:
            raise TooLargeError(". ".join([str(error), *remarks[-1:]])) from None
    for text in remarks[:MOST_REMARKS]:
        click.echo(f"welltempered: {text}", err=True)


@contextmanager
def stopping_at_once() -> Iterator[None]:
    """Let Ctrl-C end the process itself, since Python sees no signal until FLINT or a kernel returns.

    Nothing needs undoing: the cache is written atomically, and its locks end with the process.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    # A shell starts a background job with Ctrl-C ignored.
    before = signal.getsignal(signal.SIGINT)
    signal.signal(signal.SIGINT, signal.SIG_IGN if before == signal.SIG_IGN else signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
