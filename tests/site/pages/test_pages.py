"""The pages, from a real server on a really filled catalogue."""

import html
import re
import shlex
import socket
import subprocess
from urllib.parse import urljoin, urlsplit

import pytest
from click.testing import CliRunner

from welltempered.display import typeset
from welltempered.family import Family, Operator
from welltempered.request import parse_request
from welltempered_catalogue.cli import main
from welltempered_catalogue.site.wording import commands, terms
from welltempered_db import schema
from welltempered_db.files import open_for_writing

ENTRIES = ("spaces", "eigenspaces", "galois_representations", "complexes")


def test_table_1_is_a_query_over_the_stored_rows(site):
    # McConnell and MacPherson, arXiv:2010.06036, Table 1.
    rows = {(n, eta): cells for n, eta, *cells in site.get("catalogue/table1.json").json()["rows"]}
    assert [eta for _, eta in rows] == "2.1 3.1 3.2 4.1 4.3 5.1 5.4 5.2 6.1 6.5 7.1 7.6 7.2 7.3".split()  # noqa: SIM905
    assert rows[6, "6.1"] == ["1 + eps + eps^2", "", "", "1 + eps + eps^2 (dim 2)"]
    assert rows[5, "5.4"] == ["", "", "", "1 + chi_5.4 eps + eps^2"]
    assert set(rows[7, "7.6"][2].split("; ")) == {
        "chi_7.6 + eps + eps^2",
        "1 + eps + chi_7.6 eps^2",
        "eps + (7.3.b.a)",
    }


def test_the_home_page_lays_out_table_1(site):
    page = site.get("").text
    table = re.search(r'<table class="grid">.*?</table>', page, re.S)[0]
    assert table.count("<tbody>") == 6 and table.count("<tr>") == 15
    stored = site.labels("SELECT label FROM eigenspaces WHERE series = 'SL3' AND level <= 7")
    assert sorted(re.findall(r'href="/(\S+-H\d-[a-z]+)"', table)) == sorted(stored)
    assert len(stored) == 23 and "ε⊕(7.3.b.a)" in site.words("")


def test_every_entry_has_a_typeset_page(site):
    for table in ENTRIES:
        for label in site.labels(f"SELECT label FROM {table}"):
            page = site.get(label).text
            assert label in page and "<math>" in page and not re.search(r"<code>[^<]*\\", page)


def test_links_lead_to_pages_and_nothing_comes_from_another_host(site):
    starts = ["", "SL3-7.6", "SL3-7.6-H2", "SL3-7.6-H2-a", "rho-e1-e0_f7.3.b.a", "W2-2.1", "about/reliability"]
    addresses = set()
    for start in starts:
        page = site.get(start).text
        assert not re.search(r'(src=|<link [^>]*href=)"(https?:)?//', page)
        addresses |= {urljoin(site.url + start, html.unescape(a)) for a in re.findall(r'(?:href|src)="([^"]+)"', page)}
    for address in {address.partition("#")[0] for address in addresses if address.startswith(site.url)}:
        assert site.client.get(address).status_code in (200, 302), address
    outside = {address for address in addresses if not address.startswith(site.url)}
    assert {urlsplit(address).hostname for address in outside} == {"www.lmfdb.org"}
    assert "https://www.lmfdb.org/ModularForm/GL2/Q/holomorphic/7/3/b/a/" in outside
    assert "https://www.lmfdb.org/Character/Dirichlet/7/6" in outside


def test_an_eigenspace_shows_its_polynomials_dual_and_other_places(site):
    (label,) = site.search(level=7, character="7.6", summand="7.3.b.a")
    words = site.words(label)
    assert "(1−2X)(1+3X+4X2)" in words and "Primes compared: 2, 3." in words and "proved" in words
    first, second = site.search(rank=3, level=11)
    assert f'href="/{second}"' in site.get(first).text
    assert "SL2-22.1-H1" in site.words("SL2-11.1-H1-a").partition("also occurs in")[2]


def test_over_a_number_field_every_prime_has_its_generator(site):
    words = site.words(site.search(level="65.2", degree=1)[0])
    assert "w is a root of w2+1" in words and "2.1 =(w+1)" in words and "65.2 =(7w+4)" in words


