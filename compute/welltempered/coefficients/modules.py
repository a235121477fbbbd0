"""Representations of the semigroup of integer matrices: the values of cochains.

Values are rows, and rho is a homomorphism: f(cell * b) = f(cell) rho(b), before any twist by the level. On the
invertible matrices rho has integer entries. Elsewhere it may have denominators.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from welltempered.linalg.modular.lifted import LiftedArray
from welltempered.linalg.modular.sparse import Sparse

# Takes (which, vectors) to the vectors times rho of the matrices `which`. Vectors are by matrix, coordinate and lane.
Action = Callable[[np.ndarray, np.ndarray], np.ndarray]


def block_action(blocks: np.ndarray, p: int) -> Action:
    """The action of a stack of dense matrices of residues."""
    _, rows, columns = blocks.shape
    turned = np.ascontiguousarray(blocks.transpose(0, 2, 1))

    def act(which: np.ndarray, vectors: np.ndarray) -> np.ndarray:
        count, _, lanes = vectors.shape
        places = np.repeat(np.arange(count * rows, dtype=np.int32).reshape(count, rows), columns, axis=0)
        table = Sparse.of_table(places, turned[which], count * rows, p)
        return table.apply(np.ascontiguousarray(vectors).reshape(-1, lanes)).reshape(count, columns, lanes)

    return act


class Module(ABC):
    """A free module of finite rank over Z or F_p, with its rho. A stack is an int64 array of square matrices."""

    size: int
    characteristic = 0  # a module over F_p is only ever taken modulo that prime, and `exact` is not for it

    @abstractmethod
    def modulo(self, stack: np.ndarray, p: int) -> np.ndarray:
        """rho of each matrix, modulo a prime below 2^31."""

    @abstractmethod
    def norm(self, stack: np.ndarray) -> int:
        """A bound on the sum of the absolute values in any row of rho of any of the matrices."""

    def suits(self, p: int) -> bool:
        """Whether `modulo` is cheap at this prime. Work in characteristic 0 keeps to such primes."""
        return True

    def check(self, a: np.ndarray) -> None:  # noqa: B027
        """Refuses a double coset on which rho is no homomorphism. Only a user's own function can fail."""

    def denominator(self, stack: np.ndarray) -> int:
        """A multiple of the denominators of rho of the matrices."""
        return 1

    def exact(self, stack: np.ndarray) -> np.ndarray:
        """rho of each matrix, times the denominator: machine integers where they fit, else Python's."""
        scale = self.denominator(stack)

        def scaled(p: int) -> np.ndarray:
            return (self.modulo(stack, p) * np.int64(scale % p) % p).astype(np.uint32)

        return LiftedArray(scaled, scale * self.norm(stack)).exact()

    def traces(self, stack: np.ndarray) -> list[int]:
        """The character on some matrices of finite order. Over F_p it is Brauer's, at the orders prime to p."""
        return [sum(matrix.diagonal().tolist()) for matrix in self.exact(stack)]

    def action(self, stack: np.ndarray, p: int, transposed: bool = False) -> Action:
        """Multiplies vectors by rho, or by its transpose. A large module need not write the matrices down for this."""
        blocks = self.modulo(stack, p)
        return block_action(blocks.transpose(0, 2, 1) if transposed else blocks, p)


class TrivialModule(Module):
    """The module of rank 1 on which every matrix acts as 1."""

    size = 1

    def modulo(self, stack: np.ndarray, p: int) -> np.ndarray:
        return np.ones((len(stack), 1, 1), np.uint32)

    def norm(self, stack: np.ndarray) -> int:
        return 1
