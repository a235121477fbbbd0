"""Finitely generated abelian groups with some endomorphisms, and the ways to get one from another."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import gcd, prod

import numpy as np

from welltempered.arithmetic.arrays import widened
from welltempered.arithmetic.prime_fields import Residue, split_primes
from welltempered.cochains.cochains import Bases
from welltempered.cochains.integral.integer_cochains import CochainMap
from welltempered.cohomology.integral.reduction import Classes
from welltempered.errors import ComputationError
from welltempered.linalg.integral.abelian import respects_orders
from welltempered.linalg.integral.smith import quotient
from welltempered.linalg.matrices import integer_product
from welltempered.linalg.modular.lifted import LiftedArray
from welltempered.runtime import report

BATCH = 8  # primes that share the work of moving the points

Matrix = tuple[np.ndarray, int]  # numerators, and their denominator


def _residues(maps: Sequence[CochainMap], source: Classes, target: Classes, primes: list[int]) -> list[np.ndarray]:
    bases = [Bases(Residue(p), source.cocycles(p), target.functionals(p)) for p in primes]
    images = zip(*(each.pair(bases) for each in maps), strict=True)
    return [np.array(parts, np.int64).sum(axis=0) % p for p, parts in zip(primes, images, strict=True)]


def matrix_of(maps: Sequence[CochainMap], source: Classes, target: Classes, characteristic: int) -> Matrix:
    """The sum of some maps on the generators. Over Z it takes as many primes as a bound on its entries asks for."""
    if characteristic:
        return _residues(maps, source, target, [characteristic])[0], 1
    denominator = prod({each.denominator for each in maps})
    bound = denominator * sum(each.norm for each in maps) * source.cocycle_height * target.functional_norm + 1
    primes: list[int] = []
    for p in split_primes(1):
        if prod(primes) > 2 * bound:
            break
        if target.generators.denominator % p:
            primes.append(p)
    images = {}
    for start in range(0, len(primes), BATCH):
        report("primes", start, len(primes))
        batch = primes[start : start + BATCH]
        for p, image in zip(batch, _residues(maps, source, target, batch), strict=True):
            images[p] = (image * (denominator % p) % p).astype(np.uint32)
    lifted = LiftedArray(images.__getitem__, bound)
    for p in primes:
        lifted.modulo(p)
    return lifted.exact(), denominator


@dataclass(frozen=True, eq=False)
class Group:
    """A sum of cyclic groups, in which order 0 stands for Z. Row i of a matrix is the image of generator i."""

    orders: tuple[int, ...]
    matrices: list[Matrix]

    @staticmethod
    def sum(parts: Sequence["Group"]) -> "Group":
        """The direct sum of some groups, on which each endomorphism acts by blocks."""
        if len(parts) == 1:
            return parts[0]
        orders, matrices = tuple(order for part in parts for order in part.orders), []
        for blocks in zip(*(part.matrices for part in parts), strict=True):
            common, start = prod({denominator for _, denominator in blocks}), 0
            matrix = np.zeros((len(orders), len(orders)), object)
            for block, denominator in blocks:
                span, start = slice(start, start + len(block)), start + len(block)
                matrix[span, span] = block.astype(object) * (common // denominator)
            matrices.append((matrix, common))
        return Group(orders, matrices)

    def reduced(self) -> "Group":
        """The free generators are first, each further order divides the next, and the entries are reduced."""
        finite = self.orders[self.orders.count(0) :]
        if all(finite) and not any(b % a for a, b in pairwise(finite)):
            return Group(self.orders, [_reduced(*matrix, self.orders) for matrix in self.matrices])
        return self.modulo(np.zeros((0, len(self.orders)), np.int64))

    def modulo(self, relations: np.ndarray) -> "Group":
        """The quotient by a stable subgroup, reduced."""
        own = np.diag(np.array(self.orders, object))[np.flatnonzero(self.orders)]
        found = quotient(np.vstack([own, relations]))
        matrices = [
            _reduced(integer_product(integer_product(found.generators, matrix), found.coordinates), scale, found.orders)
            for matrix, scale in self.matrices
        ]
        return Group(found.orders, matrices)


def _reduced(numerators: np.ndarray, denominator: int, orders: tuple[int, ...]) -> Matrix:
    """In lowest terms. An entry in a column of finite order is a whole number from 0 up to that order."""
    rank, numerators = orders.count(0), numerators.astype(object)
    common = gcd(denominator, *numerators[:, :rank].ravel().tolist()) if denominator > 1 else 1
    numerators[:, :rank] //= common
    for column, order in enumerate(orders[rank:], rank):
        if gcd(denominator, order) > 1:
            raise ComputationError("an operator has a denominator that is not invertible on the torsion")
        numerators[:, column] = numerators[:, column] * pow(denominator, -1, order) % order * (denominator // common)
    if not respects_orders(numerators, orders):
        raise ComputationError("an operator does not keep the orders of the generators")
    return widened(numerators, 1), denominator // common
