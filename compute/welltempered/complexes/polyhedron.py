"""The polyhedron whose bounded faces are the well-tempered complex of a sublattice M:

    Z[x] >= 1 for x in M,    Z[x] >= u for x not in M,    u_0 <= u <= 1.

A point is a list of integers: the coordinates of Z, then u, then a common denominator. Without a last temperament
there is no u and M is the whole lattice, which gives the well-rounded retract. Where the forms are irrational, a point
is a list of real algebraic numbers, and its denominator is 1.

With weights, each right-hand side is divided by the weight of the line of x. A line may have another class in M than
in the lattice, which the paper excludes. The bound of such an x in M moves linearly in u from the one to the other,
so the first fibre is the retract of the lattice and the last is that of M.
"""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil, gcd, lcm
from operator import mul
from typing import Any

import numpy as np

from welltempered import _native
from welltempered.arithmetic.arrays import inverses, product
from welltempered.arithmetic.real_fields import Algebraic
from welltempered.arithmetic.real_roots import Real
from welltempered.complexes import cones
from welltempered.errors import ComputationError
from welltempered.lattices.lattice import Frames, Lattice

BETWEEN, FIRST, LAST = 0, 1, 2  # where a cell lies: at the first temperament, at the last, or not within either
FEW = 24  # violated constraints to look at in one go
ALL = 2**40

Number = Any  # an int or a Fraction, or an Algebraic where the lattice has `reals`
Point = list[Number]


@dataclass(frozen=True)
class Tight:
    """A point with its tight constraints: one for each minimal vector, and then one for u unless `end` is BETWEEN."""

    point: Point
    sublattice: np.ndarray
    vectors: np.ndarray
    colours: np.ndarray  # 1 for the vectors in M
    end: int
    normals: list[Point]


def _dot(a: Point, b: Point) -> Number:
    return b[0].field.dot(a, b) if isinstance(b[0], Algebraic) else sum(map(mul, a, b))


def _sign(a: Number) -> int:
    return a.sign() if isinstance(a, Algebraic) else int(a > 0) - int(a < 0)


def _ratio(a: Number, b: Number) -> Number:
    return a / b if isinstance(a, Algebraic) else Fraction(a, b)


