"""Exact linear algebra on the normals of a cell: facets of their cone, and orientations of their span.

This is the one module of the walk that calls cddlib. A set of normals is a bit mask. Normals with irrational
entries go to `algebraic_cones`.
"""

from collections.abc import Sequence
from typing import Any

import flint

from welltempered.complexes import algebraic_cones
from welltempered.complexes.algebraic_cones import Rows, field_of


def members(mask: int) -> list[int]:
    """The places of the set bits.

    >>> members(0b1101)
    [0, 2, 3]
    """
    return [i for i in range(mask.bit_length()) if mask >> i & 1]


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
    if field := field_of(rows):
        return algebraic_cones.sign_of_determinant(field, rows)
    determinant = flint.fmpz_mat(rows).det()
    return (determinant > 0) - (determinant < 0)


def facets(normals: Rows) -> list[int]:
    """The facets of the pointed cone on these normals.

    >>> [bin(mask) for mask in facets([[1, 0, 1], [0, 1, 1], [-1, 0, 1], [0, -1, 1]])]
    ['0b11', '0b110', '0b1001', '0b1100']
    """
    everything = (1 << len(normals)) - 1
    # In a basis taken from the normals, the cone has full dimension and its coordinates are small.
    coordinates, basis = _in_own_basis(normals)
    if len(basis) == len(normals):
        return sorted(everything ^ 1 << i for i in basis)
    if field_of(normals):
        return algebraic_cones.facets(coordinates, basis)
    import cdd

    rays = [[0, *map(int, ray)] for ray in zip(*coordinates, strict=True)]
    # Facets of the cone are the extreme rays of its dual, which these inequalities cut out.
    inequalities = cdd.Matrix(rays, number_type="fraction")
    inequalities.rep_type = cdd.RepType.INEQUALITY
    incidences = cdd.Polyhedron(inequalities).get_incidence()
    return sorted({sum(1 << i for i in tight if i < len(normals)) for tight in incidences} - {everything})


def maximal(masks: set[int]) -> list[int]:
    """The masks that lie in no other."""
    kept: list[int] = []
    for mask in sorted(masks, key=lambda mask: (-mask.bit_count(), mask)):
        for larger in kept:
            if mask & larger == mask:
                break
        else:
            kept.append(mask)
    return kept


def _parity(permutation: Sequence[int]) -> int:
    sign, rest = 1, list(permutation)
    for i in range(len(rest)):
        while rest[i] != i:
            j = rest[i]
            rest[i], rest[j], sign = rest[j], j, -sign
    return sign


class Frame:
    """An orientation of the span of some normals: `sign` times that of the normals at the places `basis`."""

    def __init__(self, normals: Rows, rank: int) -> None:
        self.sign = 1
        self.basis = list(range(rank))
        self._coordinates: list[tuple[Any, ...]] | None = None
        if len(normals) > rank:
            rows, self.basis = _in_own_basis(normals)
            self._coordinates = list(zip(*rows, strict=True))

    def compare(self, places: Sequence[int]) -> int:
        """1 if the normals at these places, a basis of the span, have this orientation, and otherwise -1."""
        if self._coordinates is None:
            return self.sign * _parity(places)
        return self.sign * sign_of_determinant([self._coordinates[i] for i in places])
