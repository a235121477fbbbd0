"""At which levels a series is completely computed. A search that finds nothing there shows that there is nothing."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice
from math import gcd
from typing import Any

from welltempered.errors import ComputationError, RequestError
from welltempered.reading.ranges import Ranges
from welltempered_catalogue.site import arithmetic
from welltempered_catalogue.site.catalogue import Catalogue, as_list
from welltempered_catalogue.site.search.numbers import bounds, within
from welltempered_catalogue.site.wording import names

Characters = str | tuple[str, ...]  # all, trivial, nontrivial, or one label from each orbit that is wanted

_WITH_NEBENTYPE = ("gamma0", "iwahori", "parabolic")
MOST_MISSING = 40
_MOST_DEGREE = 1000
MOST_NORM = 300  # of an ideal whose characters are listed


@dataclass(frozen=True)
class Need:
    """What a search looks at, and so what must be stored at a level for it to count as complete."""

    characters: Characters = "all"
    eigenspaces: bool = False
    matches: bool = False  # of forms: that they have primes, from which their facts are read
    lfunctions: bool = False
    operators: tuple[str, ...] = ()


@dataclass(frozen=True)
class Verdict:
    """How much of a search's range one series has."""

    series: str
    degrees: str
    lack: str = ""  # empty where it is complete


class _Levels:
    """The levels of one series. Where it cannot tell that one is complete, it says that it is not."""

    def __init__(self, sample: Any) -> None:
        self._ring = sample["ring"]
        self._is_field = "." in sample["level_label"]
        self._has_nebentype = sample["subgroup"].startswith(_WITH_NEBENTYPE)

    def is_complete(self, norm: int, stored: dict[int, set[int]], wanted: Characters) -> bool:
        """`stored` has, for the index of each ideal of this norm, the indices of its characters."""
        if gcd(norm, arithmetic.discriminant(self._ring)) > 1:
            return True
        count = arithmetic.ideal_count(self._ring, norm) if self._is_field else 1
        return all(self._has(norm, ideal, stored.get(ideal, set()), wanted) for ideal in range(1, count + 1))

    def _has(self, norm: int, ideal: int, indices: set[int], wanted: Characters) -> bool:
        level = f"{norm}.{ideal}" if self._is_field else str(norm)
        if not isinstance(wanted, str):
            named = [int(label.rpartition(".")[2]) for label in wanted if label.rpartition(".")[0] == level]
            return all(({i} if self._is_field else arithmetic.conjugates(norm, i)) & indices for i in named)
        if wanted == "nontrivial":
            indices = indices | {1}
        if wanted == "trivial" or not self._has_nebentype or 1 not in indices:
            return 1 in indices
        if self._is_field:
            return norm <= MOST_NORM and arithmetic.character_indices(self._ring, level) <= indices
        count = arithmetic.orbit_count(norm)
        return len(indices) >= count and len({arithmetic.least_conjugate(norm, i) for i in indices}) == count


def _finished(need: Need) -> str:
    """The condition on a space that it has all that is needed. Its parameters are the operators."""
    checks = ["s.eigenspace_count NOT NULL"] * need.eigenspaces
    if need.matches:
        checks.append(
            "s.label NOT IN (SELECT space FROM eigenspaces WHERE match_status IS NULL OR match_status = 'cut short')"
        )
    for operator in need.operators:
        check = "EXISTS (SELECT 1 FROM hecke_matrices m WHERE m.space = s.label AND m.operator = ?)"
        prime = operator[2:].partition(",")[0]
        if operator[:2] in ("T(", "U(") and prime.isdecimal() and int(prime):
            # T is defined away from the level, and U at it.
            check = f"({check} OR s.level % {int(prime)} {'=' if operator[0] == 'T' else '!='} 0)"
        checks.append(check)
    return f"(s.is_zero OR {' AND '.join(checks)})" if checks else "1"


