"""The pool of a Dask scheduler. No file system is shared: one-time work passes through the fill's own cache."""

import json
import queue
import time
import warnings
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any
from uuid import uuid4

import welltempered
from welltempered.errors import RequestError
from welltempered.reading.typed import shown
from welltempered_catalogue.fill.orders import Ending, Order, Outcome

try:
    from distributed import Client, Future, KilledWorker
    from distributed.comm.addressing import get_address_host_port

    from welltempered_catalogue.fill import remote
except ModuleNotFoundError as missing:
    raise RequestError(f"--scheduler needs Dask ({missing}): install the extra welltempered[cluster]") from None

CONNECT_SECONDS = 15
RECOUNT_SECONDS = 2


def _address(given: str) -> str:
    """Checked here, as Dask would wait for ever for a missing file, and long for a malformed address."""
    address = given.strip()
    try:
        if given.endswith(".json") or Path(given).is_file():
            address = json.loads(Path(given).read_text())["address"]
        host, port = get_address_host_port(address)
        if not host or not 0 < port < 2**16:
            raise ValueError("it needs a host and a port")
    except FileNotFoundError:
        raise RequestError(f"the scheduler file {shown(given)} does not exist: start `dask scheduler` first") from None
    except (ValueError, TypeError, KeyError, OSError) as error:
        raise RequestError(
            f"--scheduler {shown(given)} cannot be used ({error}): "
            "give an address such as tcp://127.0.0.1:8786, or a scheduler file"
        ) from None
    return address


class _Client(Client):
    def __del__(self) -> None:
        """The pool closes its client. Dask's own finaliser blocks for half a minute on one that never connected."""


def _connect(address: str) -> Any:
    try:
        return _Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # Dask has no class of its own for a refused or badly encrypted connection
        raise OSError(f"cannot reach the Dask scheduler at {shown(address)}: {error}") from None


class ClusterPool:
    """It keeps one job in flight for each thread of the cluster, however many workers come and go."""

    def __init__(self, address: str, memory: float | None, job_seconds: float) -> None:
        self._client = _connect(_address(address))
        self._terms = (welltempered.__version__, memory, job_seconds)
        self._running: dict[str, tuple[str, Future]] = {}  # by label, with the address of the worker chosen
        self._entries: dict[str, Future] = {}
        self._ended: queue.SimpleQueue[tuple[str, Outcome, remote.Entries]] = queue.SimpleQueue()
        self._threads: Counter[str] = Counter()
        self._counted = 0.0
        self._fault = ""

    def has_room(self, size: float) -> bool:
        """Whether a thread of the cluster is free. The job's size plays no part."""
        return len(self._running) < self._threads.total()

    def start(self, order: Order, waiting: int) -> None:
        """Submits a job to the worker with the most free threads, after any resolutions that it lacks."""
        # Left to itself, Dask would queue the job behind another on a worker that has its one-time work already.
        [(address, _)] = (self._threads - Counter(address for address, _ in self._running.values())).most_common(1)
        label, place = order.label, {"workers": [address], "allow_other_workers": True}
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            if lacking := [path.name for path in remote.resolution_files(order) if not self._has(path)]:
                # A task of its own, for which the other jobs that need these resolutions wait too.
                arguments = (order, *self._terms, *self._shipped(order))
                resolved = self._client.submit(remote.resolve, *arguments, key=f"resolve-{uuid4().hex}", **place)
                resolved.add_done_callback(self._keep)
                self._entries |= dict.fromkeys(lacking, resolved)
            arguments = (order, *self._terms, *self._shipped(order))
            future = self._client.submit(remote.run, *arguments, key=f"job-{uuid4().hex}", **place)
        self._running[label] = address, future
        future.add_done_callback(lambda future: self._fetch(label, future))

    def _has(self, path: Path) -> bool:
        return path.name in self._entries or path.exists()

    def _shipped(self, order: Order) -> list[Future]:
        return list(dict.fromkeys(self._entry(path) for path in remote.cache_files(order) if self._has(path)))

    @staticmethod
    def _keep(resolved: Future) -> None:
        """Keeps finished resolutions in the cache, for the next fill. A failure reaches the jobs that wait for it."""
        if resolved.status == "finished":
            remote.install(resolved.result())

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
        except KilledWorker:
            outcome, entries = Outcome(Ending.FAILED, "each Dask worker that ran it was lost"), {}
        except BaseException as error:
            # A job's own faults come as outcomes. This one is the cluster's, and would fail every job in turn.
            self._fault = f"{type(error).__name__}: {error}"
            return
        self._ended.put((label, outcome, entries))

    def collect(self, timeout: float) -> list[tuple[str, Outcome]]:
        """The jobs that have ended, by label, within `timeout` seconds. Their one-time work enters the cache."""
        ended: list[tuple[str, Outcome]] = []
        with suppress(queue.Empty):
            while True:
                label, outcome, entries = self._ended.get(timeout=0 if ended else timeout)
                self._running.pop(label)[1].release()
                remote.install(entries)
                ended.append((label, outcome))
        fault = self._fault
        if fault or time.monotonic() - self._counted > (RECOUNT_SECONDS if self._threads else 0):
            self._recount()
        if fault and not ended:
            raise OSError(f"the Dask cluster cannot run jobs ({fault}): install this welltempered on every machine")
        return ended

    def _recount(self) -> None:
        try:
            if self._client.status != "running":
                raise OSError("the connection is closed")
            counts = self._client.sync(self._client.scheduler.ncores, callback_timeout=CONNECT_SECONDS)
        except (OSError, AttributeError) as error:
            raise OSError(f"lost the Dask scheduler ({error}). What was stored is intact: run the fill again") from None
        self._threads, self._counted = Counter(counts), time.monotonic()

    def activity(self) -> str:
        """How many jobs are running, or that the cluster has no workers yet, in words."""
        return f"{len(self._running)} running" if self._threads else "waiting for Dask workers"

    def close(self) -> None:
        """Closes the connection to the scheduler."""
        with suppress(OSError):
            self._client.close(timeout=2)
