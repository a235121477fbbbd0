"""How large a task over a number field is."""

import math
from dataclasses import replace

from welltempered.arithmetic.labels import Character
from welltempered.estimates import Shape, Sizes, exponential, power
from welltempered.family import Family, Task
from welltempered.rates import FieldRetract, Retract
from welltempered.rings.number_fields.fields import NumberField
from welltempered.rings.number_fields.ideals import ideal_labelled
from welltempered.rings.number_fields.residues import IdealCharacter
from welltempered.rings.sizes import MOST_MODULUS, task_sizes
from welltempered.rings.subgroups import block_sizes, log_index_at


def _shape(field: NumberField, rank: int) -> Shape:
    """The retract grows like the volume of its quotient, and exponentially with its dimension."""
    real, complex_ = field.signature
    forms = real * rank * (rank + 1) // 2 + complex_ * rank**2
    volume = (rank**2 - 1) / 2 * math.log(abs(field.discriminant)) + math.log(field.regulator)
    places = FieldRetract.COMPLEX_LOG_CELLS * complex_ * rank**FieldRetract.COMPLEX_GROWTH
    logarithm = FieldRetract.LOG_CELLS + volume + Retract.FORM_LOG_CELLS * forms + places
    cells = max(exponential(logarithm), FieldRetract.LEAST_CELLS)
    # Only for Hilbert forms is the dimension proportional to the index.
    dimension = FieldRetract.HILBERT_CLASSES / power(2, forms) if rank == 2 and not complex_ else 0
    core = Retract.LOW_CORE_SHARE if forms == 4 else Retract.CORE_SHARE
    orbits = cells * power(2, 2 + forms / Retract.ORBIT_DOUBLING_FORMS)
    each = FieldRetract.IRRATIONAL_ORBIT_SECONDS if field.order.involution is None else FieldRetract.ORBIT_SECONDS
    return Shape(Retract.START_SECONDS + FieldRetract.CELL_ORBITS * each * cells, cells, core, orbits, dimension, each)


def index_of(family: Family, field: NumberField) -> float:
    """An estimate of the number of cosets of the family's subgroup."""
    level, rank = family.level_norm, family.rank
    norms = [prime.norm for prime, _ in ideal_labelled(field, family.level).factors]
    classes = power(rank, field.unit_rank) * len(field.order.torsion_units) / 2 if family.group == "SL" else 1
    return classes * power(math.e, log_index_at(family, level, norms))


def sizes(task: Task, field: NumberField) -> Sizes:
    """The sizes of a task over the field."""
    family, level, rank = task.family, task.family.level_norm, task.family.rank
    if level <= 10**6:
        order = IdealCharacter.from_label(field, Character(family.character).nebentype).order
    else:  # the order would take a table of all the residues
        order = 1 if Character(family.character).is_trivial or level > MOST_MODULUS else level // 2
    found = task_sizes(task, _shape(field, rank), index_of(family, field), order, factors=field.degree)
    return replace(found, is_parabolic=block_sizes(family) is not None)
