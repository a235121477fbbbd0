"""The coordinates of cochains with values in a module: for each orbit of points on a cell, those of its invariants."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from welltempered import _native
from welltempered.arithmetic.arrays import inverses, product, starts_of
from welltempered.cochains.layouts import CHUNK
from welltempered.cochains.vector.invariants import Invariants
from welltempered.coefficients.points import Points
from welltempered.complexes.chains import Chain
from welltempered.runtime import spans

Group = tuple[np.ndarray, np.ndarray]  # a cell's stabiliser, with its signs


@dataclass(frozen=True, eq=False)
class Incidences:
    """The value in each of `rows` has a term: its chain's coefficient, times zeta^twist (value at `columns`) rho(g)."""

    rows: np.ndarray
    columns: np.ndarray
    terms: np.ndarray  # places in the chains, laid end to end
    twists: np.ndarray
    matrices: np.ndarray

    def __getitem__(self, chosen: np.ndarray) -> "Incidences":
        return Incidences(*(part[chosen] for part in vars(self).values()))


@dataclass(frozen=True, eq=False)
class Orbits:
    """The orbits of the points on all the cells of one degree. A place is a cell and a point.

    f(place) = zeta^twist x rho(matrix), where x is the invariant of the place's orbit. At an orbit's first point that
    matrix is the orbit's frame: the identity, unless the invariants are the whole module.
    """

    points: Points
    first_cell: int
    kinds: list[Invariants]
    firsts: np.ndarray  # by orbit: its first place
    kind_of: np.ndarray
    frames: np.ndarray
    frame_twists: np.ndarray
    orbit_of: np.ndarray  # by place
    twists: np.ndarray  # by place, and without the frame
    elements: np.ndarray  # by place: which of `matrices`, also without the frame
    matrices: np.ndarray

    def __len__(self) -> int:
        return len(self.firsts)

    @cached_property
    def ranks(self) -> np.ndarray:
        """The number of coordinates of each orbit, which is the rank of its invariants."""
        return np.array([kind.rank for kind in self.kinds], np.int64)[self.kind_of]

    @cached_property
    def is_whole(self) -> np.ndarray:
        """For each orbit, whether its invariants are the whole module."""
        return np.array([kind.is_whole for kind in self.kinds], bool)[self.kind_of]

    @cached_property
    def starts(self) -> np.ndarray:
        """The first coordinate of each orbit, and then the number of all the coordinates."""
        return starts_of(self.ranks)

    @cached_property
    def unframes(self) -> np.ndarray:
        """The inverse of each orbit's frame."""
        return inverses(self.frames)

    def coordinates(self, orbits: np.ndarray, rank: int, degree: int) -> np.ndarray:
        """A row for each of some orbits of one rank, over a field of this degree."""
        return np.asarray(self.starts[orbits, None] * degree + np.arange(rank * degree))

    def located(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The orbits, twists and matrices of some places."""
        orbits = self.orbit_of[places]
        matrices = product(self.frames[orbits], self.matrices[self.elements[places]])
        return orbits, self.twists[places] + self.frame_twists[orbits], matrices

    def framed(self, orbits: np.ndarray, matrices: np.ndarray, twists: np.ndarray) -> "Orbits":
        """A copy in which these orbits have these matrices and twists as their frames."""
        frames, frame_twists = self.frames.copy(), self.frame_twists.copy()
        frames[orbits], frame_twists[orbits] = matrices, twists
        return replace(self, frames=frames, frame_twists=frame_twists)

    def incidences(self, source: "Orbits", chains: Sequence[Chain], first: int, inert: bool = False) -> Incidences:
        """The incidences of the map that evaluates on a chain for each cell. The source's cells count from `first`.

        If they are `inert`, their matrices move the points but do not act on the module.
        """
        size, parts, start = self.points.size, [], 0
        for cell, chain in enumerate(chains):
            orbits = np.flatnonzero((self.firsts // size == cell) & (self.ranks > 0))
            rows, terms, targets, twists = self.points.terms(chain.matrices, self.firsts[orbits] % size)
            rows = orbits[rows]
            columns, more, matrices = source.located((chain.cells[terms] - first) * np.int64(size) + targets)
            matrices = product(matrices if inert else product(matrices, chain.matrices[terms]), self.unframes[rows])
            parts.append((rows, columns, terms + start, twists + more - self.frame_twists[rows], matrices))
            start += len(chain)
        found = Incidences(*map(np.concatenate, zip(*parts, strict=True)))
        return found[source.ranks[found.columns] > 0]


def find_orbits(
    points: Points, first_cell: int, groups: Sequence[Group], invariants: Callable[[np.ndarray, np.ndarray], Invariants]
) -> Orbits:
    """`invariants` takes the fixer of a point, with its twists."""
    size, period = points.size, points.period
    kinds: dict[Invariants, int] = {}
    firsts, kind_of = [], []
    leaders, twists, elements = (np.empty((len(groups), size), np.int64) for _ in range(3))
    starts = starts_of([len(signs) for _, signs in groups])
    for cell, (matrices, signs) in enumerate(groups):
        # With the identity first, it is what takes a first point to itself.
        order = np.argsort((matrices != np.eye(matrices.shape[1])).any(axis=(1, 2)), kind="stable")
        move, flips = points.pull(matrices[order]), np.where(signs[order] < 0, period // 2, 0)
        for span in spans(size, CHUNK // len(matrices) + 1):
            chunk = np.arange(span.start, span.stop, dtype=np.int32)
            targets, exponents = move(chunk)
            exponents, least, rows = (exponents + flips) % period, targets.argmin(axis=1), np.arange(len(chunk))
            leaders[cell, span] = cell * np.int64(size) + targets[rows, least]
            twists[cell, span], elements[cell, span] = exponents[rows, least], starts[cell] + order[least]
            first = least == 0
            fixers = np.where(targets[first] == chunk[first, None], exponents[first], -1).astype(np.int64)
            distinct, classes = _native.distinct_rows(fixers)
            found = (invariants(matrices[order][row >= 0], row[row >= 0]) for row in fixers[distinct])
            kind_of.append(np.array([kinds.setdefault(kind, len(kinds)) for kind in found], np.int64)[classes])
            firsts.append(leaders[cell, span][first])
    places, every = np.concatenate(firsts), np.concatenate([matrices for matrices, _ in groups])
    return Orbits(
        points,
        first_cell,
        list(kinds),
        places,
        np.concatenate(kind_of),
        np.broadcast_to(np.eye(every.shape[1], dtype=np.int64), (len(places), *every.shape[1:])).copy(),
        np.zeros(len(places), np.int64),
        np.searchsorted(places, leaders.ravel()),
        twists.ravel(),
        elements.ravel(),
        every,
    )
