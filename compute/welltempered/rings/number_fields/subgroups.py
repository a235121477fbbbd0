"""The points of the congruence subgroups over a number field, on any lattice.

Each subgroup is the preimage of one modulo the level that has every determinant, so its points are a product over the
prime powers. They are made for O^n. Modulo the level every lattice is free, and is carried there.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from welltempered import _native
from welltempered.arithmetic.arrays import product
from welltempered.arithmetic.pari import pari
from welltempered.coefficients.local_points import LocalPoints
from welltempered.coefficients.points import Move, Points
from welltempered.errors import ComputationError, TooLargeError
from welltempered.family import Family
from welltempered.lattices.orders import in_basis
from welltempered.rings.number_fields.ideals import Ideal
from welltempered.rings.number_fields.lattices import FieldLattice, minors
from welltempered.rings.number_fields.points import gamma0_points
from welltempered.rings.number_fields.residues import IdealCharacter, LocalRing, local_rings
from welltempered.rings.subgroups import block_sizes
from welltempered.runtime import report, spans

Act = Callable[[np.ndarray], np.ndarray]  # from names to those of their images, or -1, by point and matrix


def is_map_from(source: FieldLattice, lattice: FieldLattice, matrices: np.ndarray) -> np.ndarray:
    """Whether each is linear over O as a map from the source. None is so from two classes."""
    before, after = source.order_basis[1:, None], lattice.order_basis[1:, None]
    return np.asarray((product(before, matrices[None]) == product(matrices[None], after)).all(axis=(0, 2, 3)))


@lru_cache(256)
def _frame(lattice: FieldLattice, level: Ideal) -> tuple[np.ndarray, np.ndarray]:
    """Maps from O^n to the lattice and back, which are inverse to each other modulo the level."""
    field, gp, ideal = lattice.field, pari(), lattice.ideals[-1]
    boxes = (itertools.product(range(size), repeat=field.degree) for size in itertools.count(2))
    options = ((np.array(c, object) @ np.array(ideal.basis, object)).tolist() for box in boxes for c in box if any(c))
    for t in options:
        cofactor = gp.idealdiv(field.nf, field.to_pari(t), ideal.gen)
        if gp.idealnorm(field.nf, gp.idealadd(field.nf, cofactor, level.gen)) == 1:
            break
    one = gp.idealaddtoone(field.nf, cofactor, level.gen)[0] if level.factors else cofactor[0, 0]
    numerator, d = field.from_pari(one), field.degree
    section, projection = np.eye(lattice.size, dtype=np.int64), np.eye(lattice.size, dtype=np.int64)
    section[-d:, -d:] = in_basis(field.order.right(t), np.array(ideal.basis, object))
    projection[-d:, -d:] = in_basis(np.array(ideal.basis, object) @ field.order.right(numerator), field.order.right(t))
    return section, projection


class Transported(Points):
    """Points of O^n as those of a lattice. The maps from a `source` into it act too."""

    def __init__(self, points: Points, level: Ideal, lattice: FieldLattice, source: FieldLattice | None = None) -> None:
        self._points, self.size, self.order = points, points.size, points.order
        self._lattice, self._source = lattice, source
        self._section, self._projection = _frame(lattice, level)
        self._source_section = _frame(source or lattice, level)[0]

    def _free(self, matrices: np.ndarray) -> np.ndarray:
        sections = self._section
        if self._source:
            is_across = is_map_from(self._source, self._lattice, matrices)
            sections = np.where(is_across[:, None, None], self._source_section, sections)
        return product(product(sections, matrices), self._projection)

    def pull(self, matrices: np.ndarray) -> Move:
        return self._points.pull(self._free(matrices))

    def push(self, matrices: np.ndarray) -> Move | None:
        return self._points.push(self._free(matrices))

    def permutes(self, matrices: np.ndarray) -> bool:
        return self._points.permutes(self._free(matrices))


class _Cosets:
    """The cosets modulo one prime power. Each is named by rows, or minors, of its matrices, as points of projective
    spaces with the units that scale them."""

    def __init__(self, family: Family, lattice: FieldLattice, ring: LocalRing) -> None:
        self._lattice, self._ring, n = lattice, ring, lattice.rank
        self._parts, self._is_principal = _parts(family), not block_sizes(family) and family.subgroup != "gamma1"
        self._spaces = {j: self._space(math.comb(n, j)) for j, _ in self._parts}
        self._radices = [self._spaces[j].size * (ring.size if is_scaled else 1) for j, is_scaled in self._parts]
        # The first point of a space is that of its first coordinate, which the i-th matrix takes to the i-th row.
        rows = np.array(
            [
                np.kron(np.roll(np.eye(n, dtype=np.int64)[::-1], -i, 0), np.eye(lattice.field.degree, dtype=np.int64))
                for i in range(n)
            ]
        )
        first = sum(stride for (_, is_scaled), stride in zip(self._parts, self._strides, strict=True) if is_scaled)
        images = self._digits(self.act(rows, False, scaling=False)(np.array([first]))[0])
        start = sum(
            int(digits[i * self._is_principal]) * s
            for i, (digits, s) in enumerate(zip(images, self._strides, strict=True))
        )
        self.names = self._orbit(start)

    @property
    def _strides(self) -> list[int]:
        return [math.prod(self._radices[:i]) for i in range(len(self._radices))]

    def _digits(self, names: np.ndarray) -> list[np.ndarray]:
        return [names // stride % radix for stride, radix in zip(self._strides, self._radices, strict=True)]

    def _space(self, rank: int) -> _native.LocalSpace:
        """Its twist is the number of the unit by which a vector is a multiple of the point's own."""
        ring, d = self._ring, self._lattice.field.degree
        identity, images = np.eye(rank, dtype=np.int64), ring.coordinates(ring.numbers(np.eye(d, dtype=np.int64)))
        maps = np.kron(identity, np.eye(1, d, dtype=np.int64)), np.kron(identity, images[:, ring.digits])
        return _native.LocalSpace(
            *ring.presentation, ring.inverses, np.arange(ring.size, dtype=np.int32), ring.size, *maps, 1
        )

    def _orbit(self, start: int) -> np.ndarray:
        """Under the shears, which generate SL_n."""
        lattice, n, d = self._lattice, self._lattice.rank, self._lattice.field.degree
        steps = [c * np.eye(d, dtype=np.int64)[i] for i in range(d) for c in (1, 7, 49)]
        pairs = [(i, j) for i in range(n) for j in range(n) if abs(i - j) == 1]
        shears = [
            np.kron(np.outer(*np.eye(n, dtype=np.int64)[list(pair)]), lattice.order.right(a))
            for pair in pairs
            for a in steps
        ]
        names = front = np.array([start], np.int64)
        act = self.act((np.eye(n * d, dtype=np.int64) + np.array(shears)).astype(np.int64), False) if shears else None
        while act and len(front):
            report("cosets", len(names))
            found = np.unique(np.concatenate([act(front[span]).ravel() for span in spans(len(front), 2**14)]))
            front = found[names[np.searchsorted(names, found) % len(names)] != found]
            names = np.sort(np.append(names, front), kind="stable")
        return names

    def _compounds(self, matrices: np.ndarray, j: int) -> np.ndarray:
        """On the j-th exterior power, over the power of the prime that divides all the minors."""
        lattice, ring, field = self._lattice, self._ring, self._lattice.field
        if j == 1:
            return matrices
        found = minors(lattice.order, lattice.entries(matrices), j).astype(object)
        # Times this and over p, an element loses one power of the prime.
        lowering = field.order.right(ring.anti_uniformiser)
        while (
            divisible := ~(ring.residue_field.numbers(found) != 0).any(axis=(1, 2)) & found.any(axis=(1, 2, 3))
        ).any():
            found[divisible] = found[divisible] @ lowering // ring.prime.p
        entries = (found % ring.characteristic).astype(np.int64) @ (field.order.table % ring.characteristic).reshape(
            field.degree, -1
        )
        count, side = len(found), found.shape[1]
        return (
            entries.reshape(count, side, side, field.degree, -1)
            .transpose(0, 1, 3, 2, 4)
            .reshape(count, side * field.degree, -1)
        )

    def is_invertible(self, matrices: np.ndarray) -> bool:
        return bool(self._ring.is_unit[self._determinants(matrices)].all())

    def _determinants(self, matrices: np.ndarray) -> np.ndarray:
        return self._ring.numbers(self._lattice.determinants(matrices % self._ring.characteristic))

    def act(self, matrices: np.ndarray, inverted: bool, scaling: bool = True) -> Act:
        """The top row of a matrix for the principal subgroup is scaled to keep the determinant 1."""
        ring, count = self._ring, len(matrices)
        powers = {j: np.ascontiguousarray(self._compounds(matrices, j)) for j in self._spaces}
        found = ((j, space.localised(powers[j], inverted)) for j, space in self._spaces.items())
        if len(local := {j: each for j, each in found if each is not None}) < len(self._spaces):
            raise ComputationError("a matrix is not invertible modulo the level")
        dead = ~(ring.residue_field.numbers(self._lattice.entries(matrices)) != 0).any(axis=(1, 2))
        scales = self._determinants(matrices) if self._is_principal and scaling else None

        def images(names: np.ndarray) -> np.ndarray:
            total, killed = np.zeros((len(names), count), np.int64), dead[None]
            for i, (digits, stride) in enumerate(zip(self._digits(names), self._strides, strict=True)):
                j, is_scaled = self._parts[i]
                points, units = np.divmod(digits, ring.size if is_scaled else 1)
                targets, factors = (np.zeros(total.shape, np.int32) for _ in range(2))
                self._spaces[j].act(points.astype(np.int32), local[j], targets, factors)
                if is_scaled:
                    factors = ring.times(units[:, None], factors)
                    if scales is not None and i == len(self._parts) - 1:
                        factors = ring.times(factors, (scales if inverted else ring.inverses[scales])[None])
                total += (targets * np.int64(ring.size) + factors if is_scaled else targets) * np.int64(stride)
                killed = killed | (targets < 0)
            return np.where(killed, -1, total)

        return images


