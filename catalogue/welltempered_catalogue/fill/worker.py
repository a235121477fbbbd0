"""A worker process, and the handle by which its pool watches and ends it.

A process of its own can be stopped inside any kernel, gives all its memory back, and has PARI on its main thread.
"""

import os
import sys
import time
from multiprocessing.connection import Connection

from welltempered.child import ONE_THREAD, Child, ChildDiedError
from welltempered.reading.limits import UNBOUNDED, bytes_text, duration_text
from welltempered.reading.usage import held_bytes
from welltempered.runtime import listening
from welltempered_catalogue.fill.orders import Ending, Order, Outcome

IDLE_BYTES = 150e6  # about what a worker takes before it computes
RETIRING_BYTES = 1e9  # a worker that still holds more after a job is replaced
WATCH_SECONDS = 0.1
REPORT_SECONDS = 0.5  # between two reports of a worker's progress


class Worker:
    """A process that carries out one order after another. It says when it is ready, and then how far it is."""

    def __init__(self) -> None:
        self._child = Child.spawn(_serve, environment=ONE_THREAD)
        self.connection = self._child.connection
        self._unsent: tuple[Order, int] | None = None
        self._is_ready = False
        self._started: float | None = None
        self._peak = 0
        self._bounds = UNBOUNDED
        self.stage = ""

    @property
    def is_alive(self) -> bool:
        """Whether the process still runs."""
        return self._child.is_alive

    @property
    def seconds(self) -> float:
        """How long it has had its job, not counting its own start."""
        return 0.0 if self._started is None else time.monotonic() - self._started

    def memory(self) -> int:
        """The bytes that it holds now, with its own children."""
        size = held_bytes(self._child.pid) if self._child.status is None else 0
        self._peak = max(self._peak, size)
        return size

    def begin(self, order: Order, threads: int) -> None:
        """Hands it an order, to be carried out on so many cores."""
        self._unsent, self._started, self._peak, self.stage = (order, threads), None, 0, ""
        self._bounds = order.bounds
        self._send()

    def _send(self) -> None:
        if self._is_ready and self._unsent:
            self._child.send(self._unsent)
            self._unsent, self._started = None, time.monotonic()

    def outcome(self, time_limit: float) -> Outcome | None:
        """How its job ended, or None while it is running. This does not wait."""
        try:
            while self.connection.poll():
                message = self._child.receive()
                if isinstance(message, Outcome):
                    self.memory()
                    message.peak_bytes = self._peak
                    return message
                self._is_ready, self.stage = True, message
                self._send()
        except ChildDiedError:
            if (self._child.status or 0) > 0 and not self._is_ready:
                raise OSError(f"a worker {self._child.fate} as it started: check the installation") from None
            return self.abort(Ending.FAILED, f"its worker {self._child.fate}")
        if self.seconds > time_limit:
            return self.abort(Ending.REFUSED, f"ran out of time after {duration_text(time_limit)}: raise --job-time")
        if reason := self._bounds.why_stopped(self.seconds, self.memory):
            return self.abort(Ending.REFUSED, reason)
        return None

    def abort(self, ending: Ending, error: str) -> Outcome:
        """Ends the worker, and returns the outcome of its job."""
        self.end()
        return Outcome(ending, error, seconds=self.seconds, peak_bytes=self._peak)

    def abort_for_memory(self, budget: float) -> Outcome:
        """The same for a job that has passed this many bytes."""
        return self.abort(Ending.REFUSED, f"ran out of memory, needing over {bytes_text(budget)}: raise --memory")

    def end(self) -> None:
        """Kills the process, with any that it has started."""
        self._child.end()


def _serve(connection: Connection) -> None:
    from welltempered.arithmetic.pari import pari

    sys.set_int_max_str_digits(0)
    pari()  # before numpy starts threads, which could be handed a signal while PARI has the handlers
    from threadpoolctl import ThreadpoolController

    from welltempered_catalogue.fill.work import carry_out

    last_report = 0.0

    def report(stage: str, done: int, total: int | None) -> None:
        nonlocal last_report
        if time.monotonic() - last_report > REPORT_SECONDS:
            last_report = time.monotonic()
            connection.send(f"{stage} {done}" + ("" if total is None else f"/{total}"))

    libraries = ThreadpoolController()
    connection.send("")
    while True:
        order, threads = connection.recv()
        os.environ["WELLTEMPERED_THREADS"] = str(threads)
        with libraries.limit(limits=threads), listening(report):
            connection.send(carry_out(order))
