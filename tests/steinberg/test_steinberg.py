import numpy as np
import pytest

from welltempered import engine
from welltempered.complexes.store import retract_of
from welltempered.errors import RequestError
from welltempered.linalg.integral.abelian import is_zero
from welltempered.request import parse_request
from welltempered.rings.table import lattice_of
from welltempered.steinberg.duals import DualCochains
from welltempered.steinberg.resolution import cells_with_two_more, stabiliser


def spaces(**flags):
    (task,) = parse_request(no_galois=True, **flags).tasks()
    return engine.compute(task)


def polynomials(found):
    return [(space.dimension, [each.charpoly for each in space.operators]) for space in found]


@pytest.mark.parametrize(
    "flags",
    [
        dict(rank=2, level=11, over="F5", primes="2,3", u_primes=11, matrix="diag(-1,2)"),
        dict(rank=2, level=11, over="F5", group="GL", primes=2),
        dict(rank=2, level=13, character="13.4", over="F5", primes=2, diamond=2),
        dict(rank=2, level=7, character="7.3", weight=5, over="F13", primes=2, u_primes=7),
        dict(rank=2, level=5, subgroup="gamma1", weight=3, over="F2", primes=3, diamond=2),
        dict(rank=2, level=4, subgroup="principal", over="F3", primes=5),
        dict(rank=3, level=13, character="13.3", over="F7", primes=2, u_primes=13),
        dict(rank=3, level=1, sym=10, over="F31", primes=2, k=1),
        dict(rank=3, level=3, highest_weight="6,2,0", irreducible=True, over="F7", primes=2),
        dict(rank=3, level=3, subgroup="iwahori", over="F5", primes=2, u_primes=3),
        dict(rank=4, level=11, over="F7", primes=2, k=1, group="GL"),
        dict(rank=4, level=13, character="13.4", over="F7", primes=2, k=1),
    ],
    ids=str,
)
def test_it_is_the_cohomology_where_no_element_has_order_p(flags):
    found = spaces(steinberg=True, **flags)
    assert any(space.dimension for space in found), "the case tests nothing"
    assert polynomials(found) == polynomials(spaces(degree=[space.degree for space in found], **flags))
    assert "which is the group's cohomology as no element" in found[0].note


@pytest.mark.parametrize(
    "flags",
    [
        dict(rank=2, level=5, subgroup="gamma1", weight=8, primes="2,3"),
        dict(rank=2, level=5, character="5.2", weight=5, primes=2),
        dict(rank=3, level=11, primes=2, k=1),
    ],
    ids=str,
)
def test_over_z_only_the_torsion_at_the_stabilisers_primes_differs(flags):
    found = spaces(steinberg=True, over="Z", **flags)
    groups = spaces(over="Z", degree=[space.degree for space in found], **flags)

    def away(space):
        return [order for m in space.torsion if (order := m // np.gcd(m, 6**20)) > 1]

    assert polynomials(found) == polynomials(groups)
    assert list(map(away, found)) == list(map(away, groups))


def test_the_5_torsion_of_level_11():
    (task,) = parse_request(rank=4, level=11, degree=5, over="Z", steinberg=True, primes="2,3", no_galois=True).tasks()
    (space,) = engine.compute(task)
    assert (space.label, space.dimension, space.torsion) == ("SL4-11.1-Z-St-H5", 2, (2, 2, 2, 2, 10))
    assert space.operators[0].charpoly == "x^2 - 5*x - 50"
    assert space.note.endswith("except perhaps for the torsion at 2, 3 and 5")
    first, *others = (each.matrix.numerators[0] for each in space.operators)
    assert all(is_zero(first @ other - other @ first, (0, 0, *space.torsion)) for other in others)


@pytest.mark.parametrize("p", [2, 3, 5])
def test_universal_coefficients(p):
    high, low = spaces(rank=4, level=5, over="Z", steinberg=True, primes="none")
    modular = spaces(rank=4, level=5, over=f"F{p}", steinberg=True, primes="none")
    counts = [sum(m % p == 0 for m in space.torsion) for space in (high, low)]
    assert [space.dimension for space in modular] == [high.dimension + sum(counts), low.dimension + counts[1]]
    assert "may differ" in modular[0].note


@pytest.mark.parametrize("flags", [dict(rank=4, level=4), dict(rank=3, level=3, sym=2)], ids=str)
def test_the_relations_that_symmetries_leave_out_are_not_needed(monkeypatch, flags):
    def group():
        space, _ = spaces(over="Z", steinberg=True, primes="none", **flags)
        return space.dimension, space.torsion

    expected = group()
    monkeypatch.setattr(DualCochains, "_with_rows", lambda self, *_: np.arange(self.points.size))
    assert group() == expected


@pytest.mark.parametrize("rank", [3, 4])
def test_the_cells_with_two_more_vectors_are_those_of_the_retract(rank):
    lattice = lattice_of("Z", rank)
    retract = retract_of(lattice)
    orders = retract.stabilisers.orders[list(retract.cells(lattice.vcd - 2))]
    assert sorted(len(stabiliser(cell)) for cell in cells_with_two_more(rank)) == sorted(orders)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (dict(over="Q"), "over Q the Steinberg homology is the cohomology"),
        (dict(over="Z", fast=True), "give only one"),
        (dict(rank=5), "the ranks 2, 3 and 4"),
        (dict(rank=1), "the ranks 2, 3 and 4"),
        (dict(rank=2, ring="Q(sqrt(-1))"), "the ring Z"),
        (dict(degree=4), "the degrees 5 and 6"),
        (dict(primes=5), "prime to the characteristic 5"),
        (dict(method="zigzag", level=1, primes=2), "drop it, or drop --steinberg"),
        (dict(level=5000), "level 5000"),
        *((dict(steinberg=False, over=over, degree=5), "--steinberg reaches") for over in ("Z", "F2", "F3", "F5")),
    ],
)
def test_refusals(flags, message):
    with pytest.raises(RequestError, match=message):
        parse_request(**{"rank": 4, "level": 11, "over": "F5", "steinberg": True} | flags)
