"""Forms that a catalogue lacks, computed into one in memory. The user's own is never written."""

import json
import sqlite3
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

from welltempered.api.stopping import stoppably
from welltempered.arithmetic.labels import Character
from welltempered.engine import compute_forms
from welltempered.errors import RequestError
from welltempered.newforms.scope import is_classical
from welltempered.newforms.tasks import FormTask, form_estimate
from welltempered.newforms.weights import classical_weight
from welltempered.request.forms import CHEAP_NORM, FormRequest, parse_forms
from welltempered.results import NewspaceResult
from welltempered.systems.typed.readings import Reading
from welltempered.systems.typed.twisting import LEAST_PRIMES
from welltempered_db.account.wording import counted
from welltempered_db.form_rows import newspace_rows
from welltempered_db.forms import write_newspace
from welltempered_db.matching.given import Given
from welltempered_db.matching.narrowing import add_functions
from welltempered_db.migrating import migrate

_FAR_PRIMES = 5  # that are computed where the typed ones lie past the default range


def _least_weight(reading: Reading) -> int:
    """The least even weight in which classical forms can have traces as large as the typed ones."""
    if reading.modulus:
        return 2
    roots = reading.rank or 2 * (reading.traced_degree or 1)
    traces = [(op.norm, reading.numbers.complex(a)) for op, a in reading.exact.items() if (op.kind, op.k) == ("T", 1)]
    return next(k for k in count(2, 2) if not any(abs(a) ** 2 > roots**2 * q ** (k - 1) for q, a in traces))


def _far_primes(reading: Reading) -> str | None:
    """The first typed primes, where too few lie in the default range."""
    near = [prime for prime in reading.primes if prime.norm <= CHEAP_NORM]
    if len(near) >= min(LEAST_PRIMES, len(reading.primes)):
        return None
    first = reading.primes[:_FAR_PRIMES]
    return ",".join(f"{prime.norm}-{prime.norm}" if reading.is_by_norm else prime for prime in first)


def form_request(label: str | None, **flags: Any) -> FormRequest:
    """The request for a labelled form, or for the forms that some flags name."""
    return parse_forms(label, **flags)


def request_for(given: Given, rank: int | None, conductor: object, flags: Mapping[str, object]) -> FormRequest:
    """The forms of these conductors that may have the given values. The flags are those of `welltempered forms`."""
    reading = given.readings[0]
    if given.ring is None and any(prime.is_ideal for prime in reading.primes):
        raise RequestError("--conductor: the values lie over a number field, so give its --ring")
    rank = rank or (3 if reading.rank == 3 else 2)
    if rank == 2 and given.ring in (None, "Z") and not {"weight", "highest_weight"} & flags.keys():
        flags = {**flags, "weight": sorted(set(map(_least_weight, given.readings)))}
    try:
        return form_request(None, ring=given.ring, rank=rank, level=conductor, primes=_far_primes(reading), **flags)
    except RequestError as error:
        raise type(error)(str(error).replace("--level", "--conductor")) from None


def _is_stored(connection: sqlite3.Connection, task: FormTask, primes: Iterable[str]) -> bool:
    """Whether the catalogue has the newspace, with values of all its forms at one of these primes."""
    query = """SELECT NOT EXISTS (SELECT 1 FROM forms f WHERE f.newspace = n.label AND NOT EXISTS (
                   SELECT 1 FROM form_eigenvalues WHERE form = f.label AND prime IN (SELECT value FROM json_each(?))))
               FROM newspaces n WHERE label = ?"""
    found = connection.execute(query, [json.dumps(list(primes)), task.label]).fetchone()
    return bool(found and found[0])


def lacking_tasks(connection: sqlite3.Connection, request: FormRequest) -> list[FormTask]:
    """The request's newspaces that the catalogue lacks, or has without the primes."""
    return [task for task in request.tasks() if not _is_stored(connection, task, task.primes)]


def _computed(tasks: list[FormTask]) -> list[NewspaceResult]:
    return [space for space in map(compute_forms, tasks) if space.forms]


def computed_catalogue(request: FormRequest, tasks: list[FormTask]) -> sqlite3.Connection:
    """A catalogue in memory with the forms of these tasks. Work past the request's limits is refused."""
    seconds = sum(form_estimate(task).seconds for task in tasks)
    request.limits.check("the forms that the catalogue lacks", seconds)
    spaces = stoppably(seconds, partial(_computed, tasks), bounds=request.limits.bounds)
    connection = sqlite3.connect(":memory:", isolation_level=None)
    migrate(connection)
    connection.row_factory = sqlite3.Row
    add_functions(connection)
    for space in spaces:
        write_newspace(connection, newspace_rows(space))
    return connection


def remark_on(request: FormRequest, tasks: list[FormTask], form_count: int) -> str:
    """A sentence that says what was computed."""
    template = request.template
    kind = f"rank {template.rank} over {template.ring}"
    if is_classical(template):
        weights = (classical_weight(replace(template, highest_weight=weight)) for weight in request.weights)
        kind = f"weight {', '.join(map(str, weights))}"
    if not tasks:
        return f"The catalogue has all the newspaces of {kind} that were asked for."
    is_plain = all(Character(task.family.character).is_trivial for task in tasks)
    return (
        f"Computed and not stored: {counted(form_count, 'form')} in the {counted(len(tasks), 'newspace')} of {kind}"
        f"{' with the trivial character' if is_plain else ''} that the catalogue lacks."
    )
