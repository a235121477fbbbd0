"""The cohomology of a family over a field, in any degree, from invariant cochains on the retract."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial

from welltempered.cochains.cochains import Diamond
from welltempered.cohomology.exact import ExactClasses
from welltempered.cohomology.solutions import Terms
from welltempered.cohomology.sums import DirectSum
from welltempered.complexes.double_cosets import double_cosets
from welltempered.complexes.store import formulas_of
from welltempered.errors import RequestError
from welltempered.family import Family, Operator
from welltempered.hecke_module import HeckeModule
from welltempered.results import SpaceResult

LEAST_RANK = 5  # below it, level 1 has no class whose operators are costly


class Cohomology(HeckeModule):
    """The cohomology of one family over a field, with its Hecke operators.

    >>> cohomology = Cohomology(Family(2, "11", "11.1"))
    >>> [cohomology.dimension(degree) for degree in (0, 1)]
    [1, 3]
    >>> cohomology.space(0, [Operator("2", 1)]).operators[0].matrix.entries()
    [['3']]

    Over Q(z), any `primes` are tried before the usual ones.
    """

    def __init__(self, family: Family, primes: Sequence[int] = ()) -> None:
        super().__init__(family)
        blocks, p = self.ring.cochains(family), family.characteristic
        if family.is_integral or (p and (blocks[0].retract.stabilisers.orders % p == 0).any()):
            raise RequestError(f"{family.label} is not supported: give Q, or a prime that divides no stabiliser")
        self._sum, self._index = DirectSum(blocks, self.field, primes), blocks[0].points.size

    def exact_classes(self, degree: int) -> dict[int, ExactClasses]:
        """For Gamma_0(N) over Z, the basis of the matrices as exact cocycles, for each sign s that has some."""
        return self._sum.exact_classes(degree)

    def _terms(self, operator: Operator, degree: int) -> Terms:
        cosets = self._checked(operator, double_cosets(self.lattice, operator.unsigned))
        terms = [formulas_of(self.lattice, a, degree) for a in cosets]
        return [Diamond(each.stepwise, each.flattest) for each in terms] if operator.kind == "diamond" else terms

    def _from_level_one(self, degree: int, operators: Sequence[Operator]) -> SpaceResult | None:
        """Restriction is injective and commutes with the T(l,k), so a line that level 1 fills needs no more work."""
        family, p = self.family, self.family.characteristic
        home = Family(family.rank, group=family.group, over=family.over)
        if family.rank < LEAST_RANK or family.level == "1" or (p and self._index % p == 0):
            return None
        if family != replace(home, level=family.level, character=f"{family.level}.1"):
            return None
        if any(each.kind != "T" for each in operators):
            return None
        first = _of_level_one(home)
        if first.dimension(degree) != 1 or (bound := self._sum.bound(degree))[0] != 1:
            return None
        space = first.space(degree, operators)
        matrices = ((each.operator, each.matrix) for each in space.operators)
        return self._result(degree, 1, space.status == "proved", bound[1], matrices, self.ring.notes(self.family))

    def _space(self, degree: int, operators: Sequence[Operator]) -> SpaceResult:
        if space := self._from_level_one(degree, operators):
            return space
        commute = self.family.subgroup in ("gamma0", "gamma1") and all(each.kind == "T" for each in operators)
        found = self._sum.solve(degree, operators, partial(self._terms, degree=degree), commute)
        return self._result(degree, *found, self.ring.notes(self.family))


@lru_cache(1)
def _of_level_one(family: Family) -> Cohomology:
    return Cohomology(family)
