"""The coefficients rho, as matrices. By Shapiro's lemma they hold the subgroup too."""

from collections.abc import Callable, Iterable
from functools import lru_cache

import numpy as np

from welltempered.coefficients.modules import Module, TrivialModule
from welltempered.coefficients.points import Points
from welltempered.errors import RequestError
from welltempered.zigzag.lattices import Matrix
from welltempered.zigzag.scalars import Rows, Scalars

Action = Callable[[Matrix, Iterable[int]], Rows]  # some rows of the matrix by which b acts on columns

HELD = 2**20  # entries of the tables that are remembered


class CoinducedModule:
    """A vector of `values` at each point, one point after another. A cochain has f(cell * b) = rho(b) f(cell)."""

    def __init__(self, scalars: Scalars, points: Points, values: Module) -> None:
        self.scalars, self.points, self.values, self.size = scalars, points, values, points.size * values.size
        zeta = scalars.element([0, 1] if points.order % 2 == 0 else [0] * ((points.order + 1) // 2) + [-1])
        self._roots = [scalars.one]
        while len(self._roots) < points.period:
            self._roots.append(self._roots[-1] * zeta % scalars.modulus)
        self._move = lru_cache(HELD // points.size + 1)(self._find_move)
        self._block = lru_cache(HELD // values.size**2 + 1)(self._find_block)

    def _find_move(self, b: Matrix) -> Rows:
        """The action on the points. Where b is singular modulo the level, several points go to one and some to none."""
        move = self.points.push(np.array([b], np.int64))
        if move is None:
            raise RequestError("the method zigzag cannot act on the cosets of this subgroup: give the method flow")
        targets, twists = (table.ravel().tolist() for table in move(np.arange(self.points.size, dtype=np.int32)))
        rows: Rows = [{} for _ in targets]
        for point, (target, twist) in enumerate(zip(targets, twists, strict=True)):
            if target >= 0:
                rows[target][point] = self._roots[-twist]
        return rows

    def _find_block(self, b: Matrix) -> Rows:
        stack, p = np.array([b], np.int64), self.scalars.field.characteristic
        (block,) = self.values.modulo(stack, p) if p else self.values.exact(stack)
        scale = self.scalars.inverse(self.scalars.element([1 if p else self.values.denominator(stack)]))
        return [{j: scale * x for j, x in enumerate(column) if x} for column in block.T.tolist()]

    def on_points(self, b: Matrix, rows: Iterable[int]) -> Rows:
        """The action on the points and the nebentype alone, which is that of a diamond operator."""
        moved, width = self._move(b), self.values.size
        return [{point * width + i % width: root for point, root in moved[i // width].items()} for i in rows]

    def rho(self, b: Matrix, rows: Iterable[int]) -> Rows:
        """These rows of the matrix rho(b)."""
        moved, width = self.on_points(b, rows), self.values.size
        if isinstance(self.values, TrivialModule):
            return moved
        block = self._block(b)
        products: Rows = [{} for _ in moved]
        for product, row in zip(products, moved, strict=True):
            for j, root in row.items():
                self.scalars.add(product, root, block[j % width], j - j % width)
        return products

    def fixer_orders(self, group: Iterable[Matrix]) -> set[int]:
        """The orders of the stabilisers of the points in a finite group."""
        moves = [self._move(g) for g in group]
        return {sum(point in move[point] for move in moves) for point in range(self.points.size)}
