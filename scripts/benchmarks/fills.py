"""Fills: the gain from a second core, and time for each job and memory as the number of jobs grows."""

import os
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

import flint
import psutil

PROGRAM = Path(sys.executable).with_name("welltempered")
FLAT = 1.25  # the most that a figure may grow by, and count as flat


@dataclass(frozen=True)
class Run:
    seconds: float
    jobs: int
    peak_bytes: int  # of the fill and its workers together


def fill(plan: str, cores: int) -> Run:
    """A new catalogue from an empty cache, with the process held to this many cores."""
    allowed = sorted(os.sched_getaffinity(0))[:cores]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "catalogue.db"
        environment = os.environ | {"WELLTEMPERED_CACHE": f"{folder}/cache", "WELLTEMPERED_THREADS": str(cores)}
        started, peak = time.perf_counter(), 0
        process = psutil.Popen(
            [PROGRAM, "fill", file, "--plan", plan, "--quiet"],
            env=environment,
            stdout=subprocess.DEVNULL,
            preexec_fn=lambda: os.sched_setaffinity(0, allowed),
        )
        status = None
        while status is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children())))
            with suppress(psutil.TimeoutExpired):
                status = process.wait(0.25)
        seconds = time.perf_counter() - started
        if status:
            raise RuntimeError(f"the fill of {plan} ended with status {status}")
        with closing(sqlite3.connect(file)) as connection:
            return Run(seconds, connection.execute("SELECT count(*) FROM jobs").fetchone()[0], peak)


def small_jobs(count: int) -> Run:
    """Jobs of one size: the levels up to 50 in rank 2, over as many prime fields as it takes."""
    primes = [p for p in range(1000, 1000 + count) if flint.fmpz(p).is_prime()][: count // 50]
    families = "".join(f'[[family]]\nover = "F{p}"\n' for p in primes)
    with tempfile.NamedTemporaryFile("w", suffix=".toml") as plan:
        plan.write(f'rank = 2\nlevel = "1-50"\nprimes = "2-3"\nno_galois = true\n{families}')
        plan.flush()
        return fill(plan.name, 2)


def growth_rows() -> Iterator[tuple[str, str, str, bool]]:
    few, many = small_jobs(1000), small_jobs(10_000)
    before, after = (1000 * run.seconds / run.jobs for run in (few, many))
    work, goal = "from 1,000 to 10,000 small jobs", f"at most {FLAT} times"
    measured = f"{after / before:.2f} times ({before:.1f} ms, {after:.1f} ms)"
    yield f"fill: time for each job, {work}", measured, goal, after <= FLAT * before
    before, after = few.peak_bytes / 1e6, many.peak_bytes / 1e6
    measured = f"{after / before:.2f} times ({before:.0f} MB, {after:.0f} MB)"
    yield f"fill: peak memory, {work}", measured, goal, after <= FLAT * before


def rows(yardstick: float) -> Iterator[tuple[str, str, str, bool]]:
    """The last row fills the standard plan twice, which takes about half an hour."""
    yield from growth_rows()
    two, one = fill("standard", 2), fill("standard", 1)
    ratio = one.seconds / two.seconds
    measured = f"{ratio:.2f} times ({two.seconds:.0f} s, {one.seconds:.0f} s)"
    yield "fill: the standard plan, cold, on two cores against one", measured, "at least 1.7 times", ratio >= 1.7
