"""The routes, one class and one row each. Only `open` and `applies` load the mathematics."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import TYPE_CHECKING

from welltempered import rates
from welltempered.arithmetic.labels import Character
from welltempered.errors import RequestError
from welltempered.estimates import Estimate
from welltempered.family import ComplexKey, Family, Task
from welltempered.rings.table import ring_of
from welltempered.routes import flow, integral, relations, steinberg, zigzag

if TYPE_CHECKING:
    from welltempered.hecke_module import HeckeModule
    from welltempered.resolutions.store import Entry


class Route(ABC):
    """One way to compute the cohomology of a family."""

    method = "flow"

    def may_apply(self, family: Family) -> bool:
        """Decided from the request alone."""
        return True

    def applies(self, family: Family) -> bool:
        """This may build the retract."""
        return self.may_apply(family)

    def complexes(self, task: Task) -> list[ComplexKey]:
        """The one-time work behind the task's operators. Nothing is computed to find it."""
        ring, rank = task.family.ring, task.family.rank
        moving = (op for op in task.operators if ring_of(ring).moves_cells(rank, op))
        plain = (replace(op, kind="T") if op.kind == "U" else op.unsigned for op in moving)
        return [ComplexKey(ring, rank, operator) for operator in dict.fromkeys(plain)]

    def check(self, task: Task) -> None:
        """Refuses what the route would find, once at work, that it cannot do."""
        family = task.family
        if min(family.highest_weight, default=0) >= 0:
            return
        moving = [op for op in task.operators if op.kind != "diamond" and op.norm > 1]
        if moving and family.is_integral:
            raise RequestError(
                f"{moving[0].label} is not integral on a weight with a negative entry: give --primes none, or a field"
            )
        for operator in moving if (p := family.characteristic) else ():
            if operator.norm % p == 0:
                raise RequestError(
                    f"with a negative weight an operator must be prime to the characteristic {p}: "
                    f"leave out {operator.label}"
                )

    def resolutions(self, task: Task) -> list[Entry]:
        """The one-time work that the task does itself, beyond its `complexes`, where the route applies."""
        return []

    @abstractmethod
    def estimate(self, task: Task) -> Estimate:
        """All the work of a task but that of its `complexes`."""

    @abstractmethod
    def open(self, family: Family) -> HeckeModule:
        """The Hecke module that computes the family in this way."""


class ZigZag(Route):
    """The paper's own method, through the refined complex."""

    method = "zigzag"
    estimate = staticmethod(zigzag.estimate)

    def complexes(self, task: Task) -> list[ComplexKey]:
        return []  # it builds its own

    def check(self, task: Task) -> None:
        super().check(task)
        # Only such a prime can be the order of an element. Opening looks for one, and refuses the Steinberg module.
        if integral.may_divide_a_stabiliser(task.family) or task.family.steinberg:
            self.open(task.family)

    def open(self, family: Family) -> HeckeModule:
        from welltempered.zigzag.spaces import ZigZagCohomology

        if family.steinberg:
            raise RequestError("--method zigzag gives the group's cohomology alone: drop it, or drop --steinberg")
        return ZigZagCohomology(family)


class Steinberg(Route):
    """The homology of the Steinberg module, for the families that ask for it."""

    estimate = staticmethod(steinberg.estimate)

    def may_apply(self, family: Family) -> bool:
        return family.steinberg

    def complexes(self, task: Task) -> list[ComplexKey]:
        return []

    def check(self, task: Task) -> None:
        super().check(task)
        steinberg.check(task)

    def open(self, family: Family) -> HeckeModule:
        from welltempered.steinberg.spaces import SteinbergHomology

        return SteinbergHomology(family)


class Brandt(Route):
    """Brandt matrices, for a definite quaternion order with several ideal classes."""

    def may_apply(self, family: Family) -> bool:
        return ring_of(family.ring).has_ideal_classes(family.rank)

    def complexes(self, task: Task) -> list[ComplexKey]:
        return []

    def check(self, task: Task) -> None:
        family, p = task.family, task.family.characteristic
        divides = bool(p) and ring_of(family.ring).has_unit_of_order(p)
        start = f"{family.label} is not supported, as the order has several ideal classes"
        if (divides or family.is_integral) and not Character(family.character).is_trivial:
            raise RequestError(f"{start}: with a nebentype, give Q or a prime above 3")
        if any(task.degrees) and (divides or family.over == "Z"):
            raise RequestError(f"{start}: give degree 0")

    def estimate(self, task: Task) -> Estimate:
        sizes = ring_of(task.family.ring).sizes(task)
        neighbours = sizes.shape.cells * (rates.Brandt.START_NEIGHBOURS + sum(sizes.sublattices))
        return flow.estimate(task) + Estimate(rates.Brandt.NEIGHBOUR_SECONDS * neighbours, 0)

    def open(self, family: Family) -> HeckeModule:
        from welltempered.cohomology.brandt import BrandtCohomology
        from welltempered.cohomology.brandt_fields import FieldBrandt
        from welltempered.cohomology.brandt_weights import WeightedBrandt

        if ring_of(family.ring).levels_are_ideals:
            return FieldBrandt(family)
        return (WeightedBrandt if family.highest_weight else BrandtCohomology)(family)


