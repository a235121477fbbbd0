"""The Hecketopes and pencils give the complex that the walk gives."""

from collections import Counter
from fractions import Fraction
from itertools import pairwise, product
from math import gcd

import pytest
from hypothesis import given
from hypothesis import strategies as st

from welltempered import engine
from welltempered.family import ComplexKey, Operator
from welltempered.zigzag import hecketope
from welltempered.zigzag.fibres import Fibre
from welltempered.zigzag.forms import short_vectors, slack
from welltempered.zigzag.hecketope import choose_vectors, fibre_at, hull_facets, retract, true_facets
from welltempered.zigzag.lattices import diagonal, hermite, identity, sublattices, times, up_to_sign
from welltempered.zigzag.orbits import Cell, representative, stabiliser
from welltempered.zigzag.pencils import interval_around, pencil_of
from welltempered.zigzag.refined import refined_complex

CASES = [(2, l, 1) for l in (2, 3, 5, 7)] + [(3, l, k) for l in (2, 3) for k in (1, 2)]


def both(rank, l, k):
    walked = engine.describe_complex(ComplexKey("Z", rank, Operator(str(l), k)))
    return walked, refined_complex(diagonal([1] * (rank - k) + [l] * k))


def name(vectors, sublattice):
    """The walk keeps only primitive vectors, also where a multiple ties with them."""
    return representative(Cell(up_to_sign(x for x in vectors if gcd(*x) == 1), hermite(sublattice)))[0]


def walked_fibre(walked, u):
    """Each orbit with its dimension and the order of its stabiliser."""
    found = Counter()
    for cell in walked.cells:
        low, high = Fraction(cell.u_low), Fraction(cell.u_high)
        if low == u == high or low < u < high:
            found[
                name(cell.minimal_vectors, cell.sublattice), cell.dimension - (low < high), cell.stabiliser_order
            ] += 1
    return found


def orbits_of(fibre):
    return Counter(
        (name(*cell), dimension, len(stabiliser(cell))) for dimension, layer in enumerate(fibre.cells) for cell in layer
    )


@pytest.mark.parametrize(("rank", "l", "k"), CASES)
def test_the_critical_temperaments_are_the_same(rank, l, k):
    walked, refined = both(rank, l, k)
    assert [str(u) for u in refined.critical_temperaments] == [each.u for each in walked.temperaments]
    assert [(slab.low, slab.high) for slab in refined.slabs] == list(pairwise(refined.critical_temperaments))


@pytest.mark.parametrize(("rank", "l", "k"), CASES)
def test_the_fibres_are_the_same(rank, l, k):
    walked, refined = both(rank, l, k)
    fibres = refined.fibres | {(slab.low + slab.high) / 2: slab.between for slab in refined.slabs}
    for u, fibre in fibres.items():
        assert orbits_of(fibre) == walked_fibre(walked, u), u
    assert [fibre.orbits for fibre in refined.fibres.values()] == [each.fibre for each in walked.temperaments]
    assert [slab.between.orbits for slab in refined.slabs] == [each.fibre_above for each in walked.temperaments[:-1]]


@pytest.mark.parametrize("divisors", [(1, 2), (1, 7), (1, 12), (1, 1, 3), (1, 2, 2)])
def test_every_fibre_has_the_euler_characteristic_of_its_group(divisors):
    a = diagonal(divisors)
    refined = refined_complex(a)
    for fibre in [*refined.fibres.values(), *(slab.between for slab in refined.slabs)]:
        mass = sum(Fraction((-1) ** cell.dimension, len(stabiliser(cell))) for cell in fibre.faces)
        assert mass == (Fraction(-len(sublattices(a)), 24) if len(a) == 2 else 0)


def test_the_retract_in_rank_4_has_the_two_perfect_forms():
    assert sorted((len(cell.vectors), len(stabiliser(cell))) for cell in retract(4).cells[0]) == [(10, 240), (12, 1152)]
    assert sum(retract(4).orbits) == 18


