"""Whether a system in the top cuspidal degree is cuspidal. One prime decides it, with proof.

The Frobenius roots of a cusp form are below q^((w+1)/2 - d), for d = 1/(n^2 + 1) (Luo, Rudnick and Sarnak). Any other
system is a sum of cusp forms of lower rank (Franke). If these all had the weight w, the sum would be a tempered
Eisenstein series, whose cohomology ends below this degree. So one has a larger weight, and a root of at least
q^((w+1)/2). Ball arithmetic tells the two apart in one embedding.
"""

from math import comb

import flint
from flint import acb, acb_poly, arb

from welltempered.arithmetic.labels import Prime
from welltempered.errors import ComputationError
from welltempered.systems.factoring import Factor, integer_coefficients, one_norm
from welltempered.systems.systems import HeckeSystem

SQUARINGS = 14
TRIES = 12


def _embedded(f: Factor, z: acb) -> acb_poly:
    return acb_poly([acb_poly(c)(z) for c in f])


def _some_root(f: acb_poly, attempt: int) -> acb:
    """A ball that holds a root, by Laguerre's method. Some root is within the degree times Newton's step."""
    degree, slope = f.degree(), f.derivative()
    y, bend = acb(0.3 + attempt, 0.7 - attempt), slope.derivative()
    for _ in range(50 * (attempt + 1)):
        if (value := f(y)).contains(0):
            break
        g = (slope(y) / value).mid()
        spread = ((degree - 1) * ((degree - 1) * g**2 - degree * bend(y) / value)).mid().sqrt()
        y = (y - degree / max(g + spread, g - spread, key=lambda x: abs(x).mid())).mid()
    error = arb(0, (degree * abs(f(y) / slope(y))).upper())
    return y + acb(error, error)


def _roots_are_inside(coefficients: list[acb]) -> bool | None:
    """Whether all reciprocal roots are inside the unit circle. None where the balls are too wide to tell."""
    n = len(coefficients) - 1
    for _ in range(SQUARINGS):
        sizes = list(map(abs, coefficients))
        if sum(sizes[1:]) < 1:
            return True
        if any(size > comb(n, k) for k, size in enumerate(sizes)):
            return False
        squared = acb_poly(coefficients) * acb_poly([(-1) ** k * c for k, c in enumerate(coefficients)])
        coefficients = [squared[2 * k] for k in range(n + 1)]
    return None


def is_cuspidal(system: HeckeSystem, prime: str, weight: int) -> bool:
    """Whether a system of this motivic weight is cuspidal, by its Hecke polynomial at one good prime."""
    n, norm = system.family.rank, Prime(prime).norm
    f, *coefficients = (integer_coefficients(g, system.field) for g in (system.polynomial, *system.euler_factor(prime)))
    for attempt in range(TRIES):
        with flint.ctx.workprec((128 + 2 * one_norm(f).bit_length()) << attempt // 2):
            z = acb(flint.fmpq(2, system.field.order)).exp_pi_i()
            polynomial = _embedded(f, z)
            y = _some_root(polynomial, attempt)
            radius, scale = arb(norm) ** ((weight + 1 - arb(1) / (n**2 + 1)) / 2), polynomial.derivative()(y)
            terms = (_embedded(g, z)(y) / scale / radius**k for k, g in enumerate(coefficients[1:], 1))
            if (inside := _roots_are_inside([acb(1), *terms])) is not None:
                return inside
    raise ComputationError("the size of the Frobenius roots of a system cannot be decided")
