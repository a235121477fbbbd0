"""The schema, its manual, and the catalogues of released formats, which every migration must carry along."""

import re
import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from welltempered_catalogue.fill.plan import plan_families
from welltempered_db import files, reading, schema
from welltempered_db.following import Follower

FORMATS = Path(__file__).with_name("formats")
DOCS = Path(__file__).parents[2] / "docs"


def layout(bench, path):
    return bench.query(
        path,
        "SELECT m.type, m.name, c.name, c.type FROM sqlite_master m LEFT JOIN pragma_table_info(m.name) c"
        " WHERE m.name NOT LIKE 'sqlite_stat%' ORDER BY 1, 2, 3",
    )


@pytest.mark.parametrize("number", sorted(int(path.stem[-1]) for path in FORMATS.glob("format_*.sqlite")))
def test_a_catalogue_of_each_format_is_migrated_verified_and_extended(bench, number):
    shutil.copy(FORMATS / f"format_{number}.sqlite", bench.path)
    assert bench.ask("PRAGMA user_version") == [(number,)]
    present = {name for (name,) in bench.ask("SELECT name FROM sqlite_master")}
    assert all(bench.ask(f"SELECT 1 FROM {table}") for table in schema.tables() if table in present)
    before = set(bench.ask("SELECT space, operator, charpoly FROM hecke_matrices"))
    assert "nothing to do" in bench.run("fill", bench.path, "--plan", FORMATS / "plan.toml").stdout
    if number > 1:
        assert "nothing to do" in bench.run("fill", bench.path, "--plan", FORMATS / "forms.toml").stdout
    assert layout(bench, bench.path) == layout(bench, bench.undisturbed), "see Formats in docs/catalogue.md"
    bench.run("verify", bench.path)
    bench.run("fill", bench.path, "--rank", 3, "--level", 7, "--character", "7.3,7.6", "--primes", 3)
    bench.run("verify", bench.path)
    assert before < set(bench.ask("SELECT space, operator, charpoly FROM hecke_matrices"))


def test_an_older_format_is_read_whole_and_left_as_it_is(bench):
    shutil.copy(FORMATS / "format_1.sqlite", bench.path)
    assert "format 1" in bench.run("status", bench.path).stdout
    assert "no faults" in bench.run("verify", bench.path).stdout
    assert "has it all" in bench.run("fill", bench.path, "--plan", FORMATS / "plan.toml", "--dry-run").stdout
    bench.run("export", bench.path, bench.folder / "tables")
    bench.run("export", bench.path, snapshot := bench.folder / "snapshot.db")
    assert bench.path.read_bytes() == (FORMATS / "format_1.sqlite").read_bytes()
    assert bench.query(snapshot, "PRAGMA user_version") == [(schema.FORMAT,)]
    lost = {}
    for table in ("spaces", "eigenspaces", "hecke_polynomials", "cells"):
        columns = ", ".join(row[1] for row in bench.ask(f"PRAGMA table_info({table})"))
        old, new = bench.ask(f"SELECT * FROM {table}"), bench.query(snapshot, f"SELECT {columns} FROM {table}")
        lost[table] = [row[0] for row in set(old) - set(new)], [row[0] for row in set(new) - set(old)]
    # All that changes is a Hecke polynomial at 2 on the 2-torsion, and with it the checksum of its space.
    assert lost == {
        "spaces": (["SL2-13.1-Z-H2"], ["SL2-13.1-Z-H2"]),
        "hecke_polynomials": (["SL2-13.1-Z-H2-a"], []),
        **dict.fromkeys(("eigenspaces", "cells"), ([], [])),
    }
    bench.run("verify", snapshot)


def test_format_1_claims_no_proof_and_hides_no_damage(bench):
    shutil.copy(FORMATS / "format_1.sqlite", bench.path)
    with closing(files.open_for_reading(bench.path)) as connection:
        assert {each.status for each in reading.read_space(connection, "SL2-37.1-H1").eigenspaces} == {"checked"}
    with closing(sqlite3.connect(bench.path)) as connection, connection:
        connection.execute("UPDATE spaces SET note = 'changed' WHERE label = 'SL2-13.1-Z-H2'")
    assert "checksum" in bench.run("verify", bench.path, status=1).stdout


def test_a_migration_finds_all_traces_in_any_thread(bench):
    """A server migrates a file that has changed in one of its threads."""
    shutil.copy(FORMATS / "format_1.sqlite", bench.path)

    def traces():
        with closing(files.open_for_reading(bench.path)) as connection:
            return dict(map(tuple, connection.execute("SELECT label, traces FROM galois_representations")))

    first = traces()
    assert None not in first.values() and first["rho-e0_f37.2.a.a"].startswith('{"2":"-2","3":"-3","5":"-2"')
    bench.path.touch()
    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(traces).result() == first


