"""What the Galois search adds to the rest of the work on a space."""

import time
from collections.abc import Iterator

from welltempered import engine
from welltempered.galois.decompose import eigenspaces
from welltempered.request import parse_request

GOAL = 1.0
WORK: dict[str, dict[str, object]] = {
    "rank 2, levels up to 60, all characters": {"rank": 2, "level": "1-60", "character": "all"},
    "rank 3, levels up to 20, all characters": {"rank": 3, "level": "1-20", "character": "all"},
    "rank 3, level 337": {"rank": 3, "level": 337},
    "rank 4, level 11, T(2,k)": {"rank": 4, "level": 11, "primes": 2},
}


def search_ratio(flags: dict[str, object]) -> float:
    """The processor time of the search, over that of the matrices, their polynomials and the eigenspaces."""
    rest = search = 0.0
    for task in parse_request(**flags).tasks():
        for key in engine.complexes_needed(task):
            engine.prepare(key)
        start = time.process_time()
        spaces = [engine.describe(space, galois=False) for space in engine.compute_matrices(task)]
        times = [time.process_time()]
        # The first pass fills caches, so the search is measured against the second.
        for lower in (None, None, engine.compute):
            for space in spaces:
                eigenspaces(space, lower)
            times.append(time.process_time())
        rest += times[1] - start
        search += (times[3] - times[2]) - (times[2] - times[1])
    return search / rest


def rows(yardstick: float) -> Iterator[tuple[str, str, str, bool]]:
    for work, flags in WORK.items():
        ratio = search_ratio(flags)
        yield f"Galois search, {work}", f"{ratio:.2f} of the rest of the work", f"below {GOAL:g}", ratio < GOAL
