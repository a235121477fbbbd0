"""`welltempered fill`: compute what a catalogue lacks."""

import math
import signal
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from welltempered.errors import RequestError, TooLargeError
from welltempered.family import ComplexKey
from welltempered.newforms.tasks import FormTask
from welltempered.reading.limits import bytes_text, duration_text, parse_bytes, parse_duration
from welltempered.reading.typed import whole_number
from welltempered.request.forms import AnyRequest
from welltempered.request.parse import LIMIT_FLAGS
from welltempered.runtime import threads
from welltempered_catalogue.cli.counting import counted
from welltempered_catalogue.cli.options import LFUNCTION, LONG_CYCLE_PRIMES, request_options
from welltempered_catalogue.cli.terminal import showing_remarks
from welltempered_catalogue.fill.jobs import Job
from welltempered_catalogue.fill.plan import parse_fill, read_plan
from welltempered_catalogue.fill.progress import Progress
from welltempered_catalogue.fill.run import Settings, Summary, fill, planned_jobs
from welltempered_catalogue.fill.shards import parse_shard
from welltempered_catalogue.fill.worker import IDLE_BYTES
from welltempered_db.files import check_writable, is_new
from welltempered_db.migrating import import_without_pandas

WORKERS_PER_CORE = 8


@click.command("fill")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--plan", metavar="PLAN", help="A TOML file of families to fill, or a shipped one such as table1.")
@click.option("--forms", is_flag=True, default=None, help="Fill cusp forms, with the flags of `forms`, and not spaces.")
@LONG_CYCLE_PRIMES
@LFUNCTION
@request_options
@click.option("--shard", metavar="I/N", help="Fill only the I-th of N shares of the jobs, for `merge` to join.")
@click.option("--workers", metavar="N", help="Worker processes on this machine.  [default: one for each core]")
@click.option(
    "--scheduler", metavar="ADDRESS", help="Run the jobs on this Dask scheduler, or that of a scheduler file."
)
@click.option("--memory", metavar="SIZE", help="The budget of all workers; with Dask, of each job.  [default: 80%]")
@click.option("--max-time", metavar="TIME", help="Stop cleanly after this long, such as 8h.")
@click.option("--job-time", metavar="TIME", help="End a job that takes longer, and record it as failed.")
@click.option("--attempts", metavar="N", help="How often a job may fail, over all fills.  [default: 4]")
@click.option("--retry-failed", is_flag=True, help="Give failed jobs all their attempts again.")
@click.option("--dry-run", is_flag=True, help="Print the jobs with their estimates, and write nothing.")
@click.option("--quiet", is_flag=True, help="Show no progress.")
def command(file: Path, plan: str | None, dry_run: bool, quiet: bool, **flags: Any) -> int:
    """Compute what the catalogue FILE lacks, creating it if need be.

    \b
    welltempered fill catalogue.db --plan table1
    welltempered fill catalogue.db --rank 3 --level 2-30 --character all --max-time 8h
    welltempered fill catalogue.db --forms --rank 3 --level 2-300 --primes 2-100
    welltempered fill part3.db --plan rank3 --shard 3/40
    """
    settings = _take_settings(flags)
    check_writable(file)
    with showing_remarks():
        requests = _requests(plan, flags, settings)
    if dry_run:
        _print_jobs(planned_jobs(file, requests, settings), settings)
        return 0
    if is_new(file):
        import_without_pandas()
    summary = fill(file, requests, settings, Progress(quiet))
    click.echo(_report(file, summary))
    if summary.signal is not None:
        return 128 + summary.signal
    return 1 if summary.failed or summary.given_up else 0


def _take_settings(flags: dict[str, Any]) -> Settings:
    def take(name: str, parse: Any, default: Any, **bounds: int) -> Any:
        value = flags.pop(name)
        return default if value is None else parse(value, "--" + name.replace("_", "-"), **bounds)

    settings = Settings(
        workers=take("workers", whole_number, None, least=1),
        scheduler=flags.pop("scheduler"),
        memory=take("memory", parse_bytes, None),
        max_seconds=take("max_time", parse_duration, math.inf),
        job_seconds=take("job_time", parse_duration, math.inf),
        attempts=take("attempts", whole_number, Settings.attempts, least=1),
        retry_failed=flags.pop("retry_failed"),
        shard=take("shard", parse_shard, None),
    )
    if settings.scheduler is not None and not settings.scheduler.strip():
        raise RequestError("--scheduler is empty: give an address such as tcp://127.0.0.1:8786")
    if settings.scheduler and settings.workers:
        raise RequestError("--workers is for this machine and --scheduler for a cluster: give only one")
    if settings.workers and settings.workers > (most := WORKERS_PER_CORE * threads()):
        raise TooLargeError(f"--workers may be at most {most}, which is {WORKERS_PER_CORE} for each core here")
    if settings.memory is not None and settings.memory < IDLE_BYTES:
        raise RequestError(f"--memory is less than one worker needs: give at least {bytes_text(IDLE_BYTES)}")
    return settings


