"""Algebraic coefficients over a number field: a tensor product of one representation for each embedding.

With the same V at all of them, that product is defined over Z. It is spanned by the norms of the vectors of V, which
are the products of their images under the embeddings, and by the polarisations of those norms. Over a quadratic field
these are the Hermitian matrices on V. At a prime that splits completely it is a plain tensor product, and other primes
follow by Chinese remainders.

With different ones, the sum over all the ways to share them out among the embeddings is defined over Z. It is a part of
the product for V their direct sum.
"""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import Any

import flint
import numpy as np

from welltempered.arithmetic.arrays import determinants, starts_of
from welltempered.arithmetic.pari import pari
from welltempered.arithmetic.prime_fields import split_primes
from welltempered.coefficients.highest_weights import highest_weight
from welltempered.coefficients.modules import Action, Module, block_action
from welltempered.coefficients.tableaux import Tableaux
from welltempered.errors import RequestError
from welltempered.linalg.modular.lifted import LiftedArray, times
from welltempered.linalg.modular.sparse import Sparse
from welltempered.rings.number_fields.fields import NumberField
from welltempered.rings.number_fields.ideals import Ideal
from welltempered.rings.number_fields.lattices import FieldLattice

FACTORED = 16  # the rank from which on a product acts by its factors
MARGIN = 1e-9  # far above the relative error of the few floating-point operations behind a bound

Vector = tuple[tuple[int, ...], int]  # a shape, and the number of a vector in the basis of its representation


@lru_cache(maxsize=4096)
def _embeddings(field: NumberField, p: int) -> np.ndarray | None:
    """The images of the integral basis, in a column for each embedding. None unless p splits completely."""
    roots = flint.fmpz_mod_poly_ctx(p)(field.polynomial.numer()).roots()
    if len(roots) < field.degree:
        return None
    values = [[a(r) for r in sorted(int(root) for root, _ in roots)] for a in field.basis]
    return np.array([[int(x.p) * pow(int(x.q), -1, p) % p for x in row] for row in values], object)


def _sizes(field: NumberField, elements: np.ndarray) -> np.ndarray:
    """Upper bounds on the absolute values of elements under each embedding."""
    images, floats = field.complex_embeddings, elements.astype(float)
    return abs(floats @ images) + MARGIN * (abs(floats) @ (abs(images) + 1))


