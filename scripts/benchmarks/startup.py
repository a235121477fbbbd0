"""How long the command takes to start."""

import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

GOAL = 0.1


def _help_seconds() -> float:
    start = time.perf_counter()
    subprocess.run([Path(sys.executable).with_name("welltempered"), "--help"], stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def rows(yardstick: float) -> Iterator[tuple[str, str, str, bool]]:
    ratio = sorted(_help_seconds() for _ in range(5))[2] / yardstick
    yield "`welltempered --help`, the median of 5 runs", f"{ratio:.3f} Y", f"{GOAL} Y", ratio <= GOAL
