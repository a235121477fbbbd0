"""Eigenspaces, against kernels that PARI computes over the Hecke field."""

import random
from dataclasses import replace

import pytest

import welltempered as wt
from welltempered.arithmetic.base_fields import polynomial_text
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.pari import pari
from welltempered.errors import ComputationError
from welltempered.family import Family, Operator
from welltempered.galois.decompose import eigenspaces
from welltempered.linalg.matrices import block_diagonal

gp = pari()


def modular_forms(level, weight, index, primes, over="Q"):
    """The Hecke matrices on M_k, in a basis where they are integral at every prime that these tests use."""
    space = gp.mfinit([level, weight, gp.Mod(index, level)], 4)
    family = Family(2, str(level), f"{level}.{index}", highest_weight=(weight - 2, 0) * (weight > 2), over=over)
    keys = {
        Operator(str(l), 1, "T" if level % l else "U"): space.mfheckemat(l).liftall().subst("t", "z") for l in primes
    }
    return family, keys


def scrambled(matrices, seed):
    source, size = random.Random(seed), len(gp(next(iter(matrices.values()))))
    lower, upper = (
        gp.matrix(
            size, size, [source.randint(-3, 3) if j < i else int(i == j) for i in range(size) for j in range(size)]
        )
        for _ in range(2)
    )
    change = lower * upper.mattranspose()
    return {key: change * gp(matrix) / change for key, matrix in reversed(matrices.items())}


def reader(space, eigenspace):
    p = space.field.characteristic
    one = gp.Mod(1, p) if p else gp(1)
    z = gp.Mod(gp("z") * one, gp(polynomial_text(space.field.modulus, "z")) * one)
    y = gp.Mod(gp("y") * z**0, gp(eigenspace.field_polynomial).subst("z", z) * z**0)
    return lambda text: gp(f"(y, z) -> {text.replace('X', 'x')}")(y, z) * y**0


def check(space):
    found = eigenspaces(space, None)
    matrices = {r.operator: "Mat([" + ";".join(map(",".join, r.matrix.entries())) + "])" for r in space.operators}
    assert sum(e.dimension for e in found) == space.dimension
    assert len({(e.field_polynomial, e.eigenvalues) for e in found}) == len(found)
    for e in found:
        read = reader(space, e)
        shifted = [read(f"{matrices[op]} - ({value}) * matid({space.dimension})") for op, value in e.eigenvalues]
        nullity = [len(gp.matconcat(gp([m**k for m in shifted]).Col()).matker()) for k in (e.multiplicity + 1, 1)]
        assert nullity[0] == e.multiplicity
        assert (nullity[1] == e.multiplicity) == e.semisimple
        assert e.field_degree == gp(e.field_polynomial).poldegree("y")
        for polynomial in e.hecke_polynomials:
            assert read(polynomial.factored) == read(polynomial.polynomial)
    return found


@pytest.mark.parametrize(
    "arguments",
    [
        (37, 2, 1, (2, 3)),
        (56, 2, 1, (3, 2)),
        (25, 2, 1, (2, 3, 5)),
        (25, 2, 4, (2, 3)),
        (11, 7, 10, (5, 2)),
        (13, 3, 5, (3, 2)),
        (1, 36, 1, (2, 3)),
        (23, 2, 1, (2, 3), "F5"),
        (23, 2, 1, (2, 3), "F7"),
        (29, 2, 4, (2, 3), "F11"),
        (13, 3, 5, (2, 3), "F7"),
        (64, 2, 1, (3, 5, 7), "F3"),
    ],
    ids=str,
)
def test_modular_forms_in_any_basis_and_order(space_with, arguments):
    family, matrices = modular_forms(*arguments)
    assert check(space_with(family, matrices)) == eigenspaces(space_with(family, scrambled(matrices, 1)), None)


@pytest.mark.parametrize("over", ["Q", "F2", "F3", "F31991"])
@pytest.mark.parametrize("seed", range(4))
def test_tensor_products_with_jordan_blocks(space_with, over, seed):
    """No one operator separates these systems, and over a small field no linear combination need do so."""
    source = random.Random(seed)
    polynomials = gp("[x^2 + x + 1, x^2 + x + 1, x^2 + 1, (x - 1)^2, x * (x + 1), x^3 - x - 1]")
    a, b = (source.choice(list(polynomials)).matcompanion() for _ in range(2))
    tensor = gp("(a, b) -> matconcat(matrix(#a, #a, i, j, a[i, j] * b))")
    matrices = {(5, 1): tensor(a, b**0), (7, 1): tensor(a**0, b), (11, 1): tensor(a, b)}
    family = Family(2, over=over)
    assert check(space_with(family, scrambled(matrices, seed))) == eigenspaces(space_with(family, matrices), None)


