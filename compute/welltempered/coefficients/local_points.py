"""The lines in L/NL, for a lattice over any order: a product of projective spaces over finite local rings."""

from collections.abc import Sequence

import numpy as np

from welltempered import _native
from welltempered.coefficients.points import Move, Points
from welltempered.errors import ComputationError


class LocalPoints(Points):
    """f(cell g, v g) = f(cell, v), and each space knows the twist of a scalar. The first has the lowest digit."""

    def __init__(self, spaces: Sequence[_native.LocalSpace], order: int) -> None:
        self.spaces, self.order = spaces, order
        self.size = int(np.prod([space.size for space in spaces], dtype=np.int64))

    def _move(self, matrices: np.ndarray, inverted: bool) -> Move | None:
        matrices = np.ascontiguousarray(matrices)
        localised = [found for space in self.spaces if (found := space.localised(matrices, inverted)) is not None]
        if len(localised) < len(self.spaces):
            return None

        def move(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            targets, twists = (np.zeros((len(points), len(matrices)), np.int32) for _ in range(2))
            for space, local in zip(self.spaces, localised, strict=True):
                space.act(points, local, targets, twists)
            return targets, twists

        return move

    def pull(self, matrices: np.ndarray) -> Move:
        move = self._move(matrices, inverted=True)
        if move is None:
            raise ComputationError("a matrix is not invertible modulo the level")
        return move

    def permutes(self, matrices: np.ndarray) -> bool:
        return self._move(matrices, inverted=True) is not None

    def push(self, matrices: np.ndarray) -> Move | None:
        return self._move(matrices, inverted=False)
