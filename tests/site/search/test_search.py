"""Searches give what plain SQL or the literature gives, by either of the two ways of running them."""

import pytest

from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.search import form, running

BIG = 2**64 + 13
HAS = "label IN (SELECT eigenspace FROM matches JOIN summands u USING (representation) WHERE {})"
VALUE = "label IN (SELECT eigenspace FROM eigenvalues WHERE operator = '{}' AND {})"


@pytest.mark.parametrize(
    ("boxes", "where"),
    [
        ({"level": "2-10"}, "level BETWEEN 2 AND 10"),
        ({"level": "2..10", "rank": "3"}, "level BETWEEN 2 AND 10 AND rank = 3"),
        ({"level": "2 – 10, 53"}, "level BETWEEN 2 AND 10 OR level = 53"),
        ({"level": "41-"}, "level >= 41"),
        ({"level": "..5"}, "level <= 5"),
        ({"level": "<5"}, "level < 5"),
        ({"level": "1-10^30", "degree": "−4..0"}, "degree = 0"),
        ({"level": "5.2"}, "level = 5 AND level_index = 2"),
        ({"ring": "Q(sqrt(−1))", "degree": "1,2"}, "ring != 'Z' AND degree > 0"),
        ({"over": "F7"}, "series = 'SL2-F7'"),
        ({"character": "7.5"}, "character = '7.3'"),
        ({"character": "7.d, 5.4"}, "character IN ('7.3', '5.4')"),
        ({"character": "nontrivial"}, "character NOT LIKE '%.1'"),
        ({"dimension": "≥2", "self_dual": "no"}, "dimension >= 2 AND self_dual = 0"),
        ({"cuspidal": "yes", "rank": "3"}, "level = 53 AND field_degree = 2"),
        ({"field_degree": "2-"}, "field_degree > 1"),
        ({"field": "x^2 + 11"}, "level = 53 AND field_degree = 2"),
        ({"field": "Q(sqrt(20))"}, "field_polynomial = 'y^2 - y - 1'"),
        ({"field": "x^3 + x^2 - 3x - 1"}, "field_degree = 3 AND level = 53"),
        ({"field": "Q(sqrt(-3))"}, "character IN ('7.2', '7.3', '13.4')"),
        ({"field": "Q", "rank": "3", "level": "5"}, "rank = 3 AND character IN ('5.1', '5.4')"),
        ({"summand": "contains 11.2.a.a"}, HAS.format("form = '11.2.a.a'")),
        ({"summand": "eps (11.2.a.a) + 1"}, HAS.format("form = '11.2.a.a' AND twist = 1")),
        ({"summand": "6.5*eps^2"}, HAS.format("u.character = '3.2' AND twist = 2")),
        ({"summand": "37.2.a"}, HAS.format("form LIKE '37.2.a.%'")),
        ({"summand": "rho-e0-e1-e2"}, "representation = 'rho-e0-e1-e2'"),
        ({"q": "7.3.b.a"}, HAS.format("form = '7.3.b.a'")),
        ({"q": "cuspidal rank 3"}, "cuspidal_candidate AND rank = 3"),
        ({"q": "rank 3, contains 7.3.b.a, a(2,1) = -1"}, HAS.format("form = '7.3.b.a'")),
        ({"eigenvalues": "a(2,1) = −2, a(3,1) = -1"}, "level = 11 AND representation = 'rho-e0_f11.2.a.a'"),
        ({"eigenvalues": "a_2=3 a_3=4", "over": "Q"}, "representation = 'rho-e0-e1' AND level % 2 AND level % 3"
         " AND series = 'SL2'"),
        (
            {"eigenvalues": "a(2,1) = 3 mod 10"},
            VALUE.format("T(2,1)", "characteristic = 0 AND is_integer AND (value - 3) % 10 = 0"),
        ),
        ({"eigenvalues": "a(2,1) = −4..−1"}, VALUE.format("T(2,1)", "value IN ('-4', '-3', '-2', '-1')")),
        ({"eigenvalues": "a(2,3) = z"}, VALUE.format("T(2,3)", "value = 'z'")),
        ({"eigenvalues": "a(w+1,1) = 3"}, VALUE.format("T(2.1,1)", "value = '3'")),
    ],
)  # fmt: skip
def test_boxes(site, boxes, where, monkeypatch):
    order = "rank, level, level_index, character_index, degree, series, position"
    expected = site.labels(f"SELECT label FROM eigenspaces WHERE {where} ORDER BY {order}")
    assert site.search(**boxes) == expected != []
    if "dimension" not in boxes:
        spaces = site.search(show="spaces", **boxes)
        assert {label.rpartition("-")[0] for label in expected} <= set(spaces)
        assert set(boxes) <= {"ring", "over", "level", "rank", "degree", "character"} or len(spaces) <= len(expected)
    monkeypatch.setattr(running, "RARE", 0)
    catalogue = Catalogue(site.path)
    query, _ = form.read_form(catalogue, form.filled_boxes(boxes), "")
    assert [row["label"] for row in running.run(catalogue, query, 0, 1000).rows] == expected


