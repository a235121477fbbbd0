"""The `jobs` table: what fills have been asked to do, and how it went. Only the one writer changes it."""

import hashlib
import json
import sqlite3
from collections.abc import Container, Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import welltempered
from welltempered.family import ComplexKey, Task
from welltempered.newforms.reach import Reach
from welltempered.newforms.tasks import FormTask
from welltempered_db.coverage import lacking_degrees, lacks_forms, missing_part
from welltempered_db.keys import now, series_label
from welltempered_db.tables.complexes import COMPLEXES
from welltempered_db.tables.history import JOBS, JobRow
from welltempered_db.tables.spaces import SPACES
from welltempered_db.transactions import transaction

if TYPE_CHECKING:
    from welltempered.request import Request

Work = ComplexKey | Task | FormTask

ERROR_LENGTH = 2000


def job_label(work: Work) -> str:
    """The label of a job. It is the same whenever the same is asked for, however much of it is stored already."""
    if isinstance(work, ComplexKey):
        return work.label
    asked: list[object]
    if isinstance(work, FormTask):
        subject, asked = work.label, [work.primes, work.lfunction]
        asked += filter(None, [work.reach.text])
    else:
        operators = [operator.label for operator in work.operators]
        subject, asked = work.family.label, [work.degrees, operators, work.galois, work.method]
    return f"{subject}-J{hashlib.sha256(json.dumps(asked).encode()).hexdigest()[:8]}"


def job_row(work: Work, seconds: float | None = None, failed: int = 0) -> JobRow:
    """The row of a pending job, with its estimated seconds and the failures that count against it."""
    subject = work if isinstance(work, ComplexKey) else work.family
    row = JobRow(
        label=job_label(work),
        kind="complex",
        state="pending",
        family=None,
        series=None,
        reach=None,
        ring=subject.ring,
        rank=subject.rank,
        level=None,
        level_label=None,
        character=None,
        degrees="[]",
        operators="",
        galois=0,
        method="flow",
        failures=failed,
        error=None,
        limits="",
        estimated_seconds=seconds,
        seconds=None,
        peak_bytes=None,
        program_version=welltempered.__version__,
        updated_at=now(),
    )
    if isinstance(work, ComplexKey):
        return {**row, "operators": work.operator.label}
    family = work.family
    row["level"], row["level_label"], row["character"] = family.level_norm, family.level, family.character
    if isinstance(work, FormTask):
        # It has no operators to list, but primes; `galois` tells whether it asks for L-functions.
        primes, row["reach"] = " ".join(work.primes), work.reach.text
        return {**row, "kind": "forms", "family": work.label, "operators": primes, "galois": int(work.lfunction)}
    return {
        **row,
        "kind": "spaces",
        "family": family.label,
        "series": series_label(family),
        "degrees": json.dumps(work.degrees),
        "operators": " ".join(operator.label for operator in work.operators),
        "galois": int(work.galois),
        "method": work.method,
    }


def _in_stored_name(connection: sqlite3.Connection, tasks: Iterable[Task]) -> Task:
    """Among the versions of one task under several names of its ring, the one of which the catalogue has the most."""

    def stored_share(task: Task) -> tuple[bool, bool, bool]:
        return (
            missing_part(connection, task) is None,
            SPACES.has(connection, task.family.label, "family"),
            SPACES.has(connection, series_label(task.family), "series"),
        )

    return max(tasks, key=stored_share)


def stored_tasks(connection: sqlite3.Connection | None, request: "Request") -> Iterator[Task]:
    """The tasks of a request, each in the name of its ring that has its spaces already, or else its series."""
    from welltempered.rings.table import ring_of
    from welltempered_db.aliases import stored_names

    own = request.template.ring
    others = [ring_of(name) for name in stored_names(connection, own) if name != own] if connection else []
    if not connection or not others:
        yield from request.tasks()
        return
    for task in request.tasks():
        families = [task.family]
        for ring in others:
            character = ring.same_character(task.family.character, ring_of(own), request.any_conjugate)
            families.append(replace(task.family, ring=ring.name, character=character))
        yield _in_stored_name(connection, (replace(task, family=family) for family in families))


