from itertools import islice

import pytest

from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.numbers import primes
from welltempered.arithmetic.pari import pari
from welltempered.family import Family, Operator
from welltempered.newforms.spaces import newspace
from welltempered.newforms.tasks import operators_at
from welltempered.properties import twists
from welltempered.properties.compared import fixed_primes
from welltempered.properties.describe import facts_of
from welltempered.properties.twist_pairs import candidate_pairs
from welltempered.results import Lift
from welltempered.systems.hecke_fields import HeckeField
from welltempered.systems.systems import HeckeSystem

# Elliptic curves by conductor. Those of 49, 50, 121 and 361 have an isogeny whose degree divides the level.
CURVES = {
    14: [[1, 0, 1, 4, -6]],
    26: [[1, 0, 1, -5, -8], [1, -1, 1, -3, 3]],
    49: [[1, -1, 0, -2, -1]],
    50: [[1, 0, 1, -1, -2], [1, 1, 1, -3, 1]],
    121: [[1, 1, 1, -30, -76], [0, -1, 1, -7, 10], [0, -1, 1, -40, -221]],
    361: [[0, 0, 1, -38, 90]],
}


def test_the_form_of_level_53_comes_from_nowhere(forms_of):
    (form,) = forms_of(3, "53.1", bound=53)
    assert (form.facts.self_dual, form.facts.dual_twist, form.facts.lifts) == (False, None, ())
    assert (form.sato_tate.group, len(form.sato_tate.traces)) == ("SU(3)", 15)
    # (1 - bX)(1 - (53/b)^2 X), for b = -3 - 2r where a(2,1) = -2 + r and r^2 = -11.
    gp, ((prime, factor),) = pari(), form.bad_factors
    one = gp.Mod(1, gp(form.field_polynomial))
    b, x = -3 - 2 * (gp(form.eigenvalues[0][1]) * one + 2), gp("x")
    assert (prime, gp(factor.replace("X", "x")) * one) == ("53", (1 - b * x) * (1 - (53 / b) ** 2 * x))


@pytest.mark.parametrize(
    ("arguments", "ring", "place", "lifts", "group"),
    [
        ((3, "121.1"), "Z", 1, [Lift("sym2", "11.2.a.a", "1.1")], "SO(3)"),
        ((3, "29.28"), "Z", 0, [Lift("sym2", "29.2.b.a", "1.1")], "SO(3)"),
        ((3, "43.42"), "Z", 0, [Lift("sym2", None, None)], "SO(3)"),
        ((2, "32.1"), "Z", 0, [Lift("induced", None, "4.3")], "N(U(1))"),
        ((2, "7.6", 1, 0), "Z", 0, [Lift("induced", None, "7.6")], "N(U(1))"),
        ((2, "11.1"), "Z", 0, [], "SU(2)"),
        ((2, "121.1.1"), "Q(sqrt(-1))", 0, [Lift("base change", "11.2.a.a", "1.1")], "SU(2)"),
        ((2, "65.2.1"), "Q(sqrt(-1))", 0, [], "SU(2)"),
    ],
)
def test_lifts(forms_of, arguments, ring, place, lifts, group):
    form = forms_of(*arguments, ring=ring)[place]
    assert (list(form.facts.lifts), form.sato_tate.group, form.facts.self_dual) == (lifts, group, True)


@pytest.mark.parametrize("character", ["1.1", "11.10"])
def test_a_symmetric_cube_is_recognised_and_is_symplectic(character):
    """Its level is far out of reach, so the eigenvalues come from the curve."""
    curve, ls, values = pari().ellinit([0, -1, 1, -10, -20]), [l for l in islice(primes(), 12) if l != 11], []
    for l in ls:
        t, chi = curve.ellap(l), pari().kronecker(-11, l) if character != "1.1" else 1
        values += [chi * (t**3 - 2 * l * t), (t**2 - l) * (t**2 - 2 * l), chi * (t**3 - 2 * l * t), pari()(1)]
    operators = [Operator(str(l), k) for l in ls for k in range(1, 5)]
    field = HeckeField(BaseField(), pari()("y"))
    system = HeckeSystem(Family(4, "1331", "1331.1", "GL"), field, dict(zip(operators, values, strict=True)), bits=30)
    cube, symplectic = facts_of(system).lifts
    assert (cube, symplectic.kind) == (Lift("sym3", "11.2.a.a", character), "symplectic")


