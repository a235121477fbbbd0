from itertools import count

import flint
import numpy as np
import pytest

from welltempered import space
from welltempered.coefficients.highest_weights import highest_weight
from welltempered.galois.images import image_of
from welltempered.galois.search.shapes import twisted_partitions
from welltempered.systems.hecke_fields import HeckeField

P = 13
CYCLE = [[0, 1, 0], [0, 0, 1], [1, 0, 0]]
# In the field of a cube root r of 2: multiplication by 1 + r, and the automorphism that takes r to 3r.
SINGER, GALOIS = [[1, 1, 0], [0, 1, 1], [2, 0, 1]], [[1, 0, 0], [0, 3, 0], [0, 0, 9]]


def random_elements(generators):
    matrices, generator = [flint.nmod_mat(each, P) for each in generators], np.random.default_rng(0)
    element = matrices[0]
    for _ in range(25):
        for choice in generator.integers(len(matrices), size=7):
            element *= matrices[choice]
        yield element


def image_from(elements):
    rows = (each.charpoly().coeffs()[::-1] for each in elements)
    texts = {str(i): " + ".join(f"{c}*X^{k}" for k, c in enumerate(row)) for i, row in enumerate(rows)}
    return image_of(HeckeField.from_text(1, "y", P), texts)


SQUARES = highest_weight((2, 0)).exact(np.array([[[1, 1], [0, 1]], [[0, 2], [1, 0]]])).tolist()


@pytest.mark.parametrize(
    ("generators", "expected"),
    [
        ([CYCLE, [[2, 1, 0], [0, 1, 0], [0, 0, 1]]], (True, True, True, True)),
        ([CYCLE, [[0, 2, 0], [1, 0, 0], [0, 0, 3]]], (True, True, True, False)),
        ([SINGER, GALOIS], (True, True, True, False)),
        ([SINGER], (True, False, True, False)),
        (SQUARES, (False, False, False, False)),
        ([[[0, 2, 1], [1, 1, 0], [0, 0, 2]], [[1, 1, 0], [0, 1, 0], [0, 0, 1]]], (False, False, True, False)),
    ],
    ids=["whole", "monomial", "normaliser", "torus", "orthogonal", "parabolic"],
)
def test_each_kind_of_subgroup_shows_only_what_is_true_of_it(generators, expected):
    elements = list(random_elements(generators))
    image = image_from(elements)
    shown = image.irreducible, image.absolutely_irreducible, image.not_self_dual, image.contains_special_linear
    assert shown == expected
    for element, found in zip(elements[:8], image.classes, strict=False):
        semisimple = element**P
        assert found.order == next(m for m in count(1) if semisimple**m == element**0)
        assert found.projective_order == next(m for m in count(1) if (semisimple**m).minpoly().degree() == 1)


@pytest.mark.parametrize(("p", "is_large"), [(17, True), (19, True), (23, False), (691, False)])
def test_the_images_of_delta(p, is_large):
    """Its exceptional primes are 2, 3, 5, 7, 23 and 691 (Swinnerton-Dyer)."""
    eigenspaces = space(2, 1, 1, weight=12, over=f"F{p}").eigenspaces("2-7")
    delta = next(each for each in eigenspaces if each.eigenvalue(2) == -24 % p)
    assert delta.image.contains_special_linear == is_large
    assert delta.image.irreducible == (p != 691)
    assert (delta.image.projective_order_divisor == 6) == (p == 23)


def test_a_field_that_is_not_prime():
    cusp = next(each for each in space(3, 53, 3, over="F7").eigenspaces("2,3") if each.match.status == "unmatched")
    assert (cusp.image.field_size, cusp.image.not_self_dual, cusp.match.torsion) == (49, True, False)
    assert cusp.as_dict()["image"]["classes"][0]["prime"] == "2" and not cusp.image.contains_special_linear
    assert space(3, 11, 3).eigenspaces("2")[0].image is None


def test_symmetric_squares_are_tried_under_every_twist():
    squares = [each for (each, *others) in twisted_partitions((0, 1, 2), 7) if len(each) == 3 and not others]
    assert {(low + 1, middle - low + 1) for low, middle, _ in squares} >= {(1, 2), (3, 2), (5, 2), (2, 7)}
    assert all(sum(each) % 6 == 3 for each in squares)


def test_a_search_without_the_twists_is_cut_short():
    eigenspaces = space(3, 53, 3, over="F53").eigenspaces("2,3")
    notes = [each.match.note for each in eigenspaces if each.match.status == "cut short"]
    assert notes and all("twists" in note for note in notes)
    assert "unmatched" not in {each.match.status for each in eigenspaces}
