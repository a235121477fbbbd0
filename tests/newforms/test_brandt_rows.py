"""Eigenvalues from one row of a Brandt matrix, against the whole formula and against points on elliptic curves."""

import numpy as np
import pytest

import welltempered as wt
from welltempered.arithmetic.pari import pari
from welltempered.newforms.methods.brandt import ByBrandtMatrices
from welltempered.newforms.methods.complexes import ByComplex
from welltempered.newforms.spaces import newspace
from welltempered.newforms.tasks import operators_at
from welltempered.request.forms import parse_forms
from welltempered.rings.number_fields.ideals import generated_by, ideal_labelled
from welltempered.rings.table import ring_of


@pytest.mark.parametrize(
    ("field", "level", "character"),
    [
        ("Q(sqrt(5))", "80.1", "trivial"),
        ("Q(sqrt(5))", "61.1", "all"),
        ("Q(sqrt(3))", "13.1", "all"),  # narrow class number 2
        ("Q(sqrt(10))", "1-6", "all"),  # class number 2
        ("w^3-w^2-2*w+1", "56.1", "trivial"),  # the algebra ramifies at the level
    ],
)
def test_the_row_is_that_of_the_whole_formula(field, level, character):
    tasks = parse_forms(ring=field, rank=2, level=level, character=character, primes="2-13").tasks()
    spaces = [(task, space) for task in tasks if (space := newspace(task.family)).forms]
    assert spaces
    for task, space in spaces:
        operators = operators_at(task.family, task.primes)
        eigenvectors = next(space._eigenvectors())
        found = ByBrandtMatrices(task.family).all_images(operators, eigenvectors)
        assert np.array_equal(found, ByComplex(task.family).all_images(operators, eigenvectors))


@pytest.mark.parametrize(
    ("name", "curve", "norms"),
    [
        ("Q(sqrt(5))", "[1, w+1, w, w, 0]", "2-600"),
        ("Q(sqrt(5))", "[0, -w, w, 0, 0]", "2-100"),
        ("Q(sqrt(2))", "[1, 0, 1, 4, -6]", "2-60"),
        ("Q(sqrt(10))", "[1, 1, 1, -3, 1]", "2-60"),
        ("Q(sqrt(29))", "[1, 0, 5*w+11, 0, 0]", "2-60"),
    ],
)
def test_a_form_counts_the_points_of_a_curve(name, curve, norms):
    field, gp = ring_of(name).field, pari()
    own = gp.ellinit(gp(curve), field.nf)
    conductor = gp.idealtwoelt(field.nf, gp.ellglobalred(own)[0])
    level = generated_by(field, [field.from_pari(each) for each in conductor])
    rational = [form.result() for form in wt.forms(2, level.label, ring=name, primes=norms) if form.dimension == 1]
    found = [{op.prime: int(value) for op, value in form.eigenvalues if op.k == 1} for form in rational]
    traces = {l: int(gp.ellap(own, ideal_labelled(field, l).factors[0][0].gen)) for l in found[0]}
    assert len(traces) > 10 and found.count(traces) == 1
