from dataclasses import replace

import pytest

from welltempered.arithmetic.pari import pari
from welltempered.errors import ComputationError
from welltempered.family import Operator
from welltempered.newforms.saving import restored, saved
from welltempered.newforms.spaces import newspace
from welltempered.properties.describe import describe_forms


@pytest.mark.parametrize(("level", "curve", "rank"), [(11, [0, -1, 1, -10, -20], 0), (389, [0, 1, 1, -2, 0], 2)])
def test_an_elliptic_curve_has_the_l_function_that_pari_gives_it(forms_of, level, curve, rank):
    (form,) = forms_of(2, f"{level}.1", bound=160, lfunction=True, only=0)
    (ours,), theirs = form.lfunctions, pari().ellinit(curve).lfuncreate()
    positive = [float(t) for t in pari()("L -> lfunzeros(L, 10)")(theirs) if t > 0]
    assert ours.zeros == pytest.approx(sorted([-t for t in positive] + [0] * rank + positive), abs=1e-10)
    assert (ours.root_number, form.lfunction_shape.conductor) == ((1, 0), level)
    assert ours.central_value == pytest.approx((float(theirs.lfun(1)), 0), abs=1e-10)
    assert abs(ours.hardy[100]) == pytest.approx(abs(ours.central_value[0]), abs=1e-4)


@pytest.mark.parametrize(
    ("arguments", "ring", "bounds"),
    [
        ((3, "79.1"), "Z", (60, 100, 200)),
        ((2, "1.1", 24, 0), "Z", (7, 11, 50)),
        ((2, "13.4"), "Z", (17, 23, 60)),
        ((3, "29.28"), "Z", (43, 61, 150)),
        ((2, "121.1.1"), "Q(sqrt(-1))", (500, 700, 1300)),
    ],
)
def test_every_digit_that_is_shown_stays_with_more_primes(forms_of, arguments, ring, bounds):
    *rough, best = (forms_of(*arguments, ring=ring, bound=bound, lfunction=True)[0] for bound in bounds)
    assert rough[0].lfunction_shape.digits < best.lfunction_shape.digits == 13
    assert all(each.error < 1e-18 for each in best.lfunctions)
    for form in rough:
        for ours, right in zip(form.lfunctions, best.lfunctions, strict=True):
            numbers = [(*each.root_number, *each.central_value, *each.zeros) for each in (ours, right)]
            assert numbers[0] == pytest.approx(numbers[1], abs=10.0**-form.lfunction_shape.digits)


def test_too_few_primes_say_how_many_are_needed(forms_of):
    (form,) = forms_of(3, "53.1", bound=13, lfunction=True)
    shape = form.lfunction_shape
    assert (form.lfunctions, shape.digits, shape.terms, shape.gamma_shifts) == ((), 0, 16, (0, 0, 1))
    assert forms_of(3, "53.1", bound=shape.terms_needed, lfunction=True)[0].lfunction_shape.digits >= 8


@pytest.mark.parametrize("operator", [Operator("2", 1), Operator("7", 2), Operator("53", 1, "U")])
def test_a_wrong_eigenvalue_breaks_the_functional_equation(task_of, operator):
    task = task_of(3, "53.1", bound=250)
    describe_forms(newspace(task.family), task)
    space = restored(task.family, saved(newspace(task.family)))
    space.values[0][operator] += space.orbits[0].denominator * 10
    with pytest.raises(ComputationError, match="functional equation"):
        describe_forms(space, replace(task, lfunction=True))


@pytest.mark.parametrize(("arguments", "bound"), [((2, "14.1"), 30), ((2, "1.1", 10, 0), 10), ((2, "43.1"), 52)])
def test_a_root_number_that_pari_rounds_does_not_hide_the_unknown_primes(forms_of, arguments, bound):
    rough, best = (forms_of(*arguments, bound=each, lfunction=True)[0].lfunctions[0] for each in (bound, 100))
    assert rough.error > 1e-21 > best.error
    assert rough.zeros == pytest.approx(best.zeros, abs=1e-8)


def test_a_wrong_eigenvalue_is_found_under_a_rounded_root_number(task_of):
    task = task_of(2, "14.1", bound=60)
    describe_forms(newspace(task.family), task)
    space = restored(task.family, saved(newspace(task.family)))
    space.values[0][Operator("29", 1)] += space.orbits[0].denominator * 8
    with pytest.raises(ComputationError, match="functional equation"):
        describe_forms(space, replace(task, lfunction=True))
