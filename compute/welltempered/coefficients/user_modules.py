"""A user's own representation, given as a function from matrices to matrices."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from math import lcm
from typing import Any

import flint
import numpy as np

from welltempered.arithmetic.arrays import widened
from welltempered.coefficients.modules import Module
from welltempered.errors import RequestError, TooLargeError
from welltempered.family import Family
from welltempered.linalg.matrices import integer_product

MOST = 1000  # rows
KEPT = 2**24  # entries of values that are remembered
TRIALS = 12

Function = Callable[[np.ndarray], Any]
_Value = tuple[np.ndarray, int]  # numerators and their denominator


def _rational(entry: Any, p: int) -> Fraction:
    """An entry as a fraction. A residue of FLINT's or sympy's is taken if its modulus is the characteristic p."""
    if modulus := entry.modulus() if isinstance(entry, flint.nmod) else getattr(entry, "mod", None):
        if modulus != p:
            raise RequestError(f"the representation gave entries modulo {modulus}: give over='F{modulus}'")
        return Fraction(int(entry))
    if hasattr(entry, "numerator") and hasattr(entry, "denominator"):
        return Fraction(int(entry.numerator), int(entry.denominator))
    raise RequestError(f"the representation gave the entry {entry!r:.40}: give integers or fractions, never floats")


def _read(value: Any, p: int) -> _Value:
    rows = value.tolist() if hasattr(value, "tolist") else value
    rows = [list(row) if isinstance(row, Iterable) else [] for row in rows] if isinstance(rows, Iterable) else []
    if len(rows) > MOST:
        raise TooLargeError(f"the representation is too large: its matrices may have up to {MOST} rows")
    if not rows or any(len(row) != len(rows) for row in rows):
        raise RequestError("the representation must give a square matrix: a list of rows, or numpy's or sympy's")
    entries = [entry if type(entry) is int else _rational(entry, p) for row in rows for entry in row]
    common = lcm(*(entry.denominator for entry in entries))
    return widened(np.array([int(entry * common) for entry in entries], object), 1).reshape(len(rows), -1), common


def _are_equal(first: _Value, second: _Value, p: int) -> bool:
    """Whether two values are equal, or for a prime p congruent."""
    difference = first[0].astype(object) * second[1] - second[0].astype(object) * first[1]
    return not np.any(difference % p if p else difference)


def _brauer_trace(block: np.ndarray, order: int, p: int) -> int:
    """The sum of the eigenvalues, as complex roots of unity, of a matrix over F_p whose order divides this one."""
    rest, trace = flint.nmod_mat(block.tolist(), p).charpoly(), 0
    for d in range(1, order + 1):
        if order % d == 0 and d % p != 0:
            cyclotomic = flint.nmod_poly(flint.fmpz_poly.cyclotomic(d), p)
            while rest % cyclotomic == 0:
                rest, trace = rest // cyclotomic, trace + int(flint.fmpz(d).moebius_mu())
    if rest.degree() > 0:
        raise RequestError(f"the representation is not supported: its Brauer character at order {order} is irrational")
    return trace


def _order(matrix: np.ndarray) -> int:
    """The order of an integer matrix that has a finite one."""
    return lcm(*(factor.is_cyclotomic() for factor, _ in flint.fmpz_mat(matrix.tolist()).charpoly().factor()[1]))


def _random_unimodular(rank: int, generator: np.random.Generator) -> np.ndarray:
    matrix = np.diag(generator.choice([1, -1], rank))[generator.permutation(rank)]
    for _ in range(2 * rank if rank > 1 else 0):
        i, j = generator.choice(rank, 2, replace=False)
        matrix[i] += generator.choice([1, -1]) * matrix[j]
    return np.asarray(matrix, np.int64)


class UserModule(Module):
    """The function gets a numpy matrix of Python's integers, which never overflow.

    >>> UserModule(lambda g: g.T, 2)
    Traceback (most recent call last):
    welltempered.errors.RequestError: the function is not a representation: rho(a) rho(b) is not rho(ab) for a = ...
    """

    def __init__(self, function: Function, rank: int, p: int = 0) -> None:
        """For cohomology over F_p, the function need only be a representation modulo p."""
        if not callable(function):
            raise RequestError("representation must be a function from matrices to matrices")
        self._function, self._rank, self._p, self.size = function, rank, p, 0
        self._values: dict[bytes, _Value] = {}
        identity = np.eye(rank, dtype=np.int64)
        self.size = len(self._value(identity)[0])
        if not _are_equal(self._value(identity), (np.eye(self.size, dtype=np.int64), 1), p):
            raise RequestError("the function is not a representation: it must take the identity to the identity")
        if self._fault(identity, 0):
            self.characteristic = p
            self.check(identity)
        generator = np.random.default_rng(0)
        seen = repr([self._value(_random_unimodular(rank, generator))[0].tolist() for _ in range(TRIALS)])
        self.name = "rho" + hashlib.sha256(seen.encode()).hexdigest()[:8]

    def _value(self, matrix: np.ndarray) -> _Value:
        if (value := self._values.get(key := matrix.tobytes())) is None:
            value = _read(self._function(matrix.astype(object)), self._p)
            if self.size and len(value[0]) != self.size:
                raise RequestError(f"the representation gave matrices of sizes {self.size} and {len(value[0])}")
            if len(self._values) * self.size**2 > KEPT:
                self._values.clear()
            self._values[key] = value
        return value

    def _fault(self, a: np.ndarray, p: int) -> str:
        """What random products in the double coset of a show to be wrong, over Z or modulo a prime, or nothing.

        They show too that its denominators are those of a.
        """
        generator = np.random.default_rng(0)
        for _ in range(TRIALS):
            left, right = (_random_unimodular(self._rank, generator) for _ in range(2))
            for first, second in ((a, right), (left, a @ right)):
                (x, d), (y, e), both = map(self._value, (first, second, first @ second))
                if not _are_equal((integer_product(x, y), d * e), both, p):
                    return (
                        f"the function is not a representation{f' modulo {p}' if p else ''}: rho(a) rho(b) is not "
                        f"rho(ab) for a = {first.tolist()} and b = {second.tolist()}; if it reverses the order, "
                        "transpose it"
                    )
            denominator = self._value(left)[1]
            if denominator % p == 0 if p else denominator != 1:
                return (
                    f"the representation has denominators at {left.tolist()}: "
                    "give it in a basis in which it has integer entries on GL_n(Z)"
                )
        return ""

    def check(self, a: np.ndarray) -> None:
        if fault := self._fault(a, self._p):
            raise RequestError(fault)

    def traces(self, stack: np.ndarray) -> list[int]:
        if not (p := self.characteristic):
            return super().traces(stack)
        blocks = self.modulo(stack, p)
        return [_brauer_trace(block, _order(matrix), p) for matrix, block in zip(stack, blocks, strict=True)]

    def modulo(self, stack: np.ndarray, p: int) -> np.ndarray:
        blocks = np.empty((len(stack), self.size, self.size), np.uint32)
        for block, (numerators, denominator) in zip(blocks, map(self._value, stack), strict=True):
            if denominator % p == 0:
                raise RequestError(f"the representation has {p} in a denominator: give an operator prime to it")
            block[:] = numerators % p * pow(denominator, -1, p) % p
        return blocks

    def norm(self, stack: np.ndarray) -> int:
        if self.characteristic:
            return self.size * self.characteristic
        sums = (abs(widened(self._value(matrix)[0], self.size)).sum(axis=1).max() for matrix in stack)
        return max(1, int(max(sums, default=1)))

    def denominator(self, stack: np.ndarray) -> int:
        if self.characteristic:
            return 1
        return lcm(*(self._value(matrix)[1] for matrix in stack))


@dataclass(frozen=True)
class UserFamily(Family):
    """A family whose coefficients no flag can name. Its label ends in a digest of the module's values on GL_n(Z)."""

    module: UserModule = field(kw_only=True)

    @property
    def label(self) -> str:
        return f"{super().label}-{self.module.name}"


def own_module(family: Family) -> UserModule | None:
    """The user's own coefficients, if the family has them."""
    return family.module if isinstance(family, UserFamily) else None
