"""The search, on systems built from known representations and on computed spaces."""

from dataclasses import replace
from itertools import islice
from math import prod

import pytest

from welltempered import engine
from welltempered.arithmetic.character_orbits import character_orbits
from welltempered.arithmetic.pari import pari
from welltempered.arithmetic.prime_fields import split_places
from welltempered.errors import RequestError
from welltempered.family import Family, Operator, Task
from welltempered.galois.decompose import eigenspaces
from welltempered.galois.search.newforms import newform_space
from welltempered.galois.theories import classical

gp = pari()
x = gp("x")
PRIMES = (2, 3, 5, 7)


def nothing_lower(task):
    raise RequestError("too large")


def newform(level, weight, index=1, which=0):
    """The Frobenius polynomial at l, of a newform with a real character."""
    form = gp.mfinit([level, weight, gp.Mod(index, level)], 0).mfeigenbasis()[which]
    sign = (lambda l: 1) if index == 1 else lambda l: gp.kronecker(l, level)
    return lambda l, twist=0: 1 - form.mfcoef(l) * l**twist * x + sign(l) * l ** (weight - 1 + 2 * twist) * x**2


def symmetric_square(polynomial):
    a, d = -polynomial.polcoef(1), polynomial.polcoef(2)
    return (1 - d * x) * (1 - (a * a - 2 * d) * x + d * d * x**2)


