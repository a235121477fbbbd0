"""The numbers of a Hecke field as results write them. This side of it needs only FLINT, so any thread may use it."""

import re
from functools import cached_property, lru_cache
from typing import Any

import flint

from welltempered.arithmetic.base_fields import BaseField, polynomial_text
from welltempered.arithmetic.character_orbits import root_trace
from welltempered.results import known_part, with_order

Element = flint.fmpq_mpoly  # a polynomial in y and z, and for an Euler factor in X
RING = flint.fmpq_mpoly_ctx.get(("X", "y", "z"), "lex")
X, Y, Z = RING.gens()
ONE = RING.constant(1)
# A minimal polynomial is kept beside a value, as a key for searches, up to this degree over Q and this prime.
KEY_DEGREE, KEY_NORM = 24, 100
_TERM = re.compile(r" (?P<sign>[-+]) (?P<coefficient>[^X]*?)\*?X(?:\^(?P<power>\d+))?")  # no coefficient holds an X
GRID = 2**30  # real parts that agree to 1 / GRID count as equal, so that conjugates sort by the imaginary part


@lru_cache(maxsize=1 << 14)
def quotient(text: str) -> tuple[Element, Element]:
    """The numerator and denominator of a value. Only one in a large field has a denominator other than 1."""
    top, bar, bottom = text.partition(")/(")
    return (Element(top[1:], RING), Element(bottom[:-1], RING)) if bar else (Element(text, RING), ONE)


def factor_terms(factor: str) -> dict[int, tuple[int, str]]:
    """For each power of X in the text of an Euler factor, after its 1: a sign, and the text of a value.

    >>> factor_terms("1 + (-y - 1)*X - 8*X^3")
    {1: (1, '-y - 1'), 3: (-1, '8')}
    """
    terms = {}
    for term in _TERM.finditer(known_part(factor)):
        text = term["coefficient"] or "1"
        sign = -1 if term["sign"] == "-" else 1
        terms[int(term["power"] or 1)] = sign, text[1:-1] if " " in text else text  # a sum stands in brackets
    return terms


def cut_factor(factor: str, power: int) -> str:
    """The text of an Euler factor below this power of X, which it must be known to.

    >>> cut_factor("1 + (-y - 1)*X - 8*X^3", 2)
    '1 + (-y - 1)*X + O(X^2)'
    """
    terms = (term[0] for term in _TERM.finditer(known_part(factor)) if int(term["power"] or 1) < power)
    return with_order("1" + "".join(terms), power)


def by_power(a: Element, variable: Element) -> list[Element]:
    """The coefficients of an element in one of X, Y and Z, constant first."""
    place = RING.gens().index(variable)
    terms: list[dict[tuple[int, ...], flint.fmpq]] = [{} for _ in range(max(a.degrees()[place], 0) + 1)]
    for powers, c in a.terms():
        terms[powers[place]][(*powers[:place], 0, *powers[place + 1 :])] = c
    return list(map(RING.from_dict, terms))


def in_one_variable(a: Element) -> flint.fmpq_poly:
    """An element that has only one of X, y and z, as a polynomial over Q."""
    coefficients = [flint.fmpq(0)] * (max(a.total_degree(), 0) + 1)
    for powers, c in a.terms():
        coefficients[sum(powers)] = c
    return flint.fmpq_poly(coefficients)


def key_text(polynomial: flint.fmpq_poly) -> str:
    """A polynomial over Q as text in x, which is how a minimal polynomial is stored."""
    return polynomial_text(polynomial.coeffs(), "x")


def radical(polynomial: flint.fmpq_poly) -> flint.fmpq_poly:
    """The monic polynomial with the same roots, each once."""
    part = polynomial // polynomial.gcd(polynomial.derivative())
    return part / part[part.degree()]


def with_power_sums(sums: list[flint.fmpq]) -> flint.fmpq_poly:
    """The monic polynomial whose roots have these sums of their first powers, squares and so on, by Newton."""
    coefficients = [flint.fmpq(1)]
    for k in range(1, len(sums) + 1):
        coefficients.append(-sum(map(flint.fmpq.__mul__, reversed(coefficients), sums), flint.fmpq(0)) / k)
    return flint.fmpq_poly(coefficients[::-1])


def _characteristic_polynomial(a: flint.fmpq_poly, f: flint.fmpq_poly) -> flint.fmpq_poly:
    """That of a number modulo f, from the traces of its powers.

    A resultant would carry the number's denominator to the power of the degree, though an eigenvalue is an integer.
    """
    n = f.degree()
    if a.degree() < 1:
        return flint.fmpq_poly([-a[0], 1]) ** n
    if n == 2 and a.degree() == 1:
        shift = a[1] * f[1] / f[2]
        return flint.fmpq_poly([a[0] * (a[0] - shift) + a[1] ** 2 * f[0] / f[2], shift - 2 * a[0], 1])
    # The trace of g is the top coefficient of g f' modulo f.
    power, traces = f.derivative() / f[n], []
    for _ in range(n):
        power = power * a % f
        traces.append(power[n - 1])
    return with_power_sums(traces)


