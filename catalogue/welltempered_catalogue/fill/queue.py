"""Which job may start next. Each step takes logarithmic time, however many jobs wait."""

import heapq
from collections import defaultdict
from collections.abc import Iterable
from itertools import count

from welltempered.family import ComplexKey
from welltempered_catalogue.fill.jobs import Job


class Queue:
    """Jobs start in the order given, each once its complexes are done and no job with its subject is running."""

    def __init__(self, jobs: Iterable[Job], unavailable: Iterable[Job] = ()) -> None:
        """The `unavailable` jobs will not be run, so those that need them never start."""
        self._places = count()
        self._ready = [(next(self._places), job) for job in jobs]
        self._waiting: dict[str, list[tuple[int, Job]]] = defaultdict(list)
        everything = (*(job for _, job in self._ready), *unavailable)
        self._unbuilt = {job.work for job in everything if isinstance(job.work, ComplexKey)}
        self._busy: set[str] = set()

    def peek(self) -> Job | None:
        """The next job that can start, or None."""
        while self._ready:
            job = self._ready[0][1]
            obstacle = next((key.label for key in job.needs if key in self._unbuilt), None)
            if obstacle is None and job.subject not in self._busy:
                return job
            self._waiting[obstacle or job.subject].append(heapq.heappop(self._ready))
        return None

    def startable(self, most: int) -> int:
        """How many jobs could start now, counting up to `most`."""
        found: list[tuple[int, Job]] = []
        while len(found) < most and self.peek():
            found.append(heapq.heappop(self._ready))
        for entry in found:
            heapq.heappush(self._ready, entry)
        return len(found)

    def take(self) -> Job:
        """Start the job that `peek` gave."""
        job = heapq.heappop(self._ready)[1]
        self._busy.add(job.subject)
        return job

    def finish(self, job: Job, succeeded: bool) -> None:
        """Notes that a job has ended, which frees those that wait for it."""
        self._busy.discard(job.subject)
        if succeeded and isinstance(job.work, ComplexKey):
            self._unbuilt.discard(job.work)
        for entry in self._waiting.pop(job.subject, ()):
            heapq.heappush(self._ready, entry)

    def repeat(self, job: Job, at_once: bool = False) -> None:
        """Queue a finished job again, at the back. One-time work goes to the front, as others wait for it."""
        place = next(self._places)
        heapq.heappush(self._ready, (-place if at_once or isinstance(job.work, ComplexKey) else place, job))
