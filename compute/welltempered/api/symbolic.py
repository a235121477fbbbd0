"""Exact text and matrices as sympy's objects, in the variables x, X, y and z."""

import re

import flint
import sympy

from welltempered.linalg.matrices import ExactMatrix
from welltempered.results import first_unknown_power, known_part

_NAMES = ("x", "X", "y", "z")
x, X, y, z = _SYMBOLS = sympy.symbols(_NAMES)
_BRACKET = r"\((?:[^()]++|\([^()]*+\))*+\)"
_QUOTIENT = re.compile(rf"({_BRACKET})/({_BRACKET})")  # how an element of a large Hecke field is written


def expression(text: str) -> sympy.Expr:
    """The expanded value of a polynomial's text. FLINT reads it, as sympy's own parser fails on long sums.

    >>> expression("(x - z)*(x + 1/2)")
    x**2 - x*z + x/2 - z/2
    >>> expression("1 + (((z + 1)*y - 1)/(2*y + z))*X")
    X*(y*z + y - 1)/(2*y + z) + 1
    """
    if power := first_unknown_power(text):
        return expression(known_part(text)) + sympy.Order(X**power, X)
    values = dict(zip(_NAMES, _SYMBOLS, strict=True))

    def named(quotient: re.Match[str]) -> str:
        values[name := f"q{len(values)}"] = expression(quotient[1]) / expression(quotient[2])
        return name

    text = _QUOTIENT.sub(named, text)
    terms = flint.fmpq_mpoly(text, flint.fmpq_mpoly_ctx.get(tuple(values))).to_dict()
    return sympy.Add(
        *(
            sympy.Mul(
                sympy.Rational(int(c.p), int(c.q)), *(s ** int(e) for s, e in zip(values.values(), powers, strict=True))
            )
            for powers, c in terms.items()
        )
    )


def polynomial(text: str, variable: sympy.Symbol, characteristic: int = 0) -> sympy.Poly:
    """A polynomial in one variable. Any other, such as z, goes into its domain.

    >>> polynomial("x^2 + 6", x, 7).factor_list()[1]
    [(Poly(x + 1, x, modulus=7), 1), (Poly(x - 1, x, modulus=7), 1)]
    """
    value = expression(text)
    if not characteristic:
        return sympy.Poly(value, variable)
    others = sorted(value.free_symbols - {variable}, key=str)
    field = sympy.GF(characteristic)
    return sympy.Poly(value, variable, domain=field[tuple(others)] if others else field)


def matrix(exact: ExactMatrix) -> sympy.Matrix:
    """An exact matrix as sympy's, with entries that are polynomials in z."""
    total = sympy.zeros(exact.size)
    for power, numerators in enumerate(exact.numerators):
        if numerators.any():
            total += sympy.Matrix(numerators.tolist()) * (z**power / sympy.Integer(exact.denominator))
    return total