def test_zero_failed_and_not_computed_read_differently(site, invented):
    assert "This space is zero" in site.words("SL3-7.1-H1") and "parity" in site.words("SL2-1.1-w1.0-H1")
    missing = site.words("SL3-9.2-H2", 404)
    assert "not computed" in missing and "fill catalogue.db --rank 3 --level 9 --character 9.2 --degree 2" in missing
    assert "failed: <script>" in invented.words("SL2-7.1-H0", 404)
    assert "failed" in invented.words("SL2-7.1") and "not computed" in site.words("SL3", level="7-")


def test_unknown_labels_get_help(site):
    assert "The space SL3-7.6-H2 is stored" in site.words("SL3-7.6-H2-zz", 404)
    assert "W2-2.1" in site.words("W2-101.1", 404)
    assert "Labels look like" in site.words("nonsense", 404)
    site.get("SL3-9.1-H2/download.gp", 404)


@pytest.mark.parametrize(
    ("typed", "address"),
    [
        (" SL3-7.6-H2 ", "/SL3-7.6-H2"),
        ("sl3–7.6−h2-A", "/SL3-7.6-H2-a"),
        ("https://example.org/W2-2.1/", "/W2-2.1"),
        ("11.2.a.a", "/11.2.a.a"),
        ("7.d", "/search?character=7.d"),
    ],
)
def test_jump(site, typed, address):
    assert site.get("jump", 302, label=typed).headers["location"] == address


def test_a_random_entry_is_a_stored_one(site):
    found = {site.get("random", 302).headers["location"][1:] for _ in range(20)}
    assert len(found) > 1 and found <= set(site.labels("SELECT label FROM eigenspaces"))


def test_a_long_series_is_paged_without_loss(site, monkeypatch):
    from welltempered_catalogue.site.catalogue import Catalogue
    from welltempered_catalogue.site.pages import grid

    monkeypatch.setattr(grid, "SPACES_A_PAGE", 9)
    catalogue, typed, seen = Catalogue(site.path), "3-20, 31-", []
    while typed:
        context = grid.series_page(catalogue, catalogue.series()["SL2"], {"level": typed}).context
        seen, typed = seen + list(context["grid"].levels), context["rest"]
    assert seen == list(map(str, [*range(3, 21), *range(31, 41)]))


def test_rare_shapes(invented):
    assert "(ℤ/2)2⊕ℤ/92233720368547758145" in invented.words("SL2-3.1-Z-H2")
    assert "Eigenvalues modulo 5" in invented.words("SL2-3.1-Z-H2-a")
    assert "70 × 70, for GP" in invented.words("SL2-5.1-gamma1-w10.0-H1")
    page = invented.get("SL2-5.1-gamma1-w10.0-H1-a").text
    assert '<details class="long">' in page and "the prime 3 would tell them apart" in page and "<b>" not in page
    assert re.search("real root 1 of x3−x2.2x−1.*≈0.5698 to 1", invented.words("W2-we3mwe2p1-5.1.1"))
    assert "stood for what is SL2-7.1-H1-a and SL2-7.1-H1-b" in invented.words("SL2-7.1-H1-a")
    for address in ("", "about/completeness", "rho-e2", "tables-search/spaces", "search?level=1-9"):
        assert "<script>alert" not in invented.get(address).text
    assert 'is zero. <script>alert("note")' in invented.words("SL2-3.1-H0")


def test_the_command_on_a_page_computes_the_entry_again(site):
    command = re.search(r"welltempered (hecke .*?) Stored on", site.words("SL2-13.4-H1"))[1]
    printed = CliRunner().invoke(main, [*shlex.split(command), "--json"]).stdout
    charpolys = site.labels("SELECT charpoly FROM hecke_matrices WHERE space = 'SL2-13.4-H1' ORDER BY position")
    assert re.findall(r'"charpoly": "([^"]*)"', printed) == charpolys != []


