"""Stored polynomials with integer coefficients: read, and their discriminants."""

import re
from functools import lru_cache

import flint

MOST_DEGREE = 64
_TERM = re.compile(r"([-+]?)([0-9]{0,300})(?:\*?([a-z])(?:\^([0-9]{1,2}))?)?", re.ASCII)


def integer_polynomial(text: str, variables: str) -> flint.fmpz_poly | None:
    """A sum of terms in one of these variables, of modest size; None for any other text."""
    coefficients, used = [0] * (MOST_DEGREE + 1), set[str]()
    for part in re.split(r"(?<=.)(?=[-+])", text.replace(" ", "")):
        term = _TERM.fullmatch(part)
        if not term or not (term[2] or term[3]):
            return None
        power = int(term[4] or 1) if term[3] else 0
        used.update(term[3] or "")
        if power > MOST_DEGREE or len(used) > 1 or not used <= set(variables):
            return None
        coefficients[power] += int(term[1] + (term[2] or "1"))
    return flint.fmpz_poly(coefficients)


@lru_cache(maxsize=1 << 17)
def discriminant(text: str) -> flint.fmpz:
    """The discriminant of a polynomial in y over Z; 0 for any other text."""
    polynomial = integer_polynomial(text, "y")
    return flint.fmpz(0) if polynomial is None else polynomial.discriminant()
