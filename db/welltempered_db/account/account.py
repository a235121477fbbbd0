"""The questions that are put to the account."""

import json
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from itertools import groupby, islice
from operator import itemgetter
from typing import Any

from welltempered.arithmetic.labels import Character
from welltempered.reading.ranges import Ranges
from welltempered_db.account.possible import has_ideals
from welltempered_db.account.series import FormSeries, Need, Series, SpaceSeries
from welltempered_db.account.states import Standing, State, Unfinished, is_being_filled, job_standing, precedence
from welltempered_db.account.wording import MOST_PIECES, Run, at_levels, counted, levels_text, run_text

HIGHEST_LEVEL = 2**53
MOST_NAMED_SERIES = 30  # of spaces, in the sentences on a search
MOST_GAPS = 8
_MOST_SKIPPED = 1000  # norms in a row without a level; any after them count as lacking
_UNFINISHED = "state IN ('pending', 'running', 'failed')"


@dataclass(frozen=True)
class Gaps:
    """The levels of a range at which a series lacks something, and those of them at which a fill has tried."""

    runs: list[Run]  # the first few
    has_more: bool
    unfinished: dict[State, list[int]]

    @property
    def text(self) -> str:
        """Such as `incomplete at levels 8–30 (failed at level 22)`. It is empty where nothing lacks."""
        if not self.runs:
            return ""
        text = "incomplete " + at_levels(", ".join(map(run_text, self.runs)))
        if self.has_more:
            text += " and more"
        return f"{text} ({_jobs_text(self.unfinished)})" if self.unfinished else text


@dataclass(frozen=True)
class Extent:
    """All that a catalogue has of one series, in some degrees if it is one of spaces. Levels are given in words."""

    series: str
    degrees: str
    trivial: str  # the levels that are complete for the trivial character
    every: str  # those that are complete for every character
    others: str  # those that have something stored, and are in neither list
    unfinished: str  # where fills have failed or are pending

    @property
    def text(self) -> str:
        """The levels as a phrase, such as `at levels 1–100 with the trivial character`."""
        parts = []
        if self.trivial and self.trivial != self.every:
            parts.append(f"{at_levels(self.trivial)} with the trivial character")
        if self.every:
            parts.append(f"{at_levels(self.every)} with every character")
        if self.others:
            parts.append(f"in part {at_levels(self.others)}")
        if self.unfinished:
            parts.append(self.unfinished)
        return "; ".join(parts)


@dataclass(frozen=True)
class Searched:
    """Where a search by values has looked, and what it could not compare."""

    forms: list[Extent]
    spaces: list[Extent]
    forms_without_primes: int
    spaces_without_eigenspaces: int

    @property
    def sentences(self) -> list[str]:
        """What to tell a reader for whom nothing fits."""
        lines = [f"Forms of {extent.series}: {extent.text}." for extent in self.forms]
        named, others = self.spaces[:MOST_NAMED_SERIES], self.spaces[MOST_NAMED_SERIES:]
        lines += [f"Spaces of {extent.series} in degree {extent.degrees}: {extent.text}." for extent in named]
        if others:
            lines.append(f"Spaces of {len({extent.series for extent in others})} more series, which the JSON lists.")
        if not lines:
            lines.append("The catalogue has no level of this kind.")
        if self.forms_without_primes:
            lines.append(f"Left out: {counted(self.forms_without_primes, 'form')} stored without primes.")
        if self.spaces_without_eigenspaces:
            lines.append(f"Left out: {counted(self.spaces_without_eigenspaces, 'space')} stored without eigenspaces.")
        return [*lines, "No other level, weight or ring was searched."]

    def as_dict(self) -> dict[str, Any]:
        """The same for JSON."""
        return asdict(self)


def _jobs_text(levels: dict[State, list[int]]) -> str:
    return "; ".join(f"{state} {at_levels(levels_text(own, MOST_GAPS))}" for state, own in levels.items())


def _levels_by_state(unfinished: Iterable[Unfinished]) -> dict[State, list[int]]:
    levels = defaultdict(set)
    for entry in unfinished:
        levels[entry.standing.state].add(entry.level)
    return {state: sorted(levels[state]) for state in State if state in levels}


def _is_wanted(character: str, need: Need) -> bool:
    if isinstance(need.characters, tuple) or need.characters == "all":
        return True
    return Character(character).is_trivial == (need.characters == "trivial")


