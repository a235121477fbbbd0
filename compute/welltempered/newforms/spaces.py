"""The new cusp forms of one level, character orbit and weight.

A form of level M occurs at a multiple of M with Reeder's multiplicity, which is 1 only at M itself. So primes are
added until every cuspidal system is either simple, and so new, or is filled by the forms of the lower levels.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

from welltempered.cochains.cochains import Bases
from welltempered.errors import ComputationError
from welltempered.family import Family, Operator
from welltempered.newforms.ambient import ambient, top_degree
from welltempered.newforms.cuspidality import is_cuspidal
from welltempered.newforms.eigenvalues import Eigenvalues
from welltempered.newforms.homes import divisors
from welltempered.newforms.labels import form_label, newspace_label
from welltempered.newforms.ordering import in_order
from welltempered.newforms.scope import ground_of, has_cusp_forms
from welltempered.newforms.solving import Solver, cochains_of, separating_operators
from welltempered.newforms.weights import eigenvalue_bound, motivic_weight
from welltempered.results import Occurrence
from welltempered.runtime import report
from welltempered.systems.elements import from_coordinates
from welltempered.systems.factoring import integer_coefficients
from welltempered.systems.hecke_fields import HeckeField, Number
from welltempered.systems.residues import containing
from welltempered.systems.systems import HeckeSystem

MOST_PRIMES = 100  # to tell the forms apart
# A solver holds its eliminations. Those of the newspaces before the latest may have this many top cochains in all.
KEPT_COCHAINS = 50_000

_holding: WeakKeyDictionary["Newspace", int] = WeakKeyDictionary()  # those with a solver, oldest first, by its size


@dataclass(frozen=True, eq=False)
class Newform:
    """A Galois orbit of new cuspidal systems."""

    label: str
    space: "Newspace"
    index: int  # among the space's `orbits`

    @property
    def hecke_field(self) -> HeckeField:
        """The field of its eigenvalues."""
        return self.space.orbits[self.index].hecke_field

    @property
    def degree(self) -> int:
        """The degree of its Hecke field over the field of its character."""
        return self.hecke_field.degree

    def system(self, operators: Sequence[Operator]) -> HeckeSystem:
        """Its eigenvalues of any T(l,k) and U(l,k), which are computed where they are not known yet."""
        return self.space.systems([self.index], operators)[0]


class Newspace:
    """The new forms of a family, with all the eigenvalues that have been computed of them.

    `orbits` are their systems for `operators`, which tell them from all other systems of the level.
    """

    def __init__(
        self,
        family: Family,
        operators: tuple[Operator, ...] = (),
        orbits: Sequence[HeckeSystem] = (),
        old: tuple[Occurrence, ...] = (),
        proved: bool = True,
        solver: Solver | None = None,
    ) -> None:
        self.family, self.operators, self.orbits, self.old, self.proved = family, operators, orbits, old, proved
        self.ground = ground_of(family)
        self.values = [dict(orbit.values) for orbit in orbits]
        self._solver: Solver | None = None
        if solver and orbits:
            self._hold(solver)

    @property
    def label(self) -> str:
        """What the labels of its forms start with."""
        return newspace_label(self.family)

    @cached_property
    def order(self) -> list[int]:
        """The places of the orbits, by their letters."""
        return in_order(self.family, [orbit.degree for orbit in self.orbits], self.systems)

    @cached_property
    def forms(self) -> tuple[Newform, ...]:
        """Its forms, in the order of their labels."""
        return tuple(Newform(form_label(self.family, n), self, i) for n, i in enumerate(self.order))

    def _hold(self, solver: Solver) -> Solver:
        """Keeps this solver, as the latest."""
        _holding.pop(self, None)
        _make_room()
        self._solver, _holding[self] = solver, cochains_of(self.family).size(top_degree(self.family))
        return solver

    def _eigenvectors(self) -> Iterator[list[Bases]]:
        polynomials = [integer_coefficients(orbit.polynomial, orbit.field) for orbit in self.orbits]
        return self._hold(self._solver or Solver(self.family)).eigenvectors(self.operators, polynomials)

    @cached_property
    def eigenvalues(self) -> Eigenvalues:
        """The source of its further eigenvalues. It needs at least one form."""
        return Eigenvalues(self.family, self.orbits, self._eigenvectors)

    def _compute(self, forms: Sequence[int], operators: Sequence[Operator]) -> None:
        """Adds to `values` what these forms lack of these operators."""
        ahead = [op for op in operators if op.k < self.family.rank and any(op not in self.values[i] for i in forms)]
        if ahead:
            self.eigenvalues.enough(forms, ahead[-self.family.rank :])
        for done, operator in enumerate(ahead):
            report("eigenvalues", done, len(ahead))
            if missing := [form for form in forms if operator not in self.values[form]]:
                for each, numerators in self.eigenvalues.numerators(missing, operator).items():
                    for form, numerator in zip(missing, numerators, strict=True):
                        self.values[form][each] = from_coordinates(numerator)

    def _value(self, form: int, operator: Operator) -> Number:
        if operator.k < self.family.rank:
            return self.values[form][operator]
        return _central(self.orbits[form], operator.prime)

    def systems(self, forms: Sequence[int], operators: Sequence[Operator]) -> list[HeckeSystem]:
        """The systems of some of the orbits, for any T(l,k) and U(l,k). The forms share the work."""
        self._compute(forms, operators)
        bits = max((eigenvalue_bound(self.family, operator).bit_length() for operator in operators), default=0)
        return [
            replace(self.orbits[form], values={op: self._value(form, op) for op in operators}, weights=(), bits=bits)
            for form in forms
        ]


def _make_room() -> None:
    """Lets the oldest solvers go until the rest are small. Their newspaces solve again if they must."""
    while sum(_holding.values()) > KEPT_COCHAINS:
        oldest = next(iter(_holding))
        oldest._solver = None
        del _holding[oldest]


def _central(system: HeckeSystem, prime: str) -> Number:
    """The a(l,n) that the family's central character and weight give."""
    integer, exponent = ground_of(system.family).central_value(system.family, prime)
    return system.hecke_field.root_of_unity(exponent, integer)


