"""The atlas that comes with the package, and what a name stands for where a catalogue is asked for."""

from pathlib import Path

from welltempered_db.atlas.folders import AtlasSource
from welltempered_db.atlas.lines import is_atlas_file

NAME = "atlas"
TABLES = Path(__file__).with_name("tables")


def is_shipped(name: str | Path) -> bool:
    """Whether the name is the word that stands for the shipped atlas. A file or folder of that name goes first."""
    return str(name) == NAME and not Path(name).exists()


def atlas_at(name: str | Path) -> AtlasSource | None:
    """The atlas that a name stands for: the shipped one, a folder or one file. None for anything else."""
    if is_shipped(name):
        return AtlasSource(TABLES, NAME)
    path = Path(name)
    try:
        is_atlas = path.is_dir() or (path.is_file() and is_atlas_file(path))
    except OSError:  # whoever opens it as a catalogue says why it cannot be read
        return None
    return AtlasSource(path) if is_atlas else None
