"""PARI reads the GP downloads, and checks the mathematics in them."""

import ast
import re

import pytest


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
