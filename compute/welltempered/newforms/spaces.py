"""The new cusp forms of one level, character orbit and weight.

A form of level M occurs at a multiple of M with Reeder's multiplicity, which is 1 only at M itself. So primes are
added until every cuspidal system is either simple, and so new, or is filled by the forms of the lower levels.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import islice

from welltempered.arithmetic.pari import Gen
from welltempered.cochains.cochains import Bases
from welltempered.errors import ComputationError
from welltempered.family import Family, Operator
from welltempered.newforms.cuspidality import is_cuspidal
from welltempered.newforms.eigenvalues import Eigenvalues
from welltempered.newforms.grounds.table import ground_of
from welltempered.newforms.ordering import in_order
from welltempered.newforms.solving import solved
from welltempered.newforms.weights import eigenvalue_bound, motivic_weight
from welltempered.results import Occurrence
from welltempered.runtime import report
from welltempered.systems.elements import base_root, from_coordinates
from welltempered.systems.factoring import integer_coefficients
from welltempered.systems.residues import containing
from welltempered.systems.systems import SystemOrbit

MOST_PRIMES = 100  # to tell the forms apart


@dataclass(frozen=True, eq=False)
class Newform:
    """A Galois orbit of new cuspidal systems."""

    label: str
    space: "Newspace"
    index: int  # among the space's `orbits`

    @property
    def degree(self) -> int:
        """Of its Hecke field, over the field of its character."""
        return self.space.orbits[self.index].degree

    def system(self, operators: Sequence[Operator]) -> SystemOrbit:
        return self.space.systems([self.index], operators)[0]


class Newspace:
    """`orbits` are the new forms, with their values of `operators`, which tell them from all other systems."""

    def __init__(
        self,
        family: Family,
        operators: tuple[Operator, ...] = (),
        orbits: Sequence[SystemOrbit] = (),
        old: tuple[Occurrence, ...] = (),
        proved: bool = True,
    ) -> None:
        self.family, self.operators, self.orbits, self.old, self.proved = family, operators, orbits, old, proved
        self.ground = ground_of(family)
        self.values = [dict(zip(operators, orbit.numerators, strict=True)) for orbit in orbits]

    @property
    def label(self) -> str:
        return self.ground.space_label(self.family)

    @cached_property
    def order(self) -> list[int]:
        """The places of the orbits, by their letters."""
        return in_order(self.family, [orbit.degree for orbit in self.orbits], self.systems)

    @cached_property
    def forms(self) -> tuple[Newform, ...]:
        return tuple(Newform(self.ground.form_label(self.family, n), self, i) for n, i in enumerate(self.order))

    def _eigenvectors(self) -> Iterator[list[Bases]]:
        polynomials = [integer_coefficients(orbit.polynomial, orbit.field) for orbit in self.orbits]
        return solved(self.family).eigenvectors(self.operators, polynomials)

    @cached_property
    def eigenvalues(self) -> Eigenvalues:
        return Eigenvalues(self.family, self.operators, self.orbits, self._eigenvectors)

    def systems(self, forms: Sequence[int], operators: Sequence[Operator]) -> list[SystemOrbit]:
        """Some of the orbits, with the values of any T(l,k) and U(l,k). The forms share the work."""
        ahead = [op for op in operators if op.k < self.family.rank and any(op not in self.values[i] for i in forms)]
        if ahead:
            self.eigenvalues.enough(forms, ahead[-self.family.rank :])
        for done, operator in enumerate(ahead):
            report("eigenvalues", done, len(ahead))
            if missing := [form for form in forms if operator not in self.values[form]]:
                for each, numerators in self.eigenvalues.numerators(missing, operator).items():
                    for form, numerator in zip(missing, numerators, strict=True):
                        self.values[form][each] = from_coordinates(numerator)

        def value(form: int, operator: Operator) -> Gen:
            if operator.k < self.family.rank:
                return self.values[form][operator]
            return _central(self.family, self.orbits[form], operator.prime)

        bits = max((eigenvalue_bound(self.family, operator).bit_length() for operator in operators), default=0)
        values = {form: {operator: value(form, operator) for operator in operators} for form in forms}
        return [replace(self.orbits[form], values=values[form], weights=(), bits=bits) for form in forms]


def _central(family: Family, orbit: SystemOrbit, prime: str) -> Gen:
    integer, exponent = ground_of(family).central_value(family, prime)
    return orbit.constant(integer * base_root(orbit.field, exponent))


def separating_operators(family: Family, count: int) -> tuple[Operator, ...]:
    ground = ground_of(family)
    primes = islice(ground.good_primes(family.level), count)
    return (*(Operator(prime, k) for prime in primes for k in range(1, family.rank)), *ground.class_operators(family))


def _has_character(family: Family, orbit: SystemOrbit, operators: Sequence[Operator]) -> bool:
    pairs = zip(operators, orbit.numerators, strict=True)
    return all(value == _central(family, orbit, op.prime) for op, value in pairs if op.k == family.rank)


def _is_cuspidal(family: Family, orbit: SystemOrbit, first: Operator) -> bool:
    numerators = [*orbit.numerators[: family.rank - 1], _central(family, orbit, first.prime)]
    return is_cuspidal(orbit, first.norm, motivic_weight(family), numerators)


def old_forms(family: Family) -> list[tuple[Newform, int, int]]:
    """Each with the power of its character that is the family's, and its multiplicity."""
    lower = sorted(ground_of(family).divisors(family), key=lambda each: (each[0].level_norm, each[0].level))
    return [(form, power, multiplicity) for home, power, multiplicity in lower for form in newspace(home).forms]