def _requests(plan: str | None, flags: Mapping[str, Any], settings: Settings) -> list[AnyRequest]:
    given = {name: value for name, value in flags.items() if value not in (None, ())}
    if settings.scheduler:
        given.setdefault("limit_memory", "none")  # this machine's memory says nothing of the workers'
    if plan is None:
        if "rank" not in given:
            raise RequestError("nothing to fill: give --plan, such as --plan table1, or --rank and other flags")
        return [parse_fill(given)]
    if extra := [name for name in given if name not in LIMIT_FLAGS]:
        raise RequestError(f"--{extra[0].replace('_', '-')} cannot go with --plan: put it in the plan, as a key")
    return read_plan(plan, given)


def _work_text(job: Job) -> str:
    work = job.work
    if isinstance(work, ComplexKey):
        return f"the complex of {work.operator.label}"
    if isinstance(work, FormTask):
        return f"the forms, with {counted(len(work.primes), 'prime')}" + (" and L-functions" if work.lfunction else "")
    if job.is_refresh:
        return f"the links of H^{work.degrees[0]} to its forms"
    return f"H^{','.join(map(str, work.degrees))} with {counted(len(work.operators), 'operator')}"


def _print_jobs(jobs: list[Job], settings: Settings) -> None:
    width = max((len(job.subject) for job in jobs), default=0)
    if jobs:
        click.echo(f"{'job':{width}}  {'time':>12}  {'memory':>9}  work")
    for job in jobs:
        work = _work_text(job)
        if job.failures:
            work += f"; failed {counted(job.failures, 'time')}"
        if job.failures >= settings.attempts:
            work += ", given up"
        click.echo(f"{job.subject:{width}}  {duration_text(job.seconds):>12}  {bytes_text(job.bytes):>9}  {work}")
    seconds, size = sum(job.seconds for job in jobs), max((job.bytes for job in jobs), default=0)
    estimates = f", estimated at {duration_text(seconds)} in all; the largest needs {bytes_text(size)}"
    whole = "all of this shard" if settings.shard else "it all"
    click.echo(counted(len(jobs), "job") + (estimates if jobs else f": the catalogue has {whole}"))


def _report(file: Path, summary: Summary) -> str:
    if not summary.jobs and summary.signal is not None:
        return f"{file}: Stopped by {signal.Signals(summary.signal).name}: the same command continues."
    if not summary.jobs and not summary.unsearched:
        cause = "another fill was writing until --max-time" if summary.out_of_time else "it has all that was asked for"
        return f"{file}: nothing to do, as {cause}."
    lines = [f"{file}: stored {counted(summary.spaces, 'space')} and {counted(summary.complexes, 'complex')}."]
    if summary.newspaces or summary.forms:
        searched = f", from a search of {counted(len(summary.newspaces), 'newspace')}" if summary.newspaces else ""
        lines.append(f"Stored {counted(len(summary.forms), 'cusp form')}{searched}.")
    if summary.failed:
        lines.append(f"{counted(len(summary.failed), 'job')} failed: `welltempered status` shows why.")
    if summary.given_up:
        lines.append(f"Left out {counted(summary.given_up, 'job')} that failed too often: --retry-failed tries again.")
    pending = counted(summary.pending, "job")
    if summary.unsearched:
        pending += f" and the twists of {counted(summary.unsearched, 'form')}"
    if summary.signal is not None or summary.out_of_time:
        cause = f"by {signal.Signals(summary.signal).name}" if summary.signal else "at --max-time"
        lines.append(f"Stopped {cause} with {pending} pending: the same command continues.")
    elif summary.pending:
        lines.append(f"{pending} could not start without one-time work that failed.")
    return "\n".join(lines)