def test_a_count_that_is_too_small_is_noticed_and_raised(monkeypatch):
    a, u = diagonal([1, 1, 3]), Fraction(2, 5)
    whole = fibre_at(a, u)
    part = Fibre(true_facets(a, u, 20))
    assert part.cells and part.orbits < whole.orbits and part.open_edges and not part.is_closed
    counts = []
    monkeypatch.setattr(hecketope, "true_facets", lambda *given: counts.append(given[2]) or true_facets(*given))
    assert fibre_at(a, u, count=1).faces == whole.faces
    assert counts == sorted(counts) and counts[0] == 1 and counts[-1] > 6


def test_the_false_facets_of_a_truncated_hull_are_dropped():
    a, u = diagonal([1, 1, 3]), Fraction(2, 5)
    assert len(list(hull_facets(choose_vectors(a, u, 13), a, u))) > 0
    assert true_facets(a, u, 13) == set()


def test_a_pencil_gives_the_interval_of_its_vertex():
    sublattice = diagonal([1, 2])
    pencil = pencil_of(Cell(((0, 1), (1, 0), (1, 1)), sublattice))
    # Z = [[1, -1/2], [-1/2, u]] degenerates at u = 1/4, and (1, 2) becomes minimal before, when 4u - 1 = 1.
    assert pencil.determinant.all_roots() == [Fraction(1, 4)]
    assert pencil.reach(Fraction(3, 4), Fraction(1, 100)) == Fraction(1, 2)
    assert pencil.reach(Fraction(3, 4), Fraction(1)) == 1
    assert pencil.minimal_vectors(Fraction(1, 2)) == ((0, 1), (1, 0), (1, 1), (1, 2))
    assert pencil_of(Cell(pencil.minimal_vectors(Fraction(1, 2)), sublattice)) is None


@given(st.sampled_from([(1, 5), (1, 7), (1, 1, 2)]), st.integers(0, 210))
def test_any_temperament_lies_in_the_interval_that_its_fibre_gives(divisors, step):
    critical = refined_complex(diagonal(divisors)).critical_temperaments
    u = critical[0] + (1 - critical[0]) * Fraction(step, 210)
    found = interval_around(fibre_at(diagonal(divisors), u), u, critical[0], Fraction(1))
    if u not in (critical[0], 1):
        assert found == (max(v for v in critical if v <= u), min(v for v in critical if v >= u))
    assert found[0] <= u <= found[1]


@given(st.lists(st.integers(-1, 1), min_size=3, max_size=3), st.integers(1, 9), st.integers(0, 12))
def test_short_vectors_are_those_that_a_search_finds(skew, ninths, place):
    a, b, c = (Fraction(x, 12) for x in skew)
    form, u = [Fraction(1, 3), a, b, Fraction(1, 3), c, Fraction(1, 2)], Fraction(ninths, 9)
    sublattice = sublattices(diagonal([1, 1, 3]))[place]
    box = [x for x in product(range(-2, 3), repeat=3) if any(x)]
    found = short_vectors(form, sublattice, u)
    assert up_to_sign(found) == up_to_sign(x for x in box if slack(form, x, sublattice, u) <= 0)
    assert len(found) == len(up_to_sign(found))


@given(st.lists(st.tuples(st.permutations(range(3)), st.integers(-3, 3)), max_size=6), st.integers(0, 100))
def test_a_translate_of_a_cell_leads_back_to_it(moves, place):
    cells = sorted(refined_complex(diagonal([1, 1, 3])).fibres[Fraction(1, 3)].faces)
    cell, g = cells[place % len(cells)], identity(3)
    for order, t in moves:
        g = times(g, tuple(((1, t, 0), (0, -1, 0), (0, 0, 1))[i] for i in order))

    def moved(matrix):
        return Cell(up_to_sign(times(cell.vectors, matrix)), hermite(times(cell.sublattice, matrix)))

    found, h = representative(moved(g))
    assert found == cell and moved(h) == moved(g)
