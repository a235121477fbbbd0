"""`welltempered download`: the site's files for an entry, and LaTeX tables, with no server."""

import sqlite3
from contextlib import closing
from math import inf
from pathlib import Path

import click

from welltempered.display.latex import query_table
from welltempered.errors import RequestError
from welltempered.reading.typed import one_of, plain, shown
from welltempered_catalogue.cli.catalogues import readable
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.downloads.entries import download
from welltempered_catalogue.site.downloads.tables import EXTENSIONS, MOST_ROWS, stored_forms_table
from welltempered_catalogue.site.replies import File

_READING = (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION, sqlite3.SQLITE_RECURSIVE)


def _extension(kind: str | None, output: Path | None, is_table: bool) -> str:
    """The ending of the format that is named, or that the output's name or the request implies."""
    implied = output.suffix.lower().removeprefix(".") if output else ""
    if kind is not None:
        chosen = kind.lower() if kind.lower() in EXTENSIONS.values() else None
        return chosen or EXTENSIONS[one_of(kind, "--format", tuple(EXTENSIONS))]
    if implied in EXTENSIONS.values():
        return implied
    return "tex" if is_table else "gp"


def _sql_table(catalogue: Catalogue, query: str) -> str:
    connection = catalogue.connection
    connection.set_authorizer(lambda action, *_: sqlite3.SQLITE_OK if action in _READING else sqlite3.SQLITE_DENY)
    try:
        cursor = connection.execute(query)
        rows = cursor.fetchmany(MOST_ROWS + 1)
    except sqlite3.Error as error:
        raise RequestError(f"--sql {shown(query)} cannot be run: {error}; give one SELECT") from None
    finally:
        connection.set_authorizer(None)
    if not cursor.description or len(rows) > MOST_ROWS:
        raise RequestError(f"--sql must be a SELECT of at most {MOST_ROWS:,} rows: add a LIMIT")
    return query_table([column[0] for column in cursor.description], rows)


def _search_table(catalogue: Catalogue, boxes: tuple[str, ...]) -> str:
    from welltempered_catalogue.site.search.form import BOXES
    from welltempered_catalogue.site.search.page import search_table

    arguments = {"show": "forms"}
    for typed in boxes:
        box, _, value = (part.strip() for part in typed.partition("="))
        name = box.replace("-", "_")
        if name not in (*BOXES, "show") or not value:
            raise RequestError(f"--search {shown(typed)} is not BOX=TEXT, with a box among {', '.join(BOXES)}")
        arguments[name] = value
    return search_table(catalogue, arguments)


def _entry(catalogue: Catalogue, label: str, extension: str, operator: str | None) -> str:
    reply = download(catalogue, {"operator": operator} if operator else {}, plain(label), extension)
    if not isinstance(reply, File):
        raise RequestError(f"the catalogue has no entry {shown(label)}; `forms LABEL --format` computes a form's file")
    return reply.text


def _check(output: Path, file: Path, force: bool) -> None:
    if output.is_dir() or output.resolve() == file.resolve() or not output.resolve().parent.is_dir():
        raise RequestError(f"--output {output} cannot be written: give a new file in a folder that exists")
    if output.exists() and not force:
        raise RequestError(f"{output} exists: give another --output, or --force to replace it")


@click.command("download")
@click.argument("file", type=click.Path(path_type=Path))
@click.argument("labels", nargs=-1)
@click.option("--format", "kind", metavar="|".join(EXTENSIONS), help="[default: by --output; else gp, or latex]")
@click.option("--operator", metavar="T", help="Cut a space's file to one matrix, such as T(2,1).")
@click.option("--search", metavar="BOX=TEXT", multiple=True, help="A table of the site's search; give each box.")
@click.option("--sql", metavar="QUERY", help="A table of a SELECT.")
@click.option("--output", "-o", type=click.Path(path_type=Path), help="[default: standard output]")
@click.option("--force", is_flag=True, help="Replace a file that exists.")
def command(
    file: Path,
    labels: tuple[str, ...],
    kind: str | None,
    operator: str | None,
    search: tuple[str, ...],
    sql: str | None,
    output: Path | None,
    force: bool,
) -> None:
    """Write an entry of the catalogue FILE for PARI/GP, Sage or Magma; or forms, or a query, as a LaTeX table.

    \b
    welltempered download atlas F3-53.a-a -o form.gp
    welltempered download atlas F3-53.a-a F3-58.a-a --format latex
    welltempered download atlas --search rank=3 --search level=50-100
    welltempered download atlas --sql 'SELECT label, level FROM forms LIMIT 9'
    """
    if [bool(labels), bool(search), sql is not None].count(True) != 1:
        raise RequestError("give labels, or --search, or --sql: exactly one of the three")
    output = None if str(output) == "-" else output
    extension = _extension(kind, output, is_table=len(labels) != 1)
    if len(labels) != 1 and extension != "tex":
        raise RequestError("several forms, or a query, come only as a table: give --format latex, or one label")
    if output:
        _check(output, file, force)
    catalogue = Catalogue(readable(file))
    with closing(catalogue.connection), catalogue.view(inf):
        if sql is not None:
            text = _sql_table(catalogue, sql)
        elif search:
            text = _search_table(catalogue, search)
        elif len(labels) > 1:
            text = stored_forms_table(catalogue, list(map(plain, labels)))
        else:
            text = _entry(catalogue, labels[0], extension, operator)
    if output:
        output.write_text(text, encoding="utf-8")
    else:
        click.echo(text, nl=not text.endswith("\n"))
