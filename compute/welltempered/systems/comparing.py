"""Whether two lists of values agree under some embedding: exactly, or modulo a prime above p."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import count, product
from math import inf, lcm
from typing import Any, NamedTuple

import flint

from welltempered.arithmetic.pari import Gen, pari
from welltempered.systems.hecke_fields import HeckeField, substituted
from welltempered.systems.written import ONE, Element, WrittenField, quotient, written_field

_MOST_RESIDUE_DEGREE = 120


class System(NamedTuple):
    """The texts of some eigenvalues with those of their field, as a key for what is remembered of a comparison.

    The second side of a comparison, called typed, lies in Q(y), so its order is 1.
    """

    order: int
    polynomial: str
    values: tuple[str, ...]
    characteristic: int = 0

    @property
    def field(self) -> WrittenField:
        """The field in which the texts of the eigenvalues are read."""
        return written_field(self.order, self.polynomial, self.characteristic)


class _Generated(NamedTuple):
    """The field that some values generate, by a sum of them with these weights."""

    weights: list[int]
    polynomial: flint.fmpq_poly
    values: list[flint.fmpq_poly]  # in that sum


@lru_cache(maxsize=1 << 10)
def _generated(typed: System) -> _Generated:
    field, values = typed.field, [quotient(text)[0] for text in typed.values]
    for base in count():
        weights = [base**i for i in range(len(values))]
        total, powers = sum(map(Element.__mul__, values, weights), 0 * ONE), [ONE]
        polynomial = field.minimal_polynomial(str(total))
        for _ in range(1, degree := polynomial.degree()):
            powers.append(field.reduced(powers[-1] * total))
        rows = [[a[0, j, 0] for a in powers + values] for j in range(field.degree)]
        solved, rank = flint.fmpq_mat(rows).rref()
        if rank == degree:
            columns = [flint.fmpq_poly([solved[j, degree + i] for j in range(degree)]) for i in range(len(values))]
            return _Generated(weights, polynomial, columns)
    raise AssertionError


def are_equal(stored: System, typed: System) -> bool:
    """Whether some embedding takes each stored value to the typed one.

    >>> typed = System(1, "y^2 + 11", ("-2 + y", "1"))
    >>> [are_equal(System(1, "y^2 - y + 3", values), typed) for values in [("-2*y - 1", "1"), ("2*y - 1", "1")]]
    [True, False]
    """
    if stored.characteristic:
        return False
    field = stored.field
    if any(field.mean(a) != typed.field.mean(b) for a, b in zip(stored.values, typed.values, strict=True)):
        return False
    own = _generated(typed)
    degree = own.polynomial.degree()
    if field.degree % degree:
        return False
    pairs = list(map(quotient, stored.values))
    below = next((bottom for _, bottom in pairs if bottom != ONE), ONE)
    tops = [top if bottom == below else field.reduced(top * below) for top, bottom in pairs]
    total = sum(map(Element.__mul__, tops, own.weights), 0 * ONE)
    # With the sum as total / below, these are its powers times below^degree.
    rising, falling = [ONE], [ONE]
    for _ in range(degree):
        rising.append(field.reduced(rising[-1] * total))
        falling.append(field.reduced(falling[-1] * below))
    powers = [field.reduced(a * b) for a, b in zip(rising, falling[::-1], strict=True)]

    def at(f: flint.fmpq_poly) -> Element:
        return sum((c * power for c, power in zip(f.coeffs(), powers, strict=False)), 0 * ONE)

    return at(own.polynomial) == 0 and all(
        at(f) == field.reduced(top * falling[-2]) for f, top in zip(own.values, tops, strict=True)
    )


@lru_cache(maxsize=1 << 14)
def _whole(text: str) -> tuple[list[flint.fmpz_poly], list[flint.fmpz_poly]]:
    """A numerator and a denominator over Z, each by its coefficients in z."""
    pair = quotient(text)
    scale, parts = lcm(*(int(c.q) for a in pair for c in a.coeffs())), []
    for a in pair:
        _, in_y, in_z = a.degrees()
        rows = [[0] * (in_y + 1) for _ in range(in_z + 1)]
        for (_, i, j), c in a.terms():
            rows[j][i] = int((c * scale).p)
        parts.append(list(map(flint.fmpz_poly, rows)))
    return parts[0], parts[1]


@lru_cache(maxsize=256)
def _polynomials(p: int, degree: int) -> Any:
    return flint.fq_default_poly_ctx(flint.fq_default_ctx(p, degree))


def _residue_degree(f: flint.fmpz_poly, p: int) -> int:
    return lcm(*(factor.degree() for factor, _ in flint.fmpz_mod_poly_ctx(p)(f).factor()[1]))


@lru_cache(maxsize=1 << 10)
def _meeting(typed: System, modulus: tuple[int, ...], p: int) -> tuple[Any, list[Any], list[list[Any]]] | None:
    """Polynomials over a finite field that holds both sides, the images of z in it, and those of the typed values.

    None where p divides a typed denominator, or that field is huge.
    """
    own, base = _whole(typed.polynomial)[0][0], flint.fmpz_poly(list(modulus))
    pairs = [(top[0] if top else flint.fmpz_poly(), bottom[0][0]) for top, bottom in map(_whole, typed.values)]
    degrees = _residue_degree(own, p), _residue_degree(base, p)
    if any(bottom % p == 0 for _, bottom in pairs) or lcm(*degrees) > max(_MOST_RESIDUE_DEGREE, degrees[1]):
        return None
    ring = _polynomials(p, lcm(*degrees))
    images = [[ring(top)(root) / int(bottom) for top, bottom in pairs] for root, _ in ring(own).roots()]
    # The typed side runs through all its conjugates, so one root of each factor will do.
    factors = flint.fmpz_mod_poly_ctx(p)(base).factor()[1]
    return ring, [ring([int(c) for c in f.coeffs()]).roots()[0][0] for f, _ in factors], images


def _in_own_order(stored: System, typed: System, p: int) -> bool | None:
    """Whether both are congruent at a prime of Z[y, z] above p, or None where a denominator vanishes at it."""
    if (meeting := _meeting(typed, stored.field.base.modulus, p)) is None:
        return None
    (ring, zs, images), is_open = meeting, False

    def reduced(by_z: list[flint.fmpz_poly], z: Any) -> Any:
        return sum((ring(c) * z**j for j, c in enumerate(by_z[1:], 1)), ring(by_z[0]) if by_z else ring(0))

    for z, image in ((z, image) for z in zs for image in images):
        common, denominators = reduced(_whole(stored.polynomial)[0], z), []
        for text, c in zip(stored.values, image, strict=True):
            top, bottom = (reduced(part, z) for part in _whole(text))
            if (common := common.gcd(top - bottom * c)).degree() < 1:
                break
            denominators.append(bottom)
        else:
            for bottom in denominators:
                while (shared := common.gcd(bottom)).degree() > 0:
                    common //= shared
            if common.degree() > 0:
                return True
            is_open = True
    return None if is_open else False


def _in_pari(a: Element) -> Gen:
    gp, (top, bottom) = pari(), _whole(str(a))
    terms = (gp.Polrev(list(map(int, c.coeffs())), "y") * gp("z") ** j for j, c in enumerate(top))
    return (sum(terms, gp(0)) / int(bottom[0][0])).simplify()


class _ResidueFields:
    """Those of a field at its primes above p, in an order that is maximal there."""

    def __init__(self, field: WrittenField, p: int) -> None:
        gp = pari()
        polynomial, self._z, self._y = HeckeField(field.base, _in_pari(field.polynomial)).absolute
        self._nf = gp.nfinit([polynomial, [p]], 4)
        self.ideals = [gp.nfmodprinit(self._nf, ideal) for ideal in gp.idealprimedec(self._nf, p)]
        self._numbers: dict[str, Gen] = {}

    def residue(self, text: str, ideal: Gen) -> Gen | None:
        """The image of a value in the residue field of one of the `ideals`. None where it has a pole there."""
        if text not in self._numbers:
            top, bottom = (substituted(_in_pari(a), self._z, self._y) for a in quotient(text))
            self._numbers[text] = pari().nfalgtobasis(self._nf, top / bottom)
        if self._numbers[text] != 0 and pari().idealval(self._nf, self._numbers[text], ideal[2]) < 0:
            return None
        return pari().nfmodpr(self._nf, self._numbers[text], ideal)


_residue_fields = lru_cache(maxsize=256)(_ResidueFields)


def _can_meet(pairs: Iterable[tuple[Gen | None, Gen | None]]) -> bool:
    """Whether two finite fields embed in a third so that the elements of each pair become equal."""
    gp, common = pari(), None
    for a, b in pairs:
        if a is None or b is None:
            return False
        # Its roots, over the first field, are the images of the second's generator that remain.
        common = gp.minpoly(gp.ffgen(b), "x") * a**0 if common is None else common
        written = gp.subst(gp("b -> b.pol")(b), gp.variable(gp("b -> b.mod")(b)), "x")
        if gp.poldegree(common := gp.gcd(common, written * a**0 - a), "x") < 1:
            return False
    return True


def _in_maximal_order(stored: System, typed: System, p: int) -> bool:
    """Whether both are congruent at a prime above p. Each field is reduced apart, as a compositum would be large."""
    first, second = _residue_fields(stored.field, p), _residue_fields(typed.field, p)
    texts = list(zip(stored.values, typed.values, strict=True))
    return any(
        _can_meet((first.residue(a, own), second.residue(b, other)) for a, b in texts)
        for own, other in product(first.ideals, second.ideals)
    )


def are_congruent(stored: System, typed: System, p: int, most_degree: float = inf) -> bool | None:
    """Whether one prime above p divides all the differences.

    Where p divides a denominator, PARI makes the order maximal there. Past `most_degree` the answer is then None.

    >>> stored = System(1, "y^2 - y - 1", ("y", "2*y - 1"))
    >>> [are_congruent(stored, System(1, "y", values), 11) for values in [("4", "7"), ("8", "4"), ("4", "4")]]
    [True, True, False]
    """
    if stored.characteristic not in (0, p):
        return False
    found = _in_own_order(stored, typed, p)
    if found is not None or stored.characteristic or stored.field.degree * typed.field.degree > most_degree:
        return found
    return _in_maximal_order(stored, typed, p)
