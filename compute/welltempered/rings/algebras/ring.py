"""An order in a division algebra. Levels and primes are whole numbers, as over Z."""

import math
from dataclasses import replace
from fractions import Fraction

import flint

from welltempered.arithmetic.character_orbits import induced
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.labels import Character
from welltempered.cochains.cochains import Cochains
from welltempered.cochains.vector.vector import cochains_on
from welltempered.coefficients.modules import Module, TrivialModule
from welltempered.complexes.store import retract_of
from welltempered.errors import RequestError, TooLargeError
from welltempered.estimates import Sizes
from welltempered.family import Family, Operator, Task
from welltempered.rings.algebras.algebra import Algebra
from welltempered.rings.algebras.cyclic import cyclic_named
from welltempered.rings.algebras.ideal_classes import has_several_classes, ideal_classes
from welltempered.rings.algebras.lattices import AlgebraLattice, RealAlgebraLattice, why_no_sublattices
from welltempered.rings.algebras.order_tables import order_named
from welltempered.rings.algebras.points import MAX_RESIDUES, algebra_points, check_residues
from welltempered.rings.algebras.quaternions import quaternions_named
from welltempered.rings.algebras.reader import AlgebraReader
from welltempered.rings.algebras.sizes import sizes
from welltempered.rings.algebras.splittings import factors
from welltempered.rings.ring import Ring
from welltempered.rings.sizes import check_index


def algebra_of(ring: str) -> Algebra:
    """The algebra with this name: a user's order, a cyclic algebra, or quaternions."""
    return order_named(ring) if ring.startswith("order") else cyclic_named(ring) or quaternions_named(ring)


class AlgebraRing(Ring[AlgebraLattice]):
    """A maximal order of a division algebra."""

    theory_address = "welltempered.galois.theories.algebras:over_algebra"

    def __init__(self, name: str) -> None:
        self.algebra = algebra_of(name)
        self.discriminant = self.algebra.discriminant
        super().__init__(self.algebra.name)

    def reader(self) -> AlgebraReader:
        return AlgebraReader(self.algebra)

    def new_lattice(self, rank: int) -> AlgebraLattice:
        return (RealAlgebraLattice if self.algebra.order.involution is None else AlgebraLattice)(self.algebra, rank)

    def vcd(self, rank: int) -> int:
        return self.algebra.vcd(rank)

    def scalar_k(self, rank: int) -> int:
        return rank * self.algebra.degree * self.algebra.centre_degree

    def weight_length(self, rank: int) -> int:
        return rank * self.algebra.degree

    def module(self, family: Family) -> Module:
        if not family.highest_weight:
            return TrivialModule()
        from welltempered.rings.algebras.weights import quaternion_weight

        return quaternion_weight(self.lattice(family.rank), family.highest_weight)

    def notes(self, family: Family) -> list[str]:
        if sum(family.highest_weight) % 2 == DirichletCharacter.from_label(family.character).is_odd == 1:
            return ["an odd weight is defined over Q only as two copies, so every system occurs twice as often"]
        return super().notes(family)

    def transfer(self, family: Family) -> Family | None:
        algebra = self.algebra
        if not (algebra.is_rational_quaternion or algebra.ramified):
            return None
        level = family.level_norm * algebra.discriminant ** (family.rank * (algebra.degree - 1))
        character = induced(DirichletCharacter.from_label(family.character), level).label
        return replace(family, ring="Z", rank=algebra.degree * family.rank, level=str(level), character=character)

    def transferred_copies(self, family: Family, degree: int) -> int | None:
        if family.rank > 1 or not self.algebra.is_maximal_quaternion:
            return None
        if degree != (0 if self.algebra.is_definite else 1):
            return 0
        signs = 2 if family.group == "SL" and not self.algebra.is_definite else 1
        return signs * (1 + sum(family.highest_weight) % 2)

    def euler_characteristic(self, rank: int) -> Fraction | None:
        """Known for a maximal order of an algebra over Q.

        >>> [str(AlgebraRing("(-1,3)").euler_characteristic(rank)) for rank in (1, 2)]
        ['-1/12', '0']
        """
        algebra = self.algebra
        if not algebra.is_maximal_quaternion or rank > 1:
            return Fraction(0) if algebra.ramified else None
        if algebra.is_definite:
            return Fraction(1, len(algebra.order.torsion_units))
        return Fraction(-math.prod(p - 1 for p in algebra.ramified), 24)

    def has_ideal_classes(self, rank: int) -> bool:
        return has_several_classes(self.algebra, rank)

    def check(self, family: Family) -> None:
        algebra = self.algebra
        if (common := math.gcd(family.level_norm, algebra.discriminant)) > 1:
            raise RequestError(
                f"the level {family.level} shares the factor {common} with the discriminant {algebra.discriminant} "
                f"of {algebra.name}: give a level prime to it, or a range (which leaves it out)"
            )
        if algebra.degree == 3 and algebra.centre_degree == 1 and family.rank > 1:
            raise TooLargeError(f"over {algebra.name} a retract of dimension 19 or more is out of reach: give rank 1")
        if family.subgroup != "gamma0":
            raise RequestError(f"the subgroup {family.subgroup[:60]} is not supported over {algebra.name}: give gamma0")
        if family.highest_weight and not algebra.is_maximal_quaternion:
            raise RequestError(f"weights are not supported over {algebra.name}: drop the weight")
        if family.highest_weight and family.over != "Q" and self.has_ideal_classes(family.rank):
            raise RequestError(
                f"{algebra.name} has several ideal classes, where a weight needs the field Q: drop --over"
            )
        if algebra.centre_degree > 1 and (family.group == "SL" or not Character(family.character).is_trivial):
            raise RequestError(f"the centre of {algebra.name} is not Q: give the group GL and the trivial character")

    def check_size(self, family: Family) -> None:
        check_index(self.sizes(Task(family, ())).points, family.level_norm)
        for p, exponent in flint.fmpz(family.level_norm).factor():
            # Only a large prime power needs the primes of the centre above it.
            if (p**exponent) ** self.algebra.centre_degree > MAX_RESIDUES:
                check_residues(int(p**exponent) ** max(each.degree for each in factors(self.algebra.order, int(p))))

    def has_unit_of_order(self, p: int) -> bool:
        if p != 3:
            return p == 2
        # A maximal order holds a cube root of 1 unless a ramified prime splits in its field.
        if self.algebra.ramified:
            return all(prime % 3 != 1 for prime in self.algebra.ramified)
        classes = ideal_classes(self.algebra, 1)
        return any(len(classes.units(i)) % 3 == 0 for i in range(len(classes)))

    def why_undefined(self, family: Family, operator: Operator) -> str:
        return why_no_sublattices(self.algebra, family.rank, operator)

    def cochains(self, family: Family) -> list[Cochains]:
        lattice = self.lattice(family.rank)
        points = algebra_points(family, lattice)
        return [cochains_on(retract_of(lattice), points, self.module(family), self.base_field(family))]

    def sizes(self, task: Task) -> Sizes:
        return sizes(task, self.algebra, self._estimated_order(task.family))
