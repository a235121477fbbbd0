"""Runs work in a process of its own, for its wall time, CPU time and peak memory."""

import json
import math
import os
import platform
import re
import shlex
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import psutil

PROGRAM = Path(sys.executable).with_name("welltempered")
START = 1  # seconds that a command may take before it computes, which no estimate counts
CLOCKS = "import os\ndef clocks(): return time.perf_counter(), sum(os.times()[:4])"
ECLIB = "passagemath-eclib==10.8.13"

Row = tuple[str, str, str, bool]  # the work, what was measured, the goal, and whether it is met


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu: float  # seconds, of all its processes
    bytes: int  # of the largest process
    output: str
    command: tuple[str, ...] = ()  # the arguments of welltempered
    is_cold: bool = True

    def text(self, yardstick: float) -> str:
        return (
            f"{self.seconds / yardstick:.3g} Y ({self.seconds:.3g} s; CPU {self.cpu:.3g} s), {self.bytes / 1e9:.2f} GB"
        )

    @property
    def dimensions(self) -> list[int]:
        return [space["dimension"] for space in json.loads(self.output)["spaces"]]


def run(command: list[str | Path], cache: str = "") -> Run:
    """Without a cache folder, the run is cold."""
    with tempfile.TemporaryDirectory() as empty:
        start = time.perf_counter()
        environment = os.environ | {"WELLTEMPERED_CACHE": cache or empty}
        with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True, cwd=empty) as process:
            output = process.stdout.read() if process.stdout else ""
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise RuntimeError(f"{shlex.join(map(str, command))} failed")
        seconds, size = time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        arguments = tuple(map(str, command[1:])) if command[0] == PROGRAM else ()
        return Run(seconds, usage.ru_utime + usage.ru_stime, size, output, arguments, not cache)


def within(work: str, found: Run, yardstick: float, ratio: float = 0, gigabytes: float = 0) -> Row:
    """A row with its goals. That of `hecke` or `forms` also holds the estimate, which must be close."""
    met = found.seconds <= (ratio or math.inf) * yardstick and found.bytes <= (gigabytes or math.inf) * 1e9
    measured, goals = found.text(yardstick), [f"{ratio} Y"] * bool(ratio) + [f"{gigabytes} GB"] * bool(gigabytes)
    if found.command[:1] in (("hecke",), ("forms",)):
        script = Path(__file__).with_name("estimate.py")
        seconds, size = json.loads(run([sys.executable, "-P", script, str(found.is_cold), *found.command]).output)
        measured, goals = f"{measured}; estimated {seconds:.3g} s, {size / 1e9:.2f} GB", [*goals, "estimate within 3"]
        ratios = max(seconds, START) / max(found.seconds, START), size / found.bytes
        met = met and all(1 / 3 <= each <= 3 for each in ratios)
    return work, measured, ", ".join(goals), met


def hecke(flags: str, cache: str = "") -> Run:
    """The whole command, start-up and characteristic polynomials included."""
    return run([PROGRAM, "hecke", *shlex.split(flags), "--no-galois", "--json"], cache)


def in_process(setup: str, work: str, cache: str = "", python: str | Path = sys.executable, repeats: int = 3) -> Run:
    """The median over some new processes, each of which times the work alone."""
    script = (
        f"import time\n{setup}\n{CLOCKS}\nstart = clocks()\n{work}\nprint(*(b - a for a, b in zip(start, clocks())))"
    )
    runs = [run([python, "-c", script], cache) for _ in range(repeats)]
    timed = (Run(float(each.output.split()[0]), float(each.output.split()[1]), each.bytes, "") for each in runs)
    return sorted(timed, key=lambda each: each.seconds)[repeats // 2]


def yardstick() -> float:
    setup = "from cypari import pari\npari.allocatemem(2**31, silent=True)"
    return in_process(setup, "pari('M = msinit(20011, 2, 0); mshecke(M, 2);')").seconds


def eclib_python() -> Path | None:
    """eclib brings its own PARI, so it gets its own environment. None where it cannot be installed."""
    folder = Path(sys.prefix) / "eclib"
    python = folder / "bin/python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    install = subprocess.run([python, "-m", "pip", "install", "--only-binary=:all:", ECLIB], capture_output=True)
    return None if install.returncode else python


def hardware() -> str:
    from welltempered import _native, runtime

    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    memory = psutil.virtual_memory().total / 1e9
    processor = named[1] if named else platform.machine()
    return f"{processor}, {runtime.threads()} cores, {_native.instruction_sets()[-1]}, {memory:.0f} GB"
