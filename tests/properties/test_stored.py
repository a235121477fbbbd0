from dataclasses import replace

import pytest

from welltempered.api.documents import form_document
from welltempered.arithmetic.base_fields import BaseField
from welltempered.display.forms import form_blocks
from welltempered.errors import RequestError
from welltempered.family import Family, Operator
from welltempered.properties.compared import compared_primes, fixed_primes
from welltempered.properties.describe import redescribed
from welltempered.properties.sato_tate import sato_tate_at
from welltempered.properties.stored import hecke_field_of, system_with_bad_primes
from welltempered.results import with_embedding_numbers
from welltempered.systems.polynomials import rising_text


def bare(form):
    return replace(form, facts=None, sato_tate=None, lfunction_shape=None, lfunctions=())


@pytest.mark.parametrize(
    ("arguments", "ring", "lfunction"),
    [
        ((2, "13.4"), "Z", True),
        ((2, "1.1", 38, 0), "Z", True),
        ((2, "36.1"), "Z", True),
        ((3, "53.1"), "Z", True),
        ((3, "121.1"), "Z", False),
        ((2, "47.2"), "Z", False),
        ((2, "121.1.1"), "Q(sqrt(-1))", False),
    ],
)
def test_all_that_is_known_of_a_form_follows_from_its_exact_values(forms_of, arguments, ring, lfunction):
    for form in forms_of(*arguments, ring=ring, bound=100, lfunction=lfunction):
        order = [each.embedding for each in form.lfunctions]
        assert bool(order) == lfunction
        assert redescribed(bare(form), lfunction, order) == form


def test_l_functions_that_are_made_again_keep_their_order(forms_of):
    (form,) = forms_of(2, "1.1", 38, 0, bound=30, lfunction=True)
    assert redescribed(form, lfunction=True) == form == redescribed(form)


@pytest.mark.parametrize("arguments", [(2, "36.1"), (2, "47.2"), (2, "35.4"), (3, "53.1"), (3, "121.1")])
def test_a_bad_factor_is_read_as_it_was_written(forms_of, arguments):
    for form in forms_of(*arguments, bound=60):
        system = system_with_bad_primes(form, 60)
        texts = {
            l: rising_text(list(map(system.hecke_field.text, system.euler_factor(l)))) for l, _ in form.bad_factors
        }
        assert texts == dict(form.bad_factors) != {}


def test_too_few_primes_give_the_facts_that_the_family_fixes(forms_of):
    few, more, many = (forms_of(2, "32.1", bound=bound)[0] for bound in (3, 20, 100))
    assert few.facts == more.facts == many.facts and len(few.facts.primes) == 20
    assert redescribed(few) == few
    assert redescribed(bare(more)).facts.primes == ("3", "5", "7", "11", "13", "17", "19")


def test_the_compared_primes_are_fixed_numbers():
    weighted, rank_4 = Family(3, "6", "6.1", "GL", highest_weight=(8, 4, 0)), Family(4, "61", "61.1", "GL")
    assert fixed_primes(Family(3, "53", "53.1", "GL"))[-1] == "73"
    assert fixed_primes(weighted) == ("5", "7", "11", "13", "17", "19", "23")
    assert fixed_primes(replace(weighted, highest_weight=(60, 30, 0))) == ("5",)
    assert (compared_primes(rank_4, ["61"]), compared_primes(rank_4, ["5", "3", "61"])) == (("2",), ("3", "5"))


@pytest.mark.parametrize(
    ("arguments", "is_self_dual"), [((3, "53.1"), False), ((3, "121.1"), True), ((2, "7.6", 1, 0), True)]
)
def test_self_duality_needs_no_particular_prime(forms_of, arguments, is_self_dual):
    form = bare(forms_of(*arguments, bound=7)[0])
    last = replace(form, eigenvalues=tuple(pair for pair in form.eigenvalues if pair[0].prime == "5"))
    assert redescribed(last).facts.self_dual == is_self_dual


def test_each_embedding_has_one_number(forms_of):
    """The list keeps its released order, in which the third embedding comes first."""
    (form,) = forms_of(2, "1.1", 38, 0, bound=30, lfunction=True)
    embeddings = hecke_field_of(form).embeddings()
    assert [each["embedding"] for each in form_document(form)["lfunctions"]] == [3, 2, 1]
    assert [each.embedding for each in with_embedding_numbers(form.lfunctions)] == [3, 2, 1]
    for each in form.lfunctions:
        point = embeddings[each.embedding - 1]
        a_2 = complex(point.of_text(dict(form.eigenvalues)[Operator("2", 1)]))
        assert complex(*each.y) == pytest.approx(complex(point.y))
        assert sato_tate_at(form, each.embedding).traces[0] == pytest.approx((a_2.real / 2**19.5, 0), abs=1e-6)
    assert form.sato_tate == sato_tate_at(form, 1) != sato_tate_at(form, 3)
    with pytest.raises(RequestError, match="from 1 to 3"):
        sato_tate_at(form, 4)


def test_the_moments_say_how_many_primes_they_come_from(forms_of):
    (form,) = forms_of(2, "1.1", 10, 0, bound=7)
    words = [str(block) for block in form_blocks(form, BaseField())]
    assert any("compared at 20 primes" in line for line in words)
    assert any(line.startswith("Sato-Tate") and "over 4 primes" in line for line in words)
    assert form_document(form)["sato_tate"]["prime_count"] == 4
