"""The pages, the searches and the near labels of forms and representations."""

import html
import json
import re
import shlex
import shutil
import subprocess

import pytest
import sympy
from click.testing import CliRunner

from welltempered.display import typeset
from welltempered.systems.names import as_written
from welltempered_catalogue.cli import main
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.pages.entries import TEXT_LENGTH, factored_charpoly
from welltempered_catalogue.site.pictures import sato_tate
from welltempered_catalogue.site.wording.citing import bibtex
from welltempered_catalogue.site.wording.coordinates import vector_basis

LMFDB = "https://www.lmfdb.org/ModularForm/GL2"


def test_every_entry_of_every_kind_has_a_typeset_page(form_site):
    tables = ("forms", "newspaces", "galois_representations", "spaces", "eigenspaces")
    for label in form_site.labels(" UNION ".join(f"SELECT label FROM {table}" for table in tables)):
        page = form_site.get(label).text
        assert "<math" in page and not re.search(r"<code>[^<]*\\|<merror|>None<", page), label
    for series in form_site.labels("SELECT DISTINCT series FROM spaces"):
        form_site.get(series)
    assert all(form_site.words(f"about/{topic}") for topic in ("completeness", "reliability", "source"))


@pytest.mark.parametrize(
    ("address", "texts"),
    [
        ("F3-53.a-a", ["level 53", "F3-106.a (3 times)", "0.30901138", "expected for SU(3)", "SL3-53.1-H3-c"]),
        ("11.2.a.a", ["99.2.a.d by", "It seems so modulo 5", "0.25384186"]),
        ("1.12.a.a", ["weight 12", "It is not computed"]),
        ("F2-Qsqrt5-49.1.a-a", ["the base change of 35.2.b.a"]),
        ("F2-Qsqrt5-11.1.a-w1.1_2.0-a", ["weight (2, 4)", "without primes"]),
        ("GL2-Qsqrtm5latticeall-1.1.1-H0", ["summed over all classes of lattices"]),
        ("SL3-53.1-H3", ["8 is Eisenstein, 0 is old and 2 is new"]),
        ("", ["Cusp forms", "F3-53.a-a", "F3-106.a-a"]),
    ],
)
def test_what_a_page_says(form_site, address, texts):
    words = form_site.words(address)
    assert [text for text in texts if text not in words] == []


def test_the_command_on_a_forms_page_gives_its_json(form_site):
    command = html.unescape(re.search(r'class="command">(welltempered forms .*?)<', form_site.get("23.2.a.a").text)[1])
    (computed,) = json.loads(CliRunner().invoke(main, [*shlex.split(command)[1:], "--json"]).stdout)["forms"]
    assert computed == form_site.get("23.2.a.a.json").json()


def test_the_table_of_representations(form_site):
    columns = "base_field, dimension, conductor, hodge_tate, determinant, coefficient_field, irreducible, self_dual"
    query = f"SELECT {columns}, json_extract(traces, '$.5') FROM galois_representations WHERE name = ?"
    assert form_site.ask(query, "(F3-53.a-a)") == [("Q", 3, 53, "0,1,2", "eps^3", "Q(sqrt(-11))", 1, 0, "1")]
    # The curve 53a has a_5 = 0.
    assert form_site.ask(query, "eps^2 + (53.2.a.a)") == [("Q", 3, 53, "0,1,2", "eps^3", "Q", 0, 0, "25")]
    # A form and an eigenspace over quaternions lead to one representation.
    assert form_site.ask(query, "BC(35.2.b.a)") == [("Q(sqrt(5))", 2, 49, "0,1", "eps", "Q", 1, 1, None)]
    assert "<math" in form_site.get("catalogue/galois_representations").text


