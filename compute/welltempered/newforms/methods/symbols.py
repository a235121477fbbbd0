"""Eigenvalues by reducing modular symbols, after Ash and Rudolph, where the retract has one top cell."""

import math
from collections.abc import Sequence

import numpy as np

from welltempered.cochains.cochains import Bases
from welltempered.cochains.pushing import Pusher, pusher
from welltempered.cohomology.lifts import PRIME_BITS
from welltempered.estimates import HUGE, Estimate, power
from welltempered.family import Family, Operator
from welltempered.linalg.modular import modular
from welltempered.newforms.costs import ambient_sizes
from welltempered.newforms.methods.method import EigenvalueMethod
from welltempered.newforms.scope import ground_of
from welltempered.newforms.solving import cochains_of
from welltempered.newforms.weights import motivic_weight
from welltempered.rates import Symbols
from welltempered.rings.number_fields.ground_field import NumberGroundField
from welltempered.rings.number_fields.residues import Quotient
from welltempered.symbols.reduction import Piece, frame, over_euclidean, over_z

EUCLIDEAN = (-3, -4, -7, -8, -11)  # the discriminants of the imaginary quadratic fields that have Euclid's algorithm
MOST_INDEX = 2**30  # of a sublattice, whose matrices the kernels keep in machine words


class BySymbols(EigenvalueMethod):
    """Serves ranks 2 and 3 over Z, and rank 2 over the Euclidean imaginary quadratic fields."""

    is_checked_by_complex = True
    _pusher: Pusher | None = None

    @staticmethod
    def applies(family: Family) -> bool:
        ground = ground_of(family)
        return family.rank <= 3 if ground.is_rational else family.rank == 2 and ground.discriminant in EUCLIDEAN

    @staticmethod
    def estimate(family: Family, operator: Operator) -> Estimate:
        n, q, k, sizes = family.rank, power(operator.norm, 1), operator.k, ambient_sizes(family)
        if power(q, k) >= MOST_INDEX:
            return Estimate(HUGE, 0)
        if n == 2:
            terms = Symbols.RANK_2_TERMS * q * math.log(q)
        else:
            terms = q**2 * k * (Symbols.RANK_3_TERMS + Symbols.RANK_3_LOG_TERMS * math.log(q) ** 2)
        bits = (motivic_weight(family) + 1) * math.log2(q) / 2
        moduli = sizes.roots * (Symbols.SPARE_MODULI + bits / PRIME_BITS)
        each = Symbols.TERM_SECONDS[n]
        if sizes.values > 1:
            values = Symbols.VALUE_SECONDS * power(sizes.values, Symbols.VALUE_GROWTH[n])
            each = moduli * (Symbols.WEIGHTED_TERM_SECONDS[n] + values)
        return Estimate(moduli * (Symbols.MODULUS_SECONDS + Symbols.POINT_SECONDS * sizes.points) + terms * each, 0)

    def _pieces(self, operator: Operator) -> list[Piece]:
        """The image of the standard symbol, as a sum of unimodular ones."""
        ground, rank = ground_of(self.family), self.family.rank
        if not isinstance(ground, NumberGroundField):
            return over_z(rank, operator.norm, operator.k)
        prime = ground.ideal(operator.prime)
        residues = Quotient(prime)
        numbers, units = np.arange(residues.size), ground.field.order.torsion_units
        multiples = [residues.times(numbers, np.array(residues.number(unit))) for unit in units]
        least_of_their_class = numbers[np.minimum.reduce(multiples) == numbers]
        return over_euclidean(ground.ring.lattice(rank), prime.generator, residues.coordinates(least_of_their_class))

    def _pusher_of(self, eigenvectors: Bases) -> Pusher:
        """What moves the cocycle. That has small coordinates, which are the same modulo every prime."""
        if self._pusher is None:
            cochains, z = cochains_of(self.family), eigenvectors.cocycles
            change = frame(cochains.retract, ground_of(self.family).ring.lattice(self.family.rank).order_basis)
            self._pusher = pusher(cochains, change, dict(zip(z.cells.tolist(), z.values[:, 0].tolist(), strict=True)))
        return self._pusher

    def images(self, operator: Operator, eigenvectors: Sequence[Bases]) -> list[np.ndarray]:
        residues = [each.residue for each in eigenvectors]
        moved = self._pusher_of(eigenvectors[0]).images(self._pieces(operator), residues)
        return [
            modular.product(image[each.cycles.cells][None], each.cycles.values, each.residue.p)[0]
            for image, each in zip(moved, eigenvectors, strict=True)
        ]
