"""Values as people type them, or as Python and TOML hand them over, turned into plain text and whole numbers."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from operator import index
from typing import Any, SupportsIndex

from welltempered.errors import RequestError, TooLargeError

MAX_DIGITS = 1000
NUMBER = r"[0-9]+(?:_[0-9]{3})*(?:\^[0-9]+|[eE]\+?[0-9]+)?"

_SUPERSCRIPTS = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_SIGNS = str.maketrans({"−": "-", "⁃": "-", "˗": "-", "➖": "-", "≤": "<=", "≥": ">=", "⩽": "<=", "⩾": ">="})


def shown(value: object) -> str:
    """What was typed, short and on one line, for a message."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def plain(text: str) -> str:
    """The text with every dash as `-`, every space as one blank, powers as `^`, and nothing invisible.

    >>> plain(" 2–7,  −10³ ")
    '2-7, -10^3'
    """
    if text.isascii():
        return " ".join(text.replace("**", "^").split())
    # Superscripts go first: normalising would read 10³ as 103.
    text = unicodedata.normalize("NFKC", _SUPERSCRIPTS.sub(r"^\g<0>", text)).translate(_SIGNS)
    kinds = ((c, unicodedata.category(c)) for c in text)
    text = "".join("-" if kind == "Pd" else c for c, kind in kinds if kind != "Cf")
    return " ".join(text.replace("**", "^").split())


def _as_integer(value: object) -> int | None:
    """An integer of Python, numpy, sympy, Sage or PARI as an `int`. None for anything else."""
    if isinstance(value, SupportsIndex) and not isinstance(value, bool):
        with suppress(TypeError):
            return index(value)
    return None


def _is_pari_scalar(value: Any) -> bool:
    """Whether it is a value of PARI, and no list. PARI would give the parts of a fraction or polynomial as items."""
    return type(value).__name__ == "Gen" and value.type() not in ("t_VEC", "t_COL", "t_VECSMALL", "t_LIST")


def as_text(value: object, name: str) -> str:
    """Text, a number, a `range` or a list of those, as the text that one would type for it.

    >>> as_text([11, "13", range(20, 31)], "--level")
    '11,13,20..30'
    """
    if isinstance(value, str):
        return plain(value)
    if (integer := _as_integer(value)) is not None:
        if abs(integer) >= 10**MAX_DIGITS:
            raise TooLargeError(f"{name} is too large: a number may have at most {MAX_DIGITS} digits")
        return str(integer)
    if _is_pari_scalar(value):
        return plain(str(value))
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else str(value)
    if isinstance(value, range):
        if value and value.step == 1:
            return f"{as_text(value[0], name)}..{as_text(value[-1], name)}"
        if value[10**6 :]:
            raise TooLargeError(f"{name} is too long: a range with a step may have at most 10^6 members")
    if isinstance(value, Iterable) and not isinstance(value, Mapping | bytes):
        return ",".join(as_text(item, name) for item in value)
    raise RequestError(f"{name} cannot be a {type(value).__name__}: give text, a number or a list")


def number(text: str, name: str) -> int:
    """The value of a text that matches NUMBER, with or without a sign. `10^9` and `1e9` are the same."""
    sign, digits = (-1 if text.startswith("-") else 1), text.lstrip("+-").replace("_", "").lower()
    too_large = TooLargeError(f"{name} {shown(text)} is too large: a number may have at most {MAX_DIGITS} digits")
    if len(digits) > MAX_DIGITS:
        raise too_large
    if digits.isdecimal():
        return sign * int(digits)
    first, exponent = map(int, re.split("[e^]", digits))
    factor, base = (first, 10) if "e" in digits else (1, first)
    if (base.bit_length() - 1) * exponent > 4 * MAX_DIGITS or factor * base**exponent >= 10**MAX_DIGITS:
        raise too_large
    return sign * factor * int(base**exponent)


def whole_number(value: object, name: str, least: int | None = None) -> int:
    """One whole number, from `least` up."""
    text = as_text(value, name)
    accepted = "give one whole number" + ("" if least is None else f" from {least}")
    if not re.fullmatch(rf"[-+]?{NUMBER}", text):
        raise RequestError(f"{name} {shown(text)} is not a whole number: {accepted}")
    found = number(text, name)
    if least is not None and found < least:
        raise RequestError(f"{name} {shown(text)} is too small: {accepted}")
    return found


def whole_numbers(text: str, name: str, example: str) -> tuple[int, ...]:
    """A list in which order and repeats matter, such as a weight or a row of a matrix."""
    items = re.split(r" ?, ?| ", text.strip("()[] "))
    if not all(re.fullmatch(rf"[-+]?{NUMBER}", item) for item in items):
        raise RequestError(f"{name} {shown(text)} is not a list of whole numbers: write it like {example}")
    return tuple(number(item, name) for item in items)


def one_of(value: object, name: str, choices: Sequence[str]) -> str:
    """One of the choices, in any letter case."""
    text = as_text(value, name)
    for choice in choices:
        if text.lower() == choice.lower():
            return choice
    raise RequestError(f"{name} {shown(text)} is not known: give {' or '.join(choices)}")


def yes_or_no(value: object, name: str) -> bool:
    """A truth value, from `True`, `yes`, `1` or their opposites."""
    if isinstance(value, bool):
        return value
    return one_of(value, name, ("true", "false", "yes", "no", "1", "0")) in ("true", "yes", "1")


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Starts the message of an error with the flag or the place that caused it, unless that name is empty."""
    try:
        yield
    except RequestError as error:
        if not name:
            raise
        raise type(error)(f"{name}: {error}") from None
