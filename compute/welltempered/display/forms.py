"""Forms for people. With `in_radicals`, a quadratic value is written as in a paper, and otherwise as in the JSON."""

from collections.abc import Iterable, Iterator

from welltempered.arithmetic.base_fields import BaseField
from welltempered.display.blocks import Block, Cell, Formula, Line, Table
from welltempered.display.typeset import field_latex
from welltempered.display.words import (
    complex_text,
    decimal_text,
    duality_text,
    embedding_place,
    lift_text,
    listed,
    notation_text,
    weight_text,
)
from welltempered.family import Family, Operator
from welltempered.results import FormResult, LFunction, NewspaceResult
from welltempered.systems.names import as_written, field_name, radicals


def setting_text(family: Family, field: BaseField) -> str:
    parts = [f"rank {family.rank}", *[f"over {family.ring}"] * (family.ring != "Z"), f"level {family.level}"]
    parts += [f"character {family.character} with values in {field.name}"] * (field.order > 1)
    return listed(parts + ([weight_text(family)] if family.highest_weight else []))


def hecke_field(form: FormResult, field: BaseField) -> Cell:
    name = field_name(field.order, form.field_polynomial)
    return Formula(name, field_latex(name)) if name else f"degree {form.dimension * field.degree}"


def _heading(form: FormResult, field: BaseField, in_radicals: bool) -> Line:
    parts: list[Cell] = [f"{form.label}: dimension {form.dimension}"]
    if in_radicals and isinstance(name := hecke_field(form, field), Formula):
        parts += [", Hecke field ", name]
    if in_radicals and (write := radicals(field.order, form.field_polynomial)):
        parts += [", with ", Formula(f"{write.variable} = {write(write.variable)}")] if form.lfunctions else []
    elif form.dimension > 1:
        parts += [", with y a root of ", Formula(form.field_polynomial)]
    return Line(parts, 1, is_heading=True)


def _fact_blocks(form: FormResult) -> Iterator[Block]:
    if facts := form.facts:
        lifts = " and ".join(map(lift_text, facts.lifts))
        lifted = f"seems to be {lifts}" if lifts else "no lift fits"
        yield Line([f"{duality_text(facts)}; {lifted}  (compared at {len(facts.primes)} primes)"], 2)
        if facts.eisenstein_primes:
            yield Line([f"seems Eisenstein modulo {listed(facts.eisenstein_primes)}"], 2)
    if found := form.sato_tate:
        expected = f"; {found.group} has {listed(found.expected)}" if found.expected else ""
        yield Line([f"Sato-Tate moments {listed(found.moments)}{expected}"], 2)


def _embedding_blocks(found: LFunction, form: FormResult, field: BaseField) -> Iterator[Block]:
    point = [f"z = {complex_text(found.z)}"] * (field.degree > 1) + [f"y = {complex_text(found.y)}"] * (
        form.dimension > 1
    )
    if point:
        yield Line([f"at {listed(point)}"], 3)
    rows = [
        ["root number", complex_text(found.root_number)],
        ["central value", complex_text(found.central_value)],
        ["zeros", listed(decimal_text(t, 6) for t in found.zeros) or "none from -10 to 10"],
        ["error of the functional equation", f"{found.error:.0e}"],
    ]
    yield Table([], rows, 4 if point else 3)


def _lfunction_blocks(form: FormResult, field: BaseField) -> Iterator[Block]:
    if shape := form.lfunction_shape:
        gamma = listed(shape.gamma_shifts)
        yield Line([f"L-function: conductor {shape.conductor}, gamma shifts {gamma}, weight {shape.weight}"], 2)
        more = f"; those up to {shape.terms_needed} give 8" * (shape.digits < 8 and shape.terms < shape.terms_needed)
        yield Line([f"the primes up to {shape.terms} justify {shape.digits or 'no'} digits{more}"], 3)
        for each in sorted(form.lfunctions, key=lambda each: embedding_place(each.z, each.y)):
            yield from _embedding_blocks(each, form, field)


def form_blocks(form: FormResult, field: BaseField, in_radicals: bool = True) -> Iterator[Block]:
    def written(text: str) -> Formula:
        return Formula(as_written(text, field.order, form.field_polynomial) if in_radicals else text)

    yield _heading(form, field, in_radicals)
    yield from _fact_blocks(form)
    ks, values = range(1, form.family.rank), dict(form.eigenvalues)
    good = dict.fromkeys(operator.prime for operator in values)
    rows: list[list[Cell]] = [[l, *(written(values[Operator(l, k)]) for k in ks)] for l in good]
    if rows:
        yield Table(["l", *(f"a(l,{k})" for k in ks)], rows, 2)
    for prime, factor in form.bad_factors:
        yield Line([f"Euler factor at {prime}: ", written(factor)], 2)
    yield from _lfunction_blocks(form, field)


def newspace_blocks(space: NewspaceResult, in_radicals: bool = True) -> Iterator[Block]:
    sizes = f"cuspidal dimension {space.cuspidal}, new {space.new}, {space.status}"
    yield Line([f"{space.label}: {setting_text(space.family, space.field)}: {sizes}"], is_heading=True)
    if space.notation and space.forms:
        yield Line([notation_text(space.notation)], 1)
    for each in space.old:
        yield Line([f"old: {each.form}, {each.multiplicity} times"], 1)
    for form in space.forms:
        yield from form_blocks(form, space.field, in_radicals)


def twist_blocks(twists: Iterable[tuple[str, str, str]]) -> Iterator[Block]:
    for form, twist, chi in twists:
        if form < twist:
            yield Line([f"{twist} seems to be the twist of {form} by chi_{chi}"])
