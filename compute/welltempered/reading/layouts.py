"""Which cell of a list or a table is which value: headings, the column of primes, and rows that are left out."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import NamedTuple

from welltempered.errors import RequestError, TooLargeError
from welltempered.reading.tables import Item, Line, is_no_value, item_of, plain_number, rows_of
from welltempered.reading.typed import naming, shown

LABEL = r"[0-9]{1,15}(?:\.[1-9][0-9]{0,3})?"  # of a number or an ideal
RELATION = r"(?::=?|=>|->|==?|≡|\\equiv)"

_MOST_CELLS = 100_000
_LEAST_WRAPPED = 7  # lines of so many values, with no primes before them, are one long list
_KEYED = re.compile(
    rf"(?:[pl] ?= ?)?[(\[]?(?P<prime>{LABEL})(?:\.0)?(?: ?, ?(?P<k>[0-9]{{1,2}}))?[)\]]? ?{RELATION} ?(?P<value>.*)"
)
_NAMED_ROW = re.compile(r"([A-Za-z_]+(?:\([a-z]\))?) ?(?::?=|:|<-) ?(?![0-9]+ ?:)(?=[-+0-9\[{(])")
_FUNCTION = re.compile(r"(?i)sqrt|squareroot|rootofunity|zeta|mod(?=\()|[dt]?frac|cdot|times|left|right")
_JOINING_WORDS = ("of", "for", "at", "the", "from")
# Headings, in lower case and without spaces, braces and underscores.
_OF_PRIMES = re.compile(r"[pln]|ell|primes?(?:[pl]|ell|ideal|label)?")
_OF_VALUES = re.compile(
    r"""(?: (?:a|t|lambda|λ) \(? (?:[pln]|ell) (?:,(?P<k>[1-9][0-9]?))? \)? (?:\([ef]\))? | a )
        | (?:hecke)?(?:traces?|eigenvalues?)(?:offrobenius|\(?a[pl]\)?)? | values? | coefficients?
        | (?:euler|local)?factor | (?:hecke)?polynomial""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class Cell:
    """A value as it stands in a list or a table, with the prime and the k of its row and column if they are given."""

    place: str  # for messages: "line 3" or "item 3"
    item: Item
    prime: str | None = None
    k: int = 1
    is_gap: bool = False  # an empty line of a column, which may or may not stand for a prime


@dataclass
class Layout:
    """The cells of a text, and remarks on each choice that was made in finding them."""

    cells: list[Cell]
    notes: list[str] = field(default_factory=list)


class _Row(NamedTuple):
    place: str
    cells: list[Item]

    def at(self, column: int) -> Item:
        return self.cells[column] if column < len(self.cells) else ""


def _squeezed(heading: Item) -> str:
    return re.sub(r"[ _{}$\\]", "", str(heading).lower())


def _is_heading(cells: Sequence[Item]) -> bool:
    """Whether a row names a column of primes or of values, and is no sentence such as "Traces of 11a"."""
    names = list(map(_squeezed, cells))
    is_named = any(_OF_PRIMES.fullmatch(name) or _OF_VALUES.fullmatch(name) for name in names)
    return is_named and not any(name in _JOINING_WORDS or name.lstrip("-").isdecimal() for name in names)


def _counts_rows(items: Sequence[Item]) -> bool:
    """Whether they are 0, 1, 2, ... or 1, 2, 3, ..."""
    return len(items) > 2 and any(list(items) == [str(start + i) for i in range(len(items))] for start in (0, 1))


def _check_size(rows: list[_Row], width: int) -> None:
    if len(rows) * width > _MOST_CELLS:
        raise TooLargeError(f"the table is too large: it may have {_MOST_CELLS:,} cells, and 25 primes are plenty")


def _transposed(rows: list[_Row]) -> list[_Row]:
    _check_size(rows, max(len(row.cells) for row in rows))
    columns = zip_longest(*(row.cells for row in rows), fillvalue="")
    return [_Row(f"column {number}", list(cells)) for number, cells in enumerate(columns, 1)]


def _columns(rows: list[_Row], width: int) -> list[list[Item]]:
    """The columns under a heading of this width. A row may be shorter than it, but not longer."""
    _check_size(rows, width)
    for row in rows:
        if len(row.cells) > width:
            raise RequestError(f"{row.place} has {len(row.cells)} cells, and the heading has {width}")
    return [[row.at(i) for row in rows] for i in range(width)]


