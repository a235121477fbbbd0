"""The dual of the complex of chains: cochains on the resolution, with each matrix of the coefficients transposed."""

import numpy as np

from welltempered.arithmetic.arrays import determinants
from welltempered.arithmetic.base_fields import BaseField
from welltempered.cochains.integral.free_cochains import FreeCochains
from welltempered.coefficients.modules import Module, TrivialModule
from welltempered.coefficients.points import Move, Points
from welltempered.runtime import spans
from welltempered.steinberg.resolution import SteinbergResolution

SYMMETRIES = 8  # tried at a time, on the points that the earlier ones left


class DualPoints(Points):
    """One or two sheets of some points, on which `pull` goes where their `push` does.

    A negative determinant exchanges two sheets, which gives the subgroup of SL_n. If they are turned, a positive one
    does: that gives the operators of negative determinant.
    """

    def __init__(self, points: Points, sheets: int, is_turned: bool = False) -> None:
        self._points, self._sheets, self._is_turned = points, sheets, is_turned
        self.size, self.order = sheets * points.size, points.order

    def pull(self, matrices: np.ndarray) -> Move:
        push, size, period = self._points.push(matrices), np.int32(self._points.size), self.period
        assert push is not None
        flips = np.where((determinants(matrices) < 0) != self._is_turned, self._sheets - 1, 0).astype(np.int32)

        def move(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            sheets, points = np.divmod(points, size)
            targets, twists = push(points)
            if self._sheets > 1:
                targets = np.where(targets < 0, targets, targets + (sheets[:, None] ^ flips) * size)
            return targets, -twists % period

        return move

    def permutes(self, matrices: np.ndarray) -> bool:
        return self._points.permutes(matrices)

    def terms(self, matrices: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        targets, twists = self.pull(matrices)(points.astype(np.int32))
        i, j = np.nonzero(targets >= 0)
        return i, j, targets[i, j], twists[i, j]

    def most_terms(self, matrices: np.ndarray) -> int:
        return 1


class DualModule(Module):
    """The transposed matrices of a module. They reverse products, so they serve single letters alone."""

    def __init__(self, module: Module) -> None:
        self._module, self.size, self.characteristic = module, module.size, module.characteristic

    def modulo(self, stack: np.ndarray, p: int) -> np.ndarray:
        return self._module.modulo(stack, p).transpose(0, 2, 1)

    def norm(self, stack: np.ndarray) -> int:
        return self._module.norm(stack) * self.size

    def denominator(self, stack: np.ndarray) -> int:
        return self._module.denominator(stack)

    def exact(self, stack: np.ndarray) -> np.ndarray:
        return self._module.exact(stack).transpose(0, 2, 1)


class DualCochains(FreeCochains):
    """The dual of the chains with these coefficients. Of the relations that a symmetry permutes, it writes one."""

    def __init__(self, resolution: SteinbergResolution, points: DualPoints, module: Module, field: BaseField) -> None:
        super().__init__(resolution, points, module if isinstance(module, TrivialModule) else DualModule(module), field)
        self._resolution = resolution

    def _with_rows(self, degree: int, generator: int) -> np.ndarray:
        least = np.arange(self.points.size, dtype=np.int32)
        if degree == 2:
            symmetries = self._resolution.relations[generator].symmetries
            for span in spans(len(symmetries), SYMMETRIES):
                least = least[self.points.pull(symmetries[span])(least)[0].min(axis=1) >= least]
        return least
