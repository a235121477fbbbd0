"""The server beside a file that changes, and behind a proxy."""

import html
import re
import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from urllib.parse import urljoin, urlsplit

import pytest

from welltempered_db.files import open_for_writing

COUNT = "SELECT count(*) FROM spaces"
# One call that compares about 10^13 characters.
ONE_SLOW_CALL = "SELECT instr(hex(zeroblob(4000000)), hex(zeroblob(2000000)) || '1')"


def export(program, source, snapshot):
    subprocess.run([program, "export", source, snapshot, "--force"], check=True, capture_output=True)


@pytest.mark.parametrize("command", ["serve", "datasette"])
def test_every_connection_follows_a_new_snapshot(serve, program, filled, tmp_path, command):
    snapshot, empty = tmp_path / "public.db", tmp_path / "empty.db"
    open_for_writing(empty).close()
    export(program, empty, snapshot)
    words = [program, "serve"] if command == "serve" else [program.with_name("datasette")]
    with serve(snapshot, command=words) as site, ThreadPoolExecutor(6) as pool:

        def look(_):
            count = site.get("public.json", sql=COUNT).json()["rows"][0][0]
            assert site.get("public/spaces.json", _size=1).json()["filtered_table_rows_count"] == count
            return site.client.get("SL3-7.6-H2").status_code, bool(site.search(level=7)), count

        assert set(pool.map(look, range(12))) == {(404, False, 0)}
        export(program, filled, snapshot)
        assert set(pool.map(look, range(12))) == {(200, True, site.ask(COUNT)[0][0])}
        snapshot.unlink()
        assert "Try again" in site.words("SL3", 503) and "Try again" in site.get("public/spaces", 503).text
        export(program, empty, snapshot)
        assert look(0) == (404, False, 0)


def test_one_download_reads_one_file(serve, program, tmp_path):
    snapshot, source = tmp_path / "public.db", tmp_path / "source.db"
    with closing(open_for_writing(source)) as connection:
        rows = ((f"{number:05}", "w" * 2000) for number in range(10_000))
        connection.execute("BEGIN")
        connection.executemany("INSERT INTO rings VALUES (?, ?)", rows)
        connection.execute("COMMIT")
    export(program, source, snapshot)
    open_for_writing(tmp_path / "empty.db").close()
    with serve(snapshot) as site, site.client.stream("GET", "public/rings.csv?_stream=1") as download:
        lines = download.iter_lines()
        assert next(lines) == "label,polynomial"
        export(program, tmp_path / "empty.db", snapshot)
        assert site.get("public/rings.json").json()["rows"] == []
        assert sum(1 for _ in lines) == 10_000


def test_one_slow_call_is_cut_off_and_holds_no_thread(site):
    with ThreadPoolExecutor(4) as pool:
        replies = pool.map(lambda _: site.get("catalogue.json", 400, sql=ONE_SLOW_CALL), range(4))
        assert {reply.json()["title"] for reply in replies} == {"SQL Interrupted"}
    assert site.get("catalogue.json", sql='SELECT :a AS "x""y", 2', a="1", _shape="array").json() == [
        {'x"y': "1", "2": 2}
    ]
    assert site.get("catalogue/search_texts.json", _search="7.3.b.a").json()["rows"]


def test_the_plugin_is_whole_when_it_is_imported_before_datasette():
    code = (
        "import welltempered_catalogue.site as s; from datasette.plugins import pm; print(len(pm.get_hookcallers(s)))"
    )
    assert int(subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout) >= 8


def test_the_functions_of_another_plugin_stay(serve, program, filled, tmp_path):
    (tmp_path / "twice.py").write_text(
        "from datasette import hookimpl\n@hookimpl\n"
        "def prepare_connection(conn): conn.create_function('twice', 1, lambda x: 2 * x)\n"
    )
    with serve(filled, "--plugins-dir", tmp_path, command=[program.with_name("datasette")]) as site:
        assert site.get("catalogue.json", sql="SELECT twice(4)").json()["rows"] == [[8]]


@pytest.mark.parametrize("name", ["catalogue", "hecke"])
def test_links_lead_somewhere_under_a_base_url(serve, filled, tmp_path, name):
    path = shutil.copy(filled, tmp_path / f"{name}.db")
    with closing(sqlite3.connect(path)) as connection:
        assert connection.execute(COUNT).fetchone()[0] > 100  # so that there is a next page
    pages = ["", "SL3-7.6-H2", "search?level=7", name, f"{name}/spaces?_facet=rank&degree=1", f"{name}/rings/Z"]
    pages += [f"{name}/spaces", f"{name}/table1", f"{name}?sql=select+1"]
    with serve(path, "--base-url", "/hecke/") as site:
        kinds = {}
        for page in pages:
            for link in re.findall(r' (?:href|action|src)="([^"#]+)', site.get(page).text):
                address = urlsplit(urljoin(site.url + page, html.unescape(link)))
                if address.netloc == urlsplit(site.url).netloc:
                    # One of each kind is followed.
                    shape = (
                        re.sub(r"(SL|GL|W|rho)[-0-9][^/]*", r"\1", address.path),
                        re.sub("=[^&]*", "", address.query),
                    )
                    kinds[shape] = address
        queries = "&".join(query for _, query in kinds)
        assert all(key in queries for key in ("_sort", "_facet", "_next", "_size"))
        assert {"json", "csv"} <= {path.rpartition(".")[2] for path, _ in kinds}
        for address in kinds.values():
            assert address.path.startswith("/hecke/")
            assert site.client.get(address.geturl(), follow_redirects=True).status_code == 200, address.geturl()
        assert site.client.get(site.get(f"{name}/spaces.json").json()["next_url"]).json()["rows"]
        moved = site.get(f"{name}/spaces?_filter_column=rank&_filter_op=exact&_filter_value=2", 302)
        assert site.client.get(urljoin(site.url, moved.headers["location"])).status_code == 200
        assert site.client.get(site.url.rstrip("/"), follow_redirects=True).status_code == 200
