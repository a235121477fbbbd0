"""The box for eigenvalues and `identify` read the same text, and find the same forms."""

import pytest

from welltempered_db.matching import identify


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("a_2 = -2, a_3 = -1, a_11 = 1", "11.2.a.a"),
        ("U(37,1) = -1", "37.2.a.a"),
        ("a_37 = 1", "37.2.a.b"),
        ("a_1 = 1, a_2 = -2, a_3 = -3, a_4 = 2, a_5 = -2, a_6 = 6", "37.2.a.a"),
        ("a_2 = -1, a_3 = 0, a_5 = -4, a_9 = 0, a_22 = 1", "99.2.a.a"),
        ("T_12 = -370944", "1.12.a.a"),
        ("a_2 = -zeta6 - 1, a_13 = -3*zeta6 - 1", "13.2.e.a"),
        ("[-2, -3, -2, -1, -5, -2, 0, 0, 2, 6, -4, -1]", "37.2.a.a"),
        ("[1 + 2*X + 2*X^2, 1 + 3*X + 3*X^2]", "37.2.a.a"),
        ("a_2 = -3..-2, a_3 = -3", "37.2.a.a"),
        ("a_2 = -2*y - 1, a_5 = 1", "F3-53.a-a"),
    ],
)
def test_both_find_the_form(form_site, text, label):
    assert form_site.search(show="forms", eigenvalues=text) == [label]
    fit = identify(form_site.path, text)[0]
    assert (fit.label, fit.order, fit.differing) == (label, 1, ())


@pytest.mark.parametrize("text", ["a_2 = -2, a_3 = -3, a_4 = 3", "U(2,1) = -2", "a_2 = -2, a_3 = -3, a(2,3) = 0"])
def test_neither_finds_a_form_with_one_false_value(form_site, text):
    assert form_site.search(show="forms", eigenvalues=text) == []
    assert not [fit for fit in identify(form_site.path, text) if fit.kind == "form"]


def test_a_false_value_at_a_bad_prime_fails_a_search_and_is_reported_by_identify(form_site):
    text = "a_2 = -zeta6 - 1, a_13 = 3*zeta6 - 4"  # the second is conjugated
    assert form_site.search(show="forms", eigenvalues=text) == []
    assert [(fit.label, fit.differing) for fit in identify(form_site.path, text)] == [("13.2.e.a", ("13",))]


def test_nothing_fits_says_what_was_searched(form_site):
    words = form_site.words("identify", values="100, 200", rank=3)
    assert "Nothing fits" in words and "53, 61, 106" in words and "No other level" in words


def test_a_twist_that_may_fit_by_chance_is_not_listed(form_site):
    signs = "{2: 2, 3: 3, 5: -2, 7: -1, 11: 5}"  # those of 37.2.a.a, with three signs changed
    found = identify(form_site.path, signs)
    assert not found and found.by_chance and "by chance" in form_site.words("identify", values=signs)
