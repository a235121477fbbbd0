"""The box for the weight: `12` or `2-24` as for modular forms, `2/4`, `Sym^10`, or a highest weight such as `2,1,0`."""

import re
from collections.abc import Sequence
from typing import Any

from welltempered.display.words import classical_weights
from welltempered.errors import RequestError
from welltempered.reading.typed import plain, shown
from welltempered_catalogue.site.search.numbers import read_ranges
from welltempered_catalogue.site.wording import names

NAME = "Weight"
_MOST_CHECKED = 1000


def typed_as(row: Any) -> str:
    """What finds the weight of this row."""
    ks = classical_weights(family := names.family(row))
    if ks and not min(family.highest_weight, default=0):
        return "/".join(map(str, ks))
    return row["highest_weight"] or "trivial"


def fitting(typed: str, samples: Sequence[Any]) -> tuple[list[Any], str]:
    """Those of the rows that have this weight, and the weights in it that none has."""
    text = re.sub(r"^(highest )?weight |^k ?= ?|[(){}\[\]]", "", plain(typed).lower()).strip()
    numbers = [int(entry) for entry in re.findall(r"-?[0-9]{1,12}", text)]
    if text == "trivial":
        return [row for row in samples if not row["highest_weight"]], ""
    if power := re.fullmatch(r"sym ?\^? ?([0-9]{1,12})", text):
        wanted = ([int(power[1])] + [0] * (row["rank"] - 1) for row in samples)
        return [row for row, own in zip(samples, wanted, strict=True) if [*names.family(row).weights[0]] == own], ""
    if re.fullmatch(r"[0-9]+( ?/ ?[0-9]+)+", text):
        ks = sorted(numbers) if len(set(numbers)) > 1 else numbers[:1]
        return [row for row in samples if sorted(classical_weights(names.family(row)) or ()) == ks], ""
    if re.fullmatch(r"-?[0-9]+( ?[,/;] ?-?[0-9]+)+", text):
        found = [row for row in samples if [w for each in names.family(row).weights for w in each] == numbers]
        if found or min(numbers) < 2:
            return found, ""
    try:
        ranges = read_ranges(text, NAME)
    except RequestError:
        raise RequestError(
            f"{NAME} {shown(typed)} cannot be read: give one as for modular forms, such as 12, 2-24 or 2/4, or a "
            "highest weight such as 20,10,0"
        ) from None
    own = [(row, classical_weights(names.family(row)) or []) for row in samples]
    # In rank 1 a highest weight is one number.
    found = [row for row, ks in own if (len(ks) == 1 and ks[0] in ranges) or row["highest_weight"] == text]
    have = {ks[0] for _, ks in own if len(ks) == 1}
    absent = [k for k in range(2, _MOST_CHECKED) if k in ranges and k not in have]
    return found, names.runs(absent, 6) + " and up" * (_MOST_CHECKED in ranges)
