"""The L-function as an object, against PARI's own modular forms, symmetric powers and curves."""

import json
from fractions import Fraction

import pytest
from click.testing import CliRunner

import welltempered as wt
from welltempered.arithmetic.pari import pari
from welltempered.lfunctions import zeros
from welltempered.request.lfunctions import parse_point
from welltempered_catalogue.cli import main


def by_pari(code):
    return pari()(f"() -> localbitprec(192); {code}")()


def error(value, wanted):
    """How far a `Value` is from PARI's number, in units of its last place."""
    return float(abs(by_pari(f"{value.value.real} + I * ({value.value.imaginary})") - wanted) * 10**value.digits)


def test_published_derivatives_at_the_centre():
    odd, double = wt.form("1.18.a.a").lfunction(digits=12), wt.form("389.2.a.a").lfunction(digits=12)
    assert (odd.root_number, odd.central_order, odd(9), str(odd(9, derivative=1))) == (-1, 1, 0, "0.649604896356")
    assert (double.central_order, str(double(1, 2)), str(double.leading_coefficient)) == (
        2,
        "1.518633000577",
        "0.759316500288",
    )


@pytest.mark.parametrize(
    ("label", "space", "s", "derivative"),
    [
        ("11.2.a.a", "[11, 2]", "1/3 - 7*I", 1),
        ("11.2.a.a", "[11, 2]", "-2", 2),
        ("1.26.a.a", "[1, 26]", "-5/2 + I", 0),
        ("13.2.e.a", "[13, 2, Mod(4, 13)]", "1 + 2*I", 0),
        ("7.3.b.a", "[7, 3, -7]", "20", 0),
        ("7.3.b.a", "[7, 3, -7]", "30 + I", 1),
    ],
)
def test_values_are_those_of_lfunmf(label, space, s, derivative):
    function = f"my(S = mfinit({space}, 0), L = lfunmf(S, mfeigenbasis(S)[1]))"
    (value,) = wt.form(label).lfunction(digits=30).values([s], derivative)
    assert value.digits == 30 and error(value, by_pari(f"{function}; lfun(L, {s}, {derivative})")) < 1


def test_each_embedding_has_its_own_function():
    wanted = by_pari("my(S = mfinit([23, 2], 0)); [lfun(L, 1) | L <- lfunmf(S, mfeigenbasis(S)[1])]")
    form = wt.form("23.2.a.a")
    ours = [float(form.lfunction(number)(1)) for number in (1, 2)]
    assert sorted(ours) == pytest.approx(sorted(map(float, wanted)), abs=1e-14)
    assert ours == pytest.approx([each.central_value[0] for each in sorted(form.lfunctions("2-50"), key=embedding)])


def embedding(stored):
    return stored.embedding


@pytest.mark.parametrize("twist", ["4.3", "5.2", "7.2"])
def test_twists_are_those_of_lfuntwist(twist):
    modulus, index = twist.split(".")
    wanted = by_pari(f"lfun(lfuntwist(lfuncreate(ellinit([0, -1, 1, 0, 0])), Mod({index}, {modulus})), 1 + I)")
    assert error(wt.form("11.2.a.a").lfunction().twist(twist).values([1 + 1j])[0], wanted) < 1


def test_a_symmetric_square_and_its_odd_twist():
    function = wt.form("F3-121.a-b").lfunction(digits=10)
    assert error(function.values([2])[0], by_pari("lfun(lfunsympow(ellinit([0, -1, 1, 0, 0]), 2), 2)")) < 1
    twisted = function.twist("4.3")
    assert (twisted.conductor, twisted.gamma_shifts, twisted.critical_points) == (7744, (-1, 0, 1), ())
    assert str(twisted(2, digits=4)) == "1.2617"


