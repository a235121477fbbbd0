"""Whole Hecke matrices with a highest weight, one degree below the top, by the reduction of n + 1 vectors.

T(l,1) for the least l moves every cocycle. The others have up to thirty times its terms, but commute with it. So they
move only cocycles that generate the space under its matrix, and short ones where those do.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from welltempered.arithmetic.prime_fields import Residue
from welltempered.cochains.cochains import AppliedOperator, Bases
from welltempered.cochains.short_cycles import MOST_COORDINATES, cycles_on
from welltempered.cochains.vector.places import VectorPlaces
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.commuting import Commutant
from welltempered.linalg.modular.sparse import Block


class _Generators(NamedTuple):
    """Cocycles in the classes of a commutant's rows, in the order of their places: the short ones, then the long."""

    commutant: Commutant
    short: Block
    long: Block


class WeightedBasis:
    """The first operator's matrices and the generators under them, which all operators share."""

    def __init__(self, places: VectorPlaces, l: int) -> None:
        self.places, self.l = places, l
        self._support = np.argsort(places.costs[places.owners], kind="stable")[:MOST_COORDINATES]
        self._firsts: dict[Residue, np.ndarray] = {}
        self._generators: dict[Residue, _Generators] = {}

    def firsts(self, bases: Sequence[Bases]) -> list[np.ndarray]:
        """The matrix of T(l,1) on each pair of bases."""
        if missing := [each for each in bases if each.residue not in self._firsts]:
            matrices = self.places.matrices(self.l, 1, missing)
            self._firsts.update(zip((each.residue for each in missing), matrices, strict=True))
        return [self._firsts[each.residue] for each in bases]

    def _short_cocycles(self, bases: Bases) -> tuple[Block, np.ndarray]:
        """Cocycles on the cheapest places with independent classes, and those classes as rows."""
        cochains, p, support = self.places.cochains, bases.residue.p, self._support
        cocycles = cycles_on(cochains.coboundary(self.places.degree, bases.residue).transposed(), support)
        classes = modular.product(cocycles.T, bases.cycles.rows(support), p)
        kept = modular.echelon(classes, p).rows
        if len(kept):  # the next prime needs only the coordinates that these have
            self._support = support[cocycles[:, kept].any(axis=1)]
        return Block(bases.cocycles.size, support, cocycles[:, kept]), classes[kept]

    def generators(self, bases: Bases) -> _Generators:
        """Cocycles that generate the space under T(l,1), and one more."""
        if (residue := bases.residue) not in self._generators:
            (short, classes), z = self._short_cocycles(bases), bases.cocycles
            commutant = Commutant(self.firsts([bases])[0], residue.p, bases.dimension, classes)
            assert commutant.rows is not None
            order = np.argsort(commutant.chosen)
            preferred = [place for place in sorted(commutant.chosen) if place < len(classes)]
            own = Block(z.size, short.cells, short.values.take(np.array(preferred, np.int64), axis=1))
            rest = Block(z.size, z.cells, z.combined(commutant.rows[order[len(preferred) :]].T, residue.p))
            self._generators[residue] = _Generators(commutant, own, rest)
        return self._generators[residue]


class WeightedOperator(AppliedOperator):
    """T(l,k) at a good prime."""

    def __init__(self, basis: WeightedBasis, l: int, k: int) -> None:
        self._basis, self._places, self._l, self._k = basis, basis.places, l, k
        self._is_first = (l, k) == (basis.l, 1)

    @cached_property
    def norm(self) -> int:
        return self._places.operator_norm(self._l, self._k)

    def _moved(self, cocycles: Sequence[Block], bases: Sequence[Bases]) -> list[np.ndarray]:
        """The classes of the images of some cocycles under each residue. Those with equally many share the work."""
        found, groups = [np.zeros((0, each.dimension), np.uint32) for each in bases], defaultdict(list)
        for i, block in enumerate(cocycles):
            groups[block.count].append(i)
        for members in (members for count, members in groups.items() if count):
            pairs = [Bases(bases[i].residue, cocycles[i], bases[i].cycles) for i in members]
            for i, image in zip(members, self._places.matrices(self._l, self._k, pairs), strict=True):
                found[i] = image
        return found

    def pair(self, bases: Sequence[Bases]) -> list[np.ndarray]:
        firsts = self._basis.firsts(bases)
        if self._is_first:
            return firsts
        generators, matrices = list(map(self._basis.generators, bases)), []
        shorts = self._moved([each.short for each in generators], bases)
        longs = self._moved([each.long for each in generators], bases)
        for each, short, long in zip(generators, shorts, longs, strict=True):
            images = np.empty((len(short) + len(long), short.shape[1]), np.uint32)
            images[np.argsort(each.commutant.chosen)] = np.vstack([short, long])
            matrices.append(each.commutant.completed(images))
        return matrices
