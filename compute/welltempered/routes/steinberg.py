"""What the Steinberg homology is offered for, and what it costs. Its operators are made anew in each process."""

import math

from welltempered.errors import RequestError
from welltempered.estimates import Estimate, Sizes, power
from welltempered.family import Task
from welltempered.rates import Resolution, Steinberg
from welltempered.rings.table import ring_of

RANKS = (2, 3, 4)


def degrees_of(rank: int) -> tuple[int, int]:
    """The degrees of the cohomology in whose places H_1 and H_0 stand."""
    vcd = ring_of("Z").vcd(rank)
    return vcd - 1, vcd


def check(task: Task) -> None:
    """Refuses a ring, rank, ring of coefficients or degree for which the Steinberg homology is not offered."""
    family = task.family
    if not family.is_over_z or family.rank not in RANKS:
        raise RequestError("--steinberg is for the ranks 2, 3 and 4 over the ring Z: give one of those, or drop it")
    if family.is_fast:
        raise RequestError("--steinberg and --fast agree wherever --fast finds torsion: give only one")
    if not family.is_integral and not family.characteristic:
        raise RequestError(
            "over Q the Steinberg homology is the cohomology: add --over Z or a prime field such as --over F5, "
            "or drop --steinberg"
        )
    first, second = degrees_of(family.rank)
    if others := [degree for degree in task.degrees if degree not in (first, second)]:
        raise RequestError(
            f"--steinberg gives H_1 and H_0, which in rank {family.rank} have the degrees {first} and {second}: "
            f"give one of those, or drop --steinberg for the degree {others[0]}"
        )


def _letters(task: Task, sizes: Sizes) -> list[float]:
    """About how many letters each operator has on H_1 in rank 4."""
    return [
        Steinberg.LATTICE_LETTERS * count * power(math.log2(max(operator.norm, 1)), Steinberg.NORM_GROWTH)
        for operator, count in zip(task.operators, sizes.sublattices, strict=True)
    ]


def estimate(task: Task) -> Estimate:
    """The cost of a task for the Steinberg homology, with the words of its operators."""
    family, sizes = task.family, ring_of(task.family.ring).sizes(task)
    values, points = power(sizes.values * sizes.roots, 1), power(sizes.points, 1) * (2 if family.group == "SL" else 1)
    scale = float(Steinberg.RANK_BASE) ** (min(family.rank, max(RANKS)) - max(RANKS))
    is_low = degrees_of(family.rank)[0] not in task.degrees
    # With a weight each entry is a block.
    size = power(points * values**2, 1) * scale * (Steinberg.LOW_SHARE if is_low else 1)
    solving = Steinberg.COORDINATE_SECONDS * size * power(size / Steinberg.SPARSE_COORDINATES, Steinberg.FILL_GROWTH)
    has_core = family.is_integral and values > 1
    core = power(Resolution.INTEGER_CORE_SHARE * points * values, 1) if has_core else 1

    letters = sum(_letters(task, sizes)) * scale * (Steinberg.LOW_LETTER_SHARE if is_low else 1)
    factor = Steinberg.INTEGER_FACTOR if family.is_integral and task.operators else 1
    acting = factor * size * (Steinberg.MOVE_SECONDS * letters + Steinberg.OPERATOR_SECONDS * len(task.operators))
    seconds = solving + Resolution.CORE_SECONDS * core**3 + Steinberg.LETTER_SECONDS * letters + acting
    memory = factor * Steinberg.COORDINATE_BYTES * size + Resolution.CORE_BYTES * core**2
    return Estimate(seconds, Steinberg.START_BYTES + memory + Steinberg.LETTER_BYTES * letters)
