"""An entry as a file that PARI/GP, Sage or Magma reads, or as JSON."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import Any

from welltempered import __version__
from welltempered.api.documents import form_document, forms_document
from welltempered.arithmetic.base_fields import BaseField
from welltempered.errors import RequestError
from welltempered.reading.typed import shown
from welltempered.results import EigenspaceResult, Representation, SpaceResult
from welltempered_catalogue.site.catalogue import Catalogue, as_list
from welltempered_catalogue.site.downloads.dialects import DIALECTS, Dialect, Value
from welltempered_catalogue.site.downloads.forms import form_lines, notation_lines
from welltempered_catalogue.site.pages import former, labels
from welltempered_catalogue.site.replies import Arguments, File, Reply
from welltempered_catalogue.site.serving import guards
from welltempered_catalogue.site.wording import commands
from welltempered_db import forms, matrices, reading
from welltempered_db.keys import operator_of

MOST_ENTRIES = 2_000_000  # numbers in the matrices of one file


def _setting(catalogue: Catalogue, out: Dialect, space: SpaceResult) -> Iterator[str]:
    stored = catalogue.rows("SELECT * FROM hecke_matrices WHERE space = ? ORDER BY position", space.label)
    command = commands.space_command(space.family, space.degree, list(map(operator_of, stored)), space.method)
    yield out.comment(f"Status: {space.status}. To compute it again:\n  {command}")
    if space.note:
        yield out.comment(space.note)
    yield from notation_lines(out, space.notation)


def _system(out: Dialect, eigenspace: EigenspaceResult, field: BaseField, has_field: bool = False) -> Iterator[str]:
    """Defines the base field unless the file has it, the Hecke field, `eigenvalues` and `hecke_polynomials`."""
    if not has_field:
        yield from out.base_field(BaseField(eigenspace.torsion_prime or field.characteristic, field.order))
    yield from out.hecke_field(eigenspace.field_polynomial)
    values = [[out.text(operator.label), out.element("L", value)] for operator, value in eigenspace.eigenvalues]
    yield out.assign("eigenvalues", values)
    polynomials = [[out.text(p.prime), out.element("LX", p.polynomial)] for p in eigenspace.hecke_polynomials]
    yield out.assign("hecke_polynomials", polynomials)


_SYSTEM = (
    "y is a root of field_polynomial, over the base field with its root of unity z.\n"
    "eigenvalues has pairs [operator, value], and hecke_polynomials has pairs [prime, polynomial in X]."
)


def _eigenspace(catalogue: Catalogue, out: Dialect, row: Any, arguments: Arguments) -> Iterator[str]:
    space = reading.read_space(catalogue.connection, row["space"], with_matrices=False)
    eigenspace = space.eigenspaces[row["position"]]
    yield from _setting(catalogue, out, space)
    yield out.assign("dimension", str(eigenspace.dimension))
    if match := eigenspace.match:
        yield out.comment(f"What seems to be attached ({match.status}), at the primes {', '.join(match.primes)}.")
        yield out.assign("representations", [out.text(found.name) for found in match.representations])
    yield out.comment(_SYSTEM)
    yield from _system(out, eigenspace, space.field)


def _operators(catalogue: Catalogue, out: Dialect, space: SpaceResult, only: str | None) -> Iterator[str]:
    query = "SELECT operator, size, charpoly FROM hecke_matrices WHERE space = ?1 AND coalesce(operator = ?2, 1)"
    stored = catalogue.rows(f"{query} ORDER BY position", space.label, only)
    if only and not stored:
        raise RequestError(f"{space.label} has no matrix of {shown(only)}: give an operator such as T(2,1)")
    yield from out.base_field(space.field, is_integral=space.family.over == "Z")
    yield out.comment("charpolys and matrices follow the order of operators. Matrices act on row vectors.")
    yield out.assign("operators", [out.text(row["operator"]) for row in stored])
    yield out.assign("charpolys", [out.element("Kx", row["charpoly"] or "0") for row in stored])
    if sum(row["size"] ** 2 for row in stored) * space.field.degree > MOST_ENTRIES:
        yield out.comment(
            f"The matrices are left out, since they have more than {MOST_ENTRIES} entries. Add ?operator=T(2,1) to the"
            " address\nfor one of them, or read them from the catalogue with welltempered_db.reading.read_matrix."
        )
        return
    yield out.assign("matrices", [])
    for row in stored:
        matrix = reading.read_matrix(catalogue.connection, space.label, row["operator"])
        yield out.append("matrices", out.matrix(json.loads(matrices.to_text(matrix))))


def _space(catalogue: Catalogue, out: Dialect, row: Any, arguments: Arguments) -> Iterator[str]:
    space, only = reading.read_space(catalogue.connection, row["label"], with_matrices=False), arguments.get("operator")
    yield from _setting(catalogue, out, space)
    yield out.assign("dimension", str(space.dimension))
    if space.torsion is not None:
        yield out.comment(
            "The orders of the cyclic factors of the torsion. dimension is the free rank, and charpolys are on the\n"
            "free part. A matrix has the free generators first; the column of a cyclic factor is modulo its order."
        )
        yield out.assign("torsion", list(map(str, space.torsion)))
    yield out.comment(
        f"Each eigenspace is [label, dimension, field_polynomial, eigenvalues, hecke_polynomials].\n{_SYSTEM}"
    )
    yield out.assign("eigenspaces", [])
    for place, eigenspace in enumerate(() if only else space.eigenspaces):
        has_field = place > 0 and space.eigenspaces[place - 1].torsion_prime == eigenspace.torsion_prime
        yield from _system(out, eigenspace, space.field, has_field)
        head = [out.text(eigenspace.label), str(eigenspace.dimension)]
        yield out.append("eigenspaces", [*head, "field_polynomial", "eigenvalues", "hecke_polynomials"])
    yield from _operators(catalogue, out, space, only)


_DESCRIBING = ("base_field", "conductor", "hodge_tate", "determinant", "irreducible", "self_dual", "coefficient_field")


def _frobenius(catalogue: Catalogue, out: Dialect, row: Any) -> Iterator[str]:
    """What the name does not decide is left out."""
    for name in (name for name in _DESCRIBING if row[name] is not None):
        yield out.assign(name, out.text(row[name]) if isinstance(row[name], str) else str(row[name]))
    if factors := reading.children(catalogue.connection, "euler_factors", "representation", row["label"]):
        yield out.comment("euler_factors has pairs [prime, polynomial in X], over the field that is defined here.")
        yield from out.base_field(BaseField(0, row["root_order"]))
        yield from out.hecke_field(row["field_polynomial"])
        yield out.assign("euler_factors", [[out.text(f["prime"]), out.element("LX", f["polynomial"])] for f in factors])


def _representation(catalogue: Catalogue, out: Dialect, row: Any, arguments: Arguments) -> Iterator[str]:
    yield from _named(out, reading.read_representation(catalogue.connection, row["label"]))
    yield from _frobenius(catalogue, out, row)
    yield from _occurrences(catalogue, out, [row["label"]])


def _named(out: Dialect, representation: Representation) -> Iterator[str]:
    yield out.assign("name", out.text(representation.name))
    yield out.comment("Each summand is [kind, dimension, character, power of eps, form].")
    summands = [
        [out.text(s.kind), str(s.dimension), out.text(s.character or ""), str(s.twist or 0), out.text(s.form or "")]
        for s in representation.summands
    ]
    yield out.assign("summands", summands)


def _occurrences(catalogue: Catalogue, out: Dialect, representations: list[str]) -> Iterator[str]:
    query = """
        SELECT e.label, e.space, e.position FROM matches m JOIN eigenspaces e ON e.label = m.eigenspace
        WHERE m.representation IN (SELECT value FROM json_each(?))
        ORDER BY match_status != 'unique', characteristic != 0,
            rank, level, level_index, character_index, degree, series, e.position"""
    found = catalogue.rows(query, as_list(representations))
    yield out.comment("The eigenspaces to which it seems to be attached. What follows is from the first of them.")
    yield out.assign("occurrences", [out.text(place["label"]) for place in found])
    if not found:
        return
    space = reading.read_space(catalogue.connection, found[0]["space"], with_matrices=False)
    yield from _setting(catalogue, out, space)
    yield out.comment(_SYSTEM)
    yield from _system(out, space.eigenspaces[found[0]["position"]], space.field)


def _numbers(value: Any) -> Value:
    return list(map(_numbers, value)) if isinstance(value, tuple) else str(int(value))


def _complex(catalogue: Catalogue, out: Dialect, row: Any, arguments: Arguments) -> Iterator[str]:
    result = reading.read_complex(catalogue.connection, row["label"])

    def exact(u: str) -> str:
        return u if re.fullmatch(r"[0-9/]+", u) else out.text(u)

    yield out.comment(f"To compute it again:\n  {commands.complex_command(row)}")
    yield out.assign("orbits", _numbers(result.orbits))
    yield out.comment("The values of u = 1/tau^2, increasing. One that is not rational is given as text.")
    yield out.assign("critical_temperaments", [exact(temperament.u) for temperament in result.temperaments])
    yield out.comment(
        "Each orbit of cells is [dimension, order of the stabiliser, least u, greatest u, minimal vectors,\n"
        "which of those lie in the sublattice, basis of the sublattice, boundary].\n"
        "A face is [sign, place of its orbit in cells (from 1), matrix by which that cell is moved]."
    )
    cells = [
        [
            *_numbers((cell.dimension, cell.stabiliser_order)),
            *map(exact, (cell.u_low, cell.u_high)),
            *_numbers((cell.minimal_vectors, cell.in_sublattice, cell.sublattice)),
            _numbers(tuple((sign, face + 1, matrix) for sign, face, matrix in cell.boundary)),
        ]
        for cell in result.cells
    ]
    yield out.assign("cells", cells)


_WRITERS = {
    "space": _space,
    "eigenspace": _eigenspace,
    "representation": _representation,
    "complex": _complex,
    "form": form_lines,
}


def _forms_json(catalogue: Catalogue, kind: str, row: Any) -> dict[str, Any]:
    """What `welltempered forms --json` prints for a newspace, or for one form in it."""
    query = "SELECT t.* FROM forms f JOIN twists t ON t.form = f.label WHERE f.newspace = ?"
    twists = catalogue.rows(query, newspace := row["newspace" if kind == "form" else "label"])
    if kind == "newspace":
        return forms_document([forms.read_newspace(catalogue.connection, newspace)], twists)
    own = [{"form": twist, "character": character} for form, twist, character in twists if form == row["label"]]
    return form_document(forms.read_form(catalogue.connection, row["label"])) | {"status": row["status"], "twists": own}


def _json(catalogue: Catalogue, kind: str, row: Any) -> str:
    """The fields of `welltempered.results`. A matrix that is stored packed is null."""
    connection, label = catalogue.connection, row["label"]
    if kind in ("form", "newspace"):
        fields = _forms_json(catalogue, kind, row)
    elif kind == "eigenspace":
        fields = asdict(reading.read_eigenspace(connection, label))
    elif kind == "representation":
        factors = reading.children(connection, "euler_factors", "representation", label)
        fields = dict(row) | asdict(reading.read_representation(connection, label))
        fields["traces"] = json.loads(row["traces"] or "null")
        fields["euler_factors"] = [{key: f[key] for key in ("prime", "is_ramified", "polynomial")} for f in factors]
    elif kind == "space":
        fields = asdict(reading.read_space(catalogue.connection, label, with_matrices=False))
        query = "SELECT operator, charpoly, entries FROM hecke_matrices WHERE space = ? ORDER BY position"
        fields["operators"] = [
            {"operator": operator, "charpoly": charpoly, "matrix": json.loads(entries or "null")}
            for operator, charpoly, entries in catalogue.rows(query, label)
        ]
    else:
        fields = asdict(reading.read_complex(connection, label))
    return guards.with_exact_integers(json.dumps({"label": label, **fields}))


def _script(out: Dialect, kind: str, label: str, body: Iterable[str]) -> File:
    lines = [
        out.comment(f"The {kind} {label}, for {out.name}, from welltempered {__version__}."),
        *[out.comment(out.caveat)] * bool(out.caveat),
        out.assign("label", out.text(label)),
        *body,
    ]
    return File("\n".join(lines) + "\n", "text/plain", f"{label}.{out.extension}")


def _former(catalogue: Catalogue, label: str, extension: str) -> Reply:
    """A shape such as rho-u3 keeps its files when all its eigenspaces have got the labels of their forms."""
    if not (found := former.shape(catalogue, label)) or extension not in (*DIALECTS, "json"):
        return labels.not_found(catalogue, label)
    if extension == "json":
        return File(json.dumps(asdict(found[0])), "application/json")
    out = DIALECTS[extension]
    return _script(out, "representation", label, [*_named(out, found[0]), *_occurrences(catalogue, out, found[1])])


def download(catalogue: Catalogue, arguments: Arguments, label: str, extension: str) -> Reply:
    found = labels.find(catalogue, label) or labels.find(catalogue, former.renamed(catalogue, label) or label)
    if found is None:
        return _former(catalogue, label, extension)
    kind, row = found
    offered = (*DIALECTS, "json") if kind in _WRITERS else ("json",) * (kind == "newspace")
    if extension not in offered:
        raise RequestError("A form, space, eigenspace, representation or complex has download.gp, .sage, .m and .json.")
    if extension == "json":
        return File(_json(catalogue, kind, row), "application/json")
    out = DIALECTS[extension]
    return _script(out, kind, row["label"], _WRITERS[kind](catalogue, out, row, arguments))
