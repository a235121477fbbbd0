"""What the sizes of a task have in common, over any ring."""

import math
from collections import Counter
from itertools import combinations

import flint

from welltempered.arithmetic.labels import Level
from welltempered.arithmetic.numbers import prime_to, totient
from welltempered.coefficients.irreducibles import restricted_factors
from welltempered.coefficients.user_modules import own_module
from welltempered.errors import TooLargeError
from welltempered.estimates import Shape, Sizes, power
from welltempered.family import Family, Operator, Task

MOST_MODULUS = 10**9  # past this, the order of a character is not looked for


def check_index(points: float, level: int) -> None:
    """Points and residues are numbered in 31 bits."""
    if max(points, 2 * level) >= 2**31:
        raise TooLargeError("the subgroup is too small: its index must be below 2^31, and its level below 2^30")


def _values(family: Family, factors: int) -> tuple[float, float]:
    if module := own_module(family):
        return module.size, math.log2(module.size) + 1
    if family.irreducible:
        # The dual Weyl modules of its restricted factors bound it.
        shapes = restricted_factors(family.weights[0], family.characteristic)
        bounds = [_values(Family(family.rank, highest_weight=shape), factors) for shape in shapes]
        return math.prod(size for size, _ in bounds), sum(degree for _, degree in bounds)
    weights = family.weights
    pairs = (pair for weight in weights for pair in combinations(enumerate(weight), 2))
    logarithm, share = sum(math.log(1 + (a - b) / (j - i)) for (i, a), (j, b) in pairs), factors / len(weights)
    orders = math.factorial(len(weights)) / math.prod(map(math.factorial, Counter(weights).values()))
    least = min(family.highest_weight, default=0)
    return orders * power(math.e, share * logarithm), share * sum(w - least for w in family.highest_weight)


def _roots(order: int, p: int) -> int:
    if not p:
        return totient(order)
    tame = prime_to(order, p)
    return next((f for f in range(1, 10**4) if pow(p, f, tame) == 1 % tame), 10**4)


def _sublattices(operator: Operator, top: int, centre: int) -> float:
    if operator.kind == "matrix":
        norms = [abs(Level(divisor).norm) for divisor in operator.prime.split(",")]
        return 2 * power(math.e, sum(math.log(b / a) for a, b in combinations(norms, 2)))
    k = min(max(operator.k, 1), top)
    count = centre * power(operator.norm, k * (top - k) / centre) * (1 + 2 / min(operator.norm, 100))
    return count if operator.kind != "diamond" else 1


def task_sizes(
    task: Task, shape: Shape, points: float, order: int, factors: int = 1, top: int = 0, centre: int = 1
) -> Sizes:
    """`order` is the nebentype's. The module is a tensor product of so many `factors`, and `top` is the largest k."""
    family = task.family
    divisors = int(flint.fmpz(family.level_norm).divisor_sigma(0)) if family.level_norm < 10**12 else 2
    counts = tuple(_sublattices(operator, top or family.rank, centre) for operator in task.operators)
    return Sizes(shape, points, *_values(family, factors), _roots(order, family.characteristic), divisors, counts)
