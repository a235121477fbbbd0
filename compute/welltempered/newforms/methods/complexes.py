"""Eigenvalues from the well-tempered complex of each operator, which serves every family."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from welltempered.cochains.cochains import Bases
from welltempered.estimates import Estimate
from welltempered.family import Family, Operator
from welltempered.linalg.modular.sparse import Block
from welltempered.newforms.ambient import top_degree
from welltempered.newforms.costs import ambient_task, with_complexes
from welltempered.newforms.methods.method import EigenvalueMethod
from welltempered.newforms.solving import cochains_of, terms_of
from welltempered.routes.table import estimate


def _with_square_pairing(bases: Bases) -> Bases:
    """The same with zero cocycles added, for cochains that pair only as many cocycles as cycles."""
    z = bases.cocycles
    padded = np.pad(z.values, ((0, 0), (0, bases.dimension - 1)))
    return Bases(bases.residue, Block(z.size, z.cells, padded), bases.cycles)


class ByComplex(EigenvalueMethod):
    """Runs the operator's formula, as the Hecke matrices of a space do."""

    needs_complexes = True

    @staticmethod
    def applies(family: Family) -> bool:
        return True

    @staticmethod
    def estimate(family: Family, operator: Operator) -> Estimate:
        whole, solving = with_complexes(ambient_task(family, operator)), estimate(ambient_task(family))
        return replace(whole, seconds=max(whole.seconds - solving.seconds, 0))

    def images(self, operator: Operator, eigenvectors: Sequence[Bases]) -> list[np.ndarray]:
        cochains, degree = cochains_of(self.family), top_degree(self.family)
        paired = list(eigenvectors if cochains.pairs_any_counts else map(_with_square_pairing, eigenvectors))
        support = np.concatenate([each.cocycles.cells for each in eigenvectors])
        terms = [cochains.pair(degree, formulas, paired) for formulas in terms_of(self.family, operator, support)]
        return [np.sum([term[i][0] for term in terms], axis=0) % each.residue.p for i, each in enumerate(eigenvectors)]