def test_conjugate_eigenvalues_that_belong_to_two_orbits(space_with):
    w, square = "[0, 1; -1, -1]", "[-1, -1; 1, 0]"
    matrices = {(5, 1): f"matconcat(matdiagonal([{w}, {w}]))", (7, 1): f"matconcat(matdiagonal([{w}, {square}]))"}
    for over in ("Q", "F2"):
        assert [e.dimension for e in check(space_with(Family(2, over=over), matrices))] == [2, 2]


@pytest.mark.parametrize("over", ["Q", "F7"])
def test_blocks_are_merged(space_with, over):
    space = space_with(*modular_forms(23, 2, 1, (2, 3), over))
    doubled = tuple(replace(r, matrix=block_diagonal([r.matrix, r.matrix])) for r in space.operators)
    found = check(replace(space, operators=doubled, dimension=6))
    assert [(e.field_degree, e.multiplicity) for e in found] == [(1, 2), (2, 2)]


def test_the_field_is_reduced(space_with):
    _, cusp = check(space_with(*modular_forms(1, 24, 1, (2,))))
    assert cusp.field_polynomial == "y^2 - y - 36042"  # the LMFDB's polynomial for 1.24.a.a


def test_a_large_field_has_quotients_for_eigenvalues(space_with):
    a = gp("matcompanion(x^26 - x - 1)")
    (found,) = check(space_with(Family(2), {(2, 1): a, (3, 1): a**2 + a**20, (5, 1): 3 * a - 2}))
    assert [value.count(")/(") for _, value in found.eigenvalues] == [0, 1, 0]


def test_hecke_polynomials_split_over_the_hecke_field(space_with):
    *_, found = check(space_with(*modular_forms(25, 2, 1, (2,))))
    assert found.field_polynomial == "y^2 + 1"
    assert found.hecke_polynomials[0].factored == "(1 - 2*y*X)*(1 + y*X)"
    assert found.hecke_polynomials[0].latex == "(1 - 2 y X) (1 + y X)"
    assert found.hecke_polynomials[0].roots == ((0, pytest.approx(-(0.5**0.5))), (0, pytest.approx(2**0.5)))


def test_eigenvalues_with_denominators(space_with):
    family = Family(2, highest_weight=(5, -5))
    (found,) = check(space_with(family, {(2, 1): "Mat(-24/32)", (3, 1): "Mat(252/243)"}))
    assert found.hecke_polynomials[0].polynomial == "1 + 3/4*X + 2*X^2"


def test_operators_that_do_not_commute(space_with):
    a, b = "[1, 1; 0, 2]", "[1, 0; 1, 2]"
    family = Family(2, "4", "4.1")
    with pytest.raises(ComputationError, match="do not commute"):
        eigenspaces(space_with(family, {(3, 1): a, (5, 1): b}), None)
    found = check(space_with(family, {Operator("1,2", 0, "matrix"): b, (3, 1): a}))
    assert [e.eigenvalues for e in found] == [((Operator("3", 1), value),) for value in "12"]


def test_the_dual_label_is_that_of_the_conjugate_space(space_with):
    inverse = pow(4, -1, 25)
    spaces = [space_with(*modular_forms(25, 2, index, (2, 3))) for index in (4, inverse)]
    first, second = ({e.label: e for e in eigenspaces(space, None)} for space in spaces)
    eta = DirichletCharacter(25, 4)
    for e in first.values():
        assert second[e.dual].dual == e.label
        assert e.self_dual is False
        if e.field_degree == 1:
            read = reader(spaces[0], e)
            assert read(second[e.dual].eigenvalues[0][1]) == read(f"({e.eigenvalues[0][1]}) / z^{eta.exponent(2)}")


def test_the_library_reads_the_quotients_of_a_large_field():
    eigenspace = wt.space(2, 701, 1).eigenspaces("2,3")[-1]
    field = gp(eigenspace.result.field_polynomial)
    a = gp(str(eigenspace.eigenvalue(3)).replace("**", "^")) * gp.Mod(1, field)
    assert field.poldegree() == 36
    assert gp.Pol(list(map(int, eigenspace.space.charpoly(3).all_coeffs())))(a) == 0
    assert gp(str(eigenspace.hecke_polynomial(3).nth(1)).replace("**", "^")) * gp.Mod(1, field) == -a
