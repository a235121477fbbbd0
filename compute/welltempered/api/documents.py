"""Results as the dictionaries that `--json` prints. Scripts rely on these keys, so they are only ever added to."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict, fields, replace
from typing import Any

from welltempered.arithmetic.base_fields import BaseField
from welltempered.family import Family, Operator
from welltempered.results import (
    ComplexResult,
    EigenspaceResult,
    FormFacts,
    FormResult,
    NewspaceResult,
    Notation,
    SatoTate,
    SpaceResult,
    with_embedding_numbers,
)

Document = dict[str, Any]


def _operator(operator: Operator) -> Document:
    return {"label": operator.label, "kind": operator.kind, "prime": operator.prime, "k": operator.k}


def _notation(notation: Notation | None) -> Document:
    if notation is None:
        return {}
    return {"notation": {"polynomial": notation.polynomial, "generators": dict(notation.generators)}}


def image_document(field: BaseField, eigenspace: EigenspaceResult) -> Document:
    """The key `image`, for a system modulo p that is no sum of smaller ones. Any other gets no key."""
    if not (eigenspace.torsion_prime or field.characteristic) or eigenspace.match is None:
        return {}
    from welltempered.galois.images import eigenspace_image, is_no_sum

    if not is_no_sum(eigenspace.match):
        return {}
    image = eigenspace_image(field, eigenspace)
    return {"image": image and asdict(image)}


def eigenspace_document(field: BaseField, eigenspace: EigenspaceResult) -> Document:
    """The JSON of an eigenspace. `summands` are those of the first representation that fits; `match` lists all."""
    document = asdict(eigenspace)
    document["eigenvalues"] = [{**_operator(operator), "value": value} for operator, value in eigenspace.eigenvalues]
    for polynomial in document["hecke_polynomials"]:
        del polynomial["roots"]  # floats, for pictures
    representations = document["match"]["representations"] if eigenspace.match else []
    for each in representations:
        del each["ring"]  # the label has it
        each["summands"] = [{key: v for key, v in summand.items() if v is not None} for summand in each["summands"]]
    document["summands"] = representations[0]["summands"] if representations else []
    return document | image_document(field, eigenspace)


def space_document(space: SpaceResult, matrices: bool = False) -> Document:
    """The JSON of a space, with the entries of its matrices if they are asked for."""
    return {
        "label": space.label,
        **{field.name: getattr(space.family, field.name) for field in fields(Family)},
        "field": space.field.name,
        "degree": space.degree,
        "dimension": space.dimension,
        **({} if space.torsion is None else {"torsion": [str(order) for order in space.torsion]}),
        "status": space.status,
        "method": space.method,
        "basis": space.basis,
        "note": space.note,
        **_notation(space.notation),
        "operators": [
            {
                **_operator(each.operator),
                "charpoly": each.charpoly,
                **({"matrix": each.matrix.entries()} if matrices else {}),
            }
            for each in space.operators
        ],
        "split": asdict(space.split) if space.split else None,
        "eigenspaces": [eigenspace_document(space.field, eigenspace) for eigenspace in space.eigenspaces],
    }


def complex_document(result: ComplexResult, cells: bool = False) -> Document:
    """The JSON of a well-tempered complex, with its cells if they are asked for."""
    return {
        "label": result.label,
        "ring": result.ring,
        "rank": result.rank,
        "operator": _operator(result.operator),
        "sublattices": result.sublattices,
        **_notation(result.notation),
        "orbits": list(result.orbits),
        "critical_temperaments": [temperament.u for temperament in result.temperaments],
        "fibres": [
            {"u": each.u, "orbits": list(each.fibre), "orbits_above": list(each.fibre_above)}
            for each in result.temperaments
        ],
        **({"cells": [asdict(cell) for cell in result.cells]} if cells else {}),
    }


_NAMING = ("ring", "rank", "level", "character", "highest_weight")


def _sato_tate(found: SatoTate) -> Document:
    """The traces are for pictures, and follow from the eigenvalues: only their number is given."""
    return {
        "moments": found.moments,
        "group": found.group,
        "expected": found.expected,
        "prime_count": len(found.traces),
    }


def form_document(form: FormResult) -> Document:
    """The JSON of a form. What was not asked for, or cannot be told from the primes, is null."""
    facts = dict.fromkeys(field.name for field in fields(FormFacts))
    if form.facts:
        facts = asdict(replace(form.facts, primes=(), invariants=()))  # which are long, and slow to copy
    facts["primes_compared"] = form.facts and form.facts.primes
    del facts["primes"], facts["invariants"]
    return {
        "label": form.label,
        **{name: getattr(form.family, name) for name in _NAMING},
        "dimension": form.dimension,
        "field_polynomial": form.field_polynomial,
        "dual": form.label,
        **facts,
        "eigenvalues": [{"prime": op.prime, "k": op.k, "value": value} for op, value in form.eigenvalues],
        **({"long_cycle": form.long_cycle} if form.long_cycle else {}),
        "bad_factors": [{"prime": prime, "polynomial": text} for prime, text in form.bad_factors],
        **({"coefficients": list(form.coefficients)} if form.coefficients else {}),
        "atkin_lehner": None if form.atkin_lehner is None else dict(form.atkin_lehner),
        "sato_tate": form.sato_tate and _sato_tate(form.sato_tate),
        "lfunction": form.lfunction_shape and asdict(form.lfunction_shape),
        "lfunctions": [asdict(each) for each in with_embedding_numbers(form.lfunctions)],
    }


def forms_document(spaces: Sequence[NewspaceResult], twists: Iterable[tuple[str, str, str]] = ()) -> Document:
    """The JSON of some newspaces and their forms. `twists` are triples of a form, its twist and the character."""
    by_form = defaultdict(list)
    for form, twist, character in twists:
        by_form[form].append({"form": twist, "character": character})
    levels = [
        {
            "label": space.label,
            **{name: getattr(space.family, name) for name in _NAMING},
            "field": space.field.name,
            "cuspidal": space.cuspidal,
            "new": space.new,
            "old": [{"form": each.form, "multiplicity": each.multiplicity} for each in space.old],
            "status": space.status,
            "reason": space.reason,
            **_notation(space.notation),
        }
        for space in spaces
    ]
    forms = [
        form_document(form) | {"status": space.status, "twists": by_form[form.label]}
        for space in spaces
        for form in space.forms
    ]
    return {"levels": levels, "forms": forms}
