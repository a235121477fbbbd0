"""Time and memory for forms, from the request alone. The rates are in `welltempered.rates`."""

from dataclasses import replace
from functools import lru_cache

from welltempered.estimates import Estimate, Sizes
from welltempered.family import ComplexKey, Family, Operator, Task
from welltempered.newforms.ambient import ambient, has_quick_test, is_bianchi, is_definite, top_degree
from welltempered.newforms.classical.costs import solving_estimate
from welltempered.newforms.scope import ground_of, has_cusp_forms, is_classical, most_forms
from welltempered.newforms.solving import is_reduced, separating_operators
from welltempered.rates import Described, Newspace, Sharblies
from welltempered.rings.table import ring_of
from welltempered.routes.flow import estimate_complex
from welltempered.routes.table import complexes_needed, estimate


def ambient_task(family: Family, *operators: Operator) -> Task:
    """The task of finding these operators on the space that holds the family's forms."""
    return Task(ambient(family), (top_degree(family),), operators, galois=False)


@lru_cache(64)
def ambient_sizes(family: Family) -> Sizes:
    """The sizes of the space that holds the family's forms."""
    return ring_of((task := ambient_task(family)).family.ring).sizes(task)


def with_complexes(task: Task) -> Estimate:
    """The work of a task when nothing is cached."""
    costs = [estimate(task), *map(estimate_complex, complexes_needed(task))]
    return Estimate(sum(cost.seconds for cost in costs), max(cost.bytes for cost in costs))


def _separating_task(family: Family) -> Task:
    """The space that holds the forms, with those operators of the first good prime that take a complex."""
    return ambient_task(family, *(each for each in separating_operators(family, 1) if not is_reduced(family, each)))


def separating_complexes(family: Family) -> list[ComplexKey]:
    """The complexes of the first good prime, which tells the forms apart at all but a few levels."""
    if not has_cusp_forms(family) or is_classical(family) or is_bianchi(family):
        return []
    return complexes_needed(_separating_task(family))


@lru_cache(256)
def newspace_estimate(family: Family, is_cached: bool = False) -> Estimate:
    """The cost of finding the forms and their labels, with the one-time work unless that is cached."""
    if not has_cusp_forms(family):
        return Estimate(0, 0)
    if is_classical(family):
        return solving_estimate(family)
    task, sizes = _separating_task(family), ambient_sizes(family)
    cost = (estimate if is_cached or is_bianchi(family) else with_complexes)(task)
    if not task.operators:
        ratio = Sharblies.WEIGHTED_MATRIX_RATIO if family.highest_weight else Sharblies.MATRIX_RATIO
        cost = replace(cost, seconds=cost.seconds * ratio)
    if is_bianchi(family):
        cost = replace(cost, seconds=cost.seconds * ground_of(family).class_number)
    if has_quick_test(family) and sizes.roots == 1:
        # Most levels have no form, and nearly all prime ones. One small prime shows that.
        quick = estimate(replace(task, family=replace(task.family, over="F12379"), operators=()))
        cost = quick if sizes.divisors == 2 else replace(cost, seconds=cost.seconds * Newspace.UNTESTED_SHARE)
    return cost


def shared_seconds(family: Family) -> float:
    """The part of the `newspace_estimate` that all the levels of a range share: the retract and the complexes."""
    if not has_cusp_forms(family) or is_classical(family):
        return 0
    whole, cached = newspace_estimate(family).seconds, newspace_estimate(family, is_cached=True).seconds
    retracts = ground_of(family).class_number if is_bianchi(family) else 1
    return min(whole, max(whole - cached, 0) + retracts * ambient_sizes(family).shape.retract_seconds)


def share_with_forms(family: Family) -> float:
    """About how many of the levels like this one have a form."""
    if is_classical(family) or is_definite(family):
        return 1
    return Described.BIANCHI_SHARE if is_bianchi(family) else Described.OTHER_SHARE


def lfunctions_seconds(family: Family, primes: int) -> float:
    """The time of the L-functions of all the family's forms, under every embedding, from so many primes."""
    if not has_cusp_forms(family):
        return 0
    sizes = ambient_sizes(family)
    if is_classical(family):
        count = most_forms(family) if sizes.points * sizes.values < Described.MOST_COUNTED else sizes.points
    elif is_definite(family):
        count = 1 + Described.NEW_SHARE * sizes.points * sizes.shape.cells
    else:
        count = Described.EMBEDDINGS
    return count * sizes.roots * primes * Described.LFUNCTION_SECONDS
