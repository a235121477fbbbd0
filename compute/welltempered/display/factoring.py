"""A characteristic polynomial as a product over its base field."""

from typing import Any

import flint

from welltempered.arithmetic.base_fields import BaseField, polynomial_text
from welltempered.systems.factoring import factors
from welltempered.systems.written import X, by_power, in_one_variable, quotient

MOST_DEGREE = 400  # over the prime field; a larger polynomial could take longer to factor than to find


def _modular_factors(f: list[list[int]], field: BaseField) -> list[tuple[list[list[int]], int]]:
    finite: Any = flint.fq_default_ctx(modulus=flint.fmpz_mod_poly_ctx(field.characteristic)(list(field.modulus)))
    ring: Any = flint.fq_default_poly_ctx(finite)
    _, found = ring([finite(c if field.degree > 1 else c[0]) for c in f]).factor()
    return [([list(map(int, c.to_list())) for c in g.coeffs()], e) for g, e in found]


def _factor_order(factor: list[list[int]]) -> tuple[int, list[int]]:
    """By degree, and then by rising roots where the factors are linear."""
    return len(factor), [-a for coefficient in factor for a in reversed(coefficient)]


def _power_text(factor: list[list[int]], power: int, field: BaseField) -> str:
    text = polynomial_text(list(map(field.text, factor)), "x")
    base = text if text == "x" else f"({text})"
    return f"{base}^{power}" if power > 1 else base


def factored(text: str, field: BaseField, most_degree: int = MOST_DEGREE) -> str:
    """A polynomial in x as a product. One that is too large, or is not monic and integral, comes back as it is.

    >>> factored("x^3 - 13*x^2 + 35*x + 49", BaseField()), factored("x^3 + x", BaseField(0, 4))
    ('(x + 1)*(x - 7)^2', '(x + z)*x*(x - z)')
    >>> factored("x^2 + 6", BaseField(7)), factored("x^2 + x + 1", BaseField(5, 3))
    ('(x + 6)*(x + 1)', '(x + 4*z)*(x + z + 1)')
    """
    top = text.partition(" ")[0].removeprefix("x^")
    if not top.isdecimal() or int(top) * field.degree > most_degree or "/" in text:
        return text
    coefficients = map(in_one_variable, by_power(quotient.__wrapped__(text.replace("x", "X"))[0], X))
    f = [[int(c[i].p) for i in range(field.degree)] for c in coefficients]
    found = _modular_factors(f, field) if field.characteristic else factors(f, field)
    if sum(power for _, power in found) < 2:
        return text
    found.sort(key=lambda pair: _factor_order(pair[0]))
    return "*".join(_power_text(factor, power, field) for factor, power in found)
