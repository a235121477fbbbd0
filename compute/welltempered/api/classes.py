"""The classes of a space of Gamma_0(N) over Z: as functions on cells and points, as modular symbols, between levels."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import gcd
from numbers import Integral, Rational
from typing import TYPE_CHECKING

import flint
import numpy as np

from welltempered.api.subspaces import check_over_a_field
from welltempered.api.vectors import column_of, entries_of, in_sympy, rows_in_sympy
from welltempered.arithmetic.base_matrices import base_one
from welltempered.arithmetic.pari import Gen, pari
from welltempered.cohomology.spaces import Cohomology
from welltempered.complexes.store import retract_of
from welltempered.errors import ComputationError, RequestError, TooLargeError
from welltempered.family import Task
from welltempered.reading.typed import shown
from welltempered.routes.table import cohomology_of

if TYPE_CHECKING:
    import pandas
    import sympy

    from welltempered.api.spaces import Space

_INFINITY = ("oo", "inf", "infinity", "+infinity", "∞", "zoo")
# By rank, the largest entry of a symbol: the terms multiply in rank 3, and a module takes machine integers.
_MOST_ENTRY, _MOST_WITH_A_MODULE = {2: 10**100, 3: 10**6}, {2: 10**8, 3: 10**4}
_MOST_IN_A_MATRIX = 10**4


@dataclass(frozen=True)
class Cell:
    """An orbit of cells of the well-rounded retract under GL_n(Z), by one oriented cell."""

    minimal_vectors: tuple[tuple[int, ...], ...]  # up to sign
    stabiliser_order: int
    boundary: tuple[tuple[int, int, tuple[tuple[int, ...], ...]], ...]  # terms: a coefficient, a cell below, a matrix


def _rows(matrix: np.ndarray) -> tuple[tuple[int, ...], ...]:
    return tuple(map(tuple, matrix.tolist()))


def _integers(vector: object, length: int, name: str) -> list[int]:
    entries = entries_of(vector, length, name)
    if not all(isinstance(entry, Integral) for entry in entries):
        raise RequestError(f"{name} must have integer entries")
    return [int(entry) for entry in entries]  # type: ignore[call-overload]


def _symbol_vector(given: object, rank: int) -> list[int]:
    """In rank 2 the cusp p/q is the row (q, -p), on which Gamma_0(N) acts from the right."""
    shape = getattr(given, "shape", ())  # of an array or a matrix
    if rank > 2 or isinstance(given, list | tuple) or shape:
        return _integers(given, rank, "each vector of a symbol")
    if isinstance(given, Rational):
        return [int(given.denominator), -int(given.numerator)]
    text = str(given).strip().lower()
    if text in _INFINITY:
        return [0, 1]
    if isinstance(given, str) and (found := re.fullmatch(r"([-+]?[0-9]{1,200})(?: ?/ ?([0-9]{1,200}))?", text)):
        return [int(found[2] or 1), -int(found[1])]
    raise RequestError(f"{shown(text)} is no cusp: give an integer, a Fraction, text such as '1/3', or 'oo'")


class Classes:
    """The exact basis of one space. For SL_n it has a block for each sign of the determinant."""

    def __init__(self, space: "Space", task: Task) -> None:
        family = space.family
        check_over_a_field(space)
        if not family.is_over_z or family.subgroup != "gamma0" or family.marks:
            raise RequestError(f"the classes of {space.label} are not written out: that needs plain Gamma_0(N) over Z")
        module = cohomology_of(task)
        if not isinstance(module, Cohomology) or (family.characteristic and space.field.degree > 1):
            raise RequestError(
                f"the classes of {space.label} are not written out: that needs the method flow, over Q(z) or over "
                "a prime field that holds the character and whose characteristic divides no stabiliser"
            )
        if module.space(space.degree).basis != space._bare.basis:
            raise ComputationError(f"{space.label} was solved in two different bases")
        self.space, self._module = space, module
        self.blocks = module.exact_classes(space.degree)  # by the sign s, where there are classes
        self.module_size = module.ring.module(family).size

    @cached_property
    def cells(self) -> tuple[Cell, ...]:
        """The orbits of cells whose dimension is the space's degree."""
        retract, degree = retract_of(self._module.lattice), self.space.degree

        def cell(number: int) -> Cell:
            chain = retract.boundaries[number]
            faces = (chain.cells - retract.cells(degree - 1).start).tolist()
            terms = zip(chain.numerators.tolist(), faces, map(_rows, chain.matrices), strict=True)
            return Cell(
                _rows(retract.minimal_vectors(number)[0]), int(retract.stabilisers.orders[number]), tuple(terms)
            )

        return tuple(map(cell, retract.cells(degree)))

    def values(self, cell: object, point: object, matrix: object) -> Gen | None:
        """The values of the basis at a cell times a matrix and at a point, as rows. None in a space that is zero."""
        rank, level = self.space.family.rank, self.space.family.level_norm
        if not isinstance(cell, Integral) or not 0 <= int(cell) < len(self.cells):
            raise RequestError(f"the cell must be a place in `cells`, from 0 to {len(self.cells) - 1}")
        vector = _integers(point, rank, "the point")
        if gcd(level, *vector) != 1:
            raise RequestError(f"the point {tuple(vector)} is not primitive modulo {level}")
        moving = np.eye(rank, dtype=np.int64) if matrix is None else _unimodular(matrix, rank)
        parts = [block.at(int(cell), vector, moving) for block in self.blocks.values()]
        return pari().matconcat(pari().Col(parts)) if parts else None

    def places(self) -> Iterator[tuple[int, tuple[int, ...]]]:
        """One cell and point of each orbit under GL_n(Z) on which a cocycle of the basis is not zero."""
        found = set[tuple[int, tuple[int, ...]]]()
        for block in self.blocks.values():
            own, kept = block.coordinates, block.has_values[:-1]
            found.update(zip(own.first_cells[kept].tolist(), _rows(own.vectors(own.first_points[kept])), strict=True))
        return iter(sorted(found))

    def read_symbol(self, given: Sequence[object], value: object) -> tuple[list[list[int]], Gen]:
        """The vectors of a symbol as it was given, and its value in the module as a row."""
        family = self.space.family
        rank = family.rank
        if rank not in _MOST_ENTRY or self.space.degree != rank * (rank - 1) // 2:
            raise RequestError("modular symbols are classes of degree 1 in rank 2, and of degree 3 in rank 3")
        given = [*given, "oo"] if rank == 2 and len(given) == 1 else given
        if len(given) != rank:
            raise RequestError(f"a symbol in rank {rank} has {rank} {'cusps' if rank == 2 else 'vectors'}")
        vectors = [_symbol_vector(each, rank) for each in given]
        if not all(map(any, vectors)):
            raise RequestError("a symbol has no zero vector")
        most = (_MOST_WITH_A_MODULE if family.highest_weight or self.module_size > 1 else _MOST_ENTRY)[rank]
        if max(abs(entry) for vector in vectors for entry in vector) > most:
            raise TooLargeError(f"here the entries of a symbol may be as large as 10^{len(str(most)) - 1}")
        if value is None and self.module_size > 1:
            raise RequestError(f"give value=, the {self.module_size} coordinates of a vector of the coefficient module")
        column = column_of([1] if value is None else value, self.module_size, self.space.field, False, "value")
        return vectors, column.mattranspose()

    def symbol(self, given: Sequence[object], value: object) -> "sympy.Matrix":
        """The class of a modular symbol, as a row."""
        vectors, row = self.read_symbol(given, value)
        # The two signs share a symbol of SL_2.
        family = self.space.family
        share = base_one(self.space.field) / (2 if (family.group, family.rank) == ("SL", 2) else 1)
        entries = [entry for block in self.blocks.values() for (entry,) in row * block.of_symbol(vectors) * share]
        return rows_in_sympy(pari().matrix(len(entries), 1, entries), len(entries))


