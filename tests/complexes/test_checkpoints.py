"""Work that is stopped goes on from its last checkpoint, and gives what it would have given."""

from contextlib import suppress
from functools import partial

import numpy as np
import pytest

from welltempered import storage
from welltempered.cohomology import proofs
from welltempered.cohomology.spaces import Cohomology
from welltempered.complexes import cache, chains, store, tabulate, walk
from welltempered.family import Family, Operator
from welltempered.linalg.modular import cores
from welltempered.rings.table import lattice_of
from welltempered.runtime import listening


class Stop(Exception):
    pass


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("WELLTEMPERED_CACHE", str(tmp_path))
    monkeypatch.setattr(storage, "INTERVAL", 0)
    monkeypatch.setattr(storage, "SHARE", 1e9)
    return tmp_path


def in_instalments(work, stage, reports):
    """Stops the work again and again, each time after so many reports. Also gives the progress of each instalment."""
    progress = []

    def listen(name, done, total):
        if name == stage:
            progress[-1].append(done)
            if len(progress[-1]) == reports:
                raise Stop

    for _ in range(50):
        progress.append([])
        with suppress(Stop), listening(listen):
            return work(), progress
    pytest.fail("the work does not advance")


def contents(entry):
    return {name.removesuffix(":narrow"): array.tolist() for name, array in cache._arrays(entry, "")}


@pytest.mark.parametrize(("ring", "rank", "prime"), [("Z", 3, "5"), ("Q(sqrt(-5))", 2, "5.1"), ("w^3-w^2+1", 1, "5.1")])
@pytest.mark.parametrize("eager", [2, 1000])
def test_a_walk_resumes(ring, rank, prime, eager, folder, monkeypatch):
    monkeypatch.setattr(walk, "EAGER", eager)
    lattice = lattice_of(ring, rank)
    (a,) = lattice.sublattices(Operator(prime, 1))
    work, stage = partial(tabulate.build_complex, lattice, a), "cells of the well-tempered complex"
    monkeypatch.setattr(walk, "CELLS", 7)
    whole, (once,) = in_instalments(work, stage, 0)
    resumed, progress = in_instalments(work, stage, len(once) // 4 + 1)
    assert contents(resumed) == contents(whole)
    assert len(progress) > 2 and [done for part in progress for done in part] == once
    assert not list(folder.glob("checkpoint*"))


def test_a_damaged_checkpoint_is_ignored(folder):
    lattice, a = lattice_of("Z", 3), np.diag([1, 1, 3])
    whole = tabulate.build_complex(lattice, a)
    with pytest.raises(Stop), listening(lambda stage, done, total: done > 10 and (_ for _ in ()).throw(Stop)):
        tabulate.build_complex(lattice, a)
    (path,) = folder.glob("checkpoint*")
    data = bytearray(path.read_bytes())
    data[len(data) // 3 : len(data) // 2] = bytes(len(data) // 2 - len(data) // 3)
    path.write_bytes(data)
    assert contents(tabulate.build_complex(lattice, a)) == contents(whole)


def test_a_solve_resumes_and_keeps_the_primes_that_it_has_finished(folder, monkeypatch):
    def work():
        return Cohomology(Family(3, "499", "499.1")).space(3, [Operator("2", 1)])

    monkeypatch.setattr(cores, "_is_dense_cheaper", lambda system: system.parameters < 200)
    whole, (once,) = in_instalments(work, "block Lanczos", 0)
    resumed, progress = in_instalments(work, "block Lanczos", 5)
    assert resumed == whole and once.count(min(once)) > 1
    assert [done for part in progress for done in part] == once
    assert not list(folder.glob("checkpoint*"))


def test_dense_cores_that_were_finished_are_not_solved_again(folder, monkeypatch):
    def work():
        return Cohomology(Family(4, "61", "61.1")).space(5, [Operator("2", 1)])

    monkeypatch.setattr(cores, "CHECKPOINTED", 0)
    monkeypatch.setattr(cores, "SMALL_CORE", 2**30)
    monkeypatch.setattr(proofs, "LEAST_SHORTENED", 2**30)  # a short basis would leave only one prime's cores
    whole, (once,) = in_instalments(work, "dense core", 0)
    resumed, progress = in_instalments(work, "dense core", len(once) * 3 // 4)
    assert resumed == whole and len(progress) == 2 and sum(map(len, progress)) <= len(once) + 2
    assert not list(folder.glob("checkpoint*"))


def test_narrow_tables_give_the_same_operator(folder, monkeypatch):
    def results():
        lattice = lattice_of("Q(sqrt(-5))", 2)
        cells = store.complex_of(lattice, lattice.sublattices(Operator("5.1", 1))[0])
        families = (Family(2, "7.1", "7.1.1", ring=lattice.ring, group=group) for group in ("GL", "SL"))
        spaces = [Cohomology(family).spaces(range(3), [Operator("5.1", 1)]) for family in families]
        return cells.boundaries.matrices.dtype, contents(cells), spaces

    wide, *usual = results()
    monkeypatch.setenv("WELLTEMPERED_CACHE", str(folder / "narrow"))
    monkeypatch.setattr(chains, "NARROW", 0)
    narrow, *found = results()
    assert (wide.itemsize, narrow.itemsize) == (8, 1) and found == usual
    store._complex.cache_clear()
    assert results() == (narrow, *usual)
