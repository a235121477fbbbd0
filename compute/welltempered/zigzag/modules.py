"""The coefficients rho, as matrices. By Shapiro's lemma they hold the subgroup too."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from welltempered.coefficients.points import Points, ProjectivePoints
from welltempered.family import Family
from welltempered.rings.characters import DirichletCharacter
from welltempered.zigzag.lattices import Matrix
from welltempered.zigzag.scalars import Rows, Scalars


class Module:
    """The coinduced module: a value at each point. A cochain has f(cell * b) = rho(b) f(cell)."""

    def __init__(self, scalars: Scalars, points: Points) -> None:
        self.scalars, self.points, self.size = scalars, points, points.size
        order = points.order
        zeta = scalars.element([0, 1] if order % 2 == 0 else [0] * ((order + 1) // 2) + [-1])
        self._roots = [scalars.one]
        while len(self._roots) < points.period:
            self._roots.append(self._roots[-1] * zeta % scalars.modulus)
        self._move = lru_cache(max(2**22 // points.size, 1))(self._moved)

    def _moved(self, b: Matrix) -> tuple[list[int], list[int]]:
        targets, twists = self.points.pull(np.array([b], np.int64))(np.arange(self.points.size, dtype=np.int32))
        return targets.ravel().tolist(), twists.ravel().tolist()

    def rho(self, b: Matrix, rows: Iterable[int]) -> Rows:
        """Some rows of the matrix by which b acts."""
        targets, twists = self._move(b)
        return [{targets[i]: self._roots[twists[i]]} if targets[i] >= 0 else {} for i in rows]

    def fixer_orders(self, group: Iterable[Matrix]) -> set[int]:
        """The orders of the stabilisers of the points in a finite group."""
        fixed = np.array([self._move(g)[0] for g in group]) == np.arange(self.points.size)
        return set(fixed.sum(axis=0).tolist())


def modules_of(family: Family, scalars: Scalars) -> list[Module]:
    """Modules for GL_n(Z) whose cohomology adds up to the family's: for SL_n, one for each sign."""
    character = DirichletCharacter.from_label(family.character)
    signs = (0, 1) if family.group == "SL" else (0,)
    return [Module(scalars, ProjectivePoints(family.rank, character, s)) for s in signs]
