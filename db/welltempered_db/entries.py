"""What a catalogue holds, as results that know nothing of its format. A merge takes them from any `Source`."""

import sqlite3
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol, TypeVar

from welltempered.results import ComplexResult, NewspaceResult, SpaceResult
from welltempered_db import forms, reading
from welltempered_db.checksums import UNREADABLE
from welltempered_db.checksums import Provenance as Provenance
from welltempered_db.files import CatalogueError, open_for_reading
from welltempered_db.form_rows import newspace_rows
from welltempered_db.rows import complex_rows, space_rows
from welltempered_db.tables.complexes import COMPLEXES
from welltempered_db.tables.forms import NEWSPACES
from welltempered_db.tables.history import JOBS, FormerLabelRow, JobRow
from welltempered_db.tables.representations import (
    EULER_FACTORS,
    REPRESENTATION_EIGENVALUES,
    REPRESENTATIONS,
    RepresentationRow,
)
from welltempered_db.tables.spaces import SPACES
from welltempered_db.tables.table import Rows, Seal, Table
from welltempered_db.transactions import transaction
from welltempered_db.writing import former_labels_of

Twists = Mapping[str, tuple[tuple[str, str], ...]]  # by form: the label of each twist, with the character


@dataclass(frozen=True)
class ComplexEntry:
    """A well-tempered complex. Here and below, `digest` is the checksum that the source has for it, if any."""

    result: ComplexResult
    provenance: Provenance
    digest: str | None = None

    def rows(self) -> Rows:
        """All its rows."""
        return complex_rows(self.result, self.provenance)


@dataclass(frozen=True)
class SpaceEntry:
    """A space, with the label of the complex behind each operator, and the labels that its eigenspaces have had."""

    result: SpaceResult
    provenance: Provenance
    complexes: Mapping[str, str] = field(default_factory=dict)
    former_labels: tuple[FormerLabelRow, ...] = ()
    digest: str | None = None

    def rows(self) -> Rows:
        """All its rows but the former labels."""
        return space_rows(self.result, self.complexes, self.provenance)


@dataclass(frozen=True)
class NewspaceEntry:
    """A newspace with all its forms, if it has any. Without `eigenvectors`, a fill that adds primes solves again.

    `twists` are those of its forms among the forms of the same source, where the source knows them.
    """

    result: NewspaceResult
    provenance: Provenance
    eigenvectors: bytes = b""
    twists: Twists | None = None
    digest: str | None = None

    def rows(self) -> Rows:
        """All its rows."""
        return newspace_rows(self.result, self.eigenvectors, self.provenance)


@dataclass(frozen=True)
class DescriptionEntry:
    """The coefficient field and Euler factors of a representation. A source may leave them to be found again."""

    head: RepresentationRow
    rows: Rows


@dataclass(frozen=True)
class JobEntry:
    """Something that a fill was asked to do, and how it went."""

    row: JobRow


ResultEntry = ComplexEntry | SpaceEntry | NewspaceEntry
Entry = ResultEntry | DescriptionEntry | JobEntry
Kind = TypeVar("Kind", bound=Entry)


class Source(Protocol):
    """Anything that yields entries."""

    @property
    def name(self) -> str:
        """What a message calls it."""

    def entries(self) -> Iterator[Entry]:
        """Its entries. Complexes come before the spaces that name them, and descriptions and jobs come last.

        Raises `CatalogueError` where it cannot be read.
        """


def _provenance(row: Seal) -> Provenance:
    return Provenance(row["program_version"], row["computed_at"])


def complex_entry(connection: sqlite3.Connection, label: str) -> ComplexEntry:
    """A stored complex."""
    row = COMPLEXES.one(connection, label)
    return ComplexEntry(reading.read_complex(connection, label), _provenance(row), row["digest"])


def space_entry(connection: sqlite3.Connection, label: str) -> SpaceEntry:
    """A stored space."""
    row = SPACES.one(connection, label)
    return SpaceEntry(
        result=reading.read_space(connection, label, as_stored=True),
        provenance=_provenance(row),
        complexes=reading.complexes_of(connection, label),
        former_labels=tuple(former_labels_of(connection, label)),
        digest=row["digest"],
    )


def newspace_entry(connection: sqlite3.Connection, label: str) -> NewspaceEntry:
    """A stored newspace."""
    row = NEWSPACES.one(connection, label)
    result = forms.read_newspace(connection, label)
    query = "SELECT twist, character FROM twists WHERE form = ? ORDER BY twist"
    twists = {form.label: tuple(map(tuple, connection.execute(query, [form.label]))) for form in result.forms}
    return NewspaceEntry(result, _provenance(row), forms.read_eigenvectors(connection, label), twists, row["digest"])


def _descriptions(connection: sqlite3.Connection) -> Iterator[DescriptionEntry]:
    for head in REPRESENTATIONS.select(connection, "WHERE traces NOT NULL ORDER BY label"):
        rows: Rows = {REPRESENTATIONS.name: [head]}
        for table in (EULER_FACTORS, REPRESENTATION_EIGENVALUES):
            rows[table.name] = table.children(connection, "representation", head["label"])
        yield DescriptionEntry(head, rows)


class CatalogueSource:
    """The entries of a catalogue of any format, as they are at one moment. A file that is none is refused at once."""

    def __init__(self, path: str | Path) -> None:
        self.path, self.name = Path(path), str(path)
        open_for_reading(self.path).close()

    @contextmanager
    def _reading(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(open_for_reading(self.path)) as connection, transaction(connection, "DEFERRED"):
                yield connection
        except sqlite3.DatabaseError as error:
            raise CatalogueError(f"cannot read {self.name}: {error}. Check it with `welltempered verify`") from None

    def _each(
        self, connection: sqlite3.Connection, table: Table, read: Callable[[sqlite3.Connection, str], Kind]
    ) -> Iterator[Kind]:
        for label in table.labels(connection):
            try:
                yield read(connection, label)
            except UNREADABLE as error:
                raise CatalogueError(
                    f"cannot read {label} in {self.name} ({error!r:.200}). Check it with `welltempered verify`"
                ) from None

    def newspaces(self) -> Iterator[NewspaceEntry]:
        """Its newspaces alone, in the order of their labels as texts."""
        with self._reading() as connection:
            yield from self._each(connection, NEWSPACES, newspace_entry)

    def entries(self) -> Iterator[Entry]:
        """All its entries."""
        with self._reading() as connection:
            yield from self._each(connection, COMPLEXES, complex_entry)
            yield from self._each(connection, NEWSPACES, newspace_entry)
            yield from self._each(connection, SPACES, space_entry)
            yield from _descriptions(connection)
            yield from map(JobEntry, JOBS.select(connection, "ORDER BY label"))
