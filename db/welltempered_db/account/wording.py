"""Sets of levels in few words, however many levels they have."""

from collections.abc import Callable, Iterable, Sequence

import flint

Run = tuple[int, int]  # the first and the last of some consecutive levels

MOST_PIECES = 12
_LEAST_PRIMES = 12  # in a row, to be written as "the primes from ... to ..."


def counted(count: int, noun: str) -> str:
    """A number with its noun, in the plural where that is needed.

    >>> counted(1, "form"), counted(1200, "form")
    ('1 form', '1,200 forms')
    """
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def runs_of(numbers: Iterable[int], is_level: Callable[[int], bool] | None = None) -> list[Run]:
    """Increasing numbers as runs. A run passes over the numbers that are no level, such as 3 over Q(i)."""
    runs: list[Run] = []
    for number in numbers:
        if runs and _is_next(runs[-1][1], number, is_level):
            runs[-1] = (runs[-1][0], number)
        else:
            runs.append((number, number))
    return runs


def _is_next(last: int, number: int, is_level: Callable[[int], bool] | None) -> bool:
    return number == last + 1 or (is_level is not None and not any(map(is_level, range(last + 1, number))))


def run_text(run: Run) -> str:
    """A run as `7`, `7, 8` or `7–9`."""
    low, high = run
    if low == high:
        return str(low)
    return f"{low}, {high}" if high == low + 1 else f"{low}–{high}"


def _is_prime(number: int) -> bool:
    return bool(flint.fmpz(number).is_prime())


def _with_prime_runs(runs: Sequence[Run]) -> list[tuple[Run, str]]:
    """The runs with their texts, where many lone levels that are consecutive primes become one piece."""
    lone = [low for low, high in runs if low == high and _is_prime(low)]
    covered = {number for low, high in runs for number in range(low, high + 1)}
    pieces, absorbed = [], set[int]()
    for low, high in runs_of(lone, lambda number: number not in covered and _is_prime(number)):
        primes = [number for number in range(low, high + 1) if number in covered and _is_prime(number)]
        if len(primes) >= _LEAST_PRIMES:
            pieces.append(((low, high), f"the primes from {low} to {high}"))
            absorbed.update(primes)
    pieces += [(run, run_text(run)) for run in runs if run[0] != run[1] or run[0] not in absorbed]
    return sorted(pieces)


def levels_text(levels: Iterable[int], most: int = MOST_PIECES, is_level: Callable[[int], bool] | None = None) -> str:
    """Increasing levels in at most `most` pieces. It is empty where there are none.

    >>> levels_text([*range(1, 101), *filter(_is_prime, range(102, 5000)), 6000])
    '1–100, the primes from 103 to 4999, 6000'
    >>> levels_text(range(2, 100, 2), 3)
    '2, 4, 6 and others up to 98'
    """
    runs = runs_of(levels, is_level)
    pieces = _with_prime_runs(runs) if len(runs) >= _LEAST_PRIMES else [(run, run_text(run)) for run in runs]
    text = ", ".join(text for _, text in pieces[:most])
    return text if len(pieces) <= most else f"{text} and others up to {runs[-1][1]}"


def at_levels(text: str) -> str:
    """`at level 7` or `at levels 7–9`, from the text of some levels."""
    return f"at level {text}" if text.isdecimal() else f"at levels {text}"