class WrittenField:
    """The base field with its root of unity z, and over it a root y of an irreducible polynomial.

    >>> field = written_field(1, "y^2 - y + 3")
    >>> key_text(field.minimal_polynomial("-2*y - 1")), field.mean("y")
    ('x^2 + 4*x + 15', 1/2)
    """

    def __init__(self, order: int, polynomial: str, characteristic: int = 0) -> None:
        self.base, self.text = BaseField(characteristic, order), polynomial
        self.polynomial = quotient(polynomial)[0]
        self.base_polynomial = RING.from_dict({(0, 0, j): c for j, c in enumerate(self.base.modulus)})
        self.relative_degree = int(self.polynomial.degrees()[1])
        self.degree = self.relative_degree * self.base.degree

    def reduced(self, a: Element) -> Element:
        """The element modulo the polynomials of y and of z."""
        return a % self.polynomial % self.base_polynomial

    def norm(self, a: Element) -> flint.fmpq_poly:
        """The norm down to Q of a polynomial in X over the field."""
        return in_one_variable(self.base_polynomial.resultant(self.polynomial.resultant(a, "y"), "z"))

    def minimal_polynomial(self, text: str) -> flint.fmpq_poly:
        """The minimal polynomial over Q of the value with this text."""
        top, bottom = quotient(text)
        if bottom == ONE and self.base.degree == 1:
            return radical(_characteristic_polynomial(in_one_variable(self.reduced(top)), self.generator))
        return radical(self.norm(X * bottom - top))

    def mean(self, text: str) -> flint.fmpq:
        """The mean of the conjugates of a value. It costs far less than the minimal polynomial."""
        top, bottom = quotient(text)
        if bottom != (derivative := self._derivative):
            if bottom != ONE:
                found = self.minimal_polynomial(text)
                return -found[found.degree() - 1] / found.degree()
            top = self.reduced(top * derivative)
        terms = ((powers[2], c) for powers, c in top.terms() if powers[1] == self.relative_degree - 1)
        return sum((c * root_trace(self.base.order, int(j)) for j, c in terms), flint.fmpq(0)) / self.degree

    @cached_property
    def _derivative(self) -> Element:
        return self.polynomial.derivative("y")

    @cached_property
    def generator(self) -> flint.fmpq_poly:
        """A polynomial over Q for the whole field."""
        if self.base.degree == 1:
            return in_one_variable(self.reduced(self.polynomial - Y**self.relative_degree) + Y**self.relative_degree)
        candidates = (radical(self.norm(X - Y - shift * Z)) for shift in range(self.degree**2))
        return next(each for each in candidates if each.degree() == self.degree)

    @cached_property
    def bits(self) -> int:
        """A precision at which values survive the cancellation among their terms."""
        return 192 + 16 * self.degree + 4 * max(c.height_bits() for c in self.polynomial.coeffs())


def root_place(y: flint.acb) -> tuple[flint.arb, flint.arb]:
    """The key that sorts complex numbers by the real part, and then by the imaginary part."""
    return (y.real.mid() * GRID + 0.5).mid().floor().mid(), y.imag.mid()


def embedded(a: Element, z: flint.acb, y: flint.acb) -> flint.acb:
    """The complex value of a polynomial in y and z."""
    return sum((c * y ** int(powers[1]) * z ** int(powers[2]) for powers, c in a.terms()), flint.acb(0))


written_field = lru_cache(maxsize=1 << 14)(WrittenField)


@lru_cache(maxsize=1 << 14)
def search_key(order: int, polynomial: str, value: str) -> str | None:
    """The minimal polynomial of a value in characteristic 0, in x; None in a large field."""
    field = written_field(order, polynomial)
    return key_text(field.minimal_polynomial(value)) if field.degree <= KEY_DEGREE else None


def mean_square(minimal: flint.fmpq_poly) -> flint.fmpq | None:
    """The mean of |a|^2 over the conjugates. None where that is not rational, as it is for every Hecke eigenvalue.

    >>> mean_square(flint.fmpq_poly([15, 4, 1])), mean_square(flint.fmpq_poly([-2, 0, 0, 1]))
    (15, None)
    """
    whole, degree = minimal.numer(), minimal.degree()
    scale = whole.leading_coefficient() ** 2
    with flint.ctx.workprec(128 + 2 * whole.height_bits()):
        roots: Any = whole.complex_roots()
        total = sum((abs(root) ** 2 for root, _ in roots), flint.arb(0)) * scale
        found = total.unique_fmpz()
    return None if found is None else flint.fmpq(found, scale * degree)


def twist_key(size: flint.fmpq, norm: int) -> str:
    """A `mean_square` at a prime without its powers of that prime, so that no twist or Tate twist changes it.

    >>> twist_key(flint.fmpq(60), 2), twist_key(flint.fmpq(15, 16), 4)
    ('15', '15')
    """
    p, parts = flint.fmpz(norm).factor()[0][0], [size.p, size.q]
    for i in (0, 1):
        while parts[i] and parts[i] % p == 0:
            parts[i] //= p
    return str(flint.fmpq(*parts))
