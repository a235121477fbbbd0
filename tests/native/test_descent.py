"""The kernel of Voronoi's descent: a path against its ends, and what it refuses."""

import numpy as np
import pytest

from welltempered import _native
from welltempered.complexes.store import retract_of
from welltempered.rings.table import lattice_of
from welltempered.symbols.voronoi import tessellation_of

IDENTITY = np.eye(4, dtype=np.int64)[None]


@pytest.fixture(scope="module")
def lattice():
    return lattice_of("Q(sqrt(-5))", 2)


@pytest.fixture(scope="module")
def kernel(lattice):
    return tessellation_of(lattice, retract_of(lattice)).kernel


def test_many_maps_give_the_paths_of_each_in_turn(lattice, kernel):
    ends = np.array([[1, 0, 0, 0], [3, -7, 11, 5]])
    maps = np.array([lattice.matrix([[(1, 0), (0, 0)], [(x, 1), (7, 2)]]) for x in range(-3, 4)])
    singly = zip(*(kernel.paths(ends, each[None]) for each in maps), strict=True)
    for together, parts in zip(kernel.paths(ends, maps), singly, strict=True):
        assert len(together) > len(maps) and np.array_equal(together, np.concatenate(parts))
    assert [len(part) for part in kernel.paths(ends, maps[:0])] == [0, 0, 0]


def test_a_symbol_within_one_line_has_no_edge(kernel):
    assert not len(kernel.paths(np.array([[1, 2, 3, 4], [-2, -4, -6, -8]]), IDENTITY)[0])


def test_long_vectors_are_an_error(kernel):
    for ends, maps in ((2**31, 1), (2**20, 2**20)):
        with pytest.raises(OverflowError):
            kernel.paths(np.array([[1, 0, 0, 0], [ends, 1, 5, 3]]), IDENTITY * maps)


def test_what_is_no_symbol_or_no_tessellation_is_refused(lattice, kernel):
    ends = np.array([[1, 0, 0, 0], [0, 0, 0, 0]])
    with pytest.raises(ValueError, match="vector zero"):
        kernel.paths(ends, IDENTITY)
    with pytest.raises(ValueError, match="no cone"):
        (empty := _native.Tessellation(lattice.forms)).paths(ends, IDENTITY)
    with pytest.raises(ValueError, match="do not join"):
        empty.add_cone(IDENTITY[0], np.eye(4), np.array([[0, 1]]), np.zeros(1, np.int32), IDENTITY)
