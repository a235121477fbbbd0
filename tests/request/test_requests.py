import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from welltempered import RequestError
from welltempered.errors import TooLargeError
from welltempered.family import Family
from welltempered.request import FLAGS, parse_complex, parse_request
from welltempered.request.operators import Operators


def tasks(**flags):
    return list(parse_request(**flags).tasks())


def labels(**flags):
    (task,) = tasks(**flags)
    return [operator.label for operator in task.operators]


def test_the_defaults():
    (task,) = tasks(rank=3)
    assert (task.family, task.degrees, task.method, task.galois) == (Family(3), (0, 1, 2, 3), "flow", True)
    assert labels(rank=3) == [f"T({l},{k})" for l in (2, 3, 5, 7) for k in (1, 2, 3)]


def test_a_range_of_primes_leaves_out_those_that_divide_each_level():
    found = {t.family.level: [o.prime for o in t.operators] for t in tasks(rank=2, level="6,35", primes="2-11", k=1)}
    assert found == {"6": ["5", "7", "11"], "35": ["2", "3", "11"]}


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("all", ["7.1", "7.6", "7.2", "7.3"]),
        ("7.d", ["7.3"]),
        ("7.D, trivial", ["7.1", "7.3"]),
        ("7.5", ["7.5"]),
        (7.3, ["7.3"]),
        (["7.3", "7.d"], ["7.3"]),
    ],
)
def test_characters(typed, expected):
    assert [task.family.character for task in tasks(rank=2, level=7, character=typed)] == expected


@pytest.mark.parametrize(
    ("flags", "label"),
    [
        ({"weight": 12}, "SL2-7.1-w10.0"),
        ({"sym": "10"}, "SL2-7.1-w10.0"),
        ({"highest_weight": "(10, 0)"}, "SL2-7.1-w10.0"),
        ({"highest_weight": [0, 0]}, "SL2-7.1"),
        ({"group": "gl", "over": "GF(31991)"}, "GL2-7.1-F31991"),
        ({"over": "zz"}, "SL2-7.1-Z"),
        ({"over": "Z", "fast": True}, "SL2-7.1-ZS"),
        ({"subgroup": "Γ_1(N)"}, "SL2-7.1-gamma1"),
    ],
)
def test_spellings_of_one_family_give_one_label(flags, label):
    assert [task.family.label for task in tasks(rank=2, level=7, **flags)] == [label]


def test_other_operators_replace_the_default_primes():
    assert labels(rank=2, level=7, tm=10) == ["T_10"]
    assert labels(rank=2, level=7, primes=2, k=1, u_primes="2-7", diamond="10") == ["T(2,1)", "U(7,1)", "<3>"]
    assert labels(rank=2, level=7, primes="none") == []


def test_a_matrix_is_named_by_its_elementary_divisors():
    assert labels(rank=2, matrix=["[2,1;0,2]", "diag(4,1)", [[2, 0], [0, 3]]]) == ["T[1,4]", "T[1,6]"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"rank": None}, "--rank is missing"),
        ({"rank": 0}, "--rank .* from 1"),
        ({"level": 0}, "--level .* from 1"),
        ({"level": -7}, "--level .* from 1"),
        ({"primes": 4}, "4 is not prime"),
        ({"primes": "8-10"}, "holds no prime"),
        ({"primes": "2,7"}, "7 divides the level 7"),
        ({"k": 3}, "--k .* from 1 to 2"),
        ({"character": "5.2"}, "another modulus"),
        ({"character": "7.7"}, "not a Conrey label"),
        ({"character": "7.e"}, "run from 7.a to 7.d"),
        ({"level": "7,11", "character": "7.3"}, "no character of modulus 11"),
        ({"level": 53, "character": 53.10}, "give it as text"),
        ({"degree": -1}, "--degree .* from 0"),
        ({"over": "F9"}, "9 is not prime"),
        ({"fast": True}, "add --over Z"),
        ({"group": "Sp"}, "give SL or GL"),
        ({"subgroup": "gamma1", "character": "7.3"}, "no nebentype"),
        ({"subgroup": "parabolic(1,2)"}, "add up to 2"),
        ({"subgroup": "gens([7,0;0,1])"}, "not invertible mod 7"),
        ({"weight": 4, "sym": 2}, "give only one"),
        ({"highest_weight": "0,1"}, "never increase"),
        ({"matrix": "[1,2;2,4]"}, "determinant 0"),
        ({"matrix": "diag(1,1,2)"}, "not a 2 by 2 matrix"),
        ({"u_primes": 2}, "does not divide the level"),
        ({"diamond": 14}, "shares a factor"),
        ({"limit_time": "soon"}, "not a length of time"),
        ({"limit_memory": "8"}, "not an amount of memory"),
        ({"levle": 5}, "did you mean level"),
    ],
)
def test_a_wrong_request_names_its_cause(flags, message):
    with pytest.raises(RequestError, match=message):
        parse_request(**{"rank": 2, "level": 7, **flags})


@pytest.mark.parametrize("flags", [{}, {"prime": "2,3"}, {"prime": 2, "k": "1-2"}, {"prime": 2, "matrix": "diag(1,2)"}])
def test_a_complex_has_one_operator(flags):
    with pytest.raises(RequestError, match="one operator"):
        parse_complex(rank=2, **flags)


PIECES = [*"0127-.,; ^e()[]/*_wF²٣\n", "10", "all", "diag", "gens", "parabolic", "none", "..", "7."]


@settings(max_examples=400)
@given(st.sampled_from(FLAGS), st.lists(st.sampled_from(PIECES), max_size=6).map("".join))
@example("level", "1" * 5000)
@example("character", "7." + "z" * 5000)
def test_any_text_is_read_or_refused_in_one_line(flag, text):
    try:
        task = next(parse_request(**{"rank": 2, "level": 7, "limit_count": 300, flag: text}).tasks())
    except RequestError as error:
        assert "\n" not in str(error) and len(str(error)) < 400
    else:
        assert task.family.rank >= 1 and task.family.level_norm >= 1 and task.degrees


def test_very_many_operators_are_refused_from_a_part_of_them(monkeypatch):
    listed, at = [], Operators.at
    monkeypatch.setattr(Operators, "at", lambda self, family: listed.append(len(found := at(self, family))) or found)
    with pytest.raises(TooLargeError, match="rank 3 at level 11 is too large"):
        parse_request(rank=3, level=11, tm="1-100000")
    assert listed == [2000]
