"""From traces to forms, in Python, in a terminal and on the site. PARI's curves and newforms supply the traces."""

import json
import subprocess

import numpy as np
import pytest
import sympy

from welltempered.arithmetic.pari import pari
from welltempered.systems.written import KEY_DEGREE
from welltempered_db.matching import identify

CURVE = "ellinit([0, 0, 1, -1, 0])"  # of conductor 37
TRACES = "[-2, -3, -2, -1, -5, -2]"


def best(site, values, **flags):
    fit = identify(site.path, values, **flags)[0]
    return fit.label, fit.character, fit.tate_twist


@pytest.mark.parametrize(
    "values",
    [
        TRACES,
        "? [ellap(E, p) | p <- primes(6)]\n%2 = [-2, -3, -2, -1, -5, -2]",
        "−2 −3 −2 −1 −5 −2",
        "\ufeffp;a_p\r\n2;-2\r\n3;-3\r\n5;-2\r\n7;-1\r\n",
        "2\t3\t5\t7\n-2\t-3\t-2\t-1",
        "{2: -2, 3: -3, 5: -2}",
        "[ <2, 2*$.1^2 + 2*$.1 + 1>, <3, 3*$.1^2 + 3*$.1 + 1> ]",
        "[x^2 + 2*x + 2, x^2 + 3*x + 3]",
        "[1/(2*x^2 + 2*x + 1), 1/(3*x^2 + 3*x + 1)]",
        "[[1, 2, 2], [1, 3, 3]]",
        "q - 2*q^2 - 3*q^3 + 2*q^4 - 2*q^5 + O(q^6)",
        "[1, -2, -3, 2, -2, 6, -1, 0, 6, 4, -5]",
        np.array([-2, -3, -2, -1]),
        {2: sympy.Integer(-2), 3: -3},
    ],
    ids=str,
)
def test_values_as_programs_and_people_write_them(form_site, values):
    assert best(form_site, values) == ("37.2.a.a", None, 0)


@pytest.mark.parametrize(
    ("code", "found"),
    [
        (f"[ellap(ellinit(elltwist({CURVE}, -7)), p) | p <- primes(20)]", ("37.2.a.a", "7.6", 0)),
        (f"[p^2 * kronecker(5, p) * ellap({CURVE}, p) | p <- primes(20)]", ("37.2.a.a", "5.4", 2)),
        ("my(f = mfeigenbasis(mfinit([23, 2], 0))[1]); [mfcoef(f, p) | p <- primes(8)]", ("23.2.a.a", None, 0)),
        ("mfcoefs(mfeigenbasis(mfinit([13, 2, Mod(10, 13)], 0))[1], 20)", ("13.2.e.a", None, 0)),
        ("[ramanujantau(p) / p^3 | p <- primes(6)]", ("1.12.a.a", None, -3)),
    ],
)
def test_twists_and_conjugates_of_what_pari_prints(form_site, code, found):
    assert best(form_site, str(pari()(code))) == found


def test_one_wrong_trace_or_conjugate_fits_nothing(form_site):
    traces = [int(a) for a in pari()(f"[ellap({CURVE}, p) | p <- primes(20)]")]
    assert best(form_site, traces)[0] == "37.2.a.a"
    assert not identify(form_site.path, [*traces[:-1], traces[-1] + 1])
    assert not identify(form_site.path, [-a for a in traces], twists=False)
    assert best(form_site, "a_2 = -2 + sqrt(-11), a_3 = -1 - sqrt(-11)")[0] == "F3-53.a-a"
    assert not identify(form_site.path, "a_2 = -2 + sqrt(-11), a_3 = -1 + sqrt(-11)")


def test_values_are_found_in_a_large_field(form_site):
    """They have no key there. Here a(2,2) is 4 times the character at 2, which has the order 5."""
    ((dimension,),) = form_site.ask("SELECT dimension FROM forms WHERE label = '31.4.g.a'")
    assert 8 * dimension > KEY_DEGREE
    assert best(form_site, "a(2,2) = 4*zeta_5")[0] == "31.4.g.a"
    assert not identify(form_site.path, "a(2,2) = 5*zeta_5")


def test_congruences_in_a_hecke_field(form_site):
    eisenstein = {p: 1 + p for p in (2, 3, 5, 7, 13, 17, 19)}
    forms = {
        m: [fit.label for fit in identify(form_site.path, eisenstein, modulus=m) if fit.kind == "form"] for m in (7, 11)
    }
    assert forms == {7: [], 11: ["23.2.a.a"]}
    assert best(form_site, {p: 1 + p**11 for p in (2, 3, 5, 7)}, modulus=691)[0] == "1.12.a.a"


def test_over_a_number_field(form_site):
    stored = form_site.ask("SELECT prime, value FROM form_eigenvalues WHERE form LIKE 'F2-Qsqrtm1%' AND k = 1 LIMIT 9")
    assert best(form_site, dict(stored))[0] == "F2-Qsqrtm1-65.2.a-a"


def run(program, site, *words, **options):
    return subprocess.run([program, "identify", site.path, *words], capture_output=True, text=True, **options)


def test_the_command_the_library_and_the_site_agree(form_site, program, tmp_path):
    expected = json.loads(json.dumps(identify(form_site.path, TRACES).as_dict()))
    assert form_site.get("identify", values=TRACES, format="json").json() == expected
    (file := tmp_path / "my traces.txt").write_text(TRACES, "utf-16")
    for words, text in ([[file], ""], [[], TRACES], [["-2", "-3", "-2", "-1", "-5", "-2"], ""]):
        assert json.loads(run(program, form_site, *words, "--json", input=text).stdout) == expected
    assert "37.2.a.a" in run(program, form_site, "-2,-2,-1", "--primes", "2,5,7", "--rank", "2").stdout
    assert "Nothing fits" in run(program, form_site, "100,200").stdout


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["[1, 2"], "] is missing"),
        (["[0.5, 1]"], "not exact"),
        (["traces.txt"], "does not exist"),
        ([TRACES, "--modulos", "5"], "--modulus"),
        ([TRACES, "--primes", "2,3"], "more values than primes"),
        ([], "no values"),
    ],
)
def test_a_wrong_request_gets_one_line(form_site, program, words, cause):
    done = run(program, form_site, *words, input="")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1) and cause in done.stderr


def test_pasted_markup_stays_text(form_site):
    page = form_site.get("identify", 400, values="</textarea><script>1</script>", field='"><b>').text
    assert "<script>1" not in page and '"><b>' not in page


def test_every_stored_entry_is_found_by_any_run_of_its_traces(form_site):
    """The search skips rows by their position, which depends on the bad primes and on those that are left out."""
    query = """
        SELECT form, json_group_object(prime, value) FROM form_eigenvalues JOIN forms ON label = form
        WHERE k = 1 AND is_integer AND prime_norm < 50 GROUP BY form HAVING count(*) > 4"""
    found = form_site.ask(query)
    assert len(found) > 8
    for label, text in found:
        known = json.loads(text)
        bad = {p: 0 for p in ("2", "3") if p not in known and label.startswith("99")}
        for values in (known | bad, dict(list(known.items())[1::2]), dict(list(known.items())[2:])):
            for modulus in (None, 101):
                assert label in [fit.label for fit in identify(form_site.path, values, modulus=modulus)], values
