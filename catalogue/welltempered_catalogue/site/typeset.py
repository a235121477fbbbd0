"""Mathematics as MathML, which browsers draw without scripts or fonts from elsewhere."""

import re
from collections.abc import Iterator
from functools import lru_cache

from markupsafe import Markup, escape
from math_core import LatexError, LatexToMathML

_CONVERTER = LatexToMathML(fancy_error=False)
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.", re.DOTALL)
_BREAK_AFTER = ("+", "-", r"\oplus")
_LEAST_PIECE = 12  # characters of LaTeX


@lru_cache(maxsize=8192)
def math(latex: str) -> Markup:
    """A formula in one piece. What is not LaTeX is shown as text."""
    try:
        return Markup(_CONVERTER.convert_with_local_state(latex, displaystyle=False))
    except LatexError:
        return Markup("<code>{}</code>").format(latex)


def pieces(latex: str) -> Iterator[str]:
    r"""A formula cut where a line may end: after a sign, and between factors.

    >>> list(pieces(r"\left(1 - 1024 X^{10}\right)^{2} \left(1 - X\right)"))
    ['(1 - 1024 X^{10})^{2} ', '(1 - X)']
    """
    piece, depth = "", 0
    for token in _TOKEN.findall(latex):
        if not depth and token in (r"\left", r"\right"):
            continue
        may_end = not depth and len(piece) >= _LEAST_PIECE and piece.rstrip()[-1:] not in ("(", "^", "_")
        if token == "(" and may_end and re.search(r"\)(\^\S+)?(\s|\\,)*$", piece):
            yield piece
            piece, may_end = "", False
        piece += token
        depth += (token == "{") - (token == "}")
        if token in _BREAK_AFTER and may_end:
            # The empty group keeps the sign's spacing.
            yield piece + " {}"
            piece = ""
    yield piece


@lru_cache(maxsize=8192)
def wrapping(latex: str) -> Markup:
    """A formula that runs on over lines, which one element of MathML does not."""
    return Markup('<span class="formula">{}</span>').format(Markup("").join(map(math, pieces(latex))))


def latex_of(text: str) -> str:
    r"""A value as PARI/GP writes it, in LaTeX.

    >>> print(latex_of("(z + 1)*x^12 - 3/2*x"))
    (z + 1) x^{12} - \frac{3}{2} x
    """
    text = re.sub(r"\^(-?\d+)", r"^{\1}", text)
    text = re.sub(r"\b(\d+)/(\d+)", r"\\frac{\1}{\2}", text)
    text = re.sub(r"sqrt\(([^()]*)\)", r"\\sqrt{\1}", text)
    return re.sub(r"\*(?=\d)", r" \\cdot ", text).replace("*", " ")


def opening(text: str, length: int = 48) -> str:
    """The first terms of a long polynomial, in LaTeX."""
    ends = [sign.end() for sign in re.finditer(r" [-+] ", text[:length])]
    return latex_of(text[: ends[-1]]) + r"\cdots" if ends else r"\cdots"


def prose(text: str) -> Markup:
    """Our own text, with its formulas between dollar signs."""
    parts = text.split("$")
    return Markup("").join(math(part) if place % 2 else escape(part) for place, part in enumerate(parts))


def matrix(rows: list[list[str]]) -> Markup:
    body = r" \\ ".join(" & ".join(map(latex_of, row)) for row in rows)
    return math.__wrapped__(rf"\begin{{pmatrix}} {body} \end{{pmatrix}}")


def sentence(note: str) -> str:
    """A stored remark, with a capital and a full stop."""
    return note[:1].upper() + note[1:] + "." * (note[-1:] not in ("", "."))
