"""Lists and ranges of whole numbers, as people type them. Nothing is expanded until it is iterated."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from welltempered.errors import RequestError
from welltempered.reading.typed import NUMBER, as_text, number, shown

_SIGNED = rf"[-+]?{NUMBER}"
_DOTS = r"(?:\.{2,3}|to)"
_ITEM = re.compile(
    rf"""(?: (?P<relation>[<>]=?) \ ? (?P<bound>{_SIGNED})
           | {_DOTS} \ ? (?P<up_to>{_SIGNED})
           | (?P<low>{_SIGNED}) (?P<dash>\ ?(?:{_DOTS}|-))\ ? (?P<high>{_SIGNED})
           | (?P<start>{_SIGNED}) \ ? (?:{_DOTS}|-) (?=\ ?(?:[,;]|$))
           | =? \ ? (?P<single>{_SIGNED})
         ) (?:\ ?[,;]\ ?|\ |$)""",
    re.VERBOSE | re.IGNORECASE,
)


@dataclass(frozen=True)
class Span:
    """The whole numbers from `low` to `high`, both included. None is an open end; `named` is a number typed alone."""

    low: int | None
    high: int | None
    named: bool = False

    def __contains__(self, value: int) -> bool:
        return (self.low is None or self.low <= value) and (self.high is None or value <= self.high)


@dataclass(frozen=True)
class Ranges:
    """A union of spans, in the order typed. Iterating gives its members once each, in increasing order."""

    spans: tuple[Span, ...]

    def __contains__(self, value: int) -> bool:
        return any(value in span for span in self.spans)

    def __iter__(self) -> Iterator[int]:
        for piece in self.pieces():
            yield from piece

    @property
    def named(self) -> frozenset[int]:
        """The numbers that were typed alone."""
        return frozenset(span.low for span in self.spans if span.named and span.low is not None)

    @property
    def count(self) -> int:
        """The number of distinct members, found without listing them."""
        return sum(piece.stop - piece.start for piece in self.pieces())

    def pieces(self) -> list[range]:
        """Disjoint increasing ranges with the same members. Every span must have both ends."""
        ends = sorted((s.low, s.high + 1) for s in self.spans if s.low is not None and s.high is not None)
        if len(ends) < len(self.spans):
            raise ValueError("an open-ended range cannot be listed")
        merged: list[range] = []
        for start, stop in ends:
            if merged and start <= merged[-1].stop:
                merged[-1] = range(merged[-1].start, max(stop, merged[-1].stop))
            else:
                merged.append(range(start, stop))
        return merged


def parse_ranges(value: object, name: str = "the range", *, open_ended: bool = False) -> Ranges:
    """Read `53`, `2-7`, `2..7`, `2 – 7`, `-4..-1`, `1-10^6` or a list of those. `name` starts any message.

    With `open_ended`, also `41-`, `41..`, `..5`, `<5` and `>=5`. A leading dash is always a minus sign.

    >>> list(parse_ranges("11, 2–4 3"))
    [2, 3, 4, 11]
    >>> [(span.low, span.high) for span in parse_ranges("<5, 41-, -4..-1", open_ended=True).spans]
    [(None, 4), (41, None), (-4, -1)]
    """
    typed = as_text(value, name)
    text = typed[1:-1].strip() if typed[:1] + typed[-1:] in ("[]", "{}") else typed
    accepted = "give a number, a range or a list, such as 53, 2-7 or 11,13,20..30"
    if open_ended:
        accepted = "give a number, a range or a list, such as 5, 2-10, 41-, ..5, <5, -4..-1 or 2,3,7"
    if re.search(r"[0-9][, ]0[0-9]{2}(?![0-9])", text):
        raise RequestError(f"{name} {shown(typed)} has a thousands separator: write 10007, as commas make a list")
    spans: list[Span] = []
    position = 0
    while position < len(text) or not spans:
        item = _ITEM.match(text, position)
        # "-4 -1" could be two numbers or the range from -4 to 1.
        if item is None or (item["dash"] == " -" and item["low"][0] == "-" and text[item.end("dash")] != " "):
            raise RequestError(f"{name} {shown(typed)} cannot be read: {accepted}")
        span = _span(item, name)
        if span.low is None or span.high is None:
            if not open_ended:
                raise RequestError(f"{name} {shown(typed)} has an open end: {accepted}")
        elif span.low > span.high:
            raise RequestError(f"{name} {shown(item[0].strip(',; '))} runs backwards: put the smaller end first")
        spans.append(span)
        position = item.end()
    return Ranges(tuple(spans))


def _span(item: re.Match[str], name: str) -> Span:
    ends = {key: number(item[key], name) for key in ("bound", "up_to", "low", "high", "start", "single") if item[key]}
    if "single" in ends:
        return Span(ends["single"], ends["single"], named=True)
    if "bound" in ends:
        strict = not item["relation"].endswith("=")
        return Span(None, ends["bound"] - strict) if "<" in item["relation"] else Span(ends["bound"] + strict, None)
    return Span(ends.get("low", ends.get("start")), ends.get("high", ends.get("up_to")))
