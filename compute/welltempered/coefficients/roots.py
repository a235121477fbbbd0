"""The powers of zeta in a finite field, as matrices over its prime field.

Where the nebentype needs F_q, cochains are vector spaces over F_p, with as many coordinates side by side for each
coordinate over F_q as the degree of that field.
"""

from dataclasses import dataclass

import numpy as np

from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.prime_fields import Residue, powers_of_zeta
from welltempered.coefficients.modules import block_action
from welltempered.linalg.modular.lifted import times


def companion(modulus: "tuple[int, ...] | list[int]") -> np.ndarray:
    """Multiplication by a root of a monic polynomial, on rows."""
    matrix = np.eye(len(modulus) - 1, k=1, dtype=np.int64)
    matrix[-1] = np.negative(modulus[:-1])
    return matrix


def zeta_matrices(field: BaseField) -> np.ndarray:
    """The powers of zeta, on the coordinates over Z or F_p."""
    p, order = field.characteristic, field.order
    z, powers = companion(field.modulus).astype(object), [np.eye(field.degree, dtype=object)]
    while len(powers) < order:
        powers.append(powers[-1] @ z % p if p else powers[-1] @ z)
    if order % 2:
        powers = [powers[e * (order + 1) // 2 % order] * (-1) ** e for e in range(2 * order)]
    return np.array(powers, np.int64)


@dataclass(frozen=True, eq=False)
class Roots:
    """The powers of zeta in a finite field: `powers[e]` is the matrix over F_p that multiplies by zeta^e."""

    p: int
    powers: np.ndarray

    @staticmethod
    def of_residue(residue: Residue, order: int) -> "Roots":
        """The powers of zeta in the residue field F_p, for a nebentype of this order."""
        return Roots(residue.p, powers_of_zeta(residue, order)[:, None, None])

    @staticmethod
    def of_field(field: BaseField) -> "Roots":
        """The powers of zeta in a base field of characteristic p.

        >>> Roots.of_field(BaseField(5, 3)).powers[2].tolist()
        [[0, 1], [4, 4]]
        """
        return Roots(field.characteristic, (zeta_matrices(field) % field.characteristic).astype(np.uint32))

    @property
    def degree(self) -> int:
        """The degree of the field over F_p."""
        return int(self.powers.shape[1])

    def scalars(self, twists: np.ndarray, coefficients: "np.ndarray | int" = 1) -> np.ndarray:
        """For each twist, the matrix over F_p that multiplies by its coefficient times zeta^twist."""
        return times(self.powers[twists % len(self.powers)], np.reshape(coefficients, (-1, 1, 1)), self.p)

    def blocks(self, matrices: np.ndarray, scalars: np.ndarray) -> np.ndarray:
        """Each matrix of residues times its scalar, over the prime field."""
        count, rows, columns = matrices.shape
        products = times(matrices[:, :, None, :, None], scalars[:, None, :, None, :], self.p)
        return products.reshape(count, rows * self.degree, columns * self.degree)

    def total(self, matrices: np.ndarray, twists: np.ndarray) -> np.ndarray:
        """The sum of the matrices, each times its power of zeta."""
        return np.asarray(self.blocks(matrices, self.scalars(twists)).sum(axis=0) % self.p, np.uint32)

    def turned(self, vectors: np.ndarray, twists: np.ndarray) -> np.ndarray:
        """Each block of vectors times its power of zeta."""
        parts = vectors.reshape(-1, self.degree, vectors.shape[2])
        distinct, which = np.unique(twists % len(self.powers), return_inverse=True)
        which = np.repeat(which, vectors.shape[1] // self.degree)
        return block_action(self.powers[distinct], self.p)(which, parts).reshape(vectors.shape)
