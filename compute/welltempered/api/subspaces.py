"""Subspaces of a space, with the operators restricted to them."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

from welltempered.api.listing import Listing
from welltempered.api.vectors import column_of, rows_in_sympy
from welltempered.arithmetic.base_matrices import base_one
from welltempered.arithmetic.pari import Gen, pari
from welltempered.errors import ComputationError, RequestError, TooLargeError
from welltempered.results import Split
from welltempered.systems.subspaces import Span, on_rows

if TYPE_CHECKING:
    import sympy

    from welltempered.api.eigenspaces import Eigenspace
    from welltempered.api.spaces import Space

Part = Literal["cuspidal", "Eisenstein", "old", "new"]

_NORMS = (2, 3, 5, 7, 11, 13, 23, 47, 100, 200)  # the primes up to each are tried in turn, to tell the parts apart


def check_over_a_field(space: "Space") -> None:
    """Refuses a space over Z, whose classes form no vector space."""
    if space.family.is_integral:
        raise RequestError(f"{space.label} is a group over Z, and this needs a field: give over='Q' or a prime field")


class Subspace:
    """A subspace of a `Space`. Its `basis` is in reduced echelon form, and its matrices act on row vectors."""

    def __init__(self, space: "Space", span: Span, name: str = "a subspace") -> None:
        self.space, self.dimension, self._span, self._name = space, span.dimension, span, name

    def __repr__(self) -> str:
        return f"<{self._name} of {self.space.label}, of dimension {self.dimension}>"

    @property
    def basis(self) -> "sympy.Matrix":
        """Its basis, as rows of coordinates in the basis of the whole space."""
        return rows_in_sympy(self._span.columns, self.space.dimension)

    def _restricted(self, prime: object, k: int | None, other: dict[str, object]) -> Gen:
        operator = self.space.operator(prime, k, **other)
        if not self.dimension:
            return self._span.columns
        matrix = self._span.restricted(on_rows(self.space.exact_matrix(prime, k, **other)).mattranspose())
        if matrix is None:
            raise RequestError(f"{operator.label} does not keep this subspace")
        return matrix

    def hecke_matrix(self, prime: object = None, k: int | None = None, **other: object) -> "sympy.Matrix":
        """The matrix of an operator in its basis. The operator is named as for the whole space."""
        return rows_in_sympy(self._restricted(prime, k, other), self.dimension)

    def charpoly(self, prime: object = None, k: int | None = None, **other: object) -> "sympy.Poly":
        """The characteristic polynomial of an operator on it, in x."""
        from welltempered.api import symbolic

        text = str(pari().charpoly(self._restricted(prime, k, other)).liftall())
        return symbolic.polynomial(text, symbolic.x, self.space.family.characteristic)

    def coordinates(self, vector: object) -> "sympy.Matrix":
        """A vector of the whole space in its basis, as a row."""
        found = self._span.coordinates(column_of(vector, self.space.dimension, self.space.field))
        if found is None:
            raise RequestError("the vector does not lie in this subspace")
        return rows_in_sympy(found, self.dimension) if self.dimension else rows_in_sympy(found, 0).reshape(1, 0)

    def eigenspaces(self, primes: object = None, **other: object) -> list["Eigenspace"]:
        """The eigenspaces of the whole space that lie in it."""
        return Listing(each for each in self.space.eigenspaces(primes, **other) if each.subspace <= self)

    def _span_of(self, other: "Subspace") -> Span:
        if (other.space.family, other.space.degree) != (self.space.family, self.space.degree):
            raise RequestError(f"the subspaces lie in different spaces, {self.space.label} and {other.space.label}")
        if other.space._bare.basis != self.space._bare.basis:
            raise RequestError(f"the subspaces are written in different bases of {self.space.label}: give one method")
        return other._span

    def __contains__(self, vector: object) -> bool:
        return self._span.coordinates(column_of(vector, self.space.dimension, self.space.field)) is not None

    def __le__(self, other: "Subspace") -> bool:
        return self._span_of(other).coordinates(self._span.columns) is not None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Subspace) or other.space.label != self.space.label:
            return False
        return self.dimension == other.dimension and self <= other

    def __hash__(self) -> int:
        return hash((self.space.label, self.dimension))

    def __add__(self, other: "Subspace") -> "Subspace":
        return Subspace(self.space, Span.of(self._span.columns, self._span_of(other).columns))

    def __and__(self, other: "Subspace") -> "Subspace":
        return Subspace(self.space, self._span.meet(self._span_of(other)))


def spanned_by(space: "Space", vectors: object) -> Subspace:
    """The subspace that some row vectors span."""
    check_over_a_field(space)
    rows = vectors.tolist() if hasattr(vectors, "tolist") else vectors
    if not isinstance(rows, list | tuple):
        raise RequestError("give the vectors as a list, or as the rows of a matrix")
    columns = [column_of(row, space.dimension, space.field, has_y=False) for row in rows]
    return Subspace(space, Span.of(*columns))


def _known_split(space: "Space") -> Split:
    check_over_a_field(space)
    if (split := space.split) is None:
        raise RequestError(f"{space.label} has no cuspidal, old or new part: they need Gamma_0 in characteristic 0")
    if split.status == "unknown":
        raise RequestError(f"the parts of {space.label} are not known, as {split.reason}")
    return split


def _labels(split: Split, part: Part) -> tuple[set[str], int]:
    """The forms in a part of the cusp forms, with its dimension. The old forms are listed first."""
    old, size = set(), 0
    for each in split.forms:
        if size < (split.old or 0):
            old.add(each.form)
            size += each.dimension * each.multiplicity
    every = {each.form for each in split.forms}
    choices = {"old": (old, size), "new": (every - old, split.new or 0)}
    return choices.get(part, (every, size + (split.new or 0)))


def _finer_and_finer(space: "Space") -> Iterator[list["Eigenspace"]]:
    for norm in _NORMS:
        try:
            found = space.eigenspaces(f"1-{norm}")
        except TooLargeError:
            raise
        except RequestError:  # the range has no good prime yet
            continue
        yield found


def part_of(space: "Space", part: Part) -> Subspace:
    """The sum of the generalised eigenspaces of one part. Primes are added until they hold nothing else."""
    labels, size = _labels(_known_split(space), part)
    name, is_rest = f"the {part} part", part == "Eisenstein"
    if size in (0, space.dimension):
        is_whole = bool(size) != is_rest and space.dimension
        return Subspace(
            space, Span.of(pari().matid(space.dimension) * base_one(space.field)) if is_whole else Span.of(), name
        )
    for eigenspaces in _finer_and_finer(space):
        inside = [each for each in eigenspaces if labels.intersection(each.forms)]
        if sum(each.dimension for each in inside) == size:
            chosen = [each for each in eigenspaces if each not in inside] if is_rest else inside
            return Subspace(space, Span.of(*(each.subspace._span.columns for each in chosen)), name)
    raise ComputationError(f"the primes up to {_NORMS[-1]} do not tell the parts of {space.label} apart")