def _has_character(system: HeckeSystem) -> bool:
    """Whether it has the family's central character, and not another of the ambient space."""
    rank = system.family.rank
    return all(system[op] == _central(system, op.prime) for op in system.operators if op.k == rank)


def _cuspidal_systems(solver: Solver, operators: tuple[Operator, ...]) -> list[HeckeSystem]:
    """The systems of these operators on the old and new cusp forms. The first prime tells which are cuspidal."""
    splitting, family, prime = solver.splitting(operators), solver.family, operators[0].prime

    def is_of_a_form(system: HeckeSystem) -> bool:
        whole = system.with_values({**system.values, Operator(prime, family.rank): _central(system, prime)})
        return _has_character(system) and is_cuspidal(whole, prime, motivic_weight(family))

    return list(filter(is_of_a_form, splitting.systems)) if splitting else []


class OldForm(NamedTuple):
    """A form of a lower level, as it returns in a family."""

    form: Newform
    power: int  # the power of its character that is the family's
    multiplicity: int

    @property
    def occurrence(self) -> Occurrence:
        """The same as a plain result."""
        return Occurrence(self.form.label, self.form.space.family.level, self.form.degree, self.multiplicity)


def old_forms(family: Family) -> list[OldForm]:
    """The forms of the proper divisors of the family's level, by increasing level."""
    lower = sorted(divisors(family), key=lambda each: (each[0].level_norm, each[0].level))
    return [OldForm(form, power, multiplicity) for home, power, multiplicity in lower for form in newspace(home).forms]


def _new_systems(systems: Sequence[HeckeSystem], old: Sequence[OldForm]) -> list[HeckeSystem] | None:
    """The cuspidal systems that the old forms do not fill, or None while one of those is not simple."""
    filled: Counter[int] = Counter()
    for form, power, multiplicity in old:
        places = containing(form.system(systems[0].operators), power, systems) if systems else []
        if len(places) != 1:
            raise ComputationError(f"{form.label} does not return once at a multiple of its level")
        filled[places[0]] += multiplicity * form.degree // systems[places[0]].degree
    if any(filled[i] > system.multiplicity for i, system in enumerate(systems)):
        raise ComputationError("the old forms are more than the cusp forms")
    left = [system for i, system in enumerate(systems) if filled[i] < system.multiplicity]
    if any(system.multiplicity > 1 for system in left):
        return None
    return sorted(left, key=lambda system: system.sort_key)


def _prime_counts(rank: int) -> Iterator[int]:
    """How many primes to try, one attempt after another."""
    count = 1
    while count <= MOST_PRIMES:
        yield count
        # A further prime is cheap only in rank 2, where each split costs more than its matrix.
        count += 1 + count // 2 if rank == 2 else 1


def _bad_primes(family: Family) -> set[str]:
    return set(ground_of(family).factors(family.level))


@lru_cache(64)
def newspace(family: Family) -> Newspace:
    """The new forms of a family that `homes.home` gives.

    >>> space = newspace(Family(3, "106", "106.1", "GL"))
    >>> [form.label for form in space.forms], [(each.form, each.multiplicity) for each in space.old]
    (['F3-106.a-a'], [('F3-53.a-a', 3)])
    """
    if not has_cusp_forms(family):
        return Newspace(family)
    # A quaternion algebra has only the forms whose levels its discriminant divides.
    ramified = _bad_primes(family) - set(ground_of(family).factors(ambient(family).level))
    _make_room()
    solver, old = Solver(family), None
    for count in _prime_counts(family.rank):
        operators = separating_operators(family, count)
        systems = _cuspidal_systems(solver, operators)
        if old is None:
            # An old form returns at least twice, unless the algebra hides it.
            may_have_old = ramified or any(system.multiplicity > 1 for system in systems)
            old = old_forms(family) if may_have_old else []
        seen = [each for each in old if ramified <= _bad_primes(each.form.space.family)]
        if (new := _new_systems(systems, seen)) is not None:
            proved = solver.solution.proved and all(each.form.space.proved for each in old)
            return Newspace(family, operators, new, tuple(each.occurrence for each in old), proved, solver)
    raise ComputationError(f"{MOST_PRIMES} primes do not tell the forms of {family.label} apart")
