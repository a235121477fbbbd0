"""`welltempered forms`: find the new cusp forms of some levels, and print them."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING

import click

from welltempered.api.documents import forms_document
from welltempered.display.blocks import Block, Line
from welltempered.display.forms import newspace_blocks, twist_blocks
from welltempered.results import NewspaceResult
from welltempered_catalogue.cli.fitting import PRETTY, fitted, width_for
from welltempered_catalogue.cli.options import AS_JSON, form_options
from welltempered_catalogue.cli.terminal import showing_progress, showing_remarks, stopping_at_once

if TYPE_CHECKING:
    from welltempered.newforms.tasks import FormTask
    from welltempered.systems.systems import HeckeSystem

MOST_SEARCHED = 12  # newspaces in a request whose minimal twists are searched for, as that slows a long table


class _Search:
    """Keeps each form's system at the primes of its facts, to find the twists among them at the end."""

    def __init__(self, compares: bool) -> None:
        self._compares = compares
        self._systems: dict[str, HeckeSystem] = {}
        self._invariants: dict[str, dict[str, str]] = {}

    def described(self, task: "FormTask") -> NewspaceResult:
        from welltempered.engine import compute_forms
        from welltempered.newforms.spaces import newspace
        from welltempered.newforms.tasks import operators_at

        result = compute_forms(task, space := newspace(task.family))
        for form, own in zip(result.forms, space.forms, strict=True) if self._compares else ():
            if form.facts:
                self._systems[form.label] = own.system(operators_at(task.family, form.facts.primes))
                self._invariants[form.label] = dict(form.facts.invariants)
        return result

    def twists(self) -> list[tuple[str, str, str]]:
        from welltempered.properties.twist_pairs import twists_among

        listed = [(self._systems[label].family, label, own) for label, own in self._invariants.items()]
        return twists_among(listed, self._systems.get)


def _print(blocks: Iterable[Block], width: int | None, is_first: bool) -> None:
    """Prints a paragraph, after an empty line unless it is the first."""
    if not is_first:
        click.echo()
    click.echo("\n".join(fitted(blocks, width)))


@click.command("forms")
@click.argument("label", required=False)
@form_options
@click.option("--coefficients", metavar="M", help="Add a_1 to a_M of the L-function; in rank 2, the q-expansion.")
@PRETTY
@AS_JSON
def command(label: str | None, pretty: bool | None, as_json: bool, **flags: object) -> None:
    """Find the new cusp forms of some levels, or the form with this LABEL, and print them.

    \b
    welltempered forms --rank 3 --level 53 --primes 2-1000 --lfunction
    welltempered forms F3-53.a-a --primes 2-100
    """
    from welltempered.api.stopping import Stoppable
    from welltempered.request.forms import parse_forms

    def results() -> Iterator[NewspaceResult]:
        with showing_progress() as progress:
            for task in request.tasks():
                progress.subject = task.label
                result = search.call(0, _Search.described, replace(task, searches=searches))
                progress.clear()
                yield result

    with stopping_at_once():
        with showing_remarks():
            request = parse_forms(label, **flags)
            request.check_total()
        search = Stoppable(_Search(compares=label is None), bounds=request.limits.bounds, in_all=True)
        is_one = len(request.levels) == 1 and len(request.families(request.levels[0])) == 1
        searches = len(list(islice(request.tasks(), MOST_SEARCHED + 1))) <= MOST_SEARCHED
        found, shown, width = [], 0, width_for(pretty)
        for result in results():
            found.append(result)
            if not as_json and (result.cuspidal or is_one):
                _print(newspace_blocks(result, in_radicals=bool(width)), width, is_first=not shown)
                shown += 1
        twists = search.call(0, _Search.twists)
        if as_json:
            click.echo(json.dumps(forms_document(found, twists)))
            return
        lines = list(twist_blocks(twists))
        if shown < len(found):
            none = "No other" if shown else "No"
            lines.append(Line([f"{none} level, character or weight of the {len(found):,} has a cusp form."]))
        if lines:
            _print(lines, width, is_first=not shown)
