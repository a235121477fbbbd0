"""Z^n and its sublattices, in tuples of Python's integers. Vectors are rows, and matrices act on the right."""

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from operator import mul, neg

import flint

from welltempered.linalg.integral.squares import determinant

Vector = tuple[int, ...]
Matrix = tuple[Vector, ...]


def diagonal(entries: Iterable[int]) -> Matrix:
    """The diagonal matrix with these entries."""
    values = list(entries)
    return tuple(tuple(x if i == j else 0 for j in range(len(values))) for i, x in enumerate(values))


def identity(rank: int) -> Matrix:
    """The identity matrix of this size."""
    return diagonal([1] * rank)


def transpose(matrix: Matrix) -> Matrix:
    """The matrix whose rows are the columns of this one."""
    return tuple(zip(*matrix, strict=True))


def times(rows: Iterable[Vector], matrix: Matrix) -> Matrix:
    """The product of each of these rows with the matrix."""
    columns = transpose(matrix)
    return tuple([tuple([sum(map(mul, row, column)) for column in columns]) for row in rows])


def _plain(matrix: flint.fmpz_mat) -> Matrix:
    return tuple(tuple(map(int, row)) for row in matrix.tolist())


def rank_of(rows: Matrix) -> int:
    """The dimension of the span of these rows."""
    return int(flint.fmpz_mat(rows).rank()) if rows else 0


def adjugate(matrix: Matrix) -> Matrix:
    """For an invertible matrix, its inverse times its determinant."""
    return divided(diagonal([determinant(matrix)] * len(matrix)), matrix)


def divided(rows: Matrix, matrix: Matrix) -> Matrix:
    """`rows` times the inverse of `matrix`, where that is integral."""
    quotient, denominator = (flint.fmpq_mat(rows) * flint.fmpq_mat(matrix).inv()).numer_denom()
    if denominator != 1:
        raise ValueError("the rows do not lie in the lattice of the matrix")
    return _plain(quotient)


@lru_cache(2**14)
def inverse(g: Matrix) -> Matrix:
    """The inverse of a matrix in GL_n(Z)."""
    return divided(identity(len(g)), g)


def hermite(basis: Matrix) -> Matrix:
    """The one basis by which we name the lattice that these rows span. It is upper triangular."""
    return _plain(flint.fmpz_mat(basis).hnf())


def contains(sublattice: Matrix, x: Vector) -> bool:
    """Whether the sublattice, which is in Hermite form, holds the vector x."""
    for i, row in enumerate(sublattice):
        multiple, rest = divmod(x[i], row[i])
        if rest:
            return False
        x = tuple(a - multiple * b for a, b in zip(x, row, strict=True))
    return True


def negative(x: Vector) -> Vector:
    """The vector -x."""
    return tuple(map(neg, x))


def up_to_sign(vectors: Iterable[Vector]) -> Matrix:
    """A set of vectors in a fixed order, with one of each pair x, -x."""
    return tuple(sorted({max(x, negative(x)) for x in vectors}))


def signed_permutations(rank: int) -> list[Matrix]:
    """Generators of the group of signed permutations."""
    one = identity(rank)
    return [diagonal([-1] + [1] * (rank - 1)), one[1:] + one[:1], one[:2][::-1] + one[2:]]


def translates(sublattice: Matrix, generators: list[Matrix]) -> list[Matrix]:
    """The orbit of a sublattice under the group with these generators."""
    found = [hermite(sublattice)]
    seen = set(found)
    for each in found:
        for image in (hermite(times(each, g)) for g in generators):
            if image not in seen:
                seen.add(image)
                found.append(image)
    return found


@lru_cache(64)
def sublattices(a: Matrix) -> list[Matrix]:
    """The translates of M_0 = L_0 a under GL_n(Z), over which the Hecke correspondence sums. M_0 is the first.

    >>> sublattices(diagonal([1, 2]))
    [((1, 0), (0, 2)), ((2, 0), (0, 1)), ((1, 1), (0, 2))]
    """
    rank = len(a)
    shear = tuple(tuple(int(i == j or (i, j) == (0, 1)) for j in range(rank)) for i in range(rank))
    return translates(a, [*signed_permutations(rank), shear])


def last_temperament(a: Matrix) -> Fraction:
    """The u of tau_0 = N, for the least N with N L_0 inside M_0."""
    return Fraction(1, int(flint.fmpz_mat(a).snf()[len(a) - 1, len(a) - 1]) ** 2)
