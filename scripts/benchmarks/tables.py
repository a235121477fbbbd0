"""Whole ranges of levels beside the peers, and the estimates of many requests. Every run starts from an empty cache."""

import json
import shlex
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial

from benchmarks.measure import PROGRAM, Row, Run, run, within
from benchmarks.sampling import random_requests

# The new forms of every character orbit that `characters` gives, each with a_0 to a_100. It prints their number.
PARI = """import time
from cypari import pari
pari.allocatemem(2**33, silent=True)
start, used = time.perf_counter(), time.process_time()
program = '''my(count = 0); for(N = 1, {top}, my(G = znstar(N, 1)); foreach({characters}, chi,
    for(k = 2, {weight}, if(zncharisodd(G, chi) == k % 2,
        foreach(mfeigenbasis(mfinit([N, k, [G, chi]], 0)), f, mfcoefs(f, 100); count++))))); count'''
count = pari(' '.join(program.split()))
print(count, time.perf_counter() - start, time.process_time() - used)
"""
WITH_CHARACTERS = "--weight 2-4 --character all"
FILL_RATIO = 1.5
SAME_SPEED = 1.25  # the most that the library may take, over the command
RANDOM_SEED, RANDOM_COUNT = 26, 50

Rows = Callable[[float], Iterator[Row]]


def _forms(flags: str) -> Run:
    return run([PROGRAM, "forms", *shlex.split(flags), "--json"])


def _count(found: Run) -> int:
    return len(json.loads(found.output)["forms"])


def _beside_pari(top: int, has_characters: bool, share: float, ratio: float, yardstick: float) -> Iterator[Row]:
    """The goal is a share of PARI's time, or else a ratio to the yardstick."""
    characters = "chargalois(G)" if has_characters else "[vector(#G.cyc)]"
    script = PARI.format(top=top, characters=characters, weight=4 if has_characters else 2)
    peer = run([sys.executable, "-c", script])
    count, seconds, cpu = map(float, peer.output.split())
    found = _forms(f"--rank 2 --level 1-{top} {WITH_CHARACTERS if has_characters else ''}")
    if _count(found) != count:
        raise RuntimeError(f"to level {top} there are {_count(found)} forms, and PARI has {count:.0f}")
    name = f"rank 2, levels 1-{top}{', weights 2-4, all characters' if has_characters else ''}: {count:,.0f} forms"
    work, measured, goal, met = within(name, found, yardstick, ratio)
    measured += f"; PARI's `mfeigenbasis` and `mfcoefs`: {Run(seconds, cpu, peer.bytes, '').text(yardstick)}"
    if share:
        goal, met = f"{share} of PARI's, {goal}", met and found.seconds <= share * seconds
    yield work, measured, goal, met


def _alone(name: str, flags: str, ratio: float, yardstick: float) -> Iterator[Row]:
    found = _forms(flags)
    yield within(f"{name}: {_count(found):,} forms", found, yardstick, ratio)


def _against(name: str, found: Run, command: Run, most: float, yardstick: float) -> Row:
    ratio = found.seconds / command.seconds
    measured = f"{ratio:.2f} times: {found.text(yardstick)}, against {command.text(yardstick)}"
    return name, measured, f"{most} times", ratio <= most


def _fill(yardstick: float) -> Iterator[Row]:
    for flags in ("--rank 2 --level 1-300", "--ring Q(i) --rank 2 --level 1-1000", "--rank 3 --level 1-300"):
        with tempfile.TemporaryDirectory() as folder:
            filled = run([PROGRAM, "fill", f"{folder}/catalogue.db", "--forms", *flags.split(), "--quiet"])
        yield _against(f"`fill --forms` against `forms`, `{flags}`", filled, _forms(flags), FILL_RATIO, yardstick)


def _library(yardstick: float) -> Iterator[Row]:
    for call, arguments in (
        ("forms(2, '1-300')", "forms --rank 2 --level 1-300"),
        ("spaces(3, '1-60', 3, primes='2-5')", "hecke --rank 3 --level 1-60 --degree 3 --primes 2-5"),
    ):
        found = run([sys.executable, "-c", f"import welltempered as wt\n[each.as_dict() for each in wt.{call}]"])
        command = run([PROGRAM, *arguments.split(), "--json"])
        yield _against(f"`as_dict` of all `wt.{call}` against the command", found, command, SAME_SPEED, yardstick)


def _estimates(yardstick: float) -> Iterator[Row]:
    for request in random_requests(RANDOM_SEED, RANDOM_COUNT):
        yield within(f"`{request}`", run([PROGRAM, *shlex.split(request), "--json"]), yardstick)


PARTS: dict[str, Rows] = {
    "weight2-300": partial(_beside_pari, 300, False, 0.5, 0),
    "weight2-1000": partial(_beside_pari, 1000, False, 0.25, 0),
    "characters-25": partial(_beside_pari, 25, True, 0, 1),
    "characters-100": partial(_beside_pari, 100, True, 1, 0),
    "gaussian": partial(_alone, "Q(i), norms 1-1000", "--ring Q(i) --rank 2 --level 1-1000", 2.5),
    "sqrt-19": partial(_alone, "Q(sqrt(-19)), norms 1-100", "--ring Q(sqrt(-19)) --rank 2 --level 1-100", 1),
    "sqrt-23": partial(
        _alone,
        "Q(sqrt(-23)), level 6.1, all primes to norm 1000",
        "--ring Q(sqrt(-23)) --rank 2 --level 6.1 --primes 2-1000",
        1.5,
    ),
    "hilbert": partial(_alone, "Q(sqrt(5)), norms 1-500", "--ring Q(sqrt(5)) --rank 2 --level 1-500", 5),
    "hilbert-lfunction": partial(_alone, "`F2-Qsqrt5-31.1.a-a --lfunction`", "F2-Qsqrt5-31.1.a-a --lfunction", 1.5),
    "rank3": partial(_alone, "rank 3, levels 1-300", "--rank 3 --level 1-300", 4),
    "fill": _fill,
    "library": _library,
    "estimates": _estimates,
}


def rows(yardstick: float) -> Iterator[Row]:
    for part in PARTS.values():
        yield from part(yardstick)
