"""The proof of a dimension over Q(z): exact dual cocycles and cycles bound it from below, and one prime from above.

They are exact by their heights: an element of Z[z] that is zero under every embedding modulo some primes, and less than
their product in absolute value, is zero.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from welltempered.cochains.cuspidal import CuspidalCochains
from welltempered.cohomology.primes import FEW, ZERO, Outcome, Primes, ShortBases, SplitPrime
from welltempered.linalg.modular.lifting import Lift, coordinates, lift_in_pieces
from welltempered.linalg.modular.short_bases import ShortBlock, short_block
from welltempered.linalg.modular.sparse import Block
from welltempered.runtime import report, spans

_Side = Literal["cocycles", "cycles"]

LEAST_SHORTENED = 2**12  # coordinates, below which a further prime costs less than a short basis
LLL_RATIO = 2000  # solving for one coordinate takes as long as this much of the fourth power of a dimension in LLL


@dataclass(frozen=True)
class Proof:
    """The denominators and heights of exact dual bases."""

    cocycles: Lift
    cycles: Lift
    # With short bases the heights are theirs: they are the cocycles and the cycles times these integer matrices.
    changes: tuple[np.ndarray, np.ndarray] | None = None

    @staticmethod
    def of_short(short: ShortBases) -> "Proof":
        """The proof that short bases give."""
        identity, sides = np.eye(short.outcome.dimension, dtype=object), (short.cocycles, short.cycles)
        heights = (side.height if isinstance(side, ShortBlock) else 1 for side in sides)
        left, right = (side.change if isinstance(side, ShortBlock) else identity for side in sides)
        z, w = (Lift([], [], 1, each) for each in heights)
        return Proof(z, w, (left, right))


def _pieces(count: int, is_whole: bool) -> list[slice]:
    """The runs of vectors that are lifted together. The first goes ahead, as too few primes mostly show in it."""
    pieces = [slice(0, count)] if is_whole else spans(count, FEW)
    return pieces if count <= FEW else [slice(0, 1), *pieces]


def _exact(supply: Primes, degree: int, primes: list[SplitPrime], side: _Side) -> Lift | None:
    """The height of the cycles or the cocycles, if these primes prove them."""
    cochains, is_cycles = supply.cochains, side == "cycles"
    source, equations = (degree - 1, degree - 1) if is_cycles else (degree, degree + 1)
    if not cochains.size(equations) and not cochains.unit_classes:
        return Lift([], [], 1, 1)  # unit vectors, with no equation to satisfy
    blocks = [[getattr(each, side) for each in supply.held_bases(prime, degree)] for prime in primes]
    count = blocks[0][0].count
    is_whole = len(primes) <= supply.room_for_bases(degree, count)

    def arrays(lanes: slice) -> list[np.ndarray]:
        report("the proof", lanes.start, count)
        keep = is_whole and lanes.stop == count
        parts = ([block.values if keep else block.part(lanes, keep=False) for block in own] for own in blocks)
        return [coordinates(prime.residues, own) for prime, own in zip(primes, parts, strict=True)]

    room = 2 * supply.field_degree * cochains.coboundary_norm(source)
    found = lift_in_pieces([prime.p for prime in primes], map(arrays, _pieces(count, is_whole)), room)
    if found and is_cycles:
        height = max(supply.field_degree * found.height, found.denominator)
        return found if primes[0].reductions[0].further_bound(degree, height) < found.modulus else None
    return found


def _pays_to_shorten(supply: Primes, degree: int, dimension: int, count: int) -> bool:
    """Whether LLL takes less than these primes have. Only over Q, and only for a kernel of linear equations."""
    cochains, size = supply.cochains, supply.cochains.size(degree)
    if supply.field_degree > 1 or cochains.unit_classes or isinstance(cochains, CuspidalCochains):
        return False
    is_cheap = dimension**4 <= LLL_RATIO * count * size
    return size >= LEAST_SHORTENED and is_cheap and supply.room_for_short_bases(degree, dimension)


def _short(supply: Primes, degree: int, primes: list[SplitPrime], side: _Side) -> ShortBlock | Block | None:
    """The cycles or the cocycles as small integer vectors, if these primes prove them."""
    blocks = [getattr(supply.held_bases(prime, degree)[0], side) for prime in primes]
    source, equations = (degree - 1, degree - 1) if side == "cycles" else (degree, degree + 1)
    if not supply.cochains.size(equations):
        return Block(blocks[0].size, blocks[0].cells) if blocks[0].are_units else None
    return short_block([prime.p for prime in primes], blocks, 2 * supply.cochains.coboundary_norm(source))


def _shortened(supply: Primes, degree: int, outcome: Outcome, primes: list[SplitPrime]) -> ShortBases | None:
    """Short bases, if it pays to look for them and they are found."""
    if _pays_to_shorten(supply, degree, outcome.dimension, len(primes)):
        cycles = _short(supply, degree, primes, "cycles")
        if cycles and (cocycles := _short(supply, degree, primes, "cocycles")):
            return ShortBases(outcome, cocycles, cycles)
    return None


def settle(supply: Primes, degree: int, count: int = 1, most: int = 0) -> tuple[Outcome, Proof | None]:
    """The outcome in characteristic 0, with its proof if one is found. Without one, at least two primes agree on it.

    It takes at least `count` primes. Unless `most` are given, it stops when the bases no longer fit in memory.
    """
    proved_cycles: dict[Outcome, Lift | None] = {}
    while degree not in supply.short:
        outcome, primes = supply.agreeing(degree, count)
        if outcome == ZERO:
            return ZERO, None
        if not most and (short := _shortened(supply, degree, outcome, primes)):
            supply.short[degree] = short
            supply.held.clear()
            break
        capacity = most or supply.room_for_bases(degree, outcome.dimension)
        if count <= capacity:
            cycles = proved_cycles[outcome] = proved_cycles.get(outcome) or _exact(supply, degree, primes, "cycles")
            if cycles and (cocycles := _exact(supply, degree, primes, "cocycles")):
                return outcome, Proof(cocycles, cycles)
        if count >= max(capacity, 2):
            return outcome, None
        count = max(min(count + 1 + count // 4, capacity), 2)
    return supply.short[degree].outcome, Proof.of_short(supply.short[degree])


def late_proof(supply: Primes, degree: int, outcome: Outcome, used: int) -> Proof | None:
    """A proof in pieces, for bases too large to hold, if it takes not many more primes than the matrices `used`."""
    most = min(2 * used + 2, supply.room_for_pieces(degree))
    if supply.cochains.unit_classes or most <= supply.room_for_bases(degree, outcome.dimension):
        return None
    found, proof = settle(supply, degree, min(used, most), most)
    return proof if found.signature == outcome.signature else None
