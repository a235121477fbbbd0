"""Time and memory for forms, from the request alone. The constants are fitted to runs on two cores."""

import math
from dataclasses import replace
from functools import lru_cache

from welltempered.estimates import HUGE, Estimate, Sizes, power
from welltempered.family import ComplexKey, Family, Operator, Task
from welltempered.newforms.grounds.table import ground_of
from welltempered.newforms.solving import top_degree
from welltempered.newforms.spaces import separating_operators
from welltempered.newforms.weights import motivic_weight
from welltempered.rings.table import ring_of
from welltempered.routes.flow import estimate_complex
from welltempered.routes.table import complexes_needed, estimate


def _task(family: Family, *operators: Operator) -> Task:
    return Task(ground_of(family).ambient(family), (top_degree(family),), operators, galois=False)


@lru_cache(64)
def _sizes(family: Family) -> Sizes:
    return ring_of((task := _task(family)).family.ring).sizes(task)


def with_complexes(task: Task) -> Estimate:
    """The work of a task when nothing is cached."""
    costs = [estimate(task), *map(estimate_complex, complexes_needed(task))]
    return Estimate(sum(cost.seconds for cost in costs), max(cost.bytes for cost in costs))


def separating_complexes(family: Family) -> list[ComplexKey]:
    """Those of the first good prime. Few levels need more."""
    return (
        complexes_needed(_task(family, *separating_operators(family, 1)))
        if ground_of(family).has_cusp_forms(family)
        else []
    )


def newspace_estimate(family: Family, is_cached: bool = False) -> Estimate:
    """To find the forms and their labels, with the one-time work unless that is cached."""
    if not ground_of(family).has_cusp_forms(family):
        return Estimate(0, 0)
    task, sizes = _task(family, *separating_operators(family, 1)), _sizes(family)
    cost = (estimate if is_cached else with_complexes)(task)
    if ground_of(family).has_quick_test(family) and sizes.roots == 1:
        # Most levels have no form, and nearly all prime ones. One small prime shows that.
        quick = estimate(replace(task, family=replace(task.family, over="F12379"), operators=()))
        cost = quick if sizes.divisors == 2 else replace(cost, seconds=cost.seconds / 2)
    # In rank 2 nearly everything is a cusp form, and factoring goes through the norm to Q.
    dimension = (
        power(sizes.points * sizes.values * sizes.roots / 12, 1) if ground_of(family).is_classical(family) else 0
    )
    return cost + Estimate(3e-8 * power(dimension, 3), 200 * dimension**2)


def operator_estimate(family: Family, operator: Operator) -> Estimate:
    """To apply it to the eigenvectors. At a good prime, a(l,n-k) comes with a(l,k)."""
    n, q, k, sizes = family.rank, power(operator.norm, 1), operator.k, _sizes(family)
    if k == n or (operator.kind == "T" and 2 * k > n):
        return Estimate(0, 0)
    if not ground_of(family).has_symbols(n):
        whole = with_complexes(_task(family, operator))
        return replace(whole, seconds=max(whole.seconds - estimate(_task(family)).seconds, 0))
    if power(q, k) >= 2**30:
        return Estimate(HUGE, 0)
    terms = q * math.log(q) * 0.9 if n == 2 else q**2 * (2 + 0.5 * math.log(q) ** 2) * k
    moduli = sizes.roots * (1.5 + (motivic_weight(family) + 1) * math.log2(q) / 62)
    each = 1.2e-8 if family.ring == "Z" and n == 3 else 5e-8
    if sizes.values > 1:
        each = moduli * ((3e-6 if n == 2 else 4e-7) + 2e-8 * power(sizes.values, 1.6 if n == 2 else 1.25))
    return Estimate(1e-3 * moduli + 3e-9 * sizes.points * moduli + terms * each, 0)
