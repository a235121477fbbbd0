"""An eigenspace, with its values as sympy's objects."""

from typing import TYPE_CHECKING

from welltempered.api.documents import Document, eigenspace_document
from welltempered.display.blocks import Cell
from welltempered.errors import RequestError
from welltempered.results import EigenspaceResult, Representation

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

    def as_dict(self) -> Document:
        """The dictionary that `welltempered hecke --json` prints for this eigenspace."""
        return eigenspace_document(self.space.field, self.result)
