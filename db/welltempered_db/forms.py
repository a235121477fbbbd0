"""Newspaces with their forms: as rows, stored, and read back."""

import json
import sqlite3
from dataclasses import replace
from typing import Any

from flint import fmpq

from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.numbers import totient
from welltempered.family import Family, Operator
from welltempered.galois.representations.of_forms import representation_of
from welltempered.newforms.weights import motivic_weight
from welltempered.results import FormFacts, FormResult, LFunction, LFunctionShape, Lift, NewspaceResult, SatoTate
from welltempered.systems.names import NAMED_DEGREE, canonical_name, field_name
from welltempered.systems.written import twist_key, value_field
from welltempered_db import reading
from welltempered_db.files import transaction
from welltempered_db.keys import (
    Row,
    Rows,
    as_json,
    family_columns,
    family_of,
    numbered,
    provenance,
    small,
    value_columns,
)
from welltempered_db.matrices import PART_BYTES
from welltempered_db.reading import children, loads, one
from welltempered_db.representations import add_representation
from welltempered_db.rows import checksum, occurrence_rows, ring_rows
from welltempered_db.writing import forget_representations, insert_rows

_FACT_COLUMNS = ("primes_compared", "self_dual", "dual_twist", "eisenstein_primes", "twist_invariants")
_SATO_TATE_COLUMNS = ("sato_tate_group", "moments", "expected_moments", "normalised_traces")
_SHAPE_COLUMNS = ("conductor", "gamma_shifts", "terms", "digits", "terms_needed")
_PAIRS = ("z", "y", "root_number", "central_value")


def _optional(value: object) -> str | None:
    return None if value is None else as_json(value)


def _known_columns(form: FormResult) -> Row:
    row: Row = dict.fromkeys((*_FACT_COLUMNS, *_SATO_TATE_COLUMNS, *_SHAPE_COLUMNS))
    values: tuple[object, ...]
    if facts := form.facts:
        values = (",".join(facts.primes), int(facts.self_dual), facts.dual_twist, _optional(facts.eisenstein_primes))
        row |= zip(_FACT_COLUMNS, (*values, as_json(dict(facts.invariants))), strict=True)
    if found := form.sato_tate:
        values = (found.group, as_json(found.moments), _optional(found.expected), as_json(found.traces))
        row |= zip(_SATO_TATE_COLUMNS, values, strict=True)
    if shape := form.lfunction_shape:
        values = (str(shape.conductor), as_json(shape.gamma_shifts), shape.terms, shape.digits, shape.terms_needed)
        row |= zip(_SHAPE_COLUMNS, values, strict=True)
    return row


def _field_name(order: int, form: FormResult) -> str | None:
    if (name := field_name(order, form.field_polynomial)) or form.dimension * totient(order) > NAMED_DEGREE:
        return name
    return canonical_name(value_field(order, form.field_polynomial).generator)


def _add_form(rows: Rows, space: NewspaceResult, position: int, form: FormResult) -> None:
    columns, key = family_columns(space.family), {"form": form.label}
    if rho := representation_of(form):
        add_representation(rows, rho)
    head = {
        "label": form.label,
        "newspace": space.label,
        "position": position,
        **{name: columns[name] for name in ("ring", "rank", "level", "level_index", "character", "highest_weight")},
        "character_order": space.field.order,
        "motivic_weight": motivic_weight(space.family),
        "dimension": form.dimension,
        "field_polynomial": form.field_polynomial,
        "hecke_field": _field_name(space.field.order, form),
        "status": space.status,
        "representation": rho and rho.label,
        "prime_count": len(form.primes),
    }
    rows["forms"].append(head | _known_columns(form))
    sizes = dict(form.facts.invariants if form.facts else ())
    values = (
        {"prime": op.prime, "prime_norm": small(op.norm), "k": op.k}
        | value_columns(a, op.norm, space.field.order, form.field_polynomial)
        | {"twist_key": twist_key(fmpq(sizes[op.prime]), op.norm) if op.k == 1 and op.prime in sizes else None}
        for op, a in form.eigenvalues
    )
    rows["form_eigenvalues"] += numbered(key, values)
    rows["bad_factors"] += numbered(key, ({"prime": prime, "polynomial": text} for prime, text in form.bad_factors))
    lifts = form.facts.lifts if form.facts else ()
    rows["lifts"] += numbered(key, ({"kind": x.kind, "source": x.form, "character": x.character} for x in lifts))
    rows["lfunctions"] += numbered(
        key,
        (
            {name: as_json(getattr(each, name)) for name in (*_PAIRS, "zeros", "hardy")}
            | {"central_order": each.zeros.count(0), "error": each.error}
            for each in form.lfunctions
        ),
    )
    words = [
        form.label,
        f"form cusp cuspidal newform rank {columns['rank']} level {form.family.level}",
        form.family.ring,
    ]
    words += [word for lift in lifts for word in (lift.kind, lift.form) if word]
    words += ["self-dual"] * bool(form.facts and form.facts.self_dual)
    rows["search_texts"].append({"label": form.label, "kind": "form", "space": None, "text": " ".join(words)})


