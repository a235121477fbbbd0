"""`welltempered congruences`: the primes modulo which a form is congruent to another, or to those of a catalogue."""

import json
from collections.abc import Iterator
from pathlib import Path

import click

import welltempered
from welltempered.display.blocks import Block, Line, table_of
from welltempered.errors import RequestError
from welltempered.properties.congruent_forms import MOST_DEGREE, Congruences
from welltempered_catalogue.cli.catalogues import readable
from welltempered_catalogue.cli.fitting import fitted, width_for
from welltempered_catalogue.cli.options import AS_JSON, LIMITS
from welltempered_catalogue.cli.terminal import showing_progress, showing_remarks, stopping_at_once
from welltempered_db.account.wording import counted

_MOST_NAMED = 5  # forms that were not compared, for each reason


def _blocks(found: Congruences, other: str | None) -> Iterator[Block]:
    if found:
        rows = [[each.form, str(each.prime), each.where] for each in found]
        yield Line([f"{found.form} is congruent to:"])
        yield table_of(["form", "modulo a prime above", "at the primes"], rows, 1)
        yield Line(["Each holds exactly at the primes compared, and is no proof beyond them."])
    if other is None:
        verdict = "" if found else f", and none is congruent to {found.form}"
        yield Line([f"Compared: {counted(found.compared, 'stored form')} of this ring and rank{verdict}."])
    elif not found and found.compared:
        yield Line([f"{found.form} and {other} are congruent modulo no prime."])
    for reason, labels in found.not_compared.items():
        more = f" and {len(labels) - _MOST_NAMED:,} more" if len(labels) > _MOST_NAMED else ""
        yield Line([f"Not decided, as {reason}: {', '.join(labels[:_MOST_NAMED])}{more}."])


@click.command("congruences")
@click.argument("label")
@click.argument("other", required=False)
@click.option("--among", metavar="FILE", type=click.Path(path_type=Path), help="Search this catalogue, or the atlas.")
@click.option("--primes", metavar="LIST", help="The primes to compare.  [default: those stored, or as for forms]")
@click.option("--most-degree", metavar="N", help=f"With --among, the largest Hecke field.  [default: {MOST_DEGREE}]")
@LIMITS[0]
@LIMITS[1]
@AS_JSON
def command(
    label: str, other: str | None, among: Path | None, most_degree: str | None, as_json: bool, **flags: object
) -> None:
    """Find the primes modulo which the form LABEL is congruent to the form OTHER, or to forms of a catalogue.

    \b
    welltempered congruences F3-53.a-a F3-106.a-a
    welltempered congruences F3-53.a-a --among atlas
    """
    if (other is None) == (among is None):
        raise RequestError("give either a second label, or --among with a catalogue or the word atlas")
    with stopping_at_once(), showing_remarks():
        catalogue = None if among is None else readable(among)
        with showing_progress():
            form = welltempered.form(label, catalogue=catalogue, **flags)
            second = None if other is None else welltempered.form(other, **flags)
            found = form.congruences(second, among=catalogue, most_degree=most_degree)
    lines = fitted(_blocks(found, second.label if second else None), width_for(None))
    click.echo(json.dumps(found.as_dict()) if as_json else "\n".join(lines))
