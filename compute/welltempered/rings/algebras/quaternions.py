"""The quaternion algebras (a,b) over Q, where i^2 = a, j^2 = b and k = ij = -ji, each with one maximal order.

An algebra is determined by its discriminant, and so are its name and its order here.
"""

import itertools
import math
import re
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np

from welltempered.arithmetic.numbers import is_squarefree, prime_factors
from welltempered.arithmetic.pari import pari
from welltempered.errors import ComputationError, RequestError, TooLargeError
from welltempered.lattices.orders import Order, basis_from_one, in_basis
from welltempered.rings.algebras.algebra import Algebra, with_unitary_units

MAX_DISCRIMINANT = 10**6
MAX_DIGITS = 18


def _discriminant(a: int, b: int) -> int:
    return math.prod(p for p in {2, *prime_factors(abs(a)), *prime_factors(abs(b))} if pari().hilbert(a, b, p) == -1)


def symbol_of(discriminant: int) -> tuple[int, int]:
    """The coprime squarefree a and b with the least |ab|, then the least |a|, and then negative where they can be.

    >>> [symbol_of(discriminant) for discriminant in (2, 6, 11, 14, 37)]
    [(-1, -1), (-1, 3), (-1, -11), (-1, 7), (-2, -37)]
    """
    odd = discriminant // math.gcd(discriminant, 2)
    for size in filter(is_squarefree, itertools.count(odd, odd)):
        for a in (int(a) for a in pari().divisors(size) if a * a <= size):
            for s, t in itertools.product((-1, 1), repeat=2):
                if _discriminant(s * a, t * size // a) == discriminant:
                    return s * a, t * size // a
    raise AssertionError


def _standard_order(a: int, b: int) -> Order:
    """Z + Zi + Zj + Zk."""
    table = np.zeros((4, 4, 4), object)
    for s, t in itertools.product(range(4), repeat=2):
        table[s, t, s ^ t] = (-1) ** (s >> 1 & t) * a ** (s & t & 1) * b ** ((s & t) >> 1)
    return Order(table, ((1, 0, 0, 0), (-1, 0, 0, 0)))


def maximal_order(a: int, b: int, index: int) -> np.ndarray:
    """The basis, times `index`, of a maximal order in which the standard one has that index.

    PARI makes random choices among such orders. At each prime there are at most two, and a small element that
    normalises the standard order there exchanges them. The one with the least Hermite basis is taken.
    """
    gp, standard = pari(), _standard_order(a, b)
    algebra = gp.alginit(gp.nfinit(gp("y")), [a, b])
    pairs = ((gp.algbasistoalg(algebra, column) * index).liftall() for column in gp.matid(4))
    found = np.array([[int(gp.polcoef(c, t, "x").simplify()) for c in pair for t in (0, 1)] for pair in pairs], object)
    # PARI writes an element as c + j d, and j i = -k.
    found[:, 3] *= -1
    identity, parts = np.eye(4, dtype=object), []
    for p in prime_factors(index):
        power, options = math.gcd(index, p ** index.bit_length()), []
        for g in itertools.product((0, 1), repeat=4):
            if any(g):
                conjugate = (g[0], *(-c for c in g[1:]))
                norm, moved = standard.times(g, conjugate)[0], found @ standard.left(g) @ standard.right(conjugate)
                # The conjugate order is `moved / norm`, and only its completion at p is kept.
                local = math.gcd(norm, p ** norm.bit_length())
                rows = basis_from_one(np.vstack([moved * (index // power), identity * index * local]))
                if math.prod(rows.diagonal()) * power == (index * local) ** 4:
                    options.append((rows // local).tolist())
        parts += min(options)
    return basis_from_one(np.array(parts, object))


def _standard_index(discriminant: int) -> int:
    """The index in a maximal order of the one that 1, i, j and ij span."""
    a, b = symbol_of(discriminant)
    return 4 * abs(a * b) // discriminant


def order_basis(discriminant: int) -> list[list[Fraction]]:
    """The basis over Z of the algebra's maximal order, as rows of coordinates in 1, i, j and ij."""
    index = _standard_index(discriminant)
    return [[Fraction(int(c), index) for c in row] for row in maximal_order(*symbol_of(discriminant), index)]


@cache
def quaternion_algebra(discriminant: int) -> Algebra:
    """The involution is conjugation if the algebra is definite, and else x -> m^-1 conj(x) m for an m with m^2 < 0.

    >>> hurwitz = quaternion_algebra(2)
    >>> hurwitz.name, len(hurwitz.order.torsion_units), hurwitz.vcd(2)
    ('(-1,-1)', 24, 4)
    """
    a, b = symbol_of(discriminant)
    index, standard = _standard_index(discriminant), _standard_order(a, b)
    basis = maximal_order(a, b, index)
    table = in_basis(np.array([basis @ standard.left(x) for x in basis]), basis * index)
    signs = [1, -1, -1, -1] if max(a, b) < 0 else [1, *(1 if square > 0 else -1 for square in (a, b, -a * b))]
    involution = in_basis(basis * np.array(signs) * index, basis)
    common = math.gcd(index, *involution.ravel().tolist())
    order = with_unitary_units(table, involution // common, index // common)
    algebra = Algebra(f"({a},{b})", order, 2, tuple(prime_factors(discriminant)))
    if replace(algebra, ramified=()).discriminant != discriminant:
        raise ComputationError(f"the order of {algebra.name} is not maximal")
    return algebra


@cache
def quaternions_named(text: str) -> Algebra:
    """The quaternion algebra over Q that is named as `(a,b)` or as `disc=D`."""
    text = re.sub(r"(?i) ?(over|/) ?qq?$", "", text)
    if re.fullmatch(r"m?[0-9]+_m?[0-9]+", text):  # as it stands in a label
        text = f"({text.replace('m', '-').replace('_', ',')})"
    found = re.fullmatch(r"\(([-+]?[0-9]+),([-+]?[0-9]+)\)|disc=([0-9]+)", text.replace(" ", "").lower())
    if not found:
        raise RequestError(
            f"{text[:60]!r} is not a quaternion algebra: give two whole numbers, as in (-1,7), or disc=14"
        )
    if any(len(part.lstrip("+-")) > MAX_DIGITS for part in found.groups("")):
        raise TooLargeError(f"{text[:60]!r} is too large: its numbers may have up to {MAX_DIGITS} digits")
    if found[3]:
        if not is_squarefree(discriminant := int(found[3])):
            raise RequestError(f"{text} is not the discriminant of a quaternion algebra: give a squarefree number")
    elif int(found[1]) and int(found[2]):
        discriminant = _discriminant(int(found[1]), int(found[2]))
    else:
        raise RequestError(f"{text} is not a quaternion algebra: give two numbers other than 0, as in (-1,7)")
    if discriminant == 1:
        raise RequestError(
            f"the algebra {text} is split: it is the 2 by 2 matrices over Q, and not a division algebra; "
            "give the ring Z with twice the rank"
        )
    if discriminant > MAX_DISCRIMINANT:
        raise TooLargeError(f"{text} has the discriminant {discriminant}: the limit is {MAX_DISCRIMINANT}")
    return quaternion_algebra(discriminant)
