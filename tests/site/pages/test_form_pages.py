"""The pages, the searches and the near labels of forms and representations."""

import html
import json
import re
import shlex

import pytest
from click.testing import CliRunner

from welltempered_catalogue.cli import main
from welltempered_catalogue.site.pages.entries import TEXT_LENGTH, factored_charpoly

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
    assert form_site.ask(query, "BC(35.2.b.a)") == [("Q(sqrt(5))", 2, None, "0,1", "eps", "Q", 1, 1, None)]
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
