"""The account, on newspaces that are only made up: it reads their levels and characters, and nothing else."""

import random
import sqlite3
from contextlib import closing

import pytest

from welltempered.arithmetic.character_orbits import character_orbits
from welltempered.arithmetic.numbers import primes
from welltempered.family import Family
from welltempered.reading.ranges import parse_ranges
from welltempered_db.account import Account, FormSeries, Need, State
from welltempered_db.account.possible import orbit_count
from welltempered_db.files import open_for_writing, transaction, writer_lock

RANK_3 = FormSeries(Family(3, group="GL"))


@pytest.fixture
def connection(tmp_path):
    with closing(open_for_writing(tmp_path / "catalogue.db")) as opened:
        opened.execute("INSERT INTO rings (label) VALUES ('Z')")
        yield opened


def store(connection, characters):
    with transaction(connection):
        connection.executemany(
            """INSERT INTO newspaces (label, ring, rank, level, level_label, character, highest_weight, base_field,
                   root_order, cuspidal_dimension, new_dimension, form_count, status, reason, digest, program_version,
                   computed_at)
               VALUES (?1 || '.' || ?2, 'Z', 3, ?1, ?1, ?1 || '.' || ?2, '', 'Q', 1, 0, 0, 0,
                   'proved', '', '', '', '')""",
            characters,
        )


def test_the_gaps_are_the_levels_that_lack_an_orbit(connection):
    dice = random.Random(5)
    orbits = [(n, orbit.indices[0]) for n in range(1, 80) for orbit in character_orbits(n)]
    lacking = set(dice.sample(orbits, 7)) | {(40, 1)}
    store(connection, [orbit for orbit in orbits if orbit not in lacking])
    for wanted, takes in {"all": lambda i: True, "trivial": lambda i: i == 1, "nontrivial": lambda i: i > 1}.items():
        for _ in range(20):
            low, high = sorted(dice.sample(range(1, 80), 2))
            gaps = Account(connection).gaps(RANK_3, parse_ranges(f"{low}-{high}"), Need(wanted))
            found = {n for first, last in gaps.runs for n in range(first, last + 1)}
            assert found == {n for n, index in lacking if takes(index) and low <= n <= high}


def test_a_long_range_is_told_in_a_line(connection):
    large_primes = (p for p in primes() if p > 20_000)
    levels = [*range(1, 777), *range(778, 20_001), *(next(large_primes) for _ in range(2000))]
    store(connection, [(level, 1) for level in levels])
    (extent,) = Account(connection).searched(rank=3).forms
    assert extent.trivial == f"1–776, 778–20000, the primes from 20011 to {levels[-1]}" and extent.every == "1, 2"
    gaps = Account(connection).gaps(RANK_3, parse_ranges("1-20010"), Need("trivial"))
    assert gaps.text == "incomplete at levels 777, 20001–20010"


def test_a_job_runs_only_while_a_fill_does(connection, tmp_path):
    connection.execute(
        """INSERT INTO jobs (label, kind, state, family, ring, rank, level, level_label, character, degrees, operators,
                             galois, method, program_version, updated_at)
           VALUES ('job', 'forms', 'running', 'F3-53.a', 'Z', 3, 53, '53', '53.1', '[]', '', 0, 'flow', '', '')"""
    )
    with writer_lock(tmp_path / "catalogue.db"):
        assert Account(connection).job_counts() == {State.RUNNING: 1}
    account = Account(connection)
    assert account.of_newspace("F3-53.a").state == State.PENDING
    assert account.of_newspace("F3-59.a").state == State.UNKNOWN
    assert [job.family for job in account.unfinished(RANK_3, Need())] == ["F3-53.a"]
    assert list(account.unfinished(FormSeries(Family(3, highest_weight=(2, 1, 0))), Need())) == []


def test_any_connection_will_do(connection, tmp_path):
    store(connection, [(5, 1)])
    with closing(sqlite3.connect(tmp_path / "catalogue.db")) as plain:
        assert "at level 5 with the trivial character" in Account(plain).searched(eigenspaces=True).sentences[0]


def test_counting_orbits_of_characters():
    assert [orbit_count(n) for n in range(1, 130)] == [len(character_orbits(n)) for n in range(1, 130)]
