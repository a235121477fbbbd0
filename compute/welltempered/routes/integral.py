"""What the integers and the stabilisers' primes add to an estimate. The resolution and its operators count as work."""

from dataclasses import replace

from welltempered.estimates import Estimate, Sizes, power
from welltempered.family import Family, Task
from welltempered.rates import Core, Invariant, Resolution
from welltempered.rings.table import ring_of
from welltempered.routes import flow


def _vcd(family: Family) -> int:
    return ring_of(family.ring).vcd(family.rank)


def _degree_growth(family: Family, dimension: int) -> float:
    """The power of the degree like which the boundaries grow."""
    growth = Resolution.DEGREE_GROWTH * dimension
    if not family.is_over_z:
        return growth + Resolution.GENERAL_GROWTH
    if family.group == "SL":
        return 0 if family.rank <= 2 else growth + Resolution.SPECIAL_GROWTH
    return 0 if family.rank <= 1 else growth + Resolution.GENERAL_GROWTH


def _letters(family: Family, dimension: int, cells: float, degree: int) -> float:
    """About how many the boundaries of one degree have, for a retract of this dimension."""
    growth = _degree_growth(family, dimension)
    at_three = Resolution.LETTERS * power(dimension, Resolution.DIMENSION_GROWTH)
    if not family.is_over_z:
        at_three *= max(cells / 3, 1)
    factor = power(degree / 3, growth) if degree > 3 else (degree / 3) ** growth
    return Resolution.LEAST_LETTERS + power(at_three * factor, 1)


def _word_letters(task: Task, sizes: Sizes, dimension: int, top: int) -> float:
    """About how many letters the operators have, up to the degree `top`."""
    is_steep = task.family.is_over_z and dimension > 1
    growth = Resolution.INTEGER_NORM_GROWTH if is_steep else Resolution.NORM_GROWTH
    pairs = zip(task.operators, sizes.sublattices, strict=True)
    cosets = sum(count * power(each.norm // 2, growth) for each, count in pairs if count > 2)
    each_letter = Resolution.WORD_LETTERS * power(Resolution.WORD_BASE, dimension if top > 1 else 4)
    return power(_letters(task.family, dimension, sizes.shape.cells, top) * cosets * each_letter, 1)


def _large_stabiliser_seconds(family: Family, last_degree: int) -> float:
    """GL_4(Z) and SL_5(Z) are the first to have a stabiliser of order above 1000."""
    least_rank = 5 if family.group == "SL" else 4
    if not family.is_over_z or family.rank < least_rank or last_degree < 4:
        return 0
    return Resolution.LARGE_STABILISER_SECONDS * power(Resolution.LARGE_STABILISER_BASE, last_degree - 4)


def _resolved(task: Task, sizes: Sizes) -> Estimate:
    family, top = task.family, min(max(task.degrees, default=0), 10**15)
    dimension = min(_vcd(family), 1000)
    needs_next = family.characteristic or (task.operators and top <= dimension)
    last_degree = top + 1 if needs_next else top
    letters = _letters(family, dimension, sizes.shape.cells, last_degree)
    words = _word_letters(task, sizes, dimension, top)
    effort = power(top / 4, 2) if letters > Resolution.FEW_LETTERS else 1
    once = Resolution.DEGREE_SECONDS * top + Resolution.LETTER_SECONDS * (letters * effort + 2 * words)
    once += _large_stabiliser_seconds(family, last_degree)

    bits = 0 if family.characteristic else 2 * sizes.degree
    length = 1 + bits / Resolution.DOUBLING_BITS
    entries = power(letters * sizes.points * sizes.values**2, 1)
    fill = power(entries / Resolution.SPARSE_ENTRIES, Resolution.FILL_GROWTH)
    solving = Resolution.ENTRY_SECONDS * entries * fill * (1 + top / (2 + 2 * dimension))
    acting = Resolution.MOVE_SECONDS * words * sizes.points * sizes.values**2 * length
    # With a weight few entries are units, and over a number field hardly any.
    share = Resolution.INTEGER_CORE_SHARE if family.is_over_z else Resolution.CORE_SHARE
    core = power(share * sizes.points * sizes.values, 1) if bits else 1
    dense = Resolution.CORE_SECONDS * core**3 * length

    memory = Resolution.LETTER_BYTES * letters + Resolution.WORD_BYTES * words + Resolution.CORE_BYTES * core**2
    memory += (Resolution.ENTRY_BYTES + Resolution.BIT_BYTES * bits) * entries
    return Estimate(once + solving + acting + dense, memory)


def _invariant(task: Task, sizes: Sizes) -> Estimate:
    size, width = power(sizes.shape.cells * sizes.points, 1), power(_vcd(task.family) / 3, 1)
    core = sizes.shape.core * size**Core.GROWTH
    sparse = Invariant.SPARSE_SECONDS * size**Invariant.SIZE_GROWTH * power(width, Invariant.WIDTH_GROWTH)
    dense = Invariant.CORE_SECONDS * core**3 * (2 if task.operators else 1)
    memory = Invariant.COORDINATE_BYTES * size * power(width, 3) + Invariant.CORE_BYTES * core**2
    return Estimate(sparse + dense, memory)


def may_divide_a_stabiliser(family: Family) -> bool:
    """Whether the characteristic can divide the order of a stabiliser, decided without the retract."""
    n = family.rank
    if not family.characteristic:
        return False
    return family.characteristic <= (n if family.is_over_z else max(2 * n, _vcd(family) + n)) + 1


def estimate(task: Task) -> Estimate:
    """The cost of a task over Z, or at a prime that divides a stabiliser, with its resolutions."""
    family, sizes = task.family, ring_of(task.family.ring).sizes(task)
    # A nebentype's ring is written out over Z.
    values = power(sizes.values * (1 if family.characteristic else sizes.roots), 1)
    sizes = replace(sizes, points=power(sizes.points, 1), values=values)
    return flow.estimate(task) + (_invariant if family.is_fast and values == 1 else _resolved)(task, sizes)
