import pickle

import pytest
import sympy

import welltempered as wt

X, y = sympy.symbols("X y")


def test_a_form_gives_values_at_any_prime():
    f = wt.form("F3-53.a-a")
    assert (f.eigenvalue(2), f.eigenvalue(2, k=2), f.eigenvalue(97), f.eigenvalue(2, 3)) == (
        -2 * y - 1,
        2 * y - 3,
        -58,
        1,
    )
    assert f.euler_factor(5).as_expr() == 1 - X + 5 * X**2 - 125 * X**3
    assert f.euler_factor(2) == wt.space(3, 53, 3).eigenspaces("2")[2].hecke_polynomial(2)
    assert f.frame("47-59")["prime"].tolist() == ["47", "53", "59"]
    assert pickle.loads(pickle.dumps(f.result("2-7"))) == f.result("2-7")
    assert (
        f.euler_factor(53).as_expr().expand() == (1 - f.eigenvalue(53) * X + 53 * f.eigenvalue(53, 2) * X**2).expand()
    )
    with pytest.raises(wt.RequestError, match="to 2 at a prime of the level"):
        f.eigenvalue(53, 3)
    with pytest.raises(wt.RequestError, match="needs more primes"):
        f.lfunctions("2-5")


def test_forms_come_in_the_order_of_their_labels():
    assert [f.label for f in wt.forms(2, [37, 22, 23])] == ["23.2.a.a", "37.2.a.a", "37.2.a.b"]
    assert [f.eigenvalue(2) for f in wt.forms(2, 1, weight="12-16")] == [-24, 216]
    assert wt.forms(3, "2-20") == []


def test_a_space_knows_its_split():
    split = wt.space(2, 22, 1).split
    assert (split.eisenstein, split.old, split.new, split.forms[0].form) == (3, 4, 0, "11.2.a.a")
    assert wt.space(2, 22, 1, over="F7").split is None


def test_a_form_has_what_every_table_has():
    f = wt.form("11.2.a.a", primes="none")
    assert (f.eigenvalue(11), f.atkin_lehner, f.inner_twists) == (1, {"11": -1}, ("1.1",))
    assert str(f.q_expansion(4)) == "q - 2*q**2 - q**3 + 2*q**4 + O(q**5)"
    assert wt.form("F3-53.a-a").atkin_lehner is None
    assert wt.form("F2-Qsqrtm1-65.2.a-a").atkin_lehner == dict(wt.form("F2-Qsqrtm1-65.2.a-a").result().atkin_lehner)
    assert wt.form("F3-121.a-b").minimal_twist.form == "F3-121.a-b"
