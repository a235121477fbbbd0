"""The congruence subgroups over Z, by their names in a `Family`: their index and their operators."""

import math
from functools import lru_cache

import numpy as np

from welltempered.arithmetic.arrays import determinants
from welltempered.arithmetic.numbers import prime_factors
from welltempered.family import Family, Operator
from welltempered.rings.integers.matrix_groups import MatrixGroup, generated_units
from welltempered.rings.subgroups import block_sizes, log_index_at


@lru_cache(4)
def _group(subgroup: str, level: int) -> MatrixGroup:
    texts = subgroup.removeprefix("gens(").removesuffix(")").split("/")
    return MatrixGroup(np.array([[list(map(int, row.split(","))) for row in text.split(";")] for text in texts]), level)


def generated_group(family: Family) -> MatrixGroup | None:
    """The family's subgroup of GL_n(Z/N), or None unless generators give it."""
    return _group(family.subgroup, family.level_norm) if family.subgroup.startswith("gens(") else None


@lru_cache(4)
def determinant_group(group: MatrixGroup) -> set[int]:
    """The determinants of the group's elements."""
    return generated_units(determinants(group.generators).tolist(), group.level)


def contains_minus_one(family: Family) -> bool:
    """Whether the matrix -1 lies in the family's group."""
    if family.group == "SL" and family.rank % 2:
        return False
    if group := generated_group(family):
        return bool(group.contains(-np.eye(family.rank, dtype=np.int64)[None])[0])
    return block_sizes(family) is not None or family.level_norm <= 2


def why_undefined(family: Family, operator: Operator) -> str:
    """Empty where the operator is defined for the subgroup."""
    level, rank = family.level_norm, family.rank
    if operator.kind == "matrix":
        determinant = math.prod(map(int, operator.prime.split(",")))
    else:
        determinant = int(operator.prime) ** {"diamond": rank, "Tm": 1}.get(operator.kind, operator.k)
    start = f"{operator.label} is not defined for the subgroup {family.subgroup[:60]} of level {level}"
    if math.gcd(determinant, level) > 1:
        known = block_sizes(family) or (family.subgroup == "gamma1" and rank > 1)
        return "" if known else f"{start}: give an operator prime to the level, or gamma0, gamma1 or a parabolic type"
    group = generated_group(family)
    signs = (1, -1) if family.group == "GL" else (1,)
    if group is None or any(sign * determinant % level in determinant_group(group) for sign in signs):
        return ""
    return f"{start}: no element has the determinant {determinant % level} mod {level}; add a generator that does"


def log_index(family: Family) -> float:
    """The logarithm of the number of points. Only for generators does it take any work."""
    level, group = family.level_norm, generated_group(family)
    logarithm = log_index_at(family, level, prime_factors(level) if level < 10**18 else [])
    if group is not None:
        units = determinant_group(group)
        logarithm -= math.log(group.order // len(units)) - math.log(1 if -1 % level in units else 2)
    return logarithm
