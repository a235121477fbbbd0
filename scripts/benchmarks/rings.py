"""Number fields: Bianchi forms at a large prime level, and Hilbert forms below the reach of modular symbols."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

PROGRAM = Path(sys.executable).with_name("welltempered")
CASES = [
    ("GL_2 over Z[i] at a prime of norm 100,049, over F_31991, T at 1+i", "Q(i)", "100049.1", "1+w", 3),
    ("GL_2 over Z[i] at the inert prime 311, of norm 96,721, over F_31991, T at 1+i", "Q(i)", "311", "1+w", 3),
    ("GL_2 over Q(sqrt(5)) at a prime of norm 10,009, over F_31991, T at 2", "Q(sqrt(5))", "10009.1", "2", 3),
]


def _seconds(ring: str, level: str, prime: str) -> float:
    """The whole command in every degree, from an empty cache. The operator must count the sublattices on H^0."""
    flags = ["--ring", ring, "--rank", "2", "--level", level, "--primes", prime, "--k", "1", "--over", "F31991"]
    with tempfile.TemporaryDirectory() as cache:
        start = time.perf_counter()
        done = subprocess.run(
            [PROGRAM, "hecke", *flags, "--no-galois", "--json"],
            env=os.environ | {"WELLTEMPERED_CACHE": cache},
            capture_output=True,
            check=True,
        )
        seconds = time.perf_counter() - start
    (operator,) = json.loads(done.stdout)["spaces"][0]["operators"]
    if operator["charpoly"] != f"x + {31991 - 1 - int(operator['prime'].split('.')[0])}":
        raise RuntimeError(f"the operator on H^0 over {ring} has the polynomial {operator['charpoly']}")
    return seconds


def rows(yardstick: float) -> Iterator[tuple[str, str, str, bool]]:
    for work, ring, level, prime, goal in CASES:
        ratio = _seconds(ring, level, prime) / yardstick
        yield work, f"{ratio:.2f} Y", f"{goal} Y", ratio <= goal
