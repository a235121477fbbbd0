"""Which families have cusp forms that we can find, as far as that is known without computing."""

from functools import lru_cache
from math import inf

from welltempered.arithmetic.labels import Character
from welltempered.arithmetic.pari import pari
from welltempered.errors import RequestError
from welltempered.family import Family
from welltempered.newforms.weights import classical_weight, highest_weight, is_pure
from welltempered.rings.ground_field import GroundField
from welltempered.rings.table import ring_of


def why_no_forms(family: Family) -> str:
    """Why the family's forms cannot be found and labelled, or nothing where they can."""
    ground = ring_of(family.ring).ground_field
    if ground is None:
        return f"there are no forms over {family.ring} here: give Z, a number field, or quaternions in rank 1"
    real, complex_pairs = ground.signature
    if real and ground.class_number > 1 and sum(highest_weight(family)) % 2:
        return f"{ground.name} has a real place and a class number above 1, where forms need an even weight"
    if complex_pairs and len(family.weights) > 1 and (family.rank, ground.degree) != (2, 2):
        return "over a field with a complex place, forms are found only in a parallel weight"
    if family.rank < 2:
        return "rank 1 has characters and no cusp forms: give a rank from 2"
    if real and not ground.is_rational and family.rank % 2:
        return "in odd rank over a field with a real place, only some signs of forms are seen: give an even rank"
    return ""


@lru_cache(64)
def ground_of(family: Family) -> GroundField:
    """The field that the family's forms live over. A family whose forms cannot be found is refused."""
    if reason := why_no_forms(family):
        raise RequestError(reason)
    ground = ring_of(family.ring).ground_field
    assert ground is not None
    return ground


def is_classical(family: Family) -> bool:
    """Whether its forms are classical modular forms, which the LMFDB labels and orders."""
    return family.is_over_z and family.rank == 2


def has_cusp_forms(family: Family) -> bool:
    """Whether the family's weight and character allow any cusp form."""
    ground = ground_of(family)
    # Conjugate embeddings must have dual weights, which in rank 2 are equal.
    if ground.signature[1] and len(family.weights) > 1:
        return False
    return is_pure(family) and ground.may_be_central(family.character)


@lru_cache(2048)
def most_forms(family: Family) -> float:
    """A bound on the number of the family's new forms that costs next to nothing. It may be infinite.

    For classical forms it is the dimension of the new space.
    """
    if not is_classical(family):
        return inf if has_cusp_forms(family) else 0
    gp, level = pari(), family.level_norm
    nebentype = gp.Mod(Character(family.character).conrey_index, level)
    return int(gp.mfdim([level, classical_weight(family), nebentype], 0))
