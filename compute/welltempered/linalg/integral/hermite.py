"""The Hermite form of a tall integer matrix whose rows span a lattice of small index in its saturation.

The minors are huge but their gcd is not. So two determinants give a multiple of the index, and the lattice is found
at its primes: at each small one by elimination in machine words, and at all the others from a few exact solutions.
"""

from math import gcd, prod

import numpy as np

from welltempered.arithmetic.arrays import WORD, widened
from welltempered.arithmetic.numbers import prime_to
from welltempered.arithmetic.prime_fields import split_primes
from welltempered.errors import ComputationError
from welltempered.linalg.integral.squares import determinant, solve
from welltempered.linalg.matrices import integer_product
from welltempered.linalg.modular import modular
from welltempered.runtime import report

SPARE_ROWS = 16
SMALL_PRIMES = (2, 3, 5, 7)


def echelon_modulo(matrix: np.ndarray, p: int) -> modular.Echelon:
    """The reduced row echelon form of an integer matrix modulo a prime."""
    return modular.echelon((matrix % p).astype(np.uint32, order="C"), p)


def pivots_of(hermite: np.ndarray) -> np.ndarray:
    """The column of the first entry that is not zero, in each row."""
    return np.asarray((hermite != 0).argmax(axis=1)) if hermite.size else np.zeros(0, np.int64)


