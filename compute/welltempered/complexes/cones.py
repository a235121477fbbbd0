"""Exact linear algebra on the normals of a cell: facets of their cone, and orientations of their span.

A set of normals is a bit mask. Integer normals go to the kernels, and irrational ones to `algebraic_cones`.
"""

from collections.abc import Sequence
from typing import Any, Protocol

import flint
import numpy as np

from welltempered import _native
from welltempered.complexes import algebraic_cones
from welltempered.complexes.algebraic_cones import Rows, field_of

WORDS = 4  # of a mask


class Frame(Protocol):
    """An orientation of the span of some normals: that of the first among them that are a basis."""

    @property
    def basis(self) -> list[int]:
        """The places of the normals that are taken as a positive basis."""

    def compare(self, places: Sequence[int], /) -> int:
        """1 if the normals at these places, a basis of the span, have this orientation, and otherwise -1."""


def frame(normals: list[list[Any]]) -> Frame:
    """The frame of some normals, over Q or a real number field."""
    field = field_of(normals)
    return algebraic_cones.Frame(field, normals) if field else _native.Frame(normals)


def _in_own_basis(normals: Rows) -> tuple[list[list[Any]], list[int]]:
    """The coordinates of the normals, as columns and up to a positive factor, in the first basis among them."""
    if field := field_of(normals):
        return algebraic_cones.echelon(field, list(zip(*normals, strict=True)))
    reduced, scale, rank = flint.fmpz_mat(normals).transpose().rref()
    rows = (reduced if scale > 0 else -reduced).tolist()[:rank]
    return rows, [next(j for j, x in enumerate(row) if x) for row in rows]


def kernel(rows: Rows) -> list[list[Any]]:
    """A basis of the vectors on which all the rows vanish."""
    if field := field_of(rows):
        return algebraic_cones.kernel(field, rows)
    basis, count = flint.fmpz_mat(rows).nullspace()
    return [[int(x) for x in row] for row in basis.transpose().tolist()[:count]]


def sign_of_determinant(rows: Rows) -> int:
    """The sign of the determinant of a square matrix over Q or a real number field: 1, 0 or -1."""
    if field := field_of(rows):
        return algebraic_cones.sign_of_determinant(field, rows)
    determinant = flint.fmpz_mat(rows).det()
    if determinant == 0:
        return 0
    return 1 if determinant > 0 else -1


def facets(normals: Rows) -> np.ndarray:
    """The facets of the pointed cone on these normals, in increasing order. Each is a row of words, the lowest first.

    >>> [bin(mask) for mask in facets([[1, 0, 1], [0, 1, 1], [-1, 0, 1], [0, -1, 1]])[:, 0]]
    ['0b11', '0b110', '0b1001', '0b1100']
    """
    # In a basis taken from the normals, the cone has full dimension and its coordinates are small.
    coordinates, basis = _in_own_basis(normals)
    if not field_of(normals):
        return _native.cone_facets([list(map(int, row)) for row in coordinates], basis)
    masks = b"".join(mask.to_bytes(8 * WORDS, "little") for mask in algebraic_cones.facets(coordinates, basis))
    return np.frombuffer(masks, "<u8").astype(np.uint64).reshape(-1, WORDS)
