from itertools import combinations
from math import gcd

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import welltempered
from welltempered import engine
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.pari import pari
from welltempered.arithmetic.prime_fields import embeddings, split_primes
from welltempered.cochains.scalar import backwards, forwards
from welltempered.cochains.scalar.pairing import Pairing
from welltempered.cohomology.reduction import Reduction
from welltempered.cohomology.spaces import Cohomology
from welltempered.complexes.store import formulas_of
from welltempered.family import Family, Operator, Task
from welltempered.linalg.modular import cores, lazy
from welltempered.rings.table import lattice_of, ring_of
from welltempered.runtime import listening


def family(rank, character, **rest):
    return Family(rank, character.split(".")[0], character, **rest)


def spaces(rank, character, operators, degrees=None, **rest):
    degrees = tuple(degrees or range(rank * (rank - 1) // 2 + 1))
    wanted = tuple(Operator(str(l), k) for l, k in operators)
    return engine.compute(Task(family(rank, character, **rest), degrees, wanted, galois=False))


def in_field(text, order):
    return pari()(f"({text}) * Mod(1, polcyclo({order}, z))")


def pari_matrix(result):
    rows = ";".join(",".join(row) for row in result.matrix.entries())
    return in_field(f"Mat([{rows}])", result.matrix.field.order)


@st.composite
def characters(draw, largest):
    level = draw(st.integers(1, largest))
    return DirichletCharacter(level, draw(st.sampled_from([c for c in range(1, level + 1) if gcd(c, level) == 1])))


def good_primes(level):
    return [l for l in (2, 3, 5, 7) if level % l]


@given(characters(90))
def test_rank_2_equals_pari(eta):
    """H^1 is the modular forms of weight 2 and the cusp forms again."""
    l = good_primes(eta.modulus)[0]
    (space,) = spaces(2, eta.label, [(l, 1)], [1])
    forms = f"[{eta.modulus}, 2, Mod({eta.index}, {eta.modulus})]"
    expected = pari()(f"prod(i = 0, 1, charpoly(mfheckemat(mfinit({forms}, [1, 4][i + 1]), {l})))")
    assert space.status == "proved"
    assert in_field(space.operators[0].charpoly, eta.order) == in_field(
        str(expected.liftall()).replace("t", "z"), eta.order
    )


@settings(max_examples=15)
@given(
    st.one_of(
        st.tuples(st.just(3), characters(28)), st.tuples(st.just(4), characters(9).filter(lambda eta: eta.modulus % 2))
    )
)
def test_operators_commute_and_the_last_is_the_nebentype(case):
    rank, eta = case
    primes = good_primes(eta.modulus)[: 5 - rank]
    for space in spaces(rank, eta.label, [(l, k) for l in primes for k in range(1, rank + 1)]):
        if space.dimension:
            matrices = {each.operator: pari_matrix(each) for each in space.operators}
            assert all(a * b == b * a for a, b in combinations(matrices.values(), 2))
            for l in primes:
                scalar = in_field(f"z^{eta.exponent(l)} * matid({space.dimension})", eta.order)
                assert matrices[Operator(str(l), rank)] == scalar


@pytest.mark.parametrize(("rank", "character"), [(3, "53.1"), (3, "13.4"), (3, "7.3"), (4, "11.1"), (4, "7.2")])
def test_k_and_n_minus_k_are_dual(rank, character):
    """The adjoint of T(l,k) is T(l,n-k) / eta(l), so their eigenvalues are complex conjugates."""
    eta = DirichletCharacter.from_label(character)
    found = [space for space in spaces(rank, character, [(2, 1), (2, rank - 1)]) if space.dimension]
    assert found
    # Eisenstein classes may have their duals in another degree, so all degrees are taken together.
    first = "*".join(f"({space.operators[0].charpoly})".replace("z", "(1/z)") for space in found)
    last = pari()(1)
    for space in found:
        last *= (pari_matrix(space.operators[1]) * in_field(f"z^-{eta.exponent(2)}", eta.order)).charpoly()
    assert in_field(first, eta.order) == last


def test_published_cusp_forms():
    """Ash, Grayson and Green found a(2) = -2 + sqrt(-11) at level 53."""
    (space,) = spaces(3, "53.1", [(2, 1)], [3])
    assert pari()(f"({space.operators[0].charpoly}) % (x^2 + 4*x + 15)") == 0


def test_gl_is_the_part_of_sl_that_holds_the_constants():
    assert [space.dimension for space in spaces(2, "11.1", [], group="GL")] == [1, 1]
    assert [space.dimension for space in spaces(4, "1.1", [], group="GL")] == [1, 0, 0, 0, 0, 0, 0]
    assert [space.dimension for space in spaces(4, "1.1", [])] == [1, 0, 0, 1, 0, 0, 0]


@pytest.mark.parametrize(("rank", "character", "p"), [(2, "13.4", 7), (3, "29.1", 5), (3, "7.3", 31), (4, "5.4", 7)])
def test_a_prime_field_gives_the_reduction(rank, character, p):
    for exact, reduced in zip(*(spaces(rank, character, [(2, 1)], over=over) for over in ("Q", f"F{p}")), strict=True):
        root = -reduced.field.modulus[0]
        difference = (
            f"subst(({exact.operators[0].charpoly}) - ({reduced.operators[0].charpoly}), z, {root}) * Mod(1, {p})"
        )
        assert pari()(difference) == 0


def test_a_prime_that_divides_torsion_changes_nothing():
    character, p = "191.1", 17
    operators = [Operator("2", 1)]
    usual = Cohomology(family(3, character)).space(3, operators)
    assert Cohomology(family(3, character, over=f"F{p}")).dimension(3) > usual.dimension
    misled = Cohomology(family(3, character), primes=[p]).space(3, operators)
    assert (misled.dimension, misled.status, misled.basis) == (usual.dimension, "proved", usual.basis)
    assert misled.operators[0].matrix == usual.operators[0].matrix


@pytest.mark.parametrize(("rank", "character", "degree"), [(2, "61.4", 1), (3, "61.1", 2), (3, "19.4", 3)])
def test_a_space_too_large_to_prove_is_checked_and_agrees(rank, character, degree, monkeypatch):
    (proved,) = spaces(rank, character, [(2, 1), (3, 1)], [degree])
    monkeypatch.setattr("welltempered.cohomology.primes.PROOF_ENTRIES", 0)
    (checked,) = spaces(rank, character, [(2, 1), (3, 1)], [degree])
    assert (proved.status, checked.status) == ("proved", "checked")
    assert proved.dimension > 0
    assert (proved.basis, proved.operators) == (checked.basis, checked.operators)


@pytest.mark.parametrize(
    ("rank", "character", "degree", "l"), [(3, "96.1", 2, 5), (3, "61.47", 3, 2), (4, "61.1", 5, 2)]
)
def test_a_proof_in_pieces_gives_the_same(rank, character, degree, l, monkeypatch):
    (whole,) = spaces(rank, character, [(l, 1)], [degree])
    monkeypatch.setattr("welltempered.cohomology.primes.HELD_ENTRIES", 0)
    for module in ("primes", "proofs"):
        monkeypatch.setattr(f"welltempered.cohomology.{module}.FEW", 3)
    (pieces,) = spaces(rank, character, [(l, 1)], [degree])
    assert whole.dimension > 3 and pieces.status == "proved"
    assert (whole.basis, whole.operators) == (pieces.basis, pieces.operators)


@pytest.mark.parametrize(("rank", "character"), [(3, "337.1"), (3, "96.95"), (4, "41.1"), (4, "24.1")])
def test_a_template_gives_each_prime_the_bases_that_it_finds_alone(rank, character):
    cochains, templates = max(ring_of("Z").cochains(family(rank, character)), key=lambda each: each.size(2)), {}
    for p in (2**31 - 1, 1_000_000_007, 998_244_353):
        shared, alone = (Reduction(cochains, embeddings(p, cochains.order)[0], each) for each in (templates, None))
        for degree in (d for d in range(7) if alone.dimension(d)):
            assert shared.signature(degree) == alone.signature(degree)
            ours, theirs = shared.bases(degree), alone.bases(degree)
            assert np.array_equal(ours.cycles.values, theirs.cycles.values)
            assert np.array_equal(ours.cocycles.values, theirs.cocycles.values)
    assert templates


@pytest.mark.parametrize(
    ("rank", "character", "rest"),
    [
        (3, "96.1", {}),
        (3, "61.47", {"over": "F7"}),
        (4, "21.1", {"over": "F31991"}),
        (3, "7.1", {"highest_weight": (4, 2, 0)}),
    ],
)
def test_block_lanczos_agrees_with_the_dense_core_in_every_degree(rank, character, rest, monkeypatch):
    operators = [(2 if rank == 4 else 5, 1)] if rest.get("over") != "F7" else [(2, 1)]
    dense = spaces(rank, character, operators, **rest)
    monkeypatch.setattr(cores, "_is_dense_cheaper", lambda system: min(system.parameters, len(system)) < 3)
    stages = []
    with listening(lambda stage, done, total: stages.append(stage)):
        sparse = spaces(rank, character, operators, **rest)
    assert "block Lanczos" in stages and dense[-1].basis == sparse[-1].basis
    for a, b in zip(dense, sparse, strict=True):
        assert (a.dimension, a.status, a.operators[0].charpoly) == (b.dimension, b.status, b.operators[0].charpoly)


@pytest.mark.parametrize(
    ("rank", "character", "l"),
    [(2, "13.4", 7), (2, "301.1", 2), (3, "61.1", 2), (3, "21.4", 5), (3, "7.6", 2), (4, "5.4", 2), (4, "9.1", 2)],
)
@pytest.mark.parametrize("held", [0, 2**20], ids=["made again", "held"])
def test_the_routes_through_a_formula_agree(rank, character, l, held, monkeypatch):
    monkeypatch.setattr(lazy, "HELD", held)
    lattice, compared = lattice_of("Z", rank), 0
    (a,) = lattice.sublattices(Operator(str(l), 1))
    for cochains in ring_of("Z").cochains(family(rank, character)):
        reduction = Reduction(cochains, embeddings(next(split_primes(cochains.order)), cochains.order)[0])
        for degree in filter(reduction.dimension, range(lattice.vcd + 1)):
            pairing, formulas = Pairing(cochains, degree, [reduction.bases(degree)]), formulas_of(lattice, a, degree)
            found = []
            for lanes in (0, 2**30):
                monkeypatch.setattr(forwards, "LEAST_LANES", lanes)
                found += [pairing.forwards(formulas.stepwise), pairing.forwards(formulas.flattest)]
            for terms in (0, 2**18):
                monkeypatch.setattr(backwards, "MOST_FOLDED", terms)
                found.append(pairing.backwards(formulas.flattest))
            assert all(np.array_equal(found[0], each) for each in found)
            compared += 1
    assert compared


def test_results_depend_neither_on_threads_nor_on_what_else_is_asked(monkeypatch):
    monkeypatch.setenv("WELLTEMPERED_THREADS", "1")
    (alone,) = spaces(3, "223.1", [(2, 1)], [3])
    monkeypatch.setenv("WELLTEMPERED_THREADS", "3")
    together = spaces(3, "223.1", [(2, 1), (3, 2)], [2, 3])[1]
    assert (alone.basis, alone.operators[0]) == (together.basis, together.operators[0])


def test_complexes_built_side_by_side_give_the_same_matrices(tmp_path, monkeypatch):
    operators = [(2, 1), (3, 1), (3, 2)]
    usual = spaces(3, "11.1", operators)
    monkeypatch.setenv("WELLTEMPERED_CACHE", str(tmp_path))
    monkeypatch.setenv("WELLTEMPERED_THREADS", "2")
    monkeypatch.setattr(engine, "SIDE_BY_SIDE", engine.Estimate(0, 1e12))
    stages = []
    with listening(lambda stage, done, total: stages.append(stage)):
        assert spaces(3, "11.1", operators) == usual
    assert stages and not any("well-tempered" in stage for stage in stages)


def test_the_library_builds_complexes_side_by_side_too(tmp_path, monkeypatch):
    monkeypatch.setenv("WELLTEMPERED_CACHE", str(tmp_path))
    monkeypatch.setenv("WELLTEMPERED_THREADS", "2")
    monkeypatch.setattr(engine, "SIDE_BY_SIDE", engine.Estimate(0, 1e12))
    stages = []
    with listening(lambda stage, done, total: stages.append(stage)):
        assert len(welltempered.space(rank=3, level=11, degree=3).result("2,3").operators) == 6
    assert stages and not any("well-tempered" in stage for stage in stages)
