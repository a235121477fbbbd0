"""Pasted text, cut into nested lists of cells. Brackets, commas, lines and tabs count, as in any program's output."""

import re

from welltempered.errors import RequestError, TooLargeError
from welltempered.reading.typed import plain

Item = str | list["Item"]

MOST_LENGTH = 200_000
_MOST_DEPTH = 40
_CLOSING = {"(": ")", "[": "]", "{": "}", "<": ">"}
_ECHO = re.compile(
    r"(?:(?:\([0-9:]+\) )?gp ?>|sage:|\? (?=[A-Za-z\[])|>+ |>>>|In \[[0-9]*\]:|\.\.\.\.:|```|#|//|\\\\ )"
)
_RESULT = re.compile(r"^(?:%[0-9]+ ?=|Out ?\[[0-9]*\]:|(?:time|cpu time) ?=.*)")
_PLAIN_NUMBERS = re.compile(r"(?:(?:[-+]?[0-9]+(?:\.[0-9]*)?|[A-Za-z_]+|[*?]) )+(?:[-+]?[0-9]+(?:\.[0-9]*)?|[*?])")
_KEYED_LINE = re.compile(r"([0-9]+(?:\.[0-9]+)?) (?![-+*/] |[=:&,])(.+)")
_RULE = re.compile(r"[-+=|:& ]{3,}|sep=.|\\(?:begin|end)\{.*|")
NO_VALUE = ("", "*", "?", "-", "x", "X", "bad", "None", "NA", "nan", "null")


def _lines(text: str) -> list[str]:
    """Without prompts and the commands after them. A line that a program has wrapped is joined again."""
    lines: list[str] = []
    for raw in re.sub(r"(?<!\\)\\\r?\n", "", text).splitlines():
        # Tabs, bars and wide gaps between cells become &, as in LaTeX.
        cells = [plain(cell) for cell in re.split(r"\t|\||(?<=\S) {2,}(?=[^-+\s]|[-+]\S)", raw.strip(" |\ufeff"))]
        line = _RESULT.sub("", " & ".join(cells))
        if _ECHO.match(cells[0]):
            continue
        line = re.sub(r"\\\\$|\\(?:hline|toprule|midrule|bottomrule)|[\"'“”‘’\x1a]", "", line).strip()
        if lines and (re.search(r"[\w)] ?[-+*/^]$", lines[-1]) or re.match(r"[-+*] \S", line)) and "&" not in line:
            lines[-1] += f" {line}"
        elif not _RULE.fullmatch(line) and line.strip(",;& "):
            lines.append(line)
    return lines


def _split(text: str, separators: str) -> list[str]:
    """Outside all brackets."""
    parts, opened, start = [], list[str](), 0
    for found in re.finditer(r"=>|->|[][(){}<>,;&\n]", text):
        mark = found[0]
        if mark in _CLOSING:
            opened.append(_CLOSING[mark])
            if len(opened) > _MOST_DEPTH:
                raise TooLargeError("there are too many brackets within one another")
        elif mark in _CLOSING.values():
            if not opened or opened.pop() != mark:
                raise RequestError(f"the bracket {mark} closes nothing, after {text[: found.start()][-30:]!r}")
        elif not opened and mark in separators:
            parts.append(text[start : found.start()].strip())
            start = found.end()
    if opened:
        raise RequestError(f"a {opened[-1]} is missing at the end: paste the whole list")
    return [*parts, text[start:].strip()]


def _inside(text: str) -> str | None:
    """What stands between the brackets of a list. Round ones around one value are part of it."""
    text = re.sub(r"^\[\*|\*\]$", lambda found: found[0].replace("*", ""), text.rstrip("~; "))
    if _CLOSING.get(text[:1]) != text[-1:] or not text:
        return None
    try:
        is_list = len(_split(text[1:-1], ",;")) > 1 or text[0] != "("
    except RequestError:
        return None
    return text[1:-1] if is_list else None


def _item(text: str) -> Item:
    if (inner := _inside(text)) is not None:
        rows = [row for row in _split(inner.replace("\n", " ").replace("&", " "), ";") if row]
        return [_cells(row) for row in rows] if rows[1:] else _cells(rows[0] if rows else "")
    return text


def _cells(line: str) -> list[Item]:
    cells = _split(line, ",;&")
    while cells and cells[-1] in ("", "...", "\\dots", "\\ldots"):
        cells.pop()
    if len(cells) == 1 and _PLAIN_NUMBERS.fullmatch(cells[0]):
        cells = cells[0].split()
    return list(map(_item, cells))


def rows_of(text: str) -> list[list[Item]]:
    """A row for each line, unless a bracket is open.

    >>> rows_of("? ellap(E, 2)\\n%1 = [[2, -2], <3, Mod(y, y^2 + 1)>]"), rows_of("2 -2*a - 1\\n3 a")
    ([[[['2', '-2'], ['3', 'Mod(y, y^2 + 1)']]]], [['2', '-2*a - 1'], ['3', 'a']])
    """
    if len(text) > MOST_LENGTH:
        raise TooLargeError(f"the text is too long: the limit is {MOST_LENGTH:,} characters, and 25 primes are plenty")
    if "\0" in text:
        raise RequestError("this is not text")
    lines = _split("\n".join(_lines(text)), "\n")
    numbered = {line for line in lines if line[:1].isdecimal()}
    if len(numbered) > 1 and all(map(_KEYED_LINE.fullmatch, numbered)):
        # In `2 -2*a - 1`, only the other lines tell that 2 is a prime.
        sums = {line for line in numbered if not _PLAIN_NUMBERS.fullmatch(line)}
        lines = [line.replace(" ", " & ", 1) if line in sums else line for line in lines]
    return [cells for line in lines if (cells := _cells(line))]
