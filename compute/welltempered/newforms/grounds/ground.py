"""A ground field with the functions of `ambient`, `homes` and `labels` as methods, for callers that are not ported."""

from typing import Any

from welltempered.family import Family
from welltempered.newforms import ambient, homes, labels, scope
from welltempered.rings.ground_field import GroundField, Twist

__all__ = ["Ground", "Twist"]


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
        from welltempered.newforms.methods.table import has_cheap_primes

        return has_cheap_primes(family)
