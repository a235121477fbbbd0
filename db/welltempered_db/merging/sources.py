"""From a name that the user gives to a source of entries."""

from pathlib import Path

from welltempered_db.atlas.shipped import atlas_at
from welltempered_db.entries import CatalogueSource, Source


def source_at(name: str | Path) -> Source:
    """The source that a name stands for. Raises `CatalogueError` where it stands for none."""
    return atlas_at(name) or CatalogueSource(name)
