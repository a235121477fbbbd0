"""Polynomials in w as people type them. They are read here, so that no typed text ever reaches PARI's interpreter."""

import re
from collections.abc import Mapping
from functools import reduce

import flint

from welltempered.arithmetic.base_fields import polynomial_text
from welltempered.reading.expressions import Node, parse

MAX_LENGTH = 400
MAX_BITS = 4000
MAX_DEGREE = 64
W = flint.fmpq_poly([0, 1])


def written(polynomial: flint.fmpq_poly) -> str:
    """The text that `parse_polynomial` and PARI/GP read, with no spaces.

    >>> written(W**2 - W / 2 + 1)
    'w^2-1/2*w+1'
    """
    return polynomial_text(polynomial.coeffs(), "w").replace(" ", "")


def parse_polynomial(
    text: str,
    modulus: flint.fmpq_poly | None = None,
    names: Mapping[str, flint.fmpq_poly] | None = None,
    length: int = MAX_LENGTH,
) -> flint.fmpq_poly:
    """Sums, products, powers and quotients by numbers. A ValueError says what is wrong.

    >>> written(parse_polynomial("2(1 + w)^3 - 7w", W**2 + 1))
    '-3*w-4'
    """
    if len(text) > length:
        raise ValueError(f"it is longer than {length} characters")
    if text.count("(") > 20:
        raise ValueError("it has more than 20 brackets")
    if re.search(r"[0-9] +[0-9]", text):
        raise ValueError("two numbers stand side by side")
    spaced = re.sub(r"sqrt|[a-z]", r" \g<0> ", text.replace(" ", ""))  # each letter is a name of its own
    return _Evaluation(modulus, {"w": W, **(names or {})}).value(parse(spaced))


def split_outside_brackets(text: str) -> list[str]:
    """The items of a list.

    >>> split_outside_brackets("3, (2, 1+w); w")
    ['3', '(2, 1+w)', 'w']
    """
    items, depth, start = [], 0, 0
    for i, c in enumerate(text):
        if c in "([":
            depth += 1
        elif c in ")]":
            depth -= 1
        elif c in ",;" and depth == 0:
            items.append(text[start:i].strip())
            start = i + 1
    return [*items, text[start:].strip()]


class _Evaluation:
    """The values of expressions as polynomials in w, or as their remainders."""

    def __init__(self, modulus: flint.fmpq_poly | None, names: Mapping[str, flint.fmpq_poly]) -> None:
        self._modulus, self._names = modulus, names

    def _times(self, a: flint.fmpq_poly, b: flint.fmpq_poly) -> flint.fmpq_poly:
        value = a * b if self._modulus is None else a * b % self._modulus
        if value.degree() > MAX_DEGREE or value.numer().height_bits() + value.denom().bit_length() > MAX_BITS:
            raise ValueError("it is too large")
        return value

    def _power(self, base: flint.fmpq_poly, exponent: int) -> flint.fmpq_poly:
        value = flint.fmpq_poly(1)
        for bit in bin(exponent)[2:]:
            value = self._times(value, value)
            if bit == "1":
                value = self._times(value, base)
        return value

    def _named(self, node: Node) -> flint.fmpq_poly:
        """The value of a letter, or of a square root such as sqrt(-11) that the caller has named."""
        name = node.name or f"{node.kind}({written(self.value(node.operands[0]))})"
        if name not in self._names:
            raise ValueError(f"{name!r} is not expected")
        return self._names[name]

    def value(self, node: Node) -> flint.fmpq_poly:
        match node.kind:
            case "number":
                return flint.fmpq_poly(node.number)
            case "sum":
                return sum(map(self.value, node.operands), flint.fmpq_poly(0))
            case "product":
                return reduce(self._times, map(self.value, node.operands))
            case "power":
                return self._power(self.value(node.operands[0]), node.number)
            case "inverse":
                if (divisor := self.value(node.operands[0])).degree() != 0:
                    raise ValueError("only a number other than 0 can divide")
                return flint.fmpq_poly([1 / divisor[0]])
        return self._named(node)
