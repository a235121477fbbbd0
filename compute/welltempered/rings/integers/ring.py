"""The ring Z."""

from fractions import Fraction
from itertools import count

from welltempered.arithmetic.numbers import prime_factors
from welltempered.cochains.cochains import Cochains
from welltempered.cochains.vector.vector import cochains_on
from welltempered.coefficients.highest_weights import highest_weight
from welltempered.coefficients.irreducibles import irreducible_weight
from welltempered.coefficients.modules import Module, TrivialModule
from welltempered.coefficients.user_modules import own_module
from welltempered.complexes.store import retract_of
from welltempered.estimates import Sizes
from welltempered.family import Family, Operator, Task
from welltempered.rings.integers import subgroups
from welltempered.rings.integers.ground_field import Rationals
from welltempered.rings.integers.lattices import IntegerLattice
from welltempered.rings.integers.points import check_size, points_of
from welltempered.rings.integers.reader import IntegerReader
from welltempered.rings.integers.sizes import sizes
from welltempered.rings.ring import LocalPart, Ring
from welltempered.rings.subgroups import has_relations_at_level, takes_nebentype


def _exponent(p: int, number: int) -> int:
    return next(e for e in count() if number % p ** (e + 1))


class IntegerRing(Ring):
    """The ring Z."""

    default_group = "SL"
    ground_field = Rationals()
    theory_address = "welltempered.galois.theories.classical:Classical"
    takes_nebentype = staticmethod(takes_nebentype)

    def __init__(self, name: str) -> None:
        super().__init__("Z")

    def reader(self) -> IntegerReader:
        return IntegerReader()

    def new_lattice(self, rank: int) -> IntegerLattice:
        return IntegerLattice(rank)

    def vcd(self, rank: int) -> int:
        return rank * (rank - 1) // 2

    def euler_characteristic(self, rank: int) -> Fraction:
        return {1: Fraction(1, 2), 2: Fraction(-1, 24)}.get(rank, Fraction(0))

    def module(self, family: Family) -> Module:
        if family.irreducible and family.highest_weight:
            return irreducible_weight(family.highest_weight, family.characteristic)
        return own_module(family) or (
            highest_weight(family.highest_weight) if family.highest_weight else TrivialModule()
        )

    def why_undefined(self, family: Family, operator: Operator) -> str:
        p, own = family.characteristic, own_module(family)
        is_modular = p > 0 and (bool(family.marks) or (own is not None and own.characteristic == p))
        if is_modular and operator.kind != "diamond" and operator.norm % p == 0:
            cause = f"with --{family.marks[0]}" if family.marks else f"on a representation modulo {p}"
            return (
                f"{operator.label} is not defined {cause}, where an operator must be prime to the characteristic {p}: "
                "give other primes, or a range such as 2-7 (which leaves it out)"
            )
        return subgroups.why_undefined(family, operator)

    def cochains(self, family: Family) -> list[Cochains]:
        retract, module, field = retract_of(self.lattice(family.rank)), self.module(family), self.base_field(family)
        return [cochains_on(retract, points, module, field) for points in points_of(family)]

    def sizes(self, task: Task) -> Sizes:
        return sizes(task, self._estimated_order(task.family))

    def local_parts(self, family: Family, operator: Operator) -> tuple[list[LocalPart], list[Operator]]:
        is_whole, parts = operator.kind == "Tm", []
        divisors = list(map(int, operator.prime.split(",")))
        for p in prime_factors(operator.norm):
            divides = family.level_norm % p == 0
            if not divides or has_relations_at_level(family):
                exponents = [_exponent(p, divisor) for divisor in divisors]
                divisors = [divisor // p**e for divisor, e in zip(divisors, exponents, strict=True)]
                padded = (*exponents[::-1], *[0] * (family.rank - len(exponents)))
                parts.append(LocalPart(str(p), p, "U" if divides else "T", padded, is_whole))
        return parts, [] if set(divisors) == {1} else [Operator(",".join(map(str, divisors)), 0, operator.kind)]

    def check_size(self, family: Family) -> None:
        check_size(family)

    def notes(self, family: Family) -> list[str]:
        return super().notes(family) if subgroups.contains_minus_one(family) else []
