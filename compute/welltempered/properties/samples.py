"""A form by its eigenvalues at some good primes: what its facts are read from.

A relation that fails modulo a large prime is refuted. One that holds there, at every prime of the sample, only seems
to hold.
"""

from dataclasses import dataclass
from functools import cached_property
from math import lcm

from welltempered.arithmetic.pari import Gen
from welltempered.family import Family, Operator
from welltempered.newforms.grounds.ground import Ground, Twist
from welltempered.newforms.grounds.table import ground_of
from welltempered.systems.places import Place, large_places
from welltempered.systems.systems import SystemOrbit

Table = dict[str, list[Gen]]  # a(l,0) = 1, ..., a(l,n), by prime


@dataclass(frozen=True, eq=False)
class Sample:
    family: Family
    primes: tuple[str, ...]
    orbit: SystemOrbit  # with a(l,1), ..., a(l,n), prime by prime

    @cached_property
    def ground(self) -> Ground:
        return ground_of(self.family)

    @property
    def twist_order(self) -> int:
        """A twist that keeps or inverts the determinant has an order that divides this."""
        return self.family.rank * lcm(2, self.orbit.field.order)

    def table(self, values: list[Gen] | tuple[Gen, ...], one: Gen) -> Table:
        n = self.family.rank
        return {prime: [one, *values[n * i : n * i + n]] for i, prime in enumerate(self.primes)}

    @property
    def numerators(self) -> Table:
        return self.table(self.orbit.numerators, self.orbit.denominator)

    def at_a_place(self, order: int) -> tuple[Place, Table]:
        """Under one embedding, modulo a prime that holds the roots of unity of this order."""
        place, root = next(large_places(self.orbit, order))
        return place, self.table(place.system(self.orbit, root, self.orbit.numerators), place.one)


def norm_of(prime: str) -> int:
    return Operator(prime, 0).norm


def is_twist(twisted: Table, plain: Table, chi: Twist, place: Place) -> bool:
    """At the primes that they share."""
    return all(
        a == b * place.root_of_unity(chi.order, k * chi.exponent(prime))
        for prime, row in twisted.items()
        if prime in plain
        for k, (a, b) in enumerate(zip(row, plain[prime], strict=True))
    )
