"""The atlas that comes with the package is whole, and a seeded sample of it is what the program computes today."""

import random
import shutil

import pytest
from click.testing import CliRunner

import welltempered as wt
from welltempered import engine
from welltempered.arithmetic.labels import Prime
from welltempered.newforms.tasks import FormTask
from welltempered.newforms.work import newspace_work
from welltempered_catalogue.checks.forms import disagreements, newspace_faults
from welltempered_catalogue.cli import main
from welltempered_db.atlas import folders
from welltempered_db.atlas.shipped import TABLES, atlas_at

MOST_WORK = 10**6  # of a newspace in the sample: about a second


@pytest.fixture(scope="module")
def newspaces():
    return [entry.result for entry in atlas_at("atlas").entries()]


def test_it_is_whole_and_small(newspaces):
    assert sum(path.stat().st_size for path in TABLES.rglob("*") if path.is_file()) <= 20 * 10**6
    assert len({space.label for space in newspaces}) == len(newspaces) > 1000
    assert {space.status for space in newspaces} == {"proved"}


def test_a_seeded_sample_is_computed_again(newspaces):
    source, kinds = random.Random(25), {}
    for space in newspaces:
        kinds.setdefault((space.family.rank, space.family.ring, bool(space.forms)), []).append(space)
    for spaces in kinds.values():
        cheapest = sorted(spaces, key=lambda space: newspace_work(space.family))
        stored = source.choice([each for each in cheapest if newspace_work(each.family) <= MOST_WORK] or cheapest[:1])
        known = stored.forms[0].primes if stored.forms else ()
        primes = known[:1] if stored.family.rank > 3 else [prime for prime in known if Prime(prime).norm < 40]
        fresh = engine.compute_forms(FormTask(stored.family, tuple(primes)))
        assert not list(disagreements(stored, fresh, stored.label))
        assert not list(newspace_faults(stored, b"")), stored.label


def test_it_serves_with_no_fill(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert wt.form("F3-2089.a-a", catalogue="atlas").result().primes[-1] == "199"
    # A catalogue of all the files takes over a minute to make.
    shutil.copytree(TABLES / "Z" / "rank3", tmp_path / "tables" / "Z" / "rank3")
    monkeypatch.setattr("welltempered_db.atlas.shipped.TABLES", tmp_path / "tables")
    found = CliRunner().invoke(main, ["identify", "atlas", "a_2 = -2 + sqrt(-11), a_3 = -1 - sqrt(-11), a_5 = 1"])
    assert found.exit_code == 0 and "F3-53.a-a" in found.output


def test_a_file_of_its_name_goes_first_and_nothing_reads_it_unasked(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(folders, "read_lines", None)
    fill = CliRunner().invoke(main, ["fill", "atlas", "--forms", "--rank", "2", "--level", "11", "--workers", "1"])
    assert fill.exit_code == 0 and wt.form("F3-53.a-a").eigenvalue(5) == 1
    assert "forms: 1," in CliRunner().invoke(main, ["status", "atlas"]).output
