"""An eigenspace, with its values as sympy's objects."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from welltempered.api.documents import Document, eigenspace_document
from welltempered.api.subspaces import Subspace, check_over_a_field
from welltempered.api.vectors import rows_in_sympy
from welltempered.arithmetic.pari import Gen
from welltempered.display.blocks import Cell
from welltempered.errors import RequestError
from welltempered.family import Operator
from welltempered.results import EigenspaceResult, Representation
from welltempered.systems.hecke_fields import HeckeField
from welltempered.systems.subspaces import Span, Spectral, on_rows
from welltempered.systems.systems import HeckeSystem

if TYPE_CHECKING:
    import sympy

    from welltempered.api.spaces import Space
    from welltempered.galois.images import Image


class Eigenspace:
    """A Galois orbit of common generalised eigenspaces. Its values are in y, a root of `field_polynomial`."""

    def __init__(self, space: "Space", result: EigenspaceResult) -> None:
        self.space, self.result = space, result
        self.label, self.dimension, self.multiplicity = result.label, result.dimension, result.multiplicity
        self.field_degree, self.semisimple, self.match = result.field_degree, result.semisimple, result.match
        self.torsion_prime, self.forms = result.torsion_prime, result.forms
        self._characteristic = result.torsion_prime or space.family.characteristic

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "subspace"}

    def __repr__(self) -> str:
        name = f", {self.representation.name}" if self.representation else ""
        return f"<eigenspace {self.label} of dimension {self.dimension}{name}>"

    def _repr_html_(self) -> str:
        from welltempered.display import notebook, spaces

        space = self.space._bare
        return notebook.html([*spaces.family_blocks(space), *spaces.eigenspace_blocks(space, self.result)])

    def _row(self) -> dict[str, Cell]:
        from welltempered.display.spaces import OVERVIEW, overview_row

        return dict(zip(OVERVIEW, overview_row(self.space._bare, self.result, self.label), strict=True))

    @property
    def representation(self) -> Representation | None:
        """The Galois representation that seems to be attached. `match` says how sure that is, and lists any others."""
        return self.match.representations[0] if self.match else None

    @property
    def image(self) -> "Image | None":
        """In characteristic p, what the Frobenius classes show of the image of the Galois representation."""
        from welltempered.galois.images import eigenspace_image

        return eigenspace_image(self.space.field, self.result)

    @property
    def field_polynomial(self) -> "sympy.Poly":
        """The minimal polynomial of y over the base field."""
        from welltempered.api import symbolic

        return symbolic.polynomial(self.result.field_polynomial, symbolic.y, self._characteristic)

    def eigenvalue(self, prime: object = None, k: int | None = None, **other: object) -> "sympy.Expr":
        """a(l,k), or the eigenvalue of any other operator that was used to find this eigenspace."""
        from welltempered.api import symbolic

        operator, values = self.space.operator(prime, k, **other), dict(self.result.eigenvalues)
        if operator not in values:
            raise RequestError(f"{operator.label} was not used for {self.label}: name it in the call to eigenspaces()")
        return symbolic.expression(values[operator])

    def hecke_polynomial(self, prime: object) -> "sympy.Poly":
        """The Hecke polynomial at a prime l: the sum over k of (-1)^k l^(k(k-1)/2) a(l,k) X^k."""
        from welltempered.api import symbolic

        label = self.space.operator(prime).prime
        for known in self.result.hecke_polynomials:
            if known.prime == label:
                return symbolic.polynomial(known.polynomial, symbolic.X, self._characteristic)
        raise RequestError(
            f"{self.label} has no Hecke polynomial at {label}: give eigenspaces() that prime and every k"
        )

    def _spectral(self, matrices: dict[Operator, Gen]) -> Spectral:
        field = HeckeField.from_text(self.space.field.order, self.result.field_polynomial, self._characteristic)
        system = HeckeSystem.from_texts(self.space.family, field, dict(self.result.eigenvalues))
        return Spectral(replace(system, multiplicity=self.multiplicity, semisimple=self.semisimple), matrices)

    def _matrices(self) -> dict[Operator, Gen]:
        """Those of the operators that were used to find it, on row vectors."""
        check_over_a_field(self.space)
        operators = self.space._with(tuple(operator for operator, _ in self.result.eigenvalues)).operators
        return {each.operator: on_rows(each.matrix) for each in operators}

    @cached_property
    def subspace(self) -> Subspace:
        """The generalised eigenspaces of the whole Galois orbit, as a subspace over the base field."""
        on_columns = {operator: matrix.mattranspose() for operator, matrix in self._matrices().items()}
        return Subspace(self.space, self._spectral(on_columns).subspace(self.dimension), f"the eigenspace {self.label}")

    @property
    def basis(self) -> "sympy.Matrix":
        """The basis of its `subspace`, as rows."""
        return self.subspace.basis

    def hecke_matrix(self, prime: object = None, k: int | None = None, **other: object) -> "sympy.Matrix":
        """The matrix of an operator in its `basis`."""
        return self.subspace.hecke_matrix(prime, k, **other)

    def eigenvectors(self) -> "sympy.Matrix":
        """Rows v with v T = a v for its operators and eigenvalues: a basis over the Hecke field, in echelon form."""
        span = self.subspace._span
        restricted = {op: span.restricted(matrix.mattranspose()) for op, matrix in self._matrices().items()}
        vectors = span.columns * Span.of(self._spectral(restricted).eigenvectors()).columns
        return rows_in_sympy(vectors, self.space.dimension)

    def dual_eigenvectors(self) -> "sympy.Matrix":
        """Columns u with T u = a u: a basis of the linear functions on the space that have its eigenvalues."""
        return rows_in_sympy(Span.of(self._spectral(self._matrices()).eigenvectors()).columns, self.space.dimension).T

    def as_dict(self) -> Document:
        """The dictionary that `welltempered hecke --json` prints for this eigenspace."""
        return eigenspace_document(self.space.field, self.result)
