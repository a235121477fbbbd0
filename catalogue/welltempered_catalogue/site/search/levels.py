"""A box for levels: numbers and ranges, which over a number field are norms, and ideals by label or by generator."""

import re
from dataclasses import dataclass

from welltempered.arithmetic.labels import Level
from welltempered.errors import RequestError
from welltempered.reading.ranges import Ranges, Span
from welltempered.reading.typed import plain, shown
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.search.numbers import EVERYTHING, LARGEST, MOST_SPANS, bounds, read_ranges

_LABEL = re.compile(r"(?<![^,; ])[1-9][0-9]{0,14}\.[1-9][0-9]{0,5}(?![^,; ])")


@dataclass(frozen=True)
class Levels:
    """Every level of some norms, and some single ideals."""

    numbers: Ranges = EVERYTHING
    ideals: tuple[Level, ...] = ()

    @property
    def norms(self) -> Ranges:
        """The norms at which it has any level."""
        return Ranges((*self.numbers.spans, *(Span(ideal.norm, ideal.norm) for ideal in self.ideals)))

    def __contains__(self, level: str) -> bool:
        return level in self.ideals or Level(level).norm in self.numbers

    def text_from(self, norm: int) -> str:
        """What to type for its part from this norm on."""
        spans = [(max(low, norm), high) for low, high in map(bounds, self.numbers.spans)]
        ranges = [f"{low}..{high if high < LARGEST else ''}" for low, high in spans if low <= high]
        return ",".join([*ranges, *(ideal for ideal in self.ideals if ideal.norm >= norm)])


def _generated_by(catalogue: Catalogue, typed: str, name: str, rings: list[str]) -> Level:
    query = "SELECT ring, label FROM ideals WHERE replace(generator, ' ', '') = ?"
    text = typed.replace(" ", "")
    rows = catalogue.rows(query, text) or catalogue.rows(query, text.removeprefix("(").removesuffix(")"))
    labels = {label for ring, label in rows if ring in rings}
    if len(labels) != 1:
        raise RequestError(f"{name} {shown(typed)} does not name one stored ideal: give its label, such as 65.2")
    return Level(labels.pop())


def read(catalogue: Catalogue, typed: str, name: str, rings: list[str]) -> Levels:
    """The levels that a box names. A generator is looked for among the stored ideals of these rings."""
    text = plain(typed)
    if "w" in text:
        return Levels(Ranges(()), (_generated_by(catalogue, text, name, rings),))
    ideals = tuple(dict.fromkeys(map(Level, _LABEL.findall(text))))
    if not ideals:
        return Levels(read_ranges(text, name))
    if len(ideals) > MOST_SPANS:
        raise RequestError(f"{name} has too many items: the limit is {MOST_SPANS}")
    rest = [item for item in re.split("[,;]", _LABEL.sub("", text)) if item.strip()]
    return Levels(read_ranges(",".join(rest), name) if rest else Ranges(()), ideals)
