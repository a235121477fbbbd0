"""The search page, and its results as CSV and JSON."""

import csv
import io
import json
from dataclasses import dataclass
from typing import Any

from welltempered.display.latex import query_table
from welltempered.errors import RequestError
from welltempered.reading.typed import shown, whole_number
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.downloads import tables
from welltempered_catalogue.site.replies import Arguments, File, Page, Reply
from welltempered_catalogue.site.search import form, running, text
from welltempered_catalogue.site.search.completeness import Completeness, completeness
from welltempered_catalogue.site.search.query import Query, Tab
from welltempered_catalogue.site.serving import guards

PAGE = 50
MOST_IN_FILE = 10_000
MOST_START = 10**7
_MOST_COMPLEXES = 12
_NOT_IN_FILES = ("latex", "digest", "first")
_IN_TABLES = ("label", "level", "conductor", "degree", "dimension", "torsion", "field_polynomial")


@dataclass(frozen=True)
class _Outcome:
    """The search on one tab. Nothing is found where a box has an error."""

    query: Query
    errors: dict[str, str]
    found: running.Found | None


def _start(arguments: Arguments) -> int:
    start = whole_number(arguments.get("start") or 0, "start", least=0)
    if start > MOST_START:
        raise RequestError(f"start is too large: the limit is {MOST_START}")
    return start


def _first_with_results(catalogue: Catalogue, boxes: Arguments, tabs: list[Tab], start: int, size: int) -> _Outcome:
    """The search on the first tab that has results. If none has, the first that can read the boxes and has entries."""
    outcomes = []
    for tab in tabs:
        query, errors = form.read_form(catalogue, boxes, tab)
        found = None if errors else running.run(catalogue, query, start, size)
        outcomes.append(_Outcome(query, errors, found))
        if found and found.count:
            return outcomes[-1]
    readable = [outcome for outcome in outcomes if not outcome.errors] or outcomes
    return next((outcome for outcome in readable if outcome.query.series), readable[-1])


def _file_rows(found: running.Found) -> list[dict[str, Any]]:
    return [{key: value for key, value in dict(row).items() if key not in _NOT_IN_FILES} for row in found.rows]


def _json(query: Query, found: running.Found, start: int, state: Completeness) -> File:
    whole = {
        query.table: _file_rows(found),
        "more": found.count > start + len(found.rows),
        "complete": state.is_complete,
        "completeness": state.as_dict(),
        "remarks": query.remarks,
    }
    return File(json.dumps(whole), "application/json")


def _csv(query: Query, found: running.Found, start: int) -> File:
    """A file that lacks later results says so in its name and in a last row."""
    rows, name, end = _file_rows(found), str(query.table), start + len(found.rows)
    written = io.StringIO()
    writer = csv.writer(written)
    writer.writerows([list(rows[0]) if rows else ["label"], *(row.values() for row in rows)])
    if found.count > end:
        name = f"{name}-{start + 1}-to-{end}-cut-short"
        writer.writerow([f"# cut short after result {end}: add start={end} to the address for the next"])
    return File(guards.without_formulas(written.getvalue()), "text/csv", f"{name}.csv")


def _search_file(catalogue: Catalogue, boxes: Arguments, tabs: list[Tab], start: int, kind: str) -> File:
    outcome = _first_with_results(catalogue, boxes, tabs, start, MOST_IN_FILE)
    if outcome.found is None:
        return File(json.dumps({"errors": outcome.errors}), "application/json", status=400)
    if kind == "csv":
        return _csv(outcome.query, outcome.found, start)
    return _json(outcome.query, outcome.found, start, completeness(catalogue, outcome.query, outcome.found))


def search_table(catalogue: Catalogue, arguments: Arguments) -> str:
    """The first results of a search as a LaTeX table. A comment says if it is cut short, or may not be complete."""
    boxes, chosen = form.filled_boxes(arguments), form.tab_named(arguments.get("show", ""))
    tabs = [chosen] if chosen else form.tabs_for(catalogue, boxes, has_forms_first=True)
    start = _start(arguments)
    outcome = _first_with_results(catalogue, boxes, tabs, start, tables.MOST_ROWS)
    if (found := outcome.found) is None:
        raise RequestError("; ".join(outcome.errors.values()))
    notes = list(outcome.query.remarks)
    if found.count > start + len(found.rows):
        notes.append(f"It is cut short after result {start + len(found.rows)}.")
    elif not completeness(catalogue, outcome.query, found).is_complete:
        notes.append("These are the stored results. The search is not complete, so there may be others.")
    if outcome.query.table == "forms":
        return tables.stored_forms_table(catalogue, [row["label"] for row in found.rows], notes)
    rows = _file_rows(found)
    heads = [name for name in _IN_TABLES if rows and name in rows[0]] or ["label"]
    return query_table(heads, ([row[name] for name in heads] for row in rows), notes)


def _complexes_with(catalogue: Catalogue, typed: str) -> list[str]:
    """The labels of the first complexes that have these words."""
    query = """
        SELECT t.label FROM search_texts_fts f CROSS JOIN search_texts t ON t.id = f.rowid
        WHERE search_texts_fts MATCH ? AND t.kind = 'complex' LIMIT ?"""
    words = text.full_text(typed)
    return catalogue.column(query, f'"tempered" {words}', _MOST_COMPLEXES) if words else []


def _form_context(catalogue: Catalogue, outcome: _Outcome, boxes: Arguments, kept: Arguments) -> dict[str, Any]:
    kept = {box: typed for box, typed in kept.items() if box not in boxes}
    return {
        "boxes": boxes,
        "kept": kept,
        "asked": {"show": outcome.query.table, **boxes, **{form.KEPT + box: typed for box, typed in kept.items()}},
        "errors": outcome.errors,
        "tabs": {tab: form.arguments_for(tab, {**kept, **boxes}) for tab in form.TABS},
        "boxes_of": {tab: reader.BOXES for tab, reader in form.TABS.items()},
        "menus": form.reader_of(catalogue, {}, outcome.query.table).menus(),
        "query": outcome.query,
    }


def search_page(catalogue: Catalogue, arguments: Arguments) -> Reply:
    """The form with a page of results, or with `format` all the results as a file."""
    boxes, start, kind = form.filled_boxes(arguments), _start(arguments), arguments.get("format", "")
    if kind not in ("", "csv", "json", "latex"):
        raise RequestError(f"format {shown(kind)} is not known: give csv, json or latex")
    if kind == "latex":
        return File(search_table(catalogue, arguments), "text/plain", "search.tex")
    # A program that names no tab gets the same table whatever is stored.
    chosen = form.tab_named(arguments.get("show", ""))
    tabs = [chosen] if chosen else form.tabs_for(catalogue, boxes, has_forms_first=not kind)
    if kind:
        return _search_file(catalogue, boxes, tabs, start, kind)
    outcome = _first_with_results(catalogue, boxes, tabs, start, PAGE)
    context, found = _form_context(catalogue, outcome, boxes, form.kept_boxes(arguments)), outcome.found
    if found is None:
        return Page("search", context, 400)
    is_past_end = 0 < found.count <= start
    if is_past_end:
        start = (found.count - 1) // PAGE * PAGE
        found = running.run(catalogue, outcome.query, start, PAGE)
    context |= {
        "found": found,
        "start": start if found.count else 0,
        "size": PAGE,
        "is_past_end": is_past_end,
        "most_in_file": MOST_IN_FILE,
        "completeness": completeness(catalogue, outcome.query, found),
        "complexes": _complexes_with(catalogue, boxes.get("q", "")),
    }
    return Page("search", context)
