"""Running a search. It starts from its rarest condition if that is rare, and else walks the rows in their order."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from welltempered_catalogue.site.catalogue import Catalogue, as_list, is_cut_off
from welltempered_catalogue.site.pages.forms import LISTING
from welltempered_catalogue.site.search import summands
from welltempered_catalogue.site.search.numbers import EVERYTHING, within
from welltempered_catalogue.site.search.query import LISTED, Condition, Query, Sql
from welltempered_db.values import joined

RARE = 4000  # rows
COUNTED = 1000  # results past the page
_COUNTING_STEPS = 150_000
_FEW = 50  # rows, which no other condition is asked to better
# By tab. A table's alias is the first letter of its tab, and its index in this order is called after the tab too.
TABLES = {"representations": "galois_representations"}
ORDERS = {
    "forms": "rank, level, level_index, motivic_weight, character_order, newspace, position",
    "representations": "dimension, conductor IS NULL, conductor, base_field, r.label",
    "eigenspaces": "rank, level, level_index, character_index, degree, series, position",
    "spaces": "rank, level, level_index, character_index, degree, series",
}
FORMS = "(SELECT group_concat(form, ' ') FROM eigenspace_forms WHERE eigenspace = e.label)"
# That of an eigenspace `e` of the space `s`. Format 1 has none.
STATUS = "iif(e.status IS 'proved', s.status, 'checked')"
_DETAILS = {
    "forms": LISTING.format("json_each(?) j CROSS JOIN forms f ON f.rowid = j.value") + " ORDER BY j.key",
    "representations": """
        SELECT r.* FROM json_each(?) j CROSS JOIN galois_representations r ON r.rowid = j.value ORDER BY j.key""",
    "spaces": "SELECT s.* FROM json_each(?) j CROSS JOIN spaces s ON s.rowid = j.value ORDER BY j.key",
    # Of two columns with one name, a row gives the first.
    "eigenspaces": f"""
        SELECT e.label, s.status, {STATUS} AS eigenspace_status, e.*, r.name, r.latex, r.fully_named,
            s.level_label, s.root_order, s.coefficient_ring, s.base_field, {FORMS} AS forms
        FROM json_each(?) j CROSS JOIN eigenspaces e ON e.rowid = j.value CROSS JOIN spaces s ON s.label = e.space
        LEFT JOIN galois_representations r ON r.label = e.representation ORDER BY j.key""",
}


@dataclass(frozen=True)
class Found:
    """A page of results, and how many there are."""

    rows: list[Any]
    count: int
    is_all: bool  # else there are at least `count`
    undecided: dict[str, str]  # by label, why a costly condition could not tell


def rarest(catalogue: Catalogue, query: Query, conditions: Sequence[Condition]) -> list[str] | None:
    """The labels to which the rarest of these conditions narrows the search. None unless they are few."""
    best, most = None, RARE
    for condition in conditions:
        if condition.source and most > _FEW:
            source = condition.source.text.replace("{table}", TABLES.get(query.table, query.table))
            count = catalogue.value(f"SELECT count(*) FROM ({source} LIMIT {most})", *condition.source.parameters)
            if count < most:
                best, most = (Sql(source, condition.source.parameters), condition), count
    if best is None:
        return None
    listing, condition = best
    labels = catalogue.column(listing.text, *listing.parameters)
    if is_inner(condition, query):
        return catalogue.column(f"SELECT DISTINCT space FROM eigenspaces WHERE label {LISTED}", as_list(labels))
    return list(set(labels))


def is_inner(condition: Condition, query: Query) -> bool:
    """Whether a condition is on the eigenspaces of the spaces that are searched."""
    return condition.table not in (None, query.table)


def has_eigenspace(tests: Sequence[Sql]) -> Sql:
    """The check that one eigenspace `e` of the space `s` passes all these tests."""
    every = joined(tests, "AND")
    text = "EXISTS (SELECT 1 FROM eigenspaces e INDEXED BY eigenspaces_by_space WHERE e.space = s.label AND {})"
    return Sql(text.format(every.text), every.parameters)


def series_column(query: Query) -> str:
    """SQL for the `series` of the sample that stands for a searched row."""
    return "f.ring || ' ' || f.rank || ' ' || f.highest_weight" if query.table == "forms" else "+{row}.series"


def _in_range(catalogue: Catalogue, query: Query) -> list[Sql]:
    """The tests of rank, level, degree and series, which the index of the order serves."""
    if query.table == "representations":
        return []
    tests = [Sql(f"{{row}}.rank IN ({', '.join({str(sample['rank']) for sample in query.series})})")]
    for column, ranges in (("{row}.level", query.levels), ("+{row}.degree", query.degrees)):
        if ranges != EVERYTHING:
            tests.append(Sql(within(column, ranges)))
    samples = catalogue.kinds_of_forms() if query.table == "forms" else catalogue.series().values()
    wanted = {sample["series"] for sample in query.series}
    if any(sample["rank"] in query.ranks and sample["series"] not in wanted for sample in samples):
        tests.append(Sql(f"{series_column(query)} {LISTED}", (as_list(wanted),)))
    return tests


def statement(catalogue: Catalogue, query: Query, what: Sql, tests: Sequence[Sql], labels: list[str] | None) -> Sql:
    """Select `what` of the rows in the query's range that pass the tests, in order. `labels` narrows them, if given."""
    row, table = query.table[0], TABLES.get(query.table, query.table)
    where = joined([*_in_range(catalogue, query), *tests], "AND")
    start = Sql(f"{table} {row} INDEXED BY {query.table}_in_order")
    if labels is not None:
        by_label = f"{table} {row} INDEXED BY sqlite_autoindex_{table}_1 ON {row}.label = j.value"
        start = Sql(f"json_each(?) j CROSS JOIN {by_label}", (as_list(sorted(labels)),))
    text = f"SELECT {what.text} FROM {start.text} WHERE {where.text} ORDER BY {ORDERS[query.table]}"
    return Sql(text.replace("{row}", row), (*what.parameters, *start.parameters, *where.parameters))


