"""`welltempered merge`: put catalogues together."""

import shlex
import sqlite3
from pathlib import Path

import click
from tqdm import tqdm

from welltempered.family import Task
from welltempered.newforms.tasks import FormTask
from welltempered_catalogue.cli.counting import counted
from welltempered_db.files import is_new
from welltempered_db.merging import MergeReport, merge
from welltempered_db.merging.report import EntryKind
from welltempered_db.migrating import import_without_pandas

_KINDS: tuple[EntryKind, ...] = ("complex", "space", "newspace")


@click.command("merge")
@click.argument("file", type=click.Path(path_type=Path))
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True)
@click.option("--quiet", is_flag=True, help="Show no progress.")
def command(file: Path, sources: tuple[str, ...], quiet: bool) -> int:
    """Create or extend the catalogue FILE with all that each SOURCE has. The sources are not changed.

    A source is a catalogue, a folder of an atlas, or the word `atlas` for the shipped forms.

    Where two have a value, they must agree. An entry on which they do not is named and left as it was, and the exit
    status is 1. If a merge is stopped, the same command finishes it.

    \b
    welltempered merge all.db atlas mine.db theirs.db
    """
    if is_new(file):
        import_without_pandas()
    try:
        with tqdm(unit=" entries", disable=True if quiet else None, leave=False) as bar:

            def show(source: str) -> None:
                bar.set_description_str(source, refresh=False)
                bar.update()

            report = merge(file, sources, show)
    except sqlite3.DatabaseError as error:
        raise OSError(
            f"cannot write to {file}: {error}. What was stored is intact: mend that, and merge again"
        ) from None
    click.echo("\n".join(_lines(file, report)))
    for conflict in report.conflicts:
        click.echo(conflict, err=True)
    return 1 if report.conflicts else 0


def _fill_line(file: Path, work: Task | FormTask) -> str:
    """The command that does a queued job."""
    from welltempered_catalogue.site.wording.commands import forms_work_flags, space_work_flags

    if isinstance(work, FormTask):
        flags = forms_work_flags(work.family, work.primes, work.lfunction)
    else:
        flags = space_work_flags(work.family, work.degrees[0], work.operators)
    return shlex.join(["welltempered", "fill", str(file), *(word for flag in flags for word in flag if word)])


def _lines(file: Path, report: MergeReport) -> list[str]:
    changes = []
    for verb, counts in (("added", report.added), ("extended", report.extended)):
        if listed := [counted(counts[kind], kind) for kind in _KINDS if counts[kind]]:
            changes.append(f"{verb} {', '.join(listed)}")
    if report.forms:
        changes[0] += f" with {counted(report.forms, 'cusp form')}"
    lines = [f"{file}: {'; '.join(changes) or 'nothing was added'}."]
    if report.queued:
        lines.append(f"Queued {counted(len(report.queued), 'job')}, for values that were in another basis. To do them:")
        lines += [f"  {_fill_line(file, work)}" for work in report.queued]
    if report.conflicts:
        lines.append(f"Not merged, as sources disagree or are damaged: {counted(len(report.conflicts), 'entry')}.")
    return lines
