"""`verify --recompute` holds a catalogue that the flow filled against the zig-zag."""

import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest
from click.testing import CliRunner

from welltempered import engine
from welltempered_catalogue.cli import main
from welltempered_db import reading, writing
from welltempered_db.files import open_for_writing
from welltempered_db.rows import space_rows

SPACE = "SL3-3.2-H2"


def run(*arguments, status=0):
    result = CliRunner().invoke(main, list(map(str, arguments)))
    assert result.exit_code == status, result.output
    return result.stdout


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    path = tmp_path_factory.mktemp("zigzag") / "catalogue.db"
    run("fill", path, "--rank", 3, "--level", 3, "--character", "all", "--primes", 2, "--no-galois", "--workers", 1)
    return path


@pytest.fixture
def path(filled, tmp_path):
    return shutil.copy(filled, tmp_path)


def miscompute(path, change):
    """Stores another matrix for T(2,1), with all that follows from it, as a faulty engine would."""
    with closing(open_for_writing(path)) as connection:
        space = reading.read_space(connection, SPACE)
        first, *others = space.operators
        wrong = replace(space, operators=(replace(first, matrix=change(first.matrix), charpoly=""), *others))
        rows = space_rows(engine.describe(wrong, galois=False), reading.complexes_of(connection, SPACE))
        writing.write_space(connection, rows)
    assert "no faults" in run("verify", path)


def test_a_right_catalogue_agrees(path):
    report = run("verify", path, "--recompute", "--seed", 1)
    assert f"{SPACE}: zigzag agrees\n" in report and "8 of the spaces by zigzag, with --seed 1: 8 agree" in report


def test_a_wrong_value_that_is_consistent_is_noticed(path):
    miscompute(path, lambda matrix: matrix * 2)
    report = run("verify", path, "--recompute", "--sample", 2, status=1)
    assert f"{SPACE}: zigzag gives another characteristic polynomial for T(2,1)" in report and "1 agree" in report


def test_right_eigenvalues_on_the_wrong_eigenspaces_are_noticed(path):
    # The eigenvalues of T(2,1) are -1 + 2 + 4 and 1 + 2 - 4, and this swaps them.
    miscompute(path, lambda matrix: matrix.scalar(matrix.field, 2, 4, blocks=matrix.blocks) - matrix)
    assert "for a sum of the operators" in run("verify", path, "--recompute", "--sample", 2, status=1)


def test_operators_that_do_not_fit_the_time_are_left_out_and_counted(tmp_path):
    path = tmp_path / "catalogue.db"
    run("fill", path, "--rank", 2, "--level", 11, "--degree", 1, "--primes", "2,3,307", "--no-galois", "--workers", 1)
    assert "agrees, leaving out 1 of its operators" in run("verify", path, "--recompute", "--limit-time", "5s")
    assert "Nothing was recomputed" in run("verify", path, "--recompute", "--limit-time", "0.01s", status=1)


def test_a_catalogue_filled_by_the_zigzag_agrees_with_the_flow(tmp_path):
    path = tmp_path / "catalogue.db"
    run("fill", path, "--rank", 2, "--level", 11, "--primes", "2-3", "--method", "zigzag", "--workers", 1)
    with closing(sqlite3.connect(path)) as connection:
        assert connection.execute("SELECT method, dimension FROM spaces ORDER BY degree").fetchall() == [
            ("zigzag", 1),
            ("zigzag", 3),
        ]
    assert "2 agree" in run("verify", path, "--recompute", "--method", "flow")
