from welltempered.arithmetic.base_fields import BaseField
from welltempered.display.forms import newspace_blocks
from welltempered.display.words import size_text
from welltempered.family import Family, Operator
from welltempered.results import FormResult, NewspaceResult, Notation, SpaceResult


def test_a_module_is_named_by_its_own_ring():
    spaces = [
        SpaceResult(Family(2, over=over), 1, 3, "proved", BaseField(), "", torsion=(5, 5)) for over in ("Z", "ZS")
    ]
    assert list(map(size_text, spaces)) == ["Z^3 + (Z/5)^2", "Z[1/S]^3 + (Z/5)^2"]


def test_a_terminal_gets_the_generators_of_a_prime_beside_its_eigenvalue():
    family = Family(2, "31.1", "31.1.1", "GL", ring="Q(sqrt(5))")
    form = FormResult("F2-Qsqrt5-31.1.a-a", family, 1, "y", ((Operator("5.1", 1), "-2"),))
    notation = Notation("w^2-w-1", (("5.1", "w+2"), ("31.1", "3*w+5")))
    space = NewspaceResult("F2-Qsqrt5-31.1.a", family, BaseField(), 1, (), "proved", "", (form,), notation)
    _, defined, _, table = newspace_blocks(space, in_radicals=True)
    assert (str(defined), table.rows[0][0]) == ("w is a root of w^2-w-1; 31.1 = (3*w+5)", "5.1 = (w+2)")
    _, defined, _, table = newspace_blocks(space, in_radicals=False)
    assert "5.1 = (w+2)" in str(defined) and table.rows[0][0] == "5.1"