def _new_multiplicities(
    orbits: Sequence[SystemOrbit], operators: Sequence[Operator], old: Sequence[tuple[Newform, int, int]]
) -> list[tuple[int, int]]:
    """For each orbit, its multiplicity and what the old forms leave of it."""
    filled: Counter[int] = Counter()
    for form, power, multiplicity in old:
        places = containing(form.system(operators), power, orbits)
        if len(places) != 1:
            raise ComputationError(f"{form.label} does not return once at a multiple of its level")
        filled[places[0]] += multiplicity * form.degree // orbits[places[0]].degree
    if any(filled[i] > orbit.multiplicity for i, orbit in enumerate(orbits)):
        raise ComputationError("the old forms are more than the cusp forms")
    return [(orbit.multiplicity, orbit.multiplicity - filled[i]) for i, orbit in enumerate(orbits)]


@lru_cache(64)
def newspace(family: Family) -> Newspace:
    """For a family that `Ground.home` gives.

    >>> space = newspace(Family(3, "106", "106.1", "GL"))
    >>> [form.label for form in space.forms], [(each.form, each.multiplicity) for each in space.old]
    (['F3-106.a-a'], [('F3-53.a-a', 3)])
    """
    if not (ground := ground_of(family)).has_cusp_forms(family):
        return Newspace(family)
    # A quaternion algebra has only the forms whose levels its discriminant divides.
    ramified = ground.factors(family.level).keys() - ground.factors(ground.ambient(family).level).keys()
    solution, old, count = solved(family), None, 1
    while count <= MOST_PRIMES:
        operators = separating_operators(family, count)
        systems = solution.systems(operators)
        orbits = [orbit for orbit in (systems.orbits if systems else ()) if _has_character(family, orbit, operators)]
        orbits = [orbit for orbit in orbits if _is_cuspidal(family, orbit, operators[0])]
        if old is None:
            old = old_forms(family) if ramified or any(orbit.multiplicity > 1 for orbit in orbits) else []
        seen = [each for each in old if ramified <= ground.factors(each[0].space.family.level).keys()]
        counts = _new_multiplicities(orbits, operators, seen)
        if all(whole == 1 or not new for whole, new in counts):
            fresh = [orbit for orbit, (_, new) in zip(orbits, counts, strict=True) if new]
            fresh.sort(key=lambda orbit: orbit.sort_key)
            listed = tuple(Occurrence(f.label, f.space.family.level, f.degree, times) for f, _, times in old)
            proved = solution.solution.proved and all(form.space.proved for form, _, _ in old)
            return Newspace(family, operators, fresh, listed, proved)
        # A further prime is cheap only in rank 2, where each split costs more than its matrix.
        count += 1 + count // 2 * (family.rank == 2)
    raise ComputationError(f"{MOST_PRIMES} primes do not tell the forms of {family.label} apart")
