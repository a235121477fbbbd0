"""A whole atlas: a folder with a file for each ring, rank and range of levels."""

import sqlite3
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import groupby
from pathlib import Path

from welltempered.family import Family, slug
from welltempered.results import FormResult, NewspaceResult, Notation
from welltempered_db import forms
from welltempered_db.atlas import records
from welltempered_db.atlas.lines import Line, is_atlas_file, read_lines, write_lines
from welltempered_db.entries import NewspaceEntry, Provenance
from welltempered_db.files import CatalogueError

SUFFIX = ".txt"
LEAST_RANGE = 100  # levels in one file. From 1000 on, a file has all those with the same leading digit

_TWISTS = "SELECT twist, character FROM twists WHERE form = ? ORDER BY twist"
_IN_ORDER = """
    SELECT label, ring, rank, level, reason, program_version, computed_at FROM newspaces
    ORDER BY ring, rank, level, length(level_label), level_label,
        length(highest_weight), highest_weight, length(label), label
"""


def file_of(ring: str, rank: int, norm: int) -> Path:
    """Where in an atlas the newspaces of this ring, rank and norm of the level lie.

    >>> [file_of("Z", 3, norm).as_posix() for norm in (53, 2089)]
    ['Z/rank3/0-99.txt', 'Z/rank3/2000-2999.txt']
    """
    width = max(LEAST_RANGE, 10 ** (len(str(norm)) - 1))
    first = norm // width * width
    return Path(slug(ring), f"rank{rank}", f"{first}-{first + width - 1}{SUFFIX}")


def atlas_files(folder: Path) -> list[Path]:
    """The files of the atlas in a folder or in any part of one, by ring, rank and level."""
    found = (path for path in folder.rglob(f"*{SUFFIX}") if path.is_file() and not path.name.startswith("."))
    # A file that is named like one of ours counts even with a damaged heading, so that it is reported and not skipped.
    ours = (path for path in found if path.stem.replace("-", "", 1).isdecimal() or is_atlas_file(path))
    return sorted(ours, key=lambda path: (path.parent, len(path.name), path.name))


def _rank_of(path: Path) -> int:
    """The rank that the folder of a file names, or 0."""
    rank = path.parent.name.removeprefix("rank")
    return int(rank) if rank.isdecimal() else 0


def _file_records(connection: sqlite3.Connection, heads: list[sqlite3.Row]) -> Iterator[list[str]]:
    """The lines of one file. A reason or an ideal is given just before the first newspace that needs it."""
    reasons, ideals = set[str](), set[str]()
    for position, head in enumerate(heads):
        space = forms.read_newspace(connection, head["label"])
        if position == 0:
            polynomial = space.notation.polynomial if space.notation else records.NOTHING
            yield ["ring", space.family.ring, str(space.family.rank), polynomial]
        if space.reason not in reasons:
            reasons.add(space.reason)
            yield ["reason", records.reason_key(space.reason), space.reason]
        for label, generators in space.notation.generators if space.notation else ():
            if label not in ideals:
                ideals.add(label)
                yield ["ideal", label, generators]
        yield ["newspace", *records.newspace_fields(space, Provenance(head["program_version"], head["computed_at"]))]
        for form in space.forms:
            twists = connection.execute(_TWISTS, [form.label])
            yield ["form", *records.form_fields(form, tuple(map(tuple, twists)))]


def write_atlas(connection: sqlite3.Connection, folder: Path) -> Iterator[Path]:
    """Write a catalogue's newspaces and forms in place of any atlas that the folder has, and yield each file."""
    stale = set(atlas_files(folder))
    by_file = groupby(connection.execute(_IN_ORDER), key=lambda row: file_of(row["ring"], row["rank"], row["level"]))
    for name, heads in by_file:
        write_lines(folder / name, _file_records(connection, list(heads)))
        stale.discard(folder / name)
        yield folder / name
    for path in filter(is_atlas_file, stale):
        path.unlink()


