"""Holds the routes' estimates against the limits. The cache is not consulted, so a request fares alike everywhere."""

from collections.abc import Sequence
from dataclasses import replace

from welltempered.errors import TooLargeError
from welltempered.family import ComplexKey, Task
from welltempered.reading.limits import Limits
from welltempered.reading.typed import shown
from welltempered.routes.flow import estimate_complex
from welltempered.routes.integral import may_divide_a_stabiliser
from welltempered.routes.table import complexes_needed, estimate


def check_complex(key: ComplexKey, limits: Limits) -> None:
    """Refuses a complex whose estimate is past the limits."""
    cost = estimate_complex(key)
    limits.check(f"the complex of {key.operator.label} in rank {key.rank}", cost.seconds, cost.bytes)


def _other_ways(task: Task) -> str:
    """What to add to the refusal of a task that needs a resolution of the group."""
    family, ways = task.family, ""
    if family.steinberg or family.is_fast:
        return ways
    if family.is_integral:
        ways = f", or over Z try {'--primes none or ' if task.operators else ''}a lower --degree or --fast"
    is_resolved = family.is_integral or may_divide_a_stabiliser(family)
    if is_resolved and family.is_over_z and family.rank == 4:
        ways += "; --steinberg reaches the degrees 5 and 6, with the Steinberg homology in place of the cohomology"
    return ways


def _check_work(task: Task, limits: Limits) -> None:
    cost = estimate(task)
    try:
        limits.check(f"rank {task.family.rank} at level {shown(task.family.level)[1:-1]}", cost.seconds, cost.bytes)
    except TooLargeError as error:
        raise TooLargeError(f"{error}{_other_ways(task)}") from None
    for key in reversed(complexes_needed(task)):
        check_complex(key, limits)


def _fits(task: Task, limits: Limits) -> bool:
    try:
        _check_work(task, limits)
    except TooLargeError:
        return False
    return True


def check_task(task: Task, limits: Limits) -> None:
    """Refuses a task whose own work, or a piece of its one-time work, is past the limits."""
    try:
        _check_work(task, limits)
    except TooLargeError as error:
        has_primes = any(operator.kind == "T" for operator in task.operators)
        others = tuple(operator for operator in task.operators if operator.kind != "T")
        if has_primes and "--primes" not in str(error) and _fits(replace(task, operators=others), limits):
            raise TooLargeError(f"{error}; or give fewer primes with --primes, which also takes none") from None
        raise


def seconds_of(sample: Sequence[tuple[Task, float]]) -> float:
    """The time of a request with its one-time work, from tasks that each stand for a number of them."""
    keys = {key for task, _ in sample for key in complexes_needed(task)}
    once = sum(estimate_complex(key).seconds for key in keys)
    return once + sum(estimate(task).seconds * weight for task, weight in sample)
