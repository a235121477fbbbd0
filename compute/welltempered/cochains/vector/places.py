"""The places of cochains with a highest weight, one degree below the top over Z."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from welltempered.arithmetic.arrays import inverses, product, starts_of
from welltempered.cochains.cochains import Bases
from welltempered.cochains.vector.vector import VectorCochains
from welltempered.cochains.voronoi import Places, ShortCycle
from welltempered.coefficients.flags import Flags
from welltempered.coefficients.highest_weights import HighestWeight
from welltempered.coefficients.modules import Module
from welltempered.complexes.chains import distinct_terms
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.lifted import LiftedArray, times
from welltempered.linalg.modular.sparse import Block, Sparse
from welltempered.runtime import report, spans
from welltempered.symbols.sharblies import WHOLE, Leaves, Piece

MOVED = 2**22  # entries of vectors at a time
FEW_PLACES = 3  # up to which each is moved by itself, as that uses its symmetries


class _Images(NamedTuple):
    """Pairs of a place and a leaf, with the place that each leads to: the matrix of its stabiliser, and its orbit."""

    sources: np.ndarray
    leaves: np.ndarray
    elements: np.ndarray
    orbits: np.ndarray
    twists: np.ndarray


def _actions(module: Module, matrices: np.ndarray) -> LiftedArray:
    return LiftedArray(partial(module.modulo, matrices), module.norm(matrices))


def _at_most(length: int, parts: Iterable[Leaves]) -> Iterator[Leaves]:
    """The same leaves in parts of at most this length, with a report of each."""
    done = 0
    for part in parts:
        for span in spans(len(part.weights), length):
            report("Hecke operator", done + span.start)
            yield part.part(span)
        done += len(part.weights)


class VectorPlaces(Places):
    """Each cell brings a matrix, which moves the place's vector. The images are added up by orbit."""

    def __init__(self, cochains: VectorCochains) -> None:
        super().__init__(cochains)
        assert isinstance(cochains.module, HighestWeight)
        self._roots, self._orbits = cochains.roots, cochains.orbits(self.degree)
        self._flags = cache(partial(Flags, cochains.module))
        self._cells, self._firsts = np.divmod(self._orbits.firsts, self._points.size)
        self._fixers = np.array([kind.group_order for kind in self._orbits.kinds])[self._orbits.kind_of]
        self.owners = np.repeat(np.arange(len(self._orbits)), self._orbits.ranks)
        self._inverses = inverses(self._orbits.matrices)
        self._returning = _actions(cochains.module, self._inverses)

    def _vectors(self, number: int, coordinates: np.ndarray, bases: Bases) -> np.ndarray:
        """The values at a place's first point of the cochains with these rows of coordinates there."""
        orbits, roots = self._orbits, self._roots(bases.residue)
        if not (kind := orbits.kinds[orbits.kind_of[number]]).is_whole:
            return modular.product(coordinates, kind.basis_over(roots), roots.p)
        frame = self.cochains.module.modulo(orbits.frames[[number]], roots.p)[0]
        scalar = int(roots.scalars(orbits.frame_twists[[number]]).item())
        return times(modular.product(coordinates, frame, roots.p), scalar, roots.p)

    def _located(self, leaves: Leaves, vector: np.ndarray) -> Iterator[np.ndarray]:
        """The orbits that some cells lie in, in order, with their twists, matrices and weights."""
        points, orbits = self._points, self._orbits
        images = np.tensordot(vector[0], leaves.rows, 1) % points.level
        targets, twists = points.space.numbers(images.astype(np.int32))
        kept = np.flatnonzero((targets >= 0) & (leaves.weights != 0))
        places = self._voronoi.by_kind[leaves.cells[kept]] * points.size + targets[kept]
        order = np.argsort(orbits.orbit_of[places])
        kept, places = kept[order], places[order]
        yield (own := orbits.orbit_of[places])
        yield -(twists[kept] + orbits.twists[places] + orbits.frame_twists[own])
        matrices = product(
            leaves.rows.transpose(2, 0, 1)[kept].astype(np.int64), self._inverses[orbits.elements[places]]
        )
        yield product(matrices, orbits.unframes[own])
        yield leaves.weights[kept]

    def _coordinates(self, sums: np.ndarray, bases: Bases) -> np.ndarray:
        """Those of the cochains that have, on each orbit, the sum of a vector's images under the fixer.

        The vectors are given by orbit and cochain, and the result has a column for each cochain.
        """
        orbits, roots, (_, count, size) = self._orbits, self._roots(bases.residue), sums.shape
        found, is_met = np.zeros((len(self.owners), count), np.uint32), sums.any(axis=(1, 2))
        for number, kind in enumerate(orbits.kinds):
            if kind.rank and len(members := np.flatnonzero((orbits.kind_of == number) & is_met)):
                rows = kind.summed(sums[members].reshape(-1, size), roots).reshape(len(members), count, kind.rank)
                found[orbits.coordinates(members, kind.rank, 1)] = rows.transpose(0, 2, 1)
        return found

    def _paired(
        self, number: int, values: Sequence[np.ndarray], l: int, k: int, bases: Sequence[Bases]
    ) -> list[np.ndarray]:
        (cell, vector, symmetries), flags = self._place(number), [self._flags(each.residue.p) for each in bases]
        vectors = (self._vectors(number, value[None], each)[0] for value, each in zip(values, bases, strict=True))
        terms = [own.translates(each) for own, each in zip(flags, vectors, strict=True)]
        identity, count = np.eye(vector.shape[1], dtype=np.int64), len(self._orbits)

        def add(piece: Piece, out: np.ndarray) -> None:
            for leaves in self._voronoi.image(cell, identity, symmetries, piece):
                orbits, twists, matrices, weights = self._located(leaves, vector)
                starts, columns = (
                    starts_of(np.bincount(orbits, minlength=count)),
                    np.arange(len(orbits), dtype=np.int32),
                )
                for own, translates, each, total in zip(flags, terms, bases, out, strict=True):
                    scalars = self._roots(each.residue).scalars(twists, weights % own.p).ravel()
                    for move, coefficient in translates:
                        sums = Sparse(starts, columns, times(scalars, coefficient, own.p), len(columns), own.p)
                        total += sums.apply(own.moved(move, matrices))

        totals, found = self._totals(l, k, add, (len(bases), count, self.cochains.module.size)), []
        for own, total, each in zip(flags, totals, bases, strict=True):
            vectors_by_orbit = modular.product((total % own.p).astype(np.uint32), own.matrix, own.p)
            image = self._coordinates(vectors_by_orbit[:, None], each)
            found.append(modular.product(image[each.cycles.cells].T, each.cycles.values, own.p)[0])
        return found

    def _located_images(self, numbers: np.ndarray, leaves: Leaves) -> _Images:
        """Where the leaves of one cell lie, from each of some places on it. They come by their `elements`."""
        points, orbits, count = self._points, self._orbits, len(leaves.weights)
        images = np.tensordot(points.space.vectors(self._firsts[numbers].astype(np.int32)), leaves.rows, 1)
        targets, twists = points.space.numbers((np.hstack(list(images)) % points.level).astype(np.int32))
        kept = np.flatnonzero(targets >= 0)
        places = self._voronoi.by_kind[leaves.cells[kept % count]] * points.size + targets[kept]
        order = np.argsort(orbits.elements[places], kind="stable")
        kept, places = kept[order], places[order]
        own = orbits.orbit_of[places]
        exponents = -(twists[kept] + orbits.twists[places] + orbits.frame_twists[own])
        return _Images(*np.divmod(kept, count), orbits.elements[places], own, exponents)

    def _add_images(
        self, found: _Images, moved: np.ndarray, weights: np.ndarray, bases: Bases, sums: np.ndarray
    ) -> None:
        """Adds up by orbit, and without its frame, the vectors that are given by place, cochain and leaf."""
        roots, size = self._roots(bases.residue), self.cochains.module.size
        (_, count, length, _), back = moved.shape, self._returning.modulo(roots.p)
        # Taking whole rows is several times as fast as an index with a slice in its middle.
        rows = (found.sources[:, None] * count + np.arange(count)) * length + found.leaves[:, None]
        moved = moved.reshape(-1, size).take(rows, axis=0)
        elements, counts = np.unique(found.elements, return_counts=True)
        for element, part in zip(elements, np.split(moved, starts_of(counts)[1:-1]), strict=False):
            part[:] = modular.product(part.reshape(-1, size), back[element], roots.p).reshape(part.shape)
        order, starts = np.argsort(found.orbits), starts_of(np.bincount(found.orbits, minlength=len(sums)))
        scalars = roots.scalars(found.twists, weights[found.leaves] % roots.p).ravel()
        adding = Sparse(starts, order.astype(np.int32), scalars[order], len(order), roots.p)
        adding.apply(moved.reshape(len(order), sums.shape[1]), sums, add=True)

    def _values(self, numbers: np.ndarray, bases: Bases) -> np.ndarray:
        """The cocycles at some places, each divided by WHOLE and by the order of its fixer."""
        p, found = bases.residue.p, []
        for number in numbers.tolist():
            coordinates = bases.cocycles.rows(np.arange(*self._orbits.starts[number : number + 2])).T
            scale = pow(WHOLE * int(self._fixers[number]), -1, p)
            found.append(times(self._vectors(number, coordinates, bases), scale, p))
        return np.array(found)

    def _paired_sums(self, sums: np.ndarray, bases: Bases) -> np.ndarray:
        """The pairings with the cycles of what `_add_images` has added up."""
        module, p, (distinct, which) = self.cochains.module, bases.residue.p, distinct_terms(self._orbits.unframes)
        vectors = sums.reshape(len(sums), -1, module.size).transpose(0, 2, 1)
        vectors = module.action(self._orbits.unframes[distinct], p)(which, vectors).transpose(0, 2, 1)
        return modular.product(self._coordinates(vectors, bases)[bases.cycles.cells].T, bases.cycles.values, p)

    def paired(self, cycle: ShortCycle, l: int, k: int, bases: Sequence[Bases]) -> list[np.ndarray]:
        """The places of a long cycle share the images of their cells, and the module's matrices for those."""
        if len(np.unique(self.owners[cycle.coordinates])) <= FEW_PLACES:
            return super().paired(cycle, l, k, bases)
        cocycles = (Block(len(self.owners), cycle.coordinates, values.reshape(-1, 1)) for values in cycle.values)
        own = [Bases(each.residue, cocycle, each.cycles) for each, cocycle in zip(bases, cocycles, strict=True)]
        return [matrix[0] for matrix in self.matrices(l, k, own)]

    def matrices(self, l: int, k: int, bases: Sequence[Bases]) -> list[np.ndarray]:
        """For each pair of bases, the matrix <T z, w> of T(l,k). The images of the cells are too long to be kept."""
        module, count = self.cochains.module, bases[0].cocycles.count
        used = np.unique(self.owners[np.logical_or.reduce([each.cocycles.support for each in bases])])
        sums = np.zeros((len(bases), len(self._orbits), count * module.size), np.uint32)
        for cell in np.unique(self._cells[used]).tolist():
            numbers = used[self._cells[used] == cell]
            values = [self._values(numbers, each) for each in bases]
            most = MOVED // max(values[0].size, module.size**2) + 1
            for leaves in _at_most(most, self._voronoi.whole_image(cell, l, k)):
                found, actions = self._located_images(numbers, leaves), _actions(module, leaves.matrices)
                for each, own, out in zip(bases, values, sums, strict=True):
                    side_by_side = actions.modulo(each.residue.p).transpose(1, 0, 2).reshape(module.size, -1)
                    moved = modular.product(own.reshape(-1, module.size), side_by_side, each.residue.p)
                    moved = moved.reshape(len(numbers), count, -1, module.size)
                    self._add_images(found, moved, leaves.weights, each, out)
        return list(map(self._paired_sums, sums, bases))

    def operator_norm(self, l: int, k: int) -> int:
        """A bound on the sum of the absolute values in the image of any coordinate."""
        orbits, norm = self._orbits, self.cochains.module.norm
        images = (self._voronoi.whole_image(cell, l, k) for cell in range(len(self._voronoi.kinds)))
        sums = (sum(sum(abs(part.weights).tolist()) * norm(part.matrices) for part in image) for image in images)
        moving = max(sums) // WHOLE + 1
        # A basis vector is moved, taken back to its orbit's frame, summed over the fixer, and read in coordinates.
        summing = max(max(kind.norm, kind.group_order) * kind.rank for kind in orbits.kinds)
        reading = max(-(-kind.inverse_bounds[1] // kind.inverse_bounds[0]) for kind in orbits.kinds)
        return (
            max(norm(orbits.frames), summing)
            * moving
            * norm(self._inverses)
            * norm(orbits.unframes)
            * summing
            * reading
        )
