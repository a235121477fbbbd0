"""The first Euler factors of representations, against point counts and Ramanujan's tau."""

import pytest

from welltempered.galois.representations.frobenius import frobenius
from welltempered.galois.search.names import representation
from welltempered.results import Summand


def factors(*summands):
    return {factor.prime: factor for factor in frobenius(representation(summands)).factors}


@pytest.mark.parametrize(
    ("summand", "prime", "polynomial"),
    [
        (Summand("character", 1, "4.3", 1), "3", "1 + 3*X"),
        (Summand("character", 1, "4.3", 1), "2", "1"),
        (Summand("newform", 2, "1.1", 0, "11.2.a.a"), "2", "1 + 2*X + 2*X^2"),
        (Summand("newform", 2, "1.1", 0, "11.2.a.a"), "11", "1 - X"),
        (Summand("newform", 2, "3.2", 1, "11.2.a.a"), "2", "1 - 4*X + 8*X^2"),
        (Summand("newform", 2, "1.1", 0, "1.12.a.a"), "2", "1 + 24*X + 2048*X^2"),
        (Summand("sym2", 3, "1.1", 0, "11.2.a.a"), "2", "1 - 2*X + 4*X^2 - 8*X^3"),
    ],
)
def test_known_euler_factors(summand, prime, polynomial):
    assert factors(summand)[prime].polynomial == polynomial


def test_a_sum_has_the_product_of_the_factors():
    found = factors(Summand("newform", 2, "1.1", 0, "11.2.a.a"), Summand("character", 1, "1.1", 2))
    assert found["2"].polynomial == "1 - 2*X - 6*X^2 - 8*X^3"
    assert found["2"].eigenvalues == ("2", "-3", "1")
    assert found["11"].eigenvalues == ()


def test_the_symmetric_square_may_have_a_smaller_field_than_its_form():
    form = frobenius(representation([Summand("newform", 2, "1.1", 0, "29.2.b.a")]))
    square = frobenius(representation([Summand("sym2", 3, "1.1", 0, "29.2.b.a")]))
    assert (form.degree, square.degree) == (2, 1)


def test_an_unnamed_part_has_no_factors():
    assert frobenius(representation([Summand("unmatched", 3)])) is None
