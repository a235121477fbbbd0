"""Hecke polynomials, written out and factored."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from math import comb

from flint import fmpq

from welltempered.arithmetic.base_fields import polynomial_text
from welltempered.arithmetic.pari import Gen, pari
from welltempered.results import FormResult, HeckePolynomial
from welltempered.systems.hecke_fields import HeckeField


@dataclass(frozen=True)
class LocalFactor:
    """The Hecke polynomial at a prime, by the numerators of its coefficients from the constant up.

    A coefficient is None where its operator was not computed. Eisenstein classes have roots of the sizes
    norm^h for h in `hodge_tate`.
    """

    prime: str
    norm: int
    coefficients: tuple[Gen | None, ...]
    hodge_tate: tuple[int, ...]
    weights: tuple[int, ...] = ()  # those of a(l,0), ..., a(l,n) in the orbit's y

    @property
    def is_complete(self) -> bool:
        return all(c is not None for c in self.coefficients)


def rising_text(coefficients: Sequence[object]) -> str:
    """A polynomial in X, constant first, as Hecke polynomials are written.

    >>> rising_text([1, "-y - 1", 0, -8])
    '1 + (-y - 1)*X - 8*X^3'
    """
    terms = (polynomial_text([0] * power + [c], "X") for power, c in enumerate(coefficients))
    return " + ".join(term for term in terms if term != "0").replace("+ -", "- ")


def latex(text: str) -> str:
    r"""
    >>> latex("(1 - 1/2*y*X^10)^2*(1 + X)")
    '(1 - \\frac{1}{2} y X^{10})^{2} (1 + X)'
    """
    text = re.sub(r"\^(\d+)", r"^{\1}", text)
    return re.sub(r"(?<!\d)(\d+)/(\d+)", r"\\frac{\1}{\2}", text).replace("*", " ")


def hecke_polynomial(field: HeckeField, local: LocalFactor) -> HeckePolynomial:
    norm, weights = pari()(local.norm), sorted(local.hodge_tate)
    factors = field.factors(local.coefficients, [norm**h for h in weights])
    powers = (f"({rising_text(f)})" + (f"^{e}" if e > 1 else "") for f, e in factors)
    factored = "*".join(powers) or "1"
    if len(factors) == 1 and factors[0][1] == 1:
        factored = factored[1:-1]
    radius = norm ** (pari()(2 * sum(weights)) / len(weights))
    return HeckePolynomial(
        local.prime,
        rising_text([field.shown(c) for c in local.coefficients]),
        factored,
        latex(factored),
        tuple(field.complex_roots(local.coefficients, radius)),
    )


def scaled_text(value: str, scale: int) -> str:
    """An exact value times an integer other than 0. It needs no PARI, so any thread may ask.

    >>> scaled_text("(z - 1)*y^2 - 1/4*y + (-z + 3)", -2), scaled_text("(y + 1)/(2*y - 1)", 3), scaled_text("0", 5)
    ('(-2*z + 2)*y^2 + 1/2*y + (2*z - 6)', '(3*y + 3)/(2*y - 1)', '0')
    """
    top, bar, bottom = value.partition(")/(")

    def term(found: re.Match[str]) -> str:
        sign, number, monomial = found.groups()
        c = fmpq(number or 1) * scale * (-1 if "-" in sign else 1)
        size = monomial if monomial and abs(c) == 1 else f"{abs(c)}*{monomial}" if monomial else str(abs(c))
        return (" - " if c < 0 else " + ") + size if " " in sign else "-" * (c < 0) + size

    # A term starts the text or a bracket, or follows a sign.
    return re.sub(r"((?:^|(?<=\())-?| [-+] )(?=[\dyz])([\d/]*)\*?([yz^*\d]*)", term, top) + bar + bottom


def euler_factors(form: FormResult) -> dict[str, str]:
    """The Hecke polynomials of a form at all its primes, good and bad, in order."""
    coefficients: dict[str, list[object]] = {}
    for operator, value in form.eigenvalues:
        scale = (-1) ** operator.k * operator.norm ** comb(operator.k, 2)
        coefficients.setdefault(operator.prime, [1]).append(scaled_text(value, scale))
    known = {prime: rising_text(each) for prime, each in coefficients.items()} | dict(form.bad_factors)
    return {prime: known[prime] for prime in form.primes}
