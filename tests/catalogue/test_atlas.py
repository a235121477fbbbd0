"""An atlas loses nothing of the forms, reports its damage, and stands wherever a catalogue is read."""

import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest
from click.testing import CliRunner

import welltempered as wt
from welltempered.errors import RequestError
from welltempered.newforms import spaces
from welltempered_catalogue.checks.forms import newspace_faults
from welltempered_catalogue.cli import main
from welltempered_db.atlas.folders import AtlasSource
from welltempered_db.files import CatalogueError
from welltempered_db.merging import merge

PLAN = """
forms = true
[[family]]
rank = 3
level = "52-53"
lfunction = true
[[family]]
rank = 2
level = [11, 22, 99]
primes = "2-30"
[[family]]
rank = 2
ring = "Q(sqrt(-1))"
level = "64-65"
primes = "2-30"
[[family]]
rank = 2
level = 557
primes = "2-7"
[[family]]
rank = 2
level = 13
weight = "2-3"
character = "all"
primes = "2-30"
"""
NOT_IN_AN_ATLAS = ("eigenvectors", "jobs", "complexes", "cells", "critical_temperaments")


def run(*arguments):
    result = CliRunner().invoke(main, list(map(str, arguments)))
    return result.exit_code, result.output


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """A filled catalogue, and its atlas."""
    folder = tmp_path_factory.mktemp("atlas")
    (folder / "plan.toml").write_text(PLAN)
    assert run("fill", folder / "filled.db", "--plan", folder / "plan.toml", "--workers", 1)[0] == 0
    assert run("export", folder / "filled.db", folder / "text", "--format", "atlas")[0] == 0
    return folder / "filled.db", folder / "text"


@pytest.fixture
def copy(made, tmp_path):
    return shutil.copytree(made[1], tmp_path / "text")


def rows(path):
    with closing(sqlite3.connect(path)) as connection:
        names = [name for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        kept = (
            name for name in names if name not in NOT_IN_AN_ATLAS and not name.startswith(("_", "sqlite", "search"))
        )
        found = {name: sorted(connection.execute(f"SELECT * FROM {name}"), key=repr) for name in kept}
        return found | {
            "search": sorted(connection.execute("SELECT label, text FROM search_texts WHERE kind = 'form'"))
        }


def texts(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*.txt")}


def test_exporting_and_merging_give_the_rows_of_the_fill(made, tmp_path):
    filled, text = made
    assert run("merge", tmp_path / "again.db", text)[0] == 0
    before, after = rows(filled), rows(tmp_path / "again.db")
    assert all(before[table] for table in ("twists", "old_forms", "lfunctions", "bad_factors", "euler_factors"))
    assert any("/(" in row[7] for row in before["form_eigenvalues"])
    assert set(after.pop("ideals")) <= set(before.pop("ideals"))
    assert after == before
    assert run("export", tmp_path / "again.db", tmp_path / "second", "--format", "atlas")[0] == 0
    assert texts(tmp_path / "second") == texts(text)
    assert set(texts(text)) == {"Z/rank2/0-99.txt", "Z/rank2/500-599.txt", "Z/rank3/0-99.txt", "Qsqrtm1/rank2/0-99.txt"}


def test_a_form_has_one_line_and_an_empty_newspace_is_recorded(made):
    lines = [line.split("\t") for line in (made[1] / "Z/rank3/0-99.txt").read_text().splitlines()]
    assert [(line[1], line[6], line[10]) for line in lines if line[0] == "newspace"] == [
        ("F3-52.a", "0", wt.__version__),
        ("F3-53.a", "1", wt.__version__),
    ]
    (form,) = (line for line in lines if line[0] == "form")
    assert form[1:4] == ["F3-53.a-a", "2", "y^2-y+3"] and form[5].startswith("2:-2*y-1,2*y-3,1;3:")


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda lines: [line.replace(b"2:-2*y-1", b"2:-2*y-3") for line in lines], "line 7: the line is damaged"),
        (lambda lines: lines[:3] + lines[4:], "line 7: the file has 7 lines"),
        (lambda lines: lines[:-1], "line 7: the file is cut short"),
        (lambda lines: [*lines[:6], lines[7]], "line 7: the file has 7 lines"),
        (lambda lines: [*lines[:5], lines[6], lines[5], lines[7]], "line 6: the line cannot be read"),
        (lambda lines: lines + lines[3:], "line 9: the line stands after the end"),
        (lambda lines: [b"welltempered atlas 2\n", *lines[1:]], "line 1: its format 2 is from a newer"),
        (lambda lines: [], "line 1: this is no file of an atlas"),
    ],
)
def test_damage_is_named_by_file_and_line(copy, tmp_path, damage, message):
    path = copy / "Z/rank3/0-99.txt"
    path.write_bytes(b"".join(damage(path.read_bytes().splitlines(keepends=True))))
    with pytest.raises(CatalogueError, match=f"0-99.txt, {message}"):
        merge(tmp_path / "new.db", [copy])


