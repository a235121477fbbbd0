"""A map between cochains with values in a module, written out as a sparse matrix of blocks."""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from math import lcm

import numpy as np

from welltempered.arithmetic.arrays import starts_of
from welltempered.cochains.vector.invariants import Invariants
from welltempered.cochains.vector.orbits import Incidences, Orbits
from welltempered.coefficients.modules import Module
from welltempered.coefficients.roots import Roots
from welltempered.complexes.chains import Chain, distinct_terms
from welltempered.linalg.modular.lifted import LiftedArray, times
from welltempered.linalg.modular.sparse import Sparse
from welltempered.runtime import spans

BATCH = 2**20  # entries of vectors that are moved at a time


def _moved_basis(module: Module, source: Invariants, target: Invariants, stack: np.ndarray) -> LiftedArray:
    """For each matrix and each part of the source's basis, the target's columns of its image, times the denominator."""
    scale = module.denominator(stack)

    def modulo(p: int) -> np.ndarray:
        if source.is_whole:
            parts = [module.modulo(stack[span], p) for span in spans(len(stack), BATCH // module.size**2 + 1)]
            images = np.concatenate([part[:, :, target.columns] for part in parts])
        else:
            act, basis = module.action(stack, p), source.basis.modulo(p).reshape(-1, module.size).T
            pieces = [np.arange(len(stack))[span] for span in spans(len(stack), BATCH // basis.size + 1)]
            parts = [act(which, np.broadcast_to(basis, (len(which), *basis.shape))) for which in pieces]
            images = np.concatenate([part[:, target.columns].transpose(0, 2, 1) for part in parts])
        images = images.reshape(len(stack), len(source.twists), source.rank, target.rank)
        return images if scale == 1 else times(images, scale % p, p)

    return LiftedArray(modulo, scale * source.norm * module.norm(stack))


class BlockMap:
    """A map from the cochains on `source` to those on `target`, with a block for each pair of incident orbits."""

    def __init__(self, module: Module, source: Orbits, target: Orbits, found: Incidences, terms: Chain) -> None:
        """The incidences refer to the coefficients of `terms`."""
        self.module, self.source, self.target, self.found, self.terms = module, source, target, found, terms
        self._order: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None

    def _by_kinds(self) -> Iterator[tuple[Invariants, Invariants, Incidences]]:
        count = len(self.target.kinds)
        pairs = self.source.kind_of[self.found.columns] * count + self.target.kind_of[self.found.rows]
        for pair in np.unique(pairs).tolist():
            yield self.source.kinds[pair // count], self.target.kinds[pair % count], self.found[pairs == pair]

    @cached_property
    def _groups(self) -> list[tuple[Invariants, Invariants, Incidences, np.ndarray, LiftedArray, int]]:
        groups = []
        for source, target, found in self._by_kinds():
            distinct, which = distinct_terms(found.matrices)
            stack = found.matrices[distinct]
            moved = _moved_basis(self.module, source, target, stack)
            groups.append((source, target, found, which, moved, self.module.denominator(stack)))
        return groups

    def _pattern(self, degree: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The starts and the columns of the sparse matrix, and where each of its entries stands among the blocks."""
        if self._order is None:
            rows, columns = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
            for source, target, found, *_ in self._groups:
                across = self.target.coordinates(found.rows, target.rank, degree)[:, None, :]
                down = self.source.coordinates(found.columns, source.rank, degree)[:, :, None]
                for part, places in zip((rows, columns), np.broadcast_arrays(across, down), strict=True):
                    part.append(places.ravel())
            owners = np.concatenate(rows)
            order = np.argsort(owners, kind="stable")
            starts = starts_of(np.bincount(owners, minlength=self.target.starts[-1] * degree))
            self._order = starts, np.concatenate(columns)[order].astype(np.int32), order
        return self._order

    def over(self, roots: Roots) -> Sparse:
        """A row for each coordinate of the target, and a column for each of the source."""
        p, entries = roots.p, [np.zeros(0, np.uint32)]
        residues = self.terms.residues(p)
        for source, target, found, which, moved, scale in self._groups:
            scalars = partial(roots.scalars, coefficients=times(residues[found.terms], pow(scale, -1, p), p))
            blocks, *others = (
                roots.blocks(moved.modulo(p)[which, part], scalars(found.twists + twist))
                for part, twist in enumerate(source.twists)
            )
            for other in others:
                blocks = (blocks + other) % np.uint32(p)
            entries.append(target.coordinates(blocks.reshape(-1, blocks.shape[2]), roots).ravel())
        starts, columns, order = self._pattern(roots.degree)
        return Sparse(starts, columns, np.concatenate(entries)[order], int(self.source.starts[-1]) * roots.degree, p)

    def norm(self) -> int:
        """That of the matrix and of its transpose, once scaled to have entries in Z[z]."""
        common, largest = lcm(*(kind.inverse_bounds[0] for kind in self.target.kinds)), 1
        for _, target, _, _, moved, _ in self._groups:
            denominator, numerator = target.inverse_bounds
            largest = max(largest, moved.bound * numerator * (common // denominator))
        most = max(int(np.bincount(part, minlength=1).max()) for part in (self.found.rows, self.found.columns))
        return largest * max(most, 1) * self.module.size * int(abs(self.terms.numerators).max(initial=1))


def chains_map(
    module: Module, source: Orbits, target: Orbits, chains: Sequence[Chain], first: int, inert: bool = False
) -> BlockMap:
    """The map that evaluates a cochain on one chain for each cell of the target, as in `Orbits.incidences`."""
    return BlockMap(module, source, target, target.incidences(source, chains, first, inert), Chain.sum(chains))
