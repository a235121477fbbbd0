"""Eigenvectors of a Hecke matrix modulo a prime, for its simple factors, with no kernel computed."""

from collections.abc import Sequence
from math import prod

import numpy as np
from flint import nmod_poly

from welltempered.arithmetic.prime_fields import Residue
from welltempered.cochains.cochains import Bases
from welltempered.linalg.matrices import ExactMatrix
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.krylov import multiples
from welltempered.linalg.modular.sparse import Block
from welltempered.systems.certificate import reduced_matrix
from welltempered.systems.factoring import Factor, reduced_factor
from welltempered.systems.residues import inverse_modulo, multiplication


class Eigencolumns:
    """The eigenvectors in the basis of the cycles. Each is F(A) / (A - y) on one column, for F the charpoly of A.

    `whole` has the factors of F with their multiplicities, and `wanted` some of the simple ones. Here and in the
    methods, a ZeroDivisionError says that the prime does not serve.
    """

    def __init__(
        self, generator: ExactMatrix, whole: Sequence[tuple[Factor, int]], wanted: Sequence[Factor], residue: Residue
    ) -> None:
        self.p, p, size = residue.p, residue.p, generator.size
        start = np.random.default_rng(0).integers(0, p, (1, size), np.uint32)
        powers = multiples(reduced_matrix(generator, residue).T, start, p, size).T
        charpoly = prod(reduced_factor(f, p, residue.root) ** e for f, e in whole)
        self.moduli, self.vectors = [reduced_factor(f, p, residue.root) for f in wanted], []
        for f in self.moduli:
            rest, coefficients = charpoly // f, np.zeros((size, f.degree()), np.uint32)
            inverse_modulo(rest * f.derivative(), f)  # the factor must stay simple modulo p
            for j in range(f.degree()):
                coefficients[: size - j, j] = list(map(int, (rest * f.right_shift(j + 1)).coeffs()))
            self.vectors.append(modular.product(powers, coefficients, p))

    def choice(self) -> np.ndarray:
        """Small weights of few basic cocycles, whose sum is not zero on any of the eigenvectors."""
        weights, seen = np.zeros((1, len(self.vectors[0])), np.uint32), np.zeros(len(self.vectors), bool)
        support = np.array([vector.any(axis=1) for vector in self.vectors])
        if not support.any(axis=1).all():
            raise ZeroDivisionError
        while not seen.all():
            weights[0, support[~seen].sum(axis=0).argmax()] += 1
            seen = np.array([modular.product(weights, vector, self.p).any() for vector in self.vectors])
        return weights

    def paired(self, bases: Bases, weights: np.ndarray) -> Bases:
        """The cocycle with these weights, and the eigencycles, scaled so that each pairs with it to f'(y)."""
        p, columns, z, w = self.p, [], bases.cocycles, bases.cycles
        for f, vector in zip(self.moduli, self.vectors, strict=True):
            value = nmod_poly(modular.product(weights, vector, p)[0].tolist(), p)
            scale = multiplication(f.derivative() * inverse_modulo(value, f) % f, f)
            columns.append(modular.product(vector, np.array(scale, np.uint32), p))
        cocycle = z.combined(weights.T, p)
        kept = np.flatnonzero(cocycle)
        cycles = Block(w.size, w.cells, w.combined(np.hstack(columns), p))
        return Bases(bases.residue, Block(z.size, z.cells[kept], cocycle[kept]), cycles)
