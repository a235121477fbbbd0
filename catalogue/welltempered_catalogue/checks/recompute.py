"""Computing a sample of the stored spaces again, by a method that is independent of the one that filled them."""

import random
import sqlite3
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

from welltempered import engine
from welltempered.errors import ComputationError, RequestError
from welltempered.family import Task
from welltempered.galois.torsion import free_part
from welltempered.linalg.charpoly.charpoly import charpoly
from welltempered.linalg.matrices import ExactMatrix
from welltempered.newforms.costs import newspace_estimate
from welltempered.newforms.reach import EVERYTHING, Reach
from welltempered.newforms.spaces import newspace
from welltempered.newforms.tasks import FormTask, operators_at, primes_estimate
from welltempered.results import SpaceResult
from welltempered.rings.table import ring_of
from welltempered.routes.flow import estimate_complex
from welltempered.routes.table import complexes_needed, estimate
from welltempered_catalogue.checks.forms import disagreements
from welltempered_db import forms, reading
from welltempered_db.keys import family_of, operator_of
from welltempered_db.tables.forms import NEWSPACES
from welltempered_db.tables.spaces import SPACES

CANDIDATES = 10_000  # the most spaces that are tried for a sample
PRIME_SECONDS = 10  # for the eigenvalues of one newspace


@dataclass(frozen=True)
class Recomputed:
    """What computing one entry again has shown."""

    label: str
    faults: list[str]
    left_out: int = 0  # operators that did not fit in the time
    free_part_only: bool = False


def recompute(
    connection: sqlite3.Connection, size: int, method: str, seconds: float, seed: int
) -> Iterator[Recomputed]:
    """Up to `size` random spaces that the method supports, each estimated to take at most `seconds`.

    Spaces with matrices go first, as a zero space tests little. The dearest operators are left out to fit the time.
    """
    return islice(_recomputed(connection, method, seconds, random.Random(seed)), size)


def _recomputed(
    connection: sqlite3.Connection, method: str, seconds: float, generator: random.Random
) -> Iterator[Recomputed]:
    for is_zero in (0, 1):
        query = "SELECT label FROM spaces WHERE is_zero = ? ORDER BY label"
        labels = [label for (label,) in connection.execute(query, [is_zero])]
        for label in generator.sample(labels, min(len(labels), CANDIDATES)):
            try:
                whole = _task(connection, label, method)
                task = _within(whole, seconds)
                if task is None:
                    continue
                fresh = engine.compute(task)[0]
            except RequestError:
                continue
            except ComputationError as error:
                yield Recomputed(label, [f"{method} fails on it: {error}"])
            else:
                stored = reading.read_space(connection, label)
                if free_part_only := stored.family.over != task.family.over:
                    stored = free_part(stored)
                faults = list(_disagreements(stored, fresh, method))
                yield Recomputed(label, faults, len(whole.operators) - len(task.operators), free_part_only)


def _seconds(task: Task) -> float:
    unprepared = (key for key in complexes_needed(task) if not engine.is_prepared(key))
    return estimate(task).seconds + sum(estimate_complex(key).seconds for key in unprepared)


def _within(task: Task, seconds: float) -> Task | None:
    """The task with as many of its operators as fit. None unless one that needs a complex does, where it has any."""
    if _seconds(replace(task, operators=())) > seconds:
        return None
    cheapest = tuple(sorted(task.operators, key=lambda operator: _seconds(replace(task, operators=(operator,)))))
    counts = range(1, len(cheapest) + 1)
    count = bisect_right(counts, seconds, key=lambda count: _seconds(replace(task, operators=cheapest[:count])))
    part = replace(task, operators=cheapest[:count])
    plain = replace(part, family=part.family.with_marks(()), method="flow")
    tests_more = complexes_needed(plain) or count == len(cheapest)
    return part if tests_more else None


