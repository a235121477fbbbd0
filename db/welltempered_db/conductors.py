"""The conductors that no name decides, but a form does: that of a form's representation is the form's level.

So it is for a symmetric square where the newform is supercuspidal, and for a base change where the field ramifies.
"""

import sqlite3
from collections.abc import Iterable

from welltempered_db.keys import small

# An eigenspace ties its name to its one form only if this many eigenvalues were compared. Fewer may agree by chance.
LEAST_COMPARED = 3

_OF_FORMS = "SELECT min(level) FROM forms WHERE representation = ?"
_OF_EIGENSPACES = """
    SELECT min(f.form), e.primes_compared FROM eigenspaces e CROSS JOIN eigenspace_forms f ON f.eigenspace = e.label
    WHERE e.representation = ? AND +e.match_status = 'unique' AND +e.cuspidal_candidate
    GROUP BY e.label HAVING count(*) = 1"""
_OPEN = "SELECT label, dimension FROM galois_representations WHERE conductor IS NULL AND irreducible"


def _level_of_form(connection: sqlite3.Connection, label: str, dimension: int) -> int | None:
    """The norm of the level of the form that has this representation, or None where the catalogue shows none."""
    from welltempered.galois.representations.sources import source_of

    level: int | None = connection.execute(_OF_FORMS, [label]).fetchone()[0]
    if level is not None:
        return level
    found = connection.execute(_OF_EIGENSPACES, [label]).fetchall()
    forms = [form for form, primes in found if len(primes.split(",")) * (dimension - 1) >= LEAST_COMPARED]
    return small(min(source_of(form).level for form in forms)) if forms else None


def take_conductors_from_forms(connection: sqlite3.Connection, labels: Iterable[str]) -> None:
    """Give those of these representations that have no conductor the level of their form, where one is stored."""
    for label in dict.fromkeys(labels):
        if row := connection.execute(f"{_OPEN} AND label = ?", [label]).fetchone():
            level = _level_of_form(connection, *row)
            connection.execute("UPDATE galois_representations SET conductor = ? WHERE label = ?", [level, label])
