"""Level structure over an order in a division algebra.

Modulo the level N the order is a ring of m by m matrices over R = (centre)/N, so GL_n(O) maps to GL_mn(R). Gamma_0(N)
is the preimage of the usual one, and its points are those of P^(mn-1)(R). For quaternions in rank 1 it is the group of
units of an Eichler order.
"""

import flint
import numpy as np

from welltempered import _native
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.prime_fields import period_of
from welltempered.coefficients.local_points import LocalPoints
from welltempered.coefficients.points import Move, Points
from welltempered.complexes.double_cosets import group_generators
from welltempered.complexes.store import retract_of
from welltempered.errors import TooLargeError
from welltempered.family import Family
from welltempered.rings.algebras.algebra import Algebra
from welltempered.rings.algebras.lattices import AlgebraLattice
from welltempered.rings.algebras.splittings import factors, first_row

MAX_RESIDUES = 2**24


def check_residues(count: int) -> None:
    """Refuses a local ring of residues that is too large to tabulate."""
    if count > MAX_RESIDUES:
        raise TooLargeError(f"the level is too large: a local ring modulo it may have up to {MAX_RESIDUES} elements")


def _inverses(table: np.ndarray, p: int, q: int) -> np.ndarray:
    """In a ring with this table over Z/q and a field as its quotient by p: by number, with 0 for a non-unit."""
    f = len(table)
    check_residues(q**f)
    places = q ** np.arange(f)
    residues = np.arange(q**f)[:, None] // places % q

    def times(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return np.asarray((x[:, :, None] * y[:, None] % q).reshape(-1, f * f) @ table.reshape(-1, f) % q)

    power = residues[1:2].repeat(len(residues), axis=0)
    for bit in bin(q**f - (q // p) ** f - 1)[2:]:
        power = times(power, power)
        power = times(power, residues) if bit == "1" else power
    return np.asarray(power @ places * (residues % p).any(axis=1))


def eichler_points(lattice: AlgebraLattice, character: DirichletCharacter) -> LocalPoints:
    """The lines in e L/NL, for a primitive idempotent e, with f(cell, c v) = f(cell, v) / eta(c).

    >>> from welltempered.rings.table import lattice_of
    >>> [eichler_points(lattice_of("(-1,-1)", rank), DirichletCharacter(3)).size for rank in (1, 2)]
    [4, 40]
    """
    level, period, identity = character.modulus, period_of(character.order), np.eye(lattice.rank, dtype=np.int64)
    exponents = -character.exponents().astype(np.int64) * (period // character.order) % period
    spaces, stride = [], 1
    for prime, exponent in flint.fmpz(level).factor():
        p, q = int(prime), int(prime**exponent)
        for factor in factors(lattice.order, p):
            row = first_row(lattice.order, factor, p, q)
            inverses = _inverses(row.table, p, q)
            twists = np.zeros(len(inverses), np.int32)
            # The residue that is c modulo q and 1 modulo the rest of the level.
            twists[:q] = exponents[(1 + (np.arange(q) - 1) * (level // q * pow(level // q, -1, q))) % level]
            ring = q * np.eye(factor.degree, dtype=np.int64), row.table, inverses, twists, period
            maps = np.kron(identity, row.section), np.kron(identity, row.projection)
            spaces.append(_native.LocalSpace(*ring, *maps, stride))
            stride *= spaces[-1].size
    return LocalPoints(spaces, character.order)


class NormOnePoints(Points):
    """Two copies of some points, which a matrix of negative reduced norm exchanges."""

    def __init__(self, points: Points, algebra: Algebra) -> None:
        self.points, self.algebra, self.order, self.size = points, algebra, points.order, 2 * points.size
        if self.size >= 2**31:
            raise TooLargeError("the subgroup is too small: its index must be below 2^31")

    def _doubled(self, move: Move, matrices: np.ndarray) -> Move:
        flips = (self.algebra.reduced_norms(matrices) < 0).astype(np.int32)

        def doubled(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            targets, twists = move(points >> 1)
            return np.where(targets < 0, targets, 2 * targets + (points[:, None] & 1 ^ flips)), twists

        return doubled

    def pull(self, matrices: np.ndarray) -> Move:
        return self._doubled(self.points.pull(matrices), matrices)

    def push(self, matrices: np.ndarray) -> Move | None:
        move = self.points.push(matrices)
        return move and self._doubled(move, matrices)

    def permutes(self, matrices: np.ndarray) -> bool:
        return self.points.permutes(matrices)


def algebra_points(family: Family, lattice: AlgebraLattice) -> Points:
    """Where no unit has a negative reduced norm, as in a definite algebra, SL is GL."""
    algebra = lattice.algebra
    points = eichler_points(lattice, DirichletCharacter.from_label(family.character))
    if family.group == "SL" and (algebra.reduced_norms(group_generators(retract_of(lattice))) < 0).any():
        return NormOnePoints(points, algebra)
    return points
