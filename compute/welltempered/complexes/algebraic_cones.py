"""Elimination and facets over a real number field, which neither FLINT nor cddlib offers. Every sign is exact."""

from collections.abc import Sequence
from typing import Any

from welltempered.arithmetic.real_fields import Algebraic, RealField

Rows = Sequence[Sequence[Any]]  # of integers, or of those and Algebraic


def field_of(rows: Rows) -> RealField | None:
    """None for rows of integers. A row that has irrational entries starts with one."""
    for row in rows:
        if isinstance(row[0], Algebraic):
            return row[0].field
    return None


def _eliminate(field: RealField, given: Rows) -> tuple[list[list[Algebraic]], list[int], int]:
    """The reduced echelon form, its pivots, and the sign of the factor by which it changed the minors."""
    zero = field.element([])
    rows = [[x if isinstance(x, Algebraic) else zero + x for x in row] for row in given]
    pivots: list[int] = []
    sign = 1
    for column in range(len(rows[0])):
        top = len(pivots)
        found = next((i for i in range(top, len(rows)) if rows[i][column]), None)
        if found is None:
            continue
        rows[top], rows[found] = rows[found], rows[top]
        sign *= rows[top][column].sign() * (1 if found == top else -1)
        scale = rows[top][column].inverse()
        entries = [(j, x * scale) for j, x in enumerate(rows[top]) if x]
        for i, row in enumerate(rows):
            if factor := row[column]:
                for j, x in entries:
                    row[j] = x if i == top else row[j] - factor * x
        pivots.append(column)
    return rows[: len(pivots)], pivots, sign


def echelon(field: RealField, rows: Rows) -> tuple[list[list[Algebraic]], list[int]]:
    """The reduced row echelon form, and its pivot columns."""
    return _eliminate(field, rows)[:2]


def sign_of_determinant(field: RealField, rows: Rows) -> int:
    """The sign of the determinant of a square matrix: 1, 0 or -1."""
    _, pivots, sign = _eliminate(field, rows)
    return sign if len(pivots) == len(rows) else 0


def kernel(field: RealField, rows: Rows) -> list[list[Algebraic]]:
    """A basis of the vectors that are orthogonal to all the rows."""
    reduced, pivots = echelon(field, rows)
    solved, columns = dict(zip(pivots, reduced, strict=True)), range(len(rows[0]))
    return [
        [-solved[j][free] if j in solved else field.element([int(j == free)]) for j in columns]
        for free in columns
        if free not in solved
    ]


def facets(coordinates: list[list[Algebraic]], basis: list[int]) -> list[int]:
    """Double description, from the simplicial cone on the basis. A facet is kept as its values on all the normals."""
    done = sum(1 << i for i in basis)
    found = {done ^ 1 << i: values for i, values in zip(basis, coordinates, strict=True)}
    for new in range(len(coordinates[0])):
        if done >> new & 1:
            continue
        signs = {mask: values[new].sign() for mask, values in found.items()}
        kept = {mask | (not sign) << new: found[mask] for mask, sign in signs.items() if sign >= 0}
        for inside in (mask for mask, sign in signs.items() if sign > 0):
            for outside in (mask for mask, sign in signs.items() if sign < 0):
                ridge = inside & outside
                if ridge.bit_count() >= len(basis) - 2 and sum(mask & ridge == ridge for mask in found) == 2:
                    ratio = found[outside][new] / found[inside][new]
                    kept[ridge | 1 << new] = [b - ratio * a for a, b in zip(found[inside], found[outside], strict=True)]
        found, done = kept, done | 1 << new
    return sorted(found)


class Frame:
    """As `cones.Frame`. In the coordinates of the basis, most normals are unit vectors."""

    def __init__(self, field: RealField, normals: Rows) -> None:
        rows, self.basis = echelon(field, list(zip(*normals, strict=True)))
        self._field, self._coordinates = field, list(zip(*rows, strict=True))

    def compare(self, places: Sequence[int], /) -> int:
        """The orientation of the normals at these places against the basis, or 0 if they are no basis."""
        return sign_of_determinant(self._field, [self._coordinates[i] for i in places])
