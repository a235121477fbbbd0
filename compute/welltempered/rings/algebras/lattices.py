"""O^n over an order in a division algebra. Scalars act on the left, and the group GL_n(O) on the right.

T(l,k) sums over all the submodules M between lL and L of reduced norm l^k, which is to say of index l^(k degree).
Where GL_n(O) has strong approximation, two of them are in one double coset just when they are so locally.
"""

import itertools
from collections.abc import Iterator, Sequence

import flint
import numpy as np

from welltempered.errors import RequestError
from welltempered.family import Operator
from welltempered.lattices.orders import Order, OrderLattice, hermite_basis
from welltempered.lattices.real_forms import RealFormLattice
from welltempered.rings.algebras.algebra import Algebra
from welltempered.rings.algebras.free_bases import free_basis
from welltempered.rings.algebras.real_matrices import column_products
from welltempered.rings.algebras.splittings import Factor, corner, factors, independent_rows


def left_ideal(order: Order, l: int, generator: np.ndarray) -> np.ndarray:
    """A basis of O l + O generator."""
    rows = np.vstack([order.right(generator.tolist()), l * np.eye(order.degree, dtype=object)])
    return np.array(hermite_basis(rows), np.int64)


def _ramified_ideal(algebra: Algebra, l: int, power: int) -> np.ndarray:
    """A power of the two-sided prime ideal above l, which is the radical of the reduced trace form."""
    order, identity = algebra.order, np.eye(algebra.order.degree, dtype=np.int64)
    if not power % algebra.degree:
        return identity * l ** (power // algebra.degree)
    kernel, count = flint.nmod_mat((order.trace_form // algebra.degree % l).tolist(), l).nullspace()
    prime = hermite_basis([*kernel.transpose().tolist()[:count], *(l * identity)])
    lower = _ramified_ideal(algebra, l, power - 1)
    return np.array(hermite_basis(np.vstack([lower @ order.right(x) for x in prime])), np.int64)


def _shares(total: int, costs: Sequence[int], most: int) -> Iterator[tuple[int, ...]]:
    """The ways to reach a total with at most so many of each cost."""
    if not costs and not total:
        yield ()
    elif 0 <= total <= most * sum(costs):
        for share in range(most + 1):
            yield from ((share, *rest) for rest in _shares(total - share * costs[0], costs[1:], most))


def _idempotents_of_rank(order: Order, factor: Factor, l: int, rank: int) -> list[np.ndarray]:
    """In a ring of 2 by 2 matrices, one for each left ideal."""
    e, f = factor.idempotents
    if rank != 1:
        return [(e + f) * (rank // 2)]
    across = corner(order, e, f)
    across = across[independent_rows(across, l)]
    return [f, *(e + np.array(c, object) @ across for c in itertools.product(range(l), repeat=len(across)))]


def ideals_of_norm(algebra: Algebra, l: int, k: int) -> list[np.ndarray]:
    """In a quaternion algebra, all the left ideals of reduced norm l^k that contain l."""
    if l in algebra.ramified:
        return [_ramified_ideal(algebra, l, k)]
    order, parts = algebra.order, factors(algebra.order, l)
    return [
        left_ideal(order, l, np.sum(choice, axis=0))
        for shares in _shares(k, [part.degree for part in parts], 2)
        for choice in itertools.product(
            *(_idempotents_of_rank(order, part, l, 2 - share) for part, share in zip(parts, shares, strict=True))
        )
    ]


def why_no_sublattices(algebra: Algebra, rank: int, operator: Operator) -> str:
    """Empty where the operator is defined."""
    l, k, top = operator.norm, operator.k, rank * algebra.degree * algebra.centre_degree
    start = f"{operator.label} is not defined in rank {rank} over {algebra.name}"
    if operator.kind == "diamond" or k == top or (algebra.ramified and 1 <= k < top):
        return ""
    if not 1 <= k < top:
        return f"{start}: give a prime, and k from 1 to {top}"
    if algebra.discriminant % l == 0:
        return f"{start}: give a prime that does not divide the order's discriminant {algebra.discriminant}"
    degrees = [part.degree for part in factors(algebra.order, l)]
    if next(_shares(k, degrees, rank * algebra.degree), None) is None:
        return f"{start}: the primes of the centre above {l} have the degrees {degrees}; give k that is a sum of these"
    return ""


class AlgebraLattice(OrderLattice):
    """The lattice O^n over an order O in a division algebra, with the sublattices of its Hecke operators.

    >>> from welltempered.rings.table import lattice_of
    >>> lattice = lattice_of("(-1,-1)", 2)
    >>> lattice.vcd, lattice.algebra.reduced_norms(np.array(lattice.sublattices(Operator("3", 1)))).tolist()
    (4, [3])
    """

    def __init__(self, algebra: Algebra, rank: int) -> None:
        self.algebra, self.lists_every_sublattice = algebra, algebra.is_definite and rank == 1
        super().__init__(algebra.name, algebra.order, [np.eye(algebra.order.degree, dtype=np.int64)] * rank)
        self._found: dict[tuple[int, int], list[np.ndarray]] = {}

    def orientation(self, matrices: np.ndarray) -> np.ndarray:
        if not self.algebra.has_real_matrices or self.rank * self.algebra.degree % 2:
            return np.ones(len(matrices), np.int8)
        return np.sign(self.algebra.reduced_norms(matrices)).astype(np.int8)

    def sublattices(self, operator: Operator) -> list[np.ndarray]:
        l, k, top = operator.norm, operator.k, self.size // self.algebra.degree
        if operator.kind == "diamond" or k == top:
            return [l * np.eye(self.size, dtype=np.int64)]
        if reason := why_no_sublattices(self.algebra, self.rank, operator):
            raise RequestError(reason)
        if (l, k) not in self._found:
            self._found[l, k] = [self._matrix_onto(ideals, operator) for ideals in self._sums_of_ideals(l, k)]
        return self._found[l, k]

    def _sums_of_ideals(self, l: int, k: int) -> Iterator[list[np.ndarray]]:
        algebra, n = self.algebra, self.rank
        if self.lists_every_sublattice:
            yield from ([ideal] for ideal in ideals_of_norm(algebra, l, k))
        elif l in algebra.ramified:
            for powers in itertools.combinations_with_replacement(range(algebra.degree + 1), n):
                if sum(powers) == k:
                    yield [_ramified_ideal(algebra, l, power) for power in powers]
        else:
            parts, zero = factors(self.order, l), np.zeros(self.order.degree, object)
            for shares in _shares(k, [part.degree for part in parts], n * algebra.degree):
                # The idempotents that are left out are spread evenly over the coordinates, which keeps a basis short.
                kept = (
                    [e for part, share in zip(parts, shares, strict=True) for e in part.idempotents[(share + i) // n :]]
                    for i in range(n)
                )
                yield [left_ideal(self.order, l, sum(each, zero)) for each in kept]

    def _matrix_onto(self, ideals: list[np.ndarray], operator: Operator) -> np.ndarray:
        d, basis = self.order.degree, np.zeros((self.size, self.size), object)
        for i, ideal in enumerate(ideals):
            basis[i * d : (i + 1) * d, i * d : (i + 1) * d] = ideal
        if (a := free_basis(self.algebra, basis)) is None:
            raise RequestError(
                f"{operator.label} leads to a lattice over {self.ring} for which no basis was found, as happens where "
                "an ideal is not principal: give another prime"
            )
        return a


class RealAlgebraLattice(RealFormLattice, AlgebraLattice):
    """The lattice O^n over an order in an algebra with no involution, whose forms lie over a real field."""

    def _set_forms(self) -> None:
        reals, products = column_products(self.order)
        products = products.astype(np.int64)
        n, d, forms, definite = self.rank, self.order.degree, [], []
        places = itertools.product(range(n), range(self.algebra.degree))
        for (i, a), (j, b) in itertools.combinations_with_replacement(places, 2):
            form = np.zeros((reals.degree, n, d, n, d), np.int64)
            form[:, i, :, j] += products[a, b]
            if (i, a) != (j, b):
                form[:, j, :, i] += products[b, a]
            forms.append(form.reshape(-1, self.size, self.size))
            definite.append(int((i, a) == (j, b)))
        self._take_forms(reals, forms, definite)
