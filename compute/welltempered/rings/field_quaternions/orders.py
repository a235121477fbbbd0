"""A maximal order of a quaternion algebra over a totally real field, with its splittings and left ideals."""

import hashlib
import itertools
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import flint
import numpy as np

from welltempered.arithmetic.arrays import WORD, product
from welltempered.arithmetic.pari import Gen, pari
from welltempered.lattices.orders import Element, Order
from welltempered.linalg.matrices import from_flint, integer_product, to_flint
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
        self.splitting = lru_cache(256)(lambda ring: _Residues(self, ring).splitting())
        self.left_ideals = lru_cache(16)(self._left_ideals)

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
        return tuple((x @ (x @ self.norm_form) // 2).tolist())

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the order's multiplication table."""
        return hashlib.sha256(repr(self.order.table.tolist()).encode()).hexdigest()

    def left(self, a: np.ndarray) -> np.ndarray:
        """The matrix of x -> a x, in the type of a's coordinates."""
        return (a @ self.order.table.reshape(self.size, -1)).reshape(self.size, -1)

    def times_ideal(self, ideal: Ideal, basis: np.ndarray) -> np.ndarray:
        """Rows that span the product."""
        scalars = np.array(ideal.basis, object) @ self.centre
        return np.vstack([integer_product(basis, self.left(a)) for a in scalars])

    def _left_ideals(self, prime: Ideal) -> np.ndarray:
        """For each of this reduced norm, rows that span it together with the prime."""
        ring = local_ring(self.field, prime.factors[0][0], 1)
        if prime.divides(self.ramification.discriminant):
            # The radical of the trace form modulo the prime.
            values = ring.coordinates(ring.numbers(self.norm_form)).reshape(self.size, -1)
            kernel, count = flint.nmod_mat(values.T.tolist(), ring.prime.p).nullspace()
            return np.array([[list(map(int, row)) for row in kernel.transpose().tolist()[:count]]], np.int64)
        (e, f), p = self.splitting(ring).units.astype(np.int64), ring.prime.p
        multiples = (self.centre @ self.left(f) % p).astype(np.int64)
        generators = np.vstack([ring.coordinates(np.arange(ring.size)) @ multiples + e, np.array(self.order.one) - e])
        rows = product(generators % p, self.order.table.transpose(1, 0, 2).reshape(self.size, -1))
        return rows.reshape(-1, self.size, self.size)


class _Residues:
    """The order modulo a power of a prime of the centre. Coordinates are reduced modulo its characteristic."""

    def __init__(self, algebra: Quaternions, ring: LocalRing) -> None:
        self._algebra, self._ring, self._q = algebra, ring, ring.characteristic
        self._kind = np.int64 if self._q**2 * algebra.size < WORD else object
        self._table, self._centre = self._reduced(algebra.order.table), self._reduced(algebra.centre)
        self._traces, self._one = self._reduced(algebra.traces), self._reduced(np.array(algebra.order.one))

    def _reduced(self, array: np.ndarray) -> np.ndarray:
        return np.asarray(array % self._q, self._kind)

    def _left(self, a: np.ndarray) -> np.ndarray:
        return (a @ self._table.reshape(len(a), -1)).reshape(len(a), -1) % self._q

    def _right(self, a: np.ndarray) -> np.ndarray:
        return np.asarray(a @ self._table % self._q)

    def _scalar(self, ring: LocalRing, number: int) -> np.ndarray:
        return np.asarray(np.array(ring.element(number), self._kind) @ self._centre % self._q)

    def _over(self, x: np.ndarray, ring: LocalRing, unit: int) -> np.ndarray:
        """An element divided by the residue with this number."""
        inverse = ring.power(np.array([unit]), ring.unit_count - 1)[0]
        return np.asarray(x @ self._left(self._scalar(ring, inverse)) % self._q)

    def _idempotent(self) -> np.ndarray:
        """An element with norm 0 and trace 1 modulo the prime is one there, and Newton's method lifts it."""
        algebra, ring, q, p = self._algebra, self._ring, self._q, self._ring.prime.p
        small, generator = local_ring(algebra.field, ring.prime, 1), np.random.default_rng(0)
        residues = np.arange(small.size)
        while True:
            x = generator.integers(0, p, algebra.size).astype(self._kind)
            # The roots of the polynomial of x, by the residues r with r (trd(x) - r) = nrd(x).
            others = small.numbers((x @ self._traces % p).astype(np.int64) - small.coordinates(residues))
            norm = small.number(algebra.norm(x.astype(object)))
            if len(roots := np.flatnonzero((small.times(residues, others) == norm) & (others != residues))):
                break
        x = (x - self._scalar(small, roots[0])) % q
        e = self._over(x, small, small.number(x @ self._traces))
        for _ in range(ring.size.bit_length().bit_length()):
            e = (3 * self._one - 2 * e) % q @ self._left(e @ self._left(e) % q) % q
        return e

    def splitting(self) -> Splitting:
        """The matrix units that the first idempotent gives."""
        ring, q, e = self._ring, self._q, self._idempotent()
        rest = (self._one - e) % q
        above, below = (self._left(a) @ self._right(b) % q for a, b in ((e, rest), (rest, e)))
        for f, g in itertools.product(above, below):
            if ring.is_unit[value := ring.number(f @ self._right(g) % q @ self._traces)]:
                first_row = [self._left(a) @ self._traces % q for a in (e, self._over(g, ring, value))]
                return Splitting(np.array([e, f]), np.stack(first_row, axis=1))
        raise AssertionError


quaternions = cache(Quaternions)
