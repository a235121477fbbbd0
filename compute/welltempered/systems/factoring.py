"""Factoring characteristic polynomials over Z[z].

This is Trager's method: factor the norm over Z, and take greatest common divisors. Both the norm and the divisors are
lifted from split primes, which stays quick where Q(z) has a large degree.
"""

from itertools import count, islice
from math import prod

from flint import fmpz_poly, nmod_poly

from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.pari import Gen
from welltempered.arithmetic.prime_fields import conjugates, split_places
from welltempered.errors import ComputationError
from welltempered.linalg.charpoly.charpoly import charpoly_coefficients
from welltempered.linalg.charpoly.multimodular import lift
from welltempered.linalg.matrices import ExactMatrix
from welltempered.linalg.remainders import Remainders
from welltempered.systems.elements import gp_function

Factor = list[list[int]]  # a polynomial over Z[z]: constant first, each coefficient by its coordinates

PATTERN_PRIMES = 2**20  # primes below this are quick to factor by
PATTERNS = 12  # reductions that may show a polynomial to be irreducible, before its norm is factored
_COORDINATES = "(f, n) -> concat([Vecrev(polcoef(f, j, 'y), n) | j <- [0..max(poldegree(f, 'y), 0)]])"


def integer_coefficients(polynomial: Gen, field: BaseField) -> Factor:
    """The coefficients of PARI's polynomial in y, which may be a constant, each by its coordinates in z.

    >>> from welltempered.arithmetic.pari import pari
    >>> integer_coefficients(pari()("z + 2"), BaseField(0, 4))
    [[2, 1]]
    """
    flat = list(map(int, gp_function(_COORDINATES)(polynomial, field.degree)))
    return [flat[start : start + field.degree] for start in range(0, len(flat), field.degree)]


def reduced_factor(f: Factor, p: int, root: int) -> nmod_poly:
    """The image modulo p, with z at this root."""
    return nmod_poly([c[0] % p if len(c) == 1 else nmod_poly(c, p)(root) for c in f], p)


def one_norm(f: Factor) -> int:
    """An upper bound for the sum of the sizes of the coefficients, in every embedding."""
    return sum(abs(a) for c in f for a in c)


def _shifted(f: nmod_poly, step: int) -> nmod_poly:
    return f.compose(nmod_poly([step % f.modulus(), 1], f.modulus()))


def _norm(f: Factor, field: BaseField, shift: int) -> fmpz_poly:
    """The norm to Z of f(y + shift z)."""
    bound = sum(one_norm([c]) * (1 + shift) ** i for i, c in enumerate(f)) ** field.degree
    length, known, primes = (len(f) - 1) * field.degree + 1, Remainders(), split_places(field.order)
    while known.modulus <= 2 * bound:
        p, root = next(primes)
        parts = (_shifted(reduced_factor(f, p, z), shift * z) for z in conjugates(root, field.order, p))
        image = prod(parts, start=nmod_poly([1], p))
        known.add([int(image[j]) for j in range(length)], p)
    return fmpz_poly(known.centred().tolist())


def _divisors(f: Factor, field: BaseField, shift: int) -> list[tuple[Factor, int]] | None:
    """The irreducible factors, unless two conjugates of them have a common root after this shift."""
    _, norms = _norm(f, field, shift).factor()
    degrees = [g.degree() // field.degree for g, _ in norms]

    def image(p: int, z: int) -> list[int]:
        moved = _shifted(reduced_factor(f, p, z), shift * z)
        divisors = [_shifted(moved.gcd(nmod_poly(g, p)), -shift * z) for g, _ in norms]
        if any(h.degree() * field.degree != g.degree() for h, (g, _) in zip(divisors, norms, strict=True)):
            raise ZeroDivisionError
        return [int(c) for h in divisors for c in h.coeffs()]

    try:
        image(*next(split_places(field.order)))
    except ZeroDivisionError:
        return None
    lifted = lift(field, one_norm(f) << max(degrees), image, "factors")  # Mignotte's bound
    if lifted is None:
        raise ComputationError("a factor of a characteristic polynomial is larger than its bound")
    stream = iter(lifted)
    return [(list(islice(stream, degree + 1)), int(e)) for degree, (_, e) in zip(degrees, norms, strict=True)]


def _is_plainly_irreducible(f: Factor, field: BaseField) -> bool:
    """Whether the degrees of the factors modulo some primes leave none for a proper factor."""
    degree = len(f) - 1
    possible, trivial = 2 ** (degree + 1) - 1, 2**degree | 1  # a bit for each degree
    for p, root in islice(split_places(field.order, PATTERN_PRIMES * field.order), PATTERNS):
        if possible == trivial:
            break
        sums = 1
        for factor, multiplicity in reduced_factor(f, p, root).factor()[1]:
            for _ in range(multiplicity):
                sums |= sums << factor.degree()
        possible &= sums
    return bool(possible == trivial)


def factors(f: Factor, field: BaseField) -> list[tuple[Factor, int]]:
    """The monic irreducible factors of a monic polynomial, with their multiplicities.

    >>> sorted(factors([[1, 0], [0, 0], [1, 0]], BaseField(0, 4)))
    [([[0, -1], [1, 0]], 1), ([[0, 1], [1, 0]], 1)]
    >>> factors([[1, 1], [1]], BaseField(0, 6))
    [([[1, 1], [1, 0]], 1)]
    """
    if field.degree == 1:
        return [([[int(c)] for c in g.coeffs()], int(e)) for g, e in fmpz_poly([sum(c) for c in f]).factor()[1]]
    if len(f) > 1 and _is_plainly_irreducible(f, field):
        return [([c + [0] * (field.degree - len(c)) for c in f], 1)]  # in full, so that equal factors compare equal
    # Each pair of conjugate roots rules out at most one shift.
    for shift in islice(count(1), (len(f) * field.degree) ** 2):
        if (found := _divisors(f, field, shift)) is not None:
            return found
    raise ComputationError("no shift separates the conjugates of a characteristic polynomial")


def irreducible_factors(matrix: ExactMatrix) -> list[tuple[Factor, int]]:
    """The factors of the characteristic polynomial, which is integral, with their multiplicities."""
    found = dict[tuple[tuple[int, ...], ...], int]()
    for block in matrix.diagonal_blocks():
        coefficients = charpoly_coefficients(block)
        if any(a.denominator != 1 for c in coefficients for a in c):
            raise ComputationError("the eigenvalues of a Hecke operator are not integral")
        for f, e in factors([list(map(int, c)) for c in coefficients], matrix.field):
            key = tuple(map(tuple, f))
            found[key] = found.get(key, 0) + e
    return [(list(map(list, f)), e) for f, e in found.items()]
