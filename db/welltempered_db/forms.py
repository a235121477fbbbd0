"""Newspaces with their forms: stored, and read back. An unknown label is a KeyError."""

import json
import sqlite3
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from welltempered.arithmetic.base_fields import BaseField
from welltempered.family import Family, Operator
from welltempered.lfunctions.equations import with_height
from welltempered.results import (
    FormFacts,
    FormResult,
    LFunction,
    LFunctionShape,
    Lift,
    MinimalTwist,
    NewspaceResult,
    SatoTate,
    with_embedding_numbers,
)
from welltempered_db.form_rows import newspace_rows as newspace_rows
from welltempered_db.keys import LARGEST, family_of
from welltempered_db.reading import loads, occurrences, read_notation
from welltempered_db.tables.forms import (
    BAD_FACTORS,
    FORMS,
    LFUNCTIONS,
    LIFTS,
    NEWSPACES,
    OLD_FORMS,
    FormRow,
    LFunctionRow,
)
from welltempered_db.tables.table import Rows
from welltempered_db.transactions import transaction
from welltempered_db.writing import forget_representations, insert_rows


def _forget_outdated_twists(connection: sqlite3.Connection, before: list[FormRow], after: list[FormRow]) -> None:
    """A twist was seen at the primes compared, so a form that is compared at other primes must be tested again."""
    invariants = {form["label"]: form["twist_invariants"] for form in after}
    for form in before:
        if invariants.get(form["label"]) != form["twist_invariants"]:
            connection.execute("DELETE FROM twists WHERE form = ?1 OR twist = ?1", [form["label"]])


def write_newspace(connection: sqlite3.Connection, rows: Rows, replacing: bool = True) -> int:
    """Store the `newspace_rows` in place of what it had, or only if it is new. Returns the number of forms written."""
    label = NEWSPACES.of(rows)[0]["label"]
    with transaction(connection):
        if not replacing and NEWSPACES.has(connection, label):
            return 0
        before = FORMS.children(connection, "newspace", label)
        _forget_outdated_twists(connection, before, FORMS.of(rows))
        connection.executemany("DELETE FROM search_texts WHERE label = :label", before)
        connection.execute("DELETE FROM newspaces WHERE label = ?", [label])
        insert_rows(connection, rows)
        forget_representations(connection, (form["representation"] for form in before if form["representation"]))
    return len(FORMS.of(rows))


def newspace_family(row: Mapping[str, Any]) -> Family:
    """The family of a row of `newspaces`."""
    return family_of(dict(row) | {"linear_group": "GL", "subgroup": "gamma0", "coefficient_ring": "Q"})


def _facts(connection: sqlite3.Connection, row: FormRow) -> FormFacts | None:
    if row["primes_compared"] is None:
        return None
    lifts = LIFTS.children(connection, "form", row["label"])
    twist, character = row["minimal_twist"], row["minimal_twist_character"]
    return FormFacts(
        primes=tuple(row["primes_compared"].split(",")),
        self_dual=bool(row["self_dual"]),
        dual_twist=row["dual_twist"],
        lifts=tuple(Lift(lift["kind"], lift["source"], lift["character"]) for lift in lifts),
        eisenstein_primes=loads(row["eisenstein_primes"]),
        invariants=tuple(json.loads(row["twist_invariants"] or "{}").items()),
        inner_twists=loads(row["inner_twists"]),
        minimal_twist=MinimalTwist(twist, character) if twist and character else None,
    )


def _sato_tate(row: FormRow) -> SatoTate | None:
    if row["moments"] is None:
        return None
    return SatoTate(
        moments=loads(row["moments"]),
        group=row["sato_tate_group"],
        expected=loads(row["expected_moments"]),
        traces=loads(row["normalised_traces"]),
    )


def _shape(row: FormRow, family: Family) -> LFunctionShape | None:
    if row["conductor"] is None:
        return None
    known = LFunctionShape(
        conductor=int(row["conductor"]),
        gamma_shifts=loads(row["gamma_shifts"]),
        weight=row["motivic_weight"],
        terms=row["terms"] or 0,
        digits=row["digits"] or 0,
        terms_needed=row["terms_needed"] or 0,
    )
    return with_height(known, family)


