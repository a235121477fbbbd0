"""A maximal order of a quaternion algebra over a totally real field, with its splittings and left ideals."""

import hashlib
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import flint
import numpy as np

from welltempered.arithmetic.pari import Gen, pari
from welltempered.lattices.orders import Element, Order
from welltempered.linalg.matrices import from_flint, to_flint
from welltempered.rings.field_quaternions.names import Ramification, symbol_of
from welltempered.rings.number_fields.ideals import Ideal
from welltempered.rings.number_fields.residues import LocalRing, local_ring


def _integers(vector: Gen) -> list[int]:
    return list(map(int, vector))


def _inverse(matrix: np.ndarray) -> tuple[np.ndarray, int]:
    numerators, denominator = flint.fmpq_mat(to_flint(matrix)).inv().numer_denom()
    return from_flint(numerators), int(denominator)


@dataclass(frozen=True, eq=False)
class Splitting:
    """Modulo a prime power: the matrix units e_11 and e_12, and the map from x to the first row of its matrix."""

    units: np.ndarray
    first_row: np.ndarray  # by coordinate of x, entry, and coordinate in the field


class Quaternions:
    """Elements are rows of Python's integers, in a reduced basis that starts with 1."""

    def __init__(self, ramification: Ramification) -> None:
        self.ramification, self.field, gp = ramification, ramification.field, pari()
        self.size = 4 * self.field.degree
        gp.setrand(1)
        algebra = gp.alginit(self.field.nf, [self.field.to_pari(each).lift() for each in symbol_of(ramification)])

        def element(first: Gen) -> list[int]:
            return _integers(gp.algalgtobasis(algebra, gp([first, 0]).Col()))

        table = np.array([list(map(_integers, matrix)) for matrix in gp.algmultable(algebra)], object)
        centre = np.array(
            [element(self.field.to_pari(a).lift()) for a in np.eye(self.field.degree, dtype=int).tolist()], object
        )
        self._take(table, centre, np.array(element(gp("x")), object))
        _, change = to_flint(self.definite_gram).lll(True, 0.99, 0.51, "gram", "exact")
        basis = from_flint(change) * int(change[0, 0])
        inverse = _inverse(basis)[0]
        products = np.array([basis @ self.order.left(x) @ inverse for x in basis])
        self._take(products.astype(np.int64), centre @ inverse, self._imaginary @ inverse)
        self.splitting, self.left_ideals = lru_cache(256)(self._splitting), lru_cache(16)(self._left_ideals)

    def _take(self, table: np.ndarray, centre: np.ndarray, imaginary: np.ndarray) -> None:
        one = (1,) + (0,) * (self.size - 1)
        self.order, self.centre, self._imaginary = Order(table, (one, tuple(-c for c in one))), centre, imaginary
        # The trace of x a over Q is twice that of trd(x) a.
        inverse, denominator = _inverse(self.field.order.trace_form.astype(object))
        self.traces = self.order.trace_form.astype(object) @ centre.T @ inverse // (2 * denominator)
        self.conjugation = self.traces @ centre - np.eye(self.size, dtype=object)
        # Where the algebra splits, x -> i^-1 conj(x) i is positive. This is that times the denominator of i^-1.
        inverse, self.twisted_scale = _inverse(self.order.left(tuple(imaginary)))
        self.twisted = self.conjugation @ self.order.right(tuple(imaginary)) @ inverse

    def pairing(self, involution: np.ndarray, h: Element | None = None) -> np.ndarray:
        """trd(x h y*), by x, y and coordinate in the field."""
        products = np.tensordot(self.order.table.astype(object) @ self.traces, involution, (1, 1)).transpose(0, 2, 1)
        return np.tensordot(self.order.right(h), products, 1) if h else products

    @property
    def definite_gram(self) -> np.ndarray:
        """Tr trd(x x*) with the positive involution at each place, rounded. It only guides searches."""
        gp, total = pari(), np.zeros((self.size, self.size), object)
        basis = (self.field.to_pari(a) for a in np.eye(self.field.degree, dtype=int).tolist())
        images = [gp.nfeltembed(self.field.nf, a, precision=512) for a in basis]
        for place, is_split in enumerate(self.ramification.split):
            values = np.array([int((each[place] * 2**200).round()) for each in images], object)
            total += (
                self.pairing(self.twisted) @ values // self.twisted_scale
                if is_split
                else self.pairing(self.conjugation) @ values
            )
        return (total + total.T + 2**170) >> 171

    @cached_property
    def norm_form(self) -> np.ndarray:
        """Twice the reduced norm, as a quadratic form with values in the field."""
        return self.pairing(self.conjugation)

    def norm(self, x: np.ndarray) -> Element:
        """The reduced norm of an element, in the coordinates of the centre."""
        return tuple((x @ np.tensordot(x, self.norm_form, 1) // 2).tolist())

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the order's multiplication table."""
        return hashlib.sha256(repr(self.order.table.tolist()).encode()).hexdigest()

    def times_ideal(self, ideal: Ideal, basis: np.ndarray) -> np.ndarray:
        """Rows that span the product."""
        return np.vstack([basis @ self.order.left(a) for a in np.array(ideal.basis, object) @ self.centre])

    def _scattered(self, p: int) -> Iterator[np.ndarray]:
        generator = np.random.default_rng(0)
        return (generator.integers(0, p, self.size).astype(object) for _ in itertools.count())

    def _idempotent(self, ring: LocalRing) -> np.ndarray:
        """An element with norm 0 and trace 1 modulo the prime is one there, and Newton's method lifts it."""
        small, one = local_ring(self.field, ring.prime, 1), np.array(self.order.one, object)
        residues = np.arange(small.size)
        for x in self._scattered(ring.prime.p):
            # The roots of the polynomial of x, by the residues r with r (trd(x) - r) = nrd(x).
            others = small.numbers((x @ self.traces % ring.prime.p).astype(np.int64) - small.coordinates(residues))
            roots = np.flatnonzero((small.times(residues, others) == small.number(self.norm(x))) & (others != residues))
            if len(roots):
                x = x - np.array(small.element(int(roots[0])), object) @ self.centre
                e = x @ self.order.left(
                    np.array(small.element(int(small.inverses[small.number(x @ self.traces)])), object) @ self.centre
                )
                for _ in range(ring.size.bit_length().bit_length()):
                    square = e @ self.order.left(e) % ring.characteristic
                    e = (3 * one - 2 * e) @ self.order.left(square) % ring.characteristic
                return np.asarray(e % ring.characteristic)
        raise AssertionError

    def _splitting(self, ring: LocalRing) -> Splitting:
        order, e, q = self.order, self._idempotent(ring), ring.characteristic
        rest = np.array(order.one, object) - e
        above, below = (order.left(tuple(a)) @ order.right(tuple(b)) % q for a, b in ((e, rest), (rest, e)))
        for f, g in itertools.product(above, below):
            if ring.is_unit[value := ring.number(f @ order.right(g) @ self.traces)]:
                g = g @ order.left(np.array(ring.element(int(ring.inverses[value])), object) @ self.centre)
                return Splitting(
                    np.array([e, f]), np.stack([order.left(tuple(a)) @ self.traces for a in (e, g)], axis=1) % q
                )
        raise AssertionError

    def _left_ideals(self, prime: Ideal) -> np.ndarray:
        """For each of this reduced norm, rows that span it together with the prime."""
        ring = local_ring(self.field, prime.factors[0][0], 1)
        if prime.divides(self.ramification.discriminant):
            # The radical of the trace form modulo the prime.
            values = ring.coordinates(ring.numbers(self.norm_form)).reshape(self.size, -1)
            kernel, count = flint.nmod_mat(values.T.tolist(), ring.prime.p).nullspace()
            return np.array([[list(map(int, row)) for row in kernel.transpose().tolist()[:count]]], np.int64)
        e, f = self.splitting(ring).units
        multiples = (self.centre @ self.order.left(f) % ring.prime.p).astype(np.int64)
        generators = np.vstack([ring.coordinates(np.arange(ring.size)) @ multiples + e, np.array(self.order.one) - e])
        table = self.order.table % ring.prime.p
        return np.asarray(np.einsum("gb,abc->gac", (generators % ring.prime.p).astype(np.int64), table) % ring.prime.p)


quaternions = cache(Quaternions)
