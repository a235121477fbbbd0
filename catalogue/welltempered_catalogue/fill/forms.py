"""The forms of a fill. Their primes come in stages, each of which is committed, so a stopped run keeps what it has."""

import sqlite3
from collections.abc import Iterator
from dataclasses import replace

from welltempered import engine
from welltempered.arithmetic.labels import in_order
from welltempered.estimates import Estimate
from welltempered.family import Task
from welltempered.galois.representations.of_forms import representation_of
from welltempered.newforms.costs import newspace_estimate
from welltempered.newforms.homes import home
from welltempered.newforms.occurrences import has_split
from welltempered.newforms.reach import LEAST_PARTIAL_RANK
from welltempered.newforms.saving import saved
from welltempered.newforms.scope import is_classical
from welltempered.newforms.spaces import newspace
from welltempered.newforms.tasks import FormTask, primes_estimate
from welltempered.properties.resuming import resumed
from welltempered.results import NewspaceResult
from welltempered_db.coverage import lacking_primes, lacks_forms, stored_primes
from welltempered_db.form_rows import newspace_rows
from welltempered_db.keys import family_of
from welltempered_db.representations import with_frobenius
from welltempered_db.tables.forms import EIGENVECTORS
from welltempered_db.tables.spaces import SPACES
from welltempered_db.tables.table import Rows

# A stage may cost half as much as all before it, within these bounds.
LEAST_SECONDS, MOST_SECONDS = 2, 120
SOLVES = 4  # or as much as so many solves: huge eigenvectors are not stored, and each stage then solves again

_UNLINKED = """
    WHERE ring = ? AND rank = ? AND level = ? AND split_status IS NULL
    AND (eigenspace_count NOT NULL OR NOT EXISTS (SELECT 1 FROM hecke_matrices WHERE space = label)) ORDER BY label"""


def _stored(connection: sqlite3.Connection | None, task: FormTask) -> tuple[set[str], bool]:
    """The primes that the task's forms have in the catalogue, and whether they have L-functions."""
    found = stored_primes(connection, task.label) if connection else None
    return found or (set(), False)


def missing_forms(connection: sqlite3.Connection | None, task: FormTask) -> FormTask | None:
    """The task with only the primes that the catalogue lacks. None if it has all that the task asks for."""
    if connection and not lacks_forms(connection, task.label, task.primes, task.lfunction, task.reach):
        return None
    if connection is None or stored_primes(connection, task.label) is None:
        return task
    return replace(task, primes=tuple(lacking_primes(connection, task.label, task.primes, task.reach)))


def expected_cost(connection: sqlite3.Connection | None, missing: FormTask) -> Estimate:
    """The cost of what is missing. Few levels have forms but in the classical case, so primes count once some do."""
    solving = newspace_estimate(missing.family, is_cached=True)
    primes = primes_estimate(missing.family, missing.primes, missing.reach)
    has_forms = connection is not None and stored_primes(connection, missing.label) is not None
    has_eigenvectors = connection is not None and EIGENVECTORS.has(connection, missing.label, "newspace")
    seconds = 0 if has_eigenvectors else solving.seconds
    if has_forms or is_classical(missing.family):
        seconds += primes.seconds
    return Estimate(seconds, max(solving.bytes, primes.bytes))


def next_stage(connection: sqlite3.Connection, missing: FormTask) -> FormTask:
    """The task of the stored primes with some of those that are missing. An L-function waits for the last stage."""
    known, has_lfunction = _stored(connection, missing)
    before = primes_estimate(missing.family, known, missing.reach).seconds
    solving = newspace_estimate(missing.family, is_cached=True).seconds
    left = max(min(before / 2, MOST_SECONDS), LEAST_SECONDS, SOLVES * solving)
    if missing.family.rank >= LEAST_PARTIAL_RANK:
        known = set()  # each form keeps what it has, which need not be what this task would ask at those primes
    if primes_estimate(missing.family, missing.primes, missing.reach).seconds < left:
        known.update(missing.primes)  # as for most jobs, with one estimate in place of one for each prime
    else:
        for prime in missing.primes:
            if left <= 0:
                break
            known.add(prime)
            left -= primes_estimate(missing.family, [prime], missing.reach).seconds
    is_last = known.issuperset(missing.primes)
    primes = tuple(prime.label for prime in in_order(known))
    return replace(missing, primes=primes, lfunction=has_lfunction or (missing.lfunction and is_last))


def stage_rows(task: FormTask, eigenvectors: bytes, stored: NewspaceResult | None) -> Rows:
    """The rows of a newspace after one stage. Stored forms without eigenvectors are solved for again."""
    space = resumed(stored, eigenvectors) if stored else newspace(task.family)
    if stored and task.family.rank >= LEAST_PARTIAL_RANK:
        result = engine.compute_forms(replace(task, kept=tuple(form.operators for form in stored.forms)), space)
        pairs = zip(result.forms, stored.forms, strict=True)
        result = replace(result, forms=tuple(replace(a, long_cycle=a.long_cycle or b.long_cycle) for a, b in pairs))
    else:
        result = engine.compute_forms(task, space)
    rows = newspace_rows(result, saved(space) if result.forms else b"")
    # Those that an earlier stage has described need no second look.
    known = set(map(representation_of, stored.forms if stored else ()))
    fresh = (rho for rho in map(representation_of, result.forms) if rho and rho not in known)
    return with_frobenius(rows, fresh, result.forms)


def unlinked_spaces(connection: sqlite3.Connection, task: FormTask) -> Iterator[Task]:
    """The spaces of the task's level that were stored before forms were, as tasks to describe them again."""
    family = task.family
    for row in list(SPACES.select(connection, _UNLINKED, family.ring, family.rank, family.level_norm)):
        own = family_of(row)
        if has_split(own) and home(own)[0] == family:
            yield Task(own, (row["degree"],))
