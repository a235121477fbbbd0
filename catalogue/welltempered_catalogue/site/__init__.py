"""The Datasette plugin. Every Datasette beside the package loads it, so the pages are imported only for a catalogue.

The commands that write files use this package too, so whatever needs Datasette is imported in the hooks.
"""

import sqlite3
from collections.abc import Callable
from typing import Any

from markupsafe import Markup
from pluggy import HookimplMarker

from welltempered_catalogue.site.serving import guards, tables
from welltempered_catalogue.site.serving.detection import adopt, catalogues, is_catalogue
from welltempered_catalogue.site.serving.proxies import without_prefix
from welltempered_catalogue.site.serving.whole_files import whole_files
from welltempered_db.visitors import limit_sizes

hookimpl = HookimplMarker("datasette")


@hookimpl
def register_routes(datasette: Any) -> list[tuple[str, Callable[..., Any]]]:
    """The addresses of the site's pages, for the first catalogue among the databases."""
    adopt(datasette)
    if not (found := catalogues(datasette)):
        return []
    from welltempered_catalogue.site.serving.routes import Site

    return Site(datasette, found[0]).routes()


@hookimpl
def prepare_jinja2_environment(env: Any, datasette: Any) -> None:
    """Tells Datasette's own templates which database the menu leads to."""
    for database in catalogues(datasette)[:1]:
        env.globals["welltempered_database"] = database.name


@hookimpl
def get_metadata(datasette: Any) -> dict[str, Any]:
    """The descriptions and facets of the tables of every catalogue."""
    described = [tables.metadata(database.name)["databases"] for database in catalogues(datasette)]
    return {"databases": {name: entry for one in described for name, entry in one.items()}} if described else {}


@hookimpl
def canned_queries(datasette: Any, database: str) -> dict[str, dict[str, Any]]:
    """The stored queries of a catalogue, such as Table 1."""
    if not is_catalogue(datasette.databases.get(database)):
        return {}
    return {name: dict(query) for name, query in tables.QUERIES.items()}


@hookimpl
def render_cell(
    row: Any, value: object, column: str, table: str | None, database: str, datasette: Any
) -> Markup | None:
    """A cell of a catalogue's table as a formula or a link to its page. None leaves the cell to Datasette."""
    if database not in [first.name for first in catalogues(datasette)[:1]]:
        return None
    if column == "latex" and isinstance(value, str):
        return tables.formula(value)
    if table is None and (space := tables.table_1_space(row, column)):
        return Markup('<a href="{}">{}</a>').format(datasette.urls.path(space), value or "0")
    label = value.get("value") if isinstance(value, dict) else value
    if tables.has_page(table, column) and isinstance(label, str) and tables.LABEL.fullmatch(label):
        return Markup('<a href="{}">{}</a>').format(datasette.urls.path(label), label)
    return None


@hookimpl
def prepare_connection(conn: sqlite3.Connection, database: str, datasette: Any) -> None:
    """Limits the size of the values that a visitor's SQL can make."""
    if is_catalogue(datasette.databases.get(database)):
        limit_sizes(conn)


@hookimpl
def register_output_renderer(datasette: Any) -> list[dict[str, Any]]:
    """Datasette's JSON, with the integers that JavaScript would round written as strings."""
    from datasette.renderer import json_renderer

    def render(args: Any, data: Any, view_name: str, database: str) -> Any:
        response = json_renderer(args, data, view_name)
        if is_catalogue(datasette.databases.get(database)):
            response.body = guards.with_exact_integers(response.body)
        return response

    return [{"extension": "json", "render": render}]


@hookimpl
def asgi_wrapper(datasette: Any) -> Callable[[guards.App], guards.App]:
    """Wraps each request in the guards, and in one state of the catalogue's file."""
    if not catalogues(datasette):
        return lambda app: app
    from welltempered_catalogue.site.serving.database import one_state_a_request

    def wrapped(app: guards.App) -> guards.App:
        files = guards.guard_csv(whole_files(app, datasette.setting("allow_csv_stream")))
        return without_prefix(one_state_a_request(files), datasette.setting("base_url"))

    return wrapped
