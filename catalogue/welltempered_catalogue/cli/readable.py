"""Spaces and complexes as plain lines of text, which is what a pipe or a file gets. Scripts read the JSON."""

from collections.abc import Iterator, Sequence

from welltempered.display.modular import modular_remarks
from welltempered.display.words import (
    compared_text,
    degree_text,
    family_text,
    group_text,
    listed,
    names_text,
    notation_text,
    summary_text,
    weight_text,
)
from welltempered.family import Family
from welltempered.results import ComplexResult, EigenspaceResult, Match, Notation, SpaceResult

_WIDEST = 40


def table(rows: Sequence[Sequence[object]], indent: int = 2) -> Iterator[str]:
    """The rows as lines with aligned columns. A long entry is printed whole, and does not widen its column."""
    texts = [[str(entry) for entry in row] for row in rows]
    widths = [max((len(t) for t in column if len(t) <= _WIDEST), default=0) for column in zip(*texts, strict=True)]
    for row in texts:
        yield (" " * indent + "  ".join(text.ljust(width) for text, width in zip(row, widths, strict=True))).rstrip()


def notation_lines(notation: Notation | None) -> Iterator[str]:
    """The line that defines w and the ideals, over a number field."""
    if notation is not None:
        yield f"  {notation_text(notation)}"


def _weight(family: Family) -> str:
    """The weight as scripts read it: never as the classical k. It is empty for trivial coefficients."""
    if family.irreducible:
        return weight_text(family)
    if not family.highest_weight:
        return ""
    return "highest weight " + "; ".join(f"({listed(each)})" for each in family.weights)


def _match_lines(match: Match) -> Iterator[str]:
    names, compared = names_text(match), compared_text(match)
    if match.status in ("unique", "ambiguous"):
        yield f"seems to be attached: {names}  (compared at {compared})"
    else:
        outcome = "a cuspidal candidate" if match.cuspidal_candidate else "not matched"
        yield f"{'search cut short' if match.status == 'cut short' else outcome}: {names}  (compared at {compared})"
    if match.note:
        yield match.note


def _eigenspace_lines(space: SpaceResult, eigenspace: EigenspaceResult) -> Iterator[str]:
    parts = [f"dimension {eigenspace.dimension}"]
    if eigenspace.torsion_prime:
        parts.append(f"on the torsion modulo {eigenspace.torsion_prime}")
    if eigenspace.field_degree > 1:
        parts.append(f"with y a root of {eigenspace.field_polynomial}")
    if not eigenspace.semisimple:
        parts.append("not semisimple")
    yield f"    eigenspace {eigenspace.label}: {listed(parts)}"
    if eigenspace.match:
        yield from (f"      {line}" for line in _match_lines(eigenspace.match))
    yield from (f"      {remark}" for remark in modular_remarks(space, eigenspace))
    values: dict[str, list[str]] = {}
    for operator, value in eigenspace.eigenvalues:
        row = operator.prime if operator.kind == "T" else operator.label
        values.setdefault(row, []).append(f"{operator.label} = {value}")
    factored = {each.prime: each.factored for each in eigenspace.hecke_polynomials}
    yield from table([[listed(each), factored.get(prime, "")] for prime, each in values.items()], indent=6)


def _operator_lines(space: SpaceResult, matrices: bool) -> Iterator[str]:
    shown = [each for each in space.operators if each.matrix.size]
    part = "  (on the free part)" if space.torsion else ""
    rows = [[each.operator.label, each.charpoly + part if space.dimension else ""] for each in shown]
    for each, line in zip(shown, table(rows, indent=4), strict=True):
        if space.dimension or matrices:
            yield line
        if matrices:
            yield from table(each.matrix.entries(), indent=8)


def family_lines(spaces: Sequence[SpaceResult], matrices: bool) -> Iterator[str]:
    """The spaces of one family: for each degree its characteristic polynomials, and then its eigenspaces."""
    family = spaces[0].family
    yield family_text(family, spaces[0].field.name, _weight(family))
    yield from notation_lines(spaces[0].notation)
    for space in spaces:
        yield f"  {degree_text(space)}: {summary_text(space)}"
        yield from _operator_lines(space, matrices)
        for eigenspace in space.eigenspaces:
            yield from _eigenspace_lines(space, eigenspace)


def _vector_text(vector: Sequence[int], is_in_sublattice: bool) -> str:
    text = f"({','.join(map(str, vector))})"
    return f"{text}*" if is_in_sublattice else text


def complex_lines(result: ComplexResult, cells: bool) -> Iterator[str]:
    """A well-tempered complex with its critical temperaments, and with `cells` each orbit of cells."""
    group = group_text("GL", result.rank, result.ring)
    yield f"{result.label}: the well-tempered complex of {result.operator.label} for {group}"
    yield from notation_lines(result.notation)
    yield from table([["sublattices", result.sublattices], ["orbits by dimension", listed(result.orbits)]])
    yield ""
    fibres = [[each.u, listed(each.fibre), listed(each.fibre_above)] for each in result.temperaments]
    yield from table([["critical u", "orbits in the fibre", "and up to the next u"], *fibres])
    if cells:
        rows: list[list[object]] = [["cell", "dimension", "u", "stabiliser", "minimal vectors (* in the sublattice)"]]
        for number, cell in enumerate(result.cells):
            marked = zip(cell.minimal_vectors, cell.in_sublattice, strict=True)
            vectors = " ".join(_vector_text(vector, is_inside) for vector, is_inside in marked)
            interval = cell.u_low if cell.u_low == cell.u_high else f"{cell.u_low} to {cell.u_high}"
            rows.append([number, cell.dimension, interval, cell.stabiliser_order, vectors])
        yield ""
        yield from table(rows)
