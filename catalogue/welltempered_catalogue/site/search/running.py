"""Running a search. It starts from its rarest condition if that is rare, and else walks the rows in their order."""

import sqlite3
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

from welltempered_catalogue.site.catalogue import Catalogue, as_list, is_cut_off
from welltempered_catalogue.site.pages.forms import LISTING
from welltempered_catalogue.site.search import summands
from welltempered_catalogue.site.search.numbers import EVERYTHING, within
from welltempered_catalogue.site.search.query import Query, Sql
from welltempered_db.values import joined

RARE = 4000  # rows
COUNTED = 1000  # results past the page
_COUNTING_STEPS = 150_000
_LISTED = "IN (SELECT value FROM json_each(?))"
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
    rows: list[Any]  # those of the page
    count: int
    is_all: bool  # else there are at least `count`


def _rarest(catalogue: Catalogue, query: Query) -> list[str] | None:
    """The labels to which the rarest condition narrows the search, if they are few."""
    best, most = None, RARE
    for condition in query.conditions:
        if condition.source and most > 50:
            source = condition.source.text.replace("{table}", TABLES.get(query.table, query.table))
            count = catalogue.value(f"SELECT count(*) FROM ({source} LIMIT {most})", *condition.source.parameters)
            if count < most:
                best, most = (source, condition.source.parameters, condition.table), count
    if best is None:
        return None
    labels = catalogue.column(best[0], *best[1])
    # The label of an eigenspace is that of its space, a hyphen and letters.
    return list({label.rpartition("-")[0] if best[2] not in (None, query.table) else label for label in labels})


def _of_series(catalogue: Catalogue, query: Query) -> list[Sql]:
    """The tests that the index of the order serves."""
    row, is_forms = query.table[0], query.table == "forms"
    cheap = [Sql(f"{row}.rank IN ({', '.join({str(sample['rank']) for sample in query.series})})")]
    for column, ranges in ((f"{row}.level", query.levels), (f"+{row}.degree", query.degrees)):
        cheap += [Sql(within(column, ranges))] * (ranges != EVERYTHING)
    samples = catalogue.kinds_of_forms() if is_forms else catalogue.series().values()
    if any(sample["rank"] in query.ranks and sample not in query.series for sample in samples):
        column = "f.ring || ' ' || f.rank || ' ' || f.highest_weight" if is_forms else f"+{row}.series"
        cheap.append(Sql(f"{column} {_LISTED}", (as_list(sample["series"] for sample in query.series),)))
    return cheap


def _statement(catalogue: Catalogue, query: Query, labels: list[str] | None) -> Sql:
    row, table = query.table[0], TABLES.get(query.table, query.table)
    checks = [condition.check for condition in query.conditions if condition.table in (None, query.table)]
    if inner := [condition.check for condition in query.conditions if condition.table not in (None, query.table)]:
        some = joined(inner, "AND")
        text = "EXISTS (SELECT 1 FROM eigenspaces e INDEXED BY eigenspaces_by_space WHERE e.space = s.label AND {})"
        checks.append(Sql(text.format(some.text), some.parameters))
    where = joined([*(_of_series(catalogue, query) if row != "r" else ()), *checks], "AND")
    start, order = Sql(f"{table} {row} INDEXED BY {query.table}_in_order"), ORDERS[query.table]
    if labels is not None:
        by_label = f"{table} {row} INDEXED BY sqlite_autoindex_{table}_1 ON {row}.label = j.value"
        start = Sql(f"json_each(?) j CROSS JOIN {by_label}", (as_list(sorted(labels)),))
    text = f"SELECT {row}.rowid FROM {start.text} WHERE {where.text.replace('{row}', row)} ORDER BY {order}"
    return Sql(text, (*start.parameters, *where.parameters))


def _in_order(catalogue: Catalogue, query: Query) -> Sql:
    """A few candidates are sorted before a dear condition is tested, so that the search can stop at a full page."""
    labels = _rarest(catalogue, query)
    dear = [condition for condition in query.conditions if "fits(" in condition.check.text]
    if labels is None or not dear or dear[0].table not in (None, query.table):
        return _statement(catalogue, query, labels)
    cheap = _statement(catalogue, replace(query, conditions=[c for c in query.conditions if c not in dear]), labels)
    row, table, check = query.table[0], TABLES.get(query.table, query.table), dear[0].check
    text = f"SELECT j.value FROM json_each(?) j CROSS JOIN {table} {row} ON {row}.rowid = j.value WHERE {check.text}"
    return Sql(text, (as_list(catalogue.column(cheap.text, *cheap.parameters)), *check.parameters))


def run(catalogue: Catalogue, query: Query, start: int, size: int) -> Found:
    """A page of results, and as many of the rest as can be counted quickly."""
    statement = _in_order(catalogue, query)
    with closing(catalogue.connection.execute(statement.text, statement.parameters)) as cursor:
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
    return Found(catalogue.rows(_DETAILS[query.table], as_list(places[start : start + size])), count, is_all)


def occurrences(catalogue: Catalogue, representation: str, most: int) -> Found:
    """The first eigenspaces that a representation fits."""
    query = Query(series=list(catalogue.series().values()), conditions=[summands.of_representation(representation)])
    return catalogue.remember(("occurrences", representation, most), lambda: run(catalogue, query, 0, most))
