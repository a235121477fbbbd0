"""The one grammar for typed eigenvalues, for search and `identify`: text to entries, with no mathematics.

A text names its operators (`a_2 = -2, U(11,1) = 1`), or is a list or a table, or is a q-expansion. It may have clauses
that define letters (`where a^2 = 2`) and give a modulus (`mod 5`).
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

from welltempered.errors import RequestError
from welltempered.reading.expressions import Node, expression, polynomial
from welltempered.reading.layouts import RELATION, Cell, layout_of
from welltempered.reading.ranges import Ranges, parse_ranges
from welltempered.reading.tables import Item, Line, is_no_value, item_of, lines_of
from welltempered.reading.typed import NUMBER, naming, number, plain, shown

MOST_ENTRIES = 2000  # further ones are not read
FACTOR_VARIABLES = ("X", "T", "x", "t")
STORED_LETTERS = frozenset("yz")

_NAMES_OF_VALUES = ("a", "ap", "t", "b", "c", "tr", "trace", "lambda", "λ", "l", "p", "f", "h", "e", "q")
_OPERATOR = re.compile(
    rf"""(?<![\w\\])
        (?: \\? (?P<letters>[^\W\d_]{{1,20}}) (?: [ ]?_[ ]? | (?<=\b[aTU])[ ] )?
                (?: [({{\[] [ ]? (?P<index>[-+*^.\w ]{{1,60}}?) [ ]? (?:,[ ]? (?P<k>[0-9]{{1,3}}) [ ]?)? [)}}\]]
                  | (?P<digits>[0-9]{{1,30}}(?:\.[0-9]{{1,4}})?) )
                (?:[ ]?\([A-Za-z]\))?
          | [<⟨] [ ]? (?P<diamond>[0-9.]{{1,30}}) [ ]? [>⟩]
        ) [ $]* {RELATION}""",
    re.VERBOSE,
)
_OPERATOR_OR_MATRIX = re.compile(
    rf"\bT[ ]?\[(?P<divisors>[-0-9. ]{{1,30}},[-0-9., ]{{1,60}})\][ ]?{RELATION} | {_OPERATOR.pattern}", re.VERBOSE
)
_PRIME_THEN_VALUE = re.compile(r"\b[pl] ?= ?([0-9.]+)[,;:& ]+a_?\(?[pl]\)? ?=")
_MODULUS = r"\\?\b[pb]?mod(?:ulo)? ?(?:\{([0-9^]+)\}|([0-9^]+)(?![\w.]))"
_MODULUS_CLAUSE = re.compile(rf"\( ?{_MODULUS} ?\)|{_MODULUS}", re.IGNORECASE)
_DEFINING_CLAUSE = re.compile(r"(?:Number Field in \w+ )?\b(?:where|with) (.+)", re.IGNORECASE)
_SERIES_END = re.compile(r"\+ ?(?:O\((?P<variable>[a-z])(?:\^\{?(?P<length>[0-9]{1,9})\}?)?\)|\.\.\.|\\[cl]?dots|⋯)")
_RANGE = re.compile(r"-?[0-9]{1,15}(?:\.\.|-)-?[0-9]{1,15}")  # the columns for searching stop at 2^53


@dataclass(frozen=True)
class Key:
    """What a value belongs to. A "row" is that of a table or a dictionary, which names no operator."""

    kind: Literal["T", "U", "diamond", "matrix", "row"]
    index: str  # a number, the label of an ideal, or its generator; for a matrix, its elementary divisors
    k: int | None = None


@dataclass(frozen=True)
class Entry:
    """A typed value: a number, an Euler factor or a range; None where it is marked as missing."""

    place: str  # for messages: "line 3", "item 3" or "a_5"
    key: Key | None
    value: Node | Ranges | None
    text: str = ""
    is_gap: bool = False  # an empty line of a column, which may or may not stand for a prime


@dataclass(frozen=True)
class Expansion:
    """A q-expansion, whose coefficients are known below `length` if that is given."""

    series: Node
    variable: str
    length: int | None


@dataclass
class TypedValues:
    """All that a text says. It has entries or an expansion."""

    entries: list[Entry] = field(default_factory=list)
    expansion: Expansion | None = None
    definitions: list[str] = field(default_factory=list)  # of letters, one each
    moduli: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # on each choice that was made in reading


def _definitions_in(clause: str) -> Iterator[str]:
    """The equations or polynomials in a clause, without the words that Sage and Magma put around them."""
    for part in re.split(r",(?![^()]{0,2000}\))|;| and ", plain(clause.replace("&", " "))):
        if part.strip():
            yield re.sub(r"(?i)^.*(?:polynomial|root of)| over .*$|(?<![.])\.$", "", part).strip()


def _without_clauses(lines: list[Line], typed: TypedValues) -> list[Line]:
    """The lines that are left when their moduli and definitions have moved to `typed`."""
    left = []
    for line in lines:
        typed.moduli += ["".join(groups) for groups in _MODULUS_CLAUSE.findall(line.text)]
        text = _MODULUS_CLAUSE.sub("", line.text)
        clause = _DEFINING_CLAUSE.search(text)
        if clause and re.search(r"[=^]|polynomial", clause[1]):
            typed.definitions += _definitions_in(clause[1])
            text = text[: clause.start()]
        text = re.sub(r"Cyclotomic Field of order [0-9]+ and degree [0-9]+", "", text)
        if text != line.text:
            text = text.rstrip(",;& ")
        if text:
            left.append(replace(line, text=text))
    return left


def _last_output(lines: list[Line], typed: TypedValues) -> list[Line]:
    """The lines in which a session's last command prints all the values. The primes may be the list before."""
    last = [line for line in lines if line.output == lines[-1].output]
    is_one_value = len(last) == 1 and not re.search(r"^[\[{]|O\(", last[0].text)
    if len(last) == len(lines) or is_one_value:
        return lines
    if re.match(r"\[ ?2, ?3, ?5, ?7\b", lines[-2].text) and len(last) == 1:
        return lines[-2:]
    typed.notes.append(f"from line {last[0].number} on")
    return last


