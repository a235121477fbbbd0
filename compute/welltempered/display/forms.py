"""Forms for people. With `in_radicals`, a quadratic value is written as in a paper, and otherwise as in the JSON."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from welltempered.arithmetic.base_fields import BaseField, polynomial_text
from welltempered.display.blocks import Block, Cell, Formula, Line, Table
from welltempered.display.typeset import field_latex
from welltempered.display.words import (
    complex_text,
    decimal_text,
    duality_text,
    lift_text,
    listed,
    notation_text,
    weight_text,
)
from welltempered.family import Family, Operator
from welltempered.results import (
    FormFacts,
    FormResult,
    LFunction,
    LFunctionShape,
    NewspaceResult,
    Signs,
    embedding_place,
    known_part,
)
from welltempered.systems.names import as_written, field_name, radicals

USUAL_DIGITS = 8  # those that `terms_needed` gives


def setting_text(family: Family, field: BaseField) -> str:
    """The rank, ring, level, character and weight of some forms, without those that are the default."""
    parts = [f"rank {family.rank}"]
    if not family.is_over_z:
        parts.append(f"over {family.ring}")
    parts.append(f"level {family.level}")
    if field.order > 1:
        parts.append(f"character {family.character} with values in {field.name}")
    if family.highest_weight:
        parts.append(weight_text(family))
    return listed(parts)


def _primes_text(count: int) -> str:
    return "1 prime" if count == 1 else f"{count:,} primes"


def hecke_field(form: FormResult, field: BaseField) -> Cell:
    """The name of a form's Hecke field, or its degree over Q where it has no short name."""
    name = field_name(field.order, form.field_polynomial)
    return Formula(name, field_latex(name)) if name else f"degree {form.dimension * field.degree}"


def _heading(form: FormResult, field: BaseField, in_radicals: bool) -> Line:
    parts: list[Cell] = [f"{form.label}: dimension {form.dimension}"]
    if in_radicals and isinstance(name := hecke_field(form, field), Formula):
        parts += [", Hecke field ", name]
    if in_radicals and (write := radicals(field.order, form.field_polynomial)):
        # Radicals need no y, but the embeddings of the L-functions are named by it.
        if form.lfunctions:
            parts += [", with ", Formula(f"{write.variable} = {write(write.variable)}")]
    elif form.dimension > 1:
        parts += [", with y a root of ", Formula(form.field_polynomial)]
    return Line(parts, 1, is_heading=True)


def signs_text(signs: Signs) -> str:
    """Atkin-Lehner signs in words.

    >>> signs_text((("2", 1), ("7", -1), ("101", None)))
    '+1 at 2, -1 at 7, not decided at 101'
    """
    return listed(f"{sign:+} at {prime}" if sign else f"not decided at {prime}" for prime, sign in signs)


def series_text(coefficients: Sequence[str], variable: str = "q") -> str:
    """The power series with these coefficients from the first power on, as far as they go.

    >>> series_text(["1", "-2", "0", "y - 1"])
    'q - 2*q^2 + (y - 1)*q^4 + O(q^5)'
    """
    terms = (polynomial_text([0] * n + [a], variable) for n, a in enumerate(coefficients, 1) if a != "0")
    return " + ".join([*terms, f"O({variable}^{len(coefficients) + 1})"]).replace("+ -", "- ")


def _twist_lines(label: str, facts: FormFacts) -> Iterator[Block]:
    """The inner twists and the minimal twist, where they are not the form itself."""
    if others := (facts.inner_twists or ())[1:]:
        yield Line([f"seems to have inner twists by {listed(f'chi_{chi}' for chi in others)}"], 2)
    if (minimal := facts.minimal_twist) and minimal.form != label:
        yield Line([f"its minimal twist seems to be {minimal.form}, by chi_{minimal.character}"], 2)


def _coefficient_blocks(form: FormResult, written: Callable[[str], Formula]) -> Iterator[Block]:
    if form.coefficients:
        yield Table(["n", "a_n"], [[str(n), written(a)] for n, a in enumerate(form.coefficients, 1)], 2)


def _fact_blocks(form: FormResult, field: BaseField) -> Iterator[Block]:
    if facts := form.facts:
        lifts = " and ".join(map(lift_text, facts.lifts))
        lifted = f"seems to be {lifts}" if lifts else "no lift fits"
        yield Line([f"{duality_text(facts)}; {lifted}  (compared at {_primes_text(len(facts.primes))})"], 2)
        if facts.eisenstein_primes:
            yield Line([f"seems Eisenstein modulo {listed(facts.eisenstein_primes)}"], 2)
        yield from _twist_lines(form.label, facts)
    if form.atkin_lehner:
        yield Line([f"Atkin-Lehner signs: {signs_text(form.atkin_lehner)}"], 2)
    if found := form.sato_tate:
        expected = f"; {found.group} has {listed(found.expected)}" if found.expected else ""
        embedding = ", under embedding 1" if form.dimension * field.degree > 1 else ""
        source = f"over {_primes_text(len(found.traces))}{embedding}"
        yield Line([f"Sato-Tate moments {listed(found.moments)}{expected}  ({source})"], 2)


