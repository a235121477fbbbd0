"""`identify` takes what a variety gives. PARI counts the points."""

import json
from contextlib import closing

import pytest
from click.testing import CliRunner
from cypari import pari

from welltempered import RequestError
from welltempered.engine import compute_forms
from welltempered.request.forms import parse_forms
from welltempered_catalogue.cli import main
from welltempered_db.files import open_for_writing
from welltempered_db.form_rows import newspace_rows
from welltempered_db.forms import write_newspace
from welltempered_db.matching import identify

X_0_23 = "(x^3 - x + 1)*(x^3 - 8*x^2 + 3*x - 7)"
X_0_37 = "-x^6 - 9*x^4 - 11*x^2 + 37"
X_0_22 = "x^6 + 12*x^5 + 56*x^4 + 148*x^3 + 224*x^2 + 192*x + 64"
X_1_13 = "x^6 + 2*x^5 + x^4 + 2*x^3 + 6*x^2 + 4*x + 1"
PRIMES = (3, 5, 7, 17, 19, 29)
STORED = [
    {"level": "11,13,23,37,99", "character": "11.1,13.4,23.1,37.1,99.1", "primes": "2-50"},
    {"level": 80, "character": "80.h", "weight": 5, "primes": "2-7"},
    {"ring": "Q(sqrt(5))", "level": "31-31", "primes": "2-30"},
]


@pytest.fixture(scope="module")
def path(tmp_path_factory, private_cache):
    path = tmp_path_factory.mktemp("varieties") / "catalogue.db"
    with closing(open_for_writing(path)) as connection:
        for task in (task for flags in STORED for task in parse_forms(rank=2, **flags).tasks()):
            write_newspace(connection, newspace_rows(compute_forms(task)))
    return path


def of_curve(polynomial):
    return {p: pari(f"hyperellcharpoly(Mod(1, {p})*({polynomial}))") for p in PRIMES}


def with_11a(factor, primes=(2, 3, 5, 7, 13, 17, 19, 23, 29)):
    """The factors that a text in p, x and P gives, where P(x) is that of the curve of conductor 11."""
    own = "(x -> 1 - ellap(ellinit([0, -1, 1, 0, 0]), p)*x + p*x^2)"
    return {p: pari(f"my(p = {p}, P = {own}); {factor}") for p in primes}


def found(path, values, **flags):
    return [(fit.label, fit.relation) for fit in identify(path, values, **flags)]


def test_a_jacobian_is_the_norm_of_its_form(path):
    assert found(path, of_curve(X_0_23)) == [("23.2.a.a", "its norm to Q")]
    assert found(path, of_curve(X_1_13)) == [("13.2.e.a", "its norm to Q")]
    assert found(path, of_curve(X_0_22)) == [("11.2.a.a", "its Euler factors to the power 2")]
    assert found(path, of_curve(X_0_23) | {29: "1 + 29^2*x^4"}) == []


def test_two_parts_leave_each_other(path):
    both = identify(path, of_curve(X_0_37))
    assert [(fit.label, fit.left_over["3"]) for fit in both] == [
        ("37.2.a.a", "1 - X + 3*X^2"),
        ("37.2.a.b", "1 + 3*X + 3*X^2"),
    ]
    assert both.remarks == ["Together, the 2 parts leave nothing."]


def test_characters_that_are_left_over_are_named(path):
    (fit,) = identify(path, with_11a("P(p*x)*(1 - kronecker(-11, p)*p*x)*(1 - x)*(1 - p^3*x)"))
    assert (fit.label, fit.tate_twist, fit.left_name) == ("11.2.a.a", 1, "1 + eps^3 + chi_11.10 eps")
    assert not identify(path, with_11a("P(p*x)*(1 - x)"), twists=False)
    assert [fit.tate_twist for fit in identify(path, with_11a("P(x)*P(p^2*x)"))] == [0, 2]


def test_a_factor_over_a_number_field_divides_under_one_embedding(path):
    traces = {2: "(-1 + sqrt(5))/2", 3: "-sqrt(5)", 5: "-1 + sqrt(5)", 7: "1 + sqrt(5)"}
    factors = {p: f"(1 - ({a})*X + {p}*X^2)*(1 - sqrt(5)*X)" for p, a in traces.items()}
    (fit,) = identify(path, factors)
    assert (fit.label, fit.conjugates, fit.left_name) == ("23.2.a.a", 1, "a part of degree 1")
    assert fit.y is not None
    assert not identify(path, factors | {7: "(1 - (1 - sqrt(5))*X + 7*X^2)*(1 - X)"})


@pytest.mark.parametrize("text", ["2, 0, 0, 0, 14", "2q + 14q^5 + O(q^6)", "n,a_n\n1,2\n2,0\n3,0\n4,0\n5,14"])
def test_traces_to_q(path, text):
    assert found(path, text) == [("80.5.h.b", "its traces to Q")]


def test_traces_to_q_are_compared_at_every_n(path):
    traces = list(map(int, pari("mfcoefs(mftraceform([23, 2], 0), 30)")))[1:]
    assert found(path, traces) == [("23.2.a.a", "its traces to Q")]
    assert found(path, [*traces[:26], traces[26] + 1]) == []


def test_pairs_of_a_norm_and_a_trace(path):
    pairs = pari(
        "my(K = nfinit(t^2 - t - 1), E = ellinit([1, t + 1, t, t, 0], K));"
        "concat([[[idealnorm(K, P), ellap(E, P)] | P <- idealprimedec(K, p)] | p <- [2, 3, 5, 11, 19, 29, 31]])"
    )
    labels = ["F2-Qsqrt5-31.1.a-a", "F2-Qsqrt5-31.2.a-a"]
    assert [fit.label for fit in identify(path, str(pairs))] == labels
    assert [fit.label for fit in identify(path, [(4, -3), (5, -2), (11, 4)], ring="Q(sqrt(5))")] == labels
    assert not identify(path, [(4, -3), (5, -2), (11, 4), (11, 4)])
    assert not identify(path, [(4, -3), (5, -2), (5, -2), (11, 4)])


def test_a_label_stands_for_its_values(path):
    assert found(path, "11.a3") == [("11.2.a.a", "equal"), *found(path, "11.2.a.a")[1:]]
    assert [(fit.label, fit.character) for fit in identify(path, "11.2.a.a")] == [
        ("11.2.a.a", None),
        ("99.2.a.d", "3.2"),
    ]
    assert [(fit.label, fit.is_computed) for fit in identify(path, "46.2.a.a", modulus=5)] == [
        ("46.2.a.a", True),
        ("23.2.a.a", False),
    ]
    assert found(path, "13.2.e.a")[0][0] == "13.2.e.a"
    for text, cause in [("11a1", "Cremona"), ("11.2.a.b", "no form"), ("rho-e9", "not the label of a stored")]:
        with pytest.raises(RequestError, match=cause):
            identify(path, text)


def test_the_forms_of_some_conductors_are_computed(path):
    before = path.read_bytes()
    words = ["identify", str(path), "[-2, -2, -4, 0, 3, -5, -3]", "--conductor", "36-44", "--json"]
    answer = json.loads(CliRunner().invoke(main, words).output)
    assert [(fit["label"], fit["is_computed"]) for fit in answer["fits"]] == [("43.2.a.a", True)]
    assert "8 newspaces of weight 2" in answer["remarks"][0]
    assert found(path, [-24, 252, 4830, -16744], conductor=1) == [("1.12.a.a", "equal")]
    assert path.read_bytes() == before
    with pytest.raises(RequestError, match="--conductor too"):
        identify(path, [1, 2], weight=4)
