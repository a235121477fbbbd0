"""Exact characteristic polynomials over Q(z), F_p and F_q.

Over Q(z) they are lifted from large primes, as many as a proven bound asks for. Hadamard's bound would be hopeless
here: a Hecke matrix has small integral eigenvalues, but in a poor basis its entries and their denominator are long.
A power of the matrix has entries that are hardly longer, so its norm and its denominator, after taking a root, bound
the eigenvalues almost sharply.
"""

from fractions import Fraction
from itertools import islice
from math import ceil, isqrt, log2

import flint
import numpy as np

from welltempered.arithmetic.arrays import height, widened
from welltempered.arithmetic.base_fields import polynomial_text
from welltempered.arithmetic.pari import pari
from welltempered.arithmetic.prime_fields import LARGE_PRIMES, split_places
from welltempered.errors import ComputationError
from welltempered.linalg.charpoly.multimodular import Residues, lift
from welltempered.linalg.charpoly.recurrences import GROWTH, SHORTFALL, Recurrences, growth
from welltempered.linalg.matrices import ExactMatrix, to_flint
from welltempered.linalg.modular import krylov

Coefficients = list[list[Fraction]]  # constant first, each by its coordinates in 1, z, z^2, ...

# From this size, recurrences beat FLINT's elimination.
RECURRENCE_SIZE = 120


def charpoly(matrix: ExactMatrix) -> str:
    """The characteristic polynomial in x, as PARI/GP reads it.

    >>> from welltempered.arithmetic.base_fields import BaseField
    >>> charpoly(ExactMatrix(BaseField(0, 4), np.array([[[1, 2], [3, 4]], [[1, 0], [0, 0]]])))
    'x^2 + (-z - 5)*x + 4*z - 2'
    """
    # FLINT writes the numbers, because Python refuses to write very long ones.
    numbers = ([flint.fmpq(a.numerator, a.denominator) for a in c] for c in charpoly_coefficients(matrix))
    return polynomial_text([matrix.field.text(c) for c in numbers], "x")


def charpoly_coefficients(matrix: ExactMatrix) -> Coefficients:
    """The coefficients of the characteristic polynomial, each by its coordinates in the powers of z."""
    field = matrix.field
    # z is packed as x, and x as x^width: the product of two coefficients then fits in its own slot.
    width, modulus = 2 * field.degree - 1, flint.fmpq_poly(list(field.modulus))

    def packed(coefficients: Coefficients) -> flint.fmpq_poly:
        slots = ([*c, *[Fraction()] * (width - len(c))] for c in coefficients)
        return flint.fmpq_poly([flint.fmpq(a.numerator, a.denominator) for slot in slots for a in slot])

    total = [[Fraction(1)]]
    for block in matrix.diagonal_blocks():
        flat = (packed(total) * packed(_of_block(block))).coeffs()
        slots = (flint.fmpq_poly(flat[start : start + width]) % modulus for start in range(0, len(flat), width))
        total = [[Fraction(int(a.p), int(a.q)) for a in slot.coeffs()] for slot in slots]
    p = field.characteristic
    return [[a % p for a in c] for c in total] if p else total


def norm_bound(matrix: ExactMatrix) -> int:
    """An integer that is at least the Frobenius norm in every embedding, and so at least every eigenvalue."""
    return isqrt(_squared_norm(matrix)) // matrix.denominator + 1


def _squared_norm(matrix: ExactMatrix) -> int:
    sizes = abs(widened(matrix.numerators, matrix.field.degree)).sum(axis=0)
    return int((widened(sizes, int(sizes.max(initial=0)) * sizes.size) * sizes).sum())


def _of_block(block: ExactMatrix) -> Coefficients:
    if block.is_scalar():
        return _of_scalar(block)
    if block.field.characteristic:
        return _over_finite_field(block)
    if (integral := _if_integral(block)) is not None:
        return [list(map(Fraction, c)) for c in integral]
    if (scaled := _if_integral(ExactMatrix(block.field, block.numerators))) is None:
        raise ComputationError("a characteristic polynomial is larger than its bound")
    return [[Fraction(a, block.denominator ** (block.size - i)) for a in c] for i, c in enumerate(scaled)]