def _unimodular(matrix: object, rank: int) -> np.ndarray:
    listed = matrix.tolist() if hasattr(matrix, "tolist") else matrix
    if not isinstance(listed, list | tuple) or len(listed) != rank:
        raise RequestError(f"the matrix must have {rank} rows")
    rows = [_integers(row, rank, "each row of the matrix") for row in listed]
    if abs(flint.fmpz_mat(rows).det()) != 1:
        raise RequestError("the matrix must have the determinant 1 or -1")
    if max(abs(entry) for row in rows for entry in row) > _MOST_IN_A_MATRIX:
        raise TooLargeError(f"the entries of the matrix may be as large as {_MOST_IN_A_MATRIX:,}")
    return np.array(rows, np.int64)


class Cochain:
    """A cocycle in one class: a function f(cell, v) of an oriented cell and of a primitive vector modulo the level.

    It has f(cell, c v) = f(cell, v) / eta(c), and f(cell g, v g) = f(cell, v) rho(g) for g in the space's group,
    SL_n(Z) or GL_n(Z). Its values at v = (0, ..., 0, 1) are a cochain of Gamma_0(N).
    """

    def __init__(self, classes: Classes, vector: object) -> None:
        self._classes, self.space, self.cells = classes, classes.space, classes.cells
        self._row = column_of(vector, self.space.dimension, self.space.field).mattranspose()

    def __repr__(self) -> str:
        return f"<cocycle of {self.space.label}>"

    def __call__(self, cell: object, point: object, matrix: object = None) -> "sympy.Expr | sympy.Matrix":
        """The value at `cells[cell]`, times a unimodular matrix if one is given. In a larger module it is a row."""
        values, size = self._classes.values(cell, point, matrix), self._classes.module_size
        row = pari().matrix(1, size) if values is None else self._row * values
        return in_sympy(row[0, 0]) if size == 1 else rows_in_sympy(row.mattranspose(), size)

    def frame(self) -> "pandas.DataFrame":
        """The `cell`, `matrix`, `point` and `value` at some places, whose orbits hold all where it is not zero."""
        import pandas

        family, rows = self.space.family, []
        # A matrix of determinant -1 takes an orbit under SL_n to the other that shares its orbit under GL_n.
        mirrors = [None, np.diag([-1, *[1] * (family.rank - 1)])] if len(self._classes.blocks) > 1 else [None]
        for cell, point in self._classes.places():
            for mirror in mirrors:
                moved = point if mirror is None else tuple((np.array(point) @ mirror % family.level_norm).tolist())
                value = self(cell, moved, mirror)
                if not (value.is_zero_matrix if value.is_Matrix else value.is_zero):
                    rows.append((cell, None if mirror is None else _rows(mirror), moved, value))
        return pandas.DataFrame(rows, columns=["cell", "matrix", "point", "value"])
