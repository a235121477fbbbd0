"""The points of each congruence subgroup over Z."""

import math
from itertools import accumulate

from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.coefficients.points import Points, ProjectivePoints
from welltempered.errors import RequestError
from welltempered.family import Family
from welltempered.rings.integers.cosets import (
    CosetPoints,
    FlagPoints,
    MatrixPoints,
    VectorPoints,
    check_flags,
    check_matrices,
)
from welltempered.rings.integers.subgroups import (
    determinant_group,
    generated_group,
    log_index,
)
from welltempered.rings.sizes import check_index
from welltempered.rings.subgroups import block_sizes, takes_nebentype


def check_size(family: Family) -> None:
    """Refuses a family whose cosets are too many to number."""
    level, rank, blocks = family.level_norm, family.rank, block_sizes(family)
    if blocks and blocks not in ((1,), (rank - 1, 1)):
        check_flags(rank, list(accumulate(blocks[:0:-1])), level)
    elif not blocks and (family.subgroup != "gamma1" or rank == 1):
        check_matrices(rank, level)
    check_index(math.exp(min(log_index(family), 100)), level)


def points_of(family: Family) -> list[Points]:
    """Sets of points for GL_n(Z) whose cohomologies add up to the subgroup's. A second one is odd under det."""
    level, rank, blocks = family.level_norm, family.rank, block_sizes(family)
    character, both = DirichletCharacter.from_label(family.character), family.group == "SL"
    if character.order > 1 and not takes_nebentype(family):
        raise RequestError(f"the subgroup {family.subgroup} has no nebentype: give the trivial character")
    points: CosetPoints
    if blocks in ((1,), (rank - 1, 1)):
        return [ProjectivePoints(rank, character, s) for s in range(1 + both)]
    if blocks:
        points = FlagPoints(rank, list(accumulate(blocks[:0:-1])), character)
    elif family.subgroup == "gamma1" and rank > 1:
        points = VectorPoints(rank, level)
    elif family.subgroup in ("principal", "gamma1"):
        points, both = MatrixPoints(rank, level), both or level > 2
    elif group := generated_group(family):
        # Without an element of determinant -1 the subgroup lies in SL_n, and its points already hold both signs.
        points, both = MatrixPoints(rank, level, group), both and -1 % level in determinant_group(group)
    else:
        raise RequestError(f"the subgroup {family.subgroup} is not known: give gamma0, gamma1, principal or iwahori")
    return [points.with_sign(s) for s in range(1 + both)]
