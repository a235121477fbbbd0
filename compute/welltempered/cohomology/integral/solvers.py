"""The group in each degree, with some operators on it, for one complex of cochains over Z or F_p."""

from collections.abc import Callable, Sequence
from math import comb

import numpy as np

from welltempered.arithmetic.numbers import prime_to
from welltempered.cochains.integral.free_cochains import FreeCochains, Weights
from welltempered.cochains.integral.integer_cochains import CochainMap, IntegerCochains
from welltempered.cohomology.integral.groups import Group, Matrix, matrix_of
from welltempered.cohomology.integral.reduction import Classes, IntegerReduction

# The double cosets of an operator. It is called only for a group that is not zero, which spares one-time work.
Maps = Callable[[IntegerCochains], Sequence[CochainMap]]


class IntegralSolver:
    """Over Z, `rank` gives the free rank in each degree, and torsion at the primes of `inverted` is left out."""

    def __init__(self, cochains: IntegerCochains, rank: Callable[[int], int], inverted: int = 1) -> None:
        self.cochains, self._rank, self._inverted = cochains, rank, inverted
        self.reduction = IntegerReduction(cochains)

    def _orders(self, degree: int) -> tuple[tuple[int, ...], list[int]]:
        """The orders of the generators in this degree, and their places among the reduction's."""
        if self.cochains.p:
            orders = [self.cochains.p] * self.reduction.dimension(degree)
        else:
            torsion = self.reduction.torsion(degree)
            orders = [0] * self._rank(degree) + [prime_to(order, self._inverted) for order in torsion]
        lanes = [i for i, order in enumerate(orders) if order != 1]
        return tuple(orders[i] for i in lanes), lanes

    def _classes(self, degree: int) -> Classes:
        orders, lanes = self._orders(degree)
        return self.reduction.classes(degree, orders.count(0)).only(lanes)

    def solve(self, degree: int, operators: Sequence[Maps]) -> Group:
        """The cohomology group in one degree, with the matrices of the operators."""
        orders, _ = self._orders(degree)
        if not orders or not operators:
            return Group(orders, [(np.zeros((0, 0), np.int64), 1)] * len(operators))
        classes = self._classes(degree)
        return Group(orders, [self._matrix(maps(self.cochains), classes, classes) for maps in operators])

    def _matrix(self, maps: Sequence[CochainMap], source: Classes, target: Classes) -> Matrix:
        return matrix_of(maps, source, target, self.cochains.p)


class UnitSolver(IntegralSolver):
    """SL_n over a field with fundamental units, as in `cohomology.units`: their cup products are divided out.

    The scalar units form a free group, so Kuenneth's formula holds over Z with no correction.
    """

    def __init__(self, cochains: FreeCochains, rank: Callable[[int], int], inverted: int, units: list[Weights]) -> None:
        super().__init__(cochains, lambda d: sum(comb(len(units), j) * rank(d - j) for j in range(d + 1)), inverted)
        self._free, self._units = cochains, units

    def solve(self, degree: int, operators: Sequence[Maps]) -> Group:
        whole = super().solve(degree, operators)
        if not degree or not whole.orders or not self._orders(degree - 1)[0]:
            return whole
        below, classes = self._classes(degree - 1), self._classes(degree)
        products = [self._matrix([self._free.cup_product(degree, unit)], below, classes)[0] for unit in self._units]
        return whole.modulo(np.vstack(products))
