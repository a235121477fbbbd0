"""The merge itself. It holds few entries at a time, and commits whole entries, so a killed merge can be run again."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from pathlib import Path

from welltempered.errors import ComputationError
from welltempered.family import Task
from welltempered.newforms.tasks import FormTask
from welltempered_db import files, jobs
from welltempered_db.checksums import UNREADABLE
from welltempered_db.chunks import ENTRY_ROWS, ROW_BYTES, side_by_side
from welltempered_db.describing import describe_pending, with_own_descriptions
from welltempered_db.entries import (
    ComplexEntry,
    DescriptionEntry,
    Entry,
    JobEntry,
    NewspaceEntry,
    ResultEntry,
    Source,
    SpaceEntry,
    newspace_entry,
    space_entry,
)
from welltempered_db.files import CatalogueError
from welltempered_db.form_rows import linked_rows, newspace_size
from welltempered_db.forms import write_newspace
from welltempered_db.merging import newspaces, spaces
from welltempered_db.merging.descriptions import check_traces, forget_description, trace_count
from welltempered_db.merging.report import Conflict, DisagreementError, EntryKind, MergeReport, require_equal
from welltempered_db.merging.sources import source_at
from welltempered_db.merging.twists import OfferedTwists
from welltempered_db.reading import read_complex
from welltempered_db.tables.complexes import COMPLEXES
from welltempered_db.tables.forms import NEWSPACES
from welltempered_db.tables.history import FORMER_LABELS, JOBS, JobRow
from welltempered_db.tables.representations import REPRESENTATIONS
from welltempered_db.tables.spaces import SPACES
from welltempered_db.tables.table import Rows, Table
from welltempered_db.transactions import in_batches, transaction
from welltempered_db.twists import record_twists
from welltempered_db.writing import insert_rows, write_space

KEPT_DAMAGED = 100  # damaged entries that wait to be compared with what later sources have

_KINDS: dict[type, tuple[EntryKind, Table]] = {
    ComplexEntry: ("complex", COMPLEXES),
    SpaceEntry: ("space", SPACES),
    NewspaceEntry: ("newspace", NEWSPACES),
}
_PROGRESS = {"pending": 0, "running": 0, "failed": 1, "done": 2}  # of two records of a job, the further one is kept
_DAMAGE = "the entry does not fit its checksum"


def _size(entry: Entry) -> int:
    """Roughly how many rows an entry makes, with its matrices and eigenvectors counted by the memory that they take."""
    if isinstance(entry, NewspaceEntry):
        return newspace_size(entry.result, entry.eigenvectors)
    if isinstance(entry, SpaceEntry):
        return ENTRY_ROWS + sum(
            ENTRY_ROWS + each.matrix.numerators.nbytes // ROW_BYTES for each in entry.result.operators
        )
    if isinstance(entry, ComplexEntry):
        return ENTRY_ROWS * len(entry.result.cells)
    if isinstance(entry, DescriptionEntry):
        return ENTRY_ROWS + sum(map(len, entry.rows.values()))
    return ENTRY_ROWS


def _sound_rows(entry: Entry) -> Rows | None:
    """The rows of a result, or None where they do not fit the checksum that it came with."""
    if not isinstance(entry, ResultEntry):
        return None
    if entry.digest is None:  # as in an atlas, which has no descriptions either
        rows = entry.rows()
        return with_own_descriptions(rows, entry.result.forms) if isinstance(entry, NewspaceEntry) else rows
    try:
        rows = entry.rows()
    except UNREADABLE:
        return None
    _, table = _KINDS[type(entry)]
    return rows if table.of(rows)[0]["digest"] == entry.digest else None


def _job_merit(job: JobRow) -> tuple[int, str]:
    return _PROGRESS[job["state"]], job["updated_at"]


class _Merge:
    def __init__(self, connection: sqlite3.Connection, name: str) -> None:
        self._connection, self._name = connection, name
        self._damaged: list[tuple[str, ResultEntry]] = []
        self._twists = OfferedTwists(connection)
        self.report = MergeReport()
        # Which sources each entry has come from. The catalogue itself is listed once a source meets its own entry.
        connection.execute("CREATE TEMP TABLE origins (label TEXT, source TEXT, UNIQUE (label, source))")

    def _origins(self, label: str) -> list[str]:
        query = "SELECT source FROM origins WHERE label = ? ORDER BY rowid"
        return [source for (source,) in self._connection.execute(query, [label])] or [self._name]

    def _note_origins(self, label: str, *sources: str) -> None:
        self._connection.executemany("INSERT OR IGNORE INTO origins VALUES (?, ?)", ((label, s) for s in sources))

    def _note_conflict(self, label: str, source: str, cause: Exception) -> None:
        self.report.conflicts.append(Conflict(label, (*self._origins(label), source), str(cause)))

    def take_source(self, source: Source, on_entry: Callable[[str], None]) -> None:
        """Store all that a source adds."""

        def take(offer: tuple[Entry, Rows | None]) -> None:
            self._take(source.name, *offer)
            on_entry(source.name)

        in_batches(self._connection, side_by_side(_sound_rows, source.entries(), _size), take)
        with transaction(self._connection):
            self._twists.store()

    def _take(self, source: str, entry: Entry, rows: Rows | None) -> None:
        """Store what one entry adds, or else record why not."""
        if isinstance(entry, JobEntry):
            self._take_job(entry.row)
        elif isinstance(entry, DescriptionEntry):
            self._take_description(source, entry)
        elif rows is not None:
            if isinstance(entry, NewspaceEntry):
                self._twists.note(entry, rows)
            self._take_result(source, entry, rows)
        elif len(self._damaged) < KEPT_DAMAGED:
            self._damaged.append((source, entry))
        else:
            self.report.conflicts.append(Conflict(entry.result.label, (source,), _DAMAGE))

    def _take_result(self, source: str, entry: ResultEntry, rows: Rows) -> None:
        label, (kind, table) = entry.result.label, _KINDS[type(entry)]
        if not table.has(self._connection, label):
            self._add(entry, rows)
            self.report.added[kind] += 1
            self._note_origins(label, source)
            return
        origins = self._origins(label)
        try:
            is_extended = self._join(entry, is_only_copy=self._name in origins)
        except (DisagreementError, ComputationError) as error:
            self._note_conflict(label, source, error)
            return
        if is_extended:
            self.report.extended[kind] += 1
        self._note_origins(label, *origins, source)

    def _add(self, entry: ResultEntry, rows: Rows) -> None:
        if isinstance(entry, SpaceEntry):
            rows = {**self._with_stored_complexes(entry, rows), FORMER_LABELS.name: list(entry.former_labels)}
        elif isinstance(entry, NewspaceEntry):
            self.report.forms += len(entry.result.forms)
        insert_rows(self._connection, rows)

    def _with_stored_complexes(self, entry: SpaceEntry, rows: Rows) -> Rows:
        """The rows of a space, without the links to any complex that was left out as damaged."""
        links = {op: label for op, label in entry.complexes.items() if COMPLEXES.has(self._connection, label)}
        return rows if links == entry.complexes else SpaceEntry(entry.result, entry.provenance, links).rows()

    def _check_agreement(self, entry: ResultEntry) -> None:
        label = entry.result.label
        if isinstance(entry, NewspaceEntry):
            newspaces.check_agreement(newspace_entry(self._connection, label).result, entry.result)
        elif isinstance(entry, SpaceEntry):
            spaces.check_agreement(space_entry(self._connection, label).result, entry.result)
        else:
            # Representatives of the orbits may differ.
            stored = read_complex(self._connection, label)
            require_equal("the list of orbits by dimension", stored.orbits, entry.result.orbits)
            values = ([each.u for each in result.temperaments] for result in (stored, entry.result))
            require_equal("the list of critical temperaments", *values)

    def _join(self, entry: ResultEntry, is_only_copy: bool) -> bool:
        """Join an entry to the stored one, and say whether that has gained. All checks come before any writing."""
        if isinstance(entry, NewspaceEntry):
            return self._join_newspace(entry, is_only_copy)
        if isinstance(entry, SpaceEntry):
            return self._join_space(entry, is_only_copy)
        self._check_agreement(entry)
        return False

    def _join_newspace(self, offered: NewspaceEntry, is_only_copy: bool) -> bool:
        stored = newspace_entry(self._connection, offered.result.label)
        newspaces.check_agreement(stored.result, offered.result)
        kept, job = newspaces.joined_newspace(stored, offered, is_only_copy)
        if (kept.result, kept.provenance, kept.eigenvectors) != (stored.result, stored.provenance, stored.eigenvectors):
            write_newspace(self._connection, kept.rows())
        self._queue(job)
        return kept.result != stored.result

    def _join_space(self, offered: SpaceEntry, is_only_copy: bool) -> bool:
        stored = space_entry(self._connection, offered.result.label)
        spaces.check_agreement(stored.result, offered.result)
        kept, job = spaces.joined_space(stored, offered, is_only_copy)
        rows = self._with_stored_complexes(kept, kept.rows())
        former = [link for each in (stored, offered) for link in spaces.former_labels(each, kept.result, rows)]
        is_computed = kept is not stored and kept is not offered
        for linked in linked_rows([kept.result]) if is_computed else ():
            write_newspace(self._connection, linked, replacing=False)
        if kept is not stored:
            # The former labels are known already, so the stored eigenspaces are said to go nowhere.
            write_space(self._connection, rows, {each.label: [] for each in stored.result.eigenspaces})
        insert_rows(self._connection, {FORMER_LABELS.name: former})
        self._queue(job)
        return SPACES.of(rows)[0]["digest"] != stored.digest

    def _queue(self, work: Task | FormTask | None) -> None:
        if work is not None:
            row = jobs.job_row(work)
            self._connection.execute("DELETE FROM jobs WHERE label = ? AND state = 'done'", [row["label"]])
            self._take_job(row)
            self.report.queued.append(work)

    def _take_description(self, source: str, entry: DescriptionEntry) -> None:
        """A representation that no stored entry names any more is passed over."""
        label = entry.head["label"]
        stored = REPRESENTATIONS.find(self._connection, label)
        if stored is None:
            return
        try:
            check_traces(stored, entry.head)
        except DisagreementError as error:
            self._note_conflict(label, source, error)
            return
        if trace_count(entry.head) > trace_count(stored):
            forget_description(self._connection, label)
            insert_rows(self._connection, entry.rows)
            self._note_origins(label, source)

    def _take_job(self, job: JobRow) -> None:
        """No job is running on the merged catalogue, and one whose results were not taken is not done."""
        if job["state"] == "running" or (job["state"] == "done" and not jobs.is_satisfied(self._connection, job)):
            job = {**job, "state": "pending" if job["error"] is None else "failed"}
        stored = JOBS.find(self._connection, job["label"])
        if stored is None or _job_merit(job) > _job_merit(stored):
            self._connection.execute("DELETE FROM jobs WHERE label = ?", [job["label"]])
            insert_rows(self._connection, {JOBS.name: [job]})

    def _damage_reports(self) -> Iterator[Conflict]:
        """Where another source has the entry too, the report can say which value is in doubt."""
        for source, entry in self._damaged:
            label, (_, table) = entry.result.label, _KINDS[type(entry)]
            try:
                if table.has(self._connection, label):
                    self._check_agreement(entry)
            except DisagreementError as error:
                yield Conflict(label, (*self._origins(label), source), f"{error}, where {_DAMAGE}")
            except UNREADABLE:
                yield Conflict(label, (source,), _DAMAGE)
            else:
                yield Conflict(label, (source,), _DAMAGE)

    def finish(self) -> None:
        """Make what follows from all the entries together."""
        self.report.conflicts += self._damage_reports()
        with transaction(self._connection):
            jobs.release(self._connection)
            jobs.settle(self._connection)
        states = {work: JOBS.one(self._connection, jobs.job_label(work))["state"] for work in self.report.queued}
        self.report.queued = [work for work, state in states.items() if state != "done"]
        record_twists(self._connection)
        describe_pending(self._connection)
        self._connection.execute("PRAGMA analysis_limit = 1000")
        self._connection.execute("ANALYZE main")


def _opened(path: Path, sources: Iterable[Source | str | Path]) -> Iterator[Source]:
    for source in sources:
        if not isinstance(source, str | Path):
            yield source
        elif path.exists() and Path(source).exists() and path.samefile(source):
            raise CatalogueError(f"{source} is the catalogue that is merged into: name it once, as the first")
        else:
            yield source_at(source)


def merge(
    path: str | Path,
    sources: Iterable[Source | str | Path],
    on_entry: Callable[[str], None] = lambda source: None,
) -> MergeReport:
    """Create or extend the catalogue at the path with all that the sources have, and report what happened.

    A source is a path, or anything that yields entries. An entry on which two sources disagree stays as the first
    gave it, and is listed in the report's `conflicts`. `on_entry` is called with the source's name for each entry.
    """
    path = Path(path)
    files.check_writable(path)
    opened = list(_opened(path, [sources] if isinstance(sources, str | Path) else sources))
    with files.writer_lock(path) as is_held:
        if not is_held:
            raise CatalogueError(f"a fill or a merge is writing to {path}: wait for it to end, or give another file")
        with closing(files.open_for_writing(path)) as connection:
            run = _Merge(connection, str(path))
            for source in opened:
                run.take_source(source, on_entry)
            run.finish()
    return run.report
