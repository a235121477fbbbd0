"""Checking a catalogue: the file, then each entry against its checksum and against the mathematics."""

import sqlite3
from collections.abc import Iterator
from functools import reduce
from operator import mul

from welltempered.arithmetic.pari import pari
from welltempered.family import Operator
from welltempered.linalg.charpoly.charpoly import charpoly
from welltempered.linalg.integral.abelian import on_free_part, on_torsion
from welltempered.results import EigenspaceResult, OperatorResult, SpaceResult
from welltempered.rings.table import ring_of
from welltempered_catalogue.checks.forms import newspace_faults
from welltempered_catalogue.checks.invariants import complex_faults, space_faults
from welltempered_catalogue.checks.representations import representation_faults
from welltempered_catalogue.checks.values import HeckeField, over_base, residue_field
from welltempered_db import forms, reading, schema
from welltempered_db.files import transaction
from welltempered_db.guests import ChangedError
from welltempered_db.rows import complex_rows, space_rows
from welltempered_db.tables.table import Rows

ENTRY_TABLES = ("complexes", "spaces", "newspaces")
# Rows that entries share were written by whichever came first, and compressed bytes depend on zlib's version.
_NOT_COMPARED = ("rings", "ideals", "galois_representations", "packed_matrices", *schema.HISTORY_TABLES)


def file_faults(connection: sqlite3.Connection) -> Iterator[str]:
    try:
        with transaction(connection, "DEFERRED"):
            yield from (row[0] for row in connection.execute("PRAGMA integrity_check(20)") if row[0] != "ok")
            present = {row[0] for row in connection.execute("SELECT name FROM sqlite_master")}
            yield from (f"the table {name} is missing" for name in schema.tables() if name not in present)
            orphans = {(row[0], row[2]) for row in connection.execute("PRAGMA foreign_key_check")}
            yield from (f"rows of {child} refer to {parent} that are missing" for child, parent in sorted(orphans))
            lost = connection.execute(
                "SELECT j.family || '-H' || d.value FROM jobs j, json_each(j.degrees) d WHERE j.state = 'done'"
                " AND NOT EXISTS (SELECT 1 FROM spaces s WHERE s.family = j.family AND s.degree = d.value) GROUP BY 1"
            )
            yield from (f"{row[0]} was computed and is missing: fill it again" for row in lost)
            lost = connection.execute(
                "SELECT family FROM jobs WHERE kind = 'forms' AND state = 'done' EXCEPT SELECT label FROM newspaces"
            )
            yield from (f"{row[0]} was computed and is missing: fill it again" for row in lost)
            yield from representation_faults(connection)
    except sqlite3.DatabaseError as error:
        yield str(error)


def entries(connection: sqlite3.Connection) -> Iterator[tuple[str, str]]:
    """The table and label of each entry. No read stays open, so the log of a running fill can be folded in."""
    for table in ENTRY_TABLES:
        last = ""
        query = f"SELECT label FROM {table} WHERE label > ? ORDER BY label LIMIT 1000"
        while labels := [row[0] for row in connection.execute(query, [last])]:
            yield from ((table, label) for label in labels)
            last = labels[-1]


def entry_faults(connection: sqlite3.Connection, table: str, label: str) -> list[str]:
    check = {"complexes": _complex, "spaces": _space, "newspaces": _newspace}[table]
    faults: list[str] = []
    try:
        faults.extend(check(connection, label))
    except ChangedError:
        raise
    except Exception as error:  # damaged rows can break a reader in any way
        faults.append(f"its rows cannot be read ({type(error).__name__}: {str(error)[:200]})")
    return faults


def _complex(connection: sqlite3.Connection, label: str) -> Iterator[str]:
    result = reading.read_complex(connection, label)
    yield from _differences(connection, complex_rows(result))
    yield from complex_faults(result)


