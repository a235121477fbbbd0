"""The writer. It alone touches the catalogue: it hands out jobs, and commits each result whole."""

import math
import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from welltempered.family import ComplexKey
from welltempered.newforms.tasks import FormTask
from welltempered.reading.limits import Bounds
from welltempered.reading.machine import shared_memory
from welltempered.request.forms import AnyRequest
from welltempered.runtime import threads
from welltempered_catalogue.fill.forms import missing_forms, next_stage
from welltempered_catalogue.fill.jobs import Job, list_jobs
from welltempered_catalogue.fill.local import LocalPool
from welltempered_catalogue.fill.orders import Ending, Order, Outcome, Pool
from welltempered_catalogue.fill.progress import Progress
from welltempered_catalogue.fill.queue import Queue
from welltempered_catalogue.fill.shards import Shard
from welltempered_catalogue.fill.signals import Signals
from welltempered_catalogue.fill.worker import WATCH_SECONDS
from welltempered_db import files, forms, jobs, reading, writing
from welltempered_db.coverage import missing_part, stored_primes
from welltempered_db.describing import describe_pending
from welltempered_db.twists import record_twists, unsearched

MEMORY_SHARE = 0.8  # of the machine, where no budget is given
TRIES_IN_ONE_FILL = 2
# A commit costs as much as a quick job. So after the first jobs, those that end within this time share one.
SINGLE_COMMITS, COMMIT_SECONDS = 100, 0.2


@dataclass(frozen=True)
class Settings:
    """How a fill is run: the flags of the command that do not say what to compute."""

    workers: int | None = None  # one for each core
    scheduler: str | None = None
    memory: float | None = None
    max_seconds: float = math.inf
    job_seconds: float = math.inf
    attempts: int = 4
    retry_failed: bool = False
    shard: Shard | None = None

    def limits(self, bounds: Bounds) -> str:
        """What a failure is recorded under. With other limits a job deserves new attempts."""
        memory = "default" if self.memory is None else f"{self.memory:g} B"
        parts = [f"time {self.job_seconds:g} s", f"memory {memory}"]
        if bounds:
            parts.append(f"limits {bounds.seconds:g} s and {bounds.bytes:g} B")
        if self.scheduler:
            parts.append("Dask")
        return ", ".join(parts)


@dataclass
class Summary:
    """What a fill has done, and why it stopped if it did."""

    jobs: int = 0
    done: int = 0
    spaces: int = 0
    complexes: int = 0
    newspaces: set[str] = field(default_factory=set)  # those that were asked for
    forms: set[str] = field(default_factory=set)
    failed: set[str] = field(default_factory=set)
    given_up: int = 0  # those that had used up their attempts before this fill
    unsearched: int = 0  # forms whose twists were not looked for in time
    out_of_time: bool = False
    signal: int | None = None

    @property
    def pending(self) -> int:
        """The number of jobs that are neither done nor failed."""
        return self.jobs - self.done - len(self.failed) - self.given_up


@dataclass(frozen=True)
class _Run:
    """What the parts of one fill share."""

    settings: Settings
    progress: Progress
    deadline: float  # on the monotonic clock
    signals: Signals
    summary: Summary

    def has_time(self) -> bool:
        return time.monotonic() < self.deadline


def planned_jobs(path: Path, requests: Sequence[AnyRequest], settings: Settings, in_one_go: bool = False) -> list[Job]:
    """The jobs that a fill would run, in order, with their failures so far. This writes nothing."""
    if files.is_new(path):
        found = list_jobs(requests, None, in_one_go, settings.shard)
    else:
        with closing(files.open_for_reading(path)) as connection, files.transaction(connection, "DEFERRED"):
            found = list_jobs(requests, connection, in_one_go, settings.shard)
            kinds = set() if settings.retry_failed else {job.bounds for job in found}
            failures = {bounds: jobs.failures(connection, settings.limits(bounds)) for bounds in kinds}
        for job in found:
            job.failures = own.get(job.label, 0) if (own := failures.get(job.bounds)) else 0
    # One-time work that would take the whole of --max-time must not keep the rest from ever being done.
    return sorted(found, key=lambda job: job.seconds > settings.max_seconds)


