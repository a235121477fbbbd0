"""Newspaces with their forms as rows. Workers call this, so that the one writer has only to insert."""

from typing import cast

from welltempered import engine
from welltempered.arithmetic.numbers import totient
from welltempered.galois.representations.of_forms import representation_of
from welltempered.newforms.occurrences import occurring
from welltempered.newforms.tasks import FormTask
from welltempered.newforms.weights import motivic_weight
from welltempered.properties.stored import system_of
from welltempered.properties.twists import is_self_dual
from welltempered.results import FormFacts, FormResult, LFunctionShape, NewspaceResult, SatoTate, SpaceResult
from welltempered.systems.names import NAMED_DEGREE, canonical_name, field_name
from welltempered.systems.written import written_field
from welltempered_db import words
from welltempered_db.checksums import Provenance, seal
from welltempered_db.chunks import ENTRY_ROWS, ROW_BYTES
from welltempered_db.keys import as_json, family_columns, occurrence_columns, size_key, small, value_columns
from welltempered_db.matrices import in_parts
from welltempered_db.representations import add_representation
from welltempered_db.rows import ring_rows
from welltempered_db.tables.forms import (
    BAD_FACTORS,
    EIGENVECTORS,
    FORM_EIGENVALUES,
    FORMS,
    LFUNCTIONS,
    LIFTS,
    NEWSPACES,
    OLD_FORMS,
    FactColumns,
    NewspaceRow,
    SatoTateColumns,
    ShapeColumns,
)
from welltempered_db.tables.history import SEARCH_TEXTS
from welltempered_db.tables.table import Rows


def _optional_json(value: object) -> str | None:
    return None if value is None else as_json(value)


def _fact_columns(facts: FormFacts | None) -> FactColumns:
    if facts is None:
        return cast(FactColumns, dict.fromkeys(FactColumns.__annotations__))
    minimal = facts.minimal_twist
    return FactColumns(
        primes_compared=",".join(facts.primes),
        self_dual=int(facts.self_dual),
        dual_twist=facts.dual_twist,
        eisenstein_primes=_optional_json(facts.eisenstein_primes),
        twist_invariants=as_json(dict(facts.invariants)),
        inner_twists=_optional_json(facts.inner_twists),
        minimal_twist=minimal.form if minimal else None,
        minimal_twist_character=minimal.character if minimal else None,
    )


def _sato_tate_columns(found: SatoTate | None) -> SatoTateColumns:
    if found is None:
        return SatoTateColumns(sato_tate_group=None, moments=None, expected_moments=None, normalised_traces=None)
    return SatoTateColumns(
        sato_tate_group=found.group,
        moments=as_json(found.moments),
        expected_moments=_optional_json(found.expected),
        normalised_traces=as_json(found.traces),
    )


def _shape_columns(shape: LFunctionShape | None) -> ShapeColumns:
    if shape is None:
        return ShapeColumns(conductor=None, gamma_shifts=None, terms=None, digits=None, terms_needed=None)
    return ShapeColumns(
        conductor=str(shape.conductor),
        gamma_shifts=as_json(shape.gamma_shifts),
        terms=shape.terms,
        digits=shape.digits,
        terms_needed=shape.terms_needed,
    )


def _hecke_field_name(order: int, form: FormResult) -> str | None:
    """A name or a canonical polynomial for the Hecke field over Q. None for a large field without a name."""
    name = field_name(order, form.field_polynomial)
    if name or form.dimension * totient(order) > NAMED_DEGREE:
        return name
    return canonical_name(written_field(order, form.field_polynomial).generator)


def _add_values(rows: Rows, form: FormResult, order: int) -> None:
    sizes = dict(form.facts.invariants) if form.facts else {}
    listed = FORM_EIGENVALUES.of(rows)
    for position, (operator, value) in enumerate(form.eigenvalues):
        norm, has_key = operator.norm, operator.k == 1 and operator.prime in sizes
        listed.append(
            {
                "form": form.label,
                "position": position,
                "prime": operator.prime,
                "prime_norm": small(norm),
                "k": operator.k,
                **value_columns(value, norm, order, form.field_polynomial),
                "twist_key": size_key(sizes[operator.prime], norm) if has_key else None,
            }
        )
    for position, (prime, factor) in enumerate(form.bad_factors):
        BAD_FACTORS.of(rows).append({"form": form.label, "position": position, "prime": prime, "polynomial": factor})


