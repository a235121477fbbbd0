"""How large a task over a division algebra is."""

import math
from dataclasses import replace

from welltempered.estimates import Shape, Sizes, power
from welltempered.family import Task
from welltempered.rings.algebras.algebra import Algebra
from welltempered.rings.integers.subgroups import log_index
from welltempered.rings.sizes import task_sizes


def _shape(algebra: Algebra, rank: int) -> Shape:
    """As over a field. In many dimensions a few very degenerate vertices cost more than the volume does."""
    if algebra.order.involution is None:
        # Relative to the volume for the discriminant 6. That of another order is guessed from its discriminant.
        index = math.prod((p - 1) * (p * p - 1) for p in algebra.ramified) if algebra.ramified else 0
        volume = (index or power(algebra.discriminant, 1 / 2) / 4.5) / 48 * power(1e6, rank - 1)
        return Shape(14 * volume, 2500 * volume, 0.006, 1e5 * volume, 0, 4e-4)
    forms, is_quaternion = algebra.forms(rank), algebra.is_rational_quaternion
    volume = rank**2 * (math.log(algebra.discriminant) / (1 if is_quaternion else 2) - 0.6 * algebra.order.degree)
    excess = 1.6 * (algebra.has_real_matrices and algebra.degree > 1 and forms > 3) - 0.8 * (forms == 1)
    cells = max(power(math.e, 5 + volume + 0.78 * forms + excess) / math.e**5, 0.05)
    # In rank 1 over Q, the dimension is the mass of the Eichler order, or the genus of the Shimura curve.
    dimension = {1: 1, 3: 1 / 24}.get(forms, 0) if is_quaternion else float(rank == 1 and algebra.is_definite)
    seconds = 0.05 + 1e-3 * cells + (power(4, forms) / 4**11 if forms > 6 else 0)
    return Shape(seconds, cells, 0.05 if forms == 3 else 0.006, (cells + 0.5) * power(2, 1 + forms / 3), dimension)


def sizes(task: Task, algebra: Algebra, order: int) -> Sizes:
    """The sizes of a task over the algebra, for a nebentype of this order."""
    family, centre = task.family, algebra.centre_degree
    split = log_index(replace(family, rank=min(family.rank * algebra.degree, 200)))
    points = power(math.e, centre * split) * (1 + (family.group == "SL" and algebra.has_real_matrices))
    top = family.rank * algebra.degree * centre
    found = task_sizes(task, _shape(algebra, family.rank), points, order, top=top, centre=centre)
    # In rank 1 a ramified prime has one sublattice.
    pairs = zip(task.operators, found.sublattices, strict=True)
    return replace(
        found, sublattices=tuple(1 if op.norm in algebra.ramified and family.rank == 1 else n for op, n in pairs)
    )
