"""Every kernel that is compiled for several instruction sets, against its portable form."""

import math
import re
from pathlib import Path

import numpy as np
import pytest

from welltempered import _native
from welltempered.arithmetic.prime_fields import Residue
from welltempered.family import Family
from welltempered.newforms.classical.manin import ManinSpace

PRIMES = [2, 3, 31991, 2**31 - 1]
WIDTHS = [0, 1, 7, 8, 15, 16, 31, 33, 64, 121]  # around the widths of the lanes
# The calls of `dispatch` in each file that the tests below reach.
COVERED = {
    "blocks.cpp": 3,
    "heights.cpp": 1,
    "manin.cpp": 2,
    "products.cpp": 1,
    "programs.cpp": 1,
    "projective.cpp": 2,
    "sharblies.cpp": 1,
    "spinning.cpp": 2,
}


@pytest.fixture(params=["avx2", "avx512"])
def agrees(request):
    """Checks that a function of a random generator gives the same arrays both ways, and returns them."""
    if request.param not in _native.instruction_sets():
        pytest.skip(f"this processor has no {request.param}")

    def check(work):
        results = []
        for name in ("portable", request.param):
            _native.use_instructions(name)
            results.append([np.asarray(each).tolist() for each in work(np.random.default_rng(1))])
        assert results[0] == results[1]
        return results[0]

    yield check
    _native.use_instructions(_native.instruction_sets()[-1])


def residues(generator, p, *shape):
    """Half of them are 0, 1 or -1, which the kernels treat apart and which overflow first."""
    values = generator.integers(p, size=shape)
    return np.where(generator.random(shape) < 0.5, values, (values % 3 - 1) % p).astype(np.uint32)


def test_no_kernel_is_left_out():
    sources = (Path(__file__).parents[2] / "compute/native").glob("*.cpp")
    counts = {path.name: len(re.findall(r"\bdispatch\(", path.read_text())) for path in sources}
    assert {name: count for name, count in counts.items() if count} == COVERED


@pytest.mark.parametrize("p", PRIMES)
@pytest.mark.parametrize("add", [False, True])
def test_multiply(agrees, p, add):
    def work(generator):
        starts = np.cumsum([0, 0, 1, 15, 16, 17, 90])
        for width in WIDTHS:
            columns, out = generator.integers(-1, 40, starts[-1], np.int32), residues(generator, p, 6, width)
            source = residues(generator, p, 40, width)
            _native.multiply(starts, columns, residues(generator, p, starts[-1]), source, out, p, add)
            yield out

    agrees(work)


@pytest.mark.parametrize("p", PRIMES)
def test_add_product(agrees, p):
    def work(generator):
        for width in WIDTHS:
            out, a, b = (residues(generator, p, *shape) for shape in ((7, width), (601, 7), (601, width)))
            _native.add_product(out, a.T, b, p - 1, p)
            _native.add_product(out, a.T.copy(), b, 1, p)
            yield out

    agrees(work)


@pytest.mark.parametrize("p", PRIMES)
def test_programs(agrees, p):
    def work(generator):
        columns = (generator.random((40, 3)) * np.arange(5, 45)[:, None]).astype(np.int32).ravel()
        outputs = np.arange(45, dtype=np.int32)
        program = _native.Program(5, np.arange(41) * 3, columns, residues(generator, p, 120), p - 1, outputs)
        for width in WIDTHS:
            out = np.empty((45, width), np.uint32)
            program.run(program.labels(), p, residues(generator, p, 5, width), out)
            yield out

    agrees(work)


@pytest.mark.parametrize("p", PRIMES)
def test_scale_by_powers(agrees, p):
    def work(generator):
        for width in (*WIDTHS, 600):
            block, bases, exponents = (
                residues(generator, p, 3, width),
                residues(generator, p, width),
                np.array([3, 0, 1]),
            )
            expected = block * bases.astype(object) ** exponents[:, None] % p
            _native.scale_by_powers(block, exponents, bases, p)
            assert block.tolist() == expected.tolist()
            yield block

    agrees(work)


