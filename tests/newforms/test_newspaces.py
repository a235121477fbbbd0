from itertools import count, islice, takewhile

import pytest

from welltempered.arithmetic.character_orbits import character_orbits
from welltempered.arithmetic.numbers import prime_powers, primes
from welltempered.arithmetic.pari import pari
from welltempered.errors import ComputationError
from welltempered.family import Family, Operator
from welltempered.galois.search.newforms import NewformSpace
from welltempered.newforms import ambient, solving, spaces
from welltempered.newforms.methods.symbols import BySymbols
from welltempered.newforms.methods.table import has_cheap_primes
from welltempered.newforms.spaces import newspace
from welltempered.systems.residues import containing


def family(rank, character, *weight, ring="Z"):
    return Family(rank, character.rpartition(".")[0], character, "GL", ring=ring, highest_weight=weight)


def values(form, operators):
    orbit = form.system(operators)
    return [orbit.as_constant(g) for g in orbit.numerators]


@pytest.mark.parametrize(
    ("level", "weight"),
    [(1, 24), (1, 36), (12, 5), (13, 2), (16, 3), (21, 4), (26, 2), (45, 2), (63, 2), (144, 2), (225, 2)],
)
def test_rank_2_has_the_forms_of_the_trace_formula(level, weight):
    """Labels, dimensions and coefficients, at good and bad primes, for every character."""
    ls, seen = tuple(islice(primes(), 9)), 0
    operators = [Operator(str(l), 1, "T" if level % l else "U") for l in ls]
    for orbit in character_orbits(level)[:8]:
        ours = newspace(family(2, orbit.representative.label, *((weight - 2, 0) if weight > 2 else ())))
        theirs = NewformSpace(orbit, weight)
        assert [(f.label, f.degree) for f in ours.forms] == [(f.label, f.degree) for f in theirs.newforms]
        for place, form in enumerate(theirs.newforms):
            assert place in containing(form.coefficients(ls), 1, [f.system(operators) for f in ours.forms])
            assert form.coefficients(ls).traces == ours.forms[place].system(operators).traces
            seen += 1
        cuspidal = sum(f.degree for f in ours.forms) + sum(old.dimension * old.multiplicity for old in ours.old)
        assert cuspidal == pari().mfdim([level, weight, pari().Mod(orbit.indices[0], level)], 1)
    assert seen


def test_the_form_of_level_53():
    """a(2,1) = -2 + sqrt(-11) and a(3,1) = -1 - sqrt(-11), from Ash, Grayson and Green."""
    (form,) = newspace(family(3, "53.1")).forms
    orbit = form.system([Operator("2", 1), Operator("3", 1), Operator("17", 1), Operator("17", 2)])
    a2, a3, *a17 = (pari().Mod(g, orbit.polynomial) / orbit.denominator for g in orbit.numerators)
    assert (form.label, (a2 + 2) ** 2, a2 + a3, a17) == ("F3-53.a-a", -11, -3, [22, 22])


def test_tempered_eisenstein_classes_are_no_cusp_forms():
    """eps + 7.3.b.a satisfies Ramanujan's bound."""
    assert newspace(family(3, "7.6")).forms == ()


@pytest.mark.parametrize(
    ("character", "weight", "label"), [("29.28", (), "29.2.b.a"), ("1.1", (20, 10, 0), "1.12.a.a")]
)
def test_a_symmetric_square_has_the_eigenvalues_of_its_newform(character, weight, label):
    (form,) = newspace(family(3, character, *weight)).forms
    level, k = form.space.family.level_norm, int(label.split(".")[1])
    classical = pari()(f"mfeigenbasis(mfinit([{level}, {k}, Mod({character.split('.')[1]}, {level})], 0))[1]")
    for l in (2, 3, 7, 11, 13):
        psi = pari().kronecker(l, level)
        expected = classical.mfcoef(l) ** 2 - psi * l ** (k - 1)
        first, second = values(form, [Operator(str(l), 1), Operator(str(l), 2)])
        assert (first, second * psi) == (expected, expected * l ** (k - 2))


