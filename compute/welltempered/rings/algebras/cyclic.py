"""The division algebras of degree 3 over Q, each with one maximal order.

Such an algebra is K + Ku + Ku^2, for a cyclic cubic field K in which the ramified primes are inert. Conjugation by u
generates the Galois group, and u^3 is a whole number b. Here K has the least prime conductor q that serves.
"""

import itertools
import math
import re
from functools import cache

import flint
import numpy as np

from welltempered.arithmetic.numbers import is_squarefree, prime_factors, primes
from welltempered.errors import ComputationError, RequestError, TooLargeError
from welltempered.lattices.orders import basis_from_one, in_basis
from welltempered.rings.algebras.algebra import Algebra, with_signs

MAX_DISCRIMINANT = 1000


def _periods(q: int, generator: int) -> np.ndarray:
    """The table of K in its basis of Gaussian periods. The automorphism of `generator` takes each to the next."""
    cubes = {pow(x, 3, q) for x in range(1, q)}
    place = {c * generator**i % q: i for i in range(3) for c in cubes}
    table = np.zeros((3, 3, 3), object)
    for x, y in itertools.product(place, repeat=2):
        # The periods add up to -1.
        table[place[x], place[y]] += -len(cubes) if x + y == q else np.eye(3, dtype=object)[place[(x + y) % q]]
    return table // len(cubes)


def _natural_table(field: np.ndarray, b: int) -> np.ndarray:
    """In the basis of the periods times 1, u and u^2."""
    table = np.zeros((3, 3) * 3, object)
    for i, s, j, t in itertools.product(range(3), repeat=4):
        table[i, s, j, t, (i + j) % 3] = b ** ((i + j) // 3) * field[s, (t + i) % 3]
    return table.reshape(9, 9, 9)


def _maximal_basis(field: np.ndarray, q: int, r: int, s: int) -> np.ndarray:
    """Times q s, where b = r s^2. At s it holds u^2/s. At q it is End(O_K), with u acting through a cube root of b."""
    root = next(c for c in range(q) if (c**3 - r * s * s) % q == 0)
    action = [(root**i * np.roll(field[j], -i, axis=0) % q).ravel() for i in range(3) for j in range(3)]
    kernel, count = flint.nmod_mat(np.array(action).T.tolist(), q).nullspace()
    at_q = [[s * int(x) for x in row] for row in kernel.transpose().tolist()[:count]]
    return np.vstack([np.array(at_q, object), np.diag([q * s] * 6 + [q] * 3)])


@cache
def cyclic_algebra(discriminant: int) -> Algebra:
    """Its invariant is 1/3 at the least ramified prime. With two or three of them, that fixes the others.

    >>> cyclic_algebra(6).name, cyclic_algebra(6).vcd(1)
    ('disc=6 degree=3', 5)
    """
    ramified = prime_factors(discriminant)
    q = next(q for q in primes() if q % 3 == 1 and all(pow(p, q // 3, q) > 1 for p in ramified))
    # The invariant at p is k/3 times its exponent in b, where u^k acts as Frobenius.
    like_first = [pow(p, q // 3, q) == pow(ramified[0], q // 3, q) for p in ramified[1:]]
    s = math.prod(p for p, same in zip(ramified[1:], like_first, strict=True) if same == (len(ramified) == 2))
    field = _periods(q, ramified[0])
    natural = _natural_table(field, discriminant * s)
    # In a basis that starts with 1.
    change = np.eye(9, dtype=object)
    change[0, :3] = -1
    basis = basis_from_one(in_basis(_maximal_basis(field, q, discriminant // s, s), change)) @ change
    products = np.array([basis @ np.tensordot(x, natural, (0, 0)) for x in basis])
    order = with_signs(in_basis(products, basis * q * s))
    if abs(flint.fmpz_mat((order.trace_form // 3).tolist()).det()) != discriminant**6:
        raise ComputationError(f"the order of degree 3 and discriminant {discriminant} is not maximal")
    return Algebra(f"disc={discriminant} degree=3", order, 3, tuple(ramified))


def cyclic_named(text: str) -> Algebra | None:
    """The algebra named as `disc=D degree=3`, or None for the name of another kind of algebra."""
    if not (degree := re.search(r"deg(?:ree)? ?=? ?([0-9]+)", text.lower())):
        return None
    rest = (text[: degree.start()] + text[degree.end() :]).lower().strip(" ,")
    if degree[1] != "3" or not (found := re.fullmatch(r"disc ?=? ?([0-9]{1,18})", rest)):
        raise RequestError(
            f"{text[:60]!r} is not a known algebra: give one of degree 3 as 'disc=6 degree=3', or quaternions as disc=6"
        )
    if (discriminant := int(found[1])) > MAX_DISCRIMINANT:
        raise TooLargeError(f"{text} is too large: in degree 3 the discriminant may be up to {MAX_DISCRIMINANT}")
    if not is_squarefree(discriminant) or len(ramified := prime_factors(discriminant)) < 2:
        raise RequestError(
            f"no division algebra of degree 3 has the discriminant {discriminant}: give the product of its ramified "
            "primes, of which there are at least two"
        )
    if len(ramified) > 3:
        raise RequestError(f"{text} is ambiguous, as several algebras are ramified at these primes: give two or three")
    return cyclic_algebra(discriminant)
