"""Subspaces and eigenvectors of commuting matrices, exactly. Here vectors are columns, and matrices are PARI's.

Work over a Hecke field is dear, so a kernel is taken over the base field first: that of a minimal polynomial.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from welltempered.arithmetic.base_matrices import base_one, base_z, layered_matrix
from welltempered.arithmetic.pari import Gen, pari
from welltempered.errors import ComputationError
from welltempered.family import Operator
from welltempered.linalg.matrices import ExactMatrix
from welltempered.systems.systems import HeckeSystem


def on_rows(matrix: ExactMatrix) -> Gen:
    """A Hecke matrix as PARI's. Its transpose acts on the columns that stand for classes."""
    return layered_matrix(matrix.numerators, base_z(matrix.field), matrix.denominator)


def _rows_at(matrix: Gen, places: Gen) -> Gen:
    return pari()("(A, rows) -> vecextract(A, rows, [1..#A])")(matrix, places)


def _side_by_side(matrices: Sequence[Gen]) -> Gen:
    return pari().matconcat(pari()([matrix for matrix in matrices if len(matrix)]))


@dataclass(frozen=True, eq=False)
class Span:
    """A subspace, by its one basis in reduced echelon form: the `columns` are the identity at the `pivots`."""

    columns: Gen
    pivots: Gen

    @staticmethod
    def of(*generators: Gen) -> Span:
        """The span of the columns of some matrices."""
        gp, whole = pari(), _side_by_side(generators)
        pivots_of = gp("A -> Vec(matindexrank(A~)[2])")
        if not len(columns := gp.matimage(whole)):
            return Span(gp("[;]"), gp([]))
        pivots = pivots_of(columns)
        return Span(columns * _rows_at(columns, pivots) ** -1, pivots)

    @property
    def dimension(self) -> int:
        """The number of vectors in its basis."""
        return len(self.pivots)

    def coordinates(self, vectors: Gen) -> Gen | None:
        """The columns of a matrix in its basis, or None unless they all lie in it."""
        if not self.dimension or not len(vectors):
            return pari()("[;]") if vectors == 0 else None
        found = _rows_at(vectors, self.pivots)
        return found if self.columns * found == vectors else None

    def restricted(self, matrix: Gen) -> Gen | None:
        """A matrix in its basis, or None unless that keeps it."""
        return self.coordinates(matrix * self.columns) if self.dimension else self.columns

    def part(self, coordinates: Gen) -> Span:
        """The span of the vectors that have these columns of coordinates."""
        return Span.of(self.columns * coordinates) if len(coordinates) else Span.of()

    def meet(self, other: Span) -> Span:
        """The intersection with another subspace."""
        return (
            Span.of(pari().matintersect(self.columns, other.columns))
            if self.dimension and other.dimension
            else Span.of()
        )


class Spectral:
    """The vectors that belong to one system, in a space where these matrices act as its operators."""

    def __init__(self, system: HeckeSystem, matrices: Mapping[Operator, Gen]) -> None:
        self._system, self._matrices, self._one = system, matrices, base_one(system.field)
        self._values: dict[Operator, Gen] = {}

    def _residue(self, polynomial: Gen) -> Gen:
        return pari().Mod(pari().Pol(polynomial * self._one, "y"), self._system.polynomial * self._one)

    @cached_property
    def _over_denominator(self) -> Gen:
        return 1 / self._residue(self._system.hecke_field.one)

    def _value(self, operator: Operator) -> Gen:
        """An eigenvalue, in the base field where it lies there, and else modulo the polynomial of y."""
        if operator not in self._values:
            number = self._system[operator]
            constant = self._system.hecke_field.as_constant(number)
            in_field = self._residue(number) * self._over_denominator if constant is None else constant * self._one
            self._values[operator] = in_field
        return self._values[operator]

    def _in_y(self, matrix: Gen) -> list[Gen]:
        """The coefficients of the powers of y in a matrix over the Hecke field."""
        layer = pari()("(A, j) -> matrix(#A~, #A, r, c, polcoef(liftall(A[r, c]), j, 'y))")
        return [layer(matrix, j) * self._one for j in range(self._system.degree)]

    def _minimal_polynomial(self, operator: Operator) -> Gen:
        """That of an eigenvalue over the base field, in x."""
        gp = pari()
        powers = gp.matconcat(gp(self._in_y(gp.Mat(gp.powers(self._value(operator), self._system.degree)))).Col())
        relation = gp.matker(gp("(A, n) -> A[, 1..n]")(powers, gp.matrank(powers) + 1))[0]
        return gp.Polrev(relation / relation[len(relation) - 1], "x") * self._one

    def subspace(self, dimension: int) -> Span:
        """The generalised eigenspace of the whole Galois orbit, whose dimension is known, over the base field."""
        gp, size = pari(), len(next(iter(self._matrices.values())))
        span, power = Span.of(gp.matid(size) * self._one), 1 if self._system.semisimple else self._system.multiplicity
        for operator, matrix in self._matrices.items():
            if span.dimension > dimension:
                span = span.part(
                    gp.matker(gp.subst(self._minimal_polynomial(operator), "x", span.restricted(matrix)) ** power)
                )
        if span.dimension > dimension:  # another orbit has conjugate eigenvalues at each operator
            vectors = span.columns
            for operator, matrix in self._matrices.items():
                vectors *= gp.matker((matrix - self._value(operator)) ** power * vectors)
            span = Span.of(*self._in_y(vectors))
        if span.dimension != dimension:
            raise ComputationError("an eigenspace does not have the dimension that its polynomial gives")
        return span

    def _of_one_operator(self, operator: Operator, minimal: Gen) -> Gen:
        """A basis of one operator's eigenvectors. With g = (x - a) h, they are h(T) v for the v that g(T) kills."""
        gp, matrix = pari(), self._matrices[operator]
        cofactor = gp.Colrev(gp.divrem(minimal, gp("x") - self._value(operator), "x")[0])
        seen, vectors = Span.of(), []
        for vector in gp.matker(gp.subst(minimal, "x", matrix)):
            if seen.coordinates(gp.Mat(vector)) is None:
                images = [vector]
                while len(images) < len(cofactor):
                    images.append(matrix * images[-1])
                seen = Span.of(seen.columns, cycle := _side_by_side(images))
                vectors.append(cycle * cofactor)
        return _side_by_side(vectors)

    def eigenvectors(self) -> Gen:
        """A basis of the common eigenvectors over the Hecke field, as columns."""
        polynomials = {}
        for operator in self._matrices:
            polynomials[operator] = self._minimal_polynomial(operator)
            if polynomials[operator].poldegree() == self._system.degree:
                break
        first = max(polynomials, key=lambda operator: int(polynomials[operator].poldegree()))
        vectors = self._of_one_operator(first, polynomials[first])
        for operator, matrix in self._matrices.items():
            if len(vectors) and operator != first:
                kernel = pari().matker(matrix * vectors - self._value(operator) * vectors)
                vectors = vectors * kernel if len(kernel) else kernel
        return vectors
