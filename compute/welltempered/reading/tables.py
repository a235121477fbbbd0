"""Pasted text, cut into lines and then into nested lists of cells, as programs and spreadsheets write them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from welltempered.errors import RequestError, TooLargeError
from welltempered.reading.typed import naming, plain, shown

Item = str | list["Item"]

MOST_LENGTH = 200_000
_MOST_LINES = 5000  # further ones are not read: they hold no value at the first 200 primes
_MOST_DEPTH = 40
_EXACT_IN_FLOATS = 2**53
_CLOSING = {"(": ")", "[": "]", "{": "}", "<": ">"}
_MARK = re.compile(r"=>|->|[][(){}<>,;& ]")
_PROMPT = re.compile(
    r"(?:\([0-9:]+\) )?gp ?>|sage:|\? (?=[A-Za-z\[\\])|>+ |>>>|In ?\[[0-9]*\]:|\.\.\.\.:|(?:\([0-9:]+\) )?\?$"
)
_RESULT = re.compile(r"%[0-9]+ ?=|Out ?\[[0-9]*\][:=]")
_NO_DATA = re.compile(
    r"""[-+=|:&─-╿ ]{3,}$ | sep=.?$ | \\(?:begin|end)\{ | ``` | \#(?![A-Z/0]+[!?]|N/A) | // | \\\\[ ] | %(?![0-9])
        | (?:cpu[ ])?time[ ]?= | (?:Name:.*)?dtype: | \^\*.*Warning""",
    re.VERBOSE,
)
_DECORATION = re.compile(
    r"\\\\(?= ?\\[a-z]+$|$)|\\(?:hline|toprule|midrule|bottomrule)|[\"'“”‘’\x1a]|^\[[0-9]+\] (?=[-0-9])| # .*"
)
_WRAPPER = re.compile(r"\b(?:array|Vecsmall|List|Mat|vector)\((?=\[)|\bnp\.(?:int|float)[0-9]+\((?=[-0-9])")
_GAP = re.compile(r"\t|[|│]|(?<=\S) {2,}(?=[^-+\s]|[-+]\S)")
_NUMERAL = r"[-+]?[0-9]+(?:\.[0-9]*)?(?:[eE][-+]?[0-9]{1,3})?"
_PLAIN_NUMBERS = re.compile(rf"(?:(?:{_NUMERAL}|[A-Za-z_]+|[*?]) )++(?:{_NUMERAL}|[*?]|NA|nan|NaN|bad)")
_KEYED_LINE = re.compile(r"[0-9]+(?:\.[0-9]+)? (?![-+*/] |[=:&,;]|->).+")
_WITH_COMMAS = re.compile(r"[-+]?[0-9]+(?:,[0-9]+)+")
_NO_VALUE = ("", "*", "?", "-", "--", "x", "bad", "none", "na", "n/a", "#n/a", "nan", "null")


@dataclass(frozen=True)
class Line:
    """A line of data, together with those that continue it. Tabs, bars and wide gaps have become &, as in LaTeX."""

    number: int  # in the text as it was typed, from 1
    text: str
    output: int = 0  # in a pasted session, the lines that one command printed share this
    blanks: int = 0  # the number of empty lines just above it


def is_no_value(item: Item) -> bool:
    """Whether a cell is empty, or holds one of the usual marks for a missing value."""
    return isinstance(item, str) and item.lower() in _NO_VALUE


def _without_commas(numeral: str) -> str:
    """A number with a decimal comma or with commas between thousands, where it is known to be one cell."""
    if re.fullmatch(r"[-+]?[1-9][0-9]{0,2},000", numeral):
        raise RequestError(f"the comma in {shown(numeral)} may mark decimals or thousands: write it without one")
    is_grouped = re.fullmatch(r"[-+]?[1-9][0-9]{0,2}(?:,[0-9]{3})+", numeral)
    return numeral.replace(",", "" if is_grouped else ".")


def _guard_commas(raw: str) -> str:
    """The line without the commas that stand within a cell: in quotes, or where tabs or semicolons part the cells."""

    def unquoted(found: re.Match[str]) -> str:
        if _WITH_COMMAS.fullmatch(inner := plain(found[1])):
            return _without_commas(inner)
        is_remark = found[0] != raw.strip() and re.search("[A-Za-z]{2}", inner) and not re.search(r"[\[(=]", inner)
        return re.sub("[,;] ?", " ", inner) if is_remark else found[0]

    raw = re.sub(r'"([^"]*)"', unquoted, raw)
    pieces = re.split(r"([\t;])", raw)
    with_commas = [plain(piece) for piece in pieces if "," in piece]
    if len(pieces) > 1 and all(map(_WITH_COMMAS.fullmatch, with_commas)):
        return "".join(_without_commas(plain(piece)) if "," in piece else piece for piece in pieces)
    return raw


def _data_lines(text: str) -> Iterator[Line]:
    """The lines without prompts, the commands after them, comments and rules."""
    output = blanks = 0
    for number, raw in enumerate(text.splitlines(), 1):
        raw = raw.strip(" |│\ufeff")
        if _PROMPT.match(plain(raw)):
            output, blanks = output + 1, 0
            continue
        if result := _RESULT.match(raw):
            output, blanks, raw = output + 1, 0, raw[result.end() :].strip()
        if number == 1 and raw == '""':  # the first cell of a column is empty, and the text does not just start late
            raw = "NA"
        if _NO_DATA.match(plain(raw)):
            continue
        with naming(f"line {number}"):
            line = " & ".join(map(plain, _GAP.split(_guard_commas(raw))))
        line = _WRAPPER.sub("(", _DECORATION.sub("", line)).strip()
        if line.strip(",;& "):
            yield Line(number, line, output, blanks)
            blanks = 0
        else:
            blanks += 1


def _is_wrapped(before: str, text: str) -> bool:
    """Whether a program has broken a long sum between these lines. Such a sum has a variable."""
    end = before[-200:]
    is_broken = re.search(r"[\w)] ?[-+*/^]$", end) or re.match(r"[-+*] \S", text)
    return bool(is_broken and re.search(r"[A-Za-z$]", end)) and "&" not in text


def lines_of(text: str) -> list[Line]:
    """The lines of data in a text. One goes on while a bracket is open, or where a program has wrapped it."""
    if len(text) > MOST_LENGTH:
        raise TooLargeError(f"the text is too long: the limit is {MOST_LENGTH:,} characters, and 25 primes are plenty")
    if "\0" in text:
        raise RequestError("this is not text")
    groups: list[list[Line]] = []
    depth = 0
    for line in _data_lines(re.sub(r"(?<!\\)\\\r?\n", "", text)):
        if depth > 0 or (groups and _is_wrapped(groups[-1][-1].text, line.text)):
            groups[-1].append(line)
        elif len(groups) < _MOST_LINES:
            groups.append([line])
        else:
            break
        depth = max(depth + sum(map(line.text.count, "([{")) - sum(map(line.text.count, ")]}")), 0)
    return [replace(group[0], text=" ".join(line.text for line in group)) for group in groups]


def _split(text: str, separators: str) -> list[str]:
    """The parts between the separators that stand outside all brackets."""
    parts, opened, start = [], list[str](), 0
    for found in _MARK.finditer(text):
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
    """What stands between the brackets of a list; None for a single value, which may have round brackets too."""
    text = text.rstrip("~; ")
    if text.startswith("[*") and text.endswith(" *]") and not text[2:].lstrip().startswith(","):
        text = f"[{text[2:-2]}]"  # a list of Magma's
    if not text or _CLOSING.get(text[0]) != text[-1]:
        return None
    inner = text[1:-1].strip()
    try:
        parts = _split(inner, ",;")
    except RequestError:
        return None  # as in (1 + X)*(1 - X)
    if text[0] != "(" or len(parts) > 1:
        return inner
    return _inside(inner) if inner.startswith("[") else None


def plain_number(cell: str) -> str:
    """A whole number that a program has printed as a float, in digits. Any other text stays as it is.

    >>> [plain_number(cell) for cell in ("2.0", "-1.2e+01", "$07$", "5.1")]
    ['2', '-12', '7', '5.1']
    """
    numeral = cell.strip("$ ")
    if not re.fullmatch(_NUMERAL, numeral) or len(numeral) > 100:
        return cell
    value = Decimal(numeral)
    if value != int(value):
        return numeral
    lacks_digits = int(value.as_tuple().exponent) > 0
    if "." in numeral and (lacks_digits or abs(int(value)) >= _EXACT_IN_FLOATS):
        raise RequestError(f"{shown(cell)} may have been rounded: give all the digits of the whole number")
    return str(int(value))


def item_of(text: str) -> Item:
    """One value as its text, or a list in brackets as a list. Semicolons part the rows of a matrix."""
    inner = _inside(text)
    if inner is None:
        return plain_number(text)
    inner = re.sub(r"\] +\[", "], [", inner.replace("&", " "))
    rows = [cells_of(row) for row in _split(inner, ";") if row]
    return rows[0] if len(rows) == 1 else list(rows)


def cells_of(text: str) -> list[Item]:
    """The cells of a line or of a list, without empty ones at the end.

    >>> cells_of("[[2, -2], <3, Mod(y, y^2 + 1)>]"), cells_of("2 -2")
    ([[['2', '-2'], ['3', 'Mod(y, y^2 + 1)']]], ['2', '-2'])
    """
    cells = _split(text, ",;&")
    while cells and cells[-1] in ("", "...", "\\dots", "\\ldots"):
        cells.pop()
    if len(cells) == 1 and _PLAIN_NUMBERS.fullmatch(text := " ".join(cells[0].split())):
        cells = text.split()
    return list(map(item_of, cells))


def _matrix_row(text: str) -> str:
    """A row of a matrix as PARI and Sage print it, with & between its entries. Their sums have spaces around signs."""
    words = [word for word in _split(text[1:-1].replace("&", " "), " ") if word]
    return re.sub(r" & ([-+]) & ", r" \1 ", " & ".join(words))


def _is_matrix_row(text: str) -> bool:
    return text.startswith("[") and text.count("[") == 1 and text.endswith("]") and len(_split(text[1:-1], ",;")) == 1


def rows_of(lines: list[Line]) -> list[tuple[Line, list[Item]]]:
    """Each line with its cells.

    >>> [cells for _, cells in rows_of(lines_of("2 -2*a - 1\\n3 a"))]
    [['2', '-2*a - 1'], ['3', 'a']]
    """
    # In `2 -2*a - 1`, only the other lines tell that 2 is a prime.
    numbered = [line.text for line in lines if line.text[0].isdecimal()]
    are_keyed = len(numbered) > 1 and all(map(_KEYED_LINE.fullmatch, numbered))
    rows = []
    for line in lines:
        text = line.text
        with naming(f"line {line.number}" if len(lines) > 1 else ""):
            if len(lines) > 1 and _is_matrix_row(text):
                text = _matrix_row(text)
            elif are_keyed and _KEYED_LINE.fullmatch(text) and not _PLAIN_NUMBERS.fullmatch(text):
                text = text.replace(" ", " & ", 1)
            if cells := cells_of(text):
                rows.append((line, cells))
    return rows