@pytest.fixture(scope="module")
def found(space_with):
    """The eigenspace with these Hecke polynomials, whose coefficients may lie in the field of a polynomial in y."""

    def search(family, polynomial, primes=PRIMES, ks=None, change=None, field="y", lower=nothing_lower):
        matrices, root = {}, gp(field).matcompanion()
        for l in (l for l in primes if family.level_norm % l):
            for k in ks or range(1, family.rank + 1):
                value = (polynomial(l).polcoef(k, "x") * (-1) ** k / l ** (k * (k - 1) // 2)).liftall()
                matrices[l, k] = gp.subst(value + (change or {}).get((l, k), 0), "y", root) * root**0
        (eigenspace,) = eigenspaces(space_with(family, matrices), lower)
        return eigenspace

    return search


def names(eigenspace):
    return [rho.name for rho in eigenspace.match.representations]


def computed(family, degree, primes=PRIMES, ks=None):
    good = [l for l in primes if family.level_norm % l]
    operators = tuple(Operator(str(l), k) for l in good for k in ks or range(1, family.rank + 1))
    (space,) = engine.compute(Task(family, (degree,), operators))
    return space.eigenspaces


def eleven(l):
    return (1 - l**2 * x) * newform(11, 2)(l)


def test_a_match_has_three_forms(found):
    match = found(Family(3, "11", "11.1"), eleven).match
    (rho,) = match.representations
    assert (match.status, match.primes, match.cuspidal_candidate) == ("unique", ("2", "3", "5", "7"), False)
    assert (rho.label, rho.name) == ("rho-e2-e0_f11.2.a.a", "eps^2 + (11.2.a.a)")
    assert rho.latex == r"\varepsilon^{2} \oplus (\text{11.2.a.a})"
    assert [(s.kind, s.dimension, s.character, s.twist, s.form) for s in rho.summands] == [
        ("character", 1, "1.1", 2, None),
        ("newform", 2, "1.1", 0, "11.2.a.a"),
    ]


@pytest.mark.parametrize("key", [(2, 1), (5, 2), (7, 1), (3, 3)])
def test_one_changed_eigenvalue_fails_the_match(found, key):
    eigenspace = found(Family(3, "11", "11.1"), eleven, change={key: 1})
    assert (eigenspace.match.status, names(eigenspace)) == ("unmatched", ["(unmatched, dimension 3)"])
    assert not eigenspace.match.cuspidal_candidate


def test_a_change_that_the_large_prime_cannot_see_fails_too(found):
    p, _ = next(split_places(10))
    assert found(Family(3, "11", "11.1"), eleven, change={(7, 1): p}).match.status == "unmatched"


def test_too_few_primes_are_ambiguous_until_the_separating_one_is_added():
    family = Family(2, "57", "57.1")
    first = computed(family, 1, [2])[0]
    assert (first.match.status, names(first)) == ("ambiguous", ["(57.2.a.a)", "(57.2.a.b)"])
    assert first.match.separating_prime == "5"
    assert {e.match.status for e in computed(family, 1, [2, 5])} == {"unique"}


def test_a_newform_whose_field_the_primes_do_not_reach():
    eigenspace = computed(Family(2, "11", "11.10", highest_weight=(5, 0)), 1, [5], [1])[0]
    assert (eigenspace.field_degree, eigenspace.multiplicity, names(eigenspace)) == (1, 8, ["(11.7.b.b)"])


def test_what_is_left_over_is_unmatched(found):
    eigenspace = found(Family(3, "11", "11.1"), lambda l: (1 - l**2 * x) * (1 + l * x**2))
    assert (eigenspace.match.status, names(eigenspace)) == ("unmatched", ["eps^2 + (unmatched, dimension 2)"])


def test_a_search_that_is_cut_short_says_so(found, monkeypatch):
    monkeypatch.setenv("WELLTEMPERED_NEWFORM_LIMIT", "0")
    eigenspace = found(Family(3, "11", "11.1"), eleven)
    assert (eigenspace.match.status, names(eigenspace)) == ("cut short", ["eps^2 + (unmatched, dimension 2)"])
    assert "11.2.a" in eigenspace.match.note
    monkeypatch.setenv("WELLTEMPERED_NEWFORM_LIMIT", "many")
    with pytest.raises(RequestError, match="whole number"):
        found(Family(3, "11", "11.1"), eleven)


def test_a_twist_of_a_newform_has_its_own_label(found):
    twisted = found(Family(2, "99", "99.1"), lambda l: newform(11, 2)(l).subst("x", gp.kronecker(-3, l) * x))
    assert names(twisted) == ["(99.2.a.d)"]


def test_two_newforms(found):
    family = Family(4, "55", "55.1")
    eigenspace = found(family, lambda l: newform(5, 4)(l) * newform(11, 2)(l, 1))
    assert names(eigenspace) == ["(5.4.a.a) + eps (11.2.a.a)"]
    assert not eigenspace.match.cuspidal_candidate


@pytest.mark.parametrize("ks", [None, [1]])
def test_symmetric_squares(found, ks):
    delta = found(Family(3, highest_weight=(20, 10, 0)), lambda l: symmetric_square(newform(1, 12)(l)), ks=ks)
    assert (names(delta), delta.match.cuspidal_candidate, delta.self_dual) == (["Sym^2(1.12.a.a)"], True, True)

    def twisted(l):
        return symmetric_square(newform(1, 12)(l)).subst("x", gp.kronecker(-3, l) * x)

    family = Family(3, "27", "27.26", highest_weight=(20, 10, 0))
    assert names(found(family, twisted, ks=ks)) == ["chi_3.2 Sym^2(1.12.a.a)"]


def test_a_symmetric_square_over_a_smaller_field_than_its_newform():
    assert [names(e) for e in computed(Family(3, "29", "29.28"), 2, [2, 3])] == [["Sym^2(29.2.b.a)"]]


def test_a_reducible_symmetric_square_is_named_by_its_parts(found):
    family = Family(3, "49", "49.48", highest_weight=(2, 1, 0))
    eigenspace = found(family, lambda l: symmetric_square(newform(7, 3, 6)(l)))
    assert names(eigenspace) == ["eps^2 + (7.5.b.a)"]


@pytest.mark.parametrize("ks", [None, [1]])
def test_the_cusp_form_of_level_53(ks):
    (eigenspace,) = computed(Family(3, "53", "53.1"), 2, [2, 3], ks)
    assert (eigenspace.match.status, eigenspace.match.cuspidal_candidate) == ("unmatched", True)
    assert (eigenspace.field_polynomial, eigenspace.self_dual) == ("y^2 - y + 3", False)


def test_a_cusp_form_of_lower_rank_is_named_by_its_label(found, monkeypatch):
    (cusp,) = computed(Family(3, "53", "53.1"), 2, [2, 3])
    polynomials = {int(h.prime): gp(h.polynomial.replace("X", "x")) for h in cusp.hecke_polynomials}

    def induced(l):
        return (1 - x) * polynomials[l].subst("x", l * x)

    arguments = Family(4, "53", "53.1"), induced, (2, 3)
    eigenspace = found(*arguments, field=cusp.field_polynomial, lower=engine.compute)
    assert (eigenspace.match.status, names(eigenspace)) == ("unique", ["1 + eps (F3-53.a-a)"])
    monkeypatch.setattr(classical, "LOWER_RANK_WORK", 0)
    classical._cusp_forms.cache_clear()
    assert found(*arguments, field=cusp.field_polynomial).match.status == "cut short"


def test_duals_in_one_space():
    first, second = computed(Family(3, "11", "11.1"), 3, [2, 3])
    assert (first.dual, second.dual, first.self_dual) == (second.label, first.label, False)


def test_the_nebentype_is_read_from_the_eigenvalues(found):
    family = Family(3, "7", "7.1", subgroup="gamma1")
    assert names(found(family, lambda l: (1 - l * x) * newform(7, 3, 6)(l))) == ["eps + (7.3.b.a)"]


def test_reductions_over_an_extension_and_at_an_index_divisor():
    for over, degree in ("F7", 2), ("F5", 1):
        named = {names(e)[0]: e for e in computed(Family(2, "23", "23.1", over=over), 1, [2, 3])}
        assert named["(23.2.a.a)"].field_degree == degree
        assert [e.match.torsion for e in named.values()] == [False, False]


def test_a_reducible_reduction_is_named_by_its_parts():
    (eigenspace,) = computed(Family(2, "11", "11.1", over="F5"), 1, [2, 3, 7])
    assert (eigenspace.match.status, names(eigenspace)) == ("unique", ["1 + eps"])
    assert "11.2.a.a" in eigenspace.match.note


def test_a_system_with_no_lift_is_torsion(found):
    family = Family(3, "11", "11.1", over="F13")
    assert found(family, eleven, (2, 3), lower=engine.compute).match.torsion is False
    assert found(family, eleven, (2, 3), change={(2, 1): 1}, lower=engine.compute).match.torsion is True
    assert found(family, eleven, (2, 3)).match.torsion is None


def test_systems_on_the_torsion_of_a_space_over_z(space_with):
    family = Family(2, over="Z", highest_weight=(10, 0))
    matrices = {(l, 1): f"Mat({l + l**10})" for l in (2, 3, 7, 11)}
    space = replace(space_with(family, matrices, characteristic=5), dimension=3)
    (eigenspace,) = eigenspaces(space, nothing_lower, first=2)
    assert (eigenspace.label, eigenspace.torsion_prime) == (f"{space.label}-c", 5)
    assert names(eigenspace) == ["eps + eps^2"]


def test_a_diamond_operator_tells_the_nebentype():
    family, hecke = Family(2, "13", "13.1", subgroup="gamma1"), Operator("53", 1)
    most = []
    for operators in (hecke,), (hecke, Operator("2", 0, "diamond")):
        (space,) = engine.compute(Task(family, (1,), operators))
        assert ["(13.2.e.a)"] in map(names, space.eigenspaces)
        most.append(max(len(names(e)) for e in space.eigenspaces))
    # 53 = 1 mod 13, so T(53,1) cannot tell the 11 Eisenstein series apart, and <2> leaves them in pairs.
    assert most == [11, 2]


@pytest.mark.parametrize(
    "family, degree, expected",
    [
        (Family(3, highest_weight=(9, 0, 0)), 2, {"eps + (1.12.a.a)", "1 + eps + eps^11"}),
        (Family(3, highest_weight=(10, 0, 0)), 3, {"1 + eps (1.12.a.a)"}),
        (Family(2, highest_weight=(5, -5)), 1, {"eps^-5 (1.12.a.a)", "eps^-5 + eps^6"}),
        (Family(3, "11", "11.1", subgroup="iwahori"), 2, {"Sym^2(11.2.a.a)"}),
    ],
)
def test_the_search_follows_the_weight_and_the_subgroup(family, degree, expected):
    found = computed(family, degree, [2, 3])
    assert {name for e in found for name in names(e)} >= expected
    assert {e.match.status for e in found} == {"unique"}


@pytest.mark.parametrize("level", [16, 25, 29])
def test_every_newform_of_a_level_is_found_once(level):
    for orbit in (o for o in character_orbits(level) if not o.representative.is_odd):
        found = computed(Family(2, str(level), orbit.representative.label), 1)
        dimensions = {names(e)[0]: e.dimension for e in found if e.match.cuspidal_candidate}
        assert dimensions == {f"({f.label})": 2 * f.degree for f in newform_space(orbit, 2).newforms}


def test_the_proof_by_identities_rejects_a_change_that_the_large_prime_cannot_see(space_with):
    space = gp.mfinit([167, 2], 0)
    matrices = {(l, 1): space.mfheckemat(l) for l in (2, 3)}
    family = Family(2, "167", "167.1")
    assert names(eigenspaces(space_with(family, matrices), nothing_lower)[-1]) == ["(167.2.a.b)"]
    primes = islice(split_places(166), 12)
    matrices[3, 1] += prod(p for p, _ in primes) * matrices[2, 1] ** 0
    assert eigenspaces(space_with(family, matrices), nothing_lower)[-1].match.status == "unmatched"
