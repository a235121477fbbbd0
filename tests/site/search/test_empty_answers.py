"""What the site says where it has nothing: in a search, in a grid, and on the page of a missing entry."""

import csv
import html
import re
import shlex
import sqlite3
from contextlib import closing

import pytest
from click.testing import CliRunner

from welltempered_catalogue.cli import main
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.search import page
from welltempered_catalogue.site.search.text import with_text_moved

FILLS = [
    "--forms --rank 2 --level 1-20 --primes 2-11",
    "--forms --rank 2 --level 21 --primes none",
    "--forms --rank 2 --level 1-5 --weight 3-4 --primes 2",
    "--forms --rank 3 --level 81 --primes 2-13",
    "--rank 3 --level 5-7 --character all --degree 2-3 --primes 2-2",
    "--rank 2 --level 14 --primes 3 --no-galois",
]
JOBS = [
    ("spaces", "failed", "SL3-22.1", "SL3", 22, "[2, 3]", "it took too long"),
    ("spaces", "running", "SL3-23.1", "SL3", 23, "[3]", None),
    ("spaces", "failed", "SL3-4.1", "SL3", 4, "[3]", "it took too long"),
    ("spaces", "pending", "SL3-5.1-F7", "SL3-F7", 5, "[3]", None),
    ("forms", "failed", "F3-83.a", None, 83, "[]", "it ran out of memory"),
]


@pytest.fixture(scope="module")
def patchy(tmp_path_factory, private_cache, serve):
    """A catalogue with holes of every kind, and with jobs as a killed fill leaves them."""
    path = tmp_path_factory.mktemp("patchy") / "catalogue.db"
    for flags in FILLS:
        result = CliRunner().invoke(main, ["fill", str(path), "--workers", "1", *flags.split()])
        assert result.exit_code == 0, result.output
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.executemany(
            """INSERT INTO jobs (label, kind, state, family, series, level, level_label, character, degrees, error,
                                 ring, rank, operators, galois, method, program_version, updated_at)
               VALUES (?3, ?1, ?2, ?3, ?4, ?5, ?5, ?5 || '.1', ?6, ?7, 'Z', 3, '', 1, 'flow', '', '')""",
            JOBS,
        )
    with serve(path) as running:
        yield running


WEIGHT_2 = {"show": "forms", "rank": 2, "weight": 2, "character": "trivial", "level": "1-20"}


@pytest.mark.parametrize(
    ("boxes", "lack"),
    [
        ({}, None),
        ({"rank": ""}, None),
        ({"q": "not self-dual"}, None),
        ({"eigenvalues": "a_3 = 7"}, None),
        ({"weight": "2-4", "level": "1-5"}, None),
        ({"weight": ""}, "The weight box is empty"),
        ({"weight": "trivial", "rank": ""}, "The rank box is empty"),
        ({"weight": "1-4", "level": "1-5"}, "Weight 1 does not occur"),
        ({"weight": "2-6", "level": "1-5"}, "nothing in weight 5, 6"),
        ({"weight": "2-", "level": "1-5"}, "nothing in weight 5 and others"),
        ({"level": "1-10^9"}, "incomplete at levels 22–1000000000"),
        ({"q": "elliptic"}, "matched word for word"),
        ({"eigenvalues": "a_13 = 4"}, "6 forms may fit, and are left out"),
        ({"eigenvalues": "a_26 = -8", "level": 11}, "1 form may fit, and is left out"),
        ({"level": "1-21", "lift": "none"}, "1 form may fit, and is left out: the form is stored without primes"),
        ({"central_order": "1"}, "not decided at levels 11, 14, 15, 17, 19, 20"),
        ({"rank": 3, "weight": "trivial", "level": "81-83"}, "82, 83 (failed at level 83)"),
        ({"show": "eigenspaces", "level": 14}, "without eigenspaces: 2 spaces"),
        ({"show": "spaces", "level": 14, "self_dual": "yes"}, "without eigenspaces: 2 spaces"),
        ({"show": "spaces", "rank": 3, "weight": "trivial", "degree": 3, "level": "5-30"}, "22; pending at level 23"),
    ],
)
def test_complete_is_said_only_where_it_is_true(patchy, boxes, lack):
    assert patchy.get("search", format="json", **WEIGHT_2 | boxes).json()["complete"] == (lack is None)
    words = patchy.words("search", **WEIGHT_2 | boxes)
    assert (lack or "This range is completely computed.") in words


@pytest.mark.parametrize(
    ("text", "boxes"),
    [
        ("non–self–dual", {"self_dual": "no"}),
        ("Self dual, not cuspidal", {"self_dual": "yes", "cuspidal": "no"}),
        ("level <100", {"level": "<100"}),
        ("level ≥ 10 and rank 3", {"level": ">= 10", "rank": "3"}),
        ("levels between 10 and 20, weight 2-4", {"level": "10-20", "weight": "2-4"}),
        ("conductor at most 50 sym2", {"level": "<=50", "q": "sym2"}),
        ("level 11, 37", {"level": "11, 37"}),
        ("rank 3, 11.2.a.a", {"rank": "3", "q": "11.2.a.a"}),
        ("level 65.2", {"level": "65.2"}),
    ],
)
def test_phrases_move_to_their_boxes(text, boxes):
    assert with_text_moved({"q": text}) == boxes


@pytest.mark.parametrize("text", ["not sym2", "sym2 or induced", "10 < level < 100", "level 5 level <7", "-sym2"])
def test_logic_that_words_cannot_carry_is_refused(patchy, text):
    assert "cannot be applied here" in patchy.words("search", 400, q=text)


