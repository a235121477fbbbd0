"""A system's eigenvalues modulo a large prime, where relations between systems are tested.

A relation that fails there is refuted. One that holds there, at every prime that is compared, only seems to hold.
"""

from collections.abc import Mapping

from welltempered.arithmetic.pari import Gen
from welltempered.family import Operator
from welltempered.rings.ground_field import Twist
from welltempered.systems.places import Place, large_places
from welltempered.systems.systems import HeckeSystem

Residues = Mapping[Operator, Gen]


def at_a_place(system: HeckeSystem, order: int) -> tuple[Place, Residues]:
    """A large prime that holds the roots of unity of this order, and one conjugate of the system modulo it."""
    place, root = next(large_places(system, order))
    values = place.system(system, root, list(system.values.values()))
    return place, dict(zip(system.operators, values, strict=True))


def is_twist(twisted: Residues, plain: Residues, chi: Twist, place: Place) -> bool:
    """Whether the first system is the second times the character, at the operators that they share."""
    return all(
        value == plain[operator] * place.root_of_unity(chi.order, operator.k * chi.exponent(operator.prime))
        for operator, value in twisted.items()
        if operator in plain
    )
