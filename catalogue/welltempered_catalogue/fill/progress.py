"""A fill's progress on standard error: a bar on a terminal, and a line now and then in a log."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from tqdm import tqdm

LOG_SECONDS = 60
# There is no time to go in it: cheap jobs come first, so the rate so far says little.
_FORMAT = "{percentage:3.0f}%|{bar:20}| {n_fmt}/{total_fmt} jobs [{elapsed}]{postfix}"


class Progress:
    """Shows how many jobs are done. With `quiet` it shows only messages."""

    def __init__(self, quiet: bool = False) -> None:
        self._quiet = quiet
        self._bar: tqdm | None = None
        self._total = self._done = 0
        self._started = self._logged = time.monotonic()

    def say(self, message: str) -> None:
        """Prints a message on one line, above the bar."""
        # A log on a full disk, or a closed terminal, is no reason to stop computing.
        with suppress(OSError):
            tqdm.write(" ".join(message.split()), file=sys.stderr)

    @contextmanager
    def showing(self, total: int) -> Iterator[None]:
        """Shows the progress through so many jobs while the block runs."""
        self._total = total
        if sys.stderr.isatty() and not self._quiet:
            self._bar = tqdm(total=total, bar_format=_FORMAT, dynamic_ncols=True, miniters=0)
        try:
            yield
        finally:
            if self._bar is None:
                self._log("")
            else:
                self._bar.close()

    def update(self, done: int, activity: str) -> None:
        """Notes how many jobs have ended, and what is running."""
        self._done = done
        if self._bar is not None:
            self._bar.set_postfix_str(activity, refresh=False)
            self._bar.update(done - self._bar.n)
        elif time.monotonic() - self._logged > LOG_SECONDS:
            self._log(activity)

    def _log(self, activity: str) -> None:
        self._logged = time.monotonic()
        if not self._quiet:
            elapsed = self._logged - self._started
            self.say(
                tqdm.format_meter(self._done, self._total, elapsed, bar_format=_FORMAT, ascii=".#", postfix=activity)
            )