def test_searches_that_found_nothing(patchy):
    assert patchy.search(show="forms", weight="1,2", level=11) == ["11.2.a.a"]
    assert patchy.search(show="forms", q="level <15, weight 2") == ["11.2.a.a", "14.2.a.a"]
    assert patchy.search(show="representations", summand="F3-81.a-a") == ["rho-e0_s81.2.a.a"]
    assert 'href="/rho-e0_s81.2.a.a"' in patchy.get("search", summand="F3-81.a-a").text
    for field in ("C", "R", "F7", "GF(4)"):
        assert "is not a number field" in patchy.words("search", 400, field=field)


def test_results_past_the_end_and_past_a_file(patchy, monkeypatch):
    words = patchy.words("search", show="forms", start=500)
    assert "This is their last page" in words and "11.2.a.a" in words
    monkeypatch.setattr(page, "MOST_IN_FILE", 5)
    file = page.search_page(Catalogue(patchy.path), {"show": "forms", "format": "csv"})
    *rows, last = csv.reader(file.text.splitlines())
    assert len(rows) == 6 and "start=5" in last[0] and "cut-short" in file.name


def test_failed_and_pending_show_as_such(patchy):
    assert re.search(r"22 ?1 failed failed 23 ?1 not computed pending", patchy.words("SL3", level="8-"))
    assert "degrees 2, 3 failed: it took too long" in patchy.words("SL3-22.1", 404)
    assert "is pending" in patchy.words("SL3-23.1-H3", 404) and "pending" in patchy.words("SL3-F7")
    assert "failed: it ran out of memory" in patchy.words("F3-83.a-a", 404)
    assert "Unfinished jobs: 3 failed, 2 pending." in patchy.words("about/completeness")


def test_table_1_tells_zero_from_not_computed(patchy):
    rows = {eta: cells for _, eta, *cells in patchy.get("catalogue/table1.json").json()["rows"]}
    assert rows["4.1"] == ["not computed"] * 3 + ["failed"] and rows["5.1"][1:3] == ["not computed", ""]
    assert '<a href="/SL3-5.1-H2">0</a>' in patchy.get("catalogue/table1").text
    assert 'href="/SL3-7.6-H2"' in patchy.get("").text


@pytest.mark.parametrize(
    ("label", "text"),
    [
        ("SL3-7.5-H2", "conjugate character 7.3 is stored: SL3-7.3-H2"),
        ("SL3-7.5", "conjugate character 7.3 is stored: SL3-7.3"),
        ("SL3-6.2-H2", "No space can have this label"),
        ("SL3-7.99-H2", "No space can have this label"),
        ("GL2-Qsqrtm1-3.1.1-H1", "No space can have this label"),
        ("SL3-7.1-H9", "This space is zero"),
        ("SL2-14.1-H1-a", "its eigenspaces are not computed"),
        ("SL3-90.1-H3", "near it SL3-7.1-H3"),
        ("F3-79.a-a", "near it F3-81.a-a"),
    ],
)
def test_a_missing_entry_says_what_is_known(patchy, label, text):
    words = patchy.words(label, 404)
    assert text in words and ("welltempered fill" not in words or not text.startswith("No space"))


@pytest.mark.parametrize(
    "label", ["SL2-5.1-gamma1-H1", "SL2-3.1-w10.0-F7-H1", "SL2-3.1-Z-H1", "GL2-Qsqrtm1-5.2.1-H1", "F3-2.a-w2.1.0"]
)
def test_the_command_for_a_missing_entry_adds_it(patchy, tmp_path, label):
    (line,) = re.findall(r'class="command">(welltempered fill .*?)<', patchy.get(label, 404).text)
    _, command, name, *flags = shlex.split(html.unescape(line))
    result = CliRunner().invoke(main, [command, str(tmp_path / name), *flags, "--primes", "none", "--workers", "1"])
    assert result.exit_code == 0, result.output
    assert label in Catalogue(tmp_path / name).column("SELECT label FROM spaces UNION SELECT label FROM newspaces")


def test_two_numbers_are_a_newspace_or_a_character(patchy):
    assert patchy.get("jump", 302, label="11.2").headers["location"] == "/11.2.a"
    assert patchy.get("jump", 302, label="7.6").headers["location"] == "/search?character=7.6"
    links = re.findall(r'<li><a href="(.*?)"', patchy.get("jump", label="389.2").text.partition("<main")[2])
    assert links == ["/389.2.a", "/search?character=389.2"]


@pytest.mark.parametrize("kind", ["forms", "representations", "eigenspaces", "spaces", "newspaces", "complexes"])
def test_a_random_entry_is_of_the_kind_asked_for(patchy, kind):
    table = {"representations": "galois_representations"}.get(kind, kind)
    assert patchy.get("random", 302, kind=kind).headers["location"][1:] in patchy.labels(f"SELECT label FROM {table}")
    assert "is not known" in patchy.words("random", 400, kind=f"no {kind}")


def test_ideals_in_the_boxes_for_levels(site):
    assert {label.split("-")[2] for label in site.search(level="65.2, 5.1")} == {"5.1.1", "65.2.1"}
    grid = site.get("GL2-Qsqrtm1", level="5.2, 65.2").text
    assert "Qsqrtm1-65.2.1-H2" in grid and "Qsqrtm1-5.2.1-H0" in grid and "Qsqrtm1-5.1.1" not in grid
    assert site.get("search", format="json", level="65.2", weight=2, character="trivial").json()["complete"]
