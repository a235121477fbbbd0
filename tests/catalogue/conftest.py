import os
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest
from click.testing import CliRunner

from welltempered_catalogue.cli import main
from welltempered_db import schema

PROGRAM = Path(sys.executable).with_name("welltempered")


def run(*arguments, status=0):
    """Run the command in this process. Its workers are processes all the same."""
    result = CliRunner().invoke(main, list(map(str, arguments)))
    assert result.exit_code == status, result.output
    return result


def query(path, sql, *parameters):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(sql, parameters).fetchall()


def mathematics(path):
    """Every row that does not tell the history of the file."""
    rows = {}
    for name, table in schema.tables().items():
        if not table.is_view and name not in schema.HISTORY_TABLES:
            columns = ", ".join(column for column in table.columns if column not in schema.HISTORY_COLUMNS)
            rows[name] = sorted(query(path, f"SELECT {columns} FROM {name}"), key=repr)
    return rows


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return found


class Bench:
    """A catalogue in a folder of its own, with the means to fill it, disturb the fill, and judge the result."""

    request = ("--rank", 3, "--level", "2-7", "--character", "all", "--primes", "2-3")
    program = PROGRAM
    run, query, mathematics, wait_for = map(staticmethod, (run, query, mathematics, wait_for))

    def __init__(self, folder, undisturbed):
        self.folder, self.path, self.undisturbed = folder, folder / "catalogue.db", undisturbed
        self.sabotage = folder / "sabotage"
        self.sabotage.mkdir()
        self.processes = []

    def fill(self, *flags, status=0):
        return run("fill", self.path, *self.request, *flags, status=status)

    def spawn(self, *command, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
        self.processes.append(subprocess.Popen(list(map(str, command)), **options))
        return self.processes[-1]

    def start_fill(self, *flags, **options):
        return self.spawn(PROGRAM, "fill", self.path, *self.request, *flags, **options)

    def ask(self, sql, *parameters):
        return query(self.path, sql, *parameters)

    def remove(self, family):
        with closing(sqlite3.connect(self.path)) as connection:
            connection.execute("PRAGMA foreign_keys = ON")
            with connection:
                connection.execute("DELETE FROM spaces WHERE family = ?", [family])
                connection.execute("DELETE FROM jobs WHERE family = ?", [family])

    def arrange(self, label, action):
        (self.sabotage / label).write_text(action)

    def relent(self, label):
        (self.sabotage / label).unlink()

    def log(self, event):
        """(process, label, ...) for each time that a worker logged this event."""
        file = self.sabotage / "log"
        lines = [line.split() for line in file.read_text().splitlines()] if file.exists() else []
        return [(int(pid), *rest) for pid, kind, *rest in lines if kind == event]

    def hanging_worker(self, count=1):
        return wait_for(lambda: self.log("hanging")[count - 1 :])[0][0]

    def assert_recovers(self, *flags):
        """The file passes `verify` as it is, and a rerun gives the rows of an undisturbed fill."""
        run("verify", self.path)
        self.fill(*flags)
        assert mathematics(self.path) == mathematics(self.undisturbed)
        assert self.ask("SELECT DISTINCT state FROM jobs") == [("done",)]


@pytest.fixture(scope="session", name="run")
def run_for_wider_fixtures():
    return run


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory, private_cache):
    path = tmp_path_factory.mktemp("undisturbed") / "catalogue.db"
    run("fill", path, *Bench.request, "--workers", 1)
    return path


@pytest.fixture
def bench(tmp_path, undisturbed, monkeypatch):
    bench = Bench(tmp_path, undisturbed)
    monkeypatch.setenv("SABOTAGE", str(bench.sabotage))
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).with_name("saboteur")), prepend=os.pathsep)
    yield bench
    for process in bench.processes:
        process.kill()
        process.communicate()


@pytest.fixture
def filled(bench):
    """A bench whose catalogue is complete."""
    shutil.copy(bench.undisturbed, bench.path)
    return bench