def test_an_older_format_is_read_without_a_cache(bench, monkeypatch):
    shutil.copy(FORMATS / "format_1.sqlite", bench.path)
    monkeypatch.setenv("WELLTEMPERED_CACHE", str(bench.path / "no folder"))
    with closing(files.open_for_reading(bench.path)) as connection:
        assert connection.execute("SELECT count(*) FROM forms").fetchone()[0] == 0


def test_a_reader_of_an_older_format_follows_it_through_a_fill(bench):
    shutil.copy(FORMATS / "format_1.sqlite", bench.path)
    follower = Follower(bench.path, lambda connection: None)
    assert not follower.connection().execute("SELECT label FROM forms").fetchall()
    bench.run("fill", bench.path, "--forms", "--rank", 2, "--level", 37, "--primes", "2-5")
    labels = [row[0] for row in follower.connection().execute("SELECT label FROM forms ORDER BY 1")]
    assert labels == ["37.2.a.a", "37.2.a.b"]
    follower.connection().close()
    query = "SELECT eisenstein_dimension, old_dimension, new_dimension FROM spaces WHERE label = 'SL2-37.1-H1'"
    assert bench.ask(query) == [(1, 0, 4)]
    assert sorted(bench.ask("SELECT form FROM eigenspace_forms")) == [("37.2.a.a",), ("37.2.a.b",)]
    bench.run("verify", bench.path)


def test_a_migration_is_all_or_nothing(filled, monkeypatch):
    addition = "ALTER TABLE spaces ADD COLUMN remark TEXT; -- A remark.\n"
    script, later = schema._script, schema.FORMAT + 1
    monkeypatch.setattr(schema, "FORMAT", later)
    monkeypatch.setattr(schema, "_script", lambda n: addition + "NONSENSE;\n" if n == later else script(n))
    with pytest.raises(sqlite3.OperationalError):
        files.upgrade(filled.path)
    assert layout(filled, filled.path) == layout(filled, filled.undisturbed)
    assert "older format" in filled.run("status", filled.path, status=2).stderr
    monkeypatch.setattr(schema, "_script", lambda n: addition if n == later else script(n))
    filled.fill()
    assert filled.ask("SELECT DISTINCT remark, user_version FROM spaces, pragma_user_version") == [(None, later)]
    filled.run("verify", filled.path)


def test_every_table_and_column_is_described(filled):
    manual = (DOCS / "catalogue.md").read_text()
    stored = filled.ask("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")
    assert {name for (name,) in stored if not re.search("sqlite_|_fts", name)} == set(schema.tables())
    for name, table in schema.tables().items():
        assert f"`{name}`" in manual
        assert list(table.columns) == [row[1] for row in filled.ask(f"PRAGMA table_info({name})")]


def test_the_manuals_queries_find_rows(filled):
    queries = re.findall(r"^```sql\n(.*?)^```", (DOCS / "catalogue.md").read_text(), re.M | re.S)
    with closing(files.open_for_reading(filled.path)) as connection:
        answers = [list(map(tuple, connection.execute(query))) for query in queries]
    assert len(answers) >= 6 and all(answers)
    assert [row[2:] for row in answers[1]] == [("x^3 - 13*x^2 + 35*x + 49", "1/4 1/2 3/4 1", 56)]


def test_the_manuals_plan_is_valid():
    [plan] = re.findall(r"^```toml\n(.*?)^```", (DOCS / "fills.md").read_text(), re.M | re.S)
    assert [(flags["rank"], flags["primes"]) for flags in plan_families(plan.encode())] == [(3, "2-7"), (4, 2)]


def test_refined_cells_agree_with_the_fibres(filled):
    """Over a critical temperament and between two, the view has the cells that the engine counted."""
    for complex_, u, fibre, above in filled.ask("SELECT complex, u, fibre, fibre_above FROM critical_temperaments"):
        for counts, relation in ((fibre, "="), (above, "!=")):
            found = filled.ask(
                f"SELECT count(*) FROM refined_cells WHERE complex = ? AND u_low = ? AND u_high {relation} u_low"
                " GROUP BY dimension ORDER BY dimension",
                complex_,
                u,
            )
            assert [count for (count,) in found] == [int(count) for count in re.findall(r"[1-9]\d*", counts)]
