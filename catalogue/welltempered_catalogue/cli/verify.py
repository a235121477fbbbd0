"""`welltempered verify`: check the mathematics stored in a catalogue."""

import random
import sqlite3
import sys
from collections import Counter
from contextlib import closing
from pathlib import Path

import click
from tqdm import tqdm

from welltempered.errors import RequestError
from welltempered.reading.limits import duration_text, parse_duration
from welltempered.reading.typed import one_of, whole_number
from welltempered.routes.table import methods
from welltempered_catalogue.checks.stored import ENTRY_TABLES, entries, entry_faults, file_faults
from welltempered_catalogue.cli.catalogues import readable
from welltempered_catalogue.cli.counting import counted
from welltempered_db.files import open_for_reading
from welltempered_db.twists import TwistSearch, unsearched


@click.command("verify")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--recompute", is_flag=True, help="Also compute a random sample of the spaces again, and compare.")
@click.option("--sample", metavar="N", help="How many spaces to recompute.  [default: 10]")
@click.option("--method", metavar="|".join(methods()), help="How to recompute them.  [default: zigzag]")
@click.option("--limit-time", metavar="TIME", help="Recompute no space estimated to take longer.  [default: 1min]")
@click.option("--seed", metavar="N", help="Chooses the sample.  [default: a random one, which is printed]")
def command(file: Path, recompute: bool, **flags: str | None) -> int:
    """Check the catalogue FILE, and print each fault. It works while a fill is running, and changes nothing.

    Every entry must fit its checksum. Dimensions must add up and operators commute. Matrices, characteristic
    polynomials, eigenvalues and Hecke polynomials must agree with one another.
    """
    given = {name: value for name, value in flags.items() if value is not None}
    if given and not recompute:
        raise RequestError(f"--{next(iter(given)).replace('_', '-')} belongs to --recompute: add that flag")
    size = whole_number(given.get("sample", 10), "--sample", least=1)
    method = one_of(given.get("method", "zigzag"), "--method", methods())
    seconds = parse_duration(given.get("limit_time", "1min"), "--limit-time")
    seed = whole_number(given.get("seed", random.randrange(10**6)), "--seed", least=0)
    with closing(open_for_reading(readable(file))) as connection:
        faults = _check(connection, file)
        if recompute:
            faults += _recompute(connection, min(size, sys.maxsize), method, seconds, seed)
    return 1 if faults else 0


def _show(label: object, faults: list[str]) -> int:
    for fault in faults:
        tqdm.write(f"{label}: {fault}")
    return len(faults)


def _check(connection: sqlite3.Connection, file: Path) -> int:
    faults = _show(file, list(file_faults(connection)))
    counts: Counter[str] = Counter()
    try:
        total, search = sum(table.count(connection) for table in ENTRY_TABLES), TwistSearch(connection)
        for table, label in tqdm(entries(connection), total=total, unit=" entries", disable=None, leave=False):
            counts[table.name] += 1
            faults += _show(label, entry_faults(connection, table, label, search))
        if waiting := len(unsearched(connection)):
            click.echo(f"{file}: the twists of {counted(waiting, 'form')} are missing: the next fill looks for them.")
    except sqlite3.DatabaseError as error:
        faults += _show(file, [f"its entries cannot be listed: {error}"])
    verdict = counted(faults, "fault") if faults else "no faults"
    forms = f", and in the forms of {counts['newspaces']} newspaces" if counts["newspaces"] else ""
    click.echo(f"{file}: {verdict} in {counts['spaces']} spaces and {counts['complexes']} complexes{forms}.")
    return faults


def _recompute(connection: sqlite3.Connection, size: int, method: str, seconds: float, seed: int) -> int:
    """Compute a sample of the spaces and of the newspaces again. Returns how many disagree, or 1 if none fit."""
    from welltempered_catalogue.checks.recompute import recompute, recompute_forms

    spaces, newspaces = [], []
    for result in recompute(connection, size, method, seconds, seed):
        rest = f", leaving out {result.left_out} of its operators for --limit-time" if result.left_out else ""
        part = " on the free part" if result.free_part_only else ""
        _show(result.label, result.faults or [f"{method} agrees{part}{rest}"])
        spaces.append(result)
    for result in recompute_forms(connection, size, seconds, seed):
        _show(result.label, result.faults or ["solving again agrees"])
        newspaces.append(result)
    if not spaces and not newspaces:
        click.echo(f"Nothing was recomputed: {method} can do no stored space within {duration_text(seconds)}.")
        return 1
    wrong = 0
    for results, what in ((newspaces, "newspaces"), (spaces, f"spaces by {method}")):
        agreeing = [result for result in results if not result.faults]
        wrong += len(results) - len(agreeing)
        if results:
            click.echo(f"Recomputed {len(results)} of the {what}, with --seed {seed}: {len(agreeing)} agree.")
    return wrong
