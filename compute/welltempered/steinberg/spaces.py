"""H_j(Gamma, St x M) for j = 0 and 1, numbered as the cohomology in degree vcd - j that it is away from torsion."""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from itertools import combinations_with_replacement

import numpy as np

from welltempered.arithmetic.base_fields import BaseField
from welltempered.cochains.integral.integer_cochains import CochainMap, IntegerCochains
from welltempered.cohomology.integral.solvers import Maps
from welltempered.cohomology.integral.spaces import exact_matrices, group_notes
from welltempered.errors import RequestError
from welltempered.family import Family, Operator
from welltempered.hecke_module import HeckeModule
from welltempered.results import SpaceResult
from welltempered.rings.integers.points import points_of
from welltempered.runtime import spans
from welltempered.steinberg.duals import DualCochains, DualPoints
from welltempered.steinberg.homology import HomologySolver
from welltempered.steinberg.resolution import VERSION, resolution_of

POINTS = 2**16  # moved at a time
ORDERS = (2, 3, 5)  # the primes that are the order of an element, up to rank 5


def elements_of_order(p: int, rank: int) -> Iterator[np.ndarray]:
    """One from each conjugacy class of GL_n(Z), for a prime whose cyclotomic field has the class number 1.

    By Diederichsen and Reiner its lattice is a sum of copies of Z, of Z[zeta] and of the regular representation.

    >>> [len(list(elements_of_order(p, 4))) for p in ORDERS]
    [8, 3, 1]
    """
    zeta = np.vstack([np.eye(p - 2, p - 1, 1, np.int64), -np.ones(p - 1, np.int64)])
    cycle = np.roll(np.eye(p, dtype=np.int64), 1, axis=0)
    for count in range(1, rank + 1):
        for blocks in combinations_with_replacement([zeta, cycle], count):
            if sum(map(len, blocks)) <= rank:
                matrix, start = np.eye(rank, dtype=np.int64), 0
                for block in blocks:
                    span, start = slice(start, start + len(block)), start + len(block)
                    matrix[span, span] = block
                yield matrix


class SteinbergHomology(HeckeModule):
    """The Steinberg homology of one family over Z. For GL_n with n even, St is twisted by the determinant.

    >>> space = SteinbergHomology(Family(2, "11", "11.1", over="Z", steinberg=True)).space(1, [Operator("2", 1)])
    >>> space.dimension, space.torsion
    (3, ())
    """

    def __init__(self, family: Family) -> None:
        super().__init__(family)
        self._values, self._blocks = self.field, points_of(family)
        self.field = self._values if family.characteristic else BaseField()
        self._cochains = self._dual(is_turned=False)
        self._solver = HomologySolver(self._cochains)

    def _dual(self, is_turned: bool) -> DualCochains:
        points = DualPoints(self._blocks[0], len(self._blocks), is_turned)
        return DualCochains(resolution_of(self.family.rank), points, self.ring.module(self.family), self._values)

    def _maps(self, operator: Operator, j: int, cochains: IntegerCochains) -> list[CochainMap]:
        cosets = self._checked(operator, self.lattice.sublattices(operator.unsigned))
        if operator != operator.unsigned:
            cochains = self._dual(is_turned=True)
        return [cochains.operator(j, a, operator.kind == "diamond") for a in cosets]

    def _has_order(self, p: int) -> bool:
        """Whether the subgroup has an element of this prime order: one that fixes a point."""
        elements, points = list(elements_of_order(p, self.family.rank)), self._cochains.points
        chunks = (np.arange(span.start, span.stop, dtype=np.int32) for span in spans(points.size, POINTS))
        return bool(elements) and any((points.pull(np.array(elements))(x)[0] == x[:, None]).any() for x in chunks)

    @cached_property
    def _differing_primes(self) -> list[int]:
        """The primes of the coefficients at which Farrell cohomology may not vanish."""
        return [p for p in ORDERS if self.family.characteristic in (0, p) and self._has_order(p)]

    def _meaning(self, j: int) -> str:
        start, primes = f"H_{j} of the Steinberg module", self._differing_primes
        if not primes:
            cause = f"order {self.family.characteristic}" if self.family.characteristic else "finite order but 1"
            return f"{start}, which is the group's cohomology as no element has {cause}"
        if self.family.characteristic:
            return f"{start}, which may differ from the group's cohomology as an element has order {primes[0]}"
        listed = " and ".join(filter(None, [", ".join(map(str, primes[:-1])), str(primes[-1])]))
        return f"{start}, which is the group's cohomology except perhaps for the torsion at {listed}"

    def _space(self, degree: int, operators: Sequence[Operator]) -> SpaceResult:
        j, p = self.lattice.vcd - degree, self.field.characteristic
        if j not in (0, 1):
            raise RequestError(f"of the Steinberg module only H_0 and H_1 are computed, and not the degree {degree}")
        maps: list[Maps] = [partial(self._maps, operator, j) for operator in operators]
        if maps and self.field.degree > 1:
            maps.append(lambda _: [self._cochains.multiplication_by_z()])
        group = self._solver.solve(j, maps)
        return self._result(
            degree,
            len(group.orders) // self.field.degree if p else group.orders.count(0),
            True,
            f"steinberg {VERSION} {self._solver.signature(j) if group.orders else ''}",
            zip(operators, exact_matrices(group, self.field), strict=True),
            [self._meaning(j), *self.ring.notes(self.family), *group_notes(group, self._values)],
            None if p else tuple(filter(None, group.orders)),
        )
