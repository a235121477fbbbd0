"""What typed text says of a system of eigenvalues. A bare list may be read in more than one way."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import flint

from welltempered.arithmetic.labels import Prime, in_order
from welltempered.arithmetic.numbers import primes as rational_primes
from welltempered.errors import RequestError
from welltempered.family import Family, Operator
from welltempered.reading.eigenvalues import STORED_LETTERS, Entry, Expansion, TypedValues, read_values
from welltempered.reading.expressions import Node, free_names
from welltempered.reading.layouts import LABEL
from welltempered.reading.ranges import Ranges
from welltempered.reading.typed import naming, shown, whole_number
from welltempered.systems.hecke_fields import HeckeField
from welltempered.systems.systems import HeckeSystem
from welltempered.systems.typed.factors import euler_eigenvalues, variable_of, without_inverse
from welltempered.systems.typed.numbers import Numbers, numbers_for
from welltempered.systems.typed.series import is_series
from welltempered.systems.written import ONE, Element, X, by_power

MOST_PRIMES = 200  # further ones are not read
MOST_TERMS = 2000  # of a q-expansion
MOST_TRACES = 200  # the last a_n whose trace to Q is read
LARGEST_PRIME_MODULUS = 2**53

# A number; a range of integers; or a text in the y and z of the stored entry, which is compared as it is written.
Value = Element | Ranges | str


def is_small_prime(modulus: int | None) -> bool:
    """Whether congruences are taken at a prime above this modulus. Modulo any other, only integers are compared."""
    return modulus is not None and modulus < LARGEST_PRIME_MODULUS and bool(flint.fmpz(modulus).is_prime())


def is_prime_label(label: str) -> bool:
    """Whether a text is a prime number, or the label of an ideal whose norm is a prime power."""
    if not re.fullmatch(LABEL, label):
        return False
    norm = flint.fmpz(Prime(label).norm)
    return len(norm.factor()) == 1 if Prime(label).is_ideal else bool(norm.is_prime())


def _no_generators(typed: str) -> str:
    raise RequestError(f"{shown(typed)} is not a prime: give a number, or the label of an ideal such as 5.1")


@dataclass(frozen=True)
class Setting:
    """What is known of a text besides its values."""

    primes: Sequence[str] = ()  # those of a bare list
    default_primes: Callable[[], Iterable[str]] | None = None  # the same where none are given; else 2, 3, 5, ...
    bad_primes: Collection[str] = ()  # a bare list may leave them out
    letters: str = ""  # defines the letters in the values
    modulus: object = None
    prime_named: Callable[[str], str] = _no_generators  # the label of the prime with a typed generator
    is_wide: bool = False  # whether the values may also be traces to Q, or be known only by the norms of their primes

    @property
    def is_rational(self) -> bool:
        """Whether a bare list is at 2, 3, 5, ... only because nothing else was said."""
        return not self.primes and self.default_primes is None

    def ahead(self, without: Collection[str] = ()) -> Iterator[str]:
        """The primes of a bare list. An error follows the last of those that were given."""
        default = self.default_primes() if self.default_primes else map(str, rational_primes())
        yield from self.primes or (prime for prime in default if prime not in without)
        raise RequestError("there are more values than primes: give a prime for each, or none at all")


@dataclass(frozen=True, eq=False)
class Reading:
    """One way to read a text: a value for each of some operators. An Euler factor has become its a(l,k)."""

    kind: str  # says how, for the user
    numbers: Numbers  # the field of the values, within the complex numbers
    values: dict[Operator, Value]
    rank: int | None = None  # the degree of the Euler factors, if those were given
    modulus: int | None = None
    notes: list[str] = field(default_factory=list)
    traced_degree: int | None = None  # where the values are the traces to Q of the a_n, that of a_1
    is_by_norm: bool = False  # then the labels of the primes of one norm only count the values

    @cached_property
    def exact(self) -> dict[Operator, Element]:
        """The values that are numbers."""
        return {operator: a for operator, a in self.values.items() if isinstance(a, Element)}

    @cached_property
    def system(self) -> HeckeSystem:
        """The system of the values that are numbers. Of its family, at most the rank is known."""
        return system_in(self.numbers, self.exact, self.rank)

    @cached_property
    def primes(self) -> tuple[Prime, ...]:
        """The primes at which some a(l,k) or U(l,k) is given, in order."""
        return in_order({operator.prime for operator in self.values if operator.kind in ("T", "U")})

    @property
    def operators(self) -> list[Operator]:
        """The operators that have a value, in order."""
        return list(self.values)

    @property
    def are_integers(self) -> bool:
        """Whether all its numbers are whole."""
        return all(a.is_constant() and a[0, 0, 0].q == 1 for a in self.exact.values())

    @property
    def has_only_eigenvalues(self) -> bool:
        """Whether it has nothing but exact a(l,k), as a twist needs."""
        return all(operator.kind == "T" and operator in self.exact for operator in self.values)

    @cached_property
    def most_norm(self) -> int:
        """A bound on the norms of the primes that it speaks of."""
        return max((operator.norm for operator in self.values if operator.kind in ("T", "U", "Tm")), default=1)

    def minimal_polynomial(self, operator: Operator) -> flint.fmpq_poly:
        """The minimal polynomial over Q of the value of this operator."""
        return _minimal_polynomial(self.system.hecke_field, self.system.texts[operator])

    @cached_property
    def description(self) -> str:
        """How the text was read, such as "traces, at the 5 primes from 2 to 11"."""
        parts, primes = [self.kind], self.primes
        if self.is_by_norm and primes:
            parts.append(f"at {len(primes)} primes with norms from {primes[0].norm} to {primes[-1].norm}")
        elif len(primes) > 3:
            parts.append(f"at the {len(primes)} primes from {primes[0]} to {primes[-1]}")
        elif primes:
            parts.append(f"at the {'primes' if primes[1:] else 'prime'} {', '.join(primes)}")
        if any(isinstance(value, str) for value in self.values.values()):
            parts.append("with y and z as each entry writes them")
        return ", ".join(parts + self.notes)

    def without(self, primes: Collection[str]) -> "Reading":
        """The reading without its values at some primes."""
        return replace(self, values={op: a for op, a in self.values.items() if op.prime not in primes})


@lru_cache(maxsize=256)
def _minimal_polynomial(field: HeckeField, text: str) -> flint.fmpq_poly:
    return field.written.minimal_polynomial(text)


def system_in(numbers: Numbers, values: dict[Operator, Element], rank: int | None = None) -> HeckeSystem:
    """The system with these values in a typed field."""
    texts = {operator: str(a) for operator, a in values.items()}
    return HeckeSystem.from_texts(Family(rank or 1), HeckeField.from_text(1, str(numbers.polynomial)), texts)


def _at_primes(coefficients: Sequence[Value | None]) -> dict[Operator, Value]:
    """The traces among a_1, a_2, a_3, ..."""
    listed = enumerate(coefficients, 1)
    return {Operator(str(n), 1): a for n, a in listed if a is not None and flint.fmpz(n).is_prime()}


def _of_traces_to_q(numbers: Numbers, traces: Mapping[int, Value | None]) -> Reading | None:
    """The reading of integers as the traces of the a_n with these n. None unless that of a_1 is a degree above 1."""
    known = {n: a for n, a in traces.items() if a is not None and 0 < n <= MOST_TRACES}
    if not all(isinstance(a, Element) and a.is_constant() and a[0, 0, 0].q == 1 for a in known.values()):
        return None
    first = known.pop(1, None)
    if not isinstance(first, Element) or first[0, 0, 0] < 2 or not known:
        return None
    values = {Operator(str(n), *((1, "T") if flint.fmpz(n).is_prime() else (0, "Tm"))): a for n, a in known.items()}
    return Reading(f"the traces to Q of a_1 to a_{max(known)}", numbers, values, traced_degree=int(first[0, 0, 0].p))


def _of_expansion(expansion: Expansion, definitions: list[str], is_wide: bool) -> Reading:
    numbers = numbers_for([expansion.series], definitions, expansion.variable)
    coefficients = by_power(numbers.value(expansion.series, {expansion.variable: X}), X)
    zeros = [0 * ONE] * (min(expansion.length or 0, MOST_TERMS) - len(coefficients))
    if is_wide and coefficients[0] == 0 and (traces := _of_traces_to_q(numbers, dict(enumerate(coefficients + zeros)))):
        return traces
    if coefficients[:2] != [0, 1]:
        raise RequestError("a q-expansion must start with q, as that of a normalised cusp form does")
    return Reading("a q-expansion", numbers, _at_primes(coefficients[1:] + zeros))


class _Entries:
    """The entries of a text with their values, which lie in one field."""

    def __init__(self, typed: TypedValues, setting: Setting) -> None:
        self._setting, self._entries, self._has_definitions = setting, typed.entries, bool(typed.definitions)
        nodes = [without_inverse(entry.value) for entry in typed.entries if isinstance(entry.value, Node)]
        self._variable = variable_of(nodes, typed.definitions)
        exact = [node for node in nodes if not self._is_as_written(node)]
        self.numbers = numbers_for(exact, typed.definitions, self._variable)
        self._values = [self._value(entry) for entry in typed.entries]
        if all(value is None for value in self._values):
            where = f", from {typed.entries[0].place} on" if typed.entries else ""
            raise RequestError(f"there are no values{where}: paste traces such as [-2, -1, 1, -2], or Euler factors")

    def _is_as_written(self, node: Node) -> bool:
        names = free_names(node)
        return bool(names) and names <= STORED_LETTERS and not self._has_definitions and not self._variable

    def _value(self, entry: Entry) -> Value | None:
        if not isinstance(entry.value, Node):
            return entry.value
        if self._is_as_written(entry.value):
            return entry.text.replace(" ", "")
        with naming(entry.place):
            return self.numbers.value(without_inverse(entry.value), {self._variable: X} if self._variable else {})

    def _operator(self, entry: Entry) -> Operator:
        """That of an entry with a key. An index that is no prime stands for T_m, or for the coefficient a_m."""
        key = entry.key
        assert key is not None
        if key.kind in ("diamond", "matrix"):
            return Operator(key.index, 0, key.kind)
        index = key.index.lstrip("0") or "0"
        if not re.fullmatch(LABEL, index):
            index = self._setting.prime_named(key.index)
        if is_prime_label(index):
            return Operator(index, key.k or 1, "U" if key.kind == "U" else "T")
        is_coefficient = key.kind == "T" and key.k is None
        has_first = any(each.key and each.key.index == "1" for each in self._entries[:2])
        if self._variable or not (is_coefficient or (key.kind == "row" and key.k == 1 and has_first)):
            raise RequestError(f"{index} is not a prime: give the values at primes, or all of a_1, a_2, a_3, ...")
        return Operator(index, 0, "Tm")

    def _keyed(self) -> dict[Operator, Value]:
        values: dict[Operator, Value] = {}
        places: dict[Operator, str] = {}
        for entry, value in zip(self._entries, self._values, strict=True):
            if entry.key is None:
                continue
            with naming(entry.place):
                operator = self._operator(entry)
                if value is None or not self._says_more(entry, operator, value):
                    continue
                if str(values.setdefault(operator, value)) != str(value):
                    raise RequestError(
                        f"there are two values at {operator.prime}, also at {places[operator]}: keep one"
                    )
            places[operator] = entry.place
        return values

    def _says_more(self, entry: Entry, operator: Operator, value: Value) -> bool:
        """Whether a value is compared. a_0 and a_1 are those of every form, and a table of all a_n gives its primes."""
        if operator.kind != "Tm":
            return True
        if operator.prime in ("0", "1", "1.1"):
            if str(value) != str(operator.norm):
                raise RequestError(f"a_{operator.prime} must be {operator.norm}, as in a normalised cusp form")
            return False
        return entry.key is not None and entry.key.kind != "row"

    def _of_factors(self) -> Reading:
        factors = []
        for entry, value in zip(self._entries, self._values, strict=True):
            with naming(entry.place):
                if isinstance(value, Ranges | str):
                    raise RequestError(f"{shown(entry.text)} is no Euler factor, and others are")
                if not entry.is_gap:
                    factors.append((entry.place, self._operator(entry).prime if entry.key else None, value))
        setting = self._setting
        values, rank = euler_eigenvalues(self.numbers, factors[:MOST_PRIMES], setting.ahead(), setting.is_rational)
        return Reading(f"Euler factors of degree {rank}", self.numbers, dict(values), rank)

    def _of_traces(self, values: list[Value | None], remark: str) -> Iterator[Reading]:
        ahead = self._setting.ahead()
        listed = zip(values[:MOST_PRIMES], ahead, strict=False)
        traces = {Operator(prime, 1): a for a, prime in listed if a is not None}
        if len(values) < min(len(self._setting.primes), MOST_PRIMES):
            raise RequestError(f"there are more primes than the {len(values)} values: give one for each")
        yield Reading(f"traces{remark}", self.numbers, traces)
        listed = zip(values[:MOST_PRIMES], self._setting.ahead(self._setting.bad_primes), strict=False)
        shifted = {Operator(prime, 1): a for a, prime in listed if a is not None}
        if shifted.keys() != traces.keys():
            yield Reading(f"traces without the bad primes{remark}", self.numbers, shifted)

    def _of_list(self, values: list[Value | None], modulus: int | None, remark: str = "") -> Iterator[Reading]:
        """A list may hold the a_n or the a_p. In a long one, being multiplicative decides."""
        series = values[1:] if str(values[0]) == "0" else values
        numbers = [a if isinstance(a, Element) else None for a in series]
        verdict = is_series(self.numbers, numbers, modulus) if self._setting.is_rational else "no"
        if verdict != "no":
            yield Reading(f"the coefficients a_1 to a_{len(series)}{remark}", self.numbers, _at_primes(series))
        if verdict != "yes":
            yield from self._of_traces(values, remark)
        may_be_traced = self._setting.is_wide and self._setting.is_rational and not modulus
        if may_be_traced and (traces := _of_traces_to_q(self.numbers, dict(enumerate(series, 1)))):
            yield traces

    def _of_column(self, modulus: int | None) -> Iterator[Reading]:
        """An empty line may stand for a prime that is left out, or for nothing. Given primes tell which."""
        gaps = [entry.place for entry in self._entries if entry.is_gap]
        closed = [a for entry, a in zip(self._entries, self._values, strict=True) if not entry.is_gap]
        if not gaps or self._setting.primes:
            yield from self._of_list(closed if len(closed) == len(self._setting.primes) else self._values, modulus)
            return
        where = gaps[0] if len(gaps) == 1 else "the empty lines"
        yield from self._of_list(self._values, modulus, f" with no value in {where}")
        yield from self._of_list(closed, modulus, f" without {where}")

    def _by_norm(self, norms: list[int]) -> Reading | None:
        """The reading of rows as pairs of a norm and a trace. Without a ring, two norms must be no single primes."""
        if any(entry.key and (entry.key.kind, entry.key.k) != ("row", 1) for entry in self._entries):
            return None
        if not all(is_prime_label(f"{norm}.1") for norm in norms):
            return None
        single_primes = {norm for norm in norms if is_prime_label(str(norm))}
        if self._setting.default_primes is None and len(norms) - len(single_primes) < 2:
            return None
        counts, values = Counter[int](), {}
        for norm, value in zip(norms, self._values, strict=True):
            if value is not None:
                counts[norm] += 1
                values[Operator(f"{norm}.{counts[norm]}", 1)] = value
        return Reading("pairs of a norm and a trace", self.numbers, values, is_by_norm=True)

    def _of_whole_numbers(self, modulus: int | None) -> Reading | None:
        """Where every key is a number: the values by norm, or the traces to Q, if they can only be that."""
        indices = [entry.key.index if entry.key else "" for entry in self._entries]
        if not self._setting.is_wide or not all(re.fullmatch("[1-9][0-9]{0,14}", index) for index in indices):
            return None
        numbers = list(map(int, indices))
        if numbers[0] > 1:
            return self._by_norm(numbers)
        if modulus or len(set(numbers)) < len(numbers) or not self._setting.is_rational:
            return None
        return _of_traces_to_q(self.numbers, dict(zip(numbers, self._values, strict=True)))

    def readings(self, modulus: int | None) -> Iterable[Reading]:
        """All the ways to read them."""
        has_keys = any(entry.key for entry in self._entries)
        if has_keys and self._setting.primes:
            raise RequestError("the values name their primes already: give no others")
        if self._variable:
            return [self._of_factors()]
        if not has_keys:
            return self._of_column(modulus)
        if reading := self._of_whole_numbers(modulus):
            return [reading]
        values = self._keyed()
        are_traces = all(operator == Operator(operator.prime, 1) for operator in values)
        return [Reading("traces" if are_traces else "eigenvalues", self.numbers, values)]


def one_modulus(typed: Iterable[object]) -> int | None:
    """The modulus that some flags and clauses give, if any does. They must agree."""
    moduli = {whole_number(each, "the modulus", least=2) for each in typed if each not in ("", None)}
    if len(moduli) > 1:
        raise RequestError("two moduli are given: keep one")
    return min(moduli, default=None)


def _finished(reading: Reading, modulus: int | None, notes: list[str]) -> Reading:
    """The reading at its first primes, in order, once its values are checked."""
    if len({prime.is_ideal for prime in reading.primes}) > 1:
        raise RequestError("over Z a prime is a number, and over a number field it is a label such as 5.1")
    if modulus and (loose := [operator for operator in reading.values if operator not in reading.exact]):
        raise RequestError(
            f"{loose[0].label} has no single number to take modulo {shown(modulus)}; say what y and z are, "
            "as in a_2 = y + 1 where y^2 - y - 1 = 0"
        )
    if modulus and not is_small_prime(modulus) and not reading.are_integers:
        raise RequestError(f"the modulus {shown(modulus)} is not a prime below 2^53, so the values must be integers")
    kept = reading.without(set(reading.primes[MOST_PRIMES:])).values
    for operator in kept.keys() & reading.exact.keys():
        reading.numbers.check_conjugates(reading.exact[operator])
    values = {operator: kept[operator] for operator in sorted(kept, key=lambda operator: operator.sort_key)}
    return replace(reading, values=values, modulus=modulus, notes=notes)


def readings_of(text: str, setting: Setting | None = None) -> list[Reading]:
    """All the ways to read a text. One that says only a_1 = 1 has a reading without values.

    >>> [each.description for each in readings_of("[1, -2, -1, 2, 1]")]
    ['the coefficients a_1 to a_5, at the primes 2, 3, 5', 'traces, at the 5 primes from 2 to 11']
    """
    setting = setting or Setting()
    typed = read_values(text, is_prime_label, setting.letters)
    if typed.expansion:
        reading = _of_expansion(typed.expansion, typed.definitions, setting.is_wide)
        modulus = one_modulus([setting.modulus, *typed.moduli, *reading.numbers.moduli])
        return [_finished(reading, modulus, typed.notes)]
    entries = _Entries(typed, setting)
    modulus = one_modulus([setting.modulus, *typed.moduli, *entries.numbers.moduli])
    return [_finished(reading, modulus, typed.notes) for reading in entries.readings(modulus)]
