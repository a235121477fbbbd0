"""What a merge did, and what it could not do."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

from welltempered.family import Task
from welltempered.newforms.tasks import FormTask

EntryKind = Literal["complex", "space", "newspace"]


class DisagreementError(Exception):
    """Two versions of an entry contradict each other. The message says in what, the stored version first."""


@dataclass(frozen=True)
class Conflict:
    """An entry that was left as it was: its sources disagree, or the one source's copy is damaged."""

    label: str
    sources: tuple[str, ...]  # where the stored version came from, and last the source that was not taken
    cause: str

    def __str__(self) -> str:
        *earlier, last = self.sources
        if not earlier:
            return f"{self.label}: {last} is damaged: {self.cause}"
        return f"{self.label}: {' + '.join(earlier)} and {last} disagree: {self.cause}"


@dataclass
class MergeReport:
    """The outcome of a merge. An entry is counted once for each source that changed it."""

    added: Counter[EntryKind] = field(default_factory=Counter)
    extended: Counter[EntryKind] = field(default_factory=Counter)
    forms: int = 0  # in the newspaces that were added
    queued: list[Task | FormTask] = field(default_factory=list)  # the jobs for what could not be joined
    conflicts: list[Conflict] = field(default_factory=list)


def require_equal(what: str, stored: object, offered: object) -> None:
    """Raise a `DisagreementError` that shows both values, unless they are equal."""
    if stored != offered:
        raise DisagreementError(f"{what} is {stored!s:.80} in the first, and {offered!s:.80} in the second")