@pytest.mark.parametrize(
    ("boxes", "labels"),
    [
        ({"rank": 3}, "F3-53.a-a F3-61.a-a F3-106.a-a"),
        ({"eigenvalues": "a(2,1) = -2+sqrt(-11)"}, "F3-53.a-a"),
        ({"eigenvalues": "a_2 = −2 − √−11, a_3 = −1 + i√11"}, "F3-53.a-a"),
        ({"eigenvalues": "a_2 = -2 + sqrt(-11), a_3 = -1 + sqrt(-11)"}, ""),
        ({"eigenvalues": "a(2,1) = -2*y-1"}, "F3-53.a-a"),
        # Mazur's Eisenstein prime of level 23 lies above 11, in Q(sqrt(5)).
        ({"eigenvalues": "a_2 = 3, a_3 = 4, a_5 = 6, a_7 = 8, a_13 = 14 mod 11"}, "23.2.a.a"),
        ({"weight": "12"}, "1.12.a.a"),
        ({"weight": "2/4"}, "F2-Qsqrt5-11.1.a-w1.1_2.0-a"),
        ({"field": "x^2 + 44"}, "F3-53.a-a"),
        ({"central_order": "1-"}, "37.2.a.a 99.2.a.a"),
        ({"lift": "base change"}, "F2-Qsqrt5-49.1.a-a"),
        ({"ring": "2.0.4.1"}, "F2-Qsqrtm1-65.2.a-a"),
        ({"show": "representations", "rank": 3, "irreducible": "yes", "level": "50-60"}, "rho-e0_cF3_53.a_a"),
        ({"show": "representations", "hodge_tate": "11, 0"}, "rho-e0_f1.12.a.a"),
        ({"show": "representations", "eigenvalues": "a_2 = -2+sqrt(-11)"}, "rho-e0_cF3_53.a_a"),
        ({"show": "eigenspaces", "eigenvalues": "a_2 = -2+sqrt(-11)"}, "SL3-53.1-H3-c"),
    ],
)
def test_searches(form_site, boxes, labels):
    assert form_site.search(**{"show": "forms"} | boxes) == labels.split()


def test_forms_come_first_for_people_and_eigenspaces_for_programs(form_site):
    assert "3 results" in form_site.words("search", rank=3, cuspidal="yes")
    assert form_site.search(level=53, cuspidal="yes") == ["SL3-53.1-H3-c"]


@pytest.mark.parametrize(
    ("typed", "address"),
    [
        ("SL3-53", "SL3-53.1"),
        ("sl3 53", "SL3-53.1"),
        ("SL3-53.a-H3", "SL3-53.1-H3"),
        ("f3–53–a", "F3-53.a-a"),
        ("11.2.a", "11.2.a"),
        ("1.12", "1.12.a"),
        (f"{LMFDB}/Q/holomorphic/13/2/e/a/", "13.2.e.a"),
        (f"{LMFDB}/ImaginaryQuadratic/2.0.4.1/65.2/a/", "search?show=forms&rank=2&ring=2.0.4.1&level=65"),
        ("2.2.5.1-49.1-a", "search?show=forms&rank=2&ring=2.2.5.1&level=49"),
        ("rho-we2p1-e0-e1", "rho-Qsqrtm1-e0-e1"),
        ("rho-e0_cSL3_53.1_H2_a", "rho-e0_cF3_53.a_a"),
    ],
)
def test_near_labels(form_site, typed, address):
    assert form_site.get("jump", 302, label=typed).headers["location"] == f"/{address}"
    form_site.get(address)


def test_absent_forms_say_why(form_site):
    assert "it has only F3-53.a-a" in form_site.words("F3-53.a-b", 404)
    assert "fill catalogue.db --forms --rank 3 --level 79" in form_site.words("F3-79.a-a", 404)
    assert "no such orbit" in form_site.words("F3-53.zz-a", 404)


def test_a_polynomial_that_is_cut_short_is_not_factored():
    cut = f"x^2 + 1{'0' * TEXT_LENGTH}*x"[: TEXT_LENGTH - 1] + "*x"
    assert factored_charpoly(cut, {"characteristic": 0, "root_order": 1}) == cut


def test_one_embedding_governs_the_whole_page(form_site):
    first, second = (form_site.get("23.2.a.a", embedding=number).text for number in (1, 2))
    assert "embedding=2" in re.search(r'rel="next" href="([^"]*)', second)[1]
    # a_2 is (-1 + sqrt(5))/2 or (-1 - sqrt(5))/2, so a_2 / sqrt(2) is 0.437016 or -1.144123.
    catalogue = Catalogue(form_site.path)
    form = catalogue.entry("forms", "23.2.a.a")
    a_2 = catalogue.value("SELECT value FROM form_eigenvalues WHERE form = '23.2.a.a' AND prime = '2' AND k = 1")
    for number, page in ((1, first), (2, second)):
        written = as_written(a_2, 1, form["field_polynomial"], number)
        trace = sato_tate.distribution(catalogue, form, number).traces[0][0]
        assert trace * 2**0.5 == pytest.approx(float(sympy.sympify(written)), abs=1e-5)
        assert typeset.wrapping(typeset.latex_of(written)) in re.search(r'<td class="whole">.*?</td>', page, re.S)[0]
        assert form_site.get("23.2.a.a/sato-tate.svg", embedding=number).text in page
    assert form_site.get("23.2.a.a/sato-tate.svg").text not in second
    assert "this form has 2" in form_site.words("F3-61.a-a", 400, embedding=3)


