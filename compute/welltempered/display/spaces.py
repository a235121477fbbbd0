"""A space for people: its eigenspaces and their names first, then their values, and the operators last."""

from collections.abc import Callable, Container, Iterator

from welltempered.arithmetic.base_fields import BaseField
from welltempered.display.blocks import Block, Cell, Formula, Line, Table, table_of
from welltempered.display.factoring import factored
from welltempered.display.modular import modular_remarks
from welltempered.display.typeset import field_latex, latex_of
from welltempered.display.words import (
    compared_text,
    degree_text,
    family_text,
    listed,
    names_text,
    notation_text,
    summary_text,
    weight_text,
)
from welltempered.family import Operator
from welltempered.results import EigenspaceResult, Match, Occurrence, SpaceResult
from welltempered.rings.table import ring_of
from welltempered.systems.names import as_written, field_name, radicals

OVERVIEW = ("", "dim", "Hecke field", "seems to be attached", "remark")


def family_blocks(space: SpaceResult) -> Iterator[Block]:
    """The heading that all the degrees of a family share, with the meaning of z and w."""
    family, field = space.family, space.field
    weight = weight_text(family) if family.highest_weight else ""
    yield Line([family_text(family, field.name, weight)], is_heading=True)
    if field.degree > 1 and not field.characteristic:
        yield Line([f"z is exp(2 pi i/{field.order})"], 1)
    if space.notation:
        yield Line([notation_text(space.notation)], 1)


def _occurrence_text(occurrence: Occurrence) -> str:
    return f"{occurrence.form} ({occurrence.multiplicity} times)" if occurrence.multiplicity > 1 else occurrence.form


def _degree_latex(space: SpaceResult) -> str | None:
    return degree_text(space).replace("St", r"\mathrm{St}") if space.family.steinberg else None


def _size_blocks(space: SpaceResult) -> Iterator[Block]:
    yield Line([Formula(degree_text(space), _degree_latex(space)), f": {summary_text(space)}"], 1, is_heading=True)
    if not space.dimension or (split := space.split) is None or split.eisenstein is None:
        return
    yield Line([f"Eisenstein {split.eisenstein}, old {split.old}, new {split.new}: {split.status}"], 2)
    if new := [each for each in split.forms if each.level == space.family.level]:
        yield Line([f"new forms: {listed(map(_occurrence_text, new))}"], 2)
    if old := [each for each in split.forms if each.level != space.family.level]:
        yield Line([f"old forms: {listed(map(_occurrence_text, old))}"], 2)


def _is_modular(space: SpaceResult, eigenspace: EigenspaceResult) -> bool:
    return bool(eigenspace.torsion_prime or space.field.characteristic)


def _field(space: SpaceResult, eigenspace: EigenspaceResult) -> Cell:
    if _is_modular(space, eigenspace):
        p = eigenspace.torsion_prime or space.field.characteristic
        degree = eigenspace.field_degree * BaseField(p, space.field.order).degree
        size = str(p) if degree == 1 else f"{p}^{degree}"
        return Formula(f"F{p}" if degree == 1 else f"F({size})", rf"\mathbb{{F}}_{{{latex_of(size)}}}")
    name = field_name(space.field.order, eigenspace.field_polynomial)
    over = f" over {space.field.name}" if space.field.degree > 1 else ""
    return Formula(name, field_latex(name)) if name else f"degree {eigenspace.field_degree}{over}"


def _name(match: Match | None) -> Cell:
    if match is None:
        return ""
    return Formula(
        names_text(match),
        r" \text{ or } ".join(each.latex for each in match.representations),
    )


def _remark(eigenspace: EigenspaceResult) -> str:
    match, remarks = eigenspace.match, []
    if match and match.status == "unmatched":
        named = "cusp form" if eigenspace.forms else "cuspidal candidate"
        remarks.append(named if match.cuspidal_candidate else "not matched")
    elif match and match.status != "unique":
        remarks.append(match.status)
    if eigenspace.torsion_prime:
        remarks.append(f"{eigenspace.torsion_prime}-torsion")
    if not eigenspace.semisimple:
        remarks.append("not semisimple")
    return listed(remarks)


def overview_row(space: SpaceResult, eigenspace: EigenspaceResult, name: str) -> list[Cell]:
    """The cells of an eigenspace under the heads `OVERVIEW`, of which the first is `name`."""
    return [name, str(eigenspace.dimension), _field(space, eigenspace), _name(eigenspace.match), _remark(eigenspace)]


