"""The kernels for polynomials in a matrix and for prime powers, against FLINT and against their plain loops."""

import numpy as np
import pytest
from flint import nmod_mat, nmod_poly

from welltempered import _native


@pytest.mark.parametrize("p", [2, 7, 2**31 - 1])
@pytest.mark.parametrize(("size", "copies"), [(0, 1), (1, 1), (1, 3), (9, 1), (7, 3)])
def test_spinning_gives_the_characteristic_polynomial_and_solves_for_the_targets(p, size, copies):
    generator, n = np.random.default_rng(size), size * copies
    matrix = np.kron(np.eye(copies, dtype=np.uint32), generator.integers(0, p, (size, size), np.uint32))
    start, other = generator.integers(0, p, (2, n), np.uint32)
    square = (start.astype(object) @ matrix @ matrix % p).astype(np.uint32)
    powers, minimal, solved, outside, rest = _native.spin(matrix, start, np.array([square, other]), p, True)
    charpoly = nmod_mat(n, n, matrix.ravel().tolist(), p).charpoly()
    assert nmod_poly(minimal.tolist(), p) * nmod_poly(rest.tolist(), p) == charpoly
    assert (solved[0].astype(object) @ powers % p).tolist() == square.tolist()
    is_outside = nmod_mat(len(powers) + 1, n, [*powers.ravel().tolist(), *other.tolist()], p).rank() > len(powers)
    assert outside.tolist() == ([1] if is_outside else [])


@pytest.mark.parametrize("degree", [1, 2, 9])
def test_divided_differences(degree):
    generator, p = np.random.default_rng(degree), 2**31 - 1
    whole, f, scale = (generator.integers(1, p, length, np.uint32) for length in (12, degree + 1, degree))
    f[-1] = 1
    rows = _native.divided_differences(whole, f, scale, p)
    whole, f, scale = (nmod_poly(each.tolist(), p) for each in (whole, f, scale))
    assert [nmod_poly(row, p) for row in rows.tolist()] == [whole.right_shift(i + 1) * scale % f for i in range(11)]


@pytest.mark.parametrize("rank", [2, 3, 4])
@pytest.mark.parametrize("powers", [{2: 4}, {2: 32, 3: 3}, {3: 27}, {5: 25, 2: 2}, {13: 169}])
def test_runs_of_points_modulo_prime_powers_move_as_single_points_do(rank, powers):
    generator = np.random.default_rng(rank)
    twists = [generator.integers(12, size=q, dtype=np.int32) for q in powers.values()]
    space = _native.ProjectiveSpace(rank, list(powers), twists, 12)
    points, matrices = (
        generator.integers(space.size, size=64, dtype=np.int32),
        generator.integers(-99, 99, (9, rank, rank)),
    )
    targets, turns = space.act(points, matrices)
    alone, own = map(np.vstack, zip(*(space.act(points[i : i + 1], matrices) for i in range(64)), strict=True))
    assert np.array_equal(targets, alone) and np.array_equal(turns[alone >= 0], own[alone >= 0]) and alone.max() > 0


@pytest.mark.parametrize("fixes_pair", [False, True])
@pytest.mark.parametrize("powers", [[], [7], [8, 9], [16, 5], [27]])
def test_an_orbit_under_the_units_and_a_unipotent_radical_has_one_name(powers, fixes_pair):
    generator, level = np.random.default_rng(0), int(np.prod(powers))
    vectors = generator.integers(-50, 50, (3000, 3)) * generator.choice([1, 2, 3, 4, 9], (3000, 3))
    vectors = vectors[np.gcd(np.gcd.reduce(vectors, axis=1), level) == 1]
    fixed, moving = ([0, 1], [2]) if fixes_pair else ([2], [0, 1])
    moved = vectors * generator.choice([u for u in range(1, level + 1) if np.gcd(u, level) == 1], (len(vectors), 1))
    moved[:, moving] += moved[:, fixed] @ generator.integers(0, 99, (len(fixed), len(moving)))
    orbits = _native.UnipotentOrbits(level, powers, fixes_pair)
    names, units = orbits.named(vectors)
    assert np.array_equal(names, orbits.named(moved)[0]) and (np.gcd(units, level) == 1).all()
    chosen = np.column_stack(np.unravel_index(names, (level,) * 3))
    assert np.array_equal(chosen[:, fixed], (vectors * units[:, None] % level)[:, fixed])
