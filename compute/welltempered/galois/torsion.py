"""The eigenspaces of a group over Z: those on its free part, and for each prime p those on T/pT, for T the torsion.

Every system of eigenvalues on the p-torsion occurs on T/pT.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from welltempered.galois.decompose import eigenspaces
from welltempered.galois.theory import Lower
from welltempered.results import EigenspaceResult, OperatorResult, SpaceResult
from welltempered.rings.abelian import on_free_part, on_torsion, torsion_primes
from welltempered.rings.matrices import ExactMatrix

MAX_PRIME = 2**62  # systems are found with machine words


def _part(space: SpaceResult, restricted: Callable[[ExactMatrix], ExactMatrix], free: bool) -> SpaceResult:
    """As a vector space."""
    operators = tuple(
        OperatorResult(each.operator, restricted(each.matrix), each.charpoly if free else "")
        for each in space.operators
    )
    return replace(
        space, dimension=operators[0].matrix.size, field=operators[0].matrix.field, operators=operators, torsion=None
    )


def integral_eigenspaces(space: SpaceResult, lower: Lower | None) -> tuple[EigenspaceResult, ...]:
    torsion = space.torsion or ()
    found = eigenspaces(_part(space, lambda matrix: on_free_part(matrix, space.dimension), True), lower)
    for p in torsion_primes(torsion):
        if p < MAX_PRIME:
            part = _part(space, partial(on_torsion, torsion=torsion, p=p), False)
            found += tuple(replace(each, torsion_prime=p) for each in eigenspaces(part, lower, len(found)))
    return found