def _number(text: str) -> Node:
    """The tree of a cell, with a message of its own for each way in which spreadsheets spoil a number."""
    if re.fullmatch(rf"[-+]?{NUMBER}", text):
        return Node("number", number=number(text, "the value"))
    if re.fullmatch(r"[0-9.]+ ?-", text):
        raise RequestError(f"{shown(text)} ends in a minus sign: write -{text[:-1].strip()}, or finish the sum")
    if re.fullmatch(r"-?[0-9]+(?: [0-9]{3})+", text):
        raise RequestError(f"{shown(text)} has a space in it: write one number without spaces, or put commas between")
    if re.fullmatch(r"[0-9]{1,4}([-/])[0-9]{1,2}\1[0-9]{1,4}", text):
        raise RequestError(f"{shown(text)} is a date, and no value")
    if "+++" in text:
        raise RequestError("PARI has cut its output short: print the values with print()")
    return expression(text)


def _value(item: Item) -> Node | Ranges | None:
    """A list stands for the polynomial in X with these coefficients."""
    if isinstance(item, list):
        if item == ["+++"]:
            return _number("+++")
        if not all(isinstance(cell, str) for cell in item):
            raise RequestError("a list lies too deep within others: give one value or one Euler factor for each prime")
        return polynomial([_number(str(cell)) for cell in item], "X")
    if is_no_value(item):
        return None
    if _RANGE.fullmatch(squeezed := re.sub(r" ?(\.\.|-) ?", r"\1", item)):
        return parse_ranges(squeezed)
    return _number(item)


def _entry(cell: Cell) -> Entry:
    with naming(cell.place):
        if cell.k < 1:
            raise RequestError("k must be at least 1")
        key = None if cell.prime is None else Key("row", cell.prime, cell.k)
        return Entry(cell.place, key, _value(cell.item), str(cell.item), cell.is_gap)