@pytest.mark.parametrize(
    ("typed", "primes"), [("17.2", "17.2"), ("29.1, 2..9", "2.1 5.2 9.1 29.1"), ("17", "17.1 17.2"), ("3.1", "")]
)
def test_the_box_for_primes_takes_ideals(form_site, typed, primes):
    page = form_site.get("F2-Qsqrtm1-65.2.a-a", primes=typed).text.partition('<form class="inline"')
    shown = re.findall(r'scope="row">([\d.]+)', page[0])
    assert "aria-invalid" not in page[2]
    assert shown == primes.split()


def test_every_letter_is_defined_and_no_factor_is_blank(serve, tmp_path):
    path = tmp_path / "large.db"
    for flags in (
        "--forms --level 389 --primes 2-3",
        "--level 1 --weight 72 --degree 1 --primes 2",
        "--level 11 --over Z --fast --degree 1 --primes none",
    ):
        assert CliRunner().invoke(main, ["fill", str(path), "--rank=2", "--workers=1", *flags.split()]).exit_code == 0
    with serve(path) as site:
        assert site.words("389.2.a").count("y is a root of") == 2
        assert "y is a root of" in site.words("SL2-1.1-w70.0-H1")
        factors = re.findall(r'class="factors">(.*?)</td>', site.get("389.2.a.e").text, re.S)
        assert len(factors) == 2 and all("X" in factor for factor in factors)
        assert re.search(r"≅ ?ℤ\[1/S\]3", site.words("SL2-11.1-ZS-H1"))


def test_bibtex_prints_two_entries_and_the_paper(form_site, tmp_path):
    assert r"\url{https://a.org/~me/%7B11.2.a.a}" in bibtex(
        "form", "11.2.a.a", "1", "2026", "https://a.org/~me/{11.2.a.a"
    )
    if not shutil.which("bibtex"):
        pytest.skip("BibTeX is not installed")
    pages = [form_site.get(label).text for label in ("F3-53.a-a", "rho-e0_cF3_53.a_a")]
    records = [re.search(r'id="bibtex">(.*?)</pre>', page, re.S)[1] for page in pages]
    records.append(re.search(r'id="bibtex-paper">(.*?)</pre>', pages[0], re.S)[1])
    (tmp_path / "cited.bib").write_text(html.unescape("\n".join(records)))
    (tmp_path / "paper.aux").write_text("\\citation{*}\n\\bibstyle{plain}\n\\bibdata{cited}\n")
    subprocess.run(["bibtex", "paper"], cwd=tmp_path, check=True, capture_output=True)
    printed = (tmp_path / "paper.bbl").read_text()
    assert printed.count("\\bibitem") == 3 and "arXiv:2010.06036" in printed and "{G}alois" in printed


def test_definitions_hold_over_a_number_field(form_site):
    assert "of norm" in form_site.get("F2-Qsqrtm1-65.2.a-a").text.partition('id="term-polynomial"')[2]
    assert "With t0.1" in form_site.words("about/labels")
    assert "(2, w+1) for the ideal 2.1" in form_site.words("W2-Qsqrtm5latticeall-2.1.1")
    assert "(1, i, j, 1/2 + 1/2*i + 1/2*j + 1/2*ij)" in vector_basis("(-1,-1)", 2)


def test_the_home_page_leads_with_the_forms(form_site):
    page = form_site.get("").text
    assert page.index('id="forms"') < page.index('id="table1"') and "against their level" in page
    counts = re.findall(r'href="/(search\?show=forms&amp;rank=[^"]+)">([\d,]+)<', page)
    assert len(counts) == len(form_site.ask("SELECT DISTINCT rank, ring FROM newspaces"))
    for address, count in counts:
        found = form_site.client.get(html.unescape(address) + "&format=json").json()
        assert len(next(iter(found.values()))) == int(count), address
    assert re.search(r"F3-53\.a-a.{0,80}rank 3, least level", page, re.S)


def test_a_form_s_page_has_what_every_table_has(form_site):
    words = form_site.words("99.2.a.d")
    assert "−1 at 3, +1 at 11" in words and "It seems to be the twist of 11.2.a.a by" in words and "-expansion" in words
    assert "0.3059997738" in form_site.words("37.2.a.a")
    assert form_site.search(show="forms", minimal_twist="33.2.a.a") == ["99.2.a.b"]
    assert r"\begin{tabular}" in form_site.get("F3-53.a-a/download.tex").text
    assert "37.2.a.b" in form_site.get("search", level="37", format="latex").text