def failures(connection: sqlite3.Connection, limits: str) -> dict[str, int]:
    """How often each unfinished job has failed. Failures of another version, or under other limits, do not count."""
    query = (
        "SELECT label, failures FROM jobs"
        " WHERE state IN ('pending', 'running', 'failed') AND failures AND limits = ? AND program_version = ?"
    )
    return dict(map(tuple, connection.execute(query, [limits, welltempered.__version__])))


def enqueue(connection: sqlite3.Connection, jobs: Iterable[tuple[Work, float, int]]) -> None:
    """Record jobs as pending, each with its estimated seconds and the failures that count against it."""
    with transaction(connection):
        for work, seconds, failed in jobs:
            row = job_row(work, seconds, failed)
            connection.execute(
                f"INSERT INTO jobs ({', '.join(row)}) VALUES ({', '.join(f':{name}' for name in row)})"
                " ON CONFLICT (label) DO UPDATE SET state = iif(:failures, 'failed', 'pending'), failures = :failures,"
                " error = iif(:failures, error, NULL), estimated_seconds = :estimated_seconds,"
                " program_version = :program_version, updated_at = :updated_at",
                row,
            )


def _update(connection: sqlite3.Connection, label: str, **columns: object) -> None:
    columns["updated_at"] = now()
    settings = ", ".join(f"{name} = :{name}" for name in columns)
    connection.execute(f"UPDATE jobs SET {settings} WHERE label = :label", {**columns, "label": label})


def mark_running(connection: sqlite3.Connection, label: str) -> None:
    """Record that a worker has taken the job."""
    _update(connection, label, state="running")


def is_satisfied(connection: sqlite3.Connection, job: JobRow) -> bool:
    """Whether the catalogue has all that a job asks for."""
    subject, asked, in_full = job["family"], job["operators"].split(), bool(job["galois"])
    if subject is None:
        return COMPLEXES.has(connection, job["label"])
    if job["kind"] == "forms":
        return not lacks_forms(connection, subject, asked, in_full, Reach.from_text(job["reach"]))
    return not lacking_degrees(connection, subject, json.loads(job["degrees"]), asked, in_full)


def settle(connection: sqlite3.Connection, condition: str = "1", *parameters: object) -> None:
    """Mark as done the unfinished jobs that meet a condition in SQL, where the catalogue has all that they ask for."""
    for job in list(JOBS.select(connection, f"WHERE state != 'done' AND {condition}", *parameters)):
        if is_satisfied(connection, job):
            _update(connection, job["label"], state="done", error=None)


def mark_done(connection: sqlite3.Connection, label: str, seconds: float, peak_bytes: int | None) -> None:
    """Record that a job is done, and with it the others of its family that asked for no more."""
    _update(connection, label, state="done", error=None, seconds=seconds, peak_bytes=peak_bytes)
    settle(connection, "family = (SELECT family FROM jobs WHERE label = ?)", label)


def settle_complexes(connection: sqlite3.Connection, needed: Container[str]) -> None:
    """A job that was only to put a stored complex back into the cache is over, unless it is still needed."""
    query = "SELECT label FROM complexes CROSS JOIN jobs USING (label) WHERE state != 'done'"
    for (label,) in connection.execute(query).fetchall():
        if label not in needed:
            _update(connection, label, state="done", error=None)


def mark_failed(
    connection: sqlite3.Connection, label: str, error: str, count: int, limits: str, seconds: float, peak_bytes: int
) -> None:
    """Record that a job has failed `count` times under these limits, and why it did the last time."""
    text = error[:ERROR_LENGTH].encode(errors="replace").decode()
    used = {"seconds": seconds, "peak_bytes": peak_bytes}
    _update(connection, label, state="failed", error=text, failures=count, limits=limits, **used)


def release(connection: sqlite3.Connection, label: str | None = None) -> None:
    """Put a running job, or all of them, back as it was. Being interrupted is not a failure."""
    connection.execute(
        "UPDATE jobs SET state = CASE WHEN error IS NULL THEN 'pending' ELSE 'failed' END, updated_at = ?2"
        " WHERE state = 'running' AND (?1 IS NULL OR label = ?1)",
        [label, now()],
    )
