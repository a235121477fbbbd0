"""`welltempered complex`: compute one well-tempered complex and print it."""

import json

import click

from welltempered_catalogue.cli import COMMANDS
from welltempered_catalogue.cli.options import AS_JSON, LIMITS, RANK, RING, with_options
from welltempered_catalogue.cli.readable import complex_lines, table
from welltempered_catalogue.cli.terminal import showing_progress, showing_remarks, stopping_at_once


@click.command("complex", help=COMMANDS["complex"])
@RANK
@click.option("--prime", metavar="L", help="The l of T(l,k).")
@click.option("--k", metavar="K", help="The k of T(l,k).  [default: 1]")
@click.option("--matrix", metavar="A", help="Instead of a prime, a matrix such as diag(1,4) or [1,2;0,4].")
@RING
@with_options(*LIMITS)
@click.option("--cells", is_flag=True, help="Print every orbit of cells too.")
@click.option("--fibre", metavar="U", help="Count the orbits in the fibre over this temperament, such as 2/5.")
@AS_JSON
def command(cells: bool, fibre: str | None, as_json: bool, **flags: object) -> None:
    """Prints the complex that the flags name, as JSON or as plain lines."""
    from welltempered.api.complexes import WellTemperedComplex, parse_temperament
    from welltempered.api.stopping import bounded
    from welltempered.engine import describe_complex
    from welltempered.request import parse_complex
    from welltempered.request.parse import bounds_of

    with stopping_at_once():
        with showing_remarks():
            key, u = parse_complex(**flags), None if fibre is None else parse_temperament(fibre)
        with showing_progress():
            found = WellTemperedComplex(bounded(describe_complex, bounds_of(flags))(key))
        document, lines = found.as_dict(cells), list(complex_lines(found.result, cells))
        if u is not None:
            document["fibre"] = {"u": str(u), "orbits": found.fibre_orbits(u)}
            lines += ["", *table([["u", "orbits in the fibre"], [u, ", ".join(map(str, found.fibre_orbits(u)))]])]
        click.echo(json.dumps(document) if as_json else "\n".join(lines))
