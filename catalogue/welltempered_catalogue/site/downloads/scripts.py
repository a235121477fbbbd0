"""An entry of a catalogue as a file that PARI/GP, Sage or Magma reads. It needs a connection, and no server.

Several files may be read into one session. What was taken from one stays right, and no name keeps the value of an
earlier file where the present one has none.
"""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from sqlite3 import Connection
from typing import Literal

from welltempered import __version__
from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.labels import Prime
from welltempered.errors import RequestError
from welltempered.reading.typed import shown
from welltempered.results import CellResult, EigenspaceResult, FormResult, NewspaceResult, Representation, SpaceResult
from welltempered_catalogue.site.downloads import lfunctions
from welltempered_catalogue.site.downloads.dialects import DIALECTS, Dialect, Gp, Value
from welltempered_catalogue.site.downloads.forms import form_lines, notation_lines
from welltempered_catalogue.site.wording import commands
from welltempered_catalogue.site.wording.coordinates import vector_basis
from welltempered_db import forms, matrices, reading
from welltempered_db.keys import operator_of

Kind = Literal["form", "space", "eigenspace", "representation", "complex"]

MOST_ENTRIES = 2_000_000  # numbers in the matrices of one file

_SYSTEM = (
    "y is a root of field_polynomial, over the base field with its root of unity z.\n"
    "eigenvalues has pairs [operator, value], and hecke_polynomials has pairs [prime, polynomial in X]."
)
_INVARIANTS = ("base_field", "conductor", "hodge_tate", "determinant", "irreducible", "self_dual", "coefficient_field")
_NOTATION = ("ring_polynomial", "ideals")
_OF_SYSTEM = ("field_polynomial", "eigenvalues", "hecke_polynomials")
_OF_FACTORS = ("euler_factors", "euler_root_order", "euler_field_polynomial")
# The names that only some files of a kind define.
_OPTIONAL: dict[Kind, tuple[str, ...]] = {
    "form": (*_NOTATION, "conductor", "gamma_shifts", "motivic_weight", "known_terms"),
    "space": (*_NOTATION, *_OF_SYSTEM, "torsion", "matrices"),
    "eigenspace": (*_NOTATION, "representations"),
    "representation": (*_NOTATION, *_OF_SYSTEM, *_INVARIANTS, *_OF_FACTORS),
    "complex": _NOTATION,
}


def _setting(connection: Connection, out: Dialect, space: SpaceResult) -> Iterator[str]:
    operators = list(map(operator_of, reading.children(connection, "hecke_matrices", "space", space.label)))
    command = commands.space_command(space.family, space.degree, operators, space.method)
    yield out.comment(f"Status: {space.status}. To compute it again:\n  {command}")
    if space.note:
        yield out.comment(space.note)
    yield from notation_lines(out, space.notation)


def _base_field(eigenspace: EigenspaceResult, space: SpaceResult) -> BaseField:
    """The base field of an eigenspace, which on torsion is not that of its space."""
    return BaseField(eigenspace.torsion_prime or space.field.characteristic, space.field.order)


def _system(out: Dialect, eigenspace: EigenspaceResult) -> Iterator[str]:
    """Defines the Hecke field, `eigenvalues` and `hecke_polynomials`, once the base field is defined."""
    yield from out.hecke_field(eigenspace.field_polynomial)
    values = [[out.text(operator.label), out.element("L", value)] for operator, value in eigenspace.eigenvalues]
    yield out.assign("eigenvalues", values)
    polynomials = [[out.text(p.prime), out.element("LX", p.polynomial)] for p in eigenspace.hecke_polynomials]
    yield out.assign("hecke_polynomials", polynomials)


def _eigenspace(connection: Connection, out: Dialect, label: str) -> Iterator[str]:
    row = reading.one(connection, "eigenspaces", label)
    space = reading.read_space(connection, row["space"], with_matrices=False)
    eigenspace = space.eigenspaces[row["position"]]
    yield from _setting(connection, out, space)
    yield out.assign("dimension", str(eigenspace.dimension))
    if match := eigenspace.match:
        yield out.comment(f"What seems to be attached ({match.status}), at the primes {', '.join(match.primes)}.")
        yield out.assign("representations", [out.text(found.name) for found in match.representations])
    yield out.comment(_SYSTEM)
    yield from out.base_field(_base_field(eigenspace, space))
    yield from _system(out, eigenspace)


