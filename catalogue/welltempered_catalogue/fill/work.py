"""What a worker does with an order: compute, check the invariants, and make the rows."""

import time
from dataclasses import replace

from welltempered import engine
from welltempered.errors import ComputationError, RequestError, lacks_memory
from welltempered.family import ComplexKey, Task
from welltempered.newforms.tasks import FormTask
from welltempered.results import SpaceResult
from welltempered.routes.relations import is_derived
from welltempered.routes.table import complexes_needed, prepare_resolutions
from welltempered_catalogue.checks.invariants import complex_faults, space_faults
from welltempered_catalogue.fill.forms import stage_rows
from welltempered_catalogue.fill.orders import Ending, Order, Outcome
from welltempered_db.form_rows import linked_rows
from welltempered_db.growing import extend, parts_of
from welltempered_db.representations import with_frobenius
from welltempered_db.rows import complex_rows, space_rows
from welltempered_db.tables.table import Rows
from welltempered_db.writing import Parts


def carry_out(order: Order) -> Outcome:
    """The outcome of an order. An error becomes an outcome too."""
    started = time.monotonic()
    try:
        outcome = _done(order)
    except RequestError as error:
        outcome = Outcome(Ending.REFUSED, str(error))
    except Exception as error:
        outcome = Outcome(
            Ending.FAILED, "ran out of memory" if lacks_memory(error) else f"{type(error).__name__}: {error}"
        )
    outcome.seconds = time.monotonic() - started
    return outcome


def _require(label: str, faults: list[str]) -> None:
    if faults:
        raise ComputationError(f"{label} was not stored, as {'; '.join(faults)}")


def _complexes(task: Task, space: SpaceResult, stored: frozenset[str]) -> dict[str, str]:
    behind = {
        result.operator.label: complexes_needed(replace(task, operators=(result.operator,)))
        for result in space.operators
        if not is_derived(task.family, result.operator)
    }
    return {operator: keys[0].label for operator, keys in behind.items() if keys and keys[0].label in stored}


def _done(order: Order) -> Outcome:
    work = order.work
    if isinstance(work, FormTask):
        return Outcome(Ending.DONE, newspaces=[stage_rows(work, order.eigenvectors, order.newspace)])
    if isinstance(work, ComplexKey):
        engine.prepare(work, order.degrees)
        result = engine.describe_complex(work)
        _require(result.label, complex_faults(result))
        return Outcome(Ending.DONE, entries=[(complex_rows(result), {})])
    if order.only_resolutions:
        prepare_resolutions(work)
        return Outcome(Ending.DONE)
    stored = {space.degree: space for space in order.stored}
    spaces = extend(work, stored) if stored else engine.compute(work)
    if sorted(space.degree for space in spaces) != sorted(work.degrees):
        raise ComputationError(f"the degrees computed for {work.family.label} are not those asked for")
    entries: list[tuple[Rows, Parts]] = []
    for space in spaces:
        _require(space.label, space_faults(space))
        parts = parts_of(stored[space.degree], space) if space.degree in stored else {}
        named = (rho for each in space.eigenspaces if each.match for rho in each.match.representations)
        entries.append((with_frobenius(space_rows(space, _complexes(work, space, order.complexes)), named), parts))
    return Outcome(Ending.DONE, entries=entries, newspaces=linked_rows(spaces))
