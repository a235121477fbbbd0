"""Eigenvalues by Voronoi's descent, against the well-tempered complex and against points on elliptic curves."""

import numpy as np
import pytest

import welltempered as wt
from welltempered.arithmetic.pari import pari
from welltempered.newforms.methods.complexes import ByComplex
from welltempered.newforms.methods.descent import ByDescent
from welltempered.newforms.scope import ground_of
from welltempered.newforms.solving import Solver, separating_operators
from welltempered.newforms.spaces import _cuspidal_systems, newspace
from welltempered.newforms.tasks import form_complexes, operators_at
from welltempered.request.forms import parse_forms
from welltempered.rings.number_fields.ideals import generated_by, ideal_labelled
from welltempered.rings.table import ring_of


@pytest.mark.parametrize(
    ("ring", "level", "primes", "flags"),
    [
        ("Q(i)", "65.2", "2-13", {}),
        ("Q(sqrt(-19))", "20.1", "2-5", {}),
        ("Q(sqrt(-5))", "5.1,9.2", "2-3", {"character": "all"}),
        ("Q(sqrt(-23))", "6.1", "2.1", {}),
        ("Q(sqrt(-2))", "9.2", "2-3", {"weight": 3, "character": "all"}),
        ("Q(sqrt(-5))", "5.1", "2-3", {"weight": 4}),
    ],
)
def test_the_descent_agrees_with_the_complex(ring, level, primes, flags):
    tasks = parse_forms(ring=ring, rank=2, level=level, primes=primes, **flags).tasks()
    spaces = [(task, space) for task in tasks if (space := newspace(task.family)).forms]
    assert spaces
    for task, space in spaces:
        assert not form_complexes(task)
        operators = [operator for operator in operators_at(task.family, task.primes) if operator.k == 1]
        eigenvectors = next(space._eigenvectors())
        found = ByDescent(task.family).all_images(operators, eigenvectors)
        assert np.array_equal(found, ByComplex(task.family).all_images(operators, eigenvectors))


@pytest.mark.parametrize(
    ("name", "curve", "norms"),
    [
        ("Q(i)", "[w+1, w+1, w, 0, 0]", "2-300"),
        ("Q(sqrt(-19))", "[0, -1, 1, 0, 0]", "2-300"),
        ("Q(sqrt(-43))", "[0, 1, 1, 0, 0]", "2-100"),
        ("Q(sqrt(-5))", "[0, 1, 0, -1, 0]", "2-300"),
        ("Q(sqrt(-14))", "[1, 0, 1, -1, 0]", "2-100"),  # class number 4
        ("Q(sqrt(-23))", "[0, w-1, 0, -3*w-2, 0]", "2-300"),
    ],
)
def test_a_form_counts_the_points_of_a_curve(name, curve, norms):
    """At the bad primes too."""
    field, gp = ring_of(name).field, pari()
    own = gp.ellinit(gp(curve), field.nf)
    conductor = gp.idealtwoelt(field.nf, gp.ellglobalred(own)[0])
    level = generated_by(field, [field.from_pari(each) for each in conductor])
    rational = [form.result() for form in wt.forms(2, level.label, ring=name, primes=norms) if form.dimension == 1]
    found = [{op.prime: int(value) for op, value in form.eigenvalues if op.k == 1} for form in rational]
    traces = {l: int(gp.ellap(own, ideal_labelled(field, l).factors[0][0].gen)) for l in found[0]}
    assert len(traces) >= 20 and found.count(traces) == 1


@pytest.mark.parametrize(
    ("ring", "levels"),
    [("Q(i)", "64-65,81-81,130-130"), ("Q(sqrt(-3))", "49-49"), ("Q(sqrt(-23))", "4-6"), ("Q(sqrt(-14))", "4-7")],
)
def test_the_cusps_give_the_systems_that_are_not_cuspidal(ring, levels):
    """With an odd class number the bound is the dimension. Otherwise it also counts other central characters."""
    for task in parse_forms(ring=ring, rank=2, level=levels, primes="none").tasks():
        solver = Solver(task.family)
        systems = _cuspidal_systems(solver, separating_operators(task.family, 1))
        spare = solver.most_cusp_forms() - sum(system.degree * system.multiplicity for system in systems)
        assert spare == 0 if ground_of(task.family).class_number % 2 else spare >= 0


def test_a_form_over_a_field_of_class_number_3_has_an_l_function():
    (lfunction,) = wt.form("F2-Qsqrtm23-6.1.a-a").lfunctions()
    assert lfunction.error < 1e-8 and lfunction.root_number == (1, 0)
    assert lfunction.central_value == pytest.approx((1.0397468548, 0), abs=1e-7)  # PARI's, from the curve
