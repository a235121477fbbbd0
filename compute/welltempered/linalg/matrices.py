"""Exact square matrices over a base field."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from math import gcd, lcm

import flint
import numpy as np

from welltempered.arithmetic.arrays import height, widened
from welltempered.arithmetic.base_fields import BaseField


def integer_product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """`a @ b` for integer matrices with entries of any size."""
    if max(height(a), 1) * max(height(b), 1) * a.shape[1] < 2**53:
        # Every partial sum is an integer that a double holds, so BLAS is exact.
        return (a.astype(float) @ b.astype(float)).astype(np.int64)
    return from_flint(to_flint(a) * to_flint(b))


def from_flint(matrix: flint.fmpz_mat) -> np.ndarray:
    """FLINT's matrix as an array of Python integers."""
    return np.array(list(map(int, matrix.entries())), object).reshape(matrix.nrows(), matrix.ncols())


def to_flint(array: np.ndarray) -> flint.fmpz_mat:
    """An array of integers as FLINT's matrix."""
    return flint.fmpz_mat(array.shape[0], array.shape[1], array.ravel().tolist())


def _reduced(field: BaseField, layers: np.ndarray) -> np.ndarray:
    """The coordinates of the sum of `layers[j] * z^j`, for any number of layers."""
    if len(layers) != field.degree:
        modulus = flint.fmpz_poly(list(field.modulus))
        powers = np.zeros((field.degree, len(layers)), object)
        for j in range(len(layers)):
            coordinates = list(map(int, (flint.fmpz_poly([0] * j + [1]) % modulus).coeffs()))
            powers[: len(coordinates), j] = coordinates
        layers = integer_product(powers, layers.reshape(len(layers), -1)).reshape(field.degree, *layers.shape[1:])
    p = field.characteristic
    return widened(widened(layers, p) % p, 1) if p else layers


@dataclass(frozen=True, eq=False)
class ExactMatrix:
    """The sum over j of `numerators[j] * z^j / denominator`. It acts on row vectors.

    The numerators have shape (degree of the field, size, size), and are machine integers or Python's (dtype object).
    In characteristic p they lie in [0, p) and the denominator is 1. `blocks` are the sizes of diagonal blocks that
    every operator on the same space preserves.
    """

    field: BaseField
    numerators: np.ndarray
    denominator: int = 1
    blocks: tuple[int, ...] = ()

    @classmethod
    def from_layers(
        cls, field: BaseField, layers: np.ndarray, denominator: int = 1, blocks: tuple[int, ...] = ()
    ) -> "ExactMatrix":
        """The sum of `layers[j] * z^j / denominator` in lowest terms, for any number of integer layers.

        >>> ExactMatrix.from_layers(BaseField(0, 4), np.array([[[6]], [[2]], [[2]]]), 4).entries()
        [['1/2*z + 1']]
        """
        p, numerators = field.characteristic, _reduced(field, layers)
        if p and denominator != 1:
            return cls(field, _reduced(field, widened(numerators, p) * pow(denominator, -1, p)), 1, blocks)
        common = gcd(denominator, *numerators.ravel().tolist()) if denominator != 1 else 1
        if common != 1:
            numerators = widened(numerators, common) // common
        return cls(field, widened(numerators, 1), denominator // common, blocks)

    @classmethod
    def scalar(
        cls, field: BaseField, size: int, value: int | Fraction = 1, power: int = 0, blocks: tuple[int, ...] = ()
    ) -> "ExactMatrix":
        """`value * z^power` times the identity.

        >>> ExactMatrix.scalar(BaseField(0, 3), 1, 2, power=2).entries()
        [['-2*z - 2']]
        """
        layers = np.zeros((power % field.order + 1, 1, 1), object)
        layers[-1] = value.numerator
        entry = cls.from_layers(field, layers, value.denominator)
        return cls(field, entry.numerators * np.eye(size, dtype=np.int64), entry.denominator, blocks)

    @property
    def size(self) -> int:
        """The number of rows, and of columns."""
        return int(self.numerators.shape[1])

    @property
    def is_long(self) -> bool:
        """Whether the entries are past a machine word."""
        return bool(self.numerators.dtype == object)

    def diagonal_blocks(self) -> list["ExactMatrix"]:
        """The non-empty diagonal blocks."""
        ends = np.cumsum([0, *(self.blocks or (self.size,))]).tolist()
        spans = [slice(start, end) for start, end in pairwise(ends) if end > start]
        return [ExactMatrix(self.field, self.numerators[:, span, span], self.denominator) for span in spans]

    def entries(self) -> list[list[str]]:
        """The rows, with each entry as text."""
        rows = self.numerators.transpose(1, 2, 0).tolist()
        return [[self.field.text(flint.fmpq(c, self.denominator) for c in entry) for entry in row] for row in rows]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ExactMatrix):
            return NotImplemented
        return self.field == other.field and np.array_equal(
            self.numerators.astype(object) * other.denominator, other.numerators.astype(object) * self.denominator
        )

    def _shared_blocks(self, other: "ExactMatrix") -> tuple[int, ...]:
        if self.field != other.field or self.size != other.size:
            raise ValueError("the matrices differ in size or in field")
        return self.blocks if self.blocks == other.blocks else ()

    def __add__(self, other: "ExactMatrix") -> "ExactMatrix":
        blocks, denominator = self._shared_blocks(other), lcm(self.denominator, other.denominator)
        a, b = denominator // self.denominator, denominator // other.denominator
        total = widened(self.numerators, 2 * a) * a + widened(other.numerators, 2 * b) * b
        return ExactMatrix.from_layers(self.field, total, denominator, blocks)

    def __mul__(self, factor: int | Fraction) -> "ExactMatrix":
        layers = widened(self.numerators, abs(factor.numerator)) * factor.numerator
        return ExactMatrix.from_layers(self.field, layers, self.denominator * factor.denominator, self.blocks)

    __rmul__ = __mul__

    def __neg__(self) -> "ExactMatrix":
        return self * -1

    def __sub__(self, other: "ExactMatrix") -> "ExactMatrix":
        return self + -other

    def __matmul__(self, other: "ExactMatrix") -> "ExactMatrix":
        """The product: first `self`, then `other`."""
        blocks, degree, size = self._shared_blocks(other), self.field.degree, self.size
        stacked = self.numerators.reshape(degree * size, size)
        terms = [widened(integer_product(stacked, layer), degree) for layer in other.numerators]
        layers = np.zeros((2 * degree - 1, size, size), np.result_type(*{term.dtype for term in terms}))
        for j, term in enumerate(terms):
            layers[j : j + degree] += term.reshape(degree, size, size)
        return ExactMatrix.from_layers(self.field, layers, self.denominator * other.denominator, blocks)

    def commutes_with(self, other: "ExactMatrix") -> bool:
        """Whether the two products are exactly equal."""
        return self @ other == other @ self

    def is_scalar(self) -> bool:
        """Whether it is a multiple of the identity."""
        return np.array_equal(self.numerators, self.numerators[:, :1, :1] * np.eye(self.size, dtype=np.int64))

    def over_prime_field(self) -> np.ndarray:
        """The numerators of the same map over Q or F_p, in the basis z^j e_i, ordered by j and then by i."""
        if self.field.degree == 1:
            return self.numerators[0]
        shifts = (np.concatenate([0 * self.numerators[:j], self.numerators]) for j in range(self.field.degree))
        return np.vstack([np.hstack(list(_reduced(self.field, layers))) for layers in shifts])


