"""`identify`: reads what is given, searches the catalogue and any forms that are computed for it, and answers."""

import sqlite3
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import replace
from math import inf
from pathlib import Path

from welltempered.errors import RequestError
from welltempered.reading.typed import shown, whole_number
from welltempered.request.parse import LIMIT_FLAGS, given_flags
from welltempered.systems.typed.readings import Reading
from welltempered_db.account import Account
from welltempered_db.files import open_for_reading, transaction
from welltempered_db.matching.entries import FORMS, KINDS, Entry
from welltempered_db.matching.fits import Fit, Identification
from welltempered_db.matching.given import Given, read_given
from welltempered_db.matching.named import entry_named, label_in, reading_of
from welltempered_db.matching.narrowing import add_functions
from welltempered_db.matching.searching import Search

MOST_FITS = 50
_COMPUTING_FLAGS = ("weight", "highest_weight", "character")  # they choose the forms of the conductors


def _opened(catalogue: str | Path | sqlite3.Connection) -> AbstractContextManager[sqlite3.Connection]:
    """A connection, which is closed afterwards unless it was given open."""
    if isinstance(catalogue, sqlite3.Connection):
        return nullcontext(catalogue)
    from welltempered_db.named import catalogue_at

    return closing(open_for_reading(catalogue_at(catalogue)))


def _named(connection: sqlite3.Connection, entry: Entry) -> tuple[Fit, Given]:
    """An entry as its own fit, and its values as if they had been given."""
    reading = reading_of(connection, entry)
    primes = tuple(prime.label for prime in reading.primes) if reading else ()
    fit = Fit(entry.label, entry.kind, primes, reading.description if reading else f"the label {entry.label}")
    return fit, Given([reading] if reading else [], entry.ring, None)


def _of_label(
    connection: sqlite3.Connection, label: str, may_compute: bool, limits: Mapping[str, object]
) -> tuple[Fit, Given]:
    """What a label stands for. A form that is not stored is computed, if it may be."""
    if entry := entry_named(connection, label):
        return _named(connection, entry)
    if not may_compute or label.lower().startswith(("rho", "sl", "gl")):
        raise RequestError(f"{shown(label)} is not the label of a stored form, representation or eigenspace")
    from welltempered_db.matching.lacking import computed_catalogue, form_request

    request = form_request(label, **limits)
    with closing(computed_catalogue(request, list(request.tasks()))) as computed:
        own = FORMS.entry(computed, computed.execute("SELECT label FROM forms").fetchone()[0])
        fit, given = _named(computed, own)
    return replace(fit, is_computed=not entry_named(connection, own.label)), given


def _among_lacking(search: Search, conductor: object, flags: Mapping[str, object], most: int) -> tuple[list[Fit], str]:
    """The fits among the forms of these conductors that the catalogue lacks, and a sentence on what was computed."""
    from welltempered_db.matching import lacking

    request = lacking.request_for(search.given, search.rank, conductor, flags)
    if not (tasks := lacking.lacking_tasks(search.connection, request)):
        return [], lacking.remark_on(request, tasks, 0)
    with closing(lacking.computed_catalogue(request, tasks)) as computed:
        fits = [replace(fit, is_computed=True) for fit in replace(search, connection=computed).all_fits(most)]
        return fits, lacking.remark_on(request, tasks, FORMS.count(computed))


def _descriptions(readings: list[Reading], fits: list[Fit]) -> list[str]:
    """How the text was read. Most lists could be traces to Q, so that is said only where it matters."""
    used = {fit.reading for fit in fits}
    shown_ones = [each for each in readings if not each.traced_degree or not fits or each.description in used]
    return [each.description for each in shown_ones] or sorted(used)


def _identified(search: Search, fits: list[Fit], most: int, remarks: list[str]) -> Identification:
    found = Identification(
        _descriptions(search.given.readings, fits),
        fits[:most],
        is_all=len(fits) <= most,
        undecided=search.undecided,
        searched={f"{kind}s": tables.count(search.connection) for kind, tables in KINDS.items()},
        by_chance=len(search.by_chance - search.listed),
        remarks=[*search.remarks(), *remarks],
    )
    if not fits:
        reading = search.given.readings[0]
        rank = search.rank or (reading.rank if reading.rank == 2 else None)  # a part may have any lower rank
        found.account = Account(search.connection).searched(rank, search.given.ring, eigenspaces=True)
        found.advice = list(search.advice())
    return found


def identify(
    catalogue: str | Path | sqlite3.Connection,
    values: object,
    *,
    primes: object = None,
    field: str | None = None,
    modulus: object = None,
    rank: object = None,
    ring: object = None,
    bad_primes: object = None,
    twists: bool = True,
    most: object = MOST_FITS,
    conductor: object = None,
    most_degree: float = inf,
    may_compute: bool = True,
    pause: Callable[[], None] = lambda: None,
    **computing: object,
) -> Identification:
    """The entries of a catalogue that fit some traces, Euler factors or a label: as text, a list, or a dictionary.

    The keywords are the flags of `welltempered identify`. A congruence stays undecided where it needs a maximal order
    past `most_degree`. Without `may_compute`, a label must be stored. `pause` is called before each entry.
    """
    wanted = None if rank is None else whole_number(rank, "--rank", least=1)
    limit, flags = whole_number(most, "--most", least=1), given_flags(computing, (*_COMPUTING_FLAGS, *LIMIT_FLAGS))
    if conductor is None and (stray := [name for name in _COMPUTING_FLAGS if name in flags]):
        raise RequestError(f"--{stray[0].replace('_', '-')} chooses forms to compute: give --conductor too, or drop it")
    with _opened(catalogue) as connection:
        add_functions(connection)
        with transaction(connection, "DEFERRED"):
            named, remarks = [], []
            if label := label_in(values):
                limits = {name: flags[name] for name in LIMIT_FLAGS if name in flags}
                fit, given = _of_label(connection, label, may_compute, limits)
                named, given = [fit], given.modulo(modulus)
            else:
                given = read_given(connection, values, ring, primes, bad_primes, field or "", modulus)
            search = Search(connection, given, wanted, twists, most_degree, pause)
            fits = search.all_fits(limit)
            if conductor is not None and given.readings:
                more, remark = _among_lacking(search, conductor, flags, limit)
                fits, remarks = sorted(fits + more, key=lambda fit: fit.merit), [remark]
            others = [fit for fit in fits if not named or fit.label != named[0].label]
            return _identified(search, named + others, limit, remarks)
