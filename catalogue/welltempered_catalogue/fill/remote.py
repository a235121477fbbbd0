"""The side of a fill that runs inside a Dask worker. Each of its threads keeps one worker process, and watches it."""

import os
import tempfile
import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from distributed import get_worker

import welltempered
from welltempered import engine
from welltempered.complexes import cache
from welltempered.family import ComplexKey, Task
from welltempered.newforms.solving import top_degree
from welltempered.reading.machine import shared_memory
from welltempered.routes.table import resolutions_needed
from welltempered_catalogue.fill.orders import Ending, Order, Outcome
from welltempered_catalogue.fill.worker import RETIRING_BYTES, WATCH_SECONDS, Worker

Entries = dict[str, bytes]  # files of the cache of one-time work, by name

_thread = threading.local()


def resolution_files(order: Order) -> list[Path]:
    """The files of this machine's cache that hold the resolutions which an order needs."""
    return [entry.path for entry in resolutions_needed(order.work)] if isinstance(order.work, Task) else []


def cache_files(order: Order) -> list[Path]:
    """The one-time work that an order uses or makes, as files of this machine's cache."""
    if isinstance(order.work, ComplexKey):
        return engine.cache_files(order.work, order.degrees)
    degrees = order.work.degrees if isinstance(order.work, Task) else [top_degree(order.work.family)]
    complexes = [path for key in order.needs for path in engine.cache_files(key, degrees)]
    return [*complexes, *resolution_files(order)]


def install(entries: Mapping[str, bytes]) -> None:
    """Put entries into this machine's cache. Where that fails they are computed again, which only costs time."""
    for name, data in entries.items():
        path = cache.folder() / Path(name).name
        with suppress(OSError):
            if path.exists() and path.stat().st_size == len(data):
                continue
            path.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(".part", dir=path.parent) as folder:
                (Path(folder) / "entry").write_bytes(data)
                os.replace(Path(folder) / "entry", path)


def run(
    order: Order, version: str, memory: float | None, job_seconds: float, *shipped: Entries
) -> tuple[Outcome, Entries]:
    """Carry out an order. Returns its outcome, and the one-time work that the fill did not send."""
    if version != welltempered.__version__:
        raise RuntimeError(f"a Dask worker has welltempered {welltempered.__version__} and the fill has {version}")
    sent = {name: data for entries in shipped for name, data in entries.items()}
    install(sent)
    host = get_worker()
    if memory is None:
        memory = (host.memory_manager.memory_limit or shared_memory()) / host.state.nthreads
    worker: Worker | None = getattr(_thread, "worker", None)
    if worker is None or not worker.is_alive:
        worker = _thread.worker = Worker()
    worker.begin(order, 1)
    key = host.get_current_task()
    while (outcome := worker.outcome(job_seconds)) is None:
        task = host.state.tasks.get(key)
        # Dask cannot stop a thread. It marks the task when its fill has stopped or died.
        if task is None or task.state == "cancelled" or host.status.name.startswith("clos"):
            return worker.abort(Ending.FAILED, "cancelled"), {}
        if worker.memory() > memory:
            return worker.abort_for_memory(memory), {}
        worker.connection.poll(WATCH_SECONDS)
    if outcome.ending is not Ending.DONE or worker.memory() > min(RETIRING_BYTES, memory / 2):
        worker.end()
    made = cache_files(order) if isinstance(order.work, ComplexKey) else []
    if order.only_resolutions:
        made = resolution_files(order)
    return outcome, {path.name: path.read_bytes() for path in made if path.name not in sent and path.exists()}


def resolve(order: Order, version: str, memory: float | None, job_seconds: float, *shipped: Entries) -> Entries:
    """The resolutions that an order needs and was not sent. If this fails, the job reports the fault."""
    return run(replace(order, only_resolutions=True, stored=()), version, memory, job_seconds, *shipped)[1]
