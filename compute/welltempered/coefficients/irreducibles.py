"""The irreducible representation F(w) of GL_n over F_p, for a highest weight w.

A weight is restricted if its steps are all below p. Then F(w) is irreducible for the Lie algebra too: the lowering
operators generate it from the highest vector, and a lower vector is zero just when every raising operator kills it.
That builds it layer by layer, without the far larger dual Weyl module. Any other F(w) is a tensor product of
restricted ones, one for each digit of the steps in base p, by Steinberg's theorem.
"""

from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import accumulate, pairwise, permutations, product
from math import lcm

import flint
import numpy as np

from welltempered.arithmetic.arrays import starts_of
from welltempered.coefficients.highest_weights import ShearModule
from welltempered.errors import ComputationError
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.lifted import times
from welltempered.linalg.modular.sparse import Sparse

Weight = tuple[int, ...]


def _with_steps(steps: Weight) -> Weight:
    """The weight that ends in 0 and falls by these steps."""
    return tuple(accumulate(reversed(steps), initial=0))[::-1]


def restricted_weights(rank: int, p: int) -> list[Weight]:
    """The highest weights of the irreducible modules of GL_n(F_p), up to a twist by the determinant.

    >>> restricted_weights(3, 2)
    [(0, 0, 0), (1, 1, 0), (1, 0, 0), (2, 1, 0)]
    """
    return [_with_steps(steps) for steps in product(range(p), repeat=rank - 1)]


