"""The pool of a Dask scheduler. No file system is shared: one-time work passes through the fill's own cache."""

import queue
import time
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any
from uuid import uuid4

import welltempered
from welltempered.errors import RequestError
from welltempered.request.typed import shown
from welltempered_catalogue.fill.orders import Ending, Order, Outcome

try:
    from distributed import Client, Future

    from welltempered_catalogue.fill import remote
except ModuleNotFoundError as missing:
    raise RequestError(f"--scheduler needs Dask ({missing}): install the extra welltempered[cluster]") from None

CONNECT_SECONDS = 15
RECOUNT_SECONDS = 2


def _connect(address: str) -> Any:
    is_file = address.endswith(".json") or Path(address).is_file()
    # Dask would wait for ever for the file to appear.
    if is_file and not Path(address).is_file():
        raise RequestError(f"the scheduler file {shown(address)} does not exist: start `dask scheduler` first")
    try:
        place = {"scheduler_file" if is_file else "address": address}
        return Client(**place, timeout=CONNECT_SECONDS, set_as_default=False)
    except (ValueError, TypeError, KeyError) as error:
        raise RequestError(
            f"--scheduler {shown(address)} cannot be used ({error}): give an address such as tcp://127.0.0.1:8786"
        ) from None
    except OSError as error:
        raise OSError(f"cannot reach the Dask scheduler: {error}") from None


class ClusterPool:
    """It keeps one job in flight for each thread of the cluster, however many workers come and go."""

    def __init__(self, address: str, memory: float | None, job_seconds: float) -> None:
        self._client = _connect(address)
        self._terms = (welltempered.__version__, memory, job_seconds)
        self._running: dict[str, Future] = {}
        self._entries: dict[str, Future] = {}
        self._ended: queue.SimpleQueue[tuple[str, Outcome, remote.Entries]] = queue.SimpleQueue()
        self._threads, self._counted = 0, -float("inf")

    def has_room(self, size: float) -> bool:
        return len(self._running) < self._threads

    def start(self, order: Order, waiting: int) -> None:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            shipped = [self._entry(path) for path in dict.fromkeys(remote.cache_files(order)) if path.exists()]
            future = self._client.submit(remote.run, order, *self._terms, *shipped, key=f"welltempered-{uuid4().hex}")
        self._running[order.label] = future
        label = order.label
        future.add_done_callback(lambda future: self._fetch(label, future))

    def _entry(self, path: Path) -> Future:
        """A task and not scattered data, so that the scheduler can make it again when its workers are lost."""
        if path.name not in self._entries:
            entry = [(path.name, path.read_bytes())]
            self._entries[path.name] = self._client.submit(dict, entry, key=f"entry-{uuid4().hex}")
        return self._entries[path.name]

    def _fetch(self, label: str, future: Future) -> None:
        """On another thread, as it waits for the job to be run again if the worker dies with the result."""
        try:
            outcome, entries = future.result()
        except BaseException as error:
            outcome, entries = Outcome(Ending.FAILED, f"{type(error).__name__}: {error}"), {}
        self._ended.put((label, outcome, entries))

    def collect(self, timeout: float) -> list[tuple[str, Outcome]]:
        ended: list[tuple[str, Outcome]] = []
        with suppress(queue.Empty):
            while True:
                label, outcome, entries = self._ended.get(timeout=0 if ended or self._counted < 0 else timeout)
                self._running.pop(label).release()
                remote.install(entries)
                ended.append((label, outcome))
        has_failure = any(outcome.ending is Ending.FAILED for _, outcome in ended)
        if has_failure or time.monotonic() - self._counted > (RECOUNT_SECONDS if self._threads else 0):
            self._recount()
        return ended

    def _recount(self) -> None:
        """This also tells a lost scheduler, which is no fault of a job, from a failure."""
        try:
            if self._client.status != "running":
                raise OSError("the connection is closed")
            counts = self._client.sync(self._client.scheduler.ncores, callback_timeout=CONNECT_SECONDS)
        except (OSError, AttributeError) as error:
            raise OSError(f"lost the Dask scheduler ({error}). What was stored is intact: run the fill again") from None
        self._threads, self._counted = sum(counts.values()), time.monotonic()

    def activity(self) -> str:
        return f"{len(self._running)} running" if self._threads else "waiting for Dask workers"

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=2)
