"""Results as the dictionaries that `--json` prints. Scripts rely on these keys, so they are only ever added to."""

from dataclasses import asdict, fields
from typing import Any

from welltempered.family import Family, Operator
from welltempered.results import ComplexResult, EigenspaceResult, Notation, SpaceResult

Document = dict[str, Any]


def _operator(operator: Operator) -> Document:
    return {"label": operator.label, "kind": operator.kind, "prime": operator.prime, "k": operator.k}


def _notation(notation: Notation | None) -> Document:
    if notation is None:
        return {}
    return {"notation": {"polynomial": notation.polynomial, "generators": dict(notation.generators)}}


def eigenspace_document(eigenspace: EigenspaceResult) -> Document:
    """`summands` are those of the first representation that fits; `match` lists all that do."""
    document = asdict(eigenspace)
    document["eigenvalues"] = [{**_operator(operator), "value": value} for operator, value in eigenspace.eigenvalues]
    for polynomial in document["hecke_polynomials"]:
        del polynomial["roots"]  # floats, for pictures
    representations = document["match"]["representations"] if eigenspace.match else []
    for each in representations:
        each["summands"] = [{key: v for key, v in summand.items() if v is not None} for summand in each["summands"]]
    document["summands"] = representations[0]["summands"] if representations else []
    return document


def space_document(space: SpaceResult, matrices: bool = False) -> Document:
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
        "eigenspaces": [eigenspace_document(eigenspace) for eigenspace in space.eigenspaces],
    }


def complex_document(result: ComplexResult, cells: bool = False) -> Document:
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
