"""Other subgroups than Gamma_0, and weights that are not parallel, each against spaces of Gamma_0."""

from math import prod

import pytest
import sympy

import welltempered as wt
from welltempered.arithmetic.pari import pari
from welltempered.family import Family
from welltempered.newforms.spaces import newspace
from welltempered.newforms.tasks import operators_at
from welltempered.properties.twist_pairs import twists_among
from welltempered.properties.twists import invariants
from welltempered.rings.number_fields.ideals import ideal_labelled
from welltempered.rings.number_fields.residues import orbit_representatives
from welltempered.rings.table import ring_of

x, z = sympy.symbols("x z")


def over_q(space, prime):
    """The product of the conjugates of a characteristic polynomial."""
    modulus = sympy.Poly(space.field.modulus[::-1], z).as_expr()
    return sympy.Poly(sympy.resultant(space.charpoly(prime).as_expr(), modulus, z), x).monic().set_domain("ZZ")


@pytest.mark.parametrize(
    ("ring", "level", "prime", "flags"),
    [
        ("Q(i)", "13.1", "2.1", {}),
        ("Q(i)", "20.1", "9.1", {"weight": 3}),
        ("Q(i)", "13.1", "2.1", {"group": "SL"}),
        ("Q(sqrt(-5)) lattice=2.1", "6.1", "w", {}),
        ("Q(sqrt(5))", "29.1", "2", {}),
        ("Q(sqrt(5))", "11.1", "2", {"group": "SL"}),
    ],
)
def test_gamma_1_is_the_sum_over_the_characters(ring, level, prime, flags):
    for degree in (1, 2):
        parts = wt.spaces(2, level, degree, ring=ring, character="all", **flags)
        whole = wt.space(2, level, degree, ring=ring, subgroup="gamma1", **flags)
        assert whole.charpoly(prime) == prod(over_q(part, prime) for part in parts)


@pytest.mark.parametrize(
    ("ring", "level", "prime"), [("Q(i)", "5.1", "2.1"), ("Q(i)", "4.1", "5.1"), ("Q(sqrt(5))", "5.1", "2")]
)
def test_the_principal_subgroup_is_conjugate_to_one_of_the_squared_level(ring, level, prime):
    ideal = ideal_labelled(ring_of(ring).field, level)
    etas = [eta.label for eta in orbit_representatives(ideal**2) if eta.primitive.modulus.divides(ideal)]
    parts = wt.spaces(2, (ideal**2).label, 2, ring=ring, character=etas)
    whole = wt.space(2, level, 2, ring=ring, subgroup="principal")
    assert whole.dimension and whole.charpoly(prime) == prod(over_q(part, prime) for part in parts)


@pytest.mark.parametrize(("level", "flags"), [("65.2", {}), ("26.1", {"character": "26.1.5"})])
def test_in_rank_2_the_iwahori_subgroup_is_gamma_0(level, flags):
    first, second = (wt.space(2, level, 2, ring="Q(i)", subgroup=name, **flags) for name in ("gamma0", "iwahori"))
    assert first.dimension and all(
        first.charpoly(**op) == second.charpoly(**op) for op in ({"prime": "3"}, {"u_primes": "13-13"})
    )


def test_the_two_maximal_parabolic_subgroups_are_dual():
    first, second, both = (
        wt.space(3, "9.1", 4, ring="Q(i)", subgroup=s) for s in ("gamma0", "parabolic(1,2)", "iwahori")
    )
    assert first.dimension and first.charpoly("2.1", 1) == second.charpoly("2.1", 2)
    assert both.charpoly("2.1").rem(first.charpoly("2.1")).is_zero


def test_an_operator_at_the_level_of_an_iwahori_subgroup_commutes_with_the_others():
    space = wt.space(3, "2.1", 0, ring="Q(i)", subgroup="iwahori")
    assert [space.hecke_matrix(u_primes="2.1", k=k)[0] for k in (1, 2)] == [4, 4]


def test_the_search_names_the_systems_of_other_subgroups():
    for subgroup, level in (("gamma1", "13.1"), ("principal", "5.1")):
        found = wt.space(2, level, 2, ring="Q(i)", subgroup=subgroup).eigenspaces("2.1,9.1,17.1")
        assert found and all(each.match.status == "unique" or each.match.cuspidal_candidate for each in found)


def test_a_weight_that_is_not_parallel_holds_both_orders():
    first, second = (wt.space(2, "11.1", 2, ring="Q(sqrt(5))", weight=weight) for weight in ("2/4", "4 / 2"))
    assert first.label == second.label == "GL2-Qsqrt5-11.1.1-w1.1_2.0-H2"
    assert first.hecke_matrix("2", 2) == 16 * sympy.eye(first.dimension)


def test_a_weight_that_is_not_parallel_has_a_form_with_complex_multiplication():
    """Its roots at a split prime lie in Q(zeta5), and have the valuations of the type (3, 0, 2, 1) there."""
    form, gp = wt.form("F2-Qsqrt5-25.1.a-w1.1_2.0-a", primes="2-11"), pari()
    assert [form.eigenvalue(prime) for prime in ("4.1", "9.1")] == [0, 0]
    field = gp("nfinit(polcyclo(5, z))")
    y = gp.nfroots(field, gp(form.result().field_polynomial).subst("y", "x"))[0]
    root = gp.nfroots(field, gp(f"x^2 - ({form.eigenvalue('11.1')}) * x + 11^3").subst("y", y))[0]
    assert sorted(gp.idealval(field, root, prime) for prime in gp.idealprimedec(field, 11)) == [0, 1, 2, 3]
    steinberg = wt.form("F2-Qsqrt5-11.1.a-w1.1_2.0-a", lfunction=True, primes="2-11").result()
    assert (steinberg.bad_factors, steinberg.lfunction_shape.gamma_shifts) == ((("11.1", "1 - 11*X"),), (-1, 0, 0, 1))


def test_forms_that_the_field_exchanges_are_not_called_twists():
    samples = {}
    for level in ("11.1", "11.2"):
        (form,) = newspace(Family(2, level, f"{level}.1", "GL", ring="Q(sqrt(5))", highest_weight=(1, 1, 2, 0))).forms
        samples[form.label] = form.system(operators_at(form.space.family, ["4.1", "5.1", "9.1"]))
    assert twists_among([(each.family, label, invariants(each)) for label, each in samples.items()], samples.get) == []


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ({"weight": "2/3"}, "all odd"),
        ({"weight": "2/4/6"}, "give one weight, or 2"),
        ({"weight": "(2,4)"}, "ambiguous"),
        ({"weight": "2/4", "ring": "Z"}, "for number fields"),
        ({"highest_weight": "2,0/0,0"}, "same sum"),
        ({"weight": "2/4/6", "ring": "w^3-w^2-2*w+1"}, "not Galois conjugate"),
        ({"subgroup": "principal", "level": "2", "u_primes": "2"}, "not defined"),
        ({"subgroup": "gamma1", "level": "11.1", "character": "11.1.2"}, "no nebentype"),
    ],
)
def test_what_does_not_fit_the_field_is_refused(flags, cause):
    with pytest.raises(wt.RequestError, match=cause):
        wt.spaces(2, **{"ring": "Q(sqrt(5))", **flags})
