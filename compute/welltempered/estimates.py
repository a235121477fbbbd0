"""Time and memory, guessed from a request alone. They order jobs and refuse absurd ones, and may be off by a few times.

The ring says how large a task is, and the route how dear, by the constants in `rates`. Every figure is a float, so
that no input takes long or overflows.
"""

import math
from dataclasses import dataclass

from welltempered.rates import Walk

HUGE = 1e60


def power(base: float, exponent: float) -> float:
    """The power of a base of any size, kept between 1 and HUGE."""
    return math.exp(min(min(exponent, 1e9) * math.log(max(base, 1)), math.log(HUGE)))


def exponential(logarithm: float) -> float:
    """The number with this logarithm, or HUGE if that is less."""
    return math.exp(min(logarithm, math.log(HUGE)))


@dataclass(frozen=True)
class Estimate:
    """The time and the memory that some work is expected to take."""

    seconds: float
    bytes: float

    def __add__(self, other: "Estimate") -> "Estimate":
        return Estimate(self.seconds + other.seconds, self.bytes + other.bytes)


@dataclass(frozen=True)
class Shape:
    """What the cost depends on in a ring and a rank."""

    retract_seconds: float
    cells: float  # coordinates of all degrees together, for each point
    core: float  # the core has about core * coordinates^Core.GROWTH columns
    orbits: float  # of a well-tempered complex, for each sublattice
    dimension: float | None = None  # of the cohomology, for each coordinate; None over Z
    orbit_seconds: float = Walk.ORBIT_SECONDS  # of the walk


@dataclass(frozen=True)
class Sizes:
    """How large a task is."""

    shape: Shape
    points: float  # the index of the subgroup
    values: float  # the rank of the module
    degree: float  # of the polynomials by which a matrix acts on the module
    roots: int  # the degree of the field of the nebentype, over Q or F_p
    divisors: int  # of the level's norm
    sublattices: tuple[float, ...]  # of each operator
    is_parabolic: bool = True  # whether the subgroup is block triangular