def fill(path: Path, requests: Sequence[AnyRequest], settings: Settings, progress: Progress) -> Summary:
    """Compute and store what the catalogue lacks. Where another fill has the file, wait for it."""
    deadline = time.monotonic() + settings.max_seconds
    files.check_writable(path)
    summary, signals = Summary(), Signals()
    try:
        with signals.watching(), _turn(path, deadline, progress) as has_turn:
            if has_turn:
                _fill(path, requests, _Run(settings, progress, deadline, signals, summary))
            else:
                summary.out_of_time = True
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorcode & 0xFF in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            advice = "What was stored is intact: make room on the disk, and run the same command again"
        else:
            advice = "Check it with `welltempered verify`"
        raise OSError(f"cannot write to {path}: {error}. {advice}") from None
    summary.signal = signals.number
    return summary


@contextmanager
def _turn(path: Path, deadline: float, progress: Progress) -> Iterator[bool]:
    tries = 0
    while not tries or time.monotonic() < deadline:
        with files.writer_lock(path) as held:
            if held:
                yield True
                return
        tries += 1
        if tries == 2:
            progress.say(f"another fill is writing to {path}: waiting for it to end")
        time.sleep(2 * WATCH_SECONDS)
    yield False


def _fill(path: Path, requests: Sequence[AnyRequest], run: _Run) -> None:
    settings, summary = run.settings, run.summary
    files.upgrade(path)
    found = planned_jobs(path, requests, settings, settings.max_seconds == math.inf and not settings.scheduler)
    wanted = [job for job in found if job.failures < settings.attempts]
    given_up = [job for job in found if job.failures >= settings.attempts]
    summary.jobs, summary.given_up = len(found), len(given_up)
    with ExitStack() as stack:
        # The pool comes first: its workers start while the file is made, and a wrong address leaves no file.
        pool = stack.enter_context(closing(_pool(settings, len(wanted)))) if wanted else None
        connection = stack.enter_context(closing(files.open_for_writing(path)))
        jobs.release(connection)
        jobs.settle_complexes(connection, {job.label for job in found if isinstance(job.work, ComplexKey)})
        if pool is not None:
            jobs.enqueue(connection, ((job.work, job.seconds, job.failures) for job in wanted))
            with run.signals.deferred(), run.progress.showing(len(wanted)):
                queue = Queue(wanted, given_up)
                _Writer(connection, pool, queue, settings, summary, run.progress, run.signals).run(run.deadline)
                jobs.release(connection)
            connection.execute("PRAGMA analysis_limit = 1000")
            connection.execute("PRAGMA optimize")
        record_twists(connection, run.has_time)
        if not run.has_time() and (waiting := unsearched(connection)):
            summary.unsearched, summary.out_of_time = len(waiting), True
        describe_pending(connection, run.has_time)


def _pool(settings: Settings, job_count: int) -> Pool:
    if settings.scheduler:
        from welltempered_catalogue.fill.cluster import ClusterPool

        return ClusterPool(settings.scheduler, settings.memory, settings.job_seconds)
    budget = MEMORY_SHARE * shared_memory() if settings.memory is None else settings.memory
    return LocalPool(min(settings.workers or threads(), job_count), budget, settings.job_seconds)


