from fractions import Fraction

import pytest
import sympy
from sympy.abc import X, x, y, z

import welltempered as wt
from welltempered.api.complexes import count_by_dimension
from welltempered.api.symbolic import polynomial
from welltempered.runtime import listening


def test_a_space_gives_matrices_in_one_basis():
    H = wt.space(rank=2, level=37, degree=1)
    T2, T3 = H.hecke_matrix(2), H.hecke_matrix(3)
    assert H.dimension == 5 and T2 * T3 == T3 * T2
    assert H.hecke_matrix(2, k=2) == sympy.eye(5)
    # The two elliptic curves of conductor 37 have (a_2, a_3) = (-2, -3) and (0, 1).
    assert (T2 * T3).eigenvals() == {12: 1, 6: 2, 0: 2}
    assert H.charpoly(2) == sympy.Poly((x - 3) * x**2 * (x + 2) ** 2)


def test_an_eigenspace_over_its_hecke_field():
    cusp = max(wt.space(rank=2, level=23, degree=1).eigenspaces("2,3"), key=lambda each: each.dimension)
    assert (cusp.dimension, cusp.field_degree, cusp.multiplicity) == (4, 2, 2)
    a = cusp.eigenvalue(2)
    assert sympy.rem(a**2 + a - 1, cusp.field_polynomial.as_expr(), y) == 0
    assert cusp.hecke_polynomial(2).as_expr().equals(1 - a * X + 2 * X**2)
    assert [summand.form for summand in cusp.representation.summands] == ["23.2.a.a"]
    with pytest.raises(wt.RequestError, match=r"T\(5,1\) was not used"):
        cusp.eigenvalue(5)


def test_values_of_a_character_are_in_z():
    H = wt.space(rank=2, level=13, degree=1, character="13.4")
    assert H.hecke_matrix(2, k=2) == z * sympy.eye(H.dimension) and H.field.name == "Q(zeta_6)"


def test_polynomials_over_a_finite_field_know_it():
    H = wt.space(rank=2, level=11, degree=1, over="F5")
    assert H.charpoly(2) == sympy.Poly((x - 3) ** 3, modulus=5)


def test_long_polynomials_become_sympy():
    text = " + ".join(f"{power}*x^{power}" for power in range(1, 1500))
    assert polynomial(text, x).all_coeffs() == list(range(1499, -1, -1))


def test_a_frame_has_a_row_for_each_eigenspace_and_each_zero_space():
    table = wt.frame(rank=2, level="1,11", degree=1, primes="2-11")
    assert sorted(zip(table.level, table.dimension, strict=True)) == [(1, 0), (11, 1), (11, 2)]
    assert sorted(table["T(2,1)"].dropna()) == [-2, 3] and table["T(11,1)"].isna().all()
    assert list(wt.space(2, 11, 1).frame("2-11").eigenspace) == list(table.eigenspace.dropna())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wt.space(2, 11), "name 2 spaces"),
        (lambda: wt.space(2, 11, 1).hecke_matrix(), "no operator"),
        (lambda: wt.space(2, 11, 1).hecke_matrix("2-5"), "name 3 operators"),
        (lambda: wt.space(2, 11, 1).hecke_matrix(11), "divides the level"),
        (lambda: wt.space(3, 11, 3).hecke_matrix(2**61 - 1), "too large"),
        (lambda: wt.well_tempered_complex(2, 2).fibre("1/0"), "cannot be read"),
    ],
)
def test_a_wrong_call_names_its_cause(call, message):
    with pytest.raises(wt.RequestError, match=message):
        call()


def euler_characteristic(cells):
    return sum(Fraction((-1) ** each.dimension, each.cell.stabiliser_order) for each in cells)


@pytest.mark.parametrize(("rank", "prime", "expected"), [(2, 2, "-3/24"), (2, 7, "-8/24"), (3, 2, 0)])
def test_every_fibre_and_the_refined_complex_satisfy_the_mass_formula(rank, prime, expected):
    W = wt.well_tempered_complex(rank, prime)
    assert euler_characteristic(W.refined_cells()) == Fraction(expected)
    counts = sympy.zeros(1, len(W.orbits))
    for each in W.result.temperaments:
        above = Fraction(each.u) + Fraction(1, 10**9)
        assert W.fibre_orbits(each.u) == each.fibre and euler_characteristic(W.fibre(each.u)) == Fraction(expected)
        counts += sympy.Matrix([[*each.fibre, 0]])
        if each.fibre_above:
            assert W.fibre_orbits(above) == each.fibre_above
            counts += sympy.Matrix([[0, *each.fibre_above]])
    assert count_by_dimension(W.refined_cells()) == tuple(counts) and len(W.frame()) == sum(W.orbits)


def test_the_degrees_of_a_family_share_their_eliminations():
    stages = []
    with listening(lambda stage, done, total: stages.append(stage)):
        dimensions = [space.dimension for space in wt.spaces(rank=3, level=53, over="F31991")]
    assert dimensions == [1, 0, 2, 10]
    assert sorted(stage for stage in stages if stage.startswith("cycles")) == [
        f"cycles in degree {d}" for d in range(4)
    ]
