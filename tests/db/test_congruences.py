"""The search of a catalogue finds what comparing each pair finds."""

import json
from contextlib import closing

import pytest
from click.testing import CliRunner

import welltempered as wt
from welltempered.engine import compute_forms
from welltempered.request.forms import parse_forms
from welltempered_catalogue.cli import main
from welltempered_db.files import open_for_writing
from welltempered_db.form_rows import newspace_rows
from welltempered_db.forms import write_newspace

LEVELS = "11,23,33,37,46,69"
STORED = [{"level": LEVELS, "primes": "2-30"}, {"level": 14, "primes": "none"}]


@pytest.fixture(scope="module")
def path(tmp_path_factory, private_cache):
    path = tmp_path_factory.mktemp("congruences") / "catalogue.db"
    with closing(open_for_writing(path)) as connection:
        for task in (task for flags in STORED for task in parse_forms(rank=2, **flags).tasks()):
            write_newspace(connection, newspace_rows(compute_forms(task)))
    return path


def run(*words):
    return CliRunner().invoke(main, ["congruences", *map(str, words)])


def test_the_search_agrees_with_the_pairs(path):
    forms = wt.forms(rank=2, level=LEVELS, catalogue=path)
    for form in forms[1:3]:
        found = form.congruences(among=path)
        assert list(found) == [each for other in forms if other is not form for each in form.congruences(other)]
        assert found and found.compared == len(forms) - 1
        assert list(found.not_compared.values()) == [["14.2.a.a"]]


def test_the_command_says_what_it_compared(path):
    found = json.loads(run("23.2.a.a", "--among", path, "--json").output)
    assert ("46.2.a.a", 5) in [(each["form"], each["prime"]) for each in found["congruences"]]
    text = run("46.2.a.a", "--among", path, "--most-degree", 1).output
    assert "a degree above 1: 23.2.a.a, 69.2.a.b" in text
    assert "congruent modulo no prime" in run("11.2.a.a", "37.2.a.a", "--primes", "2-50").output
    assert run("11.2.a.a").exit_code == 2
