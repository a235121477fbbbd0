"""Stored rows as the results they came from. An unknown label is a KeyError."""

import json
import sqlite3
from collections.abc import Iterable
from typing import Any

from welltempered.arithmetic.base_fields import BaseField
from welltempered.linalg.matrices import ExactMatrix
from welltempered.results import (
    CellResult,
    ComplexResult,
    EigenspaceResult,
    HeckePolynomial,
    Match,
    Notation,
    Occurrence,
    OperatorResult,
    Representation,
    SpaceResult,
    Split,
    Summand,
    TemperamentResult,
)
from welltempered_db import matrices
from welltempered_db.keys import family_of, operator_of
from welltempered_db.tables.complexes import CELLS, COMPLEXES, CRITICAL_TEMPERAMENTS, IDEALS, RINGS
from welltempered_db.tables.representations import REPRESENTATIONS, SUMMANDS
from welltempered_db.tables.spaces import (
    EIGENSPACE_FORMS,
    EIGENSPACES,
    EIGENVALUES,
    HECKE_MATRICES,
    HECKE_POLYNOMIALS,
    MATCHES,
    SPACE_FORMS,
    SPACES,
    EigenspaceRow,
    MatrixRow,
    SpaceRow,
)
from welltempered_db.tables.table import OccurrenceColumns, Table
from welltempered_db.transactions import transaction


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value


def loads(text: str | None) -> Any:
    """The value of a column of JSON, with tuples for its lists. An empty column gives None."""
    return None if text is None else _tuples(json.loads(text))


def _flag(value: int | None) -> bool | None:
    return None if value is None else bool(value)


def one(connection: sqlite3.Connection, table: str, label: str) -> Any:
    """The row with this label, in a table that is given by its name."""
    row = connection.execute(f"SELECT * FROM {table} WHERE label = ?", [label]).fetchone()
    if row is None:
        raise KeyError(label)
    return row


def _stored(connection: sqlite3.Connection, table: Table, label: str) -> str:
    """The label as this catalogue has it. One over a number field may name the field by another polynomial."""
    if table.has(connection, label):
        return label
    from welltempered_db.aliases import stored_label

    return stored_label(connection, label)


def children(connection: sqlite3.Connection, table: str, parent: str, label: str) -> list[Any]:
    """The rows that have this label in the column `parent`, by position, in a table that is given by its name."""
    return connection.execute(f"SELECT * FROM {table} WHERE {parent} = ? ORDER BY position", [label]).fetchall()


def read_notation(connection: sqlite3.Connection, ring: str, ideals: Iterable[str]) -> Notation | None:
    """The polynomial that defines w, and the generators of these ideals; None where the ring has no w."""
    polynomial = RINGS.one(connection, ring)["polynomial"]
    if polynomial is None:
        return None
    where = "WHERE ring = ? AND label = ?"
    found = (row for label in dict.fromkeys(ideals) for row in IDEALS.select(connection, where, ring, label))
    return Notation(polynomial, tuple((row["label"], row["generator"]) for row in found))


def read_complex(connection: sqlite3.Connection, label: str) -> ComplexResult:
    """A complex with all its cells."""
    label = _stored(connection, COMPLEXES, label)
    row = COMPLEXES.one(connection, label)
    temperaments = tuple(
        TemperamentResult(t["u"], t["approximation"], loads(t["fibre"]), loads(t["fibre_above"]))
        for t in CRITICAL_TEMPERAMENTS.children(connection, "complex", label)
    )
    cells = tuple(
        CellResult(
            dimension=cell["dimension"],
            minimal_vectors=loads(cell["minimal_vectors"]),
            in_sublattice=loads(cell["in_sublattice"]),
            sublattice=loads(cell["sublattice"]),
            stabiliser_order=cell["stabiliser_order"],
            u_low=cell["u_low"],
            u_high=cell["u_high"],
            boundary=loads(cell["boundary"]),
        )
        for cell in CELLS.children(connection, "complex", label)
    )
    return ComplexResult(
        label=label,
        ring=row["ring"],
        rank=row["rank"],
        operator=operator_of(row),
        sublattices=row["sublattices"],
        orbits=loads(row["orbits"]),
        temperaments=temperaments,
        cells=cells,
        notation=read_notation(connection, row["ring"], [row["prime"]]),
    )


def read_representation(connection: sqlite3.Connection, label: str) -> Representation:
    """A representation by its name and its summands."""
    row = REPRESENTATIONS.one(connection, label)
    summands = tuple(
        Summand(s["kind"], s["dimension"], s["character"], s["twist"], s["form"])
        for s in SUMMANDS.children(connection, "representation", label)
    )
    return Representation(label, row["name"], row["latex"], summands)


def _match(connection: sqlite3.Connection, row: EigenspaceRow) -> Match | None:
    if row["match_status"] is None:
        return None
    fitting = MATCHES.children(connection, "eigenspace", row["label"])
    return Match(
        status=row["match_status"],
        primes=tuple(filter(None, (row["primes_compared"] or "").split(","))),
        representations=tuple(read_representation(connection, match["representation"]) for match in fitting),
        separating_prime=row["separating_prime"],
        cuspidal_candidate=bool(row["cuspidal_candidate"]),
        torsion=_flag(row["no_lift"]),
        note=row["match_note"] or "",
    )