def _key(found: re.Match[str]) -> Key:
    if found["divisors"]:
        return Key("matrix", found["divisors"].replace(" ", ""))
    if found["diamond"]:
        return Key("diamond", found["diamond"])
    letters = found["letters"].lower()
    if letters != "u" and letters not in _NAMES_OF_VALUES:
        raise RequestError(f"{shown(found['letters'])} names no eigenvalue: write a_3, a(3,1), T_10 or U(11,1)")
    k = int(found["k"]) if found["k"] else None
    if k == 0:
        raise RequestError("k must be at least 1; the trace at 2 is a(2,1)")
    return Key("U" if letters == "u" else "T", (found["index"] or found["digits"]).replace(" ", ""), k)


def _named_entries(lines: list[Line]) -> list[Entry] | None:
    """The entries of a text that names its operators; None for any other. A line above the first may be a title."""
    texts = (" ".join(line.text.replace("&", " ").split()) for line in lines)
    text = _PRIME_THEN_VALUE.sub(r"a_\1 =", "\n".join(texts))
    if text[0] + text[-1] in ("[]", "{}"):
        text = text[1:-1]
    starts = list(_OPERATOR_OR_MATRIX.finditer(text))
    if not starts or (len(starts) == 1 and re.match(r" ?\[(?! ?1 ?,)", text[starts[0].end() :])):
        return None  # the second is a list that was assigned to a name such as v1
    *titles, before = text[: starts[0].start()].split("\n")
    if stray := before.strip(",; $") or next((title for title in titles if not title[0].isalpha()), ""):
        raise RequestError(f"{shown(stray.strip(',; '))} does not name its prime, and others do")
    ends = [found.start() for found in starts[1:]] + [len(text)]
    entries = []
    for found, end in list(zip(starts, ends, strict=True))[:MOST_ENTRIES]:
        place = found[0].removesuffix("\\equiv").rstrip(":=>-≡ $")
        value = text[found.end() : end].strip(",;$ \n").removesuffix(" and").strip(",;$ ").replace("\n", ", ")
        with naming(place):
            entries.append(Entry(place, _key(found), _value(item_of(value)), value))
    return entries


def _expansion(lines: list[Line]) -> Expansion | None:
    """The series in a text; None where it has none."""
    text = " ".join(line.text for line in lines).replace("&", " ").rpartition("=")[2].strip("[]$ ")
    end = _SERIES_END.search(text)
    variable = end["variable"] if end else None
    if not variable and not re.search(r"(?<![A-Za-z_\\])q(?:\^|\*\()", text):
        return None
    if end and text[end.end() :].strip(",.; "):
        raise RequestError(f"{shown(text[end.end() :].strip(', '))} follows the q-expansion: give one form")
    length = int(end["length"]) if end and end["length"] else None
    return Expansion(expression(text[: end.start()] if end else text), variable or "q", length)


def read_values(text: str, is_prime: Callable[[str], bool], letters: str = "") -> TypedValues:
    """What a text says. `is_prime` tells the labels of primes, and `letters` has more definitions.

    >>> typed = read_values("a_2 = a + 1, U(11,1) = 1 mod 5, where a^2 = 2", str.isdecimal)
    >>> [(entry.key.kind, entry.key.index, entry.text) for entry in typed.entries], typed.definitions, typed.moduli
    ([('T', '2', 'a + 1'), ('U', '11', '1')], ['a^2 = 2'], ['5'])
    """
    typed = TypedValues()
    lines = _without_clauses(lines_of(text), typed)
    typed.definitions += _definitions_in(letters)
    if not lines:
        return typed
    lines = _last_output(lines, typed)
    if expansion := _expansion(lines):
        return replace(typed, expansion=expansion)
    if entries := _named_entries(lines):
        return replace(typed, entries=entries)
    known = {"i", "I", *FACTOR_VARIABLES, *STORED_LETTERS, *re.findall(r"[^\W\d]\w*", " ".join(typed.definitions))}

    def is_letter(name: str) -> bool:
        """Sage defines its generator, which it calls a or a0, by a polynomial in x."""
        return name in known or bool(typed.definitions and re.fullmatch(r"(?:[a-h]|w|alpha)[0-9]*", name))

    layout = layout_of(lines, is_prime, is_letter)
    return replace(typed, entries=list(map(_entry, layout.cells[:MOST_ENTRIES])), notes=typed.notes + layout.notes)
