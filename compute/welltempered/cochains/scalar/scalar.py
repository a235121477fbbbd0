"""Cochains with one value at each point."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from math import lcm, prod

import numpy as np

from welltempered.arithmetic.arrays import starts_of
from welltempered.arithmetic.prime_fields import Residue, powers_of_zeta
from welltempered.cochains.cochains import AppliedOperator, Bases, Cochains
from welltempered.cochains.layouts import Layout
from welltempered.cochains.scalar.boundary import Boundary
from welltempered.cochains.scalar.pairing import Pairing
from welltempered.cochains.scalar.tables import Table, residues_of, table_of
from welltempered.coefficients.points import Points, ProjectivePoints
from welltempered.complexes.cells import Complex
from welltempered.complexes.chains import Stabilisers
from welltempered.complexes.store import Formulas
from welltempered.linalg.modular.sparse import Sparse
from welltempered.runtime import in_parallel

LARGE = 20_000  # points, from which on threads pay


class ScalarCochains(Cochains):
    """The equivariant cochains on the retract whose value at each cell and point is a scalar."""

    pairs_any_counts = True

    def __init__(self, retract: Complex, points: Points) -> None:
        self.retract, self.points, self.order = retract, points, points.order
        twist = points.twist_of_minus_one(retract.vectors.shape[1])
        self._vanish, self._halve = bool(twist), twist == 0
        self.has_integer_coboundary = self.order <= 2
        self._layouts: dict[bytes, Layout] = {}
        self._by_degree: dict[int, list[Layout]] = {}
        self._tables: dict[int, Table] = {}

    def acting(self, stabilisers: Stabilisers) -> Stabilisers:
        """Half of each stabiliser is enough where -1 acts trivially."""
        return stabilisers.halved if self._halve else stabilisers

    def layouts_of(self, groups: Sequence[tuple[np.ndarray, np.ndarray]]) -> list[Layout]:
        """Most steps have one of a few small stabilisers, which share their layouts."""
        keys = [matrices.tobytes() + signs.tobytes() for matrices, signs in groups]
        missing = {key: group for key, group in zip(keys, groups, strict=True) if key not in self._layouts}
        run = in_parallel if self.points.size > LARGE else map
        self._layouts |= zip(missing, run(lambda group: Layout(self.points, *group), missing.values()), strict=True)
        return [self._layouts[key] for key in keys]

    def layouts(self, degree: int) -> list[Layout]:
        """The layouts of the retract's cells of this degree. Their coordinates follow one another."""
        if degree not in self._by_degree:
            groups = self.acting(self.retract.stabilisers)
            self._by_degree[degree] = self.layouts_of([groups[cell] for cell in self.retract.cells(degree)])
        return self._by_degree[degree]

    def size(self, degree: int) -> int:
        return 0 if self._vanish else sum(map(len, self.layouts(degree)))

    def _table(self, degree: int) -> Table:
        retract, faces = self.retract, self.layouts(degree)
        chains = retract.boundaries.part(retract.cells(degree + 1))
        chains = replace(chains, cells=chains.cells - retract.cells(degree).start)
        places = [layout.firsts for layout in self.layouts(degree + 1)]
        table = table_of(self.points, chains, places, faces, starts_of(list(map(len, faces))))
        for layout in faces:
            layout.release()
        return table

    def coboundary(self, degree: int, residue: Residue) -> Sparse:
        if self.size(degree + 1) and degree not in self._tables:
            for layout in self.layouts(degree + 1):
                layout.release()
        if not self.size(degree + 1) or not self.size(degree):
            return Sparse.zero(self.size(degree + 1), self.size(degree), residue.p)
        if degree not in self._tables:
            self._tables[degree] = self._table(degree)
        table = self._tables[degree]
        values = residues_of(table.coefficients, table.codes, powers_of_zeta(residue, self.order), residue.p)
        return Sparse(table.starts, table.columns, values, self.size(degree), residue.p)

    @cached_property
    def boundary(self) -> Boundary | None:
        """The top cycles that come from the boundary, for Gamma_0(N) in rank 3 over Z; otherwise None."""
        if type(self.points) is not ProjectivePoints or self.retract.vectors.shape[1] != 3:
            return None
        return Boundary(self.points, self.layouts(3)[0], self.retract.minimal_vectors(self.retract.cells(3)[0])[0])

    def known_cycles(self, degree: int, residue: Residue, cells: np.ndarray) -> np.ndarray | None:
        if degree != 3 or self.boundary is None:
            return None
        return self.boundary.values(residue, cells)

    def coboundary_norm(self, degree: int) -> int:
        retract, orders = self.retract, self.retract.stabilisers.orders
        terms = retract.dimensions[retract.boundaries.owners] == degree + 1
        cofaces, faces = retract.boundaries.owners[terms], retract.boundaries.cells[terms]
        # Each term meets a coordinate of its face at most once for each point of that coordinate's orbit.
        in_columns = np.zeros(len(retract), np.int64)
        np.add.at(in_columns, faces, orders[faces])
        return int(max(np.bincount(cofaces, minlength=1).max(), in_columns.max(), 1))

    def pair(self, degree: int, formulas: Formulas, bases: Sequence[Bases]) -> list[np.ndarray]:
        if isinstance(formulas, AppliedOperator):
            return formulas.pair(bases)
        return Pairing(self, degree, bases).by_cheapest_route(formulas)

    def operator_norm(self, degree: int, formulas: Formulas) -> int:
        if isinstance(formulas, AppliedOperator):
            return formulas.norm
        return formulas.flattest.norm * self.points.most_terms(formulas.flattest.matrices)

    def operator_denominator(self, degree: int, formulas: Formulas) -> int:
        # Some chain map for the operator averages only once in each dimension, over a stabiliser in the retract.
        orders = self.retract.stabilisers.halved.orders
        return prod(lcm(*orders[self.retract.cells(d)].tolist()) for d in range(degree + 1))
