"""How large a task over Z is."""

import math
from dataclasses import replace

from welltempered.estimates import Shape, Sizes, power
from welltempered.family import Task
from welltempered.rates import IntegerRetract
from welltempered.rings.integers.subgroups import log_index
from welltempered.rings.sizes import task_sizes
from welltempered.rings.subgroups import block_sizes


def _shape(rank: int) -> Shape:
    if rank not in IntegerRetract.MEASURED:
        seconds, cells = power(10, (rank - 3) ** 2 / 2), power(10, rank - 1)
        return Shape(seconds, cells, IntegerRetract.CORE_SHARE, power(10, 2 * rank - 4))
    shape = Shape(*IntegerRetract.MEASURED[rank])
    return replace(shape, orbit_seconds=IntegerRetract.RANK_4_ORBIT_SECONDS) if rank == 4 else shape


def sizes(task: Task, order: int) -> Sizes:
    """The sizes of a task over Z, for a nebentype of this order."""
    family = task.family
    found = task_sizes(task, _shape(family.rank), power(math.e, log_index(family)), order)
    return replace(found, is_parabolic=block_sizes(family) is not None)
