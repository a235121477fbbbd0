"""A summary as HTML with MathML, which a notebook shows without scripts."""

from collections.abc import Iterable

from markupsafe import Markup, escape

from welltempered.display import typeset
from welltempered.display.blocks import Block, Cell, Formula, Line, Table

MOST_ROWS = 60
_MOST_TYPESET = 400  # characters
# A notebook has none of the site's styles, and aligns cells to the right.
_LEFT = Markup('style="text-align: left"')


def _cell(cell: Cell) -> Markup:
    if not isinstance(cell, Formula) or not cell.text:
        return escape(str(cell))
    if len(cell.text) > _MOST_TYPESET:
        return Markup("<details><summary>{}</summary><code>{}</code></details>").format(
            typeset.math(typeset.opening(cell.text)), cell.text
        )
    return typeset.wrapping(cell.latex or typeset.latex_of(cell.text))


def _row(tag: str, cells: Iterable[Cell]) -> Markup:
    listed = Markup("").join(Markup("<{0} {1}>{2}</{0}>").format(tag, _LEFT, _cell(cell)) for cell in cells)
    return Markup("<tr>{}</tr>").format(listed)


def _table(table: Table) -> Markup:
    head = Markup("<thead>{}</thead>").format(_row("th", table.heads)) if table.heads else ""
    body = Markup("").join(_row("td", row) for row in table.rows[:MOST_ROWS])
    rest = f"and {len(table.rows) - MOST_ROWS:,} more rows" if table.rows[MOST_ROWS:] else ""
    return Markup('<table style="margin-left: 0">{}<tbody>{}</tbody></table>{}').format(head, body, rest)


def _line(line: Line) -> Markup:
    text = Markup("").join(map(_cell, line.parts))
    return Markup("<strong>{}</strong>").format(text) if line.is_heading else text


def html(blocks: Iterable[Block]) -> str:
    """The HTML of these lines and tables. A table is cut at `MOST_ROWS`, and says so."""
    shown = (_line(block) if isinstance(block, Line) else _table(block) for block in blocks)
    return str(Markup("").join(Markup('<div style="margin: 0.4em 0">{}</div>').format(each) for each in shown))
