"""Time and memory, guessed from a request alone. They order jobs and refuse absurd ones, and may be off by a few times.

The constants are fitted to runs on two cores. Every figure is a float, so that no input takes long or overflows.
"""

import math
from dataclasses import dataclass, replace
from itertools import combinations

import flint

from welltempered.coefficients.registry import field_of
from welltempered.coefficients.subgroups import block_sizes, log_index
from welltempered.coefficients.user_modules import UserFamily
from welltempered.family import ComplexKey, Family, Operator, Task, ring_kind
from welltempered.rings.algebras import Algebra
from welltempered.rings.field_rings import field_ring
from welltempered.rings.ideals import ideal_labelled
from welltempered.rings.number_fields import NumberField
from welltempered.rings.registry import algebra_of, needs_ideal_classes, scalar_k

HUGE = 1e60
BASE_BYTES = 1.5e8


@dataclass(frozen=True)
class Estimate:
    seconds: float
    bytes: float


@dataclass(frozen=True)
class Shape:
    """What the cost depends on in a ring and a rank."""

    retract_seconds: float
    cells: float  # coordinates of all degrees together, for each point
    core: float  # the dense core has about core * coordinates^0.93 columns
    orbits: float  # of a well-tempered complex, for each sublattice
    dimension: float | None = None  # of the cohomology, for each coordinate; None over Z

    @staticmethod
    def over_z(rank: int) -> "Shape":
        known = {
            1: Shape(0.01, 1, 0, 2),
            2: Shape(0.01, 0.84, 0, 3),
            3: Shape(0.02, 0.37, 0.008, 5),
            4: Shape(0.1, 0.6, 0.002, 25),
            5: Shape(2, 2, 0.002, 700),
            6: Shape(3e3, 300, 0.002, 1e6),
        }
        return known.get(rank) or Shape(
            power(10, (rank - 3) ** 2 / 2), power(10, rank - 1), 0.002, power(10, 2 * rank - 4)
        )

    @staticmethod
    def over_field(field: NumberField, rank: int) -> "Shape":
        """The retract grows like the volume of its quotient, and exponentially with its dimension."""
        real, complex_ = field.signature
        forms = real * rank * (rank + 1) // 2 + complex_ * rank**2
        volume = (rank**2 - 1) / 2 * math.log(abs(field.discriminant)) + math.log(field.regulator)
        cells = max(power(math.e, 5 + volume + 0.78 * forms - 0.5 * complex_ * rank**2.3) / math.e**9.6, 0.3)
        # Only for Hilbert forms is the dimension proportional to the index.
        dimension = 0.16 / power(2, forms) if rank == 2 and not complex_ else 0
        return Shape(
            0.05 + 1e-3 * cells, cells, 0.05 if forms == 4 else 0.006, cells * power(2, 2 + forms / 3), dimension
        )

    @staticmethod
    def over_algebra(algebra: Algebra, rank: int) -> "Shape":
        """As over a field. In many dimensions a few very degenerate vertices cost more than the volume does."""
        forms, is_quaternion = algebra.forms(rank), algebra.is_rational_quaternion
        volume = rank**2 * (math.log(algebra.discriminant) / (1 if is_quaternion else 2) - 0.6 * algebra.order.degree)
        excess = 3.2 * (algebra.has_real_matrices and algebra.degree > 1 and forms > 3) - 0.8 * (forms == 1)
        cells = max(power(math.e, 5 + volume + 0.78 * forms + excess) / math.e**5, 0.05)
        # In rank 1 over Q, the dimension is the mass of the Eichler order, or the genus of the Shimura curve.
        dimension = {1: 1, 3: 1 / 24}.get(forms, 0) if is_quaternion else float(rank == 1 and algebra.is_definite)
        seconds = 0.05 + 1e-3 * cells + (power(4, forms) / 4**11 if forms > 6 else 0)
        return Shape(seconds, cells, 0.05 if forms == 3 else 0.006, (cells + 0.5) * power(2, 1 + forms / 3), dimension)


def power(base: float, exponent: float) -> float:
    """At most HUGE, for numbers of any size."""
    return math.exp(min(min(exponent, 1e9) * math.log(max(base, 1)), math.log(HUGE)))


def _shape(ring: str, rank: int) -> Shape:
    rank = min(rank, 100)
    match ring_kind(ring):
        case "integers":
            return Shape.over_z(rank)
        case "field":
            return Shape.over_field(field_ring(ring).field, rank)
        case "algebra":
            return Shape.over_algebra(algebra_of(ring), rank)


