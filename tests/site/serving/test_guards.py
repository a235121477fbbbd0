"""What a visitor types stays text, nothing is written, and no query stops the site."""

import csv
import hashlib
import io
import json
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

import pytest
from hypothesis import given
from hypothesis import strategies as st

from welltempered_catalogue.site.search.form import BOXES
from welltempered_catalogue.site.serving import guards

AWKWARD = [
    '"><b id=typed>',
    "' OR 1=1 --",
    'a" OR "b*',
    "NEAR(",
    "{{7*7}}",
    "{row}",
    "a\r\nX-Typed: 1",
    "\0",
    "٣²",
    "9" * 3000,
]
ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT count(*) FROM n"


@pytest.mark.parametrize("typed", AWKWARD, ids=range(len(AWKWARD)))
def test_typed_text_stays_text(site, typed):
    requests = [("search", {box: typed}) for box in (*BOXES, "start", "show", "format")]
    requests += [("jump", {"label": typed}), (quote(typed, safe=""), None), ("SL3", {"level": typed})]
    requests += [("W2-2.1", {"u": typed}), ("SL3-7.6-H2/download.gp", {"operator": typed})]
    for address, query in requests:
        response = site.client.get(address, params=query)
        assert response.status_code in (200, 400, 404), (address, query)
        assert "<b id=typed>" not in response.text and "x-typed" not in response.headers


def test_full_text_operators_are_words(site):
    assert site.search(q="7.3.b.a") and site.search(q="7.3.b.a NEAR 11.2.a.a") == site.search(q="7.3.b*") == []
    assert "cannot be applied here" in site.words("search", 400, q="7.3.b.a OR 11.2.a.a")


@given(box=st.sampled_from(BOXES), typed=st.text("0123456789aTUxyzw(),.=-^*/<> modeps", max_size=14))
def test_any_entry_gives_results_or_a_message(site, box, typed):
    assert site.client.get("search", params={box: typed}).status_code in (200, 400)


def test_the_site_only_reads(site):
    before = hashlib.sha256(site.path.read_bytes()).digest()
    for sql in ("DELETE FROM spaces", "WITH t AS (SELECT 1) DELETE FROM spaces"):
        site.get("catalogue.json", 400, sql=sql)
    assert site.client.post("search").status_code in (403, 405)
    assert site.ask("SELECT 1 FROM spaces") and hashlib.sha256(site.path.read_bytes()).digest() == before


def test_runaway_sql_is_cut_off_while_pages_are_served(site):
    with ThreadPoolExecutor(4) as pool:
        queries = [pool.submit(site.get, "catalogue.json", 400, sql=ENDLESS) for _ in range(4)]
        time.sleep(0.2)
        site.get("SL3-7.6-H2")
        assert not all(query.done() for query in queries)
        assert {query.result().json()["title"] for query in queries} == {"SQL Interrupted"}
    assert site.get("catalogue.json", sql="SELECT 1").json()["rows"] == [[1]]


def test_a_huge_result_is_refused(site):
    assert "too big" in site.get("catalogue.json", 400, sql="SELECT zeroblob(900000000)").text
    assert "larger than" in site.get("catalogue.json", 400, sql="SELECT zeroblob(9000000) FROM spaces").text


def test_large_integers_reach_json_clients_intact(invented):
    def as_javascript(address, **query):
        return json.loads(invented.get(address, **query).text, parse_int=float)

    found = as_javascript("tables-search/eigenvalues.json", eigenspace="SL2-3.1-H1-a", _shape="array")
    assert found[0]["value"] == str(2**64 + 13)
    assert as_javascript("SL2-3.1-Z-H2.json")["torsion"] == [2, 2, str(5 * (2**64 + 13))]
    assert as_javascript("SL2-3.1-H1.json")["operators"][0]["matrix"][0] == [str(2**64 + 13), "0"]
    sql = f"SELECT {2**53 - 1}, {2**53 + 1}, -{2**62 + 1}, '[{2**70}]' AS list"
    assert as_javascript("tables-search.json", sql=sql, _json="list")["rows"] == [
        [2**53 - 1, str(2**53 + 1), str(-(2**62) - 1), [str(2**70)]]
    ]


def test_csv_has_no_formulas_and_exact_values(site):
    text = site.get("catalogue.csv", sql="SELECT :a, :b, -3, '-z - 1'", a="=1+1", b='-2,"@x"', _header="off").text
    assert list(csv.reader(io.StringIO(text))) == [["'=1+1", '\'-2,"@x"', "-3", "-z - 1"]]
    streamed = csv.DictReader(io.StringIO(site.get("catalogue/eigenvalues.csv", _stream=1).text))
    assert sorted(row["value"] for row in streamed) == sorted(site.labels("SELECT value FROM eigenvalues"))
    found = csv.DictReader(io.StringIO(site.get("search", level=53, format="csv").text))
    assert [row["label"] for row in found] == site.search(level=53)


@given(st.lists(st.text('=+-@", \n\t1z', max_size=5), min_size=2, max_size=4))
def test_csv_cells_change_only_by_an_apostrophe(cells):
    written = io.StringIO()
    csv.writer(written).writerow(cells)
    (read,) = csv.reader(io.StringIO(guards.without_formulas(written.getvalue())))
    assert [cell.removeprefix("'") for cell in read] == cells
    assert not any(cell.lstrip().startswith(("=", "+", "@")) for cell in read)
