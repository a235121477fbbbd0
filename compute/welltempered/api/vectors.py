"""A user's vectors as PARI's columns, and those as sympy's rows."""

import re
from typing import TYPE_CHECKING

from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.base_matrices import base_one, base_z
from welltempered.arithmetic.pari import Gen, pari
from welltempered.errors import RequestError
from welltempered.reading.typed import shown

if TYPE_CHECKING:
    import sympy

_SHORT_FRACTION = re.compile(r"-?[0-9]{1,1000}(?:/[0-9]{1,1000})?")
_MOST_POWER = 10**4  # of y or z in an entry


def in_sympy(number: Gen) -> "sympy.Expr":
    """An element of a base field or of a Hecke field, as a polynomial in y and z."""
    import sympy

    from welltempered.api import symbolic

    text = str(number.liftall())
    return sympy.Rational(text) if _SHORT_FRACTION.fullmatch(text) else symbolic.expression(text)


def rows_in_sympy(columns: Gen, length: int) -> "sympy.Matrix":
    """The matrix whose rows are these columns, which have this length."""
    import sympy

    return sympy.Matrix(len(columns), length, [in_sympy(entry) for column in columns for entry in column])


def entries_of(vector: object, length: int, name: str) -> list[object]:
    """The entries of a list, an array, or a matrix with one row or column."""
    listed = vector.tolist() if hasattr(vector, "tolist") else vector
    if isinstance(listed, list | tuple) and all(isinstance(row, list) for row in listed):
        is_line = len(listed) == 1 or all(len(row) == 1 for row in listed)
        listed = [entry for row in listed for entry in row] if is_line else None
    if not isinstance(listed, list | tuple) or len(listed) != length:
        raise RequestError(f"{name} must be one list or row of {length} numbers")
    return list(listed)


def _element(entry: object, field: BaseField, has_y: bool) -> Gen:
    """An exact number or a polynomial in y and z, which is sympy's or Python's."""
    import sympy

    from welltempered.api.symbolic import y, z

    try:
        polynomial = sympy.Poly(sympy.sympify(entry, strict=True), y, z)
    except (sympy.SympifyError, sympy.PolynomialError):
        polynomial = None
    is_exact = polynomial is not None and (polynomial.domain.is_ZZ or polynomial.domain.is_QQ)
    if (
        polynomial is None
        or not is_exact
        or polynomial.total_degree() > _MOST_POWER
        or (polynomial.degree(y) > 0 and not has_y)
    ):
        letters = "y and z" if has_y else "z"
        raise RequestError(
            f"{shown(str(entry))} is no entry of a vector: give a fraction, or a polynomial in {letters}"
        )
    total = 0 * base_one(field)
    for (i, j), c in polynomial.terms():
        if field.characteristic and c.q % field.characteristic == 0:
            raise RequestError(f"{shown(str(entry))} divides by the characteristic")
        total += base_z(field) ** j * int(c.p) / int(c.q) * (pari()("y") ** i if i else 1)
    return total


def column_of(vector: object, length: int, field: BaseField, has_y: bool = True, name: str = "a vector") -> Gen:
    """A vector of this length as a matrix with one column. With `has_y`, its entries may lie in a Hecke field."""
    return pari().matrix(length, 1, [_element(entry, field, has_y) for entry in entries_of(vector, length, name)])
