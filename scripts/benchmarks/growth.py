"""How time and memory grow with the level and with l. These rows have no goals."""

import tempfile
from collections.abc import Iterator

from benchmarks.measure import Row, hecke, in_process
from benchmarks.records import ENGINE

LEVELS = {(2, 1): (5003, 20011, 80021), (3, 3): (251, 503, 1009, 2003), (4, 5): (31, 61, 127)}
PRIMES = {2: (101, 1009), 3: (11, 23, 47), 4: (2, 3, 5)}


def rows(yardstick: float) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as cache:
        for (rank, degree), levels in LEVELS.items():
            hecke(f"--rank {rank} --level 11 --primes 2 --k 1", cache)
            for level in levels:
                task = f"Task(Family({rank}, '{level}', '{level}.1'), ({degree},), (Operator('2', 1),))"
                found = in_process(ENGINE, f"compute_matrices({task})", cache, repeats=1)
                yield f"rank {rank}, level {level}: H^{degree} and T(2,1), exact", found.text(yardstick), "", True
    for rank, primes in PRIMES.items():
        for l in primes:
            found = in_process(ENGINE, f"prepare(ComplexKey('Z', {rank}, Operator('{l}', 1)))", repeats=1)
            yield f"rank {rank}, T({l},1): one-time work in every degree", found.text(yardstick), "", True