def test_eisenstein_primes_are_those_of_the_torsion(forms_of):
    """Mazur's numerator of (N - 1) / 12, and Ramanujan's 691."""
    assert [form.facts.eisenstein_primes for form in forms_of(2, "37.1")] == [(), (3,)]
    assert [form.facts.eisenstein_primes for form in forms_of(2, "389.1")] == [(), (), (), (), (97,)]
    assert 691 in forms_of(2, "1.1", 10, 0)[0].facts.eisenstein_primes


@pytest.mark.parametrize(
    ("weight", "primes"),
    [
        (12, (2, 3, 5, 7, 691)),
        (16, (2, 3, 5, 7, 11, 3617)),
        (18, (2, 3, 5, 7, 11, 13, 43867)),
        (20, (2, 3, 5, 7, 11, 13, 283, 617)),
        (22, (2, 3, 5, 7, 13, 17, 131, 593)),
        (26, (2, 3, 5, 7, 11, 17, 19, 657931)),
    ],
)
def test_level_1_has_the_reducible_primes_of_swinnerton_dyer(forms_of, weight, primes):
    """On l-adic representations and congruences for coefficients of modular forms (1973), those of type (i)."""
    assert forms_of(2, "1.1", weight - 2, 0)[0].facts.eisenstein_primes == primes


@pytest.mark.parametrize("level", CURVES)
def test_the_eisenstein_primes_of_a_curve_are_the_degrees_of_its_isogenies(forms_of, level):
    gp, forms = pari(), [form for form in forms_of(2, f"{level}.1", bound=100) if form.dimension == 1]
    for coefficients in CURVES[level]:
        curve = gp.ellinit(coefficients)
        (form,) = (f for f in forms if all(int(a) == curve.ellap(op.norm) for op, a in f.eigenvalues if op.k == 1))
        degrees = {int(p) for degree in curve.ellisomat(0, 1)[1][0] for p in degree.factor()[0]}
        assert set(form.facts.eisenstein_primes) == degrees


def test_the_middle_root_of_a_symmetric_square_is_no_congruence(forms_of):
    """11.2.a.a is reducible only modulo 5, and every symmetric square is so modulo 2."""
    assert forms_of(3, "121.1")[1].facts.eisenstein_primes == (2, 5)


def test_a_form_with_a_character_is_twisted_into_its_dual_by_the_inverse(forms_of):
    (form,) = forms_of(2, "13.4")
    assert (form.facts.self_dual, form.facts.dual_twist) == (False, "13.10")


def test_twists_are_found_across_levels_and_characters():
    homes = [Family(2, eta.split(".")[0], eta, "GL") for eta in ("11.1", "13.4", "99.1", "121.1", "169.1", "169.22")]
    samples = {
        form.label: form.system(operators_at(home, fixed_primes(home)))
        for home in homes
        for form in newspace(home).forms
    }
    pairs = candidate_pairs({label: twists.invariants(sample) for label, sample in samples.items()})
    found = {(a, b): chi.label for a, b in pairs if (chi := twists.twisting_character(samples[a], samples[b]))}
    assert found["11.2.a.a", "99.2.a.d"] == "3.2" and found["11.2.a.a", "121.2.a.d"] == "11.10"
    assert found["121.2.a.d", "99.2.a.d"] == "33.32" and ("13.2.e.a", "169.2.a.a") in found
    assert {b for a, b in found if a == "11.2.a.a"} == {"99.2.a.d", "121.2.a.d"}
    assert twists.twisting_character(samples["11.2.a.a"], samples["99.2.a.a"]) is None


def test_no_primes_give_labels_and_fields_alone(forms_of):
    assert [(f.label, f.field_polynomial, f.eigenvalues, f.facts) for f in forms_of(3, "61.1", bound=1)] == [
        ("F3-61.a-a", "y^2 - y + 1", (), None)
    ]