def _leading_rows(found: LFunction) -> list[list[str]]:
    """Where the central value vanishes, its order and the first Taylor coefficient that does not."""
    if not found.central_order or found.leading_coefficient is None:
        return []
    return [
        ["order at the centre", str(found.central_order)],
        ["leading coefficient", complex_text(found.leading_coefficient)],
    ]


def _embedding_blocks(found: LFunction, number: int, form: FormResult, field: BaseField) -> Iterator[Block]:
    point, height = [], form.lfunction_shape and form.lfunction_shape.height
    if field.degree > 1:
        point.append(f"z = {complex_text(found.z)}")
    if form.dimension > 1:
        point.append(f"y = {complex_text(found.y)}")
    if point:
        yield Line([f"embedding {number}, at {listed(point)}"], 3)
    rows = [
        ["root number", complex_text(found.root_number)],
        ["central value", complex_text(found.central_value)],
        *_leading_rows(found),
        ["zeros", listed(decimal_text(t, 6) for t in found.zeros) or f"none from -{height} to {height}"],
        ["error of the functional equation", f"{found.error:.0e}"],
    ]
    yield Table([], rows, 4 if point else 3)


def _lfunction_blocks(form: FormResult, field: BaseField) -> Iterator[Block]:
    if shape := form.lfunction_shape:
        gamma = listed(shape.gamma_shifts)
        yield Line([f"L-function: conductor {shape.conductor}, gamma shifts {gamma}, weight {shape.weight}"], 2)
        has_too_few = shape.digits < USUAL_DIGITS and shape.terms < shape.terms_needed
        more = f"; those up to {shape.terms_needed} give {USUAL_DIGITS}" if has_too_few else ""
        yield Line([f"the primes up to {shape.terms} justify {shape.digits or 'no'} digits{more}"], 3)
        if shape.digits and shape.height < LFunctionShape.height:
            yield Line([f"that is up to the height {shape.height}; values nearer the centre have more"], 3)
        by_number = sorted(form.lfunctions, key=lambda each: embedding_place(each.z, each.y))
        for number, each in enumerate(by_number, 1):
            yield from _embedding_blocks(each, number, form, field)


def _value_blocks(
    form: FormResult, written: Callable[[str], Formula], generators: Mapping[str, str]
) -> Iterator[Block]:
    """A table of the a(l,k), and the bad Euler factors. A prime ideal stands beside its generators, if it has any."""

    def named(prime: str) -> str:
        return f"{prime} = ({generators[prime]})" if prime in generators else prime

    ks, values = range(1, form.family.rank), dict(form.eigenvalues)
    good = dict.fromkeys(operator.prime for operator in values)

    def cell(operator: Operator) -> Cell:
        return written(values[operator]) if operator in values else ""

    rows: list[list[Cell]] = [[named(l), *(cell(Operator(l, k)) for k in ks)] for l in good]
    if rows:
        yield Table(["l", *(f"a(l,{k})" for k in ks)], rows, 2)
    for prime, factor in form.bad_factors:
        yield Line(
            [f"Euler factor at {named(prime)}: ", written(known_part(factor)), factor.removeprefix(known_part(factor))],
            2,
        )
    if form.long_cycle:
        dearer = f"its cycle is long, so a prime is about {form.long_cycle} times dearer than usual"
        yield Line([f"It has fewer primes: {dearer}. --long-cycle-primes sets them."], 2)


def form_blocks(
    form: FormResult, field: BaseField, in_radicals: bool = True, generators: Mapping[str, str] | None = None
) -> Iterator[Block]:
    """A form with its facts, eigenvalues and L-functions. `generators` are those of prime ideals, by their labels."""

    def written(text: str) -> Formula:
        return Formula(as_written(text, field.order, form.field_polynomial) if in_radicals else text)

    yield _heading(form, field, in_radicals)
    yield from _fact_blocks(form, field)
    yield from _value_blocks(form, written, generators or {})
    yield from _coefficient_blocks(form, written)
    yield from _lfunction_blocks(form, field)


def newspace_blocks(space: NewspaceResult, in_radicals: bool = True) -> Iterator[Block]:
    """A newspace with its old and new forms. With `in_radicals`, each prime's generators move into the tables."""
    sizes = f"cuspidal dimension {space.cuspidal}, new {space.new}, {space.status}"
    yield Line([f"{space.label}: {setting_text(space.family, space.field)}: {sizes}"], is_heading=True)
    notation, generators = space.notation, {}
    if notation and in_radicals:
        generators = dict(notation.generators)
        of_level = tuple(pair for pair in notation.generators if pair[0] == space.family.level)
        notation = replace(notation, generators=of_level)
    if notation and space.forms:
        yield Line([notation_text(notation)], 1)
    for each in space.old:
        yield Line([f"old: {each.form}, {each.multiplicity} times"], 1)
    for form in space.forms:
        yield from form_blocks(form, space.field, in_radicals, generators)


def twist_blocks(twists: Iterable[tuple[str, str, str]]) -> Iterator[Block]:
    """A line for each pair, from triples of a form, its twist and the character."""
    for form, twist, chi in twists:
        if form < twist:
            yield Line([f"{twist} seems to be the twist of {form} by chi_{chi}"])
