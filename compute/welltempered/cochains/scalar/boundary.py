"""The top cycles of Gamma_0(N) in rank 3 that come from the boundary, in closed form.

Write a point as (x, y, z) in the minimal vectors of the top cell. Take a function G that satisfies Manin's relations in
(x, y), and is invariant under the unipotent radical of one of the two parabolics with that Levi factor. Then
G(x, y, z) + G(y, z, x) + G(z, x, y) is a cycle. These cycles are Eisenstein, and every operator keeps their span.
"""

from functools import cached_property
from math import lcm

import numpy as np

from welltempered import _native
from welltempered.arithmetic.arrays import distinct, inverses
from welltempered.arithmetic.numbers import prime_powers
from welltempered.arithmetic.prime_fields import Residue, powers_of_zeta
from welltempered.cochains.layouts import Layout
from welltempered.coefficients.points import ProjectivePoints
from welltempered.linalg.modular.lifted import times
from welltempered.linalg.modular.peeling import kernel_of
from welltempered.linalg.modular.sparse import Sparse
from welltempered.runtime import in_parallel, spans

# The relations, each a sum of G at v times some matrices. The number is the sign of the second term.
_QUARTER, _MIRROR = [[0, 1, 0], [-1, 0, 0], [0, 0, 1]], [[-1, 0, 0], [0, 1, 0], [0, 0, -1]]
_THIRD = [[-1, -1, 0], [1, 0, 0], [0, 0, 1]]
_RELATIONS = ((_QUARTER, 2, 1), (_MIRROR, 2, -1), (_THIRD, 3, 1))

Table = tuple[np.ndarray, np.ndarray]  # columns and twists