def _normalised(point: Point) -> Point:
    if isinstance(point[-1], Algebraic):
        scale = point[-1].inverse()
        return [x * scale for x in point]
    common = gcd(*point) if point[-1] > 0 else -gcd(*point)
    return [x // common for x in point]


def _along(point: Point, direction: Point, step: Number) -> Point:
    numerator, denominator = (step, 1) if isinstance(step, Algebraic) else (step.numerator, step.denominator)
    return _normalised([denominator * x + numerator * d for x, d in zip(point, direction, strict=True)])


class Polyhedron:
    """The polyhedron of a sublattice, or with no last temperament that of the retract."""

    def __init__(self, lattice: Lattice, last_temperament: Fraction | None) -> None:
        self.lattice = lattice
        self.tempered = last_temperament is not None
        self._last = last_temperament
        self._loosest = 1 / min(lattice.weights, default=Fraction(1))  # the largest right-hand side
        self.frames: Frames = {}
        # All the candidates at the last point, with the signs of their slacks: a vertex is asked for them twice.
        self._offered: tuple[Point, tuple[np.ndarray, np.ndarray], np.ndarray] | None = None
        self._identity = np.eye(lattice.size, dtype=np.int64)
        zero = [0] * len(lattice.forms)
        self.denominator = zero + [0] * self.tempered + [1]  # the functional that is positive on every point
        self._ends: dict[int, list[int]] = {}
        if last_temperament is not None:
            self._ends = {
                FIRST: [*zero, -1, 1],
                LAST: [*zero, last_temperament.denominator, -last_temperament.numerator],
            }

    def temperament(self, point: Point) -> Real:
        """The temperament at which a point lies."""
        u = _ratio(point[-2], point[-1]) if self.tempered else Fraction(1)
        return u.named() if isinstance(u, Algebraic) else u

    def _normals(self, vectors: np.ndarray, colours: np.ndarray, sublattice: np.ndarray) -> list[Point]:
        if not self.lattice.weights:
            bounds = [colours - 1, -colours] if self.tempered else [-colours]
            return np.column_stack([self.lattice.psi(vectors), *bounds]).tolist()
        normals = []
        weights = (self.lattice.line_weights(vectors, basis) for basis in (self._identity, sublattice))
        for psi, colour, first, last in zip(self.lattice.psi(vectors).tolist(), colours, *weights, strict=True):
            bound = [1 / first]
            if self._last is not None:
                slope = (1 / first - 1 / last) / (1 - self._last) if colour else 1 / first
                bound = [slope, 1 / first - slope]
            scale = lcm(*(term.denominator for term in bound))
            normals.append([scale * x for x in psi] + [int(-scale * term) for term in bound])
        return normals

    def _within(self, point: Point, sublattice: np.ndarray, strictly: bool) -> tuple[np.ndarray, np.ndarray] | None:
        """A few vectors that violate their constraints, or else all that might be tight or violated, with colours."""
        lattice, limit, scale = self.lattice, FEW if strictly else ALL, 1 if strictly else self._loosest
        gram, bounds = lattice.gram(point), [lattice.gram_bound(x * scale, strictly) for x in point[-2:]]
        found = _native.short_vectors(gram, sublattice, bounds[-1], limit)
        if found is None:
            return None
        if self.tempered:
            found += _native.short_vectors(gram, self._identity, bounds[-2], limit) or []
        vectors = np.array(found, np.int64).reshape(-1, lattice.size)
        if not strictly:
            vectors = lattice.up_to_units(vectors)
        if not self.tempered or not found:
            return vectors, np.ones(len(vectors), np.int64)
        adjugate, index = _native.adjugates(sublattice[None])
        return vectors, (~(product(vectors, adjugate[0]) % index[0]).any(axis=1)).astype(np.int64)

    def _short(self, point: Point, sublattice: np.ndarray, strictly: bool) -> tuple[np.ndarray, np.ndarray] | None:
        """The vectors whose constraints are tight, or a few that are violated. None unless the form is definite."""
        if not self.lattice.weights and not self.lattice.reals:
            return self._within(point, sublattice, strictly)
        # The enumeration only offers candidates, and finding none violated takes all of them.
        for few in (True, False) if strictly else (False,):
            if self._offered is None or self._offered[0] is not point or few:
                if (found := self._within(point, sublattice, few)) is None:
                    return None
                slacks = (_dot(normal, point) for normal in self._normals(*found, sublattice)) if len(found[0]) else ()
                signs = np.array(list(map(_sign, slacks)))
                self._offered = None if few else (point, found, signs)
            else:
                _, found, signs = self._offered
            if (kept := signs < 0 if strictly else signs <= 0).any():
                break
        assert found is not None
        return found[0][kept], found[1][kept]

    def _tight(self, point: Point, sublattice: np.ndarray) -> Tight:
        found = self._short(point, sublattice, strictly=False)
        if found is None:
            raise ComputationError("a point of the polyhedron is not a definite form")
        normals, end = self._normals(*found, sublattice), BETWEEN
        for name, normal in self._ends.items():
            if _dot(normal, point) == 0:
                normals, end = [*normals, normal], name
        return Tight(point, sublattice, *found, end, normals)

    def _advance(self, start: Tight, direction: Point) -> Tight:
        """The last point of the polyhedron along a ray that leaves it."""

        def reach(normals: list[Point]) -> list[Number]:
            slopes = [(normal, _dot(normal, direction)) for normal in normals]
            return [_ratio(_dot(normal, start.point), -slope) for normal, slope in slopes if slope < 0]

        inside, indefinite = Fraction(0), None
        ends = reach(list(self._ends.values()))
        step = min(ends) if ends else _ratio(max(map(abs, start.point)), max(map(abs, direction)))
        while True:
            point = _along(start.point, direction, step)
            violated = self._short(point, start.sublattice, strictly=True)
            if violated is None:
                indefinite = step
            elif len(violated[0]):
                step = min(reach(self._normals(*violated, start.sublattice)))
                continue
            else:
                tight = self._tight(point, start.sublattice)
                if reach(tight.normals):
                    return tight
                inside = step
            step = 2 * step if indefinite is None else (inside + indefinite) / 2

    def first_vertex(self, sublattice: np.ndarray) -> Tight:
        """Some vertex: from a point inside, move within the tight constraints until they leave no room."""
        form = [ceil(self._loosest) * x for x in self.lattice.definite_form]
        one = self.lattice.reals.element([1]) if self.lattice.reals else 1
        tight = self._tight([one * x for x in form + [1] * (1 + self.tempered)], sublattice)
        trace = self.lattice.psi(self._identity).sum(axis=0).tolist()
        while directions := cones.kernel([*tight.normals, self.denominator]):
            # A ray on which the trace does not grow must leave the cone of definite forms.
            sign = -1 if _dot(trace, directions[0]) > 0 else 1
            tight = self._advance(tight, [sign * d for d in directions[0]])
        return tight

    def neighbour(self, vertex: Tight, edge: list[int]) -> Tight:
        """The other end of a bounded edge, given by the constraints that stay tight."""
        (direction,) = cones.kernel([*(vertex.normals[i] for i in edge), self.denominator])
        released = next(normal for i, normal in enumerate(vertex.normals) if i not in edge)
        return self._advance(vertex, direction if _dot(released, direction) > 0 else [-d for d in direction])

    def reduced(self, vertex: Tight) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The vectors, the colours and the sublattice of an equivalent vertex with small entries."""
        gram = self.lattice.gram(vertex.point)
        change = inverses(self.lattice.reduction(gram, self.frames)[None])[0]
        sublattice = product(_native.reduced_basis(gram, vertex.sublattice), change)
        return product(vertex.vectors, change), vertex.colours, sublattice

    def vertex(self, vectors: np.ndarray, colours: np.ndarray, sublattice: np.ndarray, end: int) -> Tight:
        """The one with these tight constraints."""
        normals = self._normals(vectors, colours, sublattice) + ([self._ends[end]] if end != BETWEEN else [])
        (point,) = cones.kernel(normals)
        return Tight(_normalised(point), sublattice, vectors, colours, end, normals)
