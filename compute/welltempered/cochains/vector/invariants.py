"""The values that a cochain can take at a point: those that the point's fixer leaves alone."""

from functools import cached_property
from itertools import count
from math import gcd

import flint
import numpy as np

from welltempered.arithmetic.prime_fields import embeddings, period_of, split_primes
from welltempered.coefficients.modules import Module
from welltempered.coefficients.roots import Roots, companion
from welltempered.errors import ComputationError
from welltempered.linalg.matrices import to_flint
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.lifted import LiftedArray, times


class Invariants:
    """The x with x = zeta^twist x rho(h), for all h in a finite group.

    The basis consists of the sums over the group of some unit vectors. It lies over Z[z], and is held as one integer
    matrix for each power of zeta in `twists`. An invariant is known by its entries in some `columns`. Both choices are
    made modulo the prime of `roots`, which must not divide the order of the group.
    """

    def __init__(self, module: Module, group: np.ndarray, twists: np.ndarray, order: int, roots: Roots) -> None:
        self.module, self._group, self._period = module, group, period_of(order)
        self.group_order = len(group)
        flipped, folded = np.divmod(twists, self._period // 2)
        self.twists, self._parts = np.unique(folded, return_inverse=True)
        self._signs = 1 - 2 * flipped.astype(np.int64)
        generic = Roots.of_residue(embeddings(next(split_primes(order)), order)[0], order)
        terms = zip(module.traces(group), generic.powers[twists].ravel().tolist(), strict=True)
        self.rank = sum(trace * root for trace, root in terms) * pow(len(group), -1, generic.p) % generic.p
        self.is_whole = self.rank == module.size
        self.columns = np.arange(self.rank)
        self.norm = 1  # of the basis
        self._reduced: tuple[Roots, np.ndarray] | None = None
        if self.rank and not self.is_whole:
            units = np.zeros((module.size, self.rank), np.uint32)
            units[self._independent_rows(roots), np.arange(self.rank)] = 1
            self.norm = len(group) * module.norm(group)
            self.basis = LiftedArray(lambda p: self._sums(units, p), self.norm)
            self.columns = self._firsts(self.basis_over(roots).T, roots)
        else:
            self.twists = np.zeros(1, np.int64)

    def _sums(self, vectors: np.ndarray, p: int, transposed: bool = False) -> np.ndarray:
        """For each twist, the sum of the images of some columns of vectors, as rows."""
        act, sums = (
            self.module.action(self._group, p, transposed),
            np.zeros((len(self.twists), *vectors.shape), np.int64),
        )
        for h, (part, sign) in enumerate(zip(self._parts, self._signs, strict=True)):
            sums[part] += sign * act(np.array([h]), vectors[None])[0].astype(np.int64)
        return np.ascontiguousarray((sums % p).transpose(0, 2, 1), np.uint32)

    def exact_sums(self) -> np.ndarray:
        """Where the invariants are not the whole module: the sum over the group, as a matrix for each of `twists`."""
        return LiftedArray(lambda p: self._sums(np.eye(self.module.size, dtype=np.uint32), p), self.norm).exact()

    @staticmethod
    def _firsts(matrix: np.ndarray, roots: Roots) -> np.ndarray:
        """The rows over F_q that do not depend on earlier ones."""
        return modular.echelon(np.ascontiguousarray(matrix), roots.p).rows[:: roots.degree] // roots.degree

    def _independent_rows(self, roots: Roots) -> np.ndarray:
        """The independent rows of the projection. A random sample of its columns of full rank has the same ones."""
        generator = np.random.default_rng(0)
        for spare in count(2, 4):
            sample = generator.integers(0, roots.p, (self.module.size, self.rank + spare), np.uint32)
            images = self._sums(sample, roots.p, transposed=True).transpose(0, 2, 1)
            if len(rows := self._firsts(roots.total(images, self.twists), roots)) == self.rank:
                return rows
            if spare > 100:
                break
        raise ComputationError("the invariants of a stabiliser do not have the rank that the character gives")

    def basis_over(self, roots: Roots) -> np.ndarray:
        """The basis of the invariants, as a matrix over the prime field of `roots`."""
        return roots.total(self.basis.modulo(roots.p), self.twists)

    def summed(self, vectors: np.ndarray, roots: Roots) -> np.ndarray:
        """The coordinates of the sums over the group of some rows, over a prime field."""
        if self.is_whole:
            return times(vectors, self.group_order, roots.p)
        units = np.eye(self.module.size, dtype=np.uint32)[:, self.columns]
        columns = roots.total(self._sums(units, roots.p, transposed=True).transpose(0, 2, 1), self.twists)
        return self.coordinates(modular.product(vectors, columns, roots.p), roots)

    def coordinates(self, entries: np.ndarray, roots: Roots) -> np.ndarray:
        """The coordinates of some invariants in the basis, from rows that hold their entries in the `columns`."""
        if self.is_whole:
            return entries
        if self._reduced is None or self._reduced[0] is not roots:
            square = roots.total(self.basis.modulo(roots.p)[:, :, self.columns], self.twists)
            self._reduced = roots, modular.inverse(square, roots.p)
        return modular.product(entries, self._reduced[1], roots.p)

    @cached_property
    def inverse_bounds(self) -> tuple[int, int]:
        """The denominator of the map from entries to coordinates, and a bound on all sums of its numerators."""
        if self.is_whole or not self.rank:
            return 1, 1
        step = gcd(self._period, *self.twists.tolist())
        root = companion(list(map(int, flint.fmpz_poly.cyclotomic(self._period // step).coeffs())))
        parts = zip(self.basis.exact()[:, :, self.columns].astype(object), self.twists // step, strict=True)
        square = sum(np.kron(part, np.linalg.matrix_power(root, e)) for part, e in parts)
        numerators, denominator = flint.fmpq_mat(to_flint(np.asarray(square))).inv().numer_denom()
        return int(denominator), int(max(map(abs, numerators.entries()))) * numerators.nrows()
