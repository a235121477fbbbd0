"""Eigenvalues of Bianchi forms, by reducing modular symbols along the edges of Voronoi's tessellation."""

import math
from collections.abc import Sequence
from functools import lru_cache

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


@lru_cache(1024)
def _estimate(norm: int, roots: int, weight: int, values: float, points: float = 0, cells: float = 0) -> Estimate:
    """The cost of one prime. The level matters only with a weight, so the levels of a range share it."""
    if (q := power(norm, 1)) >= MOST_NORM:
        return Estimate(HUGE, 0)
    terms = q * (Descent.EDGES + Descent.LOG_EDGES * math.log(q))
    moduli = roots * (Descent.SPARE_MODULI + (weight + 1) * math.log2(q) / 2 / PRIME_BITS)
    seconds = Descent.PRIME_SECONDS + terms * (Descent.TERM_SECONDS + moduli * Descent.MODULUS_TERM_SECONDS)
    if values > 1:
        moving = Descent.WEIGHTED_TERM_SECONDS + Descent.VALUE_SECONDS * power(values, Descent.VALUE_GROWTH)
        gathering = Descent.GATHERING_SECONDS * cells
        seconds += moduli * (Descent.WEIGHTED_PRIME_SECONDS + gathering + (terms + points * cells) * moving)
    return Estimate(seconds, Descent.LATTICE_BYTES * q)


class ByDescent(EigenvalueMethod):
    """Serves rank 2 over every imaginary quadratic field, with any character and weight."""

    is_checked_by_complex = True
    applies = staticmethod(is_bianchi)

    @staticmethod
    def estimate(family: Family, operator: Operator) -> Estimate:
        sizes = ambient_sizes(family)
        cells = (sizes.points, sizes.shape.cells) if sizes.values > 1 else ()
        return _estimate(operator.norm, sizes.roots, motivic_weight(family), sizes.values, *cells)

    def all_images(self, operators: Sequence[Operator], eigenvectors: Sequence[Bases]) -> list[np.ndarray]:
        field, sums = field_of(self.family.ring), SymbolSums(cochains_of(self.family), eigenvectors)
        maps: dict[int, Sequence[SymbolMap]] = {
            source: [superlattices(field, operator.prime, operator.k, source) for operator in operators]
            for source in sums.sources
        }
        return sums.pairings(maps)

    def images(self, operator: Operator, eigenvectors: Sequence[Bases]) -> list[np.ndarray]:
        return [rows[0] for rows in self.all_images([operator], eigenvectors)]