@pytest.mark.parametrize(
    ("label", "field", "curve"),
    [
        ("F2-Qsqrt5-31.1.a-a", "y^2 - y - 1", "[1, y + 1, y, y, 0]"),
        ("F2-Qsqrtm3-73.1.a-a", "y^2 - y + 1", "[y + 1, 1, 1, 0, 0]"),
    ],
)
def test_curves_over_fields(label, field, curve):
    wanted = pari()(f"lfun(ellinit({curve}, nfinit({field})), 1)")
    assert error(wt.form(label).lfunction(digits=8).values([1])[0], wanted) < 1


def test_zeros_are_counted_and_complete():
    found = wt.form("37.2.a.a").lfunction().zero_list(25)
    wanted = [float(t) for t in pari()("lfunzeros(ellinit([0, 0, 1, -1, 0]), 25)")]
    assert list(map(float, found.heights)) == pytest.approx([-t for t in wanted[:0:-1]] + wanted, abs=1e-13)
    assert found.is_complete and found.count == 2 * len(wanted) - 1


def test_a_list_that_lacks_zeros_says_so(monkeypatch):
    monkeypatch.setattr(zeros, "_ZEROS", "(L, u, v, d, b) -> lfunzeros(L, [u, v], d)[^1]")
    found = wt.form("11.2.a.a").lfunction().zero_list(10)
    assert (len(found.heights), found.count, found.is_complete) == (3, 4, False)


def test_ratios_of_critical_values_are_recognised():
    delta = wt.form("1.12.a.a").lfunction()
    first, second, *_ = delta.critical_ratios()
    assert delta.critical_points == tuple(range(1, 12)) and (first.numerator, first.denominator) == (1, 3)
    assert (first.value, first.status, second.value) == ("1620/691", "recognised", "48/25")
    assert delta.critical_ratios(digits=8)[0].status == "not recognised"
    assert "y" in wt.form("1.24.a.a").lfunction().critical_ratios()[4].value


def test_fixed_primes_give_only_the_digits_that_they_justify():
    form = wt.form("F3-53.a-a")
    (few,), (all_needed,) = form.lfunction(primes="2-30").values([2]), form.lfunction().values([2])
    assert 2 <= few.digits < 15 and abs(complex(few.value) - complex(all_needed.value)) < 10.0**-few.digits
    with pytest.raises(wt.RequestError, match=r"justify no digits .* up to about"):
        form.lfunction(primes=2).values(["2 + 9*i"])


@pytest.mark.parametrize("typed", ["3/2+5*i", "1.5 + 5I", "(1.5+5j)", 1.5 + 5j, "5 i + 3/2", "15e-1+i*10/2"])
def test_a_point_is_read_exactly(typed):
    assert parse_point(typed) == (Fraction(3, 2), 5)


def run(*arguments):
    return CliRunner().invoke(main, ["lfunction", *arguments])


def test_the_command():
    result = run("11.2.a.a", "--twist", "3.2", "--at", "1", "--zeros", "4", "--digits", "20", "--json")
    (found,) = json.loads(result.stdout)["lfunctions"]
    assert (found["conductor"], found["root_number"], found["digits"], found["zeros_complete"]) == (
        99,
        [1, 0],
        20,
        True,
    )
    wanted = by_pari('Strprintf("%.20f", lfun(ellinit(elltwist(ellinit([0, -1, 1, 0, 0]), -3)), 1))')
    assert found["values"] == [{"s": [1, 0], "derivative": 0, "value": [str(wanted), "0"]}]
    assert "1620/691  (recognised, not proved)" in run("1.12.a.a", "--critical").stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--at", "2+"], "not a complex number"),
        (["--at", "1/0"], "not a complex number"),
        (["--twist", "11.10"], "not prime to the conductor 11"),
        (["--twist", "4.2"], "not a Conrey label"),
        (["--embedding", "2"], "from 1 to 1"),
        (["--zeros", "-3"], "not a height"),
        (["--twist", "999983.2"], "primes up to"),
    ],
)
def test_a_wrong_request_is_named(arguments, message):
    result = run("11.2.a.a", *arguments)
    assert result.exit_code == 2 and message in result.stderr
