"""Taking over the twists that a source knows among its own forms, so that those pairs are not tested again."""

import sqlite3

from welltempered_db.entries import NewspaceEntry
from welltempered_db.tables.forms import FORMS
from welltempered_db.tables.table import Rows

# A twist was seen at the primes compared, so it holds where both forms are stored with those of the source.
_STILL_VALID = """
    WITH unchanged AS (SELECT label FROM offered_forms JOIN forms USING (label, twist_invariants))
    INSERT OR IGNORE INTO twists (form, twist, character)
    SELECT form, twist, character FROM offered_twists WHERE form IN unchanged AND twist IN unchanged"""


class OfferedTwists:
    """The twists of one source after another. They wait in temporary tables until all its forms are stored."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        connection.execute("CREATE TEMP TABLE offered_forms (label TEXT, twist_invariants TEXT)")
        connection.execute("CREATE TEMP TABLE offered_twists (form TEXT, twist TEXT, character TEXT)")

    def note(self, entry: NewspaceEntry, rows: Rows) -> None:
        """Remember the twists of a newspace that has these rows in its source."""
        for form in FORMS.of(rows):
            if twists := (entry.twists or {}).get(form["label"]):
                self._connection.execute("INSERT INTO offered_forms VALUES (:label, :twist_invariants)", form)
                listed = ((form["label"], twist, character) for twist, character in twists)
                self._connection.executemany("INSERT INTO offered_twists VALUES (?, ?, ?)", listed)

    def store(self) -> None:
        """Store those that hold of the merged forms, and start afresh for the next source."""
        self._connection.execute(_STILL_VALID)
        self._connection.execute("DELETE FROM offered_forms")
        self._connection.execute("DELETE FROM offered_twists")
