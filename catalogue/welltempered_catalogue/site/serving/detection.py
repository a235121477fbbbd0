"""Which of a Datasette's databases are catalogues. With none, the plugin changes nothing."""

from typing import Any
from weakref import WeakKeyDictionary

from welltempered_db.files import CatalogueError, open_for_reading

_known: WeakKeyDictionary[Any, bool] = WeakKeyDictionary()


def is_catalogue(database: Any) -> bool:
    """Whether this database of a Datasette is a file that opens as a catalogue. The answer is remembered."""
    if database is None or database.is_memory:
        return False
    if database not in _known:
        try:
            open_for_reading(database.path).close()
            _known[database] = True
        except CatalogueError:
            _known[database] = False
    return _known[database]


def catalogues(datasette: Any) -> list[Any]:
    """The first of these has the site's pages."""
    return [database for database in datasette.databases.values() if is_catalogue(database)]


def adopt(datasette: Any) -> None:
    """Puts our kind of database in the place of Datasette's own, for each catalogue."""
    from welltempered_catalogue.site.serving.database import CatalogueFile  # it imports Datasette

    for found in catalogues(datasette):
        if not isinstance(found, CatalogueFile):
            ours = datasette.databases[found.name] = CatalogueFile(datasette, found.path, found.is_mutable)
            ours.name, ours.route = found.name, found.route
