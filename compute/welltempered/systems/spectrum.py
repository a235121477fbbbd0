"""The systems of eigenvalues on a space, in the order of their labels."""

import random
import re
from collections.abc import Sequence
from dataclasses import dataclass
from math import lcm

from flint import fmpz, nmod_mat

from welltempered.errors import ComputationError
from welltempered.family import Operator
from welltempered.linalg.charpoly.charpoly import charpoly
from welltempered.linalg.charpoly.multimodular import Residues
from welltempered.linalg.matrices import to_flint
from welltempered.results import OperatorResult, SpaceResult
from welltempered.systems.cyclotomic import cyclotomic_systems, first_images
from welltempered.systems.finite import finite_systems
from welltempered.systems.krylov import random_rows
from welltempered.systems.systems import HeckeSystem


@dataclass(frozen=True)
class Spectrum:
    """The systems of eigenvalues on a space, each of which has all these operators."""

    operators: tuple[Operator, ...]
    orbits: tuple[HeckeSystem, ...]


def _commuting(space: SpaceResult) -> list[OperatorResult]:
    """The operators in order, without those that fail to commute with an earlier one, as may happen at the level."""
    results = sorted(space.operators, key=lambda result: result.operator.sort_key)
    if p := space.field.characteristic:
        images = [nmod_mat(to_flint(result.matrix.over_prime_field()), p) for result in results]
    else:
        images = first_images([Residues(r.matrix.numerators, r.matrix.denominator) for r in results], space.field)
    p = images[0].modulus()
    probe = random_rows(60 // (p.bit_length() - 1), images[0].nrows(), p, random.Random(0))
    moved, kept = [probe * image for image in images], list[int]()
    for i, result in enumerate(results):
        clash = next((j for j in kept if moved[i] * images[j] != moved[j] * images[i]), None)
        if clash is None:
            kept.append(i)
        elif result.operator.kind == "T" and space.family.subgroup == "gamma0":
            other = results[clash].operator.label
            raise ComputationError(f"{other} and {result.operator.label} do not commute on {space.label}")
    return [results[i] for i in kept]


def _scale(result: OperatorResult) -> int:
    """An integer that makes the eigenvalues integral. It is 1 unless the highest weight has a negative entry."""
    if result.matrix.denominator == 1:
        return 1
    return lcm(*(int(fmpz(text)) for text in re.findall(r"/(\d+)", result.charpoly or charpoly(result.matrix))))


def _systems(space: SpaceResult, results: Sequence[OperatorResult]) -> list[HeckeSystem]:
    matrices = {result.operator: result.matrix for result in results}
    if results[0].matrix.field.characteristic:
        return finite_systems(space.family, matrices)
    return cyclotomic_systems(space.family, matrices, list(map(_scale, results)))


def spectrum(space: SpaceResult) -> Spectrum:
    """The systems on a space, sorted by the degree of the Hecke field, then by the traces of the eigenvalues."""
    if not space.operators or not space.operators[0].matrix.size:
        return Spectrum((), ())
    results = _commuting(space)
    orbits = sorted(_systems(space, results), key=lambda orbit: orbit.sort_key)
    if sum(orbit.degree * orbit.multiplicity for orbit in orbits) != results[0].matrix.size:
        raise ComputationError(f"the eigenspaces of {space.label} do not add up to it")
    return Spectrum(tuple(result.operator for result in results), tuple(orbits))
