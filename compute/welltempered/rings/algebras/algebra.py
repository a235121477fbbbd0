"""An order in a division algebra: what `Family.ring` names besides Z and number fields."""

import math
from dataclasses import dataclass
from functools import cached_property

import flint
import numpy as np

from welltempered import _native
from welltempered.arithmetic.arrays import height, widened
from welltempered.lattices.orders import Element, Order


def trace_of_squares(order: Order) -> np.ndarray:
    """The Gram matrix of Tr(x y*), times the order's scale. It is definite just when the involution is positive."""
    return np.asarray(order.trace_form.astype(object) @ np.asarray(order.involution, object).T)


def with_unitary_units(table: np.ndarray, involution: np.ndarray, scale: int) -> Order:
    """Its torsion units are the u with u u* = 1. No other element has a trace Tr(u u*) as small as that of 1."""
    d = len(table)
    one = (1,) + (0,) * (d - 1)
    gram = trace_of_squares(Order(table, (one,), involution, scale))
    found = _native.short_vectors(gram.ravel().tolist(), np.eye(d, dtype=np.int64), d * scale, 2**40) or []
    units = {tuple(u) for sign in (1, -1) for u in (sign * np.array(found).reshape(-1, d)).tolist()}
    return Order(table, (one, *sorted(units - {one})), involution, scale)


def with_signs(table: np.ndarray) -> Order:
    """In odd degree over Q there is no involution, and no unit of finite order but 1 and -1."""
    zeros = (0,) * (len(table) - 1)
    return Order(table, ((1, *zeros), (-1, *zeros)))


@dataclass(frozen=True, eq=False, repr=False)
class Algebra:
    """The algebra has dimension `degree`^2 over its centre. Reduced norms and traces are taken down to Q."""

    name: str
    order: Order
    degree: int
    ramified: tuple[int, ...] = ()  # for a maximal order of an algebra over Q, the primes of the discriminant

    def __repr__(self) -> str:
        return f"<the order {self.name}, of rank {self.order.degree} over Z>"

    @property
    def centre_degree(self) -> int:
        """The degree of its centre over Q."""
        return self.order.degree // self.degree**2

    @property
    def is_rational_quaternion(self) -> bool:
        """Whether it is a quaternion algebra with centre Q."""
        return (self.degree, self.centre_degree) == (2, 1)

    @property
    def is_maximal_quaternion(self) -> bool:
        """Whether it is a quaternion algebra with a maximal order, whose ramified primes are known."""
        return self.degree == 2 and bool(self.ramified)

    @cached_property
    def discriminant(self) -> int:
        """Modulo a number prime to it, the order is a matrix ring. For quaternions over Q it is the reduced one."""
        if self.ramified:
            return math.prod(self.ramified)
        full = abs(int(flint.fmpz_mat((self.order.trace_form // self.degree).tolist()).det()))
        return math.isqrt(full) if self.is_rational_quaternion else full

    @cached_property
    def _symmetric(self) -> int:
        """The dimension of the elements that the involution fixes, over R where there is none over Q."""
        if self.order.involution is None:
            return self.degree * (self.degree + 1) // 2
        trace = int(np.trace(np.asarray(self.order.involution))) // self.order.scale
        return (self.order.degree + trace) // 2

    @property
    def is_definite(self) -> bool:
        """Whether it is a quaternion algebra that is ramified at every infinite place."""
        return self.degree == 2 and self._symmetric == self.centre_degree

    @property
    def has_real_matrices(self) -> bool:
        """Whether it is a product of matrix algebras over R at infinity, so that reduced norms have signs."""
        return 2 * self._symmetric > self.order.degree

    def forms(self, rank: int) -> int:
        """The dimension of the Hermitian forms."""
        return rank * self._symmetric + rank * (rank - 1) // 2 * self.order.degree

    def vcd(self, rank: int) -> int:
        """The virtual cohomological dimension of GL_n of the order."""
        return self.forms(rank) - rank

    def conjugate(self, x: Element) -> Element:
        """For quaternions over Q: the reduced trace less x."""
        return (int(np.array(x, object) @ self.order.trace_form[0]) // 2 - x[0], *(-c for c in x[1:]))

    def reduced_norms(self, matrices: np.ndarray) -> np.ndarray:
        """The reduced norms of matrices over the order, given by their action on Z^m, by Newton's identities."""
        count = matrices.shape[1] // self.degree
        matrices = widened(matrices, 2**count * (matrices.shape[1] * max(height(matrices), 1)) ** count)
        power, traces = matrices, list[np.ndarray]()
        symmetric = [np.ones(len(matrices), matrices.dtype)]
        for j in range(1, count + 1):
            traces.append((-1) ** (j - 1) * (np.trace(power, axis1=1, axis2=2) // self.degree))
            symmetric.append(np.asarray(sum(e * t for e, t in zip(symmetric[::-1], traces, strict=True)) // j))
            power = power @ matrices if j < count else power
        return symmetric[-1]
