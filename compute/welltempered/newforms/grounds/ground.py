"""A ground field with the functions of `ambient`, `homes` and `labels` as methods, for callers that are not ported."""

from typing import Any

import numpy as np

from welltempered.family import Family, Operator
from welltempered.newforms import ambient, homes, labels, scope
from welltempered.rings.ground_field import GroundField, Twist
from welltempered.rings.number_fields.residues import Quotient
from welltempered.symbols.reduction import Piece, over_euclidean, over_z

__all__ = ["Ground", "Twist"]

EUCLIDEAN = (-3, -4, -7, -8, -11)


class Ground:
    copies = staticmethod(ambient.copies)
    top_degree = staticmethod(ambient.top_degree)
    cochains = staticmethod(ambient.ambient_cochains)
    class_operators = staticmethod(ambient.class_operators)
    has_quick_test = staticmethod(ambient.has_quick_test)
    ambient = staticmethod(ambient.ambient)
    home = staticmethod(homes.home)
    divisors = staticmethod(homes.divisors)
    homes = staticmethod(homes.homes)
    space_label = staticmethod(labels.newspace_label)
    form_label = staticmethod(labels.form_label)
    is_classical = staticmethod(scope.is_classical)
    has_cusp_forms = staticmethod(scope.has_cusp_forms)
    most_forms = staticmethod(scope.most_forms)

    def __init__(self, field: GroundField) -> None:
        self._field: Any = field

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "_field"), name)

    def degrees(self, rank: int) -> range:
        return ambient.cuspidal_degrees(Family(rank, ring=self.ring_name))

    def is_cheap(self, family: Family) -> bool:
        """Whether an operator needs no complex."""
        return self.has_symbols(family.rank) or ambient.is_definite(family)

    def has_symbols(self, rank: int) -> bool:
        return rank <= 3 if self.is_rational else rank == 2 and self.discriminant in EUCLIDEAN

    def symbols(self, rank: int, operator: Operator) -> list[Piece]:
        if self.is_rational:
            return over_z(rank, operator.norm, operator.k)
        prime = self.ideal(operator.prime)
        ring = Quotient(prime)
        numbers = np.arange(ring.size)
        multiples = (ring.times(numbers, np.array(ring.number(unit))) for unit in self.field.order.torsion_units)
        firsts = numbers[np.minimum.reduce(list(multiples)) == numbers]
        return over_euclidean(self.ring.lattice(rank), prime.generator, ring.coordinates(firsts))
