"""Finds the cochains of a family."""

from welltempered.coefficients.cochains import Cochains
from welltempered.coefficients.points import ProjectivePoints
from welltempered.coefficients.scalar import ScalarCochains
from welltempered.complexes.store import retract_of
from welltempered.errors import RequestError
from welltempered.family import Family
from welltempered.rings.characters import DirichletCharacter
from welltempered.rings.fields import BaseField
from welltempered.rings.registry import lattice_of


def field_of(family: Family) -> BaseField:
    return BaseField(family.characteristic, DirichletCharacter.from_label(family.character).order)


def cochains_of(family: Family) -> list[Cochains]:
    """Complexes of cochains for GL_n whose sum computes the family's cohomology: for SL_n, one for each sign."""
    if family.ring != "Z" or family.subgroup != "gamma0" or family.highest_weight:
        raise RequestError(f"{family.label} is not supported: give Gamma_0 over Z, with trivial weight")
    retract = retract_of(lattice_of(family.ring, family.rank))
    character = DirichletCharacter.from_label(family.character)
    signs = (0, 1) if family.group == "SL" else (0,)
    return [ScalarCochains(retract, ProjectivePoints(family.rank, character, s)) for s in signs]
