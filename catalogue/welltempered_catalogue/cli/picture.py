"""`welltempered picture`: write one of the site's pictures to a file."""

from contextlib import closing
from math import inf
from pathlib import Path

import click

from welltempered.errors import RequestError
from welltempered.reading.typed import plain
from welltempered_catalogue.cli.catalogues import readable
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.pictures.choice import KINDS, draw


def _check(output: Path, file: Path) -> None:
    if output.suffix.lower() != ".svg" or output.is_dir() or output.resolve() == file.resolve():
        raise RequestError(f"--output {output} is not an SVG file: give a name that ends in .svg")
    if not output.resolve().parent.is_dir():
        raise RequestError(f"the folder of {output} does not exist: create it, or give another path")


@click.command("picture")
@click.argument("file", type=click.Path(path_type=Path))
@click.argument("label")
@click.option("--kind", type=click.Choice(KINDS), help="Which picture.  [default: the first that the entry has]")
@click.option("--u", default="", metavar="U", help="The temperament of a tree, such as 1/2.  [default: 1]")
@click.option("--embedding", default="", metavar="J", help="The embedding of a form, from 1.  [default: 1]")
@click.option("--output", "-o", type=click.Path(path_type=Path), help="An SVG file.  [default: standard output]")
def command(file: Path, label: str, kind: str | None, u: str, embedding: str, output: Path | None) -> None:
    """Draw the entry LABEL of the catalogue FILE, as SVG.

    \b
    F3-53.a-a     hardy: Z(t) with its zeros; sato-tate, traces: the normalised traces
    W2-2.1        tree: the fibre at u in the Klein disc (rank 2 over Z)
    W3-2.1        ruler: the critical temperaments, with cell counts
    SL3-7.6-H2-a  roots: the normalised Frobenius roots
    SL3           dimensions: dimension against level
    """
    to_file = output is not None and str(output) != "-"
    if output and to_file:
        _check(output, file)
    catalogue = Catalogue(readable(file))
    with closing(catalogue.connection), catalogue.view(inf):
        picture = f"{draw(catalogue, plain(label), kind, u, embedding)}\n".encode()
    if output and to_file:
        output.write_bytes(picture)
    else:
        click.echo(picture, nl=False)
