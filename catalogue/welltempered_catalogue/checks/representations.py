"""The stored representations, against their names and against the eigenspaces that they fit."""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from math import comb
from typing import Any

from welltempered.systems.written import ONE, Element, X, quotient
from welltempered_db.reading import children, read_representation
from welltempered_db.representations import invariant_columns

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


def _faults(connection: sqlite3.Connection, row: Any) -> Iterator[str]:
    label = row["label"]
    expected = invariant_columns(read_representation(connection, label))
    if wrong := [name for name, value in expected.items() if value is not None and row[name] != value]:
        yield f"its name does not fit its {', '.join(wrong)}"
    values = children(connection, "representation_eigenvalues", "representation", label)
    sums: dict[str, Element] = defaultdict(lambda: ONE)
    for each in values:
        term = (-X) ** each["k"] * each["prime_norm"] ** comb(each["k"], 2) * quotient(each["value"])[0]
        sums[each["prime"]] = sums[each["prime"]] + term
    factors = children(connection, "euler_factors", "representation", label)
    if sums != {each["prime"]: quotient(each["polynomial"])[0] for each in factors if not each["is_ramified"]}:
        yield "its Euler factors do not fit its eigenvalues"
    if json.loads(row["traces"] or "{}") != {each["prime"]: each["value"] for each in values if each["k"] == 1}:
        yield "its traces do not fit its eigenvalues"


def representation_faults(connection: sqlite3.Connection) -> Iterator[str]:
    for row in connection.execute("SELECT * FROM galois_representations"):
        try:
            yield from (f"{row['label']}: {fault}" for fault in _faults(connection, row))
        except (ValueError, TypeError, IndexError) as error:
            yield f"{row['label']}: its rows cannot be read ({str(error)[:200]})"
    for label, eigenspace, prime in connection.execute(_DISAGREEING):
        yield f"{label}: its Euler factor at {prime} is not the Hecke polynomial of {eigenspace}"