def _space(connection: sqlite3.Connection, label: str) -> Iterator[str]:
    with transaction(connection, "DEFERRED"):
        space = reading.read_space(connection, label, as_stored=True)
        differences = list(_differences(connection, space_rows(space, reading.complexes_of(connection, label))))
    yield from differences
    if space.label != label:
        yield f"its columns are those of {space.label}"
    yield from space_faults(space)
    for result in space.operators:
        yield from _operator_faults(space, result)
    for eigenspace in space.eigenspaces:
        yield from _polynomial_faults(space, eigenspace)


def _newspace(connection: sqlite3.Connection, label: str) -> Iterator[str]:
    with transaction(connection, "DEFERRED"):
        space, eigenvectors = forms.read_newspace(connection, label), forms.read_eigenvectors(connection, label)
        differences = list(_differences(connection, forms.newspace_rows(space)))
    yield from differences
    yield from newspace_faults(space, eigenvectors)


def _differences(connection: sqlite3.Connection, rows: Rows) -> Iterator[str]:
    """An entry that is read and turned into rows again must give the stored rows, and so the stored checksums."""
    for table, listed in rows.items():
        if table in _NOT_COMPARED:
            continue
        key = [row["name"] for row in connection.execute(f"PRAGMA table_info({table})") if row["pk"]]
        query = f"SELECT * FROM {table} WHERE " + " AND ".join(f"{name} = :{name}" for name in key)
        for row in listed:
            stored = connection.execute(query, row).fetchone()
            place = f"{table} ({', '.join(str(row[name]) for name in key)})"
            if stored is None:
                yield f"the row {place} is missing"
                break
            changed = [name for name in row if name not in schema.HISTORY_COLUMNS and stored[name] != row[name]]
            if changed:
                yield f"{place} does not fit its {', '.join(changed)}".replace("digest", "checksum")
                break


def _operator_faults(space: SpaceResult, result: OperatorResult) -> Iterator[str]:
    name = result.operator.label
    if charpoly(on_free_part(result.matrix, space.dimension)) != result.charpoly:
        yield f"the matrix of {name} does not have the stored characteristic polynomial"
    for p in dict.fromkeys(eigenspace.torsion_prime for eigenspace in space.eigenspaces):
        eigenspaces = [eigenspace for eigenspace in space.eigenspaces if eigenspace.torsion_prime == p]
        text, field = result.charpoly, residue_field(space.field)
        if p:
            part = on_torsion(result.matrix, space.torsion or (), p)
            text, field = charpoly(part), part.field
        values = (HeckeField(space, e, reduced=True).element(dict(e.eigenvalues)[result.operator]) for e in eigenspaces)
        factors = (pari().charpoly(value) ** e.multiplicity for value, e in zip(values, eigenspaces, strict=True))
        if reduce(mul, factors) != over_base(text, field):
            where = f" on the torsion modulo {p}" if p else ""
            yield f"the eigenvalues of {name} are not the roots of its characteristic polynomial{where}"


def _polynomial_faults(space: SpaceResult, eigenspace: EigenspaceResult) -> Iterator[str]:
    field, values, x = HeckeField(space, eigenspace), dict(eigenspace.eigenvalues), pari()("x")
    for polynomial in eigenspace.hecke_polynomials:
        stored, norm = field.element(polynomial.polynomial), Operator(polynomial.prime, 0).norm
        name = f"the Hecke polynomial of {eigenspace.label} at {polynomial.prime}"
        if field.element(polynomial.factored) != stored:
            yield f"{name} is not the product of its factors"
        top = ring_of(space.family.ring).scalar_k(space.family.rank)
        operators = [Operator(polynomial.prime, k) for k in range(1, top + 1)]
        if pari().poldegree(stored, x) <= top:
            for operator in filter(values.__contains__, operators):
                k = operator.k
                expected = (-1) ** k * norm ** (k * (k - 1) // 2) * field.element(values[operator])
                if pari().polcoef(stored.liftall(), k, x) != expected.liftall():
                    yield f"{name} does not fit the eigenvalue of {operator.label}"
