import csv
import json
import sqlite3
from contextlib import closing

import pandas
import pytest

from welltempered_db import export


def test_the_three_formats_hold_the_stored_values(filled):
    for kind in export.WRITERS:
        filled.run("export", filled.path, filled.folder / "out", "--format", kind)
    for table in export.default_tables():
        stored, file = filled.ask(f"SELECT * FROM {table}"), filled.folder / "out" / table
        records = json.loads(file.with_suffix(".json").read_text())
        assert sorted((tuple(record.values()) for record in records), key=repr) == sorted(stored, key=repr)
        frame = pandas.read_parquet(file.with_suffix(".parquet"), dtype_backend="pyarrow")
        assert frame.to_dict("records") == records
        with file.with_suffix(".csv").open(newline="") as lines:
            texts = [{name: "" if value is None else str(value) for name, value in row.items()} for row in records]
            assert list(csv.DictReader(lines)) == texts


def test_large_matrices_are_unpacked_and_views_keep_their_types(bench):
    bench.run("fill", bench.path, "--rank", 2, "--level", 401, "--degree", 1, "--primes", 2, "--k", 1, "--no-galois")
    assert bench.ask("SELECT size, entries FROM hecke_matrices") == [(67, None)]
    bench.run("export", bench.path, bench.folder / "matrices.json", "--table", "hecke_matrices")
    [record] = json.loads((bench.folder / "matrices.json").read_text())
    assert [len(row) for row in json.loads(record["entries"])] == [67] * 67
    bench.run("export", bench.path, bench.folder, "--table", "space_states,refined_cells", "--format", "parquet")
    assert pandas.read_parquet(bench.folder / "space_states.parquet")[["degree", "state"]].values.tolist() == [
        [1, "nonzero"]
    ]


def test_text_stays_text_in_a_spreadsheet(filled):
    errors = ["=1+1", "-SUM(A1)", "@A1", "+1", "-3*z + 1"]
    for number, error in enumerate(errors, 1):
        filled.ask("UPDATE jobs SET error = ? WHERE rowid = ?", error, number)
    filled.run("export", filled.path, filled.folder / "jobs.csv", "--table", "jobs")
    with (filled.folder / "jobs.csv").open(newline="") as lines:
        assert {row["error"] for row in csv.DictReader(lines)} == {"", "'=1+1", "'-SUM(A1)", "'@A1", "'+1", "-3*z + 1"}


def test_a_snapshot_taken_during_a_fill_stands_alone(bench):
    bench.arrange("SL3-7.6", "hang")
    bench.start_fill("--workers", 2)
    bench.hanging_worker()
    bench.wait_for(lambda: bench.ask("SELECT count(*) FROM spaces") == [(52,)])
    snapshot = bench.folder / "public" / "snapshot.db"
    bench.run("export", bench.path, snapshot)
    assert list(snapshot.parent.iterdir()) == [snapshot]
    with closing(sqlite3.connect(f"{snapshot.as_uri()}?immutable=1", uri=True)) as connection:
        assert connection.execute("SELECT count(*) FROM spaces").fetchone() == (52,)
        assert connection.execute("SELECT state FROM jobs WHERE state != 'done'").fetchall() == [("pending",)]
        assert connection.execute("SELECT count(*) FROM search_texts_fts('proved')").fetchone() == (52,)
    bench.run("verify", snapshot)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("catalogue.db --force", "the catalogue itself"),
        ("notes.db", "--force"),
        ("notes.db/tables", "not a folder"),
        ("out.csv", "name it with --table"),
        ("out.csv --format json", "does not suit"),
        ("out --table space", "the nearest is spaces"),
        ("t.tex", ".tex is no format"),
        ("t.xlsx --table spaces", ".xlsx is no format"),
        ("out --format xlsx", "--format"),
    ],
)
def test_a_wrong_export_changes_nothing(filled, monkeypatch, arguments, message):
    monkeypatch.chdir(filled.folder)
    (filled.folder / "notes.db").write_text("mine")
    before = {file: file.is_file() and file.read_bytes() for file in filled.folder.iterdir()}
    assert message in filled.run("export", filled.path, *arguments.split(), status=2).stderr
    assert {file: file.is_file() and file.read_bytes() for file in filled.folder.iterdir()} == before