def _checks(query: Query, conditions: Sequence[Condition]) -> list[Sql]:
    ordered = sorted(conditions, key=lambda condition: condition.is_costly)
    checks = [condition.check for condition in ordered if not is_inner(condition, query)]
    if inner := [condition.check for condition in ordered if is_inner(condition, query)]:
        checks.append(has_eigenspace(inner))
    return checks


def _in_order(catalogue: Catalogue, query: Query) -> Sql:
    """A few candidates are sorted before a costly condition is tested, so that the search can stop at a full page."""
    labels, rowid = rarest(catalogue, query, query.conditions), Sql("{row}.rowid")
    costly = [condition for condition in query.conditions if condition.is_costly and not is_inner(condition, query)]
    if labels is None or not costly:
        return statement(catalogue, query, rowid, _checks(query, query.conditions), labels)
    others = [condition for condition in query.conditions if condition not in costly]
    cheap = statement(catalogue, query, rowid, _checks(query, others), labels)
    row, table, check = query.table[0], TABLES.get(query.table, query.table), joined(_checks(query, costly), "AND")
    text = f"SELECT j.value FROM json_each(?) j CROSS JOIN {table} {row} ON {row}.rowid = j.value WHERE {check.text}"
    return Sql(
        text.replace("{row}", row), (as_list(catalogue.column(cheap.text, *cheap.parameters)), *check.parameters)
    )


def run(catalogue: Catalogue, query: Query, start: int, size: int) -> Found:
    """A page of results, and as many of the rest as can be counted quickly."""
    catalogue.undecided.clear()
    listing = _in_order(catalogue, query)
    with closing(catalogue.connection.execute(listing.text, listing.parameters)) as cursor:
        # One more than the page, to know for certain whether another page follows.
        places = [place for (place,) in cursor.fetchmany(start + size + 1)]
        count, is_all = len(places), True
        try:
            with catalogue.effort(_COUNTING_STEPS):
                for _ in cursor:
                    count += 1
                    if count >= start + COUNTED:
                        is_all = False
                        break
        except sqlite3.OperationalError as error:
            if not is_cut_off(error):
                raise
            is_all = False
    rows = catalogue.rows(_DETAILS[query.table], as_list(places[start : start + size]))
    return Found(rows, count, is_all, dict(catalogue.undecided))


def occurrences(catalogue: Catalogue, representation: str, most: int) -> Found:
    """The first eigenspaces that a representation fits."""
    query = Query(series=list(catalogue.series().values()), conditions=[summands.of_representation(representation)])
    return catalogue.remember(("occurrences", representation, most), lambda: run(catalogue, query, 0, most))