class Classes(Route):
    """The flow, summed over the classes of lattices."""

    estimate = staticmethod(flow.estimate)

    def may_apply(self, family: Family) -> bool:
        return ring_of(family.ring).sums_classes

    def check(self, task: Task) -> None:
        from welltempered.complexes.store import retract_of

        super().check(task)
        family, p = task.family, task.family.characteristic
        lattices = ring_of(family.ring).lattices(family.rank) if integral.may_divide_a_stabiliser(family) else []
        if family.is_integral or any((retract_of(each).stabilisers.orders % p == 0).any() for each in lattices):
            raise RequestError(
                f"{family.label} is not supported: with lattice=all give Q, or a prime that divides no stabiliser"
            )

    def open(self, family: Family) -> HeckeModule:
        from welltempered.cohomology.classes import ClassCohomology

        return ClassCohomology(family)


class Integral(Route):
    """The route through integer cochains, for families that invariant cochains over a field do not serve."""

    estimate = staticmethod(integral.estimate)

    def may_apply(self, family: Family) -> bool:
        return family.is_integral or integral.may_divide_a_stabiliser(family)

    def applies(self, family: Family) -> bool:
        from welltempered.complexes.store import retract_of

        if not (p := family.characteristic):
            return family.is_integral
        return bool((retract_of(ring_of(family.ring).lattice(family.rank)).stabilisers.orders % p == 0).any())

    def resolutions(self, task: Task) -> list[Entry]:
        from welltempered.complexes.double_cosets import double_cosets
        from welltempered.resolutions.store import Entry, Resolved

        family, ring = task.family, ring_of(task.family.ring)
        if family.is_fast and not family.highest_weight:
            return []
        lattice, top = ring.lattice(family.rank), max(task.degrees, default=0)
        group = Resolved(lattice, family.is_over_z and family.group == "SL")
        needs_next = bool(family.characteristic or (task.operators and top <= lattice.vcd))
        entries = [Entry(group, degree) for degree in range(top + 2 if needs_next else top + 1)]
        for operator in task.operators:
            for a in double_cosets(lattice, operator.unsigned):
                signed = a if operator == operator.unsigned else a * ([-1] + [1] * (len(a) - 1))
                entries += [Entry.of_coset(group, degree, signed) for degree in task.degrees]
        return list(dict.fromkeys(entries))

    def open(self, family: Family) -> HeckeModule:
        from welltempered.cohomology.integral.spaces import IntegralCohomology

        return IntegralCohomology(family)


class Flow(Route):
    """The flow on invariant cochains over a field. It serves whatever no other route does."""

    estimate = staticmethod(flow.estimate)

    def open(self, family: Family) -> HeckeModule:
        from welltempered.cohomology.spaces import Cohomology

        return Cohomology(family)


# The first route with the task's method that applies is taken.
ROUTES: list[Route] = [ZigZag(), Steinberg(), Brandt(), Classes(), Integral(), Flow()]


def methods() -> list[str]:
    """The values that `--method` takes."""
    return sorted({route.method for route in ROUTES})


def _with_method(task: Task) -> list[Route]:
    if task.method not in methods():
        raise RequestError(f"the method {task.method} is not supported: give {' or '.join(methods())}")
    routes = [route for route in ROUTES if route.method == task.method]
    # The other routes of a method compute the group's cohomology, so they are no fallback for the Steinberg module.
    return [route for route in routes if isinstance(route, Steinberg | ZigZag)] if task.family.steinberg else routes


def cohomology_of(task: Task) -> HeckeModule:
    """What computes the task's family. The library keeps it, to add operators later."""
    return next(route for route in _with_method(task) if route.applies(task.family)).open(task.family)


def _first_possible(task: Task) -> Route:
    return next(route for route in _with_method(task) if route.may_apply(task.family))


def check_route(task: Task) -> None:
    """Refuses a task that its route cannot do, before any work."""
    _first_possible(task).check(task)


def complexes_needed(task: Task) -> list[ComplexKey]:
    """The well-tempered complexes behind a task's operators."""
    return _first_possible(task).complexes(relations.direct_part(task))


def resolutions_needed(task: Task) -> list[Entry]:
    """The cache's entries of resolutions that a task may need. They are judged from the request alone."""
    return _first_possible(task).resolutions(relations.direct_part(task))


def prepare_resolutions(task: Task) -> None:
    """Puts the resolutions that a task needs into the cache."""
    if _first_possible(task).applies(task.family):
        for entry in resolutions_needed(task):
            entry.build()


def estimate(task: Task) -> Estimate:
    """The estimated cost of a task, by the dearest route that may apply."""
    costs = (relations.estimate(task, route.estimate) for route in _with_method(task) if route.may_apply(task.family))
    return max(costs, key=lambda cost: cost.seconds)
