"""Paths in Voronoi's tessellation: their ends, their orientation, and the operators that they give."""

from collections import Counter
from functools import partial

import numpy as np
import pytest

from welltempered.cohomology.solutions import ExactSolver
from welltempered.complexes.store import retract_of
from welltempered.family import Family, Operator
from welltempered.newforms.solving import cochains_of, terms_of
from welltempered.rings.number_fields.ring import field_of
from welltempered.rings.number_fields.symbols import superlattices, symbol_terms
from welltempered.rings.table import lattice_of
from welltempered.symbols.voronoi import tessellation_of

RINGS = [f"Q(sqrt({d}))" for d in (-1, -3, -7, -19, -43, -14, -39)]
RINGS += ["Q(sqrt(-5)) lattice=2.1", "Q(sqrt(-15)) lattice=2.1", "Q(sqrt(-23)) lattice=2.2"]
IDENTITY = np.eye(4, dtype=np.int64)[None]


def tessellated(ring):
    lattice = lattice_of(ring, 2)
    return lattice, tessellation_of(lattice, retract_of(lattice))


def boundary(lattice, terms):
    """The cusps at the ends of some signed pairs of vectors, without those that cancel."""
    total = Counter()
    for sign, ends in terms:
        for side, cusp in zip((-1, 1), lattice.psi(ends), strict=True):
            total[tuple(cusp // np.gcd.reduce(cusp))] += side * sign
    return {cusp: count for cusp, count in total.items() if count}


def inverse(matrix):
    found = np.rint(np.linalg.inv(matrix)).astype(np.int64)
    assert (found @ matrix == IDENTITY).all()
    return found


@pytest.mark.parametrize("ring", RINGS)
def test_a_path_joins_the_ends_of_its_symbol(ring):
    (lattice, tessellation), generator = tessellated(ring), np.random.default_rng(1)
    for size in (2, 2, 5, 30, 30):
        ends = generator.integers(1, size + 1, (2, 4)) * generator.choice([-1, 1], (2, 4))
        path = tessellation.paths(ends, IDENTITY)
        edges = [tessellation.ends[cell] @ inverse(b) for cell, b in zip(path.cells, path.matrices, strict=True)]
        assert boundary(lattice, zip(path.numerators, edges, strict=True)) == boundary(lattice, [(1, ends)])


@pytest.mark.parametrize("ring", RINGS)
def test_the_coboundary_of_a_facet_is_a_closed_path(ring):
    """So the order of a top cell's vectors is its orientation in the retract."""
    lattice, tessellation = tessellated(ring)
    retract, sides = tessellation.retract, {}
    for ends, cell in zip(tessellation.ends, retract.cells(2), strict=True):
        faces = retract.boundaries[cell]
        for facet, g, sign in zip(faces.cells, faces.matrices, faces.numerators, strict=True):
            for h, flip in zip(*retract.stabilisers[facet], strict=True):
                side = ends @ inverse(g) @ h
                sides.setdefault(facet, {})[frozenset(map(tuple, lattice.psi(side)))] = sign * flip, side
    assert len(sides) == retract.orbits[1]
    assert not any(boundary(lattice, polygon.values()) for polygon in sides.values())


@pytest.mark.parametrize(("ring", "prime"), [("Q(i)", "9.1"), ("Q(sqrt(-5))", "2.1"), ("Q(sqrt(-23))", "13.2")])
def test_each_lattice_above_comes_once(ring, prime):
    field, norm = field_of(ring), int(prime.split(".")[0])
    for source in range(field.class_number):
        (maps,) = superlattices(field, prime, 1, source).maps()
        assert len(maps) == norm + 1 and (np.rint(abs(np.linalg.det(maps))) == norm).all()
        changes = np.linalg.inv(maps)[:, None] @ maps[None]
        assert np.array_equal(np.isclose(changes, np.rint(changes)).all(axis=(2, 3)), np.eye(norm + 1, dtype=bool))


@pytest.mark.parametrize(
    ("ring", "level", "operators"),
    [
        ("Q(sqrt(-3))", "73.1", [Operator("3.1", 1), Operator("7.2", 1)]),
        ("Q(sqrt(-19))", "20.1", [Operator("4.1", 1, "U"), Operator("5.2", 1)]),
        ("Q(sqrt(-5))", "9.1", [Operator("2.1", 1), Operator("2.1", 2), Operator("3.1", 1, "U")]),
        ("Q(sqrt(-23))", "3.1", [Operator("2.1", 1)]),
    ],
)
def test_symbols_give_the_matrices_of_the_complex(ring, level, operators):
    family = Family(2, level, f"{level}.1", "GL", ring=ring)
    solver = ExactSolver(cochains_of(family))
    by_symbols = solver.solve(2, [partial(symbol_terms, field_of(ring), operator) for operator in operators])
    by_complex = solver.solve(2, [partial(terms_of, family, operator) for operator in operators])
    assert by_symbols.proved and by_symbols.dimension > 1
    for (a, a_below), (b, b_below) in zip(by_symbols.matrices, by_complex.matrices, strict=True):
        assert np.array_equal(a * b_below, b * a_below)
