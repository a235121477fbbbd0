"""The search page, and its results as CSV and JSON."""

import csv
import io
import json
from dataclasses import asdict, dataclass
from typing import Any

from welltempered.errors import RequestError
from welltempered.reading.ranges import Ranges, Span
from welltempered.reading.typed import shown, whole_number
from welltempered_catalogue.site.catalogue import MAXIMAL_DEGREE, Catalogue
from welltempered_catalogue.site.replies import Arguments, File, Page, Reply
from welltempered_catalogue.site.search import completeness, form, form_completeness, reader, running
from welltempered_catalogue.site.search.numbers import EVERYTHING
from welltempered_catalogue.site.search.query import Query
from welltempered_catalogue.site.serving import guards
from welltempered_catalogue.site.wording import names

PAGE = 50
MOST_IN_FILE = 10_000
MOST_START = 10**7
_MOST_LEVEL = 2**53
_MOST_SERIES = 24
_Outcome = tuple[Query, dict[str, str], running.Found | None]


@dataclass(frozen=True)
class Completeness:
    """`reason` says why the range cannot be complete, whatever the series have."""

    verdicts: list[completeness.Verdict]
    reason: str = ""

    @property
    def is_complete(self) -> bool:
        return not self.reason and not any(verdict.lack for verdict in self.verdicts)


def _levels(query: Query) -> Ranges | None:
    """The levels that a search asks for; None if there is no end to them."""
    if not isinstance(query.need.characters, str):
        moduli = {int(label.partition(".")[0]) for label in query.need.characters}
        return Ranges(tuple(Span(modulus, modulus) for modulus in moduli if modulus in query.levels))
    spans = [Span(max(span.low or 1, 1), span.high) for span in query.levels.spans]
    if any(span.high is None or span.high > _MOST_LEVEL for span in spans):
        return None
    return Ranges(tuple(span for span in spans if (span.high or 0) >= 1))


def _completeness(catalogue: Catalogue, query: Query) -> Completeness:
    levels = _levels(query)
    if query.table == "representations":
        return Completeness([], "Representations are stored as they occur, in spaces and with forms.")
    if not query.series:
        return Completeness([], "The catalogue has nothing of this kind.")
    if levels is None:
        return Completeness([], "The search puts no bound on the level.")
    if not levels.spans:
        return Completeness([], "No level lies in it.")
    if len(query.series) > _MOST_SERIES:
        return Completeness([], f"It spans {len(query.series)} series: choose a rank or a ring to have them checked.")
    verdicts = [
        form_completeness.verdict(catalogue, sample, levels, query.need)
        if query.table == "forms"
        else completeness.verdict(catalogue, sample, levels, query.degrees, query.need)
        for sample in query.series
    ]
    have = {sample["rank"] for sample in query.series}
    if query.ranks == EVERYTHING or query.absent:
        return Completeness(verdicts, query.absent)
    absent = [rank for rank in range(2, 101) if rank in query.ranks and rank not in have]
    more = " and up" * (101 in query.ranks)
    listed = names.runs(absent[:1] if more else absent)
    return Completeness(verdicts, f"The catalogue has nothing in rank {listed}{more}." if absent else "")


def _file(kind: str, query: Query, found: list[Any], more: bool, state: Completeness) -> File:
    rows = [
        {key: value for key, value in dict(row).items() if key not in ("latex", "digest", "first")} for row in found
    ]
    if kind == "json":
        whole = {
            query.table: rows,
            "more": more,
            "complete": state.is_complete,
            "completeness": asdict(state),
            "remarks": query.remarks,
        }
        return File(json.dumps(whole), "application/json")
    text = io.StringIO()
    csv.writer(text).writerows([list(rows[0]) if rows else ["label"], *(row.values() for row in rows)])
    return File(guards.without_formulas(text.getvalue()), "text/csv", f"{query.table}.csv")


def _start(arguments: Arguments) -> int:
    start = whole_number(arguments.get("start") or 0, "start", least=0)
    if start > MOST_START:
        raise RequestError(f"start is too large: the limit is {MOST_START}")
    return start


def _first_with_results(catalogue: Catalogue, boxes: Arguments, tabs: list[str], start: int, size: int) -> _Outcome:
    """If none has any, the last one that can read the boxes."""
    outcomes: list[_Outcome] = []
    for tab in tabs:
        query, errors = form.read_form(catalogue, boxes, tab)
        outcomes.append((query, errors, found := None if errors else running.run(catalogue, query, start, size)))
        if found and found.count:
            break
    query, errors, found = next((each for each in reversed(outcomes) if not each[1]), outcomes[-1])
    if catalogue.undecided:
        query.remarks.append(
            f"The congruence was not decided for {', '.join(list(catalogue.undecided)[:5])}"
            f"{' and more' * (len(catalogue.undecided) > 5)}: there the modulus divides denominators in a field of "
            f"degree above {MAXIMAL_DEGREE}. `welltempered identify --modulus` has no such limit."
        )
    return query, errors, found


def search_page(catalogue: Catalogue, arguments: Arguments) -> Reply:
    boxes, show, kind = form.filled_boxes(arguments), arguments.get("show", ""), arguments.get("format", "")
    if kind not in ("", "csv", "json"):
        raise RequestError(f"format {shown(kind)} is not known: give csv or json")
    # A program that names no tab gets the same table whatever is stored.
    tabs = [show] if show in form.TABS else form.tabs_for(catalogue, boxes, has_forms_first=not kind)
    start = _start(arguments)
    query, errors, found = _first_with_results(catalogue, boxes, tabs, start, MOST_IN_FILE if kind else PAGE)
    context: dict[str, Any] = {
        "boxes": boxes,
        "errors": errors,
        "tabs": {tab: {box: text for box, text in boxes.items() if box in own.BOXES} for tab, own in form.TABS.items()},
        "menus": form.reader_of(catalogue, {}, query.table).menus(),
        "query": query,
        "most_in_file": MOST_IN_FILE,
    }
    if found is None:
        if kind:
            return File(json.dumps({"errors": errors}), "application/json", status=400)
        return Page("search", context, 400)
    state = _completeness(catalogue, query)
    if catalogue.undecided:
        state = Completeness(state.verdicts, "Some entries were not decided.")
    if kind:
        return _file(kind, query, found.rows, found.count > start + len(found.rows), state)
    complexes = """
        SELECT t.label FROM search_texts_fts f CROSS JOIN search_texts t ON t.id = f.rowid
        WHERE search_texts_fts MATCH ? AND t.kind = 'complex' LIMIT 12"""
    words = reader.full_text(boxes.get("q", ""))
    context["complexes"] = catalogue.column(complexes, f'"tempered" {words}') if words else []
    return Page("search", {**context, "found": found, "start": start, "size": PAGE, "completeness": state})
