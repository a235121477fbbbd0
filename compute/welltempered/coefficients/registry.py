"""Finds the cochains of a family."""

import numpy as np

from welltempered.coefficients.algebras import algebra_points, check_over_algebra
from welltempered.coefficients.cochains import Cochains
from welltempered.coefficients.highest_weights import highest_weight
from welltempered.coefficients.modules import Module, TrivialModule
from welltempered.coefficients.number_fields import check_over_field, field_cochains
from welltempered.coefficients.subgroups import contains_minus_one, points_of
from welltempered.coefficients.user_modules import UserFamily
from welltempered.coefficients.vector import cochains_on
from welltempered.complexes.store import retract_of
from welltempered.family import Family, ring_kind
from welltempered.rings.algebra_lattices import AlgebraLattice
from welltempered.rings.characters import DirichletCharacter
from welltempered.rings.field_lattices import FieldLattice
from welltempered.rings.field_rings import field_ring
from welltempered.rings.fields import BaseField
from welltempered.rings.quotients import IdealCharacter
from welltempered.rings.registry import algebra_of, lattice_of


def field_of(family: Family) -> BaseField:
    if ring_kind(family.ring) == "field":
        character = IdealCharacter.from_label(field_ring(family.ring).field, family.character)
        return BaseField(family.characteristic, character.order)
    return BaseField(family.characteristic, DirichletCharacter.from_label(family.character).order)


def check_supported(family: Family) -> None:
    """Refuses, before any work, a subgroup or coefficients that the ring does not have."""
    if ring_kind(family.ring) == "algebra":
        check_over_algebra(family, algebra_of(family.ring))
    elif ring_kind(family.ring) == "field":
        check_over_field(family)


def module_of(family: Family) -> Module:
    """The values of the cochains of a family over Z."""
    if isinstance(family, UserFamily):
        return family.module
    return highest_weight(family.highest_weight) if family.highest_weight else TrivialModule()


def cochains_of(family: Family) -> list[Cochains]:
    """Complexes of cochains for GL_n whose sum computes the family's cohomology: for SL_n, one for each sign."""
    lattice = lattice_of(family.ring, family.rank)
    if isinstance(lattice, FieldLattice):
        return field_cochains(family, lattice, field_of(family))
    retract, module, field = retract_of(lattice), module_of(family), field_of(family)
    blocks = [algebra_points(family, lattice)] if isinstance(lattice, AlgebraLattice) else points_of(family)
    return [cochains_on(retract, points, module, field) for points in blocks]


def parity_note(family: Family) -> str:
    """Where -1 lies in the subgroup and acts on the coefficients by -1, the reason why all the cohomology is zero."""
    kind = ring_kind(family.ring)
    if kind == "field" or family.characteristic == 2 or (kind == "integers" and not contains_minus_one(family)):
        return ""
    module, odd = module_of(family), DirichletCharacter.from_label(family.character).is_odd
    if module.traces(-np.eye(family.rank, dtype=np.int64)[None]) != [module.size if odd else -module.size]:
        return ""
    cause = "the character is odd and the weight is even" if odd else "the character is even and the weight is odd"
    return f"zero by parity: {cause}, so -1 lies in the group and acts on the coefficients as -1"
