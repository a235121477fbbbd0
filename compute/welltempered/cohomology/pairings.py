"""The matrices of some operators on dual bases, modulo primes."""

from collections.abc import Sequence

import numpy as np

from welltempered.arithmetic.prime_fields import Residue
from welltempered.cochains.cochains import Bases, Cochains
from welltempered.complexes.store import Formulas
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.commuting import Commutant
from welltempered.linalg.modular.sparse import Block

Terms = Sequence[Formulas]  # an operator is the sum of some double cosets

LEAST = 24  # dimensions, from which on a few cocycles may stand for all
DENSE = 2  # moving an entry of a cocycle takes as long as so many dense products, per entry of the matrix


class Pairings:
    """Where the operators commute, the first is applied to every cocycle, and a costly one only to a few."""

    def __init__(self, cochains: Cochains, degree: int, commute: bool) -> None:
        self._cochains, self._degree, self._commute = cochains, degree, commute
        self._first: Terms | None = None
        self._firsts: dict[Residue, np.ndarray] = {}
        self._commutants: dict[Residue, Commutant] = {}

    def _direct(self, terms: Terms, bases: Sequence[Bases]) -> list[np.ndarray]:
        matrices = self._cochains.pair(self._degree, terms[0], bases)
        for formulas in terms[1:]:
            more = zip(matrices, self._cochains.pair(self._degree, formulas, bases), bases, strict=True)
            matrices = [(total + part) % np.uint32(each.residue.p) for total, part, each in more]
        return matrices

    def _is_costly(self, terms: Terms, dimension: int) -> bool:
        if not self._commute or dimension < LEAST:
            return False
        return DENSE * sum(self._cochains.cost_of_a_cocycle(self._degree, f, dimension) for f in terms) > dimension**2

    def _of_first(self, terms: Terms, bases: Sequence[Bases]) -> list[np.ndarray]:
        if missing := [each for each in bases if each.residue not in self._firsts]:
            self._firsts.update(zip((each.residue for each in missing), self._direct(terms, missing), strict=True))
        return [self._firsts[each.residue] for each in bases]

    def matrices(self, terms: Terms, bases: Sequence[Bases]) -> list[np.ndarray]:
        """The matrix of one operator on each of these dual bases, modulo its prime."""
        dimension, self._first = bases[0].dimension, self._first or terms
        if terms is self._first:
            return self._of_first(terms, bases)
        if not self._is_costly(terms, dimension):
            return self._direct(terms, bases)
        commutants, few = [], []
        for each, first in zip(bases, self._of_first(self._first, bases), strict=True):
            if (residue := each.residue) not in self._commutants:
                self._commutants[residue] = Commutant(first, residue.p, dimension // 4)
            commutants.append(self._commutants[residue])
        rows = [each.rows for each in commutants if each.rows is not None]
        if len(rows) < len(bases) or len(set(map(len, rows))) > 1:
            return self._direct(terms, bases)
        for each, own in zip(bases, rows, strict=True):
            z = each.cocycles
            values = modular.product(z.values, own.T, each.residue.p)
            few.append(Bases(each.residue, Block(z.size, z.cells, values), each.cycles))
        return [each.completed(images) for each, images in zip(commutants, self._direct(terms, few), strict=True)]
