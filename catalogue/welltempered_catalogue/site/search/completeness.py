"""Whether a search has seen all that there is in its range. Only then does an empty result show that there is none."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from welltempered.arithmetic.labels import Character
from welltempered.errors import ComputationError, RequestError
from welltempered.reading.ranges import Ranges, Span
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.search import weights
from welltempered_catalogue.site.search.left_out import LeftOut, left_out
from welltempered_catalogue.site.search.numbers import EVERYTHING, bounds
from welltempered_catalogue.site.search.query import Query
from welltempered_catalogue.site.search.running import Found
from welltempered_db.account import Account, FormSeries, Need, Series, SpaceSeries, possible
from welltempered_db.account.account import HIGHEST_LEVEL, MOST_GAPS
from welltempered_db.account.wording import at_levels, counted, levels_text

_MOST_SERIES = 200
_MOST_DEGREE = 1000  # past it, a range of degrees counts as one without an end
_MOST_RANK = 100
_MOST_WEIGHTS = 8  # that are offered where the box is empty
_OF_REPRESENTATIONS = "Representations are stored as they occur, in spaces and with forms."
_OF_WORDS = "Text is matched word for word, so an entry that is described in other words is not found."


@dataclass(frozen=True)
class Verdict:
    """How much of a search's range one series has."""

    series: str
    degrees: str
    lack: str = ""  # empty where it is complete


@dataclass(frozen=True)
class Completeness:
    """The verdict on each series, and what else keeps a search from being complete."""

    verdicts: list[Verdict]
    reason: str  # why the range cannot be complete, whatever the series have
    left_out: LeftOut
    weights: list[str] = field(default_factory=list)  # where the weight box is empty, some that were searched

    @property
    def is_complete(self) -> bool:
        """Whether no result would show that there is none."""
        return not self.reason and not self.left_out.text and not any(verdict.lack for verdict in self.verdicts)

    def as_dict(self) -> dict[str, Any]:
        """What the JSON of a search has as `completeness`."""
        own = self.left_out
        return {
            "verdicts": [vars(verdict) for verdict in self.verdicts],
            "reason": self.reason,
            "left_out": {"count": len(own.labels), "is_all": own.is_all, "reasons": own.reasons, "first": own.first},
        }


def _bounded_levels(query: Query) -> Ranges | None:
    """The positive levels that a search asks for; None if there is no end to them."""
    if isinstance(query.need.characters, tuple):
        norms = {Character(label).modulus.norm for label in query.need.characters}
        return Ranges(tuple(Span(norm, norm) for norm in norms if norm in query.levels and norm > 0))
    ends = [(max(low, 1), high) for low, high in map(bounds, query.levels.spans)]
    if any(high > HIGHEST_LEVEL for _, high in ends):
        return None
    return Ranges(tuple(Span(low, high) for low, high in ends if low <= high))


def _lack(catalogue: Catalogue, series: Series, levels: Ranges, need: Need) -> str:
    account = Account(catalogue.connection)

    def gaps(own: Need) -> str:
        key = ("gaps", series, levels, own, account.is_filling)
        return catalogue.remember(key, lambda: account.gaps(series, levels, own).text)

    lack = gaps(need)
    if lack and need.characters == "all" and not gaps(replace(need, characters="trivial")):
        return f"complete for the trivial character; for others, {lack}"
    return lack


def _of_spaces(catalogue: Catalogue, series: SpaceSeries, levels: Ranges, query: Query) -> Verdict:
    highest = max(bounds(span)[1] for span in query.degrees.spans)
    is_endless = series.has_high_torsion and highest > _MOST_DEGREE
    top = possible.vcd(series.family.ring, series.family.rank)
    if series.has_high_torsion and not is_endless:
        top = highest
    degrees = tuple(degree for degree in range(top + 1) if degree in query.degrees)
    lack = _lack(catalogue, series, levels, replace(query.need, degrees=degrees)) if degrees else ""
    if is_endless and not lack:
        lack = "complete there, but torsion goes on in higher degrees" if degrees else "the degrees have no end"
    return Verdict(series.title, levels_text(degrees), lack)


def _verdict(catalogue: Catalogue, sample: Any, levels: Ranges, query: Query) -> Verdict:
    series = FormSeries.of(sample) if query.table == "forms" else SpaceSeries.of(sample)
    try:
        if isinstance(series, SpaceSeries):
            return _of_spaces(catalogue, series, levels, query)
        return Verdict(series.title, "", _lack(catalogue, series, levels, query.need))
    except (ComputationError, RequestError):
        return Verdict(series.title, "", "completeness over this ring is not determined")


