"""Integer matrices as people type them: in the notation of PARI/GP or Python, or as `diag(1,4)`."""

import re
from collections.abc import Iterable

from welltempered.errors import RequestError
from welltempered.reading.typed import as_text, plain, shown, whole_numbers


def parse_matrix(text: str, name: str, rank: int) -> list[list[int]]:
    """The rows of one square matrix.

    >>> parse_matrix("[1,2; 0,4]", "--matrix", 2) == parse_matrix("[[1, 2], [0, 4]]", "--matrix", 2)
    True
    >>> parse_matrix("diag(1,4)", "--matrix", 2)
    [[1, 0], [0, 4]]
    """
    example = "diag(1,4) or [1,2;0,4]"
    if text.lower().startswith("diag"):
        diagonal = whole_numbers(text[4:], name, example)
        if len(diagonal) == rank:
            return [[entry if i == j else 0 for j in range(rank)] for i, entry in enumerate(diagonal)]
    else:
        rows = [list(whole_numbers(row, name, example)) for row in re.split(r";|[\])] ?,? ?[\[(]", text)]
        if len(rows) == rank and all(len(row) == rank for row in rows):
            return rows
    raise RequestError(f"{name} {shown(text)} is not a {rank} by {rank} matrix: in rank 2, write it like {example}")


def matrix_texts(value: object, name: str) -> list[str]:
    """One text for each matrix in the value: a text, a list of rows, or a list of either. `/` separates matrices.

    >>> matrix_texts([[1, 0], [0, 4]], "--matrix"), matrix_texts(["diag(1,2)", [[1, 0], [0, 4]]], "--matrix")
    (['1,0;0,4'], ['diag(1,2)', '1,0;0,4'])
    """
    if isinstance(value, str):
        return [part.strip() for part in plain(value).split("/")]
    items = _items(value)
    if items is None:
        return [as_text(value, name)]
    rows = [_items(item) for item in items]
    if rows and all(row and all(not isinstance(x, str) and _items(x) is None for x in row) for row in rows):
        return [";".join(as_text(row, name) for row in rows)]
    return [text for item in items for text in matrix_texts(item, name)]


def _items(value: object) -> list[object] | None:
    """The members of a list, an array or a matrix; None for a text or a number."""
    value = value.tolist() if hasattr(value, "tolist") else value  # numpy's and sympy's matrices
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str | bytes) else None
