import pytest

from welltempered.cohomology import spaces
from welltempered.family import Family, Operator


@pytest.mark.parametrize(
    ("family", "degree", "operator", "is_spared"),
    [
        (Family(5, "3", "3.1", over="F31991"), 5, Operator("2", 1), True),
        (Family(5, "3", "3.1"), 0, Operator("2", 1), True),
        (Family(5, "3", "3.1", over="F11"), 0, Operator("2", 1), False),  # the index is 121
        (Family(5, "2", "2.1"), 0, Operator("2", 1, "U"), False),
        (Family(5, "3", "3.1"), 7, Operator("2", 1), False),
    ],
)
def test_a_line_from_level_one_has_the_operators_that_the_level_gives(family, degree, operator, is_spared, monkeypatch):
    assert (spaces.Cohomology(family)._from_level_one(degree, [operator]) is not None) == is_spared
    quick = spaces.Cohomology(family).space(degree, [operator])
    monkeypatch.setattr(spaces, "LEAST_RANK", 6)
    assert quick.dimension and quick == spaces.Cohomology(family).space(degree, [operator])
