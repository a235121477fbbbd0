"""How large a request may be, and the refusal of one that is larger."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from welltempered.errors import RequestError, TooLargeError
from welltempered.reading.machine import address_space, shared_memory
from welltempered.reading.ranges import Ranges, parse_ranges
from welltempered.reading.typed import as_text, shown, whole_number

MAX_COUNT = 10**7
_SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400, "w": 7 * 86400, "y": 365 * 86400}
_TIME_WORDS = {"": "s", "sec": "s", "second": "s", "m": "min", "minute": "min", "hr": "h", "hour": "h", "day": "d"}
_TIME_WORDS |= {"week": "w", "year": "y"}
_UNLIMITED = ("none", "inf", "unlimited")


def machine_memory() -> float:
    """The bytes that this process could use."""
    return min(shared_memory(), address_space())


def parse_duration(value: object, name: str) -> float:
    """Seconds, from `90`, `45min`, `12h`, `3 days` or `none`.

    >>> parse_duration("1.5 hours", "--limit-time")
    5400.0
    """
    text = as_text(value, name).lower()
    if text in _UNLIMITED:
        return math.inf
    found = re.fullmatch(r"([0-9]*\.?[0-9]+(?:e[-+]?[0-9]+)?) ?([a-z]*?)s?", text)
    unit = _TIME_WORDS.get(found[2], found[2]) if found and not text.endswith("ms") else None
    if not found or unit not in _SECONDS or not float(found[1]):
        raise RequestError(f"{name} {shown(text)} is not a length of time: write it like 90s, 45min, 12h, 3d or none")
    return float(found[1]) * _SECONDS[unit]


def parse_bytes(value: object, name: str) -> float:
    """Bytes, from `500MB`, `8G`, `2GiB` or `none`.

    >>> parse_bytes("2 GiB", "--limit-memory") == 2**31
    True
    """
    text = as_text(value, name).lower()
    if text in _UNLIMITED:
        return math.inf
    # A small number with no unit is more likely gigabytes than bytes, so it is refused.
    if re.fullmatch(r"[0-9]*\.?[0-9]+(e\+?[0-9]+)?", text) and float(text) >= 1e7:
        return float(text)
    found = re.fullmatch(r"([0-9]*\.?[0-9]+) ?(?:([kmgtp])(i?)b?|b)", text)
    if not found or not float(found[1]):
        raise RequestError(f"{name} {shown(text)} is not an amount of memory: write it like 500MB, 8GB or none")
    return float(found[1]) * float(1024 if found[3] else 1000) ** (" kmgtp".index(found[2] or " "))


def duration_text(seconds: float) -> str:
    """A time for a message, in the largest unit of which it holds at least two, or else in seconds."""
    if seconds > 1e6 * _SECONDS["y"]:
        return "over a million years"
    for word, unit in (("year", "y"), ("day", "d"), ("hour", "h"), ("minute", "min")):
        if seconds >= 2 * _SECONDS[unit]:
            return f"{seconds / _SECONDS[unit]:,.0f} {word}s"
    return f"{seconds:.3g} s"


def bytes_text(size: float) -> str:
    """A number of bytes for a message, in a decimal unit such as MB."""
    if size >= 1e18:
        return "over 1000 PB"
    power = next(power for power in range(6) if size < 1000 ** (power + 1))
    return f"{size / 1000**power:.1f} {['B', 'kB', 'MB', 'GB', 'TB', 'PB'][power]}"


@dataclass(frozen=True)
class Bounds:
    """The limits that a user has named. Unlike the defaults, they also stop work that has begun."""

    seconds: float = math.inf
    bytes: float = math.inf

    def __bool__(self) -> bool:
        return min(self.seconds, self.bytes) < math.inf

    def __or__(self, other: "Bounds") -> "Bounds":
        return Bounds(max(self.seconds, other.seconds), max(self.bytes, other.bytes))

    def why_stopped(self, seconds: float, size: Callable[[], float]) -> str:
        """Empty while the work may go on. Its size is measured only if that matters."""
        if seconds > self.seconds:
            return f"stopped at the limit of {duration_text(self.seconds)}: raise it with --limit-time"
        if self.bytes < math.inf and size() > self.bytes:
            return f"stopped at the limit of {bytes_text(self.bytes)} of memory: raise it with --limit-memory"
        return ""


UNBOUNDED = Bounds()


@dataclass(frozen=True)
class Limits:
    """Bounds on estimated time and memory, and on the length of any one list or range."""

    seconds: float
    bytes: float
    count: int
    bounds: Bounds = UNBOUNDED

    @classmethod
    def from_flags(cls, flags: Mapping[str, object]) -> "Limits":
        """The limits that --limit-time, --limit-memory and --limit-count set, with defaults for those not given."""
        count = whole_number(flags.get("limit_count", 100_000), "--limit-count", least=1)
        if count > MAX_COUNT:
            raise TooLargeError(f"--limit-count may be at most {MAX_COUNT}: split the request into several")
        memory = parse_bytes(flags["limit_memory"], "--limit-memory") if "limit_memory" in flags else machine_memory()
        seconds = parse_duration(flags.get("limit_time", "24h"), "--limit-time")
        bounds = Bounds(seconds if "limit_time" in flags else math.inf, memory if "limit_memory" in flags else math.inf)
        return cls(seconds, memory, count, bounds)

    def ranges(self, value: object, name: str, least: int | None, most: int | None = None) -> Ranges:
        """A list or range that is short enough to expand, with its members between `least` and `most`."""
        text = as_text(value, name)
        ranges = parse_ranges(text, name)
        pieces = ranges.pieces()
        if (least is not None and pieces[0][0] < least) or (most is not None and pieces[-1][-1] > most):
            bounds = f"from {least}" + ("" if most is None else f" to {most}")
            raise RequestError(f"{name} {shown(text)} is out of range: give whole numbers {bounds}")
        if ranges.count > self.count:
            raise TooLargeError(
                f"{name} {shown(text)} spans more than the limit of {self.count} numbers: "
                "shorten it, or raise the limit with --limit-count"
            )
        return ranges

    def check(self, work: str, seconds: float, size: float = 0) -> None:
        """Refuse work whose estimate is past a limit."""
        if size > self.bytes:
            raise TooLargeError(
                f"{work} is too large: the estimate is {bytes_text(size)} of memory and the limit is "
                f"{bytes_text(self.bytes)}; raise it with --limit-memory"
                + (" and --limit-time" if seconds > self.seconds else "")
            )
        if seconds > self.seconds:
            raise TooLargeError(
                f"{work} is too large: the estimate is {duration_text(seconds)} and the limit is "
                f"{duration_text(self.seconds)}; raise it with --limit-time"
            )