@dataclass
class _Writer:
    connection: sqlite3.Connection
    pool: Pool
    queue: Queue
    settings: Settings
    summary: Summary
    progress: Progress
    signals: Signals
    running: dict[str, Job] = field(default_factory=dict)
    tries: dict[str, int] = field(default_factory=dict)

    def run(self, deadline: float) -> None:
        while self._has_work():
            if time.monotonic() >= deadline:
                self.summary.out_of_time = True
                return
            if self.summary.done < SINGLE_COMMITS:
                self._step()
            else:
                with files.transaction(self.connection):
                    due = min(time.monotonic() + COMMIT_SECONDS, deadline)
                    while self._step() < COMMIT_SECONDS and self._has_work() and time.monotonic() < due:
                        pass
            self.progress.update(self.summary.done + len(self.summary.failed), self.pool.activity())

    def _has_work(self) -> bool:
        return bool(self.running or self.queue.peek()) and self.signals.number is None

    def _step(self) -> float:
        """Starts jobs, waits a moment, and writes those that have ended. Returns the seconds that they took."""
        self._start_jobs()
        ended = self.pool.collect(WATCH_SECONDS)
        # The workers get their next jobs before the writing, so that they do not wait for it.
        if all(outcome.ending is Ending.DONE for _, outcome in ended):
            self._start_jobs()
        for label, outcome in ended:
            self._settle(self.running.pop(label), outcome)
        return sum(outcome.seconds for _, outcome in ended)

    def _start_jobs(self) -> None:
        while (job := self.queue.peek()) and self.pool.has_room(job.bytes):
            self.queue.take()
            if order := self._order(job):
                self.running[order.label] = job
                self.pool.start(
                    replace(order, bounds=job.bounds), self.queue.startable(self.settings.workers or threads())
                )
                jobs.mark_running(self.connection, order.label)
            else:
                self._settle(job, Outcome(Ending.DONE))

    def _order(self, job: Job) -> Order | None:
        """None where an earlier job has stored all that this one asks for."""
        if isinstance(job.work, ComplexKey):
            return Order(job.label, job.work, job.bytes, degrees=job.degrees)
        if isinstance(job.work, FormTask):
            return self._stage(job, job.work)
        task = job.work if job.is_refresh else missing_part(self.connection, job.work)
        if task is None:
            return None
        family = task.family
        known = dict(
            map(tuple, self.connection.execute("SELECT degree, label FROM spaces WHERE family = ?", [family.label]))
        )
        stored = tuple(reading.read_space(self.connection, known[degree]) for degree in task.degrees if degree in known)
        complexes = {key.label for key in job.needs}
        for space in stored:
            complexes.update(reading.complexes_of(self.connection, space.label).values())
        return Order(job.label, task, job.bytes, needs=job.needs, stored=stored, complexes=frozenset(complexes))

    def _stage(self, job: Job, task: FormTask) -> Order | None:
        if (missing := missing_forms(self.connection, task)) is None:
            return None
        order = Order(job.label, next_stage(self.connection, missing), job.bytes, needs=job.needs)
        if stored_primes(self.connection, task.label) is None:
            return order
        stored = forms.read_newspace(self.connection, task.label)
        return replace(order, newspace=stored, eigenvectors=forms.read_eigenvectors(self.connection, task.label))

    def _settle(self, job: Job, outcome: Outcome) -> None:
        self.queue.finish(job, outcome.ending is Ending.DONE)
        if outcome.ending is Ending.DONE:
            self._commit(job, outcome)
        elif outcome.ending is Ending.CROWDED:
            job.bytes = math.inf
            jobs.release(self.connection, job.label)
            self.queue.repeat(job)
        elif self.signals.number is None:  # a scheduler signals the workers too, and that is no fault of their jobs
            self._fail(job, outcome)

    def _commit(self, job: Job, outcome: Outcome) -> None:
        with files.transaction(self.connection):
            for rows, parts in outcome.entries:
                if isinstance(job.work, ComplexKey):
                    self.summary.complexes += writing.write_complex(self.connection, rows)
                else:
                    writing.write_space(self.connection, rows, parts)
                    self.summary.spaces += 1
            for rows in outcome.newspaces:
                if forms.write_newspace(self.connection, rows, replacing=isinstance(job.work, FormTask)):
                    self.summary.forms.update(row["label"] for row in rows["forms"])
            if isinstance(job.work, FormTask):
                self.summary.newspaces.add(job.subject)
                if missing_forms(self.connection, job.work):
                    jobs.release(self.connection, job.label)
                    self.queue.repeat(job, at_once=True)
                    return
            jobs.mark_done(self.connection, job.label, outcome.seconds, outcome.peak_bytes or None)
        self.summary.done += 1

    def _fail(self, job: Job, outcome: Outcome) -> None:
        label, limits = job.label, self.settings.limits(job.bounds)
        job.failures += 1
        self.tries[label] = self.tries.get(label, 0) + 1
        jobs.mark_failed(
            self.connection, label, outcome.error, job.failures, limits, outcome.seconds, outcome.peak_bytes
        )
        self.progress.say(f"{label} failed (attempt {job.failures} of {self.settings.attempts}): {outcome.error}")
        has_tries = self.tries[label] < TRIES_IN_ONE_FILL and job.failures < self.settings.attempts
        if outcome.ending is Ending.FAILED and has_tries:
            self.queue.repeat(job)
        else:
            self.summary.failed.add(label)
