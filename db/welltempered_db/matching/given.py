"""The arguments of `identify`, and the box for eigenvalues of a search, as readings."""

import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from welltempered.errors import RequestError
from welltempered.family import Family
from welltempered.newforms.scope import ground_of
from welltempered.reading.limits import Limits
from welltempered.reading.typed import as_text, shown, whole_number
from welltempered.rings.table import requested_ring
from welltempered.systems.typed.permutations import field_reading
from welltempered.systems.typed.readings import MOST_PRIMES, Reading, Setting, is_small_prime, readings_of
from welltempered_db.values import Sql


@dataclass(frozen=True)
class Given:
    """What `identify` was given, once it is read."""

    readings: list[Reading]
    ring: str | None  # the standard name, if one is given
    bad_primes: list[str] | None

    def modulo(self, modulus: object) -> "Given":
        """The same values modulo a prime, if one is given."""
        if modulus in (None, ""):
            return self
        p = whole_number(modulus, "the modulus", least=2)
        if not is_small_prime(p) or any(each.modulus not in (None, p) for each in self.readings):
            raise RequestError("with a label, give a prime modulus below 2^53 that suits its characteristic")
        return replace(self, readings=[_at_good_primes(replace(each, modulus=p), []) for each in self.readings])

    @property
    def rings(self) -> Sql:
        """The condition on the column `ring` of a form that can have these values."""
        if self.ring is not None:
            return Sql("ring = ?", (self.ring,))
        return Sql("ring != 'Z'" if any(prime.is_ideal for prime in self.readings[0].primes) else "ring = 'Z'")


def prime_named(connection: sqlite3.Connection, typed: str) -> str:
    """The label of the stored ideal that has this generator."""
    query = "SELECT DISTINCT label FROM ideals WHERE replace(generator, ' ', '') = ?"
    labels = connection.execute(query, [typed]).fetchall()
    if len(labels) != 1:
        raise RequestError(f"{shown(typed)} does not name one stored prime; give its label, as in a(5.1,1) = 2")
    return str(labels[0][0])


def _item(value: Any) -> str:
    if isinstance(value, list | tuple | Iterator):
        return f"[{', '.join(map(_item, value))}]"
    return str(value.as_expr() if hasattr(value, "as_expr") else value)


def _pasted(values: Any) -> str:
    """The text that one would paste for a list, a dictionary, an array or a series."""
    if hasattr(values, "to_csv") and hasattr(values, "columns"):
        return str(values.to_csv())
    if hasattr(values, "tolist"):
        values = values.to_dict() if hasattr(values, "to_dict") else values.tolist()
    if isinstance(values, Mapping):
        keys = (f"{key[0]},{key[1]}" if isinstance(key, tuple) else key for key in values)
        return "\n".join(f"({key}): {_item(a)}" for key, a in zip(keys, values.values(), strict=True))
    return values if isinstance(values, str) else _item(values)


def _readings(text: str, setting: Setting) -> list[Reading]:
    """All the readings of a text. One polynomial with a modulus names a field, and may also be an Euler factor."""
    try:
        field = field_reading(text, setting)
    except RequestError as refusal:
        try:
            return readings_of(text, setting)
        except RequestError:
            raise refusal from None
    if field is None:
        return readings_of(text, setting)
    with suppress(RequestError):
        return [field, *readings_of(text, setting)]
    return [field]


def read_given(
    connection: sqlite3.Connection,
    values: object,
    ring: object,
    primes: object,
    bad_primes: object,
    letters: str,
    modulus: object,
) -> Given:
    """Reads the arguments of `identify`. No reading has a value at a bad prime or at one of the modulus."""
    own, reader = requested_ring(as_text("Z" if ring is None else ring, "--ring"))
    ground = ground_of(Family(2, ring=own.name))

    def labels(typed: object, flag: str) -> list[str]:
        choices = ground.reader(reader).primes(as_text(typed, flag), flag, Limits.from_flags({}))
        return [choice.label for choice in choices][: MOST_PRIMES + 1]

    bad = None if bad_primes is None else labels(bad_primes, "--bad-primes")
    listed = [] if primes is None else labels(primes, "--primes")
    default = ground.primes if own.levels_are_ideals else None
    setting = Setting(listed, default, bad or (), letters, modulus, partial(prime_named, connection), is_wide=True)
    readings = [_at_good_primes(each, bad or []) for each in _readings(_pasted(values), setting)]
    if not (readings := [each for each in readings if each.values]):
        raise RequestError("there is no value at a good prime: paste traces such as [-2, -1, 1, -2], or Euler factors")
    if ring is not None and any(prime.is_ideal != own.levels_are_ideals for prime in readings[0].primes):
        raise RequestError("over Z a prime is a number, and over a number field it is a label such as 5.1")
    return Given(readings, None if ring is None else ground.ring.name, bad)


def _at_good_primes(reading: Reading, bad: list[str]) -> Reading:
    """There is no Frobenius at the characteristic either."""
    modulus = reading.modulus or 1
    bad = [] if reading.is_by_norm else bad
    return reading.without({*bad, *(prime for prime in reading.primes if modulus % prime.characteristic == 0)})
