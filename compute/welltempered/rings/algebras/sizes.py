"""How large a task over a division algebra is."""

import math
from dataclasses import replace

from welltempered.estimates import Shape, Sizes, exponential, power
from welltempered.family import Task
from welltempered.rates import AlgebraRetract, Retract
from welltempered.rings.algebras.algebra import Algebra
from welltempered.rings.integers.subgroups import log_index
from welltempered.rings.sizes import task_sizes

INDEX_AT_6 = 48  # the product of (p - 1)(p^2 - 1) over 2 and 3


def _shape_without_involution(algebra: Algebra, rank: int) -> Shape:
    """Relative to the volume for the discriminant 6. That of another order is guessed from its discriminant."""
    index: float = math.prod((p - 1) * (p * p - 1) for p in algebra.ramified)
    if not algebra.ramified:
        index = power(algebra.discriminant, 1 / 2) / AlgebraRetract.ROOT_DISCRIMINANT_PER_INDEX
    volume = index / INDEX_AT_6 * power(AlgebraRetract.RANK_BASE, rank - 1)
    seconds, cells = AlgebraRetract.CUBIC_SECONDS * volume, AlgebraRetract.CUBIC_CELLS * volume
    orbits = AlgebraRetract.CUBIC_ORBITS * volume
    return Shape(seconds, cells, Retract.CORE_SHARE, orbits, 0, AlgebraRetract.CUBIC_ORBIT_SECONDS)


def _cells(algebra: Algebra, rank: int) -> float:
    forms = algebra.forms(rank)
    size = math.log(algebra.discriminant) / (1 if algebra.is_rational_quaternion else 2)
    logarithm = rank**2 * (size + AlgebraRetract.DEGREE_LOG_VOLUME * algebra.order.degree)
    if algebra.has_real_matrices and algebra.degree > 1 and forms > 3:
        logarithm += AlgebraRetract.DEGENERATE_LOG_CELLS
    if forms == 1:
        logarithm += AlgebraRetract.POINT_LOG_CELLS
    return max(exponential(logarithm + Retract.FORM_LOG_CELLS * forms), AlgebraRetract.LEAST_CELLS)


def _shape(algebra: Algebra, rank: int) -> Shape:
    """As over a field. In many dimensions a few very degenerate vertices cost more than the volume does."""
    if algebra.order.involution is None:
        return _shape_without_involution(algebra, rank)
    forms, cells = algebra.forms(rank), _cells(algebra, rank)
    # In rank 1 over Q, the dimension is the mass of the Eichler order, or the genus of the Shimura curve.
    if algebra.is_rational_quaternion:
        dimension = {1: 1, 3: 1 / 24}.get(forms, 0)
    else:
        dimension = 1 if rank == 1 and algebra.is_definite else 0
    seconds = Retract.START_SECONDS + AlgebraRetract.CELL_SECONDS * cells
    if forms > AlgebraRetract.MOST_EASY_FORMS:
        seconds += (
            power(AlgebraRetract.VERTEX_BASE, forms) / AlgebraRetract.VERTEX_BASE**AlgebraRetract.ONE_SECOND_FORMS
        )
    core = Retract.LOW_CORE_SHARE if forms == 3 else Retract.CORE_SHARE
    return Shape(seconds, cells, core, (cells + 0.5) * power(2, 1 + forms / Retract.ORBIT_DOUBLING_FORMS), dimension)


def sizes(task: Task, algebra: Algebra, order: int) -> Sizes:
    """The sizes of a task over the algebra, for a nebentype of this order."""
    family, centre = task.family, algebra.centre_degree
    split = log_index(replace(family, rank=min(family.rank * algebra.degree, 200)))
    points = power(math.e, centre * split) * (2 if family.group == "SL" and algebra.has_real_matrices else 1)
    top = family.rank * algebra.degree * centre
    found = task_sizes(task, _shape(algebra, family.rank), points, order, top=top, centre=centre)
    # In rank 1 a ramified prime has one sublattice.
    pairs = zip(task.operators, found.sublattices, strict=True)
    return replace(
        found, sublattices=tuple(1 if op.norm in algebra.ramified and family.rank == 1 else n for op, n in pairs)
    )
