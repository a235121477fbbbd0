"""`welltempered status`: what is done, failed and pending in a catalogue."""

import json
import sqlite3
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from welltempered.family import Task
from welltempered_catalogue.cli.catalogues import readable
from welltempered_db.coverage import coverage, form_coverage, overview
from welltempered_db.files import has_writer, open_for_reading, transaction

FAILURES_SHOWN = 20


@click.command("status")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--plan", metavar="PLAN", help="Also say how much of this plan the catalogue has.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with every failed job.")
def command(file: Path, plan: str | None, as_json: bool) -> None:
    """Show what is done, failed and pending in the catalogue FILE. It works while a fill is running."""
    try:
        with closing(open_for_reading(readable(file))) as connection, transaction(connection, "DEFERRED"):
            status = overview(connection, has_writer(file))
            if plan is not None:
                status |= _of_plan(connection, plan)
    except sqlite3.DatabaseError as error:
        raise OSError(f"cannot read {file}: {error}. Check it with `welltempered verify`") from None
    click.echo(json.dumps(status, indent=1) if as_json else _text(file, status))


def _of_plan(connection: sqlite3.Connection, plan: str) -> dict[str, Any]:
    from welltempered_catalogue.fill.jobs import tasks_of
    from welltempered_catalogue.fill.plan import read_plan

    requests = read_plan(plan, {"limit_time": "none", "limit_memory": "none"})
    tasks = [task for request in requests for task in tasks_of(request, connection)]
    found = {"plan": asdict(coverage(connection, (task for task in tasks if isinstance(task, Task))))}
    if forms := [(task.label, task.primes, task.lfunction, task.reach) for task in tasks if not isinstance(task, Task)]:
        found["plan_newspaces"] = asdict(form_coverage(connection, forms))
    return found


def _counts(counts: dict[str, int]) -> str:
    return ", ".join(f"{count} {state.replace('_', ' ')}" for state, count in counts.items())


def _series_table(status: dict[str, Any]) -> list[str]:
    """The counts of spaces by series, as lines with aligned columns."""
    states = list(status["spaces"])
    table = [["series", "levels", *(state.replace("_", " ") for state in states)]]
    for row in status["series"]:
        levels = "-".join(map(str, dict.fromkeys(row["levels"])))
        table.append([row["series"], levels, *(str(row[state]) for state in states)])
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in table]


def _job_lines(status: dict[str, Any]) -> list[str]:
    """The jobs that are running, and the first of those that failed."""
    lines = [f"running: {job['label']}, since {job['updated_at']} UTC" for job in status["running"]]
    for job in status["failed"][:FAILURES_SHOWN]:
        times = "once" if job["failures"] == 1 else f"{job['failures']} times"
        lines.append(f"failed {times}: {job['label']}: {' '.join(str(job['error']).split())}")
    if len(status["failed"]) > FAILURES_SHOWN:
        lines.append(f"and {len(status['failed']) - FAILURES_SHOWN} more, which --json lists")
    return lines


def _text(file: Path, status: dict[str, Any]) -> str:
    activity = ", a fill is running" if status["filling"] else ""
    lines = [
        f"{file}: format {status['format']}{activity}",
        f"complexes: {status['complexes']}",
        f"spaces: {_counts(status['spaces'])}",
        f"forms: {status['forms']}, in {status['newspaces']} newspaces searched",
        f"jobs: {_counts(status['jobs'])}",
    ]
    if "plan" in status:
        lines.append(f"spaces of the plan: {_counts(status['plan'])}")
    if "plan_newspaces" in status:
        lines.append(f"newspaces of the plan: {_counts(status['plan_newspaces'])}")
    if status["series"]:
        lines += ["", *_series_table(status)]
    if jobs := _job_lines(status):
        lines += ["", *jobs]
    return "\n".join(lines)
