"""How large a task over Z is."""

import math
from dataclasses import replace

from welltempered.estimates import Shape, Sizes, power
from welltempered.family import Task
from welltempered.rings.integers.subgroups import log_index
from welltempered.rings.sizes import task_sizes
from welltempered.rings.subgroups import block_sizes


def _shape(rank: int) -> Shape:
    known = {
        1: Shape(0.01, 1, 0, 2),
        2: Shape(0.01, 0.84, 0, 3),
        3: Shape(0.02, 0.37, 0.008, 5),
        4: Shape(0.1, 0.6, 0.002, 25, orbit_seconds=1.6e-4),
        5: Shape(2, 2, 0.002, 700),
        6: Shape(8, 30, 0.002, 1e6),
    }
    return known.get(rank) or Shape(power(10, (rank - 3) ** 2 / 2), power(10, rank - 1), 0.002, power(10, 2 * rank - 4))


def sizes(task: Task, order: int) -> Sizes:
    """The sizes of a task over Z, for a nebentype of this order."""
    family = task.family
    found = task_sizes(task, _shape(family.rank), power(math.e, log_index(family)), order)
    return replace(found, is_parabolic=block_sizes(family) is not None)
