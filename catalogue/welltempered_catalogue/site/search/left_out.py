"""The entries that a search could not decide: no box rules them out, and one asks for something that they lack."""

import sqlite3
from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing, nullcontext
from dataclasses import dataclass, field
from functools import partial

from welltempered_catalogue.site.catalogue import Catalogue, is_cut_off
from welltempered_catalogue.site.search import running
from welltempered_catalogue.site.search.query import Condition, Query, Sql
from welltempered_db.account.wording import counted
from welltempered_db.values import joined

MOST_COUNTED = 5000
MOST_NAMED = 5
_COUNTING_STEPS = 600_000  # of SQLite's virtual machine, where no claim of completeness waits for the count


@dataclass
class LeftOut:
    """The undecided entries in the range of a search."""

    noun: str
    labels: list[str] = field(default_factory=list)
    reasons: list[str] = field(default_factory=list)
    levels: dict[str, set[int]] = field(default_factory=lambda: defaultdict(set))  # by series
    is_all: bool = True  # else the count was broken off

    @property
    def text(self) -> str:
        """A sentence that says how many there are, and why. It is empty where there are none."""
        why = "; or ".join(self.reasons)
        if not self.labels:
            return "" if self.is_all else f"An entry is left out where {why}. The range is too large to count those."
        count = counted(len(self.labels), self.noun)
        verb = "is" if len(self.labels) == 1 else "are"
        return f"{count if self.is_all else f'At least {count}'} may fit, and {verb} left out: {why}."

    @property
    def first(self) -> list[str]:
        """The few labels that a page names."""
        return self.labels[:MOST_NAMED]

    def add(self, found: running.Found) -> None:
        """Count also the entries at which the search itself met a costly condition that could not tell."""
        self.labels = list(dict.fromkeys([*self.labels, *found.undecided]))
        self.reasons = list(dict.fromkeys([*self.reasons, *found.undecided.values()]))
        if found.undecided and not found.is_all:
            self.is_all = False


def _wrapped(template: str, condition: Condition) -> Sql:
    return Sql(template.format(condition.check.text), condition.check.parameters)


def _is_open(conditions: Sequence[Condition]) -> list[Sql]:
    """The tests that one of these conditions is undecided, and that none fails."""
    decided = [condition.check for condition in conditions if not condition.doubt]
    doubtful = [condition for condition in conditions if condition.doubt]
    some_unknown = joined((_wrapped("({}) IS NULL", condition) for condition in doubtful), "OR")
    return [*decided, some_unknown, *(_wrapped("({}) IS NOT 0", condition) for condition in doubtful)]


def _few_doubtful(catalogue: Catalogue, conditions: Sequence[Condition]) -> list[str] | None:
    """The labels of all entries that may leave one of these conditions open. None unless they are few."""
    labels: set[str] = set()
    for listing in (condition.doubtful for condition in conditions):
        if listing is None:
            return None
        some = partial(catalogue.column, f"{listing.text} LIMIT {running.RARE}", *listing.parameters)
        labels.update(catalogue.remember((listing, running.RARE), some))
    return list(labels) if len(labels) < running.RARE else None


def _statement(catalogue: Catalogue, query: Query, doubtful: Sequence[Condition]) -> Sql:
    """For each undecided entry: its label, series and level, then for each doubtful condition whether that is open."""
    cheap = [condition for condition in query.conditions if not condition.is_costly]
    inner = [condition for condition in cheap if running.is_inner(condition, query)]
    if inner:
        fits = running.has_eigenspace([each.check for each in query.conditions if running.is_inner(each, query)])
        tests = [condition.check for condition in cheap if condition not in inner]
        tests += [running.has_eigenspace(_is_open(inner)), Sql(f"NOT {fits.text}", fits.parameters)]
        flags = [running.has_eigenspace([_wrapped("({}) IS NULL", condition)]) for condition in doubtful]
    else:
        tests, flags = _is_open(cheap), [_wrapped("({}) IS NULL", condition) for condition in doubtful]
    place = "NULL, NULL" if query.table == "representations" else f"{running.series_column(query)}, {{row}}.level"
    what = joined(flags, ",")
    if (labels := _few_doubtful(catalogue, doubtful)) is None:
        labels = running.rarest(catalogue, query, [condition for condition in cheap if not condition.doubt])
    return running.statement(
        catalogue, query, Sql(f"{{row}}.label, {place}, {what.text}", what.parameters), tests, labels
    )


def left_out(catalogue: Catalogue, query: Query, is_thorough: bool) -> LeftOut:
    """The entries that a search leaves out. Unless the count is to be thorough, it stops after a fixed effort."""
    found = LeftOut(query.table.removesuffix("s"))
    doubtful = [condition for condition in query.conditions if condition.doubt and not condition.is_costly]
    if not doubtful:
        return found
    listing, reasons = _statement(catalogue, query, doubtful), dict[str, None]()
    try:
        with (
            nullcontext() if is_thorough else catalogue.effort(_COUNTING_STEPS),
            closing(catalogue.connection.execute(listing.text, listing.parameters)) as rows,
        ):
            for label, series, level, *flags in rows:
                if len(found.labels) == MOST_COUNTED:
                    found.is_all = False
                    break
                found.labels.append(label)
                found.levels[series].add(level)
                reasons |= {
                    condition.doubt: None for condition, is_open in zip(doubtful, flags, strict=True) if is_open
                }
    except sqlite3.OperationalError as error:
        if not is_cut_off(error):
            raise
        catalogue.check_time()
        found.is_all = False
    found.reasons = list(reasons) if found.is_all else list(dict.fromkeys(each.doubt for each in doubtful))
    return found