def test_old_forms_have_reeders_multiplicities():
    space = newspace(family(3, "212.1"))
    assert [(old.form, old.level, old.multiplicity) for old in space.old] == [
        ("F3-53.a-a", "53", 6),
        ("F3-106.a-a", "106", 3),
    ]


@pytest.mark.parametrize(
    ("ring", "level"),
    [
        ("Q(sqrt(-1))", "121.1"),
        ("Q(sqrt(-3))", "121.1"),
        ("Q(sqrt(-11))", "11.1"),
        ("Q(sqrt(-2))", "121.2"),
        ("Q(sqrt(-7))", "121.2"),
        ("Q(sqrt(-19))", "121.2"),
        ("Q(sqrt(2))", "121.1"),
    ],
)
def test_the_base_change_of_an_elliptic_curve_is_a_form(ring, level):
    space, points = newspace(family(2, f"{level}.1", ring=ring)), pari().ellinit([0, -1, 1, -10, -20])
    labels = list(islice(space.ground.good_primes(level), 25 if has_cheap_primes(space.family) else 3))
    expected = []
    for norm in (Operator(label, 1).norm for label in labels):
        ((p, _),) = prime_powers(norm)
        expected.append(points.ellap(p) if p == norm else points.ellap(p) ** 2 - 2 * p)
    assert expected in [values(form, [Operator(label, 1) for label in labels]) for form in space.forms]


def test_an_old_form_with_a_character_over_a_number_field():
    """The base change of 13.2.e.a, whose character has order 6, returns twice at (1 + i) 13."""
    ground = newspace(family(2, "1.1.1", ring="Q(sqrt(-1))")).ground
    characters = takewhile(bool, (ground.orbit_representative("338.2", n) for n in count()))
    families = (family(2, eta, ring="Q(sqrt(-1))") for eta in characters)
    old = [each for f in families if ground.ring.base_field(f).order == 6 for each in newspace(f).old]
    assert ("169.2", 1, 2) in [(each.level, each.dimension, each.multiplicity) for each in old]


def test_routes_that_disagree_are_an_error(monkeypatch):
    by_symbols = BySymbols.images
    monkeypatch.setattr(BySymbols, "images", lambda *given: [row + 1 for row in by_symbols(*given)])
    (form,) = spaces.newspace.__wrapped__(family(3, "61.1")).forms
    with pytest.raises(ComputationError, match="two routes disagree"):
        form.system([Operator("101", 1)])


@pytest.mark.parametrize("eta", ["80.9", "112.55", "48.25", "63.4", "52.25"])
def test_leaving_out_the_boundary_loses_no_form(eta, monkeypatch):
    family = Family(3, eta.split(".")[0], eta, "GL")
    found = [orbit.degree for orbit in newspace.__wrapped__(family).orbits]
    monkeypatch.setattr(ambient, "cuspidal_part", lambda cochains, level: cochains)
    solving.cochains_of.cache_clear()
    assert [orbit.degree for orbit in newspace.__wrapped__(family).orbits] == found


@pytest.mark.parametrize("character", ["11.1", "106.1", "122.1", "162.1", "225.1", "82.9", "104.9", "104.1"])
def test_one_elimination_bounds_the_cusp_forms_of_rank_3(character):
    """Where the old forms reach the bound no operator is computed, so the operators must find just those."""
    own = family(3, character)
    solver, space = solving.Solver(own), newspace(own)
    systems = spaces._cuspidal_systems(solver, solving.separating_operators(own, 1))
    cuspidal = sum(system.degree * system.multiplicity for system in systems)
    assert cuspidal == sum(form.degree for form in space.forms) + sum(o.dimension * o.multiplicity for o in space.old)
    assert solver.most_cusp_forms() >= cuspidal