def _points(family: Family) -> float:
    """The index of the subgroup."""
    level, rank = family.level_norm, family.rank
    if (kind := ring_kind(family.ring)) == "algebra":
        algebra = algebra_of(family.ring)
        split = log_index(replace(family, rank=min(rank * algebra.degree, 200)))
        return power(math.e, algebra.centre_degree * split) * (1 + (family.group == "SL" and algebra.has_real_matrices))
    if kind == "field":
        field = field_ring(family.ring).field
        norms = [prime.norm for prime, _ in ideal_labelled(field, family.level).factors]
        classes = power(rank, field.unit_rank) * len(field.order.torsion_units) / 2 if family.group == "SL" else 1
        return classes * power(level, rank - 1) * math.prod((1 - power(q, rank) ** -1) / (1 - 1 / q) for q in norms)
    return power(math.e, log_index(family))


def _values(family: Family) -> tuple[float, float]:
    """The size of the coefficient module, and the degree of the polynomials by which a matrix acts on it."""
    if isinstance(family, UserFamily):
        return family.module.size, math.log2(family.module.size) + 1
    weight = family.highest_weight[: family.rank]
    logarithm = sum(math.log(1 + (a - b) / (j - i)) for (i, a), (j, b) in combinations(enumerate(weight), 2))
    factors = field_ring(family.ring).field.degree if ring_kind(family.ring) == "field" else 1  # one for each embedding
    return power(math.e, factors * logarithm), factors * sum(w - weight[-1] for w in weight)


def _for_values(task: Task, shape: Shape, points: float, dimension: float, terms: float) -> Estimate:
    """What a module adds for one sign: the entries are blocks, and the heights need more primes."""
    family, (values, degree) = task.family, _values(task.family)
    if family.characteristic and ring_kind(family.ring) != "field" and family.level_norm <= 10**9:
        values *= _order_modulo(family.characteristic, field_of(family).order)
    if values == 1:
        # A power of the determinant only makes the numbers long.
        return Estimate(_twist_bits(task) * (1e-3 + 1e-8 * dimension**2 * _twist_bits(task)), 0)
    primes = 1 if family.characteristic else 3 + degree * (4 + math.log2(points)) / 25 + _twist_bits(task) / 31
    size = min(shape.cells * points * values, HUGE)
    core = values * (shape.core * (shape.cells * points) ** 0.93 + (points**0.5 / 2 if family.rank > 2 else 1))
    core, entries = min(core, HUGE), size * values * (family.rank - 1) ** 1.5
    solving = 3e-3 + 3e-8 * entries + 2e-10 * entries * (core + dimension) + 2e-11 * core**3
    acting = 1e-2 * len(task.operators) + 1e-8 * terms * points * values * min(values, dimension)
    lifting = dimension**2 * primes * (1e-7 + 2e-9 * primes) * len(task.operators)
    polynomials = 3e-11 * dimension**4 * primes * len(task.operators) if not family.characteristic else 0
    embeddings = _field_degree(family)
    held = size * dimension * 4 / 3 + 16 * entries
    memory = 70 * entries + 10 * core**2 + min(held * primes * embeddings, 3e9) + held
    return Estimate(
        3e-6 * values**2 + embeddings * (primes * (solving + acting) + lifting + polynomials),
        memory + 10 * primes * embeddings * dimension**2 * len(task.operators),
    )


def _order_modulo(p: int, order: int) -> int:
    """The degree of the field that holds the roots of unity of this order, or 10^4 if it is more."""
    tame = order // math.gcd(order, p ** order.bit_length())
    return next((f for f in range(1, 10**4) if pow(p, f, tame) == 1 % tame), 10**4)


def _twist_bits(task: Task) -> float:
    """What the power of the determinant adds to the length of an eigenvalue."""
    family = task.family
    twist = abs(family.highest_weight[-1]) if family.highest_weight and not family.characteristic else 0
    return twist * family.rank * max((math.log2(max(each.norm, 1)) for each in task.operators), default=0)


def _field_degree(family: Family) -> int:
    """The number of embeddings of Q(eta) that are computed."""
    if family.characteristic or family.level_norm > 10**9:
        return 1
    # Its order would take a table of all the residues.
    if ring_kind(family.ring) == "field" and family.level_norm > 10**6:
        return 1 if family.character.endswith(".1") else family.level_norm // 4
    return int(flint.fmpz(field_of(family).order).euler_phi())


