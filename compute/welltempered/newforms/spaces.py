"""The new cusp forms of one level, character orbit and weight.

A form of level M occurs at a multiple of M with Reeder's multiplicity, which is 1 only at M itself. So primes are
added until every cuspidal system is either simple, and so new, or is filled by the forms of the lower levels.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

from welltempered.cochains.cochains import Bases
from welltempered.errors import ComputationError
from welltempered.family import Family, Operator
from welltempered.newforms.ambient import ambient, top_degree
from welltempered.newforms.classical.splitting import NewFactors, manin_solver, new_degrees, new_factors
from welltempered.newforms.confirming import BOTH_ROUTES, confirm_symbols, is_sampled
from welltempered.newforms.cuspidality import is_cuspidal
from welltempered.newforms.eigenvalues import Eigenvalues
from welltempered.newforms.homes import divisors
from welltempered.newforms.labels import form_label, newspace_label
from welltempered.newforms.ordering import in_order
from welltempered.newforms.scope import ground_of, has_cusp_forms, is_classical
from welltempered.newforms.solving import MOST_PRIMES, Solver, cochains_of, prime_counts, separating_operators
from welltempered.newforms.weights import bound_bits, motivic_weight
from welltempered.remembering import remembered
from welltempered.results import Occurrence
from welltempered.systems.factoring import Factor
from welltempered.systems.hecke_fields import HeckeField, Number
from welltempered.systems.quotients import Quotient, power_of_z
from welltempered.systems.residues import containing
from welltempered.systems.systems import HeckeSystem
from welltempered.systems.values import Computed

# A solver holds its eliminations. Those of the newspaces before the latest may have this many top cochains in all.
KEPT_COCHAINS = 50_000
NOTED_OPERATORS = 30  # whose eigenvalues are remembered of a newspace that is no longer held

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

    `orbits` have their fields, whose y is a sum of the `operators` that tell them from all other systems of the level.
    They have the eigenvalues of those operators too, where these came from matrices.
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
        self.values = [Computed.of_numbers(orbit.hecke_field, orbit.values) for orbit in orbits]
        self._centrals: dict[Operator, Quotient] = {}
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
        polynomials = tuple(orbit.hecke_field.coefficients for orbit in self.orbits)
        if is_classical(self.family):
            found = NewFactors(self.operators, tuple(self.orbits[0].weights), polynomials)
            return manin_solver(self.family).eigenvectors(found)
        return self._hold(self._solver or Solver(self.family)).eigenvectors(self.operators, polynomials)

    @cached_property
    def eigenvalues(self) -> Eigenvalues:
        """The source of its further eigenvalues. It needs at least one form."""
        return Eigenvalues(self.family, self.orbits, self._eigenvectors)

    def compute(self, forms: Sequence[int], operators: Sequence[Operator]) -> None:
        """Adds to `values` what these forms lack of these operators. The forms and the primes share the work."""
        wanted = {operator for operator in operators if operator.k < self.family.rank}
        lacking = {form: missing for form in forms if (missing := self.values[form].lacks(wanted))}
        if lacking:
            ahead = set.union(*lacking.values())
            ordered = [operator for operator in dict.fromkeys(operators) if operator in ahead]
            for form, numerators in zip(lacking, self.eigenvalues.numerators(list(lacking), ordered), strict=True):
                self.values[form].learn(numerators)

    def _central_quotient(self, operator: Operator) -> Quotient:
        if operator not in self._centrals:
            integer, exponent = self.ground.central_value(self.family, operator.prime)
            self._centrals[operator] = Quotient([integer * a for a in power_of_z(self.orbits[0].field, exponent)])
        return self._centrals[operator]

    def systems(self, forms: Sequence[int], operators: Sequence[Operator]) -> list[HeckeSystem]:
        """The systems of some of the orbits, for any T(l,k) and U(l,k)."""
        self.compute(forms, operators)
        rank, bits, systems = self.family.rank, bound_bits(self.family, operators), []
        for form in forms:
            own, orbit = self.values[form], self.orbits[form]
            values = {op: own.quotient(op) if op.k < rank else self._central_quotient(op) for op in operators}
            systems.append(replace(orbit, values=Computed(orbit.hecke_field, values), weights=(), bits=bits))
        return systems

    def confirm(self) -> None:
        """Raises ComputationError unless the well-tempered complex agrees with the family's method at small primes."""
        bad, family = _bad_primes(self.family), self.family
        primes = [prime for prime in self.ground.primes_up_to(BOTH_ROUTES) if prime not in bad]
        operators = [Operator(prime, 1) for prime in primes]
        if is_classical(family) and self.operators:
            confirm_symbols(family, operators or self.operators[:1])
        elif self.orbits and operators:
            self.eigenvalues.confirm(operators, self.eigenvalues.enough(range(len(self.orbits)), operators)[0])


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


