"""What every table of forms has, against PARI's modular forms."""

from dataclasses import replace

import pytest

from welltempered.arithmetic.pari import pari
from welltempered.engine import compute_forms
from welltempered.properties.describe import redescribed
from welltempered.request.forms import parse_forms
from welltempered.results import MinimalTwist


def forms(label=None, **flags):
    return [form for task in parse_forms(label, **flags).tasks() for form in compute_forms(task).forms]


@pytest.mark.parametrize(("level", "weight"), [(14, 2), (99, 2), (100, 2), (101, 2), (144, 2), (9, 6), (8, 8)])
def test_atkin_lehner_signs_are_those_of_pari(level, weight):
    space = pari().mfinit([level, weight], 0)
    by_prime = [[int(v[0]) for v in space.mfatkineigenvalues(p**e)] for p, e in zip(*pari().factor(level), strict=True)]
    ours = [tuple(sign for _, sign in form.atkin_lehner) for form in forms(rank=2, level=level, weight=weight)]
    assert sorted(ours) == sorted(zip(*by_prime, strict=True))


def test_a_sign_that_few_primes_do_not_tell_is_left_open():
    assert forms("389.2.a.a", primes=2)[0].atkin_lehner == (("389", None),)
    assert forms("13.2.e.a")[0].atkin_lehner is None


@pytest.mark.parametrize(
    ("label", "minimal", "character", "inner"),
    [
        ("11.2.a.a", "11.2.a.a", "1.1", ["1.1"]),
        ("121.2.a.d", "11.2.a.a", "11.10", ["1.1"]),
        ("121.2.a.b", "121.2.a.b", "1.1", ["1.1", "11.10"]),
        ("144.2.a.b", "24.2.a.a", "12.11", ["1.1"]),
        ("63.2.a.b", "63.2.a.b", "1.1", ["1.1", "3.2"]),
        ("169.2.a.a", "13.2.e.a", "13.2", ["1.1", "13.12"]),
        ("13.2.e.a", "13.2.e.a", "1.1", ["1.1", "13.10"]),
        ("F3-53.a-a", "F3-53.a-a", "1.1", ["1.1"]),
    ],
)
def test_minimal_and_inner_twists(label, minimal, character, inner):
    (form,) = forms(label)
    assert (form.facts.minimal_twist, list(form.facts.inner_twists)) == (MinimalTwist(minimal, character), inner)
    assert redescribed(replace(form, facts=None, atkin_lehner=None)) == form


@pytest.mark.parametrize(("label", "space"), [("14.2.a.a", [14, 2]), ("1.12.a.a", [1, 12]), ("27.2.a.a", [27, 2])])
def test_the_coefficients_are_the_q_expansion(label, space):
    (wanted,) = pari().mfinit(space, 0).mfeigenbasis()
    assert (
        list(forms(label, primes="none", coefficients=100)[0].coefficients) == list(map(str, wanted.mfcoefs(100)))[1:]
    )


def test_the_coefficients_in_rank_3_follow_the_hecke_relation():
    """a_4 is a(2,1)^2 - 2 a(2,2), where y^2 = y - 3."""
    (form,) = forms("F3-53.a-a", primes="none", coefficients=4)
    assert form.coefficients == ("1", "-2*y - 1", "2*y - 2", "4*y - 5")


def test_over_a_field_a_coefficient_sums_the_ideals_of_its_norm():
    (form,) = forms("F2-Qsqrtm1-65.2.a-a", primes="2-9", coefficients=9)
    a = {operator.prime: int(value) for operator, value in form.eigenvalues if operator.k == 1}
    assert [int(form.coefficients[n - 1]) for n in (2, 3, 4, 9)] == [a["2.1"], 0, a["2.1"] ** 2 - 2, a["9.1"]]
