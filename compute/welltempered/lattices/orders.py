"""An order in a division algebra, by its multiplication table, and the lattices that are sums of its left ideals."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import SupportsInt

import flint
import numpy as np

from welltempered.arithmetic.arrays import product
from welltempered.errors import ComputationError
from welltempered.lattices.lattice import Lattice

Element = tuple[int, ...]  # coordinates in the basis of an order


def hermite_basis(rows: "np.ndarray | Sequence[Sequence[SupportsInt]]") -> list[list[int]]:
    """The upper triangular basis of the lattice of full rank that these rows span.

    >>> hermite_basis([[2, 0], [1, 1], [0, 2]])
    [[1, 1], [0, 2]]
    """
    matrix = flint.fmpz_mat([[int(x) for x in row] for row in rows])
    return [[int(x) for x in row] for row in matrix.hnf().tolist()[: matrix.ncols()]]


def basis_from_one(rows: np.ndarray) -> np.ndarray:
    """The lower triangular Hermite basis, which in an order starts with a multiple of 1."""
    return np.array(hermite_basis(rows[:, ::-1]), object)[::-1, ::-1]


def in_basis(rows: np.ndarray, basis: np.ndarray) -> np.ndarray:
    """The integer coordinates of each row."""
    flat = flint.fmpq_mat(rows.reshape(-1, len(basis)).tolist())
    coordinates, denominator = (flat * flint.fmpq_mat(basis.tolist()).inv()).numer_denom()
    if denominator != 1:
        raise ComputationError("a vector does not lie in its lattice")
    return np.array([int(x) for x in coordinates.entries()], np.int64).reshape(rows.shape)


@dataclass(frozen=True, eq=False)
class Order:
    """`table[i, j]` is the product of the i-th and j-th elements of a basis that starts with 1.

    >>> gaussian = Order(np.array([[[1, 0], [0, 1]], [[0, 1], [-1, 0]]]), ((1, 0), (0, 1), (-1, 0), (0, -1)))
    >>> gaussian.times((1, 1), (2, 1)), gaussian.norm((2, 1))
    ((1, 3), 5)
    """

    table: np.ndarray
    torsion_units: tuple[Element, ...]  # a finite group that contains -1, with 1 first
    involution: np.ndarray | None = None  # a positive involution, as the rows of the basis's images times `scale`
    scale: int = 1

    @property
    def degree(self) -> int:
        """The rank of the order over Z."""
        return len(self.table)

    @property
    def one(self) -> Element:
        """The element 1, in the order's basis."""
        return self.torsion_units[0]

    @cached_property
    def _by_factor(self) -> tuple[np.ndarray, np.ndarray]:
        """The table in Python's integers, with a row for each left factor, and with one for each right factor."""
        table = self.table.astype(object)
        return table.reshape(self.degree, -1), table.transpose(1, 0, 2).reshape(self.degree, -1)

    def left(self, a: Sequence[int]) -> np.ndarray:
        """The matrix of x -> a x, in Python's integers."""
        return np.array(a, object).dot(self._by_factor[0]).reshape(self.degree, -1)

    def right(self, a: Sequence[int]) -> np.ndarray:
        """The matrix of x -> x a, in Python's integers."""
        return np.array(a, object).dot(self._by_factor[1]).reshape(self.degree, -1)

    def times(self, a: Sequence[int], b: Sequence[int]) -> Element:
        """The product a b."""
        return tuple((np.array(b, object) @ self.left(a)).tolist())

    def power(self, a: Element, exponent: int) -> Element:
        """The element a to a power that is not negative."""
        result = self.one
        for bit in bin(exponent)[2:]:
            result = self.times(result, result)
            result = self.times(result, a) if bit == "1" else result
        return result

    def norm(self, a: Sequence[int]) -> int:
        """The determinant of multiplication by a."""
        return int(flint.fmpz_mat(self.left(a).tolist()).det())

    @cached_property
    def trace_form(self) -> np.ndarray:
        """The traces of the products of the basis."""
        return self.table @ np.trace(self.table, axis1=1, axis2=2)

    def hermitian_forms(self, rank: int) -> tuple[list[np.ndarray], list[int]]:
        """A basis of the forms Tr(x H y*) on O^rank, and the coordinates of the one where H is the identity."""
        if self.involution is None:
            raise ComputationError("an order with no positive involution has no rational Hermitian forms")
        d = self.degree
        basis = np.eye(d, dtype=np.int64)
        fixed: list[list[int]] = []
        for h in (self.scale * basis + self.involution).tolist():
            if flint.fmpz_mat([*fixed, h]).rank() > len(fixed):
                fixed.append(h)
        forms, identity = [], []
        for i in range(rank):
            for j in range(i, rank):
                for place, h in enumerate(fixed if i == j else basis.tolist()):
                    block = self.right(h) @ self.trace_form @ self.involution.T
                    form = np.zeros((rank, d, rank, d), np.int64)
                    form[i, :, j], form[j, :, i] = block, block.T
                    forms.append(form.reshape(rank * d, rank * d))
                    identity.append(int(i == j and place == 0))
        return forms, identity


class OrderLattice(Lattice):
    """The sum of some left ideals of an order, each given by the rows of a basis. It lies in O^n as `embedding`."""

    def __init__(self, ring: str, order: Order, ideals: Sequence[np.ndarray]) -> None:
        self.ring, self.order, self.rank = ring, order, len(ideals)
        d = order.degree
        self.size = self.rank * d
        self.embedding = np.zeros((self.size, self.size), np.int64)
        for i, ideal in enumerate(ideals):
            self.embedding[i * d : (i + 1) * d, i * d : (i + 1) * d] = ideal
        self.units = np.array([self.scalar(unit) for unit in order.torsion_units])
        self.order_basis = np.array([self.scalar(a) for a in np.eye(d, dtype=np.int64).tolist()])
        self._set_forms()

    def _set_forms(self) -> None:
        forms, self.definite_form = self.order.hermitian_forms(self.rank)
        restricted = product(product(self.embedding, np.array(forms)), self.embedding.T)
        self.forms = restricted // np.gcd.reduce(restricted, axis=(1, 2), keepdims=True)
        self.vcd = len(forms) - self.rank

    def _restricted(self, matrix: np.ndarray) -> np.ndarray:
        return in_basis(self.embedding.astype(object) @ matrix, self.embedding)

    def scalar(self, a: Sequence[int]) -> np.ndarray:
        """The matrix of x -> a x."""
        return self._restricted(np.kron(np.eye(self.rank, dtype=object), self.order.left(a)))

    def matrix(self, entries: Sequence[Sequence[Sequence[int]]]) -> np.ndarray:
        """The matrix of x -> x g, for an n by n matrix g over the order that carries the lattice into itself."""
        return self._restricted(np.block([[self.order.right(entry) for entry in row] for row in entries]))

    def diagonal(self, entries: Sequence[Sequence[int]]) -> np.ndarray:
        """The integer matrix by which the diagonal matrix with these elements of the order acts."""
        zero = (0,) * self.order.degree
        return self.matrix([[a if i == j else zero for j in range(self.rank)] for i, a in enumerate(entries)])

    def is_central(self, a: np.ndarray) -> bool:
        rows = np.concatenate([self.order_basis, a[None]]).reshape(len(self.order_basis) + 1, -1)
        return bool(flint.fmpz_mat(rows.tolist()).rank() == len(self.order_basis))