class _Block:
    """The part of the module that belongs to some d vectors of V's basis, given by each one's ideal and number.

    Its tensor coordinates are the `arrangements` that share those vectors out among the embeddings.
    """

    def __init__(self, field: NumberField, pattern: tuple[tuple[Ideal, int], ...]) -> None:
        self.field, self._bases = field, [np.array(ideal.basis, object) for ideal, _ in pattern]
        vectors = [i for i, (_, count) in enumerate(pattern) for _ in range(count)]
        self.arrangements = sorted(set(itertools.permutations(vectors)))
        choices = (itertools.combinations_with_replacement(range(field.degree), count) for _, count in pattern)
        self._monomials = [
            list(zip(vectors, itertools.chain(*each), strict=True)) for each in itertools.product(*choices)
        ]
        sizes = self._polarisations([_sizes(field, basis) for basis in self._bases]).astype(float)
        # The products of the generators are integers, so one long prime gives them, and with them a basis.
        long = next(p for p in itertools.count(4 * int((sizes @ sizes.T).max()) + 2**31) if self._splits(p))
        generators = self._generators(long)
        gram = (generators @ generators.T + long // 2) % long - long // 2
        reduced, transform = flint.fmpz_mat(gram.tolist()).lll(transform=True)  # type: ignore[call-overload]
        rows = [row for row, image in zip(transform.tolist(), reduced.tolist(), strict=True) if any(image)]
        self._combinations = np.array([list(map(int, row)) for row in rows], object)
        inverse = flint.fmpq_mat((self._combinations @ gram @ self._combinations.T).tolist()).inv()
        basis = abs(self._combinations).astype(float) @ sizes
        dual = basis.T @ np.array([[abs(float(x)) for x in row] for row in inverse.tolist()])
        self.norm, self.inverse_norm = basis.sum(axis=1).max(), dual.sum(axis=1).max()

    def _splits(self, p: int) -> bool:
        return bool(flint.fmpz(p).is_probable_prime()) and _embeddings(self.field, p) is not None

    def _polarisations(self, images: Sequence[np.ndarray]) -> np.ndarray:
        """Each monomial's coefficient in the norm of a generic vector, from the images of the ideals' bases."""
        rows = np.zeros((len(self._monomials), len(self.arrangements)), object)
        for row, monomial in zip(rows, self._monomials, strict=True):
            for order in set(itertools.permutations(monomial)):
                term = math.prod(images[vector][j, sigma] for sigma, (vector, j) in enumerate(order))
                row[self.arrangements.index(tuple(vector for vector, _ in order))] += term
        return rows

    def _generators(self, p: int) -> np.ndarray:
        return self._polarisations([basis @ _embeddings(self.field, p) % p for basis in self._bases]) % p

    def modulo(self, p: int) -> tuple[list[list[Any]], list[list[Any]]]:
        """The basis in tensor coordinates, and its inverse."""
        basis = flint.nmod_mat((self._combinations @ self._generators(p) % p).tolist(), p)
        return basis.tolist(), basis.inv().tolist()


class _Shapes:
    """The highest weights, less the power `twist` of the determinant that they share, and the tensor coordinates."""

    def __init__(self, weights: Sequence[tuple[int, ...]]) -> None:
        self.twist = min(weight[-1] for weight in weights)
        self.counts = Counter(sorted(tuple(w - self.twist for w in weight) for weight in weights))
        self.tableaux = {shape: Tableaux(tuple(w - shape[-1] for w in shape)) for shape in self.counts}
        self.starts, self.size = {}, 0  # of each way to share the shapes out
        for sharing in sorted(set(itertools.permutations(self.counts.elements()))):
            self.starts[sharing] = self.size
            self.size += math.prod(len(self.tableaux[shape].counts) for shape in sharing)

    def place(self, vectors: Sequence[Vector]) -> int:
        place = 0
        for shape, number in vectors:
            place = place * len(self.tableaux[shape].counts) + number
        return self.starts[tuple(shape for shape, _ in vectors)] + place


def _ideal_of(lattice: FieldLattice, weight: list[int]) -> Ideal:
    """The coefficients of a vector of this weight."""
    return math.prod(map(pow, lattice.ideals, weight), start=Ideal(lattice.field))


class _Basis:
    """That of the module over Z, for one lattice."""

    def __init__(self, lattice: FieldLattice, shapes: _Shapes) -> None:
        self._size, self.modulo = shapes.size, lru_cache(maxsize=256)(self._change_of_basis)
        ideals, choices = dict[Vector, Ideal](), []
        for shape, count in shapes.counts.items():
            weights = enumerate(shapes.tableaux[shape].weights())
            own = {(shape, t): _ideal_of(lattice, [e + shape[-1] for e in each]) for t, each in weights}
            choices.append(itertools.combinations_with_replacement(own, count))
            ideals |= own
        self._places: dict[_Block, list[list[int]]] = defaultdict(list)  # the coordinates of each copy of a block
        blocks = cache(lambda pattern: _Block(lattice.field, pattern))
        for parts in itertools.product(*choices):
            chosen = Counter(itertools.chain(*parts))
            block, distinct = blocks(tuple((ideals[v], count) for v, count in chosen.items())), list(chosen)
            self._places[block].append([shapes.place([distinct[i] for i in each]) for each in block.arrangements])
        self.norm = max(block.norm for block in self._places)
        self.inverse_norm = max(block.inverse_norm for block in self._places)

    def _change_of_basis(self, p: int) -> tuple[Sparse, Sparse]:
        """The basis in tensor coordinates, and the transpose of its inverse. Both are block diagonal, up to order."""
        columns: list[list[int]] = []
        values: tuple[list[int], list[int]] = [], []
        for block, copies in self._places.items():
            basis, inverse = block.modulo(p)
            columns += [places for places in copies for _ in places]
            for entries, rows in zip(values, (basis, zip(*inverse, strict=True)), strict=True):
                entries += list(map(int, itertools.chain(*rows))) * len(copies)
        starts, flat = starts_of(list(map(len, columns))), np.concatenate(columns).astype(np.int32)
        first, second = (Sparse(starts, flat, np.array(entries, np.uint32), self._size, p) for entries in values)
        return first, second


class TensorWeight(Module):
    """A highest weight for each embedding. With a `source`, the matrices take that lattice into this one.

    >>> from welltempered.rings.table import lattice_of
    >>> lattice = lattice_of("Q(i)", 2)
    >>> a = lattice.diagonal([(1, 0), (2, 1)])[None]
    >>> [(m.size, m.traces(a)) for m in (tensor_weight(lattice, (1, 0)), tensor_weight(lattice, (1, 1, 2, 0)))]
    [(4, [10]), (6, [34])]
    """

    def __init__(
        self, lattice: FieldLattice, weights: Sequence[tuple[int, ...]], source: FieldLattice | None = None
    ) -> None:
        self.lattice, self.field, self._shapes = lattice, lattice.field, _Shapes(weights)
        self.size, self._twist, self._basis = self._shapes.size, self._shapes.twist, _Basis(lattice, self._shapes)
        self._source = _Basis(source, self._shapes) if source else self._basis
        self._least = [ideal.basis[0][0] for ideal in (source or lattice).ideals]
        self._factors = {shape: highest_weight(shape) for shape in self._shapes.counts}
        straightening = (self._shapes.tableaux[s].straightening_norm() ** e for s, e in self._shapes.counts.items())
        change = math.ceil(self._source.norm * self._basis.inverse_norm * (1 + MARGIN))
        self._constant = math.prod(straightening) * change

    def suits(self, p: int) -> bool:
        return p > 2**20 and _embeddings(self.field, p) is not None

    def _embedded(self, entries: np.ndarray, p: int) -> Callable[[tuple[int, ...], int], np.ndarray]:
        """For a shape and an embedding, the matrices of that factor of the tensor product."""
        terms = entries[..., None] % p * np.asarray(_embeddings(self.field, p), np.int64) % p
        images = terms.sum(axis=3) % p
        images = images * np.array([pow(least, -1, p) for least in self._least])[:, None, None] % p
        return cache(lambda shape, sigma: self._factors[shape].modulo(np.ascontiguousarray(images[..., sigma]), p))

    def action(self, stack: np.ndarray, p: int, transposed: bool = False) -> Action:
        """A large product acts one factor after another, and its matrices are never written down."""
        if transposed or self._twist or self.size < FACTORED or not len(stack) or not self.suits(p):
            return super().action(stack, p, transposed)
        factor = self._embedded(self.lattice.entries(stack), p)
        into, back = self._source.modulo(p)[0].transposed(), self._basis.modulo(p)[1]
        blocks = {start: list(map(factor, each, itertools.count())) for each, start in self._shapes.starts.items()}
        actions = {start: [(each.shape[1], block_action(each, p)) for each in own] for start, own in blocks.items()}

        def changed(change: Sparse, vectors: np.ndarray) -> np.ndarray:
            columns = np.ascontiguousarray(vectors.transpose(1, 0, 2))
            return change.apply(columns.reshape(self.size, -1)).reshape(columns.shape).transpose(1, 0, 2)

        def act(which: np.ndarray, vectors: np.ndarray) -> np.ndarray:
            (count, _, lanes), tensors, parts = vectors.shape, changed(into, vectors), []
            for start, own in actions.items():
                part = tensors[:, start : start + math.prod(side for side, _ in own)]
                for side, by_factor in own:
                    # The index that has been acted on goes last, so the next factor finds its own in front.
                    part = (
                        by_factor(which, part.reshape(count, side, -1)).reshape(count, side, -1, lanes).swapaxes(1, 2)
                    )
                parts.append(part.reshape(count, -1, lanes))
            return np.ascontiguousarray(changed(back, np.concatenate(parts, axis=1)))

        return act

    def _at_split_prime(self, entries: np.ndarray, p: int, is_semilinear: bool) -> np.ndarray:
        """rho without the twist."""
        count, size, starts, factor = len(entries), self.size, self._shapes.starts, self._embedded(entries, p)
        whole = np.zeros((size, size, count), np.uint32)
        for sharing, start in starts.items():
            tensor = np.ones((1, 1, count), np.uint32)
            for sigma, shape in enumerate(sharing):
                each = factor(shape, sigma).transpose(1, 2, 0)
                side = len(tensor) * len(each)
                tensor = times(tensor[:, None, :, None], each[None, :, None, :], p).reshape(side, side, count)
            first = starts[sharing[::-1]] if is_semilinear else start
            whole[first : first + side, start : start + side] = tensor
        for change in (self._source.modulo(p)[0], self._basis.modulo(p)[1]):
            whole = change.apply(np.ascontiguousarray(whole).reshape(size, -1)).reshape(whole.shape).transpose(1, 0, 2)
        return np.ascontiguousarray(whole.transpose(2, 0, 1))

    def _untwisted_norm(self, entries: np.ndarray) -> int:
        sums = _sizes(self.field, entries).sum(axis=2) / np.array(self._least)[:, None]
        degrees = np.array([list(map(sum, sharing)) for sharing in self._shapes.starts])
        bits = (np.log2(sums.max(axis=1) + MARGIN) @ degrees.T).max(initial=0)
        return self._constant << math.ceil(bits * (1 + MARGIN) + MARGIN)

    def lifted(self, stack: np.ndarray, is_semilinear: bool = False) -> LiftedArray:
        """rho without the twist. Over a quadratic field with the trivial weight at one embedding, a matrix may be
        that of a map that conjugates the scalars."""
        entries = self.lattice.entries(stack)
        lifted = LiftedArray(lambda q: self._at_split_prime(entries, q, is_semilinear), self._untwisted_norm(entries))
        primes, modulus = filter(self.suits, split_primes(1)), 1
        while modulus <= 2 * lifted.bound:
            lifted.modulo(q := next(primes))
            modulus *= q
        return lifted

    def modulo(self, stack: np.ndarray, p: int) -> np.ndarray:
        if not len(stack):
            return np.zeros((0, self.size, self.size), np.uint32)
        if self.suits(p):
            values = self._at_split_prime(self.lattice.entries(stack), p, False)
        else:
            values = self.lifted(stack).modulo(p)
        if not self._twist:
            return values
        norms = determinants(stack) % p
        if self._twist < 0 and not norms.all():
            raise RequestError(f"with a negative weight an operator must be prime to the characteristic {p}")
        return times(values, np.array([pow(n, self._twist, p) for n in norms.tolist()])[:, None, None], p)

    def norm(self, stack: np.ndarray) -> int:
        largest = int(abs(determinants(stack)).max(initial=1))
        return self._untwisted_norm(self.lattice.entries(stack)) * int(largest ** max(self._twist, 0))

    def denominator(self, stack: np.ndarray) -> int:
        return int(math.lcm(*np.unique(determinants(stack)).tolist()) ** -self._twist) if self._twist < 0 else 1


@lru_cache(64)
def tensor_weight(lattice: FieldLattice, weight: tuple[int, ...], source: FieldLattice | None = None) -> TensorWeight:
    """The module of a `Family.highest_weight`: one weight for all the embeddings, or one for each, end to end."""
    weights = [weight[i : i + lattice.rank] for i in range(0, len(weight), lattice.rank)]
    return TensorWeight(lattice, weights * (lattice.field.degree // len(weights)), source)


def check_conjugate(field: NumberField, weights: Sequence[tuple[int, ...]]) -> None:
    """The module is a sum over all the ways to share the weights out, so those must be one Galois orbit."""
    if len(weights) != field.degree:
        raise RequestError(f"{field.name} has {field.degree} embeddings: give one weight, or one for each")
    gp, own = pari(), field.nf.nf_get_pol().subst("w", "x")
    counts = sorted(Counter(weights).values())
    # The group is transitive. Otherwise it must be as transitive as the symmetric group, or nearly so.
    if counts[-1] < field.degree - 1 and (
        field.degree > 7 or 2 * gp.polgalois(own)[0] < math.factorial(field.degree) * (2 if counts[-1] == 1 else 1)
    ):
        raise RequestError(
            f"over {field.name} these weights have orders that are not Galois conjugate, which is not supported: "
            "give the same weight at all the embeddings but one"
        )