def _listed(items: Sequence[Item]) -> list[Cell]:
    return [Cell(f"item {number}", item) for number, item in enumerate(items, 1)]


def _with_named_row(line: Line) -> Line:
    """`p: 2 3 5` is a row with the heading p, and `v = [2, 3]` is just a list."""
    named = _NAMED_ROW.match(line.text)
    if not named:
        return line
    rest = line.text[named.end() :]
    if rest[0] in "[{(":
        return replace(line, text=rest)
    separator = ", " if re.search("[,;&]", rest) else " "
    return replace(line, text=named[1] + separator + rest)


def _with_keys(cells: list[Cell]) -> list[Cell]:
    """Where the cells are like `2: -2`, each with its prime taken out."""
    keys = [_KEYED.fullmatch(cell.item) if isinstance(cell.item, str) else None for cell in cells]
    if not any(keys):
        return cells
    found = []
    for cell, key in zip(cells, keys, strict=True):
        with naming(cell.place):
            if key:
                found.append(Cell(cell.place, item_of(key["value"].strip()), key["prime"], int(key["k"] or 1)))
            elif cell.item != "":
                raise RequestError(f"{shown(cell.item)} does not name its prime, and others do")
    return found


class _Finder:
    """Finds the cells of one text."""

    def __init__(self, is_prime: Callable[[str], bool], is_letter: Callable[[str], bool]) -> None:
        self._is_prime, self._is_letter = is_prime, is_letter
        self.notes: list[str] = []

    def _is_words(self, item: Item) -> bool:
        """Whether a cell is a heading or a remark, and no value."""
        if not isinstance(item, str) or is_no_value(item) or not re.match(r"[$\\]*[^\W\d]", item) or _KEYED.match(item):
            return False
        names = re.findall(r"[^\W\d]\w*", _FUNCTION.sub(" ", item))
        unknown = [name for name in names if not self._is_letter(name)]
        has_operation = re.search(r"[-+*/^]", item)
        return any(len(name) > 2 or not has_operation for name in unknown)

    def _starts_with_words(self, cells: list[Item]) -> bool:
        return self._is_words(next((cell for cell in cells if cell != ""), ""))

    def _are_primes(self, items: Sequence[Item]) -> bool:
        return all(isinstance(item, str) and self._is_prime(item) for item in items)

    def _is_row_of_primes(self, items: Sequence[Item]) -> bool:
        return _counts_rows(items) or (len(items) > 2 and self._are_primes(items) and len(set(items)) == len(items))

    def of_lines(self, lines: list[Line]) -> list[Cell]:
        rows = rows_of([_with_named_row(line) for line in lines])
        title, heading = self._take_titles(rows)
        rows = [(line, cells) for line, cells in rows if cells != heading]  # it may be repeated on each page
        table = [_Row(f"line {line.number}", cells) for line, cells in rows]
        if not rows or (len(rows) == 1 and all(map(self._is_words, rows[0][1])) and _is_heading(rows[0][1])):
            raise RequestError(f"there are no values under the heading in line {lines[-1].number}")
        has_columns = len(heading) > 1 and _is_heading(heading)
        if len(table) == 1 and not (has_columns and len(table[0].cells) <= len(heading)):
            return self._of_list(table[0].cells)
        if len(table) > 1 and all(self._starts_with_words(row.cells) for row in table):
            headings, *columns = _transposed(table)
            return self._under_headings(headings.cells, columns)
        if not has_columns and all(len(cells) == 1 and isinstance(cells[0], str) for _, cells in rows):
            return self._of_column(title, heading, rows)
        return self._of_table(heading, table)

    def _take_titles(self, rows: list[tuple[Line, list[Item]]]) -> tuple[Line | None, list[Item]]:
        """Removes the rows above the data, and returns the last of them. Only a row of units may follow a heading."""
        title, heading = None, list[Item]()
        while len(rows) > 1:
            first = rows[0][1]
            if _is_heading(heading) and not _is_heading(first):
                if len(first) == 1 or re.search("[0-9]", str(first)):
                    break
                rows.pop(0)
            elif self._is_title(first, rows[-1][1]):
                title, heading = rows.pop(0)
            else:
                break
        return title, heading

    def _is_title(self, first: list[Item], last: list[Item]) -> bool:
        """Whether the first row stands above the data. In a table that runs sideways, each row starts with words."""
        if not self._starts_with_words(first):
            return False
        values = [cell for cell in first if cell != "" and not self._is_words(cell)]
        return len(values) < 2 or not self._starts_with_words(last)

    def _of_column(self, title: Line | None, heading: list[Item], rows: list[tuple[Line, list[Item]]]) -> list[Cell]:
        """A line that is empty, or an unknown title just above the values, may stand for a value that is missing."""
        if title and len(heading) == 1 and _OF_PRIMES.fullmatch(_squeezed(heading[0])):
            raise RequestError(f"line {title.number} heads a column of primes, and there is none of values")
        is_spaced = len(rows) > 2 and all(line.blanks for line, _ in rows[1:])
        cells: list[Cell] = []
        for line, (item,) in rows:
            if (cells or _is_heading(heading)) and not is_spaced:
                cells += [Cell(f"line {n}", "", is_gap=True) for n in range(line.number - line.blanks, line.number)]
            cells.append(Cell(f"line {line.number}", item))
        if title and not _is_heading(heading):
            if rows[0][0].blanks or any(cell.is_gap for cell in cells):
                self.notes.append(f"with line {title.number} as a title")
            else:
                cells.insert(0, Cell(f"line {title.number}", "", is_gap=True))
        return _with_keys(cells)

    def _of_list(self, items: list[Item]) -> list[Cell]:
        if len(items) > 1 and _squeezed(items[0]) != "a" and _OF_VALUES.fullmatch(_squeezed(items[0])):
            items = items[1:]
        if len(items) == 1 and isinstance(items[0], list):
            items = items[0]
        if not any(isinstance(item, list) for item in items):
            return _with_keys(_listed(items))
        return self._of_table([], [_Row(cell.place, [cell.item]) for cell in _listed(items)])

    def _of_table(self, heading: list[Item], rows: list[_Row]) -> list[Cell]:
        rows = [
            _Row(place, cells[0] if isinstance(cells[0], list) and not cells[1:] else cells) for place, cells in rows
        ]
        if any(isinstance(row.at(0), str) and _KEYED.match(str(row.at(0))) for row in rows):
            return _with_keys([Cell(row.place, item) for row in rows for item in row.cells])
        if len(heading) == 1:
            heading = list(str(heading[0]).split())
        if _is_heading(heading):
            width = max(len(row.cells) for row in rows)
            is_indexed = width > len(heading) and _counts_rows([row.at(0) for row in rows])
            if len(heading) <= width or len(rows) == 1 or _OF_PRIMES.fullmatch(_squeezed(heading[0])):
                return self._under_headings(["", *heading] if is_indexed else heading, rows)
        return self._without_headings(rows)

    def _under_headings(self, heading: list[Item], rows: list[_Row]) -> list[Cell]:
        names, columns = list(map(_squeezed, heading)), _columns(rows, len(heading))
        of_primes = self._column_of_primes(names, columns)
        of_k = names.index("k") if "k" in names and "value" in names else None
        others = [i for i in range(len(names)) if i not in (of_primes, of_k)]
        of_values = self._columns_of_values(heading, {i: columns[i] for i in others})
        if ignored := [shown(heading[i]) for i in others if i not in of_values and names[i]]:
            self.notes.append(f"without the column{'s' if ignored[1:] else ''} {', '.join(ignored[:12])}")
        if of_primes is None:
            return [Cell(row.place, row.at(i)) for row in rows for i in of_values]
        if of_k is not None:
            return [_cell(row, of_primes, names.index("value"), _k_in(row, of_k)) for row in rows]
        return [_cell(row, of_primes, i, k) for row in rows for i, k in of_values.items()]

    def _column_of_primes(self, names: list[str], columns: list[list[Item]]) -> int | None:
        """The one that is headed so, or else one that holds primes. A column n may just count the rows."""
        headed = [i for i, name in enumerate(names) if _OF_PRIMES.fullmatch(name)]
        if headed:
            return min(headed, key=lambda i: names[i] == "n")
        unnamed = (i for i, name in enumerate(names) if not _OF_VALUES.fullmatch(name))
        found = next((i for i in unnamed if self._are_primes(columns[i])), None)
        if found is None and len(names) > 1 and names[0] and not _OF_VALUES.fullmatch(names[0]):
            return None if _counts_rows(columns[0]) else 0
        return found

    def _columns_of_values(self, heading: list[Item], columns: dict[int, list[Item]]) -> dict[int, int]:
        """The k of each column that holds values."""
        headed = {i: found for i in columns if (found := _OF_VALUES.fullmatch(_squeezed(heading[i])))}
        ks = {i: int(found["k"] or 1) for i, found in headed.items()}
        if not ks:
            ks = {i: 1 for i, column in columns.items() if self._holds_values(column)}
            self.notes += [f"from the column {shown(heading[i])}" for i in ks]
        if len(set(ks.values())) < len(ks):
            choices = " and ".join(shown(heading[i]) for i in list(ks)[:4])
            raise RequestError(f"the heading has {choices}: keep one column of values, or name them a(p,1), a(p,2)")
        return ks

    def _holds_values(self, column: list[Item]) -> bool:
        present = [item for item in column if not is_no_value(item)]
        return not _counts_rows(column) and not all(map(self._is_words, present))

    def _without_headings(self, rows: list[_Row]) -> list[Cell]:
        if len(rows) == 2 and self._is_row_of_primes(rows[0].cells):
            if len(rows[0].cells) != len(rows[1].cells):
                raise RequestError(f"there are {len(rows[0].cells)} primes and {len(rows[1].cells)} values")
            rows = _transposed(rows)
        if all(len(row.cells) <= 1 for row in rows):
            return [Cell(row.place, row.at(0)) for row in rows]
        if all(row.at(0) == "1" or all(map(is_no_value, row.cells)) for row in rows):  # coefficients of Euler factors
            return [Cell(row.place, row.cells if row.at(0) == "1" else "") for row in rows]
        return self._by_columns(rows)

    def _by_columns(self, rows: list[_Row]) -> list[Cell]:
        """The cells of a table whose columns are known only by what they hold."""
        columns = [column.cells for column in _transposed(rows)]
        used = [i for i, column in enumerate(columns) if any(item != "" for item in column)]
        if len(used) > 1 and _counts_rows(columns[used[0]]):
            used.pop(0)
        if len(used) == 1:
            return [Cell(row.place, row.at(used[0])) for row in rows]
        if len(used) == 2 and not self._are_primes(columns[used[0]]) and self._is_row_of_primes(columns[used[1]]):
            used.reverse()
        of_primes, *of_values = used
        is_wrapped = len(used) >= _LEAST_WRAPPED and not self._are_primes(columns[of_primes])
        if is_wrapped:
            return [Cell(row.place, item) for row in rows for item in row.cells]
        return [_cell(row, of_primes, i, k) for row in rows for k, i in enumerate(of_values, 1)]


