"""Characteristic polynomials modulo a prime below 2^31, with nearly all the work in dense products."""

from math import isqrt

import flint
import numpy as np

from welltempered.linalg.modular import modular

SMALL = 150  # rows, up to which FLINT's elimination is quicker
LONGEST_STRIDE = 16  # powers that come from one product


def multiples(matrix: np.ndarray, start: np.ndarray, p: int, length: int) -> np.ndarray:
    """So many of v, v A, v A^2, ..., as rows. Where `start` has several rows v, each power has theirs end to end.

    A few squarings let the later powers come in blocks.

    >>> multiples(np.array([[0, 1], [2, 3]], np.uint32), np.eye(2, dtype=np.uint32), 7, 3).tolist()
    [[1, 0, 0, 1], [0, 1, 2, 3], [2, 3, 6, 4]]
    """
    rows, known, power, stride = np.zeros((length, start.size), np.uint32), 1, matrix, 1
    rows[0] = start.ravel()

    def vectors(first: int, count: int) -> np.ndarray:
        return rows[first : first + count].reshape(-1, len(matrix))

    while known < length:
        count = min(stride, length - known)
        modular.add_product(vectors(known, count), vectors(known - stride, count), power, p)
        known += count
        if stride < min(isqrt(length - 1), LONGEST_STRIDE):
            power, stride = modular.product(power, power, p), 2 * stride
    return rows


def charpoly(matrix: np.ndarray, p: int) -> flint.nmod_poly:
    """The polynomial of a random vector's span, times that of the quotient. Chance only decides how it is cut up.

    >>> charpoly(np.array([[0, 1], [2, 3]], np.uint32), 7)
    x^2 + 4*x + 5
    """
    generator, found = np.random.default_rng(0), flint.nmod_poly([1], p)
    while (size := len(matrix)) > SMALL:
        rows = multiples(matrix, generator.integers(0, p, size), p, size + 1)
        relations = modular.echelon(np.ascontiguousarray(rows.T), p)
        degree = len(relations.pivots)
        found *= flint.nmod_poly([*(p - relations.rest[np.argsort(relations.pivots), 0]).tolist(), 1], p)
        if degree == size:
            return found
        span = modular.echelon(rows[:degree], p)
        images, matrix = matrix[span.free], matrix[np.ix_(span.free, span.free)]
        modular.add_product(matrix, images.take(span.pivots, axis=1), span.rest, p, -1)
        if 8 * degree < size:
            break
    return found * flint.nmod_mat(len(matrix), len(matrix), matrix.ravel().tolist(), p).charpoly()
