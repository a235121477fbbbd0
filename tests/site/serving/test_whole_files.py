"""A file is whole, or an error."""

import csv
import html
import io
import re

import httpx
import pytest

NUMBERS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT {}) SELECT i FROM n"


def rows(response):
    return list(csv.reader(io.StringIO(response.text)))[1:]


@pytest.fixture(scope="module")
def long(serve, program, tmp_path_factory):
    """A catalogue with 2,500 rings, of which a CSV may hold only those with short polynomials."""
    from welltempered_db.files import open_for_writing

    connection = open_for_writing(path := tmp_path_factory.mktemp("long") / "catalogue.db")
    connection.execute("BEGIN")
    connection.executemany("INSERT INTO rings VALUES (?, ?)", ((f"{i:04}", "w" * 500) for i in range(2500)))
    connection.execute("COMMIT")
    connection.close()
    settings = ("--setting", "max_csv_mb", 1, "--setting", "sql_time_limit_ms", 5000)
    with serve(path, *settings, command=[program.with_name("datasette")]) as site:
        yield site


def test_the_link_on_any_page_of_a_table_gives_all_of_it(long):
    for page in ("catalogue/rings?_col=label", "catalogue/rings?_col=label&_size=7&_next=0100"):
        link = html.unescape(re.search(r'href="([^"]*)">CSV<', long.get(page).text)[1])
        assert [row[0] for row in rows(long.client.get(link))] == [f"{i:04}" for i in range(2500)]
    assert len(rows(long.get("catalogue/rings.csv", _col="label"))) == 2500
    assert len(rows(long.get("catalogue/rings.csv", _size=7))) == 7


def test_a_query_gives_all_its_rows_or_an_error(long):
    assert len(rows(long.get("catalogue.csv", sql=NUMBERS.format(2500), _size="max"))) == 2500
    assert len(long.get("catalogue.json", sql=NUMBERS.format(2500), _shape="array").json()) == 2500
    assert long.get("catalogue.json", sql=NUMBERS.format(2500)).json()["truncated"]
    assert "more than 100,000 rows" in long.get("catalogue.csv", 400, sql=NUMBERS.format(100_001)).text
    assert "no such column: nothing_" in long.get("catalogue.csv", 400, sql="SELECT nothing_ FROM rings").text
    endless = f"SELECT count(*) FROM ({NUMBERS.format(-1)})"
    assert "took too long" in long.get("catalogue.csv", 400, sql=endless, _timelimit=20).text


def test_a_download_that_fails_is_broken_off_and_says_so(long):
    received = bytearray()
    with pytest.raises(httpx.RemoteProtocolError), long.client.stream("GET", "catalogue/rings.csv") as download:
        for part in download.iter_raw():
            received += part
    assert received.splitlines()[-1].startswith(b"ERROR: this file is cut short: CSV contains more than")
