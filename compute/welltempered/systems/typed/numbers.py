"""Typed expressions as elements of one number field, which grows as roots are met."""

from collections.abc import Iterable, Mapping
from copy import copy

import flint

from welltempered.arithmetic.numbers import totient
from welltempered.errors import RequestError, TooLargeError
from welltempered.reading.expressions import MINUS, Node, children, expression, free_names
from welltempered.reading.typed import shown
from welltempered.systems.written import ONE, RING, Element, X, Y, Z, by_power, embedded, in_one_variable, root_place

MOST_DEGREE = 48
BITS = 1024
_MOST_ALGEBRA, _MOST_HEIGHT, _MOST_IN_X = 200, 20_000, 2000

Names = Mapping[str, Element]


def _in_y(f: flint.fmpq_poly) -> Element:
    return RING.from_dict({(0, j, 0): c for j, c in enumerate(f.coeffs())})


class Numbers:
    """Q(y) within the complex numbers. An element is a polynomial in y, and stays valid only until the next root.

    >>> numbers = Numbers()
    >>> numbers.prepare(nodes := [expression("zeta3"), expression("(sqrt(-3) - 1)/2")])
    >>> numbers.degree, numbers.value(nodes[0]) == numbers.value(nodes[1])
    (2, True)
    """

    def __init__(self) -> None:
        self.polynomial, self.root = Y, flint.acb(0)
        self._roots: dict[object, Element] = {}  # by the node that stands for it, or by its name
        self.moduli: set[int] = set()  # of the integers that were typed as Mod(a, m)

    @property
    def degree(self) -> int:
        return int(self.polynomial.degrees()[1])

    def knows(self, name: str) -> bool:
        return name in self._roots

    def complex(self, a: Element) -> flint.acb:
        with flint.ctx.workprec(BITS):
            return embedded(a, self.root, self.root)

    def times(self, a: Element, b: Element) -> Element:
        product = a * b % self.polynomial
        if product.degrees()[0] > _MOST_IN_X or any(c.height_bits() > _MOST_HEIGHT for c in product.coeffs()):
            raise TooLargeError("a value is too large")
        return product

    def power(self, a: Element, exponent: int) -> Element:
        value = ONE
        for bit in bin(exponent)[2:]:
            value = self.times(value, value)
            value = self.times(value, a) if bit == "1" else value
        return value

    def inverse(self, a: Element) -> Element:
        if a.degrees()[0] > 0 or a == 0:
            raise RequestError("a value divides by 0" if a == 0 else "only a number can divide")
        common, inverse, _ = in_one_variable(a).xgcd(in_one_variable(self.polynomial))
        return _in_y(inverse / common[0])

    def _adjoin(self, key: object, h: Element, root: flint.acb) -> Element:
        """A root of a monic polynomial in X without repeated ones. Returns the old y in terms of the new."""
        size = self.degree * int(h.degrees()[0])
        if size > _MOST_ALGEBRA:
            raise TooLargeError(f"the values are too large: their field may have a degree up to {MOST_DEGREE}")
        basis = [(i, j, 0) for i in range(h.degrees()[0]) for j in range(self.degree)]

        def columns(elements: list[Element]) -> flint.fmpq_mat:
            return flint.fmpq_mat([[a[powers] for powers in basis] for a in elements]).transpose()

        for shift in range(1, 12):
            powers = [ONE]
            for _ in range(size):
                powers.append(powers[-1] * (X + shift * Y) % h % self.polynomial)
            if (matrix := columns(powers[:-1])).rank() == size:
                break
        else:
            raise RequestError("a polynomial that defines a letter has a repeated root")
        top, old = matrix.solve(columns([powers[-1], Y % self.polynomial])).transpose().tolist()
        with flint.ctx.workprec(BITS):
            point = root + shift * self.root
            factors = [f / f[f.degree()] for f, _ in flint.fmpq_poly([-c for c in top] + [1]).factor()[1]]
            f = min(factors, key=lambda f: abs(flint.acb_poly(f)(point)).mid())
            scale = f.denom()  # makes y an algebraic integer
            self.root = point * scale
        if f.degree() > MOST_DEGREE:
            raise TooLargeError(f"the values are too large: their field may have a degree up to {MOST_DEGREE}")
        self.polynomial = _in_y(f).compose(X, Y / scale, Z) * scale ** f.degree()
        image = _in_y(flint.fmpq_poly(old) % f).compose(X, Y / scale, Z) % self.polynomial
        self._roots = {name: a.compose(X, image, Z) % self.polynomial for name, a in self._roots.items()}
        self._roots[key] = (Y / scale - shift * image) % self.polynomial
        return image

    def _adjoin_any(self, key: object, h: Element) -> None:
        """The root with the largest real part, and then the largest imaginary part."""
        coefficients = by_power(h, X)
        if len(coefficients) < 2:
            raise RequestError("a polynomial that defines a letter is constant")
        h = self.times(h, self.inverse(coefficients[-1]))
        if h.degrees()[1] <= 0 and [e for _, e in h.factor()[1]] != [1]:
            raise RequestError(f"the polynomial {shown(str(h).replace('X', 'x'))} is reducible, so it names no number")
        if h.degrees()[0] * self.degree > _MOST_ALGEBRA or h.discriminant("X") % self.polynomial == 0:
            raise RequestError("a polynomial that defines a letter is too large, or has a repeated root")
        with flint.ctx.workprec(BITS):
            own = flint.acb_poly([self.complex(c).mid() for c in by_power(h, X)])
            roots = own.roots(tol=flint.arb(2) ** (-BITS // 2), maxprec=8 * BITS)
        self._adjoin(key, h, max(roots, key=root_place))

    def with_root_of_unity(self, order: int) -> tuple["Numbers", Element, Element]:
        """A larger field, with the y of this one and exp(2 pi i / order) in it."""
        larger = copy(self)
        return larger, larger._adjoin_zeta("zeta", order), larger._roots["zeta"]

    def _adjoin_zeta(self, key: object, order: int) -> Element:
        if not 0 < order <= 1000 or totient(order) > MOST_DEGREE:
            raise TooLargeError(f"a root of unity needs an order from 1, and a degree up to {MOST_DEGREE}")
        h = RING.from_dict({(j, 0, 0): c for j, c in enumerate(flint.fmpz_poly.cyclotomic(order).coeffs())})
        with flint.ctx.workprec(BITS):
            return self._adjoin(key, h, flint.acb(flint.fmpq(2, order)).exp_pi_i())

    def _integer(self, node: Node) -> int:
        value = self.value(node)
        if not value.is_constant() or value[0, 0, 0].q != 1:
            raise RequestError("the order of a root of unity, or a modulus without a variable, is not a whole number")
        return int(value[0, 0, 0].p)

    def prepare(self, nodes: Iterable[Node]) -> None:
        """Adjoins all the roots in these."""
        for node in nodes:
            self.prepare(children(node))
            key = node if node[0] != "mod" else ("root", node[2])
            if node[0] not in ("sqrt", "zeta", "mod") or key in self._roots:
                continue
            if node[0] == "zeta":
                self._adjoin_zeta(key, self._integer(node[1]))
            elif node[0] == "sqrt":
                self._adjoin_square_root(key, self.value(node[1]))
            elif len(names := free_names(node[2])) > 1:
                raise RequestError(f"the modulus of a Mod has the variables {' and '.join(sorted(names)[:4])}")
            elif names:
                self._adjoin_any(key, self.value(node[2], {names.pop(): X}))
            else:
                self.moduli.add(self._integer(node[2]))

    def _adjoin_square_root(self, key: object, square: Element) -> None:
        """That of a negative number lies above the real axis."""
        if square == 0:
            self._roots[key] = square
            return
        with flint.ctx.workprec(BITS):
            size = self.complex(square)
            is_negative = size.real < 0 and size.imag.contains(0)
            self._adjoin(key, X**2 - square, (-size).sqrt() * flint.acb(0, 1) if is_negative else size.sqrt())

    def define(self, typed: str, letter: str | None = None) -> None:
        """From `a^2 - a + 3`, `a^2 = -11` or `w = (1 + sqrt(-11))/2`. With `letter`, that stands for its variable."""
        left, _, right = typed.replace("==", "=").partition("=")
        node = ("+", expression(left), ("*", MINUS, expression(right or "0")))
        names = sorted(name for name in free_names(node) if not self.knows(name))
        if len(names) != 1:
            raise RequestError(
                f"{shown(typed)} must define one letter, as a^2 - a + 3 = 0 and w = (1 + sqrt(-11))/2 do"
            )
        self.prepare([node])
        self._adjoin_any(letter or names[0], self.value(node, {names[0]: X}))

    def value(self, node: Node, names: Names | None = None) -> Element:
        """Of a node that is prepared. `names` may give a letter the value X."""
        kind, names = node[0], names or {}
        if kind == "number":
            return ONE * node[1]
        if kind == "name":
            if node[1] not in names and not self.knows(node[1]):
                raise RequestError(
                    f"{shown(node[1])} is not known: say what it stands for, as in 'where a^2 - a + 3 = 0'"
                )
            return names[node[1]] if node[1] in names else self._roots[node[1]]
        if kind == "mod":
            bound = {name: self._roots["root", node[2]] for name in free_names(node[2])}
            return self.value(node[1], {**names, **bound})
        if kind in ("sqrt", "zeta"):
            return self._roots[node]
        first, *others = (self.value(each, names) for each in children(node))
        for other in others:
            first = first + other if kind == "+" else self.times(first, other)
        return self.inverse(first) if kind == "/" else self.power(first, node[2]) if kind == "^" else first
