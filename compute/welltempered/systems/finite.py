"""The systems of eigenvalues of commuting matrices over a finite field.

The space is taken over F_p, with z as one more operator, and is split by elements of the algebra until one element
generates the residue field of each piece. A small field may have no linear combination that separates the systems.
"""

import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import lcm
from typing import TypeVar

from flint import nmod_mat, nmod_poly

from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.pari import Gen, pari
from welltempered.errors import ComputationError
from welltempered.family import Family, Operator
from welltempered.linalg.matrices import ExactMatrix, to_flint
from welltempered.systems.elements import from_coordinates
from welltempered.systems.hecke_fields import HeckeField
from welltempered.systems.krylov import evaluated, in_powers, semisimple_part
from welltempered.systems.systems import HeckeSystem

Element = TypeVar("Element", nmod_mat, Gen)

# A random element of the algebra splits or generates it at least about half the time.
ATTEMPTS = 2000


class FiniteTower:
    """A finite field of PARI's, written in terms of two elements: z, and y of this degree over F_p(z)."""

    def __init__(self, field: BaseField, z: Gen, y: Gen, degree: int) -> None:
        self._field, self._size = field, int(pari()("a -> a.f")(y))
        basis = [self._column(y**j * z**i) for j in range(degree) for i in range(field.degree)]
        self._inverse = (pari().Mat(pari().matconcat(basis)) * pari().Mod(1, field.characteristic)) ** -1

    def _column(self, element: Gen) -> Gen:
        return pari()("(a, n) -> Colrev(a.pol, n)")(element, self._size)

    def expressed(self, element: Gen) -> Gen:
        """The element as a polynomial in y and z."""
        flat, step = list(map(int, (self._inverse * self._column(element)).lift())), self._field.degree
        return from_coordinates(flat[i : i + step] for i in range(0, len(flat), step))


def _mixtures(elements: Sequence[Element], p: int) -> Iterator[Element]:
    """A fixed sequence of scattered elements of the algebra that these generate."""
    source, current = random.Random(0), elements[0]
    for _ in range(ATTEMPTS):
        a, b = (sum((e * source.randrange(p) for e in elements), elements[0] ** 0 * source.randrange(p)) for _ in "ab")
        yield (current := current * a + b)
    raise ComputationError("the operators have no common eigenspaces: they do not commute")


def _halves(matrices: list[nmod_mat], splitter: nmod_mat, primary: list[nmod_poly]) -> list[list[nmod_mat]]:
    """The matrices on two complementary subspaces, each of which takes about half of the splitter's factors."""
    size, p = splitter.nrows(), splitter.modulus()
    products, pieces = [primary[0] ** 0] * 2, []
    for f in sorted(primary, key=nmod_poly.degree, reverse=True):
        products = sorted([products[0] * f, products[1]], key=nmod_poly.degree)
    for f in products:
        echelon, rank = evaluated(f, splitter).rref()
        basis, pivots, column = nmod_mat(rank, size, echelon.entries()[: rank * size], p), nmod_mat(size, rank, p), 0
        for row in range(rank):
            while basis[row, column] == 0:
                column += 1
            pivots[column, row] = 1
        pieces.append([basis * matrix * pivots for matrix in matrices])
    return pieces


def _values(generator: nmod_mat, f: nmod_poly, matrices: list[nmod_mat]) -> list[Gen] | None:
    """The matrices as elements of the field of a generator with minimal polynomial f, if all are polynomials in it."""
    size, p = generator.nrows(), generator.modulus()
    vector = nmod_mat(1, size, [1] + [0] * (size - 1), p)
    _, found = in_powers(generator, vector, [vector * matrix for matrix in matrices], f.degree())
    gp, values = pari(), []
    root = (gp.Polrev(list(map(int, f.coeffs())), "y") * gp.Mod(1, p)).ffgen()
    for h, matrix in zip(found, matrices, strict=True):
        if h is None or (size > f.degree() and evaluated(h, generator) != matrix):
            return None
        values.append(gp.subst(gp.Polrev(list(map(int, h.coeffs())), "y"), "y", root) * root**0)
    return values


def _local_pieces(matrices: list[nmod_mat]) -> Iterator[tuple[list[Gen], int, bool]]:
    """For each common generalised eigenspace over F_p: the eigenvalues, the dimension and whether it is semisimple."""
    size, p = matrices[0].nrows(), matrices[0].modulus()
    parts, degree = list[nmod_mat](), 1

    def splitters() -> Iterator[nmod_mat]:
        yield from matrices
        yield from _mixtures(parts, p)

    for splitter in splitters():
        _, factors = splitter.charpoly().factor()
        if len(factors) > 1:
            for half in _halves(matrices, splitter, [f**e for f, e in factors]):
                yield from _local_pieces(half)
            return
        ((f, e),) = factors
        if e == 1:
            parts = matrices
        elif len(parts) < len(matrices):
            semisimple = not any(evaluated(f, splitter).entries())
            parts.append(splitter if semisimple else evaluated(semisimple_part(f**e), splitter))
            degree = lcm(degree, f.degree())
            continue
        if f.degree() % degree == 0 and (values := _values(splitter, f, parts)) is not None:
            yield values, size, parts == matrices
            return


def _in_one_generator(field: BaseField, values: list[Gen], z: Gen) -> tuple[HeckeField, list[Gen]]:
    """The field of some eigenvalues and their numerators, in a generator that depends only on them."""
    gp, p = pari(), field.characteristic
    degree = int(gp("a -> a.f")(z)) // field.degree

    def generators() -> Iterator[Gen]:
        yield from values if degree > 1 else [z * 0]
        yield from _mixtures([*values, z], p)

    y = next(a for a in generators() if lcm(int(a.minpoly().poldegree()), field.degree) == degree * field.degree)
    tower = FiniteTower(field, z, y, degree)
    polynomial = gp("y") ** degree + tower.expressed(-(y**degree))
    slope = gp.subst(gp.subst(polynomial.deriv("y"), "z", z), "y", y)
    return HeckeField(field, polynomial), [tower.expressed(value * slope) for value in values]


def finite_systems(family: Family, by_operator: Mapping[Operator, ExactMatrix]) -> list[HeckeSystem]:
    """The orbits of systems of commuting matrices in characteristic p.

    >>> import numpy as np
    >>> matrix = ExactMatrix(BaseField(3), np.array([[[0, 1], [2, 0]]]))
    >>> (orbit,) = finite_systems(Family(2), {Operator("2", 1): matrix})
    >>> orbit.polynomial, orbit.multiplicity
    (y^2 + 1, 1)
    """
    matrices = list(by_operator.values())
    field, found = matrices[0].field, dict[str, HeckeSystem]()
    shared = all(matrix.blocks == matrices[0].blocks for matrix in matrices)
    by_block = zip(*(matrix.diagonal_blocks() if shared else [matrix] for matrix in matrices), strict=True)
    for blocks in by_block:
        operators = [*blocks, ExactMatrix.scalar(field, blocks[0].size, power=1)]
        images = [nmod_mat(to_flint(matrix.over_prime_field()), field.characteristic) for matrix in operators]
        for (*values, z), size, semisimple in _local_pieces(images):
            hecke_field, numerators = _in_one_generator(field, values, z)
            orbit = HeckeSystem(family, hecke_field, dict(zip(by_operator, numerators, strict=True)))
            key = orbit.sort_key[-1]
            seen = found.get(key, replace(orbit, multiplicity=0))
            multiplicity = seen.multiplicity + size // orbit.absolute_degree
            found[key] = replace(seen, multiplicity=multiplicity, semisimple=seen.semisimple and semisimple)
    return list(found.values())