class _Orbits:
    """The orbits of the points under one unipotent radical, which adds multiples of `fixed` to `moving`."""

    def __init__(self, points: ProjectivePoints, fixed: slice, moving: slice) -> None:
        self._points, self._fixed, self._moving, level = points, fixed, moving, points.level
        self._native = _native.UnipotentOrbits(level, [p**e for p, e in prime_powers(level)], fixed.start == 0)
        self._gcds = np.gcd(np.arange(level), level)
        divisors, parts = distinct(self._gcds).tolist(), []
        for m in (m for m in divisors if lcm(m, level // m) % points.character.conductor == 0):
            # A point of P^1(Z/m), and a unit modulo the rest of the level.
            firsts, seconds = np.array([d for d in divisors if m % d == 0]), np.arange(1, m + 1)
            i, j = np.nonzero(np.gcd(firsts[:, None], seconds) == 1)
            units = np.flatnonzero(np.gcd(np.arange(1, level // m + 1), level // m) == 1) + 1
            pairs = np.column_stack([firsts[i], seconds[j]])
            vectors = np.column_stack([pairs.repeat(len(units), axis=0), np.tile(units, len(pairs))])
            # Every vector stays primitive, as the pair is coprime and the unit is prime to the pair's scale.
            vectors[:, fixed] *= m if fixed.start else level // m
            parts.append(vectors % level)
        self._keys = distinct(self._named(np.concatenate(parts))[0])
        self.vectors = np.column_stack(np.unravel_index(self._keys, (level,) * 3))

    def __len__(self) -> int:
        return len(self._keys)

    def _named(self, vectors: np.ndarray) -> Table:
        """One vector u v of each orbit, as a number, and the twist with G(v) = zeta^twist G(u v)."""
        names, units = self._native.named(vectors)
        return names, self._points.twists[units]

    def located(self, vectors: np.ndarray) -> Table:
        """The orbits, or -1 where the nebentype makes G vanish, and the twists."""
        keys, twists = self._named(vectors)
        places = np.minimum(np.searchsorted(self._keys, keys), len(self) - 1)
        return np.where(self._keys[places] == keys, places, -1), twists

    def members(self, generator: np.random.Generator) -> np.ndarray:
        """A random vector in each."""
        vectors, level = self.vectors.copy(), self._points.level
        common = np.gcd.reduce(self._gcds[vectors[:, self._fixed]], axis=1, keepdims=True)
        vectors[:, self._moving] += common * generator.integers(0, level, vectors[:, self._moving].shape)
        return vectors % level


class Boundary:
    """The top cycles that come from the boundary, as the images of functions G on the two parabolics' orbits."""

    def __init__(self, points: ProjectivePoints, layout: Layout, frame: np.ndarray) -> None:
        """The layout and the minimal vectors are those of the top cell."""
        self._points, self._layout, self._frame = points, layout, frame
        pair, last = slice(0, 2), slice(2, 3)
        self._orbits = [_Orbits(points, pair, last), _Orbits(points, last, pair)]

    def _located(self, kind: int, images: list[np.ndarray]) -> Table:
        """The functions G of both parabolics stand side by side."""
        located = self._orbits[kind].located(np.stack(images, axis=1).reshape(-1, 3))
        columns, twists = (table.reshape(-1, len(images)) for table in located)
        return np.where(columns < 0, -1, columns + kind * len(self._orbits[0])).astype(np.int32), twists.astype(
            np.int32
        )

    def _sparse(self, table: Table, factors: np.ndarray, residue: Residue) -> Sparse:
        values = times(powers_of_zeta(residue, self._points.order)[table[1]], factors % residue.p, residue.p)
        return Sparse.of_table(table[0], values, sum(map(len, self._orbits)), residue.p)

    def symbols(self, residue: Residue) -> np.ndarray:
        """A basis of the functions G, as columns. Modulo a prime above 3 they are reductions of such functions."""
        parts = []
        for kind, orbits in enumerate(self._orbits):
            for matrix, count, sign in _RELATIONS:
                images = [orbits.vectors @ np.linalg.matrix_power(matrix, e) for e in range(count)]
                parts.append(self._sparse(self._located(kind, images), sign ** np.arange(count), residue))
        kernel = kernel_of(Sparse.stacked(parts))
        return kernel.basis()[np.argsort(kernel.unknowns)]

    def _turns(self, rows: np.ndarray) -> Table:
        vectors = self._points.space.vectors(self._layout.firsts[rows]) @ inverses(self._frame[None])[0]
        tables = [self._located(kind, [np.roll(vectors, turn, axis=1) for turn in range(3)]) for kind in range(2)]
        return np.hstack([table[0] for table in tables]), np.hstack([table[1] for table in tables])

    @cached_property
    def _all_turns(self) -> Table:
        rows = np.arange(len(self._layout))
        columns, twists = zip(*in_parallel(lambda span: self._turns(rows[span]), spans(len(rows), 2**15)), strict=True)
        return np.concatenate(columns), np.concatenate(twists)

    def cycles(self, residue: Residue, rows: np.ndarray | None = None) -> Sparse:
        """The map from the functions G to their cycles, at some coordinates or at all."""
        layout = self._layout
        orbits = layout.group_order // (layout.fixers if rows is None else layout.fixers[rows])
        return self._sparse(self._all_turns if rows is None else self._turns(rows), orbits[:, None], residue)

    def values(self, residue: Residue, rows: np.ndarray) -> np.ndarray:
        """Cycles that span those of the boundary, as columns of their values at some coordinates."""
        return self.cycles(residue, rows).apply(self.symbols(residue))

    @cached_property
    def witnesses(self) -> np.ndarray:
        """A few coordinates that are likely to tell all the boundary's cycles apart."""
        generator = np.random.default_rng(0)
        vectors = np.concatenate([orbits.members(generator) for orbits in self._orbits])
        # The first point is (1, 0, 0).
        matrices = np.zeros((len(vectors), 3, 3), np.int64)
        matrices[:, 0] = vectors @ self._frame
        rows, twists = self._points.space.act(np.zeros(1, np.int32), matrices)
        self._layout.locate(rows, twists)
        return distinct(rows[rows >= 0])
