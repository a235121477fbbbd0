"""The cochains of a family over a number field."""

from dataclasses import replace

from welltempered.coefficients.cochains import Cochains
from welltempered.coefficients.field_points import SpecialPoints, gamma0_points
from welltempered.coefficients.points import Points
from welltempered.coefficients.scalar import ScalarCochains
from welltempered.complexes.store import retract_of
from welltempered.errors import RequestError
from welltempered.family import Family
from welltempered.rings.field_lattices import FieldLattice
from welltempered.rings.quotients import IdealCharacter


def field_cochains(family: Family, lattice: FieldLattice) -> list[Cochains]:
    if family.subgroup != "gamma0" or family.highest_weight:
        raise RequestError(f"{family.label} is not supported: over a number field give the subgroup gamma0")
    retract, character = retract_of(lattice), IdealCharacter.from_label(lattice.field, family.character)
    points: Points = gamma0_points(lattice, character)
    if family.group == "GL":
        return [ScalarCochains(retract, points)]
    points = SpecialPoints(points, lattice, character, sum(family.highest_weight))
    cochains, boundaries = ScalarCochains(retract, points), retract.boundaries
    # The power of a fundamental unit in the determinant is a class in H^1, whose cup product weights the faces by it.
    weighted = (boundaries.numerators * powers for powers in lattice.unit_exponents(boundaries.matrices).T[:-1])
    cochains.unit_classes = [
        ScalarCochains(replace(retract, boundaries=replace(boundaries, numerators=each)), points) for each in weighted
    ]
    return [cochains]
