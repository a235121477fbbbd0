"""Shards: the shares of a fill for several machines, each with a catalogue of its own.

A share depends on the requests and the version alone, and on nothing that a catalogue or a cache holds.
"""

import heapq
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from welltempered.errors import RequestError
from welltempered.family import ComplexKey, Task
from welltempered.newforms.tasks import FormTask, form_complexes
from welltempered.reading.typed import as_text, shown
from welltempered.routes.flow import estimate_complex
from welltempered.routes.table import complexes_needed, estimate
from welltempered_catalogue.fill.forms import expected_cost
from welltempered_db.jobs import Work

MOST_SHARDS = 10**6


def subject_of(work: Work) -> str:
    """The label of what a job writes: a complex, the spaces of a family, or a newspace."""
    return work.family.label if isinstance(work, Task) else work.label


@dataclass(frozen=True)
class Shard:
    """One of `count` shares. They are numbered from 1."""

    number: int
    count: int

    def subjects(self, tasks: Iterable[Task | FormTask]) -> set[str]:
        """The subjects of the tasks that fall to this shard."""
        return {subject for subject, number in deal(weights(tasks, self.count), self.count) if number == self.number}


def parse_shard(value: object, name: str) -> Shard:
    """The shard that is written as I/N.

    >>> parse_shard(" 03 / 40", "--shard")
    Shard(number=3, count=40)
    """
    text = as_text(value, name)
    if not (found := re.fullmatch(r"([0-9]{1,18}) ?(?:/|of) ?([0-9]{1,18})", text)):
        raise RequestError(f"{name} {shown(text)} is not a shard: write the third of forty as 3/40")
    shard = Shard(int(found[1]), int(found[2]))
    if not 1 <= shard.count <= MOST_SHARDS:
        raise RequestError(f"{name} {shown(text)} is out of range: there may be from 1 to {MOST_SHARDS} shards")
    if not 1 <= shard.number <= shard.count:
        raise RequestError(f"{name} {shown(text)} is out of range: the shards are numbered from 1 to {shard.count}")
    return shard


def _microseconds(seconds: float) -> int:
    """Rounded to four digits, as the last bits of a logarithm differ between machines."""
    mantissa, exponent = f"{max(seconds, 1e-3) * 1e6:.3e}".split("e")
    scale: int = 10 ** (int(exponent) - 3)
    return int(mantissa.replace(".", "")) * scale


def weights(tasks: Iterable[Task | FormTask], count: int) -> dict[str, int]:
    """The estimated microseconds of each subject, from an empty catalogue and cache.

    Each of the `count` shards builds the complexes that it needs. Those who need one share its cost.
    """
    total: Counter[str] = Counter()
    users: dict[ComplexKey, set[str]] = {}
    for task in dict.fromkeys(tasks):
        if isinstance(task, FormTask):
            cost, needs = expected_cost(None, task), form_complexes(task)
        else:
            cost, needs = estimate(task), complexes_needed(task)
        total[subject := subject_of(task)] += _microseconds(cost.seconds)
        for key in needs:
            users.setdefault(key, set()).add(subject)
    for key, subjects in users.items():
        share = _microseconds(estimate_complex(key).seconds) * min(count, len(subjects)) // len(subjects)
        total.update(dict.fromkeys(subjects, share))
    return total


def deal(weights: Mapping[str, int], count: int) -> Iterable[tuple[str, int]]:
    """Each subject with its shard: from the heaviest on, each goes to the shard that has least.

    >>> dict(deal({"a": 2, "b": 5, "c": 3}, 2))
    {'b': 1, 'c': 2, 'a': 2}
    """
    loads = [(0, number) for number in range(1, min(count, len(weights)) + 1)]
    for subject in sorted(weights, key=lambda subject: (-weights[subject], subject)):
        load, number = loads[0]
        heapq.heapreplace(loads, (load + weights[subject], number))
        yield subject, number
