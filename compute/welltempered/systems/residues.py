"""An orbit of systems modulo a large prime, as elements of F_p[y] / (f). No root of f has to be found."""

import random
from collections.abc import Sequence

from flint import nmod_mat, nmod_poly

from welltempered.arithmetic.prime_fields import split_places
from welltempered.errors import ComputationError
from welltempered.systems.systems import HeckeSystem

TRIES = 20  # a prime fails only by dividing a discriminant


def reduced_values(orbit: HeckeSystem, p: int, z: int) -> tuple[nmod_poly, list[nmod_poly]]:
    """The field's polynomial f and the eigenvalues, modulo p. Raises ZeroDivisionError where they have a pole."""
    return orbit.table(orbit.operators).modulo(p, z)


def multiplication(a: nmod_poly, f: nmod_poly) -> list[list[int]]:
    """The matrix of multiplication by a modulo f, whose rows are the y^i a."""
    rows, size = [], f.degree()
    for _ in range(size):
        rows.append([*map(int, a.coeffs()), *[0] * (size - 1 - a.degree())])
        a = a.left_shift(1) % f
    return rows


def containing(system: HeckeSystem, conjugate: int, orbits: Sequence[HeckeSystem]) -> list[int]:
    """The places of the orbits that may be the system's, with its z sent to z^conjugate. The others are not.

    Their z may be a power of the system's.
    """
    for (p, z), _ in zip(split_places(system.field.order), range(TRIES), strict=False):
        source = random.Random(p)
        weights = [source.randrange(p) for _ in system.operators]

        def mixed(orbit: HeckeSystem, root: int, p: int = p, weights: list[int] = weights) -> tuple[nmod_poly, ...]:
            f, values = reduced_values(orbit, p, root)
            return sum((value * weight for value, weight in zip(values, weights, strict=True)), 0 * f), f

        try:
            polynomial = nmod_mat(multiplication(*mixed(system, pow(z, conjugate, p))), p).charpoly()
            pairs = (mixed(orbit, pow(z, system.field.order // orbit.field.order, p)) for orbit in orbits)
            return [i for i, (value, f) in enumerate(pairs) if polynomial.compose_mod(value, f).gcd(f) != 1]
        except ZeroDivisionError:
            continue
    raise ComputationError("no prime separates the conjugates of a Hecke field")
