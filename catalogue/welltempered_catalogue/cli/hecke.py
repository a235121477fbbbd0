"""`welltempered hecke`: compute spaces and print them, a family at a time."""

import json
from collections.abc import Iterator

import click

from welltempered.api.documents import space_document
from welltempered.display.blocks import Line
from welltempered.results import SpaceResult
from welltempered_catalogue.cli import COMMANDS
from welltempered_catalogue.cli.fitting import PRETTY, fitted, width_for
from welltempered_catalogue.cli.options import AS_JSON, request_options
from welltempered_catalogue.cli.readable import family_lines, table
from welltempered_catalogue.cli.terminal import showing_progress, showing_remarks, stopping_at_once


def _families(flags: dict[str, object]) -> Iterator[list[SpaceResult]]:
    from welltempered.api.ranges import for_each_family
    from welltempered.api.stopping import bounded_items
    from welltempered.engine import compute
    from welltempered.request import parse_request

    with showing_remarks():
        request = parse_request(**flags)
        request.check_total()
    with showing_progress() as progress:
        for spaces in bounded_items(for_each_family(compute, request), request.limits.bounds):
            progress.clear()
            yield spaces


def _is_zero(space: SpaceResult) -> bool:
    return not space.dimension and not space.torsion


def _fitted(spaces: list[SpaceResult], matrices: bool, width: int) -> Iterator[str]:
    """The lines of one family for a terminal of this width. A matrix keeps its rows whole."""
    from welltempered.display.spaces import family_blocks, space_blocks

    yield from fitted(family_blocks(spaces[0]), width)
    for place, space in enumerate(spaces):
        # Zero spaces that follow one another need no line between them.
        if place == 0 or not (_is_zero(space) and _is_zero(spaces[place - 1])):
            yield ""
        yield from fitted(space_blocks(space), width)
        for each in space.operators:
            if matrices and each.matrix.size:
                heading = Line([f"the matrix of {each.operator.label}"], 2, is_heading=True)
                yield from fitted([heading], width, is_first=False)
                yield from table(each.matrix.entries(), indent=6)


@click.command("hecke", help=COMMANDS["hecke"])
@request_options
@click.option("--matrices", is_flag=True, help="Print the Hecke matrices too.")
@PRETTY
@AS_JSON
def command(matrices: bool, pretty: bool | None, as_json: bool, **flags: object) -> None:
    """Prints the spaces that the flags name: as JSON, fitted to a terminal, or as plain lines."""
    width = width_for(pretty)
    with stopping_at_once():
        if as_json:
            documents = [space_document(space, matrices) for spaces in _families(flags) for space in spaces]
            click.echo(json.dumps({"spaces": documents}))
        else:
            for number, spaces in enumerate(_families(flags)):
                lines = _fitted(spaces, matrices, width) if width else family_lines(spaces, matrices)
                if number > 0:
                    click.echo()
                click.echo("\n".join(lines))
