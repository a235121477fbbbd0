"""Forms of rank 4 with only some a(l,k), through fills, merges, the atlas and the library."""

import pytest
import sympy

import welltempered as wt
from welltempered.errors import RequestError
from welltempered.newforms.reach import EVERYTHING, Reach
from welltempered.request.forms import parse_forms
from welltempered.systems.polynomials import euler_factors
from welltempered_catalogue.fill.forms import next_stage
from welltempered_db.files import open_for_reading
from welltempered_db.forms import read_form

LEVEL = ("--forms", "--rank", "4", "--level", "61", "--workers", "1")


def task_of(**flags):
    return next(parse_forms(**flags).tasks())


def test_k_names_a_pair_and_an_lfunction_adds_what_its_terms_need():
    assert task_of(rank=4, level=61, primes="2-100", k=3, lfunction=True).reach == Reach((1,), 100)
    assert task_of(rank=4, level=61, primes=2, k="1,2").reach == task_of(rank=3, level=53, k=1).reach == EVERYTHING
    assert task_of(label="F4-277.a-b").primes[-1] == "13"
    assert task_of(label="F4-277.a-b", lfunction=True).primes[-1] == "97"
    with pytest.raises(RequestError, match="no a\\(l,5\\) in rank 4"):
        parse_forms(rank=4, level=61, k=5)


def test_a_level_that_is_dear_to_solve_takes_its_primes_in_one_stage():
    small, large = (task_of(rank=4, level=level, primes="2-100", k=1, lfunction=True) for level in (61, 307))
    assert not next_stage(None, small).lfunction
    assert next_stage(None, large) == large


def test_parts_of_euler_factors_are_stored_joined_and_read_back(tmp_path, run):
    first, second, both = (str(tmp_path / name) for name in ("first.db", "second.db", "both.db"))
    run("fill", first, *LEVEL, "--primes", "2-7,61", "--k", "1")
    run("merge", second, first)
    run("fill", second, *LEVEL, "--primes", "5,11", "--k", "2")
    run("fill", first, *LEVEL, "--primes", "11", "--k", "1")
    run("export", second, str(tmp_path / "atlas"), "--format", "atlas")
    run("merge", both, first, str(tmp_path / "atlas"))
    run("verify", both)
    with open_for_reading(both) as connection:
        factors = euler_factors(read_form(connection, "F4-61.a-a"))
    assert [factors[l] for l in ("5", "7", "11", "61")] == [
        "1 - 3*X + 85*X^2 - 375*X^3 + 15625*X^4",
        "1 + 9*X + O(X^2)",
        "1 + 4*X + 1738*X^2 + 5324*X^3 + 1771561*X^4",
        "1 - 145*X + O(X^2)",
    ]
    form, x = wt.form("F4-61.a-a", catalogue=both), sympy.Symbol("X")
    assert (form.eigenvalue(7), form.eigenvalue(7, 2)) == (-9, 8)
    assert list(form.frame()["euler_factor"])[-1] == 1 - 145 * x + sympy.Order(x**2)
