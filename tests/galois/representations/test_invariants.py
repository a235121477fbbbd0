"""Conductors, weights, determinants and duals, against what the theory gives for well-known representations."""

import pytest

from welltempered.galois.representations.invariants import invariants
from welltempered.galois.search.names import representation
from welltempered.results import Representation, Summand


def character(label="1.1", twist=0):
    return Summand("character", 1, label, twist)


def newform(label, chi="1.1", twist=0):
    return Summand("newform", 2, chi, twist, label)


def square(label, chi="1.1"):
    return Summand("sym2", 3, chi, 0, label)


@pytest.mark.parametrize(
    ("summands", "conductor", "weights", "determinant", "self_dual"),
    [
        ([character(), character(twist=1), character(twist=2)], 1, (0, 1, 2), "eps^3", True),
        ([character("5.2"), character(twist=1)], 5, (0, 1), "chi_5.2 eps", False),
        ([character("5.2"), character("5.3", 1)], 25, (0, 1), "eps", True),
        ([newform("11.2.a.a")], 11, (0, 1), "eps", True),
        ([newform("1.12.a.a")], 1, (0, 11), "eps^11", True),
        ([newform("11.2.a.a", "3.2")], 99, (0, 1), "eps", True),
        ([newform("11.2.a.a", twist=1), character()], 11, (0, 1, 2), "eps^3", False),
        ([newform("13.2.e.a")], 13, (0, 1), "chi_13.4 eps", False),
        ([newform("5.4.a.a"), character(twist=1), character(twist=2)], 5, (0, 1, 2, 3), "eps^6", True),
        ([square("11.2.a.a")], 121, (0, 1, 2), "eps^3", True),
        ([square("1.12.a.a")], 1, (0, 11, 22), "eps^33", True),
        ([square("29.2.b.a")], 29, (0, 1, 2), "chi_29.28 eps^3", True),
        ([Summand("unmatched", 3, form="F3-53.a-a")], 53, (0, 1, 2), "eps^3", None),
    ],
)
def test_known_representations(summands, conductor, weights, determinant, self_dual):
    found = invariants(representation(summands))
    assert (found.base_field, found.conductor, found.hodge_tate) == ("Q", conductor, (weights,))
    assert (found.determinant, found.self_dual) == (determinant, self_dual)
    assert found.irreducible == (len(summands) == 1)


@pytest.mark.parametrize("is_real", [True, False])
def test_a_cusp_form_is_self_dual_if_its_field_is_real(is_real):
    rho = representation([Summand("unmatched", 3, form="F3-53.a-a")])
    assert invariants(rho, {"F3-53.a-a": is_real}).self_dual is is_real


def test_a_twist_that_meets_the_level_has_no_conductor_from_its_name():
    assert invariants(representation([newform("11.2.a.a", "11.10")])).conductor is None


def test_an_unnamed_part_decides_only_reducibility():
    found = invariants(representation([character(), Summand("unmatched", 3)]))
    assert (found.conductor, found.hodge_tate, found.determinant, found.irreducible) == (None, None, None, False)


@pytest.mark.parametrize(
    ("summand", "ring"),
    [
        (newform("11.2.a.a"), "Z"),
        (character(twist=-1), "Z"),
        (newform("11.2.a.a"), "Q(sqrt(-5)) lattice=all"),
        (Summand("unmatched", 2), "w^3-w^2-2*w+1"),
        (Summand("unmatched", 2, form="F2-Qsqrtm1-65.2.a-a"), "Q(sqrt(-1))"),
        (Summand("unmatched", 3, form="F3-53.a-a"), "Z"),
    ],
)
def test_a_representation_that_is_made_as_released_knows_its_ring(summand, ring):
    rho = representation([summand], ring)
    assert Representation(rho.label, rho.name, rho.latex, rho.summands).ring == rho.ring == ring


def test_a_base_change_and_characters_of_infinite_order():
    found = invariants(representation([newform("11.2.a.a")], "Q(sqrt(-1))"))
    assert (found.base_field, found.conductor, found.determinant, found.self_dual) == ("Q(sqrt(-1))", 121, "eps", True)
    found = invariants(representation([character("8.1.2.t0.1"), character("8.1.2.t1.0")], "Q(sqrt(-1))"))
    assert (found.conductor, found.hodge_tate) == (64, ((0, 1),))
