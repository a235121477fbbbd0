import numpy as np
import pytest

import welltempered as wt
from welltempered.arithmetic.base_fields import BaseField
from welltempered.errors import ComputationError
from welltempered.family import Family, Operator
from welltempered.linalg.matrices import ExactMatrix
from welltempered.systems import cyclotomic

OPERATORS = [Operator("2", 1), Operator("3", 1)]


def matrix(rows):
    return ExactMatrix(BaseField(), np.array([rows], object))


@pytest.mark.parametrize("hidden", [7, 5 + (2**31 - 1)])
def test_a_vector_that_misses_a_system_does_not_pass(monkeypatch, hidden):
    """The probe lies in one eigenspace of the second matrix, where the first seems to separate."""
    matrices = [matrix([[1, 0], [0, 1]]), matrix([[5, 0], [0, hidden]])]
    assert len(cyclotomic.cyclotomic_systems(Family(2), dict(zip(OPERATORS, matrices, strict=True)))) == 2
    monkeypatch.setattr(cyclotomic, "random_rows", lambda count, size, p, source: cyclotomic.nmod_mat([[1, 0]], p))
    with pytest.raises(ComputationError, match="does not separate"):
        cyclotomic.cyclotomic_systems(Family(2), dict(zip(OPERATORS, matrices, strict=True)))


def test_a_jordan_block_is_one_system():
    (orbit,) = cyclotomic.cyclotomic_systems(
        Family(2), dict(zip(OPERATORS, [matrix([[1, 0], [0, 1]]), matrix([[5, 1], [0, 5]])], strict=True))
    )
    assert (orbit.multiplicity, orbit.semisimple) == (2, False)


def test_a_repeated_system_is_semisimple_by_proof_only_where_it_is_cuspidal():
    found = wt.space(rank=2, level=22, degree=1).result("3,5").eigenspaces
    assert [(each.multiplicity, each.status) for each in found] == [(4, "proved"), (3, "checked")]


@pytest.mark.parametrize("over", ["Z", "F5"])
def test_there_is_no_hecke_polynomial_at_the_characteristic(over):
    space = wt.space(rank=2, level=1, degree=2 if over == "Z" else 0, over=over).result("2-5")
    assert space.eigenspaces
    for each in space.eigenspaces:
        assert {h.prime for h in each.hecke_polynomials} == {"2", "3", "5"} - {str(each.torsion_prime or 5)}
