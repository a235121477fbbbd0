"""Cochains on a free resolution: a value for each generator and each point, with no condition from a stabiliser.

A nebentype's ring Z[z], or its field F_q, is written out over Z or F_p. The coordinates go by generator, by point, by
coordinate of the module, and by power of z.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np

from welltempered.arithmetic.arrays import height, starts_of, widened
from welltempered.arithmetic.base_fields import BaseField
from welltempered.cochains.cochains import Bases
from welltempered.cochains.integral.integer_cochains import CochainMap, IntegerCochains
from welltempered.coefficients.modules import Module, TrivialModule
from welltempered.coefficients.points import Points
from welltempered.coefficients.roots import zeta_matrices
from welltempered.errors import RequestError, TooLargeError
from welltempered.linalg.integral.integer_rows import IntegerRows
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.sparse import Sparse
from welltempered.resolutions.words import Words
from welltempered.runtime import report, spans

ENTRIES = 2**19  # built and used at a time

Weights = Callable[[np.ndarray, np.ndarray], np.ndarray]  # takes matrices and points to a table by point and matrix


class FreeResolution(Protocol):
    """A complex of free modules over the group ring, with the chain maps of the Hecke operators."""

    def boundary(self, degree: int) -> Words:
        """A word for each generator in this degree."""

    def operator(self, a: np.ndarray, degree: int) -> Words:
        """The double coset of a, as a word for each generator in this degree."""


@dataclass(frozen=True, eq=False)
class _Terms:
    """The letters of one word at some points. Each takes the value at a source, times a matrix and a power of zeta."""

    counts: np.ndarray  # for each point
    sources: np.ndarray
    letters: np.ndarray
    twists: np.ndarray


class FreeCochains(IntegerCochains):
    """The cochains of a free resolution of the group, with values in a module at each point."""

    def __init__(self, group: FreeResolution, points: Points, module: Module, field: BaseField) -> None:
        self.group, self.points, self.module, self.p = group, points, module, field.characteristic
        self._zetas, self._z = zeta_matrices(field), points.period // field.order

    @property
    def _width(self) -> int:
        return int(self.module.size * self._zetas.shape[1])

    def size(self, degree: int) -> int:
        return len(self.group.boundary(degree)) * self.points.size * self._width

    def _terms(self, word: Words, points: np.ndarray) -> Iterator[tuple[slice, _Terms]]:
        """In pieces, each for a span of the points."""
        letters, offsets = np.arange(len(word.elements), dtype=np.int32), word.generators * np.int32(self.points.size)
        pull = self.points.pull(word.matrices) if self.points.permutes(word.matrices) else None
        for span in spans(len(points), ENTRIES // (len(letters) * self._width**2 + 1) + 1):
            count = span.stop - span.start
            if pull:
                targets, twists = (table.take(word.elements, axis=1) for table in pull(points[span].astype(np.int32)))
                sources = (targets + offsets).ravel()
                yield span, _Terms(np.full(count, len(letters)), sources, np.tile(letters, count), twists.ravel())
            else:
                i, j, targets, twists = self.points.terms(word.matrices[word.elements], points[span])
                yield span, _Terms(np.bincount(i, minlength=count), targets + offsets[j], j, twists)

    def _rows(
        self, word: Words, terms: _Terms, factors: np.ndarray, rho: np.ndarray | None, p: int
    ) -> tuple[np.ndarray, ...]:
        """The starts, columns and values, with a factor for each term. Without `rho` the matrices act trivially."""
        width, zetas = self._width, self._zetas % p if p else self._zetas
        values = zetas.take(terms.twists, axis=0) * factors[:, None, None]
        values = values % p if p and terms.twists.any() else values
        if rho is not None:
            values = rho[word.elements[terms.letters]][:, :, None, :, None] * values[:, None, :, None, :]
            values = values % p if p else values
        elif self.module.size > 1:
            values = np.eye(self.module.size, dtype=np.int64)[:, None, :, None] * values[:, None, :, None, :]
        if width == 1:
            return starts_of(terms.counts), terms.sources, values.ravel()
        # The row of a point's b-th coordinate takes column b of each of that point's terms.
        owners = np.repeat(np.arange(len(terms.counts)), terms.counts)
        order = np.argsort((owners[:, None] * width + np.arange(width)).ravel(), kind="stable")
        columns = terms.sources[order // width, None] * np.int32(width) + np.arange(width, dtype=np.int32)
        values = values.reshape(-1, width, width).transpose(0, 2, 1).reshape(-1, width)[order]
        return starts_of(np.repeat(terms.counts * width, width)), columns.ravel(), values.ravel()

    def _written(self, word: Words, kept: np.ndarray, points: np.ndarray) -> Iterator[IntegerRows]:
        p, rho, factors = self.p, None, word.coefficients % self.p if self.p else word.coefficients
        if not isinstance(self.module, TrivialModule):
            rho = self.module.modulo(word.matrices, p).astype(np.int64) if p else self.module.exact(word.matrices)
        if not p:
            factors = widened(factors, height(self._zetas) * (1 if rho is None else height(rho)))
        for _, terms in self._terms(word, points):
            starts, columns, values = self._rows(word, terms, factors[terms.letters], rho, p)
            yield IntegerRows.of(starts, columns, values, kept[columns] & (values != 0))

    def _with_rows(self, degree: int, generator: int) -> np.ndarray:
        """The points at which the coboundary is written on one generator."""
        return np.arange(self.points.size)

    def coboundary(self, degree: int, kept: np.ndarray) -> IntegerRows:
        words, parts = self.group.boundary(degree + 1), list[IntegerRows]()
        if max(self.size(degree), self.size(degree + 1)) >= 2**31:
            raise TooLargeError("the cochains are too large: they must have fewer than 2^31 coordinates")
        for owner in range(len(words)):
            report(f"cocycles in degree {degree}", owner, len(words))
            parts += self._written(words[owner], kept, self._with_rows(degree + 1, owner))
        return IntegerRows.stacked(parts)

    def _add_word(
        self, word: Words, module: Module, weights: Weights | None, needed: np.ndarray, sums: dict[Bases, np.ndarray]
    ) -> None:
        """Adds the images on one generator, at some of its points, times the functionals."""
        width, points, plain = self._width, needed % self.points.size, isinstance(module, TrivialModule)
        primes = {each.residue.p for each in sums}
        rhos = {p: None if plain else module.modulo(word.matrices, p).astype(np.int64) for p in primes}
        for span, terms in self._terms(word, points):
            rows = (needed[span, None] * width + np.arange(width)).ravel()
            table = None if weights is None else weights(word.matrices, points[span])[:, word.elements].ravel()
            for each, matrix in sums.items():
                p, z = each.residue.p, each.cocycles
                factors = (word.coefficients % p)[terms.letters]
                factors = factors if table is None else factors * table % p
                starts, columns, values = self._rows(word, terms, factors, rhos[p], p)
                images = Sparse(starts, z.places[columns], values.astype(np.uint32), len(z.cells), p).apply(z.values)
                modular.add_product(matrix, images.T, each.cycles.rows(rows), p)

    def _pair(self, words: Words, module: Module, weights: Weights | None, bases: Sequence[Bases]) -> list[np.ndarray]:
        """The images are found only where some functional is not zero."""
        needed = np.unique(np.concatenate([each.cycles.cells for each in bases]) // self._width)
        owners = needed // self.points.size
        sums = {each: np.zeros((each.cocycles.values.shape[1], each.dimension), np.uint32) for each in bases}
        # Matrices that do not permute the points are tried at all of them, so then the letters come in pieces instead.
        length = ENTRIES // (self._width**2 * self.points.most_terms(words.matrices)) + 1
        for owner in np.unique(owners).tolist():
            report("Hecke operator", owner, len(words))
            word = words[owner]
            for span in spans(len(word.elements), length):
                self._add_word(word.part(span), module, weights, needed[owners == owner], sums)
        return list(sums.values())

    def _map(self, words: Words, module: Module) -> CochainMap:
        if not self.p and module.denominator(words.matrices) != 1:
            raise RequestError("the operator is not integral on these coefficients: give weights that are not negative")
        sums = np.zeros(len(words), object)
        np.add.at(sums, words.owners, abs(words.coefficients))
        terms = self.points.most_terms(words.matrices)
        # A norm of the module bounds the sums in the rows of its matrices, and here their columns are summed.
        blocks = module.norm(words.matrices) * module.size * int(abs(self._zetas).sum(axis=1).max())
        return CochainMap(partial(self._pair, words, module, None), int(sums.max()) * terms * blocks)

    def operator(self, degree: int, a: np.ndarray, diamond: bool) -> CochainMap:
        return self._map(self.group.operator(a, degree), TrivialModule() if diamond else self.module)

    def cup_product(self, degree: int, cocycle: Weights) -> CochainMap:
        """From the degree below: the coboundary, with each term weighted by a whole 1-cocycle on the points."""
        words, everywhere = self.group.boundary(degree), np.arange(self.points.size)
        largest = max(height(cocycle(words.matrices, everywhere[span])) for span in spans(len(everywhere), 256))
        return CochainMap(
            partial(self._pair, words, self.module, cocycle), largest * self._map(words, self.module).norm
        )

    def multiplication_by_z(self) -> CochainMap:
        """The map that multiplies every value by z, the nebentype's root of unity."""
        norm = int(abs(self._zetas).sum(axis=1).max())
        return CochainMap(lambda bases: list(map(self._times_z, bases)), norm)

    def _times_z(self, bases: Bases) -> np.ndarray:
        p = bases.residue.p
        z, w, (_, degree, _) = bases.cocycles, bases.cycles, self._zetas.shape
        firsts, powers = np.divmod(w.cells, degree)
        columns = z.places[firsts[:, None] * degree + np.arange(degree)]
        values = (self._zetas[self._z % len(self._zetas)].T[powers] % p).astype(np.uint32)
        images = Sparse.of_table(columns, values, len(z.cells), p).apply(z.values)
        return modular.product(images.T, w.values, p)
