"""Cohomology over Z, from a cold cache. HAP takes 12 Y for the first group, without operators."""

import json
from collections.abc import Iterator

from benchmarks.measure import Row, hecke, within

CASES = [
    ("Gamma_0(11) in SL_3(Z): H^4 over Z", "--rank 3 --level 11 --degree 4 --primes none", 1),
    ("the same with T(2,1)", "--rank 3 --level 11 --degree 4 --primes 2 --k 1", None),
    ("Gamma_0(101) in SL_3(Z): H^1 to H^4 over Z", "--rank 3 --level 101 --degree 1-4 --primes none", None),
    ("SL_4(Z): H^1 to H^5 over Z", "--rank 4 --degree 1-5 --primes none", None),
    ("rank 3, level 521: H^3 with T(2,1), fast mode", "--rank 3 --level 521 --degree 3 --primes 2 --k 1 --fast", None),
    ("rank 3, level 953: H^3, fast mode", "--rank 3 --level 953 --degree 3 --primes none --fast", None),
]
STEINBERG = [
    ("level 31 over F5, T(2,k) and T(3,k)", "--level 31 --over F5 --primes 2,3", 20, 2),
    ("level 22 over Z, T(3,k)", "--level 22 --over Z --primes 3", 0, 0),
]


def rows(yardstick: float) -> Iterator[Row]:
    for work, flags, goal in CASES:
        found = hecke(f"{flags} --over Z")
        digits = sum(map(len, json.loads(found.output)["spaces"][-1]["torsion"]))
        yield within(f"{work}; torsion of {digits} digits" if "--fast" in flags else work, found, yardstick, goal or 0)
    for work, flags, goal, gigabytes in STEINBERG:
        found = hecke(f"--rank 4 --degree 5 --steinberg {flags}")
        yield within(f"rank 4, Steinberg H_1: {work}", found, yardstick, goal, gigabytes)
