"""Eigenvalues of Bianchi forms, by reducing modular symbols along the edges of Voronoi's tessellation."""

import math
from collections.abc import Sequence

import numpy as np

from welltempered.cochains.cochains import Bases
from welltempered.cochains.symbol_sums import SymbolMap, SymbolSums
from welltempered.cohomology.lifts import PRIME_BITS
from welltempered.estimates import HUGE, Estimate, power
from welltempered.family import Family, Operator
from welltempered.newforms.ambient import is_bianchi
from welltempered.newforms.costs import ambient_sizes
from welltempered.newforms.methods.method import EigenvalueMethod
from welltempered.newforms.solving import cochains_of
from welltempered.newforms.weights import motivic_weight
from welltempered.rates import Descent
from welltempered.rings.number_fields.ring import field_of
from welltempered.rings.number_fields.symbols import superlattices

MOST_NORM = 2**24  # of a prime, whose matrices the kernel keeps in half a machine word


class ByDescent(EigenvalueMethod):
    """Serves rank 2 over every imaginary quadratic field, with any character and weight."""

    is_checked_by_complex = True
    applies = staticmethod(is_bianchi)

    @staticmethod
    def estimate(family: Family, operator: Operator) -> Estimate:
        q, sizes = power(operator.norm, 1), ambient_sizes(family)
        if q >= MOST_NORM:
            return Estimate(HUGE, 0)
        terms = q * (Descent.EDGES + Descent.LOG_EDGES * math.log(q))
        moduli = sizes.roots * (Descent.SPARE_MODULI + (motivic_weight(family) + 1) * math.log2(q) / 2 / PRIME_BITS)
        seconds = Descent.PRIME_SECONDS + terms * (Descent.TERM_SECONDS + moduli * Descent.MODULUS_TERM_SECONDS)
        if sizes.values > 1:
            moving = Descent.WEIGHTED_TERM_SECONDS + Descent.VALUE_SECONDS * power(sizes.values, Descent.VALUE_GROWTH)
            gathering = Descent.GATHERING_SECONDS * sizes.shape.cells
            seconds += moduli * (
                Descent.WEIGHTED_PRIME_SECONDS + gathering + (terms + sizes.points * sizes.shape.cells) * moving
            )
        return Estimate(seconds, Descent.LATTICE_BYTES * q)

    def all_images(self, operators: Sequence[Operator], eigenvectors: Sequence[Bases]) -> list[np.ndarray]:
        field, sums = field_of(self.family.ring), SymbolSums(cochains_of(self.family), eigenvectors)
        maps: dict[int, Sequence[SymbolMap]] = {
            source: [superlattices(field, operator.prime, operator.k, source) for operator in operators]
            for source in sums.sources
        }
        return sums.pairings(maps)

    def images(self, operator: Operator, eigenvectors: Sequence[Bases]) -> list[np.ndarray]:
        return [rows[0] for rows in self.all_images([operator], eigenvectors)]
