"""What the name of a catalogue stands for on a command line."""

from pathlib import Path

import click

from welltempered_db.atlas.shipped import atlas_at


def readable(name: Path) -> Path:
    """The SQLite file to read for a catalogue, for a folder of an atlas, or for the word `atlas`."""
    if atlas_at(name) is None:
        return name
    from welltempered_db.named import catalogue_at

    return catalogue_at(name, lambda text: click.echo(f"welltempered: {text}", err=True))
