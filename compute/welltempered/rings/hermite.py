"""The Hermite form of a tall integer matrix whose rows span a lattice of small index in its saturation.

The minors are huge but their gcd is not. So two determinants give a multiple of the index, and the elimination runs
modulo a part of that: in machine words, unless the torsion itself is large.
"""

from math import gcd, prod

import flint
import numpy as np

from welltempered.errors import ComputationError
from welltempered.rings import modular
from welltempered.rings.integers import WORD, widened
from welltempered.rings.matrices import integer_product
from welltempered.rings.prime_fields import split_primes
from welltempered.rings.squares import determinant, solve
from welltempered.runtime import report

SPARE_ROWS = 16
SMALL_PRIMES = [p for p in range(100) if flint.fmpz(p).is_prime()]


def echelon_modulo(matrix: np.ndarray, p: int) -> modular.Echelon:
    return modular.echelon((matrix % p).astype(np.uint32, order="C"), p)


def pivots_of(hermite: np.ndarray) -> np.ndarray:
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
    """Of rows that are given on the columns whose pivot is not 1, after division by the rows of those pivots."""
    rest = rows.astype(object)
    for j, row in enumerate(hermite[tall][:, tall].astype(object)):
        block = np.flatnonzero(rest[:, j]), np.flatnonzero(row)
        rest[np.ix_(*block)] -= np.outer(rest[block[0], j] // row[j], row[block[1]])
    return rest


def _modulo(rows: np.ndarray, modulus: int) -> np.ndarray:
    """The Hermite form of the rows and the multiples of the modulus."""
    kind = np.int64 if modulus < 2**31 else object
    triangle = _triangle((widened(rows, modulus) % modulus).astype(kind), modulus).astype(object)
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


def _sampled(rows: np.ndarray, modulus: int, generator: np.random.Generator) -> np.ndarray:
    """`_modulo` for many rows: random sums of them, and then any that those miss."""
    rows, count = widened(widened(rows, modulus) % modulus, 1), rows.shape[1] + SPARE_ROWS
    if len(rows) <= 2 * count:
        return _modulo(rows, modulus)
    hermite = _modulo(integer_product(generator.integers(-1, 2, (count, len(rows))), rows), modulus)
    while len(rows := _outside(rows, hermite)):
        hermite = _modulo(np.vstack([hermite, rows[:count]]), modulus)
    return hermite


def _index_multiple(rows: np.ndarray, independent: np.ndarray, generator: np.random.Generator) -> int:
    square, others = rows[independent], np.delete(rows, independent, axis=0)
    multiple, previous = abs(determinant(square)), 0
    while len(others) and multiple >= 2**31 and not 0 < previous < multiple * 2**31:
        picks = generator.integers(len(others), size=(2, len(square)))
        mixed = widened(square, 3) + widened(others[picks[0]], 3) - widened(others[picks[1]], 3)
        multiple, previous = gcd(multiple, determinant(mixed)), multiple
    return multiple


def _of_full_rank(rows: np.ndarray, independent: np.ndarray) -> np.ndarray:
    """A small prime often divides the index far more than the exponent, so its power is raised only as needed."""
    generator = np.random.default_rng(0)
    rest, powers = _index_multiple(rows, independent, generator), {}
    for p in SMALL_PRIMES:
        if (power := gcd(rest, p ** rest.bit_length())) > 1:
            rest //= power
            if len(echelon_modulo(rows, p).free):
                powers[p] = power
    tried = {p: min(power, p ** (5 if p == 2 else 2)) for p, power in powers.items()}
    while True:
        modulus = rest * prod(tried.values())
        hermite = _sampled(rows, modulus, generator)
        identity = np.eye(len(hermite), dtype=object)
        short = [p for p in tried if tried[p] < powers[p] and len(_outside(modulus // p * identity, hermite))]
        if not short:
            return hermite
        tried |= {p: min(powers[p], tried[p] ** 2) for p in short}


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
