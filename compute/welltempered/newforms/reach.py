"""Which of the eigenvalues at a prime are wanted. In rank 4, a(l,2) is l times dearer than a(l,1)."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass

from welltempered.arithmetic.labels import Prime

LEAST_PARTIAL_RANK = 4  # below it, a(l,1) gives the whole Euler factor


@dataclass(frozen=True)
class Reach:
    """By default it is everything. A form whose cycle is long may get fewer primes than the others.

    >>> reach = Reach(ks=(1,), terms=100)
    >>> reach.at_good_prime(4, 7), reach.at_good_prime(4, 11), reach.at_bad_prime(4, 7), reach.at_bad_prime(4, 61)
    ([1, 2, 3, 4], [1, 3], [1, 2], [1])
    """

    ks: tuple[int, ...] = ()  # only a(l,k) and a(l,n-k) for these k, each at most n/2; empty for all
    terms: int = 0  # and also every a(l,k) with l^k up to this
    long_primes: tuple[str, ...] | None = None  # the only primes for the forms with a long cycle

    def _lower(self, rank: int, norm: int) -> set[int]:
        return {k for k in range(1, rank) if k in self.ks or norm**k <= self.terms}

    def at_good_prime(self, rank: int, norm: int) -> list[int]:
        """The k of the a(l,k) that are wanted. With all those below the rank comes a(l,n)."""
        if self.ks:
            wanted = sorted({j for k in self._lower(rank, norm) for j in (k, rank - k)})
            if len(wanted) < rank - 1:
                return wanted
        return list(range(1, rank + 1))

    def at_bad_prime(self, rank: int, norm: int) -> list[int]:
        """The k of the U(l,k) that are wanted. They have no gap, so that they give the start of the Euler factor."""
        return list(range(1, max(self._lower(rank, norm)) + 1 if self.ks else rank))

    def primes_of(self, primes: Iterable[str], has_long_cycle: bool) -> list[Prime]:
        """Those of these primes that a form is to get."""
        is_limited = has_long_cycle and self.long_primes is not None
        return [Prime(prime) for prime in primes if not is_limited or prime in (self.long_primes or ())]

    @property
    def text(self) -> str | None:
        """As JSON, or None where everything is wanted."""
        return None if self == EVERYTHING else json.dumps(asdict(self))

    @staticmethod
    def from_text(text: str | None) -> "Reach":
        """The inverse of `text`."""
        if text is None:
            return EVERYTHING
        ks, terms, long_primes = json.loads(text).values()
        return Reach(tuple(ks), terms, None if long_primes is None else tuple(long_primes))


EVERYTHING = Reach()
