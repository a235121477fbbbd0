"""A label in place of values: it stands for the Euler factors of its entry."""

import re
import sqlite3
from contextlib import suppress

from welltempered.errors import RequestError, TooLargeError
from welltempered.family import Operator
from welltempered.reading.typed import plain, shown
from welltempered.systems.systems import HeckeSystem
from welltempered.systems.typed.numbers import Numbers
from welltempered.systems.typed.readings import Reading, Value
from welltempered.systems.written import KEY_NORM, RING, Element
from welltempered_db.aliases import stored_label
from welltempered_db.matching.entries import KINDS, Entry

_OURS = re.compile(r"[0-9]+\.[0-9]+\.[a-z]+\.[a-z]+|(?:F[0-9]+|[SG]L[0-9]+|rho)-[-\w.]+", re.IGNORECASE)
_CURVE = re.compile(r"([0-9]+)\.([a-z]+)[0-9]*")
_CREMONA = re.compile(r"[0-9]+[a-df-z][a-z]?[0-9]+")  # with an e it is a number


def label_in(values: object) -> str | None:
    """The label that was given, or None for anything else. The LMFDB's label of a curve over Q names its form.

    >>> label_in(" 11.2.A.a "), label_in("37.b3"), label_in("[-2, -1]")
    ('11.2.a.a', '37.2.a.b', None)
    """
    if not isinstance(values, str) or len(values) > 200:  # no label is longer
        return None
    text = plain(values).strip("\"' ")
    if _CREMONA.fullmatch(text):
        raise RequestError(f"{shown(text)} is Cremona's label, whose letters differ: give the LMFDB's, such as 11.a3")
    if curve := _CURVE.fullmatch(text):
        return f"{curve[1]}.2.a.{curve[2]}"
    if not _OURS.fullmatch(text):
        return None
    return text.lower() if text[0].isdigit() else text


def entry_named(connection: sqlite3.Connection, label: str) -> Entry | None:
    """The stored form, representation or eigenspace that has this label."""
    label = stored_label(connection, label)
    for tables in KINDS.values():
        if connection.execute(f"SELECT 1 FROM {tables.entries} WHERE label = ?", [label]).fetchone():
            return tables.entry(connection, label)
    return None


def _exact_values(system: HeckeSystem) -> tuple[Numbers, dict[Operator, Value]]:
    """The system's values in a typed field, which is its Hecke field as a field over Q."""
    field, numbers = system.hecke_field, Numbers()
    if field.absolute_degree == 1:
        return numbers, {operator: Element(text, RING) for operator, text in system.texts.items()}
    numbers.define(str(field.absolute[0]))
    values = (Element(str(a.liftall()), RING) for a in field.in_absolute(system.numerators))
    return numbers, dict(zip(system.operators, values, strict=True))


def reading_of(connection: sqlite3.Connection, entry: Entry) -> Reading | None:
    """An entry's values at its first good primes. None where it has none, or they lie in too large a field."""
    system = KINDS[entry.kind].system(connection, entry, KEY_NORM)
    system = system.only(sorted((op for op in system.operators if op.kind == "T"), key=lambda op: op.sort_key))
    if not system.operators or system.hecke_field.is_large or (entry.characteristic and system.absolute_degree > 1):
        return None
    is_whole = len(system.operators) == entry.rank * len(system.primes)
    with suppress(TooLargeError):
        rank, modulus = entry.rank if is_whole else None, entry.characteristic or None
        return Reading(f"the label {entry.label}", *_exact_values(system), rank, modulus)
    return None