class Account:
    """What one state of a catalogue has and lacks. Make a new one for each page or command."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    @cached_property
    def is_filling(self) -> bool:
        """Whether a fill is at work on a job. Only then does a job count as running."""
        has_job = self._connection.execute("SELECT 1 FROM jobs WHERE state = 'running'").fetchone() is not None
        return has_job and is_being_filled(self._connection)

    def job_counts(self) -> dict[State, int]:
        """How many jobs are running, failed and pending. A state without any is left out."""
        query = f"SELECT state, max(error), count(*) FROM jobs WHERE {_UNFINISHED} GROUP BY state, error IS NULL"
        counts: Counter[State] = Counter()
        for state, error, count in self._connection.execute(query).fetchall():
            counts[job_standing(state, error, self.is_filling).state] += count
        return {state: counts[state] for state in State if counts[state]}

    def of_space(self, family: str, degree: int) -> Standing:
        """The standing of one degree of the family with this label."""
        query = "SELECT 1 FROM spaces WHERE family = ? AND degree = ?"
        if self._connection.execute(query, [family, degree]).fetchone():
            return Standing(State.STORED)
        return self.of_work(family, degree)

    def of_family(self, family: str) -> dict[int, Standing]:
        """By degree, the standing of a family's spaces that a fill was asked for and that are not stored."""
        query = f"SELECT DISTINCT d.value FROM jobs, json_each(degrees) d WHERE family = ? AND {_UNFINISHED} ORDER BY 1"
        degrees = [degree for (degree,) in self._connection.execute(query, [family])]
        standings = {degree: self.of_space(family, degree) for degree in degrees}
        return {degree: standing for degree, standing in standings.items() if standing.state != State.STORED}

    def of_newspace(self, label: str) -> Standing:
        """The standing of a newspace. One that is stored has all its forms."""
        if self._connection.execute("SELECT 1 FROM newspaces WHERE label = ?", [label]).fetchone():
            return Standing(State.STORED)
        return self.of_work(label, None)

    def of_work(self, family: str, degree: int | None) -> Standing:
        """The standing of the jobs that were to compute or extend a space, or without a degree a newspace."""
        query = f"SELECT state, error, degrees FROM jobs WHERE family = ? AND {_UNFINISHED} ORDER BY updated_at DESC"
        standings = (
            job_standing(state, error, self.is_filling)
            for state, error, degrees in self._connection.execute(query, [family]).fetchall()
            if degree is None or degree in json.loads(degrees)
        )
        return min(standings, key=precedence, default=Standing(State.UNKNOWN))

    def unfinished(self, series: Series, need: Need, low: int = 1, high: int = HIGHEST_LEVEL) -> Iterator[Unfinished]:
        """The entries of a series that are running, failed or pending at these levels, by increasing level."""
        jobs = series.unstored_jobs(need)
        query = f"""
            SELECT j.family, d.value, j.ring, j.level, j.level_label, j.character, j.state, j.error
            {jobs.text} AND j.{_UNFINISHED} AND j.level BETWEEN ? AND ?
            ORDER BY j.level, j.family, d.value, j.updated_at DESC"""
        with closing(self._connection.execute(query, [*jobs.parameters, low, high])) as rows:
            for entry, jobs_of_entry in groupby(rows, lambda row: row[:6]):
                family, degree, ring, level, level_label, character = entry
                standings = (job_standing(state, error, self.is_filling) for *_, state, error in jobs_of_entry)
                if _is_wanted(character, need):
                    standing = min(standings, key=precedence)
                    yield Unfinished(family, degree, ring, level, level_label, character, standing)

    def _stored(self, series: Series, need: Need, low: int, high: int) -> Iterator[tuple[int, dict[str, set[str]]]]:
        """Each norm that has something, with the stored characters of its levels. Rows are read as they are needed."""
        query = series.stored(low, high, need)
        with closing(self._connection.execute(query.text, query.parameters)) as rows:
            for norm, own in groupby(rows, itemgetter(0)):
                characters: dict[str, set[str]] = {}
                for _, level, character in own:
                    characters.setdefault(level, set()).add(character)
                yield norm, characters

    def _norms(self, series: Series, need: Need, low: int, high: int, having: str = "1") -> list[int]:
        """The norms whose stored rows pass a test, in increasing order."""
        stored = series.stored(low, high, need)
        query = (
            f"SELECT json_group_array(level) FROM (SELECT level FROM ({stored.text}) GROUP BY level HAVING {having})"
        )
        return sorted(json.loads(self._connection.execute(query, stored.parameters).fetchone()[0]))

    def _complete_norms(self, series: Series, need: Need, low: int, high: int) -> Iterable[int]:
        """The norms that have something stored and lack nothing, in increasing order."""
        if not has_ideals(series.family.ring):
            # A table may have tens of thousands of levels with one character each, which SQL alone can judge.
            if need.characters == "trivial":
                return self._norms(series, need, low, high)
            if need.characters == "all" and series.takes_nebentype:
                high = max(self._norms(series, need, low, high, "count(*) > 1 OR level <= 2"), default=0)
        stored = self._stored(series, need, low, high)
        return (norm for norm, characters in stored if series.is_complete(norm, characters, need))

    def _lacking_runs(self, series: Series, levels: Ranges, need: Need) -> Iterator[Run]:
        for piece in levels.pieces():
            start = piece.start
            for norm in self._complete_norms(series, need, piece.start, piece.stop - 1):
                if start < norm:
                    yield from self._trimmed(series, range(start, norm), need)
                start = norm + 1
            yield from self._trimmed(series, range(start, piece.stop), need)

    @staticmethod
    def _trimmed(series: Series, norms: range, need: Need) -> Iterator[Run]:
        """The run from the first to the last of these norms at which there is anything to compute."""

        def has_work(norm: int) -> bool:
            return not series.is_complete(norm, {}, need)

        first = next(filter(has_work, norms[:_MOST_SKIPPED]), None)
        if first is not None:
            yield first, next(filter(has_work, norms[::-1][:_MOST_SKIPPED]), norms[-1])
        elif rest := norms[_MOST_SKIPPED:]:
            yield rest[0], rest[-1]

    def gaps(self, series: Series, levels: Ranges, need: Need) -> Gaps:
        """Where a series lacks what is needed. The levels are positive, and their spans have both ends."""
        runs = list(islice(self._lacking_runs(series, levels, need), MOST_GAPS + 1))
        if not runs:
            return Gaps([], False, {})
        jobs = self.unfinished(series, need, runs[0][0], levels.pieces()[-1].stop - 1)
        return Gaps(runs[:MOST_GAPS], len(runs) > MOST_GAPS, _levels_by_state(j for j in jobs if j.level in levels))

    def _extent(self, series: Series, need: Need, most: int) -> tuple[str, str, str, str]:
        trivial = list(self._complete_norms(series, replace(need, characters="trivial"), 1, HIGHEST_LEVEL))
        every = self._complete_norms(series, need, 1, HIGHEST_LEVEL)
        others = sorted(set(self._norms(series, need, 1, HIGHEST_LEVEL)).difference(trivial))
        return (
            levels_text(trivial, most, series.is_level),
            levels_text(every, most, series.is_level),
            levels_text(others, most),
            _jobs_text(_levels_by_state(self.unfinished(series, need))),
        )

    def extents(self, series: Series, most: int = MOST_PIECES, eigenspaces: bool = False) -> list[Extent]:
        """All that is stored of a series, with at most so many pieces in a list of levels.

        Forms have one extent. Spaces have one for each set of degrees that are stored alike.
        """
        if isinstance(series, FormSeries):
            return [Extent(series.title, "", *self._extent(series, Need(), most))]
        alike = defaultdict(list)
        query = "SELECT DISTINCT degree FROM spaces WHERE series = ?"
        for degree in sorted(row[0] for row in self._connection.execute(query, [series.title])):
            alike[self._extent(series, Need(degrees=(degree,), eigenspaces=eigenspaces), most)].append(degree)
        return [Extent(series.title, levels_text(degrees), *texts) for texts, degrees in alike.items() if any(texts)]

    def _rows(self, query: str, *parameters: object) -> list[sqlite3.Row]:
        """With the names of the columns, whatever kind of row the connection gives."""
        cursor = self._connection.execute(query, parameters)
        cursor.row_factory = sqlite3.Row  # type: ignore[assignment]
        return cursor.fetchall()

    def searched(self, rank: int | None = None, ring: str | None = None, eigenspaces: bool = False) -> Searched:
        """Where a search among the forms of a rank and ring looks, and among their eigenspaces if it takes those."""
        chosen = "rank = coalesce(?1, rank) AND ring = coalesce(?2, ring)"
        query = f"SELECT DISTINCT ring, rank, highest_weight FROM newspaces WHERE {chosen}"
        of_forms = sorted(map(FormSeries.of, self._rows(query, rank, ring)), key=lambda series: series.family)
        forms = [extent for series in of_forms for extent in self.extents(series)]
        bare_forms = self._rows(f"SELECT count(*) FROM forms WHERE prime_count = 0 AND {chosen}", rank, ring)[0][0]
        if not eigenspaces:
            return Searched(forms, [], bare_forms, 0)
        query = f"SELECT * FROM spaces WHERE rowid IN (SELECT min(rowid) FROM spaces GROUP BY series) AND {chosen}"
        of_spaces = map(SpaceSeries.of, self._rows(f"{query} ORDER BY series", rank, ring))
        spaces = [extent for series in of_spaces for extent in self.extents(series, eigenspaces=True)]
        query = f"SELECT count(*) FROM spaces WHERE eigenspace_count IS NULL AND {chosen}"
        return Searched(forms, spaces, bare_forms, self._rows(query, rank, ring)[0][0])
