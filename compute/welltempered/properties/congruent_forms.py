"""The primes modulo which two cusp forms have the same eigenvalues. No modulus is guessed.

Let the forms be congruent modulo a prime above p. Then at each good prime l away from p, the minimal polynomials of
the two values of a(l,k) share a root modulo p. So p divides l times their resultant. The greatest common divisor of
those numbers has few prime factors, and `HeckeSystem.congruent` decides each.
"""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from functools import lru_cache, reduce
from itertools import count
from math import gcd
from typing import Any

import flint

from welltempered.arithmetic.labels import Prime, in_order
from welltempered.errors import RequestError
from welltempered.family import Operator
from welltempered.linalg.integral.abelian import factored
from welltempered.properties.stored import system_of
from welltempered.results import FormResult
from welltempered.systems.systems import HeckeSystem

LEAST_PRIMES = 3  # that a stored form must share with the one that is searched for
MOST_DEGREE = 24  # over Q, of the Hecke fields that a search compares unless it is asked for more
_MOST_WRITTEN = 6  # primes in a line of text


@dataclass(frozen=True)
class Congruence:
    """Modulo one prime above `prime`, this form has the same Hecke polynomials as another at the `primes_compared`.

    Those are all the good primes that both forms list. The ones above `prime` are among them only if they agree too.
    """

    form: str
    prime: int
    primes_compared: tuple[str, ...]

    @property
    def where(self) -> str:
        """The primes compared, in few words.

        >>> Congruence("11.2.a.a", 5, ("2", "3", "7", "13", "17", "19", "23")).where
        '2, 3, 7, ..., 23 (7 primes, none above 5)'
        """
        primes = self.primes_compared
        if len(primes) <= _MOST_WRITTEN:
            return ", ".join(primes)
        remark = "" if self.prime in map(_characteristic, primes) else f", none above {self.prime}"
        return f"{', '.join(primes[:3])}, ..., {primes[-1]} ({len(primes)} primes{remark})"


@dataclass
class Congruences(Sequence[Congruence]):
    """The congruences of one form with others: a list, which also tells what was searched."""

    form: str
    congruences: list[Congruence] = field(default_factory=list)
    compared: int = 0  # how many forms were compared
    not_compared: dict[str, list[str]] = field(default_factory=dict)  # the labels of the others, by the reason

    def leave_out(self, label: str, reason: str) -> None:
        """Notes a form of which nothing is claimed."""
        self.not_compared.setdefault(reason, []).append(label)

    def as_dict(self) -> dict[str, Any]:
        """What `welltempered congruences --json` prints."""
        listed = [asdict(each) | {"primes_compared": list(each.primes_compared)} for each in self]
        return asdict(self) | {"congruences": listed}

    def __len__(self) -> int:
        return len(self.congruences)

    def __getitem__(self, place: Any) -> Any:
        return self.congruences[place]


def _minimal_polynomial(system: HeckeSystem, text: str) -> flint.fmpz_poly:
    return system.hecke_field.written.minimal_polynomial(text).numer()


@lru_cache(maxsize=1 << 12)
def _characteristic(prime: str) -> int:
    return Prime(prime).characteristic


class Sieve:
    """Compares one form with many others."""

    def __init__(self, form: FormResult) -> None:
        self.system, self.found = system_of(form), Congruences(form.label)
        self._polynomials: dict[Operator, flint.fmpz_poly] = {}

    def _polynomial(self, operator: Operator) -> flint.fmpz_poly:
        if operator not in self._polynomials:
            self._polynomials[operator] = _minimal_polynomial(self.system, self.system.texts[operator])
        return self._polynomials[operator]

    def term(self, operator: Operator, polynomial: flint.fmpz_poly) -> int:
        """A multiple of every p that is possible for a form whose eigenvalue has this minimal polynomial."""
        return _characteristic(operator.prime) * abs(int(self._polynomial(operator).resultant(polynomial)))

    def _by_values(self, other: HeckeSystem, shared: list[Operator]) -> int:
        """A multiple of every possible p, from the first eigenvalues. It stops once two primes have left it alone."""
        multiple = unchanged = 0
        for operator in shared:
            before = multiple
            multiple = gcd(multiple, self.term(operator, _minimal_polynomial(other, other.texts[operator])))
            unchanged = unchanged + 1 if multiple == before != 0 else 0
            if multiple == 1 or unchanged >= 2 * other.family.rank:
                break
        return multiple

    def _by_sums(self, other: HeckeSystem, shared: list[Operator]) -> int:
        """The same where each value is conjugate to the other's, and the systems are not: a sum tells them apart."""

        def polynomial(system: HeckeSystem, base: int) -> flint.fmpz_poly:
            terms = (system[op] * (_characteristic(op.prime) * base**i) for i, op in enumerate(shared))
            return _minimal_polynomial(system, system.hecke_field.text(reduce(lambda a, b: a + b, terms)))

        resultants = (int(polynomial(self.system, base).resultant(polynomial(other, base))) for base in count(1))
        nonzero = filter(None, resultants)
        return gcd(next(nonzero), next(nonzero))

    def _primes_compared(self, other: HeckeSystem, shared: list[Operator], p: int) -> Iterator[Prime]:
        """The primes at which the forms are congruent modulo a prime above p. There are none if that fails."""
        away = [operator for operator in shared if _characteristic(operator.prime) != p]
        if away and other.only(away).congruent(self.system, p):
            is_everywhere = len(away) == len(shared) or other.only(shared).congruent(self.system, p)
            yield from in_order({operator.prime for operator in (shared if is_everywhere else away)})

    def compare(self, form: FormResult, multiple: int = 0) -> None:
        """Adds the congruences with another form to `found`. A `multiple` of every possible p may be known."""
        other = system_of(form)
        shared = [operator for operator in self.system.operators if operator in other]
        multiple = multiple or self._by_values(other, shared)
        if not multiple and other.agrees(self.system.only(shared)):
            self.found.leave_out(form.label, "the eigenvalues are equal at the primes that both have")
            return
        primes, rest = factored(multiple or self._by_sums(other, shared))
        if rest > 1:
            self.found.leave_out(form.label, "too few primes are shared to find the large moduli")
        else:
            self.found.compared += 1
        for p in sorted(primes):
            if compared := tuple(prime.label for prime in self._primes_compared(other, shared, p)):
                self.found.congruences.append(Congruence(form.label, p, compared))


def congruences_between(form: FormResult, other: FormResult) -> Congruences:
    """The congruences between two forms of one ring and rank, at the good primes that both list."""
    if form.label == other.label:
        raise RequestError(f"{form.label} is named twice: give two different forms")
    if not dict(form.eigenvalues).keys() & dict(other.eigenvalues).keys():
        raise RequestError(f"{form.label} and {other.label} have no good prime in common: give more primes")
    sieve = Sieve(form)
    sieve.compare(other)
    return sieve.found
