"""At which levels all the forms of a ring, rank and weight are stored."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby, islice
from typing import Any

from welltempered.display.words import weight_text
from welltempered.errors import ComputationError, RequestError
from welltempered.reading.ranges import Ranges
from welltempered_catalogue.site import arithmetic
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.search.completeness import MOST_MISSING, MOST_NORM, Characters, Need, Verdict, lacking
from welltempered_catalogue.site.search.numbers import within
from welltempered_catalogue.site.wording import names

_OF_KIND = "FROM newspaces n WHERE ring = ? AND rank = ? AND highest_weight = ?"


def kind_text(kind: Any) -> str:
    weight = weight_text(names.family(kind)) if kind["highest_weight"] or kind["rank"] == 2 else "trivial weight"
    return f"rank {kind['rank']} over {kind['ring']}, {weight}"


def _has(ring: str, level: str, stored: set[str], wanted: Characters) -> bool:
    if not isinstance(wanted, str):
        named = [label for label in wanted if label.partition(".c")[0].rpartition(".")[0] == level]
        if ring != "Z":
            return set(named) <= stored
        return all(
            f"{level}.{arithmetic.least_conjugate(int(level), int(label.split('.')[1]))}" in stored for label in named
        )
    stored = stored | {f"{level}.1"} if wanted == "nontrivial" else stored
    if wanted == "trivial" or f"{level}.1" not in stored:
        return f"{level}.1" in stored
    if ring == "Z":
        return len(stored) >= arithmetic.orbit_count(int(level))
    return int(level.partition(".")[0]) <= MOST_NORM and not arithmetic.has_more_orbits(ring, level, len(stored))


def _is_complete(ring: str, norm: int, rows: Iterable[Any], wanted: Characters) -> bool:
    stored = defaultdict(set)
    for row in rows:
        stored[row["level_label"]].add(row["character"])
    count = 1 if ring == "Z" else arithmetic.ideal_count(ring, norm)
    levels = [str(norm)] if ring == "Z" else [f"{norm}.{index}" for index in range(1, count + 1)]
    return all(_has(ring, level, stored[level], wanted) for level in levels)


def _finished(need: Need) -> tuple[str, list[str]]:
    """The condition on a newspace that its forms have all that is needed. They all have the same primes."""
    checks, primes = ["f.prime_count > 0"] * need.matches + ["f.digits > 0"] * need.lfunctions, []
    for operator in need.operators:
        primes.append(prime := operator[2:].partition(",")[0])
        is_bad = f"n.level % {int(prime)} = 0" if prime.isdecimal() and int(prime) else "0"
        checks.append(f"({is_bad} OR EXISTS (SELECT 1 FROM form_eigenvalues WHERE form = f.label AND +prime = ?))")
    first = f"SELECT {' AND '.join(checks)} FROM forms f WHERE f.newspace = n.label AND f.position = 0"
    return f"(n.form_count = 0 OR ({first}))" if checks else "1", primes


def _missing(catalogue: Catalogue, kind: Any, levels: Ranges, need: Need) -> Iterator[int]:
    finished, primes = _finished(need)
    query = (
        f"SELECT level, level_label, character {_OF_KIND} AND {within('level', levels)} AND {finished} ORDER BY level"
    )
    rows = catalogue.connection.execute(query, [kind["ring"], kind["rank"], kind["highest_weight"], *primes])
    groups = ((level, list(own)) for level, own in groupby(rows, lambda row: row["level"]))
    ahead = next(groups, None)
    for level in levels:
        here = ahead[1] if ahead and ahead[0] == level else []
        ahead = next(groups, None) if here else ahead
        if not _is_complete(kind["ring"], level, here, need.characters):
            yield level


def verdict(catalogue: Catalogue, kind: Any, levels: Ranges, need: Need) -> Verdict:
    def lack(own: Need) -> str:
        return lacking(list(islice(_missing(catalogue, kind, levels, own), MOST_MISSING + 1)))

    try:
        found = lack(need)
        if found and need.characters == "all" and not lack(replace(need, characters="trivial")):
            found = f"complete for the trivial character; for others, {found}"
    except (ComputationError, RequestError):
        found = "completeness over this ring is not determined"
    return Verdict(kind_text(kind), "", found)


def table(catalogue: Catalogue) -> list[tuple[str, str, str]]:
    """Each kind, with the levels at which it has the trivial character, and every character."""
    found = []
    for kind in catalogue.kinds_of_forms():
        query = f"SELECT level, level_label, character {_OF_KIND} ORDER BY level"
        rows = catalogue.rows(query, kind["ring"], kind["rank"], kind["highest_weight"])
        levels = [(level, list(own)) for level, own in groupby(rows, lambda row: row["level"])]
        trivial, every = (
            [n for n, own in levels if _is_complete(kind["ring"], n, own, each)] for each in ("trivial", "all")
        )
        found.append((kind_text(kind), names.runs(trivial, 200), names.runs(every, 200)))
    return found
