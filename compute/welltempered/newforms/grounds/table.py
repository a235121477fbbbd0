"""`scope.ground_of`, for callers that are not ported."""

from functools import cache

from welltempered.family import Family
from welltempered.newforms import scope
from welltempered.newforms.grounds.ground import Ground
from welltempered.newforms.scope import why_no_forms

__all__ = ["ground_of", "why_no_forms"]

_wrapped = cache(Ground)


def ground_of(family: Family) -> Ground:
    return _wrapped(scope.ground_of(family))
