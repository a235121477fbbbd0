"""A system's numbers survive their text, and its dual and twists are what their definitions say."""

import pytest

from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.family import Family, Operator
from welltempered.newforms import spaces
from welltempered.newforms.spaces import newspace
from welltempered.newforms.tasks import operators_at
from welltempered.systems.hecke_fields import HeckeField
from welltempered.systems.systems import HeckeSystem

FAMILIES = [
    Family(3, "53", "53.1", "GL"),
    Family(2, "13", "13.4", "GL"),
    Family(2, "37", "37.7", "GL"),
    Family(2, "1", "1.1", "GL", highest_weight=(38, 0)),
    Family(2, "41", "41.2", "GL"),
    Family(2, "557", "557.1", "GL"),
]


def largest_form(family, primes=("2", "3", "5", "7")):
    return newspace(family).forms[-1].system(operators_at(family, primes))


def as_stored(system):
    field = HeckeField.from_text(system.field.order, system.hecke_field.polynomial_text)
    return HeckeSystem.from_texts(system.family, field, dict(system.texts))


@pytest.fixture(params=FAMILIES, ids=lambda family: family.label)
def system(request):
    return largest_form(request.param)


def test_a_number_is_read_back_from_its_text(system):
    field, stored = system.hecke_field, as_stored(system)
    for operator, text in system.texts.items():
        assert field.number(text) == system[operator]
        assert stored.hecke_field.text(stored[operator]) == text


def test_embeddings_have_one_order_for_numbers_and_texts(system):
    field, operator = system.hecke_field, Operator("3", 1)
    pairs = zip(field.embeddings(), as_stored(system).hecke_field.embeddings(), strict=True)
    for number, (own, stored) in enumerate(pairs, 1):
        (value,) = field.embedded([system[operator]], own)
        assert own.number == stored.number == number
        assert complex(value) == pytest.approx(complex(stored.of_text(system.texts[operator])), rel=1e-12)
    assert sorted(each.number for each in field.as_listed()) == list(range(1, field.absolute_degree + 1))


def test_the_dual_is_the_complex_conjugate(system):
    field, dual = system.hecke_field, system.dual()
    (embedding,) = field.embeddings(1)
    for operator in system.operators:
        a, b = field.embedded([system[operator], dual[operator]], embedding)
        assert complex(a).conjugate() == pytest.approx(complex(b), rel=1e-12)
    assert dual.dual().texts == system.texts


@pytest.mark.parametrize(("level", "modulus", "index", "twisted"), [(11, 3, 2, "99.1"), (11, 5, 2, "275.199")])
def test_a_twist_is_a_form_of_the_higher_level(level, modulus, index, twisted):
    chi, primes = DirichletCharacter(modulus, index), ("2", "7", "13", "17", "19")
    twist = largest_form(Family(2, str(level), f"{level}.1", "GL"), primes)
    twist = twist.twist(chi.order, lambda prime: chi.exponent(int(prime)))
    family = Family(2, twisted.partition(".")[0], twisted, "GL")
    assert sum(form.system(twist.operators).agrees(twist) for form in newspace(family).forms) == 1


def test_a_field_that_splits_over_the_roots_of_unity_keeps_its_values():
    system = largest_form(Family(2, "23", "23.1", "GL"))  # over Q(sqrt(5))
    larger = system.over(5)
    assert (larger.degree, larger.absolute_degree) == (1, 4)
    assert system.agrees(larger) and not system.tate_twist(1).agrees(larger)


def test_level_raising_is_a_congruence():
    lower, higher = (largest_form(Family(3, n, f"{n}.1", "GL"), ("3", "5", "7")) for n in ("53", "106"))
    assert [p for p in (5, 7, 11, 13) if lower.congruent(higher, p)] == [5]


def test_a_level_with_old_forms_is_solved_once(monkeypatch):
    solved, solver = [], spaces.Solver
    monkeypatch.setattr(spaces, "Solver", lambda family: solved.append(family.level) or solver(family))
    newspace.cache_clear()
    largest_form(Family(3, "106", "106.1", "GL"), ("11",))
    assert "53" in solved and len(solved) == len(set(solved))
