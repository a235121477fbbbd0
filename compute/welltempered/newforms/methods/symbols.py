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
from welltempered.symbols.reduction import frame, in_rank_3

MOST_INDEX = 2**30  # of a sublattice, whose matrices the kernels keep in machine words


class BySymbols(EigenvalueMethod):
    """Serves rank 3 over Z."""

    is_checked_by_complex = True
    _pusher: Pusher | None = None

    @staticmethod
    def applies(family: Family) -> bool:
        return family.rank == 3 and ground_of(family).is_rational

    @staticmethod
    def estimate(family: Family, operator: Operator) -> Estimate:
        q, k, sizes = power(operator.norm, 1), operator.k, ambient_sizes(family)
        if power(q, k) >= MOST_INDEX:
            return Estimate(HUGE, 0)
        terms = q**2 * k * (Symbols.TERMS + Symbols.LOG_TERMS * math.log(q) ** 2)
        bits = (motivic_weight(family) + 1) * math.log2(q) / 2
        moduli = sizes.roots * (Symbols.SPARE_MODULI + bits / PRIME_BITS)
        each = Symbols.TERM_SECONDS
        if sizes.values > 1:
            values = Symbols.VALUE_SECONDS * power(sizes.values, Symbols.VALUE_GROWTH)
            each = moduli * (Symbols.WEIGHTED_TERM_SECONDS + values)
        return Estimate(moduli * (Symbols.MODULUS_SECONDS + Symbols.POINT_SECONDS * sizes.points) + terms * each, 0)

    def _pusher_of(self, eigenvectors: Bases) -> Pusher:
        """What moves the cocycle. That has small coordinates, which are the same modulo every prime."""
        if self._pusher is None:
            cochains, z = cochains_of(self.family), eigenvectors.cocycles
            change = frame(cochains.retract, ground_of(self.family).ring.lattice(self.family.rank).order_basis)
            self._pusher = pusher(cochains, change, dict(zip(z.cells.tolist(), z.values[:, 0].tolist(), strict=True)))
        return self._pusher

    def images(self, operator: Operator, eigenvectors: Sequence[Bases]) -> list[np.ndarray]:
        residues = [each.residue for each in eigenvectors]
        moved = self._pusher_of(eigenvectors[0]).images(in_rank_3(operator.norm, operator.k), residues)
        return [
            modular.product(image[each.cycles.cells][None], each.cycles.values, each.residue.p)[0]
            for image, each in zip(moved, eigenvectors, strict=True)
        ]
