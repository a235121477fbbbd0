"""Tables and lists as people save them give the same values as clean ones, or a message that names the row."""

import pytest

from welltempered.errors import RequestError, TooLargeError
from welltempered.systems.typed.readings import Setting, readings_of

# Of the elliptic curve of conductor 11.
TRACES = {"T(2,1)": "-2", "T(3,1)": "-1", "T(5,1)": "1", "T(7,1)": "-2"}
COEFFICIENTS = [1, -2, -1, 2, 1, 2, -2, 0, -2, -2, 1, -2, 4, 4, -1, -4, -2, 4, 0, 2, 2, -2, -1, 0, -4, -8, 5, -4, 0, 2]


def read(text, **setting):
    return [{op.label: str(a) for op, a in each.values.items()} for each in readings_of(text, Setting(**setting))]


@pytest.mark.parametrize(
    "text",
    [
        "p,a_p\n2,(2)\n3,(1)\n5,1\n7,(2)",
        "a_p,p\n-2,2\n-1,3\n1,5\n-2,7",
        "-2,2\n-1,3\n1,5\n-2,7",
        'prime,trace,remark\n2.0,-2,"seen, twice"\n3.0,-1,\n5.0,1,new\n7.0,-2,',
        ",p,a_p\n0,2,-2\n1,3,-1\n2,5,1\n3,7,-2",
        "   p  a_p\n0  2   -2\n1  3   -1\n2  5    1\n3  7   -2",
        "0   -2\n1   -1\n2    1\n3   -2\ndtype: int64",
        "Traces of 11a\nExported: 2024-01-05\n\np;a_p\n2;-2,0\n3;-1,0\n\n5;1,0\n7;-2,0\n;\n",
        "p,a_p\n2,-2\n3,-1\np,a_p\n5,1\n7,-2\n11,",
        "prime,k,value\n2,1,-2\n3,1,-1\n5,1,1\n7,1,-2",
        "p: 2 3 5 7\na_p: -2 -1 1 -2",
        "$p$ & 2 & 3 & 5 & 7 \\\\ \\hline\n$a_p$ & $-2$ & $-1$ & $1$ & $-2$ \\\\",
        "n,a_n\n1,1\n2,-2\n3,-1\n4,2\n5,1\n6,2\n7,-2",
        "-2.000000e+00\n-1.000000e+00\n1.000000e+00\n-2.000000e+00",
        "a_p\n-2\n-1\n1\n-2\n",
        "[-2; -1; 1; -2]",
        "[-2, -1, 1, -2]~",
        "%3 = \n[2 -2]\n\n[3 -1]\n\n[5  1]\n\n[7 -2]\n\n? ",
        "? E = ellinit([0, -1, 1, 0, 0])\n%1 = [0, -1, 1, 0, 0, Vecsmall([1])]\n? v\n%2 = [-2, -1, 1, -2]\n? ",
        "  p    a_p\n├────┼─────┤\n  2    -2\n  3    -1\n  5    1\n  7    -2",
        "array([[ 2, -2],\n       [ 3, -1],\n       [ 5,  1],\n       [ 7, -2]])",
        "[np.int64(-2), np.int64(-1), np.int64(1), np.int64(-2)]",
        '{"2": -2, "3": -1, "5": 1, "7": -2}',
        "p = 2, a_p = -2\np = 3, a_p = -1\np = 5, a_p = 1\np = 7, a_p = -2",
        "a_1=1 a_2=-2 a(3,1) = -1 and T_{5} = 1; a7 = -2",
        "x - 2*x^2 - x^3 + 2*x^4 + x^5 + 2*x^6 - 2*x^7 + O(x^8)",
    ],
)
def test_a_table_has_its_values_however_it_was_saved(text):
    assert read(text) == [TRACES]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2,2-\n3,1-\n5,1", "line 1: '2-' ends in a minus sign"),
        ("2,-2\n3,(1)\n5,1", "line 2: .* positive or negative"),
        ("p,a_p\n2,\n3,\n", "no values, from line 2"),
        ("p,a_p\n", "no values under the heading"),
        ("p\n2\n3\n5", "line 1 heads a column of primes"),
        ("p,a_p\nabout 2,-2\n3,-1", "line 2: 'about 2' is not a prime"),
        ("p,a_p\n2,-2\n4,2\n5,1", "line 3: 4 is not a prime"),
        ("p,a_p\n2,-2\n3,-1\n2,2", "line 4: there are two values at 2, also at line 2"),
        ("p,a_p\n2,-24\n5,4,830", "line 3 has 3 cells"),
        ("p,first,second\n2,-2,1\n3,-1,0", "keep one column of values"),
        ("p;a_p\n2;-24\n3;1,000", "line 3: the comma"),
        ("p,a_p\n2,-24\n3,1.23457E+11", "line 3: .* rounded"),
        ("-2\n-1\n#VALUE!\n-2", "line 3"),
        ("[-2, -1, 0.5]", "item 3: .* not exact"),
        ("foo_3 = 1", "'foo' names no eigenvalue"),
        ("a(2,0) = 3", r"a\(2,0\): k must be at least 1"),
        ("a_1 = 2, a_2 = 1", "a_1 must be 1"),
        ("a_2 = 3 mod 5, a_3 = 4 mod 7", "two moduli"),
    ],
)
def test_a_refusal_names_the_place_and_the_cause(text, cause):
    with pytest.raises(RequestError, match=cause):
        readings_of(text)


def test_an_empty_line_may_or_may_not_be_a_prime():
    without_5 = {"T(2,1)": "-2", "T(3,1)": "-1", "T(7,1)": "1", "T(11,1)": "-2"}
    assert read("-2\n-1\n\n1\n-2") == [without_5, TRACES]
    assert read("-2\n-1\n\n1\n-2", primes=["2", "3", "5", "7"]) == [TRACES]
    assert read("[-2, -1, 1, -2]", bad_primes=["5"]) == [TRACES, without_5]


def test_coefficients_are_known_as_such_modulo_a_prime():
    (values,) = read(str([a % 5 for a in COEFFICIENTS]), modulus=5)
    assert (values["T(2,1)"], values["T(7,1)"], len(values)) == ("3", "3", 10)


def test_separators_of_thousands_within_a_cell():
    assert read('p,a_p\n5,"4,830"\n7,"-16,744"') == [{"T(5,1)": "4830", "T(7,1)": "-16744"}]


@pytest.mark.parametrize(
    "text",
    [
        "[(y+9)^2000, 1, 1] where y^48 - y - 1 = 0",
        "[(y+9)^200, 1, 1] where y^48 - y - 1 = 0",
        "[y^47/9^200 + y] where y^48 - y - 1 = 0",
        "[y] where y^48 - 9^900*y - 1 = 0",
        "[y] where y^2000 = 2",
        "[sqrt(2), sqrt(3), sqrt(5), sqrt(7), sqrt(11), sqrt(13)]",
        "q*(1 + y*q)^1999 where y^48 - y - 1 = 0",
        "[(1 + 1)^999999999999]",
    ],
)
def test_an_oversized_value_is_refused_as_it_is_read(text):
    with pytest.raises(TooLargeError, match="too large"):
        readings_of(text)
