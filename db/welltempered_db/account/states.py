"""The state of one space or newspace, from the stored rows and the jobs."""

import sqlite3
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from welltempered_db.files import has_writer


class State(StrEnum):
    """How far an entry has got. Where several jobs ask for one entry, the earliest state in this list counts."""

    STORED = "stored"
    RUNNING = "running"
    FAILED = "failed"
    PENDING = "pending"  # a fill was asked for it, and has not reached it or was stopped
    UNKNOWN = "not computed"


@dataclass(frozen=True)
class Standing:
    """The state of an entry, with the error of its last attempt if that failed."""

    state: State
    error: str | None = None


@dataclass(frozen=True)
class Unfinished:
    """A space or a newspace that a fill was asked for, and that is not stored."""

    family: str  # the label of the space's family, or of the newspace
    degree: int | None  # None for a newspace
    ring: str
    level: int  # over a number field, its norm
    level_label: str
    character: str
    standing: Standing


def is_being_filled(connection: sqlite3.Connection) -> bool:
    """Whether a fill is running now on the catalogue that this connection reads."""
    path = getattr(connection, "source", None) or connection.execute("PRAGMA database_list").fetchone()[2]
    return bool(path) and has_writer(Path(path))


def job_standing(state: str, error: str | None, is_filling: bool) -> Standing:
    """The standing of an unfinished job. One that a killed fill left as running is back where it was before."""
    if state == State.RUNNING and is_filling:
        return Standing(State.RUNNING)
    if state == State.FAILED or (state == State.RUNNING and error is not None):
        return Standing(State.FAILED, error)
    return Standing(State.PENDING)


def precedence(standing: Standing) -> int:
    """The sort key under which the standing that counts comes first."""
    return list(State).index(standing.state)