def test_an_atlas_saved_on_windows_is_the_same(made, copy):
    for path in copy.rglob("*.txt"):
        path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n") + b"\r\n")
    (copy / "notes.txt").write_text("from the cluster")
    assert list(AtlasSource(copy).entries()) == list(AtlasSource(made[1]).entries())


def test_an_export_replaces_an_atlas_only_when_forced(made, copy):
    shutil.copy(copy / "Z/rank3/0-99.txt", copy / "Z/rank3/100-199.txt")
    status, output = run("export", made[0], copy, "--format", "atlas")
    assert status == 2 and "--force" in output
    assert run("export", made[0], copy, "--format", "atlas", "--force")[0] == 0
    assert texts(copy) == texts(made[1])


def test_the_commands_read_a_folder_as_a_catalogue(made):
    assert "11.2.a.a" in run("identify", made[1], "[-2, -1, 1, -2, 1, 4]")[1]
    status, output = run("verify", made[1])
    assert status == 0 and "no faults" in output


@pytest.mark.parametrize("which", [0, 1])
def test_the_library_starts_from_what_is_stored(made, which, monkeypatch):
    computed = wt.form("F3-53.a-a", primes="2-7").result()
    spaces.newspace.cache_clear()
    with monkeypatch.context() as patch:
        patch.setattr(spaces, "Solver", None)
        (form,) = wt.forms(3, "52-53", catalogue=made[which])
        assert form.result("2-7").eigenvalues == computed.eigenvalues
        assert len(form.lfunctions()) == 2 and "53" in form.result().primes
        with pytest.raises(RequestError, match="it has none"):
            wt.form("F3-52.a-a", catalogue=made[which])
    assert wt.form("11.2.a.a", catalogue=made[which]).eigenvalue(997) == 38
    assert [form.label for form in wt.forms(2, "11-14", catalogue=made[which])] == ["11.2.a.a", "14.2.a.a"]


@pytest.mark.parametrize(
    ("values", "fault"),
    [
        ({("3", 2): "y"}, "not its complex conjugate at T(3,1)"),
        ({("5", 1): "2", ("5", 2): "2"}, "breaks its functional equation"),
        ({("7", 1): "50", ("7", 2): "50"}, "breaks the bound for cusp forms at 7"),
    ],
)
def test_verify_sees_wrong_values_without_eigenvectors(made, values, fault):
    (space,) = (entry.result for entry in AtlasSource(made[1] / "Z/rank3").entries() if entry.result.forms)
    (form,) = space.forms
    wrong = replace(form, eigenvalues=tuple((op, values.get((op.prime, op.k), a)) for op, a in form.eigenvalues))
    assert not list(newspace_faults(space, b""))
    assert fault in "; ".join(newspace_faults(replace(space, forms=(wrong,)), b""))