def _grouped(query: Query, key: Callable[[Any], tuple[object, ...]]) -> Iterator[list[Any]]:
    """The query's series in groups that have the same key, the same ring, and the same group and coefficients."""
    shared = ["ring"] if query.table == "forms" else ["ring", "linear_group", "subgroup", "coefficient_ring", "marks"]
    groups = defaultdict(list)
    for sample in query.series:
        groups[(*key(sample), *(sample[column] for column in shared))].append(sample)
    yield from groups.values()


def _absent_weights(query: Query) -> str:
    if query.weights is None:
        return "The weight box is empty, and only the weights that are stored were searched."
    if query.weights.classical and 1 in query.weights.classical and query.series[0]["rank"] <= 2:
        return "Weight 1 does not occur in cohomology, so its forms are never stored."
    for samples in _grouped(query, lambda sample: (sample["rank"],)):
        if absent := query.weights.absent_from(samples):
            return f"The catalogue has nothing in weight {absent} over {samples[0]['ring']}."
    return ""


def _absent_ranks(query: Query) -> str:
    if query.ranks == EVERYTHING:
        is_bounded = query.weights is None or query.weights.fixes_rank
        return "" if is_bounded else "The rank box is empty, and only the ranks that are stored were searched."
    for samples in _grouped(query, lambda sample: ()):
        have = {sample["rank"] for sample in samples}
        if absent := [rank for rank in range(2, _MOST_RANK + 2) if rank in query.ranks and rank not in have]:
            listed = f"{absent[0]} and up" if absent[-1] > _MOST_RANK else levels_text(absent)
            return f"The catalogue has nothing in rank {listed} of this kind over {samples[0]['ring']}."
    return ""


def _why_unchecked(query: Query, levels: Ranges | None) -> str:
    """Why the series are not looked at one by one. It is empty where they are."""
    if query.table == "representations":
        return _OF_REPRESENTATIONS
    if not query.series:
        return "The catalogue has nothing of this kind."
    if levels is None:
        return "The search puts no bound on the level."
    if not levels.spans:
        return "No level lies in it."
    if len(query.series) > _MOST_SERIES:
        return f"It spans {len(query.series)} series: choose a rank, a ring or a weight to have them checked."
    return ""


def _unsplit_spaces(catalogue: Catalogue, query: Query) -> str:
    """A sentence on the spaces at the query's levels that hide their eigenspaces from it, if there are any."""
    if not query.need.eigenspaces or query.table not in ("spaces", "eigenspaces"):
        return ""
    listing = "SELECT series, level, degree FROM spaces WHERE eigenspace_count IS NULL"
    wanted = {sample["series"] for sample in query.series}
    unsplit = [
        row
        for row in catalogue.remember("unsplit spaces", lambda: catalogue.rows(listing))
        if row["series"] in wanted and row["level"] in query.levels and row["degree"] in query.degrees
    ]
    return f"Stored at these levels without eigenspaces: {counted(len(unsplit), 'space')}." if unsplit else ""


def _with_undecided(verdict: Verdict, levels: set[int], is_counted: bool) -> Verdict:
    if verdict.lack or (is_counted and not levels):
        return verdict
    where = f" {at_levels(levels_text(sorted(levels), MOST_GAPS))}" if levels else ""
    return replace(verdict, lack=f"stored, but not decided{where}")


def completeness(catalogue: Catalogue, query: Query, found: Found) -> Completeness:
    """How far the result of a search can be relied on."""
    levels, verdicts = _bounded_levels(query), []
    reasons = [_why_unchecked(query, levels)]
    if levels and not reasons[0]:
        verdicts = [_verdict(catalogue, sample, levels, query) for sample in query.series]
        reasons += [_absent_weights(query), _absent_ranks(query), _OF_WORDS if query.has_words else ""]
    if not verdicts or any(verdict.lack for verdict in verdicts):
        reasons.append(_unsplit_spaces(catalogue, query))
    undecided = left_out(catalogue, query, is_thorough=any(not verdict.lack for verdict in verdicts))
    counted_by_level = len(undecided.labels)
    undecided.add(found)
    is_counted = undecided.is_all and len(undecided.labels) == counted_by_level
    verdicts = [
        _with_undecided(verdict, undecided.levels[sample["series"]], is_counted)
        for verdict, sample in zip(verdicts, query.series, strict=False)
    ]
    searched = dict.fromkeys(map(weights.typed_as, query.series)) if verdicts and query.weights is None else {}
    return Completeness(verdicts, " ".join(filter(None, reasons)), undecided, list(searched)[:_MOST_WEIGHTS])
