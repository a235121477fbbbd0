"""The algebraic representations of GL_n over a quaternion algebra over Q. A highest weight is one of GL_2n.

The order holds the integers of a quadratic field E, over which O^n is a lattice of rank 2n. A representation V of
GL_2n(E) is then a module of twice its size over Z. Where the weight has an even sum, that is two copies of one over Q:
an element j that conjugates E acts on it, and one copy is an eigenspace of j. For an odd sum no smaller one exists.
"""

import math
from functools import lru_cache

import flint
import numpy as np

from welltempered.arithmetic.arrays import inverses, product
from welltempered.arithmetic.pari import Gen, pari
from welltempered.coefficients.modules import Module
from welltempered.errors import RequestError
from welltempered.lattices.orders import Element
from welltempered.linalg.matrices import from_flint, to_flint
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.lifted import times
from welltempered.rings.algebras.algebra import Algebra, trace_of_squares
from welltempered.rings.algebras.free_bases import shells
from welltempered.rings.algebras.lattices import AlgebraLattice
from welltempered.rings.number_fields.fields import NumberField, field_named
from welltempered.rings.number_fields.ideals import Ideal, generated_by
from welltempered.rings.number_fields.lattices import FieldLattice
from welltempered.rings.number_fields.weights import TensorWeight


def _integer_kernel(matrix: np.ndarray) -> np.ndarray:
    """A reduced basis of the integer rows that it kills."""
    columns = pari().matrix(matrix.shape[1], len(matrix), matrix.T.ravel().tolist()).matkerint()
    return np.array([list(map(int, column)) for column in columns], object)


def _subfield(algebra: Algebra) -> tuple[NumberField, Element, Element]:
    """A field whose integers lie in the order, its generator w there, and an element j with j w = conj(w) j."""
    order, gram = algebra.order, trace_of_squares(algebra.order)
    traces = order.trace_form[0].astype(object) // 2
    # Modulo Z, by the length of the part with trace 0.
    pure = 2 * np.eye(4, dtype=object)[1:] - np.outer(traces[1:], order.one)
    for x in (np.append(0, x).astype(object) for shell in shells(pure @ gram @ pure.T, 10**6) for x in shell):
        trace = int(x @ traces)
        discriminant = trace**2 - 4 * order.times(tuple(x), algebra.conjugate(tuple(x)))[0]
        if pari().isfundamental(discriminant):
            w = x - trace // 2 * np.array(order.one, object)
            j = _integer_kernel(order.right(w) - order.left(algebra.conjugate(tuple(w))))[0]
            return field_named(f"Q(sqrt({discriminant}))"), tuple(w), tuple(j)
    raise RequestError(f"no small quadratic field lies in {algebra.name}, so it has no weights here")


@lru_cache(16)
def _over_subfield(algebra: Algebra) -> tuple[Ideal, np.ndarray, Element]:
    """The order as O_E + c y: the ideal c, the basis over Z that goes with that, and j."""
    (field, w, j), order, gp = _subfield(algebra), algebra.order, pari()
    frame = flint.fmpq_mat([order.one, w, j, order.times(w, j)])
    numerators, denominator = frame.inv().numer_denom()
    root = field.to_pari((0, 1))
    entries = [(int(row[i]) + int(row[i + 1]) * root) / int(denominator) for i in (0, 2) for row in numerators.tolist()]
    triangle, ideals = gp.nfhnf(field.nf, [gp.matrix(2, 4, entries), [1] * 4])
    scale = (fraction := gp.idealhnf(field.nf, ideals[1])).denominator()
    ideal = generated_by(field, map(field.from_pari, fraction * scale))

    def coordinates(a: Gen) -> list[flint.fmpq]:
        return [flint.fmpq(str(c)) for c in gp.Vecrev(gp.nfbasistoalg(field.nf, a).lift(), 2)]

    corner, multiples = gp.nfbasistoalg(field.nf, triangle[0, 1]), [field.to_pari(a) / scale for a in ideal.basis]
    rows = flint.fmpq_mat([coordinates(a * corner) + coordinates(a) for a in multiples]) * frame
    return ideal, np.vstack([order.one, w, from_flint(rows.numer_denom()[0])]).astype(np.int64), j


