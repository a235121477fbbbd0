"""The reduction of n + 1 vectors, and the lattices of an operator."""

import numpy as np
import pytest

from welltempered import _native
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.coefficients.points import ProjectivePoints
from welltempered.symbols.sharblies import pieces_of


def reduced(kernel, vectors):
    """The cells of a tuple, each as the matrix of its basis, with their weights."""
    identity = np.eye(vectors.shape[1], dtype=np.int64)
    kinds, rows, weights = kernel.reduce(vectors, identity, identity[None], np.ones(1, np.int64), 0)
    kept = weights != 0
    return zip(
        kinds[kept], np.rint(np.linalg.inv(rows.transpose(2, 0, 1)[kept])).astype(int), weights[kept], strict=True
    )


def add_boundary(total, vectors, weight):
    """Adds the faces that span, with their vectors in order and up to sign."""
    for i in range(len(vectors)):
        face = [max(tuple(v), tuple(-v)) for v in np.delete(vectors, i, axis=0)]
        if round(np.linalg.det(face)):
            swaps = sum(a > b for j, a in enumerate(face) for b in face[j + 1 :])
            total[key] = total.get(key := tuple(sorted(face)), 0) + int(weight) * (-1) ** (i + swaps)


@pytest.mark.parametrize(("rank", "height"), [(2, 30), (3, 2), (4, 1), (5, 1)])
@pytest.mark.parametrize("kept", [(1, 1), (2, 9)])
def test_the_boundary_of_n_plus_2_vectors_reduces_to_a_cycle(rank, height, kept):
    frames = np.tile(np.eye(rank, dtype=np.int64), (rank - 1, 1, 1))
    kernel, source = _native.Sharblies(frames, np.ones(rank - 1, np.int64), False, *kept), np.random.default_rng(rank)
    count = 0
    for _ in range(2):
        vectors, total = source.integers(-height, height + 1, (rank + 2, rank)), {}
        vectors[~vectors.any(axis=1)] = 1
        for i in range(rank + 2):
            for kind, basis, weight in reduced(kernel, np.delete(vectors, i, axis=0)):
                add_boundary(total, np.vstack([-basis[: kind + 2].sum(axis=0), basis]), (-1) ** i * weight)
                count += 1
        assert not any(total.values())
    assert count > 10


def test_a_tuple_that_does_not_fit_is_an_error():
    kernel = _native.Sharblies(np.eye(2, dtype=np.int64)[None], np.ones(1, np.int64), False, 1, 1)
    with pytest.raises(OverflowError):
        list(reduced(kernel, np.array([[2**40, 1], [1, 2**40], [1, 1]])))


@pytest.mark.parametrize(("k", "count"), [(1, 156), (2, 806), (3, 156)])
def test_the_orbits_of_lattices_add_up(k, count):
    shift = np.roll(np.eye(4, dtype=np.int64), 1, axis=0)
    group = np.array([np.linalg.matrix_power(shift, j) for j in range(4)])
    matrices, sizes = map(np.concatenate, zip(*(piece.lattices(group) for piece in pieces_of(4, 5, k)), strict=True))
    assert sizes.sum() == count > 3 * len(sizes)
    assert set(np.rint(np.linalg.det(matrices))) == {5**k}


@pytest.mark.parametrize("character", [DirichletCharacter(61, 2), DirichletCharacter(60, 7)])
def test_vectors_get_the_numbers_of_their_points(character):
    space, columns = ProjectivePoints(4, character, 0).space, np.random.default_rng(0).integers(0, 5000, (4, 200))
    matrices = np.zeros((200, 4, 4), np.int64)
    matrices[:, 0] = columns.T
    first = np.zeros(1, np.int32)
    assert space.vectors(first).tolist() == [[1, 0, 0, 0]]
    for own, expected in zip(space.numbers(columns.astype(np.int32)), space.act(first, matrices), strict=True):
        kept = space.act(first, matrices)[0][0] >= 0
        assert own[kept].tolist() == expected[0][kept].tolist()
