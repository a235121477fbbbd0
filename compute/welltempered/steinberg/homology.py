"""The homology of a complex of chains over Z or F_p, from the eliminations of the dual complex of cochains.

Those go from degree 0 up, so the long list of relations comes last, when most of its unknowns are gone.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from welltempered.arithmetic.arrays import widened
from welltempered.cochains.integral.integer_cochains import IntegerCochains
from welltempered.cohomology.integral.cores import Generators
from welltempered.cohomology.integral.groups import Group, matrix_of
from welltempered.cohomology.integral.reduction import Classes, IntegerReduction
from welltempered.cohomology.integral.solvers import Maps
from welltempered.linalg.integral.integer_rows import IntegerRows
from welltempered.linalg.integral.smith import Quotient, quotient
from welltempered.linalg.matrices import integer_product
from welltempered.linalg.modular.sparse import Block
from welltempered.runtime import report


def _distinct(rows: IntegerRows) -> np.ndarray:
    """The targets of the first of each set of rows that are equal up to sign."""
    signs = np.repeat(np.sign(rows.values[rows.starts[:-1]]), np.diff(rows.starts))
    columns, values, starts = rows.columns.tolist(), (rows.values * signs).tolist(), rows.starts.tolist()
    firsts: dict[tuple[int, ...], int] = {}
    for target, start, end in zip(rows.targets.tolist(), starts, starts[1:], strict=False):
        firsts.setdefault((*columns[start:end], *values[start:end]), target)
    return np.array(list(firsts.values()), np.int64)


def _cycles(chains: Quotient, boundary: np.ndarray) -> Quotient:
    """The kernel of a map from a group to a free one. It is a direct summand, and holds all the torsion."""
    rank = chains.orders.count(0)
    images = integer_product(chains.generators[:rank], boundary)
    if not (images != 0).any():
        return chains
    # The kernel is dual to the free part of the cokernel of the transpose, whose generators then give coordinates.
    dual = quotient(images.T)
    free = dual.orders.count(0)
    kernel, back = dual.coordinates[:, :free].T, dual.generators[:free].T
    generators = np.vstack([integer_product(kernel, chains.generators[:rank]), chains.generators[rank:]])
    coordinates = np.hstack([integer_product(chains.coordinates[:, :rank], back), chains.coordinates[:, rank:]])
    return Quotient(chains.orders[rank - free :], widened(generators, 1), widened(coordinates, 1))


@dataclass(frozen=True, eq=False)
class _DualClasses(Classes):
    """The functionals are the cycles, and the cocycles give a cycle's coordinates. Cycles are short, and are kept."""

    _cycles: dict[int, Block] = field(default_factory=dict)

    def functionals(self, p: int) -> Block:
        if p not in self._cycles:
            self._cycles[p] = super().functionals(p)
        return self._cycles[p]


@dataclass(frozen=True, eq=False)
class _Homology:
    orders: tuple[int, ...]
    classes: Classes


class HomologySolver:
    """The groups of the complex whose dual is `cochains`. A map of cochains stands for its transpose."""

    def __init__(self, cochains: IntegerCochains) -> None:
        self.cochains, self._reduction = cochains, IntegerReduction(cochains)
        self._homology = cache(self._find)

    def _find(self, degree: int) -> _Homology:
        reduction, p = self._reduction, self.cochains.p
        below, own, cells = reduction.stage(degree - 1), reduction.stage(degree), reduction.parameters(degree)
        if p:
            identity = np.eye(len(cells), dtype=np.int64)
            found = Quotient((p,) * len(cells), identity, identity)
        else:
            report(f"torsion of H_{degree}", 0)
            chains = quotient(own.core.dense(_distinct(own.core), cells))
            found = _cycles(chains, below.core.dense(cells, np.unique(below.core.columns)))
        generators, size = Generators(cells, found.coordinates, found.generators.T), self.cochains.size(degree)
        return _Homology(found.orders, _DualClasses(generators, size, own.unknowns, below.equations))

    def signature(self, degree: int) -> str:
        """A text that changes with the choices behind the cycles."""
        classes = self._homology(degree).classes
        parts = classes.equations.targets, classes.generators.cells, classes.generators.functionals
        return hashlib.sha256(" ".join(hex(x) for part in parts for x in part.ravel().tolist()).encode()).hexdigest()

    def solve(self, degree: int, operators: Sequence[Maps]) -> Group:
        """The homology group in one degree, with the matrices of the operators."""
        homology, p = self._homology(degree), self.cochains.p
        if not homology.orders:
            return Group((), [(np.zeros((0, 0), np.int64), 1)] * len(operators))
        duals = (matrix_of(maps(self.cochains), homology.classes, homology.classes, p) for maps in operators)
        group = Group(homology.orders, [(numerators.T, denominator) for numerators, denominator in duals])
        return group if p else group.reduced()