def _add_lifts(rows: Rows, form: FormResult) -> None:
    for position, lift in enumerate(form.facts.lifts if form.facts else ()):
        LIFTS.of(rows).append(
            {
                "form": form.label,
                "position": position,
                "kind": lift.kind,
                "source": lift.form,
                "character": lift.character,
            }
        )


def _add_lfunctions(rows: Rows, form: FormResult) -> None:
    for position, each in enumerate(form.lfunctions):
        LFUNCTIONS.of(rows).append(
            {
                "form": form.label,
                "position": position,
                "z": as_json(each.z),
                "y": as_json(each.y),
                "root_number": as_json(each.root_number),
                "central_value": as_json(each.central_value),
                "central_order": each.zeros.count(0),
                "zeros": as_json(each.zeros),
                "error": each.error,
                "hardy": as_json(each.hardy),
                "leading_coefficient": _optional_json(each.leading_coefficient),
            }
        )


def _add_form(rows: Rows, space: NewspaceResult, position: int, form: FormResult) -> None:
    family, rho = family_columns(space.family), representation_of(form)
    if rho:
        add_representation(rows, rho)
    FORMS.of(rows).append(
        {
            "label": form.label,
            "newspace": space.label,
            "position": position,
            "ring": family["ring"],
            "rank": family["rank"],
            "level": family["level"],
            "level_index": family["level_index"],
            "character": family["character"],
            "character_order": space.field.order,
            "highest_weight": family["highest_weight"],
            "motivic_weight": motivic_weight(space.family),
            "dimension": form.dimension,
            "field_polynomial": form.field_polynomial,
            "hecke_field": _hecke_field_name(space.field.order, form),
            "status": space.status,
            "representation": rho.label if rho else None,
            "prime_count": len(form.primes),
            "long_cycle": form.long_cycle,
            "atkin_lehner": None if form.atkin_lehner is None else as_json(dict(form.atkin_lehner)),
            **_fact_columns(form.facts),
            **_sato_tate_columns(form.sato_tate),
            **_shape_columns(form.lfunction_shape),
        }
    )
    _add_values(rows, form, space.field.order)
    _add_lifts(rows, form)
    _add_lfunctions(rows, form)
    SEARCH_TEXTS.of(rows).append(words.form_text(form))


def newspace_rows(space: NewspaceResult, eigenvectors: bytes = b"", provenance: Provenance | None = None) -> Rows:
    """All rows of a newspace. `eigenvectors` is what `welltempered.newforms.saving.saved` gives, or is empty."""
    rows, family = ring_rows(space.family.ring, space.notation), family_columns(space.family)
    head = NewspaceRow(
        label=space.label,
        ring=family["ring"],
        rank=family["rank"],
        level=family["level"],
        level_label=family["level_label"],
        character=family["character"],
        highest_weight=family["highest_weight"],
        base_field=space.field.name,
        root_order=space.field.order,
        cuspidal_dimension=space.cuspidal,
        new_dimension=space.new,
        form_count=len(space.forms),
        status=space.status,
        reason=space.reason,
    )
    NEWSPACES.of(rows).append(head)
    for columns in occurrence_columns(space.old):
        OLD_FORMS.of(rows).append({"newspace": space.label, **columns})
    for position, form in enumerate(space.forms):
        _add_form(rows, space, position, form)
    seal(head, rows, provenance)
    # Without primes this follows from the Hecke field alone. It stays out of the checksum, as in released files.
    for row, form in zip(rows.get(FORMS.name, []), space.forms, strict=True):
        if form.facts is None:
            row["self_dual"] = int(is_self_dual(system_of(form)))
    for part, data in enumerate(in_parts(eigenvectors)):
        EIGENVECTORS.of(rows).append({"newspace": space.label, "part": part, "data": data})
    return rows


def newspace_size(space: NewspaceResult, eigenvectors: bytes) -> int:
    """Roughly the memory of a newspace's rows, counted in rows."""
    forms = sum(ENTRY_ROWS + len(form.eigenvalues) * form.dimension for form in space.forms)
    return ENTRY_ROWS + forms + len(eigenvectors) // ROW_BYTES


def linked_rows(spaces: list[SpaceResult]) -> list[Rows]:
    """The rows of the newspaces whose forms occur in some spaces, with the labels and fields of the forms alone."""
    splits = [(space.family, space.split) for space in spaces if space.split and space.split.forms]
    homes = dict.fromkeys(form.space for family, split in splits for form, _ in occurring(family, split))
    return [newspace_rows(engine.compute_forms(FormTask(home.family), home)) for home in homes]
