"""From requests to jobs: the one-time work, spaces and forms that a catalogue lacks."""

import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from welltempered import engine
from welltempered.errors import TooLargeError
from welltempered.estimates import Estimate
from welltempered.family import ComplexKey, Task
from welltempered.newforms.solving import top_degree
from welltempered.newforms.tasks import FormTask, form_complexes
from welltempered.reading.limits import UNBOUNDED, Bounds, Limits, duration_text
from welltempered.request.forms import AnyRequest, FormRequest
from welltempered.routes.flow import estimate_complex
from welltempered.routes.table import complexes_needed, estimate
from welltempered_catalogue.fill.forms import expected_cost, missing_forms, unlinked_spaces
from welltempered_catalogue.fill.shards import Shard, subject_of
from welltempered_db.coverage import missing_part
from welltempered_db.jobs import Work, job_label, stored_tasks

Value = TypeVar("Value")


@dataclass(slots=True)
class Job:
    """A complex, some degrees of a family, or a newspace. `work` is what was asked; estimates are for what lacks."""

    work: Work
    seconds: float
    bytes: float
    needs: tuple[ComplexKey, ...] = ()
    degrees: tuple[int, ...] = ()  # of a complex: those in which its operator will be applied
    failures: int = 0
    is_refresh: bool = False  # of spaces that were stored before forms were: they are described again
    bounds: Bounds = UNBOUNDED

    @property
    def label(self) -> str:
        """Its key in the table `jobs`."""
        return job_label(self.work)

    @property
    def subject(self) -> str:
        """The label of what it writes. Two jobs with one subject never run at once."""
        return subject_of(self.work)


def tasks_of(request: AnyRequest, connection: sqlite3.Connection | None) -> Iterator[Task | FormTask]:
    """The tasks of a request, in the names that the catalogue has for their rings, up to the limit of their number."""
    tasks: Iterable[Any] = request.tasks() if isinstance(request, FormRequest) else stored_tasks(connection, request)
    for count, task in enumerate(tasks, 1):
        if count > request.limits.count:
            raise TooLargeError(
                f"the request has more than the limit of {request.limits.count} families: "
                "shorten it, or raise the limit with --limit-count"
            )
        yield task


def _is_stored(connection: sqlite3.Connection | None, key: ComplexKey) -> bool:
    return bool(connection and connection.execute("SELECT 1 FROM complexes WHERE label = ?", [key.label]).fetchone())


class _Listing:
    def __init__(self, connection: sqlite3.Connection | None) -> None:
        self._connection = connection
        self.jobs: dict[Work, Job] = {}
        self._applied: dict[ComplexKey, set[int]] = {}  # every complex that is asked for, with the degrees that lack
        self._bounds: dict[ComplexKey, Bounds] = {}  # the widest of those who ask for it
        self._shared: dict[Any, Any] = {}  # equal tuples become one object, so that a job takes a few hundred bytes

    def _share(self, value: Value) -> Value:
        shared: Value = self._shared.setdefault(value, value)
        return shared

    def _ask(self, keys: Sequence[ComplexKey], degrees: Sequence[int], bounds: Bounds) -> None:
        for key in keys:
            self._applied.setdefault(key, set()).update(degrees)
            self._bounds[key] = self._bounds.get(key, bounds) | bounds

    def _add(self, work: Work, cost: Estimate, needs: Sequence[ComplexKey], bounds: Bounds) -> Job:
        return self.jobs.setdefault(work, Job(work, cost.seconds, cost.bytes, self._share(tuple(needs)), bounds=bounds))

    def add_spaces(self, task: Task, limits: Limits) -> float:
        """Returns the seconds that it adds, as does `add_forms`."""
        task = replace(task, operators=self._share(task.operators))
        self._ask(keys := complexes_needed(task), (), limits.bounds)
        missing = missing_part(self._connection, task) if self._connection else task
        if missing is None or task in self.jobs:
            return 0
        cost = estimate(missing)
        limits.check(task.family.label, cost.seconds, cost.bytes)
        needs = keys if missing.operators == task.operators else complexes_needed(missing)
        self._ask(needs, missing.degrees, limits.bounds)
        return self._add(task, cost, needs, limits.bounds).seconds

    def add_forms(self, task: FormTask, limits: Limits) -> float:
        task, seconds = replace(task, primes=self._share(task.primes)), 0.0
        for again in unlinked_spaces(self._connection, task) if self._connection else ():
            self._add(again, estimate(again), (), limits.bounds).is_refresh = True
        if (missing := missing_forms(self._connection, task)) and task not in self.jobs:
            cost = expected_cost(self._connection, missing)
            self._ask(needs := form_complexes(missing), [top_degree(task.family)], limits.bounds)
            seconds = self._add(task, cost, needs, limits.bounds).seconds
        return seconds

    def one_time(self) -> Iterator[Job]:
        for key, applied in self._applied.items():
            degrees = tuple(sorted(applied))
            is_ready = not degrees or all(path.exists() for path in engine.cache_files(key, degrees))
            if not is_ready or not _is_stored(self._connection, key):
                cost = estimate_complex(key)
                yield Job(key, cost.seconds, cost.bytes, degrees=degrees, bounds=self._bounds[key])


def _tasks_among(
    subjects: set[str] | None, request: AnyRequest, connection: sqlite3.Connection | None
) -> Iterator[Task | FormTask]:
    """A task is chosen by the label that the request gives it, which need not be the catalogue's."""
    if subjects is None:
        return tasks_of(request, connection)
    pairs = zip(tasks_of(request, None), tasks_of(request, connection), strict=True)
    return (stored for asked, stored in pairs if subject_of(asked) in subjects)


def list_jobs(
    requests: Sequence[AnyRequest],
    connection: sqlite3.Connection | None,
    in_one_go: bool = False,
    shard: Shard | None = None,
) -> list[Job]:
    """The jobs that complete a catalogue (None for a new one): one-time work first, then cheap before costly.

    With `in_one_go`, a request's time limit applies to the sum of its jobs, and not only to each. With a
    `shard`, only its share is listed and counted.
    """
    listing = _Listing(connection)
    subjects = shard.subjects(task for request in requests for task in tasks_of(request, None)) if shard else None
    for request in requests:
        if in_one_go and connection is None and shard is None:
            request.check_total()  # from a sample, so it refuses at once what listing would refuse later
        total, limits = 0.0, request.limits
        for task in _tasks_among(subjects, request, connection):
            total += listing.add_forms(task, limits) if isinstance(task, FormTask) else listing.add_spaces(task, limits)
            if in_one_go and total > limits.seconds:
                raise TooLargeError(
                    f"the fill is too large: its estimate passes the limit of {duration_text(limits.seconds)} "
                    f"at level {task.family.level}; raise it with --limit-time, or fill in stages with --max-time"
                )
    groups = (listing.one_time(), listing.jobs.values())
    return [job for group in groups for job in sorted(group, key=lambda job: job.seconds)]
