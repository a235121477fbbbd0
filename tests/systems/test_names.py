"""The names of fields and of their elements."""

import flint
import pytest

from welltempered.systems.names import as_written, canonical_name, field_name, same_field


@pytest.mark.parametrize(
    "order, polynomial, name",
    [
        (1, "y", "Q"),
        (1, "y^2 - 45", "Q(sqrt(5))"),
        (6, "y", "Q(sqrt(-3))"),
        (1, "y^4 + 1", "Q(zeta_8)"),
        (1, "y^3 - 3*y - 1", "Q(zeta_9)+"),
        (1, "y^4 - 14*y^2 + 9", "Q(sqrt(2), sqrt(5))"),
        (1, "y^3 - 2", None),
    ],
)
def test_field_names(order, polynomial, name):
    assert field_name(order, polynomial) == name


@pytest.mark.parametrize("shift", range(-2, 3))
def test_a_name_does_not_depend_on_the_generator(shift):
    cubic = flint.fmpq_poly([-1, -1, 0, 1])
    moved = cubic(flint.fmpq_poly([shift, 1]))
    assert canonical_name(moved) == canonical_name(cubic)
    assert same_field(moved.numer(), cubic.numer())
    assert not same_field(moved.numer(), flint.fmpz_poly([-2, 0, 0, 1]))


def test_values_are_written_in_radicals():
    assert as_written("-2*y - 1", 1, "y^2 - y + 3") == "-2 - sqrt(-11)"
    assert as_written("y", 1, "y^3 - 2") == "y"
