"""The stored representations, against their names and against the eigenspaces that they fit."""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterator

from welltempered.arithmetic.labels import Prime
from welltempered.systems.systems import hecke_scale
from welltempered.systems.written import ONE, Element, X, quotient
from welltempered_db.checksums import UNREADABLE
from welltempered_db.reading import read_representation
from welltempered_db.representations import invariant_columns
from welltempered_db.tables.representations import (
    EULER_FACTORS,
    REPRESENTATION_EIGENVALUES,
    REPRESENTATIONS,
    RepresentationEigenvalueRow,
    RepresentationRow,
)

# The two come from different computations, and may be conjugate.
_DISAGREEING = """
    SELECT r.representation, e.label, min(r.prime) FROM matches m
    CROSS JOIN eigenspaces e ON e.label = m.eigenspace AND e.characteristic = 0
    CROSS JOIN representation_eigenvalues r ON r.representation = m.representation
    CROSS JOIN eigenvalues v ON v.eigenspace = e.label AND v.operator = 'T(' || r.prime || ',' || r.k || ')'
    WHERE instr(',' || e.primes_compared || ',', ',' || r.prime || ',')
        AND CASE WHEN r.is_integer OR v.is_integer THEN r.value != v.value
            ELSE r.minimal_polynomial != v.minimal_polynomial END
    GROUP BY 1, 2"""


def _polynomials(values: list[RepresentationEigenvalueRow]) -> dict[str, Element]:
    """The Hecke polynomial that some a(l,k) give at each of their primes."""
    sums: dict[str, Element] = defaultdict(lambda: ONE)
    for each in values:
        prime, k = Prime(each["prime"]), each["k"]
        sums[prime] = sums[prime] + hecke_scale(prime.norm, k) * quotient(each["value"])[0] * X**k
    return sums


def _faults(connection: sqlite3.Connection, row: RepresentationRow) -> Iterator[str]:
    label = row["label"]
    expected = invariant_columns(read_representation(connection, label))
    if wrong := [name for name, value in expected.items() if value is not None and row.get(name) != value]:
        yield f"its name does not fit its {', '.join(wrong)}"
    values = REPRESENTATION_EIGENVALUES.children(connection, "representation", label)
    factors = EULER_FACTORS.children(connection, "representation", label)
    unramified = {each["prime"]: quotient(each["polynomial"])[0] for each in factors if not each["is_ramified"]}
    if _polynomials(values) != unramified:
        yield "its Euler factors do not fit its eigenvalues"
    if json.loads(row["traces"] or "{}") != {each["prime"]: each["value"] for each in values if each["k"] == 1}:
        yield "its traces do not fit its eigenvalues"


def representation_faults(connection: sqlite3.Connection) -> Iterator[str]:
    """Where a representation does not fit its name, itself, or an eigenspace that it is matched with."""
    for row in REPRESENTATIONS.select(connection, ""):
        try:
            yield from (f"{row['label']}: {fault}" for fault in _faults(connection, row))
        except UNREADABLE as error:
            yield f"{row['label']}: its rows cannot be read ({str(error)[:200]})"
    for label, eigenspace, prime in connection.execute(_DISAGREEING):
        yield f"{label}: its Euler factor at {prime} is not the Hecke polynomial of {eigenspace}"
