"""What to find of the forms of one level, and what that costs."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from welltempered.estimates import Estimate
from welltempered.family import ComplexKey, Family, Operator, Task
from welltempered.newforms.ambient import class_operators
from welltempered.newforms.costs import (
    lfunctions_seconds,
    newspace_estimate,
    separating_complexes,
    share_with_forms,
    shared_seconds,
)
from welltempered.newforms.labels import newspace_label
from welltempered.newforms.methods.table import has_cheap_primes, operator_estimate
from welltempered.newforms.reach import EVERYTHING, Reach
from welltempered.newforms.scope import ground_of, has_cusp_forms, is_classical
from welltempered.rates import Described
from welltempered.results import FormResult
from welltempered.routes.table import complexes_needed


@dataclass(frozen=True)
class FormTask:
    """The new forms of a family that `homes.home` gives. One task is one job of a fill."""

    family: Family
    primes: tuple[str, ...] = ()  # good and bad, in the order of their labels
    lfunction: bool = False
    only: int | None = None  # the place of one form among the labels, where the others are not wanted
    coefficients: int = 0  # how many a_n are wanted
    searches: bool = True  # whether lower levels are searched for the minimal twists
    reach: Reach = EVERYTHING
    kept: tuple[frozenset[Operator], ...] = ()  # by the place of each form: further operators that it is to list

    @property
    def label(self) -> str:
        """The label of the newspace."""
        return newspace_label(self.family)


def operators_at(family: Family, primes: Iterable[str], reach: Reach = EVERYTHING) -> list[Operator]:
    """T(l,k) for all k at a good prime, and U(l,k) for k below the rank at a bad one; or those of them in reach."""
    bad, rank = ground_of(family).factors(family.level), family.rank
    operators = [operator for l in primes for operator in _operators(str(l), rank, l in bad)]
    if not reach.ks:
        return operators
    wanted = {"T": reach.at_good_prime, "U": reach.at_bad_prime}
    return [operator for operator in operators if operator.k in wanted[operator.kind](rank, operator.norm)]


@lru_cache(4096)
def _operators(prime: str, rank: int, is_bad: bool) -> tuple[Operator, ...]:
    """Those of one prime. Equal operators that are the same object are quicker to look up."""
    if is_bad:
        return tuple(Operator(prime, k, "U") for k in range(1, rank))
    return tuple(Operator(prime, k) for k in range(1, rank + 1))


def operators_for(task: FormTask, form: FormResult) -> list[Operator]:
    """The operators that a task asks of a form that is stored."""
    return operators_at(task.family, task.reach.primes_of(task.primes, form.long_cycle is not None), task.reach)


def operators_up_to(family: Family, count: int) -> list[Operator]:
    """The operators that decide a_1 to a_count: those at the primes of norm q with q^k at most `count`."""
    operators = operators_at(family, ground_of(family).primes_up_to(count))
    return [operator for operator in operators if operator.norm**operator.k <= count]


def primes_estimate(family: Family, primes: Iterable[str], reach: Reach = EVERYTHING) -> Estimate:
    """The cost of the eigenvalues at these primes, should the level have forms."""
    return _primes_estimate(family, tuple(primes), reach)


@lru_cache(64)
def _primes_estimate(family: Family, primes: tuple[str, ...], reach: Reach) -> Estimate:
    """A task is estimated once for its limits, and again for its place among the workers."""
    return operators_estimate(family, operators_at(family, primes, reach))


def operators_estimate(family: Family, operators: Iterable[Operator]) -> Estimate:
    """The cost of the eigenvalues of these operators, should the level have forms."""
    if not has_cusp_forms(family):
        return Estimate(0, 0)
    costs = [operator_estimate(family, operator) for operator in operators]
    return Estimate(sum(cost.seconds for cost in costs), max((cost.bytes for cost in costs), default=0))


def form_estimate(task: FormTask) -> Estimate:
    """The cost of a task, with its one-time work."""
    first, more = newspace_estimate(task.family), primes_estimate(task.family, task.primes, task.reach)
    if task.coefficients:
        operators = {
            *operators_at(task.family, task.primes, task.reach),
            *operators_up_to(task.family, task.coefficients),
        }
        more = operators_estimate(task.family, operators)
    lfunctions = lfunctions_seconds(task.family, len(task.primes)) if task.lfunction else 0
    return Estimate(first.seconds + more.seconds + lfunctions, max(first.bytes, more.bytes))


def range_seconds(sample: Iterable[tuple[FormTask, float]]) -> float:
    """The time on one core of a range, from tasks that each stand for a number of them.

    Outside rank 2 over Z, most of a prime's cost does not depend on the level, or is met at few levels. It counts once.
    """
    each, shared, at_primes = 0.0, 0.0, 0.0
    for task, count in sample:
        family, whole = task.family, form_estimate(task).seconds
        if is_classical(family) or not has_cusp_forms(family):
            each += count * whole
            continue
        solving, once = newspace_estimate(family).seconds, shared_seconds(family)
        described = Described.LEVEL_SECONDS + Described.PRIME_SECONDS * len(task.primes) if task.primes else 0
        described += lfunctions_seconds(family, len(task.primes)) if task.lfunction else 0
        each += count * (solving - once + share_with_forms(family) * described)
        shared, at_primes = max(shared, once), max(at_primes, whole - solving)
    return each + shared + at_primes


def form_complexes(task: FormTask) -> list[ComplexKey]:
    """The one-time work that a level with forms is sure to need."""
    family = task.family
    # With several classes, an eigenvector needs only some of an operator's complexes, and builds them itself.
    if has_cheap_primes(family) or not has_cusp_forms(family) or class_operators(family):
        return separating_complexes(family)
    operators = tuple(
        op for op in operators_at(family, task.primes, task.reach) if op.kind == "U" or 2 * op.k <= family.rank
    )
    return list(dict.fromkeys(separating_complexes(family) + complexes_needed(Task(family, (), operators))))
