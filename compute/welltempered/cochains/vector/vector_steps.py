"""Runs a formula on cochains with values in a module, at all points. It moves vectors, and writes down no matrix."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from welltempered.arithmetic.arrays import product, starts_of
from welltempered.cochains.cochains import Bases
from welltempered.cochains.scalar.forwards import VALUES
from welltempered.cochains.vector.block_maps import BATCH
from welltempered.cochains.vector.orbits import Group, Orbits
from welltempered.coefficients.modules import Module, block_action
from welltempered.coefficients.roots import Roots
from welltempered.complexes.chains import Chain, distinct_terms
from welltempered.complexes.formulas import Formula
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.sparse import Sparse
from welltempered.runtime import in_parallel, report, spans

TERMS = 2**18  # pairs of a term and a point, at a time


def _levels(formula: Formula) -> list[list[int]]:
    """The steps, in rounds whose members do not need each other."""
    depths, levels = np.zeros(len(formula.stabilisers), np.int64), defaultdict(list)
    for node, step in enumerate(formula.steps, len(formula.outputs)):
        depths[node] = 1 + depths[step.cells].max()
        levels[int(depths[node])].append(node)
    return [levels[depth] for depth in sorted(levels)]


class Run:
    """Some lanes of the cocycles modulo some primes. Values are held by place, coordinate and lane."""

    def __init__(self, module: Module, orbits: Orbits, fields: Sequence[Roots], lanes: int) -> None:
        self.module, self.orbits, self.points, self.fields, self.lanes = module, orbits, orbits.points, fields, lanes

    def zeros(self, places: int) -> list[np.ndarray]:
        """For each prime, an array of zero values at this many places."""
        return [np.zeros((places, self.module.size * roots.degree, self.lanes), np.uint32) for roots in self.fields]

    def add(
        self,
        outs: list[np.ndarray],
        sources: list[np.ndarray],
        places: tuple[np.ndarray, np.ndarray],
        twists: np.ndarray,
        terms: Chain,
        chosen: np.ndarray,
    ) -> None:
        """out[row] += zeta^twist source[column] times the chosen term, for each (row, column) of `places`."""
        order = np.argsort(places[0], kind="stable")
        rows, columns, twists, chosen = (part[order] for part in (*places, twists, chosen))
        distinct, which = distinct_terms(terms.matrices)

        def add(i: int) -> None:
            roots, out, source = self.fields[i], outs[i], sources[i]
            p, size = roots.p, source[0].size
            act, coefficients = self.module.action(terms.matrices[distinct], p), terms.residues(p)[chosen]
            for span in spans(len(rows), BATCH // 8 // size + 1):
                count, low = span.stop - span.start, rows[span.start]
                moved = act(which[chosen[span]], source[columns[span]].reshape(count, self.module.size, -1))
                if roots.degree > 1:
                    moved, entries = (
                        roots.turned(moved.reshape(count, -1, self.lanes), twists[span]),
                        coefficients[span],
                    )
                else:
                    entries = roots.scalars(twists[span], coefficients[span]).ravel()
                starts = starts_of(np.bincount(rows[span] - low))
                sums = Sparse(starts, np.arange(count, dtype=np.int32), entries, count, p)
                sums.apply(moved.reshape(count, size), out[low : low + len(sums)].reshape(-1, size), add=True)

        if len(rows):
            list((in_parallel if len(rows) * sources[0][0].size > BATCH else map)(add, range(len(self.fields))))

    def spread(self, cocycles: list[np.ndarray], values: list[np.ndarray]) -> None:
        """Writes into `values` what the cocycles, given by their coordinates, are on the retract's cells."""
        orbits, invariants = self.orbits, self.zeros(len(self.orbits))
        for number, kind in enumerate(orbits.kinds):
            members = np.flatnonzero((orbits.kind_of == number) & (orbits.ranks > 0))
            for roots, z, out in zip(self.fields, cocycles, invariants, strict=True) if len(members) else ():
                x = z[orbits.coordinates(members, kind.rank, roots.degree)]
                out[members] = (
                    x if kind.is_whole else block_action(kind.basis_over(roots)[None], roots.p)(0 * members, x)
                )
        alive = np.logical_or.reduce([each.any(axis=(1, 2)) for each in invariants])
        places = np.flatnonzero(alive[orbits.orbit_of])
        for span in spans(len(places), TERMS):
            columns, twists, matrices = orbits.located(places[span])
            terms = Chain(columns, matrices, np.ones(len(columns), np.int64))
            self.add(values, invariants, (places[span], columns), twists, terms, np.arange(len(terms)))

    def evaluate(self, chains: dict[int, Chain], values: list[np.ndarray], alive: np.ndarray) -> None:
        """Fills some nodes. Terms on places where every value is zero are skipped."""
        size, terms = self.points.size, Chain.sum(list(chains.values()))
        owners = np.repeat(list(chains), [len(chain) for chain in chains.values()])
        for span in spans(len(terms), TERMS // size + 1):
            part = terms[span]
            rows, chosen, targets, twists = self.points.terms(part.matrices, np.arange(size))
            rows, columns = owners[span][chosen] * size + rows, part.cells[chosen] * np.int64(size) + targets
            kept = alive[columns]
            alive[rows[kept]] = True
            self.add(values, values, (rows[kept], columns[kept]), twists[kept], part, chosen[kept])

    def gather(self, groups: Sequence[Group], first: int, values: list[np.ndarray]) -> list[np.ndarray]:
        """The coordinates of the values on the nodes from `first` on, once averaged over their cells' stabilisers."""
        orbits, size, sums = self.orbits, self.points.size, self.zeros(len(self.orbits))
        for cell, (matrices, signs) in enumerate(groups):
            members = np.flatnonzero((orbits.firsts // size == cell) & (orbits.ranks > 0))
            for span in spans(len(members), TERMS // len(signs)):
                rows, chosen, targets, twists = self.points.terms(matrices, orbits.firsts[members[span]] % size)
                rows, columns = members[span][rows], (first + cell) * np.int64(size) + targets
                terms = Chain(
                    rows, product(matrices[chosen], orbits.unframes[rows]), signs[chosen].astype(np.int64), len(signs)
                )
                self.add(sums, values, (rows, columns), twists - orbits.frame_twists[rows], terms, np.arange(len(rows)))
        images = [np.zeros((orbits.starts[-1] * roots.degree, self.lanes), np.uint32) for roots in self.fields]
        for number, kind in enumerate(orbits.kinds):
            members = np.flatnonzero((orbits.kind_of == number) & (orbits.ranks > 0))
            for roots, total, image in zip(self.fields, sums, images, strict=True) if len(members) else ():
                entries = total[members].reshape(len(members), self.module.size, -1, self.lanes)[:, kind.columns]
                flat = np.moveaxis(entries, 3, 1).reshape(len(members) * self.lanes, -1)
                found = kind.coordinates(flat, roots).reshape(len(members), self.lanes, -1)
                image[orbits.coordinates(members, kind.rank, roots.degree)] = found.transpose(0, 2, 1)
        return images

    def images(self, formula: Formula, cocycles: list[np.ndarray]) -> list[np.ndarray]:
        """The images of the cocycles under the formula, modulo each prime."""
        nodes, inputs = len(formula.stabilisers), len(formula.outputs)
        values = self.zeros((nodes + inputs) * self.points.size)
        self.spread(cocycles, values)
        alive = np.zeros(len(values[0]), bool)
        for each in values:
            alive[: inputs * self.points.size] |= each[: inputs * self.points.size].any(axis=(1, 2))
        rounds = [{node: formula.steps[node - inputs] for node in level} for level in _levels(formula)]
        for done, chains in enumerate([*rounds, dict(enumerate(formula.outputs, nodes))]):
            report("Hecke operator", done, len(rounds) + 1)
            self.evaluate(chains, values, alive)
        return self.gather([formula.stabilisers.halved[cell] for cell in range(inputs)], nodes, values)


def pair_by_steps(
    module: Module, orbits: Orbits, formula: Formula, bases: Sequence[Bases], fields: Sequence[Roots]
) -> list[np.ndarray]:
    """For each pair of bases, the matrix <T z_a, w_b>."""
    count = bases[0].cocycles.count
    matrices = [np.zeros((count, bases[0].dimension), np.uint32) for _ in bases]
    held = (len(formula.stabilisers) + len(formula.outputs)) * orbits.points.size * module.size * fields[0].degree
    room = VALUES // 2 // held + 1
    for some in spans(len(bases), max(room // count, 1)):
        for lanes in spans(count, room):
            cocycles = [each.cocycles.rows(np.arange(each.cocycles.size))[:, lanes] for each in bases[some]]
            images = Run(module, orbits, fields[some], lanes.stop - lanes.start).images(formula, cocycles)
            for each, image, matrix in zip(bases[some], images, matrices[some], strict=True):
                matrix[lanes] = modular.product(image[each.cycles.cells].T, each.cycles.values, each.residue.p)
    return matrices
