"""The cochains of a family over a number field."""

from dataclasses import replace
from functools import partial

from welltempered.coefficients.cochains import Cochains
from welltempered.coefficients.field_points import SpecialPoints, gamma0_points
from welltempered.coefficients.modules import Module, TrivialModule
from welltempered.coefficients.parallel_weights import parallel_weight
from welltempered.coefficients.points import Points
from welltempered.coefficients.vector import cochains_on
from welltempered.complexes.store import retract_of
from welltempered.errors import RequestError
from welltempered.family import Family
from welltempered.rings.field_lattices import FieldLattice
from welltempered.rings.fields import BaseField
from welltempered.rings.quotients import IdealCharacter


def check_over_field(family: Family) -> None:
    if family.subgroup != "gamma0":
        raise RequestError(f"the subgroup {family.subgroup[:60]} is not supported over a number field: give gamma0")


def field_points(family: Family, lattice: FieldLattice) -> Points:
    check_over_field(family)
    character = IdealCharacter.from_label(lattice.field, family.character)
    points = gamma0_points(lattice, character)
    return points if family.group == "GL" else SpecialPoints(points, lattice, character, sum(family.highest_weight))


def field_module(family: Family, lattice: FieldLattice) -> Module:
    return parallel_weight(lattice, family.highest_weight) if family.highest_weight else TrivialModule()


def field_cochains(family: Family, lattice: FieldLattice, field: BaseField) -> list[Cochains]:
    retract, points, module = retract_of(lattice), field_points(family, lattice), field_module(family, lattice)
    on = partial(cochains_on, points=points, module=module, field=field)
    cochains = on(retract)
    if family.group == "SL":
        # The power of a fundamental unit in the determinant is a class in H^1, whose cup product weights the faces.
        faces = retract.boundaries
        weighted = (faces.numerators * powers for powers in lattice.unit_exponents(faces.matrices).T[:-1])
        cochains.unit_classes = [on(replace(retract, boundaries=replace(faces, numerators=each))) for each in weighted]
    return [cochains]
