"""The tables that record how a catalogue came about, and its index of words."""

from typing import Literal, NotRequired, TypedDict

from welltempered_db.tables.table import Table


class FormerLabelRow(TypedDict):
    """An earlier meaning of a label, and an eigenspace that it leads to today."""

    label: str
    operators: str
    eigenspace: str


class SearchTextRow(TypedDict):
    """The words under which free text finds an entry."""

    id: NotRequired[int]
    label: str
    kind: str
    space: str | None
    text: str


class JobRow(TypedDict):
    """Something that a fill was asked to do, and how it went."""

    label: str
    kind: Literal["complex", "spaces", "forms"]
    state: Literal["pending", "running", "done", "failed"]
    family: str | None
    series: str | None
    ring: str
    rank: int
    level: int | None
    level_label: str | None
    character: str | None
    degrees: str
    operators: str
    galois: int
    method: str
    failures: int
    error: str | None
    limits: str
    estimated_seconds: float | None
    seconds: float | None
    peak_bytes: int | None
    program_version: str
    updated_at: str
    reach: str | None


FORMER_LABELS = Table("former_labels", FormerLabelRow)
SEARCH_TEXTS = Table("search_texts", SearchTextRow)
JOBS = Table("jobs", JobRow)