def _overview(space: SpaceResult) -> Iterator[Block]:
    rows = [overview_row(space, each, each.label.removeprefix(f"{space.label}-")) for each in space.eigenspaces]
    yield table_of(OVERVIEW, rows, 2)
    compared = dict.fromkeys(compared_text(each.match) for each in space.eigenspaces if each.match)
    if compared:
        yield Line([f"compared at {' or at '.join(compared)}"], 2)


def _scalars(space: SpaceResult) -> set[Operator]:
    """The T(l,n) that say nothing new: each has one eigenvalue, which the Hecke polynomials show."""
    n = ring_of(space.family.ring).scalar_k(space.family.rank)
    if not space.eigenspaces or n == 1:
        return set()
    primes = set.intersection(*({known.prime for known in each.hecke_polynomials} for each in space.eigenspaces))
    systems = [dict(each.eigenvalues) for each in space.eigenspaces]

    def is_scalar(operator: Operator) -> bool:
        value, *others = {system.get(operator) for system in systems}
        return not others and value is not None and "y" not in value

    return set(filter(is_scalar, (Operator(prime, n) for prime in primes)))


def _value_blocks(
    eigenspace: EigenspaceResult, omitted: Container[Operator], written: Callable[[str], Formula]
) -> Iterator[Block]:
    """A table of the a(l,k) with their Hecke polynomials, and a line for each operator of another kind."""
    values = {operator: value for operator, value in eigenspace.eigenvalues if operator not in omitted}
    polynomials = {each.prime: each.factored for each in eigenspace.hecke_polynomials}
    tabled = [operator for operator in values if operator.kind == "T"]
    ks, rows = sorted({operator.k for operator in tabled}), list[list[Cell]]()
    for prime in dict.fromkeys(operator.prime for operator in tabled):
        texts = [*(values.get(Operator(prime, k), "") for k in ks), polynomials.get(prime, "")]
        rows.append([prime, *map(written, texts)])
    if rows:
        yield table_of(["l", *(f"a(l,{k})" for k in ks), "Hecke polynomial"], rows, 3)
    for operator, value in values.items():
        if operator.kind != "T":
            yield Line([f"{operator.label} = ", written(value)], 3)


def eigenspace_blocks(
    space: SpaceResult, eigenspace: EigenspaceResult, omitted: Container[Operator] = ()
) -> Iterator[Block]:
    """The name and the field of an eigenspace, and its eigenvalues but for those of the `omitted` operators."""
    order, polynomial = space.field.order, eigenspace.field_polynomial
    is_modular = _is_modular(space, eigenspace)

    def written(text: str) -> Formula:
        return Formula(text if is_modular else as_written(text, order, polynomial))

    name = [": ", _name(eigenspace.match)] if eigenspace.match else []
    yield Line([eigenspace.label, *name], 2, is_heading=True)
    if eigenspace.match and eigenspace.match.note:
        yield Line([eigenspace.match.note], 3)
    yield from (Line([remark], 3) for remark in modular_remarks(space, eigenspace))
    if eigenspace.field_degree > 1 and (is_modular or not radicals(order, polynomial)):
        yield Line(["y is a root of ", Formula(polynomial)], 3)
    yield from _value_blocks(eigenspace, omitted, written)


def _operator_blocks(space: SpaceResult, omitted: Container[Operator]) -> Iterator[Block]:
    shown = [each for each in space.operators if each.operator not in omitted]
    if shown and space.dimension:
        part = ", on the free part" if space.torsion else ""
        yield Line([f"characteristic polynomials{part}"], 2, is_heading=True)
        yield Table([], [[each.operator.label, Formula(factored(each.charpoly, space.field))] for each in shown], 3)


def space_blocks(space: SpaceResult, with_values: bool = True) -> Iterator[Block]:
    """One degree of a family: its size, an overview of its eigenspaces, their values, and its operators."""
    yield from _size_blocks(space)
    if space.eigenspaces:
        yield from _overview(space)
    scalars = _scalars(space)
    for eigenspace in space.eigenspaces if with_values else ():
        yield from eigenspace_blocks(space, eigenspace, scalars)
    yield from _operator_blocks(space, scalars)
