import pytest

import welltempered as wt
from welltempered.arithmetic.pari import pari
from welltempered.newforms import occurrences


def result(primes="none", **flags):
    return wt.space(primes=primes, **flags).result()


def parts(**flags):
    split = result(**flags).split
    return split.eisenstein, split.old, split.new


@pytest.mark.parametrize(("level", "index", "weight"), [(1, 1, 12), (22, 1, 2), (27, 26, 3), (39, 17, 2), (12, 1, 6)])
def test_rank_2_has_the_dimensions_of_the_trace_formula(level, index, weight):
    data = [level, weight, pari().Mod(index, level)]
    new, cuspidal, eisenstein = (int(pari().mfdim(data, space)) for space in (0, 1, 3))
    flags = {"rank": 2, "level": level, "character": f"{level}.{index}", "weight": weight, "degree": 1}
    assert parts(**flags) == (eisenstein, 2 * (cuspidal - new), 2 * new)
    assert parts(**flags, group="GL")[1:] == (cuspidal - new, new)


@pytest.mark.parametrize("degree", [2, 3])
def test_the_form_of_level_53_returns_three_times_at_106(degree):
    space = result("3,5", rank=3, level=106, degree=degree)
    assert (space.split.old, space.split.new, space.split.status) == (6, 2, "proved")
    assert [(each.form, each.level, each.multiplicity) for each in space.split.forms] == [
        ("F3-53.a-a", "53", 3),
        ("F3-106.a-a", "106", 1),
    ]
    linked = {each.forms: each for each in space.eigenspaces if each.forms}
    assert {forms: each.dimension for forms, each in linked.items()} == {("F3-53.a-a",): 6, ("F3-106.a-a",): 2}
    match = linked["F3-53.a-a",].match
    (rho,) = match.representations
    assert (match.status, rho.name, rho.label) == ("unmatched", "(F3-53.a-a)", "rho-e0_cF3_53.a_a")
    assert [(summand.kind, summand.form) for summand in rho.summands] == [("unmatched", "F3-53.a-a")]


@pytest.mark.parametrize("weight", ["1,1,1", "-2,-2,-2"])
def test_a_power_of_the_determinant_twists_the_same_form(weight):
    (cusp,) = (e for e in result("2,3", rank=3, level=53, degree=3, highest_weight=weight).eigenspaces if e.forms)
    assert cusp.match.representations[0].summands[0].twist == int(weight.split(",")[0])


def test_a_conjugate_character_has_the_same_forms():
    for character in ("39.4", "39.10"):
        space = result("2,5", rank=2, level=39, character=character, degree=1)
        assert all(e.forms == (e.match.representations[0].summands[0].form,) for e in space.eigenspaces if e.forms)
        assert sum(e.dimension for e in space.eigenspaces if e.forms) == space.split.old + space.split.new > 0


def test_one_prime_may_leave_two_forms_in_one_eigenspace():
    assert ("57.2.a.a", "57.2.a.b") in [e.forms for e in result("2", rank=2, level=57, degree=1).eigenspaces]


def test_over_a_number_field_a_form_occurs_in_several_degrees():
    flags = {"rank": 2, "ring": "Q(sqrt(5))", "level": "31.1"}
    assert [parts(**flags, degree=degree)[2] for degree in range(5)] == [0, 0, 1, 1, 0]
    (cusp,) = (e for e in result("4-5", **flags, degree=2).eigenspaces if e.forms)
    assert cusp.match.representations[0].name == "(F2-Qsqrt5-31.1.a-a)"


@pytest.mark.parametrize("flags", [{"over": "F7"}, {"subgroup": "gamma1"}])
def test_other_spaces_have_no_split(flags):
    assert result(rank=2, level=11, degree=1, **flags).split is None


def test_the_forms_are_not_looked_for_without_the_search():
    assert result(rank=2, level=11, degree=1, no_galois=True).split.status == "unknown"


def test_a_split_that_costs_too_much_says_so(monkeypatch):
    monkeypatch.setattr(occurrences, "MOST_SOLVING", 0)
    monkeypatch.setattr(occurrences, "SMALL_DEGREE", 0)
    assert (parts(rank=2, level=53, degree=1), result(rank=2, level=53, degree=1).split.status) == (
        (None,) * 3,
        "unknown",
    )
