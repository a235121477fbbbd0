"""The cost of the flow over a field, stage by stage. The rates are in `welltempered.rates`."""

import math
from dataclasses import dataclass
from functools import cached_property

from welltempered.estimates import HUGE, Estimate, Sizes, power
from welltempered.family import ComplexKey, Family, Task
from welltempered.rates import PROCESS_BYTES, Core, Dimension, Flow, Module, Steps, Walk
from welltempered.rings.table import ring_of

_SMALL_PRIMES = 2**15
_PRIME_BITS = 31


def sign_count(family: Family) -> int:
    """The number of blocks in which a space is computed: in even rank, SL_n has one for each sign."""
    return 2 if family.group == "SL" and family.rank % 2 == 0 else 1


def _core(entries: float, columns: float, characteristic: int) -> Estimate:
    """Each column takes a pass through the triangle of peeled equations."""
    dense = min(columns, Core.MOST_DENSE)
    each = Core.SMALL_PRIME_PASS_SECONDS if 0 < characteristic < _SMALL_PRIMES else Core.PASS_SECONDS
    return Estimate(each * entries * columns + Core.ELIMINATION_SECONDS * dense**3, Core.DENSE_BYTES * dense**2)


def _dimension(family: Family, sizes: Sizes, coordinates: float) -> float:
    """About the dimension of the cohomology, in all degrees together."""
    if sizes.shape.dimension is not None:
        total = coordinates * sizes.values
        return min(2 + sizes.shape.dimension * total + Dimension.PER_ROOT * total**0.5, HUGE)
    if family.rank <= 2:
        return min((1 + Dimension.PER_COORDINATE * coordinates) * sizes.values, HUGE)
    if sizes.is_parabolic:
        dimension = 1 + Dimension.PER_LEVEL * power(family.level_norm, 1)
    else:
        dimension = 1 + Dimension.PER_INDEX * sizes.points**Dimension.INDEX_GROWTH
    # Each further divisor of the level brings Eisenstein classes, also below the top degree.
    dimension *= max(sizes.divisors / 2, 1) ** Dimension.DIVISOR_GROWTH
    return float(min(dimension * (1 + Dimension.PER_DEGREE * sizes.degree), HUGE))


def _has_middle_degree(task: Task, sizes: Sizes) -> bool:
    """Whether it asks for a degree whose formulas are too long to flatten."""
    rank = task.family.rank
    lowest_flat = rank * (rank - 1) // 2
    if rank > 3 or sizes.divisors <= 2:
        lowest_flat -= 1
    return any(1 < degree < lowest_flat for degree in task.degrees)


