"""The start of a small free resolution of the Steinberg module of GL_n(Z), for n up to 4, with its Hecke operators.

Voronoi's cells resolve the module, but they have stabilisers. As in Wall's construction, these are the free generators:

- in degree 0, the standard basis;
- in degree 1, Coxeter's n generators of its stabiliser, and the n - 1 cells with n + 1 vectors;
- in degree 2, Coxeter's relations, generators of the stabilisers of those cells, and the cells with n + 2 vectors.

Each generator of degree 1 is an ordered tuple with the same boundary, so `Sums.reduced` gives the operators.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from itertools import combinations_with_replacement, permutations
from itertools import product as cartesian

import numpy as np

from welltempered.arithmetic.arrays import determinants, inverses, product, starts_of
from welltempered.complexes.chains import distinct_terms
from welltempered.errors import ComputationError
from welltempered.resolutions.sublattices import Sublattices
from welltempered.resolutions.words import Words
from welltempered.runtime import report, spans
from welltempered.steinberg.permutations import SignedPermutations
from welltempered.steinberg.tuples import Sums, permutation_signs, relations_of

VERSION = 1  # change it with the generators, to which the bases refer
LATTICES = 2**6  # reduced at a time


@dataclass(frozen=True, eq=False)
class Letters(Sums):
    """Sums of free generators, each times an element of GL_n(Z). Those elements are the `vectors`."""

    generators: np.ndarray


@dataclass(frozen=True, eq=False)
class Relation:
    """A generator of degree 2. Each of its symmetries changes it only by a sign and by the relations before it."""

    boundary: list[Letters]
    symmetries: np.ndarray


def _words(count: int, parts: Sequence[Letters], cosets: np.ndarray) -> Words:
    """In the coinvariants, the sums for x * b, numbered as by `Sums.times`, give the word of x.

    There (y * g) x (m * b) is y x (m * b / g), so a letter's matrix is b / g, which acts on the coefficients. It acts
    also on the orientation of the symmetric space, by the sign of its determinant to the power n - 1.
    """
    terms, generators = Sums.joined(parts), np.concatenate([part.generators for part in parts])
    owners, lattices = np.divmod(terms.owners, len(cosets))
    matrices = product(cosets[lattices], inverses(terms.vectors))
    signs = np.sign(determinants(matrices)) ** (cosets.shape[1] - 1)
    rows = np.column_stack([owners, generators, np.arange(len(owners)), terms.coefficients * signs])
    return Words.of(count, rows, matrices)


def _added(parts: Sequence[Words]) -> Words:
    """The sum of some maps between the same modules."""
    offsets = starts_of([len(part.matrices) for part in parts])
    rows = [
        np.column_stack([part.owners, part.generators, part.elements + offset, part.coefficients])
        for part, offset in zip(parts, offsets, strict=False)
    ]
    return Words.of(len(parts[0]), np.vstack(rows), np.concatenate([part.matrices for part in parts]))


def cells_with_two_more(rank: int) -> np.ndarray:
    """The Voronoi cells with n + 2 vectors: the edges of three paths between two points, and edges in no cycle.

    >>> [len(cells_with_two_more(rank)) for rank in (2, 3, 4)]
    [0, 1, 4]
    """
    identity, cells = np.eye(rank, dtype=np.int64), []
    for c, b, a in combinations_with_replacement(range(rank + 1), 3):
        if b + c >= 3 and a + b + c <= rank + 2:
            cells.append([*identity, identity[: a + c - 1].sum(axis=0), identity[a - 1 : a + b + c - 2].sum(axis=0)])
    return np.array(cells, np.int64).reshape(-1, rank + 2, rank)


def stabiliser(cell: np.ndarray) -> np.ndarray:
    """The matrices that permute the vectors of a cell up to sign. The standard basis must be among the vectors.

    >>> [len(stabiliser(cell)) for cell in cells_with_two_more(3)]
    [16]
    """
    rank = cell.shape[1]
    signs = np.array(list(cartesian((1, -1), repeat=rank)))[:, :, None]
    matrices = (cell[list(permutations(range(len(cell)), rank))][:, None] * signs).reshape(-1, rank, rank)
    places = (2 * rank + 1) ** np.arange(rank)  # the entries of an image lie from -n to n
    lines = np.sort(abs(cell @ matrices @ places), axis=1)
    return np.asarray(matrices[(lines == np.sort(abs(cell @ places))).all(axis=1)])


class SteinbergResolution:
    """The resolution in one rank. A word says where the coefficients go in the complex of coinvariants.

    >>> [len(SteinbergResolution(4).boundary(degree)) for degree in range(3)]
    [1, 7, 29]
    """

    def __init__(self, rank: int) -> None:
        self.rank, self._group = rank, SignedPermutations(rank)
        self._identity = identity = np.eye(rank, dtype=np.int64)
        # The first t + 1 vectors of a cell sum to zero.
        self._cells = np.array([[-identity[:t].sum(axis=0), *identity] for t in range(2, rank + 1)])
        # The boundary of each is the basis moved by its generator, less the basis with the sign of that generator.
        moves = [np.insert(identity, i + 2, identity[i], axis=0) for i in range(rank - 1)]
        moves.append(np.vstack([identity, -identity[-1]]))
        signs = np.append((-1) ** np.arange(rank), np.ones(rank - 1, np.int64))
        self._tuples = replace(Sums.each(np.concatenate([moves, self._cells])), coefficients=signs)
        self.boundary = cache(self._boundary)

    def _along(self, steps: np.ndarray, starts: Sums) -> Letters:
        """A letter for each step from its own basis. Its boundary is the oriented basis after it, less that before."""
        letters, before, after = steps.T
        elements = self._group.elements[before] @ starts.vectors
        return Letters(starts.owners, elements, starts.coefficients * self._group.signs[after], letters)

    def _paths(self, bases: Sums) -> Letters:
        """Letters with this boundary, which must vanish once the order and signs of the vectors are ignored."""
        sorters, forms = self._group.sorting(bases.vectors)
        firsts, names = distinct_terms(forms, bases.owners)
        moves = sorters.transpose(0, 2, 1) @ sorters[firsts[names]]
        coefficients = bases.coefficients * permutation_signs(abs(moves).argmax(axis=2))
        totals = np.zeros(len(firsts), np.int64)
        np.add.at(totals, names, coefficients)
        if totals.any():
            raise ComputationError("a reduction of tuples does not commute with the boundary")
        steps, terms = self._group.paths(moves)
        return self._along(steps, Sums(bases.owners, bases.vectors[firsts[names]], coefficients).only(terms))

    def _lifted(self, cells: Letters, boundary: Sums | None = None) -> list[Letters]:
        """Letters for cells, and the paths that give them exactly this boundary, or else none."""
        tuples = product(self._tuples.vectors[cells.generators], cells.vectors)
        missing = -Sums(cells.owners, tuples, cells.coefficients).boundary()
        return [cells, self._paths(missing if boundary is None else Sums.joined([boundary, missing]))]

    def _as_letters(self, cells: Sums) -> Letters:
        """Voronoi cells with n + 1 vectors, each as a generator times a matrix up to the order and signs of vectors."""
        relations = relations_of(cells.vectors)
        orders = np.argsort(relations == 0, axis=1, kind="stable")
        signed = np.where(relations[:, :, None] < 0, -cells.vectors, cells.vectors)
        elements = np.take_along_axis(signed, orders[:, 1:, None], axis=1)
        generators = self.rank + np.count_nonzero(relations, axis=1) - 3
        return Letters(cells.owners, elements, cells.coefficients * permutation_signs(orders), generators)

    def _fixing(self, kind: int) -> Iterator[Relation]:
        """That each generator of a cell's stabiliser fixes the cell, up to the sign of its permutation."""
        cell, t, own = self._cells[kind], kind + 2, self._group.generators

        def fixed(g: np.ndarray, sign: int, symmetries: np.ndarray) -> Relation:
            ends, generators = np.array([g, self._identity]), np.full(2, self.rank + kind)
            return Relation(self._lifted(Letters(np.zeros(2, int), ends, np.array([1, -sign]), generators)), symmetries)

        for swap in [np.delete(cell, 1, axis=0), *own[: t - 1], *own[t:-1]]:
            yield fixed(swap, -1, swap[None])
        if t < self.rank:
            yield fixed(own[-1], 1, own[-1:])
        # Negating the dependent vectors commutes with the whole stabiliser.
        yield fixed(np.diag([-1] * t + [1] * (self.rank - t)), 1, stabiliser(cell))

    @cached_property
    def relations(self) -> list[Relation]:
        """The generators of degree 2."""
        relations, one = [], Sums.each(self._identity[None])
        for loop in self._group.loops():
            letters = self._along(loop, one.only(np.zeros(len(loop), int)))
            relations.append(Relation([letters], letters.vectors))
        for kind in range(self.rank - 1):
            relations += self._fixing(kind)
        for cell in cells_with_two_more(self.rank):
            faces = self._as_letters(Sums.each(cell[None]).boundary().reduced())
            relations.append(Relation(self._lifted(faces), stabiliser(cell)))
        return relations

    def _boundary(self, degree: int) -> Words:
        """A word for each generator of degree 0, 1 or 2."""
        one = self._identity[None]
        if degree == 0:
            return Words.of(1, np.zeros((0, 4), np.int64), one)
        if degree == 1:
            return _words(len(self._tuples.owners), [_in_degree_0(self._tuples.boundary())], one)
        numbered = enumerate(self.relations)
        parts = [replace(part, owners=part.owners + i) for i, relation in numbered for part in relation.boundary]
        return _words(len(self.relations), parts, one)

    def images(self, degree: int, cosets: np.ndarray) -> Words:
        """For each generator of degree 0 or 1, the sum of its images under some integer matrices."""
        if degree == 0:
            return _words(1, [_in_degree_0(Sums.each(cosets).reduced())], cosets)
        cells = self._as_letters(self._tuples.times(cosets).reduced())
        parts = self._lifted(cells, self._tuples.boundary().times(cosets).reduced())
        return _words(len(self._tuples.owners), parts, cosets)

    def operator(self, a: np.ndarray, degree: int) -> Words:
        """The double coset of a diagonal matrix with positive entries, in degree 0 or 1."""
        return _operator(self, tuple(a.diagonal().tolist()), degree)


def _in_degree_0(bases: Sums) -> Letters:
    return Letters(bases.owners, bases.vectors, bases.coefficients, np.zeros(len(bases.owners), np.int64))


@lru_cache(16)
def _operator(resolution: SteinbergResolution, diagonal: tuple[int, ...], degree: int) -> Words:
    a, identity = np.diag(diagonal), np.eye(len(diagonal), dtype=np.int64)
    if len(set(diagonal)) == 1:
        return Words.scalar(len(resolution.boundary(degree)), a)
    generators = np.array([np.roll(identity, 1, axis=0), identity + np.outer(identity[0], identity[1])])
    cosets, parts = Sublattices(a, generators).bases.transpose(0, 2, 1), []
    for span in spans(len(cosets), LATTICES):
        report("lattices", span.start, len(cosets))
        parts.append(resolution.images(degree, cosets[span]))
    return _added(parts)


@cache
def resolution_of(rank: int) -> SteinbergResolution:
    """The one resolution of this rank."""
    return SteinbergResolution(rank)
