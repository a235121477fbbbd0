"""Merges and idle fills on synthetic catalogues: time for each form, and memory, as the number of forms grows."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.fills import FLAT
from benchmarks.measure import PROGRAM, Row, Run, run

FEW, MANY = 1000, 10_000
EIGENVALUES = 48  # of a synthetic form, on average
IDLE_REQUEST = ("--forms", "--rank", "2", "--level", "1-100", "--primes", "2-97")
_MAKING = """
import sys
sys.path.insert(0, sys.argv[1])
from benchmarks.synthetic_forms import add_forms
from welltempered_db.files import open_for_writing
connection = open_for_writing(sys.argv[2])
add_forms(connection, int(sys.argv[3]))
connection.close()
"""


def merged(folder: str, forms: int) -> tuple[Path, Run]:
    """A new catalogue with about this many forms, and the merge that made it."""
    source, target = Path(folder, f"source-{forms}.db"), Path(folder, f"merged-{forms}.db")
    run([sys.executable, "-c", _MAKING, Path(__file__).parents[1], source, str(EIGENVALUES * forms)])
    return target, run([PROGRAM, "merge", target, source, "--quiet"])


def rows(yardstick: float) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        (_, few), (path, many) = merged(folder, FEW), merged(folder, MANY)
        idle = run([PROGRAM, "fill", path, *IDLE_REQUEST])
    work, goal = f"from {FEW:,} to {MANY:,} forms", f"at most {FLAT} times"
    for what, unit, before, after in (
        ("time for each form", "ms", 1000 * few.seconds / FEW, 1000 * many.seconds / MANY),
        ("peak memory", "MB", few.bytes / 1e6, many.bytes / 1e6),
    ):
        measured = f"{after / before:.2f} times ({before:.3g} {unit}, {after:.3g} {unit})"
        yield f"merge: {what}, {work}", measured, goal, after <= FLAT * before
    is_met = "nothing to do" in idle.output and idle.seconds <= yardstick / 2
    yield f"a fill with nothing to do, among {MANY:,} forms", idle.text(yardstick), "0.5 Y", is_met
