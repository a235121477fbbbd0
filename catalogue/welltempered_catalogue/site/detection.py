"""Which of a Datasette's databases are catalogues. With none, the plugin changes nothing."""

import sqlite3
from typing import Any
from weakref import WeakKeyDictionary

from welltempered_db import schema
from welltempered_db.files import format_of

_known: WeakKeyDictionary[Any, bool] = WeakKeyDictionary()


def is_catalogue(database: Any) -> bool:
    if database is None or database.is_memory:
        return False
    if database not in _known:
        try:
            connection = database.connect()
            _known[database] = format_of(connection) == schema.FORMAT
            connection.close()
        except sqlite3.DatabaseError:
            _known[database] = False
    return _known[database]


def catalogues(datasette: Any) -> list[Any]:
    """The first of these has the site's pages."""
    return [database for database in datasette.databases.values() if is_catalogue(database)]