def _by_level(families: Iterable[Any]) -> dict[int, dict[int, set[int]]]:
    found: dict[int, dict[int, set[int]]] = defaultdict(lambda: defaultdict(set))
    for level, ideal, character in families:
        found[level][ideal].add(character)
    return found


def _lack(catalogue: Catalogue, sample: Any, levels: Ranges, degrees: list[int], need: Need) -> str:
    query = f"""
        SELECT level, level_index, character_index FROM spaces s INDEXED BY spaces_by_series
        WHERE series = ? AND {within("level", levels)} AND +degree IN (SELECT value FROM json_each(?))
            AND {"+character_index = 1" if need.characters == "trivial" else "1"} AND {_finished(need)}
        GROUP BY level, level_index, character_index HAVING count(*) = ?
        ORDER BY level"""
    families = catalogue.connection.execute(query, [sample["series"], as_list(degrees), *need.operators, len(degrees)])
    known, ahead = _Levels(sample), families.fetchone()

    def is_missing(level: int) -> bool:
        # The rows are read only as far as the last level that is reported.
        nonlocal ahead
        here = []
        while ahead is not None and ahead[0] == level:
            here.append(ahead)
            ahead = families.fetchone()
        return not known.is_complete(level, _by_level(here)[level], need.characters)

    try:
        missing = list(islice(filter(is_missing, levels), MOST_MISSING + 1))
    finally:
        families.close()
    return lacking(missing)


def lacking(missing: list[int]) -> str:
    """From up to one level more than is listed."""
    listed = names.runs(missing[:MOST_MISSING], 8) + " and more" * (len(missing) > MOST_MISSING)
    return f"incomplete at level{'s' * (len(missing) > 1)} {listed}" if missing else ""


def _goes_on(sample: Any) -> bool:
    """Whether torsion may go on above the virtual cohomological dimension: a stabiliser's order is not a unit."""
    most = sample["rank"] + 1 if sample["ring"] == "Z" else 100
    return bool(sample["coefficient_ring"] == "Z" or 0 < sample["characteristic"] <= most)


def verdict(catalogue: Catalogue, sample: Any, levels: Ranges, degrees: Ranges, need: Need) -> Verdict:
    """`levels` are positive, and have both their ends."""
    highest = max(bounds(span)[1] for span in degrees.spans)
    is_endless = _goes_on(sample) and highest > _MOST_DEGREE
    try:
        top = highest if _goes_on(sample) and not is_endless else arithmetic.vcd(sample["ring"], sample["rank"])
        wanted = [degree for degree in range(top + 1) if degree in degrees]
        lack = _lack(catalogue, sample, levels, wanted, need) if wanted else ""
        trivial = replace(need, characters="trivial")
        if lack and need.characters == "all" and not _lack(catalogue, sample, levels, wanted, trivial):
            lack = f"complete for the trivial character; for others, {lack}"
    except (ComputationError, RequestError):
        return Verdict(sample["series"], "", "completeness over this ring is not determined")
    if is_endless and not lack:
        lack = "complete there, but torsion goes on in higher degrees" if wanted else "the degrees have no end"
    return Verdict(sample["series"], names.runs(wanted), lack)


def table(catalogue: Catalogue, sample: Any) -> list[tuple[str, str, str]]:
    """Some degrees of a series, the levels that have them with the trivial character, and with every character."""
    known, alike = _Levels(sample), defaultdict(list)
    query = "SELECT level, level_index, character_index FROM spaces WHERE series = ? AND +degree = ?"
    for degree in sorted(catalogue.column("SELECT DISTINCT degree FROM spaces WHERE series = ?", sample["series"])):
        stored = sorted(_by_level(catalogue.rows(query, sample["series"], degree)).items())
        lists = [[n for n, found in stored if known.is_complete(n, found, wanted)] for wanted in ("trivial", "all")]
        alike[tuple(names.runs(levels, 200) for levels in lists)].append(degree)
    return [(names.runs(degrees), trivial, every) for (trivial, every), degrees in alike.items()]
