"""A representation and its form say the same of themselves."""

import sqlite3
from contextlib import closing

import pytest
from click.testing import CliRunner

from welltempered.galois.representations import named_forms
from welltempered.galois.representations.frobenius import frobenius
from welltempered_catalogue.cli import main
from welltempered_db.corrections import correct
from welltempered_db.files import open_for_reading, open_for_writing
from welltempered_db.forms import read_form
from welltempered_db.reading import read_representation

FILLS = [
    "--forms --rank 3 --level 61,100 --primes 2-30",
    "--forms --rank 2 --ring Q(sqrt(5)) --level 49.1 --primes 2-30",
    "--rank 3 --level 53,81 --degree 3 --primes 2-5",
]
CONDUCTORS = {"rho-e0_s20.2.a.a": 100, "rho-e0_s50.2.a.a": 100, "rho-Qsqrt5-e0_f35.2.b.a": 49, "rho-e0_s81.2.a.a": 81}
SELF_DUAL = {"F3-53.a-a": 0, "F3-81.a-a": 1}


@pytest.fixture(scope="module")
def path(tmp_path_factory, private_cache):
    path = tmp_path_factory.mktemp("representations") / "catalogue.db"
    for flags in FILLS:
        result = CliRunner().invoke(main, ["fill", str(path), "--workers", "1", *flags.split()])
        assert result.exit_code == 0, result.output
    return path


def stored(connection):
    conductors = dict(map(tuple, connection.execute("SELECT label, conductor FROM galois_representations")))
    self_dual = dict(map(tuple, connection.execute("SELECT label, self_dual FROM forms WHERE prime_count = 0")))
    return {label: conductors[label] for label in CONDUCTORS}, {label: self_dual[label] for label in SELF_DUAL}


def test_a_lift_has_the_level_of_its_form_and_a_form_without_primes_its_duality(path):
    with closing(open_for_reading(path)) as connection:
        assert stored(connection) == (CONDUCTORS, SELF_DUAL)
    result = CliRunner().invoke(main, ["verify", str(path)])
    assert result.exit_code == 0, result.output


def test_a_migration_adds_both(path, tmp_path):
    with closing(sqlite3.connect(path)) as source, closing(sqlite3.connect(tmp_path / "copy.db")) as copy:
        source.backup(copy)
    with closing(open_for_writing(tmp_path / "copy.db")) as connection:
        connection.execute("UPDATE galois_representations SET conductor = NULL")
        connection.execute("UPDATE forms SET self_dual = NULL WHERE prime_count = 0")
        correct(connection, 2)
        assert stored(connection) == (CONDUCTORS, SELF_DUAL)


def test_a_stored_form_gives_the_same_euler_factors_without_solving(path, monkeypatch):
    with closing(open_for_reading(path)) as connection:
        rho = read_representation(connection, "rho-e0_cF3_61.a_a")
        solved = frobenius(rho)
        monkeypatch.delattr(named_forms, "_computed")
        assert frobenius(rho, lambda label: read_form(connection, label)) == solved
        assert len(solved.factors) == 10
