"""Finds the lattice that a ring's name and a rank stand for."""

from functools import cache

from welltempered.rings.field_lattices import FieldLattice
from welltempered.rings.field_rings import field_ring
from welltempered.rings.lattices import IntegerLattice, Lattice
from welltempered.rings.place_forms import PlaceLattice


@cache
def lattice_of(ring: str, rank: int) -> Lattice:
    if ring == "Z":
        return IntegerLattice(rank)
    found = field_ring(ring)
    if found.field.order.involution is None:
        return PlaceLattice(found, rank)
    return FieldLattice(found, rank)


def vcd(ring: str, rank: int) -> int:
    """The virtual cohomological dimension, which is the dimension of the retract."""
    return rank * (rank - 1) // 2 if ring == "Z" else field_ring(ring).vcd(rank)