def newspace_rows(space: NewspaceResult, eigenvectors: bytes = b"") -> Rows:
    """`eigenvectors` is what `welltempered.newforms.saving.saved` gives."""
    rows, columns = ring_rows(space.family.ring, space.notation), family_columns(space.family)
    head = {
        "label": space.label,
        **{name: columns[name] for name in ("ring", "rank", "level", "level_label", "character", "highest_weight")},
        "base_field": space.field.name,
        "root_order": space.field.order,
        "cuspidal_dimension": space.cuspidal,
        "new_dimension": space.new,
        "form_count": len(space.forms),
        "status": space.status,
        "reason": space.reason,
    }
    rows["newspaces"].append(head)
    rows["old_forms"] = occurrence_rows({"newspace": space.label}, space.old)
    for position, form in enumerate(space.forms):
        _add_form(rows, space, position, form)
    head.update(digest=checksum(rows), **provenance())
    parts = enumerate(range(0, len(eigenvectors), PART_BYTES))
    rows["eigenvectors"] = [
        {"newspace": space.label, "part": i, "data": eigenvectors[at : at + PART_BYTES]} for i, at in parts
    ]
    return dict(rows)


def write_newspace(connection: sqlite3.Connection, rows: Rows, replacing: bool = True) -> int:
    """Store the `newspace_rows` in place of what it had, or only if it is new. Returns the number of forms written."""
    label = rows["newspaces"][0]["label"]
    with transaction(connection):
        query = "SELECT representation FROM forms WHERE newspace = ?"
        named = [row[0] for row in connection.execute(query, [label])]
        if connection.execute("SELECT 1 FROM newspaces WHERE label = ?", [label]).fetchone():
            if not replacing:
                return 0
            own = "SELECT label FROM forms WHERE newspace = ?"
            connection.execute(f"DELETE FROM search_texts WHERE label IN ({own})", [label])
            connection.execute("DELETE FROM newspaces WHERE label = ?", [label])
        insert_rows(connection, rows)
        forget_representations(connection, named)
    return len(rows.get("forms", ()))


def newspace_family(row: Any) -> Family:
    """That of a row of `newspaces`."""
    return family_of(dict(row) | {"linear_group": "GL", "subgroup": "gamma0", "coefficient_ring": "Q"})


def _form(connection: sqlite3.Connection, row: Any, family: Family) -> FormResult:
    def listed(table: str) -> list[Any]:
        return children(connection, table, "form", row["label"])

    form = FormResult(
        row["label"],
        family,
        row["dimension"],
        row["field_polynomial"],
        tuple((Operator(each["prime"], each["k"]), each["value"]) for each in listed("form_eigenvalues")),
        tuple((each["prime"], each["polynomial"]) for each in listed("bad_factors")),
        lfunctions=tuple(
            LFunction(*(loads(each[name]) for name in (*_PAIRS, "zeros")), each["error"], loads(each["hardy"]))  # type: ignore[call-arg]
            for each in listed("lfunctions")
        ),
    )
    if row["primes_compared"] is not None:
        facts = FormFacts(
            tuple(row["primes_compared"].split(",")),
            bool(row["self_dual"]),
            row["dual_twist"],
            tuple(Lift(each["kind"], each["source"], each["character"]) for each in listed("lifts")),
            loads(row["eisenstein_primes"] or "null"),
            tuple(json.loads(row["twist_invariants"]).items()),
        )
        form = replace(form, facts=facts)
    if row["moments"] is not None:
        expected, traces = loads(row["expected_moments"] or "null"), loads(row["normalised_traces"])
        form = replace(form, sato_tate=SatoTate(loads(row["moments"]), row["sato_tate_group"], expected, traces))
    if row["conductor"] is not None:
        sizes = row["motivic_weight"], row["terms"], row["digits"], row["terms_needed"]
        form = replace(form, lfunction_shape=LFunctionShape(int(row["conductor"]), loads(row["gamma_shifts"]), *sizes))
    return form


def read_form(connection: sqlite3.Connection, label: str) -> FormResult:
    """An unknown label is a KeyError, here and below."""
    with transaction(connection, "DEFERRED"):
        row = one(connection, "forms", label)
        return _form(connection, row, newspace_family(one(connection, "newspaces", row["newspace"])))


def read_newspace(connection: sqlite3.Connection, label: str) -> NewspaceResult:
    with transaction(connection, "DEFERRED"):
        row = one(connection, "newspaces", label)
        family = newspace_family(row)
        forms = tuple(_form(connection, each, family) for each in children(connection, "forms", "newspace", label))
        return NewspaceResult(
            label,
            family,
            BaseField(0, row["root_order"]),
            row["new_dimension"],
            reading.occurrences(children(connection, "old_forms", "newspace", label)),
            row["status"],
            row["reason"],
            forms,
            reading.read_notation(connection, family.ring, [family.level, *(forms[0].primes if forms else ())]),
        )


def read_eigenvectors(connection: sqlite3.Connection, newspace: str) -> bytes:
    query = "SELECT data FROM eigenvectors WHERE newspace = ? ORDER BY part"
    return b"".join(row[0] for row in connection.execute(query, [newspace]))