def _task(connection: sqlite3.Connection, label: str, method: str) -> Task:
    row = SPACES.one(connection, label)
    stored = connection.execute("SELECT kind, prime, k FROM hecke_matrices WHERE space = ? ORDER BY position", [label])
    family = family_of(row)
    # The zig-zag needs a field, so of a group over Z it checks the free part.
    if method == "zigzag" and family.is_integral and ring_of(family.ring).base_field(family).degree == 1:
        family = family.in_characteristic_zero
    elif method == "zigzag" and family.characteristic:
        # It refuses a subgroup with an element of order p. For any other, the Steinberg homology is the cohomology.
        family = replace(family, steinberg=False)
    return Task(family, (row["degree"],), tuple(map(operator_of, stored)), method, galois=False)


def _disagreements(stored: SpaceResult, fresh: SpaceResult, method: str) -> Iterator[str]:
    if (stored.dimension, stored.torsion) != (fresh.dimension, fresh.torsion):
        torsion = f" and torsion {fresh.torsion}" if fresh.torsion else ""
        yield f"{method} gives the dimension {fresh.dimension}{torsion}"
        return
    results = {result.operator: result for result in fresh.operators}
    pairs = [(result, results[result.operator]) for result in stored.operators if result.operator in results]
    for result, again in pairs:
        if again.charpoly != result.charpoly:
            yield f"{method} gives another characteristic polynomial for {result.operator.label}"
        elif fresh.basis == stored.basis and again.matrix != result.matrix:
            yield f"{method} gives another matrix for {result.operator.label}, in the same basis"
    if fresh.basis != stored.basis and not stored.torsion and len(pairs) > 1:
        # Polynomials that agree one by one do not show that the eigenvalues go together in the same way.
        one, other = (_mixed([result.matrix for result in side]) for side in zip(*pairs, strict=True))
        if all(result.charpoly == again.charpoly for result, again in pairs) and one != other:
            yield f"{method} gives another characteristic polynomial for a sum of the operators"


def _mixed(matrices: list[ExactMatrix]) -> str:
    return charpoly(sum((matrix * weight for weight, matrix in enumerate(matrices[1:], 2)), matrices[0]))


def recompute_forms(connection: sqlite3.Connection, size: int, seconds: float, seed: int) -> Iterator[Recomputed]:
    """Up to `size` random newspaces, solved again from nothing, at as many random primes as fit the time.

    At the smallest primes the well-tempered complex must agree too.
    """
    generator = random.Random(seed)
    rows = list(NEWSPACES.select(connection, "ORDER BY label"))
    rows = sorted(generator.sample(rows, len(rows)), key=lambda row: not row["form_count"])[:CANDIDATES]
    cheap = (row for row in rows if newspace_estimate(forms.newspace_family(row)).seconds <= seconds)
    for row in islice(cheap, size):
        stored = forms.read_newspace(connection, row["label"])
        known = stored.forms[0].primes if stored.forms else ()
        kept = [form.operators for form in stored.forms]
        is_whole = all(form.whole_primes == known for form in stored.forms)
        reach = EVERYTHING if is_whole else Reach(ks=(1,))
        dearest = max((form.long_cycle or 1 for form in stored.forms), default=1)
        chosen, left = set[str](), min(seconds - newspace_estimate(stored.family).seconds, PRIME_SECONDS)
        for prime in generator.sample(known, len(known)):
            if (cost := dearest * primes_estimate(stored.family, [prime], reach).seconds) <= left:
                chosen, left = chosen | {prime}, left - cost
        task = FormTask(stored.family, tuple(prime for prime in known if prime in chosen))
        if not is_whole:
            asked = operators_at(task.family, task.primes, reach)
            task = FormTask(stored.family, kept=tuple(own.intersection(asked) for own in kept))
        try:
            fresh = engine.compute_forms(task)
            newspace(stored.family).confirm()
            yield Recomputed(stored.label, list(disagreements(stored, fresh, "solving again gives")))
        except ComputationError as error:
            yield Recomputed(stored.label, [f"solving again fails: {error}"])
