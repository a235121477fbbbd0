"""The tables of cohomology groups, their operators and their eigenspaces."""

from typing import TypedDict

from welltempered.results import MatchStatus, ProofStatus, SplitStatus
from welltempered_db.tables.table import FamilyColumns, OccurrenceColumns, OperatorColumns, Seal, Table, ValueColumns


class SpaceRow(FamilyColumns, Seal):
    """A cohomology group."""

    label: str
    degree: int
    dimension: int
    torsion: str | None
    is_zero: int
    status: ProofStatus
    base_field: str
    root_order: int
    primes: str
    eigenspace_count: int | None
    note: str
    basis: str
    method: str
    eisenstein_dimension: int | None
    old_dimension: int | None
    new_dimension: int | None
    split_status: SplitStatus | None
    split_reason: str | None


class TorsionFactorRow(TypedDict):
    """A cyclic factor of a group over Z."""

    space: str
    position: int
    factor_order: str


class TorsionPrimeRow(TypedDict):
    """A prime that divides the torsion of a group over Z."""

    space: str
    prime: str
    small_prime: int | None
    p_rank: int


class MatrixRow(OperatorColumns):
    """A Hecke operator on a space."""

    space: str
    position: int
    complex: str | None
    size: int
    blocks: str
    digest: str
    charpoly: str
    entries: str | None


class PackedMatrixRow(TypedDict):
    """A compressed part of a large matrix."""

    space: str
    operator: str
    part: int
    data: bytes


class EigenspaceRow(TypedDict):
    """A Galois orbit of common generalised eigenspaces."""

    label: str
    space: str
    position: int
    ring: str
    rank: int
    level: int
    level_index: int
    character: str
    character_index: int
    degree: int
    series: str
    dimension: int
    field_degree: int
    multiplicity: int
    characteristic: int | None
    torsion_prime: str | None
    semisimple: int
    self_dual: int | None
    dual: str | None
    cuspidal_candidate: int | None
    no_lift: int | None
    match_status: MatchStatus | None
    representation: str | None
    primes_compared: str | None
    separating_prime: str | None
    match_note: str | None
    field_polynomial: str
    status: ProofStatus | None


class MatchRow(TypedDict):
    """A representation that fits an eigenspace."""

    eigenspace: str
    position: int
    representation: str


class EigenvalueRow(OperatorColumns, ValueColumns):
    """The eigenvalue of an operator on an eigenspace."""

    eigenspace: str
    position: int
    characteristic: int | None


class HeckePolynomialRow(TypedDict):
    """The Hecke polynomial of an eigenspace at a prime."""

    eigenspace: str
    prime: str
    position: int
    prime_norm: int | None
    polynomial: str
    factored: str
    latex: str
    roots: str


class SpaceFormRow(OccurrenceColumns):
    """An old or new form in a space."""

    space: str


class EigenspaceFormRow(TypedDict):
    """A form that has the eigenvalues of an eigenspace."""

    eigenspace: str
    position: int
    form: str


SPACES = Table("spaces", SpaceRow)
TORSION_FACTORS = Table("torsion_factors", TorsionFactorRow)
TORSION_PRIMES = Table("torsion_primes", TorsionPrimeRow)
HECKE_MATRICES = Table("hecke_matrices", MatrixRow)
PACKED_MATRICES = Table("packed_matrices", PackedMatrixRow)
EIGENSPACES = Table("eigenspaces", EigenspaceRow)
MATCHES = Table("matches", MatchRow)
EIGENVALUES = Table("eigenvalues", EigenvalueRow)
HECKE_POLYNOMIALS = Table("hecke_polynomials", HeckePolynomialRow)
SPACE_FORMS = Table("space_forms", SpaceFormRow)
EIGENSPACE_FORMS = Table("eigenspace_forms", EigenspaceFormRow)
