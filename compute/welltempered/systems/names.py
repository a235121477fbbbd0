"""The names that papers give fields and their elements: Q(sqrt(-11)), and -2 + sqrt(-11)."""

import re
from collections.abc import Iterator
from functools import lru_cache
from math import factorial, lcm

import flint

from welltempered.arithmetic.numbers import totient
from welltempered.arithmetic.pari import pari
from welltempered.results import known_part
from welltempered.systems.written import Element, WrittenField, X, by_power, quotient, with_power_sums, written_field

NAMED_DEGREE = 12
_MOST_BITS = 130  # of a discriminant that is factored
_TELLING_PRIMES = [p for p in range(100, 200) if flint.fmpz(p).is_prime()]
_FACTOR = re.compile(r"(\((?:[^()]++|\((?:[^()]++|\([^()]*+\))*+\))*+\))(\^[0-9]+)?(?:\*|$)")


def _split_differently(first: flint.fmpz_poly, second: flint.fmpz_poly) -> bool:
    """Whether some small prime shows that two fields differ, by the degrees of its factors."""
    bad = first.discriminant() * second.discriminant() * first.leading_coefficient() * second.leading_coefficient()

    def degrees(f: flint.fmpz_poly, p: int) -> list[int]:
        return sorted(factor.degree() for factor, _ in flint.nmod_poly(f, p).factor()[1])

    return any(bad % p and degrees(first, p) != degrees(second, p) for p in _TELLING_PRIMES)


def _power_sums(f: flint.fmpz_poly, count: int) -> list[flint.fmpq]:
    """The first sums of powers of the roots. They are the coefficients of f'/f at infinity."""
    series = flint.fmpq_poly(f.derivative()).left_shift(count) // flint.fmpq_poly(f)
    return [series[count - 1 - k] for k in range(count)]


def _of_sums(first: flint.fmpz_poly, second: flint.fmpz_poly, t: int) -> flint.fmpz_poly:
    """The polynomial of all sums of a root of one and t times a root of the other. A resultant is far slower."""
    count = first.degree() * second.degree() + 1
    a, b = (
        flint.fmpq_poly([each * scale**k / factorial(k) for k, each in enumerate(_power_sums(f, count))])
        for f, scale in ((first, 1), (second, t))
    )
    product = a * b  # the sum of exp(root * x) over all the sums
    return with_power_sums([product[k] * factorial(k) for k in range(1, count)]).numer()


def same_field(first: flint.fmpz_poly, second: flint.fmpz_poly) -> bool:
    """Whether two irreducible polynomials define isomorphic fields.

    The sums of a root of one and t times a root of the other, once distinct, have a minimal polynomial for each
    compositum. The fields are the same when one of those is no larger than they are (Trager).
    """
    if first.degree() != second.degree() or not (first.discriminant() * second.discriminant()).is_square():
        return False
    if first == second or _split_differently(first, second):
        return first == second
    t = 0
    while True:
        t += 1
        factors = _of_sums(first, second, t).factor()[1]
        if all(power == 1 for _, power in factors):
            return any(factor.degree() == first.degree() for factor, _ in factors)


