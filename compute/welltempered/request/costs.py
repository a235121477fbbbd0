"""Holds the engine's estimates against the limits."""

import importlib.util
from collections.abc import Sequence

from welltempered.family import ComplexKey, Task
from welltempered.request.limits import Limits
from welltempered.request.typed import shown


def check_task(task: Task, limits: Limits) -> None:
    if importlib.util.find_spec("welltempered.engine") is None:
        return
    from welltempered.engine import estimate

    cost = estimate(task)
    limits.check(f"rank {task.family.rank} at level {shown(task.family.level)[1:-1]}", cost.seconds, cost.bytes)


def check_together(sample: Sequence[tuple[Task, float]], limits: Limits) -> None:
    """Each task comes with the number of tasks that it stands for."""
    from welltempered.engine import estimate

    limits.check("the request as a whole", sum(estimate(task).seconds * weight for task, weight in sample))


def check_complex(key: ComplexKey, limits: Limits) -> None:
    if importlib.util.find_spec("welltempered.engine") is None:
        return
    from welltempered.engine import estimate_complex

    cost = estimate_complex(key)
    limits.check(f"the complex of {key.operator.label} in rank {key.rank}", cost.seconds, cost.bytes)