def _lfunction(row: LFunctionRow) -> LFunction:
    return LFunction(
        z=loads(row["z"]),
        y=loads(row["y"]),
        root_number=loads(row["root_number"]),
        central_value=loads(row["central_value"]),
        zeros=loads(row["zeros"]),
        error=row["error"],
        hardy=loads(row["hardy"]),
        central_order=row["central_order"],
        leading_coefficient=loads(row["leading_coefficient"]),
    )


def _values(connection: sqlite3.Connection, row: FormRow, family: Family, most_norm: int = LARGEST) -> FormResult:
    label = row["label"]
    query = "SELECT prime, k, value FROM form_eigenvalues WHERE form = ? AND coalesce(prime_norm, 0) <= ?"
    values = connection.execute(f"{query} ORDER BY position", [label, most_norm])
    factors = BAD_FACTORS.children(connection, "form", label)
    return FormResult(
        label=label,
        family=family,
        dimension=row["dimension"],
        field_polynomial=row["field_polynomial"],
        eigenvalues=tuple((Operator(prime, k), value) for prime, k, value in values),
        bad_factors=tuple((factor["prime"], factor["polynomial"]) for factor in factors),
    )


def _form(connection: sqlite3.Connection, row: FormRow, family: Family) -> FormResult:
    return replace(
        _values(connection, row, family),
        facts=_facts(connection, row),
        sato_tate=_sato_tate(row),
        long_cycle=row["long_cycle"],
        atkin_lehner=None if row["atkin_lehner"] is None else tuple(json.loads(row["atkin_lehner"]).items()),
        lfunction_shape=_shape(row, family),
        lfunctions=with_embedding_numbers(map(_lfunction, LFUNCTIONS.children(connection, "form", row["label"]))),
    )


def read_values(connection: sqlite3.Connection, label: str, most_norm: int) -> FormResult:
    """A form with its bad factors and its eigenvalues up to a norm, and nothing else."""
    row = FORMS.one(connection, label)
    return _values(connection, row, newspace_family(NEWSPACES.one(connection, row["newspace"])), most_norm)


def read_shape(connection: sqlite3.Connection, label: str) -> LFunctionShape | None:
    """What the L-functions of a form share, or None where none was asked for."""
    row = FORMS.one(connection, label)
    return _shape(row, newspace_family(NEWSPACES.one(connection, row["newspace"])))


def read_form(connection: sqlite3.Connection, label: str) -> FormResult:
    """A form with its eigenvalues, facts and L-functions."""
    with transaction(connection, "DEFERRED"):
        row = FORMS.one(connection, label)
        return _form(connection, row, newspace_family(NEWSPACES.one(connection, row["newspace"])))


def read_newspace(connection: sqlite3.Connection, label: str) -> NewspaceResult:
    """A newspace with all its forms."""
    with transaction(connection, "DEFERRED"):
        row = NEWSPACES.one(connection, label)
        family = newspace_family(row)
        forms = tuple(_form(connection, each, family) for each in FORMS.children(connection, "newspace", label))
        primes = forms[0].primes if forms else ()
        return NewspaceResult(
            label=label,
            family=family,
            field=BaseField(0, row["root_order"]),
            new=row["new_dimension"],
            old=occurrences(OLD_FORMS.children(connection, "newspace", label)),
            status=row["status"],
            reason=row["reason"],
            forms=forms,
            notation=read_notation(connection, family.ring, [family.level, *primes]),
        )


def read_eigenvectors(connection: sqlite3.Connection, newspace: str) -> bytes:
    """The saved eigenvectors of a newspace. They are empty where it has no forms, or came from an atlas."""
    query = "SELECT data FROM eigenvectors WHERE newspace = ? ORDER BY part"
    return b"".join(data for (data,) in connection.execute(query, [newspace]))