class QuaternionWeight(Module):
    """The representation of GL_n over a quaternion algebra that has this highest weight of GL_2n.

    >>> from welltempered.rings.table import lattice_of
    >>> [QuaternionWeight(lattice_of("(-1,-11)", 1), (g, 0)).size for g in (2, 3)]
    [3, 8]
    """

    def __init__(self, lattice: AlgebraLattice, weight: tuple[int, ...]) -> None:
        self._algebra, self._twist, identity = lattice.algebra, weight[-1], np.eye(lattice.rank, dtype=np.int64)
        shape, (ideal, basis, j) = tuple(w - self._twist for w in weight), _over_subfield(lattice.algebra)
        self._basis = np.kron(identity, basis)
        self._inverse = inverses(self._basis[None])[0]
        over_field = FieldLattice(lattice.ring, [Ideal(ideal.field), ideal] * lattice.rank)
        self._whole = TensorWeight(over_field, [shape, (0,) * len(shape)]) if any(shape) else None
        self.size, self._half, self._constant = self._whole.size if self._whole else 1, None, 1
        if self._whole and sum(shape) % 2 == 0:
            matrix = self._whole.lifted(self._moved(lattice.scalar(j)[None]), is_semilinear=True).exact()[0]
            value = lattice.order.times(j, j)[0] ** (sum(shape) // 2)
            rows = _integer_kernel(matrix.astype(object) - value * np.eye(self.size, dtype=object))
            kernel, self.size = to_flint(rows), len(rows)
            self._half = rows, from_flint(kernel.transpose().hnf(True)[1])[: self.size].T
            # Any right inverse gives the same matrices, and this one is small.
            numerators, denominator = (
                kernel.transpose() * flint.fmpq_mat(kernel * kernel.transpose()).inv()
            ).numer_denom()
            self._constant = abs(rows).sum(axis=1).max() * (
                abs(from_flint(numerators)).sum(axis=1).max() // int(denominator) + 1
            )

    def _moved(self, stack: np.ndarray) -> np.ndarray:
        return product(product(self._basis, stack), self._inverse)

    def suits(self, p: int) -> bool:
        return not self._whole or self._whole.suits(p)

    def modulo(self, stack: np.ndarray, p: int) -> np.ndarray:
        values = self._whole.modulo(self._moved(stack), p) if self._whole else np.ones((len(stack), 1, 1), np.uint32)
        if self._half and len(stack):
            rows, columns = ((each % p).astype(np.uint32) for each in self._half)
            for side in (columns, np.ascontiguousarray(rows.T)):
                flat = modular.product(np.ascontiguousarray(values).reshape(-1, len(side)), side, p)
                values = flat.reshape(len(stack), -1, self.size).transpose(0, 2, 1)
        values = np.ascontiguousarray(values if len(stack) else np.zeros((0, self.size, self.size), np.uint32))
        if not self._twist:
            return values
        norms = (self._algebra.reduced_norms(stack) % p).tolist()
        if self._twist < 0 and not all(norms):
            raise RequestError(f"with a negative weight an operator must be prime to the characteristic {p}")
        return times(values, np.array([pow(n, self._twist, p) for n in norms], np.uint32)[:, None, None], p)

    def norm(self, stack: np.ndarray) -> int:
        largest = int(abs(self._algebra.reduced_norms(stack)).max(initial=1)) ** max(self._twist, 0)
        return int(self._constant * largest * (self._whole.norm(self._moved(stack)) if self._whole else 1))

    def denominator(self, stack: np.ndarray) -> int:
        return int(math.lcm(*self._algebra.reduced_norms(stack).tolist()) ** -self._twist) if self._twist < 0 else 1


quaternion_weight = lru_cache(8)(QuaternionWeight)
