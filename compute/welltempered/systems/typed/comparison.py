"""The one matcher, for search and `identify`: whether a stored system has the values of a reading."""

import re
from contextlib import suppress
from functools import reduce
from math import inf

import flint

from welltempered.arithmetic.labels import Prime, in_order
from welltempered.arithmetic.numbers import prime_powers
from welltempered.family import Operator
from welltempered.reading.ranges import Ranges
from welltempered.systems.hecke_fields import Number
from welltempered.systems.systems import HeckeSystem
from welltempered.systems.typed.readings import Reading, Value, is_small_prime

_INTEGER = re.compile(r"-?[0-9]+")


def _prime_power_coefficient(stored: HeckeSystem, prime: str, exponent: int) -> Number:
    """The coefficient of X^exponent in one over the Euler factor. Raises KeyError where that is not known."""
    if exponent == 1:
        return stored[Operator(prime, 1) if Operator(prime, 1) in stored else Operator(prime, 1, "U")]
    field, factor = stored.hecke_field, stored.euler_factor(prime)
    series = [field.one]
    for _ in range(exponent):
        terms = [field.product(c, a) for c, a in zip(factor[1:], reversed(series), strict=False)]
        series.append(-reduce(lambda total, term: total + term, terms, field.one * 0))
    return series[-1]


def _coefficient(stored: HeckeSystem, m: int) -> str:
    """The text of the Dirichlet coefficient a_m, which is the eigenvalue of T_m. Raises KeyError as above."""
    parts = [_prime_power_coefficient(stored, str(p), exponent) for p, exponent in prime_powers(m)]
    return stored.hecke_field.text(reduce(stored.hecke_field.product, parts))


def has_value(text: str, value: Value, modulus: int | None, characteristic: int = 0) -> bool | None:
    """Whether a stored text has a typed value; None where that depends on an embedding or on a prime ideal.

    In characteristic p, a typed integer stands for its residue.
    """
    is_integer = _INTEGER.fullmatch(text)
    if isinstance(value, str):
        return text.replace(" ", "") == value
    if isinstance(value, Ranges):
        return bool(is_integer and not characteristic and int(flint.fmpz(text)) in value)
    if characteristic and modulus not in (None, characteristic):
        return False
    is_whole = value.is_constant() and value[0, 0, 0].q == 1
    if is_integer and is_whole:
        difference, divisor = flint.fmpz(text) - value[0, 0, 0].p, modulus or characteristic
        return bool(difference % divisor == 0 if divisor else difference == 0)
    if is_small_prime(modulus):
        return None
    return False if is_whole or is_integer else None


class Comparison:
    """A stored system beside a reading, at the operators of the reading.

    At a prime of the level, a typed a(l,k) is compared with U(l,k), which is that of the bad Euler factor.
    """

    def __init__(self, stored: HeckeSystem, reading: Reading, most_degree: float = inf) -> None:
        self._stored, self._reading, self._most_degree = stored, reading, most_degree
        self._texts: dict[Operator, str] = {}  # the stored value for each typed operator that has one
        self.at_bad_primes: list[Operator] = []  # the typed T(l,k) that are compared with a U(l,k)
        self.is_impossible = False  # the text speaks of an operator that this system cannot have
        for operator in reading.values:
            self._look_up(operator)

    def _look_up(self, operator: Operator) -> None:
        stored = self._stored
        bad = Operator(operator.prime, operator.k, "U")
        if operator in stored:
            self._texts[operator] = stored.texts[operator]
            self.is_impossible |= self._has_lower_degree(operator)
        elif operator.kind == "T" and bad in stored:
            self._texts[operator] = stored.texts[bad]
            self.at_bad_primes.append(operator)
        elif operator.kind == "Tm" and operator.prime.isdecimal():
            with suppress(KeyError):
                self._texts[operator] = _coefficient(stored, operator.norm)
        elif operator.k > stored.family.rank or (operator.kind == "U" and Operator(operator.prime, 1) in stored):
            self.is_impossible = True

    def _has_lower_degree(self, operator: Operator) -> bool:
        """Whether the typed Euler factor at a good prime is that of a bad one."""
        reading = self._reading
        if not reading.rank or reading.modulus:
            return False
        return Operator(operator.prime, reading.rank) not in reading.values

    @property
    def shared(self) -> list[Operator]:
        """The typed operators whose values the system knows."""
        return list(self._texts)

    @property
    def is_whole(self) -> bool:
        """Whether the system knows the value of every typed operator."""
        return len(self._texts) == len(self._reading.values)

    def system(self, operators: list[Operator]) -> HeckeSystem:
        """The stored values under the names of these typed operators."""
        texts = {operator: self._texts[operator] for operator in operators}
        return HeckeSystem.from_texts(self._stored.family, self._stored.hecke_field, texts)

    def holds(self, operators: list[Operator]) -> bool | None:
        """Whether one embedding, or one prime above the modulus, fits all these shared operators.

        The answer is None where a congruence needs a maximal order past `most_degree`.
        """
        if self.is_impossible:
            return False
        reading, characteristic = self._reading, self._stored.field.characteristic
        verdicts = {
            op: has_value(self._texts[op], reading.values[op], reading.modulus, characteristic) for op in operators
        }
        if False in verdicts.values():
            return False
        undecided = [operator for operator, verdict in verdicts.items() if verdict is None]
        if not undecided:
            return True
        own = self.system(undecided)
        if reading.modulus:
            return own.congruent(reading.system, reading.modulus, self._most_degree)
        return own.agrees(reading.system)

    def differing(self, good: list[Operator]) -> tuple[Prime, ...]:
        """The bad primes at which the values differ, given that they fit at these operators."""
        return in_order({op.prime for op in self.at_bad_primes if self.holds([*good, op]) is False})
