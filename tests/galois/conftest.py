"""Spaces whose matrices are built from known values, so that the answer is known before the search runs."""

from math import lcm

import numpy as np
import pytest

from welltempered.family import Operator
from welltempered.galois.systems import coordinates
from welltempered.results import OperatorResult, SpaceResult
from welltempered.rings.characters import DirichletCharacter
from welltempered.rings.fields import BaseField
from welltempered.rings.matrices import ExactMatrix
from welltempered.rings.pari import pari


def exact(matrix, field):
    """From a PARI matrix over Q(z)."""
    matrix, rational = pari()(matrix).Mat().liftall(), BaseField(0, field.order)
    size = len(matrix)
    entries = np.array([[coordinates(matrix[i, j], rational) for j in range(size)] for i in range(size)], object)
    denominator = lcm(*(a.denominator for a in entries.ravel()))
    layers = np.vectorize(lambda a: int(a * denominator), [object])(entries).transpose(2, 0, 1)
    return ExactMatrix.from_layers(field, layers, denominator)


@pytest.fixture(scope="session")
def space_with():
    """A space of this family, from a PARI matrix for each operator or each pair (l, k)."""

    def build(family, matrices, degree=1, characteristic=None):
        order = DirichletCharacter.from_label(family.character).order
        field = BaseField(characteristic or family.characteristic, order)
        operators = tuple(
            OperatorResult(key if isinstance(key, Operator) else Operator(str(key[0]), key[1]), exact(m, field), "")
            for key, m in matrices.items()
        )
        return SpaceResult(family, degree, operators[0].matrix.size, "proved", field, "", operators=operators)

    return build
