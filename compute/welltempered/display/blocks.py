"""A summary is a list of lines and tables. A terminal and a notebook each lay it out in their own way."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Formula:
    """A piece of mathematics, which a notebook typesets and a terminal prints as text."""

    text: str  # as PARI/GP writes it
    latex: str | None = None  # None where it follows from the text

    def __str__(self) -> str:
        return self.text


Cell = str | Formula


@dataclass(frozen=True)
class Line:
    """One line of words and formulas, indented by `depth` steps."""

    parts: Sequence[Cell]
    depth: int = 0
    is_heading: bool = False

    def __str__(self) -> str:
        return "".join(map(str, self.parts))


@dataclass(frozen=True)
class Table:
    """Rows of cells under their heads, indented by `depth` steps."""

    heads: Sequence[str]  # may be empty
    rows: Sequence[Sequence[Cell]]
    depth: int = 0


Block = Line | Table


def table_of(heads: Sequence[str], rows: Sequence[Sequence[Cell]], depth: int = 0) -> Table:
    """The table of these rows, without the columns that are empty in all of them."""
    kept = [place for place in range(len(heads)) if any(str(row[place]) for row in rows)]
    return Table([heads[place] for place in kept], [[row[place] for place in kept] for row in rows], depth)
