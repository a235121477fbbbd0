"""Hecke polynomials, written out and factored."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from flint import fmpq

from welltempered.arithmetic.base_fields import polynomial_text
from welltempered.arithmetic.pari import Gen, pari
from welltempered.results import FormResult, HeckePolynomial, with_order
from welltempered.systems.factored import Factoriser
from welltempered.systems.hecke_fields import PICTURE_DEGREE, HeckeField, Number
from welltempered.systems.systems import HeckeSystem, hecke_scale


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
        """Whether every coefficient is known."""
        return all(c is not None for c in self.coefficients)

    @property
    def known(self) -> list[Number]:
        """The coefficients that are known: all of them, where it is complete."""
        return [c for c in self.coefficients if c is not None]


def rising_text(coefficients: Sequence[object]) -> str:
    """A polynomial in X, constant first, as Hecke polynomials are written.

    >>> rising_text([1, "-y - 1", 0, -8])
    '1 + (-y - 1)*X - 8*X^3'
    """
    terms = (polynomial_text([0] * power + [c], "X") for power, c in enumerate(coefficients))
    return " + ".join(term for term in terms if term != "0").replace("+ -", "- ")


def latex(text: str) -> str:
    r"""A polynomial or a product of some, from its plain text to LaTeX.

    >>> latex("(1 - 1/2*y*X^10)^2*(1 + X)")
    '(1 - \\frac{1}{2} y X^{10})^{2} (1 + X)'
    """
    text = re.sub(r"\^(\d+)", r"^{\1}", text)
    return re.sub(r"(?<!\d)(\d+)/(\d+)", r"\\frac{\1}{\2}", text).replace("*", " ")


def _normalised_roots(field: HeckeField, local: LocalFactor) -> tuple[tuple[float, float], ...]:
    """The reciprocal roots under one embedding, scaled so that those of a cusp form lie on the unit circle."""
    if field.base.characteristic or field.degree > PICTURE_DEGREE:
        return ()
    gp, weights = pari(), local.hodge_tate
    radius = gp.sqrt(gp(local.norm) ** (gp(2 * sum(weights)) / len(weights)))
    values = field.embedded(local.known, field.as_listed(1)[0])
    roots = gp.polroots(gp.Pol(values), precision=256) / radius
    return tuple(sorted((round(float(r.real()), 9) + 0.0, round(float(r.imag()), 9) + 0.0) for r in roots))


def _factored_text(factors: Sequence[tuple[Sequence[str], int]]) -> str:
    if [multiplicity for _, multiplicity in factors] == [1]:
        return rising_text(factors[0][0])
    return "*".join(f"({rising_text(f)})" + (f"^{e}" if e > 1 else "") for f, e in factors) or "1"


def hecke_polynomials(system: HeckeSystem, local_factors: Iterable[LocalFactor]) -> tuple[HeckePolynomial, ...]:
    """The system's Hecke polynomials as results give them: written out, factored, and with their roots."""
    field, factoriser, found = system.hecke_field, Factoriser(system), []
    for local in local_factors:
        likely_roots = [pari()(local.norm) ** h for h in sorted(local.hodge_tate)]
        factored = _factored_text(factoriser.factors(local.known, likely_roots))
        whole = rising_text(list(map(field.text, local.known)))
        found.append(HeckePolynomial(local.prime, whole, factored, latex(factored), _normalised_roots(field, local)))
    return tuple(found)


def scaled_text(value: str, scale: int) -> str:
    """An exact value times an integer other than 0. It needs no PARI, so any thread may ask.

    >>> scaled_text("(z - 1)*y^2 - 1/4*y + (-z + 3)", -2), scaled_text("(y + 1)/(2*y - 1)", 3), scaled_text("0", 5)
    ('(-2*z + 2)*y^2 + 1/2*y + (2*z - 6)', '(3*y + 3)/(2*y - 1)', '0')
    """
    top, bar, bottom = value.partition(")/(")

    def term(found: re.Match[str]) -> str:
        sign, number, monomial = found.groups()
        c = fmpq(number or 1) * scale * (-1 if "-" in sign else 1)
        size = str(abs(c))
        if monomial:
            size = monomial if abs(c) == 1 else f"{size}*{monomial}"
        if " " in sign:
            return f" - {size}" if c < 0 else f" + {size}"
        return f"-{size}" if c < 0 else size

    # A term starts the text or a bracket, or follows a sign.
    return re.sub(r"((?:^|(?<=\())-?| [-+] )(?=[\dyz])([\d/]*)\*?([yz^*\d]*)", term, top) + bar + bottom


def euler_factors(form: FormResult) -> dict[str, str]:
    """The Hecke polynomials of a form at all its primes, good and bad, in order. One that is known in part has an O."""
    coefficients: dict[str, list[object]] = {}
    partial = form.partial_primes
    for operator, value in form.eigenvalues:
        scale = hecke_scale(operator.norm, operator.k)
        coefficients.setdefault(operator.prime, [1]).append(scaled_text(value, scale))
    known = {prime: rising_text(each[: partial.get(prime)]) for prime, each in coefficients.items()}
    known |= {prime: with_order(known[prime], power) for prime, power in partial.items() if prime in known}
    known |= dict(form.bad_factors)
    return {prime: known[prime] for prime in form.primes}
