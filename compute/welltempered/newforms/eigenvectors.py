"""Eigenvectors of a Hecke matrix modulo a prime, for its simple factors, with no kernel computed."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from math import prod
from typing import TypeVar

import numpy as np
from flint import nmod_poly

from welltempered import _native
from welltempered.arithmetic.prime_fields import Residue
from welltempered.cochains.cochains import Bases
from welltempered.errors import ComputationError
from welltempered.family import Family
from welltempered.linalg.matrices import ExactMatrix
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.krylov import multiples
from welltempered.linalg.modular.sparse import Block
from welltempered.systems.certificate import reduced_matrix
from welltempered.systems.factoring import Factor, reduced_factor
from welltempered.systems.quotients import inverse_modulo

TRIES = 20  # primes in a row; one fails only by dividing a certain number

Embedded = TypeVar("Embedded")


def coefficients_of(f: nmod_poly, length: int = 0) -> np.ndarray:
    """The coefficients, constant first, with zeros up to this length."""
    return np.array([*map(int, f.coeffs()), *[0] * (length - len(f))], np.uint32)


class Eigencolumns:
    """The eigenvectors in the basis of the cycles. Each is F(A) / (A - y) on one column v, where F(A) v is zero.

    `powers` has the columns v, A v, ... below the degree of F, and `simple` the eigenvalues of A that occur once. The
    `moduli` must be coprime factors of that. A ZeroDivisionError, here or later, says that the prime does not serve.
    """

    def __init__(self, powers: np.ndarray, whole: nmod_poly, simple: nmod_poly, moduli: Sequence[nmod_poly]) -> None:
        if simple % prod(moduli) != 0:
            raise ZeroDivisionError
        self.p, self._powers, self._whole, self._moduli = whole.modulus(), powers, whole, moduli

    @classmethod
    def of_matrix(
        cls, generator: ExactMatrix, whole: Sequence[tuple[Factor, int]], wanted: Sequence[Factor], residue: Residue
    ) -> "Eigencolumns":
        """Those for some simple factors of a characteristic polynomial, which is given `whole` with multiplicities."""
        p, size = residue.p, generator.size
        start = np.random.default_rng(0).integers(0, p, (1, size), np.uint32)
        powers = multiples(reduced_matrix(generator, residue).T, start, p, size).T
        one = nmod_poly([1], p)
        charpoly = prod((reduced_factor(f, p, residue.root) ** e for f, e in whole), start=one)
        simple = prod((f for f, e in charpoly.factor_squarefree()[1] if e == 1), start=one)
        return cls(powers, charpoly, simple, [reduced_factor(f, p, residue.root) for f in wanted])

    def choice(self) -> np.ndarray:
        """Small weights of few basic cocycles, whose sum is not zero on any of the eigenvectors."""
        cofactors = [coefficients_of(self._whole // f, self._whole.degree()) for f in self._moduli]
        # A column is the sum of the conjugates of one eigenvector.
        sums = modular.product(self._powers, np.array(cofactors).T, self.p)
        weights, seen, support = np.zeros((1, len(sums)), np.uint32), np.zeros(len(cofactors), bool), sums != 0
        if not support.any(axis=0).all():
            raise ZeroDivisionError
        while not seen.all():
            weights[0, support[:, ~seen].sum(axis=1).argmax()] += 1
            seen = modular.product(weights, sums, self.p)[0] != 0
        return weights

    def paired(self, bases: Bases, weights: np.ndarray) -> Bases:
        """The cocycle with these weights, and the eigencycles, scaled so that each pairs with it to f'(y)."""
        p, z, w, whole = self.p, bases.cocycles, bases.cycles, coefficients_of(self._whole)
        moments = modular.product(weights, self._powers, p)[0]
        value, columns = (self._whole * nmod_poly(moments[::-1].tolist(), p)).right_shift(len(moments)), []
        for f in self._moduli:
            scale = f.derivative() * inverse_modulo(value % f, f) % f
            columns.append(_native.divided_differences(whole, coefficients_of(f), coefficients_of(scale), p))
        vectors = modular.product(self._powers, np.hstack(columns), p)
        cocycle = weights.T if z.are_units else z.combined(weights.T, p)
        kept, cycles = np.flatnonzero(cocycle), vectors if w.are_units else w.combined(vectors, p)
        return Bases(bases.residue, Block(z.size, z.cells[kept], cocycle[kept]), Block(w.size, w.cells, cycles))


def by_prime(
    family: Family, primes: Iterable[Sequence[Embedded]], columns: Callable[[Embedded], tuple[Eigencolumns, Bases]]
) -> Iterator[list[Bases]]:
    """The paired eigenvectors under all the embeddings of each prime that serves. All have the same cocycle."""
    chosen, failures = None, 0
    for by_embedding in primes:
        try:
            found = list(map(columns, by_embedding))
            chosen = found[0][0].choice() if chosen is None else chosen
            vectors = [each.paired(bases, chosen) for each, bases in found]
        except ZeroDivisionError:
            if (failures := failures + 1) > TRIES:
                break
        else:
            failures = 0
            yield vectors
    raise ComputationError(f"no prime gives the eigenvectors of {family.label}")
