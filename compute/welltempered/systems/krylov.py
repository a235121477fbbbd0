"""Polynomials in a matrix over F_p, found from the images of one vector."""

import random
from collections.abc import Sequence
from math import isqrt, prod

from flint import nmod_mat, nmod_poly


def random_rows(count: int, size: int, p: int, source: random.Random) -> nmod_mat:
    """A matrix over F_p of `count` rows with entries from this source."""
    return nmod_mat(count, size, [source.randrange(p) for _ in range(count * size)], p)


def radical(f: nmod_poly) -> nmod_poly:
    """The monic polynomial with the same roots, each once."""
    return prod((factor for factor, _ in f.factor_squarefree()[1]), start=f**0)


def in_powers(
    matrix: nmod_mat, vector: nmod_mat, targets: Sequence[nmod_mat] = (), expected: int | None = None
) -> tuple[nmod_poly, list[nmod_poly | None]]:
    """The vector's minimal polynomial, and for each target the h with `vector * h(matrix) == target`, if there is one.

    `expected` is a guess at the degree of the minimal polynomial, which saves work where it is right.

    >>> swap, row = nmod_mat([[0, 1], [1, 0]], 7), nmod_mat([[1, 0]], 7)
    >>> in_powers(swap, row, [nmod_mat([[2, 3]], 7)])
    (x^2 + 6, [3*x + 2])
    """
    size, p = matrix.nrows(), matrix.modulus()
    length = min(expected or size, size) + 1
    # FLINT is quicker with a column than with a row.
    entries, power, transposed = vector.entries(), vector.transpose(), matrix.transpose()
    for _ in range(length - 1):
        power = transposed * power
        entries += power.entries()
    for target in targets:
        entries += target.entries()
    echelon, rank = nmod_mat(length + len(targets), size, entries, p).transpose().rref()
    degree = next((j for j in range(min(length, rank)) if echelon[j, j] == 0), min(length, rank))
    if degree == length:
        return in_powers(matrix, vector, targets)

    def solution(column: int) -> nmod_poly:
        return nmod_poly([echelon[i, column] for i in range(degree)], p)

    columns = range(length, length + len(targets))
    solved = [None if any(echelon[i, j] != 0 for i in range(degree, rank)) else solution(j) for j in columns]
    return nmod_poly([0] * degree + [1], p) - solution(degree), solved


def semisimple_part(f: nmod_poly) -> nmod_poly:
    """The s for which s(T) is the semisimple part of any T with f(T) = 0, by Newton's iteration."""
    root, s = radical(f), nmod_poly([0, 1], f.modulus()) % f
    while not (error := root.compose_mod(s, f)).is_zero():
        s = (s - error * root.derivative().compose_mod(s, f).xgcd(f)[1]) % f
    return s


def applied(f: nmod_poly, matrix: nmod_mat, vector: nmod_mat) -> nmod_mat:
    """`vector * f(matrix)`."""
    total = vector * 0
    for c in reversed(f.coeffs()):
        total = total * matrix + vector * c
    return total


def evaluated(f: nmod_poly, matrix: nmod_mat) -> nmod_mat:
    """f(matrix), with about 2 sqrt(degree) products."""
    coefficients, identity = f.coeffs(), matrix**0
    step, powers = isqrt(len(coefficients)) + 1, [identity, matrix]
    while len(powers) <= step:
        powers.append(powers[-1] * matrix)
    total = identity * 0
    for start in reversed(range(0, len(coefficients), step)):
        terms = zip(powers, coefficients[start : start + step], strict=False)
        total = sum((power * c for power, c in terms), total * powers[step])
    return total
