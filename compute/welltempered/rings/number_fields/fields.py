"""A number field Q(w) with its integers. PARI supplies the arithmetic, but none of its choices reaches a label."""

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import flint
import numpy as np

from welltempered.arithmetic.numbers import totient
from welltempered.arithmetic.pari import Gen, pari
from welltempered.errors import ComputationError, RequestError, TooLargeError
from welltempered.lattices.orders import Element, Order, hermite_basis
from welltempered.reading.typed import shown
from welltempered.rings.number_fields.names import quadratic, read_field, squarefree_part
from welltempered.rings.number_fields.polynomials import W, parse_polynomial, written

MAX_DEGREE = 8
MAX_DISCRIMINANT = 10**7


def field_named(text: str) -> "NumberField":
    """The field of any name that `read_field` takes, with the name's generator as w.

    >>> field_named("w^2 + 5").name, field_named("Q(sqrt(5))").polynomial_text
    ('Q(sqrt(-5))', 'w^2-w-1')
    """
    return _checked_field(read_field(text, "the ring", MAX_DEGREE).polynomial, f"the ring {shown(text)}")


def _checked_field(f: flint.fmpq_poly, name: str) -> "NumberField":
    if f.degree() < 2:
        raise RequestError(f"{name} is the field Q: give Z")
    if f.denom() != 1 or f[f.degree()] != 1:
        raise RequestError(f"{name} needs a monic polynomial with whole coefficients, so that w is an integer")
    if f.degree() > MAX_DEGREE:
        raise TooLargeError(f"{name} is too large: its degree is {f.degree()}, and the limit is {MAX_DEGREE}")
    if abs(f.numer().discriminant()) >= 10**30:
        raise TooLargeError(f"{name} is too large: the limit on the discriminant is {MAX_DISCRIMINANT}")
    return _field(tuple(int(c) for c in f.numer().coeffs()))


@cache
def _field(coefficients: tuple[int, ...]) -> "NumberField":
    return NumberField(flint.fmpq_poly(list(coefficients)))


def _from_pari(polynomial: Gen) -> flint.fmpq_poly:
    coefficients = pari().Vecrev(polynomial.lift())
    return flint.fmpq_poly([flint.fmpq(int(c.numerator()), int(c.denominator())) for c in coefficients])


def _shortness(a: Element) -> tuple[int, int, list[int]]:
    return sum(c * c for c in a), sum(c < 0 for c in a), [-c for c in a]