def _eigenspaces(out: Dialect, space: SpaceResult) -> Iterator[str]:
    yield out.comment(
        f"Each eigenspace is [label, dimension, field_polynomial, eigenvalues, hecke_polynomials].\n{_SYSTEM}"
    )
    yield out.assign("eigenspaces", [])
    defined = None
    for eigenspace in space.eigenspaces:
        if (field := _base_field(eigenspace, space)) != defined:
            yield from out.base_field(field)
            defined = field
        yield from _system(out, eigenspace)
        yield out.append("eigenspaces", [out.text(eigenspace.label), str(eigenspace.dimension), *_OF_SYSTEM])


def _operators(connection: Connection, out: Dialect, space: SpaceResult, only: str | None) -> Iterator[str]:
    query = "SELECT operator, size, charpoly FROM hecke_matrices WHERE space = ?1 AND coalesce(operator = ?2, 1)"
    stored = connection.execute(f"{query} ORDER BY position", [space.label, only]).fetchall()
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
        matrix = reading.read_matrix(connection, space.label, row["operator"])
        yield out.append("matrices", out.matrix(json.loads(matrices.to_text(matrix))))


def _space(connection: Connection, out: Dialect, label: str, only: str | None) -> Iterator[str]:
    space = reading.read_space(connection, label, with_matrices=False)
    yield from _setting(connection, out, space)
    yield out.assign("dimension", str(space.dimension))
    if space.torsion is not None:
        yield out.comment(
            "The orders of the cyclic factors of the torsion. dimension is the free rank, and charpolys are on the\n"
            "free part. A matrix has the free generators first; the column of a cyclic factor is modulo its order."
        )
        yield out.assign("torsion", list(map(str, space.torsion)))
    if only:
        yield out.comment("A file for one operator leaves out the eigenspaces.")
        yield out.assign("eigenspaces", [])
    else:
        yield from _eigenspaces(out, space)
    yield from _operators(connection, out, space, only)


def _name(out: Dialect, representation: Representation) -> Iterator[str]:
    yield out.assign("name", out.text(representation.name))
    yield out.comment("Each summand is [kind, dimension, character, power of eps, form].")
    summands = [
        [out.text(s.kind), str(s.dimension), out.text(s.character or ""), str(s.twist or 0), out.text(s.form or "")]
        for s in representation.summands
    ]
    yield out.assign("summands", summands)


def _occurrences(connection: Connection, out: Dialect, representations: Sequence[str]) -> Iterator[str]:
    query = """
        SELECT e.label, e.space, e.position FROM matches m JOIN eigenspaces e ON e.label = m.eigenspace
        WHERE m.representation IN (SELECT value FROM json_each(?))
        ORDER BY match_status != 'unique', characteristic != 0,
            rank, level, level_index, character_index, degree, series, e.position"""
    found = connection.execute(query, [json.dumps(representations)]).fetchall()
    yield out.comment("The eigenspaces to which it seems to be attached. What follows is from the first of them.")
    yield out.assign("occurrences", [out.text(place["label"]) for place in found])
    if found:
        space = reading.read_space(connection, found[0]["space"], with_matrices=False)
        eigenspace = space.eigenspaces[found[0]["position"]]
        yield from _setting(connection, out, space)
        yield out.comment(_SYSTEM)
        yield from out.base_field(_base_field(eigenspace, space))
        yield from _system(out, eigenspace)


def _representation(connection: Connection, out: Dialect, label: str) -> Iterator[str]:
    row = reading.one(connection, "galois_representations", label)
    yield from _name(out, reading.read_representation(connection, label))
    for name in _INVARIANTS:
        if row[name] is not None:
            yield out.assign(name, out.text(row[name]) if isinstance(row[name], str) else str(row[name]))
    if factors := reading.children(connection, "euler_factors", "representation", label):
        yield out.comment(
            "euler_factors has pairs [prime, polynomial in X]. Their z has the order euler_root_order, and their y is\n"
            "a root of euler_field_polynomial. An eigenspace further down defines z and y again, for its own field."
        )
        yield from out.base_field(BaseField(0, row["root_order"]))
        yield from out.hecke_field(row["field_polynomial"])
        yield out.assign("euler_root_order", str(row["root_order"]))
        yield out.assign("euler_field_polynomial", "field_polynomial")
        yield out.assign("euler_factors", [[out.text(f["prime"]), out.element("LX", f["polynomial"])] for f in factors])
    yield from _occurrences(connection, out, [label])


