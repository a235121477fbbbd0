import flint
import numpy as np
import pytest
import sympy

from welltempered import RequestError, space


def test_the_tensor_square_is_the_sum_of_its_two_parts():
    H = space(3, 7, 3, representation=lambda g: np.kron(g, g))
    parts = [space(3, 7, 3, highest_weight=weight) for weight in ("2,0,0", "1,1,0")]
    assert H.status == "proved" and H.charpoly(2) == parts[0].charpoly(2) * parts[1].charpoly(2)
    assert H.label.startswith("SL3-7.1-rho") and sum(each.dimension for each in H.eigenspaces("2")) == H.dimension


def test_the_dual_may_have_denominators():
    H = space(2, 7, 1, character="7.3", representation=lambda g: sympy.Matrix(g).inv().T)
    assert H.charpoly(2) == space(2, 7, 1, character="7.3", highest_weight="0,-1").charpoly(2)


def test_a_module_on_which_minus_one_is_no_scalar():
    H = space(2, 5, 1, representation=lambda g: sympy.diag(sympy.Matrix(g), 1), over="F101")
    assert H.charpoly(2) == space(2, 5, 1, over="F101").charpoly(2)


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda g: g.T, "not a representation"),
        (lambda g: g * g, "not a representation"),
        (lambda g: 2 * g, "identity"),
        (lambda g: g / 1.0, "never floats"),
        (lambda g: g[0], "square matrix"),
        (lambda g: sympy.diag(2, 1) * sympy.Matrix(g) * sympy.diag(2, 1).inv(), "integer entries"),
        ("sym", "must be a function"),
    ],
)
def test_what_is_no_representation_is_refused(function, words):
    with pytest.raises(RequestError, match=words):
        space(2, 5, 1, representation=function)


def test_a_function_that_fails_only_on_the_operator_is_refused_there():
    H = space(2, 7, 1, character="7.6", representation=lambda g: g if abs(sympy.Matrix(g).det()) == 1 else g.T)
    assert H.dimension == 4
    with pytest.raises(RequestError, match="not a representation"):
        H.hecke_matrix(2)


@pytest.mark.parametrize(("p", "prime"), [(7, 2), (3, 2)])
def test_a_representation_modulo_p(p, prime):
    flags = {"character": "5.2", "over": f"F{p}"}
    expected = space(2, 5, 1, highest_weight="0,-1", **flags).charpoly(prime)
    H = space(2, 5, 1, representation=lambda g: flint.nmod_mat(g.tolist(), p).inv().transpose(), **flags)
    assert H.charpoly(prime) == expected != 1
    assert space(2, 5, 1, representation=lambda g: sympy.Matrix(g).inv_mod(p).T, **flags).charpoly(prime) == expected
    with pytest.raises(RequestError, match=f"prime to the characteristic {p}"):
        H.charpoly(p)


def test_a_representation_modulo_p_that_has_no_lift():
    """The adjoint module of GL_3 modulo 3, without its scalars, is F(1,0,-1)."""
    basis = [np.outer(*np.eye(3, dtype=int)[[i, j]]) for i in range(3) for j in range(3) if i != j]
    basis.append(np.diag([1, -1, 0]))

    def adjoint(g):
        inverse = np.array([list(map(int, row)) for row in flint.nmod_mat(g.tolist(), 3).inv().tolist()])
        images = (inverse @ m @ g for m in basis)
        return [[x % 3 for x in (*m[~np.eye(3, dtype=bool)], m[0, 0] - m[2, 2])] for m in images]

    own = [space(3, 2, degree, representation=adjoint, over="F3").dimension for degree in (0, 1, 2)]
    flags = {"highest_weight": "1,0,-1", "over": "F3"}
    assert own == [space(3, 2, degree, irreducible=True, **flags).dimension for degree in (0, 1, 2)]
    assert own != [space(3, 2, degree, **flags).dimension for degree in (0, 1, 2)]


@pytest.mark.parametrize(
    ("function", "over", "words"),
    [
        (lambda g: g % 7, "Q", "not a representation"),
        (lambda g: g % 7, "F5", "not a representation modulo 5"),
        (lambda g: flint.nmod_mat(g.tolist(), 7), "F5", "entries modulo 7"),
    ],
)
def test_entries_modulo_another_prime_are_refused(function, over, words):
    with pytest.raises(RequestError, match=words):
        space(2, 5, 1, representation=function, over=over)
