"""Cells sigma(M) by their minimal vectors, their orientations, and their orbits.

The paper fixes M_0 and takes orbits under its stabiliser Gamma. Here a cell carries its sublattice along and all of
GL_n(Z) acts, which gives the same orbits with the same stabilisers.
"""

from functools import lru_cache
from typing import NamedTuple

import flint

from welltempered.zigzag.forms import psi
from welltempered.zigzag.lattices import (
    Matrix,
    Vector,
    adjugate,
    determinant,
    divided,
    hermite,
    identity,
    inverse,
    negative,
    rank_of,
    times,
    transpose,
    up_to_sign,
)

REMEMBERED = 2**17  # answers of each function


class Cell(NamedTuple):
    """Where x and a multiple of it tie, as at the last temperament, both count as minimal vectors."""

    vectors: Matrix  # as `up_to_sign` orders them
    sublattice: Matrix  # in Hermite form

    @property
    def dimension(self) -> int:
        """The dimension of the cell in its fibre."""
        return len(psi(self.vectors[0])) - len(frame(self.vectors))


class Term(NamedTuple):
    """`sign` times the representative `cell`, moved by `matrix`."""

    sign: int
    cell: Cell
    matrix: Matrix


Chain = list[Term]


def _pivots(rows: Matrix) -> list[int]:
    reduced, _, rank = flint.fmpz_mat(rows).rref()
    return [next(j for j, x in enumerate(row) if x) for row in reduced.tolist()[:rank]]


@lru_cache(REMEMBERED)
def frame(vectors: Matrix) -> Matrix:
    """Some of the vectors, whose psi(x) are a basis of the space normal to the cell."""
    return tuple(vectors[i] for i in _pivots(transpose(tuple(map(psi, vectors)))))


@lru_cache(REMEMBERED)
def _handedness(vectors: Matrix) -> int:
    """A cell is oriented by its normal space, and that by the first coordinates that are independent on it."""
    normals = tuple(map(psi, vectors))
    columns = _pivots(normals)
    return 1 if determinant(tuple(tuple(row[j] for j in columns) for row in normals)) > 0 else -1


def transport(vectors: Matrix, b: Matrix) -> int:
    """1 if b carries the orientation of this cell to that of its image, and otherwise -1."""
    # On the whole space of forms, b has determinant det(b)^(n+1).
    ambient = -1 if len(b) % 2 == 0 and determinant(b) < 0 else 1
    return ambient * _handedness(frame(vectors)) * _handedness(times(frame(vectors), b))


def incidence(vectors: Matrix, face: Matrix) -> int:
    """The sign of a face of codimension 1 in the boundary of a cell."""
    inward = next(x for x in face if x not in vectors)
    return _handedness(frame(vectors)) * _handedness((*frame(vectors), inward))


def _least_bases(vectors: Matrix, limit: int | None) -> list[Matrix]:
    """The bases of Q^n among the vectors, up to one sign, whose Gram matrix is least for an invariant form.

    With a limit, only so many partial bases are followed, and the result need not be the least.
    """
    signed = vectors + tuple(map(negative, vectors))
    half = times(times(vectors, adjugate(times(transpose(vectors), vectors))), transpose(vectors))
    products = [row + negative(row) for row in half] + [negative(row) + row for row in half]
    kinds = [(row[i], *sorted(row)) for i, row in enumerate(products)]
    bases: list[tuple[int, ...]] = [()]
    for size in range(len(vectors[0])):
        longer: dict[tuple[Vector, Vector], list[tuple[int, ...]]] = {}
        for basis in bases:
            for i in range(len(signed) if size else len(vectors)):
                longer.setdefault((kinds[i], tuple([products[i][j] for j in basis])), []).append((*basis, i))
        choices = (longer[key] for key in sorted(longer))
        bases = next(choice for choice in choices if rank_of(tuple(signed[i] for i in choice[0])) > size)[:limit]
    return [tuple(signed[i] for i in basis) for basis in bases]


def _least_image(vectors: Matrix, limit: int | None) -> tuple[Matrix, list[Matrix]]:
    """The least translate of the vectors in which such a basis is in Hermite form, and the g that give it."""
    images: dict[Matrix, list[Matrix]] = {}
    for basis in _least_bases(vectors, limit):
        columns = transpose(basis)
        g = transpose(divided(hermite(columns), columns))
        images.setdefault(up_to_sign(times(vectors, g)), []).append(g)
    return min(images.items())


@lru_cache(REMEMBERED)
def _symmetries(vectors: Matrix) -> tuple[Matrix, list[Matrix]]:
    """The canonical translate of a spanning set of vectors, and up to sign every g that carries the set to it."""
    return _least_image(vectors, None)


@lru_cache(REMEMBERED)
def _shape(vectors: Matrix) -> tuple[Matrix, Matrix]:
    """The canonical translate, and one g. A quick first step leads to one of few sets, whose answers are remembered."""
    near, (g,) = _least_image(vectors, 1)
    shape, carriers = _symmetries(near)
    return shape, times(g, carriers[0])


@lru_cache(REMEMBERED)
def _least_sublattice(shape: Matrix, sublattice: Matrix) -> tuple[Matrix, Matrix]:
    return min((hermite(times(sublattice, h)), h) for h in _symmetries(shape)[1])


@lru_cache(REMEMBERED)
def representative(cell: Cell) -> tuple[Cell, Matrix]:
    """The canonical cell of the orbit, and a g in GL_n(Z) that carries it to this one."""
    shape, g = _shape(cell.vectors)
    sublattice, h = _least_sublattice(shape, hermite(times(cell.sublattice, g)))
    return Cell(shape, sublattice), inverse(times(g, h))


@lru_cache(REMEMBERED)
def locate(cell: Cell) -> Term:
    """The oriented cell, in terms of its orbit's representative."""
    found, g = representative(cell)
    return Term(transport(found.vectors, g), found, g)


@lru_cache(REMEMBERED)
def stabiliser(cell: Cell) -> tuple[Matrix, ...]:
    """The matrices that fix a representative cell.

    >>> len(stabiliser(representative(Cell(((0, 1), (1, 0), (1, 1)), identity(2)))[0]))
    12
    """
    half = [h for h in _symmetries(cell.vectors)[1] if hermite(times(cell.sublattice, h)) == cell.sublattice]
    return tuple(sorted([*half, *(tuple(map(negative, h)) for h in half)]))


@lru_cache(REMEMBERED)
def stabiliser_generators(cell: Cell) -> tuple[tuple[int, Matrix], ...]:
    """Each comes after the sign by which it acts on the cell's orientation."""
    generators: list[Matrix] = []
    group = {identity(len(cell.sublattice))}
    for g in stabiliser(cell):
        if g not in group:
            generators.append(g)
            new = set(group)
            while new := {times(x, h) for x in new for h in generators} - group:
                group |= new
    return tuple((transport(cell.vectors, g), g) for g in generators)
