"""A proof that one combination A of some matrices separates their systems, where its eigenvalues repeat.

Let F be the product of the orbits' polynomials, and G / F' the eigenvalue of T. If F'(A) T - G(A) is nilpotent modulo
a prime, then two eigenvalues of T over one of A are congruent. Congruent modulo enough primes, they are equal.
"""

from collections.abc import Sequence
from math import prod

import numpy as np
from flint import nmod_poly

from welltempered.arithmetic.prime_fields import Residue, embeddings, split_primes
from welltempered.errors import ComputationError
from welltempered.linalg.matrices import ExactMatrix
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.krylov import multiples
from welltempered.systems.factoring import Factor, reduced_factor


def reduced_matrix(matrix: ExactMatrix, residue: Residue) -> np.ndarray:
    """Raises ZeroDivisionError where the prime divides the denominator."""
    if matrix.denominator % (p := residue.p) == 0:
        raise ZeroDivisionError
    layers = (matrix.numerators % p).astype(np.uint32).reshape(len(matrix.numerators), -1)
    powers = [pow(residue.root, j, p) * pow(matrix.denominator, -1, p) % p for j in range(len(layers))]
    return modular.product(np.array([powers], np.uint32), layers, p).reshape(matrix.size, matrix.size)


def _holds(a: np.ndarray, matrices: Sequence[np.ndarray], f: nmod_poly, gs: Sequence[nmod_poly], most: int) -> bool:
    """It is enough to test vectors that generate the space under A, as the matrices commute with it."""
    p, size = f.modulus(), len(a)
    start = np.random.default_rng(p).integers(0, p, (most, size), np.uint32)
    spanning = multiples(a, start, p, f.degree())
    if len(modular.echelon(spanning.reshape(-1, size), p).free):
        raise ZeroDivisionError

    def applied(g: nmod_poly, powers: np.ndarray) -> np.ndarray:
        coefficients = np.array([[int(g[j]) for j in range(len(powers))]], np.uint32)
        return modular.product(coefficients, powers, p).reshape(-1, size)

    for t, g in zip(matrices, gs, strict=True):
        if not np.array_equal(modular.product(a, t, p), modular.product(t, a, p)):
            return False
        powers = spanning
        for _ in range(most):
            rest = (modular.product(applied(f.derivative(), powers), t, p) + (p - applied(g, powers))) % np.uint32(p)
            if not rest.any():
                break
            powers = multiples(a, rest, p, f.degree())
        else:
            return False
    return True


def certify(
    generator: ExactMatrix,
    matrices: Sequence[ExactMatrix],
    factors: Sequence[tuple[Factor, int]],
    numerators: Sequence[Sequence[Factor]],
    radius: int,
) -> None:
    """`numerators` are by factor and by matrix. The eigenvalues are integral, and at most `radius` in size."""
    most, modulus, order = max(e for _, e in factors), 1, generator.field.order
    shared = all(matrix.blocks == generator.blocks for matrix in matrices)
    blocks = list(zip(*(m.diagonal_blocks() if shared else [m] for m in (generator, *matrices)), strict=True))

    def holds(residue: Residue) -> bool:
        parts = [reduced_factor(f, residue.p, residue.root) for f, _ in factors]
        f = prod(parts[1:], start=parts[0])
        if f.gcd(f.derivative()) != 1:
            raise ZeroDivisionError
        others = [f // part for part in parts]
        gs = [
            sum((reduced_factor(g, residue.p, residue.root) * rest for g, rest in zip(own, others, strict=True)), 0 * f)
            for own in zip(*numerators, strict=True)
        ]
        images = ([reduced_matrix(matrix, residue) for matrix in block] for block in blocks)
        return all(_holds(a, ts, f, gs, most) for a, *ts in images)

    for p in split_primes(order):
        try:
            if not all(map(holds, embeddings(p, order))):
                break
        except ZeroDivisionError:
            continue
        if (modulus := modulus * p) > 2 * radius:
            return
    raise ComputationError("the operators have no common eigenspaces, or their combination does not separate them")
