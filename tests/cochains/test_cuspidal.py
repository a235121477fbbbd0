import flint
import numpy as np
import pytest

from welltempered.arithmetic.prime_fields import Residue, embeddings, split_primes
from welltempered.cochains.cochains import Bases
from welltempered.cochains.cuspidal import cuspidal_part
from welltempered.cohomology import solutions
from welltempered.cohomology.cuspidal import CuspidalReduction
from welltempered.cohomology.primes import reduction_of
from welltempered.cohomology.reduction import Reduction
from welltempered.cohomology.solutions import ExactSolver
from welltempered.complexes.store import formulas_of
from welltempered.family import Family, Operator
from welltempered.linalg.modular import lazy, modular
from welltempered.rings.table import lattice_of, ring_of

CHARACTERS = [
    "1.1",
    "37.1",
    "61.1",
    "41.40",
    "31.2",
    "106.1",
    "128.1",
    "81.1",
    "72.1",
    "49.18",
    "32.3",
    "45.2",
    "60.59",
    # The nebentype leaves some cusps without cycles.
    "16.9",
    "32.9",
    "27.10",
    "25.6",
    "72.13",
]


def whole_and_part(character):
    level = int(character.split(".")[0])
    whole = max(ring_of("Z").cochains(Family(3, str(level), character)), key=lambda cochains: cochains.size(0))
    return whole, cuspidal_part(whole, level)


def formulas(l, k):
    lattice = lattice_of("Z", 3)
    return formulas_of(lattice, lattice.sublattices(Operator(str(l), k))[0], 3)


def residue_of(cochains):
    return embeddings(next(split_primes(cochains.order)), cochains.order)[-1]


@pytest.mark.parametrize("character", CHARACTERS)
def test_the_cycles_of_the_boundary_are_cycles_and_with_the_part_span_all(character):
    whole, part = whole_and_part(character)
    residue = residue_of(whole)
    cycles = part.boundary.cycles(residue).apply(part.boundary.symbols(residue)) if whole.size(3) else np.zeros((0, 0))
    if (reduction := reduction_of(part, residue)).dimension(3):
        cycles = np.hstack([cycles, reduction.bases(3).cycles.values])
    cycles = cycles.astype(np.uint32)
    assert not whole.coboundary(2, residue).transposed().apply(cycles).any()
    assert len(modular.echelon(cycles, residue.p).rows) == Reduction(whole, residue).dimension(3)


@pytest.mark.parametrize(
    ("character", "primes"),
    [("53.1", (2, 3)), ("41.40", (3,)), ("106.1", (2, 5)), ("128.1", (2, 5)), ("52.25", (2, 3))],
)
def test_t_and_u_keep_the_part(character, primes):
    whole, part = whole_and_part(character)
    residue = residue_of(whole)
    units, own = Reduction(whole, residue).bases(3).cocycles, reduction_of(part, residue).bases(3)
    assert 0 < own.dimension < units.count
    for l in primes:
        for k in (1, 2):
            (matrix,), (images,) = (
                each.pair(3, formulas(l, k), [Bases(residue, z, own.cycles)])
                for each, z in ((part, own.cocycles), (whole, units))
            )
            assert np.array_equal(images, modular.product(own.cycles.rows(units.cells), matrix, residue.p))


@pytest.mark.parametrize(
    ("level", "polynomial"),
    [(53, [15, 4, 1]), (61, [3, 0, 1]), (79, [1, 2, 1]), (89, [5, 2, 1]), (223, [1, -2, 1]), (521, [1, -2, 1])],
)
def test_the_published_forms(level, polynomial):
    """Those of Ash, Grayson and Green, and two of Porat's."""
    solution = ExactSolver(whole_and_part(f"{level}.1")[1]).solve(3, [lambda: [formulas(2, 1)]])
    (((numerators,), denominator),) = solution.matrices
    assert solution.proved
    assert (flint.fmpq_mat(numerators.tolist()) / denominator).charpoly().coeffs() == polynomial


def test_a_level_without_forms_needs_only_a_small_prime(monkeypatch):
    used = []
    monkeypatch.setattr(solutions, "QUICK", 0)
    for name in ("most_cuspidal", "dimension"):
        monkeypatch.setattr(CuspidalReduction, name, spied(used, getattr(CuspidalReduction, name)))
    assert ExactSolver(whole_and_part("101.1")[1]).solve(3, []).dimension == 0
    assert len(used) == 1 and used[0] < 2**15


def spied(used, dimension):
    return lambda self, degree: used.append(self.residue.p) or dimension(self, degree)


def test_a_prime_that_divides_torsion_changes_nothing():
    _, part = whole_and_part("191.1")
    assert reduction_of(part, Residue(17)).dimension(3) > 0
    solution = ExactSolver(part, [17]).solve(3, [])
    assert (solution.dimension, solution.proved) == (0, True)


def test_cycles_in_pieces_give_the_same_matrices(monkeypatch):
    def matrices():
        solvers = map(ExactSolver, whole_and_part("223.1"))
        return [solver.solve(3, [lambda: [formulas(2, 1)]]).matrices[0][0].tolist() for solver in solvers]

    usual = matrices()
    monkeypatch.setattr(lazy, "HELD", 0)
    assert matrices() == usual


def test_other_cochains_stay_as_they_are():
    for family in (Family(2, "11", "11.1"), Family(3, "5", "5.1", highest_weight=(2, 0, 0))):
        cochains = ring_of("Z").cochains(family)[0]
        assert cuspidal_part(cochains, family.level_norm) is cochains
