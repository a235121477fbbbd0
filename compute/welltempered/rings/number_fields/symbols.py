"""Hecke operators on modular symbols over an imaginary quadratic field, with any class number.

T(p,k) takes a symbol of the lattice O + c to its sum over the lattices above, which are copies of O + c / p^k. A map
into that lattice stands for each of them. At a prime of the level the same sum gives U(p,1).
"""

from collections.abc import Iterator
from functools import cache, cached_property, lru_cache
from math import lcm

import numpy as np

from welltempered.arithmetic.arrays import product, starts_of
from welltempered.cochains.classes import Between
from welltempered.complexes.chains import Chain, Chains
from welltempered.complexes.formulas import Formula
from welltempered.complexes.store import Formulas, retract_of
from welltempered.family import Operator
from welltempered.lattices.orders import in_basis
from welltempered.rings.number_fields.fields import NumberField
from welltempered.rings.number_fields.ideals import Ideal, class_representatives, generated_by, ideal_labelled
from welltempered.rings.number_fields.lattices import FieldLattice
from welltempered.rings.number_fields.ring import FieldRing
from welltempered.runtime import spans
from welltempered.symbols.voronoi import TOP, Tessellation, tessellation_of

LATTICES = 2**12  # in one piece
KEPT_NORM = 200  # up to which the image of a symbol is kept for the next level


