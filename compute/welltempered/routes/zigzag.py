"""Time and memory for the zig-zag, guessed from a task alone. The rates are in `welltempered.rates`."""

import math
from itertools import combinations

from welltempered.estimates import HUGE, Estimate, power
from welltempered.family import Operator, Task
from welltempered.rates import PROCESS_BYTES, ZigZag
from welltempered.rings.table import ring_of
from welltempered.routes.flow import sign_count
from welltempered.zigzag.scope import check_family


def _sublattices(operator: Operator, rank: int) -> float:
    """About how many the operator sums over: 1 for a scalar."""
    if operator.kind == "matrix":
        divisors = map(int, operator.unsigned.prime.split(","))
        count = power(math.prod(b // a for a, b in combinations(divisors, 2)), 1)
    else:
        exponents = {"diamond": 0, "Tm": rank - 1}
        count = power(operator.norm, exponents.get(operator.kind, operator.k * (rank - operator.k)))
    return count * (1 + ZigZag.PRIME_SURPLUS / min(operator.norm, 100)) if count > 1 else 1


def estimate(task: Task) -> Estimate:
    """The cost of a task with its refined complexes, which each process builds. What it cannot do is refused."""
    family = task.family
    check_family(family)
    sizes = ring_of(family.ring).sizes(task)
    size = min(sizes.points * sizes.values + ZigZag.COORDINATES_PER_RESIDUE * power(family.level_norm, 1), HUGE)
    coordinates = ZigZag.CELLS[family.rank - 1] * size
    sparse = ZigZag.RANK_2_SPARSE_COORDINATES if family.rank == 2 else ZigZag.SPARSE_COORDINATES
    elimination = (
        ZigZag.COORDINATE_SECONDS
        * coordinates
        * power(sizes.values, ZigZag.MODULE_GROWTH)
        * (1 + coordinates / sparse) ** ZigZag.FILL_GROWTH
        * sign_count(family)
        * sizes.roots**ZigZag.FIELD_GROWTH
    )
    counts = [_sublattices(operator, family.rank) for operator in task.operators]
    a, b, c = ZigZag.COMPLEX_SECONDS[family.rank - 1]
    complexes = sum(a * s + b * s**c for s in counts if s > 1)
    # Most degrees are zero, and need no crossing.
    crossings = sum(s * (1 + s / ZigZag.DOUBLING_SUBLATTICES) for s in counts) * min(len(task.degrees), 2)
    eliminations = ZigZag.ELIMINATIONS_PER_DEGREE * len(task.degrees) + crossings
    seconds = ZigZag.START_SECONDS + complexes + elimination * eliminations
    slab = ZigZag.COORDINATE_BYTES * coordinates * power(sizes.values, 1) * (1 + size / ZigZag.DOUBLING_POINTS)
    memory = PROCESS_BYTES + (ZigZag.SUBLATTICE_BYTES + slab) * max(counts, default=1)
    return Estimate(min(seconds, HUGE), min(memory, HUGE))