@pytest.mark.parametrize(
    "flags",
    [
        {"rank": 3, "level": 7, "character": "7.3", "group": "GL", "over": "F31991", "primes": "2,5", "k": 2},
        {"rank": 2, "level": 5, "weight": 6, "tm": 6, "u_primes": 5, "diamond": 2, "matrix": ("diag(1,4)",)},
        {"rank": 3, "level": 2, "subgroup": "parabolic(1,2)", "highest_weight": "1,0,-1", "primes": "none"},
        {"rank": 2, "ring": "Q(sqrt(-1))", "level": "4+7*w", "group": "SL", "primes": "1+w"},
    ],
)
def test_commands_name_the_same_task(flags):
    (task,) = parse_request(degree=1, **flags).tasks()
    words = shlex.split(commands.space_command(task.family, 1, task.operators, "flow"))[2:]
    again = {flag[2:].replace("-", "_"): value for flag, value in zip(words[::2], words[1::2], strict=True)}
    assert list(parse_request(**again).tasks()) == [task]
    assert commands.space_command(Family(2), 0, [Operator("2", 1)], "zigzag").endswith("--k 1 --method zigzag")


def test_every_definition_is_typeset():
    assert not [key for key, (_, text) in terms.definitions().items() if "<code>" in text or "$" in text]


def test_cutting_a_formula_loses_nothing():
    latex = r"\left(1 - (y + 1) X + \frac{1 + z}{2} X^{2}\right)^{2} (1 - 1024 X)(1 + X) \oplus \text{a - b}"
    parts = [piece for factor in typeset.factors(latex) for piece in typeset.pieces(factor)]
    assert [factor[:9] for factor in typeset.factors(latex)] == ["(1 - (y +", "(1 - 1024", "(1 + X) \\", " \\text{a "]
    assert len(parts) > 3 and "<code>" not in typeset.wrapping(latex)
    assert "".join(parts).replace(" {}", "") == latex.replace(r"\left", "").replace(r"\right", "")


def test_every_table_and_column_is_described(site):
    described = site.get("-/metadata.json").json()["databases"]["catalogue"]["tables"]
    for name in schema.tables():
        assert set(described[name]["columns"]) == {row[1] for row in site.ask(f"PRAGMA table_info({name})")}
        assert described[name]["description"] in html.unescape(site.get(f"catalogue/{name}").text)
    for address in ("catalogue/eigenspaces?level=7", "catalogue/spaces/SL3-7~2E6-H2"):
        assert 'href="/SL3-7.6-H2"' in site.get(address).text


def test_plain_datasette_has_the_site_and_leaves_other_files_alone(serve, program, filled, tmp_path):
    other = tmp_path / "other.db"
    subprocess.run([program.with_name("sqlite-utils"), "create-table", other, "t", "id", "integer"], check=True)
    with serve(filled, other, command=[program.with_name("datasette")]) as both:
        assert "Table 1" in both.words("") and "id" in both.get("other/t.json").json()["columns"]
    with serve(other, command=[program.with_name("datasette")]) as alone:
        assert "welltempered" not in alone.get("").text and alone.get("search", 404)


def test_an_empty_catalogue_behind_a_proxy(serve, tmp_path):
    open_for_writing(tmp_path / "empty.db").close()
    with serve(tmp_path / "empty.db", "--base-url", "hecke") as site:
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+/hecke/", site.url)
        for address in ("", "search", "complexes", "about/completeness", "about/source", "empty/table1"):
            assert not re.search(r'(href|action|src)="/(?!hecke/)', site.get(address).text)
        assert site.get("random", 302).headers["location"] == "/hecke/"


def test_serve_refuses_in_one_line(filled, tmp_path):
    (tmp_path / "text.db").write_text("no database")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for arguments, cause in [
            ([tmp_path / "absent.db"], "does not exist"),
            ([tmp_path / "text.db"], "not a welltempered catalogue"),
            ([filled, "--port", taken.getsockname()[1]], "is in use"),
            ([filled, "--port", 70000], "65535"),
        ]:
            result = CliRunner().invoke(main, ["serve", *map(str, arguments)])
            assert result.exit_code == 2 and cause in result.stderr and result.stderr.count("\n") == 1
    assert not (tmp_path / "absent.db").exists()
