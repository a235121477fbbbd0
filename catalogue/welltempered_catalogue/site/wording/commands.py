"""The command lines that compute an entry again."""

import shlex
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from welltempered.display.words import classical_weights
from welltempered.family import Family, Operator
from welltempered.rings.table import kind_of
from welltempered_catalogue.site import arithmetic

_FLAGS = {"T": "--primes", "U": "--u-primes", "Tm": "--tm", "diamond": "--diamond"}


def _listed(values: Iterable[object]) -> str:
    return _joined(dict.fromkeys(values))


def _ring(name: str) -> str:
    """Matrices and generators depend on the polynomial of a field, so the stored one is kept."""
    is_standard = not kind_of(name).levels_are_ideals or arithmetic.standard_name(name) == name
    return name if is_standard else f"{name} verbatim"


def _weight_flag(family: Family) -> dict[str, str]:
    if (ks := classical_weights(family)) and not min(family.highest_weight, default=1):
        return {"--weight": "/".join(map(str, ks))}
    return {"--highest-weight": "/".join(map(_joined, family.weights)) if family.highest_weight else ""}


def _joined(values: Iterable[object]) -> str:
    return ",".join(map(str, values))


def family_flags(family: Family) -> list[str]:
    """Those that differ from the defaults."""
    wanted = {
        "--rank": str(family.rank),
        "--ring": family.ring != "Z" and _ring(family.ring),
        "--group": family.group != kind_of(family.ring).default_group and family.group,
        "--subgroup": family.subgroup != "gamma0" and family.subgroup,
        "--level": family.level,
        "--character": family.character != f"{family.level}.1" and family.character,
        **_weight_flag(family),
        "--over": family.over != "Q" and family.over,
    }
    return [word for flag, value in wanted.items() if value for word in (flag, value)]


def _operator_flags(operators: Sequence[Operator], top: int) -> list[str]:
    words = [] if operators else ["--primes", "none"]
    for kind, flag in _FLAGS.items():
        if primes := _listed(operator.prime for operator in operators if operator.kind == kind):
            words += [flag, primes]
    if 0 < len(ks := sorted({operator.k for operator in operators if operator.kind in ("T", "U")})) < top:
        words += ["--k", _listed(ks)]
    return words + [word for op in operators if op.kind == "matrix" for word in ("--matrix", f"diag({op.prime})")]


def space_command(family: Family, degree: int, operators: Sequence[Operator], method: str) -> str:
    top = arithmetic.scalar_k(family.ring, family.rank)
    words = [*family_flags(family), "--degree", str(degree), *_operator_flags(operators, top)]
    return shlex.join(["welltempered", "hecke", *words, *["--method", method] * (method == "zigzag")])


def fill_command(family: Family, degree: int) -> str:
    return shlex.join(["welltempered", "fill", "catalogue.db", *family_flags(family), "--degree", str(degree)])


def _form_flags(family: Family) -> list[str]:
    return family_flags(replace(family, group=kind_of(family.ring).default_group))


def forms_command(family: Family) -> str:
    return shlex.join(["welltempered", "forms", *_form_flags(family)])


def forms_fill_command(family: Family, lfunction: bool = False) -> str:
    return shlex.join(
        ["welltempered", "fill", "catalogue.db", "--forms", *_form_flags(family), *["--lfunction"] * lfunction]
    )


def form_command(row: Any, last: int | None) -> str:
    """`last` is the norm of its last prime."""
    primes = ["--primes", f"2-{last}" if last else "none"]
    return shlex.join(["welltempered", "forms", row["label"], *primes, *["--lfunction"] * bool(row["conductor"])])


def complex_command(row: Any) -> str:
    words = [
        "welltempered",
        "complex",
        "--rank",
        str(row["rank"]),
        *["--ring", _ring(row["ring"])] * (row["ring"] != "Z"),
    ]
    if row["k"]:
        return shlex.join([*words, "--prime", row["prime"], "--k", str(row["k"])])
    return shlex.join([*words, "--matrix", f"diag({row['prime']})"])
