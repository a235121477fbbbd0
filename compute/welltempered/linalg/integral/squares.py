"""Solutions and determinants of large square matrices over Z."""

from collections.abc import Sequence
from math import isqrt, prod

import flint
import numpy as np

from welltempered.arithmetic.arrays import height, widened
from welltempered.arithmetic.prime_fields import split_primes
from welltempered.linalg.matrices import from_flint, to_flint
from welltempered.linalg.remainders import Remainders
from welltempered.runtime import report

SMALL = 40  # rows, up to which FLINT's own bound costs little


def solve(square: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, int]:
    """The x with square @ x = right, as numerators and their denominator."""
    if not right.size:
        return np.zeros(right.shape, np.int64), 1
    system, values = flint.fmpq_mat(to_flint(square)), flint.fmpq_mat(to_flint(right))
    solution = system.solve(values, algorithm="dixon")  # type: ignore[call-arg]
    numerators, denominator = flint.fmpq_mat(solution).numer_denom()
    return widened(from_flint(numerators), 1), int(denominator)


def _hadamard(matrix: flint.fmpz_mat) -> int:
    return isqrt(prod(int(sum(x * x for x in column)) for column in matrix.transpose().tolist())) + 1


def _determinant_bound(square: np.ndarray) -> int:
    """Hadamard's, once a triangular matrix has made the columns nearly orthogonal. Floats only choose that matrix."""
    exact = to_flint(square)
    if height(square) >= 2**500:
        return _hadamard(exact)
    with np.errstate(all="ignore"):
        triangle = np.asarray(np.linalg.qr(square.astype(float), mode="r"))
        pivots = np.where(triangle.diagonal(), triangle.diagonal(), 1)
        inverse = np.linalg.inv(np.triu(triangle / pivots[:, None], 1) + np.eye(len(square)))
        scaled = np.nan_to_num(np.triu(inverse, 1) * 2.0**64, posinf=0, neginf=0) + 2.0**64 * np.eye(len(square))
    change = flint.fmpz_mat([list(map(int, row)) for row in scaled.tolist()])
    return min(_hadamard(exact), (_hadamard(exact * change) >> 64 * len(square)) + 1)


def determinant(rows: "np.ndarray | Sequence[Sequence[int]]") -> int:
    """The denominator of one solution is nearly all of it, and a few primes give the rest.

    >>> determinant(np.diag(np.arange(1, 51))) == prod(range(1, 51))
    True
    """
    if len(rows) <= SMALL:
        return int(flint.fmpz_mat(rows.tolist() if isinstance(rows, np.ndarray) else rows).det())
    exact = to_flint(square := np.asarray(rows))
    if not flint.nmod_mat(exact, next(split_primes(1))).det():
        return int(exact.det())
    _, divisor = solve(square, np.random.default_rng(0).integers(-99, 99, (len(square), 1)))
    bound, known = _determinant_bound(square) // divisor, Remainders()
    for p in split_primes(1):
        if known.modulus > 2 * bound:
            break
        report("determinant", known.modulus.bit_length(), bound.bit_length() + 1)
        if divisor % p:
            known.add([int(flint.nmod_mat(exact, p).det()) * pow(divisor, -1, p)], p)
    return divisor * int(known.centred()[0])
