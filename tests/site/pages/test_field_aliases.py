"""A catalogue that holds Q(sqrt(-3)) under the polynomial of a cube root of unity, as earlier ones may."""

import json
import sqlite3
from contextlib import closing

import pytest
from click.testing import CliRunner

from welltempered_catalogue.cli import main
from welltempered_db import coverage, files, reading

FLAGS = ["--rank", "2", "--primes", "3-4"]
OLD, NEW = "GL2-we2pwp1", "GL2-Qsqrtm3"


def run(*words):
    result = CliRunner().invoke(main, list(map(str, words)))
    assert result.exit_code == 0, result.output
    return result


def fill(path, ring, *flags):
    return run("fill", path, "--ring", ring, *FLAGS, "--workers", 1, "--quiet", *flags).stdout


def series(path):
    with closing(sqlite3.connect(path)) as connection:
        return dict(connection.execute("SELECT series, count(*) FROM spaces GROUP BY series"))


def test_two_names_fill_one_series(tmp_path):
    fill(tmp_path / "c.db", "Q(zeta3)", "--level", "1-7")
    assert "nothing to do" in fill(tmp_path / "c.db", "2.0.3.1", "--level", "1-7")
    assert series(tmp_path / "c.db") == {NEW: 15}


def test_spaces_under_the_other_name_are_found_and_extended(tmp_path):
    path, flags = tmp_path / "c.db", ("--level", "1-25", "--character", "all")
    fill(path, "Q(zeta3) verbatim", *flags)
    (count,) = series(path).values()
    for ring in ("Q(zeta3)", "Q(sqrt(-3))", "x^2+3"):
        assert "nothing to do" in fill(path, ring, *flags)
    fill(path, "Q(sqrt(-3))", "--level", "1-28", "--primes", "7-7")
    assert series(path) == {OLD: count + 3 * 3}
    (tmp_path / "plan").write_text('ring = "Qsqrtm3"\nrank = 2\nlevel = "1-28"\nprimes = "3-7"')
    assert json.loads(run("status", path, "--plan", tmp_path / "plan", "--json").stdout)["plan"]["not_computed"] == 0
    run("verify", path, "--recompute", "--method", "flow", "--sample", 3)


@pytest.mark.parametrize(("ring", "stored", "other"), [("Q(zeta3) verbatim", OLD, NEW), ("Q(zeta3)", NEW, OLD)])
def test_both_labels_work(tmp_path, serve, ring, stored, other):
    path = tmp_path / "c.db"
    fill(path, ring, "--level", "73.1")
    with closing(files.open_for_reading(path)) as connection:
        assert reading.read_space(connection, f"{other}-73.1.1-H1").label == f"{stored}-73.1.1-H1"
        assert reading.read_matrix(connection, f"{other}-73.1.1-H1", "T(3.1,1)").entries() == [["-2"]]
        assert coverage.space_state(connection, f"{other}-73.1.1-H1") == "nonzero"
    with serve(path) as site:
        for end in ("", "-73.1.1", "-73.1.1-H1", "-73.1.1-H1-a"):
            assert site.get(other + end, 302).headers["location"] == f"/{stored}{end}"
        assert site.get(f"W2{other[3:]}-3.1.1/ruler.svg").text == site.get(f"W2{stored[3:]}-3.1.1/ruler.svg").text
        download = site.get(f"{other}-73.1.1-H1/download.gp").text
        assert download == site.get(f"{stored}-73.1.1-H1/download.gp").text
        assert ("verbatim" in download) == (stored == OLD)
        site.get("GL2-Qsqrtm1-73.1.1-H1", 404)
        found = [site.search(ring=name) for name in ("Q(zeta3)", "Q(sqrt(-3))", "2.0.3.1", "w^2+w+1", "Qsqrtm3")]
        assert found[0] and all(each == found[0] for each in found)
        assert "not in this catalogue" in site.words("search", 400, ring="Q(i)")


def test_the_hecke_field_box_takes_the_names_of_the_flag(site):
    found = [site.search(field=name) for name in ("x^2+11", "Qsqrt-11", "2.0.11.1", "Q(sqrt(-44))", "Qsqrtm11")]
    assert any(label.startswith("SL3-53.1-H3") for label in found[0]) and all(each == found[0] for each in found)
    assert site.search(field="3.1.23.1") == site.search(field="x^3-x-1")
    assert "not the maximal order" in site.words("search", 400, field="Z[sqrt(-11)]")


def test_a_lone_number_is_explained():
    words = ["hecke", "--ring", "Q(sqrt(-3))", "--rank", 2, "--degree", 0, "--json", "--primes"]
    said = run(*words, "none", "--level", 7)
    assert json.loads(said.stdout)["spaces"][0]["level"].startswith("49.")
    assert "the ideal (7), of norm 49; for the ideals of norm 7, give --level 7-7" in said.stderr
    said = run(*words, "none", "--level", "7-7")
    assert [space["level"] for space in json.loads(said.stdout)["spaces"]] == ["7.1", "7.2"] and not said.stderr
    assert "--primes 2 is read as the ideal (2), of norm 4" in run(*words, 2).stderr
