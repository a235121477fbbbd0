import os
from math import lcm

import numpy as np
import pytest
from hypothesis import settings

from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.pari import pari
from welltempered.family import Operator
from welltempered.linalg.matrices import ExactMatrix
from welltempered.results import OperatorResult, SpaceResult
from welltempered.systems.elements import coordinates

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """One-time work is done once a run, and never lands in the user's cache."""
    os.environ["WELLTEMPERED_CACHE"] = str(tmp_path_factory.mktemp("cache"))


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
