"""The box for eigenvalues: `a(2,1) = -2 + sqrt(-11), a(3,1) = 8`, and optionally `mod 5`."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from flint import fmpz

from welltempered.errors import RequestError
from welltempered.family import Operator
from welltempered.reading.expressions import Node, expression, free_names
from welltempered.reading.ranges import Ranges
from welltempered.reading.typed import NUMBER, number, plain, shown, whole_number
from welltempered.systems.comparing import System
from welltempered.systems.typed.evidence import numbers_for, without_clauses
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.search.numbers import read_ranges, within
from welltempered_catalogue.site.search.query import Condition, Sql
from welltempered_db.values import OF_EIGENSPACES, OF_FORMS, OF_REPRESENTATIONS, any_of, is_small_prime, joined

NAME = "Eigenvalues"
MOST = 40
_ACCEPTED = "write them like a(2,1) = -3, a(3,1) = 8, or a_2 = -2 + sqrt(-11), a_3 = -4..-1, U(11,1) = 1, T_10 = 50"
_OPERATOR = re.compile(
    r"""(?<![A-Za-z0-9\\])
        (?: (?P<letter>[aTtUu]) \s? _? \s?
                (?: [({] \s? (?P<prime>[-+*^.\w ]{1,60}?) \s? (?:, \s? (?P<k>[0-9]{1,3}) \s?)? [)}]
                  | (?P<short>[0-9]{1,30}) )
          | T \s? \[ (?P<divisors>[-0-9., ]{1,60}) \]
          | [<⟨] \s? (?P<diamond>[0-9.]{1,30}) \s? [>⟩]
        ) \s? (?:==?|≡|\\equiv)""",
    re.VERBOSE | re.ASCII,
)
_MODULUS = re.compile(r"[,;]? ?\(? ?\\?\bp?mod(?:ulo)? ?\{?([^(){}]*)[)}]?$", re.IGNORECASE)
# For each tab: the table of values, the alias of their owner, and its root order and characteristic.
_PLACES = {
    "forms": (OF_FORMS, "f", "f.character_order", "0"),
    "representations": (OF_REPRESENTATIONS, "r", "r.root_order", "0"),
    "eigenspaces": (OF_EIGENSPACES, "e", "(SELECT root_order FROM spaces WHERE label = e.space)", "e.characteristic"),
}


@dataclass(frozen=True)
class Wanted:
    numbers: dict[Operator, str]  # in y, a root of `polynomial`
    polynomial: str
    others: list[tuple[Operator, Ranges | str]]  # ranges, and texts in the stored y and z
    modulus: int | None

    @property
    def operators(self) -> list[Operator]:
        return [*self.numbers, *(operator for operator, _ in self.others)]

    @property
    def are_integers(self) -> bool:
        return all(re.fullmatch(r"-?[0-9]+", value) for value in self.numbers.values())


def _prime(catalogue: Catalogue, typed: str) -> str:
    """A number, the label of an ideal, or the generator that is stored for one."""
    if re.fullmatch(r"[0-9]{1,18}(\.[0-9]+)?", typed):
        return str(int(typed)) if typed.isdecimal() else typed
    labels = catalogue.column("SELECT DISTINCT label FROM ideals WHERE replace(generator, ' ', '') = ?", typed)
    if len(labels) != 1:
        raise RequestError(f"{NAME}: {shown(typed)} does not name one stored prime; give its label, as in a(5.1,1) = 2")
    return str(labels[0])


def _operator(catalogue: Catalogue, found: re.Match[str]) -> Operator:
    if found["divisors"] or found["diamond"]:
        text = (found["divisors"] or found["diamond"]).replace(" ", "")
        return Operator(text, 0, "matrix" if found["divisors"] else "diamond")
    prime = _prime(catalogue, (found["prime"] or found["short"]).replace(" ", ""))
    kind = "U" if found["letter"] in "Uu" else "T"
    if kind == "T" and not found["k"] and prime.isdecimal():
        kind = "T" if fmpz(prime).is_prime() else "Tm"
    return Operator(prime, int(found["k"] or 1), kind)


def _value(typed: str, is_defined: bool) -> Node | Ranges | str:
    text = typed.replace(" ", "")
    if re.search(r"[0-9] [0-9]", typed):
        raise RequestError("a number has a space in it")
    if re.fullmatch(rf"[-+]?{NUMBER}", text):
        return "number", number(text, NAME)
    # The columns for searching stop at 2^53, so a range has both ends and stays below that.
    if re.fullmatch(r"-?[0-9]{1,15}(\.\.|-)-?[0-9]{1,15}", text):
        return read_ranges(text, NAME)
    node = expression(typed)
    return text if not is_defined and free_names(node) and free_names(node) <= {"y", "z"} else node


def _items(text: str) -> Iterator[tuple[re.Match[str], str]]:
    starts = list(_OPERATOR.finditer(text))
    if not starts or text[: starts[0].start()].strip(",; $"):
        raise RequestError(f"{NAME}: {shown(text)} cannot be read; {_ACCEPTED}")
    if len(starts) > MOST:
        raise RequestError(f"{NAME}: there are too many; the limit is {MOST}")
    ends = pairwise([*(found.start() for found in starts), len(text)])
    for found, (_, end) in zip(starts, ends, strict=True):
        yield found, re.sub(r"(?:[,;$ ]|\band\b)+$", "", text[found.end() : end]).strip()


def read(catalogue: Catalogue, typed: str, typed_modulus: str) -> Wanted:
    text, definitions, modulus = without_clauses(plain(typed))
    moduli = [each for each in (typed_modulus, modulus) if each.strip()]
    if "Mod(" not in text and (ending := _MODULUS.search(text)):
        text, moduli = text[: ending.start()], [*moduli, ending[1]]
    found = {whole_number(each, "Modulo", least=2) for each in moduli}
    items = [(_operator(catalogue, operator), value) for operator, value in _items(text)]
    try:
        values = [(operator, _value(value, bool(definitions))) for operator, value in items]
        nodes = [(operator, value) for operator, value in values if isinstance(value, tuple)]
        numbers = numbers_for([node for _, node in nodes], definitions)
        known = [(operator, str(numbers.value(node))) for operator, node in nodes]
    except RequestError as error:
        raise type(error)(f"{NAME}: {error}; {_ACCEPTED}") from None
    if len(found := found | numbers.moduli) > 1:
        raise RequestError(f"{NAME}: two moduli are given; keep one")
    if len(dict(known)) < len(set(known)):
        raise RequestError(f"{NAME}: an operator is given two values; keep one")
    others = [(operator, value) for operator, value in values if not isinstance(value, tuple)]
    wanted = Wanted(dict(known), str(numbers.polynomial), others, min(found, default=None))
    if found and others:
        raise RequestError(
            f"{NAME}: {others[0][0].label} has no single number to take modulo {wanted.modulus}; say what y and z are, "
            "as in a_2 = y + 1 where y^2 - y - 1 = 0"
        )
    if found and not wanted.are_integers and not is_small_prime(wanted.modulus):
        raise RequestError(
            f"{NAME}: only integers are compared modulo {shown(wanted.modulus)}; give a prime below 2^53"
        )
    return wanted


def conditions(catalogue: Catalogue, wanted: Wanted, tab: str) -> list[Condition]:
    """Each value narrows the search by an index. Where that does not decide, one embedding must fit them all."""
    table, row, order, characteristic = _PLACES.get(tab, _PLACES["eigenspaces"])
    owner, searched = f"{row}.label", None if row != "e" else "eigenspaces"

    def passing(operator: Operator, tests: list[Sql]) -> Condition:
        return Condition(table.of(owner, operator, any_of(tests)), table.owners(operator, tests), searched)

    found = [
        passing(operator, [Sql("v.is_integer = 0 AND replace(v.value, ' ', '') = ?", (value,))])
        if isinstance(value, str)
        else passing(operator, [Sql(f"v.is_integer = 1 AND {within('v.small_value', value)} AND {table.within(0)}")])
        for operator, value in wanted.others
    ]
    typed = System(1, wanted.polynomial, tuple(wanted.numbers.values()))
    narrowing = [
        passing(op, table.tests(catalogue.connection, op, typed.field.minimal_polynomial(value), wanted.modulus))
        for op, value in wanted.numbers.items()
    ]
    if not narrowing or (wanted.are_integers and not is_small_prime(wanted.modulus)):
        return found + narrowing
    first = joined((each.check for each in narrowing), "AND")
    values = joined((table.of(owner, operator, Sql("v.value")) for operator in wanted.numbers), "|| ',' ||")
    call = f"fits(?, ?, {order}, {row}.field_polynomial, {characteristic}, {values.text}, {owner})"
    parameters = (*first.parameters, json.dumps(typed), wanted.modulus, *values.parameters)
    deciding = Condition(Sql(f"CASE WHEN {first.text} THEN {call} END", parameters), None, searched)
    return [*found, *(Condition(Sql("1"), each.source, searched) for each in narrowing), deciding]


def remarks(wanted: Wanted, tab: str) -> Iterator[str]:
    if is_small_prime(wanted.modulus):
        yield f"The congruences hold modulo one prime of the Hecke field above {wanted.modulus}."
    elif wanted.modulus:
        yield f"Only eigenvalues that are integers are compared modulo {wanted.modulus}."
    elif not wanted.are_integers:
        yield "The values are compared under every embedding, in characteristic 0."
    if any(isinstance(value, Ranges) for _, value in wanted.others):
        yield "A range finds eigenvalues that are integers, in characteristic 0."
    if any(isinstance(value, str) for _, value in wanted.others):
        yield "A value with y or z in it is compared as it is written, and not with conjugates."
    if tab == "representations":
        yield "Traces are stored at the primes below 30, in fields up to degree 24."
