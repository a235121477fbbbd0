"""Arrays over Q(z), from their images under all the embeddings modulo some primes."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import gcd, prod

import flint
import numpy as np

from welltempered import _native
from welltempered.arithmetic.prime_fields import Residue
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.sparse import scaled

SLACK = 2**10  # how much smaller than chance a fraction must be, to be worth testing


@lru_cache(256)
def _interpolation(residues: tuple[Residue, ...]) -> np.ndarray:
    p = residues[0].p
    powers = [[pow(residue.root, e, p) for e in range(len(residues))] for residue in residues]
    return np.array([list(map(int, row)) for row in flint.nmod_mat(powers, p).inv().tolist()], np.uint32)


def coordinates(residues: Sequence[Residue], images: Sequence[np.ndarray]) -> np.ndarray:
    """The coefficients of 1, z, z^2, ... modulo one prime, along a new first axis."""
    if len(residues) == 1:
        return images[0][None]
    stacked = np.stack(images)
    flat = stacked.reshape(len(images), -1)
    return modular.product(_interpolation(tuple(residues)), flat, residues[0].p).reshape(stacked.shape)


def _centred(x: int, modulus: int) -> int:
    return (x + modulus // 2) % modulus - modulus // 2


def _likeliest_denominator(x: int, modulus: int) -> int | None:
    """That of the fraction before the largest quotient in Euclid's algorithm (Monagan's rule)."""
    best, found = SLACK, None
    r0, r1, t0, t1 = modulus, x % modulus, 0, 1
    while r1 and r0 > best:
        quotient = r0 // r1
        if quotient > best:
            best, found = quotient, abs(t1)
        r0, r1, t0, t1 = r1, r0 - quotient * r1, t1, t0 - quotient * t1
    return found


@dataclass(frozen=True, eq=False)
class Lift:
    """The array `numerators / denominator` with these residues. No numerator exceeds `height` in absolute value."""

    primes: Sequence[int]
    arrays: Sequence[np.ndarray]
    denominator: int
    height: int

    @property
    def modulus(self) -> int:
        """The product of the primes."""
        return prod(self.primes)

    def numerators(self) -> np.ndarray:
        """The narrowest of int32, int64 and Python's integers that holds them."""
        p = self.primes[0]
        first = scaled(self.arrays[0], self.denominator, p).view(np.int32)
        # Digits of least absolute value: past the height they are all zero, so the total stays small.
        total, modulus = first - (p // 2 - first >> 31 & p), p
        for p, array in zip(self.primes[1:], self.arrays[1:], strict=True):
            if modulus > 2 * self.height:
                break
            total = total.astype(np.int64 if self.height < 2**60 else object, copy=False)
            digits = (scaled(array, self.denominator, p) - total % p).astype(np.int64)
            digits = (digits * pow(modulus, -1, p) + p // 2) % p - p // 2
            total += digits.astype(total.dtype, copy=False) * modulus
            modulus *= p
        return total


def _search(
    primes: Sequence[int], arrays: Sequence[np.ndarray], missing: Callable[[int, int], int | None], denominator: int = 1
) -> Lift | None:
    """Grows the denominator by `missing(denominator, largest numerator)` until that is 1."""
    modulus = prod(primes)
    flat = [array.ravel() for array in arrays]
    weights = [modulus // p * pow(modulus // p, -1, p) for p in primes]
    # A sample finds nearly all of the denominator, and the whole array the rest.
    stride = len(flat[0]) // 1009
    samples = [[np.ascontiguousarray(each[::stride]) for each in flat]] if stride > 10 else []
    for part in (*samples, flat):
        factor: int | None = 0
        while factor != 1:
            place = _native.largest_lift(part, primes, [denominator % p for p in primes])
            x = denominator * sum(weight * int(each[place]) for weight, each in zip(weights, part, strict=True))
            x = _centred(x, modulus)
            if (factor := missing(denominator, x)) is None:
                return None
            denominator *= factor
    return Lift(primes, arrays, denominator, abs(x) + 1)


def lift(primes: Sequence[int], arrays: Sequence[np.ndarray], room: int, divisor: int = 1) -> Lift | None:
    """Looks for a common denominator with which the height, times `room`, is below the product of the primes."""
    modulus = prod(primes)

    def missing(denominator: int, x: int) -> int | None:
        if (abs(x) + 1) * room < modulus:
            return 1
        factor = _likeliest_denominator(x, modulus)
        return factor if factor and 1 < factor < modulus // (denominator * room) and gcd(factor, modulus) == 1 else None

    return _search(primes, arrays, missing, divisor)


def lift_in_pieces(primes: Sequence[int], pieces: Iterable[Sequence[np.ndarray]], room: int) -> Lift | None:
    """The same for an array that is never held whole. The result has only its denominator and its height.

    >>> fractions = [[np.array([pow(b, -1, p)], np.uint32) for p in (10007, 10009)] for b in (2, 3)]
    >>> found = lift_in_pieces([10007, 10009], fractions, 2**16)
    >>> found.denominator, found.height > 3
    (6, True)
    """
    denominator = height = 1
    for arrays in pieces:
        if not (found := lift(primes, arrays, room, denominator)):
            return None
        height, denominator = max(height * (found.denominator // denominator), found.height), found.denominator
    return Lift(primes, [], denominator, height) if height * room < prod(primes) else None


def lift_over(primes: Sequence[int], arrays: Sequence[np.ndarray], multiple: int) -> Lift:
    """The lift whose denominator divides `multiple`. It is right if there are enough primes."""

    def missing(denominator: int, x: int) -> int:
        rest = multiple // denominator
        return rest // gcd(rest, _centred(x * rest, prod(primes)))

    found = _search(primes, arrays, missing)
    assert found is not None
    return found
