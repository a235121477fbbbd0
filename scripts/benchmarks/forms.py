"""Cusp forms: many primes, many levels, and the peers in rank 2."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import PROGRAM, Row, Run, in_process, run, within

PARI = """import time
from cypari import pari
pari.allocatemem(2**33, silent=True)
start = time.perf_counter()
pari('mfeigenbasis(mfinit([5077, 2], 0));')
print(time.perf_counter() - start)
"""
PATIENCE = 4  # times our own time
# Its rational newforms, at the 1229 primes up to 10,000. No Python package offers this part of eclib.
ECLIB = """#include <eclib/newforms.h>
int main() {
    newforms found(5077, 0);
    found.createfromscratch(1, 25);
    found.addap(1229);
    return found.n1ds != 1 || found.nflist[0].aplist.size() != 1229;
}
"""
CLASSICAL = """
found = welltempered.forms(2, 5077)
assert len(found[0].result('2-10000').primes) == 1229 and [f.dimension for f in found] == [1, 205, 216]
"""


def forms(flags: str, cache: str, count: int | None = None) -> Run:
    found = run([PROGRAM, "forms", *flags.split(), "--json"], cache)
    if count not in (None, len(json.loads(found.output)["forms"])):
        raise RuntimeError(f"forms {flags} does not give {count} forms")
    return found


def _rank_2(yardstick: float, cache: str) -> Iterator[Row]:
    ours = in_process("import welltempered.api.forms, welltempered.properties.describe", CLASSICAL, cache, repeats=1)
    name = "rank 2, level 5077: all forms with labels, and the rational one at all l <= 10,000, in process"
    # PARI may take many minutes, and then run out of stack.
    patience = PATIENCE * ours.seconds
    try:
        done = subprocess.run([sys.executable, "-c", PARI], capture_output=True, check=True, timeout=patience + 2)
        seconds, text = float(done.stdout), ""
    except subprocess.TimeoutExpired:
        seconds, text = patience, "stopped after "
    measured = f"{ours.text(yardstick)}; PARI's `mfinit` and `mfeigenbasis`: {text}{seconds / yardstick:.3g} Y"
    yield name, measured, "a third of PARI's", 3 * ours.seconds <= seconds
    program, name = Path(cache) / "eclib", "eclib: the rational form alone, at those primes"
    compiler = ["c++", "-O2", "-xc++", "-", "-o", str(program), "-lec", "-lntl", "-lpari", "-lgmp"]
    if subprocess.run(compiler, input=ECLIB, text=True, capture_output=True).returncode:
        yield name, "not run: it needs Debian's libec-dev, libntl-dev and libpari-dev", "", True
    else:
        yield name, run([program]).text(yardstick), "", True


def rows(yardstick: float) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as cache:
        for flags in ("--rank 2 --level 11", "--rank 3 --level 53"):
            forms(f"{flags} --primes 2-5", cache)
        found = forms("--rank 3 --level 53 --primes 2-1000", cache, 1)
        yield within("rank 3, level 53: a(l,1) and a(l,2) for all l <= 1000", found, yardstick, 40, 0.5)
        found = forms("--rank 3 --level 521 --primes 2-200", cache, 1)
        yield within("rank 3, level 521: the form and all l <= 200", found, yardstick, 10)
        yield from _rank_2(yardstick, cache)
        found = forms("--rank 3 --level 1-300 --primes 2-100", cache)
        yield within("rank 3: all forms of trivial character and level <= 300, l <= 100", found, yardstick, 200)
        for level, ratio, gigabytes in ((2833, 2, 0.3), (5003, 16, 0.6)):
            found = forms(f"--rank 3 --level {level}", cache)
            count = len(json.loads(found.output)["forms"])
            yield within(
                f"rank 3, level {level}: `forms`, which finds {count or 'none'}", found, yardstick, ratio, gigabytes
            )
