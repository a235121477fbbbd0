"""An order modulo a number prime to its discriminant is a product of matrix rings. Idempotents split it.

Every choice is made by a fixed rule, as the bases of the cohomology depend on them.
"""

import hashlib
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import flint
import numpy as np

from welltempered.lattices.orders import Order


def _modulo(rows: np.ndarray, p: int) -> flint.nmod_mat:
    return flint.nmod_mat((rows % p).tolist(), p)


def independent_rows(rows: np.ndarray, p: int) -> list[int]:
    """The places of the first basis among them, modulo p."""
    reduced, rank = _modulo(rows.T, p).rref()
    return [next(j for j, x in enumerate(row) if int(x)) for row in reduced.tolist()[:rank]]


def corner(order: Order, e: np.ndarray, f: np.ndarray) -> np.ndarray:
    """The matrix of x -> e x f."""
    return np.asarray(order.left(e.tolist()) @ order.right(f.tolist()))


@dataclass(frozen=True, eq=False)
class Factor:
    """One matrix ring in O/pO, over a field of this degree."""

    idempotents: list[np.ndarray]  # the diagonal matrix units
    generator: np.ndarray  # of the field e (O/pO) e, for the first idempotent e
    degree: int


def _scattered(size: int, p: int) -> Iterator[np.ndarray]:
    for trial in itertools.count():
        digests = (hashlib.sha256(f"{trial} {i}".encode()).digest() for i in range(size))
        yield np.array([int.from_bytes(digest, "big") % p for digest in digests], object)


def _primitive(order: Order, e: np.ndarray, p: int) -> list[tuple[np.ndarray, np.ndarray, int]]:
    """The primitive idempotents under e, each with a generator of its field and the degree of that."""
    within = corner(order, e, e) % p
    dimension = len(independent_rows(within, p))
    for trial in _scattered(order.degree, p):
        x = trial @ within % p
        times_x = order.right(x.tolist())
        whole, pieces = _modulo(times_x, p).charpoly(), []
        for factor, exponent in sorted(whole.factor()[1], key=lambda pair: list(map(int, pair[0].coeffs()))):
            others, piece = whole // factor**exponent, 0 * e
            for coefficient in (others * others.xgcd(factor**exponent)[1]).coeffs()[::-1]:
                piece = (piece @ times_x + int(coefficient) * e) % p
            if piece.any():
                pieces.append((piece, factor.degree()))
        if len(pieces) > 1:
            return [found for piece, _ in pieces for found in _primitive(order, piece, p)]
        if pieces[0][1] == dimension:
            return [(e, x, dimension)]
    raise AssertionError


@lru_cache(256)
def factors(order: Order, p: int) -> list[Factor]:
    """The simple factors of the order modulo a prime that does not divide the discriminant."""
    found: list[Factor] = []
    for e, generator, degree in _primitive(order, np.array(order.one, object), p):
        own = next((each for each in found if (corner(order, each.idempotents[0], e) % p).any()), None)
        if own:
            own.idempotents.append(e)
        else:
            found.append(Factor([e], generator, degree))
    return found


@dataclass(frozen=True, eq=False)
class Row:
    """The first row e (O/qO) of a matrix ring, as a free module over the local ring R = e (O/qO) e."""

    table: np.ndarray  # of R, in a basis over Z/q that starts with its 1
    section: np.ndarray  # elements of the order that are a basis over R
    projection: np.ndarray  # takes x to the coordinates of e x


def first_row(order: Order, factor: Factor, p: int, q: int) -> Row:
    """The first row of one matrix ring in O/pO, lifted to the power q of p."""
    e, f = factor.idempotents[0], factor.degree
    while ((square := e @ order.left(e.tolist()) % q) != e).any():
        e = (3 * square - 2 * square @ order.left(e.tolist())) % q
    times_e, times_x = order.left(e.tolist()) % q, order.left((factor.generator @ corner(order, e, e) % q).tolist())
    multiples = [times_e]
    while len(multiples) < 2 * f - 1:
        multiples.append(multiples[-1] @ times_x % q)
    spanning = np.stack(multiples[:f], axis=1).reshape(-1, order.degree)
    basis = spanning[independent_rows(spanning, p)]
    columns = independent_rows(basis.T, p)
    numerators, denominator = flint.fmpq_mat(basis[:, columns].tolist()).inv().numer_denom()
    inverse = np.array([[int(x) for x in row] for row in numerators.tolist()], object) * pow(int(denominator), -1, q)
    projection = times_e[:, columns] @ inverse % q
    table = [[multiples[s + t][0] @ projection[:, :f] % q for t in range(f)] for s in range(f)]
    return Row(np.array(table, np.int64), basis[::f].astype(np.int64), projection.astype(np.int64))