@dataclass
class _Work:
    """The sizes that the stages of one task share, and the cost of each stage for one sign."""

    task: Task
    sizes: Sizes

    def __post_init__(self) -> None:
        task, sizes, shape = self.task, self.sizes, self.sizes.shape
        self.p, self.operators = task.family.characteristic, len(task.operators)
        # The tables of residues outweigh the points in rank 1.
        residues = Flow.COORDINATES_PER_RESIDUE * power(task.family.level_norm, 1)
        self.coordinates = min(max(shape.cells * sizes.points, residues), HUGE)
        self.dimension = _dimension(task.family, sizes, self.coordinates)
        self.terms = Flow.TERMS_PER_ORBIT * shape.orbits * sum(sizes.sublattices)
        self.reductions = 1 if self.p else Flow.PRIMES * sizes.roots
        self.core = _core(self.coordinates, shape.core * self.coordinates**Core.GROWTH, self.p)
        self.is_over_integers = shape.dimension is None
        self.has_middle_degree = _has_middle_degree(task, sizes)
        self.is_flat = self.is_over_integers and not self.has_middle_degree

    def seconds_of_reduction(self) -> float:
        """To solve, apply the operators and find their polynomials, modulo one prime under one embedding."""
        size, dimension = self.coordinates, self.dimension
        solving = Flow.START_SECONDS + size * (Flow.COORDINATE_SECONDS + Flow.BASIS_SECONDS * dimension)
        moved = min(size, Flow.POINTS_PER_CLASS * dimension) if self.is_flat else self.sizes.points
        acting = self.terms * moved * (Flow.MOVE_SECONDS + Flow.PAIRING_SECONDS * dimension)
        primes = 1 if self.p else 1 + dimension / Flow.CHARPOLY_CLASSES_PER_PRIME
        each_operator = Flow.OPERATOR_SECONDS + Flow.CHARPOLY_SECONDS * dimension**3 * primes
        return solving + self.core.seconds + acting + each_operator * self.operators

    def _bytes_of_bases(self) -> float:
        """A basis is held whole for operators and for proofs. Past some size it is made a few vectors at a time."""
        if self.p and not self.operators:
            return 0
        size = self.coordinates
        held = size * self.dimension * (Flow.TOP_BASIS_BYTES if self.is_over_integers else Flow.BASIS_BYTES)
        if self.p:
            return min(held, Flow.PIECEWISE_BYTES + Flow.PIECEWISE_COORDINATE_BYTES * size)
        return min(held * self.reductions, Flow.MOST_HELD_BYTES + held)

    def bytes(self) -> float:
        """The memory, with a nebentype alone."""
        retract = min(Walk.RETRACT_BYTES * self.sizes.shape.retract_seconds, Walk.MOST_RETRACT_BYTES)
        systems = Flow.COORDINATE_BYTES * self.coordinates * min(self.reductions, Flow.PRIMES) + self.core.bytes
        matrices = Flow.MATRIX_BYTES * self.dimension**2 * self.operators
        total = PROCESS_BYTES + retract + systems + self._bytes_of_bases() + matrices
        if self.is_flat:
            return total
        entries = self.sizes.points * self.terms * (Steps.CLASSES_PER_MOVE + self.dimension) * self.reductions
        return total + min(Steps.TERM_BYTES * entries, Steps.MOST_TERM_BYTES)

    def steps(self) -> Estimate:
        """From rank 4 on over Z, a formula that is too long to flatten holds its steps at every point."""
        rank, degrees, sizes = self.task.family.rank, self.task.degrees, self.sizes
        if rank < 4 or not self.is_over_integers or max(degrees, default=0) < 2:
            return Estimate(0, 0)
        each_sublattice = Steps.ORBIT_BYTES * sizes.points * sizes.shape.orbits
        if self.has_middle_degree:  # then its time is counted already
            return Estimate(0, each_sublattice * max(sizes.sublattices, default=0))
        is_top = min(degrees) >= rank * (rank - 1) // 2
        long = [] if is_top else [count for count in sizes.sublattices if count > Steps.MOST_FLAT]
        seconds = Steps.MOVE_SECONDS * sizes.points * sum(long) * (1 + self.dimension / Steps.CLASSES_PER_MOVE)
        return Estimate(seconds, each_sublattice * max(long, default=0))

    @cached_property
    def _twist_bits(self) -> float:
        """What the power of the determinant adds to the length of an eigenvalue."""
        family = self.task.family
        if self.p or not family.highest_weight:
            return 0
        longest = max((math.log2(max(each.norm, 1)) for each in self.task.operators), default=0)
        return abs(family.highest_weight[-1]) * family.rank * longest

    def _primes_for_module(self) -> float:
        if self.p:
            return 1
        bits = self.sizes.degree * (Module.HEIGHT_BITS + math.log2(self.sizes.points))
        return Flow.PRIMES + bits / Module.BITS_PER_PRIME + self._twist_bits / _PRIME_BITS

    def module(self) -> Estimate:
        """What a module adds: the entries are blocks, and the heights need more primes."""
        sizes, rank, dimension = self.sizes, self.task.family.rank, self.dimension
        values, embeddings = (sizes.values * sizes.roots, 1) if self.p else (sizes.values, sizes.roots)
        if values == 1:
            bits = self._twist_bits  # a power of the determinant only makes the numbers long
            return Estimate(bits * (Module.TWIST_SECONDS + Module.LONG_TWIST_SECONDS * dimension**2 * bits), 0)
        primes, cells = self._primes_for_module(), sizes.shape.cells * sizes.points
        size = min(cells * values, HUGE)
        entries = size * values * (rank - 1) ** Module.FILL_GROWTH
        columns = sizes.shape.core * cells**Core.GROWTH + (sizes.points**0.5 / 2 if rank > 2 else 1)
        core = _core(entries, min(values * columns, HUGE), self.p)

        solving = Module.START_SECONDS + entries * (Module.ENTRY_SECONDS + Module.BASIS_SECONDS * dimension)
        acting = Module.MOVE_SECONDS * self.terms * sizes.points * values * min(values, dimension)
        lifting = dimension**2 * (Module.LIFT_SECONDS + Module.LONG_LIFT_SECONDS * primes)
        polynomial = 0 if self.p else Module.CHARPOLY_SECONDS * dimension**4
        each_prime = solving + core.seconds + acting + self.operators * (Module.OPERATOR_SECONDS + lifting + polynomial)

        held = Module.BASIS_BYTES * size * dimension + Module.SOLVED_ENTRY_BYTES * entries
        further = min(Module.HELD_SHARE * held * primes * embeddings, Flow.MOST_HELD_BYTES)
        matrices = Module.RESIDUE_BYTES * primes * embeddings * dimension**2 * self.operators
        return Estimate(
            Module.BUILDING_SECONDS * values**2 + embeddings * primes * each_prime,
            Module.ENTRY_BYTES * entries + core.bytes + held + further + matrices,
        )


def estimate_complex(key: ComplexKey) -> Estimate:
    """The cost of building one well-tempered complex, with its retract and its formulas."""
    ring = ring_of(key.ring)
    level = "1.1" if ring.levels_are_ideals else "1"
    sizes = ring.sizes(Task(Family(key.rank, level, f"{level}.1", ring=key.ring), (), (key.operator,)))
    orbits = sizes.shape.orbits * sizes.sublattices[0]
    flattening = min(Walk.FLATTENING_BYTES * orbits, Walk.MOST_FLATTENING_BYTES)
    seconds = sizes.shape.retract_seconds + sizes.shape.orbit_seconds * orbits
    return Estimate(seconds, PROCESS_BYTES + Walk.ORBIT_BYTES * orbits + flattening)


def estimate(task: Task) -> Estimate:
    """The cost of a task whose complexes are in the cache."""
    work = _Work(task, ring_of(task.family.ring).sizes(task))
    more = work.module() + work.steps()
    seconds = sign_count(task.family) * (work.reductions * work.seconds_of_reduction() + more.seconds)
    return Estimate(work.sizes.shape.retract_seconds + seconds, work.bytes() + more.bytes)
