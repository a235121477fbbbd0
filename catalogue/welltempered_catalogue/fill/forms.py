"""The forms of a fill. Their primes come in stages, each of which is committed, so a stopped run keeps what it has."""

import json
import sqlite3
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from welltempered import engine
from welltempered.arithmetic.labels import in_order
from welltempered.errors import ComputationError
from welltempered.estimates import Estimate
from welltempered.family import Task
from welltempered.galois.representations.of_forms import representation_of
from welltempered.newforms.costs import newspace_estimate
from welltempered.newforms.homes import home
from welltempered.newforms.occurrences import has_split, occurring
from welltempered.newforms.saving import restored, saved
from welltempered.newforms.scope import is_classical
from welltempered.newforms.spaces import Newspace, newspace
from welltempered.newforms.tasks import FormTask, operators_at, primes_estimate
from welltempered.properties.twist_pairs import twists_among
from welltempered.results import NewspaceResult, SpaceResult
from welltempered.systems.systems import HeckeSystem
from welltempered_db import forms
from welltempered_db.coverage import lacks_forms, stored_primes
from welltempered_db.files import transaction
from welltempered_db.keys import family_of
from welltempered_db.representations import with_frobenius
from welltempered_db.tables.table import Rows

# A stage may cost half as much as all before it, within these bounds.
LEAST_SECONDS, MOST_SECONDS = 2, 120


def missing_forms(connection: sqlite3.Connection | None, task: FormTask) -> FormTask | None:
    """With only the primes that the catalogue lacks. None if it has all that the task asks for."""
    if connection and not lacks_forms(connection, task.label, task.primes, task.lfunction):
        return None
    known, _ = (connection and stored_primes(connection, task.label)) or (set[str](), False)
    return replace(task, primes=tuple(prime for prime in task.primes if prime not in known))


def expected_cost(connection: sqlite3.Connection | None, missing: FormTask) -> Estimate:
    """Outside the classical case few levels have forms, so their primes count only once forms are known."""
    family, primes = missing.family, primes_estimate(missing.family, missing.primes)
    solving = newspace_estimate(family, is_cached=True)
    if connection and stored_primes(connection, missing.label):
        return Estimate(primes.seconds, max(solving.bytes, primes.bytes))
    seconds = solving.seconds + (primes.seconds if is_classical(family) else 0)
    return Estimate(seconds, max(solving.bytes, primes.bytes))


def next_stage(connection: sqlite3.Connection, missing: FormTask) -> FormTask:
    """The stored primes with some of those that are missing. An L-function waits for the last stage."""
    known, has_lfunction = stored_primes(connection, missing.label) or (set[str](), False)
    left = min(max(primes_estimate(missing.family, known).seconds / 2, LEAST_SECONDS), MOST_SECONDS)
    for prime in missing.primes:
        if left <= 0:
            break
        known.add(prime)
        left -= primes_estimate(missing.family, [prime]).seconds
    primes = in_order(known)
    return replace(
        missing, primes=primes, lfunction=has_lfunction or (missing.lfunction and known >= set(missing.primes))
    )


def stage_rows(task: FormTask, eigenvectors: bytes, stored: NewspaceResult | None) -> Rows:
    space = restored(task.family, eigenvectors) or newspace(task.family)
    result = engine.compute_forms(task, space)
    if stored and [(f.label, f.dimension) for f in stored.forms] != [(f.label, f.dimension) for f in result.forms]:
        raise ComputationError(f"{stored.label} is stored with other forms: run `verify`")
    rows = forms.newspace_rows(result, saved(space) if result.forms else b"")
    # Those that an earlier stage has described would need the newspace solved again.
    known = set(map(representation_of, stored.forms if stored else ()))
    return with_frobenius(rows, (rho for form in result.forms if (rho := representation_of(form)) and rho not in known))


def linked_rows(spaces: list[SpaceResult]) -> list[Rows]:
    """The forms that occur in some spaces, with their labels and fields alone."""
    homes = {
        form.space: None
        for each in spaces
        if each.split and each.split.forms
        for form, _ in occurring(each.family, each.split)
    }
    return [forms.newspace_rows(engine.compute_forms(FormTask(home.family), home)) for home in homes]


def unlinked_spaces(connection: sqlite3.Connection, task: FormTask) -> Iterator[Task]:
    """Those of the task's level that were stored before forms were, to be described again."""
    family = task.family
    query = (
        "SELECT * FROM spaces WHERE ring = ? AND rank = ? AND level = ? AND split_status IS NULL"
        " AND (eigenspace_count NOT NULL OR NOT EXISTS (SELECT 1 FROM hecke_matrices WHERE space = label))"
        " ORDER BY label"
    )
    for row in connection.execute(query, [family.ring, family.rank, family.level_norm]).fetchall():
        own = family_of(row)
        if has_split(own) and home(own)[0] == family:
            yield Task(own, (row["degree"],))


def record_twists(connection: sqlite3.Connection) -> None:
    """Among all the stored forms. A pair that is recorded is not tested again."""
    query = (
        "SELECT n.*, f.label AS form, f.position, f.primes_compared, f.twist_invariants"
        " FROM forms f JOIN newspaces n ON n.label = f.newspace WHERE f.twist_invariants NOT NULL"
    )
    rows = {row["form"]: row for row in connection.execute(query)}

    @cache
    def space_of(label: str, form: str) -> Newspace | None:
        return restored(forms.newspace_family(rows[form]), forms.read_eigenvectors(connection, label), False)

    def sample(form: str) -> HeckeSystem | None:
        row = rows[form]
        space = space_of(row["label"], form)
        return space and space.forms[row["position"]].system(
            operators_at(space.family, row["primes_compared"].split(","))
        )

    listed = [(forms.newspace_family(row), form, json.loads(row["twist_invariants"])) for form, row in rows.items()]
    known = {(form, twist) for form, twist in connection.execute("SELECT form, twist FROM twists")}
    found = twists_among(listed, cache(sample), known)
    with transaction(connection):
        connection.executemany("INSERT OR IGNORE INTO twists (form, twist, character) VALUES (?, ?, ?)", found)
