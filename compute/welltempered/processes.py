"""Runs plain Python side by side, which threads would not speed up: the levels of a range, or the walks of complexes.

The processes are forked, so the work itself is not copied, and only its items and results travel.
"""

import gc
import io
import math
import multiprocessing
import os
import pickle
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from multiprocessing.connection import Connection, wait
from typing import Any, Generic, Literal, TypeVar

from welltempered import remembering
from welltempered.child import Child, ChildDiedError
from welltempered.errors import ComputationError, reporting_memory
from welltempered.runtime import listening, report, threads

Item = TypeVar("Item")
Result = TypeVar("Result")
Kind = Literal["progress", "result", "error"]  # of a child's message

WARMING_SECONDS = 0.1  # of quick jobs that are done before any fork, so that all the workers inherit their caches
QUICK_SECONDS = 0.5  # by its estimate, a job that may be one of those
THREADED_SECONDS = 1  # by its estimate, a job that can use more than one core
KIN_SECONDS = 0.9  # by their estimates, the most that one worker is given at once
REPORT_SECONDS = 0.05  # between two reports of a worker's progress
MARGIN = 3  # an estimate of memory may be this many times too low
AHEAD_JOBS, AHEAD_BYTES = 64, 2**26  # the results that may wait for an earlier one, for each core


def packed(message: object, shared: Sequence[object]) -> bytes:
    """The `shared` objects were there at the fork, and travel by number: a user's function cannot be pickled."""
    numbers = {id(each): number for number, each in enumerate(shared) if each is not None}
    if not numbers:
        return pickle.dumps(message, pickle.HIGHEST_PROTOCOL)

    class Pickler(pickle.Pickler):
        def persistent_id(self, value: object) -> int | None:
            return numbers.get(id(value))

    data = io.BytesIO()
    Pickler(data, pickle.HIGHEST_PROTOCOL).dump(message)
    return data.getvalue()


def unpacked(data: bytes, shared: Sequence[object]) -> Any:
    """The message that was `packed` with these shared objects."""

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, number: int) -> object:
            return shared[number]

    return Unpickler(io.BytesIO(data)).load()


def failure(error: Exception) -> tuple[Exception, str]:
    """An error that is being handled, in a form that survives pickling, with its traceback."""
    trace = traceback.format_exc()
    try:
        return pickle.loads(pickle.dumps(error)), trace
    except Exception:
        return ComputationError(f"{type(error).__name__}: {error}"), trace


def result_of(kind: Kind, value: Any) -> Any:
    """The result that a child has sent. Its `failure` is raised."""
    if kind == "error":
        error, trace = value
        raise error from ChildProcessError(f"in the process that computed it:\n{trace}")
    return value


def _serve(work: Callable[[Item], Result], shared: Sequence[object], pipe: Connection) -> None:
    """A worker's life: it is sent some items with its number of cores, and answers for each item in turn.

    The notes of what the workers have `remembered` come with the items, and go with the answers.
    """
    from threadpoolctl import ThreadpoolController

    gc.freeze()  # a collection would copy every page that is shared with the parent
    libraries, due = ThreadpoolController(), 0.0

    def listen(stage: str, done: int, total: int | None) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + REPORT_SECONDS
            pipe.send(("progress", packed((stage, done, total), ()), []))

    while True:
        items, cores, notes = unpacked(pipe.recv(), shared)
        remembering.learn(notes)
        os.environ["WELLTEMPERED_THREADS"] = str(cores)
        libraries.limit(limits=cores)
        for item in items:
            due = time.monotonic() + REPORT_SECONDS
            try:
                with listening(listen), reporting_memory():
                    answer = "result", packed(work(item), shared)
            except Exception as error:
                answer = "error", packed(failure(error), ())
            pipe.send((*answer, remembering.news()))


def _cores() -> int:
    """A process in a user's pool is one of several already, and has only its own core."""
    return 1 if multiprocessing.current_process().daemon else threads()


