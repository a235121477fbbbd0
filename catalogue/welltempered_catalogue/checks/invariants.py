"""The checks that every result passes before it is stored. Each function lists what is wrong."""

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, pairwise

import flint
import numpy as np

from welltempered.arithmetic.prime_fields import split_places
from welltempered.linalg.integral.abelian import is_zero, respects_orders
from welltempered.linalg.matrices import ExactMatrix, integer_product
from welltempered.results import ComplexResult, OperatorResult, SpaceResult
from welltempered.rings.table import ring_of

_CERTAINTY_BITS = 60


def complex_faults(result: ComplexResult) -> list[str]:
    """The cells fit their counts, faces have one dimension less, and the stabilisers keep the mass formula."""
    cells, faults = result.cells, []
    counts = Counter(cell.dimension for cell in cells)
    if counts != Counter(dict(enumerate(result.orbits))):
        faults.append("its cells are not those that its orbits count")
    for cell in cells:
        if any(
            not 0 <= face < len(cells) or cells[face].dimension != cell.dimension - 1 for _, face, _ in cell.boundary
        ):
            faults.append("a cell has a face of the wrong dimension")
            break
    if (expected := ring_of(result.ring).euler_characteristic(result.rank)) is not None:
        mass = sum(Fraction((-1) ** cell.dimension, cell.stabiliser_order) for cell in cells)
        if mass != result.sublattices * expected:
            faults.append("its stabilisers break the mass formula")
    return faults


def space_faults(space: SpaceResult) -> list[str]:
    """Dimensions add up, operators commute, and characteristic polynomials are integral."""
    if not space.dimension and not space.torsion:
        return ["it is zero and has eigenspaces"] if space.eigenspaces else []
    return list(_dimension_faults(space)) or [
        *_integrality_faults(space),
        *_torsion_faults(space),
        *_commutation_faults(space),
    ]


def _dimension_faults(space: SpaceResult) -> Iterator[str]:
    size = space.dimension + len(space.torsion or ())
    for result in space.operators:
        if result.matrix.numerators.shape != (space.field.degree, size, size):
            yield f"the matrix of {result.operator.label} does not have the size {size}"
    if space.eigenspaces and sum(e.dimension for e in space.eigenspaces if not e.torsion_prime) != space.dimension:
        yield f"the dimensions of its eigenspaces do not add up to {space.dimension}"
    for eigenspace in space.eigenspaces:
        if eigenspace.dimension != eigenspace.field_degree * eigenspace.multiplicity:
            yield f"the dimension of {eigenspace.label} is not its field's degree times its multiplicity"


def _integrality_faults(space: SpaceResult) -> Iterator[str]:
    # A negative weight divides by the determinant. Z[z] is the ring of integers, so a fraction shows in the text.
    if min(space.family.highest_weight, default=0) >= 0:
        for result in space.operators:
            if not result.charpoly or "/" in result.charpoly:
                yield f"the characteristic polynomial of {result.operator.label} is not integral"


def _torsion_faults(space: SpaceResult) -> Iterator[str]:
    if not (torsion := space.torsion):
        return
    if torsion[0] < 2 or any(b % a for a, b in pairwise(torsion)):
        yield "the orders of its torsion do not divide one another"
        return
    for result in space.operators:
        if not respects_orders(result.matrix.numerators[0], (0,) * space.dimension + torsion):
            yield f"the matrix of {result.operator.label} does not keep the orders of the generators"
    for p in sorted({e.torsion_prime for e in space.eigenspaces if e.torsion_prime}):
        if sum(e.dimension for e in space.eigenspaces if e.torsion_prime == p) != sum(m % p == 0 for m in torsion):
            yield f"the dimensions of its eigenspaces modulo {p} do not add up to the torsion"


def _must_commute(a: OperatorResult, b: OperatorResult) -> bool:
    """At a prime that divides the level, the Hecke algebra need not be commutative."""
    return not (a.operator.kind == b.operator.kind == "U" and a.operator.prime == b.operator.prime)


def _commutation_faults(space: SpaceResult) -> Iterator[str]:
    if len(space.operators) < 2:
        return
    pairs = [(i, j) for (i, a), (j, b) in combinations(enumerate(space.operators), 2) if _must_commute(a, b)]
    failing = _failing_on_torsion(space, pairs) if space.torsion else _failing_on_vectors(space, pairs)
    if pair := next(failing, None):
        yield " and ".join(space.operators[i].operator.label for i in pair) + " do not commute"


def _failing_on_vectors(space: SpaceResult, pairs: list[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    """Freivalds' test: v A B = v B A for a few random vectors v. In characteristic 0, modulo a prime of 61 bits."""
    matrices = [modular_image(result.matrix) for result in space.operators]
    p, size = matrices[0].modulus(), matrices[0].nrows()
    rows = math.ceil(_CERTAINTY_BITS / math.log2(p))
    vectors = flint.nmod_mat(np.random.default_rng(0).integers(p, size=(rows, size)).tolist(), p)
    images = [vectors * matrix for matrix in matrices]
    return ((i, j) for i, j in pairs if images[i] * matrices[j] != images[j] * matrices[i])


def _failing_on_torsion(space: SpaceResult, pairs: list[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    """Over Z the free generators come first, and each further column is meant modulo the order of its generator."""
    orders = [0] * space.dimension + list(space.torsion or ())
    matrices = [result.matrix.numerators[0] for result in space.operators]
    for i, j in pairs:
        if not is_zero(integer_product(matrices[i], matrices[j]) - integer_product(matrices[j], matrices[i]), orders):
            yield i, j


def modular_image(matrix: ExactMatrix) -> flint.nmod_mat:
    """The image under a ring homomorphism: reduction at a large prime, or from F_q to matrices over F_p."""
    field, layers = matrix.field, matrix.numerators
    if not field.characteristic:
        p, z = next(split_places(field.order))
        image = flint.nmod_mat(matrix.size, matrix.size, p)
        for layer in layers[::-1]:
            image = image * z + flint.nmod_mat(flint.fmpz_mat(layer.tolist()), p)
        return image * pow(int(matrix.denominator), -1, p)
    p, power = field.characteristic, np.eye(field.degree, dtype=np.int64)
    total = np.zeros((matrix.size * field.degree,) * 2, np.int64)
    for layer in layers.astype(np.int64):
        total = (total + np.kron(layer, power)) % p
        # The rows of `power` are the coordinates of z^j, ..., z^(j + degree - 1).
        last = (np.append(0, power[-1, :-1]) - power[-1, -1] * np.array(field.modulus[:-1])) % p
        power = np.vstack([power[1:], last])
    return flint.nmod_mat(total.tolist(), p)
