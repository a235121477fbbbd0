"""Finds the lattice that a ring's name and a rank stand for."""

import math
from fractions import Fraction
from functools import cache

from welltempered.family import ring_kind
from welltempered.rings.algebra_lattices import AlgebraLattice
from welltempered.rings.algebras import Algebra
from welltempered.rings.field_lattices import FieldLattice
from welltempered.rings.field_rings import field_ring
from welltempered.rings.ideal_classes import has_several_classes
from welltempered.rings.lattices import IntegerLattice, Lattice
from welltempered.rings.order_tables import order_named
from welltempered.rings.place_forms import PlaceLattice
from welltempered.rings.quaternions import quaternions_named


def algebra_of(ring: str) -> Algebra:
    return order_named(ring) if ring.startswith("order") else quaternions_named(ring)


@cache
def lattice_of(ring: str, rank: int) -> Lattice:
    match ring_kind(ring):
        case "integers":
            return IntegerLattice(rank)
        case "algebra":
            return AlgebraLattice(algebra_of(ring), rank)
        case "field":
            found = field_ring(ring)
            return (PlaceLattice if found.field.order.involution is None else FieldLattice)(found, rank)


def vcd(ring: str, rank: int) -> int:
    """The virtual cohomological dimension, which is the dimension of the retract."""
    if (kind := ring_kind(ring)) == "integers":
        return rank * (rank - 1) // 2
    return (field_ring if kind == "field" else algebra_of)(ring).vcd(rank)


def scalar_k(ring: str, rank: int) -> int:
    """The largest k of an operator T(l,k), which is then the scalar l.

    >>> scalar_k("Z", 2), scalar_k("(-1,-1)", 2)
    (2, 4)
    """
    if ring_kind(ring) != "algebra":
        return rank
    algebra = algebra_of(ring)
    return rank * algebra.degree * algebra.centre_degree


def euler_characteristic(ring: str, rank: int) -> Fraction | None:
    """That of GL_n, where a mass formula gives it: over Z, and over a maximal order of a quaternion algebra.

    >>> [str(euler_characteristic("(-1,3)", rank)) for rank in (1, 2)]
    ['-1/12', '0']
    """
    if (kind := ring_kind(ring)) == "integers":
        return {1: Fraction(1, 2), 2: Fraction(-1, 24)}.get(rank, Fraction(0))
    if kind == "field" or not (algebra := algebra_of(ring)).ramified:
        return None
    if rank > 1:
        return Fraction(0)
    if algebra.is_definite:
        return Fraction(1, len(algebra.order.torsion_units))
    return Fraction(-math.prod(p - 1 for p in algebra.ramified), 24)


def needs_ideal_classes(ring: str, rank: int) -> bool:
    """Whether the operators are Brandt matrices on several lattices, which no one complex holds."""
    return ring_kind(ring) == "algebra" and has_several_classes(algebra_of(ring), rank)
