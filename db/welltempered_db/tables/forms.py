"""The tables of cusp forms."""

from typing import TypedDict

from welltempered.results import CuspidalStatus, LiftKind
from welltempered_db.tables.table import OccurrenceColumns, Seal, Table, ValueColumns


class NewspaceRow(Seal):
    """A level, character orbit and weight whose forms are known."""

    label: str
    ring: str
    rank: int
    level: int
    level_label: str
    character: str
    highest_weight: str
    base_field: str
    root_order: int
    cuspidal_dimension: int
    new_dimension: int
    form_count: int
    status: CuspidalStatus
    reason: str


class OldFormRow(OccurrenceColumns):
    """A form of a lower level in a newspace."""

    newspace: str


class EigenvectorRow(TypedDict):
    """A part of the saved eigenvectors of a newspace."""

    newspace: str
    part: int
    data: bytes


class FactColumns(TypedDict):
    """What the eigenvalues of a form say of it. All are None for a form without primes."""

    primes_compared: str | None
    self_dual: int | None
    dual_twist: str | None
    eisenstein_primes: str | None
    twist_invariants: str | None
    inner_twists: str | None
    minimal_twist: str | None
    minimal_twist_character: str | None


class SatoTateColumns(TypedDict):
    """The distribution of the traces of a form. All are None where it was not looked at."""

    sato_tate_group: str | None
    moments: str | None
    expected_moments: str | None
    normalised_traces: str | None


class ShapeColumns(TypedDict):
    """What the L-functions of a form share. All are None where none was asked for."""

    conductor: str | None
    gamma_shifts: str | None
    terms: int | None
    digits: int | None
    terms_needed: int | None


class FormRow(FactColumns, SatoTateColumns, ShapeColumns):
    """A cusp form."""

    label: str
    newspace: str
    position: int
    ring: str
    rank: int
    level: int
    level_index: int
    character: str
    character_order: int
    highest_weight: str
    motivic_weight: int
    dimension: int
    field_polynomial: str
    hecke_field: str | None
    status: CuspidalStatus
    representation: str | None
    prime_count: int
    atkin_lehner: str | None
    long_cycle: int | None


class FormEigenvalueRow(ValueColumns):
    """An a(l,k) of a form at a good prime."""

    form: str
    position: int
    prime: str
    prime_norm: int | None
    k: int
    twist_key: str | None


class BadFactorRow(TypedDict):
    """The Euler factor of a form at a prime of its level."""

    form: str
    position: int
    prime: str
    polynomial: str


class LiftRow(TypedDict):
    """What a form seems to come from."""

    form: str
    position: int
    kind: LiftKind
    source: str | None
    character: str | None


class LFunctionRow(TypedDict):
    """The L-function of a form under one embedding."""

    form: str
    position: int
    z: str
    y: str
    root_number: str
    central_value: str
    central_order: int
    zeros: str
    error: float
    hardy: str
    leading_coefficient: str | None


class TwistRow(TypedDict):
    """A form, another that seems to be its twist, and the character."""

    form: str
    twist: str
    character: str


class TwistKeyRow(TypedDict):
    """A key under which the search for twists finds a form."""

    form: str
    block: int
    kind: str
    whole_blocks: int
    fingerprint: int


NEWSPACES = Table("newspaces", NewspaceRow)
OLD_FORMS = Table("old_forms", OldFormRow)
EIGENVECTORS = Table("eigenvectors", EigenvectorRow)
FORMS = Table("forms", FormRow)
FORM_EIGENVALUES = Table("form_eigenvalues", FormEigenvalueRow)
BAD_FACTORS = Table("bad_factors", BadFactorRow)
LIFTS = Table("lifts", LiftRow)
LFUNCTIONS = Table("lfunctions", LFunctionRow)
TWISTS = Table("twists", TwistRow)
TWIST_KEYS = Table("twist_keys", TwistKeyRow)
