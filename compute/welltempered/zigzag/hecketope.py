"""The Hecketope at one temperament, by the paper's global method."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from math import gcd

import cdd

from welltempered.zigzag.fibres import Fibre
from welltempered.zigzag.forms import Form, bound, minimal_vectors, psi, short_vectors
from welltempered.zigzag.lattices import (
    Matrix,
    Vector,
    identity,
    signed_permutations,
    sublattices,
    translates,
)
from welltempered.zigzag.orbits import Cell, representative


def choose_vectors(sublattice: Matrix, u: Fraction, count: int) -> list[Vector]:
    """The set B: the `count` vectors with the least trace of psi_tau(x), with at most one on each line.

    >>> choose_vectors(((1, 0), (0, 2)), Fraction(1, 3), 4)
    [(1, 0), (0, 1), (1, -2), (1, 2)]
    """
    rank = len(sublattice)
    norm = [Fraction(int(i == j)) for i in range(rank) for j in range(i, rank)]
    lines: dict[Vector, tuple[Fraction, Vector]] = {}
    radius = 1
    while len(lines) < (count if rank > 1 else 1):
        for x in short_vectors(norm, sublattice, u, radius):
            scored = sum(a * a for a in x) / bound(x, sublattice, u), x
            line = tuple(a // gcd(*x) for a in x)
            lines[line] = min(lines.get(line, scored), scored)
        radius *= 2
    return [x for _, x in sorted(lines.values())[:count]]


def hull_facets(vectors: Sequence[Vector], sublattice: Matrix, u: Fraction) -> Iterator[Form]:
    """The facets of the convex hull of the psi_tau(x) that face the origin, each as the Z that is 1 on it."""
    rows = [[1, *(entry / bound(x, sublattice, u) for entry in psi(x))] for x in vectors]
    points = cdd.Matrix(rows, number_type="fraction")
    points.rep_type = cdd.RepType.GENERATOR
    inequalities = cdd.Polyhedron(points).get_inequalities()
    for i, (constant, *normal) in enumerate(inequalities):
        if constant < 0 or (constant and i in inequalities.lin_set):
            yield [Fraction(entry, -constant) for entry in normal]


def true_facets(sublattice: Matrix, u: Fraction, count: int) -> set[Cell]:
    """The orbits of those facets of the truncated hull that are facets of the Hecketope: vertices of the fibre."""
    found = set()
    for form in hull_facets(choose_vectors(sublattice, u, count), sublattice, u):
        vectors = minimal_vectors(form, sublattice, u)
        if vectors and (cell := Cell(vectors, sublattice)).dimension == 0:
            found.add(representative(cell)[0])
    return found


@lru_cache(64)
def _positions(a: Matrix) -> list[Matrix]:
    """M_0 in various bases of L_0: one for each way in which it can lie against the ball. The least symmetric go first.

    A small ball in each basis meets as many orbits as a far larger one in a single basis, and its hull is quicker.
    """
    orbits = []
    left = set(sublattices(a))
    while left:
        orbits.append(translates(min(left), signed_permutations(len(a))))
        left.difference_update(orbits[-1])
    return [orbit[0] for orbit in sorted(orbits, key=len, reverse=True)]


def fibre_at(a: Matrix, u: Fraction, count: int | None = None) -> Fibre:
    """The fibre over u of the well-tempered complex of a. The vertex count c starts at `count`, and rises as needed.

    >>> fibre_at(((1, 0), (0, 2)), Fraction(1, 2)).orbits
    (1, 1)
    """
    count = count or len(a) * (len(a) + 1)
    vertices: set[Cell] = set()
    while True:
        for sublattice in _positions(a):
            if new := true_facets(sublattice, u, count) - vertices:
                vertices |= new
                if (fibre := Fibre(vertices)).is_closed:
                    return fibre
        count += (count + 2) // 3


@lru_cache(8)
def retract(rank: int) -> Fibre:
    """The well-rounded retract: the fibre over the first temperament, for the sublattice L_0 itself.

    >>> retract(3).orbits
    (1, 1, 2, 1)
    """
    return fibre_at(identity(rank), Fraction(1))