def _parts(family: Family) -> list[tuple[int, bool]]:
    """From the bottom: the size of the minors that name a coset, and whether the unit counts."""
    if blocks := block_sizes(family):
        return [(j, False) for j in itertools.accumulate(blocks[:0:-1])]
    return [(1, True)] * (1 if family.subgroup == "gamma1" else family.rank)


def check_subgroup(family: Family, level: Ideal) -> None:
    """Refuses a subgroup whose cosets are too many to number."""
    rank, degree = family.rank, level.field.degree
    for norm in (prime.norm**e for prime, e in level.factors) if family.subgroup != "gamma0" else ():
        lengths = [(math.comb(rank, j), is_scaled) for j, is_scaled in _parts(family)]
        if any(length * degree > 64 or (2 * norm) ** (length - 1) >= 2**31 for length, _ in lengths):
            raise TooLargeError("the subgroup is too small: a Grassmannian must lie in a space of under 2^31 points")
        if math.prod(2 * norm ** (length if is_scaled else length - 1) for length, is_scaled in lengths) >= 2**63:
            raise TooLargeError("the subgroup is too small: its cosets cannot be numbered in 63 bits")


class CosetPoints(Points):
    """Any nebentype is that of the bottom row, which `lines` has as its point.

    >>> from welltempered.rings.table import lattice_of, ring_of
    >>> families = (Family(3, "2.1", "2.1.1", "GL", name, "Q(i)") for name in ("iwahori", "gamma1", "principal"))
    >>> [free_points(each, lattice_of("Q(i)", 3), ring_of("Q(i)").character(each), 1).size for each in families]
    [21, 7, 168]
    """

    def __init__(self, factors: Sequence[_Cosets], lines: LocalPoints | None, order: int) -> None:
        self._factors, self._lines, self.order = factors, lines, order
        self.size = math.prod(len(factor.names) for factor in factors)

    def _move(self, matrices: np.ndarray, inverted: bool) -> Move:
        acts = [factor.act(matrices, inverted) for factor in self._factors]
        on_lines = self._lines and (self._lines.pull if inverted else self._lines.push)(matrices)

        def move(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            targets, dead = np.zeros((len(points), len(matrices)), np.int64), np.zeros(1, bool)
            stride, lines = 1, np.zeros(len(points), np.int64)
            for i, (factor, act) in enumerate(zip(self._factors, acts, strict=True)):
                names = factor.names[points // stride % len(factor.names)]
                images = act(names)
                targets += np.searchsorted(factor.names, images) * stride
                dead, stride = dead | (images < 0), stride * len(factor.names)
                if self._lines:
                    lines += names % self._lines.spaces[i].size * math.prod(s.size for s in self._lines.spaces[:i])
            twists = on_lines(lines.astype(np.int32))[1] if on_lines else np.zeros(targets.shape, np.int32)
            return np.where(dead, -1, targets).astype(np.int32), twists

        return move

    def pull(self, matrices: np.ndarray) -> Move:
        return self._move(matrices, True)

    def push(self, matrices: np.ndarray) -> Move:
        return self._move(matrices, False)

    def permutes(self, matrices: np.ndarray) -> bool:
        return all(factor.is_invertible(matrices) for factor in self._factors)


def free_points(family: Family, lattice: FieldLattice, character: IdealCharacter, order: int) -> Points:
    """The points of the family's subgroup for the lattice O^n, with z of this order."""
    if family.subgroup == "gamma0" or family.rank == 1:
        return gamma0_points(lattice, character, order)
    lines = gamma0_points(lattice, character, order) if character.order > 1 else None
    return CosetPoints([_Cosets(family, lattice, ring) for ring in local_rings(character.modulus)], lines, order)
