"""Euler factors, typed or stored, as their eigenvalues a(l,k)."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from welltempered.arithmetic.labels import Prime
from welltempered.errors import RequestError
from welltempered.family import Operator
from welltempered.reading.eigenvalues import FACTOR_VARIABLES
from welltempered.reading.expressions import Node, free_names
from welltempered.reading.typed import naming
from welltempered.systems.systems import hecke_scale
from welltempered.systems.typed.numbers import Numbers
from welltempered.systems.written import ONE, Element, X, by_power, factor_terms, in_one_variable, quotient

MOST_RANK = 48
_MOST_NORM_BITS, _MOST_FOUND_PRIME = 4000, 10**4  # for reading a factor's prime from its determinant


def without_inverse(node: Node) -> Node:
    """P where the expression is 1/P with a variable in it, as PARI gives an Euler factor; else the expression."""
    is_quotient = node.kind == "product" and len(node.operands) == 2 and node.operands[0] == Node("number", number=1)
    last = node.operands[1] if is_quotient else node
    return last.operands[0] if last.kind == "inverse" and free_names(last) & set(FACTOR_VARIABLES) else node


def variable_of(nodes: Sequence[Node], definitions: Sequence[str]) -> str | None:
    """The variable of the Euler factors, or None where the expressions are numbers. Magma's $.1 may be either."""
    names = set().union(*map(free_names, nodes))
    if len(names) < 2:
        names -= set(re.findall(r"[A-Za-z]\w*", " ".join(definitions)))
    choices = FACTOR_VARIABLES if definitions else (*FACTOR_VARIABLES, "gen")
    return next((name for name in choices if name in names), None)


def _coefficients(factor: Element) -> list[Element]:
    """The coefficients of an Euler factor with the constant term 1, or else of the reverse of a monic one."""
    coefficients = by_power(factor, X)
    if len(coefficients) > MOST_RANK + 1:
        raise RequestError(f"an Euler factor has degree {len(coefficients) - 1}: the limit is {MOST_RANK}")
    if coefficients[0] == 1:
        return coefficients
    if coefficients[-1] != 1:
        raise RequestError("an Euler factor needs the constant term 1, or else to be monic")
    return coefficients[::-1]


def _prime_under(numbers: Numbers, top: Element) -> str | None:
    """The prime number of which the norm of a factor's top coefficient is a power, if there is one."""
    size = abs(
        top[0, 0, 0] if top.is_constant() else in_one_variable(numbers.polynomial).resultant(in_one_variable(top))
    )
    if size.q != 1 or size.p.bit_length() > _MOST_NORM_BITS:
        return None
    return next((str(p) for p, e in size.p.factor_smooth(14) if p < _MOST_FOUND_PRIME and size.p == p**e), None)


def _advance(ahead: Iterator[str], own: str | None) -> str:
    """The next prime, or the factor's own where that is known, since a list may leave out the bad ones."""
    prime = next(ahead)
    if own is None or own == prime:
        return prime
    if int(own) < int(prime):
        raise RequestError(f"the Euler factor at {own} is out of order: give each with its prime, as [2, ...]")
    return next(each for each in ahead if each == own)


def euler_eigenvalues(
    numbers: Numbers, factors: Sequence[tuple[str, str | None, Element | None]], ahead: Iterator[str], may_skip: bool
) -> tuple[dict[Operator, Element], int]:
    """The a(l,k) of typed factors, and their degree. Each has its place in the text, and its prime or else the next.

    A factor of lower degree is at a bad prime, and only its trace is kept.
    """
    known: dict[str, list[Element]] = {}
    for place, prime, factor in factors:
        with naming(place):
            coefficients = [] if factor is None else _coefficients(factor)
            if prime is None:
                is_telling = may_skip and len(coefficients) > 2
                prime = _advance(ahead, _prime_under(numbers, coefficients[-1]) if is_telling else None)
            if coefficients and known.setdefault(prime, coefficients) != coefficients:
                raise RequestError(f"there are two Euler factors at {prime}: keep one")
    rank, values = max(map(len, known.values())) - 1, {}
    for prime, coefficients in known.items():
        if len(coefficients) <= rank:
            coefficients = [*coefficients, 0 * ONE][:2]
        for k, c in enumerate(coefficients[1:], 1):
            values[Operator(prime, k)] = c / hecke_scale(Prime(prime).norm, k)
    return values, rank


@lru_cache(maxsize=1 << 16)
def stored_eigenvalue(factor: str, norm: int, k: int) -> str:
    """The a(l,k) of a stored Euler factor at a prime of this norm. In a large field it is a quotient.

    >>> stored_eigenvalue("1 + (-y - 1)*X + (2*y + 2)*X^2", 2, 2), stored_eigenvalue("1 + ((y)/(2*y + z))*X", 2, 1)
    ('y + 1', '(-y)/(2*y + z)')
    """
    sign, text = factor_terms(factor).get(k, (1, "0"))
    top, bottom = quotient(text)
    top = top * sign / hecke_scale(norm, k)
    return str(top) if bottom == ONE else f"({top})/({bottom})"
