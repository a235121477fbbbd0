"""Mathematics as MathML, which browsers draw without scripts or fonts from elsewhere."""

import re
from collections.abc import Iterator
from functools import lru_cache

from markupsafe import Markup, escape
from math_core import LatexError, LatexToMathML

_CONVERTER = LatexToMathML(fancy_error=False)
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.", re.DOTALL)
_LEAST_PIECE = 12  # characters of LaTeX
# What a token adds to the depth of nesting.
_BRACES = {"{": 1, "}": -1}
_BRACKETS = {"(": 1, ")": -1}


@lru_cache(maxsize=8192)
def math(latex: str) -> Markup:
    """A formula in one piece. What is not LaTeX is shown as text."""
    try:
        return Markup(_CONVERTER.convert_with_local_state(latex, displaystyle=False))
    except LatexError:
        return Markup("<code>{}</code>").format(latex)


def factors(latex: str) -> Iterator[str]:
    r"""A formula cut between its factors, and after each sign of a direct sum.

    >>> list(factors(r"\left(1 - (y + 1) X^{10}\right)^{2} (1 - X)"))
    ['(1 - (y + 1) X^{10})^{2} ', '(1 - X)']
    """
    piece, braces, brackets = "", 0, 0
    for token in _TOKEN.findall(latex):
        if not braces and token in (r"\left", r"\right"):
            continue
        is_outside = not braces and not brackets
        if token == "(" and is_outside and re.search(r"\)(\^\S+)?(\s|\\,)*$", piece):
            yield piece
            piece = ""
        piece += token
        braces += _BRACES.get(token, 0)
        brackets += _BRACKETS.get(token, 0)
        if token == r"\oplus" and is_outside:
            yield piece + " {}"  # the empty group keeps the sign's spacing
            piece = ""
    yield piece


def pieces(latex: str) -> Iterator[str]:
    """One factor of a formula, cut after its signs into pieces between which a line may end."""
    piece, depth = "", 0
    for token in _TOKEN.findall(latex):
        may_end = not depth and len(piece) >= _LEAST_PIECE and piece.rstrip()[-1:] not in ("(", "^", "_")
        piece += token
        depth += _BRACES.get(token, 0)
        if token in ("+", "-") and may_end:
            yield piece + " {}"
            piece = ""
    yield piece


@lru_cache(maxsize=8192)
def wrapping(latex: str) -> Markup:
    """A formula that runs on over lines, which one element of MathML does not.

    Each factor is a block, so a line ends within one only where that alone is too long.
    """
    blocks = (Markup("").join(map(math, pieces(factor))) for factor in factors(latex))
    inner = Markup("").join(Markup('<span class="factor">{}</span>').format(block) for block in blocks)
    return Markup('<span class="formula">{}</span>').format(inner)


def latex_of(text: str) -> str:
    r"""A value as PARI/GP writes it, in LaTeX.

    >>> print(latex_of("(z + 1)*x^12 - 3/2*x"), latex_of("(1 + sqrt(-11))/2"))
    (z + 1) x^{12} - \frac{3}{2} x \frac{1 + \sqrt{-11}}{2}
    """
    text = re.sub(r"\^(-?\d+)", r"^{\1}", text)
    text = re.sub(r"sqrt\(([^()]*)\)", r"\\sqrt{\1}", text)
    text = re.sub(r"\(([^()]*)\)/(\d+)", r"\\frac{\1}{\2}", text)
    text = re.sub(r"\b(\d+)/(\d+)", r"\\frac{\1}{\2}", text)
    return re.sub(r"\*(?=\d)", r" \\cdot ", text).replace("*", " ")


def field_latex(name: str) -> str:
    r"""A field in LaTeX, from its name or from its polynomial.

    >>> print(field_latex("Q(zeta_7)+"), field_latex("Q(sqrt(-11))"))
    \mathbb{Q}(\zeta_{7})^{+} \mathbb{Q}(\sqrt{-11})
    """
    if not name.startswith("Q"):
        return latex_of(name)
    rest = re.sub(r"zeta_?(\d+)", r"\\zeta_{\1}", latex_of(name[1:]))
    return r"\mathbb{Q}" + (rest[:-1] + "^{+}" if rest.endswith("+") else rest)


def character_latex(text: str) -> str:
    r"""A product of characters, as a determinant is written.

    >>> print(character_latex("chi_7.6 eps^3"))
    \chi_{\text{7.6}} \varepsilon^{3}
    """
    return re.sub(r"chi_(\S+)", r"\\chi_{\\text{\1}}", latex_of(text)).replace("eps", r"\varepsilon")


def first_terms(latex: str) -> str:
    """The first terms of a long polynomial in LaTeX, followed by dots."""
    ends = [sign.end() for sign in re.finditer(r" [-+] ", latex[:60])]
    return latex[: ends[-1] if ends else 0] + r"\cdots"


def opening(text: str) -> str:
    """The first terms of a long polynomial as PARI/GP writes it, in LaTeX."""
    return first_terms(latex_of(text[:50]))


def prose(text: str) -> Markup:
    """Our own text, with its formulas between dollar signs."""
    parts = text.split("$")
    return Markup("").join(math(part) if place % 2 else escape(part) for place, part in enumerate(parts))


def with_characters(text: str) -> Markup:
    """Words, with each chi_7.6 and eps^2 in them typeset."""
    parts = re.split(r"(chi_[\w.]*\w|\beps(?:\^-?[0-9]+)?\b)", text)
    return Markup("").join(
        math(character_latex(part)) if place % 2 else escape(part) for place, part in enumerate(parts)
    )


def matrix(rows: list[list[str]]) -> Markup:
    """A matrix in MathML, from its entries as PARI/GP writes them."""
    body = r" \\ ".join(" & ".join(map(latex_of, row)) for row in rows)
    return math.__wrapped__(rf"\begin{{pmatrix}} {body} \end{{pmatrix}}")


def sentence(note: str) -> str:
    """A stored remark, with a capital and a full stop."""
    text = note[:1].upper() + note[1:]
    return text if not text or text.endswith(".") else f"{text}."