def _of_scalar(block: ExactMatrix) -> Coefficients:
    field, n, p = block.field, block.size, block.field.characteristic
    root = flint.fmpq_poly(block.numerators[:, 0, 0].tolist(), block.denominator)
    modulus, power, binomial, terms = flint.fmpq_poly(list(field.modulus)), flint.fmpq_poly([1]), 1, []
    for k in range(n + 1):
        terms.append([Fraction(int(a.p), int(a.q)) for a in (power * binomial).coeffs()])
        power, binomial = -power * root % modulus, binomial * (n - k) // (k + 1)
        if p:
            power = flint.fmpq_poly([a.p % p for a in power.coeffs()])
    return terms[::-1]


def _over_finite_field(block: ExactMatrix) -> Coefficients:
    field, n, p = block.field, block.size, block.field.characteristic
    if field.degree == 1 and p < 2**31:
        return [[Fraction(int(c))] for c in krylov.charpoly(block.numerators[0].astype(np.uint32), p).coeffs()]
    if field.degree == 1:
        return [[Fraction(int(c))] for c in flint.nmod_mat(to_flint(block.numerators[0]), p).charpoly().coeffs()]
    gp = pari()
    z = (gp.Polrev(field.modulus, "z") * gp.Mod(1, p)).ffgen()
    matrix = sum(gp.matrix(n, n, layer.ravel().tolist()) * z**j for j, layer in enumerate(block.numerators))
    coordinates = gp("f -> [Vecrev(c.pol) | c <- Vecrev(f)]")(gp.charpoly(matrix, "x", 2) * z**0)
    return [[Fraction(int(a)) for a in c] for c in coordinates]


def _bits(power: ExactMatrix, exponent: int) -> tuple[int, int]:
    """Bounds, in bits, on the conjugates and on the denominators of the coefficients, from a power of the matrix.

    By Schur's inequality and the inequality of power means, the eigenvalues have a mean size of at most r, where
    r^(2 exponent) = |power|^2 / n. The coefficients then sum to at most (1 + r)^n. At each prime, an eigenvalue's
    pole is at most that of the power's denominator, over the exponent.
    """
    n = power.size
    log_r = (_squared_norm(power).bit_length() - log2(n * power.denominator**2)) / (2 * exponent)
    size = n * (max(log_r, 0) + log2(1 + 2 ** -abs(log_r)))
    # A spare bit covers the rounding of the logarithms.
    return ceil(size) + 1, ceil(log2(power.denominator) * (n / exponent + 1)) + 1


def _if_integral(block: ExactMatrix) -> list[list[int]] | None:
    """The coefficients, unless some of them have a denominator."""
    power, exponent, best = block, 1, _bits(block, 1)
    # A squaring costs about as much as a few primes of 61 bits, so it must save more than that.
    while sum(best) > 1000:
        power, exponent = power @ power, 2 * exponent
        best, previous = min(best, _bits(power, exponent), key=sum), best
        if sum(best) > 0.85 * sum(previous):
            break
    residues, below, known = Residues(block.numerators, block.denominator), LARGE_PRIMES, dict[int, list[int]]()
    if _suits_recurrences(block):
        below, known = _by_recurrences(block, sum(best))

    def image(p: int, root: int) -> list[int]:
        return known.get(p) or list(map(int, residues.at(p, root).charpoly().coeffs()))

    return lift(block.field, 1 << best[0], image, "characteristic polynomial", 1 << best[1], below)


def _suits_recurrences(block: ExactMatrix) -> bool:
    """Whether it is a large matrix of small rationals, with hardly a repeated eigenvalue."""
    matrix = block.numerators[0]
    if block.field.degree > 1 or block.size < RECURRENCE_SIZE or height(matrix) > GROWTH or growth(matrix) > GROWTH:
        return False
    image = flint.nmod_mat(to_flint(matrix), next(split_places(1))[0]).charpoly()
    return bool(image.gcd(image.derivative()).degree() <= SHORTFALL)


def _by_recurrences(block: ExactMatrix, bits: int) -> tuple[int, dict[int, list[int]]]:
    """A limit, and the coefficients modulo the primes just below it, enough of them for so many bits."""
    recurrences, known = Recurrences(block.numerators[0].astype(np.int64)), {}
    below = recurrences.prime_limit
    candidates = islice(split_places(block.field.order, below), int((bits + 4) / (log2(below) - 0.01)) + 1)
    primes = [p for p, _ in candidates if block.denominator % p]
    for p, f in zip(primes, recurrences.charpolys(primes), strict=True):
        if f is not None:
            known[p] = [int(c) * pow(block.denominator, i - block.size, p) % p for i, c in enumerate(f.coeffs())]
    return below, known
