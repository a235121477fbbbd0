"""The box for the weight: `12` or `2-24` as for modular forms, `2/4`, `Sym^10`, or a highest weight such as `2,1,0`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Any

from welltempered.display.words import classical_weights
from welltempered.errors import RequestError
from welltempered.reading.ranges import Ranges
from welltempered.reading.typed import plain, shown
from welltempered_catalogue.site.search.numbers import read_ranges
from welltempered_catalogue.site.wording import names
from welltempered_db.account.wording import levels_text

NAME = "Weight"
_MOST_CHECKED = 1000  # past it, a range of weights counts as one without an end
_ENTRY = r"-?[0-9]{1,12}"

HighestWeight = tuple[tuple[int, ...], ...]  # one for all the embeddings, or else one for each


def typed_as(row: Any) -> str:
    """The text for this box that finds the weight of a row."""
    family = names.family(row)
    ks = classical_weights(family)
    if ks and min(family.highest_weight, default=0) == 0:
        return "/".join(map(str, ks))
    return row["highest_weight"] or "trivial"


def _without_determinant(weight: HighestWeight) -> tuple[int, ...]:
    least = min(chain(*weight))
    return tuple(entry - least for entry in chain(*weight))


@dataclass(frozen=True)
class Weights:
    """The readings of what was typed. A list such as `4,2` has two, and an entry may fit either."""

    classical: Ranges | None = None  # values of k, the same at every embedding
    mixed: tuple[int, ...] = ()  # a k for each embedding, in increasing order
    highest: HighestWeight = ()
    power: int | None = None  # of the standard representation; 0 is the trivial weight

    @property
    def fixes_rank(self) -> bool:
        """Whether only one rank over each ring has such a weight."""
        return self.power is None

    def fits(self, row: Any, is_form: bool) -> bool:
        """Whether a row has the weight. A form stands for all its twists by the determinant."""
        family = names.family(row)
        own, ks = family.weights, classical_weights(family) or []
        if self.power is not None:
            return len(own) == 1 and own[0][0] == self.power and not any(own[0][1:])
        if self.mixed:
            return tuple(sorted(ks)) == self.mixed
        if self.classical and len(ks) == 1 and ks[0] in self.classical:
            return True
        if self.highest and is_form:
            return _without_determinant(own) == _without_determinant(self.highest)
        return list(chain(*own)) == list(chain(*self.highest))

    def absent_from(self, rows: Sequence[Any]) -> str:
        """In words, the values of k that were typed and that none of these rows has. Empty if there are none."""
        stored = [classical_weights(names.family(row)) or [] for row in rows]
        have = {ks[0] for ks in stored if len(ks) == 1 and self.classical and ks[0] in self.classical}
        if not self.classical or not have:
            return ""
        absent = [k for k in range(2, _MOST_CHECKED) if k in self.classical and k not in have]
        if any(span.high is None or span.high >= _MOST_CHECKED for span in self.classical.spans):
            return f"{absent[0] if absent else _MOST_CHECKED} and others above it"
        return levels_text(absent, 6)


def _highest_weight(text: str) -> HighestWeight:
    """Empty unless the text is one list of decreasing numbers, or one for each embedding."""
    if not re.fullmatch(rf"{_ENTRY}( ?[,/;] ?{_ENTRY})*", text):
        return ()
    parts = tuple(tuple(map(int, part.split(","))) for part in re.split("[/;]", text))
    return parts[:1] if len(set(parts)) == 1 else parts


def _is_dominant(weight: HighestWeight) -> bool:
    return all(first >= second for part in weight for first, second in pairwise(part))


def read(typed: str) -> Weights:
    """The weights that the box names."""
    text = plain(typed).lower()
    is_highest = text.startswith("highest")
    text = re.sub(r"^(highest )?weight |^k ?= ?|[(){}\[\]]", "", text).strip()
    if text == "trivial":
        return Weights(power=0)
    if power := re.fullmatch(r"sym ?\^? ?([0-9]{1,12})", text):
        return Weights(power=int(power[1]))
    if re.fullmatch(r"[0-9]{1,12}( ?/ ?[0-9]{1,12})+", text):
        ks = sorted(map(int, text.split("/")))
        if len(set(ks)) > 1:
            return Weights(mixed=tuple(ks))
        text = str(ks[0])
    highest = _highest_weight(text)
    entries = list(chain(*highest))
    # No list of values of k is meant by decreasing numbers that end below 2.
    if is_highest or (len(entries) > 1 and _is_dominant(highest) and min(entries) < 2):
        return Weights(highest=highest)
    try:
        return Weights(classical=read_ranges(text, NAME), highest=highest)
    except RequestError:
        raise RequestError(
            f"{NAME} {shown(typed)} cannot be read: give one as for modular forms, such as 12, 2-24 or 2/4, or a "
            "highest weight such as 20,10,0"
        ) from None