class _BlockDiagonal(ExactMatrix):
    """It keeps the blocks, whose entries may be narrow, and is written out only where `numerators` is read."""

    parts: Sequence[ExactMatrix] = ()

    def _scaled(self, part: ExactMatrix) -> np.ndarray:
        scale = self.denominator // part.denominator
        if scale > 1:
            return widened(part.numerators, scale) * scale
        return part.numerators.astype(np.result_type(np.int64, part.numerators), copy=False)

    @cached_property
    def numerators(self) -> np.ndarray:  # type: ignore[override]
        scaled = list(map(self._scaled, self.parts))
        layers = np.zeros((self.field.degree, self.size, self.size), np.result_type(*scaled))
        for block, (start, end) in zip(scaled, pairwise(np.cumsum([0, *self.blocks])), strict=True):
            layers[:, start:end, start:end] = block
        vars(self)["parts"] = ()
        return layers

    @property
    def size(self) -> int:
        return sum(self.blocks) if self.parts else super().size

    @property
    def is_long(self) -> bool:
        return any(self._scaled(part).dtype == object for part in self.parts) if self.parts else super().is_long

    def diagonal_blocks(self) -> list[ExactMatrix]:
        blocks = [ExactMatrix(self.field, self._scaled(part), self.denominator) for part in self.parts if part.size]
        return blocks or super().diagonal_blocks()


def block_diagonal(parts: Sequence[ExactMatrix]) -> ExactMatrix:
    """The matrix with these diagonal blocks, of which there is at least one.

    >>> block_diagonal([ExactMatrix.scalar(BaseField(), 1, Fraction(1, n)) for n in (2, 3)]).entries()
    [['1/2', '0'], ['0', '1/3']]
    """
    matrix, denominator = object.__new__(_BlockDiagonal), lcm(*(part.denominator for part in parts))
    sizes = tuple(part.size for part in parts)
    vars(matrix).update(field=parts[0].field, denominator=denominator, blocks=sizes, parts=tuple(parts))
    return matrix
