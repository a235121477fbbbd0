"""The field that a system of eigenvalues generates: its exact numbers, their text, and its embeddings.

The field is the base field with a root y of a monic irreducible polynomial f, and a number in it is kept as the
numerator g of g(y) / f'(y). For an algebraic integer g is integral and about as short as f, whereas the same number in
powers of y is longer by a factor of the degree. The trace to the base field is the top coefficient of g.

The y that a computation meets is a sum of eigenvalues. Numbers are written in a simpler generator where the field is
small, and the texts call that one y too.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import islice
from typing import Any, Protocol

import flint

from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.pari import Gen, pari
from welltempered.systems.elements import Trace, base_one, base_root, coordinates, from_coordinates, gp_function
from welltempered.systems.embeddings import Embedding, embeddings_of
from welltempered.systems.factoring import Factor, integer_coefficients
from welltempered.systems.quotients import Quotient, cleared, flattened, nested, trimmed
from welltempered.systems.written import GRID, WrittenField, written_field

# Up to this degree over Q the polynomial is reduced, and numbers are written in powers of its root.
REDUCED_DEGREE = 24
# PARI's canonical polynomial needs the discriminant factored, which is quick up to this size, small primes apart.
CANONICAL_DEGREE, CANONICAL_BITS = 12, 128
# Past this degree over the base field, no complex roots are found for pictures.
PICTURE_DEGREE = 200

# `substituted` for a long vector of polynomials: their coefficients times the matrix of the monomials in z and y.
_ALL_SUBSTITUTED = """(v, z, y) ->
    my(m = 1 + vecmax([max(poldegree(a, 'z), 0) | a <- v]), n = 1 + vecmax([max(poldegree(a, 'y), 0) | a <- v]));
    my(zs = powers(z, m - 1), monomials = concat([zs * power | power <- powers(y, n - 1)]));
    my(coefficients = [concat([Colrev(polcoef(a, j, 'y), m) | j <- [0..n - 1]]) | a <- v]);
    my(columns = matconcat([Colrev(lift(a), poldegree(y.mod)) | a <- monomials]) * matconcat(coefficients));
    [Mod(Polrev(column, 'y), y.mod) | column <- Vec(columns)]"""


class Number(Protocol):
    """A number of a Hecke field, as its numerator: a PARI polynomial in y and z.

    Sums and rational multiples are those of the numerators. A product needs the field: see `HeckeField.product`.
    """

    def __add__(self, other: Number, /) -> Number: ...
    def __sub__(self, other: Number, /) -> Number: ...
    def __neg__(self) -> Number: ...
    def __mul__(self, scalar: Any, /) -> Number: ...
    def __rmul__(self, scalar: Any, /) -> Number: ...
    def __truediv__(self, scalar: Any, /) -> Number: ...


class HeckeField:
    """A finite extension of a base field, by a polynomial in y that is PARI's or is the text of a stored result.

    A field that was read from text starts PARI only for a `Number`, so any thread may ask for `written` and for its
    embeddings.

    >>> field = HeckeField(BaseField(), pari()("y^2 + 4*y + 15"))
    >>> a = field.element(pari()("y"))
    >>> field.polynomial_text, field.text(a), field.text(field.product(a, a)), field.trace(a)
    ('y^2 - y + 3', '-2*y - 1', '8*y - 11', (Fraction(-4, 1),))
    >>> [complex(each.y) for each in HeckeField.from_text(1, "y^2 + 1").embeddings()]
    [1j, -1j]
    """

    def __init__(self, base: BaseField, polynomial: Gen | str) -> None:
        self.base, self._given = base, polynomial
        self.is_stored = isinstance(polynomial, str)
        self._embeddings: list[Embedding] = []

    @staticmethod
    @lru_cache(maxsize=1 << 12)
    def from_text(order: int, polynomial: str, characteristic: int = 0) -> HeckeField:
        """The field of a stored result, whose z has this order. Its numbers keep the y that they were written in."""
        return HeckeField(BaseField(characteristic, order), polynomial)

    @classmethod
    def of_coefficients(cls, base: BaseField, f: Factor) -> HeckeField:
        """The field of a polynomial over Z[z]."""
        field = cls(base, from_coordinates(f))
        field.coefficients, field.degree = f, len(f) - 1
        return field

    @cached_property
    def coefficients(self) -> Factor:
        """Those of f, in characteristic 0."""
        if self.is_stored:
            return nested(cleared(self.written.polynomial, self.base.degree)[0], self.base.degree)
        return integer_coefficients(self.polynomial, self.base)

    @cached_property
    def derivative(self) -> tuple[int, ...]:
        """f' as the bottom of a `Quotient`."""
        return trimmed(flattened([[j * a for a in c] for j, c in enumerate(self.coefficients[1:], 1)]))

    def as_quotient(self, number: Number) -> Quotient:
        """A number by its coordinates, in characteristic 0."""
        denominator = int(pari().denominator(number, 1))
        top = flattened(integer_coefficients(number * denominator, self.base))
        top += [0] * (self.absolute_degree - len(top))
        return Quotient(top, tuple(a * denominator for a in self.derivative))

    def of_quotient(self, number: Quotient) -> Number:
        """The number that has these coordinates."""
        top = from_coordinates(nested(number.top, self.base.degree))
        if number.bottom == self.derivative:
            return top
        if len(number.bottom) == 1:
            return self.element(top) / number.bottom[0]
        return self.quotient(top, from_coordinates(nested(number.bottom, self.base.degree)))

    @cached_property
    def polynomial(self) -> Gen:
        """f, whose root is the y of the numerators."""
        return _parsed(self._given) if self.is_stored else self._given

    @cached_property
    def degree(self) -> int:
        """The degree over the base field."""
        return self.written.relative_degree if self.is_stored else int(self.polynomial.poldegree("y"))

    @property
    def absolute_degree(self) -> int:
        """The degree over Q, or over F_p."""
        return self.degree * self.base.degree

    @property
    def is_large(self) -> bool:
        """Whether its numbers are written as quotients, in the y of the computation."""
        return not self.base.characteristic and self.absolute_degree > REDUCED_DEGREE

    @cached_property
    def one(self) -> Number:
        """The number 1, whose numerator is f'."""
        return self.reduced(self.polynomial.deriv("y"))

    def reduced(self, numerator: Gen) -> Number:
        """The number with this numerator, which may be any polynomial in y and z."""
        return self._residue(numerator).liftall().simplify()

    def _residue(self, polynomial: Gen) -> Gen:
        unit = base_one(self.base)
        return pari().Mod(pari().Pol(polynomial * unit, "y"), self.polynomial * unit)

    def element(self, value: Gen) -> Number:
        """The number that equals a polynomial in y and z, such as an integer or a root of unity."""
        return self.reduced(self.one * value)

    def root_of_unity(self, exponent: int, scale: int = 1) -> Number:
        """The number `scale` times z^exponent."""
        return self.element(scale * base_root(self.base, exponent))

    @cached_property
    def _over_one(self) -> Gen:
        return 1 / self._residue(self.one)

    def product(self, a: Number, b: Number) -> Number:
        """The product of two numbers."""
        return (self._residue(a * b) * self._over_one).liftall().simplify()

    def quotient(self, a: Number, b: Number) -> Number:
        """The number a / b. It is far quicker where b lies in the base field."""
        if (constant := self.as_constant(b)) is not None:
            return self.reduced((a / (constant * base_one(self.base))).liftall())  # type: ignore[attr-defined]
        return (self._residue(a * self.one) / self._residue(b)).liftall().simplify()

    def as_constant(self, number: Number) -> Gen | None:
        """The number as a polynomial in z, or None unless it lies in the base field."""
        gp, unit = pari(), base_one(self.base)
        top = gp.poldegree(self.one, "y")
        ratio = (gp.polcoef(number, top, "y") * unit / (gp.polcoef(self.one, top, "y") * unit)).liftall()
        return ratio.simplify() if self.element(ratio) == number else None

    def trace(self, number: Number) -> Trace:
        """The trace to the base field."""
        return coordinates(pari().polcoef(number, self.degree - 1, "y"), self.base)

    @cached_property
    def absolute(self) -> tuple[Gen, Gen, Gen]:
        """A polynomial over Q for the whole field, with z and y as elements modulo it."""
        gp, base, f = pari(), self.base, self.polynomial
        if base.degree == 1:
            return f, gp.Mod(base_root(base), f), gp.Mod("y", f)
        polynomial, z, shift = gp.rnfequation(gp.Polrev(base.modulus, "z"), f * base_one(base), 1)
        return polynomial, z, gp.Mod("y", polynomial) - shift * z

    def in_absolute(self, numbers: Sequence[Number]) -> list[Gen]:
        """Some numbers as elements modulo the polynomial of `absolute`."""
        _, z, y = self.absolute
        one, *numerators = substituted(pari()([self.one, *numbers]), z, y)
        inverse = 1 / one
        return [numerator * inverse for numerator in numerators]

    def read_in_absolute(self, texts: Sequence[str]) -> Gen:
        """The vector of the numbers with these texts, modulo the polynomial of `absolute`. The field must be stored."""
        if self.is_large:
            return pari()(self.in_absolute(list(map(self.number, texts))))
        _, z, y = self.absolute
        vector = pari()(f"[{','.join(map(_checked, texts))}]")
        return vector * y**0 if self.base.degree == 1 or not texts else gp_function(_ALL_SUBSTITUTED)(vector, z, y)

    @cached_property
    def simplest(self) -> tuple[Gen, Gen]:
        """The polynomial in whose root numbers are written, and the y of the numerators as an element modulo it."""
        gp, f, unit = pari(), self.polynomial, base_one(self.base)
        if self.degree == 1:
            return gp("y"), -gp.polcoef(f, 0, "y") * unit
        if self.base.characteristic or self.is_large or self.is_stored:
            return f, gp.Mod(gp("y") * unit, f * unit)
        if self.base.degree > 1:
            best, root = gp.rnfpolredbest(_number_field(self.base), f * unit, 1)
            return best.liftall(), gp.Mod(root.liftall() * unit, best * unit)
        best, root = gp.polredbest(f, 1)
        if self.degree <= CANONICAL_DEGREE and max(gp.factor(abs(best.poldisc()), 2**12)[0]) < 2**CANONICAL_BITS:
            best, step = gp.polredabs(best, 1)
            root = gp.subst(root.lift(), "y", step)
        return best, root

    @cached_property
    def polynomial_text(self) -> str:
        """The polynomial of the y in which numbers are written. It is `y` for the base field itself."""
        if self.is_stored:
            return self._given
        return "y" if self.degree == 1 else str(self.simplest[0])

    @cached_property
    def written(self) -> WrittenField:
        """The arithmetic of its numbers as they are written, such as their minimal polynomials."""
        return written_field(self.base.order, self.polynomial_text, self.base.characteristic)

    @cached_property
    def written_over_one(self) -> Gen:
        """1 / f', as an element modulo the polynomial of the texts."""
        return 1 / pari().subst(self.one * base_one(self.base), "y", self.simplest[1])

    def text(self, number: Number) -> str:
        """A polynomial in y and z that PARI/GP reads. In a large field it is a quotient of two, to be short."""
        if (constant := self.as_constant(number)) is not None:
            return str(constant)
        if self.is_large:
            return self._short_text(number) or f"({number})/({self.one})"
        moved = pari().subst(number * base_one(self.base), "y", self.simplest[1])
        return str((moved * self.written_over_one).liftall().simplify())

    def _without_trace(self, number: Number) -> Number:
        return self.reduced(number - self.one * pari().polcoef(number, self.degree - 1, "y") / self.degree)

    def _short_text(self, number: Number) -> str | None:
        """The text a*y + b, if the number has that form. Taking away the traces leaves a as a ratio."""
        gp, unit, y = pari(), base_one(self.base), self.element(pari()("y"))
        own, unit_step = self._without_trace(number), self._without_trace(y)
        top = gp.poldegree(unit_step, "y")
        a = (gp.polcoef(own, top, "y") * unit / gp.polcoef(unit_step, top, "y")).liftall()
        b = self.as_constant(self.reduced(number - y * a))
        return None if b is None else str((a * gp("y") + b).simplify())

    def number(self, text: str) -> Number:
        """The number that has this `text`."""
        top, bar, bottom = text.partition(")/(")
        if bar:
            numerator, denominator = _parsed(top[1:]), _parsed(bottom[:-1])
            return numerator if denominator == self.one else self.quotient(numerator, denominator)
        value = _parsed(text)
        if self.is_stored or self.degree == 1:
            return self.element(value)
        return self.element(pari().subst(value, "y", self._written_y).liftall())

    @cached_property
    def _written_y(self) -> Gen:
        """The y of the texts, as an element modulo f."""
        return self.simplest[1].modreverse()

    @cached_property
    def _more_embeddings(self) -> Iterator[Embedding]:
        # The numerators may be far longer than the written polynomial, and lose that many bits as they are summed.
        height = max(abs(c).exponent() for c in pari().subst(self.polynomial, "z", 1).Vec() if c != 0)
        return embeddings_of(self.written, self.written.bits + 256 + 4 * int(height))

    def embeddings(self, count: int | None = None) -> list[Embedding]:
        """The complex embeddings in the order of their numbers, or only the first `count` of them."""
        count = self.absolute_degree if count is None else count
        if len(self._embeddings) < count:
            # A stored field is shared between threads, and so starts again. A computed one goes on where it was.
            known = [] if self.is_stored else self._embeddings
            source = embeddings_of(self.written, self.written.bits) if self.is_stored else self._more_embeddings
            self._embeddings = known + list(islice(source, count - len(known)))
        return self._embeddings[:count]

    def _point(self, embedding: Embedding) -> tuple[Gen, Gen]:
        """The values of z and of the numerators' y, as PARI's."""
        gp, bits = pari(), embedding.bits
        z, y = _in_pari(embedding.z, bits), _in_pari(embedding.y, bits)
        return z, gp.subst(gp.subst(self.simplest[1].liftall(), "z", z), "y", y)

    def embedded(self, numbers: Sequence[Number], embedding: Embedding) -> list[Gen]:
        """The complex values of some numbers, as PARI's."""
        gp, (z, y) = pari(), self._point(embedding)
        one, *numerators = gp.subst(gp.subst(gp([self.one, *numbers]), "z", z), "y", y)
        return [numerator / one for numerator in numerators]

    def as_listed(self, count: int | None = None) -> list[Embedding]:
        """The embeddings in the order in which results list their L-functions and pictures.

        It is the order of `embeddings`, but taken for the y of the numerators. Released rows and JSON fix it.
        """

        def place(embedding: Embedding) -> tuple[int, int, Gen]:
            y = self._point(embedding)[1]
            return (embedding.number - 1) // self.degree, -int((y.real() * GRID).round()), -y.imag()

        whole_blocks = None if count is None else -(-count // self.degree) * self.degree
        embeddings = self.embeddings(whole_blocks)
        return (embeddings if self.degree == 1 else sorted(embeddings, key=place))[:count]


@lru_cache(64)
def _number_field(base: BaseField) -> Gen:
    return pari().Polrev(base.modulus, "z").nfinit()


def substituted(expression: Gen, z: Gen, y: Gen) -> Gen:
    """An expression in y and z, at two elements of a field whose own variable is y."""
    gp = pari()
    return gp.subst(gp.subst(gp.subst(expression, "y", "x"), "z", z), "x", y) * y**0


def _checked(text: str) -> str:
    """A polynomial in y and z. Only its own alphabet reaches PARI, since the text may come from any file."""
    if text.strip("0123456789yz+-*/^() "):
        raise ValueError(f"{text[:40]!r} is no polynomial in y and z")
    return text


def _parsed(text: str) -> Gen:
    return pari()(_checked(text))


def _in_pari(a: flint.acb, bits: int) -> Gen:
    """The midpoint of a ball. It is real where the ball's imaginary part is exactly 0."""
    gp = pari()

    def real(part: flint.arb) -> Gen:
        mantissa, exponent = part.mid().man_exp()
        return (gp(int(mantissa)) * gp(2) ** int(exponent) * gp(1.0).bitprecision(bits)) if mantissa else gp(0)

    return real(a.real) if a.imag == 0 else real(a.real) + real(a.imag) * gp("I")
