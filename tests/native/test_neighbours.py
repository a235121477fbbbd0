"""The kernel for the neighbours of a left ideal: its orbits against the count of lines, and what it refuses."""

import numpy as np
import pytest

from welltempered import _native
from welltempered.rings.field_quaternions.ideal_classes import ideal_classes
from welltempered.rings.number_fields.ideals import Ideal, ideal_labelled
from welltempered.rings.table import ring_of


@pytest.mark.parametrize(("field", "prime"), [("Q(sqrt(5))", "4.1"), ("Q(sqrt(5))", "101.1"), ("Q(sqrt(3))", "13.2")])
def test_the_orbits_hold_one_neighbour_for_each_line(field, prime):
    algebra = ring_of(f"{field} disc=1").quaternions
    classes, ideal = ideal_classes(algebra, Ideal(algebra.field)), ideal_labelled(algebra.field, prime)
    for i in range(len(classes)):
        assert sum(len(orbit.units) for orbit in classes.neighbours(i, ideal)) == ideal.norm + 1


def plane_orbits(lines, units, p=3):
    none, identity = np.zeros((0, 2), np.int64), np.eye(2, dtype=np.int64)
    return _native.neighbour_orbits([1, 0, 0, 1], none, np.array(lines)[:, None], identity, np.array(units), p)


def test_a_quarter_turn_pairs_the_lines_of_a_plane():
    lines, units = [[1, 0], [0, 1], [1, 1], [1, -1]], [[[1, 0], [0, 1]], [[0, 1], [-1, 0]]]
    found = [(sum(a * a for a in shortest), movers) for _, shortest, movers in plane_orbits(lines, units)]
    assert found == [(1, [0, 1]), (2, [0, 1])]
    with pytest.raises(ValueError, match="do not permute"):
        plane_orbits(lines[:1], units)
    with pytest.raises(ValueError, match="out of range"):
        plane_orbits(lines, units, 2**30)
