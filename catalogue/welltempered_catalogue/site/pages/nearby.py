"""The stored entries that are nearest to one that is missing: of the same kind, at the nearest levels."""

import re
from collections.abc import Callable
from typing import Any

from welltempered.arithmetic.labels import Character
from welltempered.family import Family
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_db.keys import series_label

MOST = 8
_MOST_WEIGHED = 400  # rows on each side of a level


def _around(catalogue: Catalogue, table: str, level: int, test: str, *parameters: object) -> list[Any]:
    """The rows that pass a test, at this level and at the nearest on both sides."""
    rows = []
    for side, order in (("<=", "DESC"), (">", "ASC")):
        query = f"SELECT * FROM {table} WHERE {test} AND level {side} ? ORDER BY level {order} LIMIT {_MOST_WEIGHED}"
        rows += catalogue.rows(query, *parameters, level)
    return rows


def _nearest(rows: list[Any], distance: Callable[[Any], tuple[object, ...]]) -> list[str]:
    return [row["label"] for row in sorted(rows, key=distance)[:MOST]]


def spaces_near(catalogue: Catalogue, family: Family, degree: int | None) -> list[str]:
    """The labels of spaces in the family's series, or if it has none, of the same rank over the same ring."""
    level, is_trivial = family.level_norm, Character(family.character).is_trivial

    def distance(row: Any) -> tuple[object, ...]:
        in_degree = 0 if degree is None else abs(row["degree"] - degree)
        is_unlike = (row["character_index"] == 1) != is_trivial
        return row["family"] != family.label, in_degree, abs(row["level"] - level), is_unlike, row["label"]

    rows = _around(catalogue, "spaces", level, "series = ?", series_label(family))
    rows = rows or _around(catalogue, "spaces", level, "ring = ? AND rank = ?", family.ring, family.rank)
    return _nearest(rows, distance)


def forms_near(catalogue: Catalogue, family: Family) -> list[str]:
    """The labels of forms of the family's ring and rank, and of its weight if there are any."""
    level, weight = family.level_norm, ",".join(map(str, family.highest_weight))
    alike, parameters = "+ring = ? AND rank = ?", (family.ring, family.rank)
    rows = _around(catalogue, "forms", level, f"{alike} AND highest_weight = ?", *parameters, weight)
    rows = rows or _around(catalogue, "forms", level, alike, *parameters)
    return _nearest(rows, lambda row: (abs(row["level"] - level), row["newspace"], row["position"]))


def others_near(catalogue: Catalogue, label: str) -> list[str]:
    """For any other label: the complexes of its ring and rank, or what shares more than its first part with it."""
    if parts := re.fullmatch(r"(W[0-9]+-(?:[^-]+-)?)([0-9]{1,15})[^-]*", label):
        query = (
            "SELECT label FROM complexes WHERE label GLOB ? AND label NOT GLOB ? ORDER BY abs(prime_norm - ?), label"
        )
        return catalogue.column(f"{query} LIMIT {MOST}", f"{parts[1]}*", f"{parts[1]}*-*", int(parts[2]))
    cuts = [cut.end() for cut in re.finditer(r"[-.]", label)]
    for end in [len(label), *reversed(cuts[1:12])] if label else ():
        for table in ("spaces", "forms", "eigenspaces", "complexes", "galois_representations"):
            query = f"SELECT label FROM {table} WHERE label >= ?1 AND label < ?1 || '~' ORDER BY label LIMIT {MOST}"
            if found := catalogue.column(query, label[:end]):
                return found
    return []
