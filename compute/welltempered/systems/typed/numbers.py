"""Typed expressions as elements of one number field, which grows as roots are met.

Everything typed is bounded here, by sizes and never by a clock, so that no later step meets a value too large for it.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from copy import copy
from functools import lru_cache, reduce
from typing import Any

import flint

from welltempered.arithmetic.numbers import totient
from welltempered.errors import RequestError, TooLargeError
from welltempered.reading.expressions import Node, difference, expression, free_names
from welltempered.reading.typed import shown
from welltempered.systems.embeddings import simple_roots
from welltempered.systems.written import ONE, RING, Element, X, Y, Z, by_power, embedded, in_one_variable, root_place

MOST_DEGREE = 48
BITS = 1024  # the precision of the field's place in the complex numbers
_MOST_ALGEBRA = 2 * MOST_DEGREE  # the degree of a ring that a root generates, before one of its factors is chosen
_MOST_IN_X = 2000
_MOST_ROOTS = 200
_MOST_HEIGHT = 20_000  # bits of a rational coefficient
_MOST_SIZE = 48_000  # the same times the degree of the field
_MOST_ROOT_SIZE = 12_000  # the same for a polynomial whose root is adjoined, times the degree of the result
_MOST_CONJUGATES = 12_000  # bits of the product of a value's conjugates, which its minimal polynomial has
_MOST_WORK = 300_000_000  # bits that all products have together
_MOST_SHIFT = 12

Names = Mapping[str, Element]


def _in_y(f: flint.fmpq_poly) -> Element:
    return RING.from_dict({(0, j, 0): c for j, c in enumerate(f.coeffs())})


def _height(a: Element) -> int:
    return max((c.height_bits() for c in a.coeffs()), default=0)


@lru_cache(maxsize=16)
def _conjugates(polynomial: str, bits: int) -> list[flint.acb]:
    with flint.ctx.workprec(bits):
        roots: Any = in_one_variable(Element(polynomial, RING)).complex_roots()  # FLINT's stubs omit multiplicities
    return [root for root, _ in roots]


def _too_large_a_field() -> TooLargeError:
    return TooLargeError(f"the values are too large: their field may have a degree up to {MOST_DEGREE}")


class Numbers:
    """Q(y) within the complex numbers. An element is a polynomial in y, and stays valid only until the next root.

    >>> numbers = Numbers()
    >>> numbers.prepare(nodes := [expression("zeta3"), expression("(sqrt(-3) - 1)/2")])
    >>> numbers.degree, numbers.value(nodes[0]) == numbers.value(nodes[1])
    (2, True)
    """

    def __init__(self) -> None:
        self.polynomial, self.root = Y, flint.acb(0)
        self.degree = 1
        self.moduli: set[int] = set()  # of the integers that were typed as Mod(a, m)
        self._roots: dict[Hashable, Element] = {}  # by the node that stands for it, or by its name
        self._powers: dict[tuple[int, int], Element] = {}
        self._work = 0

    def knows(self, name: str) -> bool:
        """Whether a letter has been defined."""
        return name in self._roots

    def complex(self, a: Element) -> flint.acb:
        """The complex value of an element."""
        with flint.ctx.workprec(BITS):
            return embedded(a, self.root, self.root)

    def _spend(self, bits: int) -> None:
        self._work += bits
        if self._work > _MOST_WORK:
            raise TooLargeError("the values are too large together: give fewer of them, or multiply them out")

    def _bounded(self, a: Element) -> Element:
        height = _height(a)
        most = _MOST_HEIGHT if a.degrees()[1] <= 0 else min(_MOST_HEIGHT, _MOST_SIZE // self.degree)
        if height > most:
            raise TooLargeError(f"a value is too large: here a coefficient may have about {most * 3 // 10} digits")
        if a.degrees()[0] > _MOST_IN_X:
            raise TooLargeError(f"a value is too large: a power of its variable may be {_MOST_IN_X}")
        self._spend(len(a) * (height + 256))
        return a

    def times(self, a: Element, b: Element) -> Element:
        """The product of two elements, or of two polynomials in X."""
        self._spend(len(a) * len(b) * 64)
        return self._bounded(a * b % self.polynomial)

    def check_conjugates(self, a: Element) -> None:
        """Refuses an irrational value whose minimal polynomial would be huge. The growth of its powers tells."""
        if self.degree <= 2 or a.is_constant():
            return
        most, power = _MOST_CONJUGATES // self.degree, a
        for exponent in (2, 4):
            power = power * power % self.polynomial
            if _height(power) > _height(a) + _height(self.polynomial) + exponent * most:
                digits = most * 3 // 10
                raise TooLargeError(f"a value is too large: in degree {self.degree} it may have about {digits} digits")

    def mean_square(self, a: Element, minimal: flint.fmpq_poly) -> flint.fmpq | None:
        """The mean of |a|^2 over the conjugates of a number with this minimal polynomial; None unless it is rational.

        The roots of the field's polynomial serve all values, and lie further apart than a value's conjugates may.
        """
        scale = minimal.numer().leading_coefficient() ** 2
        bits, total = 256, flint.arb(0, 1)
        while not total.rad() < flint.arb(2) ** -64:
            with flint.ctx.workprec(bits):
                own = flint.acb_poly(in_one_variable(a))
                squares = (abs(own(y)) ** 2 for y in _conjugates(str(self.polynomial), bits))
                total = sum(squares, flint.arb(0)) * scale * minimal.degree() / self.degree
            bits *= 2
        found = total.unique_fmpz()
        return None if found is None else flint.fmpq(found, scale * minimal.degree())

    def power(self, a: Element, exponent: int) -> Element:
        """A power with an exponent from 0."""
        value = ONE
        for bit in bin(exponent)[2:]:
            value = self.times(value, value)
            if bit == "1":
                value = self.times(value, a)
        return value

    def inverse(self, a: Element) -> Element:
        """The element 1/a."""
        if a == 0:
            raise RequestError("a value divides by 0")
        if a.degrees()[0] > 0:
            raise RequestError("only a number can divide")
        if a.is_constant():
            return ONE / a[0, 0, 0]
        if _height(a) * self.degree**2 > 4 * _MOST_SIZE:  # the inverse is longer by a factor of the degree
            raise TooLargeError("a value is too large: it divides by a long number of a large field")
        common, inverse, _ = in_one_variable(a).xgcd(in_one_variable(self.polynomial))
        self._spend(self.degree**3 * _height(a))
        return self._bounded(_in_y(inverse / common[0]))

    def _check_root(self, h: Element) -> None:
        """Refuses a polynomial in X whose root would cost too much."""
        size = self.degree * int(h.degrees()[0])
        if size > _MOST_ALGEBRA or len(self._roots) > _MOST_ROOTS:
            raise _too_large_a_field()
        bits = size * max(_height(h), _height(self.polynomial))
        if bits > _MOST_ROOT_SIZE:
            raise TooLargeError("the values are too large: the polynomial of their field has too long coefficients")
        self._spend(size**3 * 100 + size**2 * bits)

    def _generator(self, h: Element) -> tuple[int, flint.fmpq_poly, flint.fmpq_poly]:
        """An s for which t = X + s y generates the ring modulo h, the polynomial of t, and y as a polynomial in t."""
        if self.degree == 1:
            return 0, in_one_variable(h), in_one_variable(Y % self.polynomial)
        basis = [(i, j, 0) for i in range(h.degrees()[0]) for j in range(self.degree)]

        def columns(elements: list[Element]) -> flint.fmpq_mat:
            return flint.fmpq_mat([[a[powers] for powers in basis] for a in elements]).transpose()

        for shift in range(1, _MOST_SHIFT):
            powers = [ONE]
            for _ in basis:
                powers.append(powers[-1] * (X + shift * Y) % h % self.polynomial)
            try:
                top, old = columns(powers[:-1]).solve(columns([powers[-1], Y])).transpose().tolist()
            except ZeroDivisionError:
                continue
            return shift, flint.fmpq_poly([-c for c in top] + [1]), flint.fmpq_poly(old)
        raise RequestError("a polynomial that defines a letter has a repeated root")

    def _adjoin(self, key: Hashable, h: Element, root: flint.acb) -> Element:
        """Adjoins a root of a monic polynomial in X without repeated ones. Returns the old y in terms of the new."""
        shift, whole, old = self._generator(h)
        with flint.ctx.workprec(BITS):
            point = root + shift * self.root
            factors = [f / f[f.degree()] for f, _ in whole.factor()[1]]
            f = min(factors, key=lambda f: abs(flint.acb_poly(f)(point)).mid())
            if f.degree() > MOST_DEGREE:
                raise _too_large_a_field()
            scale = f.denom()  # makes y an algebraic integer
            self.root = point * scale
        self.polynomial, self.degree = _in_y(f).compose(X, Y / scale, Z) * scale ** f.degree(), f.degree()
        if _height(self.polynomial) * self.degree > _MOST_SIZE:
            raise TooLargeError("the values are too large: the polynomial of their field has too long coefficients")
        image = self._bounded(_in_y(old % f).compose(X, Y / scale, Z) % self.polynomial)
        self._roots = {name: self.substituted(a, image) for name, a in self._roots.items()}
        self._roots[key] = (Y / scale - shift * image) % self.polynomial
        self._powers = {}
        return image

    def substituted(self, a: Element, image: Element) -> Element:
        """An element of a smaller field, whose y is `image` in this one."""
        return reduce(lambda value, c: self.times(value, image) + c, reversed(by_power(a, Y)))

    def _adjoin_any(self, key: Hashable, h: Element) -> None:
        """Adjoins the root of a polynomial in X with the largest real part, and then the largest imaginary part."""
        coefficients = by_power(h, X)
        if len(coefficients) < 2:
            raise RequestError("a polynomial that defines a letter is constant")
        h = self.times(h, self.inverse(coefficients[-1]))
        self._check_root(h)
        if h.degrees()[1] <= 0:
            if [power for _, power in h.factor()[1]] != [1]:
                text = shown(str(h).replace("X", "x"))
                raise RequestError(f"the polynomial {text} is reducible, so it names no number")
            if h.degrees()[0] > MOST_DEGREE:
                raise _too_large_a_field()
        with flint.ctx.workprec(BITS):
            own = flint.acb_poly([self.complex(c).mid() for c in by_power(h, X)])
            try:
                roots = simple_roots(own, BITS // 2, 2 * BITS)
            except ValueError:
                raise RequestError("a polynomial that defines a letter has repeated or very close roots") from None
        self._adjoin(key, h, max(roots, key=root_place))

    def with_root_of_unity(self, order: int) -> tuple["Numbers", Element, Element]:
        """A larger field, with the y of this one and exp(2 pi i / order) in it."""
        larger = copy(self)
        larger._roots, larger._work = {}, 0
        return larger, larger._adjoin_zeta("zeta", order), larger._roots["zeta"]

    def _adjoin_zeta(self, key: Hashable, order: int) -> Element:
        if not 0 < order <= 1000 or totient(order) > MOST_DEGREE:
            raise TooLargeError(f"a root of unity needs an order from 1, and a degree up to {MOST_DEGREE}")
        h = RING.from_dict({(j, 0, 0): c for j, c in enumerate(flint.fmpz_poly.cyclotomic(order).coeffs())})
        self._check_root(h)
        with flint.ctx.workprec(BITS):
            return self._adjoin(key, h, flint.acb(flint.fmpq(2, order)).exp_pi_i())

    def _adjoin_square_root(self, key: Hashable, square: Element) -> None:
        """The root of a negative number lies above the real axis, and any other to the right of the imaginary one."""
        if square == 0:
            self._roots[key] = square
            return
        if square.is_constant() and self._reuses_square_root(key, square[0, 0, 0]):
            return
        self._check_root(X**2 - square)
        with flint.ctx.workprec(BITS):
            size = self.complex(square)
            is_negative = size.real < 0 and size.imag.contains(0)
            self._adjoin(key, X**2 - square, (-size).sqrt() * flint.acb(0, 1) if is_negative else size.sqrt())
        if square.is_constant():
            self._roots[square[0, 0, 0]] = self._roots[key]

    def _reuses_square_root(self, key: Hashable, square: flint.fmpq) -> bool:
        """Takes sqrt(-44) as twice a known sqrt(-11). Adjoining it again would lengthen the field's polynomial."""
        for known, root in [(flint.fmpq(1), ONE), *self._roots.items()]:
            if isinstance(known, flint.fmpq) and (ratio := square / known).p.is_square() and ratio.q.is_square():
                self._roots[key] = root * flint.fmpq(ratio.p.isqrt(), ratio.q.isqrt())
                return True
        return False

    def _integer(self, node: Node) -> int:
        value = self.value(node)
        if not value.is_constant() or value[0, 0, 0].q != 1:
            raise RequestError("the order of a root of unity, or a modulus without a variable, is not a whole number")
        return int(value[0, 0, 0].p)

    def _prepare_modulus(self, modulus: Node) -> None:
        names = sorted(free_names(modulus))
        if len(names) > 1:
            raise RequestError(f"the modulus of a Mod has the variables {' and '.join(names[:4])}")
        if names:
            self._adjoin_any(modulus, self.value(modulus, {names[0]: X}))
        else:
            self.moduli.add(self._integer(modulus))

    def prepare(self, nodes: Iterable[Node]) -> None:
        """Adjoins all the roots in these expressions."""
        for node in nodes:
            self.prepare(node.operands)
            if node.kind == "mod" and node.operands[1] not in self._roots:
                self._prepare_modulus(node.operands[1])
            elif node.kind == "zeta" and node not in self._roots:
                self._adjoin_zeta(node, self._integer(node.operands[0]))
            elif node.kind == "sqrt" and node not in self._roots:
                self._adjoin_square_root(node, self.value(node.operands[0]))

    def define(self, typed: str, letter: str | None = None) -> None:
        """Defines a letter by `a^2 - a + 3`, `a^2 = -11` or `w = (1 + sqrt(-11))/2`; or `letter`, in its place."""
        left, _, right = typed.replace("==", "=").partition("=")
        node = difference(expression(left), expression(right or "0"))
        names = sorted(name for name in free_names(node) if not self.knows(name))
        if len(names) != 1:
            raise RequestError(
                f"{shown(typed)} must define one letter, as a^2 - a + 3 = 0 and w = (1 + sqrt(-11))/2 do"
            )
        self.prepare([node])
        self._adjoin_any(letter or names[0], self.value(node, {names[0]: X}))

    def _letter(self, name: str, names: Names) -> Element:
        if name in names:
            return names[name]
        if not self.knows(name):
            raise RequestError(f"{shown(name)} is not known: say what it stands for, as in 'where a^2 - a + 3 = 0'")
        return self._roots[name]

    def _power_of(self, node: Node, names: Names) -> Element:
        """The same few powers of a letter stand in every value of a list."""
        base = self.value(node.operands[0], names)
        if node.operands[0].kind != "name":
            return self.power(base, node.number)
        key = id(base), node.number  # the value of a letter is kept until the next root
        if key not in self._powers:
            self._powers[key] = self.power(base, node.number)
        return self._powers[key]

    def value(self, node: Node, names: Names | None = None) -> Element:
        """The value of an expression that is prepared. `names` may give a letter the value X."""
        names = names or {}
        match node.kind:
            case "number":
                return ONE * node.number
            case "name":
                return self._letter(node.name, names)
            case "sqrt" | "zeta":
                return self._roots[node]
            case "mod":
                value, modulus = node.operands
                return self.value(value, {**names, **{name: self._roots[modulus] for name in free_names(modulus)}})
            case "sum":
                return self._sum(self.value(each, names) for each in node.operands)
            case "product":
                return reduce(self.times, (self.value(each, names) for each in node.operands))
            case "inverse":
                return self.inverse(self.value(node.operands[0], names))
            case "power":
                return self._power_of(node, names)

    def _sum(self, terms: Iterable[Element]) -> Element:
        """A long sum is checked on its way, since denominators multiply."""
        total = 0 * ONE
        for count, term in enumerate(terms, 1):
            total += term
            if count % 64 == 0:
                self._bounded(total)
        return self._bounded(total)


def numbers_for(nodes: Sequence[Node], definitions: Sequence[str], variable: str | None = None) -> Numbers:
    """The field of some expressions, which may be polynomials in `variable`, with the letters that are defined.

    Sage names a field by a polynomial in x, whatever its generator is called, so one unknown letter may differ.
    """
    numbers = Numbers()
    used = set().union(*map(free_names, nodes)) - {variable}
    for definition in definitions:
        numbers.define(definition, next(iter(used)) if len(definitions) == len(used) == 1 else None)
    numbers.prepare(nodes)
    return numbers
