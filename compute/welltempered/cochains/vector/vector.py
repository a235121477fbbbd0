"""Cochains with a vector of a module at each point."""

from collections.abc import Sequence
from functools import cache
from math import lcm, prod

import numpy as np

from welltempered.arithmetic.arrays import runs, widened
from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.prime_fields import Residue, embeddings, split_primes
from welltempered.cochains.cochains import AppliedOperator, Bases, Cochains, Diamond
from welltempered.cochains.scalar.scalar import ScalarCochains
from welltempered.cochains.vector.block_maps import BlockMap, chains_map
from welltempered.cochains.vector.invariants import Invariants
from welltempered.cochains.vector.matchings import match
from welltempered.cochains.vector.orbits import Incidences, Orbits, find_orbits
from welltempered.cochains.vector.vector_steps import pair_by_steps
from welltempered.coefficients.modules import Module, TrivialModule
from welltempered.coefficients.points import Points
from welltempered.coefficients.roots import Roots
from welltempered.complexes.cells import Complex
from welltempered.complexes.chains import Chain
from welltempered.complexes.formulas import Formula
from welltempered.complexes.store import Formulas
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.sparse import Sparse

WRITTEN = 2**24  # entries, up to which an operator may be written out


class VectorCochains(Cochains):
    """f(cell * b, point) = zeta^twist f(cell, target) rho(b). In characteristic p they serve that prime alone."""

    def __init__(self, retract: Complex, points: Points, module: Module, field: BaseField) -> None:
        self.retract, self.points, self.module, self.order = retract, points, module, points.order
        self._finite = Roots.of_field(field) if field.characteristic else None
        self._reference = self.roots(embeddings(next(split_primes(self.order)), self.order)[0])
        minus_one = -np.eye(retract.vectors.shape[1], dtype=np.int64)[None]
        targets, twists = points.pull(minus_one)(np.arange(points.size, dtype=np.int32))
        sign = {module.size: 0, -module.size: points.period // 2}.get(module.traces(minus_one)[0], -1)
        halve = (targets.ravel() == np.arange(points.size)).all() and (twists == sign).all()
        self._acting = retract.stabilisers.halved if halve else retract.stabilisers
        self._kinds: dict[bytes, Invariants] = {}
        self._plain, self.orbits = cache(self._find_orbits), cache(self._frame_orbits)
        self._matching, self._coboundary = cache(self._match), cache(self._map)

    def suits(self, p: int) -> bool:
        return self.module.suits(p)

    def roots(self, residue: Residue) -> Roots:
        """The powers of zeta in the cochains' own finite field if they have one, and else in this residue field."""
        return self._finite or Roots.of_residue(residue, self.order)

    def _invariants(self, group: np.ndarray, twists: np.ndarray) -> Invariants:
        if (key := group.tobytes() + twists.tobytes()) not in self._kinds:
            self._kinds[key] = Invariants(self.module, group, twists, self.order, self._reference)
        return self._kinds[key]

    def _find_orbits(self, degree: int) -> Orbits:
        cells = self.retract.cells(degree)
        return find_orbits(self.points, cells.start, [self._acting[cell] for cell in cells], self._invariants)

    def _boundaries(self, degree: int) -> list[Chain]:
        return [self.retract.boundaries[cell] for cell in self.retract.cells(degree)]

    def _match(self, degree: int) -> tuple[Incidences, np.ndarray]:
        above, below = self._plain(degree), self._plain(degree - 1)
        dropped = self._matching(degree + 1)[0].columns if self.retract.cells(degree + 1) else np.zeros(0, np.int64)
        found = above.incidences(below, self._boundaries(degree), below.first_cell)
        return match(above, below, found, dropped, graph=degree == 1)

    def _frame_orbits(self, degree: int) -> Orbits:
        if not degree:
            return self._plain(0)
        pivots = self._matching(degree)[0]
        return self._plain(degree).framed(pivots.rows, pivots.matrices, pivots.twists)

    def _map(self, degree: int) -> BlockMap:
        source = self.orbits(degree)
        return chains_map(self.module, source, self.orbits(degree + 1), self._boundaries(degree + 1), source.first_cell)

    def size(self, degree: int) -> int:
        return int(self._plain(degree).starts[-1]) * self._reference.degree if self.retract.cells(degree) else 0

    def coboundary(self, degree: int, residue: Residue) -> Sparse:
        if self.size(degree) and self.size(degree + 1):
            return self._coboundary(degree).over(self.roots(residue))
        starts = np.zeros(self.size(degree + 1) + 1, np.int64)
        return Sparse(starts, np.zeros(0, np.int32), np.zeros(0, np.uint32), self.size(degree), residue.p)

    def pivots(self, degree: int) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
        if not degree:
            return None
        pivots, others = self._matching(degree)
        above, below = (self._plain(d).starts * self._reference.degree for d in (degree, degree - 1))
        return runs(above, others)[0], runs(above, pivots.rows)[0], runs(below, pivots.columns)[0]

    def coboundary_norm(self, degree: int) -> int:
        return self._coboundary(degree).norm() if self.size(degree) and self.size(degree + 1) else 1

    def cost_of_a_cocycle(self, degree: int, formulas: Formulas, dimension: int) -> int:
        """It is 0 where writing the operator out is cheaper than moving so many cocycles."""
        flat, orbits, size = formulas.flattest, self.orbits(degree), self.module.size
        counts = np.bincount(orbits.firsts // self.points.size) * flat.stabilisers.halved.orders[: len(flat.outputs)]
        entries = int(np.diff(flat.outputs.starts) @ counts) * (size * self._reference.degree) ** 2
        moved = min(map(_length, (flat, formulas.stepwise))) * self.points.size * size
        return moved if len(flat.steps) or entries > min(WRITTEN, moved * dimension) else 0

    def _written(self, degree: int, formulas: Formulas, lanes: int) -> BlockMap | None:
        flat, orbits = formulas.flattest, self.orbits(degree)
        if isinstance(formulas, Diamond):
            return chains_map(self.module, orbits, orbits, list(flat.outputs), 0, inert=True)
        if self.cost_of_a_cocycle(degree, formulas, lanes):
            return None
        return chains_map(self.module, orbits, orbits, flat.images, 0)

    def pair(self, degree: int, formulas: Formulas, bases: Sequence[Bases]) -> list[np.ndarray]:
        if isinstance(formulas, AppliedOperator):
            return formulas.pair(bases)
        fields, orbits = [self.roots(each.residue) for each in bases], self.orbits(degree)
        if (written := self._written(degree, formulas, bases[0].cocycles.count)) is None:
            formula = min(formulas.flattest, formulas.stepwise, key=_length)
            return pair_by_steps(self.module, orbits, formula, bases, fields)
        owners = np.repeat(np.arange(len(orbits)), orbits.ranks * self._reference.degree)
        needed = owners[np.logical_or.reduce([each.cocycles.support for each in bases])]
        found = written.found[np.isin(written.found.columns, needed)]
        written = BlockMap(self.module, orbits, orbits, found, written.terms)
        return [_paired(written.over(roots), each) for roots, each in zip(fields, bases, strict=True)]

    def operator_norm(self, degree: int, formulas: Formulas) -> int:
        if isinstance(formulas, AppliedOperator):
            return formulas.norm
        formula, orbits, module = formulas.flattest, self.orbits(degree), self.module
        norms = np.ones(len(formula.stabilisers), object)

        def of(chain: Chain) -> int:
            total = int(norms[chain.cells] @ abs(widened(chain.numerators, 1)).astype(object))
            return -(-total // chain.denominator) * (module.norm(chain.matrices) if len(chain) else 1)

        for node, step in enumerate(formula.steps, len(formula.outputs)):
            norms[node] = of(step)
        # A basis vector is moved to its place and along the formula; then it is averaged, and its coordinates found.
        ends = module.norm(orbits.frames) * module.norm(orbits.unframes) * module.norm(orbits.matrices) ** 2
        bases = max(kind.norm * kind.rank for kind in orbits.kinds)
        inverse = max(-(-kind.inverse_bounds[1] // kind.inverse_bounds[0]) for kind in orbits.kinds)
        return bases * ends * max(map(of, formula.outputs)) * inverse * self.points.most_terms(formula.matrices)

    def operator_denominator(self, degree: int, formulas: Formulas) -> int:
        orders = self.retract.stabilisers.halved.orders
        averaging = prod(lcm(*orders[self.retract.cells(d)].tolist()) for d in range(degree + 1))
        inverses = lcm(*(kind.inverse_bounds[0] for kind in self.orbits(degree).kinds))
        is_integral = isinstance(formulas, Diamond | AppliedOperator)  # the latter serve only weights that end in 0
        return averaging * inverses * (1 if is_integral else self.module.denominator(formulas.flattest.matrices))


def _length(formula: Formula) -> int:
    return len(formula.steps.cells) + len(formula.outputs.cells)


def _paired(operator: Sparse, bases: Bases) -> np.ndarray:
    z, w = bases.cocycles, bases.cycles
    pulled = operator.transposed().select(z.cells, w.places, len(w.cells)).apply(w.values)
    # In the top degree the cocycles are unit vectors.
    if len(z.cells) == bases.dimension and np.array_equal(z.values, np.eye(bases.dimension, dtype=np.uint32)):
        return pulled
    return modular.product(z.values.T, pulled, operator.p)


def cochains_on(retract: Complex, points: Points, module: Module, field: BaseField) -> Cochains:
    """Scalar cochains where they serve, as they are faster."""
    if isinstance(module, TrivialModule) and (field.degree == 1 or not field.characteristic):
        return ScalarCochains(retract, points)
    return VectorCochains(retract, points, module, field)