def square_parts(number: flint.fmpq) -> tuple[flint.fmpq, int] | None:
    """(s, d) with number = s^2 d and d a squarefree integer. None where that would take long."""
    whole = number.p * number.q
    if whole.bit_length() > _MOST_BITS:
        return None
    root, part = flint.fmpz(1), 1 if whole > 0 else -1
    for p, e in whole.factor():
        root, part = root * p ** (e // 2), part * int(p) ** (e % 2)
    return flint.fmpq(root, number.q), part


def _square_roots(f: flint.fmpq_poly) -> list[int]:
    """The d whose square roots generate the field, where it is quadratic or biquadratic."""
    squares = [f[1] ** 2 - 4 * f[0]]
    if f.degree() == 4:
        d, c, b, a, _ = f.coeffs()
        # A root r of the resolvent gives the sum and the product of two roots of f, each by a quadratic equation.
        roots = [r for r, _ in flint.fmpq_poly([4 * b * d - a * a * d - c * c, a * c - 4 * d, -b, 1]).roots()]
        squares = [a * a - 4 * (b - r) or r * r - 4 * d for r in roots] if len(roots) == 3 else []
    parts = [square_parts(square) for square in squares]
    return [] if None in parts else sorted((part[1] for part in parts if part), key=lambda d: (abs(d), d))[:2]


def _cyclotomic(f: flint.fmpz_poly) -> Iterator[str]:
    for m in (m for m in range(5, 16 * f.degree()) if m % 4 != 2):
        if totient(m) == f.degree() and same_field(f, flint.fmpz_poly.cyclotomic(m)):
            yield f"Q(zeta_{m})"
        if totient(m) == 2 * f.degree() and same_field(f, flint.fmpz_poly.cos_minpoly(m)):
            yield f"Q(zeta_{m})+"


@lru_cache(maxsize=1 << 14)
def field_name(order: int, polynomial: str) -> str | None:
    """The name of a stored field over Q, as `--ring` reads it, or None where it has no short one.

    >>> [field_name(*each) for each in [(1, "y^2 - y + 3"), (10, "y"), (1, "y^3 - y^2 - 2*y + 1"), (4, "y^2 - 5")]]
    ['Q(sqrt(-11))', 'Q(zeta_5)', 'Q(zeta_7)+', 'Q(sqrt(-1), sqrt(-5))']
    """
    if polynomial == "y" and totient(order) > 2:
        return f"Q(zeta_{order // 2 if order % 4 == 2 else order})"
    top = re.match(r"y(?:\^([0-9]+))?", polynomial)
    if top is None or int(top[1] or 1) * totient(order) > NAMED_DEGREE:
        return None
    f = written_field(order, polynomial).generator
    if f.degree() == 1:
        return "Q"
    if f.degree() > 2 and (name := next(_cyclotomic(f.numer()), None)):
        return name
    roots = _square_roots(f) if f.degree() in (2, 4) else []
    return f"Q({', '.join(f'sqrt({d})' for d in roots)})" if roots else None


def canonical_name(f: flint.fmpq_poly) -> str:
    """The name of a number field, or else a polynomial in x. Up to `NAMED_DEGREE` a field has just one. It needs PARI.

    >>> canonical_name(flint.fmpq_poly([-16, 0, 0, 1])), canonical_name(flint.fmpq_poly([15, 4, 1]))
    ('x^3 - 2', 'Q(sqrt(-11))')
    """
    if order := f.numer().is_cyclotomic():
        return field_name(order, "y") or ""
    return _reduced_name(tuple(map(int, f.numer().coeffs())))


@lru_cache(maxsize=1 << 12)
def _reduced_name(coefficients: tuple[int, ...]) -> str:
    reduced = pari().Polrev(list(coefficients), "y").polredbest()
    degree = len(coefficients) - 1
    if degree <= NAMED_DEGREE and max(abs(reduced.poldisc()).factor(2**12)[0], default=1) < 2**_MOST_BITS:
        reduced = reduced.polredabs()
    return field_name(1, str(reduced)) or str(reduced).replace("y", "x")


class Radicals:
    """Writes the values of a quadratic field by its square root, under one of its two embeddings.

    >>> write = radicals(1, "y^2 - y + 3")
    >>> write("-2*y - 1"), write("y"), write("(1 - 2*X)^2*(1 + (2*y - 1)*X - y*X^2)")
    ('-2 - sqrt(-11)', '(1 + sqrt(-11))/2', '(1 - 2*X)^2*(1 + sqrt(-11)*X - (1 + sqrt(-11))/2*X^2)')
    >>> radicals(1, "y^2 - y + 3", embedding=2)("y")
    '(1 - sqrt(-11))/2'
    """

    def __init__(self, field: WrittenField, scale: flint.fmpq, radicand: int) -> None:
        self._field, self._root = field, "i" if radicand == -1 else f"sqrt({radicand})"
        self.variable = "y" if field.relative_degree == 2 else "z"
        self._parts = -field.generator[1] / 2, scale / 2

    def _coordinates(self, value: Element) -> tuple[flint.fmpq, flint.fmpq]:
        """The a and b for which the value is a + b times the square root."""
        terms = {sum(powers): c for powers, c in value.terms()}
        low, high = terms.get(0, flint.fmpq(0)), terms.get(1, flint.fmpq(0))
        return low + high * self._parts[0], high * self._parts[1]

    def _number(self, a: flint.fmpq, b: flint.fmpq) -> str:
        """The text of a + b times the square root. A leading minus sign stands before the bracket of a fraction."""
        below = lcm(int(a.q), int(b.q))
        if below > 1 and (a or b) < 0:
            return "-" + self._number(-a, -b)
        if not b:
            return str(a)
        a, b = a * below, b * below
        root = self._root if abs(b) == 1 else f"{abs(b)}*{self._root}"
        sign = "-" if b < 0 else "+"
        text = f"{a} {sign} {root}" if a else sign.strip("+") + root
        return f"({text})/{below}" if below > 1 else text

    def _term(self, a: flint.fmpq, b: flint.fmpq, power: int) -> str:
        """The text of a number times a power of X from 1 on, with its sign between spaces in front."""
        sign, a, b = (" - ", -a, -b) if (a or b) < 0 else (" + ", a, b)
        size, monomial = self._number(a, b), "X" if power == 1 else f"X^{power}"
        if size == "1":
            return sign + monomial
        is_sum = a and b and not size.startswith("(")
        return f"{sign}({size})*{monomial}" if is_sum else f"{sign}{size}*{monomial}"

    def _sum(self, text: str) -> str:
        """The text of a polynomial in X, constant first."""
        constant, *others = map(self._coordinates, by_power(self._field.reduced(quotient(text)[0]), X))
        terms = "".join(self._term(a, b, power) for power, (a, b) in enumerate(others, 1) if a or b)
        if any(constant) or not terms:
            return self._number(*constant) + terms
        return terms.removeprefix(" + ") if terms.startswith(" + ") else "-" + terms.removeprefix(" - ")

    def __call__(self, text: str) -> str:
        """The text in radicals of a value, an Euler factor, or a product of those."""
        factors = _FACTOR.findall(text)
        if "X" in text and "*".join(base + power for base, power in factors) == text:
            return "*".join(f"({self._sum(base)}){power}" for base, power in factors)
        return self._sum(text)


@lru_cache(maxsize=1 << 12)
def radicals(order: int, polynomial: str, embedding: int = 1) -> Radicals | None:
    """What writes the values of a stored field in radicals, or None unless the field is quadratic over Q."""
    if (totient(order), polynomial.partition(" ")[0]) not in ((1, "y^2"), (2, "y")):
        return None
    field = written_field(order, polynomial)
    if (parts := square_parts(field.generator[1] ** 2 - 4 * field.generator[0])) is None:
        return None
    scale, radicand = parts
    return Radicals(field, scale if embedding == 1 else -scale, radicand)


def as_written(text: str, order: int, polynomial: str, embedding: int = 1) -> str:
    """A value in characteristic 0 as a paper would give it: in radicals where its field is quadratic.

    >>> as_written("1 + (-y + 2)*X + O(X^2)", 1, "y^2 + 2")
    '1 + (2 - sqrt(-2))*X + O(X^2)'
    """
    write, known = radicals(order, polynomial, embedding) if re.search("[yz]", text) else None, known_part(text)
    return write(known) + text.removeprefix(known) if write else text
