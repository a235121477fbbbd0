"""Past the published tables. These rows have no goals."""

from collections.abc import Iterator

from benchmarks.measure import Row, hecke

CASES = [
    ("rank 3, level 5003: H^3 over F12379", "--rank 3 --level 5003 --degree 3 --primes none --over F12379"),
    ("rank 4, level 307: H^5 over F31991", "--rank 4 --level 307 --degree 5 --primes none --over F31991"),
    ("rank 4, level 53: T(2,k) on H^3 and H^4, exact, cold", "--rank 4 --level 53 --degree 3-4 --primes 2"),
    ("rank 5, levels 1 and 3: T(2,1) in every degree, exact, cold", "--rank 5 --level 1,3 --primes 2 --k 1"),
]


def rows(yardstick: float) -> Iterator[Row]:
    for work, flags in CASES:
        found = hecke(flags)
        yield work, f"{found.text(yardstick)}; dimensions {found.dimensions}", "", True
