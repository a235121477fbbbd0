"""The points of Gamma_0 of an ideal, in GL_n or SL_n over a number field."""

import math
from functools import lru_cache

import numpy as np

from welltempered import _native
from welltempered.arithmetic.prime_fields import period_of
from welltempered.coefficients.local_points import LocalPoints
from welltempered.coefficients.points import Move, Points
from welltempered.errors import TooLargeError
from welltempered.lattices.orders import in_basis
from welltempered.rings.number_fields.ideals import Ideal, generated_by
from welltempered.rings.number_fields.lattices import FieldLattice
from welltempered.rings.number_fields.residues import IdealCharacter, LocalRing, local_rings


@lru_cache(1024)
def _trivialisation(ideal: Ideal, ring: LocalRing) -> tuple[np.ndarray, np.ndarray]:
    """An isomorphism from an ideal modulo the level to the ring: what goes to 1, and the images of its basis."""
    if not ideal.factors:
        identity = np.eye(ideal.field.degree, dtype=np.int64)
        return identity[0], ring.coordinates(ring.numbers(identity))[:, ring.digits]
    field, basis, least = ideal.field, np.array(ideal.basis, object), ideal.basis[0][0]
    # It multiplies by an element of the inverse ideal, which is `cofactor / least`.
    cofactor = generated_by(field, [ideal.basis[0]]) // ideal
    options = (ring.numbers(basis @ field.order.right(s) // least) for s in cofactor.basis)
    images = next(images for images in options if ring.is_unit[images].any())
    place = int(ring.is_unit[images].argmax())
    one = field.order.times(ideal.basis[place], ring.element(ring.inverses[images[place]]))
    return in_basis(np.array([one], object), basis)[0], ring.coordinates(images)[:, ring.digits]


def gamma0_points(lattice: FieldLattice, character: IdealCharacter, order: int = 0) -> LocalPoints:
    """P^(n-1)(O/N), with f(cell, c v) = f(cell, v) / eta(c). The `order` of z may be a multiple of eta's.

    >>> from welltempered.rings.table import lattice_of
    >>> lattice = lattice_of("Q(sqrt(-5)) lattice=2.1", 2)
    >>> gamma0_points(lattice, IdealCharacter.from_label(lattice.field, "12.1.1")).size
    24
    """
    period, rank, d = period_of(order or character.order), lattice.rank, lattice.field.degree
    spaces, stride = [], 1
    for ring, exponents in zip(local_rings(character.modulus), character.local_exponents, strict=True):
        section, projection = np.zeros((rank, rank, d), np.int64), np.zeros((rank, d, rank, len(ring.digits)), np.int64)
        for i, ideal in enumerate(lattice.ideals):
            section[i, i], projection[i, :, i] = _trivialisation(ideal, ring)
        twists = (-exponents.astype(np.int64) * (period // character.order) % period).astype(np.int32)
        maps = section.reshape(rank, -1), projection.reshape(lattice.size, -1)
        spaces.append(_native.LocalSpace(*ring.presentation, ring.inverses, twists, period, *maps, stride))
        stride *= spaces[-1].size
    return LocalPoints(spaces, order or character.order)


class SpecialPoints(Points):
    """Some points, each with a class of the units modulo U^n, where U is the group of the fundamental units.

    Their stabiliser is the subgroup of SL_n times the scalars U, which act trivially on the coefficients. A matrix
    moves the class by its determinant, over the generator of that determinant's ideal.
    """

    def __init__(
        self, points: Points, lattice: FieldLattice, character: IdealCharacter, degree: int = 0, moves: bool = False
    ) -> None:
        """A scalar acts on the algebraic coefficients by its norm to the power `degree`, and `moves` points or not."""
        field = lattice.field
        self.points, self.lattice, self.order = points, lattice, points.order
        self._moduli = [lattice.rank] * field.unit_rank + [len(field.order.torsion_units)]
        self._count = math.prod(self._moduli)
        self.size = points.size * self._count
        if self.size >= 2**31:
            raise TooLargeError("the subgroup is too small: its index must be below 2^31")
        self._classes = np.indices(self._moduli).reshape(len(self._moduli), -1).T
        # What it costs to bring a class back by the n-th power of a unit.
        twists = [
            (character.exponent(unit) or 0) * (self.period // character.order)
            + (degree * (self.period // 2) if field.order.norm(unit) < 0 else 0)
            for unit in field.fundamental_units
        ]
        self._twists = np.array([*twists, 0]) % self.period
        scalars = [lattice.scalar(unit) for unit in field.fundamental_units if moves]
        self._steps = [points.pull(each[None])(np.arange(points.size, dtype=np.int32))[0].ravel() for each in scalars]

    def _brought_back(self, targets: np.ndarray, carries: np.ndarray) -> np.ndarray:
        for unit, step in enumerate(self._steps):
            for sign, table in ((1, step), (-1, np.argsort(step).astype(np.int32))):
                left = np.where(targets < 0, 0, np.maximum(sign * carries[..., unit], 0))
                while left.any():
                    targets, left, table = np.where(left & 1, table[targets], targets), left >> 1, table[table]
        return targets

    def carries(self, unit: int, matrices: np.ndarray, points: np.ndarray) -> np.ndarray:
        exponents = self.lattice.unit_exponents(matrices)[:, unit]
        return (self._classes[points % self._count, unit, None] - exponents) // self._moduli[unit]

    def _extended(self, move: Move, exponents: np.ndarray) -> Move:
        carries, classes = np.divmod(self._classes[:, None] + exponents[None], self._moduli)
        images = np.ravel_multi_index(tuple(classes.transpose(2, 0, 1)), self._moduli).astype(np.int32)
        costs = (carries @ self._twists % self.period).astype(np.int32)

        def extended(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            base, classes = np.divmod(points, np.int32(self._count))
            targets, twists = move(base)
            targets = self._brought_back(targets, carries[classes]) if self._steps else targets
            twists += costs[classes]
            twists -= (twists >= self.period) * np.int32(self.period)
            return np.where(targets < 0, targets, targets * np.int32(self._count) + images[classes]), twists

        return extended

    def pull(self, matrices: np.ndarray) -> Move:
        return self._extended(self.points.pull(matrices), -self.lattice.unit_exponents(matrices))

    def push(self, matrices: np.ndarray) -> Move | None:
        move = self.points.push(matrices)
        return move and self._extended(move, self.lattice.unit_exponents(matrices))

    def permutes(self, matrices: np.ndarray) -> bool:
        return self.points.permutes(matrices)
