import pytest

from welltempered.cohomology.solutions import ExactSolver
from welltempered.family import Family, Operator
from welltempered.newforms.saving import restored, saved
from welltempered.newforms.spaces import newspace


@pytest.mark.parametrize(
    ("family", "first", "later"),
    [
        (Family(3, "61", "61.1", "GL"), "7", "101"),
        (Family(2, "35", "35.3", "GL", highest_weight=(2, 0)), "11", "13"),
        (Family(2, "31.1", "31.1.1", "GL", ring="Q(sqrt(5))"), "5.1", "9.1"),
    ],
)
def test_a_saved_newspace_takes_more_primes_without_solving(family, first, later, monkeypatch):
    newspace.cache_clear()  # one that is revived from its summary has no eigenvectors to save
    space, everything = newspace(family), range(len(newspace(family).orbits))
    space.systems(everything, [Operator(first, 1)])
    data = saved(space)
    expected = [(form.label, form.system([Operator(later, 1)]).numerators) for form in space.forms]
    monkeypatch.setattr(ExactSolver, "solve", None)
    again = restored(family, data)
    assert [(form.label, form.system([Operator(later, 1)]).numerators) for form in again.forms] == expected != []


def test_damaged_bytes_are_no_newspace():
    family = Family(3, "53", "53.1", "GL")
    data = saved(newspace(family))
    assert restored(family, data).forms[0].label == "F3-53.a-a"
    assert [restored(family, each) for each in (b"", data[:-30], data[:90] + b"xx" + data[92:])] == [None] * 3


def test_huge_eigenvectors_are_left_out_and_solved_for_again(monkeypatch):
    newspace.cache_clear()
    family = Family(3, "53", "53.1", "GL")
    expected = newspace(family).forms[0].system([Operator("7", 1)]).numerators
    newspace.cache_clear()
    (space := newspace(family)).systems([0], [Operator("5", 1)])
    moduli = len(space.eigenvalues.vectors)
    monkeypatch.setattr("welltempered.newforms.saving.MOST_ENTRIES", 0)
    again = restored(family, saved(space))
    assert len(space.eigenvalues.vectors) == moduli and not again.eigenvalues.vectors
    assert again.forms[0].system([Operator("7", 1)]).numerators == expected
