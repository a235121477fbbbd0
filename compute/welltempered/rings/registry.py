"""Finds the lattice that a ring's name and a rank stand for."""

from functools import cache

from welltempered.errors import RequestError
from welltempered.rings.lattices import IntegerLattice, Lattice


@cache
def lattice_of(ring: str, rank: int) -> Lattice:
    if ring != "Z":
        raise RequestError(f"the ring {ring} is not supported: give Z")
    return IntegerLattice(rank)


def vcd(ring: str, rank: int) -> int:
    """The virtual cohomological dimension, which is the dimension of the retract."""
    return rank * (rank - 1) // 2 if ring == "Z" else lattice_of(ring, rank).vcd
