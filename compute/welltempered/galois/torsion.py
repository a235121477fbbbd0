"""The eigenspaces of a group over Z: those on its free part, and for each prime p those on T/pT, for T the torsion.

Every system of eigenvalues on the p-torsion occurs on T/pT.
"""

from dataclasses import replace

from welltempered.arithmetic.base_fields import BaseField
from welltempered.galois.decompose import eigenspaces
from welltempered.galois.theory import SpaceSource
from welltempered.linalg.integral.abelian import on_free_part, on_torsion, torsion_primes
from welltempered.results import EigenspaceResult, OperatorResult, SpaceResult

MAX_PRIME = 2**62  # systems are found with machine words


def free_part(space: SpaceResult) -> SpaceResult:
    """The free part of a group over Z, as a vector space over Q with its operators."""
    operators = tuple(replace(each, matrix=on_free_part(each.matrix, space.dimension)) for each in space.operators)
    return replace(space, operators=operators, torsion=None)


def torsion_part(space: SpaceResult, p: int) -> SpaceResult:
    """T/pT for the torsion T of a group over Z, as a vector space over F_p with its operators."""
    torsion, field = space.torsion or (), BaseField(p, space.field.order)
    operators = tuple(OperatorResult(o.operator, on_torsion(o.matrix, torsion, p), "") for o in space.operators)
    return replace(
        space, dimension=sum(m % p == 0 for m in torsion), field=field, operators=operators, torsion=None, split=None
    )


def integral_eigenspaces(space: SpaceResult, lower: SpaceSource | None) -> tuple[EigenspaceResult, ...]:
    """The eigenspaces of a group over Z: first on its free part, then on its torsion by increasing prime."""
    found = eigenspaces(free_part(space), lower)
    for p in torsion_primes(space.torsion or ()):
        if p < MAX_PRIME:
            found += tuple(replace(e, torsion_prime=p) for e in eigenspaces(torsion_part(space, p), lower, len(found)))
    return found
