"""Lines and tables within the width of a terminal. A line never ends inside a number or a label."""

import re
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence

import click

from welltempered.display.blocks import Block, Table
from welltempered_catalogue.cli.readable import table

PRETTY = click.option(
    "--pretty/--plain",
    default=None,
    help="Name fields, factor polynomials and fit the width, or do not.  [default: pretty on a terminal]",
)
_LEAST_WIDTH, _LEAST_ROOM = 30, 32
# Where a line may end, best first: between factors or clauses, between terms, at a sign, at a space, in a product.
_BREAKS = (
    r"(?<=[)\dx])(?=\*\()|(?<=[,;:] )",
    r"(?:(?<=[xX] )|(?<=[xX]\^\d )|(?<=[xX]\^\d\d ))(?=[-+] )",
    r"(?<= )(?=[-+] )",
    r"(?<= )(?=\S)",
    r"(?=\*)",
)


def width_for(pretty: bool | None) -> int | None:
    """The number of columns to fit the output to, or None for plain text."""
    if sys.stdout.isatty() if pretty is None else pretty:
        return max(shutil.get_terminal_size().columns, _LEAST_WIDTH)
    return None


def _pieces(text: str, room: int, breaks: Sequence[str]) -> Iterator[str]:
    """The text, cut at the best kind of break that makes each piece fit."""
    if len(text.rstrip()) <= room or not breaks:
        yield text
        return
    for piece in filter(None, re.split(breaks[0], text)):
        yield from _pieces(piece, room, breaks[1:])


def wrapped(start: str, text: str, indent: int, width: int) -> Iterator[str]:
    """`start` and the text, with further lines at this indent. textwrap would cut a factor that fits on a line."""
    line = start
    is_long = len(start + text) > width
    for place, piece in enumerate(_pieces(text, width - max(indent, len(start)), _BREAKS) if is_long else [text]):
        if place and len((line + piece).rstrip()) > width:
            yield line.rstrip()
            line = " " * indent
        line += piece
    yield line.rstrip()


def _stacked(heads: Sequence[str], rows: list[list[str]], indent: int, width: int) -> Iterator[str]:
    """A table with each cell on a line of its own, for columns that do not fit side by side."""
    for first, *rest in rows:
        yield from wrapped(" " * indent, f"{heads[0]} = {first}" if heads and heads[0] else first, indent + 4, width)
        for head, text in zip(heads[1:] or [""] * len(rest), rest, strict=True):
            if text:
                yield from wrapped(" " * (indent + 2), f"{head}: {text}" if head else text, indent + 4, width)


def _columns(block: Table, width: int) -> Iterator[str]:
    """The lines of a table. Its widest column gives way, if the others leave it room."""
    indent, body = 2 * block.depth, [list(map(str, row)) for row in block.rows]
    rows = [list(block.heads), *body] if block.heads else body
    sizes = [max(map(len, column)) for column in zip(*rows, strict=True)]
    if (excess := indent + sum(sizes) + 2 * (len(sizes) - 1) - width) > 0:
        widest = sizes.index(max(sizes))
        sizes[widest] -= excess
        if sizes[widest] < _LEAST_ROOM:
            yield from _stacked(block.heads, body, indent, width)
            return
    for row in rows:
        cells = [list(wrapped("", text, 2, size)) for text, size in zip(row, sizes, strict=True)]
        for place in range(max(map(len, cells))):
            texts = ("".join(cell[place : place + 1]).ljust(size) for cell, size in zip(cells, sizes, strict=True))
            yield (" " * indent + "  ".join(texts)).rstrip()


def fitted(blocks: Iterable[Block], width: int | None, is_first: bool = True) -> Iterator[str]:
    """The lines of some blocks. Without a width nothing is cut; with one, a heading is bold and has space above."""
    for block in blocks:
        indent = 2 * block.depth
        if isinstance(block, Table):
            whole = [block.heads, *block.rows] if block.heads else list(block.rows)
            yield from _columns(block, width) if width else table(whole, indent)
        elif width:
            if block.is_heading and not is_first:
                yield ""
            lines = wrapped(" " * indent, str(block), indent + 4, width)
            yield from (click.style(line, bold=True) if block.is_heading else line for line in lines)
        else:
            yield " " * indent + str(block)
        is_first = False
