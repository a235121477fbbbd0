"""Subspaces, eigenvectors, cochains, symbols and degeneracy maps, each against a relation that defines it."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import sympy
from cypari import pari

import welltempered as wt
from welltempered.arithmetic.pari import pari as own_pari
from welltempered.family import Family, Operator
from welltempered.rings.table import ring_of
from welltempered.systems.hecke_fields import HeckeField
from welltempered.systems.subspaces import Spectral
from welltempered.systems.systems import HeckeSystem

y, z = sympy.symbols("y z")


def is_zero(matrix, space, polynomial=None):
    moduli = [*([polynomial.as_expr()] if polynomial else []), sympy.Poly(space.field.modulus[::-1], z).as_expr()]
    rests = (sympy.reduced(sympy.expand(entry), moduli, y, z)[1] for entry in sympy.Matrix(matrix))
    p = space.family.characteristic
    return all(c % p == 0 if p else c == 0 for rest in rests for c in sympy.Poly(rest, y, z).coeffs())


def test_the_parts_have_the_polynomials_of_paris_spaces():
    space = wt.space(rank=2, level=66, degree=1)
    cusp, new, old = space.cuspidal_subspace(), space.new_subspace(), space.old_subspace()
    for part, code in [(cusp, 1), (new, 0), (old, 2)]:
        expected = pari(f"Vec(charpoly(mfheckemat(mfinit([66, 2], {code}), 5))^2)")
        assert part.charpoly(5).all_coeffs() == list(map(int, expected))
        assert part.basis * space.hecke_matrix(u_primes=2) == part.hecke_matrix(u_primes=2) * part.basis
    rest = space.eisenstein_subspace()
    assert (old + new == cusp, (cusp & rest).dimension, (cusp + rest).dimension) == (True, 0, space.dimension)
    assert sorted(each.forms for each in new.eigenspaces(5)) == [("66.2.a.a",), ("66.2.a.b",), ("66.2.a.c",)]
    vector = 3 * new.basis[1, :]
    assert vector in cusp and vector not in old and new.coordinates(vector) * new.basis == vector
    with pytest.raises(wt.RequestError, match="does not keep"):
        space.subspace([vector + old.basis[0, :]]).hecke_matrix(7)


def test_a_part_may_be_zero_or_everything():
    space = wt.space(rank=2, level=4, degree=1)
    none = space.cuspidal_subspace()
    assert (none.basis.shape, none.hecke_matrix(3).shape, none.charpoly(3).as_expr()) == ((0, 2), (0, 0), 1)
    down = space.degeneracy_map(1)
    assert (down.matrix.shape, down.kernel().dimension, down([1, 2]).shape) == ((2, 0), 2, (1, 0))
    assert down.codomain.degeneracy_map(space).image().dimension == 0
    assert space.eisenstein_subspace().basis == sympy.eye(2) and [0, 0] in none and [0, 1] not in none


@pytest.mark.parametrize(
    "flags",
    [
        {"rank": 2, "level": 23, "degree": 1, "primes": 2},
        {"rank": 2, "level": 13, "degree": 1, "character": "13.4", "weight": 4, "primes": "2,3"},
        {"rank": 2, "level": 23, "degree": 1, "over": "F5", "primes": "2,3"},
        {"rank": 2, "level": 44, "degree": 1, "primes": 3, "u_primes": 2},
    ],
)
def test_eigenvectors_are_exact(flags):
    space = wt.space(**flags)
    for each in space.eigenspaces():
        rows, columns, basis = each.eigenvectors(), each.dual_eigenvectors(), each.basis
        assert basis.rows == each.dimension and (rows.rows == each.multiplicity) == each.semisimple
        assert rows.rows and columns.cols
        prime = each.result.eigenvalues[0][0].prime
        matrix, value = space.hecke_matrix(prime), each.eigenvalue(prime)
        assert is_zero(rows * matrix - value * rows, space, each.field_polynomial)
        assert is_zero(matrix * columns - value * columns, space, each.field_polynomial)
        assert is_zero(basis * matrix - each.hecke_matrix(prime) * basis, space)


def rho(space, matrix):
    return sympy.Matrix(ring_of("Z").module(space.family).exact(np.array([matrix]))[0])


@pytest.mark.parametrize(
    "flags",
    [
        {"rank": 3, "level": 7, "degree": 2, "character": "7.6"},
        {"rank": 3, "level": 3, "degree": 2, "sym": 1},
        {"rank": 2, "level": 7, "degree": 1, "character": "7.3", "weight": 3},
    ],
)
def test_a_class_is_an_equivariant_cocycle(flags):
    space = wt.space(**flags)
    f, rank = space.cochain(list(range(1, space.dimension + 1))), flags["rank"]
    g = np.array([[2, 1, 0], [1, 1, 0], [3, 0, 1]])[:rank, :rank]
    support = f.frame()
    assert len(support)

    def value(*arguments):
        return sympy.Matrix([f(*arguments)])

    above = wt.space(**flags | {"degree": space.degree + 1}) if rank == 3 else None
    for cell, point in list(zip(support.cell, support.point, strict=True))[:4]:
        assert is_zero(value(cell, np.array(point) @ g, g) - value(cell, point) * rho(space, g), space)
    for point in [(1, 0, 0), (1, 2, 3), (0, 1, 1), (2, 1, 0), (1, 1, 3), (1, 3, 1)] if above else ():
        for cell in above.cochain([0] * above.dimension).cells:
            first, *others = (sign * value(face, point, matrix) for sign, face, matrix in cell.boundary)
            assert is_zero(sum(others, first), space)


@pytest.mark.parametrize(("label", "curve"), [("11.2.a.a", [0, -1, 1, -10, -20]), ("37.2.a.a", [0, 0, 1, -1, 0])])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_curves_symbol_is_paris_up_to_a_factor(label, curve, sign):
    cusps = [Fraction(a, b) for a, b in [(0, 1), (1, 3), (2, 5), (3, 7), (-17, 37), (10**30 + 1, 3**60)]]
    symbol = wt.form(label).modular_symbol(sign)
    own = [symbol(cusp) for cusp in cusps]
    listed = ", ".join(map(str, cusps))
    code = f"my([M, x] = msfromell(ellinit({curve}), {sign})); [mseval(M, x, [r, oo]) | r <- [{listed}]]"
    assert any(own) and sympy.Matrix([own, [sympy.Rational(str(a)) for a in pari(code)]]).rank() == 1


def test_an_orbit_is_told_from_one_with_conjugate_eigenvalues():
    root = own_pari()("[0, 2; 1, 0]")
    beside = own_pari()("(A, B) -> matconcat(matdiagonal([A, B]))")
    matrices = {Operator(prime, 1): beside(root, sign * root) for prime, sign in [("2", 1), ("3", -1)]}
    system = HeckeSystem.from_texts(Family(2), HeckeField.from_text(1, "y^2 - 2"), dict.fromkeys(matrices, "y"))
    assert str(Spectral(system, matrices).subspace(2).columns) == "[1, 0; 0, 1; 0, 0; 0, 0]"


def test_the_periods_of_delta():
    symbol = wt.form("1.12.a.a").modular_symbol()
    periods = [symbol(0, "oo", value=np.eye(11, dtype=int)[j]) for j in (0, 2, 4)]
    assert [periods[0] / periods[1], periods[2] / periods[1]] == [sympy.Rational(-1620, 691), sympy.Rational(-9, 14)]


def sublattices(rank, l):
    """The upper triangular matrices of determinant l that take the cosets of T(l,1) to symbols."""
    for place in range(rank):
        for entries in product(range(l), repeat=place):
            basis = np.eye(rank, dtype=int)
            basis[: place + 1, place] = *entries, l
            yield basis.T[::-1, ::-1]


@pytest.mark.parametrize(
    ("label", "vectors", "value"),
    [
        ("F3-53.a-a", [[1, 0, 7], [3, 11, 2], [-5, 4, 9]], None),
        ("13.2.e.a", [[5, 2], [1, 7]], None),
        ("23.2.a.a", [[5, 2], [1, 7]], None),
        ("7.3.b.a", [[5, 2], [1, 7]], [1, 2]),
    ],
)
def test_a_form_on_symbols_has_its_eigenvalue(label, vectors, value):
    form = wt.form(label)
    symbol, vectors = form.modular_symbol(), np.array(vectors)
    space = symbol.space

    def moved(matrix):
        return symbol(*(vectors @ matrix), value=value and sympy.Matrix([value]) * rho(space, matrix))

    rank, level, own = form.family.rank, form.family.level_norm, symbol(*vectors, value=value)
    eta = {1: 1, 2: form.eigenvalue(2, rank) / 2 ** sum(form.family.highest_weight)}
    total = sum(eta[basis[-1, -1]] * moved(basis) for basis in sublattices(rank, 2))
    gamma = np.eye(rank, dtype=int)
    gamma[-2:, -2:] = [[(level + 1) // 2, 1], [level, 2]]
    assert own != 0
    assert is_zero([total - form.eigenvalue(2) * own, eta[2] * moved(gamma) - own], space, form.field_polynomial)


@pytest.mark.parametrize(
    ("flags", "level", "divisors", "prime"),
    [
        ({"rank": 2, "level": 11, "degree": 1}, 44, [1, 2, 4], 3),
        ({"rank": 2, "level": 13, "degree": 1, "character": "13.4"}, 26, [1, 2], 3),
        ({"rank": 2, "level": 1, "degree": 1, "weight": 12}, 4, [1, 2, 4], 3),
        ({"rank": 3, "level": 53, "degree": 3}, 106, [1, 2, (1, 2)], 3),
        ({"rank": 3, "level": 7, "degree": 2, "character": "7.6"}, 14, [1, 2, (1, 2)], 3),
    ],
)
def test_degeneracy_maps_give_the_old_part_and_kill_the_new(flags, level, divisors, prime):
    low = wt.space(**flags)
    high = low.at_level(level)
    ups, downs = [low.degeneracy_map(high, d) for d in divisors], [high.degeneracy_map(low, d) for d in divisors]
    for each in ups + downs:
        before, after, matrix = each.domain.hecke_matrix(prime), each.codomain.hecke_matrix(prime), each.matrix
        assert not matrix.is_zero_matrix and is_zero(before * matrix - matrix * after, low)
    images = [each.image(low.cuspidal_subspace()) for each in ups]
    assert sum(images[1:], images[0]) == high.old_subspace()
    assert all(high.new_subspace() <= each.kernel() for each in downs)
    traced = ups[0].matrix * downs[0].matrix
    assert traced[0, 0].is_Integer and is_zero(traced - traced[0, 0] * sympy.eye(low.dimension), low)


def test_the_maps_move_symbols_as_the_matrices_do():
    high = wt.space(rank=2, level=33, degree=1)
    low = high.at_level(11)
    for d, cusp in product((1, 3), (Fraction(2, 7), Fraction(5, 33), 0)):
        assert high.degeneracy_map(low, d)(high.modular_symbol(cusp, "1/4")) == low.modular_symbol(d * cusp, f"{d}/4")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda H: H.degeneracy_map(13), "one must divide"),
        (lambda H: H.degeneracy_map(22, 3), "must divide 2"),
        (lambda H: H.degeneracy_map(10**40), "level|limit|large"),
        (lambda H: H.modular_symbol(0.5), "no cusp"),
        (lambda H: H.modular_symbol([0, 0], [1, 0]), "zero vector"),
        (lambda H: H.cochain([1, 2]), "3 numbers"),
        (lambda H: H.cochain([1, 2, 0.5]), "no entry"),
        (lambda H: H.cochain([1, 2, "y"]), "no entry"),
        (lambda H: H.cochain([1, 2, 3])(0, [11, 22]), "not primitive"),
        (lambda H: H.cochain([1, 2, 3])(0, [1, 2], [[1, 0], [0, 2]]), "determinant"),
        (lambda H: wt.space(2, 11, 1, over="Z").cuspidal_subspace(), "needs a field"),
        (lambda H: wt.space(2, 11, 1, over="F7").new_subspace(), "characteristic 0"),
        (lambda H: wt.space(2, 11, 0).modular_symbol(0), "degree 1"),
        (lambda H: wt.space(2, 13, 1, character="13.4").at_level(2), "conductor"),
    ],
)
def test_a_wrong_request_names_its_cause(call, cause):
    with pytest.raises(wt.RequestError, match=cause):
        call(wt.space(rank=2, level=11, degree=1))