@pytest.mark.parametrize("p", PRIMES)
def test_reduce_rows(agrees, p):
    def work(generator):
        for width in WIDTHS:
            block = residues(generator, p, 12, width)
            block[5] = block[2]
            yield _native.reduce_rows(block, p)
            yield block

    agrees(work)


@pytest.mark.parametrize("count", [1, 2, 5])
@pytest.mark.parametrize("length", [1, 17, 256, 1000])
def test_largest_lift(agrees, count, length):
    primes = [2**31 - 1, 2**31 - 19, 31991, 2**31 - 61, 3][:count]
    modulus, generator = math.prod(primes), np.random.default_rng(length)
    numbers = [int.from_bytes(generator.bytes(24)) % modulus - modulus // 2 for _ in range(length)]
    scaled = [np.array([x * pow(2, -1, p) % p for x in numbers], np.uint32) for p in primes]
    [place] = agrees(lambda _: [_native.largest_lift(scaled, primes, [2] * count)])
    assert max(numbers[place], -numbers[place] - 1) == max(max(x, -x - 1) for x in numbers)


@pytest.mark.parametrize(
    ("rank", "primes"),
    [(2, [2]), (2, [10007]), (2, [3, 31]), (3, [2, 5]), (3, [1009]), (4, [3, 53]), (5, [7]), (6, [3])],
)
@pytest.mark.parametrize(("points", "count"), [(1000, 3), (5, 1100), (3, 2)], ids=["points", "matrices", "few"])
def test_the_action_on_projective_points(agrees, rank, primes, points, count):
    def work(generator):
        space = _native.ProjectiveSpace(
            rank, primes, [generator.integers(12, size=p, dtype=np.int32) for p in primes], 12
        )
        chosen = generator.integers(space.size, size=points, dtype=np.int32)
        matrices = generator.integers(-(10**6), 10**6, (count, rank, rank))
        matrices[0] *= primes[0]
        matrices[1] = matrices[1] * math.prod(primes) + np.eye(rank, dtype=int)[::-1]
        targets, twists = space.act(chosen, matrices)
        return targets, np.where(targets < 0, 0, twists)

    targets, _ = agrees(work)
    assert {row[0] for row in targets} == {-1} and max(map(max, targets)) >= 0


@pytest.mark.parametrize("p", PRIMES)
def test_spinning(agrees, p):
    def work(generator):
        for size in WIDTHS[:-1]:
            matrix, targets = residues(generator, p, size, size), residues(generator, p, 2, size)
            yield from _native.spin(matrix, residues(generator, p, size), targets, p, True)

    agrees(work)


def test_the_quotient_of_manin_symbols(agrees):
    def work(generator):
        return ManinSpace(Family(2, "15", "15.1", "GL", highest_weight=(20, 0))).quotient(Residue(2**31 - 1))

    basis, table = agrees(work)
    assert len(basis) == len(table[0]) > 32


def test_the_cells_of_sharblies_and_their_points(agrees):
    def work(generator):
        kernel = _native.Sharblies(np.tile(np.eye(4, dtype=np.int64), (3, 1, 1)), np.ones(3, np.int64), True, 3, 9)
        vectors, matrices = generator.integers(1, 4, (5, 4)), generator.integers(1, 3, (6, 4, 4))
        kinds, rows, weights = kernel.reduce(vectors, np.array([[0, 0, 9, 1]]), matrices, np.arange(6), 61)
        space = _native.ProjectiveSpace(4, [61], [generator.integers(12, size=61, dtype=np.int32)], 12)
        assert len(kinds) > 100
        points, twists = space.numbers(rows[0])
        return kinds, rows, weights, points, np.where(points < 0, 0, twists)

    agrees(work)