def _numbers(value: int | tuple) -> Value:
    return list(map(_numbers, value)) if isinstance(value, tuple) else str(int(value))


def _temperament(out: Dialect, u: str) -> str:
    return u if re.fullmatch(r"[0-9/]+", u) else out.text(u)


def _cell(out: Dialect, cell: CellResult) -> Value:
    boundary = tuple((sign, face + 1, matrix) for sign, face, matrix in cell.boundary)
    return [
        *map(_numbers, (cell.dimension, cell.stabiliser_order)),
        *(_temperament(out, u) for u in (cell.u_low, cell.u_high)),
        *map(_numbers, (cell.minimal_vectors, cell.in_sublattice, cell.sublattice, boundary)),
    ]


def _complex(connection: Connection, out: Dialect, label: str) -> Iterator[str]:
    result, row = reading.read_complex(connection, label), reading.one(connection, "complexes", label)
    yield out.comment(f"To compute it again:\n  {commands.complex_command(row)}")
    yield from notation_lines(out, result.notation)
    yield out.assign("orbits", _numbers(result.orbits))
    yield out.comment("The values of u = 1/tau^2, increasing. One that is not rational is given as text.")
    yield out.assign("critical_temperaments", [_temperament(out, each.u) for each in result.temperaments])
    yield out.comment(
        "Each orbit of cells is [dimension, order of the stabiliser, least u, greatest u, minimal vectors,\n"
        "which of those lie in the sublattice, basis of the sublattice, boundary].\n"
        "A face is [sign, place of its orbit in cells (from 1), matrix by which that cell is moved].\n"
        + vector_basis(result.ring, result.rank).replace(". ", ".\n")
    )
    yield out.assign("cells", [_cell(out, cell) for cell in result.cells])


def _form(connection: Connection, out: Dialect, label: str) -> Iterator[str]:
    form, row = forms.read_form(connection, label), reading.one(connection, "forms", label)
    command = commands.form_command(
        row, max((Prime(prime).norm for prime in form.primes), default=None), bool(form.partial_primes)
    )
    yield out.comment(f"That it is cuspidal is {row['status']}. To compute it again:\n  {command}")
    ideals = [form.family.level, *form.primes]
    yield from notation_lines(out, reading.read_notation(connection, form.family.ring, ideals))
    yield from form_lines(out, form, BaseField(0, row["character_order"]))


def _file(out: Dialect, kind: Kind, label: str, body: Iterable[str]) -> str:
    lines = list(body)
    optional = _OPTIONAL[kind] + (lfunctions.NAMES if kind == "form" and isinstance(out, Gp) else ())
    head = [out.comment(f"The {kind} {label}, for {out.name}, from welltempered {__version__}.\n{out.caveat}")]
    if missing := [name for name in optional if name not in out.assigned]:
        head += [out.comment("It has none of these, which another file may have defined."), *map(out.forget, missing)]
    return "\n".join([*head, out.assign("label", out.text(label)), *lines]) + "\n"


def script(connection: Connection, kind: Kind, label: str, extension: str, operator: str | None = None) -> str:
    """The text of the file for a stored entry. The extension is gp, sage or m. A space may be cut to one `operator`."""
    out = DIALECTS[extension]()
    if kind == "space":
        return _file(out, kind, label, _space(connection, out, label, operator))
    writers = {"form": _form, "eigenspace": _eigenspace, "representation": _representation, "complex": _complex}
    return _file(out, kind, label, writers[kind](connection, out, label))


def shape_script(connection: Connection, shape: Representation, successors: Sequence[str], extension: str) -> str:
    """The text of the file for a shape such as rho-u3, whose eigenspaces now have these representations."""
    out = DIALECTS[extension]()
    return _file(out, "representation", shape.label, [*_name(out, shape), *_occurrences(connection, out, successors)])


def computed_form_script(space: NewspaceResult, form: FormResult, extension: str) -> str:
    """The text of the file for a form of a newspace that is in no catalogue."""
    out = DIALECTS[extension]()
    status = out.comment(f"That it is cuspidal is {space.status}.")
    return _file(
        out, "form", form.label, [status, *notation_lines(out, space.notation), *form_lines(out, form, space.field)]
    )
