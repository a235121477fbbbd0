"""Exact text and matrices as sympy's objects, in the variables x, X, y and z."""

import flint
import sympy

from welltempered.rings.matrices import ExactMatrix

_NAMES = ("x", "X", "y", "z")
x, X, y, z = _SYMBOLS = sympy.symbols(_NAMES)


def expression(text: str) -> sympy.Expr:
    """The expanded value of a polynomial's text. FLINT reads it, as sympy's own parser fails on long sums.

    >>> expression("(x - z)*(x + 1/2)")
    x**2 - x*z + x/2 - z/2
    """
    terms = flint.fmpq_mpoly(text, flint.fmpq_mpoly_ctx.get(_NAMES)).to_dict()
    return sympy.Add(
        *(
            sympy.Mul(sympy.Rational(int(c.p), int(c.q)), *(s ** int(e) for s, e in zip(_SYMBOLS, powers, strict=True)))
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
    total = sympy.zeros(exact.size)
    for power, numerators in enumerate(exact.numerators):
        if numerators.any():
            total += sympy.Matrix(numerators.tolist()) * (z**power / sympy.Integer(exact.denominator))
    return total