def restricted_factors(weight: Weight, p: int) -> list[Weight]:
    """The restricted weights whose sum with the powers of p is this weight, up to a power of the determinant.

    >>> restricted_factors((12, 3, 1), 3)
    [(2, 2, 0), (0, 0, 0), (1, 0, 0)]
    """
    steps, factors = [a - b for a, b in pairwise(weight)], list[Weight]()
    while any(steps) or not factors:
        factors.append(_with_steps(tuple(step % p for step in steps)))
        steps = [step // p for step in steps]
    return factors


def _sparse(blocks: list[np.ndarray], firsts: list[int], width: int, p: int) -> Sparse:
    """The matrix of these blocks of rows, each of which begins in its own first column."""
    places = [np.nonzero(block) for block in blocks]
    return Sparse(
        starts_of(np.concatenate([np.count_nonzero(block, axis=1) for block in blocks])),
        np.concatenate([columns + first for (_, columns), first in zip(places, firsts, strict=True)]).astype(np.int32),
        np.concatenate([block[place] for block, place in zip(blocks, places, strict=True)]),
        width,
        p,
    )


@dataclass(frozen=True)
class _Layer:
    """The basis vectors that lie a given number of simple roots below the highest one.

    The matrix unit E(i, i+1) is the i-th lowering operator, and E(i+1, i) the i-th raising one. They act on rows.
    """

    weights: np.ndarray
    roots: np.ndarray  # each vector is a vector of the layer above, its parent, under this lowering operator
    parents: np.ndarray
    lowering: list[np.ndarray]  # from the layer above to this one
    raising: list[np.ndarray]  # from this layer to the one above

    @staticmethod
    def highest(weight: Weight) -> "_Layer":
        """The layer of the highest vector, above which there is nothing."""
        none, count = np.zeros(0, np.int64), len(weight) - 1
        lowering, raising = np.zeros((0, 1), np.uint32), np.zeros((1, 0), np.uint32)
        return _Layer(np.array([weight], np.int64), none, none, [lowering] * count, [raising] * count)

    def below(self, p: int) -> "_Layer":
        """The next layer. The lowered vectors span it, and their relations are those of their raised images."""
        size, count = len(self.weights), len(self.lowering)
        blocks = modular.product(np.vstack(self.raising), np.hstack(self.lowering), p).reshape(count, size, count, size)
        images = np.ascontiguousarray(blocks.transpose(2, 1, 0, 3)).reshape(count * size, -1)
        # Lowering and then raising differs from the other order by the step of the weight.
        steps = -np.diff(self.weights).T.ravel()
        np.fill_diagonal(images, (images.diagonal() + steps) % p)
        form = modular.echelon(np.ascontiguousarray(images.T), p)
        coordinates = np.zeros((count * size, len(form.pivots)), np.uint32)
        coordinates[form.pivots, np.arange(len(form.pivots))] = 1
        coordinates[form.free] = form.rest.T
        roots, parents = np.divmod(form.pivots, size)
        weights = self.weights[parents] + np.diff(np.eye(count + 1, dtype=np.int64), axis=0)[roots]
        return _Layer(weights, roots, parents, np.vsplit(coordinates, count), np.hsplit(images[form.pivots], count))


class _Restricted:
    """F(w) for a restricted weight, in a basis of weight vectors. Here vectors are the columns of an array."""

    def __init__(self, weight: Weight, p: int) -> None:
        self.p, self._rank, self._layers = p, len(weight), [_Layer.highest(weight)]
        while any(weight) and len((layer := self._layers[-1].below(p)).weights):
            self._layers.append(layer)
        self.weights = np.concatenate([layer.weights for layer in self._layers])
        self.size = len(self.weights)
        self._steps = [a - b for a, b in pairwise(weight)]
        firsts = starts_of([len(layer.weights) for layer in self._layers]).tolist()
        above = [0, *firsts[:-2]]
        self._units: dict[tuple[int, int], Sparse] = {}
        for i in range(self._rank - 1):
            self._units[i, i + 1] = _sparse([layer.lowering[i].T for layer in self._layers], above, self.size, p)
            raising = _sparse([layer.raising[i] for layer in self._layers], above, self.size, p)
            self._units[i + 1, i] = raising.transposed()
        self.shears: dict[tuple[int, int], Sparse] = {}  # row k is the image of basis vector k
        for i, j in sorted(permutations(range(self._rank), 2), key=lambda pair: abs(pair[0] - pair[1])):
            self.shears[i, j] = self._shear(i, j)

    def _unit(self, i: int, j: int, vectors: np.ndarray) -> np.ndarray:
        """The vectors under the matrix unit E(i, j) of the Lie algebra."""
        p = self.p
        if i == j:
            return times(vectors, self.weights[:, i, None] % p, p)
        if (i, j) in self._units:
            return self._units[i, j].apply(vectors)
        k = i + 1 if i < j else i - 1
        forwards, backwards = self._unit(k, j, self._unit(i, k, vectors)), self._unit(i, k, self._unit(k, j, vectors))
        return (forwards + (np.uint32(p) - backwards)) % np.uint32(p)

    def _inverse_shear(self, i: int, j: int, vectors: np.ndarray) -> np.ndarray:
        """The vectors under the inverse of a shear, which is its conjugate by a diagonal matrix of signs."""
        signs = (1 - self.weights[:, i, None] % 2 * 2) % self.p
        return times(self.shears[i, j].transposed().apply(times(vectors, signs, self.p)), signs, self.p)

    def _sheared_highest(self, i: int, j: int) -> np.ndarray:
        """The image of the highest vector under the shear 1 + E(i, j)."""
        p, vector = self.p, np.eye(self.size, 1, dtype=np.uint32)
        if i > j:
            return vector
        if j == i + 1:
            # The exponential series ends before its denominators reach p.
            term = vector
            for power in range(1, self._steps[i] + 1):
                term = times(self._unit(i, j, term), pow(power, -1, p), p)
                vector = vector + term
            return vector
        # It is the commutator of two shorter shears.
        for shorter in ((i, i + 1), (i + 1, j)):
            vector = self.shears[shorter].transposed().apply(vector)
        return self._inverse_shear(i + 1, j, self._inverse_shear(i, i + 1, vector))

    def _shear(self, i: int, j: int) -> Sparse:
        """The matrix of g = 1 + E(i, j). A lowered vector vE goes to (vg)(g^-1 E g), and vg is known by then."""
        p, units = self.p, np.eye(self._rank, dtype=np.int64)
        step = np.outer(units[i], units[j])
        images = self._sheared_highest(i, j)
        parts = [_sparse([images.T], [0], self.size, p)]
        for layer in self._layers[1:]:
            lower = np.empty((self.size, len(layer.weights)), np.uint32)
            for root in np.unique(layer.roots).tolist():
                conjugate = (units - step) @ np.outer(units[root], units[root + 1]) @ (units + step)
                parents = images.take(layer.parents[layer.roots == root], axis=1)
                terms = (conjugate[a, b] * self._unit(a, b, parents) for a, b in np.argwhere(conjugate).tolist())
                lower[:, layer.roots == root] = sum(terms) % p
            images = lower
            parts.append(_sparse([images.T], [0], self.size, p))
        return Sparse.stacked(parts)


def _tensor(a: Sparse, b: Sparse) -> Sparse:
    """The Kronecker product of two square matrices."""
    a_rows, b_rows = (np.repeat(np.arange(len(each)), np.diff(each.starts)) for each in (a, b))
    rows = (a_rows[:, None] * len(b) + b_rows).ravel()
    order, size = np.argsort(rows, kind="stable"), len(a) * len(b)
    columns = (a.columns[:, None] * len(b) + b.columns).ravel()[order]
    values = times(a.values[:, None], b.values, a.p).ravel()[order]
    return Sparse(starts_of(np.bincount(rows, minlength=size)), columns, values, size, a.p)


def _eigenvalue_exponents(matrix: flint.fmpz_mat) -> tuple[int, list[int]]:
    """For a matrix of finite order m: m, and its eigenvalues as powers of one primitive m-th root of unity."""
    orders = [factor.is_cyclotomic() for factor, count in matrix.charpoly().factor()[1] for _ in range(count)]
    order = lcm(*orders)
    return order, [k * order // d for d in orders for k in range(d) if np.gcd(k, d) == 1]


class IrreducibleWeight(ShearModule):
    """F(w), on the integer matrices whose determinant is prime to p. It need not lift to Z.

    Frobenius fixes matrices over F_p, so it does not twist the factors of Steinberg's tensor product.

    >>> [IrreducibleWeight(weight, 7).size for weight in [(6, 3, 0), (12, 6, 0), (7, 0, 0), (8, 0, 0)]]
    [37, 343, 3, 9]
    """

    def __init__(self, weight: Weight, p: int) -> None:
        self.weight, self.characteristic = weight, p
        factors = [_Restricted(each, p) for each in restricted_factors(weight, p)]
        weights = reduce(lambda a, b: (a[:, None] + b).reshape(-1, len(weight)), (factor.weights for factor in factors))
        super().__init__(weights, weight[-1])
        self._shears: dict[tuple[int, int, bool], Sparse] = {}
        for i, j in permutations(range(len(weight)), 2):
            shear = reduce(_tensor, (factor.shears[i, j] for factor in factors))
            self._shears[i, j, True], self._shears[i, j, False] = shear, shear.transposed()

    def _shear(self, i: int, j: int, transposed: bool, p: int) -> Sparse:
        return self._shears[i, j, transposed]

    def _twists(self, diagonals: np.ndarray, p: int) -> np.ndarray:
        if p != self.characteristic or not diagonals.all():
            raise ComputationError(
                f"F{self.weight} is a module of the invertible matrices modulo {self.characteristic}"
            )
        return super()._twists(diagonals, p)

    def norm(self, stack: np.ndarray) -> int:
        return self.size * self.characteristic

    def traces(self, stack: np.ndarray) -> list[int]:
        """The Brauer character: the weights, evaluated at the complex eigenvalues."""
        traces = []
        for matrix in map(flint.fmpz_mat, stack.tolist()):
            order, exponents = _eigenvalue_exponents(matrix)
            counts = np.bincount(np.array(exponents) @ self._weights % order)
            trace = flint.fmpz_poly(counts.tolist()) % flint.fmpz_poly.cyclotomic(order)
            traces.append(int(trace[0] * matrix.det() ** (self._twist % 2)))
        return traces


@lru_cache(4)
def irreducible_weight(weight: Weight, p: int) -> IrreducibleWeight:
    """The module F(w) over F_p. The last few are kept."""
    return IrreducibleWeight(weight, p)