def _k_in(row: _Row, column: int) -> int:
    if not re.fullmatch("[0-9]{1,2}", text := str(row.at(column))):
        raise RequestError(f"{row.place}: k is {shown(text)}, and must be a number from 1")
    return int(text)


def _cell(row: _Row, of_primes: int, of_values: int, k: int) -> Cell:
    prime = plain_number(str(row.at(of_primes)).strip("()"))
    if not re.fullmatch(LABEL, prime):
        cause = f"{shown(prime)} is not a prime" if prime else "the prime is missing"
        raise RequestError(f"{row.place}: {cause}; each row needs a prime and its value, as in [2, -2]")
    return Cell(row.place, row.at(of_values), prime, k)


def _as_accounts(cells: list[Cell]) -> list[Cell]:
    """A spreadsheet may write -2 as (2). Where no value has a minus sign, that is what brackets mean."""
    bracketed = [cell for cell in cells if re.fullmatch(r"\([0-9]+(?:\.0*)?\)", str(cell.item))]
    if bracketed and any(str(cell.item).startswith("-") for cell in cells):
        first = bracketed[0]
        raise RequestError(f"{first.place}: {shown(first.item)} may be positive or negative: write it without brackets")
    negated = {id(cell): replace(cell, item=f"-{str(cell.item)[1:-1]}") for cell in bracketed}
    return [negated.get(id(cell), cell) for cell in cells]


def layout_of(lines: list[Line], is_prime: Callable[[str], bool], is_letter: Callable[[str], bool]) -> Layout:
    """The values in a list or a table. The tests tell the labels of primes, and the names that may stand in a value."""
    finder = _Finder(is_prime, is_letter)
    cells = finder.of_lines(lines)
    is_sheet = len(lines) > 1 and not any("[" in line.text for line in lines)
    if is_sheet and (signed := _as_accounts(cells)) != cells:
        return Layout(signed, [*finder.notes, "with the numbers in brackets as negative"])
    return Layout(cells, finder.notes)