class _FileReader:
    """Reads the lines of one file in order, and keeps what the earlier ones have defined."""

    def __init__(self, path: Path) -> None:
        self._lines = read_lines(path)
        self._ring, self._rank, self._polynomial = "", 0, records.NOTHING
        self._reasons: dict[str, str] = {}
        self._ideals: dict[str, str] = {}
        self._line: Line | None = None

    def entries(self) -> Iterator[NewspaceEntry]:
        """All the newspaces of the file."""
        try:
            for line in self._lines:
                self._line, kind, fields = line, line.kind, line.fields
                if kind == "ring":
                    self._ring, self._rank, self._polynomial = fields[0], int(fields[1]), fields[2]
                elif kind == "reason":
                    self._reasons[fields[0]] = fields[1]
                elif kind == "ideal":
                    self._ideals[fields[0]] = fields[1]
                elif kind == "newspace":
                    yield self._newspace(line)
                else:
                    raise ValueError(f"a line of the kind {kind[:20]!r} does not belong here")
        except CatalogueError:
            raise
        except (ValueError, KeyError, TypeError, IndexError, AttributeError) as error:
            assert self._line is not None
            raise self._line.error(f"the line cannot be read ({error!s:.200})") from None

    def _form(self, space: NewspaceResult) -> tuple[FormResult, records.Twists]:
        self._line = next(self._lines, self._line)
        if self._line is None or self._line.kind != "form" or not self._line.fields[0].startswith(space.label):
            raise ValueError(f"a form of {space.label} is missing")
        return records.read_form(self._line.fields, space.family)

    def _newspace(self, line: Line) -> NewspaceEntry:
        if not self._rank:
            raise ValueError("no line before it gives the ring")
        space, count, provenance = records.read_newspace(line.fields, self._ring, self._rank, self._reasons)
        found = [self._form(space) for _ in range(count)]
        own = tuple(form for form, _ in found)
        notation = self._notation([space.family.level, *(own[0].primes if own else ())])
        space = replace(space, new=sum(form.dimension for form in own), forms=own, notation=notation)
        return NewspaceEntry(space, provenance, twists={form.label: twists for form, twists in found})

    def _notation(self, ideals: Iterable[str]) -> Notation | None:
        if self._polynomial == records.NOTHING:
            return None
        known = (label for label in dict.fromkeys(ideals) if label in self._ideals)
        return Notation(self._polynomial, tuple((label, self._ideals[label]) for label in known))


class AtlasSource:
    """The newspaces of an atlas, or of one of its folders or files, as a source for a merge."""

    def __init__(self, path: Path, name: str | None = None) -> None:
        self.path, self.name = path, name or str(path)
        self.files = atlas_files(path) if path.is_dir() else [path]
        if not self.files:
            raise CatalogueError(f"{self.name} is a folder without an atlas: give one made by `export --format atlas`")

    def entries(self) -> Iterator[NewspaceEntry]:
        """All its newspaces, the empty ones too. A damaged line is an error that names its file and number.

        The higher ranks come first, so that a site which is served during the merge has them at once.
        """
        for path in sorted(self.files, key=_rank_of, reverse=True):
            yield from _FileReader(path).entries()

    def newspace(self, family: Family, label: str) -> NewspaceEntry | None:
        """One newspace, or None where it was not searched. Only the file that would have it is read."""
        name = file_of(family.ring, family.rank, family.level_norm)
        likely = [self.path / name] if self.path / name in self.files else []
        paths = likely or [path for path in self.files if path.name == name.name or path == self.path]
        found = (_by_label(path, path.stat().st_mtime_ns).get(label) for path in paths)
        return next(filter(None, found), None)


@lru_cache(4)
def _by_label(path: Path, modified: int) -> dict[str, NewspaceEntry]:
    """The newspaces of a file, as it was at this time."""
    return {entry.result.label: entry for entry in _FileReader(path).entries()}
