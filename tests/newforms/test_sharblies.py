"""Hecke operators by the reduction of n + 1 vectors, against the well-tempered complex and published values."""

import numpy as np
import pytest

import welltempered as wt
from welltempered.arithmetic.pari import pari
from welltempered.arithmetic.prime_fields import embeddings, split_primes
from welltempered.cochains.short_cycles import _Fillings, cycles_on
from welltempered.cochains.spanning import ReducedOperator, ShortBasis, places_of
from welltempered.cochains.vector import places as vector_places
from welltempered.cochains.vector.spanning import WeightedBasis, WeightedOperator
from welltempered.cochains.voronoi import ScalarPlaces, ShortCycle
from welltempered.cohomology.reduction import Reduction
from welltempered.family import Family, Operator
from welltempered.linalg.modular import modular
from welltempered.newforms.solving import cochains_of, terms_of
from welltempered.newforms.spaces import newspace
from welltempered.rings.table import ring_of


@pytest.mark.parametrize(
    ("family", "block", "operators"),
    [
        (Family(3, "53", "53.1", "GL"), 0, ["2,1", "3,2", "5,1"]),
        (Family(3, "7", "7.3", "SL"), 1, ["2,2", "3,1"]),
        (Family(4, "11", "11.1", "GL"), 0, ["2,1", "2,2", "3,1", "2,3"]),
        (Family(4, "13", "13.4", "GL"), 0, ["2,1"]),
        (Family(4, "14", "14.1", "GL"), 0, ["3,1", "2,1,U", "2,2,U"]),
        (Family(4, "5", "5.4", "SL", highest_weight=(2, 1, 1, 0)), 1, ["2,1", "2,2"]),
        (Family(4, "5", "5.2", "GL", highest_weight=(1, 0, 0, 0)), 0, ["3,1", "2,3"]),
        (Family(4, "11", "11.1", "GL", highest_weight=(2, 2, 0, 0)), 0, ["2,1"]),
    ],
)
def test_the_reduction_agrees_with_the_complex(family, block, operators, monkeypatch):
    ring = ring_of(family.ring)
    cochains = ring.cochains(family)[block]
    places, residue = places_of(cochains), embeddings(next(split_primes(cochains.order)), cochains.order)[0]
    bases = Reduction(cochains, residue).bases(places.degree)
    coordinates = np.flatnonzero(np.isin(places.owners, places.owners[bases.cocycles.cells]))
    weights = np.random.default_rng(0).integers(1, 100, (bases.dimension, 1), np.uint32)
    cycle = ShortCycle(coordinates, [modular.product(bases.cocycles.rows(coordinates), weights, residue.p)[:, 0]])
    assert bases.dimension
    for l, k, *kind in (each.split(",") for each in operators):
        (formulas,) = ring.terms(family, Operator(l, int(k), *kind), places.degree)
        (matrix,) = cochains.pair(places.degree, formulas, [bases])
        expected = modular.product(weights.T, matrix, residue.p)[0]
        if not family.highest_weight:
            assert places.paired(cycle, int(l), int(k), [bases])[0].tolist() == expected.tolist()
        else:
            for few in (0, len(coordinates)):  # the places share their images, or each is moved by itself
                monkeypatch.setattr(vector_places, "FEW_PLACES", few)
                assert places.paired(cycle, int(l), int(k), [bases])[0].tolist() == expected.tolist()
            assert (
                WeightedOperator(WeightedBasis(places, 2), int(l), int(k)).pair([bases])[0].tolist() == matrix.tolist()
            )


def test_level_61_has_the_published_eigenvalues():
    # Assaf, Ladd, Rama, Tornaria and Voight's paramodular form. Its factor at 61 is (1 - 84X + 61^3 X^2)(1 - 61X).
    known = {Operator("7", 2): "8", Operator("19", 1): "-75", Operator("29", 3): "212", Operator("61", 1, "U"): "145"}
    (form,) = newspace(Family(4, "61", "61.1", "GL")).forms
    assert dict(form.system(list(known)).texts) == known


def test_a_cycle_of_several_cells_is_found_where_single_ones_are_hidden():
    space = newspace(family := Family(4, "61", "61.1", "GL"))
    places, (bases, *_) = places_of(cochains_of(family)), space.eigenvalues.enough([0], [Operator("2", 1)])
    boundary = places.cochains.coboundary(places.degree, bases.residue).transposed()
    probes, costs = bases.cycles.rows(np.arange(len(boundary))), places.costs
    (support,) = _Fillings(boundary, np.where(np.diff(boundary.starts) == 0, 10**4, costs), probes).cheapest()
    assert 1 < len(support) < 30
    assert modular.product(cycles_on(boundary, support).T, probes[support], boundary.p).any()


@pytest.mark.parametrize("family", [Family(4, "28", "28.1", "GL"), Family(4, "13", "13.4", "GL")])
def test_short_cycles_give_the_whole_matrix(family):
    cochains = cochains_of(family)
    bases = Reduction(cochains, embeddings(next(split_primes(cochains.order)), cochains.order)[0]).bases(5)
    basis, (formulas,) = ShortBasis(ScalarPlaces(cochains)), terms_of(family, Operator("3", 1))
    (own,), (expected,) = (cochains.pair(5, each, [bases]) for each in (ReducedOperator(basis, 3, 1), formulas))
    assert own.tolist() == expected.tolist()
    assert len(basis.cocycles(bases)[0]) < 10 * bases.dimension


def test_level_121_has_the_symmetric_cube_of_an_elliptic_curve():
    (form,) = wt.forms(4, 121, primes="2-3")
    assert ("sym3", "121.2.a.a") in [(lift.kind, lift.form) for lift in form.result().facts.lifts]
    curve = pari().ellinit([1, 1, 1, -30, -76])
    for l in (2, 3, 17):
        a = int(pari().ellap(curve, l))
        assert form.eigenvalue(l) == int(pari().kronecker(-11, l)) * (a**3 - 2 * l * a)
