"""The tables of Galois representations."""

from typing import TypedDict

from welltempered.results import SummandKind
from welltempered_db.tables.table import Table, ValueColumns


class InvariantColumns(TypedDict):
    """What the name of a representation decides."""

    base_field: str | None
    conductor: int | None
    hodge_tate: str | None
    determinant: str | None
    determinant_character: str | None
    irreducible: int | None
    self_dual: int | None


class RepresentationRow(InvariantColumns):
    """A Galois representation."""

    label: str
    name: str
    latex: str
    dimension: int
    summand_count: int
    fully_named: int
    coefficient_field: str | None
    coefficient_degree: int | None
    root_order: int | None
    field_polynomial: str | None
    traces: str | None


class SummandRow(TypedDict):
    """A summand of a representation."""

    representation: str
    position: int
    kind: SummandKind
    dimension: int
    character: str | None
    twist: int | None
    form: str | None


class EulerFactorRow(TypedDict):
    """The Euler factor of a representation at a prime."""

    representation: str
    position: int
    prime: str
    is_ramified: int
    polynomial: str
    factored: str


class RepresentationEigenvalueRow(ValueColumns):
    """An a(l,k) of a representation."""

    representation: str
    position: int
    prime: str
    prime_norm: int | None
    k: int
    twist_key: str | None


REPRESENTATIONS = Table("galois_representations", RepresentationRow)
SUMMANDS = Table("summands", SummandRow)
EULER_FACTORS = Table("euler_factors", EulerFactorRow)
REPRESENTATION_EIGENVALUES = Table("representation_eigenvalues", RepresentationEigenvalueRow)
