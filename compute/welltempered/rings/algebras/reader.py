"""The reader for an order in a division algebra."""

from math import gcd

from welltempered.errors import RequestError
from welltempered.reading.limits import Limits
from welltempered.reading.readers import Choice
from welltempered.reading.typed import shown
from welltempered.rings.algebras.algebra import Algebra
from welltempered.rings.integers.reader import IntegerReader


class AlgebraReader(IntegerReader):
    """Reads levels and primes as over Z, but keeps the levels prime to the algebra's discriminant."""

    def __init__(self, algebra: Algebra) -> None:
        self._algebra, self.name = algebra, algebra.name

    def levels(self, typed: str, limits: Limits) -> list[str]:
        """One that was named stays, to be refused with its reason."""
        ranges, discriminant = limits.ranges(typed, "--level", least=1), self._algebra.discriminant
        named = ranges.named
        if found := [str(level) for level in ranges if level in named or gcd(level, discriminant) == 1]:
            return found
        raise RequestError(f"--level {shown(typed)} holds no level prime to the discriminant {discriminant}: give one")

    def elements(self, typed: str, name: str, limits: Limits) -> list[Choice]:
        raise RequestError(f"{name} is not supported over {self.name}: give --primes and --k")

    def elementary_divisors(self, typed: str, name: str, rank: int, group: str) -> list[str]:
        raise RequestError(f"{name} is not supported over {self.name}: give --primes and --k")