def in_processes(work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
    """`map`, with a run of neighbouring items for each core. The items are not copied."""
    count = min(_cores(), len(items))
    if count <= 1:
        yield from map(work, items)
        return

    def work_at(place: int) -> Result:
        return work(items[place])

    owed: dict[Child, deque[int]] = {}  # the places of the results that each child has yet to send
    try:
        for i in range(count):
            child = Child.fork(partial(_serve, work_at, ()))
            owed[child] = deque(range(len(items) * i // count, len(items) * (i + 1) // count))
            child.send(packed((owed[child], 1, []), ()))
        results: dict[int, Result] = {}
        for wanted in range(len(items)):
            while wanted not in results:
                _receive(owed, results)
            yield results.pop(wanted)
    finally:
        for child in owed:
            child.end()


def _receive(owed: dict[Child, deque[int]], results: dict[int, Result]) -> None:
    """Waits for at least one more message. The first error or death of any child is raised at once."""
    ready = wait([child.connection for child, places in owed.items() if places])
    for child, places in owed.items():
        if child.connection in ready:
            kind, data, _ = child.receive()
            if kind != "progress":
                results[places.popleft()] = result_of(kind, unpacked(data, ()))


@dataclass(frozen=True)
class Job(Generic[Item]):
    """An item of work with its estimate. The bytes are those of a whole process.

    Quick jobs in a row that have one `kin` go to one worker, as they share what it keeps.
    """

    item: Item
    seconds: float = 0
    bytes: float = 0
    kin: object = None


def _batches(jobs: Iterable[Job[Item]]) -> Iterator[Job[list[Item]]]:
    """The jobs with their kin joined. An error in listing them follows all those that came before it."""
    held: Job[list[Item]] | None = None
    try:
        for job in jobs:
            if held and job.kin == held.kin and held.seconds + job.seconds <= KIN_SECONDS:
                held = Job([*held.item, job.item], held.seconds + job.seconds, max(held.bytes, job.bytes), job.kin)
                continue
            if held:
                yield held
            held = Job([job.item], job.seconds, job.bytes, job.kin)
            if job.kin is None:
                yield held
                held = None
    except Exception:
        if held:
            yield held
        raise
    if held:
        yield held


class Crew(Generic[Item, Result]):
    """Workers that take the next job as they become free, as far as the estimates fit into `memory` together.

    The `shared` objects may occur in items and results without being pickled. For each core, `ahead` results may wait
    to be taken.
    """

    def __init__(
        self,
        work: Callable[[Item], Result],
        memory: float = math.inf,
        shared: Sequence[object] = (),
        ahead: int = AHEAD_JOBS,
    ) -> None:
        self._work, self._memory, self._shared, self._ahead, self._cores = work, memory, shared, ahead, _cores()
        self._idle: list[Child] = []
        self._running: dict[Child, tuple[deque[int], Job[list[Item]]]] = {}  # with the places of the answers owed
        self._untold: dict[Child, list[remembering.Note]] = {}  # what the others have learnt since its last job
        self._upcoming: deque[Job[list[Item]]] = deque()
        self._answers: dict[int, tuple[Kind, bytes]] = {}
        self._started = self._delivered = 0
        self._error: Exception | None = None  # of the listing of the jobs, which follows all their results

    @staticmethod
    def is_of_use() -> bool:
        """Whether there are several cores, and this is the main thread, which alone may fork and be interrupted."""
        return _cores() > 1 and threading.current_thread() is threading.main_thread()

    def _list_ahead(self, jobs: Iterator[Job[list[Item]]]) -> None:
        try:
            for job in islice(jobs, self._cores - len(self._upcoming)) if self._error is None else ():
                self._upcoming.append(job)
        except Exception as error:
            self._error = error

    def _has_room(self, job: Job[list[Item]]) -> bool:
        """A job that seems too large to share the memory still runs, alone."""
        waiting = sum(len(data) for _, data in self._answers.values())
        if len(self._answers) >= self._ahead * self._cores or waiting >= AHEAD_BYTES * self._cores:
            return False
        if any(kind == "error" for kind, _ in self._answers.values()):
            return False
        taken = sum(other.bytes for _, other in self._running.values())
        return not self._running or (len(self._running) < self._cores and MARGIN * (taken + job.bytes) <= self._memory)

    def _share(self, job: Job[list[Item]]) -> int:
        """The cores of a job: more than one where it outweighs those that will run beside it, or leaves no room."""
        if job.seconds < THREADED_SECONDS:
            return 1
        beside = [*(other for _, other in self._running.values()), *self._upcoming]
        seconds = sum(other.seconds for other in beside if MARGIN * (job.bytes + other.bytes) <= self._memory)
        return max(1, round(self._cores * job.seconds / (job.seconds + seconds)))

    def _start(self, jobs: Iterator[Job[list[Item]]]) -> None:
        self._list_ahead(jobs)
        while self._upcoming and self._has_room(self._upcoming[0]):
            job = self._upcoming.popleft()
            if MARGIN * job.bytes * self._cores > self._memory:  # an idle worker keeps the memory of its last job
                while len(self._idle) > 1:
                    del self._untold[retired := self._idle.pop()]
                    retired.end()
            child = self._idle.pop() if self._idle else Child.fork(partial(_serve, self._work, self._shared))
            cores = self._share(job)
            places = deque(range(self._started, self._started + len(job.item)))
            self._running[child], self._started = (places, job), places[-1] + 1
            child.send(packed((job.item, cores, self._untold.get(child, [])), self._shared))
            self._untold[child] = []
            self._list_ahead(jobs)

    def _pass_on(self, notes: list[remembering.Note], source: Child) -> None:
        remembering.learn(notes)  # for the workers that are yet to be forked
        for child, untold in self._untold.items():
            if child is not source:
                untold += notes

    def _collect(self, timeout: float | None) -> None:
        """Takes the messages that come within this time. Only the progress of the earliest job is reported."""
        ready = wait([child.connection for child in self._running], timeout)
        for child in [child for child in self._running if child.connection in ready]:
            places, _ = self._running[child]
            try:
                kind, data, notes = child.receive()
            except ChildDiedError as error:
                kind, data, notes = "error", packed(failure(error), ()), []
            self._pass_on(notes, child)
            if kind != "progress":
                self._answers[places.popleft()] = kind, data
                if kind == "error" or not places:  # nothing starts after an error
                    del self._running[child]
                    self._idle.append(child)
            elif places[0] == self._delivered:
                report(*unpacked(data, ()))

    def results(self, jobs: Iterable[Job[Item]]) -> Generator[Result, None, None]:
        """Those of the jobs, in their order, and an error in its place. The workers end with the generator."""
        left = _batches(jobs)
        remembering.news()  # or each worker would report what it has inherited
        try:
            self._start(left)
            while self._delivered < self._started:
                self._collect(0 if self._delivered in self._answers else None)
                self._start(left)
                if self._delivered in self._answers:
                    kind, data = self._answers.pop(self._delivered)
                    self._delivered += 1
                    yield result_of(kind, unpacked(data, self._shared))
                    self._start(left)
        finally:
            for child in (*self._idle, *self._running):
                child.end()
        if self._error:
            raise self._error


def side_by_side(
    work: Callable[[Item], Result],
    jobs: Iterable[Job[Item]],
    memory: float = math.inf,
    shared: Sequence[object] = (),
    ahead: int = AHEAD_JOBS,
) -> Iterator[Result]:
    """`map` on the items of the jobs, lazily and on all cores. A short list is done in this process."""
    left, warm = iter(jobs), time.monotonic() + WARMING_SECONDS
    for job in left:
        if Crew.is_of_use() and (job.seconds > QUICK_SECONDS or time.monotonic() > warm):
            try:
                following = next(left, None)
            except Exception:
                yield work(job.item)
                raise
            if following:
                yield from Crew(work, memory, shared, ahead).results(chain((job, following), left))
                return
        yield work(job.item)
