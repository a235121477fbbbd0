"""Results as a pandas frame."""

from collections.abc import Iterable

import pandas

from welltempered.api.symbolic import expression
from welltempered.family import Operator
from welltempered.results import FormResult, SpaceResult
from welltempered.systems.polynomials import euler_factors

_SPACE = ["space", "rank", "level", "character", "degree", "space_dimension", "status"]
_EIGENSPACE = ["eigenspace", "dimension", "field", "representation", "match"]


def frame_of(results: Iterable[SpaceResult]) -> pandas.DataFrame:
    """A row for each eigenspace, with sympy's eigenvalues; for a space with none, a row with its charpolys, if any."""
    rows: list[dict[str, object]] = []
    operators: set[Operator] = set()
    for space in results:
        family = space.family
        values = (space.label, family.rank, family.level_norm, family.character, space.degree, space.dimension)
        shared: dict[str, object] = dict(zip(_SPACE, (*values, space.status), strict=True))
        if space.torsion is not None:
            shared["torsion"] = space.torsion
        operators |= {each.operator for each in space.operators}
        for each in space.eigenspaces:
            row = {"eigenspace": each.label, "dimension": each.dimension, "field": expression(each.field_polynomial)}
            if each.match:
                row |= {"representation": each.match.representations[0].name, "match": each.match.status}
            if each.torsion_prime:
                row["torsion_prime"] = each.torsion_prime
            rows.append(shared | row | {operator.label: expression(value) for operator, value in each.eigenvalues})
        if not space.eigenspaces:
            charpolys = {each.operator.label: expression(each.charpoly) for each in space.operators if space.dimension}
            rows.append(shared | {"dimension": space.dimension} | charpolys)
    integral = [name for name in ("torsion", "torsion_prime") if any(name in row for row in rows)]
    labels = [operator.label for operator in sorted(operators, key=lambda operator: operator.sort_key)]
    return pandas.DataFrame(rows, columns=[*_SPACE, *_EIGENSPACE, *integral, *labels])


def form_frame(form: FormResult) -> pandas.DataFrame:
    """A row for each prime. A bad one has only its Euler factor."""
    rows = {prime: {"prime": prime, "euler_factor": expression(text)} for prime, text in euler_factors(form).items()}
    for operator, value in form.eigenvalues:
        rows[operator.prime][f"a(l,{operator.k})"] = expression(value)
    columns = ["prime", *(f"a(l,{k})" for k in range(1, form.family.rank + 1)), "euler_factor"]
    return pandas.DataFrame(list(rows.values()), columns=columns)
