"""Classical forms from Manin symbols, against the exact matrices of the well-tempered complex."""

import random

import pytest

from welltempered.arithmetic.character_orbits import character_orbits
from welltempered.arithmetic.pari import pari
from welltempered.errors import ComputationError
from welltempered.family import Family, Operator
from welltempered.newforms import spaces
from welltempered.newforms.classical import splitting
from welltempered.newforms.classical.manin import ManinReduction
from welltempered.newforms.methods import heilbronn
from welltempered.newforms.scope import most_forms
from welltempered.newforms.spaces import from_matrices, newspace


def family(character, weight=2):
    return Family(2, character.split(".")[0], character, "GL", highest_weight=(weight - 2, 0) if weight > 2 else ())


def seeded_families(count):
    source, found = random.Random(2), []
    while len(found) < count:
        orbit = source.choice(character_orbits(source.randint(3, 40)))
        if most_forms(each := family(orbit.representative.label, source.randint(2, 4))):
            found.append(each)
    return found


def fields_and_values(space, systems):
    return sorted((str(each.polynomial), [str(each[op]) for op in space.operators]) for each in systems)


@pytest.mark.parametrize(
    "own",
    [family("144.1"), family("225.1"), family("256.1"), family("1.1", 24), family("4.3", 9), *seeded_families(8)],
    ids=lambda each: each.label,
)
def test_symbols_and_matrices_give_the_same_generator_and_eigenvalues(own):
    quick, exact = newspace(own), from_matrices(own)
    assert (quick.operators, quick.old) == (exact.operators, exact.old)
    assert quick.orbits[0].weights == exact.orbits[0].weights
    systems = quick.systems(range(len(quick.orbits)), quick.operators)
    assert fields_and_values(quick, systems) == fields_and_values(exact, exact.orbits)
    quick.confirm()


def test_primes_that_are_cut_into_pieces_count_the_points_of_a_curve(monkeypatch):
    monkeypatch.setattr(heilbronn, "LATTICES", 50)
    curve, primes = pari().ellinit([0, 0, 1, -1, 0]), [2, 3, 47, 53, 1009, 5]
    form = spaces._from_symbols(family("37.1")).forms[0]
    assert list(form.system([Operator(str(l), 1) for l in primes]).texts.values()) == [
        str(curve.ellap(l)) for l in primes
    ]


def test_a_complex_that_disagrees_with_the_symbols_is_an_error(monkeypatch):
    space, matrix = newspace(family("23.1")), ManinReduction.matrix
    monkeypatch.setattr(ManinReduction, "matrix", lambda *given: matrix(*given) // 2)
    with pytest.raises(ComputationError, match="two routes disagree"):
        space.confirm()


def test_more_forms_than_the_dimension_formula_gives_are_an_error(monkeypatch):
    monkeypatch.setattr(splitting, "most_forms", lambda _: 1)
    with pytest.raises(ComputationError, match="more new forms"):
        splitting.ManinSolver(family("23.1")).new_factors()


@pytest.mark.parametrize(
    "own",
    [family("113.1"), family("35.3", 3), family("53.2", 3), family("331.1", 4), family("29.2", 5), family("59.3")],
)
def test_texts_of_many_values_are_those_that_pari_writes_of_each(own):
    operators = [Operator(str(l), k) for l in (2, 3, 11) for k in (1, 2)]
    for form in newspace(own).forms:
        system = form.system(operators)
        assert system.texts == {operator: form.hecke_field.text(system[operator]) for operator in operators}
