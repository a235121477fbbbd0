"""A lattice over the integers of a number field, with its sublattices and the classes of its lines."""

import itertools
import math
import threading
from collections.abc import Iterator, Sequence
from fractions import Fraction

import flint
import numpy as np

from welltempered import _native
from welltempered.arithmetic.arrays import determinants, height, product, widened
from welltempered.arithmetic.pari import pari
from welltempered.errors import RequestError
from welltempered.family import Operator
from welltempered.lattices.orders import Element, Order, OrderLattice, hermite_basis, in_basis
from welltempered.rings.number_fields.fields import NumberField
from welltempered.rings.number_fields.ideals import (
    Ideal,
    class_of,
    class_representatives,
    generated_by,
    ideal_labelled,
    span,
)

_PARI = threading.Lock()


def principal_ideal(field: NumberField, label: str) -> Ideal:
    """The ideal of a Hecke operator."""
    ideal = ideal_labelled(field, label)
    if not ideal.is_principal:
        power = next(ideal**j for j in itertools.count(2) if (ideal**j).is_principal)
        example = f"its power {power.label} = ({power.text})" if power.norm < 10**12 else "a power of it"
        raise RequestError(
            f"the ideal {ideal.label} = {ideal.text} of {field.name} is not principal, so its Hecke operator leads to "
            f"another lattice: give a principal ideal, such as {example}, or --ring '{field.name} lattice=all'"
        )
    return ideal


