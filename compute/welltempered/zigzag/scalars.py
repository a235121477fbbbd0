"""Exact sparse matrices over a base field. A scalar is a polynomial in z, over Q or F_p, modulo that of z."""

from collections.abc import Iterable
from math import lcm
from typing import Any

import flint
import numpy as np

from welltempered.arithmetic.base_fields import BaseField
from welltempered.linalg.matrices import ExactMatrix

Scalar = Any  # FLINT's fmpq_poly throughout a computation, or its nmod_poly
Row = dict[int, Scalar]  # holds no zero
Rows = list[Row]


class Scalars:
    """The arithmetic of one base field, and of sparse rows over it."""

    def __init__(self, field: BaseField) -> None:
        self.field = field
        self.modulus = self._polynomial(list(field.modulus))
        self.zero, self.one = self.element([]), self.element([1])

    def _polynomial(self, coordinates: list[int]) -> Scalar:
        p = self.field.characteristic
        return flint.nmod_poly([c % p for c in coordinates], p) if p else flint.fmpq_poly(coordinates)

    def element(self, coordinates: list[int]) -> Scalar:
        """The scalar with these coordinates in 1, z, z^2, ..."""
        return self._polynomial(coordinates) % self.modulus

    def inverse(self, x: Scalar) -> Scalar:
        """The inverse of a scalar that is not zero."""
        return x if x * x == 1 else x.xgcd(self.modulus)[1] % self.modulus

    def add(self, row: Row, factor: Scalar, other: Row, offset: int = 0) -> None:
        """Adds a multiple of another row, whose columns are moved along by the offset."""
        modulus, zero = self.modulus, self.zero
        for j, x in other.items():
            if total := (row.get(j + offset, zero) + factor * x) % modulus:
                row[j + offset] = total
            else:
                row.pop(j + offset, None)

    def product(self, left: Iterable[Row], right: Rows) -> Rows:
        """The product of two matrices, each given by its sparse rows."""
        rows = []
        for factors in left:
            rows.append(row := Row())
            for j, factor in factors.items():
                self.add(row, factor, right[j])
        return rows

    def exact(self, rows: Rows) -> ExactMatrix:
        """A square matrix, in the type that results hold."""
        p = self.field.characteristic
        denominator = 1 if p else lcm(*(int(x.denom()) for row in rows for x in row.values()))
        layers = np.zeros((self.field.degree, len(rows), len(rows)), object)
        for i, row in enumerate(rows):
            for j, x in row.items():
                coordinates = (x if p else (x * denominator).numer()).coeffs()
                layers[: len(coordinates), i, j] = list(map(int, coordinates))
        return ExactMatrix.from_layers(self.field, layers, denominator)

    def sparse(self, matrix: ExactMatrix) -> Rows:
        """The sparse rows of an exact matrix."""
        scale = self.inverse(self.element([matrix.denominator]))
        rows = matrix.numerators.transpose(1, 2, 0).tolist()
        return [{j: self.element(x) * scale for j, x in enumerate(row) if any(x)} for row in rows]


def transposed(rows: Rows, width: int) -> Rows:
    """The columns of a sparse matrix of this width, as sparse rows."""
    columns: Rows = [{} for _ in range(width)]
    for i, row in enumerate(rows):
        for j, x in row.items():
            columns[j][i] = x
    return columns