def _pivot_row(rows: np.ndarray, modulus: int) -> tuple[np.ndarray, int]:
    """A combination of the rows that starts with the gcd of the modulus and all their first entries."""
    row, divisor = 0 * rows[0], modulus
    while divisor > 1 and len(others := np.flatnonzero(rows[:, 0] % divisor)):
        other = rows[min(others[:8], key=lambda i: gcd(int(rows[i, 0]), modulus))] % modulus
        common = gcd(int(other[0]), divisor)
        factor = pow(int(other[0]) // common, -1, divisor // common)
        carry = (common - factor * int(other[0])) // divisor % modulus
        row, divisor = (factor * other % modulus + carry * row) % modulus, common
    return row, divisor


def _triangle(rows: np.ndarray, modulus: int) -> np.ndarray:
    """A triangular basis of the lattice of the rows and the multiples of the modulus."""
    size = rows.shape[1]
    triangle = np.zeros((size, size), rows.dtype)
    # Entries are reduced only when they are used, unless they might outgrow a machine word.
    eager = rows.dtype != object and modulus**2 * size >= WORD
    for j in range(size):
        report("Hermite form", j, size)
        rows[:, 0] %= modulus
        row, divisor = _pivot_row(rows, modulus)
        triangle[j, j:], triangle[j, j] = row, divisor
        moved = np.flatnonzero(rows[:, 0])
        rest = rows[moved] - np.outer(rows[moved, 0] // divisor, row)
        rows[moved] = rest % modulus if eager else rest
        if 1 < divisor < modulus:
            rows = np.vstack([rows, modulus // divisor * row % modulus])
        rows = rows[:, 1:]
    return triangle


def _remainders(rows: np.ndarray, hermite: np.ndarray, tall: np.ndarray) -> np.ndarray:
    """The remainders of rows, given on the columns whose pivot is not 1, on division by the rows of those pivots."""
    rest = rows.astype(object)
    for j, row in enumerate(hermite[tall][:, tall].astype(object)):
        block = np.flatnonzero(rest[:, j]), np.flatnonzero(row)
        rest[np.ix_(*block)] -= np.outer(rest[block[0], j] // row[j], row[block[1]])
    return rest


def _modulo(rows: np.ndarray, modulus: int) -> np.ndarray:
    """The Hermite form of the rows and the multiples of the modulus."""
    kind = np.int64 if modulus < 2**31 else object
    triangle = _triangle((widened(rows, modulus) % modulus).astype(kind), modulus)
    triangle = widened(triangle, modulus * len(triangle))
    tall, units = np.flatnonzero(triangle.diagonal() != 1), np.flatnonzero(triangle.diagonal() == 1)
    ends = triangle[:, tall]
    for i in reversed(range(len(triangle))):
        later = units[units > i][np.flatnonzero(triangle[i, units[units > i]])]
        ends[i, tall > i] = (ends[i] - triangle[i, later] @ ends[later])[tall > i] % modulus
    hermite = np.eye(len(triangle), dtype=object)
    hermite[:, tall] = ends
    ends[tall, np.arange(len(tall))] = 0
    pivots = hermite[tall, tall]
    hermite[:, tall] = _remainders(ends, hermite, tall)
    hermite[tall, tall] = pivots
    return widened(hermite, 1)


def _outside(rows: np.ndarray, hermite: np.ndarray) -> np.ndarray:
    """The rows that are not in a lattice of full rank. Nearly all pivots are 1, and one product clears those."""
    is_unit = hermite.diagonal() == 1
    rest = rows[:, ~is_unit].astype(object) - integer_product(rows[:, is_unit], hermite[is_unit][:, ~is_unit])
    return np.asarray(rows[(_remainders(rest, hermite, np.flatnonzero(~is_unit)) != 0).any(axis=1)])


def _enlarged(hermite: np.ndarray, rows: np.ndarray, modulus: int) -> np.ndarray:
    """With all the rows, of which few are needed."""
    while len(rows := _outside(rows, hermite)):
        hermite = _modulo(np.vstack([hermite, rows[:SPARE_ROWS]]), modulus)
    return hermite


def _at_small_prime(rows: np.ndarray, p: int, power: int) -> tuple[np.ndarray, int]:
    """The lattice at p, and a modulus that it contains. The power may be far more than is needed, so less is tried."""
    modulus, count = gcd(power, p ** (24 // (p - 1).bit_length())), rows.shape[1] + SPARE_ROWS
    while True:
        sample = residues = widened(widened(rows, modulus) % modulus, 1)
        if len(rows) > 2 * count:
            sample = integer_product(np.random.default_rng(0).integers(-1, 2, (count, len(rows))), residues)
        hermite = _enlarged(_modulo(sample, modulus), residues, modulus)
        if modulus == power or not len(
            _outside(widened(np.eye(len(hermite), dtype=int), modulus) * (modulus // p), hermite)
        ):
            return hermite, modulus
        modulus = min(power, modulus**2)


def _at_large_primes(square: np.ndarray, index: int) -> np.ndarray:
    """The lattice of a square matrix at some primes, where its index is known.

    Its quotient has few generators there, so a few random solutions give the congruences that define it.
    """
    identity, generator, count = np.eye(len(square), dtype=np.int64), np.random.default_rng(0), 3
    while True:
        numerators, denominator = solve(square, generator.integers(-99, 99, (len(square), count)))
        # With the last rows as pivots, the fill stays in the last columns.
        hermite = _modulo(np.hstack([numerators, identity])[::-1], gcd(denominator, index))[count:, count:]
        if prod(hermite.diagonal().tolist()) == index:
            return hermite
        count *= 2


def _index_multiple(rows: np.ndarray, independent: np.ndarray, minor: int) -> int:
    """The gcd of some determinants. A factor too many costs only time."""
    square, others, generator = rows[independent], np.delete(rows, independent, axis=0), np.random.default_rng(0)
    if not len(others) or minor < 2**31:
        return minor
    picks = generator.integers(len(others), size=(2, len(square)))
    return gcd(minor, determinant(widened(square, 3) + widened(others[picks[0]], 3) - widened(others[picks[1]], 3)))


def _of_full_rank(rows: np.ndarray, independent: np.ndarray) -> np.ndarray:
    minor, parts = abs(determinant(rows[independent])), []
    rest = _index_multiple(rows, independent, minor)
    for p in SMALL_PRIMES:
        if (power := rest // prime_to(rest, p)) > 1:
            rest //= power
            parts += [_at_small_prime(rows, p, power)] if len(echelon_modulo(rows, p).free) else []
    if rest > 1:
        index = minor // prime_to(minor, rest)
        parts.append((_enlarged(_at_large_primes(rows[independent], index), rows, index), index))
    hermite, modulus = parts.pop() if parts else (np.eye(len(independent), dtype=np.int64), 1)
    for other, factor in parts:
        both = np.vstack([widened(hermite, factor) * factor, widened(other, modulus) * modulus])
        hermite, modulus = _modulo(both, modulus * factor), modulus * factor
    return hermite


def hermite_form(rows: np.ndarray) -> np.ndarray:
    """The Hermite basis of the lattice that some rows span.

    >>> hermite_form(np.array([[4, 2, 0], [6, 0, 0], [2, 4, 0]])).tolist()
    [[2, 4, 0], [0, 6, 0]]
    """
    if not (rows != 0).any():
        return rows[:0]
    for p in split_primes(1):
        form = echelon_modulo(rows, p)
        pivots, free = np.sort(form.pivots), form.free
        numerators, denominator = solve(rows[form.rows][:, pivots], rows[form.rows][:, free])
        # A prime that divides some minor shows too small a rank, or pivots that are too far to the right.
        scaled = widened(rows[:, free], denominator) * denominator
        if (
            not numerators[pivots[:, None] > free].any()
            and (integer_product(rows[:, pivots], numerators) == scaled).all()
        ):
            hermite = np.zeros((len(pivots), rows.shape[1]), object)
            hermite[:, pivots] = square = _of_full_rank(rows[:, pivots], form.rows)
            hermite[:, free] = widened(integer_product(square, numerators), denominator) // denominator
            return widened(hermite, 1)
    raise ComputationError("no prime shows the rank of a matrix")