def _chains(index: Ideal, least: Ideal, length: int) -> Iterator[list[Ideal]]:
    """The ways to write an ideal as a product in which each factor divides the next, and `least` the first."""
    if length == 1:
        yield [index]
        return
    for first in index.divisors():
        if least.divides(first) and (first**length).divides(index):
            yield from ([first, *rest] for rest in _chains(index // first, first, length - 1))


def elementary_divisors(field: NumberField, rank: int, operator: Operator) -> list[list[Ideal]]:
    """For each double coset in the operator, the ideals d_1 | d_2 | ... with L/M the sum of the O/d_i."""
    ideals = [ideal_labelled(field, label) for label in operator.prime.split(",")]
    if operator.kind in ("T", "U") and 1 <= operator.k <= rank:
        return [[Ideal(field)] * (rank - operator.k) + ideals * operator.k]
    if operator.kind == "diamond":
        return [ideals * rank]
    if operator.kind == "Tm":
        return list(_chains(ideals[0], Ideal(field), rank))
    if operator.kind == "matrix" and len(ideals) == rank:
        return [ideals]
    raise RequestError(f"{operator.label} is not an operator in rank {rank}")


def minors(order: Order, entries: np.ndarray, size: int) -> np.ndarray:
    """The minors of this size of a stack of matrices over a commutative order, by their sets of rows and columns."""
    count, n, _, d = entries.shape
    entries = widened(entries, (n * d * d * height(order.table) * height(entries)) ** size)
    found: dict[tuple[tuple[int, ...], tuple[int, ...]], np.ndarray]
    found = {((), ()): np.tile(order.one, (count, 1)).astype(entries.dtype)}
    for done in range(size):
        larger: dict[tuple[tuple[int, ...], tuple[int, ...]], np.ndarray] = {}
        for (rows, columns), minor in found.items():
            for i, j in itertools.product(range(max(rows, default=-1) + 1, n - size + done + 1), range(n)):
                if j not in columns:
                    pairs = (minor[:, :, None] * entries[:, i, j, None]).reshape(count, d * d)
                    term = (-1) ** sum(c > j for c in columns) * (pairs @ order.table.reshape(d * d, d))
                    key = (*rows, i), tuple(sorted((*columns, j)))
                    larger[key] = larger.get(key, 0) + term
        found = larger
    sets = list(itertools.combinations(range(n), size))
    return np.array([[found[rows, columns] for columns in sets] for rows in sets]).transpose(2, 0, 1, 3)


class FieldLattice(OrderLattice):
    """O^(n-1) + c for an ideal c. Every lattice over O is of this form.

    >>> from welltempered.rings.table import lattice_of
    >>> lattice = lattice_of("Q(sqrt(-1))", 2)
    >>> lattice.vcd, lattice.sublattices(Operator("2.1", 1))[0].tolist()
    (2, [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 1], [0, 0, -1, 1]])
    """

    def __init__(self, ring: str, ideals: list[Ideal], weights: tuple[Fraction, ...] = ()) -> None:
        self.field, self.ideals, self.weights = ideals[0].field, ideals, weights
        super().__init__(ring, self.field.order, [np.array(ideal.basis, np.int64) for ideal in ideals])
        self._line_weights: dict[tuple[int, ...], Fraction] = {}
        self._unit_exponents: dict[Element, list[int]] = {}

    def sublattices(self, operator: Operator) -> list[np.ndarray]:
        found = elementary_divisors(self.field, self.rank, operator)
        index = math.prod(found[0], start=Ideal(self.field))
        principal_ideal(self.field, index.label if operator.kind == "matrix" else operator.prime)
        return [self.with_divisors(divisors, self) for divisors in found]

    def with_divisors(self, divisors: Sequence[Ideal], source: "FieldLattice") -> np.ndarray:
        """A map onto a sublattice with these elementary divisors, from the lattice of its class."""
        if all(divisor.is_principal for divisor in divisors):
            return self.diagonal([divisor.generator for divisor in divisors])
        # Steinitz: the sum of the d_i c_i is O^(n-1) + c' in another basis, and c' is c times a number.
        field, gp = self.field, pari()
        summands = [(divisor * ideal).gen for divisor, ideal in zip(divisors, self.ideals, strict=True)]
        change, ideals = gp.rnfsteinitz(field.nf, [gp.matid(self.rank), summands])
        number = gp.bnfisprincipal(field.bnf, gp.idealdiv(field.nf, ideals[self.rank - 1], source.ideals[-1].gen), 3)[1]
        rows = []
        for i, ideal in enumerate(source.ideals):
            for a in ideal.basis:
                factor = gp.nfeltmul(field.nf, field.to_pari(a), number if i == self.rank - 1 else 1)
                rows.append([c for x in change[i] for c in field.from_pari(gp.nfeltmul(field.nf, factor, x))])
        return in_basis(np.array(rows, object), self.embedding)

    def orientation(self, matrices: np.ndarray) -> np.ndarray:
        if self.rank % 2 or not self.field.signature[0]:
            return np.ones(len(matrices), np.int8)
        return np.sign(determinants(matrices)).astype(np.int8)

    def entries(self, matrices: np.ndarray) -> np.ndarray:
        """As n by n matrices over the field, but with each row times the least positive integer in its ideal."""
        n, d = self.rank, self.field.degree
        return product(matrices[:, ::d], self.embedding).reshape(len(matrices), n, n, d)

    def determinants(self, matrices: np.ndarray) -> np.ndarray:
        """The determinant of each matrix over the field."""
        return minors(self.order, self.entries(matrices), self.rank)[:, 0, 0] // self.ideals[-1].basis[0][0]

    def unit_exponents(self, matrices: np.ndarray) -> np.ndarray:
        """`NumberField.unit_exponents` of each determinant over the generator of its ideal. Any thread may call it."""
        found = list(map(tuple, self.determinants(matrices).tolist()))
        with _PARI:
            for a in set(found) - self._unit_exponents.keys():
                generator = generated_by(self.field, [a]).generator
                self._unit_exponents[a] = self.field.unit_exponents(
                    self.field.to_pari(a) / self.field.to_pari(generator)
                )
        return np.array([self._unit_exponents[a] for a in found], np.int64).reshape(-1, self.field.unit_rank + 1)

    def line_weights(self, vectors: np.ndarray, basis: np.ndarray) -> list[Fraction]:
        adjugate = _native.adjugates(basis[None])[0][0]
        lines = product(product(vectors[None], self.order_basis), adjugate).transpose(1, 2, 0)
        return [self._weight(hermite_basis(columns)) for columns in lines]

    def _weight(self, columns: list[list[int]]) -> Fraction:
        """The numbers that carry a vector into a lattice are those that pair integrally with these columns."""
        common = math.gcd(*itertools.chain(*columns))
        key = tuple(x // common for x in itertools.chain(*columns))
        if key not in self._line_weights:
            numbers, _ = flint.fmpq_mat(columns).inv().transpose().numer_denom()
            classes = list(class_representatives(self.field))
            self._line_weights[key] = self.weights[
                classes.index(class_of(self.field, span(self.field, hermite_basis(numbers.tolist()))))
            ]
        return self._line_weights[key]
