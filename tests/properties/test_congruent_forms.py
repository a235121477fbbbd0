from dataclasses import replace
from itertools import combinations

import pytest
from cypari import pari

import welltempered as wt
from welltempered.family import Operator
from welltempered.properties.congruent_forms import congruences_between

# The primes below which the differences of two forms' a_l, for l other than p, lie in one ideal of a compositum.
BY_IDEALS = """(f, g, primes, first, second) -> my(found = List());
    foreach(polcompositum(subst(f, y, 't), subst(g, y, 't), 1), c,
        my(nf = nfinit(c[1]), d = subst(first, y, c[2]) - subst(second, y, c[3]));
        forprime(p = 2, 60, foreach(idealprimedec(nf, p), P,
            if(prod(i = 1, #d, primes[i] == p || d[i] == 0 || idealval(nf, d[i], P) > 0), listput(found, p)))));
    Set(found)"""


def moduli(first, second, **flags):
    return [each.prime for each in wt.form(first).congruences(wt.form(second), **flags)]


def test_a_level_is_raised_in_rank_3():
    found = wt.form("F3-53.a-a").congruences(wt.form("F3-106.a-a"), primes="2-20")
    assert found.as_dict()["congruences"][-1] == {
        "form": "F3-106.a-a",
        "prime": 5,
        "primes_compared": ["3", "5", "7", "11", "13", "17", "19"],
    }


def test_weights_may_differ_and_the_modulus_need_not_agree():
    assert moduli("1.12.a.a", "11.2.a.a") == [11]
    (found,) = wt.form("37.2.a.a").congruences(wt.form("37.2.a.b"), primes="2-13")  # a_2 is -2 and 0
    assert (found.prime, found.primes_compared) == (2, ("2", "3", "5", "7", "11", "13"))
    (found,) = wt.form("11.2.a.a").congruences(wt.form("121.2.a.d"), primes="2-13")
    assert found.prime == 2


def test_the_moduli_are_those_of_the_ideal_of_differences():
    results = [form.result("2-50") for form in wt.forms(rank=2, level="23,41,46,71,82,97")]
    seen = set()
    for first, second in combinations(results, 2):
        values = [{op.prime: a for op, a in form.eigenvalues if op.k == 1} for form in (first, second)]
        primes = [prime for prime in values[0] if prime in values[1]]
        lists = (f"[{', '.join(each[prime] for prime in primes)}]" for each in values)
        expected = pari(f"({BY_IDEALS.replace(chr(10), '')})")(
            first.field_polynomial, second.field_polynomial, list(map(int, primes)), *lists
        )
        found = [each.prime for each in congruences_between(first, second)]
        assert found == list(map(int, expected)), (first.label, second.label)
        seen.update(found)
    assert seen >= {2, 3, 5}


def test_values_that_are_conjugate_one_by_one_are_told_apart():
    form = wt.form("23.2.a.a").result("2-7")

    def with_traces(label, *texts):
        values = tuple((Operator(prime, 1), text) for prime, text in zip(("2", "3"), texts, strict=True))
        return replace(form, label=label, field_polynomial="y^2 - 7", eigenvalues=values)

    first = with_traces("f", "y", "y + 1")
    assert [each.prime for each in congruences_between(first, with_traces("g", "y", "-y + 1"))] == [2, 3, 7]
    equal = congruences_between(first, with_traces("g", "-y", "-y + 1"))
    assert not equal
    assert list(equal.not_compared.values()) == [["g"]]


@pytest.mark.parametrize(
    ("second", "flags", "cause"),
    [
        ("11.2.a.a", {}, "named twice"),
        ("F3-53.a-a", {}, "differ in rank"),
        ("14.2.a.a", {"primes": 2}, "no good prime in common"),
        ("14.2.a.a", {"among": "atlas"}, "either"),
        ("14.2.a.a", {"most_degree": 2}, "only the search"),
    ],
)
def test_a_wrong_pair_is_refused(second, flags, cause):
    with pytest.raises(wt.RequestError, match=cause):
        moduli("11.2.a.a", second, **flags)
