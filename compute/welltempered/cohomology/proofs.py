"""The proof of a dimension over Q(z): exact dual cocycles and cycles bound it from below, and one prime from above.

They are exact by their heights: an element of Z[z] that is zero under every embedding modulo some primes, and less than
their product in absolute value, is zero.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from welltempered.cohomology.primes import FEW, ZERO, Outcome, Primes, SplitPrime
from welltempered.linalg.modular.lifting import Lift, coordinates, lift_in_pieces
from welltempered.runtime import report, spans

_Side = Literal["cocycles", "cycles"]


@dataclass(frozen=True)
class Proof:
    """The denominators and heights of exact dual bases."""

    cocycles: Lift
    cycles: Lift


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


def settle(supply: Primes, degree: int, count: int = 1, most: int = 0) -> tuple[Outcome, Proof | None]:
    """The outcome in characteristic 0, with its proof if one is found. Without one, at least two primes agree on it.

    It takes at least `count` primes. Unless `most` are given, it stops when the bases no longer fit in memory.
    """
    proved_cycles: dict[Outcome, Lift | None] = {}
    while True:
        outcome, primes = supply.agreeing(degree, count)
        if outcome == ZERO:
            return ZERO, None
        capacity = most or supply.room_for_bases(degree, outcome.dimension)
        if count <= capacity:
            cycles = proved_cycles[outcome] = proved_cycles.get(outcome) or _exact(supply, degree, primes, "cycles")
            if cycles and (cocycles := _exact(supply, degree, primes, "cocycles")):
                return outcome, Proof(cocycles, cycles)
        if count >= max(capacity, 2):
            return outcome, None
        count = max(min(count + 1 + count // 4, capacity), 2)


def late_proof(supply: Primes, degree: int, outcome: Outcome, used: int) -> Proof | None:
    """A proof in pieces, for bases too large to hold, if it takes not many more primes than the matrices `used`."""
    most = min(2 * used + 2, supply.room_for_pieces(degree))
    if supply.cochains.unit_classes or most <= supply.room_for_bases(degree, outcome.dimension):
        return None
    found, proof = settle(supply, degree, min(used, most), most)
    return proof if found.signature == outcome.signature else None