def test_the_cusp_form_of_level_11_is_eisenstein_modulo_5(site):
    found = site.search(rank=2, level=11, degree=1, eigenvalues="a(2,1) = 3, a(3,1) = 4, a(7,1) = 8", modulus=5)
    assert found == ["SL2-11.1-H1-a", "SL2-11.1-H1-b"]


def test_the_torsion_of_the_modular_group(site):
    assert site.search(torsion=3) == ["SL2-1.1-Z-H2"] and site.search(torsion="5-") == []
    assert "H2≅ℤ/12" in site.words("SL2-1.1-Z-H2")
    assert "not completely computed" in site.words("search", torsion=5, weight=2, level=1)
    assert "is completely computed" in site.words("search", torsion=5, weight=2, level=1, degree=2)


def test_large_values_and_torsion(invented):
    assert invented.search(eigenvalues=f"a(2,1) = {-BIG}", over="Q") == ["SL2-3.1-H1-b"]
    assert invented.search(eigenvalues=f"a(2,1) = {BIG + 1}", over="Q") == []
    assert invented.search(eigenvalues=f"a(2,1) = {BIG % 1000}", modulus=1000) == ["SL2-3.1-H1-a"]
    assert invented.search(eigenvalues="a(2,1) = 0", modulus=BIG) == ["SL2-3.1-H1-a", "SL2-3.1-H1-b"]
    assert invented.search(eigenvalues="a(2,1) = -2") == ["SL2-3.1-Z-H2-a"]
    assert invented.search(eigenvalues="T_10 = 50, U(5,1) = y+1") == ["SL2-5.1-gamma1-w10.0-H1-a"]
    for primes, expected in [("5", 1), ("3", 0), ("7-", 1), ("7-99", 0), (str(BIG), 1)]:
        assert invented.search(torsion=primes) == ["SL2-3.1-Z-H2"] * expected
    assert invented.search(torsion=5, show="eigenspaces") == ["SL2-3.1-Z-H2-a"]


def test_pages_of_results_join_up(site):
    everything, words = site.search(), site.words("search", show="eigenspaces", start=50)
    assert f"{len(everything)} results, showing 51–100" in words
    assert [word for word in words.split() if word in everything] == everything[50:100]


@pytest.mark.parametrize(
    ("box", "typed", "name", "example"),
    [
        ("level", "2-x", "Level", "2-10"),
        ("dimension", "9-3", "Dimension", "smaller end"),
        ("character", "7.7", "Character", "unit mod 7"),
        ("character", "7.z", "Character", "7.a to 7.d"),
        ("eigenvalues", "a(2,1) = three", "Eigenvalues", "a(2,1) = -3"),
        ("eigenvalues", "a(2,1) = 1 000", "Eigenvalues", "a(2,1) = -3"),
        ("modulus", "1", "Modulo", "from 2"),
        ("summand", "11.2.a.a.a", "Contains", "11.2.a.a"),
        ("field", "x^2 - 1", "Hecke field", "Q(sqrt(-11))"),
        ("ring", "Q(sqrt(5))", "Ring", "Q(sqrt(-1))"),
    ],
)
def test_a_bad_entry_keeps_the_form(site, box, typed, name, example):
    page = site.get("search", 400, rank=3, **{box: typed}).text
    assert f'name="{box}" aria-invalid' in page and 'value="3"' in page and typed in page
    message = page.partition(f'id="{box}-problem">')[2].partition("</p>")[0]
    assert message.startswith(name) and example in message


@pytest.mark.parametrize(
    ("boxes", "lack"),
    [
        ({"rank": 3, "level": "2-7"}, None),
        ({"rank": 3, "level": "2-8"}, "incomplete at level 8"),
        ({"rank": 3, "level": "2-"}, "no bound on the level"),
        ({"rank": "3-4", "level": "2-7"}, "nothing in rank 4"),
        ({"rank": 3, "level": 53, "character": "trivial", "degree": 3}, None),
        ({"rank": 3, "level": 53, "character": "trivial"}, "incomplete at level 53"),
        ({"rank": 3, "level": 53, "degree": 3}, "complete for the trivial character; for others"),
        ({"rank": 3, "character": "7.5"}, None),
        ({"rank": 3, "level": "2-7", "eigenvalues": "a(3,1) = 0"}, "not decided at levels 3, 6"),
        ({"rank": 3, "level": "2-7", "eigenvalues": "a(5,1) = 0"}, "not decided at levels 2–5, 7"),
        ({"ring": "Q(sqrt(-1))", "rank": 2, "level": "1-7", "character": "trivial"}, None),
        ({"ring": "Q(sqrt(-1))", "level": "65", "character": "trivial"}, "incomplete at level 65"),
    ],
)
def test_results_say_whether_the_range_is_complete(site, boxes, lack):
    words = site.words("search", show="eigenspaces", weight="trivial", **boxes)
    assert ("This range is not completely computed." if lack else "This range is completely computed.") in words
    assert (lack or "") in words


def test_the_page_on_completeness(site):
    assert "SL3 0–22–72–7 32–7, 11, 532–7" in site.words("about/completeness")
