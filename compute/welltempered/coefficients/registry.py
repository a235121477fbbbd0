"""Finds the cochains of a family."""

from welltempered.coefficients.cochains import Cochains
from welltempered.coefficients.number_fields import field_cochains
from welltempered.coefficients.points import ProjectivePoints
from welltempered.coefficients.scalar import ScalarCochains
from welltempered.complexes.store import retract_of
from welltempered.errors import RequestError
from welltempered.family import Family
from welltempered.rings.characters import DirichletCharacter
from welltempered.rings.field_lattices import FieldLattice
from welltempered.rings.field_rings import field_ring
from welltempered.rings.fields import BaseField
from welltempered.rings.quotients import IdealCharacter
from welltempered.rings.registry import lattice_of


def field_of(family: Family) -> BaseField:
    if family.ring != "Z":
        character = IdealCharacter.from_label(field_ring(family.ring).field, family.character)
        return BaseField(family.characteristic, character.order)
    return BaseField(family.characteristic, DirichletCharacter.from_label(family.character).order)


def cochains_of(family: Family) -> list[Cochains]:
    """Complexes of cochains for GL_n whose sum computes the family's cohomology: for SL_n, one for each sign."""
    lattice = lattice_of(family.ring, family.rank)
    if isinstance(lattice, FieldLattice):
        return field_cochains(family, lattice)
    if family.subgroup != "gamma0" or family.highest_weight:
        raise RequestError(f"{family.label} is not supported: give Gamma_0 over Z, with trivial weight")
    retract = retract_of(lattice)
    character = DirichletCharacter.from_label(family.character)
    signs = (0, 1) if family.group == "SL" else (0,)
    return [ScalarCochains(retract, ProjectivePoints(family.rank, character, s)) for s in signs]