def _eigenspace(connection: sqlite3.Connection, row: EigenspaceRow, as_stored: bool = False) -> EigenspaceResult:
    label = row["label"]
    return EigenspaceResult(
        label=label,
        dimension=row["dimension"],
        field_polynomial=row["field_polynomial"],
        field_degree=row["field_degree"],
        multiplicity=row["multiplicity"],
        semisimple=bool(row["semisimple"]),
        eigenvalues=tuple(
            (operator_of(value), value["value"]) for value in EIGENVALUES.children(connection, "eigenspace", label)
        ),
        hecke_polynomials=tuple(
            HeckePolynomial(p["prime"], p["polynomial"], p["factored"], p["latex"], loads(p["roots"]))
            for p in HECKE_POLYNOMIALS.children(connection, "eigenspace", label)
        ),
        dual=row["dual"],
        self_dual=_flag(row["self_dual"]),
        match=_match(connection, row),
        torsion_prime=int(row["torsion_prime"]) if row["torsion_prime"] else None,
        forms=tuple(each["form"] for each in EIGENSPACE_FORMS.children(connection, "eigenspace", label)),
        status=row["status"] if as_stored else row["status"] or "checked",
    )


def read_eigenspace(connection: sqlite3.Connection, label: str) -> EigenspaceResult:
    """An eigenspace with its eigenvalues, its Hecke polynomials and the representations that fit it."""
    with transaction(connection, "DEFERRED"):
        return _eigenspace(connection, EIGENSPACES.one(connection, _stored(connection, EIGENSPACES, label)))


def _field(space: SpaceRow) -> BaseField:
    return BaseField(family_of(space).characteristic, space["root_order"])


def _matrix(connection: sqlite3.Connection, row: MatrixRow, field: BaseField) -> ExactMatrix:
    blocks = loads(row["blocks"])
    if row["entries"] is not None:
        return matrices.from_text(row["entries"], field, blocks)
    query = "SELECT data FROM packed_matrices WHERE space = ? AND operator = ? ORDER BY part"
    parts = connection.execute(query, [row["space"], row["operator"]])
    return matrices.unpack((data for (data,) in parts), field, blocks)


def read_matrix(connection: sqlite3.Connection, space: str, operator: str) -> ExactMatrix:
    """The matrix of an operator such as "T(2,1)", whether it is stored as text or packed."""
    with transaction(connection, "DEFERRED"):
        space = _stored(connection, SPACES, space)
        found = list(HECKE_MATRICES.select(connection, "WHERE space = ? AND operator = ?", space, operator))
        if not found:
            raise KeyError(f"{operator} on {space}")
        return _matrix(connection, found[0], _field(SPACES.one(connection, space)))


def occurrences(rows: Iterable[OccurrenceColumns]) -> tuple[Occurrence, ...]:
    """The forms that some rows of `space_forms` or `old_forms` list."""
    return tuple(Occurrence(row["form"], row["level_label"], row["dimension"], row["multiplicity"]) for row in rows)


def read_split(connection: sqlite3.Connection, row: SpaceRow) -> Split | None:
    """The Eisenstein, old and new parts of the space in a row of `spaces`. None where it has no such parts."""
    if row["split_status"] is None:
        return None
    forms = occurrences(SPACE_FORMS.children(connection, "space", row["label"]))
    sizes = row["eisenstein_dimension"], row["old_dimension"], row["new_dimension"]
    return Split(*sizes, forms, row["split_status"], row["split_reason"] or "")


def read_space(
    connection: sqlite3.Connection, label: str, with_matrices: bool = True, as_stored: bool = False
) -> SpaceResult:
    """A space with its eigenspaces and, unless they are not wanted, its operators.

    Format 1 gave an eigenspace no status. It reads `checked`, or with `as_stored` None, which its checksum needs.
    """
    with transaction(connection, "DEFERRED"):
        label = _stored(connection, SPACES, label)
        row = SPACES.one(connection, label)
        field = _field(row)
        stored = HECKE_MATRICES.children(connection, "space", label) if with_matrices else []
        eigenspaces = EIGENSPACES.children(connection, "space", label)
        primes = connection.execute("SELECT prime FROM hecke_matrices WHERE space = ? ORDER BY position", [label])
        return SpaceResult(
            family=family_of(row),
            degree=row["degree"],
            dimension=row["dimension"],
            status=row["status"],
            field=field,
            basis=row["basis"],
            method=row["method"],
            operators=tuple(
                OperatorResult(operator_of(m), _matrix(connection, m, field), m["charpoly"]) for m in stored
            ),
            eigenspaces=tuple(_eigenspace(connection, eigenspace, as_stored) for eigenspace in eigenspaces),
            torsion=None if row["torsion"] is None else tuple(map(int, json.loads(row["torsion"]))),
            note=row["note"],
            notation=read_notation(connection, row["ring"], [row["level_label"], *(prime for (prime,) in primes)]),
            split=read_split(connection, row),
        )


def complexes_of(connection: sqlite3.Connection, space: str) -> dict[str, str]:
    """The label of the complex behind each matrix of a space that has one, by the operator's label."""
    query = "SELECT operator, complex FROM hecke_matrices WHERE space = ? AND complex IS NOT NULL"
    return dict(map(tuple, connection.execute(query, [space])))


def parts_of(connection: sqlite3.Connection, label: str, operators: str | None = None) -> list[str]:
    """The eigenspaces that a former label leads to today, in order; none if it never changed its meaning.

    A label may have had several meanings. `operators`, as in `former_labels`, picks the one from that time.
    """
    query = (
        "SELECT DISTINCT e.label FROM former_labels f JOIN eigenspaces e ON e.label = f.eigenspace"
        " WHERE f.label = ?1 AND (?2 IS NULL OR f.operators = ?2) ORDER BY e.position"
    )
    return [part for (part,) in connection.execute(query, [label, operators])]
