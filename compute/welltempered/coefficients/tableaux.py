"""The dual Weyl module of GL_n over Z, in its basis of semistandard tableaux.

A column of a tableau names some columns of a generic matrix, and stands for their minor on the top rows. A tableau
stands for the product of its columns. Its leading monomial counts the entries of each row, so it tells the tableau.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, pairwise, permutations, product
from math import factorial, prod

import flint

Counts = tuple[int, ...]  # how often each entry stands in each row, row after row
Rows = list[dict[int, int]]  # a sparse matrix


def weyl_dimension(weight: tuple[int, ...]) -> int:
    """The dimension of the representation of GL_n with this highest weight, by Weyl's formula.

    >>> weyl_dimension((20, 10, 0))
    1331
    """
    pairs = list(combinations(range(len(weight)), 2))
    return prod(weight[i] - weight[j] + j - i for i, j in pairs) // prod(j - i for i, j in pairs)


def _patterns(shape: tuple[int, ...]) -> Iterator[list[tuple[int, ...]]]:
    """The shapes that the entries up to 1, 2, ... fill in each tableau: its Gelfand-Tsetlin pattern."""
    if not shape:
        yield []
        return
    for inner in product(*(range(a, b - 1, -1) for a, b in pairwise(shape))):
        yield from ([*pattern, shape] for pattern in _patterns(inner))


def _counts(pattern: list[tuple[int, ...]]) -> Counts:
    filled = [[0, *(shape[row] if row < len(shape) else 0 for shape in pattern)] for row in range(len(pattern))]
    return tuple(b - a for lengths in filled for a, b in pairwise(lengths))


class Tableaux:
    """The semistandard tableaux of a shape with n parts. With one row they are the monomials in decreasing order.

    >>> Tableaux((2, 0)).shear(0, 1)
    [{0: 1, 1: 2, 2: 1}, {1: 1, 2: 1}, {2: 1}]
    """

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.shape, self.rank = shape, len(shape)
        self.counts = sorted(map(_counts, _patterns(shape)), reverse=True)
        self._places = {counts: place for place, counts in enumerate(self.counts)}
        self._ring = flint.fmpz_mpoly_ctx.get(("x", self.rank**2), "lex")
        self._minors: dict[tuple[int, ...], flint.fmpz_mpoly] = {}
        self._polynomials = [self._polynomial(counts) for counts in self.counts]

    def _minor(self, column: tuple[int, ...]) -> flint.fmpz_mpoly:
        if column not in self._minors:
            terms = (
                prod((self._ring.gen(row * self.rank + entry) for row, entry in enumerate(order)), start=sign)
                for order in permutations(column)
                for sign in [self._ring.constant((-1) ** sum(a > b for a, b in combinations(order, 2)))]
            )
            self._minors[column] = sum(terms, self._ring.constant(0))
        return self._minors[column]

    def _polynomial(self, counts: Counts) -> flint.fmpz_mpoly:
        n, polynomial = self.rank, self._ring.constant(1)
        rows = [list(counts[row * n : row * n + n]) for row in range(n)]
        while rows := [row for row in rows if any(row)]:
            column = tuple(next(entry for entry, count in enumerate(row) if count) for row in rows)
            repeats = min(row[entry] for row, entry in zip(rows, column, strict=True))
            polynomial *= self._minor(column) ** repeats
            for row, entry in zip(rows, column, strict=True):
                row[entry] -= repeats
        return polynomial

    def _straightened(self, polynomial: flint.fmpz_mpoly) -> dict[int, int]:
        found = {}
        while not polynomial.is_zero():
            place = self._places[tuple(map(int, polynomial.monomial(0)))]
            found[place] = int(polynomial.leading_coefficient())
            polynomial -= found[place] * self._polynomials[place]
        return found

    def weights(self) -> list[list[int]]:
        """How often each entry stands in each tableau."""
        return [[sum(counts[entry :: self.rank]) for entry in range(self.rank)] for counts in self.counts]

    def shear(self, i: int, j: int) -> Rows:
        """The matrix of the substitution e_i -> e_i + e_j: the exponential of a derivation."""
        starts = [row * self.rank for row, length in enumerate(self.shape) if length]
        zero, gens = self._ring.constant(0), self._ring.gens()
        derivation = [
            self._straightened(sum((gens[start + j] * polynomial.derivative(start + i) for start in starts), zero))
            for polynomial in self._polynomials
        ]
        rows: Rows = []
        for place in range(len(derivation)):
            term, power = {place: 1}, 0
            rows.append({})
            while term:
                rows[-1] |= term
                sums: dict[int, int] = defaultdict(int)
                for source, x in term.items():
                    for target, y in derivation[source].items():
                        sums[target] += x * y
                power += 1
                term = {target: x // power for target, x in sums.items() if x}
        return rows

    def straightening_norm(self) -> int:
        """A bound on the sum of the absolute values of the coordinates of any product of minors of this shape."""
        norms = [1] * len(self.counts)
        for place in reversed(range(len(norms))):
            for monomial, coefficient in list(self._polynomials[place].terms())[1:]:
                if (lower := self._places.get(tuple(map(int, monomial)))) is not None:
                    norms[place] += abs(int(coefficient)) * norms[lower]
        monomials = prod(factorial(k) ** (a - b) for k, (a, b) in enumerate(pairwise((*self.shape, 0)), 1))
        return max(norms) * monomials