class NumberField:
    """Elements have coordinates in the triangular basis of the integers, which is 1, w, w^2, ... where that is one.

    >>> field = field_named("Q(sqrt(-23))")
    >>> field.text(field.order.times((0, 1), (0, 1))), field.class_number, field.signature
    ('w-6', 3, (0, 1))
    """

    def __init__(self, polynomial: flint.fmpq_poly) -> None:
        self.polynomial, self.polynomial_text, self.degree = polynomial, written(polynomial), polynomial.degree()
        self.name = self.polynomial_text
        if self.degree == 2 and quadratic(d := squarefree_part(int(polynomial.numer().discriminant()))) == polynomial:
            self.name = f"Q(sqrt({d}))"
        self.nf = pari().nfinit(pari()(self.polynomial_text))
        self.discriminant = int(self.nf[2])
        if abs(self.discriminant) > MAX_DISCRIMINANT:
            raise TooLargeError(
                f"the ring {self.name} is too large: its discriminant is {self.discriminant}, "
                f"and the limit is {MAX_DISCRIMINANT}"
            )
        self.signature = (int(self.nf[1][0]), int(self.nf[1][1]))
        self.unit_rank = sum(self.signature) - 1
        powers = flint.fmpq_mat([self._padded(_from_pari(a))[::-1] for a in self.nf.nf_get_zk()])
        numerators, denominator = powers.numer_denom()
        self._basis = flint.fmpq_mat([row[::-1] for row in hermite_basis(numerators.tolist())[::-1]]) / denominator
        self._inverse = self._basis.inv()
        self.basis = [flint.fmpq_poly(row) for row in self._basis.tolist()]
        roots = pari().polroots(self.nf.nf_get_pol(), precision=512)
        # The images of the basis, in a column for each embedding.
        self.complex_embeddings = np.array(
            [[complex(pari()(written(a)).subst("w", r)) for r in roots] for a in self.basis]
        )

    def _padded(self, a: flint.fmpq_poly) -> list[flint.fmpq]:
        return [a[i] for i in range(self.degree)]

    def element(self, a: "flint.fmpq_poly | int") -> Element:
        """The coordinates of a polynomial in w. A ValueError says that it is not an algebraic integer."""
        row = flint.fmpq_mat([self._padded(flint.fmpq_poly(a) % self.polynomial)]) * self._inverse
        coordinates, denominator = row.numer_denom()
        if denominator != 1:
            raise ValueError("it is not an algebraic integer")
        return tuple(int(c) for c in coordinates.entries())

    def _square_roots(self, text: str) -> dict[str, flint.fmpq_poly]:
        """The square roots in a text that lie in this field, if it is quadratic.

        That of the polynomial's discriminant is the polynomial's derivative.
        """
        numbers = {"i": -1} | {f"sqrt({n})": int(n) for n in re.findall(r"sqrt\((-?[0-9]{1,30})\)", text)}
        discriminant, roots = self.polynomial.numer().discriminant(), {}
        for name, number in numbers.items() if self.degree == 2 else ():
            if (square := number * discriminant) >= 0 and square.is_square():
                roots[name] = self.polynomial.derivative() * square.isqrt() / abs(discriminant)
        return roots

    def parse(self, text: str, variable: str = "w") -> Element:
        """The integer of the field that the text gives, as a polynomial in the variable or with square roots."""
        text = re.sub(r"(?:sqrt|√) ?(-?[0-9]+)", r"sqrt(\1)", text.lower()).replace("√", "sqrt")
        names = self._square_roots(text.replace(" ", "")) | {variable: W}
        return self.element(parse_polynomial(text, self.polynomial, names))

    def in_w(self, a: Sequence[int]) -> flint.fmpq_poly:
        """The element as a polynomial in w."""
        return flint.fmpq_poly((flint.fmpq_mat([[int(c) for c in a]]) * self._basis).entries())

    def text(self, a: Sequence[int]) -> str:
        """The element as it is printed."""
        return written(self.in_w(a))

    def to_pari(self, a: Sequence[int]) -> Gen:
        """The element as PARI's polynomial in w, modulo that of the field."""
        return pari()(f"Mod({self.text(a)}, {self.polynomial_text})")

    def from_pari(self, a: Gen) -> Element:
        """The coordinates of an integer of the field, from any of PARI's forms of it."""
        return self.element(_from_pari(pari().nfbasistoalg(self.nf, a)))

    @cached_property
    def automorphisms(self) -> list[np.ndarray]:
        """Each as the rows of the images of the basis."""
        images = sorted(map(_from_pari, pari().nfgaloisconj(self.nf)), key=lambda a: (a != W, self.element(a)))
        return [np.array([self.element(a(image)) for a in self.basis], np.int64) for image in images]

    @cached_property
    def order(self) -> Order:
        """The integers. They have a positive involution where the field is totally real or CM."""
        table = np.array([[self.element(a * b) for b in self.basis] for a in self.basis], np.int64)
        count, root = pari().nfrootsof1(self.nf)
        roots = {self.from_pari(pari().nfeltpow(self.nf, root, j)) for j in range(int(count))}
        units = tuple(sorted(roots, key=_shortness))
        traces = Order(table, units).trace_form
        for conjugation in self.automorphisms:
            form = traces @ conjugation.T
            minors = (flint.fmpz_mat(form[:k, :k].tolist()).det() for k in range(1, self.degree + 1))
            if (form == form.T).all() and all(minor > 0 for minor in minors):
                return Order(table, units, conjugation)
        return Order(table, units)

    @cached_property
    def bnf(self) -> Gen:
        """PARI's class group and units, proved without the Riemann hypothesis."""
        pari().setrand(1)
        found = pari().bnfinit(self.nf, 1)
        if pari().bnfcertify(found) != 1:
            raise ComputationError(f"PARI could not prove the class group of {self.name}")
        return found

    @cached_property
    def class_number(self) -> int:
        """The number of ideal classes."""
        return int(self.bnf.bnf_get_no())

    @property
    def regulator(self) -> float:
        """The covolume of the logarithms of the units."""
        return float(self.bnf.bnf_get_reg())

    @cached_property
    def fundamental_units(self) -> list[Element]:
        """A basis of the units modulo the roots of unity."""
        return [self.from_pari(unit) for unit in pari()("b -> b.fu")(self.bnf)]

    def unit_exponents(self, unit: Gen) -> list[int]:
        """The powers in a unit of the fundamental units, and then of a generator of the torsion."""
        return [int(e.lift()) for e in pari().bnfisunit(self.bnf, unit)]

    def _logarithms(self, a: Gen) -> np.ndarray:
        values = pari().nfeltembed(self.nf, a, precision=256 + 4 * len(str(a)))
        logarithms = np.array([float(abs(value).log()) for value in values])
        return logarithms - logarithms.mean()

    def is_totally_positive(self, a: Sequence[int]) -> bool:
        """Whether the element is positive at every real place."""
        return not self.signature[0] or all(sign > 0 for sign in pari().nfeltsign(self.nf, self.to_pari(a)))

    def simplest_associate(self, a: Element) -> Element:
        """The multiple by a unit with the smallest coordinates, among the totally positive ones if there are any."""
        near = [a]
        if self.unit_rank:
            number, units = self.to_pari(a), [self.to_pari(unit) for unit in self.fundamental_units]
            logarithms = np.array([self._logarithms(unit) for unit in units])
            centre = np.rint(np.linalg.lstsq(logarithms.T, -self._logarithms(number))[0]).astype(int).tolist()
            reach = 2 if self.unit_rank <= 3 else 1
            powers = [[u ** (e + j) for j in range(-reach, reach + 1)] for u, e in zip(units, centre, strict=True)]
            near = [self.from_pari(number * math.prod(choice)) for choice in itertools.product(*powers)]
        associates = sorted((self.order.times(b, u) for b in near for u in self.order.torsion_units), key=_shortness)
        return next(filter(self.is_totally_positive, associates), associates[0])

    @cached_property
    def reduced(self) -> tuple[Gen, Gen]:
        """The LMFDB's polynomial of the field, and the root of it to which labels refer: w itself where that is one."""
        own = self.nf.nf_get_pol()
        polynomial = pari().polredabs(own)
        if polynomial == own:
            return own, self.to_pari(self.element(W))
        roots = (self.element(_from_pari(root)) for root in pari().nfisisom(polynomial, own))
        return polynomial, self.to_pari(min(roots, key=_shortness))

    @cached_property
    def standard(self) -> "NumberField":
        """The same field in its one standard generator: that of Q(sqrt(d)), a root of unity, or the LMFDB's."""
        roots = int(pari().nfrootsof1(self.nf)[0])
        if self.degree == 2:
            polynomial = quadratic(squarefree_part(self.discriminant))
        elif totient(roots) == self.degree:
            polynomial = flint.fmpq_poly(flint.fmpz_poly.cyclotomic(roots // 2 if roots % 4 else roots))
        else:
            polynomial = _from_pari(self.reduced[0])
        return _checked_field(polynomial, f"the ring {self.name}")

    @cached_property
    def _root_powers(self) -> flint.fmpq_mat:
        return flint.fmpq_mat([self.from_pari(self.reduced[1] ** j) for j in range(self.degree)])

    def carried(self, a: Sequence[int], source: "NumberField") -> Element:
        """An element of the same field in another generator, under the isomorphism that keeps every ideal's label."""
        if source is not self:
            row = flint.fmpq_mat([[int(c) for c in a]]) * source._root_powers.inv() * self._root_powers
            a = [int(c.p) for c in row.entries()]
        return tuple(a)


@dataclass(frozen=True)
class Spelling:
    """How the elements of a field are typed: in the generator of the name that it was given."""

    field: NumberField
    typed: NumberField
    variable: str = "w"

    def parse(self, text: str) -> Element:
        """The element of the standard field that the text gives in the user's generator."""
        return self.field.carried(self.typed.parse(text, self.variable), self.typed)
