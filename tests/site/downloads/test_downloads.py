"""PARI reads the GP downloads, and checks the mathematics in them."""

import ast
import re
from contextlib import closing

import pytest
from cypari import PariError, pari

from welltempered import engine
from welltempered.arithmetic.base_fields import BaseField
from welltempered.family import Family
from welltempered.newforms.tasks import FormTask
from welltempered_catalogue.site.downloads.dialects import Gp
from welltempered_catalogue.site.downloads.forms import form_lines
from welltempered_catalogue.site.downloads.scripts import script
from welltempered_db.files import open_for_reading

TABLES = {
    "form": "forms",
    "space": "spaces",
    "eigenspace": "eigenspaces",
    "representation": "galois_representations",
    "complex": "complexes",
}


@pytest.fixture
def read(tmp_path):
    """Reads some text into the user's PARI, which is not the library's."""

    def run(text):
        (tmp_path / "download.gp").write_text(text)
        pari(f'read("{tmp_path / "download.gp"}");')
        return pari

    pari.allocatemem(1 << 25, 1 << 30, silent=True)
    bits = pari("default(realbitprecision)")
    yield run
    pari(f"default(realbitprecision, {bits}); x = 'x; y = 'y; z = 'z; X = 'X;")


@pytest.fixture
def gp(read):
    """Reads an entry's download."""

    def run(site, label, **query):
        response = site.get(f"{label}/download.gp", **query)
        assert response.headers["content-disposition"] == f'attachment; filename="{label}.gp"'
        return read(response.text)

    return run


@pytest.mark.parametrize(
    "label", ["SL3-7.6-H2", "SL3-7.3-H2", "SL3-53.1-H3", "SL2-19.4-H1", "SL2-11.1-F7-H1", "GL2-Qsqrtm1-65.2.1-H1"]
)
def test_a_space(site, gp, label):
    run = gp(site, label)
    assert run("#matrices") == run("#operators") > 0
    assert run("[charpoly(m) | m <- matrices] == charpolys")
    assert run("matrices[1] * matrices[#matrices] == matrices[#matrices] * matrices[1]")
    assert run("vecsum([e[2] | e <- eigenspaces]) == dimension")
    assert (
        run("vecsum([vecsum([subst(charpolys[i], x, e[4][i][2]) != 0 | i <- [1..#operators]]) | e <- eigenspaces])")
        == 0
    )


def test_the_cusp_form_of_level_53(site, gp):
    # Ash, Grayson and Green (1984): a(2,1) = -2 - sqrt(-11), up to conjugation.
    run = gp(site, site.search(rank=3, level=53, cuspidal="yes")[0])
    assert run("minpoly(eigenvalues[1][2]) == x^2 + 4*x + 15")
    assert run("a = [e[2] | e <- eigenvalues]; hecke_polynomials[1][2] == 1 - a[1]*X + 2*a[2]*X^2 - 8*a[3]*X^3")
    assert run("poldegree(hecke_polynomials[1][2])") == 3


def test_a_representation_a_complex_and_a_zero_space(site, gp):
    assert gp(site, "rho-e0-e1-e2")("hecke_polynomials[1][2] == (1 - X)*(1 - 3*X)*(1 - 9*X)")
    run = gp(site, "W2-2.1")
    assert run("critical_temperaments == [1/4, 1/2, 1] && vecsum([(-1)^c[1] / c[2] | c <- cells]) == -3/24")
    assert gp(site, "SL3-7.1-H1")("dimension == 0 && matrices == []")


def test_rare_shapes(invented, gp):
    assert gp(invented, "SL2-3.1-H1")("matrices[1] == matdiagonal([2^64 + 13, -2^64 - 13])")
    assert gp(invented, "SL2-5.1-gamma1-w10.0-H1", operator="T(2,1)")("matrices == [matdiagonal([0..69])]")
    assert gp(invented, "SL2-3.1-Z-H2")("torsion[3] == 5*(2^64 + 13) && eigenspaces[1][4][1][2] === Mod(3, 5)")
    assert gp(invented, "W2-we3mwe2p1-5.1.1")('type(critical_temperaments[1]) == "t_STR"')


def test_sage_and_magma_get_the_same_values(site):
    sage, magma = (site.get(f"SL3-7.3-H2/download.{extension}").text for extension in ("sage", "m"))
    assert "K.<z> = CyclotomicField(6)" in sage and "K<z> := CyclotomicField(6);" in magma
    ast.parse(re.sub(r"\.<\w>|(?<=[KL])\[\]", "", sage))
    assert all(line.startswith("//") or line.endswith(";") for line in magma.splitlines())
    for charpoly in site.labels("SELECT charpoly FROM hecke_matrices WHERE space = 'SL3-7.3-H2'"):
        assert f"Kx({charpoly})" in sage and f"Kx!({charpoly})" in magma


@pytest.mark.parametrize(
    ("label", "embeddings"),
    [("F3-53.a-a", 2), ("37.2.a.a", 1), ("23.2.a.a", 2), ("13.2.e.a", 2), ("F2-Qsqrtm1-65.2.a-a", 1)],
)
def test_the_lfunction_of_a_form_is_ready_for_lfun(form_site, gp, label, embeddings):
    run = gp(form_site, label)
    for j in range(1, embeddings + 1):
        shown = re.search(r'id="central">.*?>(.*?)<', form_site.get(label, embedding=j).text)[1]
        central = complex(run(f"lfun(lfunction_at({j}), (motivic_weight + 1)/2)"))
        assert central == pytest.approx(complex(shown.replace("−", "-").replace(" ", "").replace("i", "j")), abs=1e-8)
    assert run("lfuncheckfeq(lfunction)") < -25


