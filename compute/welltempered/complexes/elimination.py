"""Sparse Gaussian elimination over Q, for the boundary maps of small acyclic complexes."""

import heapq
from collections import defaultdict
from fractions import Fraction

from welltempered.errors import ComputationError

Row = dict[int, int | Fraction]


def _subtract(row: Row, factor: int | Fraction, other: Row) -> None:
    for column, value in other.items():
        if difference := row.get(column, 0) - factor * value:
            row[column] = difference
        else:
            del row[column]


def _priority(row: Row) -> tuple[bool, int]:
    # Pivots of 1 and -1 keep the result integral, so that it serves in every characteristic.
    return all(abs(value) != 1 for value in row.values()), len(row)


def pivot_inverse(boundaries: dict[int, Row]) -> dict[int, Row]:
    """Chooses a pivot column for each of some independent rows.

    Returns, for each pivot, the combination of the rows that is 1 there and 0 at the other pivots.

    >>> pivot_inverse({10: {0: 1, 1: -1}, 11: {1: 1, 2: -1}})
    {1: {11: 1}, 0: {10: 1, 11: 1}}
    """
    rows = {name: dict(row) for name, row in boundaries.items()}
    combinations: dict[int, Row] = {name: {name: 1} for name in rows}
    holders: dict[int, set[int]] = defaultdict(set)
    for name, row in rows.items():
        for column in row:
            holders[column].add(name)
    waiting = sorted((_priority(row), name) for name, row in rows.items())
    done = []
    while waiting:
        priority, name = heapq.heappop(waiting)
        if name not in rows or priority != _priority(rows[name]):
            continue
        row = rows.pop(name)
        if not row:
            raise ComputationError("the cells below a face are not acyclic")
        pivot = min(row, key=lambda column: (abs(row[column]) != 1, len(holders[column]), column))
        scale = row[pivot] if abs(row[pivot]) == 1 else 1 / Fraction(row[pivot])
        for column in row:
            holders[column].discard(name)
        for other in list(holders[pivot]):
            factor = rows[other][pivot] * scale
            _subtract(rows[other], factor, row)
            _subtract(combinations[other], factor, combinations[name])
            for column in row:
                (holders[column].add if column in rows[other] else holders[column].discard)(other)
            heapq.heappush(waiting, (_priority(rows[other]), other))
        done.append((pivot, scale, row, combinations[name]))

    inverse: dict[int, Row] = {}
    for pivot, scale, row, combination in reversed(done):
        for column, value in row.items():
            if column in inverse:
                _subtract(combination, value, inverse[column])
        inverse[pivot] = {name: value * scale for name, value in combination.items()}
    return inverse
