"""`welltempered export`: write a catalogue's tables to files, or a snapshot to publish."""

import difflib
import os
import re
import sqlite3
from contextlib import closing
from pathlib import Path

import click

from welltempered.errors import RequestError
from welltempered.reading.typed import one_of, shown
from welltempered_catalogue.cli.catalogues import readable
from welltempered_db import export
from welltempered_db.atlas.folders import atlas_files, write_atlas
from welltempered_db.files import open_for_reading, transaction

_SUFFIXES = {".db": "snapshot", ".sqlite": "snapshot", ".sqlite3": "snapshot"} | {f".{f}": f for f in export.WRITERS}
_FILE_ENDING = re.compile(r"\.[A-Za-z][A-Za-z0-9]*")  # not the .2 of tables-0.2


@click.command("export")
@click.argument("file", type=click.Path(path_type=Path))
@click.argument("destination", type=click.Path())
@click.option(
    "--format",
    "kind",
    metavar="csv|json|parquet|snapshot|atlas",
    help="[default: by DESTINATION's ending, or csv]",
)
@click.option("--table", "tables", metavar="NAME", multiple=True, help="A table or view.  [default: every table]")
@click.option("--force", is_flag=True, help="Replace files that exist.")
def command(file: Path, destination: str, kind: str | None, tables: tuple[str, ...], force: bool) -> None:
    """Export the catalogue FILE as it is at one moment. It works while a fill is running.

    DESTINATION is a folder, which gets a file for each table, or a file for one table or for a snapshot.
    An atlas is a folder of plain text, with a line for each cusp form.

    \b
    welltempered export catalogue.db tables --format parquet
    welltempered export catalogue.db spaces.csv --table spaces
    welltempered export catalogue.db public.db
    welltempered export catalogue.db forms --format atlas
    """
    implied = _implied_format(destination, is_format_given=kind is not None)
    kind = one_of(kind, "--format", (*export.WRITERS, "snapshot", "atlas")) if kind else implied or "csv"
    if implied and implied != kind:
        raise RequestError(f"{destination} does not suit --format {kind}: give another name")
    names = list(dict.fromkeys(_table(name) for listed in tables for name in listed.split(",")))
    with closing(open_for_reading(readable(file))) as connection:
        try:
            with transaction(connection, "DEFERRED"):
                if kind == "snapshot":
                    _export_snapshot(connection, file, destination, names, force)
                elif kind == "atlas":
                    _export_atlas(connection, file, Path(destination), names, force)
                else:
                    _export_tables(connection, file, _table_files(destination, kind, names), kind, force)
        except sqlite3.DatabaseError as error:
            raise OSError(f"cannot export {file} to {destination}: {error}") from None


def _names_a_folder(destination: str) -> bool:
    """Whether it is a folder, or ends in a slash, or has no ending such as files have."""
    path = Path(destination)
    return path.is_dir() or destination.endswith(os.sep) or not _FILE_ENDING.fullmatch(path.suffix)


def _implied_format(destination: str, is_format_given: bool) -> str | None:
    """The format that a file's ending stands for, or None for a folder."""
    if _names_a_folder(destination):
        return None
    ending = Path(destination).suffix.lower()
    if ending not in _SUFFIXES and not is_format_given:
        raise RequestError(
            f"{destination} cannot be written, as {ending} is no format of an export: end its name in "
            f"{', '.join(_SUFFIXES)}, or in {os.sep} for a folder"
        )
    return _SUFFIXES.get(ending)


def _export_snapshot(
    connection: sqlite3.Connection, file: Path, destination: str, names: list[str], force: bool
) -> None:
    if names:
        raise RequestError("a snapshot has every table: drop --table, or give --format csv, json or parquet")
    target = Path(destination)
    if target.is_dir() or destination.endswith(os.sep):
        target /= readable(file).name
    _check_target(file, target, force)
    export.write_snapshot(connection, target)
    click.echo(target)


def _export_atlas(connection: sqlite3.Connection, file: Path, folder: Path, names: list[str], force: bool) -> None:
    if names:
        raise RequestError("an atlas has the cusp forms and no tables: drop --table, or give another --format")
    if blocker := next((each for each in (folder, *folder.parents) if each.exists() and not each.is_dir()), None):
        raise RequestError(f"{blocker} is not a folder: give another destination")
    if atlas_files(folder) and not force:
        raise RequestError(f"{folder} has an atlas: give another destination, or --force to replace it")
    if not connection.execute("SELECT 1 FROM newspaces").fetchone():
        raise RequestError(f"{file} has no search for cusp forms, so its atlas would be empty: run `fill --forms`")
    for written in write_atlas(connection, folder):
        click.echo(written)
    if connection.execute("SELECT 1 FROM spaces").fetchone():
        click.echo(f"welltempered: an atlas has only the cusp forms, so the spaces of {file} are left out", err=True)


def _table_files(destination: str, kind: str, names: list[str]) -> dict[str, Path]:
    """The file for each table that is to be written."""
    has_own_ending = Path(destination).suffix.lower() in _SUFFIXES
    if _names_a_folder(destination) or (len(names) != 1 and not has_own_ending):
        return {name: Path(destination, f"{name}.{kind}") for name in names or export.default_tables()}
    if len(names) != 1:
        raise RequestError(f"{destination} can hold one table: name it with --table, or give a folder")
    return {names[0]: Path(destination)}


def _export_tables(
    connection: sqlite3.Connection, file: Path, targets: dict[str, Path], kind: str, force: bool
) -> None:
    for target in targets.values():
        _check_target(file, target, force)
    for name, target in targets.items():
        export.write_table(connection, name, kind, target)
        click.echo(target)


def _table(typed: str) -> str:
    name, known = typed.strip().lower().replace("-", "_"), export.exportable_tables()
    if name not in known:
        nearest = difflib.get_close_matches(name[:100], known, n=1, cutoff=0)[0]
        raise RequestError(f"--table {shown(typed)} is not known: the nearest is {nearest}")
    return name


def _check_target(file: Path, target: Path, force: bool) -> None:
    if target.exists() and target.samefile(readable(file)):
        raise RequestError(f"{target} is the catalogue itself: give another destination")
    if blocker := next((folder for folder in target.parents if folder.exists() and not folder.is_dir()), None):
        raise RequestError(f"{blocker} is not a folder: give another destination")
    if target.exists() and not target.is_file():
        raise RequestError(f"{target} is not a file: give another destination")
    # SQLite would apply that log to the new file.
    if Path(f"{target.resolve()}-wal").exists():
        raise RequestError(f"{target} is a database in use, with a -wal file beside it: give another destination")
    if target.exists() and not force:
        raise RequestError(f"{target} exists: give another destination, or --force to replace it")
