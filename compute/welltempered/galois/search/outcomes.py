"""What the search reports over every ring: how sure a name is, and what was left out."""

from collections.abc import Iterable

from welltempered.results import MatchStatus

# Two sums that also agree at this many further primes are taken to be one representation.
FURTHER_PRIMES = 25
_MOST_NAMED = 3  # of the summands that were out of reach, in a note


class OutOfReachError(Exception):
    """Some summands cost too much to list. The message names them, for the note of a match."""


def match_status(is_whole: bool, count: int, is_cut_short: bool) -> MatchStatus:
    """The status of a search that found `count` different sums, which are the whole representation or only pieces."""
    if is_whole and count > 1:
        return "ambiguous"
    if is_cut_short:
        return "cut short"
    return "unique" if is_whole else "unmatched"


def not_searched(skipped: Iterable[str]) -> str:
    """The note that names the first summands that were out of reach. It is empty if there are none."""
    names = list(dict.fromkeys(skipped))
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED:] = ["..."]
    return "not searched: " + ", ".join(names) if names else ""
