"""What each format changes in the rows of the formats before it. They get the values that a new fill would give.

This runs once the file has all the tables and columns of the present format. An entry that was damaged keeps its old
checksum, so `verify` still says so.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from welltempered import engine
from welltempered.newforms.saving import restored
from welltempered.newforms.tasks import FormTask
from welltempered.properties.compared import compared_primes
from welltempered.properties.congruences import eisenstein_primes
from welltempered.properties.describe import redescribed, with_facts
from welltempered.properties.inner import inner_twists
from welltempered.properties.minimal import minimal_twist
from welltempered.properties.stored import system_of
from welltempered.properties.twists import dual_twist, is_self_dual
from welltempered.results import FormResult, NewspaceResult
from welltempered_db.checksums import UNREADABLE, Provenance
from welltempered_db.chunks import side_by_side
from welltempered_db.conductors import take_conductors_from_forms
from welltempered_db.describing import describe_pending
from welltempered_db.form_rows import newspace_rows, newspace_size
from welltempered_db.forms import read_eigenvectors, read_form, read_newspace, write_newspace
from welltempered_db.keys import LARGEST, value_columns
from welltempered_db.reading import complexes_of, read_representation, read_space
from welltempered_db.representations import invariant_columns
from welltempered_db.rows import space_rows
from welltempered_db.tables.forms import NEWSPACES, NewspaceRow
from welltempered_db.tables.representations import REPRESENTATIONS
from welltempered_db.tables.spaces import SPACES
from welltempered_db.tables.table import Rows
from welltempered_db.twists import record_twists


def _add_minimal_polynomials(connection: sqlite3.Connection) -> None:
    def minimal(value: str, norm: int | None, order: int, polynomial: str) -> str | None:
        return value_columns(value, LARGEST if norm is None else norm, order, polynomial)["minimal_polynomial"]

    connection.create_function("minimal", 4, minimal)
    connection.execute(
        """UPDATE eigenvalues SET minimal_polynomial = (
               SELECT minimal(value, prime_norm, s.root_order, e.field_polynomial)
               FROM eigenspaces e JOIN spaces s ON s.label = e.space WHERE e.label = eigenspace
           ) WHERE is_integer = 0 AND characteristic = 0"""
    )


def _drop_polynomials_at_the_characteristic(connection: sqlite3.Connection) -> None:
    """Delete the Hecke polynomials that format 1 had at the characteristic, where there is no Frobenius."""

    def digest(space: str) -> str:
        stored = read_space(connection, space, as_stored=True)
        return SPACES.of(space_rows(stored, complexes_of(connection, space)))[0]["digest"]

    source = """FROM eigenspaces e JOIN hecke_polynomials p ON p.eigenspace = e.label
                WHERE e.characteristic > 0 AND p.prime_norm % e.characteristic = 0"""
    for (space,) in connection.execute(f"SELECT DISTINCT e.space {source}").fetchall():
        before = digest(space)
        wrong = connection.execute(f"SELECT e.label, p.position {source} AND e.space = ? ORDER BY 2 DESC", [space])
        for label, place in wrong.fetchall():
            own = "WHERE eigenspace = ? AND position"
            connection.execute(f"DELETE FROM hecke_polynomials {own} = ?", [label, place])
            connection.execute(f"UPDATE hecke_polynomials SET position = position - 1 {own} > ?", [label, place])
        connection.execute(
            "UPDATE spaces SET digest = ? WHERE label = ? AND digest = ?", [digest(space), space, before]
        )


def _set_invariants(connection: sqlite3.Connection) -> None:
    """Give each representation what its name decides, and keep what only its Euler factors have told."""
    for label in REPRESENTATIONS.labels(connection):
        columns = invariant_columns(read_representation(connection, label))
        settings = ", ".join(f"{name} = coalesce(:{name}, {name})" for name in columns)
        connection.execute(
            f"UPDATE galois_representations SET {settings} WHERE label = :label", {**columns, "label": label}
        )


def _read_again(form: FormResult) -> FormResult:
    """The form with what its stored values now give. Its lifts, which are dear, change only with its primes."""
    compared = compared_primes(form.family, form.whole_primes)
    if form.facts is None or form.facts.primes != compared or not set(form.primes).issuperset(compared):
        return redescribed(form)
    system = system_of(form, compared)
    duality = dual_twist(system)
    facts = replace(
        form.facts,
        dual_twist=duality.label if duality else None,
        eisenstein_primes=eisenstein_primes(system),
        inner_twists=inner_twists(system, duality),
        minimal_twist=minimal_twist(form.label, system, dict(form.facts.invariants), searches=True),
    )
    return with_facts(form, facts)


def _with_leading_coefficients(form: FormResult) -> FormResult:
    """Format 2 had none. Only where a central value vanishes must the L-functions be computed again."""
    if any(each.central_order for each in form.lfunctions):
        again = redescribed(form, lfunction=True)
        return replace(form, lfunction_shape=again.lfunction_shape, lfunctions=again.lfunctions)
    completed = (replace(each, leading_coefficient=each.central_value) for each in form.lfunctions)
    return replace(form, lfunctions=tuple(completed))


def _with_present_facts(stored: NewspaceResult, eigenvectors: bytes) -> NewspaceResult:
    """The forms with their facts and Sato-Tate data read again. Their values stay as they are."""
    primes = stored.forms[0].primes
    lacks_primes = not set(primes).issuperset(compared_primes(stored.family, primes))
    space = restored(stored.family, eigenvectors) if lacks_primes else None
    if space is None:
        return replace(stored, forms=tuple(map(_with_leading_coefficients, map(_read_again, stored.forms))))
    fresh = engine.compute_forms(FormTask(stored.family, primes), space)
    pairs = zip(stored.forms, fresh.forms, strict=True)
    forms = (with_facts(old, new.facts) for old, new in pairs)
    return replace(stored, forms=tuple(map(_with_leading_coefficients, forms)))


def _corrected_rows(entry: tuple[NewspaceRow, NewspaceResult, bytes]) -> Rows | None:
    """The new rows of a newspace. None where nothing changes, or where it is damaged."""
    row, stored, eigenvectors = entry
    try:
        if NEWSPACES.of(newspace_rows(stored))[0]["digest"] != row["digest"]:
            return None
    except UNREADABLE:
        return None
    corrected = _with_present_facts(stored, eigenvectors)
    provenance = Provenance(row["program_version"], row["computed_at"])
    return None if corrected == stored else newspace_rows(corrected, eigenvectors, provenance)


def _with_facts(connection: sqlite3.Connection) -> Iterator[tuple[NewspaceRow, NewspaceResult, bytes]]:
    """The newspaces that have facts, each with its eigenvectors, but for those that cannot be read."""
    query = "SELECT newspace FROM forms WHERE position = 0 AND primes_compared NOT NULL ORDER BY newspace"
    for (label,) in connection.execute(query).fetchall():
        try:
            yield (
                NEWSPACES.one(connection, label),
                read_newspace(connection, label),
                read_eigenvectors(connection, label),
            )
        except UNREADABLE:
            continue


def _read_facts_again(connection: sqlite3.Connection) -> None:
    """Format 2 chose the primes compared by estimated times, missed Eisenstein primes, and took another embedding."""
    entries = _with_facts(connection)
    for _, rows in side_by_side(_corrected_rows, entries, lambda entry: newspace_size(entry[1], entry[2])):
        if rows is not None:
            write_newspace(connection, rows)


def _set_self_duality(connection: sqlite3.Connection) -> None:
    """Format 2 left open whether a form without primes is self-dual, though its Hecke field tells."""
    for (label,) in connection.execute("SELECT label FROM forms WHERE self_dual IS NULL").fetchall():
        with suppress(*UNREADABLE):
            self_dual = is_self_dual(system_of(read_form(connection, label)))
            connection.execute("UPDATE forms SET self_dual = ? WHERE label = ?", [self_dual, label])


def correct(connection: sqlite3.Connection, found: int) -> None:
    """Bring the rows of a catalogue that had the format `found` up to date, however long that takes."""
    if found < 2:
        _drop_polynomials_at_the_characteristic(connection)
        _add_minimal_polynomials(connection)
    if found < 3:
        _read_facts_again(connection)
        record_twists(connection)
        _set_self_duality(connection)
        _set_invariants(connection)
        take_conductors_from_forms(connection, list(REPRESENTATIONS.labels(connection)))
        describe_pending(connection)
