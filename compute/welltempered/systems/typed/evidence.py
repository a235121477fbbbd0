"""What someone knows of a form: traces or Euler factors, read from the text that a program or a paper gives."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import comb, gcd

import flint

from welltempered.errors import RequestError
from welltempered.family import Operator
from welltempered.reading.expressions import Node, expression, free_names
from welltempered.reading.tables import NO_VALUE, Item, rows_of
from welltempered.reading.typed import plain, shown, whole_number
from welltempered.systems.comparing import System
from welltempered.systems.typed.numbers import Numbers
from welltempered.systems.written import ONE, Element, X, by_power, value_field

Key = tuple[str, int]  # l and k
Primes = Callable[[], Iterable[str]]  # those to which the values of a bare list belong

MOST_PRIMES = 200  # further ones are not read
_MOST_RANK = 12
_LABEL = r"[0-9]{1,15}(?:\.[1-9][0-9]{0,3})?"
_KEY = re.compile(
    rf"""(?: [A-Za-z\\]+ _? [({{\[]? | [pl] \s? = \s? )? (?P<prime>{_LABEL}) (?: \s?,\s? (?P<k>[0-9]{{1,2}}) )? [)}}\]]?
         (?: \s? \([A-Za-z]\) )? \s? (?: :=? | => | -> | ==? | ≡ ) \s? (?P<value>.*)""",
    re.VERBOSE,
)
_MODULUS = re.compile(r"[,;]?\s*\(?\\?\bp?mod(?:ulo)?\s*\{?([0-9^]+)\}?\)?\s*$", re.IGNORECASE)
_TAIL = re.compile(r"\+ ?(?:O\(q(?:\^\{?([0-9]{1,9})\}?)?\)|\.\.\.|\\[cl]?dots|⋯)\$?$")
_HEADING = re.compile(r"(?!(?:I|i|bad|None|NA|nan|null)$)[$\\]*[A-Za-zℓ][^-+*/^=:]*")
_VARIABLES = ("X", "T", "x", "t")


@dataclass(frozen=True, eq=False)
class Evidence:
    """One way to read the text. An Euler factor has been turned into its a(l,k)."""

    reading: str  # says how, for the user
    numbers: Numbers
    values: dict[Key, Element]
    rank: int | None = None  # that of the Euler factors
    modulus: int | None = None

    @property
    def primes(self) -> list[str]:
        return list(dict.fromkeys(prime for prime, _ in self.values))

    def system(self, keys: Iterable[Key]) -> System:
        return System(1, str(self.numbers.polynomial), tuple(str(self.values[key]) for key in keys))


def norm_of(prime: str) -> int:
    return Operator(prime, 0).norm


def without_clauses(text: str) -> tuple[str, list[str], str]:
    """The values, the definitions after `where`, and the modulus after `mod`.

    >>> without_clauses("a_2 = a + 1 mod 5, where a^2 = 2")
    ('a_2 = a + 1', ['a^2 = 2'], '5')
    """
    modulus, definitions = "", []
    for _ in range(2):
        if found := _MODULUS.search(text[-200:]):
            text, modulus = text[: len(text) - len(found[0])], found[1]
        if found := re.search(r"(?i)\b(?:where|with)\s+(.+)", text):
            definitions.append(found[1])
            text = text[: found.start()].rstrip(",; ") + text[found.end() :]
    return text, definitions, modulus


def numbers_for(nodes: Sequence[Node], definitions: Iterable[str], variable: str | None = None) -> Numbers:
    """Sage names a field by a polynomial in x, whatever its generator is called, so one unknown letter may differ."""
    numbers = Numbers()
    listed = [part for each in definitions for part in re.split(r",(?![^()]*\))|;| and ", plain(each)) if part.strip()]
    used = set().union(*map(free_names, nodes)) - {variable}
    for part in listed:
        part = re.sub(r"(?i)^.*(?:polynomial|root of)| over .*$|(?<![.])\.$", "", part)
        numbers.define(part, next(iter(used)) if len(listed) == len(used) == 1 else None)
    numbers.prepare(nodes)
    return numbers


def _is_prime(label: str) -> bool:
    """Over a number field, whether its norm is a prime power."""
    factors = flint.fmpz(norm_of(label)).factor() if re.fullmatch(_LABEL, label) else []
    return len(factors) == 1 and ("." in label or factors[0][1] == 1)


def _are_keys(cells: Sequence[Item]) -> bool:
    """Whether they are distinct primes, or 1, 2, 3, ..."""
    labels = [cell for cell in cells if isinstance(cell, str)]
    is_count = labels == list(map(str, range(1, len(labels) + 1))) and len(labels) > 2
    return len(set(labels)) == len(cells) and (is_count or all(map(_is_prime, labels)))


def _is_heading(item: Item) -> bool:
    return isinstance(item, str) and bool(_HEADING.fullmatch(item))


def _items(text: str, has_letters: bool) -> list[Item]:
    """The entries of the list, without the headings of a table."""
    rows = rows_of(re.sub(r"^\s*[A-Za-z_]+\s*:?=\s*(?=\[)", "", text))
    while (
        len(rows) > 1
        and all(map(_is_heading, rows[0]))
        and not (has_letters and len(str(rows[0][0])) == len(rows[0]) == 1)
    ):
        rows.pop(0)
    if len(rows) == 1 and len(rows[0]) == 1 and isinstance(rows[0][0], list):
        items = rows[0][0]
    elif len(rows) == 1 or all(_KEY.fullmatch(str(cell)) for row in rows for cell in row):
        items = [cell for row in rows for cell in row]
    else:
        items = [row if row[1:] else row[0] for row in rows]
    if len(items) == 2 and isinstance(first := items[0], list) and isinstance(second := items[1], list):
        # A row of primes above a row of values, perhaps with a heading before each.
        start = int(bool(first) and _is_heading(first[0]))
        if len(first) - start > 2 and _are_keys(first[start:]):
            if len(first) != len(second):
                raise RequestError(f"there are {len(first) - start} primes and {len(second) - start} values")
            return [list(pair) for pair in zip(first[start:], second[start:], strict=True)]
    is_wrapped = len(rows) > 1 and all(isinstance(cell, str) for row in rows for cell in row) and len(rows[0]) > 6
    return [cell for row in rows for cell in row] if is_wrapped and not _are_keys([row[0] for row in rows]) else items


def _entries(items: list[Item]) -> list[tuple[str | None, int, Item]]:
    """The prime where it is given, k, and the value: a text, or the coefficients of an Euler factor."""
    keyed = [_KEY.fullmatch(item) if isinstance(item, str) else None for item in items]
    if all(keyed):
        return [(key["prime"], int(key["k"] or 1), rows_of(key["value"] or "*")[0][0]) for key in keyed if key]
    if any(keyed):
        raise RequestError(f"{shown(items[keyed.index(None)])} does not name its prime, and others do")
    rows = [item for item in items if isinstance(item, list) and item]
    if rows and not all(row[0] == "1" for row in rows):
        if len(rows) < len(items) or not _are_keys([row[0] for row in rows]):
            raise RequestError(
                "the rows neither start with distinct primes, as [2, -2] does, nor with 1, as the coefficients of an "
                "Euler factor do"
            )
        return [(str(row[0]), k, cell) for row in rows for k, cell in enumerate(row[1:], 1)]
    return [(None, 1, item) for item in items]


def _node(item: Item) -> Node | None:
    """Coefficients become a polynomial in X. PARI gives an Euler factor as 1/P."""
    if isinstance(item, list):
        if not all(isinstance(cell, str) for cell in item):
            raise RequestError("a list lies too deep within others: give one value or one Euler factor for each prime")
        return ("+", ("number", 0), *(("*", expression(str(c)), ("^", ("name", "X"), i)) for i, c in enumerate(item)))
    if item in NO_VALUE:
        return None
    node = expression(item)
    inverse = node[2] if node[:2] == ("*", ("number", 1)) and len(node) == 3 else node
    return inverse[1] if inverse[0] == "/" and free_names(inverse) & set(_VARIABLES) else node


def _variable(nodes: Sequence[Node], definitions: Sequence[str]) -> str | None:
    """That of the Euler factors."""
    names = set().union(*map(free_names, nodes))
    defined = set(re.findall(r"[A-Za-z]\w*", " ".join(definitions))) if len(names) < 2 else set()
    return next((name for name in (*_VARIABLES, *["gen"] * (not definitions)) if name in names - defined), None)


def _prime_under(numbers: Numbers, top: Element) -> str | None:
    """The prime of an Euler factor over Q, from its determinant."""
    size = abs(value_field(1, str(numbers.polynomial)).norm(X - top)[0])
    if size.q != 1 or size.p.bit_length() > 4000:
        return None
    return next((str(p) for p, e in size.p.factor_smooth(14) if p < 10**4 and size.p == p**e), None)


def _factor_values(prime: str, coefficients: list[Element]) -> dict[Key, Element]:
    """The inverse of the sum over k of (-1)^k l^(k(k-1)/2) a(l,k) X^k."""
    own = enumerate([*coefficients[1:], *[0 * ONE] * (len(coefficients) == 1)], 1)
    return {(prime, k): c * (-1) ** k / norm_of(prime) ** comb(k, 2) for k, c in own}


def _euler_factors(
    numbers: Numbers, entries: Sequence[tuple[str | None, Element | None]], primes: Primes, is_default: bool
) -> tuple[dict[Key, Element], int]:
    """A factor of lower degree is at a bad prime, and only its trace is kept."""
    factors: dict[str, list[Element]] = {}
    ahead = iter(primes())
    for given, value in entries:
        coefficients = by_power(value, X) if value is not None else []
        if coefficients and coefficients[0] != 1:
            if coefficients[-1] != 1:
                raise RequestError("an Euler factor needs the constant term 1, or else to be monic")
            coefficients.reverse()
        prime = given or _next(ahead)
        if not given and is_default and len(coefficients) > 2 and (own := _prime_under(numbers, coefficients[-1])):
            if int(own) < int(prime):
                raise RequestError(f"the Euler factor at {own} is out of order: give each with its prime, as [2, ...]")
            prime = prime if own == prime else next(each for each in ahead if each == own)
        if prime in factors:
            raise RequestError(f"there are two Euler factors at {prime}: keep one")
        if coefficients:
            factors[prime] = coefficients
    rank = max(map(len, factors.values())) - 1
    if rank > _MOST_RANK:
        raise RequestError(f"an Euler factor has degree {rank}: the limit is {_MOST_RANK}")
    kept = ((prime, own if len(own) > rank else own[:2]) for prime, own in factors.items())
    return {key: a for prime, own in kept for key, a in _factor_values(prime, own).items()}, rank


def _are_rational(primes: Primes, is_default: bool) -> bool:
    """Whether a bare list is at 2, 3, 5, ... only because nothing else was said."""
    return is_default and next(iter(primes())) == "2"


def _next(primes: Iterator[str]) -> str:
    if (prime := next(primes, None)) is None:
        raise RequestError("there are more values than primes: give a prime for each, or none at all")
    return prime


def _at_primes(coefficients: Sequence[Element | None]) -> dict[Key, Element]:
    """From a_1, a_2, a_3, ..."""
    listed = enumerate(coefficients, 1)
    return {(str(n), 1): a for n, a in listed if a is not None and flint.fmpz(n).is_prime()}


def _is_multiplicative(numbers: Numbers, coefficients: Sequence[Element | None]) -> bool:
    a = {n: value for n, value in enumerate(coefficients, 1) if value is not None}
    pairs = ((m, n) for m in (2, 3, 4, 5) for n in a if gcd(m, n) == 1 and m in a and m * n in a)
    return a.get(1) == 1 and all(numbers.times(a[m], a[n]) == a[m * n] for m, n in pairs)


def _bare(
    numbers: Numbers, values: list[Element | None], primes: Primes, is_default: bool
) -> Iterator[tuple[str, dict]]:
    """A list may hold the a_n or the a_p. From a_10 on, being multiplicative decides."""
    series = values[1:] if values[0] == 0 else values
    if _are_rational(primes, is_default) and len(series) > 1 and _is_multiplicative(numbers, series):
        yield f"the coefficients a_1 to a_{len(series)}", _at_primes(series)
        if len(series) >= 10 and series[1] != 0 and any(a not in (0, 1) for a in series):
            return
    ahead = iter(primes())
    listed = [(_next(ahead), a) for a in values[:MOST_PRIMES]]
    if not is_default and len(values) <= MOST_PRIMES and next(ahead, None):
        raise RequestError(f"there are more primes than the {len(values)} values: give one for each")
    yield "traces", {(prime, 1): a for prime, a in listed if a is not None}


def _expansion(text: str, definitions: list[str]) -> tuple[Numbers, dict[Key, Element]]:
    line = " ".join(str(cell) for row in rows_of(text) for cell in row).rpartition("=")[2]
    tail = _TAIL.search(line)
    node = expression(line[: tail.start()] if tail else line)
    numbers = numbers_for([node], definitions, "q")
    coefficients: list[Element | None] = [*by_power(numbers.value(node, {"q": X}), X)]
    if coefficients[:2] != [0, 1]:
        raise RequestError("a q-expansion must start with q, as that of a normalised cusp form does")
    length = min(int(tail[1]), 2000) if tail and tail[1] else 0
    return numbers, _at_primes((coefficients + [0 * ONE] * (length - len(coefficients)))[1:])


def _readings(text: str, definitions: list[str], primes: Primes, is_default: bool) -> Iterator[tuple]:
    if re.search(r"(?<![A-Za-z_\\])q\^", plain(text[:4000])):
        yield "a q-expansion", *_expansion(text, definitions), None
        return
    entries = _entries(_items(text, bool(definitions)))[: 10 * MOST_PRIMES]
    nodes = [_node(item) for _, _, item in entries]
    if not (present := [node for node in nodes if node]):
        raise RequestError("there are no values: paste traces such as [-2, -1, 1, -2], or Euler factors")
    variable = _variable(present, definitions)
    numbers = numbers_for(present, definitions, variable)
    values = [numbers.value(node, {variable: X} if variable else {}) if node else None for node in nodes]
    given = [prime for prime, _, _ in entries]
    if any(given) and not is_default:
        raise RequestError("the values name their primes already: give no others")
    if wrong := [label for label in given if label and not _is_prime(label) and (variable or "1" not in given)]:
        raise RequestError(f"{wrong[0]} is not a prime: give the values at primes, or all of a_1, a_2, a_3, ...")
    if variable:
        pairs = list(zip(given, values, strict=True))[:MOST_PRIMES]
        found, rank = _euler_factors(numbers, pairs, primes, _are_rational(primes, is_default))
        yield f"Euler factors of degree {rank}", numbers, found, rank
    elif any(given):
        keys = [(str(prime), k) for prime, k, _ in entries]
        if repeated := [a for a, b in pairwise(sorted(keys)) if a == b]:
            raise RequestError(f"there are two values at {repeated[0][0]}: keep one")
        known = {key: a for key, a in zip(keys, values, strict=True) if a is not None and _is_prime(key[0])}
        yield "traces" if all(k == 1 for _, k in known) else "eigenvalues", numbers, known, None
    else:
        yield from ((reading, numbers, found, None) for reading, found in _bare(numbers, values, primes, is_default))


def read_evidence(
    text: str, default_primes: Primes, primes: Sequence[str] = (), field: str = "", modulus: object = None
) -> list[Evidence]:
    """All the ways to read a text. `primes` are those of a bare list, and `field` defines its letters.

    >>> from welltempered.arithmetic.numbers import primes
    >>> [each.reading for each in read_evidence("[1, -2, -1, 2, 1]", lambda: map(str, primes()))]
    ['the coefficients a_1 to a_5, at the primes 2, 3, 5', 'traces, at the 5 primes from 2 to 11']
    """
    text, definitions, typed_modulus = without_clauses(text)
    moduli = {whole_number(each, "the modulus", least=2) for each in (typed_modulus, modulus) if each not in ("", None)}
    found = []
    source: Primes = (lambda: primes) if primes else default_primes
    for reading, numbers, values, rank in _readings(text, definitions + [field] * bool(field), source, not primes):
        if len(moduli := moduli | numbers.moduli) > 1:
            raise RequestError("two moduli are given: keep one")
        order = sorted({prime for prime, _ in values}, key=lambda prime: Operator(prime, 0).sort_key)
        kept = order[:MOST_PRIMES]
        if kept:
            where = f"the {len(kept)} primes from {kept[0]} to {kept[-1]}"
            where = where if kept[3:] else f"the prime{'s' * (len(kept) > 1)} {', '.join(kept)}"
            places = {prime: place for place, prime in enumerate(kept)}
            values = {
                key: values[key]
                for key in sorted(values, key=lambda key: (places.get(key[0], -1), key[1]))
                if key[0] in places
            }
            found.append(Evidence(f"{reading}, at {where}", numbers, values, rank, min(moduli, default=None)))
    if not found:
        raise RequestError("there is no value at a prime: paste traces such as [-2, -1, 1, -2], or Euler factors")
    return found
