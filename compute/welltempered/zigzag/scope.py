"""What the zig-zag can do. This is quick to import and to run, so that a request is refused before any work."""

from welltempered.errors import RequestError
from welltempered.family import Family

MAX_RANK = 4


def check_family(family: Family) -> None:
    """Refuses a family that the zig-zag cannot compute, with the reason."""
    refusals = {
        "it works over the ring Z only": not family.is_over_z,
        f"it works in ranks up to {MAX_RANK}": family.rank > MAX_RANK,
        "it needs a field of coefficients": family.is_integral,
        # These groups' cohomology is found as a sum over the two signs of the determinant.
        "for this group it needs an odd characteristic": family.characteristic == 2
        and (family.group == "SL" or family.subgroup == "principal"),
    }
    for reason, applies in refusals.items():
        if applies:
            raise RequestError(f"the method zigzag cannot do {family.label}, as {reason}: give the method flow")
