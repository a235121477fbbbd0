"""Cusp forms of rank 4 at many primes. The one-time work at 2 and 3 is done first, and is not timed."""

import shlex
import tempfile
from collections.abc import Iterator, Sequence
from functools import partial

from benchmarks.measure import PROGRAM, Row, run, within

# The arguments of `forms`, and the goals in Y and in GB.
CASES = {
    "level 61: a(l,1) to 100, and the L-function": ("F4-61.a-a --primes 2-100 --k 1 --lfunction", 10, 1),
    "level 61: a(l,1) to 200": ("F4-61.a-a --primes 2-200 --k 1", 100, 1),
    "F4-277.a-b: a(l,1) to 100, and the L-function": ("F4-277.a-b --primes 2-100 --k 1 --lfunction", 40, 2.5),
    "level 96: all k, l from 5 to 13": ("--rank 4 --level 96 --primes 5-13", 30, 2.5),
    "level 19, weight (2,2,0,0): a(l,1) to 31": (
        "--rank 4 --level 19 --highest-weight 2,2,0,0 --primes 2-31 --k 1",
        20,
        1.5,
    ),
    "F4-167.a-a, whose cycle is long: a(l,1) to 23": ("F4-167.a-a --primes 2-23 --k 1", 0, 0),
}


def _timed(works: Sequence[str], yardstick: float) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as cache:
        run([PROGRAM, "forms", "--rank", "4", "--level", "11,14", "--primes", "none"], cache)
        for work in works:
            flags, ratio, gigabytes = CASES[work]
            found = run([PROGRAM, "forms", *shlex.split(flags), "--json"], cache)
            yield within(work, found, yardstick, ratio, gigabytes)


PARTS = {"quick": partial(_timed, [work for work in CASES if "61: a(l,1) to 100" in work or "96" in work])}


def rows(yardstick: float) -> Iterator[Row]:
    yield from _timed(list(CASES), yardstick)
