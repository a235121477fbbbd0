"""A system's eigenvalues modulo a large prime, where relations between systems are tested.

A relation that fails there is refuted. One that holds there, at every prime that is compared, only seems to hold.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import islice

from flint import nmod

from welltempered.arithmetic.pari import Gen
from welltempered.arithmetic.prime_fields import conjugates, split_places
from welltempered.errors import ComputationError
from welltempered.family import Operator
from welltempered.rings.ground_field import Twist
from welltempered.systems.factoring import reduced_factor
from welltempered.systems.places import PRIMES_PER_DEGREE, Place, large_places
from welltempered.systems.residues import TRIES
from welltempered.systems.systems import HeckeSystem

Residues = Mapping[Operator, Gen]


def at_a_place(system: HeckeSystem, order: int) -> tuple[Place, Residues]:
    """A large prime that holds the roots of unity of this order, and one conjugate of the system modulo it."""
    place, root = next(large_places(system, order))
    values = place.system(system, root, list(system.values.values()))
    return place, dict(zip(system.operators, values, strict=True))


def _conjugate_values(system: HeckeSystem, operators: Sequence[Operator], p: int, z: int) -> list[list[nmod]]:
    """The values of the conjugates that lie in F_p, with z at this root, by increasing y."""
    f = reduced_factor(system.hecke_field.coefficients, p, z)
    if f.gcd(f.derivative()) != 1:
        raise ZeroDivisionError
    roots = sorted(int(root) for root, _ in f.roots())
    values = system.table(operators).modulo(p, z)[1] if roots else []
    return [[value(y) for value in values] for y in roots]


class Conjugates:
    """One conjugate of a system and those of another, modulo a large prime with the roots of unity of some order."""

    def __init__(
        self, one: HeckeSystem, other: HeckeSystem, operators: Sequence[Operator], order: int, power: int | None = None
    ) -> None:
        """With a `power`, only those conjugates of the other are taken that send z to that power."""
        self._operators, self._order = operators, order
        for p, zeta in islice(split_places(order), PRIMES_PER_DEGREE * (one.degree + TRIES)):
            with suppress(ZeroDivisionError):
                if own := _conjugate_values(one, operators, p, pow(zeta, order // one.field.order, p)):
                    z = pow(zeta, order // other.field.order, p)
                    roots = conjugates(z, other.field.order, p) if power is None else [pow(z, power, p)]
                    self._others = [row for root in roots for row in _conjugate_values(other, operators, p, root)]
                    self._own, self._zeta = own[0], nmod(zeta, p)
                    return
        raise ComputationError("no large prime has degree 1 in a Hecke field")

    def differ_by(self, chi: Twist, power: int = 1) -> bool:
        """Whether the one is some conjugate of the other times a power of the character."""
        fitting, root = self._others, self._zeta ** (self._order // chi.order * power % self._order)
        for place, operator in enumerate(self._operators):
            factor = root ** (operator.k * chi.exponent(operator.prime))
            if not (fitting := [row for row in fitting if row[place] * factor == self._own[place]]):
                return False
        return True


def is_twist(twisted: Residues, plain: Residues, chi: Twist, place: Place) -> bool:
    """Whether the first system is the second times the character, at the operators that they share."""
    return all(
        value == plain[operator] * place.root_of_unity(chi.order, operator.k * chi.exponent(operator.prime))
        for operator, value in twisted.items()
        if operator in plain
    )