def _by_level(family: Family) -> list[tuple[Family, int, int]]:
    return sorted(divisors(family), key=lambda each: (each[0].level_norm, each[0].level))


def old_forms(family: Family) -> list[OldForm]:
    """The forms of the proper divisors of the family's level, by increasing level."""
    lower = _by_level(family)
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


def _bad_primes(family: Family) -> set[str]:
    return set(ground_of(family).factors(family.level))


def _by_counting(solver: Solver) -> Newspace | None:
    """The newspace, where a bound shows that the old forms are all the cusp forms."""
    family, most = solver.family, solver.most_cusp_forms()
    if most is None:
        return None
    old = old_forms(family) if most > 1 else []
    if most != sum(each.form.degree * each.multiplicity for each in old):
        return None
    proved = all(each.form.space.proved for each in old)
    return Newspace(family, separating_operators(family, 1), (), tuple(each.occurrence for each in old), proved)


def from_matrices(family: Family) -> Newspace:
    """The new forms from exact Hecke matrices, which serves every family that has cusp forms."""
    # A quaternion algebra has only the forms whose levels its discriminant divides.
    ramified = _bad_primes(family) - set(ground_of(family).factors(ambient(family).level))
    _make_room()
    solver, old = Solver(family), None
    if counted := _by_counting(solver):
        return counted
    for count in prime_counts(family.rank):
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


def _from_symbols(family: Family) -> Newspace:
    """The new forms of a classical family. Of the old forms it needs only the degrees."""
    old = tuple(
        Occurrence(form_label(home, place), home.level, degree, multiplicity)
        for home, _, multiplicity in _by_level(family)
        for place, degree in enumerate(new_degrees(home))
    )
    found, base = new_factors(family), ground_of(family).base_field(family)
    if found.polynomials and is_sampled(family):
        confirm_symbols(family, found.operators[:1])
    fields = (HeckeField.of_coefficients(base, f) for f in found.polynomials)
    return Newspace(
        family, found.operators, [HeckeSystem(family, each, {}, weights=found.weights) for each in fields], old
    )


class Summary(NamedTuple):
    """What the higher levels need of a newspace. For any further eigenvalue it is solved again."""

    operators: tuple[Operator, ...]
    old: tuple[Occurrence, ...]
    proved: bool
    order: list[int]
    forms: list[tuple[Factor, tuple[int, ...], dict[Operator, list[int]]]]  # f, the weights in y, some numerators


def _summary(space: Newspace) -> Summary | None:
    """Nothing is computed for it, so a space whose labels or first eigenvalues are unknown has none."""
    if space.orbits and ("order" not in vars(space) or any(own.lacks(set(space.operators)) for own in space.values)):
        return None
    forms = []
    for orbit, values in zip(space.orbits, space.values, strict=True):
        kept = {*space.operators, *sorted(values, key=lambda operator: operator.norm)[:NOTED_OPERATORS]}
        tops = {operator: list(map(int, values.quotient(operator).top)) for operator in kept}
        forms.append((orbit.hecke_field.coefficients, tuple(orbit.weights), tops))
    return Summary(space.operators, space.old, space.proved, space.order if space.orbits else [], forms)


def revived(family: Family, summary: Summary) -> Newspace:
    """The newspace of a summary, without eigenvectors."""
    base, values, orbits = ground_of(family).base_field(family), [], []
    for polynomial, weights, tops in summary.forms:
        field = HeckeField.of_coefficients(base, polynomial)
        values.append(known := Computed(field, {}))
        known.learn({operator: top + [0] * (field.absolute_degree - len(top)) for operator, top in tops.items()})
        orbits.append(HeckeSystem(family, field, known.only(summary.operators), weights=weights))
    space = Newspace(family, summary.operators, orbits, summary.old, summary.proved)
    space.values, space.order = values, summary.order
    return space


@remembered(64, _summary, revived)
def newspace(family: Family) -> Newspace:
    """The new forms of a family that `homes.home` gives.

    >>> space = newspace(Family(3, "106", "106.1", "GL"))
    >>> [form.label for form in space.forms], [(each.form, each.multiplicity) for each in space.old]
    (['F3-106.a-a'], [('F3-53.a-a', 3)])
    """
    if not has_cusp_forms(family):
        return Newspace(family)
    return _from_symbols(family) if is_classical(family) else from_matrices(family)