class _Class:
    """The lattice O + c of one ideal class."""

    def __init__(self, ideal: Ideal) -> None:
        field, self.ideal, self.least = ideal.field, ideal, ideal.basis[0][0]
        self.lattice: FieldLattice = FieldRing(f"{field.name} lattice={ideal.label}").lattice(2)
        self.cofactor = generated_by(field, [ideal.basis[0]]) // ideal  # the inverse of c, times `least`
        self.basis = np.array(ideal.basis, object)
        # The maps (u, v) -> (v x, 0) for a basis of the x in the inverse of c, and (u, v) -> (0, u y) for y in c.
        self.lower, self.upper = np.zeros((2, 2, 4, 4), np.int64)
        self.lower[:, 2:, :2] = [self.basis @ field.order.right(x) // self.least for x in self.cofactor.basis]
        self.upper[:, :2, 2:] = self.lattice.order_basis[:, 2:, 2:].transpose(1, 0, 2)

    @property
    def tessellation(self) -> Tessellation:
        return tessellation_of(self.lattice, retract_of(self.lattice))


@cache
def _classes(field: NumberField) -> list[_Class]:
    """In the order of the parts of the cochains."""
    return list(map(_Class, class_representatives(field).values()))


def _short_residues(ideal: Ideal, multiple: Ideal) -> np.ndarray:
    """The coordinates of a short element of an ideal in each class modulo a multiple. Short ones make short paths."""
    rows = in_basis(np.array(multiple.basis, object), np.array(ideal.basis, object))  # lower triangular
    residues = np.indices(rows.diagonal().tolist()).reshape(2, -1).T
    values = ideal.basis @ ideal.field.complex_embeddings[:, 0]
    short, long = rows
    while True:
        long = long - round((long @ values / (short @ values)).real) * short
        if abs(long @ values) > 0.99 * abs(short @ values):
            break
        short, long = long, short
    reduced = np.array([short, long])
    return residues - product(np.rint(residues @ np.linalg.inv(reduced)).astype(np.int64), reduced)


class Superlattices:
    """The lattices above that of the class `source`, with the quotient (O/p)^k. They are of the class `target`."""

    def __init__(self, prime: Ideal, k: int, source: int) -> None:
        self.prime, self.k, self.source, classes = prime, k, source, _classes(prime.field)
        self._from, power = classes[source], prime**k
        fits = (i for i, each in enumerate(classes) if (each.ideal * power * self._from.cofactor).is_principal)
        self.target = next(fits)
        self._to = classes[self.target]

    @cached_property
    def _first(self) -> np.ndarray:
        """One of the maps. For k = 1 it multiplies c by a number, and so kills its line modulo p."""
        source, target = self._from, self._to
        if self.k == 2:
            return target.lattice.with_divisors([self.prime] * 2, source.lattice)
        number, first = (target.ideal * self.prime * source.cofactor).generator, np.eye(4, dtype=np.int64)
        first[2:, 2:] = in_basis(source.basis @ self.prime.field.order.right(number) // source.least, target.basis)
        return first

    def _sheared(self, residues: np.ndarray) -> np.ndarray:
        """For each x, the map that kills the line of (-x, 1)."""
        return self._first + product(residues, self._from.lower.reshape(2, 16)).reshape(-1, 4, 4)

    def _last(self, residues: np.ndarray) -> np.ndarray:
        """The map that kills the line of (1, 0). It goes to (1, y) first, and then to (1 + x y, ...), for x y = -1."""
        (least, _), (shift, step) = self.prime.basis
        # By y in the basis of c, and by x: the coordinates of x y.
        ones, ws = product(residues, self._from.lower[:, 2:, :2].transpose(1, 0, 2)).transpose(2, 0, 1)
        y, x = np.argwhere((ws % step == 0) & ((1 + ones - ws // step * shift) % least == 0))[0]
        return product(np.eye(4, dtype=np.int64) + self._from.upper[y], self._sheared(residues[x][None]))

    def maps(self) -> Iterator[np.ndarray]:
        """A map for each lattice, in pieces."""
        if self.k == 2:
            yield self._first[None]
            return
        residues = _short_residues(self._from.cofactor, self._from.cofactor * self.prime)
        first, *others = spans(len(residues), LATTICES)
        yield np.concatenate([self._last(residues), self._sheared(residues[first])])
        yield from (self._sheared(residues[span]) for span in others)

    @cached_property
    def _kept_maps(self) -> np.ndarray:
        return np.concatenate(list(self.maps()))

    @lru_cache(1024)  # noqa: B019
    def _kept_image(self, ends: bytes, tessellation: Tessellation) -> Chain:
        return tessellation.paths(np.frombuffer(ends, np.int64).reshape(2, 4), self._kept_maps)

    def image(self, cell: int) -> Iterator[Chain]:
        """The image of one of the source's top cells, as chains of the target's."""
        ends, tessellation = self._from.tessellation.ends[cell], self._to.tessellation
        if self.prime.norm <= KEPT_NORM:
            return iter([self._kept_image(ends.tobytes(), tessellation)])
        return (tessellation.paths(ends, maps) for maps in self.maps())

    @property
    def formula(self) -> Formula:
        """The operator on all top cochains. Across classes the source's cells follow the target's, with no outputs."""
        return _formula(self, self._from.tessellation, self._to.tessellation)


@lru_cache(256)
def _formula(above: Superlattices, source: Tessellation, target: Tessellation) -> Formula:
    """A cell counts as its symbol over the order of its stabiliser."""
    images = [Chain.sum(list(above.image(cell))) for cell in range(len(source.ends))]
    whole, cells = Chain.sum(images), np.repeat(np.arange(len(images), dtype=np.int32), list(map(len, images)))
    common, groups = lcm(*source.orders.tolist()), target.retract.stabilisers.take(target.retract.cells(TOP))
    numerators = whole.numerators * target.orders[whole.cells] * (common // source.orders[cells])
    if above.source != above.target:
        cells, groups = cells + len(groups), groups + source.retract.stabilisers.take(source.retract.cells(TOP))
    order, starts = np.argsort(whole.cells, kind="stable"), starts_of(np.bincount(whole.cells, minlength=len(groups)))
    outputs = Chains(starts, cells[order], whole.matrices[order], numerators[order], np.full(len(groups), common))
    return Formula(groups, Chains.of([], 4), Chains.of([output.collected(groups) for output in outputs], 4))


@lru_cache(4096)
def superlattices(field: NumberField, prime: str, k: int, source: int) -> Superlattices:
    """Those of the operator at the prime with this label, above the lattice of one class.

    >>> from welltempered.rings.number_fields.fields import field_named
    >>> above = superlattices(field_named("Q(sqrt(-23))"), "13.1", 1, 0)
    >>> above.target, sum(map(len, above.maps()))
    (1, 14)
    """
    return Superlattices(ideal_labelled(field, prime), k, source)


def symbol_terms(field: NumberField, operator: Operator) -> list[Formulas]:
    """The operator's formulas in the top degree of the sum over the classes, made with no well-tempered complex."""
    blocks = [superlattices(field, operator.prime, operator.k, source) for source in range(field.class_number)]
    if len(blocks) == 1:
        return [Formulas(each.formula, each.formula) for each in blocks]
    return [Between(each.formula, each.formula, each.target, each.source) for each in blocks]
