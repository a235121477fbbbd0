"""The reader for an order in a division algebra. Levels and primes are whole numbers, as over Z."""

from math import gcd

from welltempered.errors import RequestError
from welltempered.request.integers import IntegerReader
from welltempered.request.limits import Limits
from welltempered.request.readers import Choice
from welltempered.request.typed import shown
from welltempered.rings.registry import algebra_of


class AlgebraReader(IntegerReader):
    """
    >>> reader = AlgebraReader("(2,3)")
    >>> reader.name, reader.levels("1-12", Limits.from_flags({}))
    ('(-1,3)', ['1', '5', '7', '11'])
    """

    default_group = "GL"

    def __init__(self, ring: str) -> None:
        try:
            self._algebra = algebra_of(ring)
        except RequestError as error:
            raise type(error)(f"--ring: {error}") from None
        self.name = self._algebra.name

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
