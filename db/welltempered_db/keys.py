"""Families, operators and exact values as columns, and back."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any

from welltempered.family import Family, Operator
from welltempered.results import Occurrence
from welltempered_db.tables.table import FamilyColumns, OccurrenceColumns, OperatorColumns, ValueColumns

LARGEST = 2**53  # a JSON client holds the integers below this exactly
_SMALL_DIGITS = 20  # a longer text is no small integer, and may be too long for `int`


def small(number: int) -> int | None:
    """The number, where a JSON client can hold it exactly, or else None."""
    return number if abs(number) < LARGEST else None


def as_json(value: object) -> str:
    """The value as JSON without spaces."""
    return json.dumps(value, separators=(",", ":"), default=int)


def flag(value: bool | None) -> int | None:
    """A truth value as SQLite keeps it: 1, 0, or NULL for unknown."""
    return None if value is None else int(value)


def now() -> str:
    """The time in UTC, as the catalogue writes it."""
    return datetime.now(UTC).strftime("%Y-%m-%d %H:%M:%S")


@lru_cache(maxsize=1 << 14)
def value_columns(value: str, norm: int, order: int, polynomial: str | None) -> ValueColumns:
    """The columns of an eigenvalue at a prime of this norm, in the field of z (of this order) and y (a root of this).

    In characteristic p there is no minimal polynomial over Q, so give no polynomial. Callers share the result.
    """
    if re.fullmatch(r"-?\d+", value):
        number = small(int(value)) if len(value) < _SMALL_DIGITS else None
        return ValueColumns(is_integer=1, small_value=number, value=value, minimal_polynomial=None)
    minimal = None
    if polynomial:
        from welltempered.systems.written import KEY_NORM, search_key

        minimal = search_key(order, polynomial, value) if norm < KEY_NORM else None
    return ValueColumns(is_integer=0, small_value=None, value=value, minimal_polynomial=minimal)


def series_label(family: Family) -> str:
    """What the families of all levels and characters share: SL3 for SL3-7.6, GL2-w2.0-F7 for GL2-11.1-w2.0-F7."""
    return replace(family, character="").label


def _last_number(label: str) -> int:
    """The number after the last dot, which only sorts. It is 1 where there is none."""
    last = label.rpartition(".")[2]
    return int(last) if "." in label and last.isdecimal() else 1


@lru_cache(maxsize=1 << 4)
def family_columns(family: Family) -> FamilyColumns:
    """The columns that name a family. Callers share the result."""
    return FamilyColumns(
        family=family.label,
        series=series_label(family),
        ring=family.ring,
        rank=family.rank,
        linear_group=family.group,
        subgroup=family.subgroup,
        level=family.level_norm,
        level_label=family.level,
        level_index=_last_number(family.level),
        character=family.character,
        character_index=_last_number(family.character),
        highest_weight=",".join(map(str, family.highest_weight)),
        coefficient_ring=family.over,
        characteristic=small(family.characteristic),
        marks=",".join(family.marks) or None,
    )


def marks_of(row: Mapping[str, Any]) -> list[str]:
    """The marks of a row of `spaces`. The rows of other tables have none."""
    marks = dict(row).get("marks")
    return marks.split(",") if marks else []


@lru_cache(maxsize=1 << 14)
def size_key(size: str, norm: int) -> str:
    """The `twist_key` of a form's invariant at a prime of this norm."""
    from flint import fmpq

    from welltempered.systems.written import twist_key

    return twist_key(fmpq(size), norm)


def family_of(row: Mapping[str, Any]) -> Family:
    """The family of a row of `spaces`."""
    return Family(
        rank=row["rank"],
        level=row["level_label"],
        character=row["character"],
        group=row["linear_group"],
        subgroup=row["subgroup"],
        ring=row["ring"],
        highest_weight=tuple(map(int, re.findall(r"-?\d+", row["highest_weight"]))),
        over=row["coefficient_ring"],
    ).with_marks(marks_of(row))


def operator_columns(operator: Operator) -> OperatorColumns:
    """The columns that name an operator."""
    return OperatorColumns(
        operator=operator.label, kind=operator.kind, prime=operator.prime, prime_norm=small(operator.norm), k=operator.k
    )


def operator_of(row: Mapping[str, Any]) -> Operator:
    """The operator of a row of `hecke_matrices`, `eigenvalues` or `complexes`."""
    return Operator(row["prime"], row["k"], row["kind"])


def occurrence_columns(forms: Iterable[Occurrence]) -> Iterator[OccurrenceColumns]:
    """The columns for the forms that occur in a space or a newspace, numbered in order."""
    for position, each in enumerate(forms):
        yield OccurrenceColumns(
            position=position,
            form=each.form,
            level_label=each.level,
            dimension=each.dimension,
            multiplicity=each.multiplicity,
        )
