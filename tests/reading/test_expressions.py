"""Expressions and tables, as programs and papers write them."""

import pytest

from welltempered.errors import RequestError
from welltempered.reading.expressions import expression, free_names
from welltempered.reading.tables import lines_of, rows_of
from welltempered.systems.typed.numbers import Numbers


@pytest.mark.parametrize(
    "first, second",
    [
        ("−2 + √−11", r"-2+\sqrt{-11}"),
        (r"\frac{-1+\sqrt{-3}}{2}", "E(3)"),
        ("ζ_4", "I"),
        ("2^-2 * 3", "3/4"),
        ("-2^2", "-4.0"),
        ("Mod(y^2, y^2 - 5)", "sqrt(5) sqrt(5)"),
        ("zeta8 + zeta8^7", "Sqrt(2)"),
    ],
)
def test_two_spellings_have_one_value(first, second):
    numbers, nodes = Numbers(), [expression(first), expression(second)]
    numbers.prepare(nodes)
    assert numbers.value(nodes[0]) == numbers.value(nodes[1])


@pytest.mark.parametrize(
    "text, cause",
    [("1.5", "not exact"), ("2 3", "missing before 3"), ("(1", "not closed"), ("2^x", "power"), ("1 +", "too soon")],
)
def test_a_bad_expression_is_refused_with_its_cause(text, cause):
    with pytest.raises(RequestError, match=cause):
        expression(text)


def test_mod_binds_its_variable():
    assert free_names(expression("a*Mod(y + t, y^2 + 1)")) == {"a", "t"}


@pytest.mark.parametrize(
    "text", ["2,-2\n3,-1", "2\t-2\r\n3\t-1\r\n", "| 2 | -2 |\n|---|---|\n| 3 | -1 |", "2 -2\n3 -1"]
)
def test_tables_give_the_same_cells(text):
    assert [cells for _, cells in rows_of(lines_of(text))] == [["2", "-2"], ["3", "-1"]]
