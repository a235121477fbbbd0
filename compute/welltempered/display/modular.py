"""What is known of a system modulo p that is no sum of smaller ones, in words."""

from collections.abc import Iterator

from welltempered.display.words import listed
from welltempered.results import EigenspaceResult, SpaceResult

_LIFTS = {
    False: "it lifts to characteristic 0 at this level and highest weight",
    True: "it has no lift to characteristic 0 at this level and highest weight",
}


def modular_remarks(space: SpaceResult, eigenspace: EigenspaceResult) -> Iterator[str]:
    """Whether the system lifts, and what Frobenius shows of its image. Other systems get no remark."""
    match = eigenspace.match
    if match is None or not (eigenspace.torsion_prime or space.field.characteristic):
        return
    from welltempered.galois.images import conclusions, eigenspace_image, is_no_sum

    if not is_no_sum(match):
        return
    if match.torsion is not None:
        yield _LIFTS[match.torsion]
    if image := eigenspace_image(space.field, eigenspace):
        orders = listed(f"{each.projective_order} at {each.prime}" for each in image.classes)
        yield f"Frobenius has the projective order {orders}: {'; '.join(conclusions(image))}"
