"""Ranges as conditions in SQL. They hold whole numbers only, so they can stand in the text of a query."""

from welltempered.errors import RequestError
from welltempered.reading.ranges import Ranges, Span, parse_ranges

LARGEST = 2**62  # beyond every INTEGER of a catalogue, and within SQLite's
EVERYTHING = Ranges((Span(None, None),))
MOST_SPANS = 200


def read_ranges(typed: str, name: str) -> Ranges:
    """The ranges in a number box. An empty box puts no limit."""
    ranges = parse_ranges(typed, name, open_ended=True) if typed.strip() else EVERYTHING
    if len(ranges.spans) > MOST_SPANS:
        raise RequestError(f"{name} has too many items: the limit is {MOST_SPANS}, and a range such as 2-10 is one")
    return ranges


def bounds(span: Span) -> tuple[int, int]:
    """The two ends of a span, within the integers that SQLite takes."""
    low, high = -LARGEST if span.low is None else span.low, LARGEST if span.high is None else span.high
    return max(-LARGEST, min(low, LARGEST)), max(-LARGEST, min(high, LARGEST))


def within(column: str, ranges: Ranges) -> str:
    """The condition that a column lies in the ranges: one interval, which an index can use, and then its pieces.

    >>> within("level", read_ranges("2-4, 7", "Level"))
    'level BETWEEN 2 AND 7 AND (+level BETWEEN 2 AND 4 OR +level BETWEEN 7 AND 7)'
    """
    ends = list(map(bounds, ranges.spans))
    if all(low == high for low, high in ends):
        return f"{column} IN ({', '.join(str(low) for low, _ in ends)})"
    whole = f"{column} BETWEEN {min(low for low, _ in ends)} AND {max(high for _, high in ends)}"
    pieces = " OR ".join(f"+{column} BETWEEN {low} AND {high}" for low, high in ends)
    return f"{whole} AND ({pieces})" if ends[1:] else whole
