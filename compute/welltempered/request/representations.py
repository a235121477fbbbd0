"""A request whose coefficients are a function that the user gives in Python."""

from dataclasses import replace
from typing import cast

from welltempered.arithmetic.labels import Character
from welltempered.coefficients.user_modules import Function, UserFamily, UserModule
from welltempered.errors import RequestError
from welltempered.request.parse import Request


def with_representation(request: Request, function: object) -> Request:
    """The same request with the user's function, from a matrix to a matrix, as its coefficients."""
    template = request.template
    if template.highest_weight or template.irreducible:
        raise RequestError("representation and a weight each name the coefficients: give only one")
    if not template.is_over_z:
        raise RequestError("representation needs the ring Z")
    module = UserModule(cast(Function, function), template.rank, template.characteristic)
    request = replace(request, template=UserFamily(**vars(template), module=module))
    request.operators.check(request.family(level, Character.of(level)) for level in request.levels)
    request.check_each()
    return request
