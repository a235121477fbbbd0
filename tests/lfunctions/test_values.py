import pytest

import welltempered as wt
from welltempered.arithmetic.pari import pari
from welltempered.family import Family, Operator
from welltempered.lfunctions import values
from welltempered.lfunctions.equations import FunctionalEquation
from welltempered.lfunctions.values import lfunctions_of
from welltempered.properties.describe import redescribed
from welltempered.systems.hecke_fields import HeckeField
from welltempered.systems.systems import HeckeSystem


def test_a_system_needs_no_form_to_have_an_l_function():
    """The eigenvalues come from counting points on the curve of rank 1 and conductor 37."""
    curve, family, texts = pari().ellinit([0, 0, 1, -1, 0]), Family(2, "37", "37.1"), {}
    for l in map(str, pari().primes([2, 100])):
        trace = str(curve.ellap(int(l)))
        texts |= {Operator(l, 1, "U"): trace} if l == "37" else {Operator(l, 1): trace, Operator(l, 2): "1"}
    system = HeckeSystem.from_texts(family, HeckeField.from_text(1, "y"), texts)
    (found,), digits = lfunctions_of(system, FunctionalEquation(37, (0, 1), 1), 100)
    assert (digits, found.root_number, found.central_value, found.embedding) == (13, (-1, 0), (0, 0), 1)
    assert found.zeros[found.zeros.index(0) + 1] == pytest.approx(5.003170014006, abs=1e-10)
    assert lfunctions_of(system, FunctionalEquation(37, (0, 1), 1), 2) == ((), 0)


@pytest.mark.parametrize(
    ("family", "equation"),
    [
        (Family(2, "1", "1.1", highest_weight=(10, 0)), (1, (0, 1), 11)),
        (Family(3, "29", "29.28"), (29, (0, 0, 1), 2)),
        (Family(4, "61", "61.1"), (61, (-1, 0, 0, 1), 3)),
        (Family(2, "31.1", "31.1.1", ring="Q(sqrt(5))"), (775, (0, 0, 1, 1), 1)),
        (Family(2, "65.2", "65.2.1", ring="Q(sqrt(-1))"), (1040, (0, 0, 1, 1), 1)),
    ],
)
def test_the_equation_follows_from_the_family(family, equation):
    assert FunctionalEquation.of(family) == FunctionalEquation(*equation)


@pytest.mark.parametrize(
    ("label", "order", "leading"), [("11.2.a.a", 0, 0.253841860856), ("389.2.a.a", 2, 1.518633000577 / 2)]
)
def test_the_order_at_the_centre_and_the_leading_coefficient(label, order, leading):
    (found,) = wt.form(label).lfunctions("2-200")
    assert found.central_order == order and found.leading_coefficient == pytest.approx((leading, 0), abs=1e-11)


@pytest.mark.parametrize("label", ["13.2.e.a", "F3-53.a-a"])
def test_a_conjugate_embedding_gets_what_it_would_compute_alone(label, monkeypatch):
    shared = wt.form(label).result(lfunction=True)
    monkeypatch.setattr(values._Line, "conjugate", lambda line: None)
    assert redescribed(shared, lfunction=True) == shared