def test_the_lfunction_of_37a_is_that_of_its_curve(form_site, gp):
    assert gp(form_site, "37.2.a.a")("lfunan(lfunction, 100) == ellan(ellinit([0, 0, 1, -1, 0]), 100)")


def test_a_shape_keeps_its_files_when_its_forms_have_names(form_site, gp):
    assert not form_site.ask("SELECT 1 FROM galois_representations WHERE label = 'rho-u3'")
    assert form_site.get("rho-u3.json").json()["name"] == "(unmatched, dimension 3)"
    occurrences = [str(label).rpartition("-")[0] for label in gp(form_site, "rho-u3")("occurrences")]
    assert occurrences == ["SL3-53.1-H3", "SL3-61.1-H3"] and "forms of rank 3" in form_site.words("rho-u3")
    form_site.get("rho-u4.json", 404)


# Holds for every file of a kind, whatever was read before it.
CHECKS = {
    "form": "#[f | f <- euler_factors, polcoef(f[3], 0, X) != 1] == 0 && poldegree(field_polynomial, 'y) == dimension",
    "space": '#matrices == #operators && (type(torsion) == "t_VEC" || [charpoly(m) | m <- matrices] == charpolys)',
    "eigenspace": """my(a = Map()); foreach(eigenvalues, e, mapput(a, e[1], e[2]));
        #[p | p <- hecke_polynomials, polcoef(p[2], 1, X) != -mapget(a, Str("T(", p[1], ",1)"))] == 0""",
    "representation": """type(euler_factors) != "t_VEC" || vecmax([poldegree(f[2], X) | f <- euler_factors])
        == vecsum([s[2] | s <- summands])""",
    "complex": "[#[c | c <- cells, c[1] == d] | d <- [0..#orbits - 1]] == orbits",
}


@pytest.mark.parametrize("kind", TABLES)
def test_every_file_of_a_catalogue_is_read_in_one_session_with_no_server(form_site, read, kind):
    with closing(open_for_reading(form_site.path)) as connection:
        labels = form_site.labels(f"SELECT label FROM {TABLES[kind]}")
        assert labels
        for label in labels:
            run = read(script(connection, kind, label, "gp"))
            assert str(run("label")) == label and run(" ".join(CHECKS[kind].split())), label


def test_what_was_taken_from_one_file_outlives_the_next(form_site, gp):
    gp(form_site, "F3-53.a-a")("L = lfunction; K = lfunction_at; P = euler_factors[1][3];")
    run = gp(form_site, "F3-61.a-a")
    assert complex(run("lfun(L, 3/2)")) == pytest.approx(0.30901138 - 0.19938986j, abs=1e-7)
    assert complex(run("lfun(K(2), 3/2)")) == pytest.approx(0.30901138 + 0.19938986j, abs=1e-7)
    assert run("polcoef(P, 3, X)") == -8


def test_no_name_keeps_the_value_of_an_earlier_file(form_site, gp):
    assert gp(form_site, "rho-e0_cF3_53.a_a")("[conductor, polcoef(euler_factors[3][2], 1, X)] == [53, -1]")
    with pytest.raises(PariError, match="no conductor"):
        gp(form_site, "rho-u3")("conductor()")
    sage, magma = (form_site.get(f"rho-u3/download.{extension}").text for extension in ("sage", "m"))
    assert "if 'conductor' in globals(): del conductor" in sage and "then delete conductor;" in magma


@pytest.mark.parametrize(
    "question",
    [
        "lfun(lfuntwist(lfunction, 17), 6)",
        "lfun(lfunction, 6 + 60*I)",
        "lfunan(lfunction, 100)",
        "dirichlet_coefficients(1, 23)",
    ],
)
def test_past_the_stored_primes_is_an_error(form_site, gp, question):
    run = gp(form_site, "1.12.a.a")
    assert run("dirichlet_coefficients(1, 22) == vector(22, n, ramanujantau(n))")
    with pytest.raises(PariError, match="coefficients up to 22"):
        run(question)


def test_too_few_primes_give_no_value(form_site, gp):
    with pytest.raises(PariError, match="coefficients up to 16"):
        gp(form_site, "F3-61.a-a")("lfun(lfunction, 3/2)")


@pytest.mark.parametrize("bits", [30, 53, 128, 192])
def test_a_high_weight_is_right_at_any_precision(read, bits):
    # The symmetric square of the newform of level 1 and weight 16. At 53 bits PARI alone gives 0.911.
    primes = ("2", "3", "5", "7", "11", "13", "17", "19", "23", "29")
    family = Family(3, "1", "1.1", "GL", highest_weight=(28, 14, 0))
    (form,) = engine.compute_forms(FormTask(family, primes)).forms
    pari(f'default(realbitprecision, {bits}); label = "{form.label}";')
    run = read("\n".join(form_lines(Gp(), form, BaseField())))
    assert float(run("lfun(lfunction, 31/2)")) == pytest.approx(0.928469837315, abs=1e-8)
