"""Tensor products, Asai lifts and induced forms of rank 4, on eigenvalues that are made from Frobenius matrices."""

from math import comb

import numpy as np
import pytest
import sympy

from welltempered.family import Family, Operator
from welltempered.properties.compared import fixed_primes
from welltempered.properties.describe import facts_of
from welltempered.properties.lifts import lifts
from welltempered.properties.stored import written_system
from welltempered.properties.twists import dual_twist
from welltempered.results import FormResult
from welltempered.systems.hecke_fields import HeckeField


def kinds_of(family, frobenius):
    texts = {}
    for l, matrix in frobenius.items():
        coefficients = sympy.Matrix(matrix).charpoly().all_coeffs()
        texts |= {Operator(str(l), k): str((-1) ** k * coefficients[k] / l ** comb(k, 2)) for k in range(1, 5)}
    system = written_system(family, HeckeField.from_text(1, "y"), texts)
    return [(lift.kind, lift.character) for lift in lifts(system, dual_twist(system))]


def companion(trace, determinant):
    return np.array([[0, -determinant], [1, trace]])


def sign(l):
    return 1 if l % 4 == 1 else -1


def test_a_tensor_product_of_the_weights_2_and_3():
    frobenius = {
        l: np.kron(companion(a, l), companion(b, sign(l) * l * l)) for l, a, b in [(3, 1, 2), (5, 2, 3), (7, 1, 5)]
    }
    assert kinds_of(Family(4, "44", "44.1", "GL"), frobenius) == [("tensor", None)]


def test_an_asai_lift_names_its_field():
    """It is from Q(sqrt(5)). At an inert prime the roots are a pair, and a number and its negative."""

    def inert(l, trace):
        multiplier, frobenius = sign(l) * l**3, np.zeros((4, 4), int)
        frobenius[:2, :2], frobenius[2:, 2:] = companion(trace, multiplier), companion(0, -multiplier)
        return frobenius

    frobenius = {
        3: inert(3, 1),
        7: inert(7, 2),
        11: np.kron(companion(1, 11), companion(3, -(11**2))),
        13: inert(13, 5),
    }
    assert kinds_of(Family(4, "20", "20.9", "GL"), frobenius) == [("asai", "5.4")]


@pytest.mark.parametrize(("level", "primes"), [(61, ("2",)), (96, ("5", "7")), (25, ("2",))])
def test_the_primes_compared_have_one_inert_in_each_field(level, primes):
    assert fixed_primes(Family(4, str(level), f"{level}.1", "GL")) == primes


def test_one_inert_prime_shows_an_induced_form():
    swap = np.block([[np.zeros((2, 2), int), companion(2, 2**6)], [np.eye(2, dtype=int), np.zeros((2, 2), int)]])
    assert ("induced", "5.4") in kinds_of(Family(4, "25", "25.1", "GL"), {2: swap})
    assert ("induced", "5.4") not in kinds_of(Family(4, "25", "25.1", "GL"), {2: np.diag([1, 2, 4, 8])})


def lifts_with(family, whole, partial, polynomial="y"):
    """The duality and the kinds of lifts of a form that has a(l,1) and a(l,3) alone at the `partial` primes."""
    texts = {Operator(l, k): text for l, row in whole.items() for k, text in enumerate(row, 1)}
    system = written_system(family, HeckeField.from_text(1, polynomial), texts)
    more = [(Operator(l, k), text) for l, row in partial.items() for k, text in zip((1, 3), row, strict=True)]
    facts = facts_of(system, form=FormResult("", family, system.degree, polynomial, (*texts.items(), *more), ()))
    return facts.dual_twist, [(lift.kind, lift.character) for lift in facts.lifts]


def test_a_prime_that_is_known_in_part_refutes_an_induction():
    """These are the values of F4-144.a-a, whose first two traces vanish by chance."""
    family, whole = Family(4, "144", "144.1", "GL"), {"5": ("0", "-2", "0", "1"), "7": ("0", "34", "0", "1")}
    symplectic = ("symplectic", "1.1")
    assert len(lifts_with(family, whole, {})[1]) == 4
    assert lifts_with(family, whole, {"11": ("24", "24")}) == ("1.1", [("induced", "12.11"), symplectic])
    assert lifts_with(family, whole, {"11": ("24", "24"), "17": ("-64", "-64")}) == ("1.1", [symplectic])


def test_a_prime_that_is_known_in_part_refutes_a_duality():
    """These are the values of F4-283.a-d, which are real at 2."""
    family, whole = Family(4, "283", "283.1", "GL"), {"2": ("-2", "0", "-2", "1")}
    assert lifts_with(family, whole, {"3": ("-2 - 4*y", "-2 + 4*y")}, "y^2 + 3") == (None, [])
    assert lifts_with(family, whole, {}, "y^2 + 3")[0] != "1.1"


def test_one_prime_does_not_make_a_symmetric_cube():
    """F4-105.a-a and F4-121.a-a have the same values at 2, as twisted cubes of 15.2.a.a and 121.2.a.a do."""
    whole, symplectic = {"2": ("-3", "3", "-3", "1")}, ("symplectic", "1.1")
    assert lifts_with(Family(4, "105", "105.1", "GL"), whole, {"11": ("-32", "-32")})[1] == [symplectic]
    family = Family(4, "121", "121.1", "GL")
    assert lifts_with(family, whole, {"13": ("-25", "-25")})[1] == [("sym3", "11.10"), symplectic]
    assert lifts_with(family, whole, {"13": ("-24", "-24")})[1] == [symplectic]
