"""Results as a pandas frame."""

from collections.abc import Iterable

import pandas

from welltempered.api.symbolic import expression
from welltempered.family import Operator
from welltempered.results import EigenspaceResult, FormResult, SpaceResult
from welltempered.systems.polynomials import euler_factors

Row = dict[str, object]

_SPACE = ["space", "rank", "level", "character", "degree", "space_dimension", "status"]
_EIGENSPACE = ["eigenspace", "dimension", "field", "representation", "match"]


def _eigenspace_row(eigenspace: EigenspaceResult) -> Row:
    row: Row = {
        "eigenspace": eigenspace.label,
        "dimension": eigenspace.dimension,
        "field": expression(eigenspace.field_polynomial),
    }
    if match := eigenspace.match:
        row |= {"representation": match.representations[0].name, "match": match.status}
    if eigenspace.torsion_prime:
        row["torsion_prime"] = eigenspace.torsion_prime
    return row | {operator.label: expression(value) for operator, value in eigenspace.eigenvalues}


def _rows(space: SpaceResult) -> list[Row]:
    family = space.family
    values = (space.label, family.rank, family.level_norm, family.character, space.degree, space.dimension)
    shared: Row = dict(zip(_SPACE, (*values, space.status), strict=True))
    if space.torsion is not None:
        shared["torsion"] = space.torsion
    if space.eigenspaces:
        return [shared | _eigenspace_row(each) for each in space.eigenspaces]
    charpolys = {each.operator.label: expression(each.charpoly) for each in space.operators if space.dimension}
    return [shared | {"dimension": space.dimension} | charpolys]


def frame_of(results: Iterable[SpaceResult]) -> pandas.DataFrame:
    """A row for each eigenspace, with sympy's eigenvalues; for a space with none, a row with its charpolys, if any."""
    rows: list[Row] = []
    operators: set[Operator] = set()
    for space in results:
        rows += _rows(space)
        operators |= {each.operator for each in space.operators}
    integral = [name for name in ("torsion", "torsion_prime") if any(name in row for row in rows)]
    labels = [operator.label for operator in sorted(operators, key=lambda operator: operator.sort_key)]
    return pandas.DataFrame(rows, columns=[*_SPACE, *_EIGENSPACE, *integral, *labels])


def form_frame(form: FormResult) -> pandas.DataFrame:
    """A form as a frame with a row for each prime. A bad prime has only its Euler factor."""
    rows = {prime: {"prime": prime, "euler_factor": expression(text)} for prime, text in euler_factors(form).items()}
    for operator, value in form.eigenvalues:
        rows[operator.prime][f"a(l,{operator.k})"] = expression(value)
    columns = ["prime", *(f"a(l,{k})" for k in range(1, form.family.rank + 1)), "euler_factor"]
    return pandas.DataFrame(list(rows.values()), columns=columns)
