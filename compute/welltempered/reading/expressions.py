"""A number or a polynomial as PARI, Sage, Magma or a paper writes it, as a tree. Nothing typed is ever run."""

import re
from typing import Literal, NamedTuple

from welltempered.errors import RequestError
from welltempered.reading.typed import MAX_DIGITS, plain, shown

Kind = Literal["number", "name", "sum", "product", "inverse", "power", "sqrt", "zeta", "mod"]

_MOST_DEPTH = 24
_MOST_EXPONENT_DIGITS = 18
_FUNCTIONS: dict[str, Kind] = {"sqrt": "sqrt", "zeta": "zeta", "Mod": "mod"}
_TOKEN = re.compile(r"[0-9]+(?:\.[0-9]*)?|[^\W\d]\w*|\S")
_BRACES = r"\{((?:[^{}]|\{[^{}]*\})*+)\}"
# Each rewrites towards one spelling.
_SPELLINGS = (
    (r"\$\.1", "gen"),
    (r"\\(?:left|right|[,;! ]|mathrm|displaystyle)|\$", ""),
    (rf"\\[dt]?frac ?{_BRACES}{_BRACES}", r"((\1)/(\2))"),
    (r"\\cdot|\\times|[·×⋅∗]", "*"),
    (r"\\pm|±", "+"),
    (r"\\mp|∓", "-"),
    (r"\\(?=[A-Za-z])", " "),
    (r"(?:zeta|ζ)_?(?:\{([0-9]+)\}|\(([0-9]+)\)|([0-9]+))|\b(?:E|RootOfUnity)\(([0-9]+)\)", r" zeta(\1\2\3\4)"),
    (r"(?:√|[Ss]qrt) ?(-?[0-9]+)", r" sqrt(\1)"),
    (r"√|Sqrt|SquareRoot", " sqrt"),
    (r"_\{(\w+)\}", r"_\1"),
    (r"\{", "("),
    (r"\}", ")"),
)


class Node(NamedTuple):
    """An expression. A difference is a sum with a product by -1, and a quotient is a product with an inverse.

    The operands of "mod" are a value and its modulus, and that of "zeta" is the order of the root of unity.
    """

    kind: Kind
    operands: tuple["Node", ...] = ()
    number: int = 0  # the value of a "number", or the exponent of a "power"
    name: str = ""  # the text of a "name"; "i" for the square root of -1 that was typed so


MINUS_ONE = Node("number", number=-1)


def _combined(kind: Kind, operands: list[Node]) -> Node:
    return operands[0] if len(operands) == 1 else Node(kind, tuple(operands))


def _whole_number(token: str) -> int:
    digits, _, decimals = token.partition(".")
    if decimals.strip("0"):
        raise ValueError("a decimal is not exact; write a whole number, or one like -2 + sqrt(-11)")
    if len(digits) > MAX_DIGITS:
        raise ValueError(f"a number may have {MAX_DIGITS} digits")
    return int(digits)


class _Parser:
    """Recursive descent, with a method for each level of precedence."""

    def __init__(self, text: str) -> None:
        self._tokens = _TOKEN.findall(text)[::-1]
        self._depth = 0

    def _peek(self) -> str:
        return self._tokens[-1] if self._tokens else ""

    def _take(self, *wanted: str) -> str | None:
        return self._tokens.pop() if self._peek() in wanted else None

    def _expect(self, token: str) -> None:
        if self._take(token):
            return
        if self._tokens:
            raise ValueError(f"{self._peek()!r} is not expected")
        raise ValueError("a bracket is not closed" if token == ")" else "it ends too soon")

    def whole(self) -> Node:
        node = self._sum()
        if self._tokens:
            raise ValueError(f"{self._peek()!r} is not expected")
        return node

    def _sum(self) -> Node:
        self._depth += 1
        if self._depth > _MOST_DEPTH:
            raise ValueError("it has too many brackets")
        terms = [self._product()]
        while self._peek() in ("+", "-"):
            terms.append(self._product())
        self._depth -= 1
        return _combined("sum", terms)

    def _takes_minus(self) -> bool:
        """Takes a run of signs, and says whether they make a minus together."""
        is_negative = False
        while sign := self._take("+", "-"):
            if sign == "-":
                is_negative = not is_negative
        return is_negative

    def _product(self) -> Node:
        factors = [MINUS_ONE] if self._takes_minus() else []
        factors.append(self._power())
        while self._peek() not in ("", "+", "-", ")", ","):
            operation = self._take("*", "/")
            if not operation and self._peek()[0].isdecimal():
                raise ValueError(f"a comma or a * is missing before {self._peek()}")
            if self._takes_minus():
                factors.append(MINUS_ONE)
            factor = self._power()
            factors.append(Node("inverse", (factor,)) if operation == "/" else factor)
        return _combined("product", factors)

    def _power(self) -> Node:
        base = self._atom()
        if not self._take("^"):
            return base
        has_bracket, is_negative = self._take("("), self._takes_minus()
        digits = self._tokens.pop() if self._tokens else ""
        if not digits.isdecimal() or (has_bracket and not self._take(")")):
            raise ValueError("a power needs a whole number; write a root as sqrt(-11)")
        if len(digits) > _MOST_EXPONENT_DIGITS:
            raise ValueError("it is too large")
        power = Node("power", (base,), int(digits))
        return Node("inverse", (power,)) if is_negative else power

    def _atom(self) -> Node:
        if not self._tokens:
            raise ValueError("it ends too soon")
        token = self._tokens.pop()
        if token[0] in "0123456789":
            return Node("number", number=_whole_number(token))
        if token in ("I", "i"):
            return Node("sqrt", (MINUS_ONE,), name="i")
        if token == "(":
            inner = self._sum()
            self._expect(")")
            return inner
        if token in _FUNCTIONS:
            return self._call(_FUNCTIONS[token])
        if not token[0].isalpha():
            raise ValueError(f"{token!r} is not expected")
        return Node("name", name=token)

    def _call(self, kind: Kind) -> Node:
        self._expect("(")
        operands = [self._sum()]
        if kind == "mod":
            self._expect(",")
            operands.append(self._sum())
        self._expect(")")
        return Node(kind, tuple(operands))


def parse(text: str) -> Node:
    """The tree of a text in PARI's spelling. A ValueError says what is wrong with it."""
    return _Parser(text).whole()


def expression(typed: str) -> Node:
    """The tree of a text in any usual spelling.

    >>> expression("−2 + √−11") == expression(r"-2+\\sqrt{-11}") == expression("-2 + Sqrt(-11)")
    True
    """
    text = plain(typed)
    for pattern, replacement in _SPELLINGS:
        text = re.sub(pattern, replacement, text)
    try:
        return parse(text)
    except ValueError as error:
        raise RequestError(f"{shown(plain(typed))} cannot be read: {error}") from None


def difference(left: Node, right: Node) -> Node:
    """The tree of left - right."""
    return Node("sum", (left, Node("product", (MINUS_ONE, right))))


def polynomial(coefficients: list[Node], variable: str) -> Node:
    """The tree of the polynomial with these coefficients, constant first."""
    letter = Node("name", name=variable)
    terms = (Node("product", (c, Node("power", (letter,), i))) for i, c in enumerate(coefficients))
    return Node("sum", (Node("number"), *terms))


def free_names(node: Node) -> set[str]:
    """The letters in an expression, without those that the modulus of a `Mod` binds."""
    if node.kind == "name":
        return {node.name}
    if node.kind == "mod":
        value, modulus = node.operands
        return free_names(value) - free_names(modulus)
    return set().union(*map(free_names, node.operands))
