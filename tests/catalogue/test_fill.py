import sqlite3
from contextlib import closing

import pytest

from welltempered import engine
from welltempered.request import parse_request
from welltempered_db import reading, schema
from welltempered_db.files import open_for_reading


def test_the_papers_level_7_is_stored(filled):
    """Table 1 has three representations in H^2 for the quadratic character mod 7, one of them with 7.3.b.a."""
    assert filled.ask("SELECT dimension, status FROM spaces WHERE family = 'SL3-7.6' ORDER BY degree") == [
        (dimension, "proved") for dimension in (0, 0, 3, 0)
    ]
    assert filled.ask(
        "SELECT e.space FROM eigenspaces e JOIN summands USING (representation) WHERE form = '7.3.b.a'"
    ) == [("SL3-7.6-H2",)]
    assert filled.ask(
        "SELECT operator, charpoly, (SELECT count(*) FROM critical_temperaments t WHERE t.complex = m.complex)"
        " FROM hecke_matrices m WHERE space = 'SL3-7.6-H2' AND operator = 'T(2,1)'"
    ) == [("T(2,1)", "x^3 - 13*x^2 + 35*x + 49", 4)]


def test_stored_rows_give_back_what_was_computed(filled):
    [task] = parse_request(rank=3, level=7, character="7.3", primes="2-3", degree=2).tasks()
    [computed] = engine.compute(task)
    with closing(open_for_reading(filled.path)) as connection:
        stored = reading.read_space(connection, "SL3-7.3-H2")
        key = engine.complexes_needed(task)[0]
        assert reading.read_complex(connection, key.label) == engine.describe_complex(key)
    assert stored.operators == computed.operators and stored.field == computed.field
    assert [(e.label, e.eigenvalues, e.match) for e in stored.eigenspaces] == [
        (e.label, e.eigenvalues, e.match) for e in computed.eigenspaces
    ]


def test_only_what_is_missing_is_computed(filled):
    assert "nothing to do" in filled.fill().stdout
    filled.remove("SL3-5.2")
    assert "stored 4 spaces and 0 complexes" in filled.fill().stdout
    assert [label for _, label, _ in filled.log("start")] == ["SL3-5.2"]


def test_one_time_work_is_done_first_and_once_and_rows_do_not_depend_on_the_workers(bench, monkeypatch):
    monkeypatch.setenv("WELLTEMPERED_CACHE", str(bench.folder / "cache"))
    monkeypatch.setenv("WELLTEMPERED_THREADS", "3")
    listing = [line.split()[0] for line in bench.fill("--dry-run").stdout.splitlines()[1:-1]]
    assert not bench.path.exists() and not bench.log("start")
    kinds = [label[0] for label in listing]
    assert kinds == sorted(kinds, reverse=True) and kinds.count("S") == 14
    bench.fill()
    assert sorted(label for _, label, _ in bench.log("start")) == sorted(listing)
    assert len({pid for pid, *_ in bench.log("start")}) == 3
    assert [threads for *_, threads in bench.log("start")[:3]] == ["1"] * 3
    builds = [name for *_, name in bench.log("build")]
    assert len(builds) == len(set(builds))
    assert bench.mathematics(bench.path) == bench.mathematics(bench.undisturbed)


def test_cheap_jobs_come_before_costly_ones(bench):
    (bench.folder / "plan.toml").write_text(
        'primes = "none"\n[[family]]\nrank=3\nlevel=211\n[[family]]\nrank=3\nlevel=5'
    )
    lines = bench.run("fill", bench.path, "--plan", bench.folder / "plan.toml", "--dry-run").stdout.splitlines()
    assert [line.split()[0] for line in lines[1:-1]] == ["SL3-5.1", "SL3-211.1"]
    assert "MB" in lines[2] or "GB" in lines[2]


def test_status_says_how_much_of_a_plan_is_there(filled):
    (filled.folder / "plan.toml").write_text('rank = 3\nlevel = "7-8"\nprimes = 3')
    report = filled.run("status", filled.path, "--plan", filled.folder / "plan.toml").stdout
    assert "spaces of the plan: 4 computed, 0 failed, 4 not computed" in report


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--rank 3 --level 0", "--level"),
        ("--rank 3 --level 10^9", "too large"),
        ("--rank 3 --level 2-5 --workers 0", "--workers"),
        ("--rank 3 --workers 10^6", "--workers may be at most"),
        ("--rank 3 --max-time soon", "--max-time"),
        ("--rank 3 --memory 1MB", "--memory"),
        ("--rank 3 --workers 2 --scheduler 127.0.0.1:1", "only one"),
        ("--rank 3 --scheduler missing.json", "does not exist"),
        ("--rank 3 --level 5-13 --character all --limit-count 10", "--limit-count"),
        ("--rank 3 --scheduler 127.0.0.1:port", "cannot be used"),
        ("--plan table1 --level 5", "--level cannot go with --plan"),
        ("--plan missing.toml", "cannot read the plan"),
        ("", "nothing to fill"),
    ],
)
def test_a_wrong_request_writes_nothing(bench, flags, message):
    [line] = bench.run("fill", bench.path, *flags.split(), status=2).stderr.splitlines()
    assert message in line and not list(bench.folder.glob("catalogue*"))


@pytest.mark.parametrize("kind", ["text", "database", "newer", "newer with a log"])
def test_a_foreign_or_newer_file_is_refused_untouched(filled, kind):
    path = filled.path
    if kind == "text":
        path.write_text("my notes\n" * 100)
    elif kind == "database":
        path.unlink()
        filled.ask("CREATE TABLE spaces (label)")
    else:
        with closing(sqlite3.connect(path)) as connection:
            connection.execute(f"PRAGMA user_version = {schema.FORMAT + 1}")
            unfolded = {file: file.read_bytes() for file in filled.folder.glob("catalogue.db*")}
        for file in unfolded if kind == "newer with a log" else ():
            file.write_bytes(unfolded[file])

    def contents():
        return {file: file.read_bytes() for file in filled.folder.glob("catalogue.db*") if "-shm" not in file.name}

    before = contents()
    for command, *rest in (["fill", "--plan", "table1"], ["status"], ["verify"], ["export", filled.folder / "out"]):
        [line] = filled.run(command, path, *rest, status=2).stderr.splitlines()
        assert ("newer" if "newer" in kind else "not a welltempered catalogue") in line
    assert contents() == before
