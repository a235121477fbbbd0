"""Finding the Euler factors of the stored representations that have none yet."""

import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain

from welltempered.galois.representations.frobenius import FIELD_NORM, LISTED_NORM
from welltempered.galois.representations.of_forms import representation_of
from welltempered.results import FormResult, Representation
from welltempered_db.checksums import UNREADABLE
from welltempered_db.chunks import ENTRY_ROWS, side_by_side
from welltempered_db.forms import read_values
from welltempered_db.reading import read_representation
from welltempered_db.representations import described_rows, with_frobenius
from welltempered_db.tables.table import Rows
from welltempered_db.transactions import in_batches
from welltempered_db.writing import insert_rows

# Where every form in a name is stored with this many primes, describing it takes little or no computing.
ENOUGH_PRIMES = 10

_PENDING = f"""
    SELECT label, NOT EXISTS (
        SELECT 1 FROM summands s LEFT JOIN forms f ON f.label = s.form
        WHERE s.representation = r.label AND s.form NOT NULL AND coalesce(f.prime_count, 0) < {ENOUGH_PRIMES}
    ) FROM galois_representations r WHERE traces IS NULL ORDER BY conductor IS NULL, conductor, label"""


@dataclass(frozen=True)
class _Pending:
    """A representation, with those of the forms in its name that are stored."""

    rho: Representation
    forms: dict[str, FormResult]

    def size(self) -> int:
        return ENTRY_ROWS + sum(len(form.eigenvalues) * form.dimension for form in self.forms.values())

    def rows(self) -> Rows:
        return described_rows(self.rho, self.forms)


def _read(connection: sqlite3.Connection, labels: list[str]) -> Iterator[_Pending]:
    for label in labels:
        pending = _Pending(read_representation(connection, label), {})
        for summand in pending.rho.summands:
            with suppress(*UNREADABLE):  # such as the KeyError of a form that is not stored
                if summand.form:
                    pending.forms[summand.form] = read_values(connection, summand.form, FIELD_NORM)
        yield pending


def with_own_descriptions(rows: Rows, forms: Sequence[FormResult]) -> Rows:
    """The rows of a newspace, with the descriptions that can be read off its forms while they are at hand."""
    ample = (form for form in forms if len(form.eigenvalues) >= form.family.rank * ENOUGH_PRIMES)
    named = ((form, representation_of(form)) for form in ample if form.eigenvalues[-1][0].norm >= LISTED_NORM)
    return with_frobenius(rows, (rho for form, rho in named if rho and rho.summands[0].form == form.label), forms)


def describe_pending(connection: sqlite3.Connection, has_time: Callable[[], bool] = lambda: True) -> None:
    """Describe them for as long as there is time: first those whose forms are stored, each kind by conductor."""
    listed = connection.execute(_PENDING).fetchall()
    quick = _read(connection, [label for label, is_quick in listed if is_quick])
    slow = _read(connection, [label for label, is_quick in listed if not is_quick])
    found = chain((rows for _, rows in side_by_side(_Pending.rows, quick, _Pending.size)), map(_Pending.rows, slow))
    in_batches(connection, found, lambda rows: insert_rows(connection, rows), has_time)
