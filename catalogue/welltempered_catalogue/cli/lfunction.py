"""`welltempered lfunction`: values, derivatives and zeros of a form's L-function, or of a twist of it."""

import json

import click

from welltempered.display.blocks import Block, Line
from welltempered.display.lfunctions import lfunction_blocks
from welltempered.display.words import listed
from welltempered_catalogue.cli.fitting import PRETTY, fitted, width_for
from welltempered_catalogue.cli.options import AS_JSON, LIMITS, with_options
from welltempered_catalogue.cli.terminal import showing_progress, stopping_at_once


@click.command("lfunction")
@click.argument("label")
@click.option("--at", metavar="S", multiple=True, help="A point, such as 2 or 3/2+5*i. Give it once for each.")
@click.option("--derivative", metavar="J", default="0", help="Give the J-th derivative at the points.  [default: 0]")
@click.option("--critical", is_flag=True, help="Add all the critical points, and the ratios of the values there.")
@click.option("--zeros", metavar="T", help="Find and count the zeros from the height -T to T.")
@click.option("--twist", metavar="CHI", help="A Conrey label such as 4.3, prime to the conductor.")
@click.option("--digits", metavar="D", help="Decimal places.  [default: 15, or 8 where primes are dear]")
@click.option("--embedding", metavar="J", help="One embedding, from 1.  [default: all]")
@click.option("--primes", metavar="LIST", help="Use no other primes, and give the digits that these justify.")
@click.option("--catalogue", metavar="FILE", help="Start from the eigenvalues in this catalogue, or in `atlas`.")
@with_options(*LIMITS)
@PRETTY
@AS_JSON
def command(
    label: str,
    at: tuple[str, ...],
    derivative: str,
    critical: bool,
    zeros: str | None,
    twist: str | None,
    digits: str | None,
    embedding: str | None,
    primes: str | None,
    pretty: bool | None,
    as_json: bool,
    **flags: object,
) -> None:
    """Compute the L-function of the form with this LABEL, with all the primes that it needs.

    \b
    welltempered lfunction 389.2.a.a --at 1 --derivative 2
    welltempered lfunction 1.12.a.a --critical
    welltempered lfunction 11.2.a.a --twist 4.3 --zeros 30 --digits 20
    """
    from welltempered.api.forms import form
    from welltempered.request.lfunctions import parse_height, parse_point

    points = [parse_point(s) for typed in at for s in typed.split(";")]
    height = None if zeros is None else parse_height(zeros)
    with stopping_at_once(), showing_progress():
        own = form(label, **flags)
        numbers = range(1, own.embedding_count + 1) if embedding is None else [embedding]
        functions = [own.lfunction(number, twist=twist, digits=digits, primes=primes) for number in numbers]
        found = [function.as_dict(points, derivative, height, critical) for function in functions]
    first = functions[0]
    if as_json:
        click.echo(json.dumps({"form": own.label, "twist": first.character, "lfunctions": found}))
        return
    shape = f"conductor {first.conductor}, gamma shifts {listed(first.gamma_shifts)}, weight {first.weight}"
    blocks: list[Block] = [Line([f"{first.name}: {shape}"], is_heading=True)]
    if critical and not first.critical_points:
        blocks.append(Line(["it has no critical points"], 1))
    for each in found:
        blocks += lfunction_blocks(each, is_one=own.embedding_count == 1)
    click.echo("\n".join(fitted(blocks, width_for(pretty))))
