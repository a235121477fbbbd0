"""Any modular symbol over Z as a sum of unimodular ones, after Ash and Rudolph."""

from collections.abc import Iterator, Sequence
from math import gcd

import flint

Rows = list[list[int]]


def _primitive(vector: Sequence[int]) -> list[int]:
    divisor = gcd(*vector) or 1
    return [entry // divisor for entry in vector]


def _reducing_vector(symbol: flint.fmpz_mat, index: int) -> list[int]:
    """An integer vector whose coordinates in the symbol's rows are small, and at most 1/2."""
    adjugate = (flint.fmpq_mat(symbol).inv() * index).numer_denom()[0]
    centred = ([(int(c) + index // 2) % index - index // 2 for c in row] for row in adjugate.lll().tolist())
    shortest = min(filter(any, centred), key=lambda row: sum(map(abs, row)))
    return [int(entry) // index for entry in (flint.fmpz_mat([shortest]) * symbol).entries()]


def unimodular_symbols(vectors: Sequence[Sequence[int]]) -> Iterator[Rows]:
    """Symbols of determinant 1 or -1 whose sum is that of these n vectors. There are none if they are dependent.

    It uses the relation that [v_1, ..., v_n] is the sum of the symbols with one v_i replaced by any other vector.

    >>> list(unimodular_symbols([[1, 0], [1, 2]]))
    [[[1, 0], [-1, -1]], [[-1, -1], [1, 2]]]
    """
    waiting = [list(map(_primitive, vectors))]
    while waiting:
        rows = waiting.pop()
        symbol = flint.fmpz_mat(rows)
        if (index := abs(int(symbol.det()))) == 1:
            yield rows
        elif index:
            vector = _primitive(_reducing_vector(symbol, index))
            waiting += [[*rows[:i], vector, *rows[i + 1 :]] for i in range(len(rows))]
