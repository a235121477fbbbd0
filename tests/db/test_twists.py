"""The search for twists in a catalogue: complete, incremental, stoppable, and watched by `verify`."""

import random
import shutil
import sqlite3
from contextlib import closing
from itertools import combinations
from pathlib import Path

import pytest
from click.testing import CliRunner

import welltempered as wt
from welltempered.arithmetic.numbers import primes
from welltempered.properties import twist_pairs
from welltempered_catalogue.cli import main
from welltempered_db import files, forms, twists

FIXTURE = Path(__file__).parents[1] / "catalogue/formats/format_2.sqlite"


@pytest.fixture(scope="module")
def migrated(tmp_path_factory, private_cache):
    path = Path(shutil.copy(FIXTURE, tmp_path_factory.mktemp("migrated")))
    files.upgrade(path)
    return path


@pytest.fixture
def connection(migrated, tmp_path):
    with closing(files.open_for_writing(shutil.copy(migrated, tmp_path / "catalogue.db"))) as connection:
        yield connection


def recorded(connection):
    return set(map(tuple, connection.execute("SELECT * FROM twists")))


@pytest.mark.parametrize("seed", range(5))
def test_the_index_finds_the_pairs_that_comparing_all_finds(seed):
    dice, first = random.Random(seed), [str(p) for p, _ in zip(primes(), range(24), strict=False)]
    classes = [{p: str(dice.randrange(3)) for p in first} for _ in range(20)]
    forms = {}
    for label in map(str, range(150)):
        own, count, share = dice.choice(classes), dice.choice([3, 5, 20, 24]), dice.choice([0.5, 0.9, 1])
        forms[label] = {p: own[p] for p in first[:count] if dice.random() < share}
    expected = {(a, b) for a, b in combinations(sorted(forms), 2) if twist_pairs.may_be_twists(forms[a], forms[b])}
    assert len(expected) > 100 and twist_pairs.candidate_pairs(forms) == expected


def test_a_search_that_is_stopped_goes_on_and_then_has_nothing_to_do(connection, monkeypatch):
    whole = recorded(connection)
    assert ("11.2.a.a", "99.2.a.d", "3.2") in whole and not twists.unsearched(connection)
    connection.executescript("DELETE FROM twists; DELETE FROM twist_keys")
    everything, turns = twists.unsearched(connection), iter(range(3))
    twists.record_twists(connection, lambda: next(turns, None) is not None)
    assert 0 < len(twists.unsearched(connection)) < len(everything)
    twists.record_twists(connection)
    assert recorded(connection) == whole
    monkeypatch.delattr(twists.TwistSearch, "candidates")
    twists.record_twists(connection)


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        ("DELETE FROM twists WHERE form = '99.2.a.d'", "the twist of 99.2.a.d by 3.2 is 11.2.a.a"),
        ("INSERT INTO twists VALUES ('37.2.a.a', '37.2.a.b', '37.36')", "37.2.a.b is recorded as its twist"),
        ("UPDATE twist_keys SET fingerprint = 0 WHERE form = '37.2.a.a' AND block = 1", "twist_keys"),
        ("DELETE FROM search_texts WHERE label = '11.2.a.a'", "search_texts (11.2.a.a) is missing"),
        ("DELETE FROM search_texts WHERE label = 'SL2-37.1-H1-a'", "search_texts (SL2-37.1-H1-a) is missing"),
        ("INSERT INTO search_texts_fts (search_texts_fts) VALUES ('delete-all')", "missing from the index"),
    ],
)
def test_verify_sees_missing_twists_and_words(connection, tmp_path, damage, fault):
    connection.execute(damage)
    result = CliRunner().invoke(main, ["verify", str(tmp_path / "catalogue.db")])
    assert result.exit_code == 1 and fault in result.stdout


def test_a_migration_corrects_the_facts_and_hides_no_damage(connection, tmp_path):
    for label, listed in (("11.2.a.a", "2-13"), ("F3-53.a-a", "2-60")):
        stored, fresh = forms.read_form(connection, label), wt.form(label).result(listed)
        assert (stored.facts, stored.sato_tate) == (fresh.facts, fresh.sato_tate)
    with closing(sqlite3.connect(shutil.copy(FIXTURE, old := tmp_path / "old.db"))) as writer, writer:
        writer.execute("UPDATE form_eigenvalues SET value = '9*' WHERE form = '99.2.a.d' AND position = 0")
    result = CliRunner().invoke(main, ["verify", str(old)])
    assert result.exit_code == 1 and {line.split(":")[0] for line in result.stdout.splitlines()[:-1]} <= {"99.2.a"}
