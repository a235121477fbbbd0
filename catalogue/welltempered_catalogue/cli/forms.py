"""`welltempered forms`: find the new cusp forms of some levels, and print them."""

import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import click

from welltempered.api.documents import forms_document
from welltempered.display.blocks import Block, Line
from welltempered.display.forms import newspace_blocks, twist_blocks
from welltempered.errors import RequestError
from welltempered.reading.typed import one_of
from welltempered.results import NewspaceResult
from welltempered_catalogue.cli.fitting import PRETTY, fitted, width_for
from welltempered_catalogue.cli.options import AS_JSON, form_options
from welltempered_catalogue.cli.terminal import showing_progress, showing_remarks, stopping_at_once

FORMATS = ("latex", "gp", "sage", "magma")


def _format(kind: str | None, label: str | None, as_json: bool) -> str | None:
    """The format that was typed, which must suit the request."""
    if kind is None:
        return None
    chosen = one_of({"tex": "latex", "m": "magma"}.get(kind, kind), "--format", FORMATS)
    if as_json:
        raise RequestError("--json and --format each choose the output: drop one")
    if chosen != "latex" and label is None:
        raise RequestError(f"a file for {chosen} holds one form: give its label")
    return chosen


def _formatted(spaces: Sequence[NewspaceResult], kind: str, is_one: bool) -> str:
    """The file of the one form that a label names, or the table of all the forms."""
    from welltempered.display import latex

    forms = [form for space in spaces for form in space.forms]
    if kind == "latex":
        return latex.form_table(forms[0]) if is_one else latex.forms_table(forms)
    from welltempered_catalogue.site.downloads.scripts import computed_form_script
    from welltempered_catalogue.site.downloads.tables import EXTENSIONS

    return computed_form_script(spaces[0], forms[0], EXTENSIONS[kind])


def _print(blocks: Iterable[Block], width: int | None, is_first: bool) -> None:
    """Prints a paragraph, after an empty line unless it is the first."""
    if not is_first:
        click.echo()
    click.echo("\n".join(fitted(blocks, width)))


@click.command("forms")
@click.argument("label", required=False)
@form_options
@click.option("--coefficients", metavar="M", help="Add a_1 to a_M of the L-function; in rank 2, the q-expansion.")
@click.option("--format", "kind", metavar="|".join(FORMATS), help="Print a LaTeX table, or the file of one form.")
@PRETTY
@AS_JSON
def command(label: str | None, kind: str | None, pretty: bool | None, as_json: bool, **flags: Any) -> None:
    """Find the new cusp forms of some levels, or the form with this LABEL, and print them.

    \b
    welltempered forms --rank 3 --level 53 --primes 2-1000 --lfunction
    welltempered forms F3-53.a-a --primes 2-100
    """
    from welltempered.api.ranges import Described, described, for_each_newspace, table_tasks, twists_in
    from welltempered.api.stopping import bounded_items
    from welltempered.request.forms import parse_forms

    def steps() -> Iterator[Described | list[tuple[str, str, str]]]:
        """Each newspace, and then the twists among them all, which count against the same limits."""
        spaces = []
        for space in for_each_newspace(described, table_tasks(request), request.limits):
            spaces.append(space)
            yield space
        yield twists_in(spaces) if label is None else []

    kind = _format(kind, label, as_json)
    with stopping_at_once():
        with showing_remarks():
            request = parse_forms(label, **flags)
            request.check_total()
        is_one = len(request.levels) == 1 and len(request.families(request.levels[0])) == 1
        found, twists, shown, width = [], [], 0, width_for(pretty)
        with showing_progress() as progress:
            for step in bounded_items(steps(), request.limits.bounds):
                progress.clear()
                if not isinstance(step, Described):
                    twists = step
                    continue
                found.append(result := step.space)
                if not (as_json or kind) and (result.cuspidal or is_one):
                    _print(newspace_blocks(result, in_radicals=bool(width)), width, is_first=not shown)
                    shown += 1
        if kind:
            click.echo(_formatted(found, kind, is_one=label is not None), nl=False)
            return
        if as_json:
            click.echo(json.dumps(forms_document(found, twists)))
            return
        lines = list(twist_blocks(twists))
        if shown < len(found):
            none = "No other" if shown else "No"
            lines.append(Line([f"{none} level, character or weight of the {len(found):,} has a cusp form."]))
        if lines:
            _print(lines, width, is_first=not shown)
