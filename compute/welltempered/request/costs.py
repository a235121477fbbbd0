"""Holds the engine's estimates against the limits. The cache is not consulted, so a request fares alike everywhere."""

from collections.abc import Sequence

from welltempered import engine
from welltempered.errors import TooLargeError
from welltempered.family import ComplexKey, Task
from welltempered.request.limits import Limits
from welltempered.request.typed import shown


def check_complex(key: ComplexKey, limits: Limits) -> None:
    cost = engine.estimate_complex(key)
    limits.check(f"the complex of {key.operator.label} in rank {key.rank}", cost.seconds, cost.bytes)


def check_task(task: Task, limits: Limits) -> None:
    """The task's own work, and each piece of one-time work that it needs."""
    cost = engine.estimate(task)
    try:
        limits.check(f"rank {task.family.rank} at level {shown(task.family.level)[1:-1]}", cost.seconds, cost.bytes)
    except TooLargeError as error:
        if task.family.over != "Z":
            raise
        ways = ["--primes none"] * bool(task.operators) + ["a lower --degree", "--fast"]
        raise TooLargeError(f"{error}, or over Z try {' or '.join(ways)}") from None
    for key in reversed(engine.complexes_needed(task)):
        check_complex(key, limits)


def check_together(sample: Sequence[tuple[Task, float]], limits: Limits) -> None:
    """Each task comes with the number of tasks that it stands for."""
    keys = {key for task, _ in sample for key in engine.complexes_needed(task)}
    once = sum(engine.estimate_complex(key).seconds for key in keys)
    limits.check(
        "the request as a whole", once + sum(engine.estimate(task).seconds * weight for task, weight in sample)
    )
