"""A number or a polynomial as PARI, Sage, Magma or a paper writes it, as a tree. Nothing typed is ever run."""

import re
from collections.abc import Iterator
from typing import Any

from welltempered.errors import RequestError
from welltempered.reading.typed import MAX_DIGITS, plain, shown

# ("number", n), ("name", text), ("+", *terms), ("*", *factors), ("/", a), ("^", a, n), ("sqrt", a), ("zeta", m)
# or ("mod", a, modulus). A quotient is a product with ("/", divisor).
Node = tuple[Any, ...]

MINUS = ("number", -1)
_MOST_DEPTH, _MOST_POWER = 24, 2000
_TOKEN = re.compile(r"[0-9]+(?:\.[0-9]*)?|[^\W\d]\w*|\S")
_BRACES = r"\{((?:[^{}]|\{[^{}]*\})*)\}"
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


class _Reader:
    def __init__(self, text: str) -> None:
        self._tokens = _TOKEN.findall(text)[::-1]
        self._depth = 0

    def _peek(self) -> str:
        return self._tokens[-1] if self._tokens else ""

    def _take(self, *wanted: str) -> str | None:
        return self._tokens.pop() if self._peek() in wanted else None

    def _expect(self, token: str) -> None:
        if not self._take(token):
            raise ValueError(f"{self._peek()!r} is not expected" if self._tokens else f"a {token} is missing")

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
        return ("+", *terms) if terms[1:] else terms[0]

    def _signs(self) -> list[Node]:
        return [MINUS] * (list(iter(lambda: self._take("+", "-"), None)).count("-") % 2)

    def _product(self) -> Node:
        factors = [*self._signs(), self._power()]
        while self._peek() not in ("", "+", "-", ")", ","):
            if sign := self._take("*", "/"):
                factors += self._signs()
            elif self._peek()[0].isdecimal():
                raise ValueError(f"a comma or a * is missing before {self._peek()}")
            factors.append(("/", self._power()) if sign == "/" else self._power())
        return ("*", *factors) if factors[1:] else factors[0]

    def _power(self) -> Node:
        base = self._atom()
        if not self._take("^"):
            return base
        bracket, is_negative = self._take("("), self._signs()
        digits = self._tokens.pop() if self._tokens else ""
        if not digits.isdecimal() or len(digits) > 9 or int(digits) > _MOST_POWER or (bracket and not self._take(")")):
            raise ValueError(f"a power needs a whole number up to {_MOST_POWER}; write a root as sqrt(-11)")
        return ("/", ("^", base, int(digits))) if is_negative else ("^", base, int(digits))

    def _atom(self) -> Node:
        if not self._tokens:
            raise ValueError("it ends too soon")
        token = self._tokens.pop()
        if token[0] in "0123456789":
            digits, _, decimals = token.partition(".")
            if decimals.strip("0"):
                raise ValueError("a decimal is not exact; write a whole number, or one like -2 + sqrt(-11)")
            if len(digits) > MAX_DIGITS:
                raise ValueError(f"a number may have {MAX_DIGITS} digits")
            return "number", int(digits)
        if token in ("I", "i"):
            return "sqrt", MINUS
        if token not in ("(", "sqrt", "zeta", "Mod"):
            if not token[0].isalpha():
                raise ValueError(f"{token!r} is not expected")
            return "name", token
        if token != "(":
            self._expect("(")
        parts = [self._sum()]
        if token == "Mod":
            self._expect(",")
            parts.append(self._sum())
        self._expect(")")
        return parts[0] if token == "(" else (token.lower(), *parts)


def expression(typed: str) -> Node:
    """
    >>> expression("−2 + √−11") == expression(r"-2+\\sqrt{-11}") == expression("-2 + Sqrt(-11)")
    True
    """
    text = plain(typed)
    for pattern, replacement in _SPELLINGS:
        text = re.sub(pattern, replacement, text)
    try:
        return _Reader(text).whole()
    except ValueError as error:
        raise RequestError(f"{shown(plain(typed))} cannot be read: {error}") from None


def children(node: Node) -> Iterator[Node]:
    return (each for each in node[1:] if isinstance(each, tuple))


def free_names(node: Node) -> set[str]:
    """`Mod` binds the variable of its modulus."""
    if node[0] == "name":
        return {node[1]}
    if node[0] == "mod":
        return free_names(node[1]) - free_names(node[2])
    return set().union(*map(free_names, children(node)))
