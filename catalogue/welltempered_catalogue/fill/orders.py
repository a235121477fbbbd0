"""What the writer and the workers say to each other, and what the writer asks of a pool."""

import builtins
from dataclasses import dataclass, field
from enum import Enum
from typing import Protocol

from welltempered.family import ComplexKey
from welltempered.reading.limits import UNBOUNDED, Bounds
from welltempered.results import NewspaceResult, SpaceResult
from welltempered_db.jobs import Work
from welltempered_db.tables.table import Rows
from welltempered_db.writing import Parts


@dataclass(frozen=True)
class Order:
    """All that a worker needs for one job. It never sees the catalogue."""

    label: str
    work: Work  # of a task, only the part that is missing; of forms, the primes of one stage
    bytes: float
    degrees: tuple[int, ...] = ()  # of a complex: those to prepare
    needs: tuple[ComplexKey, ...] = ()
    stored: tuple[SpaceResult, ...] = ()  # the spaces that the task extends
    complexes: frozenset[str] = frozenset()  # the stored complexes that its matrices may refer to
    only_resolutions: bool = False  # of a task: put its resolutions into the cache, and compute no space
    newspace: NewspaceResult | None = None  # what the catalogue has of the forms
    eigenvectors: builtins.bytes = b""
    bounds: Bounds = UNBOUNDED


class Ending(Enum):
    """How a job has ended."""

    DONE = "done"
    FAILED = "failed"  # it may work the next time
    REFUSED = "refused"  # it passed a limit or is not supported, so this fill does not repeat it
    CROWDED = "crowded"  # it was ended to keep the pool within its memory, and is to run alone


@dataclass
class Outcome:
    """What comes back from a job: its rows or its error, and what it took."""

    ending: Ending
    error: str = ""
    entries: list[tuple[Rows, Parts]] = field(default_factory=list)
    newspaces: list[Rows] = field(default_factory=list)  # those asked for, or else those that the spaces link to
    seconds: float = 0.0
    peak_bytes: int = 0


class Pool(Protocol):
    """The workers of a fill, on this machine or on a cluster."""

    def has_room(self, size: float) -> bool:
        """Whether a job that is estimated to take this many bytes may start now."""

    def start(self, order: Order, waiting: int) -> None:
        """Start a job. At least `waiting` more could start beside it."""

    def collect(self, timeout: float) -> list[tuple[str, Outcome]]:
        """The jobs that have ended, by label. Waits up to `timeout` seconds for one."""

    def activity(self) -> str:
        """What is going on, in a few words."""

    def close(self) -> None:
        """End the jobs that are running."""