def _sublattices(operator: Operator, ring: str, rank: int) -> float:
    centre, rank = algebra_of(ring).centre_degree if ring_kind(ring) == "algebra" else 1, scalar_k(ring, rank)
    if operator.kind == "matrix":
        norms = [Operator(divisor, 0).norm for divisor in operator.prime.split(",")]
        return 2 * power(math.e, sum(math.log(b / a) for a, b in combinations(norms, 2)))
    k = min(max(operator.k, 1), rank)
    count = centre * power(operator.norm, k * (rank - k) / centre) * (1 + 2 / min(operator.norm, 100))
    return count if operator.kind != "diamond" else 1


@dataclass(frozen=True)
class Sizes:
    """What another route needs to know of a task."""

    shape: Shape
    points: float
    values: float  # the rank of the coefficients at a point, over Z or F_p
    bits: float  # of the entries of a matrix on them
    sublattices: tuple[float, ...]  # of each operator


def sizes_of(task: Task) -> Sizes:
    family, (values, degree) = task.family, _values(task.family)
    counts = tuple(_sublattices(operator, family.ring, family.rank) for operator in task.operators)
    values, bits = power(values * _field_degree(family), 1), 0 if family.characteristic else 2 * degree
    return Sizes(_shape(family.ring, family.rank), power(_points(family), 1), values, bits, counts)


def estimate_complex(key: ComplexKey) -> Estimate:
    shape = _shape(key.ring, key.rank)
    orbits = shape.orbits * _sublattices(key.operator, key.ring, key.rank)
    return Estimate(shape.retract_seconds + 1e-3 * orbits, BASE_BYTES + 3e4 * orbits)


def estimate(task: Task) -> Estimate:
    """The every-time work."""
    family = task.family
    shape, points = _shape(family.ring, family.rank), _points(family)
    blocks = 2 if family.group == "SL" and family.rank % 2 == 0 else 1
    # The tables of residues outweigh the points in rank 1.
    size = min(max(shape.cells * points, power(family.level_norm, 1) / 10), HUGE)
    core = shape.core * size**0.93
    dimension = 1 + (size / 10 if family.rank <= 2 else power(family.level_norm, 1) / 6)
    if family.rank > 2 and family.ring == "Z" and block_sizes(family) is None:
        dimension = 1 + points**0.7 / 10
    # Each further divisor of the level brings Eisenstein classes, also below the top degree.
    divisors = int(flint.fmpz(family.level_norm).divisor_sigma(0)) if family.level_norm < 10**12 else 2
    if family.rank > 2:
        dimension *= max(divisors / 2, 1) ** 0.7
    values, degree = _values(family)
    dimension = min(dimension * (values if family.rank <= 2 else 1 + degree / 4), HUGE)
    if shape.dimension is not None:
        dimension = min(2 + shape.dimension * size * values + (size * values) ** 0.5 / 10, HUGE)
    copies = 1 if family.characteristic else 3 * _field_degree(family)
    solving = 5e-3 + 5e-7 * size + 2e-10 * size * (core + dimension) + 2e-11 * core**3
    sublattices = sum(_sublattices(operator, family.ring, family.rank) for operator in task.operators)
    terms = 3 * shape.orbits * sublattices
    # In the middle degrees, and over a number field, the formulas are long and run step by step at every point.
    lowest_flat = family.rank * (family.rank - 1) // 2 - (family.rank > 3 or divisors <= 2)
    middle = any(1 < degree < lowest_flat for degree in task.degrees)
    moved = min(size, 30 * dimension) if shape.dimension is None and not middle else points
    acting = 1e-3 * len(task.operators) + terms * moved * (1e-8 + 1e-10 * dimension)
    polynomials = 1e-9 * dimension**3 * len(task.operators) * (1 if family.characteristic else 1 + dimension / 100)
    # A basis is held whole for operators and for proofs. Over Z it lives in the top degrees, which have fewer cells.
    lanes = dimension if task.operators or not family.characteristic else 0
    held = size * (300 + lanes * (0.6 if shape.dimension is None else 2))
    memory = BASE_BYTES + held + min(held * (copies - 1), 3e9) + 10 * core**2 + 60 * dimension**2 * len(task.operators)
    if middle or shape.dimension is not None:
        memory += min(points * terms * (8 + dimension) * copies / 4, 1.5e9)
    more = _for_values(task, shape, points, dimension, terms)
    seconds = blocks * (copies * (solving + acting + polynomials) + more.seconds)
    if needs_ideal_classes(family.ring, family.rank):
        seconds += 1e-3 * shape.cells * (4 + sublattices)
    return Estimate(shape.retract_seconds + seconds, memory + more.bytes)
