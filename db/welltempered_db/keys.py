"""Families and operators as columns, and back."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import welltempered
from welltempered.family import Family, Operator

Row = dict[str, Any]
Rows = dict[str, list[Row]]  # by table


def small(number: int) -> int | None:
    """The number, where a JSON client can hold it exactly."""
    return number if abs(number) < 2**53 else None


def as_json(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), default=int)


def flag(value: bool | None) -> int | None:
    return None if value is None else int(value)


def numbered(key: Row, rows: Iterable[Row]) -> list[Row]:
    """The children of one parent."""
    return [key | {"position": position} | row for position, row in enumerate(rows)]


def value_columns(value: str, norm: int, order: int, polynomial: str | None) -> Row:
    """For an eigenvalue at a prime of this norm, in the field of z and y. In characteristic p, give no polynomial."""
    is_integer = re.fullmatch(r"-?\d+", value) is not None
    number, minimal = small(int(value)) if is_integer and len(value) < 20 else None, None
    if polynomial and not is_integer:
        from welltempered.systems.written import KEY_NORM, search_key

        minimal = search_key(order, polynomial, value) if norm < KEY_NORM else None
    return {"is_integer": int(is_integer), "small_value": number, "value": value, "minimal_polynomial": minimal}


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%d %H:%M:%S")


def provenance() -> Row:
    return {"program_version": welltempered.__version__, "computed_at": now()}


def series_label(family: Family) -> str:
    """What the families of all levels and characters share: SL3 for SL3-7.6, GL2-w2.0-F7 for GL2-11.1-w2.0-F7."""
    return replace(family, character="").label


def _last_number(label: str) -> int:
    last = label.rpartition(".")[2]
    return int(last) if "." in label and last.isdecimal() else 1


def family_columns(family: Family) -> Row:
    return {
        "family": family.label,
        "series": series_label(family),
        "ring": family.ring,
        "rank": family.rank,
        "linear_group": family.group,
        "subgroup": family.subgroup,
        "level": family.level_norm,
        "level_label": family.level,
        "level_index": _last_number(family.level),
        "character": family.character,
        "character_index": _last_number(family.character),
        "highest_weight": ",".join(map(str, family.highest_weight)),
        "coefficient_ring": family.over,
        "characteristic": small(family.characteristic),
    }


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
    )


def operator_columns(operator: Operator) -> Row:
    return {
        "operator": operator.label,
        "kind": operator.kind,
        "prime": operator.prime,
        "prime_norm": small(operator.norm),
        "k": operator.k,
    }


def operator_of(row: Mapping[str, Any]) -> Operator:
    """The operator of a row of `hecke_matrices`, `eigenvalues` or `complexes`."""
    return Operator(row["prime"], row["k"], row["kind"])
