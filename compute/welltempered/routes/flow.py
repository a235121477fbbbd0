"""The cost of the flow over a field. The constants are fitted to runs on two cores."""

import math

from welltempered.estimates import BASE_BYTES, HUGE, Estimate, Sizes, power
from welltempered.family import ComplexKey, Family, Task
from welltempered.rings.table import ring_of

DENSE = 2000  # columns of a core, past which it is not written out
FLAT = 600  # sublattices, past which a formula below the top degree is not flat in rank 4


def _core(entries: float, core: float, characteristic: int) -> Estimate:
    """Each column takes a pass through the triangle, and small primes have twice as many lanes."""
    dense, each = min(core, DENSE), 4e-11 if 0 < characteristic < 2**15 else 1e-10
    return Estimate(each * entries * core + 2e-11 * dense**3, 10 * dense**2)


def _for_values(task: Task, sizes: Sizes, dimension: float, terms: float) -> Estimate:
    """What a module adds for one sign: the entries are blocks, and the heights need more primes."""
    family, shape, points, degree = task.family, sizes.shape, sizes.points, sizes.degree
    values, embeddings = (sizes.values * sizes.roots, 1) if family.characteristic else (sizes.values, sizes.roots)
    if values == 1:
        # A power of the determinant only makes the numbers long.
        return Estimate(_twist_bits(task) * (1e-3 + 1e-8 * dimension**2 * _twist_bits(task)), 0)
    primes = 1 if family.characteristic else 3 + degree * (4 + math.log2(points)) / 25 + _twist_bits(task) / 31
    size = min(shape.cells * points * values, HUGE)
    core = values * (shape.core * (shape.cells * points) ** 0.93 + (points**0.5 / 2 if family.rank > 2 else 1))
    core, entries = min(core, HUGE), size * values * (family.rank - 1) ** 1.5
    solver = _core(entries, core, family.characteristic)
    solving = 3e-3 + 1.5e-8 * entries + 5e-11 * entries * dimension + solver.seconds
    acting = 1e-2 * len(task.operators) + 3e-9 * terms * points * values * min(values, dimension)
    lifting = dimension**2 * primes * (1e-7 + 2e-9 * primes) * len(task.operators)
    polynomials = 7e-12 * dimension**4 * primes * len(task.operators) if not family.characteristic else 0
    held = size * dimension * 4 / 3 + 16 * entries
    memory = 20 * entries + solver.bytes + min(held * primes * embeddings / 3, 3e9) + held
    return Estimate(
        3e-6 * values**2 + embeddings * (primes * (solving + acting) + lifting + polynomials),
        memory + 10 * primes * embeddings * dimension**2 * len(task.operators),
    )


def _for_steps(task: Task, sizes: Sizes, dimension: float, middle: bool) -> Estimate:
    """From rank 4 on over Z, a formula that is too long to flatten holds its steps at every point."""
    family = task.family
    if family.rank < 4 or sizes.shape.dimension is not None or max(task.degrees, default=0) < 2:
        return Estimate(0, 0)
    is_top = min(task.degrees) >= family.rank * (family.rank - 1) // 2
    long = [count for count in sizes.sublattices if middle or (count > FLAT and not is_top)]
    seconds = 0 if middle else 7e-9 * sizes.points * sum(long) * (1 + dimension / 8)
    return Estimate(seconds, 0.07 * sizes.points * sizes.shape.orbits * max(long, default=0))


def _twist_bits(task: Task) -> float:
    """What the power of the determinant adds to the length of an eigenvalue."""
    family = task.family
    twist = abs(family.highest_weight[-1]) if family.highest_weight and not family.characteristic else 0
    return twist * family.rank * max((math.log2(max(each.norm, 1)) for each in task.operators), default=0)


def estimate_complex(key: ComplexKey) -> Estimate:
    ring = ring_of(key.ring)
    level = "1.1" if ring.levels_are_ideals else "1"
    sizes = ring.sizes(Task(Family(key.rank, level, f"{level}.1", ring=key.ring), (), (key.operator,)))
    orbits = sizes.shape.orbits * sizes.sublattices[0]
    flattening = min(2e4 * orbits, 2e8)
    seconds = sizes.shape.retract_seconds + sizes.shape.orbit_seconds * orbits
    return Estimate(seconds, BASE_BYTES + 6e3 * orbits + flattening)


def estimate(task: Task) -> Estimate:
    """The every-time work."""
    family, sizes = task.family, ring_of(task.family.ring).sizes(task)
    shape, points, values, degree, divisors = sizes.shape, sizes.points, sizes.values, sizes.degree, sizes.divisors
    blocks = 2 if family.group == "SL" and family.rank % 2 == 0 else 1
    # The tables of residues outweigh the points in rank 1.
    size = min(max(shape.cells * points, power(family.level_norm, 1) / 10), HUGE)
    solver = _core(size, shape.core * size**0.93, family.characteristic)
    dimension = 1 + (size / 10 if family.rank <= 2 else power(family.level_norm, 1) / 6)
    if family.rank > 2 and not sizes.is_parabolic:
        dimension = 1 + points**0.7 / 10
    # Each further divisor of the level brings Eisenstein classes, also below the top degree.
    if family.rank > 2:
        dimension *= max(divisors / 2, 1) ** 0.7
    dimension = min(dimension * (values if family.rank <= 2 else 1 + degree / 4), HUGE)
    if shape.dimension is not None:
        dimension = min(2 + shape.dimension * size * values + (size * values) ** 0.5 / 10, HUGE)
    copies = 1 if family.characteristic else 3 * sizes.roots
    solving = 5e-3 + 3e-7 * size + 1e-10 * size * dimension + solver.seconds
    terms = 3 * shape.orbits * sum(sizes.sublattices)
    # In the middle degrees, and over a number field, the formulas are long and run step by step at every point.
    lowest_flat = family.rank * (family.rank - 1) // 2 - (family.rank > 3 or divisors <= 2)
    middle = any(1 < degree < lowest_flat for degree in task.degrees)
    moved = min(size, 30 * dimension) if shape.dimension is None and not middle else points
    acting = 1e-3 * len(task.operators) + terms * moved * (4e-9 + 2e-11 * dimension)
    polynomials = 1e-9 * dimension**3 * len(task.operators) * (1 if family.characteristic else 1 + dimension / 100)
    # A basis is held whole for operators and for proofs. Over Z it lives in the top degrees, which have fewer cells.
    lanes = dimension if task.operators or not family.characteristic else 0
    held = size * lanes * (0.6 if shape.dimension is None else 2)
    # Past some size, the vectors of a basis are made a few at a time.
    bases = min(held, 1e8 + 20 * size) if family.characteristic else min(held * copies, 3e9 + held)
    memory = BASE_BYTES + 60 * size * min(copies, 3) + bases + solver.bytes + 60 * dimension**2 * len(task.operators)
    memory += 3e7 * min(shape.retract_seconds, 20)
    if middle or shape.dimension is not None:
        memory += min(points * terms * (8 + dimension) * copies / 100, 5e8)
    more = _for_values(task, sizes, dimension, terms) + _for_steps(task, sizes, dimension, middle)
    seconds = blocks * (copies * (solving + acting + polynomials) + more.seconds)
    return Estimate(shape.retract_seconds + seconds, memory + more.bytes)
