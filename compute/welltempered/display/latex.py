"""Tables for a paper. They are plain `tabular`s, which need only the package amssymb."""

import re
from collections.abc import Iterable, Iterator, Sequence

from welltempered.arithmetic.labels import in_order
from welltempered.display.blocks import Cell, Formula
from welltempered.display.forms import hecke_field
from welltempered.display.typeset import latex_of
from welltempered.family import Operator
from welltempered.newforms.scope import ground_of
from welltempered.results import FormResult
from welltempered.systems.names import as_written, radicals
from welltempered.systems.polynomials import scaled_text
from welltempered.systems.written import factor_terms

PAGE_ROWS = 40  # a longer table is cut into several, as a tabular cannot run over a page
LISTED_PRIMES, MOST_CHARACTERS = 4, 40  # in a list of forms: its columns of eigenvalues, and the length of a value

_ESCAPES = {c: f"\\{c}" for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    **{c: f"${c}$" for c in "<>|"},
    **{c: f"{{{c}}}" for c in "[*"},  # after the end of a row, these would be read as its options
}
_POLYNOMIAL = re.compile(r"(?:[-+*/() 0-9]|\^[0-9]+(?!\^)|[xXyzw](?![A-Za-z0-9^(])|[xXyzw]\^[0-9]+(?!\^))+")


def escaped(text: str) -> str:
    r"""Words as LaTeX prints them. A character outside ASCII is given by its number.

    >>> print(escaped("50% of chi_7.6"))
    50\% of chi\_7.6
    """
    return "".join(_ESCAPES.get(c, c) if " " <= c <= "~" else f"U+{ord(c):04X}" for c in " ".join(text.split()))


def _cell(cell: Cell) -> str:
    if isinstance(cell, Formula):
        return f"${cell.latex or latex_of(cell.text)}$"
    return escaped(cell)


def tabular(heads: Sequence[Cell], rows: Sequence[Sequence[Cell]], notes: Iterable[str] = ()) -> str:
    """The table of these rows, after some comments."""

    def line(cells: Sequence[Cell]) -> str:
        return " & ".join(map(_cell, cells)) + r" \\"

    def part(start: int) -> str:
        body = map(line, rows[start : start + PAGE_ROWS])
        opening = rf"\begin{{tabular}}{{l{'r' * (len(heads) - 1)}}}"
        return "\n".join([opening, r"\hline", line(heads), r"\hline", *body, r"\hline", r"\end{tabular}"])

    comments = "".join(f"% {' '.join(note.split())}\n" for note in (r"It needs \usepackage{amssymb}.", *notes))
    return comments + "\n\n".join(map(part, range(0, max(len(rows), 1), PAGE_ROWS))) + "\n"


def _written(form: FormResult, text: str) -> Formula:
    return Formula(as_written(text, ground_of(form.family).base_field(form.family).order, form.field_polynomial))


def _letters(form: FormResult) -> Iterator[str]:
    """What y and z mean in the form's values, where it has them."""
    order = ground_of(form.family).base_field(form.family).order
    if radicals(order, form.field_polynomial):
        return
    if order > 2:
        yield f"For {form.label}, z is exp(2 pi i / {order})."
    if form.dimension > 1:
        yield f"For {form.label}, y is a root of {form.field_polynomial}."


def _values(form: FormResult) -> dict[tuple[str, int], str]:
    """The a(l,k) by prime and k. At a prime of the level there is only a(l,1), from the Euler factor."""
    values = {(operator.prime, operator.k): text for operator, text in form.eigenvalues}
    for prime, factor in form.bad_factors:
        sign, text = factor_terms(factor).get(1, (1, "0"))
        values[prime, 1] = scaled_text(text, -sign)
    return values


def form_table(form: FormResult) -> str:
    """One form: its a_n where it has them, or else a row of eigenvalues for each prime."""
    notes = [f"The form {form.label}.", *_letters(form)]
    if form.coefficients:
        series: list[list[Cell]] = [[str(n), _written(form, a)] for n, a in enumerate(form.coefficients, 1)]
        return tabular([Formula("n"), Formula("a_n")], series, notes)
    ks, values = range(1, form.family.rank), _values(form)
    heads = [Formula("l", r"\ell"), *(Formula(f"a(l,{k})", rf"a(\ell,{k})") for k in ks)]
    rows = [[l, *(_written(form, values[l, k]) if (l, k) in values else "" for k in ks)] for l in form.primes]
    if form.bad_factors:
        notes.append(f"At a prime of the level ({', '.join(dict(form.bad_factors))}), the operator is U(l,1).")
    return tabular(heads, rows, notes)


def _listed_value(form: FormResult, text: str | None) -> Cell:
    if text is None:
        return ""
    return _written(form, text) if len(text) <= MOST_CHARACTERS else Formula("...", r"\dots")


def forms_table(forms: Sequence[FormResult], notes: Iterable[str] = ()) -> str:
    """A row for each form, with its level, its Hecke field, its first a(l,1) and any Atkin-Lehner signs."""
    primes = in_order({prime for form in forms for prime in form.primes[:LISTED_PRIMES]})[:LISTED_PRIMES]
    has_signs, rows = any(form.atkin_lehner for form in forms), []
    for form in forms:
        values, field = _values(form), hecke_field(form, ground_of(form.family).base_field(form.family))
        row = [form.label, form.family.level, str(form.dimension), field]
        row += [_listed_value(form, values.get((prime, 1))) for prime in primes]
        if has_signs:
            signs = "".join({1: "{+}", -1: "{-}", None: "?"}[sign] for _, sign in form.atkin_lehner or ())
            row.append(Formula(signs) if signs else "")
        rows.append(row)
    operators = (Formula(Operator(prime, 1).label, f"a({prime},1)") for prime in primes)
    heads: list[Cell] = ["form", "level", "dim.", "Hecke field", *operators, *(["signs"] if has_signs else [])]
    return tabular(heads, rows, [*notes, *(note for form in forms if form.primes for note in _letters(form))])


def _stored_cell(value: object) -> Cell:
    text = "" if value is None else str(value)
    is_number = isinstance(value, int | float) and "e" not in text
    return Formula(text) if is_number or (text.strip() and _POLYNOMIAL.fullmatch(text)) else text


def query_table(heads: Sequence[str], rows: Iterable[Sequence[object]], notes: Iterable[str] = ()) -> str:
    r"""The rows of a query. Numbers and polynomials are typeset, and all else stays text.

    >>> print(query_table(["label", "a_2"], [("11.2.a.a", "-2*y^2")]).splitlines()[5])
    11.2.a.a & $-2 y^{2}$ \\
    """
    return tabular(heads, [list(map(_stored_cell, row)) for row in rows], notes)
