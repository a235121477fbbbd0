"""Running a search. It starts from its rarest condition if that is rare, and else walks the rows in their order."""

import sqlite3
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from welltempered_catalogue.site.catalogue import Catalogue, as_list, is_cut_off
from welltempered_catalogue.site.search import summands
from welltempered_catalogue.site.search.numbers import EVERYTHING, within
from welltempered_catalogue.site.search.query import Condition, Query, Sql

RARE = 4000  # rows
COUNTED = 1000  # results past the page
_COUNTING_STEPS = 150_000
_ORDER = "rank, level, level_index, character_index, degree, series"
_DETAILS = {
    "spaces": "SELECT s.* FROM json_each(?) j CROSS JOIN spaces s ON s.rowid = j.value ORDER BY j.key",
    "eigenspaces": """
        SELECT e.*, r.name, r.latex, r.fully_named,
            s.level_label, s.root_order, s.coefficient_ring, s.base_field, s.status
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
            source = condition.source.text.replace("{table}", query.table)
            count = catalogue.value(f"SELECT count(*) FROM ({source} LIMIT {most})", *condition.source.parameters)
            if count < most:
                best, most = (source, condition.source.parameters, condition.table), count
    if best is None:
        return None
    labels = catalogue.column(best[0], *best[1])
    # The label of an eigenspace is that of its space, a hyphen and letters.
    return list({label.rpartition("-")[0] if best[2] not in (None, query.table) else label for label in labels})


def _joined(conditions: list[Condition]) -> Sql:
    text = " AND ".join(f"({condition.check.text})" for condition in conditions) or "1"
    return Sql(text, tuple(parameter for condition in conditions for parameter in condition.check.parameters))


def _statement(catalogue: Catalogue, query: Query) -> Sql:
    row = query.table[0]
    conditions = [condition for condition in query.conditions if condition.table in (None, query.table)]
    if inner := [condition for condition in query.conditions if condition.table not in (None, query.table)]:
        some = _joined(inner)
        text = "EXISTS (SELECT 1 FROM eigenspaces e INDEXED BY eigenspaces_by_space WHERE e.space = s.label AND {})"
        conditions.append(Condition(Sql(text.format(some.text), some.parameters)))
    cheap = [Sql(f"{row}.rank IN ({', '.join({str(sample['rank']) for sample in query.series})})")]
    for column, ranges in ((f"{row}.level", query.levels), (f"+{row}.degree", query.degrees)):
        cheap += [Sql(within(column, ranges))] * (ranges != EVERYTHING)
    if any(s["rank"] in query.ranks and s not in query.series for s in catalogue.series().values()):
        listed = as_list(sample["series"] for sample in query.series)
        cheap.append(Sql(f"+{row}.series IN (SELECT value FROM json_each(?))", (listed,)))
    where = _joined([*map(Condition, cheap), *conditions])
    start = Sql(f"{query.table} {row} INDEXED BY {query.table}_in_order")
    if (labels := _rarest(catalogue, query)) is not None:
        by_label = f"{query.table} {row} INDEXED BY sqlite_autoindex_{query.table}_1 ON {row}.label = j.value"
        start = Sql(f"json_each(?) j CROSS JOIN {by_label}", (as_list(sorted(labels)),))
    order = _ORDER + ", position" * (query.table == "eigenspaces")
    text = f"SELECT {row}.rowid FROM {start.text} WHERE {where.text.replace('{row}', row)} ORDER BY {order}"
    return Sql(text, (*start.parameters, *where.parameters))


def run(catalogue: Catalogue, query: Query, start: int, size: int) -> Found:
    """A page of results, and as many of the rest as can be counted quickly."""
    statement = _statement(catalogue, query)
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
